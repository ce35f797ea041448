/* Takes any projection through its blocks and chunks, as blocking.h has planned them. */
#include <sched.h>

#include "sketch/blocking.h"

typedef struct {
    _Alignas(64) work_log log;
    projector projector;
    range outputs;
    float *totals, *sums, *staging;
    double *norms; /* of a wave's spans, [span][vector] */
    uint64_t *spare;
    void *baton;            /* in a relay: the scratch memory of the chunk that it hands on */
    atomic_bool has_handed; /* that chunk on */
} worker;

static size_t spans_in_chunk(const plan *plan) {
    return divide_up(min_size(plan->job->sketcher->chunk_columns, plan->dim), NORM_SPAN);
}

static dense_chunk chunk_at(const plan *plan, const worker *worker, dense_rows rows, size_t vectors,
                            size_t index) {
    size_t length = plan->job->sketcher->chunk_columns, start = index * length;
    range held = {plan->job->first_column, plan->dim};
    return (dense_chunk){skip_to(rows, 0, start),
                         held,
                         vectors,
                         held.first + start,
                         min_size(length, plan->dim - start),
                         .outputs = worker->outputs};
}

/* Takes the norm spans that start inside a chunk, while it is in cache. */
static void measure_chunk(const plan *plan, const dense_chunk *chunk, double *norms) {
    const kernel_table *kernels = plan->job->context->kernels;
    size_t start = round_up(chunk->first, NORM_SPAN) - chunk->first;
    size_t left = chunk->held.first + chunk->held.count - chunk->first;
    size_t spans = chunk->resumes ? divide_up(chunk->columns, NORM_SPAN) : spans_in_chunk(plan);
    for (size_t span = 0; span < spans; span++, start += NORM_SPAN)
        for (size_t v = 0; v < chunk->vectors; v++)
            *norms++ = start < chunk->columns
                           ? ssk_dot_row(kernels, skip_to(chunk->rows, 0, start), v,
                                         min_size(NORM_SPAN, left - start), NULL)
                           : 0;
}

/* A projection can take the norms itself only if no span crosses the end of a chunk. */
static void sum_block(const plan *plan, const projector *projector, const dense_chunk *chunk,
                      float *sums, double *norms) {
    bool has_whole_spans = plan->chunks == 1 || plan->job->sketcher->chunk_columns % NORM_SPAN == 0;
    memset(norms, 0, spans_in_chunk(plan) * chunk->vectors * sizeof *norms);
    plan->projection->sum_block(projector, chunk, sums,
                                plan->measures_chunks && has_whole_spans ? norms : NULL);
    if (plan->measures_chunks && !has_whole_spans)
        measure_chunk(plan, chunk, norms);
}

static void sum_chunk(const plan *plan, const projector *projector, const dense_chunk *chunk,
                      float *sums, double *norms) {
    if (!chunk->resumes)
        memset(sums, 0, plan->block_floats * sizeof *sums);
    /* The norms read a block in order, which brings it into cache faster than its tiles would. */
    bool norms_first = chunk->vectors > 1;
    if (plan->measures_chunks && norms_first)
        measure_chunk(plan, chunk, norms);
    plan->projection->sum_chunk(projector, chunk, sums);
    if (plan->measures_chunks && !norms_first)
        measure_chunk(plan, chunk, norms);
}

static void run_chunk(const plan *plan, const projector *projector, const dense_chunk *chunk,
                      float *sums, double *norms) {
    if (is_stopped(&plan->job->meter))
        return;
    (plan->block_rows > 1 && plan->projection->sum_block ? sum_block : sum_chunk)(
        plan, projector, chunk, sums, norms);
    if (!plan->projection->has_matrix)
        log_work(projector->log, chunk->vectors * chunk->columns);
}

static void add_norms(const plan *plan, const double *norms, size_t chunks, size_t vectors,
                      double *totals) {
    for (size_t span = 0; plan->measures_chunks && span < chunks * spans_in_chunk(plan); span++)
        for (size_t v = 0; v < vectors; v++)
            totals[v] += *norms++;
}

static void sum_alone(const plan *plan, worker *worker, dense_rows rows, size_t vectors,
                      double *norms) {
    for (size_t index = 0; index < plan->chunks && !is_stopped(&plan->job->meter); index++) {
        dense_chunk chunk = chunk_at(plan, worker, rows, vectors, index);
        bool adds = index || plan->job->totals;
        run_chunk(plan, &worker->projector, &chunk, adds ? worker->sums : worker->totals,
                  worker->norms);
        if (adds)
            add_floats(worker->totals, worker->sums, vectors * plan->stride);
        add_norms(plan, worker->norms, 1, vectors, norms);
    }
}

