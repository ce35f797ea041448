#include "cli/cli.h"
#include "program/io/text/number.h"

static const flag flags[] = {{"measure", "M", "what to estimate (the first that `info` lists)"},
                             {0}};

static size_t find_row(const char *path, const ssk_sketches *sketches, const char *id) {
    uint64_t found = SIZE_MAX;
    if (!ssk_id(sketches, 0)) {
        if (!parse_index(span_of(id), &found) || found >= ssk_count(sketches))
            die("%s: there is no row '%s'; its %zu rows are numbered from 0", path, id,
                ssk_count(sketches));
        return found;
    }
    for (size_t row = 0; row < ssk_count(sketches); row++) {
        if (strcmp(ssk_id(sketches, row), id) != 0)
            continue;
        if (found != SIZE_MAX)
            die("%s: rows %" PRIu64 " and %zu both have the id '%s'", path, found, row, id);
        found = row;
    }
    if (found == SIZE_MAX)
        die("%s: no row has the id '%s'; the first one's is '%s'", path, id, ssk_id(sketches, 0));
    return found;
}

static int run(const arguments *arguments) {
    choose_machine(arguments);
    const char *path = arguments->operands[0];
    ssk_sketches *sketches = open_sketches(path);
    ssk_measure measure = chosen_measure(arguments, sketches);
    size_t a = find_row(path, sketches, arguments->operands[1]);
    size_t b = find_row(path, sketches, arguments->operands[2]);
    double estimate;
    must(ssk_estimate(context, sketches, a, sketches, b, measure, &estimate));
    review_whole(path, sketches);
    puts("a,b,estimate");
    print_id(stdout, sketches, a, 0);
    putchar(',');
    print_id(stdout, sketches, b, 0);
    printf(",%.9g\n", estimate);
    ssk_sketches_free(sketches);
    return 0;
}

const command estimate_command = {
    "estimate",
    "X.ssk A B",
    "Estimate the similarity or distance of two rows, given by id.",
    "estimate vectors.ssk 0 1 --measure angle",
    3,
    3,
    {flags, MACHINE_FLAGS},
    run,
};
