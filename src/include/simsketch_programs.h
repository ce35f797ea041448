/* What simsketch's own tool, harness and Python package need beyond simsketch.h, which includes
 * this. Few other programs do, but these functions are kept working just as those are. */
#ifndef SIMSKETCH_PROGRAMS_H
#define SIMSKETCH_PROGRAMS_H

#include "simsketch.h"

#ifdef __cplusplus
extern "C" {
#endif

/* ---- What a call ran on ---- */

/* Names the build of a family's kernels that the context runs, such as "avx512-vnni" for
 * "gaussian-int8". Returns NULL if there is no such family. */
SSK_API const char *ssk_family_variant(const ssk_context *context, const char *family);
/* Returns how many threads the last ssk_sketch, ssk_search, ssk_pack_signs or ssk_hamming asked
 * OpenMP for. A small job stays on one. */
SSK_API size_t ssk_threads_used(const ssk_context *context);

/* Returns how many of those threads did some of that call's work. They are counted only while a
 * progress callback is set. */
SSK_API size_t ssk_threads_that_worked(const ssk_context *context);

/* ---- Input and codes ---- */

/* Converts `count` values to floats. NaN and infinity stay what they are. */
SSK_API ssk_status ssk_widen(ssk_context *context, const void *values, ssk_type type, size_t count,
                             float *floats);

/* Says whether a code's entries are whole 32-bit words, rather than bits in planes. */
static inline bool ssk_has_word_entries(const ssk_options *options) {
    return options->bits == 32;
}

/* Records the names of the columns, in sketches that know their dim. Names are given back to back,
 * each ended by a zero byte. If they repeat, or are just 0, 1, 2 and so on, they count as none. */
SSK_API ssk_status ssk_name_columns(ssk_context *context, ssk_sketches *sketches, ssk_text names);
/* Returns those names. The length is 0 if there are none. */
SSK_API ssk_text ssk_column_names(const ssk_sketches *sketches);
/* Sets places[i] to the place among `given` of the wanted column i, or just to i if either side has
 * no names. Both sides have `count` columns. The case of ASCII letters is ignored if need be.
 * Returns SSK_INCOMPATIBLE if a name is missing, or if names repeat and one has moved. */
SSK_API ssk_status ssk_match_columns(ssk_context *context, ssk_text wanted, ssk_text given,
                                     size_t count, uint64_t *places);

/* ---- Searching data that does not fit in memory ---- */

/* Finds the measure that a name means for these sketches, whether or not they support it. NULL
 * means their default, and so does "jaccard" under weighted MinHash. */
SSK_API ssk_status ssk_find_measure(ssk_context *context, const ssk_sketches *sketches,
                                    const char *name, ssk_measure *measure);
/* Returns how many rows ssk_search should give to ssk_rescore, so that the `top` nearest are likely
 * to be among them. Returns 0 where ssk_rerank does better. */
SSK_API size_t ssk_shortlist(const ssk_sketches *base, ssk_measure measure, size_t top);
/* Returns SSK_INCOMPATIBLE if `rows`, which start at row number `first_row`, are not those that
 * were sketched. It looks at the rows that `used` marks, or at all if that is NULL. Each must have
 * its stored norm, and some are sketched again. A rounded copy passes, and so does a scaled one if
 * the measure is an angle or a cosine. `sketcher` may be NULL; one is then made if need be. */
SSK_API ssk_status ssk_check_sketched(ssk_context *context, const ssk_sketcher *sketcher,
                                      const ssk_sketches *sketches, const ssk_rows *rows,
                                      uint64_t first_row, const bool *used, ssk_measure measure);

/* A fetcher serves data that is too large to hold. It gives one row, as a batch of one. Several
 * threads call it at once, each with its own slots below 2 * ssk_threads. A row must stay valid
 * until its slot is asked for again. If the fetcher returns false, the call stops. */
typedef bool ssk_row_fetcher(void *user, size_t slot, uint64_t row, ssk_rows *fetched);
/* From now on, pairs and groups without `data` are verified on fetched rows. NULL undoes that. */
SSK_API void ssk_index_set_fetcher(ssk_index *index, ssk_row_fetcher *fetch, void *user);
/* Says whether the fetcher may be asked for this row. Most rows are candidates for no other. */
SSK_API bool ssk_index_needs_row(const ssk_index *index, uint64_t row);

/* Does what ssk_open does for an open file, which you may then close. `name` is used in messages.
 */
SSK_API ssk_status ssk_open_descriptor(ssk_context *context, int descriptor, const char *name,
                                       ssk_sketches **sketches);

/* A mapped file may be replaced, but using its sketches after a write into it can raise SIGBUS.
 * This says whether such a write has happened, at the cost of a system call. */
SSK_API ssk_status ssk_check_file(ssk_context *context, const ssk_sketches *sketches);

/* ---- Reviews, which raise concerns ---- */

typedef enum {
    SSK_FINDS_PAIRS = 1 << 0,     /* a threshold is about to be applied */
    SSK_SURELY_VECTORS = 1 << 1,  /* the user has said so */
    SSK_NAMED_AS_TOKENS = 1 << 2, /* as by a field called input_ids */
    SSK_SURELY_TEXT = 1 << 3,     /* the user has named its shingles */
} ssk_hint;

/* Checks whether the first rows look like what the method assumes. `hints` are ssk_hint flags. */
SSK_API ssk_concern ssk_review_rows(const ssk_options *options, const ssk_rows *rows,
                                    unsigned hints);
/* Checks whether a document is really something else, such as a sparse vector or a FASTA file. */
SSK_API ssk_concern ssk_review_document(ssk_text text, unsigned hints);
/* Checks whether rabitq finds the true neighbours in a sample of a collection of `rows` rows, and
 * if not, why. The sample should have 1000 rows or more, from all over the collection; fewer than
 * 200 are not judged. It costs a few times as much as sketching them. Other methods pass. */
SSK_API ssk_status ssk_review_recall(ssk_context *context, const ssk_sketcher *sketcher,
                                     const ssk_rows *sample, uint64_t rows, ssk_concern *concern);
/* Checks whether the method has the context's precision, and whether rounding would hide the
 * differences between the rows. `rows` may be NULL. */
SSK_API ssk_concern ssk_review_precision(const ssk_context *context, const char *method,
                                         const ssk_rows *rows);
/* Checks whether the codes tell their rows apart. `sample` may hold only some of `rows` rows. */
SSK_API ssk_concern ssk_review_sketches(const ssk_sketches *sample, uint64_t rows,
                                        uint64_t starved_rows);
/* Checks whether a search by this measure means anything. `queries` is NULL unless the search will
 * be reranked. */
SSK_API ssk_concern ssk_review_search(const ssk_sketches *base, const ssk_rows *queries,
                                      ssk_measure measure);
/* Checks whether unrelated rows will form pairs, because they are empty or nearly so. */
SSK_API ssk_concern ssk_review_index(const ssk_index *index);
/* Checks whether, among so many `pairs`, estimates of unrelated rows will reach the threshold by
 * chance. The finding names a threshold that they will not reach. */
SSK_API ssk_concern ssk_review_threshold(const ssk_sketches *sketches,
                                         const ssk_lsh_options *options, double pairs);
/* Says whether a text has too few spaces to be cut into words, as Chinese has. `shingles` is how
 * many it gave under `unit`. */
SSK_API bool ssk_lacks_spaces(ssk_text text, uint64_t unit, size_t shingles);

#ifdef __cplusplus
}
#endif
#endif
