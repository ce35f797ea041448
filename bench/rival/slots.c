/* Linked with the harness, this makes `run --dry-run` print which kernel slots each cell calls.
 * With a rival, it lists only the slots that the rival fills, and first each of them alone on a
 * line.
 *
 * A forked child runs the cell with a tripwire in each slot that has not been found yet. */
#include <sys/wait.h>
#include <unistd.h>

#include "kernels.h"
#include "suites/sweep.h"

// clang-format off
#define MATRIX(S, family) S(family, matrix, project) S(family, matrix, fill) S(family, matrix, multiply)
#define ROUNDED(S, family, kind) S(family, kind, add_block) S(family, kind, add_terms)
#define SLOTS(S, NESTED) \
    MATRIX(NESTED, gaussian) S(gaussian, make_keys) S(gaussian_8bit, project) S(gaussian_8bit, fill) \
    ROUNDED(NESTED, gaussian_int8, normals) ROUNDED(NESTED, gaussian_int8, bytes) \
    MATRIX(NESTED, rademacher) S(rademacher, add_column) ROUNDED(NESTED, rademacher_int8, signs) \
    S(countsketch, scatter) S(countsketch, place) S(countsketch, place_run) S(countsketch, scatter_batch) \
    S(countsketch, number_chunks) S(countsketch, add_chunks) \
    S(rotated, add_signed) S(rotated, fold) S(rotated, place) S(hadamard, transform) S(signs, pack) S(signs, pack_flags) \
    S(widening, widen) S(widening, add_squares) \
    S(hamming, distance) S(hamming, scan) S(hamming, scan_transposed) \
    S(hamming_sliced, group_codes) S(hamming_sliced, slice) S(hamming_sliced, add_shared) \
    S(hamming_sliced, find_codes) \
    S(rabitq, scan) S(rabitq, spread) S(rabitq, scan_spread) S(rabitq, unzip) S(rabitq, find_errors) \
    S(rabitq, normalise) S(rabitq, screen) S(rabitq, screen_packed) S(bit_planes, add) S(bit_planes, find) \
    S(rabitq_levels, to_fixed) S(rabitq_levels, fit) S(rabitq_levels, write_planes) S(rabitq_levels, product) \
    S(minhash, hash_elements) S(minhash, lower_minima) S(minhash, scramble) S(minhash, first_words) \
    S(minhash, round_words) S(minhash, flag_below) S(minhash, mark_open) \
    S(minhash_weighted, find_strips) S(minhash_weighted, throw_next) \
    S(minhash_scan, scan) S(minhash_scan, plane_mismatches) S(minhash_scan, merge_planes) \
    S(minhash_scan, narrow) S(minhash_scan, scan_narrow) S(minhash_scan, filter) \
    S(text, hash_words) S(text, join) S(text, find_slots) \
    S(vectors, dot) S(vectors, add_products) S(vectors, squared_distance) S(vectors, absolute_sum) \
    S(vectors, scale) S(vectors, move_sums) S(vectors, bound_values) S(vectors, rough_products) \
    S(vectors, any_reaches)
// clang-format on

typedef void kernel(void);

enum { FIRST_STATUS = 16 }; /* the child's, for a trip in the table's first slot */

static noreturn void trip(size_t offset) {
    _exit((int)(FIRST_STATUS + (offset - ssk_families[0].offset) / sizeof(kernel *)));
}

// NOLINTBEGIN(bugprone-macro-parentheses): the arguments are the names of members
#define WIRE(name, path)                    \
    static void name(void) {                \
        trip(offsetof(kernel_table, path)); \
    }
#define PLAIN_WIRE(family, slot) WIRE(trip_##family##_##slot, family.slot)
#define NESTED_WIRE(family, kind, slot) WIRE(trip_##family##_##kind##_##slot, family.kind.slot)
SLOTS(PLAIN_WIRE, NESTED_WIRE)

