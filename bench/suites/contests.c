/* A pass over a group of the peers suite: a fresh process holds its contests one by one, and the
 * entrants of each take turns. */
#include "suites/contests.h"

#include <stdlib.h>
#include <time.h>

enum { FEWEST_VISITS = 3, BINS_OF_A_VISIT = 4 };

/* A process's luck does not bring a peer that is this much slower level with the closest one. */
#define FAR_BEHIND 1.5
/* An entrant's time in one pass. One whose call takes twice that is called only once. */
#define SECONDS_FOR_AN_ENTRANT 2.0
/* A visit is as long as the slowest entrant's call, within these, so that all meet like conditions.
 */
#define SHORTEST_VISIT_S 0.02
#define LONGEST_VISIT_S 0.1

/* Idle BLAS and OpenMP workers spin for a while, and would take a core from the next entrant. */
static const struct timespec settling = {.tv_nsec = 150000000};

static bool ask_of(turn *turn, question question, const cell *cell, double seconds, reply *answer) {
    group *group = turn->group;
    request request = {question, group->setting, group->task, .visit.sample_s = seconds,
                       .is_held = strcmp(group->setting.isa, "avx2") == 0 &&
                                  strcmp(ssk_isa(context), "avx2") != 0};
    if (cell) {
        SET_TEXT(request.entrant, "%s", cell->entrant->name);
        request.scores = question == CHECK && !sample_count(cell);
    }
    *answer = blank_reply();
    if (*group->failure)
        return false;
    bool is_done = ask(turn, NULL, &request, answer);
    SET_TEXT(group->failure, "%s", interrupted ? "" : answer->error);
    return is_done;
}

/* Whether a sample was quiet is known only at the end of the run, and there are too many to keep.
 * So those that were about equally quiet are merged. */
static void keep_visit(turn *turn, cell *cell) {
    size_t count, visit = visit_count(cell);
    const sample *samples = take_samples(turn, visit, true, &count);
    for (size_t bin = 0; bin < BINS_OF_A_VISIT; bin++) {
        range own = share_of(count, 1, BINS_OF_A_VISIT, bin);
        if (!own.count)
            continue;
        sample merged = merge_visit(samples + own.first, own.count, 0);
        merged.process = samples->process;
        merged.canary.pace = samples[own.first + own.count - 1].canary.pace;
        merged.canary.lost = samples[own.first + own.count - 1].canary.lost;
        merged.stands_for = own.count;
        append(&cell->samples, &merged, sizeof merged);
    }
}

/* The first pass gives the quality and the memory. The cell's `call_s` stays 0 unless it needs
 * visits. */
static void check_entrant(turn *turn, cell *cell) {
    group *group = turn->group;
    entrant *entrant = cell->entrant;
    bool is_new = !sample_count(cell);
    reply answer;
    if (!ask_of(turn, CHECK, cell, 0, &answer)) {
        if (is_new)
            SET_TEXT(entrant->note, "%.159s", answer.skip);
        return;
    }
    const char *key = is_new ? take_findings(turn->process.answer, entrant) : NULL;
    if (key)
        SET_TEXT(group->failure, "its answer has no valid '%s'", key);
    else if (entrant->ours == 1 &&
             !json_is_true(json_object_get(turn->process.answer, "acceptable")))
        SET_TEXT(group->failure, "%s: our %s is %g", entrant->contest, entrant->measure,
                 json_number_value(json_object_get(turn->process.answer, "score")));
    else if (answer.call_s > 2 * SECONDS_FOR_AN_ENTRANT && turn->process.timed.samples.size)
        keep_visit(turn, cell);
    else
        cell->call_s = fmax(answer.call_s, 1e-9);
}

/* Later passes time only the entrants whose times can still change a table. */
static bool is_needed(const sweep *sweep, const buffer *rows, const cell *cell) {
    const entrant *entrant = cell->entrant;
    bool needed = sweep->schedule.turns || !sample_count(cell);
    EACH_PEER_ROW (row, rows) {
        bool is_own = strcmp(row->workload, entrant->contest) == 0 &&
                      strcmp(entrant->ours == 1 ? row->ours : row->peer, entrant->name) == 0;
        const peer_row *closest = is_own ? closest_to(rows, row) : NULL;
        needed |= closest && row->speedup <= FAR_BEHIND * closest->speedup;
    }
    return needed && !*entrant->note;
}

/* Each round of visits has an order of its own. */
static void visit_entrants(turn *turn, size_t *numbers, size_t count, uint64_t seed) {
    const group *group = turn->group;
    double visit_s = SHORTEST_VISIT_S;
    reply answer;
    for (size_t i = 0; i < count; i++)
        visit_s = fmin(fmax(visit_s, cell_at(group, numbers[i])->call_s), LONGEST_VISIT_S);
    for (size_t round = 0; round < turn->sweep->visits_in_a_pass; round++)
        for (size_t left = count; left > 0; left--) {
            size_t *drawn = &numbers[stream_key(seed, round * count + left) % left],
                   number = *drawn;
            *drawn = numbers[left - 1];
            cell *cell = cell_at(group, numbers[left - 1] = number);
            double visits =
                fmax(SECONDS_FOR_AN_ENTRANT / fmax(cell->call_s, visit_s), FEWEST_VISITS);
            if (cell->call_s == 0 || (double)round >= visits)
                continue;
            if (group->setting.threads > 1)
                nanosleep(&settling, NULL);
            if (!ask_of(turn, TIME, cell, visit_s, &answer))
                return;
            keep_visit(turn, cell);
        }
}

