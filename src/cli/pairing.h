/* From the rows of some files to an index that finds the similar ones, for `pairs` and `dedup`. */
#pragma once

#include "cli/corpus.h"

extern const flag measure_flags[];

/* It points into itself, and so must stay where it was begun. */
typedef struct {
    input *input;
    corpus corpus;
    sketching made;
    ssk_sketches *plain;  /* with --radius: the same bits under the method `bits` */
    const ssk_rows *data; /* NULL unless the rows are held */
    ssk_index *index;
} pairing;

/* Reads all the input. The options are those of `model`, or if that is NULL, of the flags. */
void begin_pairing(const arguments *arguments, input *input, const ssk_sketches *model,
                   pairing *pairing);
/* For each row, the first row of its group. */
uint64_t *find_groups(const pairing *pairing, pool *pool);
void end_pairing(pairing *pairing);
