/* The readers of a contestant's answers and of a result folder's CSV files, and what is made from
 * them. They are program code, which exits on bad input; the build turns that exit into a jump, so
 * these targets run without leak detection. */
#include <setjmp.h>
#include <stdlib.h>
#include <unistd.h>

#include "results/changes.h"
#include "results/plan.h"
#include "results/sample_file.h"
#include "results/tables.h"
#include "suites/contests.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);
noreturn void fuzz_exit(int status);

#ifndef FUZZ_FILE
#define FUZZ_FILE "timings.csv"
#endif

static jmp_buf refused;

/* An open sheet holds enough memory to end a long run, so a refusal closes it. */
static sheet *open_one;

// NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl*): the linker's --wrap chooses the names
__typeof__(open_sheet) __real_open_sheet, __wrap_open_sheet;
__typeof__(close_sheet) __real_close_sheet, __wrap_close_sheet;

void __wrap_open_sheet(sheet *sheet, const char *path, const sheet_layout *layout) {
    __real_open_sheet(open_one = sheet, path, layout);
}

void __wrap_close_sheet(sheet *sheet) {
    __real_close_sheet(sheet);
    open_one = NULL;
}
// NOLINTEND(bugprone-reserved-identifier,cert-dcl*)

void fuzz_exit(int status) {
    if (open_one)
        close_sheet(open_one);
    longjmp(refused, status);
}

static void try_timings(const char *path, size_t choice) {
    result_folder folder = read_folder(path);
    page page = {stdout, (page_format)(choice % 3), choice % 2 * TERMINAL_COLUMNS};
    build_tables(&folder);
    for (size_t i = 0; part_name(i); i++)
        print_part(part_name(i), &folder, &page);
    builds_pass_gate(&folder, 0.1);
    allow_for_luck(&folder.timings);
    report_changes(&folder, &folder, &(change_report){&page, &page, {stdout}, 0.1});
    free_folder(&folder);
}

/* A plan must also come back unchanged from its own file. */
static void try_plan(const char *folder, size_t choice) {
    plan first = {.of_methods = choice % 4 == 1, .on_data = choice % 4 == 2}, again = first;
    read_plan(&first, path_in(folder, FUZZ_FILE).text);
    write_plan(&first, folder);
    if (setjmp(refused))
        abort();
    read_plan(&again, path_in(folder, FUZZ_FILE).text);
    for (size_t i = 0; i < task_count(&first); i++)
        if (i >= task_count(&again) || !is_same_task(task_at(&first, i), task_at(&again, i)))
            abort();
    ssk_discard(&first.tasks);
    ssk_discard(&again.tasks);
}

static void try_samples(const char *folder, size_t choice) {
    (void)choice;
    result_path path = path_in(folder, FUZZ_FILE);
    sheet file;
    open_sheet(&file, path.text, &sample_layout);
    for (sample_row row; next_sample(&file, &row);)
        print_row(stdout, &sample_layout, &row);
    close_sheet(&file);
}

/* A line is taken for every kind of message, and its samples go on to a verdict. */
static void try_answer(const uint8_t *data, size_t size) {
    json_t *message = json_loadb((const char *)data, size, 0, NULL);
    reply answer = blank_reply();
    timed_calls timed = {0};
    read_request(message, &(request){0});
    take_findings(message, &(entrant){0});
    if (!read_reply(message, &answer, &timed)) {
        size_t count = timed.samples.size / sizeof(sample);
        pace_census census = {0};
        for (size_t i = 0; i < count; i++)
            count_pace(&census, ((sample *)timed.samples.data)[i].canary.pace);
        judge(timed.samples.data, count, quiet_level(&census), 1e9);
        json_decref(write_reply(&answer, &timed));
    }
    ssk_discard(&timed.samples);
    ssk_discard(&timed.latencies);
    json_decref(message);
}

static void try_entrants(const char *folder, size_t choice) {
    (void)choice;
    static sweep sweep;
    static group own = {.task.kernel = "first", .setting = {"scalar", 1}, .build = &own_build};
    own.cells.size = sweep.groups.size = 0;
    ssk_release(&sweep.memory);
    append(&sweep.groups, (group *[]){&own, &own}, 2 * sizeof(group *));
    SET_TEXT(sweep.folder.text, "%s", folder);
    load_entrants(&sweep);
    record_entrants(&sweep);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    if (strcmp(FUZZ_FILE, "-") == 0) {
        try_answer(data, size);
        return 0;
    }
    static char folder[] = "results-XXXXXX";
    if (!context && (!mkdtemp(folder) || !(context = ssk_context_create())))
        abort();
    FILE *file = fopen(path_in(folder, FUZZ_FILE).text, "w");
    if (!file || fwrite(data, 1, size, file) != size)
        abort();
    fclose(file);
    if (setjmp(refused) == 0)
        (strcmp(FUZZ_FILE, "plan.csv") == 0     ? try_plan
         : strcmp(FUZZ_FILE, SAMPLE_FILE) == 0  ? try_samples
         : strcmp(FUZZ_FILE, ENTRANT_FILE) == 0 ? try_entrants
                                                : try_timings)(folder, size);
    return 0;
}
