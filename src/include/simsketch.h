/* simsketch: similarity sketches on hand-vectorised kernels.
 *
 *     ssk_context *context = ssk_context_create();
 *     ssk_options options = SSK_OPTIONS_INIT;
 *     options.method = "srp";
 *     options.size = 1024;
 *
 *     ssk_sketcher *sketcher;
 *     ssk_sketches *sketches;
 *     ssk_rows rows = ssk_dense_rows(values, count, dim);
 *     double angle;
 *     if (ssk_sketcher_create(context, &options, &sketcher) ||
 *         ssk_sketches_create(context, sketcher, &sketches) ||
 *         ssk_sketch(context, sketcher, &rows, sketches) ||
 *         ssk_estimate(context, sketches, 0, sketches, 1, SSK_ANGLE, &angle))
 *         fprintf(stderr, "%s\n", ssk_message(context));
 *
 * A row is one vector, set or document. Its sketch is a short code of `size` entries, together with
 * a few numbers such as the row's norm. A sketcher turns rows into sketches, and a collection holds
 * them. An ISA is an instruction set, such as AVX2, for which there are kernels.
 *
 * The sections up to "Sketch files" are the core. Each later one stands alone.
 *
 * The method, its options, the precision and the input decide a sketch bit for bit, on every ISA
 * and thread count. Only the methods marked SSK_USES_FFTW_OR_LAPACK are exempt.
 *
 * Threads may share any object that a function takes as const, but each thread needs a context of
 * its own. A call may come from inside your own parallel region or from a forked child. It then
 * makes do with the threads that OpenMP grants. With GCC's OpenMP, a fork ends the forking thread's
 * pool, and the next parallel region starts another.
 *
 * The library's own code never prints or exits. The OpenMP runtime does both if the system refuses
 * it a thread, and so do FFTW and OpenBLAS when they run out of memory. A context with one thread
 * starts no others.
 *
 * Buffers need only the alignment of their type. What you append to a collection may lie in that
 * same collection. Every _free function accepts NULL. Start an options struct from its _INIT macro,
 * so that later releases can add fields. A field's default is given in brackets. Ties in any
 * ranking go to the lower row number. */
#ifndef SIMSKETCH_H
#define SIMSKETCH_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#define SSK_SIZED(type)                    \
    ([] {                                  \
        type fields = type();              \
        fields.struct_size = sizeof(type); \
        return fields;                     \
    }())
#else
#define SSK_SIZED(type) \
    { .struct_size = sizeof(type) }
#endif

#define SSK_API __attribute__((visibility("default")))

SSK_API const char *ssk_version(void);

/* ---- Contexts: the ISA, the precision, the thread count and the last error ---- */

typedef enum {
    SSK_OK = 0,
    SSK_INVALID_ARGUMENT,
    SSK_INVALID_DATA, /* NaN, an index out of range, a damaged file */
    SSK_INCOMPATIBLE, /* sketches made with different options */
    SSK_UNSUPPORTED,  /* by this CPU, build or method */
    SSK_OUT_OF_MEMORY,
    SSK_IO_ERROR,
    SSK_STOPPED, /* a visitor or the progress callback returned false */
} ssk_status;

typedef struct ssk_context ssk_context;

/* A new context has the default ISA and thread count. Returns NULL if memory is short. */
SSK_API ssk_context *ssk_context_create(void);
SSK_API void ssk_context_free(ssk_context *context);
/* Says why the last failed call on this context failed. */
SSK_API const char *ssk_message(const ssk_context *context);

/* Lists "scalar", "autovec", "avx2", "avx512" and "neon". Returns NULL past the last. */
SSK_API const char *ssk_isa_name(size_t index);
/* Names the instructions that an ISA's kernels use here. Returns NULL if this CPU or operating
 * system cannot run them. */
SSK_API const char *ssk_isa_description(const char *isa);
/* Takes an ISA's name. "-no-" and a CPU feature after it switch that feature off, as in
 * "avx512-no-vnni". Single families of kernels can have another ISA, as in "avx512,hadamard=avx2";
 * a benchmark run prints such a choice where it helps.
 *
 * Two ISAs must be asked for by name. "autovec-avx2" is the compiler's vectors, held to the
 * instructions that "avx2" uses. "amx" adds Intel's matrix units to "avx512".
 *
 * NULL chooses the default, which is the environment's SIMSKETCH_ISA, or else the best ISA. If that
 * variable is wrong, the context gets the best ISA and this call tells why. */
SSK_API ssk_status ssk_set_isa(ssk_context *context, const char *isa);
SSK_API const char *ssk_isa(const ssk_context *context);

/* Sets the arithmetic of ssk_sketch: "float32", which NULL also chooses, or "int8". Under "int8",
 * each block of 256 values is rounded to bytes and summed by the CPU's integer units. That is
 * several times faster, and changes a sketch by about 1%. The matrix is the same, so sketches of
 * both precisions can be compared and joined. A method without SSK_TAKES_INT8 refuses "int8". */
