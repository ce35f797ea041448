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

/* The probe of a demand, for the instructions that the cell's kernel has. */
static probe_kind probe_for(const group *group, const cell *kernel, limit demand) {
    const char *variant = group->workload.rounds
                              ? variant_for(kernel->row.isa, &group->workload, group->shape.batch)
                              : NULL;
    return (probe_kind){limit_under(demand, variant), probe_vector_bytes(kernel->row.isa)};
}

/* Another program cannot run probes, and clients each have a limit of their own. */
static bool has_limits(const sweep *sweep, const group *group) {
    return !group->build->command && !sweep->has_clients;
}

void add_probes(sweep *sweep, group *group) {
    for (size_t i = 0, cells = cell_count(group); has_limits(sweep, group) && i < cells; i++)
        for (limit limit = 0; limit < LIMIT_COUNT; limit++) {
            const cell *cell = cell_at(group, i);
            size_t team = cell->team;
            if (cell->is_probe || !is_live(cell) || !team || group->work.demands[limit] == 0)
                continue;
            if (limit != LIMIT_READ)
                add_probe(group_at(sweep, 0), probe_for(group, cell, limit), team);
            for (size_t pattern = 0; limit == LIMIT_READ && pattern < READ_PATTERNS; pattern++)
                add_probe(group, (probe_kind){limit, pattern}, team);
        }
}

/* A probe, and the seconds that one of a group's demands takes at its rate. */
typedef struct {
    cell *probe;
    double seconds;
} bound;

/* The fastest way to supply one demand. Its probe may be NULL. */
static bound best_bound(const sweep *sweep, const group *group, const cell *kernel, limit demand) {
    bound best = {0};
    if (group->work.demands[demand] == 0)
        return best;
    probe_kind kind = probe_for(group, kernel, demand);
    EACH_CELL (probe, demand == LIMIT_READ ? group : group_at(sweep, 0)) {
        if (!serves(probe, kind.limit, kernel->team) || !probe->verdict.visits ||
            (demand != LIMIT_READ && probe->probe.variant != kind.variant))
            continue;
        double units = demand == LIMIT_READ ? (double)group->work.input_bytes : probe->units;
        double seconds = group->work.demands[demand] / units * probe->verdict.seconds.value;
        if (!best.probe || seconds < best.seconds)
            best = (bound){probe, seconds};
    }
    return best;
}

static bound binding_bound(const sweep *sweep, const group *group, const cell *kernel) {
    bound binding = {0};
    for (limit demand = 0; has_limits(sweep, group) && demand < LIMIT_COUNT; demand++) {
        bound own = best_bound(sweep, group, kernel, demand);
        if (own.probe && (!binding.probe || own.seconds > binding.seconds))
            binding = own;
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
                kernel->is_probe ? NULL : binding_bound(sweep, group_at(sweep, i), kernel).probe;
            if (probe)
                probe->binds = true;
        }
}

void find_limit(const sweep *sweep, const group *group, const cell *kernel, timing *row) {
    bound binding = binding_bound(sweep, group, kernel);
    const cell *probe = binding.probe;
    if (probe)
        SET_TEXT(row->limit, "%s", limit_name(probe->probe.limit));
    /* A probe that never ran quietly is no limit. */
    if (probe && probe->verdict.quiet)
        row->limit_rate = round(group->work.items / binding.seconds);
}
