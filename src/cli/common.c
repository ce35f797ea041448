#include <unistd.h>

#include "cli/cli.h"
#include "program/csv.h"

enum { BATCH_ROWS_PER_THREAD = 1536, MAX_BATCH_CODE_BYTES = 64 << 20 };

const flag sketching_flags[] = {
    {"precision", "P",
     "int8 rounds the input of gaussian, rademacher and srp, for speed (float32)"},
    {"isa", "ISA",
     "such as avx2, avx512-no-vnni or avx512,hadamard=avx2 (SIMSKETCH_ISA, or the best)"},
    {"threads", "N", "(as many as OMP_NUM_THREADS, the affinity mask and the cgroup allow)"},
    {0},
};

const flag method_flags[] = {
    {"method", "M", "the sketching method"},
    {"size", "K", "outputs, bits, hashes or samples in a sketch (rabitq: about the columns)"},
    {"seed", "S", "(0)"},
    {"nonzeros", "L", "countsketch and cssrp: entries in a column (1)"},
    {"bits", "B", "MinHash: 1, 2, 3, 4, 8, 16 or 32 an entry (32); rabitq: 1 to 8 a value (1)"},
    {"winners", "W", "flyhash: cells that become 1 (5% of the size)"},
    {"dim", "D", "the number of columns or bits, where the file does not state it"},
    {0},
};

void choose_machine(const arguments *arguments) {
    must(ssk_set_isa(context, flag_text(arguments, "isa")));
    must(ssk_set_precision(context, flag_text(arguments, "precision")));
    must(ssk_set_threads(context, flag_count(arguments, "threads", 1, 0)));
}

static void check_precision(const char *method) {
    ssk_concern concern = ssk_review_precision(context, method, NULL);
    if (concern.verdict)
        die_of_usage("%s", concern.finding);
}

bool input_gives_size(const arguments *arguments, const char *method) {
    return method_has(method, SSK_SIZE_IS_DIM | SSK_TAKES_CENTRE) ||
           input_options(arguments).form == AS_HASHES;
}

ssk_options method_options(const arguments *arguments, const char *method, uint64_t size) {
    const char *named = flag_text(arguments, "method");
    ssk_options options =
        options_for(named ? named : method, flag_count(arguments, "size", 1, size),
                    flag_count(arguments, "seed", 0, 0));
    uint64_t traits;
    if (ssk_method_traits(context, options.method, &traits) != SSK_OK)
        die_of_usage("unknown method '%s'; `simsketch --help` lists them", options.method);
    check_precision(options.method);
    if (input_gives_size(arguments, options.method))
        options.size = flag_count(arguments, "size", 1, 0);
    options.nonzeros = flag_count(arguments, "nonzeros", 1, 0);
    options.bits = flag_count(arguments, "bits", 1, 0);
    options.winners = flag_count(arguments, "winners", 1, 0);
    return options;
}

static bool needs_dim(const ssk_options *options) {
    return method_has(options->method, SSK_NEEDS_DIM) ||
           (method_has(options->method, SSK_SIZE_IS_DIM) && !options->size);
}

static void fit_to_signatures(ssk_options *options, const input *input) {
    if (!method_has(options->method, SSK_TAKES_BITS))
        die_of_usage("--as minhash goes with a MinHash method, not %s", options->method);
    if (options->size && options->size != input->reader->dim)
        die_of_usage("%s: the signatures have %" PRIu64 " hashes, so leave --size out", input->name,
                     input->reader->dim);
    options->size = input->reader->dim;
    options->dim = 0;
}

void fit_options(ssk_options *options, input *input) {
    const reader *reader = input->reader;
    options->dim = max_size(options->dim, reader->dim);
    options->shingle_unit = recorded_unit(reader);
    options->shingle_width = reader->options.shingle_width;
    input->keeps_codes = reader->form == AS_HASHES ||
                         (reader->form == AS_BITS && method_has(options->method, SSK_SIZE_IS_DIM));
    if (reader->form == AS_HASHES)
        fit_to_signatures(options, input);
    if (needs_dim(options) && !options->dim)
        die_of_usage(
            "%s: %s needs a fixed number of columns; %s", input->name, options->method,
            reads_sets(reader)
                ? "documents and sets suit minhash or srp-hadamard, and hex needs --as packed-bits"
                : "pass --dim (`simsketch info` shows how many are in use)");
}

void refuse_method_flags(const arguments *arguments, const char *settling_flag) {
    for (const flag *flag = method_flags; flag->name; flag++)
        if (flag_text(arguments, flag->name))
            die_of_usage("--%s already settles --%s", settling_flag, flag->name);
}

