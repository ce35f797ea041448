/* The readers of a result folder's CSV files, and what is made from them. They are program code,
 * which exits on bad input; the build turns that exit into a jump, so these targets run without
 * leak detection. */
#include <setjmp.h>
#include <stdlib.h>
#include <unistd.h>

#include "results/changes.h"
#include "results/plan.h"
#include "results/sample_file.h"
#include "results/tables.h"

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
    print_report(&folder, &page);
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

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    static char folder[] = "results-XXXXXX";
    if (!context && (!mkdtemp(folder) || !(context = ssk_context_create())))
        abort();
    FILE *file = fopen(path_in(folder, FUZZ_FILE).text, "w");
    if (!file || fwrite(data, 1, size, file) != size)
        abort();
    fclose(file);
    if (setjmp(refused) == 0)
        (strcmp(FUZZ_FILE, "plan.csv") == 0    ? try_plan
         : strcmp(FUZZ_FILE, SAMPLE_FILE) == 0 ? try_samples
                                               : try_timings)(folder, size);
    return 0;
}
