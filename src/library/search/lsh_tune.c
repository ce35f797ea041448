/* The S-curve, and the choice of rows and tables. */
#include <inttypes.h>

#include "search/lsh.h"

enum {
    MAX_TUNED_TABLES = 256,
    SAMPLED_ENTRIES = 1024, /* what tuning spends on `bits`, which could be sampled without end */
    MAX_TABLES = 1 << 16,
};

static size_t longest_key(const ssk_sketches *sketches) {
    const lsh_family *family = family_of(sketches);
    return min_size(family->longest_key, family->samples_bits ? SIZE_MAX : sketches->options.size);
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

double ssk_lsh_chance(const ssk_sketches *sketches, const ssk_lsh_options *options,
                      double similarity) {
    if (!family_of(sketches))
        return NAN;
    if (has_disjoint_keys(sketches, options) && radius_of(sketches, similarity) < options->tables)
        return 1;
    double entry = family_of(sketches)->entry_chance(sketches, similarity);
    double table = table_chance(entry, options->rows, options->probes);
    return 1 - pow(1 - table, (double)options->tables);
}

/* Where no banding reaches the recall, the choice stays at a scan of all pairs. */
static void choose_bands(const ssk_sketches *sketches, ssk_lsh_options *options) {
    double entry = family_of(sketches)->entry_chance(sketches, options->threshold);
    double entries = family_of(sketches)->samples_bits ? (double)SAMPLED_ENTRIES
                                                       : (double)sketches->options.size;
    options->tables = 1;
    for (size_t rows = 1; rows <= longest_key(sketches); rows++) {
        double table = table_chance(entry, rows, options->probes);
        double tables = table == 1 ? 1 : ceil(log1p(-options->recall) / log1p(-table));
        if (table == 0 || tables > (double)MAX_TUNED_TABLES || tables * (double)rows > entries)
            break;
        options->rows = rows;
        options->tables = (uint64_t)tables;
    }
}

/* Keys that most pairs of random codes would share are no better than that scan. */
static void choose_disjoint_bands(const ssk_sketches *sketches, ssk_lsh_options *options) {
    size_t tables = radius_of(sketches, options->threshold) + 1;
    size_t rows = min_size(sketches->options.size / tables, longest_key(sketches));
    bool repays = tables <= MAX_TUNED_TABLES && 2 * (double)tables <= exp2((double)rows);
    options->tables = repays ? tables : 1;
    options->rows = repays ? rows : 0;
}

static ssk_status check_request(ssk_context *context, const ssk_sketches *sketches,
                                const ssk_lsh_options *options) {
    if (!family_of(sketches))
        return FAIL(context, SSK_UNSUPPORTED,
                    "LSH needs MinHash, sign bits such as srp, or bits; %s %s",
                    sketches->method->name,
                    has_trait(sketches->method, SSK_TAKES_CENTRE)
                        ? "has the signs of centred rows, which follow no threshold"
                        : "is none of them");
    bool signs = family_of(sketches)->is_angular;
    if (!(options->threshold >= (signs ? -1 : 0) && options->threshold <= 1))
        return FAIL(context, SSK_INVALID_ARGUMENT, "the threshold must be from %d to 1",
                    signs ? -1 : 0);
    if (!(options->recall > 0 && options->recall <= 1))
        return FAIL(context, SSK_INVALID_ARGUMENT, "the recall must be above 0 and at most 1");
    if (options->probes > (signs ? 1 : 0))
        return FAIL(context, SSK_INVALID_ARGUMENT, "'probes' can be 1 for sign bits, otherwise 0");
    if (options->rows && !options->tables)
        return FAIL(context, SSK_INVALID_ARGUMENT, "'rows' needs 'tables' as well");
    if (options->rows > longest_key(sketches) || options->tables > MAX_TABLES)
        return FAIL(context, SSK_INVALID_ARGUMENT, "at most %zu rows and %d tables are possible",
                    longest_key(sketches), MAX_TABLES);
    if (!family_of(sketches)->samples_bits &&
        options->rows * options->tables > sketches->options.size)
        return FAIL(context, SSK_INVALID_ARGUMENT,
                    "%" PRIu64 " tables of %" PRIu64 " rows need more than the %" PRIu64
                    " entries of a sketch",
                    options->tables, options->rows, sketches->options.size);
    return SSK_OK;
}

ssk_status ssk_lsh_tune(ssk_context *context, const ssk_sketches *sketches,
                        ssk_lsh_options *given) {
    ssk_lsh_options options;
    TRY(ssk_copy_options(context, given, &options, sizeof options));
    if (options.recall == 0)
        options.recall = 0.99;
    TRY(check_request(context, sketches, &options));
    if (!options.tables)
        (has_disjoint_keys(sketches, &options) ? choose_disjoint_bands : choose_bands)(sketches,
                                                                                       &options);
    options.struct_size = given->struct_size;
    memcpy(given, &options, min_size(sizeof options, given->struct_size));
    return SSK_OK;
}
