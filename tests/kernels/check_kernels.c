/* Checks every kernel of every table that this CPU can run against the portable scalar one, byte
 * for byte.
 *
 *     check_kernels [--seed N] [--brief] [--under-qemu] [FAMILY]
 *
 * Without a seed it takes a new one. `--brief` leaves out half of the sizes, for emulators.
 * `--under-qemu` leaves the emulated variants out, and keeps buffers a little away from their
 * fences. */
#include <setjmp.h>
#include <signal.h>
#include <stdlib.h>
#include <time.h>
#include <unistd.h>

#include "base/platform.h"
#include "base/sort.h"
#include "support.h"
#include "trial.h"

enum { SMALL_SIZES = 72, RANDOM_SIZES = 24, MAX_SIZES = 1024, MAX_TABLES = 24 };

/* Every size is tried up to four of the widest vectors and a tail. Of floats, those are fewer. A
 * rival is only one table, so it can have more. */
#ifdef CHECKS_RIVAL
enum { EVERY_FLOAT_SIZE = 520, EVERY_SIZE = 520 };
#else
enum { EVERY_FLOAT_SIZE = SMALL_SIZES, EVERY_SIZE = 264 };
#endif

kernel_installer ssk_rival_install_all;

/* The build lists the variants that it has made of stand-ins for their instructions. */
#ifndef EMULATED_VARIANTS
#define EMULATED_VARIANTS
#endif
#define EMULATED(name) kernel_installer ssk_emulated_##name##_install_all;
EMULATED_VARIANTS
#undef EMULATED

typedef struct {
    const char *name;
    const check *checks;
    size_t offset, bytes; /* of its slots in the table */
} family;

static const family families[] = {
#define FAMILY(name) {#name, name##_checks, offsetof(kernel_table, name), sizeof(name##_kernels)},
    FAMILIES};

typedef struct {
    char name[128];
    kernel_table kernels;
} named_table;

static struct {
    const char *program;
    unsigned long long seed;
    bool brief;
    kernel_table portable;
    named_table tables[MAX_TABLES];
    size_t table_count;
} run;

/* Kept up to date, so that a crash can print it too. */
static char current_trial[1024];

static void tell_of_crash(int signal_number) {
    static const char cause[] = "it crashed, as it would on touching memory outside its buffers\n";
    if (write(STDERR_FILENO, current_trial, strlen(current_trial)) < 0 ||
        write(STDERR_FILENO, cause, sizeof cause - 1) < 0)
        _exit(EXIT_FAILURE);
    signal(signal_number, SIG_DFL);
}

static trial run_trial(const family *family, const check *check, const char *table_name,
                       const kernel_table *kernels, size_t size, float_mix mix) {
    static const char *const mixes[FLOAT_MIXES] = {"", ", on tiny floats", ", on uneven floats"};
    snprintf(
        current_trial, sizeof current_trial,
        "# %s fails the check %s.%s at size %zu%s (to replay it: %s --seed %llu %s): ", table_name,
        family->name, check->name, size, mixes[mix], run.program, run.seed, family->name);
    trial trial = {kernels, size, mix, .stream = stream_of(run.seed, size * FLOAT_MIXES + mix)};
    check->run(&trial);
    end_trial(&trial);
    return trial;
}

static int compare_sizes(const void *a, const void *b) {
    return COMPARE(*(const size_t *)a, *(const size_t *)b);
}

static size_t list_sizes(const check *check, size_t sizes[MAX_SIZES]) {
    size_t count = 0, edges[64 + COUNT_OF(check->edges)], edge_count = COUNT_OF(check->edges);
    memcpy(edges, check->edges, sizeof check->edges);
    for (size_t power = 64; power < check->most; power *= 2)
        edges[edge_count++] = power;
    for (size_t i = 0; i < edge_count; i++)
        for (size_t size = edges[i] - 1; edges[i] && size <= min_size(edges[i] + 1, check->most);
             size++)
            sizes[count++] = size;
    sizes[count++] = check->most;
    size_t every = run.brief ? SMALL_SIZES : check->uses_floats ? EVERY_FLOAT_SIZE : EVERY_SIZE;
    for (size_t size = check->least; size < min_size(every, check->most); size++)
        if (!run.brief || size < 10 || size % 8 == 0 || size % 8 == 5)
            sizes[count++] = size;
    /* Random sizes are spread over the octaves, so that few are large. */
    for (size_t i = 0; i < (run.brief ? RANDOM_SIZES / 4 : RANDOM_SIZES); i++) {
        size_t range = max_size((check->most - check->least) >> i % 6, 1);
        sizes[count++] = check->least + stream_key(run.seed, i) % range;
    }
    /* The first failure is then the smallest. */
    qsort(sizes, count, sizeof *sizes, compare_sizes);
    return count;
}

static bool is_first_with(const named_table *table, const family *family) {
    for (const named_table *other = run.tables; other < table; other++)
        if (memcmp((const char *)&other->kernels + family->offset,
                   (const char *)&table->kernels + family->offset, family->bytes) == 0)
            return false;
    return true;
}

