/* --help and the manual page, both from the table of commands. */
#include "program/program.h"

void print_names(FILE *stream, const char *title, const char *(*name_at)(size_t)) {
    int column = fprintf(stream, "%s:", title);
    for (size_t i = 0; name_at(i); i++) {
        if (column + (int)strlen(name_at(i)) > 96)
            column = fprintf(stream, "\n ") - 1;
        column += fprintf(stream, " %s%s", name_at(i), name_at(i + 1) ? "," : "\n");
    }
}

static const char *dashes(const flag *flag) {
    return strcmp(flag->name, "out") == 0 ? "-o, --" : "--";
}

static void print_command(const program *program, const command *command, FILE *stream) {
    fprintf(stream, "Usage: %s %s %s\n\n%s\n\nExample: %s %s\n", program->name, command->name,
            command->usage, command->summary, program->name, command->example);
    for (const flag *const *group = command->flags; *group; group++) {
        fputc('\n', stream);
        for (const flag *flag = *group; flag->name; flag++) {
            int width = fprintf(stream, "  %s%s %s", dashes(flag), flag->name,
                                flag->value ? flag->value : "");
            fprintf(stream, "%*s %s\n", 24 - width, "", flag->help);
        }
    }
}

void print_help(const program *program, const command *chosen, FILE *stream) {
    if (chosen) {
        print_command(program, chosen, stream);
    } else {
        fprintf(stream, "%s: %s\n\nUsage: %s COMMAND [--help] ...\n       %s --version\n\n",
                program->name, program->summary, program->name, program->name);
        for (const command *const *command = program->commands; *command; command++)
            fprintf(stream, "  %-9s %s\n  %-9s   %s %s\n", (*command)->name, (*command)->summary,
                    "", program->name, (*command)->example);
    }
    fputc('\n', stream);
    program->print_lists(stream);
}

static void print_roff(const char *before, const char *text, const char *behind) {
    fputs(before, stdout);
    for (; *text; text++)
        printf(*text == '-' ? "\\%c" : "%c", *text);
    fputs(behind, stdout);
}

void print_manual(const program *program) {
    printf(".TH %s 1 \"\" \"simsketch %s\"\n.SH NAME\n%s \\- %s\n.SH COMMANDS\n", program->name,
           ssk_version(), program->name, program->summary);
    for (const command *const *command = program->commands; *command; command++) {
        printf(".SS %s\n.B %s %s\n", (*command)->name, program->name, (*command)->name);
        print_roff("", (*command)->usage, "\n.PP\n");
        print_roff("", (*command)->summary, "\n.PP\nExample:\n");
        printf(".B %s\n", program->name);
        print_roff("", (*command)->example, "\n");
        for (const flag *const *group = (*command)->flags; *group; group++)
            for (const flag *flag = *group; flag->name; flag++) {
                print_roff(".TP\n\\fB", dashes(flag), "");
                print_roff("", flag->name, "\\fR ");
                print_roff("", flag->value ? flag->value : "", "\n");
                print_roff("\\&", flag->help, "\n");
            }
    }
    puts(".SH NAMES\n.nf");
    program->print_lists(stdout);
    puts(".fi\n.SH EXIT STATUS\n0 on success, 2 for a mistake in the command line, 1 for any other "
         "failure.");
}