static const struct {
    const char *name;
    size_t offset;
    kernel *tripwire;
} slots[] = {
#define ROW(name, path) {#path, offsetof(kernel_table, path), name},
#define PLAIN_ROW(family, slot) ROW(trip_##family##_##slot, family.slot)
#define NESTED_ROW(family, kind, slot) ROW(trip_##family##_##kind##_##slot, family.kind.slot)
    SLOTS(PLAIN_ROW, NESTED_ROW)};

#define FAMILY(name) sizeof(name##_kernels) +
_Static_assert(FAMILIES 0 == COUNT_OF(slots) * sizeof(kernel *), "SLOTS must name every slot");
#undef FAMILY
// NOLINTEND(bugprone-macro-parentheses)

static bool is_sought[COUNT_OF(slots)];

static bool is_filled(const kernel_table *table, size_t index) {
    return load_u64((const char *)table + slots[index].offset);
}

static void lay_wires(kernel_table *table) {
    for (size_t i = 0; i < COUNT_OF(slots); i++)
        if (is_sought[i] && is_filled(table, i))
            memcpy((char *)table + slots[i].offset, &slots[i].tripwire, sizeof(kernel *));
}

/* The first sought slot that the problem calls, or the count of slots. */
static size_t next_call(problem *problem, const char *isa) {
    int status;
    fflush(NULL);
    pid_t child = fork();
    if (child == 0) {
        ssk_overlay = lay_wires;
        for (isa_index own = 0; own < ISA_COUNT; own++)
            if (ssk_kernel_table(own))
                lay_wires((kernel_table *)ssk_kernel_table(own));
        must(ssk_set_isa(context, isa));
        require(problem->workload->run(problem));
        _exit(0);
    }
    if (child < 0 || waitpid(child, &status, 0) < 0 || !WIFEXITED(status))
        die("%s crashed", problem->workload->name);
    size_t offset = ssk_families[0].offset +
                    (size_t)(WEXITSTATUS(status) - FIRST_STATUS) * sizeof(kernel *),
           index = 0;
    while (index < COUNT_OF(slots) && slots[index].offset != offset)
        index++;
    return index;
}

#ifdef HAS_RIVAL
void ssk_rival_install_all(kernel_table *table);
#endif

static kernel_table wanted_slots(void) {
    kernel_table wanted = {0};
#ifdef HAS_RIVAL
    ssk_rival_install_all(&wanted);
#else
    memset(&wanted, 1, sizeof wanted);
#endif
    return wanted;
}

static void print_calls(const sweep *sweep) {
    kernel_table wanted = wanted_slots();
    for (size_t i = 0; i < COUNT_OF(slots); i++)
        if (is_filled(&wanted, i))
            puts(slots[i].name);
    must(ssk_set_threads(context, 1));
    for (size_t g = 1; g < group_count(sweep); g++) {
        const group *group = group_at(sweep, g);
        if (group->build != sweep->builds || !has_live_cell(group) ||
            lack_for(&group->workload, group->shape))
            continue;
        problem problem = begin_problem(&group->workload, group->task.shape,
                                        sweep->plan.on_data ? &sweep->data : NULL);
        EACH_CELL (cell, group) {
            const timing *row = &cell->row;
            for (size_t i = 0; i < COUNT_OF(slots); i++)
                is_sought[i] =
                    is_filled(&wanted, i) && row->threads == cell_at(group, 0)->row.threads;
            for (size_t i; memchr(is_sought, true, sizeof is_sought) &&
                           (i = next_call(&problem, row->isa)) < COUNT_OF(slots);
                 is_sought[i] = false)
                printf("%s %s %s %s %.0f %.0f\n", slots[i].name, group->task.kernel, row->kernel,
                       row->isa, row->dim, row->batch);
        }
        end_problem(&problem);
    }
}

__attribute__((constructor)) static void replace_dry_run(void) {
    describe_cells = print_calls;
}
