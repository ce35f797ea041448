#include "unit.h"

static uint64_t *cluster(const ssk_rows *points, size_t clusters) {
    ssk_kmeans_options options = {.struct_size = sizeof options, .clusters = clusters};
    uint64_t *labels = allocate(points->count, sizeof *labels);
    must(ssk_kmeans(context, points, &options, labels));
    return labels;
}

TEST(separated_blobs_are_found_after_projection) {
    enum { ROWS = 300, DIM = 500, BLOBS = 6 };
    ssk_rows rows = random_rows(ROWS, DIM, 0), centres = random_rows(BLOBS, DIM, 0);
    for (size_t i = 0; i < ROWS * DIM; i++)
        ((float *)rows.values)[i] += 2 * centres.values[i % (BLOBS * DIM)];
    ssk_rows points =
        ssk_dense_rows(ssk_codes(sketch(options_for("gaussian", 64, 0), &rows)), ROWS, 64);
    const uint64_t *labels = cluster(&points, BLOBS);
    for (size_t row = 0; row < ROWS; row++)
        assert_int_equal(labels[row], row % BLOBS);
}

TEST(labels_do_not_depend_on_isa_or_threads) {
    ssk_rows rows = random_rows(1200, 33, 0);
    const uint64_t *expected = cluster(&rows, 4);
    must(ssk_set_isa(context, "scalar"));
    must(ssk_set_threads(context, 1));
    assert_memory_equal(cluster(&rows, 4), expected, rows.count * sizeof *expected);
}

TEST(identical_rows_and_too_many_clusters) {
    ssk_rows rows = random_rows(5, 3, 1);
    assert_memory_equal(cluster(&rows, 5), allocate(5, sizeof(uint64_t)), 5 * sizeof(uint64_t));
    ssk_kmeans_options options = {.struct_size = sizeof options, .clusters = 6};
    assert_refused(ssk_kmeans(context, &rows, &options, NULL), SSK_INVALID_ARGUMENT, "5 rows");
}

/* A cluster's cost is the sum of its pairwise squared distances over its size. */
TEST(cost_equals_the_pairwise_form) {
    enum { ROWS = 30 };
    ssk_rows dense = random_rows(ROWS, 11, 0.6), sparse = sparse_copy(&dense);
    uint64_t labels[ROWS];
    double expected = 0, cost;
    for (size_t a = 0; a < ROWS; a++) {
        labels[a] = a % 3 * 7;
        for (size_t b = a % 3; b < a; b += 3)
            expected += pow(exact(&dense, a, b, SSK_EUCLIDEAN), 2) / 10;
    }
    must(ssk_kmeans_cost(context, &dense, labels, &cost));
    assert_near(cost, expected, 1e-9);
    sparse.dim = 0;
    must(ssk_kmeans_cost(context, &sparse, labels, &cost));
    assert_near(cost, expected, 1e-9);
}

RUN_TESTS(CASE(separated_blobs_are_found_after_projection),
          CASE(labels_do_not_depend_on_isa_or_threads), CASE(identical_rows_and_too_many_clusters),
          CASE(cost_equals_the_pairwise_form))
