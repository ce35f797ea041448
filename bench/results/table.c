/* `table`: a folder's tables, made again from its timings. */
#include <stdlib.h>

#include "commands.h"
#include "results/tables.h"

static const flag flags[] = {
    {"format", "F", "only print the summary, as markdown or latex; csv prints best-isa.csv"},
    {"csv", NULL, "the same as --format csv"},
    {"part", "NAME", "only print this part of the report, or a file such as speedup-isa.csv"},
    {"baseline", "NAME", "the build or the ISA that the others are held against (as in the run)"},
    {0},
};

static void print_named_part(const char *name, const result_folder *folder, page page) {
    char *text;
    size_t length;
    FILE *stream = page.stream;
    if (!(page.stream = open_memstream(&text, &length)))
        die("out of memory");
    if (!print_part(name, folder, &page))
        die_of_usage("unknown part '%s'; `simsketch-bench --help` lists them", name);
    if (fclose(page.stream) != 0)
        die("out of memory");
    if (!length)
        tell("%s has nothing for the part '%s'", folder->path, name);
    fwrite(text, 1, length, stream);
    free(text);
}

static void print_folder(const result_folder *folder, const arguments *arguments,
                         const page *page) {
    const char *part = flag_text(arguments, "part");
    bool rebuilds = !part && !flag_text(arguments, "format"), alone = arguments->operand_count == 1;
    if (rebuilds)
        build_tables(folder);
    if (part && !alone)
        print_title(page, "%s", folder->label);
    if (!part)
        (rebuilds && alone ? print_report : print_summary)(folder, page);
    else
        print_named_part(part, folder, *page);
}

static int run(const arguments *arguments) {
    pool pool = {0};
    size_t count = arguments->operand_count;
    page page = {stdout, chosen_format(arguments), .width = 0};
    const char *part = flag_text(arguments, "part");
    result_folder *folders = read_folders(arguments->operands, count, &pool);
    const char *baseline = flag_text(arguments, "baseline");
    for (size_t i = 0; baseline && i < count; i++)
        if (!choose_baseline(&folders[i], baseline))
            die_of_usage("%s has no build or ISA called '%s'", folders[i].path, baseline);
    warn_of_differences(folders, count, NULL);
    if (!part && page.format == CSV)
        part = "best-isa.csv";
    if (!part && !flag_text(arguments, "format"))
        page.width = TERMINAL_COLUMNS;
    if (!part || !print_csv_file(part, folders, count, stdout)) {
        if (page.format == CSV && count > 1)
            die_of_usage("as CSV, the part '%s' takes one folder", part);
        for (size_t i = 0; i < count; i++) {
            fputs(i ? "\n" : "", stdout);
            print_folder(&folders[i], arguments, &page);
        }
    }
    for (size_t i = 0; i < count; i++)
        free_folder(&folders[i]);
    ssk_release(&pool);
    return 0;
}

const command table_command = {
    "table",
    "DIR...",
    "Rebuild every table from a folder's timings.",
    "table results/mine --format latex",
    1,
    SIZE_MAX,
    {flags},
    run,
};
