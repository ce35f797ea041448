#include "results/best.h"

const timing *fastest_timing(const timings *all, const timing *like) {
    const timing *best = NULL;
    for (size_t i = 0; i < timing_count(all); i++) {
        const timing *row = timing_at(all, i);
        if (is_ok(row) && same_task(row, like) && (!best || row->median_s < best->median_s))
            best = row;
    }
    return best;
}

isa_list unbeaten_isas(const timings *all, const timing *fastest, const char *separator) {
    isa_list list = {""};
    for (size_t i = timing_count(all); i-- > 0;) {
        const timing *row = timing_at(all, i);
        if (row == fastest || !is_ok(row) || !same_task(row, fastest) ||
            change_between(row, fastest).low > 1)
            continue;
        size_t used = strlen(list.text);
        snprintf(list.text + used, sizeof list.text - used, "%s%s", separator, row->isa);
    }
    return list;
}

bool is_headline(const timings *all, const timing *row) {
    if (is_method(row) || fastest_timing(all, row) != row)
        return false;
    for (size_t i = 0; i < timing_count(all); i++) {
        const timing *other = timing_at(all, i);
        const double lead[] = {other->dim - row->dim, other->size - row->size,
                               other->batch - row->batch, row->threads - other->threads};
        size_t first = 0;
        while (first + 1 < COUNT_OF(lead) && lead[first] == 0)
            first++;
        if (is_ok(other) && strcmp(other->kernel, row->kernel) == 0 &&
            (other->batch > 1) == (row->batch > 1) && lead[first] > 0)
            return false;
    }
    return true;
}
