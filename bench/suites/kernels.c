/* The kernel suite's workloads. docs/benchmarks.md says what dim, size and batch mean for each. */
#include "base/rows.h"
#include "base/sort.h"
#include "suites/naive.h"

enum { DATA_QUERIES = 64, SEED = 1 };

static uint64_t *random_words(pool *pool, size_t count) {
    uint64_t *words = take(pool, count, sizeof *words);
#pragma omp parallel for num_threads((int)ssk_threads(context))
    for (size_t i = 0; i < count; i++)
        words[i] = stream_key(SEED, i);
    return words;
}

float *random_floats(pool *pool, size_t count) {
    float *values = take(pool, count, sizeof *values);
#pragma omp parallel for num_threads((int)ssk_threads(context))
    for (size_t i = 0; i < count; i++)
        values[i] = (float)(stream_key(SEED, i) >> 40) * 0x1p-24f;
    return values;
}

static ssk_options options_of(const problem *problem) {
    ssk_options options = options_for(problem->workload->method, problem->shape.size, SEED);
    options.nonzeros = min_size(problem->workload->nonzeros, options.size);
    return options;
}

static void set_input(problem *problem, const void *input, size_t bytes) {
    problem->input = input;
    problem->input_bytes = bytes;
    problem->items = problem->demands[LIMIT_READ] = (double)bytes;
}

static void set_output(problem *problem, size_t count, size_t size) {
    problem->output = take(&problem->memory, count, size);
    problem->output_bytes = count * size;
}

static ssk_rows first_rows(const ssk_rows *data, size_t batch) {
    return slice_rows(data, 0, batch ? min_size(batch, data->count) : data->count);
}

static void prepare_sketching(problem *problem, ssk_rows rows) {
    size_t entries = entry_count(&rows);
    problem->rows = rows;
    problem->shape.batch = rows.count;
    problem->shape.dim = divide_up(entries, max_size(rows.count, 1));
    if (rows.values)
        set_input(problem, rows.values, entries * sizeof *rows.values);
    else
        set_input(problem, rows.indices, entries * sizeof *rows.indices);
    ssk_options options = options_of(problem);
    problem->sketching = begin_sketching(&options, NULL);
}

/* Each row has equally many non-zeros, at random columns. */
static ssk_rows random_sparse_rows(shape shape, double density, pool *pool) {
    size_t length = max_size((size_t)(density * (double)shape.dim + 0.5), 1);
    uint64_t *offsets = take(pool, shape.batch + 1, sizeof *offsets),
             *indices = random_words(pool, length * shape.batch),
             *spare = take(pool, length, sizeof *spare);
    for (size_t row = 0; row < shape.batch; offsets[row + 1] = offsets[row] + length, row++) {
        uint64_t *own = indices + row * length;
        ssk_sort(own, length, spare);
        for (size_t i = 0; i < length; i++)
            own[i] = (uint64_t)(unit_interval(own[i]) * (double)(shape.dim - length + 1)) + i;
    }
    /* The columns have used up the start of the stream. */
    float *values = random_floats(pool, 2 * length * shape.batch) + length * shape.batch;
    return ssk_sparse_rows(offsets, indices, values, shape.batch, shape.dim);
}

static void prepare_projection(problem *problem, const ssk_rows *data) {
    shape shape = problem->shape;
    if (problem->workload->density > 0) {
        prepare_sketching(problem,
                          random_sparse_rows(shape, problem->workload->density, &problem->memory));
        problem->shape = shape;
        return;
    }
    problem->uneven = data && data->offsets;
    prepare_sketching(
        problem, data ? first_rows(data, shape.batch)
                      : ssk_dense_rows(random_floats(&problem->memory, shape.dim * shape.batch),
                                       shape.batch, shape.dim));
}

/* These kernels meet each input with every output, and so are never short of reads. */
static void count_products(problem *problem) {
    problem->items = (double)entry_count(&problem->rows) * (double)problem->shape.size;
    problem->demands[LIMIT_READ] = 0;
}

/* Dense rows can share their entries. Sparse ones have their own columns. */
static size_t rows_sharing_entries(const problem *problem) {
    return problem->rows.offsets ? 1 : max_size(problem->rows.count, 1);
}

static void prepare_gaussian(problem *problem, const ssk_rows *data) {
    prepare_projection(problem, data);
    count_products(problem);
    problem->demands[LIMIT_FMA] = problem->items;
    problem->demands[LIMIT_NORMALS] = problem->items / (double)rows_sharing_entries(problem);
}

