#include "results/timings.h"

#include <inttypes.h>

#include "program/csv.h"
#include "program/io/tables/table.h"
#include "results/folder.h"

#define NUMBER(name) \
    { #name, offsetof(timing, name), 0 }
#define TEXT(name) \
    { #name, offsetof(timing, name), sizeof(((timing *)0)->name) }

/* The first REQUIRED_COLUMNS are the interface; new ones go at the end. */
enum { REQUIRED_COLUMNS = 10 };
static const struct {
    const char *name;
    size_t offset, text_bytes;
} columns[] = {
    TEXT(kernel),         TEXT(isa),           NUMBER(threads),    NUMBER(dim),
    NUMBER(size),         NUMBER(batch),       TEXT(status),       NUMBER(median_s),
    NUMBER(mad_s),        NUMBER(repetitions), NUMBER(min_s),      NUMBER(q1_s),
    NUMBER(q3_s),         NUMBER(max_s),       NUMBER(noisy),      NUMBER(rate),
    TEXT(unit),           TEXT(limit),         NUMBER(limit_rate), NUMBER(extra_bytes),
    TEXT(suite),          NUMBER(setup_s),     NUMBER(angle_rmse), TEXT(note),
    NUMBER(low_s),        NUMBER(high_s),      TEXT(cores),        TEXT(timed),
    NUMBER(kept),         NUMBER(samples),     NUMBER(discarded),  NUMBER(team),
    NUMBER(clock_hz),     NUMBER(per_cycle),   NUMBER(whole_s),    NUMBER(setup_low_s),
    NUMBER(setup_high_s), TEXT(cpu_kinds),
};

static void *column_in(timing *row, size_t column) {
    return (char *)row + columns[column].offset;
}

timing blank_timing(void) {
    timing row = {.suite = "kernels"};
    for (size_t i = 0; i < COUNT_OF(columns); i++)
        if (!columns[i].text_bytes)
            *(double *)column_in(&row, i) = NAN;
    return row;
}

static bool same_shape(const timing *a, const timing *b) {
    return a->dim == b->dim && a->size == b->size && a->batch == b->batch &&
           is_method(a) == is_method(b);
}

const timing *find_timing(const timings *all, const timing *like, const char *kernel,
                          const char *isa, double threads) {
    for (size_t i = 0; i < timing_count(all); i++) {
        const timing *row = timing_at(all, i);
        if (same_shape(row, like) && row->threads == (threads != 0 ? threads : like->threads) &&
            strcmp(row->kernel, kernel ? kernel : like->kernel) == 0 &&
            strcmp(row->isa, isa ? isa : like->isa) == 0)
            return row;
    }
    return NULL;
}

bool same_task(const timing *a, const timing *b) {
    return same_shape(a, b) && a->threads == b->threads && strcmp(a->kernel, b->kernel) == 0;
}

interval speedup_over(const timing *baseline, const timing *row) {
    return baseline == row && is_ok(row) ? (interval){1, 1, 1}
                                         : ratio_of(seconds_of(baseline), seconds_of(row));
}

interval change_between(const timing *baseline, const timing *row) {
    const double drift = 0.05; /* between two runs, beyond what one run's repetitions show */
    interval speedup = speedup_over(baseline, row);
    if (isfinite(speedup.low) && isfinite(speedup.high))
        return speedup;
    double of_minima = baseline->min_s > 0 && row->min_s > 0 ? baseline->min_s / row->min_s : NAN;
    double doubt =
        1 + drift + hypot(baseline->mad_s / baseline->median_s, row->mad_s / row->median_s);
    if (baseline->repetitions < 2 || row->repetitions < 2 || is_busy(baseline) || is_busy(row))
        doubt *= NEIGHBOUR_FACTOR;
    return (interval){speedup.value, fmin(speedup.value, of_minima) / doubt,
                      fmax(speedup.value, of_minima) * doubt};
}

void write_number(FILE *stream, double value) {
    fputc(',', stream);
    if (isfinite(value))
        fprintf(stream, value == floor(value) ? "%.0f" : "%.6g", value);
}

void write_cell_key(FILE *stream, const timing *row) {
    write_csv_text(stream, row->kernel);
    fputc(',', stream);
    write_csv_text(stream, row->isa);
    fprintf(stream, ",%.0f,%.0f,%.0f,%.0f", row->threads, row->dim, row->size, row->batch);
}

void write_timings(const timings *all, const char *folder) {
    atomic_file file = begin_result(folder, "timings.csv");
    for (size_t i = 0; i < COUNT_OF(columns); i++)
        fprintf(file.stream, "%s%s", i ? "," : "", columns[i].name);
    for (size_t index = 0; index < timing_count(all); index++) {
        timing row = *timing_at(all, index);
        for (size_t i = 0; i < COUNT_OF(columns); i++) {
            if (columns[i].text_bytes) {
                fputc(i ? ',' : '\n', file.stream);
                write_csv_text(file.stream, column_in(&row, i));
            } else {
                write_number(file.stream, *(double *)column_in(&row, i));
            }
        }
    }
    fputc('\n', file.stream);
    finish_result(&file);
}

typedef struct {
    source source;
    text_input text;
    record record;
    size_t positions[COUNT_OF(columns)]; /* SIZE_MAX if the file lacks the column */
    size_t header_records, header_width;
    number_style style;
    buffer unquoted;
} timings_file;

#define DIE_AT(file, format, ...) \
    die("%s: line %" PRIu64 ": " format, (file)->source.name, (file)->text.line, __VA_ARGS__)

static bool advance(timings_file *file) {
    uint64_t blank_lines = 0;
    must_io(next_record(&file->text, &file->record, &blank_lines));
    return file->record.width;
}

static field field_for(const timings_file *file, size_t column) {
    size_t position = file->positions[column];
    return position < file->record.width ? field_at(&file->record, position)
                                         : (field){.text = span_of("")};
}

/* Returns the first required column that the current record does not name, or REQUIRED_COLUMNS. */
static size_t match_header(timings_file *file) {
    size_t missing = REQUIRED_COLUMNS;
    for (size_t column = COUNT_OF(columns); column-- > 0;) {
        file->positions[column] = SIZE_MAX;
        for (size_t i = 0; i < file->record.width; i++)
            if (equals(field_at(&file->record, i).text, columns[column].name))
                file->positions[column] = i;
        missing = file->positions[column] == SIZE_MAX ? min_size(missing, column) : missing;
    }
    return missing;
}

static void find_header(timings_file *file) {
    size_t closest = 0;
    for (const char *delimiter = ",;\t|"; *delimiter; delimiter++) {
        file->record.delimiter = *delimiter;
        text_rewind(&file->text, true);
        for (file->header_records = 1; file->header_records < 20 && advance(file);
             file->header_records++) {
            closest = max_size(closest, match_header(file));
            file->header_width = file->record.width;
            if (closest == REQUIRED_COLUMNS)
                return;
        }
    }
    die("%s: no header names the column '%s'", file->source.name, columns[closest].name);
}

/* The times settle the decimal mark: they are below a second, and so cannot be grouped thousands.
 */
static void find_number_style(timings_file *file) {
    file->style = (number_style){'.', ','};
    for (double value; advance(file);)
        for (size_t column = 0; column < COUNT_OF(columns); column++) {
            span text = field_for(file, column).text;
            if (ends_with(span_of(columns[column].name), "_s") && contains(text, ',') &&
                !parse_number(text, (number_style){'.', ','}, &value))
                file->style = (number_style){',', '.'};
        }
    text_rewind(&file->text, true);
    for (size_t i = 0; i < file->header_records; i++)
        advance(file);
}

static timing parse_row(timings_file *file) {
    timing row = blank_timing();
    if (file->record.width > file->header_width)
        DIE_AT(file, "the row has %zu columns, but the header has %zu", file->record.width,
               file->header_width);
    for (size_t i = 0; i < COUNT_OF(columns); i++) {
        field field = field_for(file, i);
        span text;
        if (!field.text.length)
            continue;
        if (columns[i].text_bytes && unquote(field, &file->unquoted, &text))
            snprintf(column_in(&row, i), columns[i].text_bytes, "%.*s", (int)text.length,
                     text.text);
        else if (!parse_number(field.text, file->style, column_in(&row, i)) ||
                 *(double *)column_in(&row, i) < 0)
            DIE_AT(file, "%s '%.*s' is not a number from 0 up", columns[i].name, SHOWN(field.text));
    }
    return row;
}

static bool is_count(double value) {
    return value >= 0 && value < 0x1p63 && value == floor(value);
}

static void check_row(const timings_file *file, const timings *all, const timing *row) {
    if (!*row->kernel || !*row->isa || row->threads < 1 || !is_count(row->threads) ||
        !is_count(row->dim) || !is_count(row->size) || !is_count(row->batch))
        DIE_AT(file, "%s", "a row needs a kernel, an ISA, and whole threads, dim, size and batch");
    if (!is_ok(row) && strcmp(row->status, "skipped") != 0 && strcmp(row->status, "failed") != 0)
        DIE_AT(file, "status '%s' is not ok, skipped or failed", row->status);
    if (is_ok(row) &&
        !(row->median_s > 0 && isfinite(row->median_s) && row->mad_s >= 0 && row->repetitions >= 1))
        DIE_AT(file, "%s", "an ok row needs a positive median_s, a mad_s and repetitions");
    if (row->low_s > row->median_s || row->high_s < row->median_s)
        DIE_AT(file, "%s", "median_s lies outside low_s and high_s");
    if (find_timing(all, row, NULL, NULL, 0))
        DIE_AT(file, "this cell of %s appears twice", row->kernel);
}

timings read_timings(const char *folder) {
    result_path path = path_in(folder, "timings.csv");
    timings_file file = {0};
    must_io(source_open(&io, path.text, NULL, false, &file.source));
    must_io(text_open(&file.source, NULL, &file.text));
    find_header(&file);
    find_number_style(&file);
    timings all = {0};
    while (advance(&file)) {
        timing row = parse_row(&file);
        check_row(&file, &all, &row);
        append(&all.rows, &row, sizeof row);
    }
    ssk_discard(&file.record.fields);
    ssk_discard(&file.unquoted);
    text_close(&file.text);
    source_close(&file.source);
    return all;
}
