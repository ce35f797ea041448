/* How often planted pairs meet in the index, against 1 - (1 - s^r)^t. */
#include "studies/study.h"

enum { DIM = 1000, LEVELS = 20, TRIALS = 500 };

typedef struct {
    const char *method;
    uint64_t rows, tables, probes;
} family;

/* Row 0, then rows ever less like it: a turning vector, or a shrinking set. */
static ssk_rows make_rows(const family *family, pool *pool) {
    float *values = take(pool, LEVELS + 1, DIM * sizeof *values);
    for (size_t level = 0; level <= LEVELS; level++) {
        float *row = values + level * DIM;
        double similarity = 1 - (double)level / (double)LEVELS;
        if (strcmp(family->method, "srp") == 0) {
            row[0] = (float)similarity;
            row[1] = (float)sqrt(1 - similarity * similarity);
        } else {
            size_t dropped = level * DIM / LEVELS / (strcmp(family->method, "bits") == 0 ? 2 : 1);
            for (size_t i = dropped; i < DIM; i++)
                row[i] = 1;
        }
    }
    return ssk_dense_rows(values, LEVELS + 1, DIM);
}

static bool count_meeting(void *meetings, const ssk_hit *hit) {
    ((double *)meetings)[hit->row] += hit->query == 0;
    return true;
}

static void measure(const study_run *run, const family *family) {
    size_t trials = scaled(run, TRIALS, 4);
    pool pool = {0};
    ssk_rows rows = make_rows(family, &pool);
    double meetings[LEVELS + 1] = {0};
    ssk_lsh_options bands = {sizeof bands,
                             strcmp(family->method, "srp") == 0 ? -1 : 0,
                             0,
                             family->rows,
                             family->tables,
                             family->probes,
                             NULL};
    sketching made = {0};
    for (size_t seed = 0; seed < trials; seed++) {
        end_sketching(&made);
        made = sketch_once(options_for(family->method, family->rows * family->tables, seed), &rows);
        ssk_index *index;
        must(ssk_index_create(context, made.sketches, &bands, &index));
        must(ssk_index_pairs(context, index, NULL, count_meeting, meetings, NULL));
        ssk_index_free(index);
    }
    for (size_t level = LEVELS; level > 0; level--) {
        double similarity, rate = meetings[level] / (double)trials;
        must(ssk_exact(context, &rows, 0, &rows, level, ssk_default_measure(made.sketches),
                       &similarity));
        WRITE_ROW(run, family->method, (double)family->rows, (double)family->tables,
                  (double)family->probes, similarity, (double)trials, rate,
                  sqrt(rate * (1 - rate) / (double)trials),
                  ssk_lsh_chance(made.sketches, &bands, similarity));
    }
    end_sketching(&made);
    ssk_release(&pool);
}

static void run_lsh(const study_run *run) {
    static const family families[] = {
        {"minhash", 5, 20, 0}, {"minhash-fast", 5, 20, 0}, {"srp", 16, 20, 0},
        {"srp", 16, 20, 1},    {"bits", 25, 40, 0},
    };
    for (size_t i = 0; i < COUNT_OF(families); i++)
        measure(run, &families[i]);
}

const study lsh_study = {
    "lsh",          "method,rows,tables,probes,similarity,trials,hit_rate,hit_rate_se,theory",
    SYNTHETIC,      false,
    .run = run_lsh,
};
