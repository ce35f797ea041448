#include "cli/copying.h"
#include "cli/pairing.h"

static const flag flags[] = {
    {"out", "FILE", "the records that are kept; compressed if it ends in .gz or .zst"},
    {"against", "OLD.ssk...",
     "also drop what this file holds; it settles the method, and may repeat"},
    {0},
};

typedef struct {
    const uint64_t *first; /* row of each row's group */
    bool *kept;
    size_t known_groups;
} verdicts;

static bool drop_group(void *user, const ssk_hit *hit) {
    verdicts *verdicts = user;
    bool *kept = &verdicts->kept[verdicts->first[hit->row]];
    verdicts->known_groups += *kept;
    *kept = false;
    return true;
}

/* The earlier corpus is the queries, so that it needs no index, however large it is. */
static void drop_known(const pairing *pairing, const char *path, verdicts *verdicts) {
    ssk_sketches *old = open_sketches(path);
    must_for(path, ssk_check_compatible(context, old, pairing->made.sketches));
    ssk_sketches *plain = pairing->plain ? as_plain_bits(old) : NULL;
    must_for(path, ssk_index_query(context, pairing->index, NULL, plain ? plain : old, NULL,
                                   drop_group, verdicts, NULL));
    must(ssk_check_file(context, old));
    ssk_sketches_free(plain);
    ssk_sketches_free(old);
}

static const bool *choose_records(const arguments *arguments, input *input,
                                  const ssk_sketches *model, pool *pool) {
    pairing pairing;
    begin_pairing(arguments, input, model, &pairing);
    size_t count = ssk_count(pairing.made.sketches), groups = 0;
    verdicts verdicts = {find_groups(&pairing, pool), take(pool, count, sizeof(bool)), 0};
    for (size_t row = 0; row < count; row++)
        groups += verdicts.kept[row] = verdicts.first[row] == row;
    for (size_t i = 0; flag_text_at(arguments, "against", i); i++)
        drop_known(&pairing, flag_text_at(arguments, "against", i), &verdicts);
    tell("kept %zu of %zu records, and dropped %zu for repeating another",
         groups - verdicts.known_groups, count, count - groups);
    if (model)
        tell("dropped %zu more that the earlier corpus holds, going by the sketches",
             verdicts.known_groups);
    end_pairing(&pairing);
    return verdicts.kept;
}

static void check_flags(const arguments *arguments) {
    const char *measure = flag_text(arguments, "measure");
    if (!has_threshold(arguments))
        required_flag(arguments, "threshold");
    if (measure && strcmp(measure, "containment") == 0)
        die_of_usage("under containment the first record could be a mere piece of those that go; "
                     "`simsketch pairs` lists such pairs");
    if (flag_text(arguments, "against"))
        refuse_method_flags(arguments, "against");
    if (strcmp(required_flag(arguments, "out"), "-") == 0)
        die_of_usage("the output appears whole or not at all, so it must be a file");
}

static int run(const arguments *arguments) {
    choose_machine(arguments);
    check_flags(arguments);
    const char *path = flag_text(arguments, "out"), *against = flag_text(arguments, "against");
    ssk_sketches *model = against ? open_sketches(against) : NULL;
    read_options reading = model ? reading_for(arguments, model) : input_options(arguments);
    reading.may_be_empty = reading.keeps_extents = true;
    reading.check_file = check_copyable;
    file_list files;
    list_files(arguments->operands, arguments->operand_count, reading.format, &files);
    for (size_t i = 0; i < files.count; i++)
        protect_input(file_at(&files, i)->path, path);
    for (size_t i = 0; flag_text_at(arguments, "against", i); i++)
        protect_input(flag_text_at(arguments, "against", i), path);
    make_rereadable(&files);
    sink out;
    must_io(sink_open(&io, path, &out));
    input input;
    pool pool = {0};
    open_files(&files, &reading, &input);
    if (!input.reader)
        tell("%s: there are no records", input.name);
    copy_records(&input, input.reader ? choose_records(arguments, &input, model, &pool) : NULL,
                 &out);
    must_io(sink_commit(&out));
    sink_close(&out);
    ssk_release(&pool);
    close_input(&input);
    free_files(&files);
    ssk_sketches_free(model);
    return 0;
}

const command dedup_command = {
    "dedup",
    "FILE... --threshold T -o OUT",
    "Copy the first record of each group of near-duplicates, and every other record.",
    "dedup today.jsonl --threshold 0.8 --against corpus.ssk -o new.jsonl",
    1,
    SIZE_MAX,
    {flags, lsh_flags, measure_flags, method_flags, input_flags, sketching_flags},
    run,
};
