/* What both programs share: commands and flags, messages, and giving up. Unlike the library, this
 * code exits on failure; an unfinished output file then never appears. */
#pragma once

#include <stdio.h>
#include <stdnoreturn.h>

#include "base/clock.h"
#include "base/random.h"
#include "program/io/streams/source.h"

enum { EXIT_USAGE = 2, MAX_LIST = 64 };

/* Arrays of flags and of commands end with a zeroed entry. */
typedef struct {
    const char *name;
    const char
        *value; /* its name in the help; NULL for a switch. With "...", the flag may repeat */
    const char *help;
} flag;

typedef struct {
    char **operands;
    size_t operand_count;
    const char *names[MAX_LIST], *values[MAX_LIST];
    size_t flag_count;
} arguments;

typedef struct {
    const char *name, *usage, *summary, *example;
    size_t min_operands, max_operands;
    const flag *flags[7]; /* groups, then NULL */
    int (*run)(const arguments *arguments);
} command;

typedef struct {
    const char *name, *summary;
    const command *const *commands;
    void (*print_lists)(FILE *stream); /* the names that flags accept */
} program;

/* The program's one context for the library, and its one for files. */
extern ssk_context *context;
extern io_context io;

int run_program(const program *program, int argc, char **argv);
void print_help(const program *program, const command *command, FILE *stream);
void print_manual(const program *program);
/* Prints "title: a, b, c" from a function that lists names. */
void print_names(FILE *stream, const char *title, const char *(*name_at)(size_t));

/* NULL if the flag is absent; "" for a switch that is present. */
const char *flag_text(const arguments *arguments, const char *name);
/* For a flag that may repeat. NULL past its last value. */
const char *flag_text_at(const arguments *arguments, const char *name, size_t index);
const char *required_flag(const arguments *arguments, const char *name);
/* Whole numbers may be written 1e6. A given one must be at least `least`. */
uint64_t flag_count(const arguments *arguments, const char *name, uint64_t least,
                    uint64_t fallback);
double flag_real(const arguments *arguments, const char *name, double fallback);
/* The value must be one of `choices`, which end with NULL. */
const char *flag_choice(const arguments *arguments, const char *name, const char *const *choices);

typedef struct {
    size_t count;
    char items[MAX_LIST][48];
    uint64_t numbers[MAX_LIST];
} list;

/* Comma-separated, without repeats. `fallback` is parsed if the flag is absent. */
list flag_list(const arguments *arguments, const char *name, const char *fallback);
/* The same, with `numbers` filled in; each must be positive. */
list flag_numbers(const arguments *arguments, const char *name, const char *fallback);
bool list_has(const list *list, const char *item);

extern const char *program_name;
extern const char *program_path; /* as it was started */
__attribute__((format(printf, 1, 2))) void tell(const char *format, ...);
/* One line that overwrites itself, if stderr is a terminal. A log gets a line every
 * `progress_log_seconds`, unless that is 0. */
extern double progress_log_seconds;
__attribute__((format(printf, 1, 2))) void show_progress(const char *format, ...);
void end_progress(void);
__attribute__((format(printf, 2, 3))) noreturn void quit(int exit_status, const char *format, ...);
#define die(...) quit(1, __VA_ARGS__)
#define die_of_usage(...) quit(EXIT_USAGE, __VA_ARGS__)

/* Exits with the context's message unless the status is SSK_OK. */
void must(ssk_status status);
/* The same, with the message put after a file's name. */
void must_for(const char *name, ssk_status status);
/* The same for a reader or an output file. */
void must_io(ssk_status status);
/* Zeroed, or the program exits. */
void *take(pool *pool, size_t count, size_t size);
void append(buffer *buffer, const void *data, size_t bytes);
/* Exits if standard output could not be written. */
void finish_output(void);
