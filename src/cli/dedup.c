#include "cli/copying.h"
#include "cli/removed.h"

static const flag flags[] = {
    {"out", "FILE", "the records that are kept; compressed if it ends in .gz or .zst"},
    {"against", "OLD.ssk...",
     "also drop what this file holds; it settles the method, and may repeat"},
    {"removed", "FILE.csv", "list each dropped record, what it matched, and how closely"},
    {0},
};

static void open_corpora(const arguments *arguments, earlier_corpora *earlier) {
    *earlier = (earlier_corpora){0};
    for (const char *path; (path = flag_text_at(arguments, "against", earlier->count));) {
        earlier->paths[earlier->count] = path;
        earlier->sketches[earlier->count] = open_sketches(path);
        earlier->rows += ssk_count(earlier->sketches[earlier->count++]);
    }
}

static void close_corpora(const earlier_corpora *earlier) {
    for (size_t i = 0; i < earlier->count; i++) {
        must(ssk_check_file(context, earlier->sketches[i]));
        ssk_sketches_free(earlier->sketches[i]);
    }
}

static void check_file(const reader *reader) {
    check_copyable(reader);
    if (reader->has_wordy_ids && !reader->options.form)
        die("%s: a column of text would become the ids, and records would be dropped for their "
            "numbers alone; name it with --field to compare the text, or with --id-column if it "
            "does hold ids",
            reader->source.name);
}

static void refuse_chance_matches(const pairing *pairing, const char *name) {
    ssk_concern concern = pairing->chance_matches;
    if (concern.verdict && !pairing->counts_bits)
        concern.verdict = SSK_MEANINGLESS;
    raise_concern(name, concern);
}

/* `removed` may be NULL. */
static const bool *choose_records(const arguments *arguments, input *input,
                                  const earlier_corpora *earlier, FILE *removed, pool *pool) {
    pairing pairing;
    begin_pairing(arguments, input, earlier, &pairing);
    refuse_chance_matches(&pairing, earlier->count ? earlier->paths[0] : input->name);
    const ssk_member *members = find_members(arguments, &pairing, earlier, pool);
    size_t count = ssk_count(pairing.made.sketches), kept_count = 0, known = 0;
    bool *kept = take(pool, count, sizeof *kept);
    for (size_t row = 0; row < count; row++) {
        kept_count += kept[row] = members[row].first == row;
        known += members[row].first >= count;
    }
    if (removed)
        list_removed(removed, pairing.made.sketches, earlier, members);
    tell("kept %zu of %zu records, and dropped %zu for repeating another", kept_count, count,
         count - kept_count - known);
    if (earlier->count)
        tell("dropped %zu more that the earlier corpus holds, going by the sketches", known);
    end_pairing(&pairing);
    return kept;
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
    const char *removed = flag_text(arguments, "removed");
    if (strcmp(required_flag(arguments, "out"), "-") == 0 || (removed && strcmp(removed, "-") == 0))
        die_of_usage("the output appears whole or not at all, so it must be a file");
    if (removed && (ends_with(span_of(removed), ".gz") || ends_with(span_of(removed), ".zst")))
        die_of_usage("--removed writes plain CSV, so its name cannot be '%s'", removed);
}

static void protect_inputs(const file_list *files, const earlier_corpora *earlier,
                           const char *output_path) {
    for (size_t i = 0; i < files->count; i++)
        protect_input(file_at(files, i)->path, output_path);
    for (size_t i = 0; i < earlier->count; i++)
        protect_input(earlier->paths[i], output_path);
}

static int run(const arguments *arguments) {
    choose_machine(arguments);
    check_flags(arguments);
    const char *path = flag_text(arguments, "out"), *list_path = flag_text(arguments, "removed");
    earlier_corpora earlier;
    open_corpora(arguments, &earlier);
    read_options reading =
        earlier.count ? reading_for(arguments, earlier.sketches[0]) : input_options(arguments);
    reading.may_be_empty = reading.keeps_extents = true;
    reading.check_file = check_file;
    file_list files;
    list_files(arguments->operands, arguments->operand_count, reading.format, &files);
    protect_inputs(&files, &earlier, path);
    if (list_path)
        protect_inputs(&files, &earlier, list_path);
    make_rereadable(&files);
    sink out;
    atomic_file removed = {0};
    must_io(sink_open(&io, path, &out));
    if (list_path)
        open_removed(list_path, out.file.path, &removed);
    input input;
    pool pool = {0};
    open_files(&files, &reading, &input);
    if (!input.reader)
        tell("%s: there are no records", input.name);
    const bool *kept =
        input.reader ? choose_records(arguments, &input, &earlier, removed.stream, &pool) : NULL;
    copy_records(&input, kept, &out);
    close_input(&input);
    close_corpora(&earlier);
    /* No record is dropped unless its evidence has been stored. */
    if (list_path)
        must_io(ssk_atomic_commit(&io.message, &removed));
    must_io(sink_commit(&out));
    sink_close(&out);
    ssk_release(&pool);
    free_files(&files);
    return 0;
}

const command dedup_command = {
    "dedup",
    "FILE... --threshold T -o OUT",
    "Copy the first record of each group of near-duplicates, and every other record.",
    "dedup today.jsonl --threshold 0.8 --against corpus.ssk -o new.jsonl",
    1,
    SIZE_MAX,
    {flags, lsh_flags, pairing_flags, method_flags, input_flags, sketching_flags},
    run,
};