static void compare_tables(const family *family, const check *check) {
    size_t sizes[MAX_SIZES], count = list_sizes(check, sizes);
    bool failed[MAX_TABLES] = {0};
    for (size_t i = 0; i < count; i++)
        for (float_mix mix = 0; mix < (check->uses_floats ? FLOAT_MIXES : 1); mix++) {
            if (mix != ORDINARY_FLOATS && (i + mix) % (run.brief ? 8 : 2))
                continue;
            trial expected = run_trial(family, check, "portable C", &run.portable, sizes[i], mix);
            for (size_t t = 0; t < run.table_count; t++) {
                const named_table *table = &run.tables[t];
                char place[256];
                if (!is_first_with(table, family))
                    continue;
                trial found = run_trial(family, check, table->name, &table->kernels, sizes[i], mix);
                if (!failed[t] && find_difference(&expected, &found, place, sizeof place)) {
                    fprintf(stderr, "%s%s\n", current_trial, place);
                    failed[t] = true;
                }
                ssk_discard(&found.results);
            }
            ssk_discard(&expected.results);
        }
    for (size_t t = 0; t < run.table_count; t++)
        if (is_first_with(&run.tables[t], family))
            report(!failed[t], "%s %s.%s", run.tables[t].name, family->name, check->name);
}

typedef void slot(void);
static jmp_buf after_call;

static void tripwire(void) {
    longjmp(after_call, 1);
}

/* Puts a tripwire into the slot, and runs the family's checks until one of them calls it. */
static bool is_called(const family *family, const kernel_table *kernels, size_t offset) {
    static kernel_table wired;
    static trial wired_trial;
    wired = *kernels;
    memcpy((char *)&wired + offset, &(slot *){tripwire}, sizeof(slot *));
    if (setjmp(after_call)) {
        ssk_discard(&wired_trial.results);
        return true;
    }
    for (const check *check = family->checks; check->name; check++) {
        wired_trial =
            (trial){&wired, min_size(check->least + SMALL_SIZES, check->most), .stream = 1};
        check->run(&wired_trial);
        ssk_discard(&wired_trial.results);
    }
    return false;
}

static void require_checks(const family *family) {
    bool complete = true;
    for (size_t index = 0; index < family->bytes / sizeof(slot *); index++)
        for (size_t t = 0; t < run.table_count; t++) {
            const kernel_table *kernels = &run.tables[t].kernels;
            size_t offset = family->offset + index * sizeof(slot *);
            if (load_u64((const char *)kernels + offset) && !is_called(family, kernels, offset)) {
                fprintf(stderr, "# no check calls kernel number %zu of %s_kernels on %s\n",
                        index + 1, family->name, run.tables[t].name);
                complete = false;
            }
        }
    report(complete, "every kernel of %s has a check", family->name);
}

/* A table is worth checking if it has a kernel that no earlier one has. */
static void add_table(const char *isa, kernel_table kernels) {
    named_table *table = &run.tables[run.table_count];
    snprintf(table->name, sizeof table->name, "%s (%s)", isa, kernels.description);
    table->kernels = kernels;
    bool is_new = false;
    for (size_t i = 0; *kernels.description && i < FAMILY_COUNT; i++)
        is_new |= is_first_with(table, &families[i]);
    if ((run.table_count += is_new) == MAX_TABLES)
        abort();
}

static void add_emulated(const char *name, kernel_installer *install) {
    kernel_table emulated = *ssk_kernel_table(ISA_AUTOVEC_AVX2);
    strcpy(emulated.description, "emulated");
    install(&emulated);
    add_table(name, emulated);
}

/* Lesser CPUs get other tables, which this one can run too. */
static void list_tables(bool with_emulated) {
    run.portable = ssk_kernels_without(ISA_SCALAR, ~0u);
#ifdef CHECKS_RIVAL
    run.tables[run.table_count++] = (named_table){"rival", *ssk_kernel_table(ISA_AUTOVEC)};
    ssk_rival_install_all(&run.tables->kernels);
    return;
#endif
    for (isa_index isa = 0; isa < ISA_COUNT; isa++) {
        if (isa == ISA_AMX && !ssk_request_tiles())
            continue;
        for (feature_set off = FEATURE(CPU_FEATURE_COUNT); off--;)
            if (!(off & ~ssk_features_of(isa)))
                add_table(known_isas[isa].name, ssk_kernels_without(isa, off));
    }
#define EMULATED(name) {#name, ssk_emulated_##name##_install_all},
    static const struct {
        const char *name;
        kernel_installer *install;
    } emulated[] = {EMULATED_VARIANTS{0}};
    for (size_t i = 0; with_emulated && ssk_kernel_table(ISA_AVX2) && emulated[i].name; i++)
        add_emulated(emulated[i].name, emulated[i].install);
}

int main(int argc, char **argv) {
    const char *only = NULL;
    bool under_qemu = false;
    run.program = argv[0];
    run.seed = (unsigned long long)time(NULL);
    for (int i = 1; i < argc; i++) {
        if (strcmp(argv[i], "--seed") == 0 && i + 1 < argc)
            run.seed = strtoull(argv[++i], NULL, 10);
        else if (strcmp(argv[i], "--brief") == 0)
            run.brief = true;
        else if (strcmp(argv[i], "--under-qemu") == 0)
            under_qemu = true;
        else
            only = argv[i];
    }
    printf("# seed %llu\n", run.seed);
    signal(SIGSEGV, tell_of_crash);
    signal(SIGBUS, tell_of_crash);
    signal(SIGILL, tell_of_crash);
    signal(SIGFPE, tell_of_crash);
    /* qemu 7 reads 16 bytes for the float of a scalar multiply-add. */
    fence_slack = under_qemu ? 64 : 0;
    list_tables(!under_qemu);
    for (const family *family = families; family < families + COUNT_OF(families); family++) {
        if (only && strcmp(only, family->name) != 0)
            continue;
        for (const check *check = family->checks; check->name; check++)
            compare_tables(family, check);
        require_checks(family);
    }
    return finish_report();
}
