#include "cli/cli.h"

enum { CURVE_STEPS = 20 };

static const flag flags[] = {
    {"measure", "M", "jaccard, weighted-jaccard, cosine or agreement (jaccard)"},
    {"count", "N", "rows in the collection, for the expected candidates (1e6)"},
    {"background", "S", "the similarity of unrelated rows (0.1; 0.5 for agreement)"},
    {0},
};

static int run(const arguments *arguments) {
    choose_machine(arguments);
    uint64_t size;
    const char *method = lsh_method(arguments, NULL, &size);
    ssk_options options = method_options(arguments, method, size);
    /* No rows are sketched, so any dim will do. */
    options.dim = flag_count(arguments, "dim", 1, options.size ? options.size : size);
    ssk_sketches *blank;
    must(ssk_sketches_from_options(context, &options, &blank));
    ssk_lsh_options bands = lsh_options(arguments, blank, false);

    double count = (double)flag_count(arguments, "count", 1, 1000000);
    double background =
        flag_real(arguments, "background", ssk_default_measure(blank) == SSK_AGREEMENT ? 0.5 : 0.1);
    double chance = ssk_lsh_chance(blank, &bands, background);
    tell(
        "among %.0f rows of similarity %g, expect %.3g candidates a query, and %.3g over all pairs",
        count, background, chance * count, chance * count * (count - 1) / 2);
    puts("bands,rows,entries,similarity,probability,expected_candidates");
    for (int step = 0; step <= CURVE_STEPS; step++) {
        double similarity = (double)step / (double)CURVE_STEPS;
        chance = ssk_lsh_chance(blank, &bands, similarity);
        printf("%" PRIu64 ",%" PRIu64 ",%" PRIu64 ",%g,%.6g,%.6g\n", bands.tables, bands.rows,
               bands.tables * bands.rows, similarity, chance, chance * count);
    }
    ssk_sketches_free(blank);
    return 0;
}

const command tune_command = {
    "tune",
    "--threshold T",
    "Choose LSH bands and rows for a threshold, and print the S-curve.",
    "tune --threshold 0.8 --recall 0.95",
    0,
    0,
    {lsh_flags, flags, method_flags, MACHINE_FLAGS},
    run,
};
