/* The angle estimators of the sign sketches, against their theory. */
#include "studies/study.h"

enum { DIM = 10000, ANGLES = 5, VECTORS = ANGLES + 1, TRIALS = 500, FULL_SEEDS_UP_TO = 200 };

#define DEGREE (M_PI / 180)
/* The first vector's angle to mle's reference. The others' is 15 degrees less than to the first. */
#define ALPHA (35 * DEGREE)

typedef struct {
    const char *label, *method;
    uint64_t nonzeros;
} variant;

static double true_angle(size_t index) {
    return (double)(index + 1) * 30 * DEGREE;
}

static double beta_for(double angle) {
    return angle - 15 * DEGREE;
}

static void orthonormalise(float *axes, size_t length) {
    for (float *axis = axes; axis < axes + 3 * length; axis += length) {
        for (const float *earlier = axes; earlier < axis; earlier += length) {
            float along = (float)dot(axis, earlier, length);
            for (size_t i = 0; i < length; i++)
                axis[i] -= along * earlier[i];
        }
        float norm = (float)sqrt(dot(axis, axis, length));
        for (size_t i = 0; i < length; i++)
            axis[i] /= norm;
    }
}

static void combine(const float *axes, size_t length, double first, double second, float *to) {
    double third = sqrt(fmax(1 - first * first - second * second, 0));
    for (size_t i = 0; i < length; i++)
        to[mix64(i + 1) % (DIM / length) + i * (DIM / length)] =
            (float)(first * axes[i] + second * axes[length + i] + third * axes[2 * length + i]);
}

/* A first vector, one at each angle to it, and the reference, with `length` scattered non-zeros. */
static void make_vectors(size_t length, uint64_t seed, float *vectors, float *reference) {
    pool pool = {0};
    float *axes = random_normals(&pool, 3 * length, seed);
    orthonormalise(axes, length);
    combine(axes, length, 1, 0, vectors);
    combine(axes, length, cos(ALPHA), sin(ALPHA), reference);
    for (size_t i = 0; i < ANGLES; i++) {
        double angle = true_angle(i);
        combine(axes, length, cos(angle),
                (cos(beta_for(angle)) - cos(angle) * cos(ALPHA)) / sin(ALPHA),
                vectors + (i + 1) * DIM);
    }
    ssk_release(&pool);
}

static double theory_variance(const variant *variant, double angle, double size) {
    if (strcmp(variant->method, "mle") != 0)
        return angle * (M_PI - angle) / size;
    double beta = beta_for(angle);
    return 2 * M_PI / size /
           (1 / (angle + ALPHA - beta) + 1 / (angle - ALPHA + beta) + 1 / (ALPHA + beta - angle) +
            1 / (2 * M_PI - ALPHA - beta - angle));
}

/* Over pairs of bits, P(one differs | the other does) = E[H(H - 1)] / ((K - 1) E[H]). Its standard
 * error comes from linearising that ratio. */
static summary conditional_flip(double *distances, size_t trials, double size) {
    summary all = summarise(distances, trials);
    double chance = (all.rms * all.rms - all.mean) / ((size - 1) * all.mean);
    for (size_t i = 0; i < trials; i++)
        distances[i] =
            chance +
            (distances[i] * (distances[i] - 1) / (size - 1) - chance * distances[i]) / all.mean;
    return summarise(distances, trials);
}

/* SuperBit's set-up grows as size squared. It treats all directions alike, so at large sizes fresh
 * vectors under a few seeds stand in for fresh seeds. */
static size_t seeds_for(const variant *variant, size_t size, size_t trials) {
    if (strcmp(variant->method, "superbit") != 0 || size <= FULL_SEEDS_UP_TO)
        return trials;
    return max_size(trials * FULL_SEEDS_UP_TO * FULL_SEEDS_UP_TO / (size * size), 1);
}

