/* `run`: the flags that all suites share, and what happens before and after one. */
#include "base/hash.h"
#include "base/platform.h"
#include "commands.h"
#include "program/input.h"
#include "results/changes.h"
#include "results/sheet.h"
#include "results/tables.h"
#include "studies/study.h"
#include "suites/contests.h"

enum { EXIT_INTERRUPTED = 130, MAX_REPETITIONS = 10000, QUICK_SECONDS = 40, STEADY_TURNS = 9 };
enum { PEER_SECONDS = 3600, STEADY_PASSES = 3, VISITS_IN_A_PASS = 12 };

static const flag flags[] = {
    {"suite", "S", "kernels, methods, applications or peers (kernels)"},
    {"quick", NULL, "a first answer in under a minute: one dim, one thread and all cores"},
    {"plan", "FILE", "time its rows: a CSV file with kernel,dim,size,batch,top,density,type"},
    {"kernel", "LIST", "(all)"},
    {"family", "LIST", "the kernels whose work these families do"},
    {"method", "LIST", "for the methods suite; cssrp-l5 is cssrp with 5 non-zeros (the paper's)"},
    {"workload", "LIST", "for the peers suite, some of its parts (all)"},
    {"precision", "LIST",
     "float32 or int8 (both; with --kernel and for methods, as they are named)"},
    {"isa", "LIST",
     "such as avx512,avx512-no-vnni; FAMILY=ISA changes the one before it (all; for methods and "
     "peers, the best)"},
    {"dims", "LIST", "(1e5,1e6,1e7; for methods, also 5e5)"},
    {"size", "LIST", "(128; for methods, 1000)"},
    {"batch", "LIST",
     "vectors, pairs, sets or queries in a call (1 and 96; with --input, all rows)"},
    {"top", "LIST", "the rows that a search finds for each query (10)"},
    {"density", "LIST", "the projections alone, with these shares of non-zeros, in batches of 32"},
    {"type", "LIST", "the projections alone, on input of these types: " TYPE_NAMES},
    {"threads", "LIST",
     "(a core, a cache, a NUMA node, a socket and all; for methods, all; for peers, 1 and all)"},
    {"clients", "LIST", "this many independent callers instead, with their latencies"},
    {"cold", NULL, "empty the caches before each call"},
    {"build", "NAME=LIBRARY...",
     "race these shared libraries; '" OWN_BUILD "' is the harness's own"},
    {"program", "NAME=COMMAND...", "race these too; docs/protocol.md says what they must answer"},
    {"baseline", "NAME", "the build or the ISA that the others are held against (the first build)"},
    {"fail-slower", "PERCENT",
     "exit with 1 if a cell is surely this much slower than the baseline's"},
    {"time", "SECONDS",
     "for the whole run (up to 1 for each cell, from 15 to 285; for peers, up to 3600)"},
    {"repetitions", "N",
     "visit each cell in this many processes instead; for peers, the visits in a pass (12)"},
    {"passes", "N", "give every peer this many processes, whatever the time"},
    {"min-time", "SECONDS", "the least length of a sample (0.00025)"},
    {"budget", "SECONDS",
     "skip a cell whose whole calls would take longer (120; for methods, 900)"},
    {"dry-run", NULL, "only list the cells, and say how long they would take"},
    {"resume", "DIR", "go on with the run in this folder; --time then gives it more"},
    {0},
};

static void choose_limits(sweep *sweep, const arguments *arguments) {
    schedule *schedule = &sweep->schedule;
    schedule->turns = flag_count(arguments, "repetitions", 1, 0);
    schedule->steady_turns = STEADY_TURNS;
    schedule->seconds =
        flag_real(arguments, "time", flag_text(arguments, "quick") ? QUICK_SECONDS : 0);
    schedule->keeps_time = flag_text(arguments, "time");
    sweep->budget = flag_real(arguments, "budget", sweep->plan.of_methods ? 900 : 120);
    sweep->budget_is_given = flag_text(arguments, "budget");
    sweep->sample_time = flag_real(arguments, "min-time", 0.00025);
    sweep->gate = allowed_slowdown(arguments);
    if (schedule->turns > MAX_REPETITIONS)
        die_of_usage("--repetitions is at most %d", MAX_REPETITIONS);
    if (sweep->budget <= 0 || sweep->sample_time <= 0 || flag_real(arguments, "time", 1) <= 0)
        die_of_usage("--time, --budget and --min-time must be above 0");
    if (schedule->turns && schedule->keeps_time)
        die_of_usage("give --time or --repetitions, not both");
    if (isfinite(sweep->gate) && sweep->build_count < 2)
        die_of_usage("--fail-slower needs a second --build; `compare` holds two folders to it");
    sweep->sample_time = fmin(sweep->sample_time, sweep->budget / (MIN_VISITS + 1));
}

