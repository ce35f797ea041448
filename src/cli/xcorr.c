#include "cli/cli.h"
#include "program/csv.h"
#include "program/spikes.h"

static const flag flags[] = {
    {"bin", "TICKS", "the width of a bin, in the unit of the times (1)"},
    {"max-lag", "BINS", "lags run from -BINS to BINS"},
    {"bins", "T", "the recording's length in bins (up to the last spike)"},
    {"matrix", NULL, "FILE has a row of 0 and 1 for each unit, even if it has two columns"},
    {"algorithm", "A", "merge, popcount, direct or fft; all agree (the fastest)"},
    {"prune", "M", "minhash or simhash: only the pairs that meet in an LSH table"},
    {"tables", "N", "for --prune (128 for minhash, 3 for simhash)"},
    {"rows", "N", "for --prune: entries in a key (1 for minhash, 4 for simhash)"},
    {"seed", "S", "for --prune (0)"},
    {"out", "FILE.npy", "also write the correlograms: a row of counts for each printed pair"},
    {0},
};

typedef struct {
    const char **names;
    npy_writer *correlograms;
    bool started;
} printer;

static void start_output(printer *printer) {
    if (!printer->started)
        puts("a,b,lag,count,value");
    printer->started = true;
}

static bool print_peak(void *user, const ssk_peak *peak) {
    printer *printer = user;
    start_output(printer);
    write_csv_text(stdout, printer->names[peak->a]);
    putchar(',');
    write_csv_text(stdout, printer->names[peak->b]);
    printf(",%" PRId64 ",%" PRIu64 ",%.9g\n", peak->lag, peak->count, peak->value);
    if (printer->correlograms)
        npy_append(printer->correlograms, peak->counts, 1);
    return true;
}

static int run(const arguments *arguments) {
    choose_machine(arguments);
    required_flag(arguments, "max-lag");
    ssk_xcorr_options options = SSK_XCORR_OPTIONS_INIT;
    options.max_lag = flag_count(arguments, "max-lag", 0, 0);
    options.algorithm = flag_text(arguments, "algorithm");
    options.prune = flag_text(arguments, "prune");
    options.tables = flag_count(arguments, "tables", 1, 0);
    options.rows = flag_count(arguments, "rows", 1, 0);
    options.seed = flag_count(arguments, "seed", 0, 0);
    double bin = flag_real(arguments, "bin", 1);
    if (bin <= 0)
        die_of_usage("--bin must be above 0");
    if (!options.prune && (options.tables || options.rows))
        die_of_usage("--tables and --rows go with --prune");
    const char *out = flag_text(arguments, "out");
    if (out && !ends_with(span_of(out), ".npy"))
        die_of_usage("the output's name must end in .npy, unlike '%s'", out);
    for (size_t i = 0; out && i < arguments->operand_count; i++)
        protect_input(arguments->operands[i], out);

    spike_trains trains =
        read_spikes(arguments->operands, arguments->operand_count, input_options(arguments), bin,
                    flag_text(arguments, "matrix"));
    trains.rows.dim = flag_count(arguments, "bins", trains.rows.dim, trains.rows.dim);
    if (options.max_lag >= trains.rows.dim)
        die_of_usage("the spikes span %" PRIu64
                     " bins of %g, too few for --max-lag; see --bin and --bins",
                     trains.rows.dim, bin);
    npy_writer correlograms;
    printer printer = {trains.names, out ? &correlograms : NULL, false};
    if (out)
        npy_open(&correlograms, out, "<u4", 2 * options.max_lag + 1);
    must(ssk_xcorr(context, &trains.rows, &options, print_peak, &printer));
    start_output(&printer);
    if (out)
        npy_commit(&correlograms);
    tell("%zu units over %" PRIu64 " bins", trains.rows.count, trains.rows.dim);
    ssk_release(&trains.memory);
    return 0;
}

const command xcorr_command = {
    "xcorr",
    "TIMES.npy UNITS.npy | PHY_FOLDER | FILE --bin TICKS --max-lag BINS",
    "Find the lag at which each pair of spike trains correlates most.",
    "xcorr spike_times.npy spike_clusters.npy --bin 30 --max-lag 50",
    1,
    2,
    {flags, input_flags, MACHINE_FLAGS},
    run,
};
