/* The builds and the other programs that take part in a run. */
#include <ctype.h>
#include <stdlib.h>

#include "base/hash.h"
#include "harness/shim.h"
#include "suites/sweep.h"

#define SLOW_START_S 0.5

const contestant own_build = {.name = OWN_BUILD};

/* A name goes into CSV, tables and commands, where such a one needs no quoting. */
static bool is_plain_name(span name) {
    for (size_t i = 0; i < name.length; i++)
        if (!isalnum((unsigned char)name.text[i]) && (i == 0 || !strchr("._+-", name.text[i])))
            return false;
    return name.length > 0 && name.length < sizeof(label);
}

static const contestant *build_named(const sweep *sweep, span name) {
    for (size_t i = 0; i < sweep->build_count; i++)
        if (is_same(span_of(sweep->builds[i].name), name))
            return &sweep->builds[i];
    return NULL;
}

static contestant *add_contestant(sweep *sweep, span name) {
    if (!is_plain_name(name))
        die_of_usage("'%.*s' cannot name a --build or a --program; a name has up to 47 letters, "
                     "digits and . _ + -",
                     SHOWN(name));
    if (build_named(sweep, name))
        die_of_usage("two builds are called '%.*s'", SHOWN(name));
    if (sweep->build_count == MAX_BUILDS)
        die_of_usage("a run takes at most %d builds", MAX_BUILDS);
    contestant *added = &sweep->builds[sweep->build_count++];
    SET_TEXT(added->name, "%.*s", (int)name.length, name.text);
    return added;
}

static void add_build(sweep *sweep, const char *text) {
    span name, path;
    bool has_library = split_at(span_of(text), '=', &name, &path);
    if (has_library ? !path.length : strcmp(text, OWN_BUILD) != 0)
        die_of_usage("--build takes NAME=LIBRARY, or '" OWN_BUILD "' for the harness's own build, "
                     "not '%s'",
                     text);
    contestant *build = add_contestant(sweep, name);
    if (has_library && (!realpath(path.text, build->library) || stat(build->library, &build->file)))
        must_io(ssk_io_failure(&io.message, path.text, "open"));
}

static void add_program(sweep *sweep, const char *text) {
    span name, command;
    if (!split_at(span_of(text), '=', &name, &command) || !command.length)
        die_of_usage("--program takes NAME=COMMAND, not '%s'", text);
    add_contestant(sweep, name)->command = command.text;
}

void choose_builds(sweep *sweep, const arguments *arguments) {
    for (size_t i = 0; flag_text_at(arguments, "build", i); i++)
        add_build(sweep, flag_text_at(arguments, "build", i));
    if (!sweep->build_count)
        add_build(sweep, OWN_BUILD);
    for (size_t i = 0; flag_text_at(arguments, "program", i); i++)
        add_program(sweep, flag_text_at(arguments, "program", i));
    const char *baseline = flag_text(arguments, "baseline");
    sweep->baseline = baseline ? build_named(sweep, span_of(baseline)) : NULL;
    if (baseline && !sweep->baseline && !has_isa(sweep, baseline))
        die_of_usage("--baseline takes a build or an ISA of this run, not '%s'", baseline);
    sweep->baseline = sweep->baseline ? sweep->baseline : sweep->builds;
}

void check_unchanged(const contestant *build) {
    struct stat now;
    if (*build->library &&
        (stat(build->library, &now) != 0 || now.st_ino != build->file.st_ino ||
         now.st_size != build->file.st_size || now.st_mtime != build->file.st_mtime))
        die("%s has changed during the run", build->library);
}

/* A compiler signs its objects. The system's start files are GCC's in any case. */
static span compiler_in(const char *file, size_t bytes) {
    static const char *const signatures[] = {"clang version ", "GCC: ("};
    for (size_t i = 0; i < COUNT_OF(signatures); i++) {
        const char *last = NULL, *end = file + bytes;
        for (const char *found = file;
             (found = memmem(found, (size_t)(end - found), signatures[i], strlen(signatures[i])));)
            last = found++;
        if (last)
            return (span){last, strnlen(last, (size_t)(end - last))};
    }
    return span_of("an unknown compiler");
}

/* The folder may be shared, so it gets a digest of the library in place of its path. */
static json_t *describe_library(const contestant *build, const char *version) {
    pool pool = {0};
    size_t bytes = (size_t)build->file.st_size;
    char *contents = take(&pool, bytes, 1), text[160];
    FILE *file = fopen(build->library, "rb");
    if (!file || fread(contents, 1, bytes, file) != bytes)
        must_io(ssk_io_failure(&io.message, build->library, "read"));
    fclose(file);
    SET_TEXT(text, "version %s, %.*s, digest %016llx", version, SHOWN(compiler_in(contents, bytes)),
             (unsigned long long)XXH3_64bits(contents, bytes));
    ssk_release(&pool);
    return json_string(text);
}

static void warn_of_team(const topology *topology, size_t wanted, pinned_team team) {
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

reply introduce(turn *turn, const char *name, size_t threads) {
    request request = request_for(turn, "scalar", threads);
    reply answer = ask_process(&turn->process, &request, 60);
    if (*answer.error)
        die("the build '%s' cannot be timed: %s", name, answer.error);
    return answer;
}

/* Where Google Benchmark cannot read the clock rate, as on Apple's CPUs, it spends a second of each
 * process on an estimate. A forked worker inherits the coordinator's. */
static bool benchmark_starts_slowly(void) {
    double start = seconds_now();
    free(shim_blank_report());
    return seconds_now() - start > SLOW_START_S;
}

void meet_builds(sweep *sweep, json_t *settings) {
    sweep->xml = export_topology(&sweep->topology, &sweep->memory);
    sweep->forks = sweep->emulator || benchmark_starts_slowly();
    sweep->can_slice = !sweep->has_clients;
    for (const contestant *build = sweep->builds; build < sweep->builds + sweep->build_count;
         build++) {
        turn turn = begin_turn(sweep, build, NULL);
        reply answer = introduce(&turn, build->name, 1);
        char key[64];
        SET_TEXT(key, "build_%.47s", build->name);
        if (*build->library)
            json_object_set_new(settings, key, describe_library(build, answer.version));
        if (build->command)
            json_object_set_new(settings, key,
                                json_sprintf("program, version '%s'", answer.version));
        if (!answer.reports_progress && sweep->can_slice)
            tell("the build '%s' cannot report its progress, so every call is timed whole",
                 build->name);
        sweep->can_slice &= answer.reports_progress && !build->command;
        for (size_t i = 0; build == sweep->builds && i < sweep->threads.count; i++) {
            size_t wanted = sweep->threads.numbers[i];
            warn_of_team(&sweep->topology, wanted, introduce(&turn, build->name, wanted).threads);
        }
        end_process(&turn.process);
    }
    json_object_set_new(settings, "baseline", json_string(sweep->baseline->name));
}
