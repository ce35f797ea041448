/* Normalising text, with the same result under every version of utf8proc.
 *
 * Unicode promises never to change how an assigned character is composed or folded. So utf8proc
 * sees only characters of version 14, and our own table says which of them separate words. */
#include "core/context.h"

#ifdef HAVE_UTF8PROC
#include <stdatomic.h>
#include <stdlib.h>
#include <utf8proc.h>

#include "base/utf8.h"
#include "text/unicode_ranges.h"

enum { OLDEST_UNICODE = 14, LONGEST_DECOMPOSITION = 18, COMBINING_CLASSES = 256 };
enum { VOWEL_BEFORE_FINALS = 0x11a7 };

/* What is known of one character. Above these flags is the character that it becomes on its own. */
enum {
    STUDIED = 1,
    INERT = 2,  /* it neither changes nor takes part in a change */
    JOINS = 4,  /* it may compose with what is before it, or move */
    SINGLE = 8, /* on its own it becomes one character */
    FLAG_BITS = 4,
};

/* The ranges are [first, end) in turn. */
static bool is_within(const uint32_t *ranges, size_t count, uint32_t character) {
    size_t low = 0;
    while (low < count) {
        size_t middle = (low + count) / 2;
        if (ranges[middle] <= character)
            low = middle + 1;
        else
            count = middle;
    }
    return low % 2;
}

static uint32_t spaced(uint32_t character) {
    return is_within(separators, COUNT_OF(separators), character) ? ' ' : character;
}

static int combining_class(int32_t character) {
    return utf8proc_get_property(character)->combining_class;
}

/* A stable sort, by counting. utf8proc's own takes quadratic time. */
static void order_marks(int32_t *marks, size_t count, int32_t *spare) {
    size_t next[COMBINING_CLASSES + 1] = {0};
    for (size_t i = 0; i < count; i++)
        next[combining_class(spare[i] = marks[i]) + 1]++;
    for (size_t i = 1; i < COMBINING_CLASSES; i++)
        next[i] += next[i - 1];
    for (size_t i = 0; i < count; i++)
        marks[next[combining_class(spare[i])]++] = spare[i];
}

/* Leaves the characters in `to`, with their marks in order, and then room for as many and one. */
static ssize_t decompose(const uint8_t *text, size_t length, utf8proc_option_t options,
                         buffer *to) {
    to->size = 0;
    for (size_t at = 0; at < length;) {
        uint32_t character = 0;
        at += take_utf8(text + at, length - at, &character);
        int32_t *parts = ssk_extend(to, LONGEST_DECOMPOSITION, sizeof *parts);
        ssize_t made = parts ? utf8proc_decompose_char((int32_t)character, parts,
                                                       LONGEST_DECOMPOSITION, options, NULL)
                             : -1;
        if (made < 0 || made > LONGEST_DECOMPOSITION)
            return -1;
        to->size -= (LONGEST_DECOMPOSITION - (size_t)made) * sizeof *parts;
    }
    size_t count = to->size / sizeof(int32_t);
    int32_t *spare = ssk_extend(to, count + 1, sizeof *spare), *all = to->data;
    for (size_t first = 0, end = 0; spare && first < count; first = ++end) {
        bool is_ordered = true;
        for (; end < count && combining_class(all[end]); end++)
            is_ordered &=
                end == first || combining_class(all[end - 1]) <= combining_class(all[end]);
        if (!is_ordered)
            order_marks(all + first, end - first, spare);
    }
    return spare ? (ssize_t)count : -1;
}

/* Leaves UTF-8 in `to`, and returns its length, or -1 if memory is short. utf8proc takes U+11A7 for
 * a final consonant and drops it. It composes with nothing, so each one starts a new piece. */
static ssize_t transform(const uint8_t *text, size_t length, utf8proc_option_t options,
                         buffer *to) {
    options |= UTF8PROC_COMPAT | UTF8PROC_COMPOSE | UTF8PROC_STABLE;
    ssize_t count = decompose(text, length, options, to);
    int32_t *characters = to->data;
    char *end = to->data;
    for (ssize_t first = 0, next = 1; first < count; first = next++) {
        while (next < count && characters[next] != VOWEL_BEFORE_FINALS)
            next++;
        ssize_t composed = utf8proc_normalize_utf32(characters + first, next - first, options);
        for (ssize_t i = first; i < first + composed; i++)
            end = put_utf8((uint32_t)characters[i], end);
    }
    return count < 0 ? -1 : end - (char *)to->data;
}

/* Folding comes after composing, so that it sees the marks in their order. Leaves the result in the
 * context's `code_points`, and returns as `transform` does. */
static ssize_t fold(ssk_context *context, const uint8_t *text, size_t length) {
    ssize_t composed = transform(text, length, 0, &context->text.units);
    return composed < 0 ? -1
                        : transform(context->text.units.data, (size_t)composed, UTF8PROC_CASEFOLD,
                                    &context->text.code_points);
}

/* Whatever can compose with an earlier character is a mark or a Hangul vowel or final. */
static bool joins(uint32_t character) {
    int32_t parts[LONGEST_DECOMPOSITION];
    utf8proc_decompose_char((int32_t)character, parts, COUNT_OF(parts),
                            UTF8PROC_COMPAT | UTF8PROC_DECOMPOSE, NULL);
    utf8proc_category_t category = utf8proc_category(parts[0]);
    return (category >= UTF8PROC_CATEGORY_MN && category <= UTF8PROC_CATEGORY_ME) ||
           (parts[0] >= 0x1160 && parts[0] < 0x1200);
}

