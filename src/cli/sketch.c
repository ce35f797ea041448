#include "base/centre.h"
#include "cli/recall_sample.h"

/* The same on every machine, because `mle` takes its reference from the first batch. */
enum { FIRST_BATCH_ROWS = 256 };
/* Making a Gaussian matrix costs as much as applying it to about 20 rows. */
enum { PANEL_SHARING_ROWS = 120 };

static const flag flags[] = {
    {"out", "FILE", "a .ssk file, or a .npy file of the codes alone"},
    {"like", "X.ssk", "take the method and all its options from a sketch file"},
    {"epsilon", "E", "with --points, instead of --size: the Johnson-Lindenstrauss size"},
    {"points", "N", "how many rows must keep their squared distances within 1 +- E"},
    {0},
};

static ssk_options options_from_flags(const arguments *arguments) {
    row_form form = input_options(arguments).form;
    const char *method = flag_text(arguments, "method");
    if (!method && form != AS_BITS && form != AS_HASHES)
        die_of_usage("--method is required; try rabitq for neighbours, hadamard for a projection, "
                     "or minhash for texts and sets");
    if (!method)
        method = form == AS_BITS ? "bits" : "minhash";
    uint64_t size = 0;
    if (flag_text(arguments, "epsilon") || flag_text(arguments, "points")) {
        size =
            ssk_jl_size(flag_count(arguments, "points", 2, 0), flag_real(arguments, "epsilon", 0));
        if (!size || flag_text(arguments, "size"))
            die_of_usage("instead of --size, give --points and an --epsilon between 0 and 1");
        tell("the Johnson-Lindenstrauss size is %" PRIu64, size);
    }
    ssk_options options = method_options(arguments, method, size);
    if (!size && !input_gives_size(arguments, options.method))
        required_flag(arguments, "size");
    return options;
}

/* Codes must be asked for before they are read. Other files get their own errors first. */
static bool read_first_batch(ssk_options *options, input *input) {
    if (reads_codes(input->reader))
        fit_options(options, input);
    bool has_rows = next_batch(input, FIRST_BATCH_ROWS);
    fit_options(options, input);
    return has_rows;
}

/* It makes the next pass insist on as many columns. */
static void sum_rows(const file_list *files, read_options *reading, ssk_options options,
                     centre_sums *centre, pool *pool) {
    input input;
    (centre->sums ? open_files_again : open_files)(files, reading, &input);
    input.notes.are_silent = true;
    bool more = read_first_batch(&options, &input);
    check_options(&options);
    if (!centre->sums)
        *centre =
            (centre_sums){.dim = options.dim, .sums = take(pool, options.dim, sizeof(double))};
    for (; more; more = next_batch(&input, FIRST_BATCH_ROWS))
        ssk_add_to_centre(centre, &input.rows);
    close_input(&input);
    reading->dim = options.dim;
}

/* From a pass over the whole input, since the first rows may all be of one class. */
static float *find_centre(const file_list *files, read_options *reading, ssk_options options,
                          pool *pool) {
    centre_sums sums = {0};
    sum_rows(files, reading, options, &sums, pool);
    ssk_concern concern = ssk_leave_out_wild_rows(&sums);
    raise_concern(files->name, concern);
    if (concern.verdict)
        sum_rows(files, reading, options, &sums, pool);
    float *centre = take(pool, sums.dim, sizeof *centre);
    write_mean(sums.sums, sums.dim, sums.rows, centre);
    return centre;
}

static void sketch_input(input *input, ssk_options options, const char *like, bool is_size_derived,
                         const char *out) {
    if (like && reads_codes(input->reader) && recorded_unit(input->reader) != options.shingle_unit)
        die_of_usage("%s was made from rows, so ready-made codes cannot join it", like);
    read_first_batch(&options, input);
    if (is_size_derived && options.dim && options.size > options.dim)
        tell("warning: that is more than the %" PRIu64
             " columns of %s; a larger --epsilon needs fewer",
             options.dim, input->name);
    if (!like)
        check_meaning(input, &options, false);
    sketching sketching = begin_sketching_input(&options, input);
    if (method_has(options.method, SSK_GAINS_FROM_BATCHES))
        input->fewest_rows = PANEL_SHARING_ROWS;
    recall_sample sample = {0};
    write_sketches(input, &sketching, out,
                   method_has(options.method, SSK_TAKES_CENTRE) ? sample_rows : NULL, &sample);
    review_recall(input->name, sketching.sketcher, &sample);
    end_sketching(&sketching);
}

/* A shard without rows, such as an empty day's, merges like any other. */
static void write_no_rows(const ssk_sketches *model, const char *out) {
    ssk_sketches *none = slice_of(model, 0, 0);
    ssk_writer *writer;
    must(ssk_writer_create(context, out, &writer));
    must(ssk_writer_append(context, writer, none));
    must(ssk_writer_commit(context, writer));
    ssk_writer_free(writer);
    ssk_sketches_free(none);
}

static int run(const arguments *arguments) {
    choose_machine(arguments);
    const char *out = required_flag(arguments, "out"), *like = flag_text(arguments, "like");
    if (!ends_with(span_of(out), ".ssk") && !ends_with(span_of(out), ".npy"))
        die_of_usage("the output's name must end in .ssk or .npy, unlike '%s'", out);
    if (like)
        refuse_method_flags(arguments, "like");

    ssk_sketches *model = like ? open_sketches(like) : NULL;
    ssk_options options = model ? *ssk_sketches_options(model) : options_from_flags(arguments);
    read_options reading = model ? reading_for(arguments, model) : input_options(arguments);
    reading.may_be_empty = model && ends_with(span_of(out), ".ssk");
    file_list files;
    list_files(arguments->operands, arguments->operand_count, reading.format, &files);
    for (size_t i = 0; i < files.count; i++)
        protect_input(file_at(&files, i)->path, out);
    pool pool = {0};
    if (!model && method_has(options.method, SSK_TAKES_CENTRE)) {
        make_rereadable(&files);
        options.reference = find_centre(&files, &reading, options, &pool);
    }
    reading.keeps_type = !method_has(options.method, SSK_NEEDS_REFERENCE);
    input input;
    (!model && options.reference ? open_files_again : open_files)(&files, &reading, &input);
    if (input.reader)
        sketch_input(&input, options, like, flag_text(arguments, "epsilon"), out);
    else
        write_no_rows(model, out);
    close_input(&input);
    free_files(&files);
    ssk_release(&pool);
    ssk_sketches_free(model);
    return 0;
}

const command sketch_command = {
    "sketch",
    "FILE... --method M --size K -o OUT.ssk|OUT.npy",
    "Sketch each row of some files or folders, or of standard input if FILE is -.",
    "sketch vectors.npy --method srp-hadamard --size 1024 -o vectors.ssk",
    1,
    SIZE_MAX,
    {method_flags, flags, input_flags, sketching_flags},
    run,
};
