/* The values of `shingle_unit`. */
#pragma once

#include "simsketch.h"

static inline uint64_t plain_unit(uint64_t unit) {
    return unit & ~(uint64_t)(SSK_NORMALIZED | SSK_COUNTED);
}

static inline bool is_text_unit(uint64_t unit) {
    return plain_unit(unit) == SSK_WORDS || plain_unit(unit) == SSK_CHARACTERS;
}

static inline bool is_given_form(uint64_t unit) {
    return unit == SSK_NO_SHINGLES || unit == (SSK_GIVEN_SETS | SSK_COUNTED) ||
           (unit >= SSK_GIVEN_SETS && unit <= SSK_GIVEN_HASHES);
}