read_options reading_for(const arguments *arguments, const ssk_sketches *sketches) {
    const ssk_options *options = ssk_sketches_options(sketches);
    check_precision(options->method);
    static const row_form forms[] = {
        [SSK_GIVEN_SETS] = AS_SETS, [SSK_GIVEN_BITS] = AS_BITS, [SSK_GIVEN_HASHES] = AS_HASHES};
    read_options reading = input_options(arguments);
    uint64_t unit = options->shingle_unit % SSK_NORMALIZED;
    bool normalized = options->shingle_unit & SSK_NORMALIZED;
    if (reading.shingle_unit &&
        (reading.shingle_unit != unit || reading.shingle_width != options->shingle_width))
        die_of_usage("--shingle differs from what the sketches were made with; leave it out");
    if (reading.normalize && !normalized)
        die_of_usage("the sketches were made without --normalize; leave it out");
    if (reading.counts && !(options->shingle_unit & SSK_COUNTED))
        die_of_usage("the sketches were made without --counts; leave it out");
    bool gives_codes =
        reading.form == AS_HASHES || (reading.form == AS_BITS && unit != SSK_GIVEN_BITS);
    if (reading.form && unit && reading.form != forms[unit] && (!gives_codes || forms[unit]))
        die_of_usage("--as differs from what the sketches were made with; leave it out");
    reading.form = reading.form ? reading.form : forms[unit];
    reading.dim = gives_codes || reading.form == AS_HASHES ? options->size : options->dim;
    reading.counts = options->shingle_unit & SSK_COUNTED && !gives_codes;
    reading.earlier_id = ssk_count(sketches) ? ssk_id(sketches, ssk_count(sketches) - 1) : NULL;
    if (!reading.ignores_names)
        reading.columns = ssk_column_names(sketches);
    if (options->shingle_width && !gives_codes) {
        reading.shingle_unit = (ssk_shingle_unit)unit;
        reading.shingle_width = options->shingle_width;
        reading.normalize = normalized;
    }
    return reading;
}

sketching begin_sketching_input(const ssk_options *options, const input *input) {
    sketching made = begin_sketching(options, &input->rows);
    must(ssk_name_columns(context, made.sketches,
                          (ssk_text){input->column_names.data, input->column_names.size}));
    /* pandas numbers the columns that have no names. */
    if (input->column_names.size && !ssk_column_names(made.sketches).length &&
        strcmp(input->column_names.data, "0") != 0)
        tell("%s: columns: taken by their places, since their names repeat or are missing",
             input->name);
    return made;
}

void must_for_batch(const input *input, ssk_status status) {
    if (status && input->first_row)
        die("%s: counting from row %" PRIu64 ": %s", input->name, input->first_row,
            ssk_message(context));
    must_for(input->name, status);
}

void sketch_batch(const input *input, const sketching *sketching) {
    if (input->keeps_codes)
        append_given_codes(input, sketching->sketches);
    else
        must_for_batch(input,
                       ssk_sketch(context, sketching->sketcher, &input->rows, sketching->sketches));
    /* The review needs two rows, and very long ones may come one at a time. */
    if (input->first_row < 2)
        raise_concern(input->name, ssk_review_precision(
                                       context, ssk_sketches_options(sketching->sketches)->method,
                                       &input->rows));
    for (size_t row = 0; row < input->rows.count && batch_id(&input->batch, row); row++)
        must(ssk_append_ids(context, sketching->sketches,
                            &(const char *){batch_id(&input->batch, row)}, 1));
}

size_t batch_rows_for(const ssk_sketches *sketches) {
    return min_size(BATCH_ROWS_PER_THREAD * ssk_threads(context),
                    divide_up(MAX_BATCH_CODE_BYTES, ssk_code_bytes(sketches)));
}

ssk_sketches *open_sketches(const char *path) {
    input file;
    open_input(path, &(read_options){.format = "ssk"}, &file);
    ssk_sketches *sketches = file.reader->sketches;
    file.reader->sketches = NULL;
    close_input(&file);
    return sketches;
}

sketching sketch_whole(const arguments *arguments, input *input, ssk_options options,
                       bool finds_pairs) {
    sketching made = {NULL, input->reader->sketches};
    if (made.sketches) {
        for (const flag *flag = method_flags; flag->name; flag++)
            if (flag_text(arguments, flag->name) && strcmp(flag->name, "seed") != 0)
                die_of_usage("--%s cannot change a sketch file", flag->name);
        if (flag_text(arguments, "as") || flag_text(arguments, "normalize") ||
            flag_text(arguments, "counts"))
            die_of_usage("--as, --counts and --normalize cannot change a sketch file");
        input->reader->sketches = NULL;
    } else {
        if (reads_codes(input->reader))
            fit_options(&options, input);
        read_all(input);
        if (needs_dim(&options) && !reads_sets(input->reader))
            options.dim = input->rows.dim = columns_in_use(&input->rows);
        fit_options(&options, input);
        check_meaning(input, &options, finds_pairs);
        made = begin_sketching_input(&options, input);
        sketch_batch(input, &made);
    }
    review_whole(input->name, made.sketches);
    return made;
}

ssk_measure named_measure(const arguments *arguments, const ssk_sketches *sketches) {
    ssk_measure measure;
    must(ssk_find_measure(context, sketches, flag_text(arguments, "measure"), &measure));
    return measure;
}

ssk_measure chosen_measure(const arguments *arguments, const ssk_sketches *sketches) {
    ssk_measure measure = named_measure(arguments, sketches);
    /* A search for nothing only checks, and its message lists the measures. */
    if (ssk_search(context, sketches, sketches, measure, 0, NULL))
        must(SSK_INVALID_ARGUMENT);
    return measure;
}

void print_id(FILE *stream, const ssk_sketches *sketches, size_t row, uint64_t first_row) {
    if (ssk_id(sketches, row))
        write_csv_text(stream, ssk_id(sketches, row));
    else
        fprintf(stream, "%" PRIu64, first_row + row);
}

bool is_same_path(const char *input_path, const char *output_path) {
    struct stat in, out;
    bool exists =
        (strcmp(input_path, "-") == 0 ? fstat(STDIN_FILENO, &in) : stat(input_path, &in)) == 0;
    return exists && stat(output_path, &out) == 0 && is_same_file(stamp_of(&in), stamp_of(&out));
}

void protect_input(const char *input_path, const char *output_path) {
    if (is_same_path(input_path, output_path))
        die_of_usage("%s: the output would replace the input", output_path);
}
