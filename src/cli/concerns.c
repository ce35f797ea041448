/* The library's reviews, with the flags that would help. */
#include "cli/cli.h"

/* Rows of each batch that stay for the review. Later batches give fewer. */
enum { SAMPLED_IN_BATCH = 64, BATCHES_SAMPLED_ALIKE = 16 };

static const char *const remedies[] = {
    [SSK_NO_REMEDY] = "",
    [SSK_COMPARE_VALUES] =
        "; compare such values with --measure cosine, or --measure weighted-jaccard",
    [SSK_READ_AS_SETS] = "; if the numbers are themselves the elements, pass --as sets",
    [SSK_READ_AS_PACKED_BITS] = "; if they are packed bits, pass --as packed-bits",
    [SSK_READ_AS_HASHES] =
        ("; if they are hashes, pass --as minhash for signatures, --as packed-bits for bits, or "
         "--as sets"),
    [SSK_READ_ANOTHER_WAY] = ("; if the numbers are themselves the elements, pass --as sets; for "
                              "packed bits --as packed-bits, and for signatures --as minhash"),
    [SSK_READ_AS_FLAGS] = "; save rows of 0 and 1 as bool",
    [SSK_GIVE_ROW_BITS] = "; say so with --dim, or save bytes as uint8",
    [SSK_GIVE_ENTRY_BITS] = ("; if they are b-bit MinHash, pass --bits, and compare them only with "
                             "signatures of that width"),
    [SSK_COUNT_REPEATS] = "; to weigh each by its count, pass --counts",
    [SSK_GIVE_ROWS] = "; give the rows themselves, as to --rerank",
    [SSK_USE_JACCARD] = "; for fingerprints, pass --measure jaccard",
    [SSK_AVOID_ROUNDING] = "; leave --precision out, or subtract the mean row first",
    [SSK_GROUP_GREEDILY] = "; with --greedy, each row must match the first of its group",
    [SSK_REFIT_CENTRE] = "; sketch all the rows again in one run, without --like",
    [SSK_SPLIT_CLUSTERS] =
        "; search with --rerank, use more --bits, or sketch each cluster into a file of its own",
    [SSK_READ_AS_HALF_FLOATS] = "; if they are, save them as floats",
    [SSK_CENTRE_ROWS] = "; search such data with --method rabitq, which centres it",
};

void raise_concern(const char *name, ssk_concern concern) {
    if (concern.verdict == SSK_MEANINGLESS)
        die("%s: %s%s%s", name, concern.finding, remedies[concern.remedy],
            concern.remedy ? " (--as vectors takes the rows as they are)" : "");
    if (concern.verdict)
        tell("warning: %s: %s%s", name, concern.finding, remedies[concern.remedy]);
}

void review_whole(const char *name, const ssk_sketches *sketches) {
    raise_concern(name,
                  ssk_review_sketches(sketches, ssk_count(sketches), ssk_starved_rows(sketches)));
}

void sample_batch(stream_sample *sample, const sketching *sketching) {
    size_t count = ssk_count(sketching->sketches);
    size_t wanted = divide_up(SAMPLED_IN_BATCH, 1 + sample->batches++ / BATCHES_SAMPLED_ALIKE);
    if (!sample->sketches)
        must(ssk_sketches_create(context, sketching->sketcher, &sample->sketches));
    sample->rows += count;
    sample->starved_rows += ssk_starved_rows(sketching->sketches);
    if (ssk_codes_type(sample->sketches) != SSK_BITS)
        return;
    for (size_t row = 0; row < count; row += divide_up(count, wanted)) {
        ssk_sketches *one = slice_of(sketching->sketches, row, 1);
        must(ssk_append_sketches(context, sample->sketches, one));
        ssk_sketches_free(one);
    }
}

void review_sample(const char *name, stream_sample *sample) {
    raise_concern(name, ssk_review_sketches(sample->sketches, sample->rows, sample->starved_rows));
    ssk_sketches_free(sample->sketches);
}
