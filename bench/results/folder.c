#include "results/folder.h"

#include <dirent.h>
#include <errno.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

#include "program/io/text/text.h"
#include "program/program.h"
#include "results/peers.h"

result_path path_in(const char *folder, const char *name) {
    result_path path;
    if (snprintf(path.text, sizeof path.text, "%s/%s", folder, name) >= (int)sizeof path.text)
        die("%s: the path is too long", folder);
    return path;
}

bool has_file(const char *folder, const char *name) {
    return access(path_in(folder, name).text, F_OK) == 0;
}

static void make_folders(char *path) {
    for (char *end = path; *end;) {
        end += 1 + strcspn(end + 1, "/");
        char kept = *end;
        *end = '\0';
        if (mkdir(path, 0777) != 0 && errno != EEXIST)
            must_io(ssk_io_failure(&io.message, path, "create"));
        *end = kept;
    }
}

static bool holds_results(const char *path) {
    DIR *folder = opendir(path);
    if (!folder && errno != ENOENT)
        must_io(ssk_io_failure(&io.message, path, "open"));
    bool found = false;
    for (struct dirent *entry; folder && !found && (entry = readdir(folder));) {
        span name = span_of(entry->d_name);
        found = ends_with(name, ".csv") || ends_with(name, ".json") || equals(name, "report.md");
    }
    if (folder)
        closedir(folder);
    return found;
}

static result_path create_folder(const char *wanted, const char *suite) {
    result_path path;
    char stamp[32];
    time_t now = time(NULL);
    do {
        strftime(stamp, sizeof stamp, "%Y%m%d-%H%M%S", localtime(&now));
        snprintf(path.text, sizeof path.text, "results/local/%s-%s", stamp, suite);
        now++;
    } while (!wanted && holds_results(path.text));
    if (wanted)
        snprintf(path.text, sizeof path.text, "%s", wanted);
    if (!*path.text)
        die_of_usage("--out needs a folder's name");
    if (holds_results(path.text))
        die("%s already holds results; choose another --out, or remove them", path.text);
    make_folders(path.text);
    return path;
}

const flag result_flags[] = {
    {"input", "FILE", "use these rows instead of the default data"},
    {"out", "DIR", "(a new folder under results/local)"},
    {"label", "NAME", "the machine's name in tables and figures (the folder's name)"},
    {"cpu-kind", "KIND",
     "of a CPU with several: a number or a name from `info`, or all (the fastest)"},
    {0},
};

const char *base_name(const char *path) {
    const char *name = path;
    for (const char *c = path; *c; c++)
        name = c[0] == '/' && c[1] && c[1] != '/' ? c + 1 : name;
    return name;
}

json_t *describe_run(const arguments *arguments, const topology *topology) {
    json_t *machine = describe_machine(topology);
    const char *input = flag_text(arguments, "input"), *name = flag_text(arguments, "label");
    if (input)
        json_object_set_new(machine, "input", json_string(base_name(input)));
    if (name && (!*name || strlen(name) >= sizeof(((result_folder *)0)->label) ||
                 json_object_set_new(machine, "label", json_string(name)) != 0))
        die_of_usage("--label takes 1 to 127 bytes of UTF-8");
    return machine;
}

result_path begin_results(const arguments *arguments, const char *suite, const json_t *machine) {
    result_path folder = create_folder(flag_text(arguments, "out"), suite);
    if (emulator_of(machine))
        tell("warning: this runs under %s, so its times say nothing of real hardware",
             emulator_of(machine));
    write_json(folder.text, "machine.json", machine);
    return folder;
}

atomic_file begin_result(const char *folder, const char *name) {
    atomic_file file;
    must_io(ssk_atomic_open(&io.message, path_in(folder, name).text, &file));
    return file;
}

void finish_result(atomic_file *file) {
    must_io(ssk_atomic_commit(&io.message, file));
}

void write_json(const char *folder, const char *name, const json_t *value) {
    atomic_file file = begin_result(folder, name);
    json_dumpf(value, file.stream, JSON_INDENT(1) | JSON_REAL_PRECISION(9));
    fputc('\n', file.stream);
    finish_result(&file);
}

/* Through the text reader, so that an editor's byte-order mark or encoding does no harm. */
json_t *read_machine(const char *folder) {
    result_path path = path_in(folder, "machine.json");
    if (!has_file(folder, "machine.json"))
        return json_object();
    source source;
    text_input input;
    buffer whole = {0};
    must_io(source_open(&io, path.text, NULL, false, &source));
    must_io(text_open(&source, NULL, &input));
    for (span line = span_of(""); line.text; append(&whole, "\n", 1)) {
        must_io(text_next_line(&input, &line));
        append(&whole, line.text, line.length);
    }
    json_error_t error;
    json_t *machine = json_loadb(whole.data, whole.size, 0, &error);
    if (!json_is_object(machine))
        die("%s: line %d: %s", path.text, machine ? 1 : error.line,
            machine ? "expected an object" : error.text);
    ssk_discard(&whole);
    text_close(&input);
    source_close(&source);
    return machine;
}

const char *machine_setting(const json_t *machine, const char *key, char text[32]) {
    const json_t *value = json_object_get(machine, key);
    if (json_is_string(value))
        return json_string_value(value);
    snprintf(text, 32, "%.15g", json_number_value(value));
    return json_is_number(value) ? text : "unknown";
}