static uint32_t study(ssk_context *context, uint32_t character) {
    if (!is_within(changeable, COUNT_OF(changeable), character))
        return spaced(character) << FLAG_BITS | STUDIED | INERT | SINGLE;
    char text[4];
    ssize_t length = fold(context, (uint8_t *)text, (size_t)(put_utf8(character, text) - text));
    uint32_t flags = STUDIED | (joins(character) ? JOINS : 0), result;
    if (length > 0 &&
        take_utf8(context->text.code_points.data, (size_t)length, &result) == (size_t)length)
        flags |= spaced(result) << FLAG_BITS | SINGLE;
    return flags;
}

/* Threads that study one character at once store the same. */
static inline uint32_t facts_of(ssk_context *context, uint32_t character) {
    static _Atomic uint32_t known[0x20000];
    if (character >= COUNT_OF(known))
        return study(context, character);
    uint32_t facts = atomic_load_explicit(&known[character], memory_order_relaxed);
    if (!facts)
        atomic_store_explicit(&known[character], facts = study(context, character),
                              memory_order_relaxed);
    return facts;
}

static inline uint8_t folded_ascii(uint8_t byte) {
    uint8_t lower = byte | 0x20;
    return (uint8_t)(lower - 'a') < 26 ? lower : (uint8_t)(byte - '0') < 10 ? byte : ' ';
}

/* The leading ASCII, less a last character that something might join. */
static size_t fold_ascii(const uint8_t *text, size_t length, uint8_t *restrict to) {
    enum { BLOCK = 32 };
    size_t done = 0;
    for (; done + BLOCK < length; done += BLOCK) {
        uint64_t any = text[done + BLOCK];
        for (size_t i = 0; i < BLOCK; i += 8)
            any |= load_u64(text + done + i);
        if (any & UINT64_MAX / 255 * 0x80)
            break;
        for (size_t i = 0; i < BLOCK; i++)
            to[done + i] = folded_ascii(text[done + i]);
    }
    for (; done < length && (text[done] | (done + 1 < length ? text[done + 1] : 0)) < 0x80; done++)
        to[done] = folded_ascii(text[done]);
    return done;
}

/* A character and all that joins it. `rest` is the text that follows them. */
static bool append_cluster(ssk_context *context, const uint8_t *text, size_t length, size_t rest) {
    ssize_t folded = fold(context, text, length);
    buffer *normal = &context->text.normal;
    char *to = folded < 0 ? NULL : ssk_extend(normal, (size_t)folded + 2 * rest + 4, 1);
    if (!to)
        return false;
    uint32_t character = 0;
    for (size_t at = 0; at < (size_t)folded;) {
        at += take_utf8((uint8_t *)context->text.code_points.data + at, (size_t)folded - at,
                        &character);
        to = put_utf8(spaced(character), to);
    }
    normal->size = (size_t)(to - (char *)normal->data);
    return true;
}

/* There is always room for the rest of the text, if each character grows to twice its bytes. */
static ssk_status normalize(ssk_context *context, const uint8_t *text, size_t length) {
    buffer *normal = &context->text.normal;
    for (size_t at = 0; at < length;) {
        uint8_t *to = (uint8_t *)normal->data + normal->size;
        size_t step = text[at] < 0x80 ? fold_ascii(text + at, length - at, to) : 0;
        normal->size += step;
        if ((at += step) == length)
            break;
        uint32_t character;
        size_t first = take_utf8(text + at, length - at, &character), end = at + first;
        if (!first)
            return FAIL(context, SSK_INVALID_DATA, "byte %zu of the text is not UTF-8", at);
        uint32_t facts = facts_of(context, character);
        while (!(facts & INERT) && end < length && text[end] >= 0xcc &&
               (step = take_utf8(text + end, length - end, &character)) &&
               facts_of(context, character) & JOINS)
            end += step;
        char *next = (char *)normal->data + normal->size;
        if (end == at + first && facts & SINGLE)
            normal->size += (size_t)(put_utf8(facts >> FLAG_BITS, next) - next);
        else if (!append_cluster(context, text + at, end - at, length - end))
            return out_of_memory(context);
        at = end;
    }
    return SSK_OK;
}

ssk_status ssk_normalize(ssk_context *context, const char *text, size_t length, const char **normal,
                         size_t *normal_length) {
    if (strtol(utf8proc_unicode_version(), NULL, 10) < OLDEST_UNICODE)
        return FAIL(context, SSK_UNSUPPORTED, "normalising needs utf8proc 2.7 or later, not %s",
                    utf8proc_version());
    context->text.normal.size = 0;
    if (!ssk_extend(&context->text.normal, length + 2, 2))
        return out_of_memory(context);
    context->text.normal.size = 0;
    TRY(normalize(context, (const uint8_t *)text, length));
    *normal = context->text.normal.data;
    *normal_length = context->text.normal.size;
    return SSK_OK;
}
#else
ssk_status ssk_normalize(ssk_context *context, const char *text, size_t length, const char **normal,
                         size_t *normal_length) {
    *normal = text;
    *normal_length = length;
    return FAIL(context, SSK_UNSUPPORTED, "normalising needs a build with utf8proc");
}
#endif
