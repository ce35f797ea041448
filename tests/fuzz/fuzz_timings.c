/* The reader of timings.csv and the tables made from it. It is program code, which exits on bad
 * input; the build turns that exit into a jump, so this target runs without leak detection. */
#include <setjmp.h>
#include <stdlib.h>
#include <unistd.h>

#include "results/folder.h"
#include "results/tables.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);
noreturn void fuzz_exit(int status);

static jmp_buf refused;

void fuzz_exit(int status) {
    longjmp(refused, status);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    static char folder[] = "timings-XXXXXX";
    if (!context && (!mkdtemp(folder) || !(context = ssk_context_create())))
        abort();
    FILE *file = fopen(path_in(folder, "timings.csv").text, "w");
    if (!file || fwrite(data, 1, size, file) != size)
        abort();
    int first_free = fileno(file);
    fclose(file);
    if (setjmp(refused) == 0)
        build_tables(folder, SHOW_EVERYTHING);
    else
        close(first_free);
    return 0;
}