/* Here --time is only a bound. */
static void choose_contests(sweep *sweep, const arguments *arguments) {
    static const char *const own[] = {"suite", "workload",    "isa",    "threads", "program",
                                      "time",  "repetitions", "passes", "resume",  NULL};
    for (const flag *flag = flags; flag->name; flag++)
        if (flag_text(arguments, flag->name) && !is_one_of(span_of(flag->name), own))
            die_of_usage("--%s does not go with --suite peers", flag->name);
    refuse_flags(arguments, (const char *const[]){"input", NULL}, "does not go with --suite peers");
    if (sweep->build_count != 2)
        die_of_usage("run the peers suite through scripts/bench, which installs the peers and "
                     "gives their --program");
    sweep->baseline = &sweep->builds[1];
    sweep->schedule = (schedule){flag_count(arguments, "passes", 1, 0), STEADY_PASSES,
                                 flag_real(arguments, "time", PEER_SECONDS), false};
    sweep->visits_in_a_pass = flag_count(arguments, "repetitions", 1, VISITS_IN_A_PASS);
    sweep->budget = PEER_SECONDS;
    if (sweep->schedule.seconds <= 0 ||
        max_size(sweep->schedule.turns, sweep->visits_in_a_pass) > MAX_REPETITIONS)
        die_of_usage("--time must be above 0, and --passes and --repetitions at most %d",
                     MAX_REPETITIONS);
    plan_contests(sweep, arguments);
}

static void read_data(const arguments *arguments, input *data, json_t *settings) {
    read_options reading = input_options(arguments);
    open_input(flag_text(arguments, "input"), &reading, data);
    read_all(data);
    const ssk_rows *rows = &data->rows;
    if (rows->count == 0)
        die("%s: the file has no rows", flag_text(arguments, "input"));
    size_t entries = entry_count(rows);
    uint64_t digest =
        XXH3_64bits_withSeed(rows->values, rows->values ? 4 * entries : 0, rows->count);
    digest = XXH3_64bits_withSeed(rows->indices, rows->indices ? 8 * entries : 0, digest);
    json_object_set_new(settings, "input_digest", json_sprintf("%016" PRIx64, digest));
}

static void tell_length(const sweep *sweep) {
    const double visit_s = 0.015; /* with its share of the worker and the probes, on small data */
    const schedule *schedule = &sweep->schedule;
    size_t cells = count_cells(sweep, is_live);
    if (schedule->turns)
        tell("%zu cells will take about %.0f s, and longer if their data is large", cells,
             ceil(visit_s * (double)(cells * (schedule->turns + 1))));
    else
        tell("%zu cells will take %s %.0f s%s", cells, schedule->keeps_time ? "about" : "up to",
             fmax(schedule->seconds - elapsed(sweep), 0),
             sweep->plan.of_methods && !schedule->keeps_time ? ", and the time of their set-ups"
                                                             : "");
}

static void print_cells(const sweep *sweep) {
    puts("kernel,isa,threads,dim,size,batch,top,build,note");
    for (size_t i = 0; i < group_count(sweep); i++)
        EACH_CELL (cell, group_at(sweep, i)) {
            if (cell->is_probe)
                continue;
            write_cell_key(stdout, &cell->row);
            write_number(stdout, cell->row.top);
            write_text(stdout, cell->row.build);
            write_text(stdout, cell->row.note);
            putchar('\n');
        }
    fflush(stdout);
    tell_length(sweep);
}

void (*describe_cells)(const sweep *sweep) = print_cells;

static void note_interrupt(int signal_number) {
    interrupted = 1;
    signal(signal_number, SIG_DFL);
}

static int conclude(const sweep *sweep) {
    result_folder results = read_folder(sweep->folder.text);
    bool timed = results.peers.size, failed = false;
    for (size_t i = 0; i < group_count(sweep); i++)
        failed |= *group_at(sweep, i)->failure;
    EACH_TIMING (row, &results.timings) {
        timed |= is_ok(row);
        failed |= has_failed(row);
    }
    end_progress();
    build_tables(&results);
    print_summary(&results, &(page){stdout, MARKDOWN, TERMINAL_COLUMNS});
    if (isfinite(sweep->gate) && !interrupted)
        failed |= !builds_pass_gate(&results, sweep->gate);
    fflush(stdout);
    tell("%s in %s; its report.md has every cell",
         interrupted ? "interrupted; --resume goes on from the cells that are"
         : timed     ? "results are"
                     : "no cell was timed; the reasons are",
         sweep->folder.text);
    free_folder(&results);
    return interrupted ? EXIT_INTERRUPTED : failed || !timed;
}

