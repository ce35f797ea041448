/* The list of the records that `dedup` drops, with the evidence against each. */
#pragma once

#include "cli/pairing.h"

/* Exits if the list would take the place of the output. */
void open_removed(const char *path, const char *output_path, atomic_file *file);
void list_removed(FILE *stream, const ssk_sketches *sketches, const earlier_corpora *earlier,
                  const ssk_member *members);
