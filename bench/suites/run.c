/* `run`: the flags that all suites share, and what happens before and after one. */
#include "commands.h"
#include "program/input.h"
#include "results/tables.h"
#include "sketch/method.h"
#include "studies/study.h"
#include "suites/sweep.h"

enum { EXIT_INTERRUPTED = 130, MAX_REPETITIONS = 10000 };

static const flag flags[] = {
    {"suite", "S", "kernels, methods or applications (kernels); scripts/bench adds peers"},
    {"kernel", "LIST", "(all)"},
    {"method", "LIST", "for the methods suite; cssrp-l5 is cssrp with 5 non-zeros (the paper's)"},
    {"isa", "LIST", "(all that this CPU runs; for methods, the best)"},
    {"dims", "LIST", "(1e5,1e6,1e7; for methods, also 5e5)"},
    {"size", "LIST", "(128; for methods, 1000)"},
    {"batch", "LIST", "vectors, pairs, sets or queries in a call (1; with --input, all rows)"},
    {"threads", "LIST", "(1, 2, 4, ... and all cores; for methods, all cores)"},
    {"repetitions", "N", "(7; 3 for a call of over a second)"},
    {"min-time", "SECONDS", "the least length of a repetition (0.025)"},
    {"budget", "SECONDS", "skip a cell that would take longer (120; for methods, 900)"},
    {0},
};

static void note_interrupt(int signal_number) {
    interrupted = 1;
    signal(signal_number, SIG_DFL);
}

void open_sweep(sweep *sweep, const arguments *arguments, const char *suite, size_t groups) {
    sweep->groups = groups;
    sweep->folder = begin_results(arguments, suite, &sweep->topology);
    write_timings(&sweep->timings, sweep->folder.text);
    signal(SIGINT, note_interrupt);
    signal(SIGTERM, note_interrupt);
}

static list choose_isas(const arguments *arguments, bool best_only) {
    list isas = flag_list(arguments, "isa", best_only ? ssk_isa(context) : "");
    for (size_t i = 0; i < isas.count; i++)
        must(ssk_set_isa(context, isas.items[i]));
    for (size_t i = 0, named = isas.count; !named && ssk_isa_name(i); i++)
        if (ssk_isa_description(ssk_isa_name(i)))
            snprintf(isas.items[isas.count++], sizeof *isas.items, "%s", ssk_isa_name(i));
    return isas;
}

static list choose_threads(const arguments *arguments, const topology *topology, bool widest_only) {
    list threads = flag_numbers(arguments, "threads", "");
    if (!threads.count) {
        threads = default_thread_counts(topology, ssk_threads(context));
        if (widest_only)
            threads = (list){.count = 1, .numbers = {threads.numbers[threads.count - 1]}};
    }
    for (size_t i = 0; i < threads.count; i++) {
        if (!use_threads(topology, threads.numbers[i]))
            tell("warning: %zu threads could not be started and pinned",
                 (size_t)threads.numbers[i]);
        if (threads.numbers[i] > topology->cpus)
            tell("warning: %zu threads will share %zu CPUs", (size_t)threads.numbers[i],
                 topology->cpus);
    }
    must(ssk_set_threads(context, 0));
    return threads;
}

static void check_limits(const arguments *arguments, const sweep *sweep) {
    list sizes = flag_numbers(arguments, "size", "");
    for (size_t i = 0; i < sizes.count; i++)
        if (sizes.numbers[i] > MAX_SKETCH_SIZE)
            die_of_usage("--size is at most %d", MAX_SKETCH_SIZE);
    if (sweep->repetitions > MAX_REPETITIONS)
        die_of_usage("--repetitions is at most %d", MAX_REPETITIONS);
    if (sweep->budget <= 0 || sweep->repetition_time <= 0)
        die_of_usage("--budget and --min-time must be above 0");
}

static int run(const arguments *arguments) {
    const char *suite = flag_choice(
        arguments, "suite", (const char *const[]){"kernels", "methods", "applications", NULL});
    if (suite && strcmp(suite, "applications") == 0) {
        for (const flag *flag = flags + 1; flag->name; flag++)
            if (flag_text(arguments, flag->name) && strcmp(flag->name, "isa") != 0 &&
                strcmp(flag->name, "threads") != 0)
                die_of_usage("--%s does not go with --suite applications", flag->name);
        return run_studies(arguments, true);
    }
    for (const flag *flag = study_flags; flag->name; flag++)
        if (flag_text(arguments, flag->name))
            die_of_usage("--%s goes with --suite applications", flag->name);
    bool methods = suite && strcmp(suite, "methods") == 0;
    sweep sweep = {
        .repetitions = flag_count(arguments, "repetitions", 1, 7),
        .slow_repetitions = flag_count(arguments, "repetitions", 1, 3),
        .budget = flag_real(arguments, "budget", methods ? 900 : 120),
        .repetition_time = flag_real(arguments, "min-time", 0.025),
        .isas = choose_isas(arguments, methods),
    };
    check_limits(arguments, &sweep);
    sweep.topology = load_topology();
    sweep.threads = choose_threads(arguments, &sweep.topology, methods);
    (methods ? run_method_suite : run_kernel_suite)(&sweep, arguments);

    end_progress();
    build_tables(sweep.folder.text);
    fflush(stdout);
    tell("%s in %s", interrupted ? "interrupted; the finished cells are" : "results are",
         sweep.folder.text);
    json_decref(sweep.repetitions_json);
    ssk_discard(&sweep.timings.rows);
    free_topology(&sweep.topology);
    return interrupted ? EXIT_INTERRUPTED : sweep.failed;
}

const command run_command = {
    "run",
    "[--suite kernels|methods|applications] [--out DIR]",
    "Verify and time a suite, and write its tables.",
    "run --kernel gaussian,rademacher --dims 1e6 --size 1000",
    0,
    0,
    {flags, result_flags, study_flags, input_flags},
    run,
};