const char *emulator_of(const json_t *machine) {
    const char *name = json_string_value(json_object_get(machine, "emulator"));
    return name && strcmp(name, "none") != 0 ? name : NULL;
}

bool choose_baseline(result_folder *folder, const char *name) {
    if (name && has_build(&folder->timings, name))
        return SET_TEXT(folder->baseline, "%s", name);
    EACH_TIMING (row, &folder->timings)
        if (name && strcmp(row->isa, name) == 0)
            return SET_TEXT(folder->baseline_isa, "%s", name);
    return false;
}

result_folder read_folder(const char *path) {
    result_folder folder = {path, .peers = read_peer_rows(path), .machine = read_machine(path)};
    if (has_file(path, "timings.csv") || !has_file(path, PEER_FILE))
        folder.timings = read_timings(path);
    const char *label = json_string_value(json_object_get(folder.machine, "label")),
               *baseline = json_string_value(json_object_get(folder.machine, "baseline"));
    if (label)
        SET_TEXT(folder.label, "%s", label);
    else
        SET_TEXT(folder.label, "%.*s", (int)strcspn(base_name(path), "/"), base_name(path));
    if (!baseline || !has_build(&folder.timings, baseline))
        baseline = timing_count(&folder.timings) ? timing_at(&folder.timings, 0)->build : OWN_BUILD;
    SET_TEXT(folder.baseline, "%s", baseline);
    choose_baseline(&folder, json_string_value(json_object_get(folder.machine, "run_baseline")));
    return folder;
}

result_folder *read_folders(char *const *paths, size_t count, pool *pool) {
    result_folder *folders = take(pool, count, sizeof *folders);
    bool *clashes = take(pool, count, sizeof *clashes);
    for (size_t i = 0; i < count; i++) {
        folders[i] = read_folder(paths[i]);
        folders[i].has_company = count > 1;
        for (size_t earlier = 0; earlier < i; earlier++)
            if (strcmp(folders[earlier].label, folders[i].label) == 0)
                clashes[earlier] = clashes[i] = true;
    }
    for (size_t i = 0; i < count; i++) {
        char own[sizeof folders->label];
        SET_TEXT(own, "%s", folders[i].label);
        if (clashes[i])
            SET_TEXT(folders[i].label, "%.100s (%zu)", own, i + 1);
    }
    return folders;
}

void free_folder(result_folder *folder) {
    ssk_discard(&folder->timings.rows);
    ssk_discard(&folder->peers);
    json_decref(folder->machine);
}

typedef struct {
    char text[160];
} trait_text;

static trait_text version_of(const result_folder *folder) {
    char texts[2][32];
    trait_text version;
    SET_TEXT(version.text, "%.60s (%.60s)", machine_setting(folder->machine, "version", texts[0]),
             machine_setting(folder->machine, "revision", texts[1]));
    return version;
}

static const char *text_of(const result_folder *folder, const char *key) {
    return json_string_value(json_object_get(folder->machine, key));
}

/* Not every release kept a digest of the rows. Without one, the file's name has to do. */
static trait_text input_of(const result_folder *folder, const result_folder *other) {
    trait_text input = {"no --input"};
    if (text_of(folder, "input"))
        SET_TEXT(input.text, "--input %.100s", text_of(folder, "input"));
    const char *own = text_of(folder, "input_digest"), *theirs = text_of(other, "input_digest");
    if (own && theirs && strcmp(own, theirs) == 0)
        return (trait_text){""};
    if (own && theirs)
        SET_TEXT(input.text, "--input %.100s (digest %.16s)",
                 machine_setting(folder->machine, "input", (char[32]){0}), own);
    return input;
}

static bool was_timed(const result_folder *folder, const char *how) {
    EACH_TIMING (row, &folder->timings)
        if (strstr(row->timed, how))
            return true;
    return false;
}

static trait_text calls_of(const result_folder *folder, const result_folder *other) {
    const char *how = was_timed(folder, "cold") || was_timed(other, "cold") ? "cold" : "clients";
    trait_text calls;
    SET_TEXT(calls.text, "%s--%s", was_timed(folder, how) ? "" : "no ", how);
    return calls;
}

static trait_text cores_of(const result_folder *folder, const result_folder *other) {
    (void)other;
    trait_text cores;
    SET_TEXT(cores.text, "--cpu-kind %.0f",
             json_number_value(json_object_get(folder->machine, "first_cpu_kind")));
    return cores;
}

static void warn_on(const page *page, const char *text) {
    tell("warning: %s", text);
    if (page)
        print_note(page, "warning", "Note that %s.", text);
}

void warn_of_differences(const result_folder *folders, size_t count, const page *page) {
    static trait_text (*const flags[])(const result_folder *,
                                       const result_folder *) = {input_of, calls_of, cores_of};
    char text[768];
    for (const result_folder *later = folders + 1; later < folders + count; later++) {
        trait_text first = version_of(folders), other = version_of(later);
        SET_TEXT(text,
                 "%s is from version %s, and %s from %s, so their kernels and workloads may differ",
                 folders->label, first.text, later->label, other.text);
        if (strcmp(first.text, other.text) != 0)
            warn_on(page, text);
        for (size_t i = 0; i < COUNT_OF(flags); i++) {
            first = flags[i](folders, later);
            other = flags[i](later, folders);
            SET_TEXT(text, "%s ran with %s, and %s with %s, so they did not time the same work",
                     folders->label, first.text, later->label, other.text);
            if (strcmp(first.text, other.text) != 0)
                warn_on(page, text);
        }
    }
}
