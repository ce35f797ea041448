/* Sets that are too many to hold. Only their sketches stay in memory; the sets that verification
 * needs wait in a temporary file. */
#pragma once

#include "cli/cli.h"
#include "program/io/streams/spool.h"

typedef struct {
    _Alignas(64) ssk_context *context;
    buffer elements;
    uint64_t offsets[2];
    int error; /* as errno */
    bool saw_change;
} set_slot;

typedef struct {
    const input *input;
    bool reads_again; /* for the candidates alone; else every set is kept as it passes */
    buffer offsets;   /* of each set's elements in the file, and their end */
    spool sets;
    set_slot *slots; /* two for each thread */
    pool memory;
} corpus;

/* Reads on a little, and says whether the input is too large to hold. */
bool is_large_corpus(input *input);
/* Of the current batch and all later ones. */
ssk_sketches *sketch_corpus(input *input, ssk_options options, corpus *corpus);
/* Has the index verify its pairs on the corpus. */
void attach_corpus(corpus *corpus, ssk_index *index);
/* As `must`, for a call that may have fetched sets. */
void must_verify(const corpus *corpus, ssk_status status);
void close_corpus(corpus *corpus);
