/* Setting a method up, and what every method does around a batch. */
#include <math.h>
#include <stdlib.h>

#include "sketch/estimate.h"
#include "sketch/projection.h"

static ssk_status make_keys(ssk_context *context, ssk_sketcher *sketcher) {
    const ssk_options *options = &sketcher->blank->options;
    size_t count = round_up(max_size(options->size, HASH_COLUMNS), ROW_PADDING);
    uint32_t *low = ssk_take_raw(&sketcher->memory, count, sizeof *low);
    uint32_t *high = ssk_take_raw(&sketcher->memory, count, sizeof *high);
    if (sketcher->memory.failed)
        return out_of_memory(context);
    uint64_t rows = stream_of(options->seed, STREAM_ROWS);
    for (size_t row = 0; row < count; row++) {
        uint64_t key = stream_key(rows, row);
        low[row] = (uint32_t)key;
        high[row] = (uint32_t)(key >> 32);
    }
    sketcher->row_keys = (row_keys){low, high};
    sketcher->columns = stream_of(options->seed, STREAM_COLUMNS);
    sketcher->signs = stream_of(options->seed, STREAM_SIGNS);
    sketcher->rotations = stream_of(options->seed, STREAM_ROTATIONS);
    sketcher->elements = stream_of(options->seed, STREAM_ELEMENTS);
    return SSK_OK;
}

static ssk_status adopt_centre(ssk_context *context, ssk_sketches *blank, const float *centre) {
    size_t dim = blank->options.dim;
    if (centre && ssk_first_non_finite(centre, dim) < dim)
        return FAIL(context, SSK_INVALID_DATA, "the centre must be finite");
    float *copy = ssk_extend(&blank->sections[SECTION_REFERENCE], dim, sizeof *copy);
    if (!copy)
        return out_of_memory(context);
    for (size_t i = 0; i < dim; i++)
        copy[i] = centre ? centre[i] + 0.0f : 0;
    ssk_link_reference(blank);
    return SSK_OK;
}

ssk_status ssk_refuse_overflow(ssk_context *context, size_t row) {
    return FAIL(context, SSK_INVALID_DATA,
                "row %zu: its sums overflow a 32-bit float; scale the data down", row);
}

/* A projection carries NaN and infinity into its output, so only now are they looked for. */
static ssk_status run_job(sketch_job *job) {
    atomic_init(&job->first_overflow, SIZE_MAX);
    if (!job->rows->offsets)
        job->dense = dense_view(job->context->kernels, job->rows);
    TRY(job->sketcher->blank->method->sketch(job));
    if (job->first_overflow == SIZE_MAX)
        return SSK_OK;
    TRY(ssk_check_values(job->context, job->rows));
    return ssk_refuse_overflow(job->context, job->first_overflow);
}

static ssk_status adopt_reference(ssk_context *context, ssk_sketcher *sketcher,
                                  const float *reference) {
    ssk_sketches *blank = sketcher->blank;
    if (has_trait(blank->method, SSK_TAKES_CENTRE))
        return adopt_centre(context, blank, reference);
    if (!reference != !(has_trait(blank->method, SSK_NEEDS_REFERENCE)))
        return FAIL(context, SSK_INVALID_ARGUMENT, "%s %s reference vector", blank->method->name,
                    reference ? "takes no" : "needs a");
    if (!reference)
        return SSK_OK;
    ssk_rows row = ssk_dense_rows(reference, 1, blank->options.dim);
    sketch_job job = {.context = context,
                      .sketcher = sketcher,
                      .rows = &row,
                      .squared_norms = &sketcher->reference_squared_norm};
    job.codes = ssk_extend(&blank->sections[SECTION_REFERENCE_CODE], 1, blank->code_bytes);
    if (!job.codes ||
        !ssk_append(&blank->sections[SECTION_REFERENCE], reference, row.dim * sizeof *reference))
        return out_of_memory(context);
    ssk_link_reference(blank);
    ssk_status status = run_job(&job);
    if (status == SSK_INVALID_DATA || (!status && sketcher->reference_squared_norm == 0))
        return FAIL(context, SSK_INVALID_DATA, "the reference vector must be finite and not zero");
    return status;
}

static ssk_status set_up(ssk_context *context, const ssk_options *options, ssk_sketcher *sketcher) {
    TRY(ssk_new_sketches(context, options, &sketcher->blank));
    TRY(make_keys(context, sketcher));
    const method *method = sketcher->blank->method;
    sketcher->width = sketcher->blank->options.size;
    if (method->projection)
        TRY(method->projection->prepare(context, sketcher));
    TRY(adopt_reference(context, sketcher, options->reference));
    return method->prepare ? method->prepare(context, sketcher) : SSK_OK;
}

ssk_status ssk_sketcher_create(ssk_context *context, const ssk_options *given,
                               ssk_sketcher **sketcher) {
    ssk_options options;
    *sketcher = NULL;
    TRY(ssk_copy_options(context, given, &options, sizeof options));
    if (!(*sketcher = calloc(1, sizeof **sketcher)))
        return out_of_memory(context);
    ssk_status status = set_up(context, &options, *sketcher);
    if (status) {
        ssk_sketcher_free(*sketcher);
        *sketcher = NULL;
    }
    return status;
}

