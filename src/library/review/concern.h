/* What the reviews share. */
#pragma once

#include "sketch/method.h"

#define NO_CONCERN ((ssk_concern){SSK_FINE, SSK_NO_REMEDY, ""})

__attribute__((format(printf, 3, 4))) ssk_concern
ssk_concern_of(ssk_verdict verdict, ssk_remedy remedy, const char *format, ...);

ssk_concern ssk_review_members(const ssk_member *members, size_t count);

/* A review cannot fail, so it passes over an array that sketching will refuse. */
static inline bool can_review(const ssk_rows *rows) {
    ssk_context unheard; /* only its message is used, and only written */
    return rows->values || (array_of(rows) && ssk_check_layout(&unheard, rows, 0) == SSK_OK);
}
