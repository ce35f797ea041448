#include <stdlib.h>

#include "base/hash.h"
#include "base/sort.h"
#include "unit.h"

enum { LONGEST = 7000 };

static size_t naive_space(const char *text) {
    static const char *const spaces[] = {" ",  "\t", "\n",       "\v",
                                         "\f", "\r", "\xc2\xa0", "\xe3\x80\x80"};
    for (size_t i = 0; i < COUNT_OF(spaces); i++)
        if (strncmp(text, spaces[i], strlen(spaces[i])) == 0)
            return strlen(spaces[i]);
    return 0;
}

static size_t naive_units(const char *text, ssk_shingle_unit unit, uint64_t *hashes) {
    size_t count = 0;
    for (size_t length; *text; text += length) {
        if ((length = naive_space(text)))
            continue;
        while (text[length] && !naive_space(text + length))
            length++;
        if (unit == SSK_WORDS)
            hashes[count++] = XXH3_64bits(text, length);
        else if (count)
            hashes[count++] = XXH3_64bits(" ", 1);
        for (size_t start = 0, end = 1; unit == SSK_CHARACTERS && start < length; end++)
            if (end == length || (text[end] & 0xc0) != 0x80) {
                hashes[count++] = XXH3_64bits(text + start, end - start);
                start = end;
            }
    }
    return count;
}

static size_t naive_set(const char *text, ssk_shingle_unit unit, size_t width, uint64_t *set) {
    uint64_t *hashes = set + LONGEST;
    size_t units = naive_units(text, unit, hashes), count = 0;
    for (width = min_size(width, units); units && count + width <= units; count++) {
        set[count] = hashes[count];
        for (size_t i = 1; i < width; i++)
            set[count] = mix64(set[count]) + hashes[count + i];
    }
    return ssk_sort_distinct(set, count, hashes);
}

/* Some have few spaces, or none of ASCII's. */
static void make_text(uint64_t stream, char *text) {
    static const char *const pieces[] = {"a",    "b",        "\xc3\xa9",     "\xc2", "\xe3\x80",
                                         "\x80", "\xc2\xa0", "\xe3\x80\x80", " ",    "\n"};
    size_t length = stream_key(stream, 0) % (LONGEST - 4) >> stream_key(stream, 1) % 8;
    size_t letters = (size_t)1 << stream_key(stream, 2) % 13, kinds = 8 + stream_key(stream, 3) % 3;
    for (size_t at = 0, i = 4; text[at] = 0, at < length; i++) {
        uint64_t key = stream_key(stream, i);
        const char *piece = pieces[(key >> 32) % (key % letters ? 2 : kinds)];
        memcpy(text + at, piece, strlen(piece));
        at += strlen(piece);
    }
}

TEST(shingles_are_those_of_the_definition_on_every_isa) {
    char *text = allocate(LONGEST, 1);
    uint64_t *expected = allocate(2 * LONGEST, 8), *found = allocate(2 * LONGEST, 8);
    for (uint64_t trial = 0; trial < 600; trial++) {
        ssk_shingle_unit unit = trial % 2 ? SSK_WORDS : SSK_CHARACTERS;
        size_t width = 1 + trial % 7, count;
        make_text(mix64(trial), text);
        size_t wanted = naive_set(text, unit, width, expected), length = strlen(text);
        char *exact = memcpy(allocate(length, 1), text, length);
        for (size_t isa = 0; ssk_isa_name(isa); isa++) {
            const uint64_t *unordered;
            if (ssk_set_isa(context, ssk_isa_name(isa)) != SSK_OK)
                continue;
            must(ssk_shingle(context, exact, length, unit, width, found, &count));
            assert_int_equal(count, wanted);
            assert_memory_equal(found, expected, 8 * count);
            must(ssk_text_set(context, exact, length, unit, width, &unordered, &count));
            assert_int_equal(count, wanted);
            ssk_sort(memcpy(found, unordered, 8 * count), count, found + LONGEST);
            assert_memory_equal(found, expected, 8 * count);
        }
    }
}

TEST(words_whose_hashes_crowd_together_are_still_one_set) {
    enum { WORDS = 100 };
    char *text = allocate(2 * WORDS, 12);
    size_t length = 0, count;
    for (unsigned word = 0, kept = 0; kept < WORDS; word++) {
        int letters = snprintf(text + length, 12, "%u ", word);
        bool crowds = ssk_token(text + length, (size_t)letters - 1) * GOLDEN_RATIO_64 >> 54 == 0;
        length += crowds ? (size_t)letters : 0;
        kept += crowds;
    }
    memcpy(text + length, text, length);
    const uint64_t *elements;
    must(ssk_text_set(context, text, 2 * length, SSK_WORDS, 1, &elements, &count));
    assert_int_equal(count, WORDS);
}

