/* A check makes a problem from a trial's random numbers, and calls one table's kernels on it. The
 * checker gives each table the same trial, and compares all that the check has recorded. */
#pragma once

#include "base/memory.h"
#include "kernels.h"

/* Extreme floats have their own trials, because they would hide a fault in the sums beside them. */
typedef enum {
    ORDINARY_FLOATS,
    TINY_FLOATS,   /* zeros of both signs, and subnormals */
    UNEVEN_FLOATS, /* a few are so large that the order of additions shows */
    FLOAT_MIXES,
} float_mix;

enum { MAX_OUTPUTS = 8 };

typedef struct {
    const kernel_table *kernels;
    size_t size; /* what it means is up to the check */
    float_mix mix;
    uint64_t stream, draws;
    size_t arenas_used, output_count;
    buffer outputs[MAX_OUTPUTS], results;
    size_t output_bytes[MAX_OUTPUTS]; /* without their guards */
} trial;

/* The checker tries the smallest sizes, the largest, and those at and beside each power of two and
 * each of the `edges`. Then it tries random ones. */
typedef struct {
    const char *name;
    void (*run)(trial *trial);
    size_t least, most;
    size_t edges[6];
    bool uses_floats;
} check;

/* Each family has a list of checks that ends with an empty one. */
#define FAMILY(name) extern const check name##_checks[];
FAMILIES
#undef FAMILY

/* Readable bytes between the end of a buffer and its fence. */
extern size_t fence_slack;

uint64_t draw(trial *trial);
/* For a problem's other sizes. It favours the ends, and the neighbours of multiples of 8. */
size_t draw_size(trial *trial, size_t least, size_t most);

/* Inputs mostly touch a page that cannot be read, so a kernel that reads too far crashes. */
void *random_bytes(trial *trial, size_t bytes, size_t alignment);
float *random_floats(trial *trial, size_t count);
/* Of any type, but mostly floats. Rows come with the trial's kernel for widening. */
typed_values random_values(trial *trial, size_t count);
dense_rows random_vectors(trial *trial, size_t vectors, size_t columns);
row_keys random_keys(trial *trial, size_t count);
/* They ascend, and are of any magnitude. */
const uint64_t *random_columns(trial *trial, size_t count);

/* Outputs are recorded with the guard bytes around them. They start as random bytes, or as random
 * sums, none of which is -0. */
void *new_output(trial *trial, size_t bytes, size_t alignment);
float *new_sums(trial *trial, size_t count);
void record(trial *trial, double result);
/* Clears what lies between `used` and `stride` words, which a variant may leave or fill. */
void clear_padding(void *words, size_t used, size_t stride);

/* Adds the outputs to its results, which the caller must discard. */
void end_trial(trial *trial);
/* Whether two ended trials differ. If so, it says where they first do. */
bool find_difference(const trial *expected, const trial *found, char *place, size_t bytes);

/* ---- For the families with a full matrix. The trial's size is the number of rows. ---- */

void try_projecting(trial *trial, const matrix_kernels *kernels, size_t column_unit);
void try_multiplying(trial *trial, const matrix_kernels *kernels, size_t column_unit, size_t tile,
                     size_t entry_bytes);

/* Here the trial's size is the number of columns. */
void try_rounded_block(trial *trial, const rounded_kernels *kernels);
void try_rounded_terms(trial *trial, const rounded_kernels *kernels);

/* ---- For the scans. ---- */

/* Codes that range from equal to the query to unlike it in every bit, in units of `entry_bytes`. */
uint8_t *codes_around(trial *trial, const uint8_t *query, size_t count, size_t bytes,
                      size_t entry_bytes);
void try_scanning(trial *trial, scan_kernel *scan, size_t bytes, size_t entry_bytes);
