/* Text to sets. The hashes are part of the sketch format. */
#include "base/hash.h"
#include "base/memory.h"
#include "base/sort.h"
#include "core/context.h"

/* Bytes of white space at `text`: ASCII's, the no-break space and the ideographic space. */
static inline size_t space_at(const uint8_t *text, const uint8_t *end) {
    if (*text > ' ' && *text < 0xc2)
        return 0;
    if (*text == ' ' || (*text >= '\t' && *text <= '\r'))
        return 1;
    if (end - text >= 2 && memcmp(text, "\xc2\xa0", 2) == 0)
        return 2;
    return end - text >= 3 && memcmp(text, "\xe3\x80\x80", 3) == 0 ? 3 : 0;
}

static const uint8_t *word_end(const uint8_t *text, const uint8_t *end) {
    /* Eight bytes at a time, while none is below '!' or above ASCII. */
    for (; end - text >= 8; text += 8) {
        uint64_t bytes = load_u64(text), ones = UINT64_MAX / 255;
        uint64_t special = ((bytes - ones * '!') | bytes) & ones * 0x80;
        if (special) {
            text += __builtin_ctzll(special) / 8;
            break;
        }
    }
    while (text < end && !space_at(text, end))
        text++;
    return text;
}

static size_t hash_units(const uint8_t *text, const uint8_t *end, ssk_shingle_unit unit,
                         uint64_t *hashes) {
    size_t count = 0;
    while (text < end) {
        size_t space = space_at(text, end);
        if (space) {
            text += space;
            continue;
        }
        const uint8_t *stop = word_end(text, end);
        if (unit == SSK_CHARACTERS && count > 0)
            hashes[count++] = XXH3_64bits(" ", 1);
        while (text < stop) {
            const uint8_t *next = unit == SSK_WORDS ? stop : text + 1;
            while (next < stop && (*next & 0xc0) == 0x80)
                next++;
            hashes[count++] = XXH3_64bits(text, (size_t)(next - text));
            text = next;
        }
    }
    return count;
}

static size_t join_units(uint64_t *hashes, size_t count, size_t width) {
    width = min_size(width, count);
    size_t shingles = count ? count - width + 1 : 0;
    for (size_t i = 0; i < shingles; i++)
        for (size_t next = 1; next < width; next++)
            hashes[i] = mix64(hashes[i]) + hashes[i + next];
    return shingles;
}

ssk_status ssk_shingle(ssk_context *context, const char *text, size_t length, ssk_shingle_unit unit,
                       size_t width, uint64_t *elements, size_t *count) {
    if ((unit != SSK_WORDS && unit != SSK_CHARACTERS) || width == 0)
        return FAIL(context, SSK_INVALID_ARGUMENT, "shingles need both a unit and a width");
    const uint8_t *bytes = (const uint8_t *)text;
    size_t units = length ? hash_units(bytes, bytes + length, unit, elements) : 0;
    size_t shingles = join_units(elements, units, width);
    pool pool = {0};
    uint64_t *spare = ssk_take_raw(&pool, shingles, sizeof *spare);
    if (!spare)
        return out_of_memory(context);
    *count = ssk_sort_distinct(elements, shingles, spare);
    ssk_release(&pool);
    return SSK_OK;
}
