/* The S-curve, and the choice of rows and tables. */
#include <inttypes.h>

#include "search/lsh.h"

enum { MAX_TUNED_TABLES = 256, MAX_TABLES = 1 << 16 };

static size_t longest_key(const ssk_index *plan) {
    const lsh_family *family = plan->family;
    return min_size(family->longest_key,
                    family->made_entries ? SIZE_MAX : plan->sketches->options.size);
}

static double table_chance(double entry, size_t rows, size_t probes) {
    double chance = pow(entry, (double)rows);
    if (probes && rows)
        chance += (double)rows * pow(entry, (double)rows - 1) * (1 - entry);
    return fmin(chance, 1);
}

static size_t radius_of(const ssk_sketches *sketches, double agreement) {
    return (size_t)((1 - clamp(agreement, 0, 1)) * (double)sketches->options.size + 1e-6);
}

static ssk_status begin_plan(ssk_context *context, const ssk_sketches *sketches,
                             const ssk_lsh_options *options, ssk_index *plan) {
    *plan = (ssk_index){.sketches = sketches};
    TRY(ssk_copy_options(context, options, &plan->options, sizeof plan->options));
    TRY(ssk_find_measure(context, sketches, plan->options.measure, &plan->measure));
    plan->options.measure = NULL;
    if ((plan->family = ssk_family_for(sketches, plan->measure)))
        return SSK_OK;
    if (sketches->method->kind->lsh)
        return FAIL(context, SSK_UNSUPPORTED, "with %s, a threshold applies to %s, but not to %s",
                    sketches->method->name, ssk_measure_name(ssk_default_measure(sketches)),
                    ssk_measure_name(plan->measure));
    return FAIL(context, SSK_UNSUPPORTED,
                "LSH needs MinHash, sign bits such as srp, or bits; %s %s", sketches->method->name,
                has_trait(sketches->method, SSK_TAKES_CENTRE)
                    ? "has the signs of centred rows, which follow no threshold"
                    : "is none of them");
}

double ssk_lsh_chance(const ssk_sketches *sketches, const ssk_lsh_options *options,
                      double similarity) {
    ssk_context unheard; /* only its message is used, and only written */
    ssk_index plan;
    /* This function has always taken options without their size too. */
    ssk_lsh_options sized = {0};
    memcpy(&sized, options,
           options->struct_size < sizeof sized ? offsetof(ssk_lsh_options, measure) : sizeof sized);
    sized.struct_size = sizeof sized;
    if (begin_plan(&unheard, sketches, &sized, &plan) != SSK_OK)
        return NAN;
    if (has_disjoint_keys(&plan) && radius_of(sketches, similarity) < options->tables)
        return 1;
    double entry = plan.family->entry_chance(sketches, similarity);
    double table = table_chance(entry, options->rows, options->probes);
    return 1 - pow(1 - table, (double)options->tables);
}

/* Where no banding reaches the recall, the choice stays at a scan of all pairs. */
static void choose_bands(ssk_index *plan) {
    ssk_lsh_options *options = &plan->options;
    double entry = plan->family->entry_chance(plan->sketches, options->threshold);
    size_t made = plan->family->made_entries;
    double entries = (double)(made ? made : plan->sketches->options.size);
    options->tables = 1;
    for (size_t rows = 1; rows <= longest_key(plan); rows++) {
        double table = table_chance(entry, rows, options->probes);
        double tables = table == 1 ? 1 : ceil(log1p(-options->recall) / log1p(-table));
        if (table == 0 || tables > (double)MAX_TUNED_TABLES || tables * (double)rows > entries)
            break;
        options->rows = rows;
        options->tables = (uint64_t)tables;
    }
}

/* Keys that most pairs of random codes would share are no better than that scan. */
static void choose_disjoint_bands(ssk_index *plan) {
    size_t tables = radius_of(plan->sketches, plan->options.threshold) + 1;
    size_t rows = min_size(plan->sketches->options.size / tables, longest_key(plan));
    bool repays = tables <= MAX_TUNED_TABLES && 2 * (double)tables <= exp2((double)rows);
    plan->options.tables = repays ? tables : 1;
    plan->options.rows = repays ? rows : 0;
}

static ssk_status check_request(ssk_context *context, const ssk_index *plan) {
    const ssk_lsh_options *options = &plan->options;
    size_t size = plan->sketches->options.size;
    bool signs = plan->family->is_angular;
    if (!(options->threshold >= (signs ? -1 : 0) && options->threshold <= 1))
        return FAIL(context, SSK_INVALID_ARGUMENT, "the threshold must be from %d to 1",
                    signs ? -1 : 0);
    if (!(options->recall > 0 && options->recall <= 1))
        return FAIL(context, SSK_INVALID_ARGUMENT, "the recall must be above 0 and at most 1");
    if (options->probes > (signs ? 1 : 0))
        return FAIL(context, SSK_INVALID_ARGUMENT, "'probes' can be 1 for sign bits, otherwise 0");
    if (options->rows && !options->tables)
        return FAIL(context, SSK_INVALID_ARGUMENT, "'rows' needs 'tables' as well");
    if (options->rows > longest_key(plan) || options->tables > MAX_TABLES)
        return FAIL(context, SSK_INVALID_ARGUMENT, "at most %zu rows and %d tables are possible",
                    longest_key(plan), MAX_TABLES);
    if (!plan->family->made_entries && options->rows * options->tables > size)
        return FAIL(context, SSK_INVALID_ARGUMENT,
                    "%" PRIu64 " tables of %" PRIu64
                    " rows need more than the %zu entries of a sketch",
                    options->tables, options->rows, size);
    return SSK_OK;
}

ssk_status ssk_plan_index(ssk_context *context, const ssk_sketches *sketches,
                          const ssk_lsh_options *options, ssk_index *plan) {
    TRY(begin_plan(context, sketches, options, plan));
    if (plan->options.recall == 0)
        plan->options.recall = 0.99;
    TRY(check_request(context, plan));
    if (!plan->options.tables)
        (has_disjoint_keys(plan) ? choose_disjoint_bands : choose_bands)(plan);
    return SSK_OK;
}

ssk_status ssk_lsh_tune(ssk_context *context, const ssk_sketches *sketches,
                        ssk_lsh_options *given) {
    ssk_index plan;
    TRY(ssk_plan_index(context, sketches, given, &plan));
    plan.options.struct_size = given->struct_size;
    memcpy(given, &plan.options, min_size(offsetof(ssk_lsh_options, measure), given->struct_size));
    return SSK_OK;
}