static void measure(const study_run *run, const variant *variant, size_t size, size_t length) {
    size_t trials = scaled(run, TRIALS, 4), seeds = seeds_for(variant, size, trials);
    size_t per_seed = divide_up(trials, seeds), starved = 0;
    trials = seeds * per_seed;
    pool pool = {0};
    float *vectors = take(&pool, per_seed * VECTORS, DIM * sizeof *vectors),
          *reference = take(&pool, DIM, sizeof *reference);
    double *errors = take(&pool, ANGLES * trials, sizeof *errors),
           *distances = take(&pool, ANGLES * trials, sizeof *distances);
    for (size_t i = 0; i < per_seed; i++)
        make_vectors(length, i, vectors + i * VECTORS * DIM, reference);
    ssk_rows rows = ssk_dense_rows(vectors, per_seed * VECTORS, DIM);
    for (size_t seed = 0; seed < seeds; seed++) {
        ssk_options options = options_for(variant->method, size, seed);
        options.nonzeros = variant->nonzeros;
        options.reference = strcmp(variant->method, "mle") == 0 ? reference : NULL;
        sketching made = sketch_once(options, &rows);
        starved += ssk_starved_rows(made.sketches);
        for (size_t i = 0; i < per_seed * ANGLES; i++) {
            size_t angle = i % ANGLES, first = i / ANGLES * VECTORS,
                   at = angle * trials + seed * per_seed + i / ANGLES;
            errors[at] =
                estimate_of(made.sketches, first, first + 1 + angle, SSK_ANGLE) - true_angle(angle);
            distances[at] = (double)size * (1 - estimate_of(made.sketches, first, first + 1 + angle,
                                                            SSK_AGREEMENT));
        }
        end_sketching(&made);
    }
    for (size_t i = 0; i < ANGLES; i++) {
        double angle = true_angle(i), theory = theory_variance(variant, angle, (double)size);
        summary error = summarise(errors + i * trials, trials);
        summary flip = conditional_flip(distances + i * trials, trials, (double)size);
        WRITE_ROW(run, variant->label, (double)size, DIM, (double)length, round(angle / DEGREE),
                  (double)seeds, (double)trials, error.mean, error.standard_error, error.rms,
                  error.rms_error, sqrt(theory), error.variance, theory, error.least,
                  error.lower_quartile, error.median, error.upper_quartile, error.most, flip.mean,
                  flip.standard_error, angle / M_PI, (double)starved / (double)(trials * VECTORS));
    }
    ssk_release(&pool);
}

static void run_angle(const study_run *run) {
    static const variant variants[] = {
        {"srp", "srp", 0},
        {"srp-rademacher", "srp-rademacher", 0},
        {"cssrp", "cssrp", 1},
        {"cssrp-l2", "cssrp", 2},
        {"cssrp-l5", "cssrp", 5},
        {"cssrp-l10", "cssrp", 10},
        {"cssrp-rotated", "cssrp-rotated", 0},
        {"srp-hadamard", "srp-hadamard", 0},
        {"cbe", "cbe", 0},
        {"superbit", "superbit", 0},
        {"mle", "mle", 0},
        {"srp-8bit", "srp-8bit", 0},
    };
    static const size_t sizes[] = {50, 100, 200, 500, 1000, 2000, DIM / 2};
    for (const variant *variant = variants; variant < variants + COUNT_OF(variants); variant++) {
        if (!can_use(variant->method, DIM))
            continue;
        for (size_t i = 0; i < COUNT_OF(sizes) && sizes[i] <= scaled(run, 10 * DIM, 100); i++)
            measure(run, variant, sizes[i], DIM);
        if (strstr(variant->method, "srp"))
            measure(run, variant, 1000, 100);
    }
}

const study angle_study = {
    "angle",
    "method,size,dim,data_nonzeros,degrees,seeds,trials,bias,bias_se,rmse,rmse_se,theory_rmse,"
    "variance,"
    "theory_variance,min,q1,median,q3,max,flip_given_flip,flip_given_flip_se,flip_theory,starved_"
    "share",
    SYNTHETIC,
    false,
    .run = run_angle,
};
