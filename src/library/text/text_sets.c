/* The sets of many texts. Each thread takes a run of them, in a context of its own. */
#include "core/meter.h"

enum { CYCLES_FOR_A_BYTE = 8 };

typedef struct {
    _Alignas(64) ssk_context context;
    size_t first, end;
    ssk_status status;
} share;

/* A text costs something even if it is empty. */
static size_t work_of(ssk_text text) {
    return text.length + 16;
}

static void divide_evenly(const ssk_text *texts, size_t count, size_t work, share *shares,
                          size_t team) {
    for (size_t i = 0, next = 0, done = 0; i < team; i++) {
        shares[i].first = next;
        for (; next < count && done < divide_up(work, team) * (i + 1); next++)
            done += work_of(texts[next]);
        shares[i].end = next;
    }
}

static ssk_status find_sets(share *own, const ssk_text *texts, uint64_t unit, size_t width,
                            uint64_t *sizes, meter *meter) {
    work_log log = {.meter = meter};
    ssk_context *context = &own->context;
    context->text.elements.size = 0;
    for (size_t row = own->first, size; row < own->end && !is_stopped(meter); row++) {
        const uint64_t *set;
        ssk_status status =
            ssk_text_set(context, texts[row].bytes, texts[row].length, unit, width, &set, &size);
        if (status == SSK_INVALID_DATA)
            ssk_prefix_message(&context->message, "row %zu: ", row);
        TRY(status);
        if (!ssk_append(&context->text.elements, set, size * sizeof *set))
            return out_of_memory(context);
        sizes[row] = size;
        log_work(&log, work_of(texts[row]));
    }
    return SSK_OK;
}

/* The first share has worked in the caller's scratch, so its elements are in place. */
static ssk_status join_shares(ssk_context *context, share *shares, size_t team) {
    ssk_status status = SSK_OK;
    context->text = shares->context.text;
    for (share *own = shares; own < shares + team; own++) {
        const buffer *found = &own->context.text.elements;
        if (!status && (status = own->status))
            context->message = own->context.message;
        if (own == shares)
            continue;
        if (!status && !ssk_append(&context->text.elements, found->data, found->size))
            status = out_of_memory(context);
        ssk_discard_text_scratch(&own->context.text);
    }
    return status;
}

ssk_status ssk_text_sets(ssk_context *context, const ssk_text *texts, size_t count, uint64_t unit,
                         size_t width, ssk_rows *sets) {
    size_t work = 0;
    for (size_t row = 0; row < count; row++)
        work += work_of(texts[row]);
    size_t team =
        (size_t)team_for(context, count > 1 ? (double)CYCLES_FOR_A_BYTE * (double)work : 0);
    context->text.offsets.size = 0;
    uint64_t *offsets = ssk_extend(&context->text.offsets, count + 1, sizeof *offsets);
    pool pool = {0};
    share *shares = offsets ? ssk_take(&pool, team, sizeof *shares) : NULL;
    if (!shares)
        return out_of_memory(context);
    divide_evenly(texts, count, work, shares, team);
    shares->context.text = context->text;
    meter meter;
    ssk_begin_meter(context, (double)work, &meter);
#pragma omp parallel for num_threads((int)team)
    for (size_t i = 0; i < team; i++) {
        shares[i].context.kernels = context->kernels;
        shares[i].status = find_sets(&shares[i], texts, unit, width, offsets + 1, &meter);
    }
    ssk_status status = join_shares(context, shares, team);
    ssk_release(&pool);
    TRY(status);
    TRY(ssk_end_meter(&meter));
    offsets[0] = 0;
    for (size_t row = 0; row < count; row++)
        offsets[row + 1] += offsets[row];
    *sets = ssk_set_rows(offsets, context->text.elements.data, count);
    return SSK_OK;
}
