/* Pools the passes over each contest into the rows of speedup-peers.csv. */
#include "suites/contests.h"

typedef struct {
    const sample *first;
    size_t count;
} sample_list;

static sample_list samples_of_pass(const cell *cell, size_t pass) {
    sample_list found = {0};
    for (size_t i = sample_count(cell); i-- > 0;)
        if (((const sample *)cell->samples.data)[i].process == pass)
            found = (sample_list){(const sample *)cell->samples.data + i, found.count + 1};
    return found;
}

/* `count` gets the passes that timed both. */
static duel pooled_duel(const sweep *sweep, const group *group, const cell *rival, const cell *ours,
                        size_t *count) {
    pool pool = {0};
    duel *duels = take(&pool, group->processes + 1, sizeof *duels);
    for (size_t pass = *count = 0; pass < group->processes; pass++) {
        sample_list theirs = samples_of_pass(rival, pass), own = samples_of_pass(ours, pass);
        if (theirs.count && own.count)
            duels[(*count)++] =
                judge_pair(theirs.first, theirs.count, own.first, own.count, sweep->level);
    }
    duel pooled = pool_duels(duels, *count);
    ssk_release(&pool);
    return pooled;
}

static void add_our_side(peer_row *row, const entrant *ours, const verdict *time) {
    SET_TEXT(row->workload, "%s", ours->contest);
    SET_TEXT(row->quality, "%s", ours->measure);
    SET_TEXT(row->isa, "%s", ours->isa);
    SET_TEXT(row->ours, "%s", ours->name);
    row->threads = ours->threads;
    row->rated = ours->rated == 1;
    row->ours_s = time->seconds.value;
    row->ours_spread = time->spread.mad / time->spread.median;
    row->ours_bytes = ours->memory;
    row->ours_quality = ours->score;
    row->ours_quality_se = ours->score_error;
    row->ours_stored_bytes = ours->stored_bytes;
}

/* A peer that is slower on each call never makes up for its set-up. */
static void add_their_side(peer_row *row, const entrant *rival, const duel *duel) {
    SET_TEXT(row->cores, "%s", duel->quiet ? "quiet" : "mixed");
    row->peer_s = duel->slow.seconds.value;
    row->peer_spread = duel->slow.spread.mad / duel->slow.spread.median;
    row->peer_repetitions = (double)duel->slow.visits;
    row->peer_bytes = rival->memory;
    row->peer_quality = rival->score;
    row->peer_quality_se = rival->score_error;
    row->peer_stored_bytes = rival->stored_bytes;
    row->peer_setup_s = rival->setup_s;
    if (duel->speedup.value < 1)
        row->calls_to_pay_off = ceil(rival->setup_s / (row->ours_s * (1 - duel->speedup.value)));
    if (rival->acceptable != 1) {
        SET_TEXT(row->note, "its quality is not equal, so there is no ratio");
        return;
    }
    double gap = row->ours_quality - rival->score;
    if (gap > 2 * hypot(row->ours_quality_se, rival->score_error))
        SET_TEXT(row->note, "its error is %.0f%% lower", 100 * gap / row->ours_quality);
    row->speedup = duel->speedup.value;
    row->speedup_low = duel->speedup.low;
    row->speedup_high = duel->speedup.high;
}

static peer_row row_for(const sweep *sweep, const group *group, const cell *rival,
                        const cell *ours) {
    peer_row row = blank_peer_row();
    size_t passes;
    duel duel = pooled_duel(sweep, group, sample_count(rival) ? rival : ours, ours, &passes);
    SET_TEXT(row.peer, "%s", rival->entrant->name);
    SET_TEXT(row.version, "%s", rival->entrant->version);
    SET_TEXT(row.note, "%s", rival->entrant->note);
    add_our_side(&row, ours->entrant, &duel.fast);
    if (sample_count(rival) && passes) {
        add_their_side(&row, rival->entrant, &duel);
        row.processes = (double)passes;
    }
    return row;
}

void add_standings(const sweep *sweep, const group *group, buffer *rows) {
    EACH_CELL (ours, group)
        EACH_CELL (rival, group)
            if (ours->entrant->ours == 1 && rival->entrant->ours != 1 && sample_count(ours) &&
                strcmp(ours->entrant->contest, rival->entrant->contest) == 0) {
                peer_row row = row_for(sweep, group, rival, ours);
                append(rows, &row, sizeof row);
            }
    mark_closest(rows);
}
