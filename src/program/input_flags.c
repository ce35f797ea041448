/* The flags that say how to read a file. */
#include "program/input.h"
#include "program/io/format.h"

const flag input_flags[] = {
    {"as", "FORM", "what a row means: vectors, sets, packed-bits or minhash"},
    {"format", "F", "the input's format, if it is detected wrongly"},
    {"encoding", "E", "of text without a byte-order mark (UTF-8, or else Windows-1252)"},
    {"delimiter", "C", "one character, tab or space"},
    {"quote", "double|none",
     "with none, a quote in a table is a character like any other (double)"},
    {"decimal", "MARK", "point or comma"},
    {"header", "yes|no|N", "whether the first row names the columns, or how many rows do"},
    {"ignore-names", NULL, "take columns by their places, and record no names in a sketch file"},
    {"id-column", "COLUMN", "a number from 1, a name, last or none"},
    {"skip-columns", "LIST", "columns to leave out, such as labels"},
    {"index-base", "0|1", "the first index in a LIBSVM file (1)"},
    {"field", "NAME",
     "what holds the rows: a JSON field or a path such as doc.text, a column's name or number, or "
     "an array or tensor (text)"},
    {"id-field", "NAME", "the one beside it that holds the id, or none (id)"},
    {"shingle", "UNIT:N", "read documents, as shingles such as char:5 (word:3)"},
    {"normalize", NULL, "fold the case and Unicode forms of text, and make punctuation spaces"},
    {"counts", NULL, "weigh each shingle or element by how often it occurs"},
    {"skip-bad", NULL, "skip and count the records that cannot be used"},
    {"keep-blank", NULL, "a blank line is an empty document or sparse row"},
    {0},
};

static void parse_shingle(const char *text, read_options *options) {
    span unit, width;
    split_at(span_of(text), ':', &unit, &width);
    bool words = is_one_of(unit, (const char *const[]){"word", "words", NULL});
    if (!(words || is_one_of(unit, (const char *const[]){"char", "chars", NULL})) ||
        !parse_index(width, &options->shingle_width) || options->shingle_width - 1 >= 1024)
        die_of_usage("--shingle takes word:N or char:N with N from 1 to 1024, not '%s'", text);
    options->shingle_unit = words ? SSK_WORDS : SSK_CHARACTERS;
}

static row_form named_form(const arguments *arguments) {
    static const char *const names[] = {"vectors", "sets", "packed-bits", "minhash", NULL};
    const char *name = flag_choice(arguments, "as", names);
    for (size_t i = 0; name; i++)
        if (name == names[i])
            return (row_form)(AS_VECTORS + i);
    return AS_GUESSED;
}

static const char *named_header(const arguments *arguments) {
    const char *said = flag_text(arguments, "header");
    uint64_t rows;
    if (said && strcmp(said, "yes") != 0 && strcmp(said, "no") != 0 &&
        !(is_digit(*said) && parse_index(span_of(said), &rows) && rows < SAMPLE_RECORDS))
        die_of_usage("--header takes yes, no, or a number of rows below %d, not '%s'",
                     SAMPLE_RECORDS, said);
    return said;
}

read_options input_options(const arguments *arguments) {
    const char *base = flag_choice(arguments, "index-base", (const char *const[]){"0", "1", NULL});
    const char *quote =
        flag_choice(arguments, "quote", (const char *const[]){"double", "none", NULL});
    read_options options = {
        .format = flag_text(arguments, "format"),
        .encoding = flag_text(arguments, "encoding"),
        .delimiter = flag_text(arguments, "delimiter"),
        .decimal = flag_choice(arguments, "decimal", (const char *const[]){"point", "comma", NULL}),
        .header = named_header(arguments),
        .id_column = flag_text(arguments, "id-column"),
        .skip_columns = flag_text(arguments, "skip-columns"),
        .field = flag_text(arguments, "field"),
        .id_field = flag_text(arguments, "id-field"),
        .zero_based = base && *base == '0',
        .keep_blank = flag_text(arguments, "keep-blank"),
        .normalize = flag_text(arguments, "normalize"),
        .counts = flag_text(arguments, "counts"),
        .ignores_names = flag_text(arguments, "ignore-names"),
        .ignores_quotes = quote && *quote == 'n',
        .skip_bad = flag_text(arguments, "skip-bad"),
        .form = named_form(arguments),
        .dim = flag_count(arguments, "dim", 1, 0),
    };
    if (flag_text(arguments, "shingle"))
        parse_shingle(flag_text(arguments, "shingle"), &options);
    if (options.form && (options.shingle_unit || options.normalize))
        die_of_usage("--shingle and --normalize are for documents, and so do not go with --as");
    return options;
}
