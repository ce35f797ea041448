#include <sys/stat.h>

#include "cli/cli.h"
#include "program/csv.h"

enum { BATCH_ROWS_PER_THREAD = 1536, MAX_BATCH_CODE_BYTES = 64 << 20 };

const flag machine_flags[] = {
    {"isa", "ISA", "such as avx2, or avx512,hadamard=avx2 (SIMSKETCH_ISA, or the best one)"},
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
    must(ssk_set_threads(context, flag_count(arguments, "threads", 1, 0)));
}

ssk_options method_options(const arguments *arguments, const char *method, uint64_t size) {
    const char *named = flag_text(arguments, "method");
    ssk_options options =
        options_for(named ? named : method, flag_count(arguments, "size", 1, size),
                    flag_count(arguments, "seed", 0, 0));
    uint64_t traits;
    if (ssk_method_traits(context, options.method, &traits) != SSK_OK)
        die_of_usage("unknown method '%s'; `simsketch --help` lists them", options.method);
    if (traits & (SSK_SIZE_IS_DIM | SSK_TAKES_CENTRE) || input_options(arguments).form == AS_HASHES)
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

read_options reading_for(const arguments *arguments, const ssk_options *options) {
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
    bool gives_codes =
        reading.form == AS_HASHES || (reading.form == AS_BITS && unit != SSK_GIVEN_BITS);
    if (reading.form && unit && reading.form != forms[unit] && (!gives_codes || forms[unit]))
        die_of_usage("--as differs from what the sketches were made with; leave it out");
    reading.form = reading.form ? reading.form : forms[unit];
    reading.dim = gives_codes || reading.form == AS_HASHES ? options->size : options->dim;
    if (options->shingle_width && !gives_codes) {
        reading.shingle_unit = (ssk_shingle_unit)unit;
        reading.shingle_width = options->shingle_width;
        reading.normalize = normalized;
    }
    return reading;
}

static void warn_unless_binary(const input *input) {
    for (size_t i = 0; input->rows.values && i < entry_count(&input->rows); i++)
        if (input->rows.values[i] != 0 && input->rows.values[i] != 1) {
            tell("warning: %s: bits counts any value but 0 as 1, such as %g; for packed bits, pass "
                 "--as packed-bits",
                 input->name, input->rows.values[i]);
            return;
        }
}

static void sketch_rows(const input *input, const sketching *sketching) {
    if (input->first_row == 0 &&
        method_has(ssk_sketches_options(sketching->sketches)->method, SSK_SIZE_IS_DIM))
        warn_unless_binary(input);
    ssk_status status = ssk_sketch(context, sketching->sketcher, &input->rows, sketching->sketches);
    if (status && input->first_row)
        die("%s: counting from row %" PRIu64 ": %s", input->name, input->first_row,
            ssk_message(context));
    must_for(input->name, status);
}

void sketch_batch(const input *input, const sketching *sketching) {
    if (input->keeps_codes)
        append_given_codes(input, sketching->sketches);
    else
        sketch_rows(input, sketching);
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

sketching sketch_whole(const arguments *arguments, input *input, const char *method, uint64_t size,
                       bool finds_pairs) {
    sketching made = {NULL, input->reader->sketches};
    if (made.sketches) {
        for (const flag *flag = method_flags; flag->name; flag++)
            if (flag_text(arguments, flag->name) && strcmp(flag->name, "seed") != 0)
                die_of_usage("--%s cannot change a sketch file", flag->name);
        if (flag_text(arguments, "as") || flag_text(arguments, "normalize"))
            die_of_usage("--as and --normalize cannot change a sketch file");
        input->reader->sketches = NULL;
    } else {
        ssk_options options = method_options(arguments, method, size);
        if (reads_codes(input->reader))
            fit_options(&options, input);
        read_all(input);
        if (needs_dim(&options) && !reads_sets(input->reader))
            options.dim = input->rows.dim = columns_in_use(&input->rows);
        fit_options(&options, input);
        check_meaning(input, options.method, finds_pairs);
        made = begin_sketching(&options, &input->rows);
        sketch_batch(input, &made);
    }
    warn_of_weak_signs(made.sketches);
    return made;
}

ssk_measure chosen_measure(const arguments *arguments, const ssk_sketches *sketches) {
    const char *name = flag_text(arguments, "measure");
    if (!name || (strcmp(name, "jaccard") == 0 && ssk_supports(sketches, SSK_WEIGHTED_JACCARD)))
        return ssk_default_measure(sketches);
    for (ssk_measure measure = 0; ssk_measure_name(measure); measure++)
        if (strcmp(ssk_measure_name(measure), name) == 0) {
            /* A search for nothing only checks, and its message lists the measures. */
            if (ssk_search(context, sketches, sketches, measure, 0, NULL))
                must(SSK_INVALID_ARGUMENT);
            return measure;
        }
    die_of_usage("unknown measure '%s'; `simsketch --help` lists them", name);
}

void print_id(const ssk_sketches *sketches, size_t row, uint64_t first_row) {
    if (ssk_id(sketches, row))
        write_csv_text(stdout, ssk_id(sketches, row));
    else
        printf("%" PRIu64, first_row + row);
}

void protect_input(const char *input_path, const char *output_path) {
    struct stat in, out;
    if (stat(input_path, &in) == 0 && stat(output_path, &out) == 0 && in.st_dev == out.st_dev &&
        in.st_ino == out.st_ino)
        die_of_usage("%s: the output would replace the input", output_path);
}
