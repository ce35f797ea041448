/* k-means++ and Lloyd's iterations. Threads share the distances; sums run in row order. */
#include <inttypes.h>
#include <math.h>

#include "core/meter.h"
#include "core/rows.h"

typedef struct {
    ssk_context *context;
    double done; /* the share of the restarts before this one */
    const kernel_table *kernels;
    const ssk_rows *points;
    size_t clusters;
    int team;
    uint64_t stream, draws;
    float *centres;
    double *sums, *distances, *trial_distances, *best_distances;
    uint64_t *labels, *sizes;
} clustering;

static const float *point_at(const clustering *state, size_t row) {
    return row_at(state->points, row).values;
}

static double total_of(const double *values, size_t count) {
    double total = 0;
    for (size_t i = 0; i < count; i++)
        total += values[i];
    return total;
}

/* A row, with probability in proportion to its squared distance from the centres so far. */
static size_t draw_row(clustering *state, bool uniform) {
    size_t count = state->points->count, row = 0;
    uint64_t key = stream_key(state->stream, state->draws++);
    double total = uniform ? 0 : total_of(state->distances, count);
    if (total == 0)
        return key % max_size(count, 1);
    for (double left = unit_interval(key) * total; row + 1 < count; row++)
        if ((left -= state->distances[row]) < 0)
            break;
    return row;
}

static double try_centre(clustering *state, size_t candidate) {
    size_t count = state->points->count;
#pragma omp parallel for num_threads(state->team)
    for (size_t row = 0; row < count; row++)
        state->trial_distances[row] =
            fmin(state->distances[row],
                 state->kernels->vectors.squared_distance(
                     point_at(state, row), point_at(state, candidate), state->points->dim));
    return total_of(state->trial_distances, count);
}

/* The greedy form: of a few draws for each centre, the one that lowers the cost most is kept. */
static ssk_status seed_centres(clustering *state) {
    size_t count = state->points->count, dim = state->points->dim;
    size_t trials = 2 + (size_t)(63 - __builtin_clzll(state->clusters)) * 2 / 3;
    for (size_t row = 0; row < count; row++)
        state->distances[row] = INFINITY;
    for (size_t cluster = 0; cluster < state->clusters; cluster++) {
        TRY(ssk_checkpoint(state->context, state->done));
        double best = INFINITY;
        for (size_t trial = 0; trial < (cluster ? trials : 1); trial++) {
            size_t candidate = draw_row(state, cluster == 0);
            double cost = try_centre(state, candidate);
            if (cost >= best)
                continue;
            best = cost;
            memcpy(state->centres + cluster * dim, point_at(state, candidate), dim * sizeof(float));
            memcpy(state->best_distances, state->trial_distances, count * sizeof(double));
        }
        memcpy(state->distances, state->best_distances, count * sizeof(double));
    }
    return SSK_OK;
}

/* Returns whether any label changed. */
static bool assign_rows(clustering *state) {
    size_t dim = state->points->dim;
    bool changed = false;
#pragma omp parallel for reduction(|| : changed) num_threads(state->team)
    for (size_t row = 0; row < state->points->count; row++) {
        size_t nearest = 0;
        double least = INFINITY;
        for (size_t cluster = 0; cluster < state->clusters; cluster++) {
            double distance = state->kernels->vectors.squared_distance(
                point_at(state, row), state->centres + cluster * dim, dim);
            nearest = distance < least ? cluster : nearest;
            least = distance < least ? distance : least;
        }
        changed = changed || state->labels[row] != nearest;
        state->labels[row] = nearest;
        state->distances[row] = least;
    }
    return changed;
}

static size_t take_farthest_row(clustering *state) {
    size_t farthest = 0;
    for (size_t row = 0; row < state->points->count; row++)
        farthest = state->distances[row] > state->distances[farthest] ? row : farthest;
    state->distances[farthest] = 0;
    return farthest;
}