/* One look-up serves four neighbouring columns. Rows that share an entry look up the same place,
 * which a plain load can do. */
static void prepare_rademacher(problem *problem, const ssk_rows *data) {
    prepare_projection(problem, data);
    count_products(problem);
    problem->demands[rows_sharing_entries(problem) > 1 ? LIMIT_LOAD : LIMIT_LOOKUP] =
        problem->items / 4;
}

static void prepare_countsketch(problem *problem, const ssk_rows *data) {
    prepare_projection(problem, data);
    problem->demands[LIMIT_SCATTER] =
        (double)(entry_count(&problem->rows) * options_of(problem).nonzeros);
}

/* Each stage of a transform takes an addition for each value. */
static void prepare_hadamard(problem *problem, const ssk_rows *data) {
    prepare_projection(problem, data);
    size_t width = hadamard_width(problem->shape.size);
    problem->demands[LIMIT_FMA] =
        3 * (double)(problem->rows.count * width) * __builtin_ctzll(width);
}

static ssk_rows sets_of(ssk_rows rows, pool *pool) {
    uint64_t *offsets = take(pool, rows.count + 1, sizeof *offsets);
    uint64_t *elements = take(pool, entry_count(&rows), sizeof *elements), count = 0;
    for (size_t i = 0; i < rows.count; offsets[++i] = count) {
        row_view row = row_at(&rows, i);
        for (size_t entry = 0; entry < row.count; entry++)
            if (value_at(row, entry) != 0)
                elements[count++] = index_at(row, entry);
    }
    return ssk_set_rows(offsets, elements, rows.count);
}

static ssk_rows random_sets(shape shape, pool *pool) {
    uint64_t *offsets = take(pool, shape.batch + 1, sizeof *offsets);
    for (size_t i = 0; i <= shape.batch; i++)
        offsets[i] = i * shape.dim;
    return ssk_set_rows(offsets, random_words(pool, shape.dim * shape.batch), shape.batch);
}

static void prepare_minhash(problem *problem, const ssk_rows *data) {
    prepare_sketching(problem,
                      data ? sets_of(first_rows(data, problem->shape.batch), &problem->memory)
                           : random_sets(problem->shape, &problem->memory));
    count_products(problem);
    problem->demands[LIMIT_MULTIPLY] = problem->items;
    problem->uneven = data;
}

static ssk_status run_sketching(problem *problem) {
    ssk_sketches_clear(problem->sketching.sketches);
    return ssk_sketch(context, problem->sketching.sketcher, &problem->rows,
                      problem->sketching.sketches);
}

/* For kernels that come after a sketch: on real data, their input is that data's sketches. */
static void use_codes_of(problem *problem, ssk_rows rows) {
    problem->sketching = sketch_once(options_of(problem), &rows);
    const ssk_sketches *sketches = problem->sketching.sketches;
    set_input(problem, ssk_codes(sketches), ssk_count(sketches) * ssk_code_bytes(sketches));
}

static void prepare_signs(problem *problem, const ssk_rows *data) {
    shape *shape = &problem->shape;
    if (data) {
        use_codes_of(problem, first_rows(data, shape->batch));
        shape->dim = shape->size;
        shape->batch = ssk_count(problem->sketching.sketches);
    } else {
        size_t count = shape->dim * shape->batch;
        float *values = random_floats(&problem->memory, count);
        for (size_t i = 0; i < count; i++)
            values[i] -= 0.5f;
        set_input(problem, values, count * sizeof *values);
    }
    set_output(problem, divide_up(shape->dim * shape->batch, 8), 1);
}

static ssk_status run_signs(problem *problem) {
    return ssk_pack_signs(context, problem->input, problem->input_bytes / sizeof(float),
                          problem->output);
}

static uint8_t *random_codes(pool *pool, size_t count, size_t bits) {
    size_t bytes = divide_up(bits, 8);
    uint8_t *codes = (uint8_t *)random_words(pool, divide_up(count * bytes, 8));
    for (size_t i = 1; bits % 8 && i <= count; i++)
        codes[i * bytes - 1] = (uint8_t)(codes[i * bytes - 1] >> (8 - bits % 8));
    return codes;
}

