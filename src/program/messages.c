#include <errno.h>
#include <stdarg.h>
#include <stdlib.h>
#include <unistd.h>

#include "program/program.h"

ssk_context *context;
io_context io;
const char *program_name = "simsketch";
const char *program_path;
double progress_log_seconds;
static bool progress_shown;

void end_progress(void) {
    if (progress_shown)
        fputs("\r\033[K", stderr);
    progress_shown = false;
}

/* Messages quote users' files, whose control characters must not reach the terminal. */
static void print_message(const char *format, va_list values) {
    char text[2048];
    vsnprintf(text, sizeof text, format, values);
    for (char *c = text; *c; c++)
        if ((unsigned char)*c < ' ' || *c == 0x7f)
            *c = *c == '\t' ? ' ' : '?';
    end_progress();
    fprintf(stderr, "%s: %s\n", program_name, text);
}

void tell(const char *format, ...) {
    va_list values;
    va_start(values, format);
    print_message(format, values);
    va_end(values);
}

void show_progress(const char *format, ...) {
    static double last_logged;
    char text[80];
    va_list values;
    va_start(values, format);
    vsnprintf(text, sizeof text, format, values);
    va_end(values);
    if (isatty(STDERR_FILENO)) {
        fprintf(stderr, "\r\033[K%s", text);
        progress_shown = true;
    } else if (progress_log_seconds > 0 && seconds_now() - last_logged >= progress_log_seconds) {
        tell("%s", text);
        last_logged = seconds_now();
    }
}

void quit(int exit_status, const char *format, ...) {
    va_list values;
    va_start(values, format);
    print_message(format, values);
    va_end(values);
    exit(exit_status);
}

static int exit_status_for(ssk_status status) {
    return status == SSK_INVALID_ARGUMENT ? EXIT_USAGE : 1;
}

void must(ssk_status status) {
    if (status)
        quit(exit_status_for(status), "%s", ssk_message(context));
}

void must_for(const char *name, ssk_status status) {
    if (status)
        quit(exit_status_for(status), "%s: %s", name, ssk_message(context));
}

void must_io(ssk_status status) {
    if (status)
        quit(exit_status_for(status), "%s", io.message.text);
}

void *take(pool *pool, size_t count, size_t size) {
    void *memory = ssk_take(pool, count, size);
    if (!memory)
        die("out of memory");
    return memory;
}

void append(buffer *buffer, const void *data, size_t bytes) {
    if (!ssk_append(buffer, data, bytes))
        die("out of memory");
}

void finish_output(void) {
    if (fflush(stdout) != 0 || ferror(stdout))
        die("cannot write to standard output: %s", strerror(errno));
}
