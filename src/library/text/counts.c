/* From sets with repeats to sparse rows of counts. */
#include "base/sort.h"
#include "core/context.h"

ssk_status ssk_count_repeats(ssk_context *context, uint64_t *offsets, uint64_t *elements,
                             size_t count, float *counts) {
    for (size_t row = 0; row < count; row++)
        if (offsets[row] > offsets[row + 1])
            return FAIL(context, SSK_INVALID_DATA, "row %zu: the offsets decrease", row);
    for (size_t row = 0, first = offsets[0], kept = first; row < count; row++) {
        size_t end = offsets[row + 1];
        context->text.units.size = 0;
        uint64_t *spare = ssk_extend(&context->text.units, end - first, sizeof *spare);
        if (!spare)
            return out_of_memory(context);
        if (first < end)
            ssk_sort(elements + first, end - first, spare);
        for (size_t next = first; first < end; first = next) {
            while (next < end && elements[next] == elements[first])
                next++;
            counts[kept] = (float)(next - first);
            elements[kept++] = elements[first];
        }
        offsets[row + 1] = kept;
    }
    return SSK_OK;
}
