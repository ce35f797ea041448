/* MinHash signatures that another library made. */
#include <inttypes.h>

#include "review/concern.h"

/* Among fewer entries, small or sorted ones could be chance. */
enum { FEWEST_SMALL_ENTRIES = 64, FEWEST_SORTED_ENTRIES = 16 };

typedef struct {
    ssk_sketches *sketches;
    const uint8_t *entries;
    size_t entry_bytes;
    uint64_t *row;  /* the current one's entries */
    uint8_t *codes; /* of all the rows */
    ssk_sketcher *sketcher;
    ssk_sketches *hashed;
    size_t sorted_rows;
    uint32_t used_bits;
} conversion;

/* Sorted signed hashes, taken as unsigned, fall once. */
static bool is_sorted(const uint64_t *row, size_t size) {
    size_t falls = 0;
    for (size_t i = 1; i < size && falls < 2; i++)
        falls += row[i] <= row[i - 1];
    return size >= FEWEST_SORTED_ENTRIES && falls < 2;
}

/* A bottom-k sketch's entries do not line up by position, but they are a sample of its set. */
static ssk_status hash_again(ssk_context *context, conversion *conversion, uint8_t *code) {
    const ssk_options *options = &conversion->sketches->options;
    if (!conversion->sketcher) {
        TRY(ssk_sketcher_create(context, options, &conversion->sketcher));
        TRY(ssk_sketches_create(context, conversion->sketcher, &conversion->hashed));
    }
    uint64_t offsets[] = {0, options->size};
    ssk_rows set = ssk_set_rows(offsets, conversion->row, 1);
    ssk_sketches_clear(conversion->hashed);
    TRY(ssk_sketch_at(context, false, conversion->sketcher, &set, conversion->hashed));
    memcpy(code, code_at(conversion->hashed, 0), conversion->hashed->code_bytes);
    conversion->sorted_rows++;
    return SSK_OK;
}

/* Only equality matters in a signature, so a wider entry is hashed down. */
static ssk_status write_code(ssk_context *context, conversion *conversion, size_t row,
                             uint8_t *code) {
    size_t size = conversion->sketches->options.size, bits = conversion->sketches->options.bits;
    bool has_words = ssk_has_word_entries(&conversion->sketches->options);
    for (size_t i = 0; i < size; i++) {
        uint64_t given = conversion->row[i];
        uint32_t entry = (uint32_t)(given <= UINT32_MAX ? given : mix64(given));
        conversion->used_bits |= entry;
        if (has_words)
            memcpy(code + i * sizeof entry, &entry, sizeof entry);
        else if (given >> bits)
            return FAIL(context, SSK_INVALID_DATA,
                        "row %zu: %" PRIu64 " does not fit the %zu bits of an entry", row, given,
                        bits);
        for (size_t plane = 0; !has_words && plane < bits; plane++)
            if (entry >> plane & 1)
                set_bit(code + plane * divide_up(size, 8), i);
    }
    return SSK_OK;
}

static ssk_status convert_rows(ssk_context *context, conversion *conversion, size_t count) {
    const ssk_options *options = &conversion->sketches->options;
    const uint8_t *entry = conversion->entries;
    for (size_t row = 0; row < count; row++) {
        for (size_t i = 0; i < options->size; i++, entry += conversion->entry_bytes)
            conversion->row[i] = conversion->entry_bytes == 4 ? load_u32(entry) : load_u64(entry);
        uint8_t *code = conversion->codes + row * conversion->sketches->code_bytes;
        TRY(ssk_has_word_entries(options) && is_sorted(conversion->row, options->size)
                ? hash_again(context, conversion, code)
                : write_code(context, conversion, row, code));
    }
    return ssk_append_codes(context, conversion->sketches, conversion->codes, NULL, count);
}

/* Short entries agree by chance, which the estimate must allow for. */
static ssk_concern review_conversion(const conversion *conversion, size_t count) {
    const ssk_options *options = &conversion->sketches->options;
    if (conversion->sorted_rows)
        return ssk_concern_of(
            SSK_DOUBTFUL, SSK_NO_REMEDY,
            "the entries ascend, as in a bottom-k sketch, so they are compared as "
            "sets; that reads too low where two sets differ in size");
    if (ssk_has_word_entries(options) && conversion->used_bits < 256 &&
        count * options->size >= FEWEST_SMALL_ENTRIES)
        return ssk_concern_of(SSK_DOUBTFUL, SSK_GIVE_ENTRY_BITS, "the entries have only %zu bits",
                              bit_length(conversion->used_bits | 1));
    return NO_CONCERN;
}

ssk_status ssk_append_signatures(ssk_context *context, ssk_sketches *sketches, const void *entries,
                                 size_t entry_bytes, size_t count, ssk_concern *concern) {
    if (sketches->method->kind->type != SSK_HASHES || (entry_bytes != 4 && entry_bytes != 8))
        return FAIL(context, SSK_INVALID_ARGUMENT,
                    "signatures need a MinHash method, and entries of 4 or 8 bytes");
    pool pool = {0};
    conversion conversion = {sketches, entries, entry_bytes,
                             .row = ssk_take_raw(&pool, sketches->options.size, sizeof(uint64_t))};
    conversion.codes = ssk_take(&pool, count, sketches->code_bytes);
    ssk_status status =
        pool.failed ? out_of_memory(context) : convert_rows(context, &conversion, count);
    if (concern)
        *concern = review_conversion(&conversion, count);
    ssk_sketches_free(conversion.hashed);
    ssk_sketcher_free(conversion.sketcher);
    ssk_release(&pool);
    return status;
}
