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
 * Method, parameters, seed and input decide a sketch bit for bit, on every ISA and thread count.
 * Only the methods marked SSK_USES_FFTW_OR_LAPACK are exempt.
 *
 * Threads may share any object that a function takes as const, but each needs a context of its own.
 * A call may come from inside the caller's parallel region or from a forked child, and does with
 * the threads that OpenMP grants. The library's own code never prints or exits. The OpenMP runtime
 * does both if the system refuses it a thread, as do FFTW and OpenBLAS when they run out of memory;
 * a context with one thread starts none.
 *
 * Buffers need only the alignment of their type. What is appended to a collection may lie in that
 * collection. Every _free function accepts NULL. Start an options struct from its _INIT macro: then
 * later releases can add fields. Ties in any ranking go to the lower row number. */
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

/* ---- Contexts: the ISA, the thread count and the last error ---- */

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

/* Starts with the default ISA and thread count. NULL if memory is short. */
SSK_API ssk_context *ssk_context_create(void);
SSK_API void ssk_context_free(ssk_context *context);
/* Why the last failed call failed. */
SSK_API const char *ssk_message(const ssk_context *context);

/* Lists "scalar", "autovec", "avx2", "avx512" and "neon"; NULL past the last. */
SSK_API const char *ssk_isa_name(size_t index);
/* The instructions that an ISA's kernels use here; NULL if this CPU or OS cannot run them. */
SSK_API const char *ssk_isa_description(const char *isa);
/* Takes an ISA's name. Single families of kernels can have another, as in "avx512,hadamard=avx2";
 * a benchmark run prints such a choice where it helps. For comparisons there is also
 * "autovec-avx2": the compiler's vectors, held to the instructions that "avx2" uses.
 *
 * NULL chooses the default, which is the environment's SIMSKETCH_ISA, or else the best ISA. If that
 * variable is wrong, the context gets the best ISA and this call tells why. */
SSK_API ssk_status ssk_set_isa(ssk_context *context, const char *isa);
SSK_API const char *ssk_isa(const ssk_context *context);

/* 0 chooses OMP_NUM_THREADS, or else the CPUs that the affinity mask and cgroup quota allow. */
SSK_API ssk_status ssk_set_threads(ssk_context *context, size_t threads);
SSK_API size_t ssk_threads(const ssk_context *context);
/* The threads that the last ssk_sketch, ssk_search, ssk_pack_signs or ssk_hamming asked OpenMP for.
 * A small job stays on one. */
SSK_API size_t ssk_threads_used(const ssk_context *context);

/* How many of those did some of that call's work. They are counted only while a progress callback
 * is set. */
SSK_API size_t ssk_threads_that_worked(const ssk_context *context);

/* Hears roughly what share of a long call is done, from 0 to 1. It runs on the calling thread, up
 * to many times a millisecond, and must not use the context. False stops the call with SSK_STOPPED.
 */
typedef bool ssk_progress(void *user, double done);
/* NULL turns it off. */
SSK_API void ssk_set_progress(ssk_context *context, ssk_progress *progress, void *user);

/* ---- Input ---- */

/* A batch of rows in the caller's memory. Sparse row i holds entries offsets[i] to
 * offsets[i + 1] - 1, in any order. A row's set is the positions of its non-zeros, and a set is a
 * row of ones. This struct will never grow. */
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

/* An index may appear once in a row. */
static inline ssk_rows ssk_sparse_rows(const uint64_t *offsets, const uint64_t *indices,
                                       const float *values, size_t count, uint64_t dim) {
    ssk_rows rows = {count, dim, values, offsets, indices};
    return rows;
}

/* Repeating an element changes no code. MinHash does not look for repeats, so they add to the set
 * size that it stores; of its estimates, only Jaccard and agreement ignore that size. See
 * ssk_drop_repeats. */
static inline ssk_rows ssk_set_rows(const uint64_t *offsets, const uint64_t *elements,
                                    size_t count) {
    ssk_rows rows = {count, 0, NULL, offsets, elements};
    return rows;
}

