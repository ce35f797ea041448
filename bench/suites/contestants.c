/* The builds that take part in a run. */
#include <ctype.h>
#include <stdlib.h>

#include "base/hash.h"
#include "suites/sweep.h"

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

static void add_build(sweep *sweep, const char *text) {
    span name, path;
    bool has_library = split_at(span_of(text), '=', &name, &path);
    if (!is_plain_name(name) || (has_library ? !path.length : strcmp(text, OWN_BUILD) != 0))
        die_of_usage("--build takes NAME=LIBRARY, or '" OWN_BUILD "' for the harness's own build, "
                     "not '%s'; a name has up to 47 letters, digits and . _ + -",
                     text);
    if (build_named(sweep, name))
        die_of_usage("two builds are called '%.*s'", SHOWN(name));
    if (sweep->build_count == MAX_BUILDS)
        die_of_usage("a run takes at most %d builds", MAX_BUILDS);
    contestant *build = &sweep->builds[sweep->build_count++];
    SET_TEXT(build->name, "%.*s", (int)name.length, name.text);
    if (has_library && (!realpath(path.text, build->library) || stat(build->library, &build->file)))
        must_io(ssk_io_failure(&io.message, path.text, "open"));
}

void choose_builds(sweep *sweep, const arguments *arguments) {
    for (size_t i = 0; flag_text_at(arguments, "build", i); i++)
        add_build(sweep, flag_text_at(arguments, "build", i));
    if (!sweep->build_count)
        add_build(sweep, OWN_BUILD);
    const char *baseline = flag_text(arguments, "baseline");
    if (!(sweep->baseline = baseline ? build_named(sweep, span_of(baseline)) : sweep->builds))
        die_of_usage("--baseline takes the name of a --build, not '%s'", baseline);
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
static void describe_build(const contestant *build, const char *version, json_t *settings) {
    pool pool = {0};
    size_t bytes = (size_t)build->file.st_size;
    char *contents = take(&pool, bytes, 1), key[64], text[160];
    FILE *file = fopen(build->library, "rb");
    if (!file || fread(contents, 1, bytes, file) != bytes)
        must_io(ssk_io_failure(&io.message, build->library, "read"));
    fclose(file);
    SET_TEXT(key, "build_%.47s", build->name);
    SET_TEXT(text, "version %s, %.*s, digest %016llx", version, SHOWN(compiler_in(contents, bytes)),
             (unsigned long long)XXH3_64bits(contents, bytes));
    json_object_set_new(settings, key, json_string(text));
    ssk_release(&pool);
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

static reply introduce(turn *turn, const contestant *build, size_t threads) {
    request request = request_for(turn, "scalar", threads);
    reply answer = ask_process(&turn->process, &request, 60, &turn->samples);
    if (answer.outcome == FAILED)
        die("the build '%s' cannot be timed: %s", build->name, answer.reason);
    return answer;
}

void meet_builds(sweep *sweep, json_t *settings) {
    sweep->xml = export_topology(&sweep->topology, &sweep->memory);
    sweep->can_slice = true;
    for (const contestant *build = sweep->builds; build < sweep->builds + sweep->build_count;
         build++) {
        turn turn = begin_turn(sweep, build, NULL);
        reply answer = introduce(&turn, build, 1);
        if (*build->library)
            describe_build(build, answer.version, settings);
        if (!answer.reports_progress)
            tell("the build '%s' cannot report its progress, so every call is timed whole",
                 build->name);
        sweep->can_slice &= answer.reports_progress;
        for (size_t i = 0; build == sweep->baseline && i < sweep->threads.count; i++) {
            size_t wanted = sweep->threads.numbers[i];
            warn_of_team(&sweep->topology, wanted, introduce(&turn, build, wanted).threads);
        }
        finish_turn(&turn);
    }
    json_object_set_new(settings, "baseline", json_string(sweep->baseline->name));
}
