/* Guessing a table's delimiter, and where its data starts. */
#include <inttypes.h>

#include "base/id_names.h"
#include "program/io/tables/table.h"

ssk_status next_sampled(reader *reader, record *record, size_t index) {
    for (uint64_t blank_lines = 0;;) {
        record->width = 0;
        if (is_beyond_sample(reader, index++))
            return SSK_OK;
        ssk_status status = next_record(&reader->text, record, &blank_lines);
        if (!reader->options.skip_bad || !spares_sample(reader, status))
            return status;
    }
}

ssk_status skip_records(reader *reader, record *record, size_t count, bool keep) {
    restart_text(reader, keep);
    for (size_t i = 0; i < count; i++)
        TRY(next_record(&reader->text, record, &reader->tallies[BLANK_LINES]));
    return SSK_OK;
}

size_t header_rows(const reader *reader) {
    const char *said = reader->options.header;
    uint64_t rows = said ? strcmp(said, "yes") == 0 : SIZE_MAX;
    return said && is_digit(*said) && !parse_index(span_of(said), &rows) ? SIZE_MAX : rows;
}

void digest_header(reader *reader, const record *record, bool has_header) {
    reader->header_digest = (uint8_t)record->delimiter +
                            (has_header ? ssk_token(record->line.text, record->line.length) : 0);
}

/* Shorter ones are as often words or names. */
static bool is_hex_code(span text) {
    bool prefixed = starts_with(text, "0x");
    return (prefixed || text.length >= 8) && is_in_base(after(text, prefixed ? 2 : 0), 16);
}

field_kind kind_of(field field) {
    if (field.may_be_hex && is_hex_code(field.text))
        return NUMBER_FIELD;
    if (parse_number(field.text, (number_style){'.', ','}, NULL) ||
        parse_number(field.text, (number_style){',', '.'}, NULL))
        return NUMBER_FIELD;
    return is_missing(field.text) ? MISSING_FIELD : TEXT_FIELD;
}

bool is_id_name(span name) {
    return names_an_id(name.text, name.length);
}

typedef struct {
    size_t width, numbers, texts;
    size_t unnamed;   /* as a header of two names or more, its empty ones at the end */
    size_t explained; /* bytes of the line outside its fields of text */
    bool comment, phrases, named_id;
    bool counts_columns;    /* 0, 1, 2, ...: the header that pandas writes for unnamed columns */
    bool even_steps;        /* its numbers rise evenly, as years or wavelengths in a header do */
    uint64_t first, second; /* the first two fields as integers, or 0 */
} shape;

static bool rises_evenly(const record *record) {
    uint64_t previous = 0, step = 0, value, count = 0;
    for (size_t i = kind_of(field_at(record, 0)) != NUMBER_FIELD; i < record->width; i++, count++) {
        if (!parse_index(field_at(record, i).text, &value) || (count && value <= previous) ||
            (count > 1 && value - previous != step))
            return false;
        step = value - previous;
        previous = value;
    }
    return count >= 3 || (count == 2 && step == 1 && previous > 1000);
}

static shape shape_of(const record *record) {
    shape shape = {.width = record->width,
                   .unnamed = record->width >= 2 ? record->dropped : 0,
                   .explained = record->line.length,
                   .comment = starts_with(trimmed(record->line), "#")};
    shape.named_id = record->delimiter != ' ' && is_id_name(field_at(record, 0).text);
    shape.counts_columns = record->width >= 3;
    shape.even_steps = rises_evenly(record);
    for (size_t i = 0; i < record->width; i++) {
        field field = field_at(record, i);
        field_kind kind = kind_of(field);
        shape.numbers += kind == NUMBER_FIELD;
        shape.texts += kind == TEXT_FIELD;
        if (kind == TEXT_FIELD) {
            shape.phrases |= contains(field.text, ' ');
            shape.explained -= field.text.length;
        }
        uint64_t value = 0;
        bool whole = parse_index(field.text, &value);
        if (i >= shape.named_id)
            shape.counts_columns &= whole && value == i - shape.named_id;
        if (i < 2 && whole)
            *(i ? &shape.second : &shape.first) = value;
    }
    return shape;
}

typedef struct {
    shape shapes[SAMPLE_RECORDS];
    size_t count;
    shape usual; /* the commonest shape among the records with numbers */
} sample;

static ssk_status take_sample(reader *reader, record *record, sample *sample) {
    text_rewind(&reader->text, true);
    for (sample->count = 0;; sample->count++) {
        TRY(next_sampled(reader, record, sample->count));
        if (!record->width)
            break;
        sample->shapes[sample->count] = shape_of(record);
    }
    sample->usual = (shape){0};
    for (size_t i = 0, most = 0; i < sample->count; i++) {
        const shape *candidate = &sample->shapes[i];
        size_t votes = 0;
        for (size_t j = 0; j < sample->count && candidate->numbers; j++)
            votes += sample->shapes[j].numbers && sample->shapes[j].width == candidate->width &&
                     sample->shapes[j].texts == candidate->texts;
        if (votes > most || (votes && votes == most && candidate->texts < sample->usual.texts)) {
            most = votes;
            sample->usual = *candidate;
        }
    }
    return SSK_OK;
}

static bool holds_numbers(const sample *sample) {
    size_t titles = 0, rows = 0, numbers = 0, texts = 0;
    for (const shape *shape = sample->shapes; shape < sample->shapes + sample->count; shape++) {
        if (!rows && shape->texts > shape->numbers) {
            titles += !shape->comment;
            continue;
        }
        rows++;
        numbers += shape->width - shape->texts;
        texts += shape->texts;
    }
    return rows && titles <= 2 + 2 * rows &&
           (numbers > texts || (numbers == texts && !sample->usual.phrases));
}