typedef enum { SSK_NO_SHINGLES = 0, SSK_WORDS, SSK_CHARACTERS } ssk_shingle_unit;

/* Turns UTF-8 text into a set: the ascending, distinct hashes of each `width` consecutive words or
 * characters. A run of white space counts as one space; a shorter text is one shingle. `elements`
 * needs room for `length` values. */
SSK_API ssk_status ssk_shingle(ssk_context *context, const char *text, size_t length,
                               ssk_shingle_unit unit, size_t width, uint64_t *elements,
                               size_t *count);

/* Unicode 14's NFKC, case folding and NFKC again. Then punctuation, ASCII's symbols, separators and
 * control characters become spaces. Characters newer than that version stay as they are, so the
 * result is the same everywhere. It lies in the context, until that next works on text.
 * SSK_UNSUPPORTED in a build without utf8proc. */
SSK_API ssk_status ssk_normalize(ssk_context *context, const char *text, size_t length,
                                 const char **normal, size_t *normal_length);

/* These are added to a unit. Under the first, the text is normalised before it is cut. Under the
 * second, a set keeps its repeats, and you pass it through ssk_count_repeats before sketching. */
enum { SSK_NORMALIZED = 0x100, SSK_COUNTED = 0x200 };

/* The set of ssk_shingle, in no order, which is faster and all that sketching needs. It lies in the
 * context, until that next works on text. */
SSK_API ssk_status ssk_text_set(ssk_context *context, const char *text, size_t length,
                                uint64_t unit, size_t width, const uint64_t **elements,
                                size_t *count);

typedef struct {
    const char *bytes;
    size_t length;
} ssk_text;

/* The same for many texts, on all threads. */
SSK_API ssk_status ssk_text_sets(ssk_context *context, const ssk_text *texts, size_t count,
                                 uint64_t unit, size_t width, ssk_rows *sets);
/* Keeps one of each element in each of `count` sets, in no order, and closes the gaps. */
SSK_API ssk_status ssk_drop_repeats(ssk_context *context, uint64_t *offsets, uint64_t *elements,
                                    size_t count);
/* The same, but it sorts each set, and counts[i] becomes how often elements[i] occurred. The three
 * arrays are then sparse rows. */
SSK_API ssk_status ssk_count_repeats(ssk_context *context, uint64_t *offsets, uint64_t *elements,
                                     size_t count, float *counts);
/* The element for a string that is taken whole. A word's shingle of width 1 is the same. */
SSK_API uint64_t ssk_token(const char *text, size_t length);
/* The same for many, without a call for each. */
SSK_API void ssk_tokens(const ssk_text *texts, size_t count, uint64_t *elements);

/* In place of a unit, with a width of 0: the rows came as lists of elements, as packed bits, or as
 * MinHash signatures. Signatures have no set sizes, and so only Jaccard similarity and agreement.
 * SSK_COUNTED may be added to the first. */
enum { SSK_GIVEN_SETS = 3, SSK_GIVEN_BITS, SSK_GIVEN_HASHES };

/* ---- Sketching ---- */

/* Lists the methods; NULL past the last. */
SSK_API const char *ssk_method_name(size_t index);

typedef enum {
    SSK_TAKES_NONZEROS = 1 << 0,
    SSK_TAKES_BITS = 1 << 1,
    SSK_TAKES_WINNERS = 1 << 2,
    SSK_NEEDS_REFERENCE = 1 << 3,
    SSK_NEEDS_DIM = 1 << 4,
    SSK_SIZE_IS_DIM = 1 << 5,         /* either one gives the other */
    SSK_USES_FFTW_OR_LAPACK = 1 << 6, /* so a build may lack it, and its last bits may vary */
    SSK_TAKES_CENTRE = 1 << 7,        /* as its reference; and ssk_rerank can bound its error */
    SSK_TAKES_WEIGHTS = 1 << 8,       /* so no value may be negative */
    SSK_GAINS_FROM_BATCHES = 1 << 9,  /* dense rows of one call share the making of its matrix */
    SSK_TAKES_VALUE_BITS = 1 << 10,   /* as its `bits`, of which a code holds only the signs */
} ssk_trait;

