#include "harness/samples.h"

#include <math.h>
#include <stdlib.h>

#include "base/memory.h"

/* In bins. */
enum { PILE_WIDTH = 4, SCATTER_GAP = 16, SCATTER_WIDTH = 8 };
enum { MIN_PILE = 4, MIN_DUEL_VISITS = 6 };

#define LEAST_PACE 0.1
#define BIN_STEP 0.0025
/* Shares of the quiet level. A busy core reads from 0.5 to 0.9 of it. */
#define QUIET_SHARE 0.96
#define BUSIEST_SHARE 0.5
#define LEAST_SHARE 0.01 /* of a thread that is pre-empted */
/* Rivals in one process share its luck, such as its addresses. Their ratio differs by about this
 * much from one process to the next, and no sample shows it. */
#define UNSEEN_ERROR 0.017
/* Half-widths from the usual clock, beyond which a cell has a clock of its own. */
#define CLOCK_DOUBT 2

void count_pace(pace_census *census, double pace) {
    census->counts[(size_t)fmin(fmax(log(pace / LEAST_PACE) / BIN_STEP, 0), PACE_BINS - 1)]++;
    census->total++;
}

static size_t count_down_from(const pace_census *census, size_t bin, size_t width) {
    size_t count = 0;
    for (size_t i = 0; i < width; i++)
        count += census->counts[bin - i];
    return count;
}

/* A few readings lie above the pile, where an interrupt hit the chain. A neighbour's readings are
 * scattered below it, so the pile must also stand out from those. */
double quiet_level(const pace_census *census) {
    size_t needed = max_size(MIN_PILE, census->total / 1000), above = 0;
    for (size_t bin = PACE_BINS - 1;
         bin > SCATTER_GAP + SCATTER_WIDTH && above <= census->total / 20 + 1;
         above += census->counts[bin--]) {
        size_t pile = count_down_from(census, bin, PILE_WIDTH);
        if (pile < needed || pile < 2 * count_down_from(census, bin - SCATTER_GAP, SCATTER_WIDTH))
            continue;
        size_t peak = bin;
        for (size_t i = bin; i > bin - SCATTER_GAP; i--)
            peak = census->counts[i] > census->counts[peak] ? i : peak;
        return LEAST_PACE * exp(((double)peak + 0.5) * BIN_STEP);
    }
    return NAN;
}

bool is_quiet(reading canary, double level) {
    return quietness(canary) >= QUIET_SHARE * level;
}

size_t visit_length(const sample *samples, size_t count) {
    size_t length = 0;
    while (length < count && samples[length].visit == samples[0].visit)
        length++;
    return length;
}

static double *take_doubles(pool *pool, size_t count) {
    double *values = ssk_take(pool, count, sizeof *values);
    if (!values)
        abort();
    return values;
}

sample merge_visit(const sample *samples, size_t count, double bar) {
    pool pool = {0};
    double *each = take_doubles(&pool, count);
    sample merged = {.visit = samples->visit, .at = samples->at, .canary.pace = INFINITY};
    size_t kept = 0;
    for (const sample *one = samples; one < samples + count; one++) {
        if (quietness(one->canary) < bar)
            continue;
        each[kept++] = one->seconds / one->calls;
        merged.seconds += one->seconds;
        merged.cpu_seconds += one->cpu_seconds;
        merged.calls += one->calls;
        merged.canary.pace = fmin(merged.canary.pace, one->canary.pace);
        merged.canary.hertz += (one->canary.hertz - merged.canary.hertz) / (double)kept;
    }
    if (samples->calls >= 1 && bar > 0)
        merged.seconds = summarise(each, kept).median * merged.calls;
    ssk_release(&pool);
    return merged;
}

/* The highest bar that MIN_VISITS visits pass, or all if there are fewer. */
static double reachable_bar(const sample *samples, size_t count, double *best, size_t *visits) {
    for (size_t i = *visits = 0; i < count; i++) {
        *visits += i == 0 || samples[i].visit != samples[i - 1].visit;
        best[*visits - 1] = fmax(best[*visits - 1], quietness(samples[i].canary));
    }
    sort_doubles(best, *visits);
    return best[*visits - min_size(*visits, MIN_VISITS)];
}

