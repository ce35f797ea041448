/* Names that are held by value, so that they can be copied, saved and sent. */
#pragma once

#include "base/text.h"

typedef char label[48];
/* The name of a contest of the peers suite, or of one of its entrants. */
typedef char long_label[128];
/* An ISA's name, or a choice of one for each family. */
typedef char isa_label[448];

/* The name of the build that the harness is linked with. */
#define OWN_BUILD "default"

enum { USUAL_TOP = 10 };
