/* What the commands of `simsketch` share. */
#pragma once

#include <inttypes.h>

#include "base/atomic_file.h"
#include "program/input.h"
#include "program/sketching.h"

extern const command sketch_command, info_command, merge_command, estimate_command, search_command,
    pairs_command, dedup_command, tune_command, cluster_command, xcorr_command;

extern const flag sketching_flags[], method_flags[], lsh_flags[];
/* A command that sketches no rows has no --precision. */
#define MACHINE_FLAGS (sketching_flags + 1)

/* Applies --precision, --isa and --threads. */
void choose_machine(const arguments *arguments);
/* Whether the sketch's size follows from the input's columns when --size is absent. */
bool input_gives_size(const arguments *arguments, const char *method);
/* From the method flags, with these where --method or --size is absent. */
ssk_options method_options(const arguments *arguments, const char *method, uint64_t size);
/* Records the input's columns and form in the options, and has it keep codes that suit them. */
void fit_options(ssk_options *options, input *input);
/* Exits if there is one beside this flag, which names a sketch file. */
void refuse_method_flags(const arguments *arguments, const char *settling_flag);
/* Makes reading follow what the sketches record. They must outlive the result. */
read_options reading_for(const arguments *arguments, const ssk_sketches *sketches);
/* As begin_sketching, for the input's first batch. It records the names of the columns. */
sketching begin_sketching_input(const ssk_options *options, const input *input);
/* Stops or warns if the first batch does not look like what the method assumes. With `finds_pairs`,
 * the answer follows at once. */
void check_meaning(const input *input, const ssk_options *options, bool finds_pairs);
/* As must_for, for a call whose messages count rows from the start of the batch. */
void must_for_batch(const input *input, ssk_status status);
/* Appends the batch's packed bits or signatures as they are. */
void append_given_codes(const input *input, ssk_sketches *sketches);
/* The same bits under the method `bits`, whose measure is Hamming's. The caller frees it. */
ssk_sketches *as_plain_bits(const ssk_sketches *sketches);
/* Appends the sketches and ids of the current batch. */
void sketch_batch(const input *input, const sketching *sketching);
/* Rows in a batch: enough to fill every thread's blocks, without a large output. */
size_t batch_rows_for(const ssk_sketches *sketches);

/* Warns, or exits, as the verdict says. */
void raise_concern(const char *name, ssk_concern concern);
/* Raises what the library has against these codes. */
void review_whole(const char *name, const ssk_sketches *sketches);

/* The same for codes that pass in batches. Start it zeroed, and give it at least one. */
typedef struct {
    ssk_sketches *sketches;
    uint64_t batches, rows, starved_rows;
} stream_sample;

void sample_batch(stream_sample *sample, const sketching *sketching);
void review_sample(const char *name, stream_sample *sample);

/* Exits unless the batch holds the rows that `base` has sketches of, in their places. */
void check_same_rows(const ssk_sketches *base, const ssk_sketcher *sketcher, const input *data,
                     ssk_measure measure);

ssk_sketches *open_sketches(const char *path);
/* For commands that hold all their input: its sketches, made now unless it is a sketch file. */
sketching sketch_whole(const arguments *arguments, input *input, ssk_options options,
                       bool finds_pairs);

/* What --measure means for these sketches. */
ssk_measure named_measure(const arguments *arguments, const ssk_sketches *sketches);
/* The same, for a measure that they must support. */
ssk_measure chosen_measure(const arguments *arguments, const ssk_sketches *sketches);
/* The method that LSH uses for --measure, and its default size. `reader` may be NULL. */
const char *lsh_method(const arguments *arguments, const reader *reader, uint64_t *size);
/* Whether there is --threshold or --radius. */
bool has_threshold(const arguments *arguments);
/* Tuned for these sketches. It says what was chosen, and how likely a pair is found, which depends
 * on whether it is verified `by_estimate`. */
ssk_lsh_options lsh_options(const arguments *arguments, const ssk_sketches *sketches,
                            bool by_estimate);

/* Prints the row's id as a CSV cell, or else its number counted from `first_row`. */
void print_id(FILE *stream, const ssk_sketches *sketches, size_t row, uint64_t first_row);
/* Whether both name one file that exists. The input may be "-". */
bool is_same_path(const char *input_path, const char *output_path);
/* Refuses an output that is also an input. */
void protect_input(const char *input_path, const char *output_path);

/* Streams the sketches of the current batch and all later ones into a .ssk or .npy file. Unless it
 * is NULL, `visit` sees each batch. */
void write_sketches(input *input, const sketching *sketching, const char *path,
                    void (*visit)(void *user, const ssk_rows *rows), void *user);

/* A two-dimensional .npy file, written row by row. */
typedef struct {
    atomic_file file;
    const char *type;
    uint64_t rows, columns;
} npy_writer;

void npy_open(npy_writer *writer, const char *path, const char *type, uint64_t columns);
void npy_append(npy_writer *writer, const void *data, size_t rows);
void npy_commit(npy_writer *writer);
