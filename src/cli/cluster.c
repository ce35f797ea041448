#include "cli/cli.h"

static const flag flags[] = {
    {"clusters", "N", "how many to form"},
    {"restarts", "N", "runs to keep the best of (10)"},
    {"iterations", "N", "the most in one run (100)"},
    {0},
};

enum { DEFAULT_SIZE = 256 };

static int run(const arguments *arguments) {
    choose_machine(arguments);
    required_flag(arguments, "clusters");
    ssk_kmeans_options options = SSK_KMEANS_OPTIONS_INIT;
    options.clusters = flag_count(arguments, "clusters", 1, 0);
    options.seed = flag_count(arguments, "seed", 0, 0);
    options.restarts = flag_count(arguments, "restarts", 1, 0);
    options.iterations = flag_count(arguments, "iterations", 1, 0);
    read_options reading = input_options(arguments);
    input input;
    open_inputs(arguments->operands, arguments->operand_count, &reading, &input);
    sketching made =
        sketch_whole(arguments, &input, method_options(arguments, "gaussian", DEFAULT_SIZE), false);
    const ssk_options *projection = ssk_sketches_options(made.sketches);
    if (ssk_codes_type(made.sketches) != SSK_FLOATS)
        die_of_usage("k-means needs a linear projection such as gaussian, not %s",
                     projection->method);

    size_t count = ssk_count(made.sketches);
    ssk_rows points = ssk_dense_rows(ssk_codes(made.sketches), count, projection->size);
    bool already_short = made.sketcher && !input.rows.offsets && input.rows.dim <= DEFAULT_SIZE &&
                         !flag_text(arguments, "method") && !flag_text(arguments, "size");
    if (already_short)
        points = input.rows;
    pool pool = {0};
    uint64_t *labels = take(&pool, count, sizeof *labels);
    double cost;
    must_for(input.name, ssk_kmeans(context, &points, &options, labels));
    must(ssk_kmeans_cost(context, made.sketcher ? &input.rows : &points, labels, &cost));
    tell("clustered in %" PRIu64 " %s dimensions; the cost on the %s rows is %.9g", points.dim,
         already_short ? "original" : projection->method, made.sketcher ? "original" : "projected",
         cost);
    puts("id,cluster");
    for (size_t row = 0; row < count; row++) {
        print_id(stdout, made.sketches, row, 0);
        printf(",%" PRIu64 "\n", labels[row]);
    }
    ssk_release(&pool);
    end_sketching(&made);
    close_input(&input);
    return 0;
}

const command cluster_command = {
    "cluster",
    "FILE... --clusters N",
    "Run k-means on projected rows (256 gaussian dimensions by default).",
    "cluster vectors.npy --clusters 10",
    1,
    SIZE_MAX,
    {flags, method_flags, input_flags, sketching_flags},
    run,
};