static void choose_cells(sweep *sweep, const arguments *arguments, input *data) {
    refuse_flags(arguments, (const char *const[]){"workload", "passes", NULL},
                 "goes with --suite peers");
    choose_limits(sweep, arguments);
    choose_plan(sweep, arguments);
    if (sweep->plan.on_data)
        read_data(arguments, data, sweep->machine);
    sweep->data = data->rows;
    meet_builds(sweep, sweep->machine);
    list_cells(sweep);
    if (sweep->schedule.seconds == 0)
        sweep->schedule.seconds = usual_seconds(sweep);
}

/* `earlier` is the machine.json of the run. */
static void resume(sweep *sweep, const arguments *given, json_t *earlier) {
    SET_TEXT(sweep->folder.text, "%s", flag_text(given, "resume"));
    check_same_setup(sweep, earlier, sweep->machine);
    json_object_update(sweep->machine, earlier);
    if (sweep->rules == &contest_rules)
        load_entrants(sweep);
    resume_sweep(sweep, flag_text(given, "time"));
    if (sweep->rules == &cell_rules)
        resume_timings(sweep, flag_text(given, "time"));
}

static int measure(sweep *sweep) {
    if (sweep->plan.of_methods)
        warn_of_ungoverned_blas();
    signal(SIGINT, note_interrupt);
    signal(SIGTERM, note_interrupt);
    if (sweep->rules == &cell_rules)
        tell_length(sweep);
    if (!sweep->schedule.turns)
        progress_log_seconds = fmin(progress_log_seconds, sweep->schedule.seconds / 10);
    measure_sweep(sweep);
    return conclude(sweep);
}

/* `earlier` is NULL unless the run is resumed. */
static int run_sweep(const arguments *given, const arguments *arguments, json_t *earlier) {
    const char *suite =
        flag_choice(arguments, "suite", (const char *const[]){"kernels", "methods", "peers", NULL});
    suite = suite ? suite : "kernels";
    bool of_peers = strcmp(suite, "peers") == 0;
    static sweep sweep;
    sweep.started = seconds_now();
    sweep.rules = of_peers ? &contest_rules : &cell_rules;
    sweep.plan.of_methods = strcmp(suite, "methods") == 0;
    sweep.cold = flag_text(arguments, "cold");
    sweep.has_clients = flag_text(arguments, "clients");
    sweep.emulator = ssk_platform_facts().emulator;
    test_own_build();
    choose_isas(&sweep, arguments);
    choose_builds(&sweep, arguments);
    sweep.topology = load_topology(flag_text(arguments, "cpu-kind"));
    choose_threads(&sweep, arguments);
    sweep.machine = describe_run(arguments, &sweep.topology);
    input data = {0};
    if (of_peers)
        choose_contests(&sweep, arguments);
    else
        choose_cells(&sweep, arguments, &data);
    save_flags(arguments, flags, sweep.machine);
    if (earlier)
        resume(&sweep, given, earlier);
    int status = 0;
    if (flag_text(arguments, "dry-run")) {
        describe_cells(&sweep);
    } else {
        if (!earlier)
            sweep.folder = begin_results(arguments, suite, sweep.machine);
        if (!earlier && !of_peers)
            write_plan(&sweep.plan, sweep.folder.text);
        status = measure(&sweep);
    }
    json_decref(sweep.machine);
    close_input(&data);
    free_sweep(&sweep);
    return status;
}

static int run(const arguments *given) {
    const char *suite = flag_choice(
        given, "suite", (const char *const[]){"kernels", "methods", "applications", "peers", NULL});
    if (suite && strcmp(suite, "applications") == 0) {
        for (const flag *flag = flags + 1; flag->name; flag++)
            if (flag_text(given, flag->name) && strcmp(flag->name, "isa") != 0 &&
                strcmp(flag->name, "threads") != 0)
                die_of_usage("--%s does not go with --suite applications", flag->name);
        return run_studies(given, true);
    }
    for (const flag *flag = study_flags; flag->name; flag++)
        if (flag_text(given, flag->name))
            die_of_usage("--%s goes with --suite applications", flag->name);
    if (!flag_text(given, "resume"))
        return run_sweep(given, given, NULL);
    json_t *earlier = read_machine(flag_text(given, "resume"));
    arguments all = resumed_flags(given, flags, earlier);
    int status = run_sweep(given, &all, earlier);
    json_decref(earlier);
    return status;
}

const command run_command = {
    "run",
    "[--suite kernels|methods|applications|peers] [--out DIR]",
    "Verify and time a suite, and write its tables.",
    "run --kernel gaussian,rademacher --dims 1e6 --size 1000",
    0,
    0,
    {flags, result_flags, study_flags, input_flags},
    run,
};
