#include "sketch/rabitq.h"

#include <float.h>

#include "sketch/rotation.h"

typedef struct {
    rotation rotation;
    float *direction; /* of the centre; zeros if that is the origin */
} frame;

ssk_status ssk_prepare_rabitq(ssk_context *context, ssk_sketcher *sketcher) {
    const ssk_options *options = &sketcher->blank->options;
    frame *frame = sketcher->state = ssk_take(&sketcher->memory, 1, sizeof *frame);
    float *direction = ssk_take(&sketcher->memory, options->dim, sizeof *direction);
    if (sketcher->memory.failed)
        return out_of_memory(context);
    double length =
        sqrt(context->kernels->vectors.dot(options->reference, options->reference, options->dim));
    for (size_t i = 0; length > 0 && i < options->dim; i++)
        direction[i] = (float)(options->reference[i] / length);
    frame->direction = direction;
    return ssk_make_rotation(context, sketcher, rotated_length(options), &frame->rotation);
}

/* Adding zero turns -0 into 0, as a sparse row has it. */
static void take_residual(row_view row, const float *direction, size_t dim, float along,
                          float *residual) {
    const float *values = row.values;
    if (row.indices) {
        values = memset(residual, 0, dim * sizeof *residual);
        for (size_t entry = 0; entry < row.count; entry++)
            residual[row.indices[entry]] = value_at(row, entry);
    }
    for (size_t i = 0; i < dim; i++)
        residual[i] = values[i] - along * direction[i] + 0.0f;
}

static double largest_entry(const float *values, size_t tables) {
    double largest = 0;
    for (const float *four = values; four < values + 4 * tables; four += 4) {
        double sum = (double)fabsf(four[0]) + fabsf(four[1]) + fabsf(four[2]) + fabsf(four[3]);
        largest = sum > largest ? sum : largest;
    }
    return largest;
}

/* Opposite signs get opposite entries, so rounding adds no bias. */
static void tabulate(const float *values, const ssk_options *options, rabitq_query *query) {
    size_t code_bytes = divide_up(options->size, 8);
    double largest = largest_entry(values, 2 * code_bytes);
    double scale = largest > 0 ? (double)TABLE_MIDDLE / largest : 0;
    query->step = (float)(largest / (double)TABLE_MIDDLE);
    memset(query->tables, 0, table_bytes(options));
    for (uint8_t *table = query->tables; table < query->tables + code_bytes * BYTE_TABLES;
         table += 16, values += 4)
        for (unsigned nibble = 0; nibble < 8; nibble++) {
            double sum = 0;
            for (unsigned bit = 0; bit < 4; bit++)
                sum += negate_if(values[bit], ~nibble >> bit);
            table[nibble] = (uint8_t)(sum * scale + ((double)TABLE_MIDDLE + 0.5));
            table[15 - nibble] = (uint8_t)(2 * TABLE_MIDDLE - table[nibble]);
        }
}

void ssk_decode_query(const ssk_sketches *sketches, size_t row, float *spare, rabitq_query *query) {
    fixed_query *fixed = fixed_part(query, &sketches->options);
    query->factors = *(const rabitq_factors *)factors_at(sketches, row);
    ssk_decode_levels(sketches, row, fixed);
    for (size_t i = 0; i < 8 * sketches->code_bytes; i++)
        spare[i] = fixed->values[i];
    tabulate(spare, &sketches->options, query);
    query->step = (float)fmin(query->step * fixed->step, FLT_MAX);
}

static size_t residual_bytes(const ssk_options *options) {
    return round_up(rotated_length(options), 16) * sizeof(float);
}

static void complete_query(float *residual, const ssk_options *options, rabitq_query *query) {
    size_t size = options->size;
    memset(residual + size, 0, (round_up(size, 8) - size) * sizeof *residual);
    tabulate(residual, options, query);
    if (!has_levels(options))
        return;
    fixed_query *fixed = fixed_part(query, options);
    int64_t sum = 0;
    for (size_t i = 0; i < size; i++)
        sum += fixed->values[i];
    fixed->sum = sum;
}

