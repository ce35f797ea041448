/* A failure is a status, with a message left in whatever owns the work. */
#pragma once

#include "simsketch.h"

typedef struct {
    char text[1024];
} message;

__attribute__((format(printf, 2, 3))) void ssk_set_message(message *message, const char *format,
                                                           ...);
/* Puts text before the current message, to say where the failure happened. */
__attribute__((format(printf, 2, 3))) void ssk_prefix_message(message *cause, const char *format,
                                                              ...);
/* Fails with the path and the cause in errno. */
ssk_status ssk_io_failure(message *message, const char *path, const char *action);

/* Sets the owner's `message` and gives the status. */
#define FAIL(owner, status, ...) \
    (ssk_set_message(&(owner)->message, __VA_ARGS__), (ssk_status)(status))
#define out_of_memory(owner) FAIL(owner, SSK_OUT_OF_MEMORY, "out of memory")

/* Returns from the calling function if `call` fails. */
#define TRY(call)                  \
    do {                           \
        ssk_status tried = (call); \
        if (tried)                 \
            return tried;          \
    } while (0)
