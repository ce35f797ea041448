/* The angle error on rows with few or regular non-zeros, where fast projections go wrong. */
#include "studies/study.h"

enum { SIZE = 256, TRIALS = 4000, SCATTER = 1 << 16 };

#define ANGLE (M_PI / 3)

typedef struct {
    const char *label;
    size_t count, stride; /* a stride of 0 scatters them */
    bool constant;        /* the first row is all ones there */
} layout;

static ssk_rows make_pair(const layout *layout, uint64_t seed, pool *pool) {
    size_t count = layout->count;
    uint64_t *offsets = take(pool, 3, sizeof *offsets),
             *indices = take(pool, 2 * count, sizeof *indices);
    float *a = random_normals(pool, 2 * count, seed), *b = a + count;
    for (size_t i = 0; i < count; i++) {
        indices[i] = indices[count + i] =
            layout->stride ? i * layout->stride : i * SCATTER + stream_key(seed, i) % SCATTER;
        a[i] = layout->constant ? 1 : a[i];
    }
    double along = dot(a, b, count) / dot(a, a, count);
    for (size_t i = 0; i < count; i++)
        b[i] -= (float)(along * a[i]);
    double across = sin(ANGLE) * sqrt(dot(a, a, count) / dot(b, b, count));
    for (size_t i = 0; i < count; i++)
        b[i] = (float)(cos(ANGLE) * a[i] + across * b[i]);
    offsets[1] = count, offsets[2] = 2 * count;
    return ssk_sparse_rows(offsets, indices, a, 2, 0);
}

static void measure(const study_run *run, const char *method, const layout *layout) {
    size_t trials = scaled(run, TRIALS, 4);
    pool memory = {0};
    double *errors = take(&memory, trials, sizeof *errors);
    for (size_t seed = 0; seed < trials; seed++) {
        pool pool = {0};
        ssk_rows pair = make_pair(layout, seed, &pool);
        sketching made = sketch_once(options_for(method, SIZE, seed), &pair);
        errors[seed] = estimate_of(made.sketches, 0, 1, SSK_ANGLE) - ANGLE;
        end_sketching(&made);
        ssk_release(&pool);
    }
    summary error = summarise(errors, trials);
    char label[96];
    snprintf(label, sizeof label, "%s,%s", method, layout->label);
    WRITE_ROW(run, label, (double)layout->count, SIZE, (double)trials, error.mean,
              error.standard_error, error.rms, error.rms_error,
              sqrt(ANGLE * (M_PI - ANGLE) / (double)SIZE));
    ssk_release(&memory);
}

static void run_structured(const study_run *run) {
    static const char *const methods[] = {"srp", "srp-rademacher", "cssrp-rotated", "srp-hadamard",
                                          "srp-8bit"};
    static const layout layouts[] = {
        {"run", 2, 1, false},        {"scattered", 2, 0, false}, {"stride 256", 10, 256, false},
        {"run", 48, 1, false},       {"run", 100, 1, false},     {"scattered", 100, 0, false},
        {"run", 256, 1, false},      {"constant", 256, 1, true}, {"run", 4096, 1, false},
        {"constant", 4096, 1, true},
    };
    for (size_t i = 0; i < COUNT_OF(methods) * COUNT_OF(layouts); i++)
        measure(run, methods[i / COUNT_OF(layouts)], &layouts[i % COUNT_OF(layouts)]);
}

const study structured_study = {
    "structured",
    "method,layout,data_nonzeros,size,trials,bias,bias_se,rmse,rmse_se,theory_rmse",
    SYNTHETIC,
    false,
    .run = run_structured,
};
