/* Going on with a run that was interrupted, or ran out of time. */
#include "results/sample_file.h"
#include "suites/contests.h"

#define FLAG_PREFIX "run_"
#define MOST_TURNS 1e6

/* A folder may be shared, so paths stay out of it. A resumed run is given them again. */
static bool is_saved(const flag *flag) {
    return !is_one_of(span_of(flag->name),
                      (const char *const[]){"plan", "build", "program", "resume", "dry-run", NULL});
}

void save_flags(const arguments *arguments, const flag *flags, json_t *settings) {
    for (const flag *flag = flags; flag->name; flag++) {
        const char *text = flag_text(arguments, flag->name);
        label key;
        SET_TEXT(key, FLAG_PREFIX "%s", flag->name);
        if (text && is_saved(flag))
            json_object_set_new(settings, key, json_string(flag->value ? text : "yes"));
    }
}

arguments resumed_flags(const arguments *given, const flag *flags, const json_t *machine) {
    const char *folder = flag_text(given, "resume");
    if (!has_file(folder, "plan.csv") && !has_file(folder, ENTRANT_FILE))
        die("%s has no plan.csv, so it holds no run that can be resumed", folder);
    if (flag_text(given, "out") || flag_text(given, "plan"))
        die_of_usage("--resume goes on in its own folder and with its own plan");
    arguments all = *given;
    for (const flag *flag = flags; flag->name; flag++) {
        label key;
        SET_TEXT(key, FLAG_PREFIX "%s", flag->name);
        const char *saved = json_string_value(json_object_get(machine, key)),
                   *now = flag_text(given, flag->name);
        bool adds_time = strcmp(flag->name, "time") == 0;
        if (now && is_saved(flag) && !adds_time &&
            (!saved || (flag->value && strcmp(now, saved) != 0)))
            die_of_usage("--%s differs from the run in %s; leave it out", flag->name, folder);
        if (saved && !now && is_saved(flag) && all.flag_count < MAX_LIST) {
            all.names[all.flag_count] = flag->name;
            all.values[all.flag_count++] = saved;
        }
    }
    return all;
}

static bool decides_times(const char *key) {
    static const char *const keys[] = {
        "cpu",      "cpu_family", "cpu_model", "cores", "first_cpu_kind", "emulator", "version",
        "revision", "compiler",   "flags",     "input", "input_digest",   "baseline", NULL};
    span name = span_of(key);
    return is_one_of(name, keys) || starts_with(name, "build_") || starts_with(name, "isa_");
}

void check_same_setup(const sweep *sweep, const json_t *machine, const json_t *now) {
    for (const json_t *side = machine; side; side = side == machine ? now : NULL) {
        const char *key;
        json_t *value;
        json_object_foreach((json_t *)side, key, value) {
            char texts[2][32];
            const char *before = machine_setting(machine, key, texts[0]),
                       *after = machine_setting(now, key, texts[1]);
            if (decides_times(key) && strcmp(before, after) != 0)
                die("%s cannot be resumed: its %s was '%s', and is now '%s'. It needs the same "
                    "machine and build, and the same --build, --program, --input and --cpu-kind",
                    sweep->folder.text, key, before, after);
        }
    }
}

static cell *cell_of_sample(const sweep *sweep, const sample_row *row) {
    for (size_t i = 0; i < group_count(sweep); i++) {
        group *group = group_at(sweep, i);
        if (i && !cell_count(group))
            continue;
        const timing *own = i ? &cell_at(group, 0)->row : NULL;
        bool is_own =
            own ? own->dim == row->dim && own->size == row->size && own->batch == row->batch &&
                      !(own->top < row->top || own->top > row->top) &&
                      strcmp(own->kernel, row->kernel) == 0 && strcmp(own->build, row->build) == 0
                : strcmp(row->kernel, "machine") == 0;
        if (!is_own)
            continue;
        EACH_CELL (cell, group)
            if (cell->row.threads == row->threads && strcmp(cell->row.isa, row->isa) == 0 &&
                (!cell->entrant || cell->entrant->number == row->entrant))
                return cell;
        cell *probe = row->threads <= (double)widest_team(sweep) && sweep->rules == &cell_rules
                          ? probe_named(group, row->isa, (size_t)row->threads)
                          : NULL;
        if (probe)
            return probe;
    }
    return NULL;
}

/* Returns the seconds that the run had lasted. */
static double load_samples(sweep *sweep) {
    result_path path = path_in(sweep->folder.text, SAMPLE_FILE);
    sheet file;
    double lasted = 0;
    open_sheet(&file, path.text, &sample_layout);
    for (sample_row row; next_sample(&file, &row);) {
        lasted = fmax(lasted, row.at_s);
        cell *cell = cell_of_sample(sweep, &row);
        if (!cell || row.visit > (double)visit_count(cell) ||
            row.visit + 1 < (double)visit_count(cell) || row.process > MOST_TURNS)
            DIE_AT(&file, "%s", cell ? "the visits are out of order" : "the run has no such cell");
        sample loaded = {(size_t)row.visit,
                         row.at_s,
                         row.seconds,
                         row.cpu_seconds,
                         row.calls,
                         {row.pace, row.clock_hz, row.lost},
                         (size_t)row.busier_samples + 1,
                         (size_t)row.process};
        append(&cell->samples, &loaded, sizeof loaded);
        count_pace(&sweep->census, row.pace);
    }
    close_sheet(&file);
    return lasted;
}

/* A group is finished if it has all its visits, or enough of them when the run has no time left. */
static void keep_finished_rows(const sweep *sweep, const timings *saved, size_t needed) {
    for (size_t i = 1; i < group_count(sweep); i++) {
        const group *group = group_at(sweep, i);
        bool is_finished = true, was_timed = false;
        EACH_CELL (cell, group) {
            const timing *row = find_timing(saved, &cell->row, (cell_change){0});
            was_timed |= is_ok(row);
            is_finished &= cell->is_probe || (row && (!is_ok(row) || visit_count(cell) >= needed) &&
                                              strcmp(row->note, OUT_OF_TIME) != 0);
        }
        EACH_CELL (cell, group) {
            const timing *row = find_timing(saved, &cell->row, (cell_change){0});
            bool stays = row && ((is_finished && was_timed) || has_failed(row));
            cell->is_resumed = is_ok(row) && !stays;
            if (stays || cell->is_resumed)
                cell->row = *row;
            if (cell->is_resumed)
                *cell->row.status = '\0';
        }
    }
}

void resume_sweep(sweep *sweep, bool has_more_time) {
    double lasted = load_samples(sweep);
    sweep->started -= lasted;
    if (has_more_time)
        sweep->schedule.seconds += lasted;
    for (size_t i = 0; i < group_count(sweep); i++) {
        group *group = group_at(sweep, i);
        EACH_CELL (cell, group)
            group->processes =
                max_size(group->processes, sample_count(cell) ? last_sample(cell)->process + 1 : 0);
    }
}

void resume_timings(sweep *sweep, bool has_more_time) {
    schedule *schedule = &sweep->schedule;
    /* What is left of the first time may be too little to reach every cell. */
    schedule->keeps_time = has_more_time;
    bool has_time = elapsed(sweep) < 0.95 * schedule->seconds || has_more_time;
    timings saved = read_timings(sweep->folder.text);
    keep_finished_rows(sweep, &saved,
                       schedule->turns ? schedule->turns
                       : has_time      ? SIZE_MAX
                                       : MIN_VISITS);
    ssk_discard(&saved.rows);
}
