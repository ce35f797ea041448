/* A method is a row of the table in methods.c: for the linear ones, a projection and a kind of
 * code. */
#pragma once

#include "core/meter.h"
#include "core/rows.h"
#include "sketch/kind.h"

typedef struct projection projection;

/* One call of ssk_sketch. The outputs point at the first new row. */
typedef struct {
    ssk_context *context;
    const ssk_sketcher *sketcher;
    const ssk_rows *rows;
    dense_rows dense; /* the same, unless they are sparse */
    uint8_t *codes;
    double *squared_norms;
    uint8_t *factors, *refinements;
    bool of_queries, rounds;
    size_t starved_rows;
    atomic_size_t first_overflow; /* a row whose sums are not finite, or SIZE_MAX */
    meter meter;
    /* For a piece of longer rows, a projection writes no codes. It adds to these totals instead,
     * and to the norms unless those are NULL. The piece begins a chunk, at `first_column`. */
    float *totals;
    uint64_t first_column;
} sketch_job;

/* The values of a dense row are in their own type, so only `part_of_row` may read them. */
static inline row_view job_row(const sketch_job *job, size_t row) {
    return job->rows->offsets
               ? row_at(job->rows, row)
               : (row_view){job->rows->dim, NULL, (const void *)skip_to(job->dense, row, 0).values};
}

/* Up to WIDENED_COLUMNS of such a row's entries, from `first` on. A dense part's indices count from
 * there too. Its values may lie in `spare`. */
static inline row_view part_of_row(const sketch_job *job, row_view row, size_t first,
                                   float *spare) {
    size_t count = min_size(WIDENED_COLUMNS, row.count - first);
    if (row.indices)
        return (row_view){count, row.indices + first, row.values ? row.values + first : NULL};
    dense_rows own = {(const char *)row.values, 0, job->dense.type, job->dense.widen};
    return (row_view){count, NULL, read_floats(own, 0, first, count, spare)};
}

/* As ssk_dot_dense, for one of the job's rows. */
static inline double dot_of_row(const sketch_job *job, size_t row, const float *dense) {
    const kernel_table *kernels = job->context->kernels;
    return job->rows->offsets ? ssk_dot_dense(kernels, row_at(job->rows, row), dense)
                              : ssk_dot_row(kernels, job->dense, row, job->rows->dim, dense);
}

typedef ssk_status sketch_function(sketch_job *job);
sketch_function ssk_sketch_projection, ssk_sketch_minhash, ssk_sketch_minhash_fast,
    ssk_sketch_minhash_weighted, ssk_sketch_priority, ssk_sketch_bits, ssk_sketch_rabitq;

/* Sketches one row, with `scratch` of the thread's own. */
typedef void row_sketcher(sketch_job *job, size_t row, void *scratch);
/* Shares the job's rows among the threads, for work of about `cycles` cycles. */
ssk_status ssk_sketch_each_row(sketch_job *job, row_sketcher *sketch, size_t scratch_bytes,
                               double cycles);

/* These stay inside the library, above the bits of ssk_trait. */
enum { WEIGHTED = 1 << 29, TAKES_SETS_AS_THEY_ARE = 1 << 30, PUBLIC_TRAITS = WEIGHTED - 1 };

typedef struct method {
    const char *name;
    sketch_function *sketch;
    const projection *projection;
    const code_kind *kind;
    unsigned own_traits;
    /* Sets up the sketcher's state, for a method that has some and no projection. */
    ssk_status (*prepare)(ssk_context *context, ssk_sketcher *sketcher);
} method;

static inline bool has_trait(const method *method, unsigned trait) {
    return (method->own_traits | method->kind->traits) & trait;
}

/* Such a method sees only which values of a row are zero. */
static inline bool sees_places(const method *method) {
    return has_trait(method, SSK_SIZE_IS_DIM) ||
           (has_trait(method, SSK_TAKES_BITS) && !has_trait(method, SSK_TAKES_WEIGHTS));
}

/* NULL if there is no such method. */
const method *ssk_find_method(const char *name);
/* Checks the options against their method, and fills in the defaults. */
ssk_status ssk_settle_options(ssk_context *context, ssk_options *options, const method **found);

/* The arrays of a collection, in the order of a sketch file. */
typedef enum {
    SECTION_REFERENCE,      /* mle and rabitq: dim floats */
    SECTION_REFERENCE_CODE, /* mle: one code */
    SECTION_CODES,
    SECTION_SQUARED_NORMS, /* a double for each row; of a set, its size */
    SECTION_FACTORS,       /* for each row, what the kind's estimator needs besides */
    SECTION_ID_ENDS,       /* where each id ends in the text, after its NUL */
    SECTION_ID_TEXT,
    SECTION_REFINEMENTS, /* rabitq: for each row, the bits beyond its signs */
    SECTION_COLUMN_NAMES,
    SECTION_COUNT,
    /* Those from SECTION_CODES to here grow with the rows. */
    ROW_SECTIONS_END = SECTION_COLUMN_NAMES,
} section;

/* From SECTION_CODES on, steps through the sections that hold equal bytes for each row. */
static inline section next_row_section(section which) {
    return which == SECTION_FACTORS ? SECTION_REFINEMENTS : which + 1;
}

struct ssk_sketches {
    ssk_options options;
    const method *method;
    size_t code_bytes, refinement_bytes, count, starved_rows;
    bool may_have_zero_rows;
    bool may_have_extreme_rows; /* too long or too short for arithmetic in floats */
    bool of_queries;            /* that keep their precision, among their factors */
    bool borrowed;              /* a slice or a mapped file, and so read-only */
    buffer sections[SECTION_COUNT];
    size_t first_id;           /* in a slice: where its first id starts in the text */
    uint64_t reference_digest; /* tells references apart without reading them again */
    void *mapping;             /* of the file that the sections point into, or NULL */
    size_t mapping_bytes;
    layout *layout;           /* of a prepared collection, or NULL */
    struct mapped_file *file; /* a slice shares it with the owner of the mapping; it may be NULL */
};

