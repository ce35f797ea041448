/* A method is a row of the table in methods.c: for the linear ones, a projection and an output. */
#pragma once

#include "core/meter.h"
#include "core/rows.h"

enum { MAX_SKETCH_SIZE = 1 << 24 };

typedef struct projection projection;

/* One call of ssk_sketch. The outputs point at the first new row. */
typedef struct {
    ssk_context *context;
    const ssk_sketcher *sketcher;
    const ssk_rows *rows;
    uint8_t *codes;
    double *squared_norms;
    size_t starved_rows;
    meter meter;
} sketch_job;

typedef ssk_status sketch_function(sketch_job *job);
sketch_function ssk_sketch_projection, ssk_sketch_minhash, ssk_sketch_minhash_fast,
    ssk_sketch_priority, ssk_sketch_bits;

/* What a code holds, and so how two are compared. */
typedef enum {
    OUTPUT_FLOATS,
    OUTPUT_SIGNS,
    OUTPUT_WINNERS,
    OUTPUT_RAW_BITS,
    OUTPUT_HASHES,
    OUTPUT_SAMPLES,
} output_stage;

typedef enum {
    TAKES_NONZEROS = 1 << 0,
    TAKES_REFERENCE = 1 << 1,
    NEEDS_DIM = 1 << 2,
    WEIGHTED = 1 << 3,
} method_trait;

typedef struct {
    const char *name;
    sketch_function *sketch;
    const projection *projection;
    output_stage output;
    unsigned traits;
} method;

/* NULL if there is no such method. */
const method *ssk_find_method(const char *name);
/* Checks the options against their method, and fills in the defaults. */
ssk_status ssk_settle_options(ssk_context *context, ssk_options *options, const method **found);

/* The arrays of a collection, in the order of a sketch file. */
typedef enum {
    SECTION_REFERENCE,      /* mle: dim floats */
    SECTION_REFERENCE_CODE, /* mle: one code */
    SECTION_CODES,
    SECTION_SQUARED_NORMS, /* a double for each row; of a set, its size */
    SECTION_COSINES,       /* mle: a double for each row, its cosine with the reference */
    SECTION_ID_ENDS,       /* where each id ends in the text, after its NUL */
    SECTION_ID_TEXT,
    SECTION_COUNT,
} section;

struct ssk_sketches {
    ssk_options options;
    const method *method;
    size_t code_bytes, count, starved_rows;
    buffer sections[SECTION_COUNT];
    size_t first_id;           /* in a slice: where its first id starts in the text */
    uint64_t reference_digest; /* tells references apart without reading them again */
    void *mapping;             /* of the file that the sections point into, or NULL */
    size_t mapping_bytes;
};

struct ssk_sketcher {
    ssk_sketches *blank; /* the options and the reference, without rows */
    pool memory;
    row_keys row_keys; /* at least HASH_COLUMNS of them, and padded to ROW_PADDING */
    uint64_t columns, signs, rotations, elements; /* the seed's streams */
    double reference_squared_norm;

    /* Set by a projection's `prepare`. */
    size_t chunk_columns;
    float scale;
    void *state;
};

/* An empty collection with settled options, and no reference yet. */
ssk_status ssk_new_sketches(ssk_context *context, const ssk_options *options,
                            ssk_sketches **sketches);
ssk_status ssk_copy_blank(ssk_context *context, const ssk_sketches *model, ssk_sketches **sketches);
/* Call once SECTION_REFERENCE is filled. */
void ssk_link_reference(ssk_sketches *sketches);
ssk_status ssk_check_compatible(ssk_context *context, const ssk_sketches *a, const ssk_sketches *b);
/* A view of some rows, which borrows their memory and is not freed. */
ssk_sketches ssk_slice(const ssk_sketches *sketches, size_t first, size_t count);
/* Room for `count` more rows, which count once `ssk_set_count` says so. */
ssk_status ssk_reserve_rows(ssk_context *context, ssk_sketches *sketches, size_t count);
void ssk_set_count(ssk_sketches *sketches, size_t count);
/* The size of a per-row section; 0 for the others. */
size_t ssk_row_bytes(const ssk_sketches *sketches, section which);

static inline const uint8_t *code_at(const ssk_sketches *sketches, size_t row) {
    return (const uint8_t *)sketches->sections[SECTION_CODES].data + row * sketches->code_bytes;
}

static inline double squared_norm_at(const ssk_sketches *sketches, size_t row) {
    return ((const double *)sketches->sections[SECTION_SQUARED_NORMS].data)[row];
}

static inline size_t id_count(const ssk_sketches *sketches) {
    return sketches->sections[SECTION_ID_ENDS].size / sizeof(uint64_t);
}

/* Entry `index` of a code of bits or hashes. */
static inline uint32_t entry_at(const ssk_sketches *sketches, const uint8_t *code, size_t index) {
    if (sketches->options.bits == 32)
        return load_u32(code + 4 * index);
    uint32_t entry = 0;
    for (size_t plane = 0; plane < max_size(sketches->options.bits, 1); plane++)
        entry |= (uint32_t)bit_at(code + plane * divide_up(sketches->options.size, 8), index)
                 << plane;
    return entry;
}