/* Some columns of one row, which lie in one chunk. A part of a chunk works in `baton`. */
static void run_part(const plan *plan, worker *workers, dense_rows rows, range part, void *baton) {
    size_t length = plan->job->sketcher->chunk_columns, index = part.first / length;
    dense_chunk chunk = chunk_at(plan, workers, rows, 1, index);
    size_t skipped = part.first - chunk.first;
    projector projector = workers[thread_number()].projector;
    chunk.resumes = skipped > 0;
    chunk.pauses = skipped + part.count < chunk.columns;
    chunk.rows = skip_to(chunk.rows, 0, skipped);
    chunk.first = part.first;
    chunk.columns = part.count;
    projector.scratch = baton ? baton : projector.scratch;
    run_chunk(plan, &projector, &chunk, workers->sums + index * plan->block_floats,
              workers->norms + index * spans_in_chunk(plan) + skipped / NORM_SPAN);
}

/* A thread first begins the chunk that the next one will finish, and last finishes the chunk that
 * the one before it began. So none has to wait, and each chunk is still summed in order. */
static void run_relay_leg(const plan *plan, worker *workers, dense_rows rows, size_t legs,
                          size_t leg) {
    size_t length = plan->job->sketcher->chunk_columns;
    range own = share_of(plan->dim, plan->relay_columns, legs, leg);
    size_t end = own.first + own.count, first_whole = min_size(round_up(own.first, length), end);
    size_t end_of_whole = end == plan->dim ? end : end / length * length;
    if (end_of_whole < end)
        run_part(plan, workers, rows, (range){end_of_whole, end - end_of_whole},
                 workers[leg].baton);
    workers[leg].has_handed = true;
    for (size_t first = first_whole; first < end_of_whole; first += length)
        run_part(plan, workers, rows, (range){first, min_size(length, end - first)}, NULL);
    if (own.first == first_whole)
        return;
    while (!workers[leg - 1].has_handed)
        sched_yield();
    run_part(plan, workers, rows, (range){own.first, first_whole - own.first},
             workers[leg - 1].baton);
}

static void share_chunks(const plan *plan, worker *workers, int team, dense_rows rows,
                         size_t vectors, double *norms) {
    worker *lead = workers;
    size_t floats = vectors * plan->stride, slices = (size_t)team;
    size_t norms_in_chunk = spans_in_chunk(plan) * vectors;
    if (!plan->job->totals)
        memset(lead->totals, 0, floats * sizeof *lead->totals);
    for (size_t leg = 0; plan->relay_columns && leg < slices; leg++)
        workers[leg].has_handed = false;
#pragma omp parallel num_threads(team)
    for (size_t first = 0; first < plan->chunks; first += plan->wave) {
        size_t count = min_size(plan->wave, plan->chunks - first);
        if (plan->relay_columns) {
#pragma omp for schedule(static)
            for (size_t leg = 0; leg < slices; leg++)
                run_relay_leg(plan, workers, rows, slices, leg);
        } else {
#pragma omp for schedule(guided)
            for (size_t i = 0; i < count; i++) {
                dense_chunk chunk = chunk_at(plan, lead, rows, vectors, first + i);
                run_chunk(plan, &workers[thread_number()].projector, &chunk,
                          lead->sums + i * plan->block_floats, lead->norms + i * norms_in_chunk);
            }
        }
#pragma omp for schedule(static)
        for (size_t slice = 0; slice < slices; slice++) {
            range own = share_of(floats, STRIP_ROWS, slices, slice);
            for (size_t i = 0; i < count && !is_stopped(&plan->job->meter); i++)
                add_floats(lead->totals + own.first,
                           lead->sums + i * plan->block_floats + own.first, own.count);
            if (slice == 0)
                add_norms(plan, lead->norms, count, vectors, norms);
        }
    }
}

/* Each thread makes only its own entries of the matrix. The first has its sums in place. */
static void share_outputs(const plan *plan, worker *workers, int team, dense_rows rows,
                          size_t vectors, double *norms) {
#pragma omp parallel for num_threads(team)
    for (worker *own = workers; own < workers + team; own++) {
        if (own->outputs.count)
            sum_alone(plan, own, rows, vectors, NULL);
        range some = share_of(vectors, 1, (size_t)team, (size_t)(own - workers));
        for (size_t v = some.first; plan->takes_norms && v < some.first + some.count; v++)
            for (size_t start = 0; start < plan->dim; start += NORM_SPAN)
                norms[v] += ssk_dot_row(own->projector.kernels, skip_to(rows, 0, start), v,
                                        min_size(NORM_SPAN, plan->dim - start), NULL);
    }
    for (const worker *own = workers + 1; own < workers + team; own++)
        for (size_t v = 0; v < vectors; v++)
            memcpy(workers->totals + v * plan->stride + own->outputs.first,
                   own->totals + v * plan->stride, own->outputs.count * sizeof(float));
}

