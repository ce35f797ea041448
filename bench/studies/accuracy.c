/* `accuracy` and the applications suite: choosing studies and their data. */
#include <stdlib.h>
#include <unistd.h>

#include "commands.h"
#include "program/picked_rows.h"
#include "program/spikes.h"
#include "results/folder.h"
#include "studies/study.h"

#define FASHION_MNIST "/usr/share/datasets/fashion-mnist/train-images-idx3-ubyte.gz"

static const study *const studies[] = {
    &angle_study,   &structured_study, &distortion_study,  &inner_product_study, &jaccard_study,
    &topk_study,    &fly_study,        &lsh_study,         &lsh_speed_study,     &kmeans_study,
    &neurons_study, &xcorr_study,      &xcorr_prune_study, &rounding_study,
};

const flag study_flags[] = {
    {"study", "LIST", "(all of the suite's)"},
    {"scale", "F", "of the trials and synthetic problems; 0.1 gives a quick look (1)"},
    {"spikes", "PATH", "trains for the xcorr studies, as `simsketch xcorr` reads them (synthetic)"},
    {"bin", "TICKS", "the width of their bins (30)"},
    {0},
};

const char *study_name(size_t index) {
    return index < COUNT_OF(studies) ? studies[index]->name : NULL;
}

static size_t choose_studies(const arguments *arguments, bool applications, const study **chosen) {
    list names = flag_list(arguments, "study", "");
    size_t count = 0;
    for (size_t i = 0; i < COUNT_OF(studies); i++)
        if (names.count ? list_has(&names, studies[i]->name)
                        : studies[i]->is_application == applications)
            chosen[count++] = studies[i];
    if (count < names.count)
        die_of_usage("an unknown study is among '%s'; `simsketch-bench --help` lists them",
                     flag_text(arguments, "study"));
    return count;
}

/* Units fire at 2 to 20 Hz in bins of 1 ms. Each odd one also echoes the one before, some at a lag.
 */
static spike_trains synthetic_trains(const study_run *run) {
    size_t units = scaled(run, 128, 8), bins = scaled(run, 500000, 5000);
    spike_trains trains = {0};
    uint64_t *offsets = take(&trains.memory, units + 1, sizeof *offsets), count = 0;
    uint64_t *spikes = take(&trains.memory, units, bins / 16 * sizeof *spikes);
    for (size_t unit = 0; unit < units; offsets[++unit] = count)
        for (size_t bin = 0; bin < bins; bin++) {
            size_t source = unit - unit % 2, lag = unit % 4 == 1 ? 0 : unit % 16;
            double own = unit_interval(stream_key(mix64(unit + 1), bin));
            double echoed = unit_interval(stream_key(mix64(source + 1), bin - lag));
            if (own < 0.002 * (double)(1 + unit % 10) || (unit % 2 && echoed < 0.001))
                spikes[count++] = bin;
        }
    trains.rows = ssk_sparse_rows(offsets, spikes, NULL, units, bins);
    return trains;
}

typedef struct {
    input file;
    picked_rows filled; /* if the file has zero rows */
    ssk_rows rows;
    spike_trains trains;
    const char *rows_name, *trains_name;
} study_data;

static bool is_zero(row_view row) {
    for (size_t entry = 0; entry < row.count; entry++)
        if (value_at(row, entry) != 0)
            return false;
    return true;
}

/* A zero row has no direction. As a query it ties with every row, so any answer would be right. */
static void drop_zero_rows(study_data *data) {
    const ssk_rows *rows = &data->file.rows;
    size_t zeros = 0;
    for (size_t row = 0; row < rows->count; row++)
        zeros += is_zero(row_at(rows, row));
    for (size_t row = 0; zeros && row < rows->count; row++)
        if (!is_zero(row_at(rows, row)))
            pick_row(&data->filled, rows, row);
    data->rows = zeros ? data->filled.rows : *rows;
    if (zeros)
        tell("%s: %zu rows are zero, and the studies leave them out", data->file.name, zeros);
}

