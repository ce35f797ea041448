/* `run`: the flags that all suites share, and what happens before and after one. */
#include "base/isas.h"
#include "commands.h"
#include "program/input.h"
#include "results/tables.h"
#include "studies/study.h"
#include "suites/sweep.h"

enum { EXIT_INTERRUPTED = 130, MAX_REPETITIONS = 10000, QUICK_SECONDS = 40 };

static const flag flags[] = {
    {"suite", "S", "kernels, methods or applications (kernels); scripts/bench adds peers"},
    {"quick", NULL, "a first answer in under a minute: one dim, one thread and all cores"},
    {"kernel", "LIST", "(all)"},
    {"method", "LIST", "for the methods suite; cssrp-l5 is cssrp with 5 non-zeros (the paper's)"},
    {"isa", "LIST", "(all that this CPU runs; for methods, the best)"},
    {"dims", "LIST", "(1e5,1e6,1e7; for methods, also 5e5)"},
    {"size", "LIST", "(128; for methods, 1000)"},
    {"batch", "LIST",
     "vectors, pairs, sets or queries in a call (1 and 96; with --input, all rows)"},
    {"density", "LIST", "the projections alone, with these shares of non-zeros, in batches of 32"},
    {"threads", "LIST", "(1, 2, 4, ... and all cores; for methods, all cores)"},
    {"time", "SECONDS", "for the whole run (1 for each cell, from 15 to 285)"},
    {"repetitions", "N", "visit each cell this often instead"},
    {"min-time", "SECONDS", "the least length of a sample (0.00025)"},
    {"budget", "SECONDS", "skip a cell that would take longer (120; for methods, 900)"},
    {0},
};

static list choose_isas(const arguments *arguments, bool best_only) {
    list isas = flag_list(arguments, "isa", best_only ? ssk_isa(context) : "");
    for (size_t i = 0; i < isas.count; i++)
        must(ssk_set_isa(context, isas.items[i]));
    for (size_t i = 0, named = isas.count; !named && ssk_isa_name(i); i++)
        if (ssk_isa_description(ssk_isa_name(i)))
            snprintf(isas.items[isas.count++], sizeof *isas.items, "%s", ssk_isa_name(i));
    /* An ISA needs a rival of its own where `autovec` has wider vectors. */
    for (size_t i = 0; i < isas.count && list_has(&isas, "autovec"); i++) {
        isa_facts isa = facts_of_isa(isas.items[i]);
        if (isa.held_autovec && isa.vector_bytes < probe_vector_bytes("autovec") &&
            !list_has(&isas, isa.held_autovec))
            snprintf(isas.items[isas.count++], sizeof *isas.items, "%s", isa.held_autovec);
    }
    return isas;
}

static list choose_threads(const arguments *arguments, const topology *topology, bool widest_only) {
    list threads = flag_numbers(arguments, "threads", "");
    if (!threads.count) {
        threads = default_thread_counts(topology, ssk_threads(context));
        uint64_t most = threads.numbers[threads.count - 1];
        if (widest_only)
            threads = (list){.count = 1, .numbers = {most}};
        else if (flag_text(arguments, "quick") && most > 1)
            threads = (list){.count = 2, .numbers = {1, most}};
    }
    for (size_t i = 0; i < threads.count; i++) {
        size_t wanted = threads.numbers[i];
        pinned_team team = use_threads(topology, wanted);
        if (team.started < wanted)
            tell("warning: OpenMP starts only %zu of %zu threads, so those cells are skipped",
                 team.started, wanted);
        else if (team.pinned < wanted)
            tell("warning: %zu threads could not be pinned; they run where the system puts them",
                 wanted);
        if (strchr(kinds_of_team(topology, wanted).text, '+'))
            tell("warning: %zu threads run on several kinds of core, so their scaling mixes those",
                 wanted);
        if (wanted > topology->cpus)
            tell("warning: %zu threads will share %zu CPUs", wanted, topology->cpus);
    }
    must(ssk_set_threads(context, 0));
    return threads;
}

static void check_limits(const arguments *arguments, const sweep *sweep) {
    list sizes = flag_numbers(arguments, "size", "");
    for (size_t i = 0; i < sizes.count; i++)
        if (sizes.numbers[i] > SSK_MAX_SIZE)
            die_of_usage("--size is at most %d", SSK_MAX_SIZE);
    if (sweep->repetitions > MAX_REPETITIONS)
        die_of_usage("--repetitions is at most %d", MAX_REPETITIONS);
    if (sweep->budget <= 0 || sweep->sample_time <= 0 || flag_real(arguments, "time", 1) <= 0)
        die_of_usage("--time, --budget and --min-time must be above 0");
    if (sweep->repetitions && flag_text(arguments, "time"))
        die_of_usage("give --time or --repetitions, not both");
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
        .repetitions = flag_count(arguments, "repetitions", 1, 0),
        .run_time = flag_real(arguments, "time", flag_text(arguments, "quick") ? QUICK_SECONDS : 0),
        .budget = flag_real(arguments, "budget", methods ? 900 : 120),
        .sample_time = flag_real(arguments, "min-time", 0.00025),
        .emulator = ssk_platform_facts().emulator,
        .quick = flag_text(arguments, "quick"),
        .isas = choose_isas(arguments, methods),
    };
    check_limits(arguments, &sweep);
    sweep.topology = load_topology(flag_text(arguments, "cpu-kind"));
    sweep.threads = choose_threads(arguments, &sweep.topology, methods);
    (methods ? run_method_suite : run_kernel_suite)(&sweep, arguments);

    end_progress();
    build_tables(sweep.folder.text, SHOW_SUMMARY);
    fflush(stdout);
    tell("%s in %s; its report.md has every cell",
         interrupted ? "interrupted; the cells so far are" : "results are", sweep.folder.text);
    free_sweep(&sweep);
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