SSK_API ssk_status ssk_set_precision(ssk_context *context, const char *precision);

/* 0 chooses OMP_NUM_THREADS, or else the CPUs that the affinity mask and cgroup quota allow. */
SSK_API ssk_status ssk_set_threads(ssk_context *context, size_t threads);
SSK_API size_t ssk_threads(const ssk_context *context);

/* A progress callback hears roughly what share of a long call is done, from 0 to 1. It runs on the
 * calling thread, up to many times a millisecond, and must not use the context. If it returns
 * false, the call ends with SSK_STOPPED. */
typedef bool ssk_progress(void *user, double done);
/* Sketching, set-up, search, rescoring, the index, k-means and cross-correlation all report to the
 * callback. NULL turns it off. */
SSK_API void ssk_set_progress(ssk_context *context, ssk_progress *progress, void *user);

/* ---- Input ---- */

/* This describes a batch of rows in your own memory. Sparse row i holds the entries from offsets[i]
 * to offsets[i + 1] - 1, in any order. Where a set is needed, a row stands for the positions of its
 * non-zeros. Where a vector is needed, a set stands for a row of ones. This struct will never
 * grow. */
typedef struct {
    size_t count;
    uint64_t dim;            /* columns; 0 lets sparse rows and sets use any 64-bit index */
    const float *values;     /* NULL for sets */
    const uint64_t *offsets; /* count + 1 of them; NULL for dense rows */
    const uint64_t *indices;
} ssk_rows;

static inline ssk_rows ssk_dense_rows(const float *values, size_t count, size_t dim) {
    ssk_rows rows = {count, dim, values, NULL, NULL};
    return rows;
}

/* An index may appear only once in a row. */
static inline ssk_rows ssk_sparse_rows(const uint64_t *offsets, const uint64_t *indices,
                                       const float *values, size_t count, uint64_t dim) {
    ssk_rows rows = {count, dim, values, offsets, indices};
    return rows;
}

/* Repeating an element changes no code. But MinHash does not look for repeats, so they add to the
 * set size that it stores. Of its estimates, only Jaccard similarity and agreement ignore that
 * size. ssk_drop_repeats removes them. */
static inline ssk_rows ssk_set_rows(const uint64_t *offsets, const uint64_t *elements,
                                    size_t count) {
    ssk_rows rows = {count, 0, NULL, offsets, elements};
    return rows;
}

/* Later releases may add more. */
typedef enum { SSK_FLOAT32, SSK_FLOAT64, SSK_FLOAT16, SSK_BFLOAT16, SSK_INT8, SSK_UINT8 } ssk_type;

/* ssk_array_rows fills this in. It must outlive the rows that point to it, and will never grow. */
typedef struct {
    uint64_t mark; /* tells it from a list of indices */
    const void *values;
    ptrdiff_t stride;
    ssk_type type;
} ssk_array;
#define SSK_ARRAY_MARK UINT64_C(0x79617272616b7373)

/* Describes dense rows of any type where they lie, with `stride` bytes from the start of one row to
 * that of the next. Every function that takes rows takes these, and treats them as the same values
 * converted to float.
 *
 * Sketching widens a block at a time, and exact values a row at a time. The calls that hold all
 * their rows make a copy: k-means, cross-correlation, containment, pairs and groups. */
static inline ssk_rows ssk_array_rows(ssk_array *array, const void *values, ssk_type type,
                                      size_t count, size_t dim, ptrdiff_t stride) {
    ssk_array filled = {SSK_ARRAY_MARK, values, stride, type};
    ssk_rows rows = {count, dim, NULL, NULL, &array->mark};
    *array = filled;
    return rows;
}

/* ---- Sketching ---- */

/* Lists the methods, which docs/methods.md describes. Returns NULL past the last. */
SSK_API const char *ssk_method_name(size_t index);

typedef enum {
    SSK_TAKES_NONZEROS = 1 << 0,
    SSK_TAKES_BITS = 1 << 1,
    SSK_TAKES_WINNERS = 1 << 2,
    SSK_NEEDS_REFERENCE = 1 << 3,
    SSK_NEEDS_DIM = 1 << 4,
    SSK_SIZE_IS_DIM = 1 << 5,         /* Either option gives the other. */
    SSK_USES_FFTW_OR_LAPACK = 1 << 6, /* A build may lack it, and its last bits may vary. */
    SSK_TAKES_CENTRE = 1 << 7,        /* The reference is a centre, and ssk_rerank has a bound. */
    SSK_TAKES_WEIGHTS = 1 << 8,       /* No value may be negative. */
    SSK_GAINS_FROM_BATCHES = 1 << 9,  /* The dense rows of a call share the making of the matrix. */
    SSK_TAKES_VALUE_BITS = 1 << 10,   /* `bits` is for each value; ssk_codes has only the signs. */
    SSK_TAKES_INT8 = 1 << 11,         /* See ssk_set_precision. */
} ssk_trait;