static void sketch_row(sketch_job *job, size_t index, void *scratch) {
    const kernel_table *kernels = job->context->kernels;
    const ssk_sketches *blank = job->sketcher->blank;
    const frame *frame = job->sketcher->state;
    size_t dim = blank->options.dim, size = blank->options.size, length = frame->rotation.length;
    float *residual = scratch;
    row_view row = job_row(job, index), upcoming = job->dense.widen ? (row_view){0} : row;
    if (!row.indices)
        row.values = read_floats(job->dense, index, 0, dim, residual);

    float along = (float)ssk_dot_dense(kernels, row, frame->direction) + 0.0f;
    job->squared_norms[index] = ssk_squared_norm(kernels, row);
    take_residual(row, frame->direction, dim, along, residual);
    memset(residual + dim, 0, (length - dim) * sizeof *residual);
    double square = kernels->vectors.dot(residual, residual, dim);
    ssk_rotate(kernels, &frame->rotation, residual, upcoming);
    bool finite = kernels->signs.pack(residual, size, job->codes + index * blank->code_bytes);
    if (!finite || !(job->squared_norms[index] < square_of(FLT_MAX / 2))) {
        lower_to(&job->first_overflow, index);
        return;
    }

    double kept = kernels->vectors.absolute_sum(residual, size);
    size_t stride = job->of_queries ? rabitq_query_bytes(&blank->options) : sizeof(rabitq_factors);
    void *factors = job->factors + index * stride;
    *(rabitq_factors *)factors = (rabitq_factors){
        along, (float)sqrt(square), kept > 0 ? (float)fmin(square / kept, FLT_MAX) : 0};
    if (has_levels(&blank->options)) {
        void *fixed = job->of_queries ? fixed_part(factors, &blank->options)
                                      : (void *)((char *)scratch + residual_bytes(&blank->options));
        ssk_refine_row(kernels, &blank->options, (rotated_row){residual, square, kept}, fixed,
                       job->refinements + index * blank->refinement_bytes);
    }
    if (job->of_queries)
        complete_query(residual, &blank->options, factors);
}

ssk_status ssk_sketch_rabitq(sketch_job *job) {
    const ssk_options *options = &job->sketcher->blank->options;
    return ssk_sketch_each_row(job, sketch_row,
                               residual_bytes(options) + ssk_fixed_query_bytes(options),
                               4 * (double)job->rows->count * (double)rotated_length(options));
}

/* Between two rows of one bit, the angle of the residuals is read from their Hamming distance. */
double ssk_estimate_rabitq(code_pair pair, ssk_measure measure) {
    if (pair.b->of_queries && !pair.a->of_queries)
        pair = (code_pair){pair.kernels, pair.b, pair.a, pair.row_b, pair.row_a, pair.distance};
    const void *query = factors_at(pair.a, pair.row_a);
    const rabitq_factors *a = query, *b = factors_at(pair.b, pair.row_b);
    if (has_levels(&pair.a->options)) {
        double product =
            pair.a->of_queries
                ? ssk_refined_product(pair.kernels, fixed_part(query, &pair.a->options), pair.b,
                                      pair.row_b)
                : ssk_stored_product(pair);
        return rabitq_value(a, b, possible_product(a, b, product), measure);
    }
    const uint8_t *code = code_at(pair.b, pair.row_b);
    size_t bytes = pair.b->code_bytes;
    if (pair.a->of_queries) {
        uint32_t sum = table_sum(((const rabitq_query *)query)->tables, code, bytes);
        return rabitq_value(a, b, residual_product(query, b, sum, bytes), measure);
    }
    double distance =
        (double)pair.kernels->hamming.distance(code_at(pair.a, pair.row_a), code, bytes);
    double cosine = cosine_of_angle(angle_of_distance(distance, (double)pair.a->options.size));
    return rabitq_value(a, b, (double)a->length * b->length * cosine, measure);
}
