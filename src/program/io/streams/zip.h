/* The directory of a zip archive, as far as .npz needs it. */
#pragma once

#include "program/io/format.h"

typedef struct {
    char name[256];
    zip_member member;
} zip_entry;

/* Appends a zip_entry for each file. */
ssk_status read_zip_directory(reader *reader, int archive, uint64_t size, buffer *entries);
