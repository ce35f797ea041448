/* Adders for ISAs whose logic takes two inputs. A pair is kept as its first bit and whether the two
 * differ. Two full adders then take 8 operations rather than 10 (Demenkov, Kojevnikov, Kulikov and
 * Yaroslavtsev, 2010). */
#pragma once

typedef struct {
    bits first, differ;
} pair;

static inline pair pair_of(bits a, bits b) {
    return (pair){a, a ^ b};
}

/* `early` and `late` are the two carries, each XORed with the sum between the two adders. */
static inline pair add_pairs(bits *sum, pair a, pair b) {
    bits between = *sum ^ a.differ, early = a.differ | (a.first ^ *sum);
    bits late = ~b.differ & (b.first ^ between);
    *sum = between ^ b.differ;
    return (pair){early ^ between, early ^ late};
}

static inline bits add_pair(bits *sum, pair a) {
    bits carry = a.first ^ (a.differ & (a.first ^ *sum));
    *sum ^= a.differ;
    return carry;
}
