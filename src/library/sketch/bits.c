/* Bit vectors as they are: the `bits` method, sign packing and Hamming distance. */
#include "sketch/method.h"

static void copy_row(sketch_job *job, size_t index, void *scratch) {
    (void)scratch;
    size_t bytes = job->sketcher->blank->code_bytes, ones = 0;
    row_view row = job_row(job, index);
    uint8_t *code = memset(job->codes + index * bytes, 0, bytes);
    _Alignas(64) float spare[WIDENED_COLUMNS];
    for (size_t first = 0; first < row.count; first += WIDENED_COLUMNS) {
        row_view part = part_of_row(job, row, first, spare);
        for (size_t i = 0; i < part.count; i++)
            if (value_at(part, i) != 0) {
                set_bit(code, index_at(row, first + i));
                ones++;
            }
    }
    job->squared_norms[index] = (double)ones;
}

ssk_status ssk_sketch_bits(sketch_job *job) {
    return ssk_sketch_each_row(job, copy_row, 0, (double)entry_count(job->rows));
}

static bool pack_share(const float *values, size_t count, uint8_t *bits, meter *meter) {
    enum { PIECE = 1 << 15 };
    work_log log = {.meter = meter};
    bool finite = true;
    for (size_t first = 0; first < count && !is_stopped(meter); first += PIECE) {
        size_t length = min_size(PIECE, count - first);
        finite &= meter->context->kernels->signs.pack(values + first, length, bits + first / 8);
        log_work(&log, length);
    }
    return finite;
}

ssk_status ssk_pack_signs(ssk_context *context, const float *values, size_t count, uint8_t *bits) {
    if (count == 0)
        return SSK_OK;
    int team = main_team_for(context, (double)count / 2);
    size_t shares = (size_t)team;
    bool finite = true;
    meter meter;
    ssk_begin_meter(context, (double)count, &meter);
    if (team == 1) {
        finite = pack_share(values, count, bits, &meter);
    } else {
#pragma omp parallel for reduction(&& : finite) num_threads(team)
        for (size_t share = 0; share < shares; share++) {
            range own = share_of(count, 512, shares, share);
            finite &= pack_share(values + own.first, own.count, bits + own.first / 8, &meter);
        }
    }
    TRY(ssk_end_meter(&meter));
    return finite ? SSK_OK
                  : FAIL(context, SSK_INVALID_DATA, "value %zu is NaN or infinite",
                         ssk_first_non_finite(values, count));
}

ssk_status ssk_hamming(ssk_context *context, const uint8_t *a, const uint8_t *b, size_t bytes,
                       size_t pairs, uint64_t *distances) {
    if (pairs && (!distances || (bytes && (!a || !b))))
        return FAIL(context, SSK_INVALID_ARGUMENT, "a buffer is NULL");
    uint64_t (*hamming)(const uint8_t *, const uint8_t *, size_t) =
        context->kernels->hamming.distance;
    int team = main_team_for(context, (double)pairs * (double)(bytes + 64) / 8);
    size_t shares = (size_t)team;
    if (team == 1 || bytes == 0) {
        for (size_t pair = 0; pair < pairs; pair++)
            distances[pair] = bytes ? hamming(a + pair * bytes, b + pair * bytes, bytes) : 0;
    } else if (pairs >= 4 * shares) {
#pragma omp parallel for num_threads(team)
        for (size_t share = 0; share < shares; share++) {
            range own = share_of(pairs, 1, shares, share);
            count_as_worker(context);
            for (size_t pair = own.first; pair < own.first + own.count; pair++)
                distances[pair] = hamming(a + pair * bytes, b + pair * bytes, bytes);
        }
    } else {
        for (size_t pair = 0; pair < pairs; pair++, a += bytes, b += bytes) {
            uint64_t distance = 0;
#pragma omp parallel for reduction(+ : distance) num_threads(team)
            for (size_t share = 0; share < shares; share++) {
                range own = share_of(bytes, 64, shares, share);
                if (own.count)
                    count_as_worker(context);
                distance += hamming(a + own.first, b + own.first, own.count);
            }
            distances[pair] = distance;
        }
    }
    return SSK_OK;
}
