/* Threshold queries through the index, against a scan of the same sketches.
 *
 * Unrelated rows are independent, which is LSH's best case. Each query is a stored row with entries
 * redrawn until it is just above the threshold, which is its worst. */
#include "studies/race.h"

/* A planted set keeps 45 of 50 elements, for a Jaccard similarity of 0.82. */
enum { QUERIES = 256, SET_LENGTH = 50, REPLACED = 5 };

typedef struct {
    const char *method;
    size_t size;
    double threshold, agreement; /* of a planted pair's entries */
    uint64_t probes;
    bool exact; /* real sets are sketched, and the candidates are verified on them */
} family;

typedef struct {
    ssk_sketches *base, *queries;
    ssk_rows sets, query_sets; /* with exact verification */
    ssk_lsh_options bands;
    ssk_index *index;
    ssk_hit nearest[QUERIES];
    uint64_t found, candidates;
} task;

static void plant_query(const family *family, task *task, size_t query, uint8_t *code) {
    size_t bytes = ssk_code_bytes(task->base),
           changes = (size_t)((1 - family->agreement) * (double)family->size);
    const uint8_t *original = code_of(task->base, stream_key(1, query) % ssk_count(task->base));
    memcpy(code, original, bytes);
    for (uint64_t draw = 0; changes; draw++) {
        size_t bit = stream_key(mix64(query + 1), draw) % family->size * (8 * bytes / family->size);
        if (bit_at(code, bit) == bit_at(original, bit)) {
            code[bit / 8] ^= (uint8_t)(1u << bit % 8);
            changes--;
        }
    }
    must(ssk_append_codes(context, task->queries, code, NULL, 1));
}

static void make_codes(const family *family, size_t rows, task *task) {
    pool pool = {0};
    size_t words = rows * ssk_code_bytes(task->base) / 8;
    uint64_t *codes = take(&pool, words, sizeof *codes);
    for (size_t i = 0; i < words; i++)
        codes[i] = stream_key(2, i);
    must(ssk_append_codes(context, task->base, codes, NULL, rows));
    for (size_t query = 0; query < QUERIES; query++)
        plant_query(family, task, query, (uint8_t *)codes);
    ssk_release(&pool);
}

static ssk_rows sets_of(const uint64_t *elements, size_t count, pool *pool) {
    uint64_t *offsets = take(pool, count + 1, sizeof *offsets);
    for (size_t i = 0; i <= count; i++)
        offsets[i] = i * SET_LENGTH;
    return ssk_set_rows(offsets, elements, count);
}

/* Their elements are in no order, as token hashes are. */
static void make_sets(const ssk_sketcher *sketcher, size_t rows, task *task, pool *pool) {
    uint64_t *elements = take(pool, rows + QUERIES, SET_LENGTH * sizeof *elements);
    uint64_t *planted = elements + rows * SET_LENGTH;
    for (size_t i = 0; i < (rows + QUERIES) * SET_LENGTH; i++)
        elements[i] = stream_key(2, i);
    for (size_t query = 0; query < QUERIES; query++)
        memcpy(planted + query * SET_LENGTH, elements + stream_key(1, query) % rows * SET_LENGTH,
               (SET_LENGTH - REPLACED) * sizeof *elements);
    task->sets = sets_of(elements, rows, pool);
    task->query_sets = sets_of(planted, QUERIES, pool);
    must(ssk_sketch(context, sketcher, &task->sets, task->base));
    must(ssk_sketch(context, sketcher, &task->query_sets, task->queries));
}

static void build(void *state) {
    task *task = state;
    ssk_index_free(task->index);
    must(ssk_index_create(context, task->base, &task->bands, &task->index));
}

static bool count_hit(void *state, const ssk_hit *hit) {
    task *task = state;
    task->found += hit->row == task->nearest[hit->query].row;
    return true;
}

static void look_up(void *state) {
    task *task = state;
    task->found = 0;
    bool exact = task->sets.count;
    must(ssk_index_query(context, task->index, exact ? &task->sets : NULL, task->queries,
                         exact ? &task->query_sets : NULL, count_hit, task, &task->candidates));
}

static void scan(void *state) {
    task *task = state;
    must(ssk_search(context, task->base, task->queries, ssk_default_measure(task->base), 1,
                    task->nearest));
}

static void measure(const study_run *run, const family *family, size_t rows) {
    ssk_options options = options_for(family->method, family->size, 0);
    sketching made = begin_sketching(&options, NULL);
    task task = {.base = made.sketches,
                 .bands = {sizeof task.bands, family->threshold, 0.95, .probes = family->probes}};
    must(ssk_sketches_create(context, made.sketcher, &task.queries));
    pool pool = {0};
    if (family->exact)
        make_sets(made.sketcher, rows, &task, &pool);
    else
        make_codes(family, rows, &task);
    must(ssk_lsh_tune(context, task.base, &task.bands));
    entrant entrants[] = {{scan, &task, {0}}, {build, &task, {0}}, {look_up, &task, {0}}};
    race(run, entrants, COUNT_OF(entrants));
    duel querying = outcome_of_race(&entrants[0], &entrants[2]);
    double build_s = outcome_of_race(&entrants[1], &entrants[1]).fast.seconds.value;
    double recall = (double)task.found / (double)QUERIES;
    WRITE_ROW(run, family->method, (double)rows, (double)family->size, family->threshold,
              (double)task.bands.rows, (double)task.bands.tables, (double)family->probes,
              (double)ssk_threads(context), QUERIES, recall,
              sqrt(recall * (1 - recall) / (double)QUERIES),
              (double)task.candidates / (double)QUERIES, build_s, querying.fast.seconds.value,
              querying.slow.seconds.value, WITH_ENDS(querying.speedup), family->exact);
    ssk_release(&pool);
    end_race(entrants, COUNT_OF(entrants));
    ssk_index_free(task.index);
    ssk_sketches_free(task.queries);
    end_sketching(&made);
}

static void run_lsh_speed(const study_run *run) {
    static const family families[] = {
        {"minhash", 128, 0.8, 0.8, 0, false}, {"minhash", 128, 0.8, 0.8, 0, true},
        {"srp", 1024, 0.9, 0.857, 0, false},  {"srp", 1024, 0.9, 0.857, 1, false},
        {"bits", 1024, 0.9, 0.9, 0, false},
    };
    for (size_t i = 0; i < COUNT_OF(families); i++)
        for (size_t rows = 100000; rows <= 1000000; rows *= 10)
            measure(run, &families[i], scaled(run, rows, 100));
}

const study lsh_speed_study = {
    "lsh-speed",
    "method,count,size,threshold,rows,tables,probes,threads,queries,recall,recall_se,candidates_"
    "per_query,"
    "build_s,query_s,scan_s,speedup,speedup_low,speedup_high,exact",
    SYNTHETIC,
    true,
    .run = run_lsh_speed,
};
