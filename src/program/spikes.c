#include "program/spikes.h"

#include <inttypes.h>
#include <limits.h>
#include <math.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/rows.h"
#include "base/sort.h"
#include "program/natural_order.h"

typedef struct {
    const char *label; /* NULL if the unit is a number */
    double number;
    uint64_t bin;
} spike;

static int compare_units(const void *left, const void *right) {
    const spike *a = left, *b = right;
    return a->label ? compare_naturally(a->label, b->label) : COMPARE(a->number, b->number);
}

/* Some spike sorters shift the first spikes to before the start. */
#define BEFORE_START UINT64_MAX

static uint64_t bin_of(double time, double bin, const char *name, size_t position) {
    /* 0.003 / 0.001 falls just short of 3; whole numbers divide exactly. */
    double index = floor(time / bin * (bin == floor(bin) ? 1 : 1 + 0x1p-50));
    if (index >= 0x1p40 - 1)
        die("%s: spike %zu: time %g is beyond bin 2^40; choose a larger --bin", name, position,
            time);
    return time < 0 ? BEFORE_START : (uint64_t)index;
}

static size_t drop_negative_times(const char *name, spike *spikes, size_t count) {
    size_t kept = 0;
    for (size_t i = 0; i < count; i++)
        if (spikes[i].bin != BEFORE_START)
            spikes[kept++] = spikes[i];
    if (kept < count)
        tell("warning: %s: %zu of %zu spikes have a negative time, and are dropped", name,
             count - kept, count);
    return kept;
}

static const char *unit_name(pool *memory, const char *label, double number) {
    size_t bytes = label ? strlen(label) + 1 : 32;
    char *name = take(memory, bytes, 1);
    if (label)
        memcpy(name, label, bytes);
    else
        snprintf(name, bytes, "%.16g", number);
    return name;
}

static void group_spikes(spike *spikes, size_t count, spike_trains *trains) {
    qsort(spikes, count, sizeof *spikes, compare_units);
    uint64_t *offsets = take(&trains->memory, count + 1, sizeof *offsets);
    uint64_t *bins = take(&trains->memory, count, sizeof *bins), end = 0;
    trains->names = take(&trains->memory, count, sizeof *trains->names);
    size_t units = 0;
    for (size_t i = 0; i < count; i++) {
        if (i == 0 || compare_units(&spikes[i - 1], &spikes[i]) != 0)
            trains->names[units++] = unit_name(&trains->memory, spikes[i].label, spikes[i].number);
        offsets[units] = i + 1;
        bins[i] = spikes[i].bin;
        end = max_size(end, bins[i] + 1);
    }
    if (count > 4 && 2 * units > count)
        tell("warning: %zu spikes fall in %zu units; are the times and the units swapped?", count,
             units);
    trains->rows = ssk_sparse_rows(offsets, bins, NULL, units, end);
}

static void read_numbers(const char *path, const read_options *options, input *input) {
    open_input(path, options, input);
    read_all(input);
    if (input->reader->form != AS_VECTORS)
        die("%s: spike trains need numbers, not documents", input->name);
}

static const double *numbers_of(const input *input) {
    return input->batch.values.data;
}

static void from_two_files(const char *times_path, const char *units_path,
                           const read_options *options, double bin, spike_trains *trains) {
    input files[2];
    for (size_t i = 0; i < 2; i++) {
        read_numbers(i ? units_path : times_path, options, &files[i]);
        if (files[i].reader->sparse || (files[i].rows.count != 1 && files[i].rows.dim != 1))
            die("%s: expected one number for each spike", files[i].name);
    }
    size_t count = entry_count(&files[0].rows);
    if (entry_count(&files[1].rows) != count)
        die("%s has %zu times, but %s has %zu units", times_path, count, units_path,
            entry_count(&files[1].rows));
    spike *spikes = take(&trains->memory, count, sizeof *spikes);
    for (size_t i = 0; i < count; i++)
        spikes[i] = (spike){NULL, numbers_of(&files[1])[i],
                            bin_of(numbers_of(&files[0])[i], bin, times_path, i)};
    group_spikes(spikes, drop_negative_times(times_path, spikes, count), trains);
    close_input(&files[0]);
    close_input(&files[1]);
}

enum { UNIT_COLUMN, TIME_COLUMN };

/* The earlier a word stands in its list, the better. Of equals, a name that ends so is better. */
static int rank_by_words(const char *name, const char *const *words, int count) {
    for (int i = 0; i < count; i++)
        if (strcasestr(name, words[i]))
            return 2 * (count - i) + (ends_with(span_of(name), words[i]) ||
                                      ends_with(span_of(name), "id") ||
                                      ends_with(span_of(name), "times"));
    return 0;
}

