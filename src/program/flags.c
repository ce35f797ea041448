/* From the command line to a command, and from a flag's text to its value. */
#include <fcntl.h>
#include <inttypes.h>
#include <math.h>
#include <signal.h>
#include <stdlib.h>
#include <unistd.h>

#include "base/text.h"
#include "program/io/text/number.h"
#include "program/program.h"

static const flag *find_flag(const command *command, span name) {
    for (const flag *const *group = command->flags; *group; group++)
        for (const flag *flag = *group; flag->name; flag++)
            if (equals(name, flag->name))
                return flag;
    return NULL;
}

static void parse_arguments(const program *program, const command *command, char **words,
                            arguments *parsed) {
    parsed->operands = words;
    for (bool only_operands = false; *words; words++) {
        span word = span_of(*words), name, value;
        if (only_operands || !starts_with(word, "-") || word.length == 1 ||
            is_digit(word.text[1])) {
            parsed->operands[parsed->operand_count++] = *words;
            continue;
        }
        if ((only_operands = equals(word, "--")))
            continue;
        if (equals(word, "--help") || equals(word, "-h")) {
            print_help(program, command, stdout);
            exit(0);
        }
        bool joined = split_at(equals(word, "-o") ? span_of("--out") : word, '=', &name, &value);
        const flag *flag = starts_with(name, "--") ? find_flag(command, after(name, 2)) : NULL;
        if (!flag)
            die_of_usage("%s has no flag '%.*s'; see `%s %s --help`", command->name, SHOWN(name),
                         program->name, command->name);
        if (flag_text(parsed, flag->name) &&
            !(flag->value && ends_with(span_of(flag->value), "...")))
            die_of_usage("--%s is given twice", flag->name);
        if (parsed->flag_count == MAX_LIST)
            die_of_usage("a command takes at most %d flags", MAX_LIST);
        if (flag->value ? !joined && !words[1] : joined)
            die_of_usage("--%s %s", flag->name, flag->value ? "needs a value" : "takes no value");
        parsed->names[parsed->flag_count] = flag->name;
        parsed->values[parsed->flag_count++] = joined ? value.text : flag->value ? *++words : "";
    }
    if (parsed->operand_count < command->min_operands ||
        parsed->operand_count > command->max_operands)
        die_of_usage("usage: %s %s %s", program->name, command->name, command->usage);
}

static int run_command(const program *program, const command *command, char **words) {
    arguments parsed = {0};
    parse_arguments(program, command, words, &parsed);
    if (!(io.library = context = ssk_context_create()))
        die("out of memory");
    /* A file size limit should be an error like a full disk, not a signal. */
    signal(SIGXFSZ, SIG_IGN);
    int status = command->run(&parsed);
    end_progress();
    ssk_context_free(context);
    return status;
}

/* A file would take a closed stream's place, and get the notes that were meant for it. What takes
 * it here faces the wrong way, so that using the stream still fails. */
static void occupy_closed_streams(void) {
    for (int stream = STDIN_FILENO; stream <= STDERR_FILENO; stream++)
        if (fcntl(stream, F_GETFD) < 0 &&
            open("/dev/null", stream == STDIN_FILENO ? O_WRONLY : O_RDONLY) != stream)
            die("a standard stream is closed, and /dev/null cannot be opened in its place");
}

int run_program(const program *program, int argc, char **argv) {
    program_name = program->name;
    program_path = argv[0];
    occupy_closed_streams();
    if (argc < 2) {
        print_help(program, NULL, stderr);
        return EXIT_USAGE;
    }
    const command *const *command = program->commands;
    while (*command && strcmp((*command)->name, argv[1]) != 0)
        command++;
    int status = 0;
    if (*command)
        status = run_command(program, *command, argv + 2);
    else if (is_one_of(span_of(argv[1]), (const char *const[]){"--help", "-h", "help", NULL}))
        print_help(program, NULL, stdout);
    else if (strcmp(argv[1], "--version") == 0)
        printf("%s %s\n", program->name, ssk_version());
    else if (strcmp(argv[1], "--manual") == 0)
        print_manual(program);
    else
        die_of_usage("unknown command '%s'; see `%s --help`", argv[1], program->name);
    finish_output();
    return status;
}

