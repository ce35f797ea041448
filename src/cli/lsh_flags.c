/* The LSH flags of `pairs`, `search` and `tune`. */
#include <math.h>

#include "cli/cli.h"

const flag lsh_flags[] = {
    {"threshold", "T", "the least similarity: Jaccard, cosine or agreement"},
    {"radius", "BITS", "in its place: the most bits that may differ"},
    {"recall", "R", "the wanted chance of finding a pair at the threshold (0.99; at a radius, 1)"},
    {"tables", "N", "with --rows: the number of bands, instead of tuning"},
    {"rows", "N", "entries in each band"},
    {"probes", "0|1", "sign bits: also look up the keys one bit away (0)"},
    {0},
};

bool has_threshold(const arguments *arguments) {
    if (flag_text(arguments, "threshold") && flag_text(arguments, "radius"))
        die_of_usage("--radius takes the place of --threshold");
    return flag_text(arguments, "threshold") || flag_text(arguments, "radius");
}

static const char *usual_method(const arguments *arguments, const reader *reader) {
    if (flag_text(arguments, "radius"))
        return "bits";
    if (!reader || reads_sets(reader) || reader->are_fingerprints || flag_text(arguments, "bits"))
        return "minhash";
    return reader->form == AS_BITS ? "bits" : "srp";
}

const char *lsh_method(const arguments *arguments, const reader *reader, uint64_t *size) {
    static const char *const measures[] = {"jaccard", "containment", "weighted-jaccard",
                                           "cosine",  "agreement",   NULL};
    static const char *const methods[] = {"minhash", "minhash", "minhash-weighted", "srp", "bits"};
    const char *measure = flag_choice(arguments, "measure", measures);
    const char *method = flag_text(arguments, "method");
    if (!method && reader && reader->form == AS_HASHES)
        method = "minhash";
    if (!method && flag_text(arguments, "counts") && (!measure || measure == measures[0]))
        method = "minhash-weighted";
    for (size_t i = 0; !method && measure && measures[i]; i++)
        method = measure == measures[i] ? methods[i] : NULL;
    if (!method)
        method = usual_method(arguments, reader);
    *size = starts_with(span_of(method), "minhash") ? 128 : 1024;
    return method;
}

static double chance_by_estimate(const ssk_sketches *sketches, const ssk_lsh_options *options,
                                 double similarity) {
    return ssk_lsh_chance(sketches, options, similarity) *
           ssk_estimate_chance(sketches, options, similarity);
}

static void describe_bands(const ssk_sketches *sketches, const ssk_lsh_options *options,
                           const char *measure, bool by_estimate) {
    const ssk_options *made = ssk_sketches_options(sketches);
    double chance =
        (by_estimate ? chance_by_estimate : ssk_lsh_chance)(sketches, options, options->threshold);
    char safer[80] = "";
    for (int percent = 100;
         by_estimate && percent > 100 * options->threshold &&
         chance_by_estimate(sketches, options, percent / 100.0) >= options->recall;
         percent--)
        snprintf(safer, sizeof safer, ", and with %g or more from %.2f on", options->recall,
                 percent / 100.0);
    if (options->rows)
        tell("%" PRIu64 " bands of %" PRIu64 " rows (%" PRIu64
             " %s entries)%s find a pair at %s %g with probability %.4f%s",
             options->tables, options->rows, options->tables * options->rows, made->method,
             by_estimate ? " and their estimates" : "", measure, options->threshold, chance, safer);
    else
        tell("no bands of %" PRIu64
             " %s entries reach recall %g at %s %g, so every pair is checked",
             made->size, made->method, options->recall, measure, options->threshold);
    if (!options->rows && by_estimate)
        tell("the estimates find a pair at %s %g with probability %.4f%s", measure,
             options->threshold, chance, safer);
}

ssk_lsh_options lsh_options(const arguments *arguments, const ssk_sketches *sketches,
                            bool by_estimate) {
    ssk_lsh_options options = SSK_LSH_OPTIONS_INIT;
    const ssk_options *made = ssk_sketches_options(sketches);
    bool by_radius = flag_text(arguments, "radius");
    if (!has_threshold(arguments))
        required_flag(arguments, "threshold");
    if (by_radius && ssk_default_measure(sketches) != SSK_AGREEMENT)
        die_of_usage("--radius is for the method bits, not %s", made->method);
    double unequal = (double)flag_count(arguments, "radius", 0, 0) / (double)made->size;
    if (unequal > 1)
        tell("warning: --radius counts unequal bits, and a sketch has %" PRIu64
             ", so all pairs match",
             made->size);
    options.threshold = flag_real(arguments, "threshold", fmax(1 - unequal - 1e-15, 0));
    options.recall = flag_real(arguments, "recall", by_radius ? 1 : 0.99);
    options.tables = flag_count(arguments, "tables", 1, 0);
    options.rows = flag_count(arguments, "rows", 1, 0);
    options.probes = flag_count(arguments, "probes", 0, 0);
    options.measure = flag_text(arguments, "measure");
    if (by_radius && named_measure(arguments, sketches) != SSK_AGREEMENT)
        die_of_usage("--radius counts unequal bits, so leave --measure out");
    if (!options.tables != !options.rows)
        die_of_usage("--tables and --rows go together");
    if (options.recall == 0)
        die_of_usage("--recall must be above 0");
    if (ssk_lsh_tune(context, sketches, &options))
        must(SSK_INVALID_ARGUMENT);
    ssk_measure measure = named_measure(arguments, sketches);
    if (measure != SSK_CONTAINMENT)
        describe_bands(sketches, &options, ssk_measure_name(measure),
                       by_estimate && !method_has(made->method, SSK_SIZE_IS_DIM));
    return options;
}
