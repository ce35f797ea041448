/* A build of the library whose ssk_hamming has the fault that the variable FAULT names, on the ISA
 * `autovec` alone. Everything else comes from the real library, which this one depends on. */
#include <dlfcn.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "simsketch.h"

ssk_status ssk_hamming(ssk_context *context, const uint8_t *a, const uint8_t *b, size_t bytes,
                       size_t pairs, uint64_t *distances) {
    static __typeof__(ssk_hamming) *real;
    static const char *fault;
    static size_t calls;
    if (!real) {
        void *found = dlsym(RTLD_NEXT, "ssk_hamming");
        memcpy(&real, &found, sizeof real);
        fault = getenv("FAULT");
        FILE *log = fopen("processes.txt", "a");
        if (log) {
            fprintf(log, "%ld\n", (long)getpid());
            fclose(log);
        }
    }
    if (!fault || strcmp(ssk_isa(context), "autovec") != 0)
        return real(context, a, b, bytes, pairs, distances);
    if (strcmp(fault, "crash") == 0 || (strcmp(fault, "late-crash") == 0 && ++calls > 10))
        raise(SIGABRT);
    while (strcmp(fault, "hang") == 0)
        pause();
    if (strcmp(fault, "idle") == 0)
        return SSK_OK;
    for (int again = strcmp(fault, "slow") == 0 ? 30 : 0; again > 0; again--)
        real(context, a, b, bytes, pairs, distances);
    return real(context, strcmp(fault, "refusal") == 0 ? NULL : a, b, bytes, pairs, distances);
}
