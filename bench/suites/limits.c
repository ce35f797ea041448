/* Each cell's ceiling: of all that its call needs, what the machine supplies most slowly. Reads are
 * probed on the problem's own input, in the same visits. */
#include "suites/sweep.h"

static bool serves(const cell *probe, limit limit, size_t team) {
    return probe->is_probe && probe->limit == limit && probe->team == team;
}

static group *machine_group(const sweep *sweep) {
    for (size_t i = 0; i < group_count(sweep); i++)
        if (!group_at(sweep, i)->problem.workload)
            return group_at(sweep, i);
    return NULL;
}

void run_probe(const group *group, cell *probe) {
    if (probe->limit != LIMIT_READ) {
        probe->units = probe_arithmetic(probe->limit, probe->variant, (int)probe->team);
        return;
    }
    const problem *problem = &group->problem;
    probe_read(problem->input, problem->input_bytes, (int)probe->variant, (int)probe->team);
    probe->units = (double)problem->input_bytes;
}

static void add_probe(const sweep *sweep, group *group, limit limit, size_t variant, size_t team) {
    EACH_CELL (other, group)
        if (serves(other, limit, team) && other->variant == variant)
            return;
    label name;
    SET_TEXT(name, "limit:%s-%zu", limit_name(limit), variant);
    cell *probe = add_cell_to(sweep, group, name, team);
    probe->is_probe = true;
    probe->limit = limit;
    probe->variant = variant;
    probe->team = team;
    for (int run = 0; run < 2; run++) {
        double start = seconds_now();
        run_probe(group, probe);
        probe->call_s = seconds_now() - start;
    }
}

void add_probes(sweep *sweep, group *group) {
    for (size_t i = 0, cells = cell_count(group); i < cells; i++)
        for (limit limit = 0; limit < LIMIT_COUNT; limit++) {
            const cell *cell = cell_at(group, i);
            size_t team = cell->team;
            if (!is_live(cell) || !team || group->problem.demands[limit] == 0)
                continue;
            if (limit == LIMIT_READ) {
                for (size_t pattern = 0; pattern < READ_PATTERNS; pattern++)
                    add_probe(sweep, group, limit, pattern, team);
                continue;
            }
            if (!machine_group(sweep))
                add_group(sweep, NULL, (shape){0}, NULL);
            add_probe(sweep, machine_group(sweep), limit, probe_vector_bytes(cell->row.isa), team);
        }
}

/* The seconds that a cell's demand takes at a probe's rate. A probe that never ran quietly gets the
 * benefit of the doubt, so that it stays a limit. */
static double seconds_needed(const group *group, const cell *kernel, const cell *probe) {
    interval seconds = probe->verdict.seconds;
    bool doubtful = !probe->verdict.quiet && kernel->verdict.quiet && seconds.low > 0;
    return group->problem.demands[probe->limit] / probe->units *
           (doubtful ? seconds.low : seconds.value);
}

/* The fastest way to supply one limit, or NULL. */
static cell *best_probe(const sweep *sweep, const group *group, const cell *kernel, limit limit) {
    const struct group *probes = limit == LIMIT_READ ? group : machine_group(sweep);
    cell *best = NULL;
    if (!probes || group->problem.demands[limit] == 0)
        return NULL;
    EACH_CELL (probe, probes)
        if (serves(probe, limit, kernel->team) && probe->verdict.visits &&
            (limit == LIMIT_READ || probe->variant == probe_vector_bytes(kernel->row.isa)) &&
            (!best || seconds_needed(group, kernel, probe) < seconds_needed(group, kernel, best)))
            best = probe;
    return best;
}

static cell *binding_probe(const sweep *sweep, const group *group, const cell *kernel) {
    cell *binding = NULL;
    for (limit limit = 0; limit < LIMIT_COUNT; limit++) {
        cell *probe = best_probe(sweep, group, kernel, limit);
        if (probe && (!binding || seconds_needed(group, kernel, probe) >
                                      seconds_needed(group, kernel, binding)))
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
    if (probe) {
        SET_TEXT(row->limit, "%s", limit_name(probe->limit));
        row->limit_rate = round(group->problem.items / seconds_needed(group, kernel, probe));
    }
}