void ssk_sketcher_free(ssk_sketcher *sketcher) {
    if (!sketcher)
        return;
    const projection *projection = sketcher->state ? sketcher->blank->method->projection : NULL;
    if (projection && projection->release)
        projection->release(sketcher->state);
    ssk_sketches_free(sketcher->blank);
    ssk_release(&sketcher->memory);
    free(sketcher);
}

ssk_status ssk_sketch_each_row(sketch_job *job, row_sketcher *sketch, size_t scratch_bytes,
                               double cycles) {
    const ssk_rows *rows = job->rows;
    int team = main_team_for(job->context, cycles);
    size_t stride = round_up(scratch_bytes, 64);
    pool pool = {0};
    char *scratch = ssk_take_raw(&pool, (size_t)team, stride);
    if (!scratch)
        return out_of_memory(job->context);
    ssk_begin_meter(job->context, (double)(entry_count(rows) + rows->count), &job->meter);
    work_log log = {.meter = &job->meter};
#pragma omp parallel for schedule(guided) firstprivate(log) num_threads(team)
    for (size_t row = 0; row < rows->count; row++) {
        if (is_stopped(&job->meter))
            continue;
        sketch(job, row, scratch + thread_number() * stride);
        log_work(&log, job_row(job, row).count + 1);
    }
    ssk_release(&pool);
    return ssk_end_meter(&job->meter);
}

static void store_cosines(const sketch_job *job, double *cosines) {
    const ssk_options *options = &job->sketcher->blank->options;
#pragma omp parallel for num_threads(team_for(job->context, (double)entry_count(job->rows)))
    for (size_t i = 0; i < job->rows->count; i++)
        cosines[i] = cosine_of(dot_of_row(job, i, options->reference), job->squared_norms[i],
                               job->sketcher->reference_squared_norm);
}

static uint64_t known_dim(const ssk_sketcher *sketcher, const ssk_sketches *sketches) {
    return max_size(sketcher->blank->options.dim, sketches->options.dim);
}

static ssk_status sketch_rows(ssk_context *context, bool rounds, const ssk_sketcher *sketcher,
                              const ssk_rows *rows, ssk_sketches *sketches, pool *pool) {
    const method *method = sketches->method;
    ssk_rows ordered = *rows;
    bool orders = !has_trait(method, TAKES_SETS_AS_THEY_ARE) || rows->values;
    if (orders)
        TRY(ssk_order_rows(context, rows, pool, &ordered));
    TRY(ssk_check_indices(context, &ordered, known_dim(sketcher, sketches), 0, orders));
    if (!method->projection && !has_trait(method, SSK_TAKES_CENTRE))
        TRY(ssk_check_values(context, rows));
    if (has_trait(method, SSK_TAKES_WEIGHTS))
        TRY(ssk_check_weights_from(context, rows, 0));

    sketch_job job = {
        .context = context,
        .sketcher = sketcher,
        .rows = &ordered,
        .codes = end_of(sketches, SECTION_CODES),
        .squared_norms = end_of(sketches, SECTION_SQUARED_NORMS),
        .factors = end_of(sketches, SECTION_FACTORS),
        .refinements = end_of(sketches, SECTION_REFINEMENTS),
        .of_queries = sketches->of_queries,
        .rounds = rounds,
    };
    TRY(run_job(&job));
    if (has_trait(method, SSK_NEEDS_REFERENCE))
        store_cosines(&job, end_of(sketches, SECTION_FACTORS));
    ssk_add_rows(sketches, rows->count);
    sketches->starved_rows += job.starved_rows;
    return SSK_OK;
}

ssk_status ssk_sketch_at(ssk_context *context, bool rounds, const ssk_sketcher *sketcher,
                         const ssk_rows *rows, ssk_sketches *sketches) {
    TRY(ssk_check_compatible(context, sketcher->blank, sketches));
    uint64_t dim = known_dim(sketcher, sketches);
    TRY(ssk_check_shape(context, rows, dim, 0));
    if (rows->count == 0)
        return SSK_OK;
    former_memory former;
    TRY(ssk_begin_append(context, sketches, rows->count, 0, 0, &former));
    pool pool = {0};
    ssk_status status = ssk_end_append(
        sketches, &former, sketch_rows(context, rounds, sketcher, rows, sketches, &pool));
    ssk_release(&pool);
    if (!status)
        sketches->options.dim = dim ? dim : rows->dim;
    return status;
}

ssk_status ssk_check_precision(ssk_context *context, const method *method) {
    return context->rounds && !has_trait(method, SSK_TAKES_INT8)
               ? FAIL(context, SSK_INVALID_ARGUMENT, "%s",
                      ssk_review_precision(context, method->name, NULL).finding)
               : SSK_OK;
}

ssk_status ssk_sketch(ssk_context *context, const ssk_sketcher *sketcher, const ssk_rows *rows,
                      ssk_sketches *sketches) {
    TRY(ssk_check_precision(context, sketcher->blank->method));
    return ssk_sketch_at(context, context->rounds, sketcher, rows, sketches);
}