/* Gives the method's ssk_trait flags, whether or not this build can run it. */
SSK_API ssk_status ssk_method_traits(ssk_context *context, const char *method, uint64_t *traits);

#define SSK_MAX_SIZE (1 << 24)

/* A field that is left at 0 takes its default. One that the method does not use must stay 0. */
typedef struct {
    size_t struct_size;
    const char *method;
    /* The entries of a code, up to SSK_MAX_SIZE. Under `bits` the default is dim, and under
     * `rabitq` it is dim rounded up to a multiple of 64. The other methods have no default. */
    uint64_t size;
    uint64_t seed;
    /* The columns of a row. The methods marked SSK_NEEDS_DIM require it; the others check it. */
    uint64_t dim;
    /* Under countsketch and cssrp, each column is added to this many outputs (1). */
    uint64_t nonzeros;
    /* MinHash keeps 1, 2, 3, 4, 8, 16 or 32 bits of each entry (32). rabitq keeps 1 to 8 bits of
     * each value (1); a 1 reads back as 0. */
    uint64_t bits;
    /* Under flyhash, this many entries become 1 (5% of size). */
    uint64_t winners;
    /* These `dim` values are copied. For mle, give ssk_principal_direction. For rabitq, give
     * ssk_find_centre of the rows that will be searched, since NULL stands for the origin. */
    const float *reference;
    /* These say how the input became rows, unless it was vectors. They are only recorded, so that
     * queries can be treated in the same way. */
    uint64_t shingle_unit, shingle_width;
} ssk_options;
#define SSK_OPTIONS_INIT SSK_SIZED(ssk_options)

typedef struct ssk_sketcher ssk_sketcher; /* a method, ready to run */
typedef struct ssk_sketches ssk_sketches; /* sketched rows, with the options that made them */

SSK_API ssk_status ssk_sketcher_create(ssk_context *context, const ssk_options *options,
                                       ssk_sketcher **sketcher);
SSK_API void ssk_sketcher_free(ssk_sketcher *sketcher);

/* Makes an empty collection for the sketcher's output. It may outlive the sketcher. */
SSK_API ssk_status ssk_sketches_create(ssk_context *context, const ssk_sketcher *sketcher,
                                       ssk_sketches **sketches);
/* Makes an empty collection for queries. Under rabitq it keeps their precision, which finds far
 * more of the true neighbours, and it cannot be saved. Under other methods it is an ordinary
 * collection. */
SSK_API ssk_status ssk_queries_create(ssk_context *context, const ssk_sketcher *sketcher,
                                      ssk_sketches **queries);
/* Makes an empty collection without setting the method up. Use it for ready-made codes, or to plan
 * an index. Under a method that needs a reference, it can hold no rows. */
SSK_API ssk_status ssk_sketches_from_options(ssk_context *context, const ssk_options *options,
                                             ssk_sketches **sketches);
/* Makes a read-only view of some rows, with their ids. The view is valid until `sketches` changes
 * or is freed. It must be freed itself. */
SSK_API ssk_status ssk_slice(ssk_context *context, const ssk_sketches *sketches, size_t first,
                             size_t count, ssk_sketches **slice);
SSK_API void ssk_sketches_free(ssk_sketches *sketches);
/* Makes room for this many more rows, so that appending them in batches moves nothing. */
SSK_API ssk_status ssk_reserve(ssk_context *context, ssk_sketches *sketches, size_t rows);
/* Drops the rows and keeps the memory, for streaming. */
SSK_API void ssk_sketches_clear(ssk_sketches *sketches);

/* Appends a sketch of each row. On failure it appends none. NaN and infinity are refused. Under the
 * methods marked SSK_GAINS_FROM_BATCHES, give it a few hundred rows or more at a time. */
SSK_API ssk_status ssk_sketch(ssk_context *context, const ssk_sketcher *sketcher,
                              const ssk_rows *rows, ssk_sketches *sketches);

/* Appends ready-made codes in the layout of ssk_codes, such as bits from another library. NULL
 * `squared_norms` count as 1. The method `bits` ignores them, and counts each code's ones. */
SSK_API ssk_status ssk_append_codes(ssk_context *context, ssk_sketches *sketches, const void *codes,
                                    const double *squared_norms, size_t count);
/* Appends the rows of `more`. Either every row of both has an id, or none of `more` does. */
SSK_API ssk_status ssk_append_sketches(ssk_context *context, ssk_sketches *sketches,
                                       const ssk_sketches *more);
/* Names the next `count` rows that have no id yet. */
SSK_API ssk_status ssk_append_ids(ssk_context *context, ssk_sketches *sketches,
                                  const char *const *ids, size_t count);

typedef enum {
    SSK_FLOATS,  /* `size` floats */
    SSK_BITS,    /* `size` bits, lowest first, padded with zeros to a byte */
    SSK_HASHES,  /* `size` 32-bit values, or `bits` planes laid out as SSK_BITS */
    SSK_SAMPLES, /* see docs/formats.md */
} ssk_code_type;