static void subtract_mean(float *values, size_t count) {
    double sum = 0;
    for (size_t i = 0; i < count; i++)
        sum += values[i];
    float mean = (float)(sum / (double)count);
    for (size_t i = 0; i < count; i++)
        values[i] -= mean;
}

static dense_rows stage_rows(const plan *plan, float *staging, size_t first, size_t vectors) {
    const sketch_job *job = plan->job;
    for (size_t v = 0; v < vectors; v++) {
        float *dense = staging + v * plan->dim;
        if (job->rows->offsets) {
            row_view row = row_at(job->rows, first + v);
            memset(dense, 0, plan->dim * sizeof *dense);
            for (size_t entry = 0; entry < row.count; entry++)
                dense[row.indices[entry]] = value_at(row, entry);
        } else {
            copy_floats(job->dense, first + v, 0, plan->dim, dense);
        }
        if (plan->kind->centres_rows)
            subtract_mean(dense, plan->dim);
    }
    ssk_rows staged = ssk_dense_rows(staging, vectors, plan->dim);
    return dense_view(job->context->kernels, &staged);
}

/* A piece goes on from the totals of the earlier ones. Where threads share the outputs, each has
 * its own at the front. */
static void load_totals(const plan *plan, worker *workers, int team, size_t first, size_t vectors) {
    for (worker *own = workers; own < workers + (plan->sharing == SHARE_OUTPUTS ? team : 1);
         own++) {
        size_t skipped = own->outputs.count ? own->outputs.first : 0;
        memcpy(own->totals, plan->job->totals + first * plan->stride + skipped,
               (vectors * plan->stride - skipped) * sizeof(float));
        memset(own->totals + vectors * plan->stride - skipped, 0, skipped * sizeof(float));
    }
}

static void write_codes(const plan *plan, worker *worker, size_t first, size_t vectors) {
    sketch_job *job = plan->job;
    projector *projector = &worker->projector;
    projector->last_row = job->dense.widen ? (row_view){0} : job_row(job, first + vectors - 1);
    if (plan->projection->transform)
        plan->projection->transform(projector, worker->totals, vectors);
    for (size_t row = first; row < first + vectors; row++) {
        float *totals = worker->totals + (row - first) * plan->stride;
        uint8_t *code = job->codes + row * job->sketcher->blank->code_bytes;
        if (!plan->kind->write(projector, totals, code, worker->spare)) {
            lower_to(&job->first_overflow, row);
        } else if (ssk_starves(projector, job, row, totals, worker->spare)) {
#pragma omp atomic
            job->starved_rows++;
        }
    }
}

static void sum_sparse_rows(const plan *plan, worker *worker, size_t first, size_t vectors,
                            double *norms) {
    memset(worker->totals, 0, vectors * plan->stride * sizeof *worker->totals);
    for (size_t v = 0; v < vectors; v++) {
        row_view row = row_at(plan->job->rows, first + v);
        prefetch_next_code(plan->job, first + v);
        plan->projection->sum_sparse(&worker->projector, row, worker->totals + v * plan->stride);
        if (plan->takes_norms)
            norms[v] = ssk_squared_norm(worker->projector.kernels, row);
        log_work(&worker->log, row.count);
    }
}

/* With a team, the threads of `worker` and those after it share the block. */
static void sketch_block(const plan *plan, worker *worker, int team, size_t first) {
    const sketch_job *job = plan->job;
    if (is_stopped(&job->meter))
        return;
    size_t vectors = min_size(plan->block_rows, job->rows->count - first);
    double *norms = job->squared_norms ? job->squared_norms + first : NULL;
    if (job->totals)
        load_totals(plan, worker, team, first, vectors);
    else if (norms)
        memset(norms, 0, vectors * sizeof *norms);
    if (plan->sparse) {
        sum_sparse_rows(plan, worker, first, vectors, norms);
    } else {
        dense_rows rows = plan->staged ? stage_rows(plan, worker->staging, first, vectors)
                                       : skip_to(job->dense, first, 0);
        if (team > 1)
            (plan->sharing == SHARE_CHUNKS ? share_chunks : share_outputs)(plan, worker, team, rows,
                                                                           vectors, norms);
        else
            sum_alone(plan, worker, rows, vectors, norms);
    }
    if (job->totals)
        memcpy(job->totals + first * plan->stride, worker->totals,
               vectors * plan->stride * sizeof(float));
    else if (!is_stopped(&job->meter))
        write_codes(plan, worker, first, vectors);
}

