#include "commands.h"
#include "harness/machine.h"
#include "program/csv.h"
#include "program/io/reader.h"
#include "results/folder.h"
#include "results/tables.h"
#include "studies/study.h"
#include "worker/worker.h"

static int show_info(const arguments *arguments) {
    (void)arguments;
    must(ssk_set_isa(context, NULL));
    topology topology = load_topology(NULL);
    json_t *machine = describe_machine(&topology), *value;
    const char *key;
    char text[32];
    puts("property,value");
    json_object_foreach(machine, key, value) {
        printf("%s,", key);
        write_csv_text(stdout, machine_setting(machine, key, text));
        putchar('\n');
    }
    json_decref(machine);
    free_topology(&topology);
    return 0;
}

static void print_lists(FILE *stream) {
    print_names(stream, "Kernels", kernel_name);
    print_names(stream, "ISAs", ssk_isa_name);
    print_names(stream, "Studies", study_name);
    print_names(stream, "Parts", part_name);
    print_names(stream, "Formats", reader_format_name);
}

int main(int argc, char **argv) {
    static const command info = {
        "info", "",       "Show the CPU, its topology, the ISAs it can run and how this was built.",
        "info", 0,        0,
        {0},    show_info};
    static const command *const commands[] = {
        &info, &run_command, &table_command, &compare_command, &accuracy_command, NULL};
    static const program harness = {"simsketch-bench", "time and verify the kernels on this CPU",
                                    commands, print_lists};
    if (argc == 3 && strcmp(argv[1], WORKER_ARGUMENT) == 0) {
        program_name = harness.name;
        serve(argv[2]);
    }
    progress_log_seconds = 10;
    return run_program(&harness, argc, argv);
}
