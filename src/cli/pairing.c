#include "cli/pairing.h"

const flag pairing_flags[] = {
    {"measure", "M",
     "jaccard (for documents and sets), cosine (for numbers), agreement (for packed bits), "
     "weighted-jaccard or containment"},
    {"greedy", NULL, "go in order, and put a row in a group only if it matches the group's first"},
    {0},
};

/* The method `bits` keeps all that its measures need. */
static bool is_exact(const ssk_sketches *sketches) {
    return method_has(ssk_sketches_options(sketches)->method, SSK_SIZE_IS_DIM);
}

/* Counts have no place in a corpus's file, and containment needs every set at once. */
static bool may_leave_memory(const arguments *arguments, const input *input) {
    const char *measure = flag_text(arguments, "measure");
    return !flag_text(arguments, "radius") && !input->options.counts &&
           !(measure && strcmp(measure, "containment") == 0);
}

static void sketch_input(const arguments *arguments, const ssk_sketches *model, pairing *pairing) {
    input *input = pairing->input;
    uint64_t size;
    const char *method = lsh_method(arguments, input->reader, &size);
    ssk_options options =
        model ? *ssk_sketches_options(model) : method_options(arguments, method, size);
    if (may_leave_memory(arguments, input) && is_large_corpus(input))
        pairing->made.sketches = sketch_corpus(input, options, &pairing->corpus);
    else
        pairing->made = sketch_whole(arguments, input, options, true);
}

void begin_pairing(const arguments *arguments, input *input, const earlier_corpora *earlier,
                   pairing *begun) {
    *begun = (pairing){.input = input};
    sketch_input(arguments, earlier->sketches[0], begun);
    const sketching *made = &begun->made;
    for (size_t i = 0; i < earlier->count; i++)
        must_for(earlier->paths[i],
                 ssk_check_compatible(context, earlier->sketches[i], made->sketches));
    if (flag_text(arguments, "radius") && !is_exact(made->sketches))
        begun->plain = as_plain_bits(made->sketches);
    const ssk_sketches *indexed = begun->plain ? begun->plain : made->sketches;
    begun->data = made->sketcher && !input->keeps_codes && !begun->plain ? &input->rows : NULL;
    bool has_rows = begun->data || begun->corpus.input;
    ssk_lsh_options options = lsh_options(arguments, indexed, !has_rows || earlier->count);
    ssk_measure measure = named_measure(arguments, indexed);
    if (!has_rows && !is_exact(indexed))
        tell("%s no rows to verify against, so the similarities are estimates",
             made->sketcher ? "signatures have" : "a sketch file has");
    if (!has_rows)
        raise_concern(input->name, ssk_review_search(indexed, NULL, measure));
    begun->counts_bits = is_exact(indexed);
    double rows = (double)ssk_count(indexed);
    begun->chance_matches = ssk_review_threshold(
        indexed, &options, rows * ((double)earlier->rows + (has_rows ? 0 : (rows - 1) / 2)));
    must(ssk_index_create(context, indexed, &options, &begun->index));
    bool tells_empty_rows_apart = input->options.keeps_extents && reads_sets(input->reader);
    if (measure == SSK_AGREEMENT || !tells_empty_rows_apart)
        raise_concern(input->name, ssk_review_index(begun->index));
    if (begun->corpus.input)
        attach_corpus(&begun->corpus, begun->index);
}

/* NULL if no row has one. */
static const uint64_t *digests_of(const input *input, pool *pool) {
    const text_extent *extents = input->extents.data;
    size_t count = input->extents.size / sizeof *extents;
    uint64_t *digests = NULL;
    for (size_t row = 0; row < count; row++)
        if (extents[row].digest) {
            digests = digests ? digests : take(pool, count, sizeof *digests);
            digests[row] = extents[row].digest;
        }
    return digests;
}

const ssk_member *find_members(const arguments *arguments, const pairing *pairing,
                               const earlier_corpora *earlier, pool *pool) {
    ssk_sketches *plain[MAX_LIST] = {0};
    for (size_t i = 0; pairing->plain && i < earlier->count; i++)
        plain[i] = as_plain_bits(earlier->sketches[i]);
    ssk_group_options options = SSK_GROUP_OPTIONS_INIT;
    options.greedy = flag_text(arguments, "greedy") != NULL;
    options.digests = digests_of(pairing->input, pool);
    options.earlier = (const ssk_sketches *const *)(pairing->plain ? plain : earlier->sketches);
    options.earlier_count = earlier->count;
    ssk_member *members = take(pool, ssk_count(pairing->made.sketches), sizeof *members);
    ssk_concern concern;
    must_verify(&pairing->corpus, ssk_index_members(context, pairing->index, pairing->data,
                                                    &options, members, &concern));
    raise_concern(pairing->input->name, concern);
    for (size_t i = 0; i < earlier->count; i++)
        ssk_sketches_free(plain[i]);
    return members;
}

void end_pairing(pairing *pairing) {
    must(ssk_check_file(context, pairing->made.sketches));
    ssk_index_free(pairing->index);
    ssk_sketches_free(pairing->plain);
    end_sketching(&pairing->made);
    close_corpus(&pairing->corpus);
}