SSK_API size_t ssk_count(const ssk_sketches *sketches);
/* Returns the options with their defaults filled in. A `dim` of 0 has been replaced by that of the
 * rows. */
SSK_API const ssk_options *ssk_sketches_options(const ssk_sketches *sketches);
SSK_API ssk_code_type ssk_codes_type(const ssk_sketches *sketches);
SSK_API size_t ssk_code_bytes(const ssk_sketches *sketches);
/* Returns the codes, back to back. The pointer is valid until the collection changes, and so are
 * those of the norms and the ids. */
SSK_API const void *ssk_codes(const ssk_sketches *sketches);
/* Returns each row's squared norm. For a set, that is its size or the sum of its weights. Returns
 * NULL if the method keeps none. */
SSK_API const double *ssk_squared_norms(const ssk_sketches *sketches);
/* Unpacks SSK_BITS or SSK_HASHES into `size` values for each row. */
SSK_API ssk_status ssk_unpack(ssk_context *context, const ssk_sketches *sketches,
                              uint32_t *entries);
/* Returns SSK_INCOMPATIBLE unless the two can be compared and joined. The message then names the
 * option that differs. */
SSK_API ssk_status ssk_check_compatible(ssk_context *context, const ssk_sketches *a,
                                        const ssk_sketches *b);
/* Returns NULL if the row has no id. */
SSK_API const char *ssk_id(const ssk_sketches *sketches, size_t row);
/* Counts the non-zero rows for which over 1% of the buckets of `cssrp` or `cssrp-rotated` got no
 * input. Their angles read too small, so use `srp-hadamard` for such data. A slice of only some
 * rows returns 0. */
SSK_API size_t ssk_starved_rows(const ssk_sketches *sketches);

/* Writes the first principal direction of the uncentred rows, as `rows->dim` values of unit
 * length. */
SSK_API ssk_status ssk_principal_direction(ssk_context *context, const ssk_rows *rows,
                                           float *direction);
/* Writes `rows->dim` values, which are zeros if there are no rows. */
SSK_API ssk_status ssk_mean_row(ssk_context *context, const ssk_rows *rows, float *mean);
/* Returns the size at which a projection keeps all squared distances among `points` within a factor
 * of 1 ± epsilon. This is Dasgupta and Gupta's form of the Johnson-Lindenstrauss bound. Returns 0
 * unless 0 < epsilon < 1 and points >= 2. */
SSK_API uint64_t ssk_jl_size(uint64_t points, double epsilon);

/* Sets a bit for each value that is at least 0, the lowest bit first. */
SSK_API ssk_status ssk_pack_signs(ssk_context *context, const float *values, size_t count,
                                  uint8_t *bits);
/* Counts the unequal bits in each of `pairs` pairs of vectors, which are stored back to back. */
SSK_API ssk_status ssk_hamming(ssk_context *context, const uint8_t *a, const uint8_t *b,
                               size_t bytes, size_t pairs, uint64_t *distances);

/* ---- Estimates ---- */

/* A zero vector has cosine 0 with everything. Two empty sets have Jaccard similarity and
 * containment 1, and an empty set has 0 with any other. */
typedef enum {
    SSK_ANGLE, /* radians */
    SSK_COSINE,
    SSK_INNER_PRODUCT,
    SSK_EUCLIDEAN,
    SSK_JACCARD,
    SSK_AGREEMENT, /* the share of equal entries; exactly, of positions both zero or both not */
    SSK_WEIGHTED_JACCARD, /* the sum of minima over that of maxima; no value may be negative */
    SSK_CONTAINMENT,      /* the share of the first set, or the query, that lies in the second */
} ssk_measure;

/* Returns NULL for a value past the last. */
SSK_API const char *ssk_measure_name(ssk_measure measure);
SSK_API bool ssk_supports(const ssk_sketches *sketches, ssk_measure measure);
SSK_API ssk_measure ssk_default_measure(const ssk_sketches *sketches);

SSK_API ssk_status ssk_estimate(ssk_context *context, const ssk_sketches *a, size_t row_a,
                                const ssk_sketches *b, size_t row_b, ssk_measure measure,
                                double *estimate);
/* Computes the true value, from the rows themselves. */
SSK_API ssk_status ssk_exact(ssk_context *context, const ssk_rows *a, size_t row_a,
                             const ssk_rows *b, size_t row_b, ssk_measure measure, double *value);

/* ---- Search ---- */

typedef struct {
    uint64_t query, row;
    double distance; /* unequal entries of bits and hashes; otherwise the Euclidean estimate */
    double value;    /* of the measure */
} ssk_hit;

/* Where fewer rows can be found than were asked for, the last hits have this row, an infinite
 * distance, and the infinite value that ranks last. */
#define SSK_NO_ROW UINT64_MAX

