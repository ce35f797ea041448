/* --only and --except: the rows of a sketch file that a search may find. */
#pragma once

#include "cli/cli.h"

/* A flag for each row, in the pool. NULL without either flag. */
const bool *allowed_by_ids(const arguments *arguments, const ssk_sketches *base, pool *pool);