static void prepare_hamming(problem *problem, const ssk_rows *data) {
    shape *shape = &problem->shape;
    if (data) {
        use_codes_of(problem, first_rows(data, 2 * shape->batch));
        shape->dim = shape->size;
        shape->batch = ssk_count(problem->sketching.sketches) / 2;
    } else {
        set_input(problem, random_codes(&problem->memory, 2 * shape->batch, shape->dim),
                  2 * shape->batch * divide_up(shape->dim, 8));
    }
    problem->demands[LIMIT_POPCOUNT] = problem->items / 8;
    set_output(problem, shape->batch, sizeof(uint64_t));
}

static ssk_status run_hamming(problem *problem) {
    size_t bytes = divide_up(problem->shape.dim, 8), pairs = problem->shape.batch;
    const uint8_t *a = problem->input;
    return ssk_hamming(context, a, a + pairs * bytes, bytes, pairs, problem->output);
}

static void prepare_scan(problem *problem, const ssk_rows *data) {
    shape *shape = &problem->shape;
    size_t dim_per_code = problem->workload->dim_counts_entries ? shape->size : 1;
    if (data) {
        use_codes_of(problem, *data);
        shape->dim = data->count * dim_per_code;
        shape->batch = shape->batch ? shape->batch : DATA_QUERIES;
    } else {
        ssk_options options = options_of(problem);
        problem->sketching = begin_sketching(&options, NULL);
        size_t count = max_size(shape->dim / dim_per_code, 1),
               bytes = ssk_code_bytes(problem->sketching.sketches);
        pool pool = {0};
        uint8_t *codes = random_codes(&pool, count, bytes > shape->size ? 8 * bytes : shape->size);
        /* Two random bits in each hash, so that signatures agree in some entries and not all tie.
         */
        for (size_t i = 0; bytes > shape->size && i < count * bytes; i++)
            codes[i] = (uint8_t)(codes[i] & i % 2);
        must(ssk_append_codes(context, problem->sketching.sketches, codes, NULL, count));
        ssk_release(&pool);
        set_input(problem, ssk_codes(problem->sketching.sketches), count * bytes);
    }
    const ssk_sketches *base = problem->sketching.sketches;
    must(ssk_sketches_create(context, problem->sketching.sketcher, &problem->queries));
    for (size_t i = 0; i < shape->batch; i++) {
        size_t row = stream_key(SEED + 1, i) % ssk_count(base);
        must(ssk_append_codes(context, problem->queries,
                              (const uint8_t *)ssk_codes(base) + row * ssk_code_bytes(base), NULL,
                              1));
    }
    problem->items *= (double)shape->batch;
    problem->demands[ssk_codes_type(base) == SSK_BITS ? LIMIT_POPCOUNT : LIMIT_COMPARE] =
        problem->items / 4;
    problem->uneven = data;
    set_output(problem, shape->batch * SCAN_TOP, sizeof(ssk_hit));
}

static ssk_status run_scan(problem *problem) {
    const ssk_sketches *base = problem->sketching.sketches;
    return ssk_search(context, base, problem->queries, SSK_AGREEMENT,
                      min_size(SCAN_TOP, ssk_count(base)), problem->output);
}

/* RaBitQ takes no ready-made codes. Short rows are quick to sketch, and scan like any others. */
static void prepare_rabitq_scan(problem *problem, const ssk_rows *data) {
    enum { COLUMNS = 8, LONGEST_ROW = 1 << 16 };
    shape *shape = &problem->shape;
    pool pool = {0};
    sketching shortened = {0};
    ssk_rows rows =
        data ? *data
             : ssk_dense_rows(random_floats(&pool, shape->dim * COLUMNS), shape->dim, COLUMNS);
    if (rows.offsets || rows.dim > LONGEST_ROW) {
        shortened = sketch_once(options_for("hadamard", shape->size, SEED), &rows);
        rows = ssk_dense_rows(ssk_codes(shortened.sketches), rows.count, shape->size);
    }
    use_codes_of(problem, rows);
    shape->dim = rows.count;
    shape->batch = shape->batch ? shape->batch : DATA_QUERIES;
    must(ssk_queries_create(context, problem->sketching.sketcher, &problem->queries));
    for (size_t i = 0; i < shape->batch; i++) {
        ssk_rows query = slice_rows(&rows, stream_key(SEED + 1, i) % rows.count, 1);
        must(ssk_sketch(context, problem->sketching.sketcher, &query, problem->queries));
    }
    end_sketching(&shortened);
    ssk_release(&pool);
    problem->items *= (double)shape->batch;
    problem->demands[LIMIT_SHUFFLE] = 2 * problem->items;
    problem->uneven = data;
    set_output(problem, shape->batch * SCAN_TOP, sizeof(ssk_hit));
}

