/* Reading a mapped file beyond its end is a signal. This makes it an error like any other. */
#pragma once

#include "program/files.h"

/* Call before the file is mapped. */
void watch_mapping(const input_file *file);