static void hold_contest(turn *turn, const json_t *contest, const buffer *rows, uint64_t seed) {
    group *group = turn->group;
    const json_t *items = json_object_get(contest, "entrants");
    pool pool = {0};
    size_t count = json_array_size(items), *numbers = take(&pool, count + 1, sizeof *numbers);
    for (size_t i = 0; i < count; i++) {
        cell *cell = enter(turn->sweep, group, contest, json_array_get(items, i));
        if (!cell) {
            SET_TEXT(group->failure, "its answer has no valid 'contest' or 'entrants'");
            count = 0;
            break;
        }
        show_progress("pass %zu on %s, %zu threads: %s", group->processes + 1, group->setting.isa,
                      group->setting.threads, cell->entrant->contest);
        numbers[i] = (size_t)cell->entrant->number;
        cell->call_s = 0;
        if (is_needed(turn->sweep, rows, cell))
            check_entrant(turn, cell);
    }
    visit_entrants(turn, numbers, count, seed);
    ssk_release(&pool);
}

/* A resumed run could not tell which contests an unfinished pass had left out. */
static void forget_pass(const group *group) {
    EACH_CELL (cell, group)
        while (sample_count(cell) && last_sample(cell)->process == group->processes)
            cell->samples.size -= sizeof(sample);
}

static double take_pass(sweep *sweep, group *group, uint64_t seed) {
    double start = seconds_now();
    turn turn = begin_turn(sweep, group->build, group);
    buffer rows = {0};
    add_standings(sweep, group, &rows);
    for (reply answer; ask_of(&turn, NEXT, NULL, 0, &answer); seed = mix64(seed)) {
        json_t *contest = json_incref(turn.process.answer);
        bool is_over = !json_object_get(contest, "contest");
        json_object_update(sweep->machine, json_object_get(contest, "machine"));
        hold_contest(&turn, contest, &rows, seed);
        json_decref(contest);
        if (is_over)
            break;
    }
    end_process(&turn.process);
    ssk_discard(&rows);
    if (interrupted)
        forget_pass(group);
    else if (*group->failure)
        tell("the part %s failed on %s with %zu threads: %s", group->task.kernel,
             group->setting.isa, group->setting.threads, group->failure);
    group->processes += !interrupted;
    return seconds_now() - start;
}

/* Its doubt is that of the widest ratio that the tables show. */
static job assess_contests(const sweep *sweep, const group *group) {
    job state = {.turns = group->processes};
    buffer rows = {0};
    add_standings(sweep, group, &rows);
    EACH_PEER_ROW (row, &rows) {
        double doubt = ratio_doubt(peer_speedup(row));
        if (row->closest == 1)
            state.doubt = fmax(state.doubt, isnan(doubt) ? INFINITY : doubt);
    }
    ssk_discard(&rows);
    state.closed = !has_problem(group) || *group->failure ||
                   (!sweep->schedule.turns && is_settled(&sweep->schedule, &state));
    return state;
}

/* Each file goes before those that refer to it. */
static void save_contests(sweep *sweep, bool is_last) {
    (void)is_last;
    buffer rows = {0};
    for (size_t i = 1; i < group_count(sweep); i++)
        add_standings(sweep, group_at(sweep, i), &rows);
    write_json(sweep->folder.text, "machine.json", sweep->machine);
    record_entrants(sweep);
    record_samples(sweep);
    atomic_file file = begin_result(sweep->folder.text, PEER_FILE);
    print_peer_rows(&rows, file.stream);
    finish_result(&file);
    ssk_discard(&rows);
}

const suite_rules contest_rules = {take_pass, assess_contests, save_contests};

static list choose_parts(sweep *sweep, const arguments *arguments) {
    turn turn = begin_turn(sweep, sweep->baseline, NULL);
    introduce(&turn, sweep->baseline->name, 1);
    const char *known = json_string_value(json_object_get(turn.process.answer, "parts"));
    if (!known)
        die("the program '%s' holds no contests", sweep->baseline->name);
    list all = flag_list(arguments, "", known), parts = flag_list(arguments, "workload", known);
    for (size_t i = 0; i < parts.count; i++)
        if (!list_has(&all, parts.items[i]))
            die_of_usage("--workload takes some of %s", known);
    end_process(&turn.process);
    return parts;
}

/* Unless they are named, one thread also gets AVX2 below AVX-512. */
void plan_contests(sweep *sweep, const arguments *arguments) {
    list parts = choose_parts(sweep, arguments);
    bool adds_avx2 = !flag_text(arguments, "isa") && strcmp(ssk_isa(context), "avx512") == 0;
    add_group(sweep, sweep->baseline);
    for (size_t t = 0; t < sweep->threads.count; t++) {
        size_t threads = sweep->threads.numbers[t];
        for (size_t i = 0; i < (sweep->isas.count + (adds_avx2 && threads == 1)) * parts.count;
             i++) {
            group *group = add_group(sweep, sweep->baseline);
            size_t isa = i / parts.count;
            SET_TEXT(group->task.kernel, "%s", parts.items[i % parts.count]);
            SET_TEXT(group->setting.isa, "%s",
                     isa < sweep->isas.count ? sweep->isas.names[isa] : "avx2");
            group->setting.threads = threads;
            group->is_checked = true;
        }
    }
}
