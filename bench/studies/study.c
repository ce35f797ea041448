#include "studies/study.h"

#include "base/heap.h"
#include "program/csv.h"
#include "results/sheet.h"

size_t scaled(const study_run *run, size_t usual, size_t least) {
    return max_size((size_t)(run->scale * (double)usual), least);
}

void write_row(const study_run *run, const char *name, const double *numbers, size_t count) {
    if (run->dataset) {
        write_csv_text(run->csv, run->dataset);
        fputc(',', run->csv);
    }
    fputs(name, run->csv);
    for (size_t i = 0; i < count; i++)
        write_number(run->csv, numbers[i]);
    fputc('\n', run->csv);
    show_progress("%s: %s, %g", run->name, name, numbers[0]);
}

bool can_use(const char *method, uint64_t dim) {
    if (!is_available(method)) {
        tell("left out: %s", ssk_message(context));
        return false;
    }
    return (dim > 0 && dim <= (method_has(method, SSK_TAKES_CENTRE) ? SSK_MAX_SIZE : INT32_MAX)) ||
           !method_has(method, SSK_NEEDS_DIM);
}

double estimate_of(const ssk_sketches *sketches, size_t a, size_t b, ssk_measure measure) {
    double estimate;
    must(ssk_estimate(context, sketches, a, sketches, b, measure, &estimate));
    return estimate;
}

double dot(const float *a, const float *b, size_t length) {
    double sum = 0;
    for (size_t i = 0; i < length; i++)
        sum += (double)a[i] * b[i];
    return sum;
}

float *random_normals(pool *pool, size_t count, uint64_t seed) {
    float *values = take(pool, count + 1, sizeof *values);
    enum { OWN_PURPOSE = 6 }; /* no projection draws on it */
    uint64_t stream = stream_of(seed, OWN_PURPOSE);
#pragma omp parallel for num_threads((int)ssk_threads(context))
    for (size_t i = 0; i < count; i += 2) {
        double radius = sqrt(-2 * log(unit_interval(stream_key(stream, i))));
        double angle = 2 * M_PI * unit_interval(stream_key(stream, i + 1));
        values[i] = (float)(radius * cos(angle));
        values[i + 1] = (float)(radius * sin(angle));
    }
    return values;
}

ssk_rows centred_rows(const ssk_rows *rows, pool *pool) {
    float *values = take(pool, rows->count, rows->dim * sizeof *values);
    for (size_t i = 0; i < rows->count; i++) {
        const float *row = row_at(rows, i).values;
        double mean = 0;
        for (size_t column = 0; column < rows->dim; column++)
            mean += row[column] / (double)rows->dim;
        for (size_t column = 0; column < rows->dim; column++)
            values[i * rows->dim + column] = (float)(row[column] - mean);
    }
    return ssk_dense_rows(values, rows->count, rows->dim);
}

ssk_hit *exact_neighbours(const ssk_rows *base, const ssk_rows *queries, ssk_measure measure,
                          size_t top, pool *pool) {
    ssk_hit *hits = take(pool, queries->count * top, sizeof *hits);
    ssk_hit *all = take(pool, base->count, sizeof *all);
    heap best = {take(pool, top, sizeof(ranked)), 0, top};
    double direction = measure == SSK_ANGLE || measure == SSK_EUCLIDEAN ? 1 : -1;
    for (size_t query = 0; query < queries->count; query++) {
        for (size_t row = 0; row < base->count; row++)
            all[row] = (ssk_hit){.query = query, .row = row};
        must(ssk_rescore(context, base, 0, queries, measure, all, base->count));
        for (size_t row = 0; row < base->count; row++)
            heap_offer(&best, (ranked){direction * all[row].value, row});
        for (size_t rank = top; rank-- > 0;)
            hits[query * top + rank] = (ssk_hit){.query = query, .row = heap_pop(&best).item};
    }
    return hits;
}

retrieval score_hits(const ssk_hit *truth, const ssk_hit *found, size_t queries, size_t top,
                     size_t stride) {
    retrieval score = {0};
    for (size_t query = 0; query < queries; query++, truth += top, found += stride) {
        double shared = 0, precisions = 0, wanted = (double)top;
        for (size_t rank = 0; rank < top; rank++)
            for (size_t i = 0; i < top; i++)
                if (found[rank].row == truth[i].row)
                    precisions += ++shared / (double)(rank + 1);
        score.recall += shared / wanted / (double)queries;
        score.accuracy += shared / (2 * wanted - shared) / (double)queries;
        score.average_precision += precisions / wanted / (double)queries;
    }
    return score;
}

void search_rows(const sketching *base, const ssk_rows *queries, ssk_measure measure, size_t top,
                 ssk_hit *hits) {
    ssk_sketches *sketches;
    must(ssk_queries_create(context, base->sketcher, &sketches));
    must(ssk_sketch(context, base->sketcher, queries, sketches));
    must(ssk_search(context, base->sketches, sketches, measure, top, hits));
    ssk_sketches_free(sketches);
}
