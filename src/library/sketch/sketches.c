/* A collection of sketches. */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>

#include "base/hash.h"
#include "sketch/method.h"

ssk_status ssk_new_sketches(ssk_context *context, const ssk_options *options,
                            ssk_sketches **sketches) {
    ssk_sketches made = {.options = *options};
    TRY(ssk_settle_options(context, &made.options, &made.method));
    made.options.reference = NULL;
    const code_kind *kind = made.method->kind;
    made.code_bytes = kind->code_bytes(&made.options);
    made.refinement_bytes = kind->refinement_bytes ? kind->refinement_bytes(&made.options) : 0;
    if (!(*sketches = malloc(sizeof made)))
        return out_of_memory(context);
    **sketches = made;
    return SSK_OK;
}

ssk_status ssk_copy_blank(ssk_context *context, const ssk_sketches *model,
                          ssk_sketches **sketches) {
    *sketches = NULL;
    TRY(ssk_new_sketches(context, &model->options, sketches));
    static const section shared[] = {SECTION_REFERENCE, SECTION_REFERENCE_CODE,
                                     SECTION_COLUMN_NAMES};
    for (size_t i = 0; i < COUNT_OF(shared); i++) {
        const buffer *from = &model->sections[shared[i]];
        if (from->size && !ssk_append(&(*sketches)->sections[shared[i]], from->data, from->size)) {
            ssk_sketches_free(*sketches);
            *sketches = NULL;
            return out_of_memory(context);
        }
    }
    if (model->options.reference)
        ssk_link_reference(*sketches);
    return SSK_OK;
}

void ssk_link_reference(ssk_sketches *sketches) {
    const buffer *reference = &sketches->sections[SECTION_REFERENCE];
    sketches->options.reference = reference->data;
    sketches->reference_digest = XXH3_64bits(reference->data, reference->size);
}

ssk_status ssk_sketches_create(ssk_context *context, const ssk_sketcher *sketcher,
                               ssk_sketches **sketches) {
    return ssk_copy_blank(context, sketcher->blank, sketches);
}

ssk_status ssk_queries_create(ssk_context *context, const ssk_sketcher *sketcher,
                              ssk_sketches **queries) {
    TRY(ssk_sketches_create(context, sketcher, queries));
    (*queries)->of_queries = (*queries)->method->kind->query_bytes != NULL;
    return SSK_OK;
}

ssk_status ssk_sketches_from_options(ssk_context *context, const ssk_options *options,
                                     ssk_sketches **sketches) {
    ssk_options copy;
    *sketches = NULL;
    TRY(ssk_copy_options(context, options, &copy, sizeof copy));
    return ssk_new_sketches(context, &copy, sketches);
}

void ssk_sketches_free(ssk_sketches *sketches) {
    if (!sketches)
        return;
    for (section s = 0; s < SECTION_COUNT; s++)
        ssk_discard(&sketches->sections[s]);
    ssk_free_layout(sketches->layout);
    if (sketches->mapping) {
        munmap(sketches->mapping, sketches->mapping_bytes);
        free(sketches->file);
    }
    free(sketches);
}

void ssk_sketches_clear(ssk_sketches *sketches) {
    for (section s = SECTION_CODES; s < ROW_SECTIONS_END; s++)
        sketches->sections[s].size = 0;
    sketches->count = sketches->starved_rows = 0;
    sketches->may_have_zero_rows = sketches->may_have_extreme_rows = false;
}

size_t ssk_row_bytes(const ssk_sketches *sketches, section which) {
    const code_kind *kind = sketches->method->kind;
    if (which == SECTION_FACTORS)
        return sketches->of_queries ? kind->query_bytes(&sketches->options) : kind->factor_bytes;
    return which == SECTION_CODES           ? sketches->code_bytes
           : which == SECTION_SQUARED_NORMS ? sizeof(double)
           : which == SECTION_REFINEMENTS   ? sketches->refinement_bytes
                                            : 0;
}

static void set_count(ssk_sketches *sketches, size_t count) {
    sketches->count = count;
    for (section s = SECTION_CODES; s < ROW_SECTIONS_END; s = next_row_section(s))
        sketches->sections[s].size = count * ssk_row_bytes(sketches, s);
}

void ssk_add_rows(ssk_sketches *sketches, size_t count) {
    for (size_t row = sketches->count; row < sketches->count + count; row++) {
        double square = squared_norm_at(sketches, row);
        sketches->may_have_zero_rows |= square == 0;
        sketches->may_have_extreme_rows |= square != 0 && !(square > 1e-24 && square < 1e24);
    }
    set_count(sketches, sketches->count + count);
}

ssk_sketches ssk_view(const ssk_sketches *sketches, size_t first, size_t count) {
    ssk_sketches view = *sketches;
    view.borrowed = true;
    view.mapping = NULL;
    view.layout = NULL;
    view.starved_rows = count == sketches->count ? sketches->starved_rows : 0;
    for (section s = 0; s < SECTION_COUNT; s++) {
        view.sections[s].capacity = 0;
        if (first && ssk_row_bytes(sketches, s))
            view.sections[s].data =
                (char *)view.sections[s].data + first * ssk_row_bytes(sketches, s);
    }
    set_count(&view, count);
    size_t ids = min_size(id_count(sketches) - min_size(id_count(sketches), first), count);
    view.sections[SECTION_ID_ENDS].size = ids * sizeof(uint64_t);
    if (ids && first) {
        uint64_t *ends = sketches->sections[SECTION_ID_ENDS].data;
        view.first_id = ends[first - 1];
        view.sections[SECTION_ID_ENDS].data = ends + first;
    }
    return view;
}

