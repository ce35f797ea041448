/* A kind of code is a row of the table in kinds.c: its layout, its estimator and its scan. */
#pragma once

#include "core/context.h"

typedef struct projector projector;
typedef struct search search;
typedef struct scanner scanner;
typedef struct layout layout;
typedef struct lsh_family lsh_family;

/* Two rows of compatible collections. */
typedef struct {
    const kernel_table *kernels;
    const ssk_sketches *a, *b;
    size_t row_a, row_b;
    const double *distance; /* their unequal entries, if those have been counted */
} code_pair;

/* Turns a projection's totals into a code. `spare` holds `size` values. False if a total is not
 * finite. */
typedef bool code_writer(const projector *projector, const float *totals, uint8_t *code,
                         uint64_t *spare);
/* Whether a ready-made code is valid. It may correct the row's squared norm. */
typedef bool code_checker(const ssk_sketches *sketches, const uint8_t *code, double *squared_norm);
typedef double estimator(code_pair pair, ssk_measure measure);
/* Picks the way to scan, and makes any tables that it needs. */
typedef const scanner *scan_chooser(search *search, pool *pool);

/* Fills in the layout of a prepared collection, unless its pool fails or nothing would be gained.
 */
typedef void layout_maker(const ssk_context *context, const ssk_sketches *sketches, layout *layout);
layout_maker ssk_pack_rabitq, ssk_slice_bits;
void ssk_free_layout(layout *layout);

#define MEASURE(name) (1u << SSK_##name)

typedef struct {
    ssk_code_type type;
    unsigned traits; /* that all its methods have */
    bool keeps_norms;
    bool centres_rows; /* a projection subtracts each row's mean first */
    size_t (*code_bytes)(const ssk_options *options);
    size_t factor_bytes;
    size_t (*refinement_bytes)(const ssk_options *options); /* NULL if it has none */
    /* In place of the factors; NULL if no query differs. */
    size_t (*query_bytes)(const ssk_options *options);
    code_writer *write;  /* NULL if no projection makes it */
    code_checker *check; /* NULL if it cannot come ready-made */

    unsigned measures;
    ssk_measure default_measure;
    estimator *estimate; /* of all but agreement */

    unsigned measures_by_distance; /* those that only fall as more entries differ */
    scan_chooser *scan;            /* for the other measures */
    layout_maker *lay_out;         /* NULL if it is best scanned as it is */
    const lsh_family *lsh;         /* NULL if it cannot be indexed */
} code_kind;

extern const code_kind ssk_float_codes, ssk_sign_codes, ssk_mle_codes, ssk_winner_codes,
    ssk_bit_codes, ssk_hash_codes, ssk_sample_codes, ssk_weight_codes, ssk_rabitq_codes;
