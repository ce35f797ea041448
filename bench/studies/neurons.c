/* Picking the most active units of a wide layer from sign sketches, against the full product.
 *
 * In the "prototypes" layer each unit's weights are a centred row of the data, so some units match
 * an input well. In the "random" layer none does, which is the hard case. */
#include "base/blas.h"
#include "base/heap.h"
#include "studies/race.h"

enum { UNITS = 50000, INPUTS = 64, TOP = 32, MAX_SHORTLIST = 1024, BITS = 1024 };

typedef struct {
    ssk_rows weights, inputs;
    size_t batch, top, shortlist;
    sketching layer;
    float *activity;
    ssk_hit *truth, *found;
} task;

static void multiply(const task *task, const float *inputs, size_t count) {
    size_t units = task->weights.count, dim = task->weights.dim;
    int previous = ssk_enter_blas((int)ssk_threads(context));
    if (count == 1)
        ssk_blas.sgemv(ROW_MAJOR, AS_IS, (int)units, (int)dim, 1, task->weights.values, (int)dim,
                       inputs, 1, 0, task->activity, 1);
    else
        ssk_blas.sgemm(ROW_MAJOR, AS_IS, TRANSPOSED, (int)count, (int)units, (int)dim, 1, inputs,
                       (int)dim, task->weights.values, (int)dim, 0, task->activity, (int)units);
    ssk_leave_blas(previous);
}

static void pick_exactly(void *state) {
    task *task = state;
    for (size_t first = 0; first < task->inputs.count; first += task->batch) {
        multiply(task, row_at(&task->inputs, first).values, task->batch);
#pragma omp parallel for num_threads(task->batch > 1 ? (int)ssk_threads(context) : 1)
        for (size_t i = 0; i < task->batch; i++) {
            ranked entries[TOP];
            heap best = {entries, 0, task->top};
            for (size_t unit = 0; unit < task->weights.count; unit++)
                heap_offer(&best, (ranked){-task->activity[i * task->weights.count + unit], unit});
            for (size_t rank = task->top; rank-- > 0;)
                task->truth[(first + i) * task->top + rank].row = heap_pop(&best).item;
        }
    }
}

static void pick_by_sketch(void *state) {
    task *task = state;
    for (size_t first = 0; first < task->inputs.count; first += task->batch) {
        ssk_rows inputs = slice_rows(&task->inputs, first, task->batch);
        ssk_hit *hits = task->found + first * task->shortlist;
        search_rows(&task->layer, &inputs, SSK_INNER_PRODUCT, task->shortlist, hits);
        must(ssk_rescore(context, &task->weights, 0, &inputs, SSK_INNER_PRODUCT, hits,
                         task->batch * task->shortlist));
        ssk_sort_hits(hits, task->batch * task->shortlist, SSK_INNER_PRODUCT);
    }
}

static void measure(const study_run *run, const char *layer, task *task) {
    task->layer = sketch_once(options_for("srp-rademacher", BITS, 0), &task->weights);
    const size_t batches[] = {1, task->inputs.count};
    for (size_t i = 0; i < COUNT_OF(batches); i++) {
        task->batch = batches[i];
        for (size_t shortlist = 4 * TOP; shortlist <= MAX_SHORTLIST; shortlist *= 8) {
            task->shortlist = min_size(shortlist, task->weights.count);
            entrant entrants[] = {{pick_exactly, task, {0}}, {pick_by_sketch, task, {0}}};
            race(run, entrants, COUNT_OF(entrants));
            duel picking = outcome_of_race(&entrants[0], &entrants[1]);
            end_race(entrants, COUNT_OF(entrants));
            double recalls[INPUTS], inputs = (double)task->inputs.count;
            for (size_t input = 0; input < task->inputs.count; input++)
                recalls[input] = score_hits(task->truth + input * task->top,
                                            task->found + input * task->shortlist, 1, task->top, 0)
                                     .recall;
            summary recall = summarise(recalls, task->inputs.count);
            WRITE_ROW(run, layer, (double)task->weights.count, (double)task->weights.dim, BITS,
                      (double)task->top, (double)task->shortlist, (double)task->batch,
                      (double)ssk_threads(context), inputs, recall.mean, recall.standard_error,
                      picking.fast.seconds.value / inputs, picking.slow.seconds.value / inputs,
                      WITH_ENDS(picking.speedup));
        }
    }
    end_sketching(&task->layer);
}

static void run_neurons(const study_run *run) {
    size_t count = min_size(run->data.count, scaled(run, UNITS, 100) + INPUTS),
           inputs = min_size(count / 10, INPUTS);
    pool pool = {0};
    ssk_rows given = slice_rows(&run->data, 0, count), rows = centred_rows(&given, &pool);
    task task = {
        .weights = slice_rows(&rows, inputs, count - inputs),
        .inputs = slice_rows(&rows, 0, inputs),
        .top = min_size(TOP, count - inputs),
        .activity = take(&pool, inputs * count, sizeof(float)),
        .truth = take(&pool, inputs * TOP, sizeof(ssk_hit)),
        .found = take(&pool, inputs * MAX_SHORTLIST, sizeof(ssk_hit)),
    };
    measure(run, "prototypes", &task);
    task.weights.values = random_normals(&pool, entry_count(&task.weights), 0);
    measure(run, "random", &task);
    ssk_release(&pool);
}

static const char *lack_of_blas(void) {
    return ssk_load_blas(&io.message, "its rival") ? io.message.text : NULL;
}

const study neurons_study = {
    "neurons",
    "layer,units,dim,bits,top,shortlist,batch,threads,inputs,recall,recall_se,sketch_s,full_s,"
    "speedup,speedup_low,speedup_high",
    ON_DENSE_ROWS,
    true,
    .run = run_neurons,
    .obstacle = lack_of_blas,
};