static void scale_to_clock(double *seconds, const double *clocks, double usual_hertz,
                           verdict *result) {
    interval own = median_interval(clocks, result->kept_visits);
    result->hertz = result->own_hertz = own.value;
    if (!(fabs(log(usual_hertz / own.value)) <= CLOCK_DOUBT * half_width(own)))
        return;
    result->hertz = usual_hertz;
    for (size_t i = 0; i < result->kept_visits; i++)
        seconds[i] *= clocks[i] > 0 ? clocks[i] / usual_hertz : 1;
}

verdict judge(const sample *samples, size_t count, double level, double usual_hertz) {
    verdict result = {.seconds = {NAN, NAN, NAN}, .hertz = NAN, .own_hertz = NAN};
    if (count == 0)
        return result;
    pool pool = {0};
    double *seconds = take_doubles(&pool, count), *clocks = take_doubles(&pool, count);
    double reachable = reachable_bar(samples, count, take_doubles(&pool, count), &result.visits);
    result.quiet = reachable >= QUIET_SHARE * level;
    result.bar = result.quiet ? QUIET_SHARE * level : reachable;
    for (size_t first = 0, length; first < count; first += length) {
        length = visit_length(samples + first, count - first);
        sample visit = merge_visit(samples + first, length, result.bar);
        if (visit.calls > 0) {
            seconds[result.kept_visits] = visit.seconds / visit.calls;
            clocks[result.kept_visits++] = visit.canary.hertz;
        }
    }
    for (size_t i = 0; i < count; i++) {
        result.samples += samples[i].stands_for;
        result.kept_samples += quietness(samples[i].canary) >= result.bar;
    }
    scale_to_clock(seconds, clocks, result.visits > MIN_VISITS ? usual_hertz : NAN, &result);
    result.seconds = median_interval(seconds, result.kept_visits);
    result.spread = summarise(seconds, result.kept_visits);
    /* Little code loses more to a neighbour than the canary does. */
    if (!result.quiet)
        result.seconds.low *= fmax(result.bar / level, isnan(level) ? BUSIEST_SHARE : LEAST_SHARE);
    ssk_release(&pool);
    return result;
}

duel judge_pair(const sample *slow, size_t slow_count, const sample *fast, size_t fast_count,
                double level) {
    duel result = {.slow = judge(slow, slow_count, level, NAN),
                   .fast = judge(fast, fast_count, level, NAN)};
    result.quiet = result.slow.kept_visits >= MIN_DUEL_VISITS &&
                   result.fast.kept_visits >= MIN_DUEL_VISITS && result.slow.quiet &&
                   result.fast.quiet;
    double hertz = result.quiet ? sqrt(result.slow.hertz * result.fast.hertz) : NAN;
    result.slow = judge(slow, slow_count, result.quiet ? level : 0, hertz);
    result.fast = judge(fast, fast_count, result.quiet ? level : 0, hertz);
    result.speedup = widened(ratio_of(result.slow.seconds, result.fast.seconds), UNSEEN_ERROR);
    return result;
}

static double median_at(const duel *duels, size_t count, size_t offset, double *figures) {
    for (size_t i = 0; i < count; i++)
        memcpy(&figures[i], (const char *)&duels[i] + offset, sizeof *figures);
    return summarise(figures, count).median;
}

duel pool_duels(const duel *duels, size_t count) {
    static const size_t medians[] = {
        offsetof(duel, slow.seconds.value), offsetof(duel, slow.spread.mad),
        offsetof(duel, slow.spread.median), offsetof(duel, fast.seconds.value),
        offsetof(duel, fast.spread.mad),    offsetof(duel, fast.spread.median)};
    duel pooled = duels[0];
    if (count < 2)
        return pooled;
    pool pool = {0};
    double *figures = take_doubles(&pool, count), *widths = take_doubles(&pool, count);
    for (size_t i = 0; i < COUNT_OF(medians); i++)
        *(double *)((char *)&pooled + medians[i]) = median_at(duels, count, medians[i], figures);
    size_t known = pooled.slow.visits = 0;
    for (size_t i = 0; i < count; i++) {
        figures[i] = duels[i].speedup.value;
        widths[known] = half_width(duels[i].speedup);
        known += widths[known] > 0;
        pooled.quiet &= duels[i].quiet;
        pooled.slow.visits += duels[i].slow.visits;
    }
    interval across = median_interval(figures, count);
    double least = exp(summarise(widths, known).median / sqrt((double)count));
    pooled.speedup = (interval){across.value, fmin(across.low, across.value / least),
                                fmax(across.high, across.value * least)};
    ssk_release(&pool);
    return pooled;
}
