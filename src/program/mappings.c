#include "program/mappings.h"

#include <limits.h>
#include <signal.h>
#include <stdatomic.h>
#include <unistd.h>

enum { WATCHED_FILES = 8 };

static struct {
    char path[PATH_MAX];
    uint64_t bytes;
} watched[WATCHED_FILES];

static void say(const char *text) {
    ssize_t written = write(STDERR_FILENO, text, strlen(text));
    (void)written;
}

/* Several threads may meet the end at once, and one of them speaks. */
static void report_fault(int signal) {
    static atomic_flag has_spoken = ATOMIC_FLAG_INIT;
    (void)signal;
    while (atomic_flag_test_and_set(&has_spoken))
        pause();
    const char *name = "a sketch file";
    struct stat now;
    for (size_t i = 0; i < WATCHED_FILES; i++)
        if (stat(watched[i].path, &now) == 0 && (uint64_t)now.st_size != watched[i].bytes)
            name = watched[i].path;
    const char *const words[] = {program_name, ": ", name,
                                 ": the file was cut short or overwritten while it was open\n"};
    for (size_t i = 0; i < COUNT_OF(words); i++)
        say(words[i]);
    _exit(1);
}

void watch_mapping(const input_file *file) {
    static size_t count;
    size_t slot = count++ % WATCHED_FILES;
    snprintf(watched[slot].path, sizeof watched[slot].path, "%s", file->path);
    watched[slot].bytes = file->bytes;
    sigaction(SIGBUS, &(struct sigaction){.sa_handler = report_fault}, NULL);
}