typedef struct {
    size_t struct_size;
    uint64_t top;        /* the hits for each query */
    const char *measure; /* by its name (the sketches' default) */

    /* Either of these limits the search to some rows: a flag for each row of the base, or row
     * numbers in any order. The hits are those of a search over these rows alone (all rows). */
    const bool *allowed;
    const uint64_t *allowed_rows;
    uint64_t allowed_count;

    /* Given the sketched rows and the queries' own, the hits are ranked by their exact values.
     * Under rabitq, a row is rescored only if its estimate, give or take its error bound, could be
     * among them, and the queries must come from ssk_queries_create. For containment, every row is.
     * The other methods rescore a shortlist. Rows that are not the sketched ones are refused
     * (NULL). */
    const ssk_rows *rows, *query_rows;
    /* The rows in a shortlist (20 times `top`, and at least 200). Giving it forces one. */
    uint64_t shortlist;
    /* Without a shortlist, `rows` may be a batch of a stream, which starts at this row. Search each
     * batch in order, with the same `hits`. */
    uint64_t first_row;
    uint64_t *rescored; /* the number of rescored pairs is added to it (NULL) */
} ssk_search_options;
#define SSK_SEARCH_OPTIONS_INIT SSK_SIZED(ssk_search_options)

/* Compares each query with every sketch, and writes the nearest into hits[query * top + rank],
 * nearest first. Under rabitq with several bits, a row is left out if the error bound of its signs
 * rules it out. That is seldom wrong. */
SSK_API ssk_status ssk_search_with(ssk_context *context, const ssk_sketches *base,
                                   const ssk_sketches *queries, const ssk_search_options *options,
                                   ssk_hit *hits);
/* Does the same with only a measure and a top, which is at most ssk_count(base). */
SSK_API ssk_status ssk_search(ssk_context *context, const ssk_sketches *base,
                              const ssk_sketches *queries, ssk_measure measure, size_t top,
                              ssk_hit *hits);

/* Makes a read-only view that gives the same hits, and is faster for a query at a time. It holds a
 * second copy of rabitq's signs and factors, or of `bits` that are at most a quarter ones, in the
 * order in which a search reads them. Under other methods it costs and gains nothing.
 *
 * Like a slice, it is valid until `sketches` changes or is freed, and must be freed itself. So
 * prepare again after appending. */
SSK_API ssk_status ssk_prepare(ssk_context *context, const ssk_sketches *sketches,
                               ssk_sketches **prepared);

/* Replaces `value` by the exact one in each hit whose row is among `rows`, which start at row
 * number `first_row`. Call it once, or once for each batch of a stream, then ssk_sort_hits. Only
 * the rows and queries that hits name are read and checked. */
SSK_API ssk_status ssk_rescore(ssk_context *context, const ssk_rows *rows, uint64_t first_row,
                               const ssk_rows *queries, ssk_measure measure, ssk_hit *hits,
                               size_t count);
/* Does what ssk_search_with does with these options, but refuses where that would take a shortlist.
 * `top` is at most ssk_count(base). */
SSK_API ssk_status ssk_rerank(ssk_context *context, const ssk_sketches *base, const ssk_rows *rows,
                              uint64_t first_row, const ssk_sketches *queries,
                              const ssk_rows *query_rows, ssk_measure measure, size_t top,
                              ssk_hit *hits, uint64_t *rescored);
/* Sorts by query, and each query's hits with the nearest value first. */
SSK_API void ssk_sort_hits(ssk_hit *hits, size_t count, ssk_measure measure);

/* ---- Sketch files (.ssk) ---- */

typedef struct ssk_writer ssk_writer;

/* Maps a file and verifies its checksums. Nothing can be appended to the result. */
SSK_API ssk_status ssk_open(ssk_context *context, const char *path, ssk_sketches **sketches);

/* These give a sketch file's bytes in memory. `size` must be at least ssk_saved_bytes. */
SSK_API size_t ssk_saved_bytes(const ssk_sketches *sketches);
SSK_API ssk_status ssk_save(ssk_context *context, const ssk_sketches *sketches, void *bytes,
                            size_t size);
/* Copies such bytes, from any alignment. The result can be appended to. */
SSK_API ssk_status ssk_load(ssk_context *context, const void *bytes, size_t size,
                            ssk_sketches **sketches);

/* A writer streams batches into one file, which replaces `path` in a single step on commit. For
 * each batch, call ssk_sketch, ssk_writer_append and ssk_sketches_clear. */
SSK_API ssk_status ssk_writer_create(ssk_context *context, const char *path, ssk_writer **writer);
SSK_API ssk_status ssk_writer_append(ssk_context *context, ssk_writer *writer,
                                     const ssk_sketches *sketches);
SSK_API ssk_status ssk_writer_commit(ssk_context *context, ssk_writer *writer);
/* Without a commit, `path` stays as it was. */
SSK_API void ssk_writer_free(ssk_writer *writer);

/* ---- Text and sets ---- */

typedef enum { SSK_NO_SHINGLES = 0, SSK_WORDS, SSK_CHARACTERS } ssk_shingle_unit;