/* The method's ssk_trait flags, whether or not this build can run it. */
SSK_API ssk_status ssk_method_traits(ssk_context *context, const char *method, uint64_t *traits);

#define SSK_MAX_SIZE (1 << 24)

/* A field left at 0 takes its default; one that the method does not use must stay 0. */
typedef struct {
    size_t struct_size;
    const char *method;
    uint64_t size; /* outputs, bits, hashes or samples, up to SSK_MAX_SIZE. Only `bits` and
                      `rabitq` have a default: dim, and dim rounded up to a multiple of 64 */
    uint64_t seed;
    uint64_t dim;      /* required by the methods marked SSK_NEEDS_DIM; else a check */
    uint64_t nonzeros; /* countsketch, cssrp: entries in a column (1) */
    uint64_t bits;     /* MinHash: 1, 2, 3, 4, 8, 16 or 32 bits an entry (32). rabitq: 1 to 8 bits a
                          value; the default of 1 reads back as 0 */
    uint64_t winners;  /* flyhash: cells that become 1 (5% of size) */
    /* `dim` values, copied. For mle see ssk_principal_direction. For rabitq it is the centre: give
     * ssk_mean_row of the rows to be searched, since NULL stands for the origin. */
    const float *reference;
    /* How the input became rows, unless it was vectors. Only recorded, so that queries can be
     * treated alike. */
    uint64_t shingle_unit, shingle_width;
} ssk_options;
#define SSK_OPTIONS_INIT SSK_SIZED(ssk_options)

typedef struct ssk_sketcher ssk_sketcher; /* a method, ready to run */
typedef struct ssk_sketches ssk_sketches; /* sketched rows, with the options that made them */

SSK_API ssk_status ssk_sketcher_create(ssk_context *context, const ssk_options *options,
                                       ssk_sketcher **sketcher);
SSK_API void ssk_sketcher_free(ssk_sketcher *sketcher);

/* An empty collection for the sketcher's output. It may outlive the sketcher. */
SSK_API ssk_status ssk_sketches_create(ssk_context *context, const ssk_sketcher *sketcher,
                                       ssk_sketches **sketches);
/* The same for queries. Under rabitq they keep their precision, which finds far more of the true
 * neighbours; such a collection cannot be saved. Under other methods it is an ordinary one. */
SSK_API ssk_status ssk_queries_create(ssk_context *context, const ssk_sketcher *sketcher,
                                      ssk_sketches **queries);
/* An empty collection without setting the method up: for ready-made codes, or to plan an index.
 * Under a method that needs a reference, it can hold no rows. */
SSK_API ssk_status ssk_sketches_from_options(ssk_context *context, const ssk_options *options,
                                             ssk_sketches **sketches);
/* A read-only view of some rows, with their ids. It holds until `sketches` changes or is freed, and
 * must be freed itself. */
SSK_API ssk_status ssk_slice(ssk_context *context, const ssk_sketches *sketches, size_t first,
                             size_t count, ssk_sketches **slice);
SSK_API void ssk_sketches_free(ssk_sketches *sketches);
/* Makes room for this many more rows, so that appending them in batches moves nothing. */
SSK_API ssk_status ssk_reserve(ssk_context *context, ssk_sketches *sketches, size_t rows);
/* Drops the rows and keeps the memory, for streaming. */
SSK_API void ssk_sketches_clear(ssk_sketches *sketches);

/* Appends a sketch of each row, or on failure none. NaN and infinity are refused. */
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
/* With the defaults filled in, and `dim` taken from the rows if it was 0. */
SSK_API const ssk_options *ssk_sketches_options(const ssk_sketches *sketches);
SSK_API ssk_code_type ssk_codes_type(const ssk_sketches *sketches);
SSK_API size_t ssk_code_bytes(const ssk_sketches *sketches);
/* The codes, back to back. This pointer and an id's hold until the collection changes. */
SSK_API const void *ssk_codes(const ssk_sketches *sketches);
/* Each row's, or a set's size, or the sum of its weights. They hold as the codes do. NULL if the
 * method keeps none. */
