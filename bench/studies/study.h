/* A study measures quality, or speed together with quality, and writes one CSV. */
#pragma once

#include <math.h>

#include "base/rows.h"
#include "harness/statistics.h"
#include "program/sketching.h"

typedef struct {
    const char *name;
    FILE *csv;
    double scale; /* of the trials and the synthetic problems */
    const char *dataset;
    ssk_rows data; /* rows, or for the xcorr studies spike trains */
} study_run;

typedef enum { SYNTHETIC, ON_ROWS, ON_DENSE_ROWS, ON_SPIKES } study_input;

typedef struct {
    const char *name, *columns;
    study_input input;
    bool is_application;
    void (*run)(const study_run *run);
    const char *(*obstacle)(void); /* optional: why this build cannot run it, or NULL */
} study;

extern const study angle_study, structured_study, distortion_study, inner_product_study,
    jaccard_study, topk_study, fly_study, lsh_study, lsh_speed_study, kmeans_study, neurons_study,
    xcorr_study, xcorr_prune_study, rounding_study;

extern const flag study_flags[];
const char *study_name(size_t index);
/* The studies that --study names; by default the applications, or else the others. */
int run_studies(const arguments *arguments, bool applications);

/* `usual` times the run's scale, and at least `least`. */
size_t scaled(const study_run *run, size_t usual, size_t least);
/* Writes the data set's name if there is one, the label, and the numbers. NaN is an empty cell. */
void write_row(const study_run *run, const char *label, const double *numbers, size_t count);
#define WRITE_ROW(run, label, ...)                       \
    write_row(run, label, (const double[]){__VA_ARGS__}, \
              sizeof((double[]){__VA_ARGS__}) / sizeof(double))

/* A speedup and its interval, as the last three numbers of a row. */
#define WITH_ENDS(figure) (figure).value, (figure).low, (figure).high

/* Whether this build has the method, and it can take rows with this dim. */
bool can_use(const char *method, uint64_t dim);
double estimate_of(const ssk_sketches *sketches, size_t a, size_t b, ssk_measure measure);
double dot(const float *a, const float *b, size_t length);
/* Independent standard normals, from the C library rather than the kernels under study. */
float *random_normals(pool *pool, size_t count, uint64_t seed);
/* A dense copy with each row's own mean subtracted. */
ssk_rows centred_rows(const ssk_rows *rows, pool *pool);

/* The true `top` neighbours of each query, nearest first. */
ssk_hit *exact_neighbours(const ssk_rows *base, const ssk_rows *queries, ssk_measure measure,
                          size_t top, pool *pool);

/* Means over the queries, with S the true neighbours and S' the found ones. */
typedef struct {
    double recall;   /* |S ∩ S'| / |S| */
    double accuracy; /* |S ∩ S'| / |S ∪ S'| */
    double
        average_precision; /* the sum of the precision at each rank that holds one of S, over |S| */
} retrieval;

/* Scores the first `top` of each query's `stride` hits. */
retrieval score_hits(const ssk_hit *truth, const ssk_hit *found, size_t queries, size_t top,
                     size_t stride);
/* Sketches the queries like the base, and searches. */
void search_rows(const sketching *base, const ssk_rows *queries, ssk_measure measure, size_t top,
                 ssk_hit *hits);