TEST(many_texts_give_the_sets_of_each_on_any_threads) {
    enum { TEXTS = 300 };
    ssk_text texts[TEXTS];
    uint64_t tokens[TEXTS], *expected = allocate(2 * LONGEST, 8), *found = allocate(2 * LONGEST, 8);
    for (size_t row = 0; row < TEXTS; row++) {
        char *text = allocate(LONGEST, 1);
        make_text(mix64(row), text);
        texts[row] = (ssk_text){text, strlen(text)};
    }
    ssk_tokens(texts, TEXTS, tokens);
    for (size_t threads = 1; threads < 6; threads += 2) {
        ssk_rows sets;
        must(ssk_set_threads(context, threads));
        must(ssk_text_sets(context, texts, TEXTS, SSK_WORDS, 2, &sets));
        assert_int_equal(sets.count, TEXTS);
        for (size_t row = 0; row < TEXTS; row++) {
            size_t count = sets.offsets[row + 1] - sets.offsets[row];
            assert_int_equal(count, naive_set(texts[row].bytes, SSK_WORDS, 2, expected));
            ssk_sort(memcpy(found, sets.indices + sets.offsets[row], 8 * count), count,
                     found + LONGEST);
            assert_memory_equal(found, expected, 8 * count);
            assert_int_equal(tokens[row], XXH3_64bits(texts[row].bytes, texts[row].length));
        }
    }
}

TEST(dropping_repeats_keeps_one_of_each) {
    enum { SETS = 60, KINDS = 3000, FIRST = 5 };
    uint64_t offsets[SETS + 1] = {FIRST}, *elements = allocate((size_t)SETS * KINDS, 8);
    uint8_t(*wanted)[KINDS] = memset(allocate(SETS, KINDS), 0, (size_t)SETS * KINDS);
    for (size_t set = 0; set < SETS; set++) {
        offsets[set + 1] = offsets[set] + (stream_key(1, set) % KINDS >> set % 13);
        for (size_t i = offsets[set]; i < offsets[set + 1]; i++)
            wanted[set][elements[i] = stream_key(2, i) % (KINDS >> set % 7)] = 1;
    }
    must(ssk_drop_repeats(context, offsets, elements, SETS));
    assert_int_equal(offsets[0], FIRST);
    for (size_t set = 0; set < SETS; set++) {
        for (size_t i = offsets[set]; i < offsets[set + 1]; i++)
            assert_int_equal(wanted[set][elements[i]]--, 1);
        assert_null(memchr(wanted[set], 1, KINDS));
    }
    assert_int_equal(ssk_drop_repeats(context, (uint64_t[]){2, 1}, elements, 1), SSK_INVALID_DATA);
}

/* Few repeats are found by the filter, and many by the table alone. */
TEST(long_sets_lose_their_repeats_too) {
    static const size_t repeats[] = {0, 1, 300, 2000, 30000, 150000};
    for (size_t c = 0; c < COUNT_OF(repeats); c++) {
        size_t kinds = 20001 + c, count = kinds + repeats[c];
        uint64_t offsets[] = {0, count}, *elements = allocate(count, sizeof *elements);
        uint8_t *seen = allocate(kinds, 1);
        for (size_t i = 0; i < count; i++) {
            size_t place = stream_key(c, i) % (i + 1),
                   kind = i < kinds ? i : stream_key(9, i) % kinds;
            elements[i] = elements[place];
            elements[place] = mix64(kind) << 16 | kind;
        }
        must(ssk_drop_repeats(context, offsets, elements, 1));
        assert_int_equal(offsets[1], kinds);
        for (size_t i = 0; i < kinds; i++)
            assert_int_equal(seen[(uint16_t)elements[i]]++, 0);
    }
}

/* These differ only in the top bits of their halves, and each has a twin in every hash. */
TEST(values_that_collide_lose_their_repeats_too) {
    enum { KINDS = 128, COUNT = 3 * KINDS };
    uint64_t offsets[] = {0, COUNT}, elements[COUNT];
    uint8_t seen[KINDS] = {0};
    for (uint64_t i = 0; i < COUNT; i++)
        elements[i] = (i * 7 % KINDS / 2) << 58 | (i % 2) << 31;
    must(ssk_drop_repeats(context, offsets, elements, 1));
    assert_int_equal(offsets[1], KINDS);
    for (size_t i = 0; i < KINDS; i++)
        assert_int_equal(seen[2 * (elements[i] >> 58) + (elements[i] >> 31) % 2]++, 0);
}

TEST(what_is_not_utf8_cannot_be_normalized) {
    static const char *const texts[] = {"a\xff", "\xe0\x80\x80", "\xed\xa0\x80", "\xc3"};
    const char *normal;
    size_t length;
    for (size_t i = 0; i < COUNT_OF(texts); i++)
        assert_int_not_equal(ssk_normalize(context, texts[i], strlen(texts[i]), &normal, &length),
                             SSK_OK);
}

RUN_TESTS(CASE(shingles_are_those_of_the_definition_on_every_isa),
          CASE(words_whose_hashes_crowd_together_are_still_one_set),
          CASE(many_texts_give_the_sets_of_each_on_any_threads),
          CASE(dropping_repeats_keeps_one_of_each), CASE(long_sets_lose_their_repeats_too),
          CASE(values_that_collide_lose_their_repeats_too),
          CASE(what_is_not_utf8_cannot_be_normalized))
