// Finds near-duplicate documents with MinHash and LSH, from C++.
#include <simsketch.h>

#include <cstdio>
#include <cstdlib>
#include <string>
#include <vector>

namespace {

void check(ssk_context *context, ssk_status status) {
    if (status != SSK_OK) {
        std::fprintf(stderr, "%s\n", ssk_message(context));
        std::exit(1);
    }
}

bool print_pair(void *, const ssk_hit *hit) {
    std::printf("documents %zu and %zu: Jaccard %.2f\n", size_t(hit->query), size_t(hit->row),
                hit->value);
    return true;
}

} // namespace

int main() {
    const std::vector<std::string> documents = {"the quick brown fox jumps over the lazy dog",
                                                "pack my box with five dozen liquor jugs",
                                                "the quick brown fox jumped over the lazy dog"};
    ssk_context *context = ssk_context_create();
    if (!context)
        return 1;

    std::vector<uint64_t> offsets = {0}, elements;
    for (const std::string &text : documents) {
        size_t count;
        elements.resize(offsets.back() + text.size());
        check(context, ssk_shingle(context, text.data(), text.size(), SSK_CHARACTERS, 4,
                                   &elements[offsets.back()], &count));
        offsets.push_back(offsets.back() + count);
    }
    ssk_rows sets = ssk_set_rows(offsets.data(), elements.data(), documents.size());

    ssk_options options = SSK_OPTIONS_INIT;
    options.method = "minhash";
    options.size = 128;
    ssk_lsh_options bands = SSK_LSH_OPTIONS_INIT;
    bands.threshold = 0.6;
    ssk_sketcher *sketcher;
    ssk_sketches *sketches;
    ssk_index *index;
    check(context, ssk_sketcher_create(context, &options, &sketcher));
    check(context, ssk_sketches_create(context, sketcher, &sketches));
    check(context, ssk_sketch(context, sketcher, &sets, sketches));
    check(context, ssk_index_create(context, sketches, &bands, &index));
    check(context, ssk_index_pairs(context, index, &sets, print_pair, nullptr, nullptr));

    ssk_index_free(index);
    ssk_sketches_free(sketches);
    ssk_sketcher_free(sketcher);
    ssk_context_free(context);
}