const char *flag_text_at(const arguments *arguments, const char *name, size_t index) {
    for (size_t i = 0; i < arguments->flag_count; i++)
        if (strcmp(arguments->names[i], name) == 0 && index-- == 0)
            return arguments->values[i];
    return NULL;
}

const char *flag_text(const arguments *arguments, const char *name) {
    return flag_text_at(arguments, name, 0);
}

const char *required_flag(const arguments *arguments, const char *name) {
    const char *text = flag_text(arguments, name);
    if (!text)
        die_of_usage("--%s is required", name);
    return text;
}

static uint64_t parse_count(const char *name, const char *text, uint64_t least) {
    uint64_t count;
    double real;
    bool valid = parse_index(span_of(text), &count);
    if (!valid && parse_number(span_of(text), plain_numbers, &real) && real >= 0 && real < 0x1p64 &&
        real == floor(real)) {
        count = (uint64_t)real;
        valid = true;
    }
    if (!valid || count < least)
        die_of_usage("--%s takes a whole number from %" PRIu64 " up, not '%s'", name, least, text);
    return count;
}

uint64_t flag_count(const arguments *arguments, const char *name, uint64_t least,
                    uint64_t fallback) {
    const char *text = flag_text(arguments, name);
    return text ? parse_count(name, text, least) : fallback;
}

double flag_real(const arguments *arguments, const char *name, double fallback) {
    const char *text = flag_text(arguments, name);
    double value = fallback;
    if (text && !(parse_number(span_of(text), plain_numbers, &value) && isfinite(value)))
        die_of_usage("--%s takes a number, not '%s'", name, text);
    return value;
}

const char *flag_choice(const arguments *arguments, const char *name, const char *const *choices) {
    const char *text = flag_text(arguments, name);
    char listed[256] = "";
    for (const char *const *choice = choices; text && *choice; choice++) {
        if (equals(span_of(text), *choice))
            return *choice;
        const char *separator = choice[1] ? ", " : " or ";
        APPEND_TEXT(listed, "%s%s", *listed ? separator : "", *choice);
    }
    if (text)
        die_of_usage("--%s takes %s, not '%s'", name, listed, text);
    return NULL;
}

bool list_has(const list *list, const char *item) {
    for (size_t i = 0; i < list->count; i++)
        if (strcmp(list->items[i], item) == 0)
            return true;
    return false;
}

list flag_list(const arguments *arguments, const char *name, const char *fallback) {
    const char *text = flag_text(arguments, name);
    span item, rest = span_of(text ? text : fallback);
    list items = {0};
    for (bool more = text || rest.length; more;) {
        more = split_at(rest, ',', &item, &rest);
        item = trimmed(item);
        if (!item.length || item.length >= sizeof *items.items || items.count == MAX_LIST)
            die_of_usage("--%s takes up to %d values with commas between, not '%s'", name, MAX_LIST,
                         text);
        snprintf(items.items[items.count], sizeof *items.items, "%.*s", (int)item.length,
                 item.text);
        items.count += !list_has(&items, items.items[items.count]);
    }
    return items;
}

list flag_numbers(const arguments *arguments, const char *name, const char *fallback) {
    list given = flag_list(arguments, name, fallback), distinct = {0};
    for (size_t i = 0; i < given.count; i++) {
        uint64_t number = distinct.numbers[distinct.count] = parse_count(name, given.items[i], 1);
        snprintf(distinct.items[distinct.count], sizeof *distinct.items, "%" PRIu64, number);
        distinct.count += !list_has(&distinct, distinct.items[distinct.count]);
    }
    return distinct;
}
