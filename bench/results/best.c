#include "results/best.h"

#include "program/io/text/span.h"
#include "results/plan.h"

const timing *fastest_timing(const timings *all, const timing *like) {
    const timing *best = NULL;
    EACH_TIMING (row, all) {
        if (is_ok(row) && same_task(row, like) && (!best || row->median_s < best->median_s))
            best = row;
    }
    return best;
}

isa_list unbeaten_isas(const timings *all, const timing *fastest, const char *separator) {
    isa_list list = {"", 0};
    for (size_t i = timing_count(all); i-- > 0;) {
        const timing *row = timing_at(all, i);
        if (row == fastest || !is_ok(row) || !same_task(row, fastest) ||
            ratio_of(plausible_seconds(row), plausible_seconds(fastest)).low > 1)
            continue;
        APPEND_TEXT(list.text, "%s%s", separator, row->isa);
        list.count++;
    }
    return list;
}

bool is_headline(const timings *all, const timing *row) {
    if (is_method(row) || fastest_timing(all, row) != row)
        return false;
    EACH_TIMING (other, all) {
        const double lead[] = {other->dim - row->dim, other->size - row->size,
                               other->batch - row->batch, fmax(row->top, 0) - fmax(other->top, 0),
                               row->threads - other->threads};
        size_t first = 0;
        while (first + 1 < COUNT_OF(lead) && lead[first] == 0)
            first++;
        if (is_ok(other) && strcmp(other->kernel, row->kernel) == 0 &&
            strcmp(other->build, row->build) == 0 && (other->batch > 1) == (row->batch > 1) &&
            lead[first] > 0)
            return false;
    }
    return true;
}

row_list begin_rows(const timings *all) {
    row_list rows = {0};
    rows.at = take(&rows.memory, timing_count(all) + 1, sizeof(timing *));
    return rows;
}

void free_rows(row_list *rows) {
    ssk_release(&rows->memory);
}

/* The kernels that the project is about come first. */
static const char *const leading_kernels[] = {"gaussian", "rademacher",   "countsketch",
                                              "hamming",  "hamming-topk", "minhash"};

static size_t rank_of(const timing *row) {
    cell_name exact = without_rounding(without_type(row->kernel).text);
    span name = span_of(exact.text);
    size_t rank = 0;
    for (; rank < COUNT_OF(leading_kernels); rank++) {
        const char *kernel = leading_kernels[rank];
        if (equals(name, kernel) ||
            (starts_with(name, kernel) && starts_with(after(name, strlen(kernel)), SPARSE_MARK)))
            break;
    }
    return rank;
}

static bool has_fewest_threads(const timings *all, const timing *row) {
    EACH_TIMING (other, all)
        if (other->threads < row->threads && is_ok(other) && same_problem(other, row) &&
            strcmp(other->build, row->build) == 0)
            return false;
    return true;
}

static row_list list_problems(const timings *all, const char *build, bool with_methods) {
    row_list rows = begin_rows(all);
    for (size_t rank = 0; rank <= COUNT_OF(leading_kernels); rank++)
        EACH_TIMING (row, all)
            if (rank_of(row) == rank && strcmp(row->build, build) == 0 &&
                (with_methods || !is_method(row)) && fastest_timing(all, row) == row &&
                has_fewest_threads(all, row))
                rows.at[rows.count++] = row;
    return rows;
}

row_list problems_of(const timings *all, const char *build) {
    return list_problems(all, build, false);
}

row_list problems_and_methods_of(const timings *all, const char *build) {
    return list_problems(all, build, true);
}

row_list isas_of(const timings *all) {
    row_list isas = begin_rows(all);
    EACH_TIMING (row, all) {
        size_t i = 0;
        while (i < isas.count && strcmp(isas.at[i]->isa, row->isa) != 0)
            i++;
        if (i == isas.count && is_ok(row) && isas.count < MAX_LIST)
            isas.at[isas.count++] = row;
    }
    return isas;
}
