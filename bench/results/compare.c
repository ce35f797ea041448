/* `compare`: result folders side by side, and each later one against the first. */
#include "commands.h"
#include "results/best.h"
#include "results/cells.h"
#include "results/changes.h"

static const flag flags[] = {
    {"all", NULL, "also print every cell, the means, and how the set-ups differ"},
    {"fail-slower", "PERCENT", "exit with 1 if a cell is lost, or surely this much slower"},
    {"format", "F", "markdown, latex, or csv for every ratio (markdown)"},
    {"csv", NULL, "the same as --format csv"},
    {"out", "FILE", "also write that CSV to a file"},
    {0},
};

static void introduce(const result_folder *folder, const page *page) {
    char texts[4][32];
    size_t timed = 0, doubtful = 0;
    EACH_TIMING (row, &folder->timings) {
        timed += is_ok(row);
        doubtful += is_doubtful(row);
    }
    const json_t *machine = folder->machine;
    print_note(
        page, "machine", "%s: %s, %s cores, simsketch %s, %s. %zu of its %zu cells are doubtful.%s",
        folder->label, machine_setting(machine, "cpu", texts[0]),
        machine_setting(machine, "cores", texts[1]), machine_setting(machine, "version", texts[2]),
        machine_setting(machine, "compiler", texts[3]), doubtful, timed,
        emulator_of(machine) ? " Emulated: its times say nothing of real hardware." : "");
}

/* The fastest row for a problem, on one thread or on the most that the folder has for it. */
static const timing *best_for(const result_folder *folder, const timing *like, bool all_threads) {
    timing key = varied(like, (cell_change){.build = folder->baseline, .threads = 1});
    EACH_TIMING (row, &folder->timings)
        if (all_threads && is_ok(row) && same_problem(row, like) &&
            strcmp(row->build, key.build) == 0)
            key.threads = fmax(key.threads, row->threads);
    return all_threads && key.threads == 1 ? NULL : fastest_timing(&folder->timings, &key);
}

static void add_machine(grid *grid, const timing *first, const timing *own, bool all_threads) {
    if (!own) {
        add_cell(grid, "%s", "");
        return;
    }
    short_text team = {""}, speedup = {""};
    if (all_threads)
        SET_TEXT(team.text, " (%.0f)", own->threads);
    if (first && first != own)
        speedup = ratio_text(speedup_over(first, own), "");
    add_cell(grid, "%s%s %s%s%s%s", own->isa, team.text, seconds_text(seconds_of(own)).text,
             *speedup.text ? ", " : "", speedup.text, mark_for(first, own));
}

static bool is_new_problem(const result_folder *folders, size_t index, const timing *row) {
    for (size_t earlier = 0; earlier < index; earlier++)
        if (best_for(&folders[earlier], row, false) || best_for(&folders[earlier], row, true))
            return false;
    return true;
}

static size_t folders_with(const result_folder *folders, size_t count, const timing *row,
                           bool all_threads) {
    size_t found = 0;
    for (size_t i = 0; i < count; i++)
        found += best_for(&folders[i], row, all_threads) != NULL;
    return found;
}

static void add_machines(grid *grid, const result_folder *folders, size_t count, size_t owner,
                         const timing *row, bool all_threads) {
    add_problem(grid, &folders[owner].timings, row);
    add_cell(grid, "%s", all_threads ? "all" : "1");
    for (size_t i = 0; i < count; i++)
        add_machine(grid, best_for(folders, row, all_threads),
                    best_for(&folders[i], row, all_threads), all_threads);
}

static void print_side_by_side(const result_folder *folders, size_t count, bool shows_all,
                               const page *page) {
    print_title(page, "simsketch, side by side");
    for (size_t i = 0; i < count; i++)
        introduce(&folders[i], page);
    grid grid = begin_grid("kernel|>input|>threads");
    for (size_t i = 0; i < count; i++)
        add_column(&grid, true, "%s", folders[i].label);
    size_t hidden = 0;
    for (size_t part = 0; part < 2 * count; part++) {
        size_t owner = part % count;
        row_list rows = problems_and_methods_of(&folders[owner].timings, folders[owner].baseline);
        for (size_t r = 0; r < rows.count; r++) {
            if (!is_new_problem(folders, owner, rows.at[r]))
                continue;
            size_t timed = folders_with(folders, count, rows.at[r], part >= count);
            if (timed == 1 && !shows_all)
                hidden++;
            else if (timed)
                add_machines(&grid, folders, count, owner, rows.at[r], part >= count);
        }
        free_rows(&rows);
    }
    print_grid(&grid, page,
               "Best ISA against best ISA: a call's time, and how many times faster than '%s'",
               folders->label);
    if (hidden)
        print_note(page, "hidden", "--all also shows the rows that only one folder has: %zu.",
                   hidden);
}

static int run(const arguments *arguments) {
    size_t count = arguments->operand_count;
    page page = {stdout, chosen_format(arguments), .width = 0};
    bool csv = page.format == CSV, passed = true;
    change_report to = {.summary = csv ? NULL : &page,
                        .details = !csv && flag_text(arguments, "all") ? &page : NULL,
                        .allowed = allowed_slowdown(arguments)};
    if (!csv && count > MAX_LIST)
        die_of_usage("a table holds at most %d folders; --format csv takes any number", MAX_LIST);
    pool pool = {0};
    result_folder *folders = read_folders(arguments->operands, count, &pool);
    for (size_t i = 0; i < count; i++)
        allow_for_luck(&folders[i].timings);
    atomic_file file = {0};
    if (flag_text(arguments, "out"))
        must_io(ssk_atomic_open(&io.message, flag_text(arguments, "out"), &file));
    to.csv[0] = csv ? stdout : NULL;
    to.csv[1] = file.stream;
    for (size_t i = 0; i < COUNT_OF(to.csv); i++)
        if (to.csv[i])
            write_change_header(to.csv[i]);
    if (!csv)
        print_side_by_side(folders, count, flag_text(arguments, "all"), &page);
    warn_of_differences(folders, count, to.summary);
    for (size_t i = 1; i < count; i++)
        passed = report_changes(folders, &folders[i], &to) && passed;
    if (file.stream)
        finish_result(&file);
    for (size_t i = 0; i < count; i++)
        free_folder(&folders[i]);
    ssk_release(&pool);
    return passed ? 0 : 1;
}

const command compare_command = {
    "compare",
    "DIR DIR...",
    "Line result folders up against the first.",
    "compare results/before results/after --fail-slower 10",
    2,
    SIZE_MAX,
    {flags},
    run,
};
