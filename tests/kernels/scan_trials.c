#include "trial.h"

/* An opposite code fills every counter, which finds an overflow. In a nearly equal entry only one
 * bit differs, which finds a comparison that is too narrow. */
uint8_t *codes_around(trial *trial, const uint8_t *query, size_t count, size_t bytes,
                      size_t entry_bytes) {
    enum { OPPOSITE, PARTLY_EQUAL, NEARLY_EQUAL, UNRELATED, KINDS };
    uint8_t *codes = random_bytes(trial, count * bytes, 1);
    for (uint8_t *code = codes; code < codes + count * bytes; code += bytes) {
        uint64_t kind = draw(trial) % KINDS;
        for (size_t i = 0; kind == OPPOSITE && i < bytes; i++)
            code[i] = (uint8_t)~query[i];
        for (size_t i = 0; kind != OPPOSITE && kind != UNRELATED && i < bytes; i += entry_bytes) {
            size_t bit = code[i] / 2 % (8 * entry_bytes), is_equal = code[i] % 2;
            if (is_equal || kind == NEARLY_EQUAL)
                memcpy(code + i, query + i, entry_bytes);
            if (!is_equal && kind == NEARLY_EQUAL)
                code[i + bit / 8] ^= (uint8_t)(1 << bit % 8);
        }
    }
    return codes;
}

/* The first count takes every path; the second has few codes, so any can be the least. */
void try_scanning(trial *trial, scan_kernel *scan, size_t bytes, size_t entry_bytes) {
    /* Now and then, there are enough for a scan in streams. */
    size_t more = bytes <= 2100 && draw(trial) % (bytes & (bytes - 1) ? 16 : 1) == 0
                      ? 64 * divide_up(512, bytes)
                      : 0;
    const size_t counts[] = {more + draw_size(trial, 33, 56), draw_size(trial, 0, 18)};
    const uint8_t *query = random_bytes(trial, bytes, 1);
    for (size_t i = 0; i < COUNT_OF(counts); i++) {
        const uint8_t *codes = codes_around(trial, query, counts[i], bytes, entry_bytes);
        record(trial, scan(query, codes, counts[i], bytes, new_output(trial, 4 * counts[i], 4)));
    }
}