SSK_API const double *ssk_squared_norms(const ssk_sketches *sketches);
/* Unpacks SSK_BITS or SSK_HASHES into `size` values for each row. */
SSK_API ssk_status ssk_unpack(ssk_context *context, const ssk_sketches *sketches,
                              uint32_t *entries);
/* SSK_INCOMPATIBLE, with the option that differs, unless the two can be compared and joined. */
SSK_API ssk_status ssk_check_compatible(ssk_context *context, const ssk_sketches *a,
                                        const ssk_sketches *b);
/* NULL if the row has no id. */
SSK_API const char *ssk_id(const ssk_sketches *sketches, size_t row);
/* Non-zero rows for which over 1% of the buckets of `cssrp` or `cssrp-rotated` got no input.
 * Their angles read too small: use `srp-hadamard` for such data. A slice of only some rows says
 * 0. */
SSK_API size_t ssk_starved_rows(const ssk_sketches *sketches);

/* Column names are given back to back, each ended by a zero byte. Names that repeat, or that are
 * just 0, 1, 2 and so on, count as none. This records them, for sketches that have their dim. */
SSK_API ssk_status ssk_name_columns(ssk_context *context, ssk_sketches *sketches, ssk_text names);
/* The length is 0 if they have none. */
SSK_API ssk_text ssk_column_names(const ssk_sketches *sketches);
/* places[i] becomes the place among `given` of the wanted column i, or just i if either side has no
 * names. Both have `count` columns. The case of ASCII letters is ignored if need be.
 * SSK_INCOMPATIBLE if a name is missing. */
SSK_API ssk_status ssk_match_columns(ssk_context *context, ssk_text wanted, ssk_text given,
                                     size_t count, uint64_t *places);

/* The uncentred first principal direction, `rows->dim` values of unit length. */
SSK_API ssk_status ssk_principal_direction(ssk_context *context, const ssk_rows *rows,
                                           float *direction);
/* `rows->dim` values; zeros if there are no rows. */
SSK_API ssk_status ssk_mean_row(ssk_context *context, const ssk_rows *rows, float *mean);
/* The Johnson-Lindenstrauss size that keeps all squared distances among `points` within
 * 1 ± epsilon (Dasgupta and Gupta's bound). 0 unless 0 < epsilon < 1 and points >= 2. */
SSK_API uint64_t ssk_jl_size(uint64_t points, double epsilon);

/* Packs value >= 0 into bits, lowest first. */
SSK_API ssk_status ssk_pack_signs(ssk_context *context, const float *values, size_t count,
                                  uint8_t *bits);
/* The Hamming distance of each of `pairs` pairs of vectors, stored back to back. */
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

/* NULL for a value past the last. */
SSK_API const char *ssk_measure_name(ssk_measure measure);
SSK_API bool ssk_supports(const ssk_sketches *sketches, ssk_measure measure);
SSK_API ssk_measure ssk_default_measure(const ssk_sketches *sketches);
/* The measure that a name means for these sketches, whether or not they support it. NULL means
 * their default, and so does "jaccard" under weighted MinHash. */
SSK_API ssk_status ssk_find_measure(ssk_context *context, const ssk_sketches *sketches,
                                    const char *name, ssk_measure *measure);

SSK_API ssk_status ssk_estimate(ssk_context *context, const ssk_sketches *a, size_t row_a,
                                const ssk_sketches *b, size_t row_b, ssk_measure measure,
                                double *estimate);
/* The true value, from the rows themselves. */
SSK_API ssk_status ssk_exact(ssk_context *context, const ssk_rows *a, size_t row_a,
                             const ssk_rows *b, size_t row_b, ssk_measure measure, double *value);

/* ---- Search ---- */

