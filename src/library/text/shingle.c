/* Text to sets. The hashes are part of the sketch format. */
#include <pthread.h>

#include "base/hash.h"
#include "base/sort.h"
#include "core/context.h"
#include "text/units.h"

__attribute__((noinline)) uint64_t ssk_token(const char *text, size_t length) {
    return XXH3_64bits(text, length);
}

__attribute__((flatten)) void ssk_tokens(const ssk_text *texts, size_t count, uint64_t *elements) {
    for (size_t i = 0; i < count; i++) {
        ssk_text text = texts[i];
        /* Knowing this, the compiler inlines the hash, and leaves out its long cases. */
        elements[i] = text.length <= 16 ? XXH3_64bits(text.bytes, text.length)
                                        : ssk_token(text.bytes, text.length);
    }
}

static const uint8_t *word_end(const uint8_t *text, const uint8_t *end) {
    while (text < end && !space_at(text, end))
        text++;
    return text;
}

/* Every kind of white space has the hash of a space. */
static struct { uint64_t hashes[128], is_visible[128]; } ascii;

static void hash_ascii(void) {
    for (uint8_t byte = 0; byte < 128; byte++) {
        ascii.is_visible[byte] = !is_ascii_space(byte);
        ascii.hashes[byte] = ssk_token(is_ascii_space(byte) ? " " : (char *)&byte, 1);
    }
}

/* The byte after them counts too, because a stray continuation byte joins the character before. */
static bool are_eight_ascii(const uint8_t *text, const uint8_t *end) {
    return end - text > 8 && !((load_u64(text) | text[8]) & UINT64_C(0x8080808080808080));
}

/* Each character's hash is written, but a space is kept only after a visible character. */
__attribute__((flatten)) static bool hash_characters(const uint8_t *text, const uint8_t *end,
                                                     buffer *units) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, hash_ascii);
    uint64_t *hashes = ssk_extend(units, (size_t)(end - text), sizeof *hashes), count = 0;
    if (!hashes)
        return false;
    uint64_t follows_visible = 0;
    while (text < end) {
        if (are_eight_ascii(text, end)) {
#pragma GCC unroll 8
            for (size_t i = 0; i < 8; i++) {
                uint8_t byte = *text++;
                uint64_t is_visible = ascii.is_visible[byte];
                hashes[count] = ascii.hashes[byte];
                count += is_visible | follows_visible;
                follows_visible = is_visible;
            }
            continue;
        }
        size_t length = space_at(text, end);
        if (length) {
            hashes[count] = ascii.hashes[' '];
            count += follows_visible;
            follows_visible = 0;
        } else {
            for (length = 1; text + length < end && (text[length] & 0xc0) == 0x80;)
                length++;
            hashes[count++] =
                length <= 3 ? XXH3_64bits(text, length) : ssk_token((const char *)text, length);
            follows_visible = 1;
        }
        text += length;
    }
    units->size = (count - (count && !follows_visible)) * sizeof *hashes;
    return true;
}

/* The most that the kernel can take without cutting a word; 0 if the first word is too long. */
static size_t piece_length(const uint8_t *text, const uint8_t *end) {
    size_t length = min_size((size_t)(end - text), WORD_PIECE_BYTES);
    while (length && text + length < end && !space_at(text + length, end))
        length--;
    return length;
}

static bool hash_words(const kernel_table *kernels, const uint8_t *text, const uint8_t *end,
                       buffer *units) {
    for (size_t length; text < end; text += length) {
        if ((length = space_at(text, end)))
            continue;
        length = piece_length(text, end);
        size_t room = length / 2 + 1, count = 1;
        uint64_t *hashes = ssk_extend(units, room, sizeof *hashes);
        if (!hashes)
            return false;
        if (length) {
            count = kernels->text.hash_words(text, length, hashes);
        } else {
            length = (size_t)(word_end(text, end) - text);
            *hashes = XXH3_64bits(text, length);
        }
        units->size -= (room - count) * sizeof *hashes;
    }
    return true;
}

/* Leaves them, with their repeats, in the context. Its `units` are then free for other use. */
static ssk_status find_shingles(ssk_context *context, const char *text, size_t length,
                                uint64_t unit, size_t width, size_t *count) {
    if (!is_text_unit(unit) || width == 0)
        return FAIL(context, SSK_INVALID_ARGUMENT, "shingles need both a unit and a width");
    if (unit & SSK_NORMALIZED)
        TRY(ssk_normalize(context, text, length, &text, &length));
    const uint8_t *bytes = (const uint8_t *)(length ? text : "");
    buffer *units = &context->text.units;
    units->size = context->text.shingles.size = 0;
    if (plain_unit(unit) == SSK_WORDS ? !hash_words(context->kernels, bytes, bytes + length, units)
                                      : !hash_characters(bytes, bytes + length, units))
        return out_of_memory(context);
    size_t found = units->size / sizeof(uint64_t);
    width = min_size(width, found);
    *count = found ? found - width + 1 : 0;
    if (!ssk_extend(&context->text.shingles, *count, sizeof(uint64_t)))
        return out_of_memory(context);
    context->kernels->text.join(units->data, *count, width, context->text.shingles.data);
    return SSK_OK;
}

ssk_status ssk_shingle(ssk_context *context, const char *text, size_t length, ssk_shingle_unit unit,
                       size_t width, uint64_t *elements, size_t *count) {
    if (unit != SSK_WORDS && unit != SSK_CHARACTERS)
        return FAIL(context, SSK_INVALID_ARGUMENT, "shingles need both a unit and a width");
    TRY(find_shingles(context, text, length, unit, width, count));
    *count = ssk_sort_distinct(context->text.shingles.data, *count, context->text.units.data);
    if (*count)
        memcpy(elements, context->text.shingles.data, *count * sizeof *elements);
    return SSK_OK;
}

ssk_status ssk_text_set(ssk_context *context, const char *text, size_t length, uint64_t unit,
                        size_t width, const uint64_t **elements, size_t *count) {
    TRY(find_shingles(context, text, length, unit, width, count));
    uint64_t offsets[] = {0, *count};
    if (!(unit & SSK_COUNTED))
        TRY(ssk_drop_repeats(context, offsets, context->text.shingles.data, 1));
    *elements = context->text.shingles.data;
    *count = offsets[1];
    return SSK_OK;
}