/* Turns UTF-8 text into a set of shingles. A shingle is the hash of `width` consecutive words or
 * characters, and a shorter text is one shingle. A run of white space counts as one space. The
 * result is ascending and has no repeats. `elements` needs room for `length` values. */
SSK_API ssk_status ssk_shingle(ssk_context *context, const char *text, size_t length,
                               ssk_shingle_unit unit, size_t width, uint64_t *elements,
                               size_t *count);

/* Applies Unicode 14's NFKC, case folding and NFKC again. Then punctuation, ASCII's symbols,
 * separators and control characters become spaces. Newer characters stay as they are, so the result
 * is the same everywhere. It lies in the context until the next call that works on text. A build
 * without utf8proc returns SSK_UNSUPPORTED. */
SSK_API ssk_status ssk_normalize(ssk_context *context, const char *text, size_t length,
                                 const char **normal, size_t *normal_length);

/* These are added to a unit. Under the first, the text is normalised before it is cut. Under the
 * second, a set keeps its repeats, and you pass it through ssk_count_repeats before sketching. */
enum { SSK_NORMALIZED = 0x100, SSK_COUNTED = 0x200 };

/* Gives the same set as ssk_shingle, but in no order. That is faster, and sketching needs no order.
 * The set lies in the context until the next call that works on text. */
SSK_API ssk_status ssk_text_set(ssk_context *context, const char *text, size_t length,
                                uint64_t unit, size_t width, const uint64_t **elements,
                                size_t *count);

typedef struct {
    const char *bytes;
    size_t length;
} ssk_text;

/* Does the same for many texts, on all threads. */
SSK_API ssk_status ssk_text_sets(ssk_context *context, const ssk_text *texts, size_t count,
                                 uint64_t unit, size_t width, ssk_rows *sets);
/* Keeps one copy of each element in each of `count` sets, in no order, and closes the gaps. */
SSK_API ssk_status ssk_drop_repeats(ssk_context *context, uint64_t *offsets, uint64_t *elements,
                                    size_t count);
/* Does the same, but sorts each set, and sets counts[i] to how often elements[i] occurred. The
 * three arrays are then sparse rows. */
SSK_API ssk_status ssk_count_repeats(ssk_context *context, uint64_t *offsets, uint64_t *elements,
                                     size_t count, float *counts);
/* Returns the element for a string that is taken whole. It equals a word's shingle of width 1. */
SSK_API uint64_t ssk_token(const char *text, size_t length);
/* Does the same for many strings, without a call for each. */
SSK_API void ssk_tokens(const ssk_text *texts, size_t count, uint64_t *elements);

/* These stand in place of a unit, with a width of 0. They record that the rows came as lists of
 * elements, as packed bits, or as MinHash signatures. Signatures have no set sizes, so they give
 * only Jaccard similarity and agreement. SSK_COUNTED may be added to the first. */
enum { SSK_GIVEN_SETS = 3, SSK_GIVEN_BITS, SSK_GIVEN_HASHES };

/* ---- Rows in pieces ---- */

/* These sketch rows that come in pieces, such as a model's gradients layer by layer. Each piece has
 * the next columns of the same `count` dense rows, in any number and of any type, and is not needed
 * once it has been added. The sketches have the bytes that ssk_sketch gives for the whole rows, at
 * the precision that the context has when they are begun.
 *
 * Every projection and sign method serves, except flyhash and rabitq, which need a whole row. The
 * sketcher must outlive the pieces. Once a call has failed or finished them, they can only be
 * freed. */
typedef struct ssk_pieces ssk_pieces;
SSK_API ssk_status ssk_pieces_create(ssk_context *context, const ssk_sketcher *sketcher,
                                     size_t count, ssk_pieces **pieces);
SSK_API ssk_status ssk_pieces_add(ssk_context *context, ssk_pieces *pieces, const ssk_rows *piece);
/* Appends a sketch of each row. */
SSK_API ssk_status ssk_pieces_finish(ssk_context *context, ssk_pieces *pieces,
                                     ssk_sketches *sketches);
SSK_API void ssk_pieces_free(ssk_pieces *pieces);

/* ---- Locality-sensitive hashing (LSH) ---- */

/* An index finds similar rows without comparing all pairs. Each of its tables is keyed by a few
 * entries of the code, and rows that share a key are candidates. It takes MinHash (by Jaccard
 * similarity), sign bits (by cosine) or `bits` (by agreement). */

typedef struct {
    size_t struct_size;
    /* Pairs that are less similar than this are not reported. */
    double threshold;
    /* The wanted chance that a pair at the threshold becomes a candidate (0.99). Under `bits`, 1
     * gives disjoint keys, of which such a pair must share one. */
    double recall;
    /* A key has `rows` entries. If `tables` is 0, both are chosen to reach `recall`. With 0 rows
     * and 1 table, every pair is a candidate. */
    uint64_t rows;
    uint64_t tables;
    /* For sign bits, 1 also looks up the keys that are one bit away (0). */
    uint64_t probes;
    /* The measure of the threshold, if not the default: "jaccard" under `bits`, or "containment".
     * Containment uses no keys. For a pair, it is the share of the smaller set. */
    const char *measure;
} ssk_lsh_options;
#define SSK_LSH_OPTIONS_INIT SSK_SIZED(ssk_lsh_options)

