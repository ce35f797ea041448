/* Priority sampling, uniform and weighted (Daliri et al.). */
#include "sketch/priority.h"

#include "base/heap.h"
#include "base/sort.h"

static double weight_of(const ssk_sketches *sketches, float value) {
    return has_trait(sketches->method, WEIGHTED) ? (double)value * value : 1;
}

static void sample_row(sketch_job *job, size_t index, void *scratch) {
    const ssk_sketches *blank = job->sketcher->blank;
    size_t size = blank->options.size;
    row_view row = job_row(job, index);
    heap least = {scratch, 0, size + 1};
    uint64_t *kept = (void *)(least.entries + size + 1);
    _Alignas(64) float spare[WIDENED_COLUMNS];
    for (size_t first = 0; first < row.count; first += WIDENED_COLUMNS) {
        row_view part = part_of_row(job, row, first, spare);
        for (size_t i = 0, entry = first; i < part.count; i++, entry++) {
            if (value_at(part, i) == 0)
                continue;
            double hash = unit_interval(stream_key(job->sketcher->elements, index_at(row, entry)));
            heap_offer(&least, (ranked){hash / weight_of(blank, value_at(part, i)), entry});
        }
    }

    sample_code *code = memset(job->codes + index * blank->code_bytes, 0, blank->code_bytes);
    float *values = (void *)(code->indices + size);
    code->threshold = least.count > size ? heap_pop(&least).key : INFINITY;
    for (size_t i = 0; i < least.count; i++)
        kept[i] = least.entries[i].item;
    ssk_sort(kept, least.count, kept + size);
    for (size_t i = 0; i < least.count; i++) {
        code->indices[i] = index_at(row, kept[i]);
        values[i] = row.indices ? value_at(row, kept[i])
                                : *read_floats(job->dense, index, kept[i], 1, spare);
    }
    job->squared_norms[index] = dot_of_row(job, index, NULL);
}

ssk_status ssk_sketch_priority(sketch_job *job) {
    size_t room = job->sketcher->blank->options.size + 1;
    return ssk_sketch_each_row(job, sample_row, room * (sizeof(ranked) + 2 * sizeof(uint64_t)),
                               10 * (double)entry_count(job->rows));
}

double ssk_sampled_inner_product(const ssk_sketches *sketches, const uint8_t *code_a,
                                 const uint8_t *code_b) {
    size_t size = sketches->options.size;
    const sample_code *a = (const void *)code_a, *b = (const void *)code_b;
    const float *x = (const void *)(a->indices + size), *y = (const void *)(b->indices + size);
    double sum = 0;
    for (size_t i = 0, j = 0; i < size && j < size && x[i] != 0 && y[j] != 0;) {
        uint64_t left = a->indices[i], right = b->indices[j];
        if (left == right) {
            double chance = fmin(weight_of(sketches, x[i]) * a->threshold,
                                 weight_of(sketches, y[j]) * b->threshold);
            sum += (double)x[i] * y[j] / fmin(1, chance);
        }
        i += left <= right;
        j += right <= left;
    }
    return sum;
}
