/* Counting a run of vectors' bits where no instruction does. The file that includes this supplies
 * the vector `bits`, `bit_source`, `add_bits`, `tally_bits`, `tally_weighted` and `sum_bytes`. */
#pragma once

typedef uint8_t byte_counts __attribute__((vector_size(sizeof(bits))));
typedef uint32_t lane_counts __attribute__((vector_size(sizeof(bits))));

static inline bits add_tallies(bits a, bits b) {
    return (bits)((byte_counts)a + (byte_counts)b);
}

/* Adds four vectors to the ones and twos, and returns the carry into the fours. */
ALWAYS_INLINE bits add_four(bit_source *source, const uint8_t *a, const uint8_t *b, size_t first,
                            bits *ones, bits *twos) {
    bits carry = add_bits(ones, source(a, b, first), source(a, b, first + 1));
    return add_bits(twos, carry, add_bits(ones, source(a, b, first + 2), source(a, b, first + 3)));
}

/* Harley-Seal: adders leave one vector in eight to be counted. At most 8 * TALLY_CAPACITY. */
ALWAYS_INLINE bits count_run(bit_source *source, const uint8_t *a, const uint8_t *b, size_t count) {
    bits tally = {0}, eights = tally;
    size_t i = 0;
    if (count >= 7) {
        /* Seven vectors fill the three counters without a carry. */
        bits ones = source(a, b, 0);
        bits twos = add_bits(&ones, source(a, b, 1), source(a, b, 2));
        bits fours = add_four(source, a, b, 3, &ones, &twos);
        for (i = 7; i + 8 <= count; i += 8) {
            bits first = add_four(source, a, b, i, &ones, &twos);
            bits second = add_four(source, a, b, i + 4, &ones, &twos);
            eights = add_tallies(eights, tally_bits(add_bits(&fours, first, second)));
        }
        tally = add_tallies(tally_weighted(twos, 1), tally_weighted(fours, 2));
        tally = add_tallies(tally, tally_bits(ones));
    }
    for (; i < count; i++)
        tally = add_tallies(tally, tally_bits(source(a, b, i)));
    return count < 15
               ? sum_bytes(tally, 1)
               : (bits)((lane_counts)sum_bytes(tally, 1) + (lane_counts)sum_bytes(eights, 8));
}
