#include "commands.h"
#include "harness/machine.h"
#include "program/csv.h"
#include "program/io/reader.h"
#include "results/folder.h"
#include "results/tables.h"
#include "studies/study.h"
#include "suites/workload.h"

static int show_info(const arguments *arguments) {
    (void)arguments;
    topology topology = load_topology(NULL);
    json_t *machine = describe_machine(&topology), *value;
    const char *key;
    char text[32];
    printf("property,value\nbest_isa,%s\n", ssk_isa(context));
    json_object_foreach(machine, key, value) {
        printf("%s,", key);
        write_csv_text(stdout, machine_setting(machine, key, text));
        putchar('\n');
    }
    fputs("pinning_order,", stdout);
    for (size_t i = 0; i < topology.cpus; i++)
        printf("%u%c", topology.order[i], i + 1 < topology.cpus ? ' ' : '\n');
    json_decref(machine);
    free_topology(&topology);
    return 0;
}

static int rebuild_tables(const arguments *arguments) {
    if (flag_text(arguments, "csv")) {
        timings all = read_timings(arguments->operands[0]);
        print_best_isas(&all, stdout);
        ssk_discard(&all.rows);
    } else {
        build_tables(arguments->operands[0], SHOW_EVERYTHING);
    }
    return 0;
}

static void print_lists(FILE *stream) {
    print_names(stream, "Kernels", kernel_name);
    print_names(stream, "ISAs", ssk_isa_name);
    print_names(stream, "Studies", study_name);
    print_names(stream, "Formats", reader_format_name);
}

int main(int argc, char **argv) {
    static const command info = {
        "info", "",       "Show the CPU, its topology, the ISAs it can run and how this was built.",
        "info", 0,        0,
        {0},    show_info};
    static const flag table_flags[] = {{"csv", NULL, "only print the best ISAs, as CSV"}, {0}};
    static const command table = {"table",
                                  "DIR",
                                  "Rebuild every table from a folder's timings.",
                                  "table results/mine",
                                  1,
                                  1,
                                  {table_flags},
                                  rebuild_tables};
    static const command *const commands[] = {
        &info, &run_command, &table, &compare_command, &accuracy_command, NULL};
    static const program harness = {"simsketch-bench", "time and verify the kernels on this CPU",
                                    commands, print_lists};
    return run_program(&harness, argc, argv);
}
