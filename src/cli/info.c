#include "base/rows.h"
#include "cli/cli.h"
#include "program/csv.h"

static const flag flags[] = {
    {"dim", "D", "the number of columns or bits, where the file does not state it"},
    {0},
};

static void print_text(const char *property, const char *value) {
    printf("%s,", property);
    write_csv_text(stdout, value);
    putchar('\n');
}

static void print_if_set(const char *property, uint64_t value) {
    if (value)
        printf("%s,%" PRIu64 "\n", property, value);
}

static void print_sketches(const ssk_sketches *sketches) {
    const ssk_options *options = ssk_sketches_options(sketches);
    printf("rows,%zu\nmethod,%s\nsize,%" PRIu64 "\nseed,%" PRIu64 "\n", ssk_count(sketches),
           options->method, options->size, options->seed);
    print_if_set("columns", options->dim);
    print_if_set("nonzeros", options->nonzeros);
    print_if_set("bits", options->bits);
    print_if_set("winners", options->winners);
    static const char *const units[] = {"", "word", "char", "sets", "packed-bits", "minhash"};
    const char *unit = units[options->shingle_unit % SSK_NORMALIZED];
    if (options->shingle_width)
        printf("shingles,%s:%" PRIu64 "\n", unit, options->shingle_width);
    else if (*unit)
        print_text("read as", unit);
    if (options->shingle_unit & SSK_NORMALIZED)
        print_text("normalized", "by Unicode 14");
    if (options->shingle_unit & SSK_COUNTED)
        print_text("counts", "yes");
    if (ssk_column_names(sketches).length)
        print_text("first column", ssk_column_names(sketches).bytes);
    printf("code bytes,%zu\nids,%s\n", ssk_code_bytes(sketches),
           ssk_id(sketches, 0) ? "yes" : "no");
    print_if_set("starved rows", ssk_starved_rows(sketches));
    fputs("measures,", stdout);
    fputs(ssk_measure_name(ssk_default_measure(sketches)), stdout);
    for (ssk_measure measure = 0; ssk_measure_name(measure); measure++)
        if (ssk_supports(sketches, measure) && measure != ssk_default_measure(sketches))
            printf(" %s", ssk_measure_name(measure));
    putchar('\n');
}

typedef struct {
    uint64_t nonzeros, columns;
    double sum;
} row_totals;

static row_totals read_through(input *input) {
    row_totals totals = {0};
    while (next_batch(input, 4096)) {
        totals.columns = max_size(totals.columns, columns_in_use(&input->rows));
        for (size_t i = 0; !input->keeps_codes && i < entry_count(&input->rows); i++) {
            float value = input->rows.values ? input->rows.values[i] : 1;
            totals.nonzeros += value != 0;
            totals.sum += value;
        }
    }
    return totals;
}

static int run(const arguments *arguments) {
    choose_machine(arguments);
    read_options reading = input_options(arguments);
    input input;
    open_inputs(arguments->operands, arguments->operand_count, &reading, &input);
    input.keeps_codes = input.reader->form == AS_HASHES;
    row_totals totals = input.reader->sketches ? (row_totals){0} : read_through(&input);
    reader *reader = input.reader;
    puts("property,value");
    for (reading_fact *fact = reader->facts; fact < reader->facts + reader->fact_count; fact++) {
        print_text(fact->property, fact->value);
        fact->notable = false;
    }
    if (reader->sketches)
        print_sketches(reader->sketches);
    else if (reader->form == AS_HASHES)
        printf("rows,%" PRIu64 "\nhashes,%" PRIu64 "\n", input.rows_read, reader->dim);
    else if (reads_sets(reader))
        printf("rows,%" PRIu64 "\nelements,%" PRIu64 "\n", input.rows_read, totals.nonzeros);
    else
        printf("rows,%" PRIu64 "\ncolumns,%zu\nnonzeros,%" PRIu64 "\nsum,%.15g\n", input.rows_read,
               max_size(totals.columns, reader->dim), totals.nonzeros, totals.sum);
    close_input(&input);
    return 0;
}

const command info_command = {
    "info",
    "FILE...",
    "Show how a file is read, or what a sketch file holds.",
    "info table.csv",
    1,
    SIZE_MAX,
    {input_flags, flags, MACHINE_FLAGS},
    run,
};
