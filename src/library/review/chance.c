/* What an estimate's error does at a threshold. Entries agree independently, so their count is
 * binomial. */
#include <stdio.h>

#include "review/concern.h"
#include "search/lsh.h"

/* One run in a hundred may have a chance match. */
#define TOLERATED_MATCHES 0.01
#define NEGLIGIBLE 1e-40

/* The chance of at least `least` successes. Terms are taken from the likeliest outwards, so that
 * none overflows. */
static double binomial_tail(size_t trials, double chance, double least) {
    if (chance <= 0 || chance >= 1)
        return chance * (double)trials >= least;
    size_t mode = (size_t)(chance * (double)trials);
    double odds = chance / (1 - chance), total = 0, tail = 0, term = 1;
    for (size_t count = mode; term > NEGLIGIBLE; count++) {
        total += term;
        tail += (double)count >= least ? term : 0;
        term *= odds * (double)(trials - count) / (double)(count + 1);
    }
    term = 1;
    for (size_t count = mode; count > 0 && term > NEGLIGIBLE; count--) {
        term *= (double)count / (odds * (double)(trials - count + 1));
        total += term;
        tail += (double)(count - 1) >= least ? term : 0;
    }
    return tail / total;
}

static double chance_to_reach(const ssk_index *plan, double similarity, double threshold) {
    const ssk_sketches *sketches = plan->sketches;
    size_t size = sketches->options.size;
    return binomial_tail(size, plan->family->entry_chance(sketches, similarity),
                         plan->family->entry_chance(sketches, threshold) * (double)size - 1e-6);
}

static bool make_plan(const ssk_sketches *sketches, const ssk_lsh_options *options,
                      ssk_index *plan) {
    ssk_context unheard; /* only its message is used, and only written */
    return ssk_plan_index(&unheard, sketches, options, plan) == SSK_OK;
}

double ssk_estimate_chance(const ssk_sketches *sketches, const ssk_lsh_options *options,
                           double similarity) {
    ssk_index plan;
    if (!make_plan(sketches, options, &plan))
        return NAN;
    if (has_trait(sketches->method, SSK_SIZE_IS_DIM))
        return similarity >= options->threshold;
    /* The error of containment depends on the sizes of both sets. */
    return plan.measure == SSK_CONTAINMENT ? NAN
                                           : chance_to_reach(&plan, similarity, options->threshold);
}

ssk_concern ssk_review_threshold(const ssk_sketches *sketches, const ssk_lsh_options *options,
                                 double pairs) {
    ssk_index plan;
    if (!make_plan(sketches, options, &plan) || plan.measure != ssk_default_measure(sketches))
        return NO_CONCERN;
    double unrelated = plan.measure == SSK_AGREEMENT ? 0.5 : 0;
    double matches = pairs * chance_to_reach(&plan, unrelated, options->threshold);
    if (options->threshold <= unrelated || !(matches > TOLERATED_MATCHES))
        return NO_CONCERN;
    int percent = (int)(100 * options->threshold);
    while (percent <= 100 &&
           pairs * chance_to_reach(&plan, unrelated, percent / 100.0) > TOLERATED_MATCHES)
        percent++;
    char higher[48] = "";
    if (percent <= 100)
        snprintf(higher, sizeof higher, "a threshold of %.2f or more, or ", percent / 100.0);
    return ssk_concern_of(SSK_DOUBTFUL, SSK_NO_REMEDY,
                          "among %.0f pairs, about %.*f unrelated ones will reach %s %g by chance; "
                          "what would serve is %ssketches of %s",
                          pairs, matches < 10 ? 2 : 0, matches, ssk_measure_name(plan.measure),
                          options->threshold, higher,
                          sketches->method->kind->type == SSK_HASHES ? "more bits an entry"
                                                                     : "a larger size");
}