static int rank_column(span name, size_t purpose) {
    static const char *const times[] = {"time", "sample", "tick", "frame"}, *const units[] = {
                                                                                "unit", "cluster",
                                                                                "neuron", "cell",
                                                                                "template"};
    char text[48];
    snprintf(text, sizeof text, "%.*s", SHOWN(name.text ? name : span_of("")));
    int as_time = is_one_of(span_of(text), (const char *const[]){"t", "ts", "seconds", "ms", NULL})
                      ? 1
                      : rank_by_words(text, times, COUNT_OF(times));
    return purpose == TIME_COLUMN ? as_time
           : as_time              ? 0
                                  : rank_by_words(text, units, COUNT_OF(units));
}

static void from_table(const input *table, double bin, spike_trains *trains) {
    const reader *reader = table->reader;
    size_t width = reader->dim, count = table->rows.count;
    const char *names[] = {reader->column_names.size ? reader->column_names.data : "", ""};
    if (reader->column_names.size && width > 1)
        names[1] = names[0] + strlen(names[0]) + 1;
    bool time_first = width == 1 || rank_column(span_of(names[0]), TIME_COLUMN) ||
                      rank_column(span_of(names[1]), UNIT_COLUMN);
    if (width == 2 && *names[time_first])
        tell("%s: '%s' holds the units and '%s' the times", table->name, names[time_first],
             names[!time_first]);
    else if (width == 2)
        tell("%s: column %d holds the units and column %d the times", table->name,
             time_first ? 2 : 1, time_first ? 1 : 2);
    spike *spikes = take(&trains->memory, count, sizeof *spikes);
    for (size_t i = 0; i < count; i++) {
        const double *row = numbers_of(table) + i * width;
        spikes[i] = (spike){width == 1 ? batch_id(&table->batch, i) : NULL,
                            width == 1 ? 0 : row[time_first],
                            bin_of(row[!time_first], bin, reader->source.name, i)};
        if (spikes[i].number != floor(spikes[i].number))
            die("%s: spike %zu: unit %g is not a whole number; the columns are unit, then time, "
                "unless a header names them",
                reader->source.name, i, spikes[i].number);
    }
    group_spikes(spikes, drop_negative_times(table->name, spikes, count), trains);
}

static void from_matrix(const input *matrix, double bin, spike_trains *trains) {
    const char *name = matrix->name;
    const ssk_rows *rows = &matrix->rows;
    uint64_t *offsets = take(&trains->memory, rows->count + 1, sizeof *offsets);
    uint64_t *bins = take(&trains->memory, entry_count(rows), sizeof *bins);
    trains->names = take(&trains->memory, rows->count, sizeof *trains->names);
    for (size_t unit = 0, at = 0, spikes = 0; unit < rows->count; offsets[++unit] = spikes) {
        row_view row = row_at(rows, unit);
        trains->names[unit] =
            unit_name(&trains->memory, batch_id(&matrix->batch, unit), (double)unit);
        for (size_t entry = 0; entry < row.count; entry++) {
            double value = numbers_of(matrix)[at++];
            if (value != 0 && value != 1)
                die("%s: row %zu, column %" PRIu64
                    " (both from 0): %g is neither 0 nor 1; a table of "
                    "spikes needs just the columns unit and time (see --skip-columns)",
                    name, unit, index_at(row, entry), value);
            if (value != 0)
                bins[spikes++] = bin_of((double)index_at(row, entry), bin, name, entry);
        }
    }
    uint64_t last = bin_of((double)max_size(columns_in_use(rows), 1) - 1, bin, name, 0);
    trains->rows = ssk_sparse_rows(offsets, bins, NULL, rows->count, last + 1);
}

spike_trains read_spikes(char *const *paths, size_t path_count, read_options options, double bin,
                         bool matrix) {
    spike_trains trains = {0};
    struct stat file;
    options.exact = true;
    if (path_count == 2) {
        from_two_files(paths[0], paths[1], &options, bin, &trains);
    } else if (stat(paths[0], &file) == 0 && S_ISDIR(file.st_mode)) {
        char times[PATH_MAX], units[PATH_MAX];
        snprintf(times, sizeof times, "%s/spike_times.npy", paths[0]);
        snprintf(units, sizeof units, "%s/spike_clusters.npy", paths[0]);
        /* Before any curation in Phy, Kilosort's templates are the units. */
        if (access(units, F_OK) != 0)
            snprintf(units, sizeof units, "%s/spike_templates.npy", paths[0]);
        from_two_files(times, units, &options, bin, &trains);
    } else {
        input table;
        options.rank_column = matrix ? NULL : rank_column;
        read_numbers(paths[0], &options, &table);
        size_t columns = table.rows.dim + (table.has_ids && !table.reader->has_own_numbers);
        (matrix || table.reader->sparse || columns != 2 ? from_matrix : from_table)(&table, bin,
                                                                                    &trains);
        close_input(&table);
    }
    if (trains.rows.count == 0)
        die("%s: there are no spikes", paths[0]);
    return trains;
}