static void move_centres(clustering *state) {
    size_t dim = state->points->dim;
    memset(state->sums, 0, state->clusters * dim * sizeof *state->sums);
    memset(state->sizes, 0, state->clusters * sizeof *state->sizes);
    for (size_t row = 0; row < state->points->count; row++) {
        state->sizes[state->labels[row]]++;
        add_scaled_row(state->sums + state->labels[row] * dim, row_at(state->points, row), 1);
    }
    for (size_t cluster = 0; cluster < state->clusters; cluster++) {
        float *centre = state->centres + cluster * dim;
        if (state->sizes[cluster] == 0)
            memcpy(centre, point_at(state, take_farthest_row(state)), dim * sizeof *centre);
        for (size_t i = 0; state->sizes[cluster] && i < dim; i++)
            centre[i] = (float)(state->sums[cluster * dim + i] / (double)state->sizes[cluster]);
    }
}

static ssk_status run_once(clustering *state, size_t iterations) {
    TRY(seed_centres(state));
    assign_rows(state);
    do {
        TRY(ssk_checkpoint(state->context, state->done));
        move_centres(state);
    } while (assign_rows(state) && --iterations);
    return SSK_OK;
}

static void number_by_first_row(const clustering *state, uint64_t *labels) {
    uint64_t *numbers = memset(state->sizes, 0xff, state->clusters * sizeof *numbers), next = 0;
    for (size_t row = 0; row < state->points->count; row++) {
        if (numbers[state->labels[row]] == UINT64_MAX)
            numbers[state->labels[row]] = next++;
        labels[row] = numbers[state->labels[row]];
    }
}

ssk_status ssk_kmeans(ssk_context *context, const ssk_rows *points, const ssk_kmeans_options *given,
                      uint64_t *labels) {
    ssk_kmeans_options options;
    TRY(ssk_copy_options(context, given, &options, sizeof options));
    if (points->offsets)
        return FAIL(context, SSK_INVALID_ARGUMENT, "k-means takes dense rows: project them first");
    TRY(ssk_check_layout(context, points, 0));
    TRY(ssk_check_values(context, points));
    if (options.clusters < 1 || options.clusters > points->count)
        return FAIL(context, SSK_INVALID_ARGUMENT, "%zu rows cannot form %" PRIu64 " clusters",
                    points->count, options.clusters);

    pool pool = {0};
    ssk_rows plain;
    TRY(ssk_plain_rows(context, points, &pool, &plain));
    clustering state = {
        .context = context,
        .kernels = context->kernels,
        .points = &plain,
        .clusters = options.clusters,
        .team = team_for(context, (double)entry_count(points)),
        .stream = stream_of(options.seed, STREAM_SAMPLES),
    };
    state.centres = ssk_take_raw(&pool, options.clusters * points->dim, sizeof(float));
    state.sums = ssk_take_raw(&pool, options.clusters * points->dim, sizeof(double));
    state.sizes = ssk_take_raw(&pool, options.clusters, sizeof(uint64_t));
    state.labels = ssk_take(&pool, points->count, sizeof(uint64_t));
    state.distances = ssk_take_raw(&pool, points->count, sizeof(double));
    state.trial_distances = ssk_take_raw(&pool, points->count, sizeof(double));
    state.best_distances = ssk_take_raw(&pool, points->count, sizeof(double));
    ssk_status status = pool.failed ? out_of_memory(context) : SSK_OK;
    double best = INFINITY;
    size_t restarts = options.restarts ? options.restarts : 10;
    for (size_t run = 0; !status && run < restarts; run++) {
        state.done = (double)run / (double)restarts;
        status = run_once(&state, options.iterations ? options.iterations : 100);
        double cost = status ? INFINITY : total_of(state.distances, points->count);
        if (cost < best)
            number_by_first_row(&state, labels);
        best = fmin(best, cost);
    }
    ssk_release(&pool);
    return status;
}
