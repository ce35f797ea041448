#include "cli/pairing.h"

static const flag flags[] = {
    {"groups", NULL, "print id,group for each row that has a near-duplicate, instead of pairs"},
    {0},
};

typedef struct {
    const ssk_sketches *sketches;
    bool with_distance;
    uint64_t pairs;
} printer;

static bool print_pair(void *user, const ssk_hit *hit) {
    printer *printer = user;
    print_id(stdout, printer->sketches, hit->query, 0);
    putchar(',');
    print_id(stdout, printer->sketches, hit->row, 0);
    printf(printer->with_distance ? ",%.9g,%.0f\n" : ",%.9g\n", hit->value, hit->distance);
    printer->pairs++;
    if (ferror(stdout))
        finish_output();
    return true;
}

static const earlier_corpora no_corpora;

/* A group is named by the id of its first row. */
static void print_groups(const arguments *arguments, const pairing *pairing) {
    const ssk_sketches *sketches = pairing->made.sketches;
    size_t count = ssk_count(sketches), groups = 0, members = 0;
    pool pool = {0};
    const ssk_member *found = find_members(arguments, pairing, &no_corpora, &pool);
    bool *has_others = take(&pool, count, sizeof *has_others);
    for (size_t row = 0; row < count; row++)
        has_others[found[row].first] |= found[row].first != row;
    puts("id,group");
    for (size_t row = 0; row < count; row++) {
        if (!has_others[found[row].first])
            continue;
        print_id(stdout, sketches, row, 0);
        putchar(',');
        print_id(stdout, sketches, found[row].first, 0);
        putchar('\n');
        members++;
        groups += found[row].first == row;
    }
    tell("%zu of %zu rows are in %zu groups", members, count, groups);
    ssk_release(&pool);
}

static void print_pairs(const pairing *pairing, bool with_distance) {
    printer printer = {pairing->made.sketches, with_distance, 0};
    uint64_t candidates;
    puts(with_distance ? "a,b,similarity,distance" : "a,b,similarity");
    must_verify(&pairing->corpus, ssk_index_pairs(context, pairing->index, pairing->data,
                                                  print_pair, &printer, &candidates));
    tell("%" PRIu64 " pairs from %" PRIu64 " candidates", printer.pairs, candidates);
}

static int run(const arguments *arguments) {
    choose_machine(arguments);
    if (!has_threshold(arguments))
        required_flag(arguments, "threshold");
    if (flag_text(arguments, "greedy") && !flag_text(arguments, "groups"))
        die_of_usage("--greedy goes with --groups");
    read_options reading = input_options(arguments);
    reading.keeps_extents = flag_text(arguments, "groups");
    input input;
    open_inputs(arguments->operands, arguments->operand_count, &reading, &input);
    pairing pairing;
    begin_pairing(arguments, &input, &no_corpora, &pairing);
    if (!pairing.counts_bits)
        raise_concern(input.name, pairing.chance_matches);
    if (flag_text(arguments, "groups"))
        print_groups(arguments, &pairing);
    else
        print_pairs(&pairing, flag_text(arguments, "radius"));
    end_pairing(&pairing);
    close_input(&input);
    return 0;
}

const command pairs_command = {
    "pairs",
    "FILE... --threshold T | --radius BITS",
    "Find the pairs of rows that are at least this similar.",
    "pairs documents.txt --threshold 0.8",
    1,
    SIZE_MAX,
    {lsh_flags, pairing_flags, flags, method_flags, input_flags, sketching_flags},
    run,
};