ssk_status named_delimiter(reader *reader, char *delimiter) {
    span name = span_of(reader->options.delimiter);
    if (equals(name, "tab") || equals(name, "\\t") || equals(name, "space"))
        *delimiter = equals(name, "space") ? ' ' : '\t';
    else if (name.length == 1 && name.text[0] != '"')
        *delimiter = name.text[0];
    else
        return FAIL(reader->context, SSK_INVALID_ARGUMENT,
                    "--delimiter takes one character, tab or space");
    return SSK_OK;
}

/* The right delimiter explains most of the rows as numbers. Of equals, one that splits the
 * rows beats one that does not, and then the earlier wins. */
ssk_status guess_delimiter(reader *reader, record *record, bool *is_table) {
    *is_table = true;
    if (reader->options.delimiter)
        return named_delimiter(reader, &record->delimiter);
    bool decimal_comma = reader->options.decimal && strcmp(reader->options.decimal, "comma") == 0;
    size_t most = 0;
    char best = 0;
    for (const char *candidate = decimal_comma ? "\t;| " : ",\t;| "; *candidate; candidate++) {
        sample sample;
        record->delimiter = *candidate;
        TRY(take_sample(reader, record, &sample));
        size_t score = sample.usual.width >= 2;
        for (const shape *shape = sample.shapes; shape < sample.shapes + sample.count; shape++)
            if (shape->numbers && shape->width == sample.usual.width)
                score += 2 * shape->explained;
        if (score > most || best == 0) {
            most = score;
            best = *candidate;
            *is_table = holds_numbers(&sample);
        }
    }
    record->delimiter = best;
    return SSK_OK;
}

static bool is_data(const shape *shape, const sample *sample) {
    if (shape->texts == 0)
        return true;
    bool more_text = shape->texts > sample->usual.texts;
    if (shape->numbers == 0 || (shape->comment && shape->width != sample->usual.width))
        return false;
    /* A row with one stray word stays data, to be refused rather than skipped. */
    return !more_text || shape->texts < shape->numbers + (shape->width == sample->usual.width);
}

static size_t count_titles(const sample *sample) {
    size_t count = 0;
    while (count < sample->count) {
        const shape *shape = &sample->shapes[count];
        bool above_header =
            count + 1 < sample->count && shape->texts &&
            (shape->width != sample->usual.width || shape->texts > sample->usual.texts) &&
            shape[1].texts && !shape[1].numbers;
        if (is_data(shape, sample) && !above_header)
            break;
        count++;
    }
    return count;
}

/* Whether the first row of numbers names the columns. */
static ssk_status judge_numeric_header(reader *reader, table_state *table, const sample *sample) {
    const shape *first = &sample->shapes[table->preamble];
    const char *said = reader->options.header;
    bool is_header =
        said ? !table->has_header : first->named_id && (first->counts_columns || first->texts);
    if (!said && !is_header && !table->has_header && first->counts_columns) {
        TRY(skip_records(reader, table->record, table->preamble + 1, true));
        return BAD_INPUT(reader, "0, 1, 2, ... could be a header, as pandas writes it, or a row; "
                                 "pass --header yes or --header no");
    }
    bool stands_out =
        first->even_steps && table->preamble + 1 < sample->count && !first[1].even_steps;
    if (!said && !is_header && !table->has_header && stands_out)
        describe(reader, true, "first row",
                 "read as data, though it could be a header (see --header)");
    if (is_header && (said || !table->has_header)) {
        table->preamble++;
        table->has_header = true;
    }
    return SSK_OK;
}

ssk_status find_preamble(reader *reader, table_state *table) {
    const char *said = reader->options.header;
    sample sample = {0};
    TRY(take_sample(reader, table->record, &sample));
    if (said && is_digit(*said)) {
        table->preamble = min_size(header_rows(reader), sample.count);
        table->has_header = table->preamble > 0;
    } else if (sample.count && header_rows(reader) != 0) {
        const shape *first = sample.shapes;
        if (sample.count > 1 && first->width == 2 && first->first && first->second >= 2 &&
            first[1].width == first->second + 1 && sample.usual.texts) {
            table->preamble = 1;
            table->promised_rows = first->first;
            reader->states_its_rows = true;
        } else {
            table->preamble = count_titles(&sample);
            const shape *above = first + max_size(table->preamble, 1) - 1;
            table->has_header = table->preamble && !above->comment &&
                                above->width + max_size(above->unnamed, 1) >= sample.usual.width;
            if (table->preamble < sample.count)
                TRY(judge_numeric_header(reader, table, &sample));
        }
    }
    reader->ended =
        reader->options.may_be_empty && sample.count <= 1 && table->preamble == sample.count;
    if (table->preamble == sample.count)
        return FAIL(reader->context, SSK_INVALID_DATA,
                    "%s: there is no row of numbers; for documents, name their column with "
                    "--field, or pass --format lines; for hex, pass --as packed-bits",
                    reader->source.name);
    TRY(skip_records(reader, table->record, table->preamble, true));
    digest_header(reader, table->record, table->has_header);
    if (table->preamble)
        describe(reader, true, "header", "skipped up to line %" PRIu64 ", '%.*s'",
                 reader->text.line, SHOWN(table->record->line));
    table->width = sample.shapes[table->preamble].width;
    return SSK_OK;
}