ssk_status ssk_slice(ssk_context *context, const ssk_sketches *sketches, size_t first, size_t count,
                     ssk_sketches **slice) {
    *slice = NULL;
    if (first > sketches->count || count > sketches->count - first)
        return FAIL(context, SSK_INVALID_ARGUMENT, "%zu rows from row %zu were asked for, of %zu",
                    count, first, sketches->count);
    if (!(*slice = malloc(sizeof **slice)))
        return out_of_memory(context);
    **slice = ssk_view(sketches, first, count);
    return SSK_OK;
}

typedef struct {
    char text[32];
} row_kind;

static row_kind kind_of_rows(const ssk_options *options) {
    static const char *const units[] = {"vectors", "word",        "char",
                                        "sets",    "packed bits", "signatures"};
    const char *unit = units[options->shingle_unit % SSK_NORMALIZED];
    row_kind kind;
    if (options->shingle_width)
        snprintf(kind.text, sizeof kind.text, "%s:%" PRIu64, unit, options->shingle_width);
    else
        snprintf(kind.text, sizeof kind.text, "%s", unit);
    return kind;
}

ssk_status ssk_check_compatible(ssk_context *context, const ssk_sketches *a,
                                const ssk_sketches *b) {
    if (a == b)
        return SSK_OK;
    const ssk_options *x = &a->options, *y = &b->options;
    if (a->method != b->method)
        return FAIL(context, SSK_INCOMPATIBLE, "the sketches differ in method: %s and %s",
                    x->method, y->method);
    const struct {
        const char *name;
        uint64_t a, b;
    } fields[] = {
        {"size", x->size, y->size},
        {"seed", x->seed, y->seed},
        {"dim", x->dim ? x->dim : y->dim, y->dim ? y->dim : x->dim},
        {"nonzeros", x->nonzeros, y->nonzeros},
        {"bits", max_size(x->bits, 1), max_size(y->bits, 1)},
        {"winners", x->winners, y->winners},
        {"normalisation", !!(x->shingle_unit & SSK_NORMALIZED),
         !!(y->shingle_unit & SSK_NORMALIZED)},
        {"counts", !!(x->shingle_unit & SSK_COUNTED), !!(y->shingle_unit & SSK_COUNTED)},
    };
    for (size_t i = 0; i < COUNT_OF(fields); i++)
        if (fields[i].a != fields[i].b)
            return FAIL(context, SSK_INCOMPATIBLE,
                        "the sketches differ in %s: %" PRIu64 " and %" PRIu64, fields[i].name,
                        fields[i].a, fields[i].b);
    if (x->shingle_unit != y->shingle_unit || x->shingle_width != y->shingle_width)
        return FAIL(context, SSK_INCOMPATIBLE, "the sketches differ in their rows: %s and %s",
                    kind_of_rows(x).text, kind_of_rows(y).text);
    if (a->reference_digest != b->reference_digest)
        return FAIL(context, SSK_INCOMPATIBLE,
                    "the sketches differ in their %s, which shards must share; make them all like "
                    "the first",
                    has_trait(a->method, SSK_TAKES_CENTRE) ? "centre" : "reference vector");
    ssk_text names[] = {ssk_column_names(a), ssk_column_names(b)};
    if (names[0].length && names[1].length && !are_same_names(names[0], names[1]))
        return FAIL(context, SSK_INCOMPATIBLE,
                    "the sketches differ in the names or the order of their columns");
    return SSK_OK;
}

size_t ssk_count(const ssk_sketches *sketches) {
    return sketches->count;
}

const ssk_options *ssk_sketches_options(const ssk_sketches *sketches) {
    return &sketches->options;
}

ssk_code_type ssk_codes_type(const ssk_sketches *sketches) {
    return sketches->method->kind->type;
}

size_t ssk_code_bytes(const ssk_sketches *sketches) {
    return sketches->code_bytes;
}

const void *ssk_codes(const ssk_sketches *sketches) {
    return sketches->sections[SECTION_CODES].data;
}

const double *ssk_squared_norms(const ssk_sketches *sketches) {
    return sketches->method->kind->keeps_norms ? sketches->sections[SECTION_SQUARED_NORMS].data
                                               : NULL;
}

ssk_status ssk_unpack(ssk_context *context, const ssk_sketches *sketches, uint32_t *entries) {
    if (!ssk_supports(sketches, SSK_AGREEMENT))
        return FAIL(context, SSK_UNSUPPORTED, "%s has no bits or hashes to unpack",
                    sketches->method->name);
    for (size_t row = 0; row < sketches->count; row++)
        for (size_t i = 0; i < sketches->options.size; i++)
            *entries++ = entry_at(sketches, code_at(sketches, row), i);
    return SSK_OK;
}

const char *ssk_id(const ssk_sketches *sketches, size_t row) {
    if (row >= id_count(sketches))
        return NULL;
    const uint64_t *ends = sketches->sections[SECTION_ID_ENDS].data;
    return (const char *)sketches->sections[SECTION_ID_TEXT].data +
           (row ? ends[row - 1] : sketches->first_id);
}

size_t ssk_starved_rows(const ssk_sketches *sketches) {
    return sketches->starved_rows;
}
