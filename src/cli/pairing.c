#include "cli/pairing.h"

const flag measure_flags[] = {
    {"measure", "M",
     "jaccard (for documents and sets), cosine (for numbers), agreement (for packed bits), "
     "weighted-jaccard or containment"},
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

void begin_pairing(const arguments *arguments, input *input, const ssk_sketches *model,
                   pairing *begun) {
    *begun = (pairing){.input = input};
    sketch_input(arguments, model, begun);
    const sketching *made = &begun->made;
    if (flag_text(arguments, "radius") && !is_exact(made->sketches))
        begun->plain = as_plain_bits(made->sketches);
    const ssk_sketches *indexed = begun->plain ? begun->plain : made->sketches;
    begun->data = made->sketcher && !input->keeps_codes && !begun->plain ? &input->rows : NULL;
    ssk_lsh_options options = lsh_options(arguments, indexed);
    if (!begun->data && !begun->corpus.input && !is_exact(indexed))
        tell("%s no rows to verify against, so the similarities are estimates",
             made->sketcher ? "signatures have" : "a sketch file has");
    if (!begun->data && !begun->corpus.input)
        raise_concern(input->name,
                      ssk_review_search(indexed, NULL, named_measure(arguments, indexed)));
    must(ssk_index_create(context, indexed, &options, &begun->index));
    raise_concern(input->name, ssk_review_index(begun->index));
    if (begun->corpus.input)
        attach_corpus(&begun->corpus, begun->index);
}

uint64_t *find_groups(const pairing *pairing, pool *pool) {
    uint64_t *first = take(pool, ssk_count(pairing->made.sketches), sizeof *first);
    must_verify(&pairing->corpus,
                ssk_index_groups(context, pairing->index, pairing->data, first, NULL));
    return first;
}

void end_pairing(pairing *pairing) {
    must(ssk_check_file(context, pairing->made.sketches));
    ssk_index_free(pairing->index);
    ssk_sketches_free(pairing->plain);
    end_sketching(&pairing->made);
    close_corpus(&pairing->corpus);
}
