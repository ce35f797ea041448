/* Adding to a collection, all or nothing, from memory that may be its own. */
#include <stdlib.h>

#include "sketch/method.h"

ssk_status ssk_begin_append(ssk_context *context, ssk_sketches *sketches, size_t rows, size_t ids,
                            size_t id_bytes, former_memory *former) {
    if (sketches->borrowed)
        return FAIL(context, SSK_INVALID_ARGUMENT,
                    "slices, and sketches opened from a file, are read-only");
    memcpy(former->sections, sketches->sections, sizeof former->sections);
    bool made = ssk_make_room(&sketches->sections[SECTION_ID_ENDS], ids, sizeof(uint64_t)) &&
                ssk_make_room(&sketches->sections[SECTION_ID_TEXT], id_bytes, 1);
    for (section s = SECTION_CODES; s < ROW_SECTIONS_END; s = next_row_section(s))
        made = made && ssk_make_room(&sketches->sections[s], rows, ssk_row_bytes(sketches, s));
    return made ? SSK_OK : ssk_end_append(sketches, former, out_of_memory(context));
}

ssk_status ssk_end_append(ssk_sketches *sketches, const former_memory *former, ssk_status status) {
    for (section s = SECTION_CODES; s < ROW_SECTIONS_END; s++) {
        buffer dropped = status ? sketches->sections[s] : former->sections[s];
        if (status)
            sketches->sections[s] = former->sections[s];
        if (dropped.data != sketches->sections[s].data)
            ssk_discard(&dropped);
    }
    return status;
}

ssk_status ssk_reserve(ssk_context *context, ssk_sketches *sketches, size_t rows) {
    former_memory former;
    TRY(ssk_begin_append(context, sketches, rows, 0, 0, &former));
    return ssk_end_append(sketches, &former, SSK_OK);
}

static ssk_status copy_codes(ssk_context *context, ssk_sketches *sketches, const void *codes,
                             const double *squared_norms, size_t count) {
    const uint8_t *copies =
        memmove(end_of(sketches, SECTION_CODES), codes, count * sketches->code_bytes);
    double *norms = end_of(sketches, SECTION_SQUARED_NORMS);
    for (size_t i = 0; i < count; i++) {
        norms[i] = squared_norms ? squared_norms[i] : 1;
        if (!sketches->method->kind->check(sketches, copies + i * sketches->code_bytes,
                                           &norms[i]) ||
            !(norms[i] >= 0 && norms[i] < 1e150))
            return FAIL(context, SSK_INVALID_DATA,
                        "row %zu: NaN, infinity, a negative norm or a set padding bit", i);
    }
    ssk_add_rows(sketches, count);
    return SSK_OK;
}

ssk_status ssk_append_codes(ssk_context *context, ssk_sketches *sketches, const void *codes,
                            const double *squared_norms, size_t count) {
    if (!sketches->method->kind->check)
        return FAIL(context, SSK_UNSUPPORTED, "%s cannot take ready-made codes",
                    sketches->method->name);
    if (count == 0)
        return SSK_OK;
    former_memory former;
    TRY(ssk_begin_append(context, sketches, count, 0, 0, &former));
    return ssk_end_append(sketches, &former,
                          copy_codes(context, sketches, codes, squared_norms, count));
}

/* There is room for it already. */
static void add_id(ssk_sketches *sketches, const char *id) {
    buffer *text = &sketches->sections[SECTION_ID_TEXT];
    size_t bytes = strlen(id) + 1;
    memmove(end_of(sketches, SECTION_ID_TEXT), id, bytes);
    *(uint64_t *)end_of(sketches, SECTION_ID_ENDS) = text->size += bytes;
    sketches->sections[SECTION_ID_ENDS].size += sizeof(uint64_t);
}

ssk_status ssk_append_ids(ssk_context *context, ssk_sketches *sketches, const char *const *ids,
                          size_t count) {
    if (!sketches->borrowed && count > sketches->count - id_count(sketches))
        return FAIL(context, SSK_INVALID_ARGUMENT, "there are more ids than rows");
    size_t bytes = 0;
    for (size_t i = 0; i < count; i++)
        bytes += strlen(ids[i]) + 1;
    former_memory former;
    TRY(ssk_begin_append(context, sketches, 0, count, bytes, &former));
    for (size_t i = 0; i < count; i++)
        add_id(sketches, ids[i]);
    return ssk_end_append(sketches, &former, SSK_OK);
}

ssk_status ssk_append_sketches(ssk_context *context, ssk_sketches *sketches,
                               const ssk_sketches *more) {
    TRY(ssk_check_compatible(context, sketches, more));
    if (sketches->of_queries != more->of_queries)
        return FAIL(context, SSK_INCOMPATIBLE, "only one of the two holds precise queries");
    ssk_sketches added = ssk_view(more, 0, more->count);
    size_t ids = id_count(&added);
    if (ids && (ids < added.count || id_count(sketches) < sketches->count))
        return FAIL(context, SSK_INCOMPATIBLE, "some rows have ids and others have none");
    former_memory former;
    TRY(ssk_begin_append(context, sketches, added.count, ids, id_text(&added).size, &former));
    for (section s = SECTION_CODES; s < ROW_SECTIONS_END; s = next_row_section(s))
        if (added.sections[s].size)
            memcpy(end_of(sketches, s), added.sections[s].data, added.sections[s].size);
    for (size_t i = 0; i < ids; i++)
        add_id(sketches, ssk_id(&added, i));
    ssk_add_rows(sketches, added.count);
    sketches->starved_rows += added.starved_rows;
    sketches->options.dim = max_size(sketches->options.dim, added.options.dim);
    return ssk_end_append(sketches, &former, SSK_OK);
}
