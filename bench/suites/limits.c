/* Each cell's ceiling: of all that its call needs, what the machine supplies most slowly. Reads are
 * probed on the problem's own input, in the same visits. */
#include "suites/sweep.h"

/* No more than a first guess; a worker finds the length of a call as it warms up. */
#define PROBE_CALL_S 0.01

static cell_name name_of_probe(probe_kind kind) {
    cell_name name;
    SET_TEXT(name.text, "limit:%s-%zu", limit_name(kind.limit), kind.variant);
    return name;
}

static bool serves(const cell *probe, limit limit, size_t team) {
    return probe->is_probe && probe->probe.limit == limit && probe->team == team;
}

static cell *add_probe(group *group, probe_kind kind, size_t team) {
    EACH_CELL (other, group)
        if (serves(other, kind.limit, team) && other->probe.variant == kind.variant)
            return other;
    cell *probe = add_cell_to(group, name_of_probe(kind).text, team);
    probe->is_probe = true;
    probe->probe = kind;
    probe->team = team;
    probe->call_s = PROBE_CALL_S;
    if (kind.limit != LIMIT_READ)
        probe->units = probe_arithmetic(kind.limit, kind.variant, 1) * (double)team;
    return probe;
}

cell *probe_named(group *group, const char *name, size_t team) {
    for (limit limit = 0; limit < LIMIT_COUNT; limit++)
        for (size_t variant = 0; variant <= probe_vector_bytes(NULL); variant++) {
            probe_kind kind = {limit, variant};
            bool exists = limit == LIMIT_READ ? has_problem(group) && variant < READ_PATTERNS
                                              : !has_problem(group) && variant >= 16;
            if (exists && strcmp(name_of_probe(kind).text, name) == 0)
                return add_probe(group, kind, team);
        }
    return NULL;
}

void add_probes(sweep *sweep, group *group) {
    for (size_t i = 0, cells = cell_count(group); i < cells; i++)
        for (limit limit = 0; limit < LIMIT_COUNT; limit++) {
            const cell *cell = cell_at(group, i);
            size_t team = cell->team;
            if (cell->is_probe || !is_live(cell) || !team || group->work.demands[limit] == 0)
                continue;
            if (limit != LIMIT_READ)
                add_probe(group_at(sweep, 0),
                          (probe_kind){limit, probe_vector_bytes(cell->row.isa)}, team);
            for (size_t pattern = 0; limit == LIMIT_READ && pattern < READ_PATTERNS; pattern++)
                add_probe(group, (probe_kind){limit, pattern}, team);
        }
}

/* The seconds that the group's demand takes at a probe's rate. */
static double seconds_needed(const group *group, const cell *probe) {
    limit limit = probe->probe.limit;
    double units = limit == LIMIT_READ ? (double)group->work.input_bytes : probe->units;
    return group->work.demands[limit] / units * probe->verdict.seconds.value;
}

/* The fastest way to supply one limit, or NULL. */
static cell *best_probe(const sweep *sweep, const group *group, const cell *kernel, limit limit) {
    const struct group *probes = limit == LIMIT_READ ? group : group_at(sweep, 0);
    cell *best = NULL;
    if (group->work.demands[limit] == 0)
        return NULL;
    EACH_CELL (probe, probes)
        if (serves(probe, limit, kernel->team) && probe->verdict.visits &&
            (limit == LIMIT_READ || probe->probe.variant == probe_vector_bytes(kernel->row.isa)) &&
            (!best || seconds_needed(group, probe) < seconds_needed(group, best)))
            best = probe;
    return best;
}

static cell *binding_probe(const sweep *sweep, const group *group, const cell *kernel) {
    cell *binding = NULL;
    for (limit limit = 0; limit < LIMIT_COUNT; limit++) {
        cell *probe = best_probe(sweep, group, kernel, limit);
        if (probe && (!binding || seconds_needed(group, probe) > seconds_needed(group, binding)))
            binding = probe;
    }
    return binding;
}

void mark_binding_probes(sweep *sweep) {
    for (size_t i = 0; i < group_count(sweep); i++)
        EACH_CELL (probe, group_at(sweep, i))
            probe->binds = false;
    for (size_t i = 0; i < group_count(sweep); i++)
        EACH_CELL (kernel, group_at(sweep, i)) {
            cell *probe =
                kernel->is_probe ? NULL : binding_probe(sweep, group_at(sweep, i), kernel);
            if (probe)
                probe->binds = true;
        }
}

void find_limit(const sweep *sweep, const group *group, const cell *kernel, timing *row) {
    const cell *probe = binding_probe(sweep, group, kernel);
    if (probe)
        SET_TEXT(row->limit, "%s", limit_name(probe->probe.limit));
    /* A probe that never ran quietly is no limit. */
    if (probe && probe->verdict.quiet)
        row->limit_rate = round(group->work.items / seconds_needed(group, probe));
}
