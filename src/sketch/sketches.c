/* A collection of sketches. */
#include <inttypes.h>
#include <stdlib.h>
#include <sys/mman.h>

#include "core/hash.h"
#include "sketch/priority.h"

static size_t code_bytes_of(const ssk_options *options, output_stage output) {
    if (output == OUTPUT_FLOATS || options->bits == 32)
        return 4 * options->size;
    if (output == OUTPUT_SAMPLES)
        return sample_code_bytes(options->size);
    return divide_up(options->size, 8) * max_size(options->bits, 1);
}

ssk_status ssk_new_sketches(ssk_context *context, const ssk_options *options,
                            ssk_sketches **sketches) {
    ssk_sketches made = {.options = *options};
    TRY(ssk_settle_options(context, &made.options, &made.method));
    made.options.reference = NULL;
    made.code_bytes = code_bytes_of(&made.options, made.method->output);
    if (!(*sketches = malloc(sizeof made)))
        return out_of_memory(context);
    **sketches = made;
    return SSK_OK;
}

ssk_status ssk_copy_blank(ssk_context *context, const ssk_sketches *model,
                          ssk_sketches **sketches) {
    *sketches = NULL;
    TRY(ssk_new_sketches(context, &model->options, sketches));
    if (!model->options.reference)
        return SSK_OK;
    for (section s = SECTION_REFERENCE; s <= SECTION_REFERENCE_CODE; s++)
        if (!ssk_append(&(*sketches)->sections[s], model->sections[s].data,
                        model->sections[s].size)) {
            ssk_sketches_free(*sketches);
            *sketches = NULL;
            return out_of_memory(context);
        }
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

void ssk_sketches_free(ssk_sketches *sketches) {
    if (!sketches)
        return;
    for (section s = 0; s < SECTION_COUNT; s++)
        ssk_discard(&sketches->sections[s]);
    if (sketches->mapping)
        munmap(sketches->mapping, sketches->mapping_bytes);
    free(sketches);
}

void ssk_sketches_clear(ssk_sketches *sketches) {
    for (section s = SECTION_CODES; s < SECTION_COUNT; s++)
        sketches->sections[s].size = 0;
    sketches->count = sketches->starved_rows = 0;
}

size_t ssk_row_bytes(const ssk_sketches *sketches, section which) {
    if (which == SECTION_CODES)
        return sketches->code_bytes;
    bool has_cosines = sketches->method->traits & TAKES_REFERENCE;
    return which == SECTION_SQUARED_NORMS || (which == SECTION_COSINES && has_cosines)
               ? sizeof(double)
               : 0;
}

void ssk_set_count(ssk_sketches *sketches, size_t count) {
    sketches->count = count;
    for (section s = SECTION_CODES; s <= SECTION_COSINES; s++)
        sketches->sections[s].size = count * ssk_row_bytes(sketches, s);
}

ssk_sketches ssk_slice(const ssk_sketches *sketches, size_t first, size_t count) {
    ssk_sketches slice = *sketches;
    for (section s = SECTION_CODES; s <= SECTION_COSINES; s++)
        if (ssk_row_bytes(sketches, s))
            slice.sections[s].data =
                (char *)slice.sections[s].data + first * ssk_row_bytes(sketches, s);
    ssk_set_count(&slice, count);
    if (id_count(sketches) >= first + count) {
        uint64_t *ends = sketches->sections[SECTION_ID_ENDS].data;
        slice.first_id = first ? ends[first - 1] : sketches->first_id;
        slice.sections[SECTION_ID_ENDS] = (buffer){ends + first, count * sizeof *ends, 0};
    } else {
        slice.sections[SECTION_ID_ENDS].size = 0;
    }
    return slice;
}

static ssk_status check_writable(ssk_context *context, const ssk_sketches *sketches) {
    return sketches->mapping
               ? FAIL(context, SSK_INVALID_ARGUMENT, "sketches opened from a file are read-only")
               : SSK_OK;
}

ssk_status ssk_reserve_rows(ssk_context *context, ssk_sketches *sketches, size_t count) {
    TRY(check_writable(context, sketches));
    bool reserved = true;
    for (section s = SECTION_CODES; s <= SECTION_COSINES; s++)
        reserved =
            reserved && ssk_extend(&sketches->sections[s], count, ssk_row_bytes(sketches, s));
    ssk_set_count(sketches, sketches->count);
    return reserved ? SSK_OK : out_of_memory(context);
}

/* Set padding bits would count as differences. */
static bool padding_is_clear(const ssk_sketches *sketches, const uint8_t *code) {
    size_t size = sketches->options.size, plane_bytes = divide_up(size, 8);
    if (size % 8 == 0 || sketches->options.bits == 32)
        return true;
    for (size_t end = plane_bytes; end <= sketches->code_bytes; end += plane_bytes)
        if (code[end - 1] >> (size % 8))
            return false;
    return true;
}

static bool is_valid_code(const ssk_sketches *sketches, const uint8_t *code) {
    size_t size = sketches->options.size;
    return sketches->method->output == OUTPUT_FLOATS
               ? ssk_first_non_finite((const void *)code, size) == size
               : padding_is_clear(sketches, code);
}

ssk_status ssk_append_codes(ssk_context *context, ssk_sketches *sketches, const void *codes,
                            const double *squared_norms, size_t count) {
    if (sketches->options.reference || sketches->method->output == OUTPUT_SAMPLES)
        return FAIL(context, SSK_UNSUPPORTED, "%s cannot take ready-made codes",
                    sketches->method->name);
    if (count == 0)
        return SSK_OK;
    TRY(ssk_reserve_rows(context, sketches, count));
    size_t first = sketches->count;
    memcpy((uint8_t *)sketches->sections[SECTION_CODES].data + first * sketches->code_bytes, codes,
           count * sketches->code_bytes);
    double *norms = (double *)sketches->sections[SECTION_SQUARED_NORMS].data + first;
    for (size_t i = 0; i < count; i++) {
        norms[i] = squared_norms ? squared_norms[i] : 1;
        if (!(norms[i] >= 0 && norms[i] < 1e150) ||
            !is_valid_code(sketches, code_at(sketches, first + i)))
            return FAIL(context, SSK_INVALID_DATA,
                        "row %zu: NaN, infinity, a negative norm or a set padding bit", i);
    }
    ssk_set_count(sketches, first + count);
    return SSK_OK;
}

ssk_status ssk_append_ids(ssk_context *context, ssk_sketches *sketches, const char *const *ids,
                          size_t count) {
    TRY(check_writable(context, sketches));
    if (count > sketches->count - id_count(sketches))
        return FAIL(context, SSK_INVALID_ARGUMENT, "there are more ids than rows");
    buffer *ends = &sketches->sections[SECTION_ID_ENDS],
           *text = &sketches->sections[SECTION_ID_TEXT];
    size_t ends_size = ends->size, text_size = text->size;
    for (size_t i = 0; i < count; i++)
        if (!ssk_append(text, ids[i], strlen(ids[i]) + 1) ||
            !ssk_append(ends, &text->size, sizeof(uint64_t))) {
            ends->size = ends_size, text->size = text_size;
            return out_of_memory(context);
        }
    return SSK_OK;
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
        {"bits", x->bits, y->bits},
        {"winners", x->winners, y->winners},
        {"shingle unit", x->shingle_unit, y->shingle_unit},
        {"shingle width", x->shingle_width, y->shingle_width},
    };
    for (size_t i = 0; i < COUNT_OF(fields); i++)
        if (fields[i].a != fields[i].b)
            return FAIL(context, SSK_INCOMPATIBLE,
                        "the sketches differ in %s: %" PRIu64 " and %" PRIu64, fields[i].name,
                        fields[i].a, fields[i].b);
    if (a->reference_digest != b->reference_digest)
        return FAIL(context, SSK_INCOMPATIBLE, "the sketches differ in their reference vector");
    return SSK_OK;
}

size_t ssk_count(const ssk_sketches *sketches) {
    return sketches->count;
}

const ssk_options *ssk_sketches_options(const ssk_sketches *sketches) {
    return &sketches->options;
}

ssk_code_type ssk_codes_type(const ssk_sketches *sketches) {
    switch (sketches->method->output) {
    case OUTPUT_FLOATS:
        return SSK_FLOATS;
    case OUTPUT_HASHES:
        return SSK_HASHES;
    case OUTPUT_SAMPLES:
        return SSK_SAMPLES;
    default:
        return SSK_BITS;
    }
}

size_t ssk_code_bytes(const ssk_sketches *sketches) {
    return sketches->code_bytes;
}

const void *ssk_codes(const ssk_sketches *sketches) {
    return sketches->sections[SECTION_CODES].data;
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