typedef struct {
    uint64_t query, row;
    double distance; /* unequal entries of bits and hashes; otherwise the Euclidean estimate */
    double value;    /* of the measure */
} ssk_hit;

/* The exact `top` nearest sketches for each query, nearest first, into hits[query * top + rank].
 * `top` is at most ssk_count(base). Under rabitq with several bits, a row is left out if the error
 * bound of its signs rules it out, which is seldom wrong. */
SSK_API ssk_status ssk_search(ssk_context *context, const ssk_sketches *base,
                              const ssk_sketches *queries, ssk_measure measure, size_t top,
                              ssk_hit *hits);
/* Replaces `value` by the exact one in each hit whose row is among `rows`, which start at row
 * number `first_row`. Call it once, or once for each batch of a stream, then ssk_sort_hits. Only
 * the rows and queries that hits name are read and checked. */
SSK_API ssk_status ssk_rescore(ssk_context *context, const ssk_rows *rows, uint64_t first_row,
                               const ssk_rows *queries, ssk_measure measure, ssk_hit *hits,
                               size_t count);
/* How many rows ssk_search should give to ssk_rescore, so that the `top` nearest are likely among
 * them. It is 0 where ssk_rerank does better. */
SSK_API size_t ssk_shortlist(const ssk_sketches *base, ssk_measure measure, size_t top);
/* The `top` nearest by their exact values, laid out as by ssk_search. Under rabitq, a row is
 * rescored only if its estimate, give or take its error bound, could be among them. For
 * containment, every row is. Those rows pass through ssk_check_sketched.
 *
 * `rows` start at row number `first_row`: call it once, or for each batch of a stream in order,
 * with the same `hits`. `queries` come from ssk_queries_create. `rescored`, unless NULL, is raised
 * by the pairs rescored. */
SSK_API ssk_status ssk_rerank(ssk_context *context, const ssk_sketches *base, const ssk_rows *rows,
                              uint64_t first_row, const ssk_sketches *queries,
                              const ssk_rows *query_rows, ssk_measure measure, size_t top,
                              ssk_hit *hits, uint64_t *rescored);
/* SSK_INCOMPATIBLE if `rows`, which start at row number `first_row`, are not those that were
 * sketched. It looks at the rows that `used` marks, or at all if that is NULL. Each must have its
 * stored norm, and some are sketched again. A rounded copy passes, and so does a scaled one if the
 * measure is an angle or a cosine. `sketcher` may be NULL; one is then made if need be. */
SSK_API ssk_status ssk_check_sketched(ssk_context *context, const ssk_sketcher *sketcher,
                                      const ssk_sketches *sketches, const ssk_rows *rows,
                                      uint64_t first_row, const bool *used, ssk_measure measure);
/* By query, then nearest value first. */
SSK_API void ssk_sort_hits(ssk_hit *hits, size_t count, ssk_measure measure);

/* ---- Banded LSH, over MinHash (Jaccard), sign bits (cosine) or `bits` (agreement) ---- */

typedef struct {
    size_t struct_size;
    double threshold; /* the least similarity to report */
    double recall;    /* the wanted chance of meeting a pair at the threshold (0.99). For `bits`,
                         1 gives disjoint keys, of which such a pair must share one */
    uint64_t rows;    /* entries in a key; chosen for `recall` if `tables` is 0 */
    uint64_t tables;  /* with 0 rows and 1 table, every pair is a candidate */
    uint64_t probes;  /* sign bits only: 1 also looks up the keys one bit away (0) */
    /* The threshold's, if not the default: "jaccard" for `bits`, or "containment". That has no
     * bands, and of a pair it is the share of the smaller set. */
    const char *measure;
} ssk_lsh_options;
#define SSK_LSH_OPTIONS_INIT SSK_SIZED(ssk_lsh_options)

typedef struct ssk_index ssk_index;

/* Receives hits in order of query, then row, on the calling thread. False stops the call. */
typedef bool ssk_hit_visitor(void *user, const ssk_hit *hit);