static ssk_status run_default_scan(problem *problem) {
    const ssk_sketches *base = problem->sketching.sketches;
    return ssk_search(context, base, problem->queries, ssk_default_measure(base),
                      min_size(SCAN_TOP, ssk_count(base)), problem->output);
}

static double inputs(shape shape) {
    return (double)shape.dim * (double)shape.batch;
}

static double entries(shape shape) {
    return inputs(shape) * (double)shape.size;
}

/* An output is held twice: once for the scalar reference. */
static double float_bytes(shape shape) {
    return 4 * inputs(shape) + 8 * (double)shape.size * (double)shape.batch;
}

static double set_bytes(shape shape) {
    return float_bytes(shape) + 4 * inputs(shape);
}

static double pair_bytes(shape shape) {
    return inputs(shape) / 4 + 18 * (double)shape.batch;
}

static double query_bytes(shape shape) {
    return (double)shape.batch * (8 * (double)shape.size + 2 * SCAN_TOP * sizeof(ssk_hit));
}

static double code_bytes(shape shape) {
    return (double)shape.dim * ((double)shape.size / 4 + 10) + query_bytes(shape);
}

static double rabitq_bytes(shape shape) {
    return code_bytes(shape) + 48 * (double)shape.dim;
}

static double signature_bytes(shape shape) {
    return (double)shape.dim * (8 + 8 / (double)shape.size) + query_bytes(shape);
}

#define PROJECTION                                                               \
    .run = run_sketching, .is_right = projection_is_right, .bytes = float_bytes, \
    .batch_shape = {.dim = 10000, .batch = 96}, .takes_sparse_rows = true

static const workload kernels[] = {
    {"gaussian", "gaussian", 0, "entries/s", prepare_gaussian, PROJECTION, .cost = entries},
    {"rademacher", "rademacher", 0, "entries/s", prepare_rademacher, PROJECTION, .cost = entries},
    {"countsketch", "countsketch", 1, "B/s", prepare_countsketch, PROJECTION, .cost = inputs},
    {"countsketch-l4", "countsketch", 4, "B/s", prepare_countsketch, PROJECTION, .cost = inputs},
    {"countsketch-rotated", "countsketch-rotated", 0, "B/s", prepare_projection, PROJECTION,
     .cost = inputs},
    {"hadamard", "hadamard", 0, "B/s", prepare_hadamard, run_sketching, projection_is_right,
     float_bytes, inputs, .batch_shape = {.dim = 256, .batch = 960}, .takes_sparse_rows = true},
    {"signs", "rademacher", 0, "B/s", prepare_signs, run_signs, signs_are_right, float_bytes,
     inputs, .ignores_size = true},
    {"hamming", "srp-rademacher", 0, "B/s", prepare_hamming, run_hamming, distances_are_right,
     pair_bytes, inputs, .ignores_size = true},
    {"hamming-topk", "srp-rademacher", 0, "B/s", prepare_scan, run_scan, hits_are_right, code_bytes,
     entries, .batch_shape = {.dim = 100000, .batch = 96}},
    {"rabitq-topk", "rabitq", 0, "B/s", prepare_rabitq_scan, run_default_scan, estimates_are_best,
     rabitq_bytes, entries, .batch_shape = {.dim = 100000, .batch = 96}},
    {"minhash", "minhash", 0, "hashes/s", prepare_minhash, run_sketching, minima_are_right,
     set_bytes, .cost = entries},
    {"minhash-scan", "minhash", 0, "B/s", prepare_scan, run_scan, hits_are_right, signature_bytes,
     inputs, .batch_shape = {.dim = 1000000, .batch = 96}, .dim_counts_entries = true},
};

const workload *kernel_at(size_t index) {
    return index < COUNT_OF(kernels) ? &kernels[index] : NULL;
}

const char *kernel_name(size_t index) {
    return kernel_at(index) ? kernels[index].name : NULL;
}

problem begin_problem(const workload *workload, shape shape, const ssk_rows *data) {
    problem made = {.workload = workload, .shape = shape};
    workload->prepare(&made, data);
    return made;
}

void end_problem(problem *problem) {
    ssk_sketches_free(problem->queries);
    problem->queries = NULL;
    end_sketching(&problem->sketching);
    ssk_release(&problem->memory);
}