typedef struct ssk_index ssk_index;

/* A visitor receives the hits on the calling thread, ordered by query and then by row. If it
 * returns false, the call stops. */
typedef bool ssk_hit_visitor(void *user, const ssk_hit *hit);

/* Fills in `rows` and `tables`. It picks the longest keys that reach `recall` with these
 * sketches. */
SSK_API ssk_status ssk_lsh_tune(ssk_context *context, const ssk_sketches *sketches,
                                ssk_lsh_options *options);
/* Returns the chance that a pair of this similarity becomes a candidate, under tuned options. */
SSK_API double ssk_lsh_chance(const ssk_sketches *sketches, const ssk_lsh_options *options,
                              double similarity);
/* Returns the chance that such a pair's estimate reaches the threshold, which is about a half for a
 * pair just at it. Without exact values, a pair is found with the product of the two chances. */
SSK_API double ssk_estimate_chance(const ssk_sketches *sketches, const ssk_lsh_options *options,
                                   double similarity);

/* Writes keys[row * tables + table], for tables of your own, such as on several machines. The
 * options must be tuned, and have no probes. Rows that share a key are candidates. Different tables
 * share no keys. */
SSK_API ssk_status ssk_band_keys(ssk_context *context, const ssk_sketches *sketches,
                                 const ssk_lsh_options *options, uint64_t *keys);

/* An index takes at most 16 bytes for each row in each table. `sketches` must stay unchanged while
 * the index lives. */
SSK_API ssk_status ssk_index_create(ssk_context *context, const ssk_sketches *sketches,
                                    const ssk_lsh_options *options, ssk_index **index);
SSK_API void ssk_index_free(ssk_index *index);

/* These three calls verify each candidate. They do so exactly if `data` has the sketched rows, and
 * by its estimate if `data` is NULL. Unless `candidates` is NULL, it receives how many were
 * verified.
 *
 * A query reads and checks only its candidates' rows. An unsorted sparse row is sorted each time
 * that it is met, here and in ssk_rescore, so sort the rows that will be met often. */
SSK_API ssk_status ssk_index_query(ssk_context *context, const ssk_index *index,
                                   const ssk_rows *data, const ssk_sketches *queries,
                                   const ssk_rows *query_data, ssk_hit_visitor *visit, void *user,
                                   uint64_t *candidates);
/* Visits each similar pair once, with query < row. */
SSK_API ssk_status ssk_index_pairs(ssk_context *context, const ssk_index *index,
                                   const ssk_rows *data, ssk_hit_visitor *visit, void *user,
                                   uint64_t *candidates);
/* Sets groups[i] to the lowest row that similar pairs connect with row i. It takes up to 4 more
 * bytes for each row in each table. Rows that are connected already are not compared, so a large
 * group costs linear time. Rows that share keys but stay below the threshold still cost a
 * comparison for each pair. So do all rows that overlap under exact containment, except copies. */
SSK_API ssk_status ssk_index_groups(ssk_context *context, const ssk_index *index,
                                    const ssk_rows *data, uint64_t *groups, uint64_t *candidates);

/* ---- Concerns: input that is valid, but may not give the answer that was meant ---- */

typedef enum {
    SSK_FINE,
    SSK_DOUBTFUL,    /* the tool and the Python package warn */
    SSK_MEANINGLESS, /* they refuse */
} ssk_verdict;

/* A remedy is what a user could do. Each program has its own words for it. Later releases may add
 * more. */
typedef enum {
    SSK_NO_REMEDY,      /* beyond what the finding says */
    SSK_COMPARE_VALUES, /* by cosine or weighted Jaccard similarity */
    SSK_READ_AS_SETS,
    SSK_READ_AS_PACKED_BITS,
    SSK_READ_AS_HASHES,   /* signatures, wide packed bits or elements */
    SSK_READ_ANOTHER_WAY, /* any of those */
    SSK_READ_AS_FLAGS,    /* one bit for each integer */
    SSK_GIVE_ROW_BITS,
    SSK_GIVE_ENTRY_BITS,
    SSK_COUNT_REPEATS,
    SSK_CENTRE_ROWS, /* with rabitq */
    SSK_GIVE_ROWS,   /* for exact values */
    SSK_USE_JACCARD,
    SSK_AVOID_ROUNDING, /* or centre the rows first */
    SSK_GROUP_GREEDILY,
    SSK_REFIT_CENTRE,   /* and sketch again */
    SSK_SPLIT_CLUSTERS, /* or rerank, or keep more bits */
    SSK_READ_AS_HALF_FLOATS,
} ssk_remedy;