/* Fills in `rows` and `tables`: the steepest curve that reaches `recall` with these sketches. */
SSK_API ssk_status ssk_lsh_tune(ssk_context *context, const ssk_sketches *sketches,
                                ssk_lsh_options *options);
/* The chance that a pair of this similarity becomes a candidate, under tuned options. */
SSK_API double ssk_lsh_chance(const ssk_sketches *sketches, const ssk_lsh_options *options,
                              double similarity);

/* For tables of your own, such as on several machines: keys[row * tables + table], under tuned
 * options without probes. Rows that share a key are candidates, and different tables share none. */
SSK_API ssk_status ssk_band_keys(ssk_context *context, const ssk_sketches *sketches,
                                 const ssk_lsh_options *options, uint64_t *keys);

/* Takes at most 16 bytes a row a table. `sketches` must stay unchanged while the index lives. */
SSK_API ssk_status ssk_index_create(ssk_context *context, const ssk_sketches *sketches,
                                    const ssk_lsh_options *options, ssk_index **index);
SSK_API void ssk_index_free(ssk_index *index);

/* These three verify each candidate: exactly if given the sketched rows as `data`, by its estimate
 * if `data` is NULL. `candidates`, unless NULL, receives how many were verified. A query reads
 * and checks only its candidates' rows. */
SSK_API ssk_status ssk_index_query(ssk_context *context, const ssk_index *index,
                                   const ssk_rows *data, const ssk_sketches *queries,
                                   const ssk_rows *query_data, ssk_hit_visitor *visit, void *user,
                                   uint64_t *candidates);
/* Each similar pair once, with query < row. */
SSK_API ssk_status ssk_index_pairs(ssk_context *context, const ssk_index *index,
                                   const ssk_rows *data, ssk_hit_visitor *visit, void *user,
                                   uint64_t *candidates);
/* groups[i] becomes the lowest row that similar pairs connect with row i. Rows that are
 * connected already are not compared, so a large group costs linear time. */
SSK_API ssk_status ssk_index_groups(ssk_context *context, const ssk_index *index,
                                    const ssk_rows *data, uint64_t *groups, uint64_t *candidates);

/* For rows that are too large to hold: gives one, as a batch of one. Threads call it at once, each
 * with its own slots below 2 * ssk_threads, and a row must hold until its slot is asked again.
 * False stops the call. */
typedef bool ssk_row_fetcher(void *user, size_t slot, uint64_t row, ssk_rows *fetched);
/* From now on, pairs and groups without `data` are verified on fetched rows. NULL undoes that. */
SSK_API void ssk_index_set_fetcher(ssk_index *index, ssk_row_fetcher *fetch, void *user);
/* Whether they may ask for this row. Most rows are candidates for no other. */
SSK_API bool ssk_index_needs_row(const ssk_index *index, uint64_t row);

/* ---- Reviews: input that is valid, but may not give the answer that was meant ---- */

typedef enum {
    SSK_FINE,
    SSK_DOUBTFUL,    /* the tool and the Python package warn */
    SSK_MEANINGLESS, /* they refuse */
} ssk_verdict;

/* What a user could do. Each program has its own words for that. Releases may add more. */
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
} ssk_remedy;

/* This struct will never grow. */
typedef struct {
    ssk_verdict verdict;
    ssk_remedy remedy;
    char finding[248];
} ssk_concern;

typedef enum {
    SSK_FINDS_PAIRS = 1 << 0,     /* a threshold is about to be applied */
    SSK_SURELY_VECTORS = 1 << 1,  /* the user has said so */
    SSK_NAMED_AS_TOKENS = 1 << 2, /* as by a field called input_ids */
} ssk_hint;

/* Whether the first rows look like what the method assumes. `hints` are ssk_hint flags. */
SSK_API ssk_concern ssk_review_rows(const ssk_options *options, const ssk_rows *rows,
                                    unsigned hints);
/* Whether the codes tell their rows apart. `sample` may hold only some of `rows` rows. */
SSK_API ssk_concern ssk_review_sketches(const ssk_sketches *sample, uint64_t rows,
                                        uint64_t starved_rows);
