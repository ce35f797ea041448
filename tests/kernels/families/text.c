#include "kernels/trial.h"

/* Each kind of white space, the bytes just beside them, and broken halves of the wide ones. */
static const char *const separators[] = {" ",        "\t",       "\n",           "\v",   "\f",
                                         "\r",       "\r\n",     "\b",           "\x0e", "\x1f",
                                         "!",        "\xc2\xa0", "\xe3\x80\x80", "\xc2", "\xa0",
                                         "\xc2\xa1", "\xe3\x80", "\xe3\x80\x81", "\x80", "\x89"};
enum { ASCII_SEPARATORS = 11 };

static void try_text(trial *trial, size_t separator_count) {
    size_t length = trial->size, longest = (size_t)2 << draw(trial) % 5;
    uint8_t *text = random_bytes(trial, length, 1);
    for (size_t i = 0; i < length;) {
        size_t letters = draw(trial) % 200 ? draw(trial) % longest : 300;
        for (; letters && i < length; letters--, i++)
            text[i] =
                (uint8_t)(separator_count > ASCII_SEPARATORS ? text[i] | 0x40 : 'a' + text[i] % 26);
        for (const char *byte = separators[draw(trial) % separator_count]; *byte && i < length;
             byte++)
            text[i++] = (uint8_t)*byte;
    }
    uint64_t *hashes = new_output(trial, 8 * divide_up(length, 2), 8);
    record(trial, (double)trial->kernels->text.hash_words(text, length, hashes));
}

static void try_ascii(trial *trial) {
    try_text(trial, ASCII_SEPARATORS);
}

static void try_utf8(trial *trial) {
    try_text(trial, COUNT_OF(separators));
}

/* The size is where a wide space starts, so it lies across the edge of a block in every way. */
static void try_wide_spaces(trial *trial) {
    for (size_t bytes = 2; bytes <= 3; bytes++) {
        size_t length = trial->size + bytes + draw(trial) % 3;
        uint8_t *text = memset(random_bytes(trial, length, 1), 'w', length);
        memcpy(text + trial->size, separators[ASCII_SEPARATORS + bytes - 2], bytes);
        record(trial,
               (double)trial->kernels->text.hash_words(text, length, new_output(trial, 16, 8)));
    }
}

static void try_join(trial *trial) {
    size_t width = draw_size(trial, 1, 9);
    const uint64_t *units = random_bytes(trial, 8 * (trial->size + width - 1), 8);
    trial->kernels->text.join(units, trial->size, width, new_output(trial, 8 * trial->size, 8));
}

static void try_slots(trial *trial) {
    size_t bits = draw_size(trial, 1, 32);
    const uint64_t *elements = random_bytes(trial, 8 * trial->size, 8);
    trial->kernels->text.find_slots(elements, trial->size, draw(trial), bits,
                                    new_output(trial, 4 * trial->size, 4));
}

const check text_checks[] = {
    {"ascii", try_ascii, .most = WORD_PIECE_BYTES},
    {"utf8", try_utf8, .most = WORD_PIECE_BYTES},
    {"wide_spaces", try_wide_spaces, .most = 200, .edges = {62, 126}},
    {"join", try_join, .most = 1100},
    {"slots", try_slots, .most = 300},
    {0},
};