/* This struct will never grow. */
typedef struct {
    ssk_verdict verdict;
    ssk_remedy remedy;
    char finding[248];
} ssk_concern;

/* Writes the centre for rabitq. That is ssk_mean_row, unless a few rows are so much larger than the
 * rest that they would move it. Those are left out, and `concern` names one, unless it is NULL. */
SSK_API ssk_status ssk_find_centre(ssk_context *context, const ssk_rows *rows, float *centre,
                                   ssk_concern *concern);

/* Appends another library's MinHash signatures. Each row has `size` unsigned entries, of 4 or 8
 * bytes each. A row whose entries ascend is a bottom-k sketch, and is sketched as a set. `concern`
 * may be NULL. */
SSK_API ssk_status ssk_append_signatures(ssk_context *context, ssk_sketches *sketches,
                                         const void *entries, size_t entry_bytes, size_t count,
                                         ssk_concern *concern);

/* ---- Near-duplicates: which rows to keep, and the evidence against the others ---- */

typedef struct {
    size_t struct_size;
    /* 1 goes through the rows in order, and puts a row in a group only if it matches the group's
     * first row. Under 0, a chain of similar pairs is enough, as in ssk_index_groups (0). */
    uint64_t greedy;
    /* A row whose digest is not 0 matches the rows that have the same digest, and no others. Give
     * each text without shingles a hash of itself, or all such texts count as equal (NULL). */
    const uint64_t *digests;
    /* A row whose estimate matches a row of these collections joins that row, and takes no part in
     * other groups. Their rows are numbered on from the index's last (NULL, 0). */
    const ssk_sketches *const *earlier;
    uint64_t earlier_count;
} ssk_group_options;
#define SSK_GROUP_OPTIONS_INIT SSK_SIZED(ssk_group_options)

/* A row that should be kept is its own `first` and `match`. This struct will never grow. */
typedef struct {
    uint64_t first; /* the row that stands for the group */
    uint64_t
        match; /* `first` if the two are similar enough, or else the next row on a chain to it */
    double similarity; /* to `match` */
} ssk_member;

/* Describes each row's place in its group. It verifies and costs as ssk_index_groups does. Unless
 * `concern` is NULL, it hears of chains, and of a group that takes most of the rows. */
SSK_API ssk_status ssk_index_members(ssk_context *context, const ssk_index *index,
                                     const ssk_rows *data, const ssk_group_options *options,
                                     ssk_member *members, ssk_concern *concern);

/* ---- k-means ---- */

typedef struct {
    size_t struct_size;
    uint64_t clusters;
    uint64_t seed;
    uint64_t restarts;   /* the cheapest of this many runs is kept (10) */
    uint64_t iterations; /* the most in one run (100) */
} ssk_kmeans_options;
#define SSK_KMEANS_OPTIONS_INIT SSK_SIZED(ssk_kmeans_options)

/* Runs k-means++ and Lloyd's iterations on dense rows, such as the codes of a projection. Clusters
 * are numbered in the order of their first rows. */
SSK_API ssk_status ssk_kmeans(ssk_context *context, const ssk_rows *points,
                              const ssk_kmeans_options *options, uint64_t *labels);
/* Sums the squared distances from each row to the mean of its cluster. */
SSK_API ssk_status ssk_kmeans_cost(ssk_context *context, const ssk_rows *rows,
                                   const uint64_t *labels, double *cost);

/* ---- Cross-correlation of binary spike trains ---- */

typedef struct {
    size_t struct_size;
    uint64_t max_lag;
    const char *algorithm; /* "merge", "popcount", "direct" or "fft"; NULL for the fastest */
    const char *prune;     /* "minhash" or "simhash" evaluates only LSH candidates; NULL for all */
    uint64_t tables;       /* for pruning (128 for minhash, 3 for simhash) */
    uint64_t rows;         /* entries in a key (1 for minhash, 4 for simhash) */
    uint64_t seed;
} ssk_xcorr_options;
#define SSK_XCORR_OPTIONS_INIT SSK_SIZED(ssk_xcorr_options)

/* count(lag) is the sum over t of a(t) * b(t + lag), and value = count / (bins - |lag|). The peak
 * has the largest value; ties go to the smaller |lag|, then to the negative one. */
typedef struct {
    uint64_t a, b;
    int64_t lag;
    uint64_t count;
    double value;
    const uint32_t *counts; /* lags -max_lag to max_lag, valid during the visit */
} ssk_peak;

/* A visitor receives the pairs a < b in order, on the calling thread. If it returns false, the call
 * stops. */
typedef bool ssk_peak_visitor(void *user, const ssk_peak *peak);

/* A row's set is the bins in which that unit fired; `trains->dim` is the number of bins. */
SSK_API ssk_status ssk_xcorr(ssk_context *context, const ssk_rows *trains,
                             const ssk_xcorr_options *options, ssk_peak_visitor *visit, void *user);

#ifdef __cplusplus
}
#endif

#include "simsketch_programs.h"

#endif