/* Whether a search by this measure means anything. `queries` is NULL unless it will be reranked. */
SSK_API ssk_concern ssk_review_search(const ssk_sketches *base, const ssk_rows *queries,
                                      ssk_measure measure);
/* Whether unrelated rows will form pairs, for being empty or nearly so. */
SSK_API ssk_concern ssk_review_index(const ssk_index *index);
/* Whether a text that gave so many shingles of `unit` has too few spaces to be cut into words. */
SSK_API bool ssk_lacks_spaces(ssk_text text, uint64_t unit, size_t shingles);

/* Appends another library's MinHash signatures: `size` unsigned entries a row, of 4 or 8 bytes
 * each. A row whose entries ascend is a bottom-k sketch, and is sketched as a set. `concern` may be
 * NULL. */
SSK_API ssk_status ssk_append_signatures(ssk_context *context, ssk_sketches *sketches,
                                         const void *entries, size_t entry_bytes, size_t count,
                                         ssk_concern *concern);

/* ---- k-means ---- */

typedef struct {
    size_t struct_size;
    uint64_t clusters;
    uint64_t seed;
    uint64_t restarts;   /* the cheapest of this many runs is kept (10) */
    uint64_t iterations; /* the most in one run (100) */
} ssk_kmeans_options;
#define SSK_KMEANS_OPTIONS_INIT SSK_SIZED(ssk_kmeans_options)

/* k-means++ and Lloyd's iterations on dense rows, such as the codes of a projection. Clusters are
 * numbered in order of their first row. */
SSK_API ssk_status ssk_kmeans(ssk_context *context, const ssk_rows *points,
                              const ssk_kmeans_options *options, uint64_t *labels);
/* The sum of squared distances from each row to the mean of its cluster. */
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

/* Receives the pairs a < b in order, on the calling thread. False stops the call. */
typedef bool ssk_peak_visitor(void *user, const ssk_peak *peak);

/* A row's set is the bins in which that unit fired; `trains->dim` is the number of bins. */
SSK_API ssk_status ssk_xcorr(ssk_context *context, const ssk_rows *trains,
                             const ssk_xcorr_options *options, ssk_peak_visitor *visit, void *user);

/* ---- Sketch files (.ssk) ---- */

typedef struct ssk_writer ssk_writer;

/* Maps a file and verifies its checksums. Nothing can be appended to the result. */
SSK_API ssk_status ssk_open(ssk_context *context, const char *path, ssk_sketches **sketches);

/* The same for an open file, which the caller may then close. `name` is for messages. */
SSK_API ssk_status ssk_open_descriptor(ssk_context *context, int descriptor, const char *name,
                                       ssk_sketches **sketches);

/* A mapped file may be replaced, but using its sketches after a write into it can raise SIGBUS.
 * This says whether such a write has happened, at the cost of a system call. */
SSK_API ssk_status ssk_check_file(ssk_context *context, const ssk_sketches *sketches);

/* A sketch file's bytes in memory. `size` must be at least ssk_saved_bytes. */
SSK_API size_t ssk_saved_bytes(const ssk_sketches *sketches);
SSK_API ssk_status ssk_save(ssk_context *context, const ssk_sketches *sketches, void *bytes,
                            size_t size);
/* Copies them, from any alignment. The result can be appended to. */
SSK_API ssk_status ssk_load(ssk_context *context, const void *bytes, size_t size,
                            ssk_sketches **sketches);

/* Streams batches into one file, which replaces `path` in a single step on commit. */
SSK_API ssk_status ssk_writer_create(ssk_context *context, const char *path, ssk_writer **writer);
SSK_API ssk_status ssk_writer_append(ssk_context *context, ssk_writer *writer,
                                     const ssk_sketches *sketches);
SSK_API ssk_status ssk_writer_commit(ssk_context *context, ssk_writer *writer);
/* Without a commit, `path` stays as it was. */
SSK_API void ssk_writer_free(ssk_writer *writer);

#ifdef __cplusplus
}
#endif
#endif