struct ssk_sketcher {
    ssk_sketches *blank; /* the options and the reference, without rows */
    pool memory;
    row_keys row_keys; /* at least HASH_COLUMNS of them, and padded to ROW_PADDING */
    uint64_t columns, signs, rotations, elements; /* the seed's streams */
    double reference_squared_norm;

    /* Set by `prepare`. */
    size_t width; /* of a row's totals: the size, or more if a transform follows */
    size_t rings; /* of a rotated count-sketch */
    size_t chunk_columns;
    float scale;
    void *state;
};

ssk_status ssk_check_precision(ssk_context *context, const method *method);
ssk_status ssk_refuse_overflow(ssk_context *context, size_t row);
/* Does what ssk_sketch does, whatever the context's precision. The method must have it. */
ssk_status ssk_sketch_at(ssk_context *context, bool rounds, const ssk_sketcher *sketcher,
                         const ssk_rows *rows, ssk_sketches *sketches);

/* An empty collection with settled options, and no reference yet. */
ssk_status ssk_new_sketches(ssk_context *context, const ssk_options *options,
                            ssk_sketches **sketches);
ssk_status ssk_copy_blank(ssk_context *context, const ssk_sketches *model, ssk_sketches **sketches);
/* Call once SECTION_REFERENCE is filled. */
void ssk_link_reference(ssk_sketches *sketches);
/* A slice that needs no freeing. */
ssk_sketches ssk_view(const ssk_sketches *sketches, size_t first, size_t count);
/* Adds the rows whose sections have been filled in. */
void ssk_add_rows(ssk_sketches *sketches, size_t count);

/* The sections as they were before they grew. What is being appended may still lie in them. */
typedef struct {
    buffer sections[SECTION_COUNT];
} former_memory;

/* Makes room for more rows and ids, without changing any size. */
ssk_status ssk_begin_append(ssk_context *context, ssk_sketches *sketches, size_t rows, size_t ids,
                            size_t id_bytes, former_memory *former);
/* Frees the former memory, or after a failure goes back to it. Returns `status`. */
ssk_status ssk_end_append(ssk_sketches *sketches, const former_memory *former, ssk_status status);
/* The size of a per-row section; 0 for the others. */
size_t ssk_row_bytes(const ssk_sketches *sketches, section which);

static inline const uint8_t *code_at(const ssk_sketches *sketches, size_t row) {
    return (const uint8_t *)sketches->sections[SECTION_CODES].data + row * sketches->code_bytes;
}

static inline double squared_norm_at(const ssk_sketches *sketches, size_t row) {
    return ((const double *)sketches->sections[SECTION_SQUARED_NORMS].data)[row];
}

static inline const void *factors_at(const ssk_sketches *sketches, size_t row) {
    return (const char *)sketches->sections[SECTION_FACTORS].data +
           row * ssk_row_bytes(sketches, SECTION_FACTORS);
}

static inline const uint8_t *refinement_at(const ssk_sketches *sketches, size_t row) {
    return (const uint8_t *)sketches->sections[SECTION_REFINEMENTS].data +
           row * sketches->refinement_bytes;
}

/* The width of an entry in a code of bits or hashes. */
static inline size_t entry_bits(const ssk_sketches *sketches) {
    return sketches->method->kind->type == SSK_HASHES ? sketches->options.bits : 1;
}

static inline bool has_reference(const method *method) {
    return has_trait(method, SSK_NEEDS_REFERENCE | SSK_TAKES_CENTRE);
}

/* 0 if the last one is not ended. */
size_t ssk_count_names(ssk_text names);

static inline bool are_same_names(ssk_text a, ssk_text b) {
    return a.length == b.length && (a.bytes == b.bytes || memcmp(a.bytes, b.bytes, a.length) == 0);
}

static inline size_t id_count(const ssk_sketches *sketches) {
    return sketches->sections[SECTION_ID_ENDS].size / sizeof(uint64_t);
}

/* The text of the ids, which in a slice is only a part of its section. */
static inline buffer id_text(const ssk_sketches *sketches) {
    const uint64_t *ends = sketches->sections[SECTION_ID_ENDS].data;
    if (!id_count(sketches))
        return (buffer){0};
    return (buffer){(char *)sketches->sections[SECTION_ID_TEXT].data + sketches->first_id,
                    ends[id_count(sketches) - 1] - sketches->first_id, 0};
}

static inline void *end_of(const ssk_sketches *sketches, section which) {
    return (char *)sketches->sections[which].data + sketches->sections[which].size;
}

/* Entry `index` of a code of bits or hashes. */
static inline uint32_t entry_at(const ssk_sketches *sketches, const uint8_t *code, size_t index) {
    if (ssk_has_word_entries(&sketches->options))
        return load_u32(code + 4 * index);
    uint32_t entry = 0;
    for (size_t plane = 0; plane < entry_bits(sketches); plane++)
        entry |= (uint32_t)bit_at(code + plane * divide_up(sketches->options.size, 8), index)
                 << plane;
    return entry;
}

/* For a short row, waiting for the memory of its code would be much of the time. */
static inline void prefetch_next_code(const sketch_job *job, size_t row) {
    size_t bytes = job->sketcher->blank->code_bytes;
    for (size_t line = 0; line < min_size(bytes, 2048); line += 64)
        prefetch_address((uintptr_t)job->codes + (row + 1) * bytes + line);
}