static void load_data(const arguments *arguments, const study_run *run, study_input wanted,
                      study_data *data) {
    read_options reading = input_options(arguments);
    if (wanted == ON_SPIKES && !data->trains_name) {
        char *path = (char *)flag_text(arguments, "spikes");
        double bin = (double)flag_count(arguments, "bin", 1, 30);
        data->trains =
            path ? read_spikes(&path, 1, (read_options){0}, bin, false) : synthetic_trains(run);
        data->trains_name = path ? base_name(path) : "synthetic";
    } else if (wanted != ON_SPIKES && wanted != SYNTHETIC && !data->rows_name) {
        const char *path = flag_text(arguments, "input");
        if (!path && access(FASHION_MNIST, R_OK) != 0)
            die("some studies need data: pass --input, or install Debian's dataset-fashion-mnist");
        open_input(path ? path : FASHION_MNIST, &reading, &data->file);
        read_all(&data->file);
        data->rows_name = path ? base_name(path) : "fashion-mnist";
        drop_zero_rows(data);
        if (data->rows.count < 20)
            die("%s: the studies need at least 20 rows", data->file.name);
    }
}

static void run_study(const study *study, study_run run, const study_data *data,
                      const char *folder) {
    run.name = study->name;
    if (study->input != SYNTHETIC) {
        run.data = study->input == ON_SPIKES ? data->trains.rows : data->rows;
        run.dataset = study->input == ON_SPIKES ? data->trains_name : data->rows_name;
    }
    if (study->input == ON_DENSE_ROWS && run.data.offsets) {
        tell("%s is left out: it needs dense rows", study->name);
        return;
    }
    if (study->obstacle && study->obstacle()) {
        tell("%s is left out: %s", study->name, study->obstacle());
        return;
    }
    char name[64];
    snprintf(name, sizeof name, "%s.csv", study->name);
    atomic_file file = begin_result(folder, name);
    run.csv = file.stream;
    fprintf(run.csv, "%s%s\n", run.dataset ? "dataset," : "", study->columns);
    show_progress("%s", study->name);
    study->run(&run);
    end_progress();
    if (study->is_application) {
        printf("\n# %s\n", name);
        rewind(run.csv);
        for (int c; (c = fgetc(run.csv)) != EOF;)
            putchar(c);
    }
    finish_result(&file);
    if (!study->is_application)
        puts(path_in(folder, name).text);
    fflush(stdout);
}

int run_studies(const arguments *arguments, bool applications) {
    const study *chosen[COUNT_OF(studies)];
    size_t count = choose_studies(arguments, applications, chosen);
    study_run run = {.scale = flag_real(arguments, "scale", 1)};
    if (!(run.scale > 0 && run.scale <= 100))
        die_of_usage("--scale must be above 0 and at most 100");
    must(ssk_set_isa(context, flag_text(arguments, "isa")));
    size_t threads = flag_count(arguments, "threads", 1, 0);
    study_data data = {0};
    for (size_t i = 0; i < count; i++)
        load_data(arguments, &run, chosen[i]->input, &data);

    topology topology = load_topology(flag_text(arguments, "cpu-kind"));
    json_t *machine = describe_run(arguments, &topology);
    result_path folder =
        begin_results(arguments, applications ? "applications" : "accuracy", machine);
    json_decref(machine);
    list usual = default_thread_counts(&topology, ssk_threads(context));
    threads = threads                   ? threads
              : topology.kind_count > 1 ? usual.numbers[usual.count - 1]
                                        : ssk_threads(context);
    warn_of_ungoverned_blas();
    must(ssk_set_threads(context, threads));
    size_t started = pin_team(&topology, threads).started;
    if (started < threads)
        tell("warning: OpenMP starts only %zu of %zu threads", started, threads);
    must(ssk_set_threads(context, started));
    for (size_t i = 0; i < count; i++)
        run_study(chosen[i], run, &data, folder.text);
    tell("results are in %s", folder.text);
    close_input(&data.file);
    batch_free(&data.filled.batch);
    ssk_release(&data.trains.memory);
    free_topology(&topology);
    return 0;
}

static int run_accuracy(const arguments *arguments) {
    return run_studies(arguments, false);
}

static const flag machine_flags[] = {{"isa", "ISA", "(the best)"}, {"threads", "N", "(all)"}, {0}};

const command accuracy_command = {
    "accuracy",
    "[--study L] [--input FILE] [--out DIR]",
    "Measure each estimator against its theory; one CSV for each study.",
    "accuracy --study angle,jaccard",
    0,
    0,
    {study_flags, result_flags, machine_flags, input_flags},
    run_accuracy,
};
