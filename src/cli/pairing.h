/* From the rows of some files to an index that finds the similar ones, for `pairs` and `dedup`. */
#pragma once

#include "cli/corpus.h"

extern const flag pairing_flags[];

/* It points into itself, and so must stay where it was begun. */
typedef struct {
    input *input;
    corpus corpus;
    sketching made;
    ssk_sketches *plain;  /* with --radius: the same bits under the method `bits` */
    const ssk_rows *data; /* NULL unless the rows are held */
    ssk_index *index;
    ssk_concern chance_matches; /* among the pairs that only their codes verify */
    bool counts_bits;           /* which is exact, so such a match is what the user asked for */
} pairing;

/* The sketch files of --against. */
typedef struct {
    size_t count, rows;
    const char *paths[MAX_LIST];
    ssk_sketches *sketches[MAX_LIST];
} earlier_corpora;

/* Reads all the input. The options are those of the first earlier corpus, or else of the flags.
 * For groups, the input must keep its extents. */
void begin_pairing(const arguments *arguments, input *input, const earlier_corpora *earlier,
                   pairing *pairing);
const ssk_member *find_members(const arguments *arguments, const pairing *pairing,
                               const earlier_corpora *earlier, pool *pool);
void end_pairing(pairing *pairing);