static worker *make_workers(const plan *plan, size_t team, pool *pool) {
    const ssk_sketcher *sketcher = plan->job->sketcher;
    size_t size = sketcher->blank->options.size, slots = plan->wave;
    size_t scratch_bytes =
        plan->projection->scratch_bytes(sketcher, plan->sparse ? 1 : plan->block_rows);
    worker *workers = ssk_take(pool, team, sizeof *workers);
    for (size_t i = 0; workers && i < team; i++) {
        void *scratch =
            (plan->sparse ? ssk_take : ssk_take_raw)(pool, 1, max_size(scratch_bytes, 64));
        if (scratch)
            memset(scratch, 0, 64);
        workers[i].projector =
            (projector){plan->job->context->kernels, sketcher, size, plan->stride, scratch,
                        .log = &workers[i].log};
        if (plan->sparse && plan->projection->table_bytes)
            workers[i].projector.table =
                ssk_take_raw(pool, plan->projection->table_bytes(sketcher), 1);
        workers[i].log.meter = &plan->job->meter;
        workers[i].outputs = plan->sharing == SHARE_OUTPUTS ? share_of(size, ROW_PADDING, team, i)
                                                            : (range){0, size};
        if (plan->relay_columns)
            workers[i].baton = ssk_take_raw(pool, 1, scratch_bytes);
        if (plan->sharing == SHARE_CHUNKS && i > 0)
            continue;
        workers[i].totals = ssk_take_raw(pool, plan->block_floats, sizeof(float));
        workers[i].spare = ssk_take_raw(pool, size, sizeof(uint64_t));
        workers[i].norms =
            ssk_take_raw(pool, slots * spans_in_chunk(plan), plan->block_rows * sizeof(double));
        if ((plan->chunks > 1 || plan->job->totals) && !plan->sparse)
            workers[i].sums = ssk_take_raw(pool, slots, plan->block_floats * sizeof(float));
        if (plan->staged && (plan->sharing == SHARE_ROWS || i == 0))
            workers[i].staging = ssk_take_raw(pool, plan->block_rows, plan->dim * sizeof(float));
    }
    return pool->failed ? NULL : workers;
}

ssk_status ssk_sketch_projection(sketch_job *job) {
    const ssk_sketches *blank = job->sketcher->blank;
    const ssk_rows *rows = job->rows;
    plan plan = {
        .job = job,
        .projection = job->rounds ? blank->method->projection->rounded : blank->method->projection,
        .dim = rows->offsets ? blank->options.dim : rows->dim,
        .stride = stride_of_totals(job->sketcher),
        .kind = blank->method->kind,
        .takes_norms = blank->method->kind->keeps_norms && job->squared_norms,
    };
    plan.sparse = rows->offsets && plan.projection->sum_sparse;
    plan.staged = !plan.sparse && (rows->offsets || plan.kind->centres_rows);
    plan.chunks = divide_up(plan.dim, job->sketcher->chunk_columns);
    double entries = (double)(plan.sparse ? entry_count(rows) : rows->count * plan.dim);
    double each = plan.projection->has_matrix ? (double)plan.stride / 16 : 1;
    int team = main_team_for(job->context, entries * each + (double)(rows->count * plan.stride));
    ssk_choose_blocks(&plan, (size_t)team);
    if (plan.sharing == SHARE_ROWS && rows->count == 1)
        team = main_team_for(job->context, 0);
    ssk_begin_meter(job->context, entries, &job->meter);

    pool pool = {0};
    worker *workers = make_workers(&plan, (size_t)team, &pool);
    if (workers && (plan.sharing != SHARE_ROWS || team == 1)) {
        for (size_t first = 0; first < rows->count; first += plan.block_rows)
            sketch_block(&plan, workers, team, first);
    } else if (workers) {
#pragma omp parallel for schedule( \
    dynamic, divide_up(rows->count / plan.block_rows + 1, 64 * (size_t)team)) num_threads(team)
        for (size_t first = 0; first < rows->count; first += plan.block_rows)
            sketch_block(&plan, &workers[thread_number()], 1, first);
    }
    ssk_release(&pool);
    if (!workers)
        return out_of_memory(job->context);
    return ssk_end_meter(&job->meter);
}
