#include "cli/cli.h"

static const char *measure_name(size_t index) {
    return ssk_measure_name((ssk_measure)index);
}

static void print_lists(FILE *stream) {
    print_names(stream, "Methods", ssk_method_name);
    print_names(stream, "Measures", measure_name);
    print_names(stream, "Formats", reader_format_name);
    print_names(stream, "ISAs", ssk_isa_name);
}

int main(int argc, char **argv) {
    static const command *const commands[] = {
        &sketch_command,  &info_command,  &merge_command, &estimate_command,
        &search_command,  &pairs_command, &dedup_command, &tune_command,
        &cluster_command, &xcorr_command, NULL,
    };
    static const program tool = {"simsketch", "sketch, search and cluster your own files", commands,
                                 print_lists};
    return run_program(&tool, argc, argv);
}
