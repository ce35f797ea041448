#include "program/natural_order.h"

#include "base/sort.h"
#include "program/io/text/span.h"

static size_t digits_at(const char *text) {
    return strspn(text, "0123456789");
}

int compare_naturally(const char *a, const char *b) {
    size_t at = 0, run = 0; /* the first difference, and where the digits before it start */
    for (; a[at] && a[at] == b[at]; at++)
        run = is_digit(a[at]) ? run : at + 1;
    int by_bytes = COMPARE((unsigned char)a[at], (unsigned char)b[at]);
    size_t left_a = digits_at(a + at), left_b = digits_at(b + at);
    if (!digits_at(a + run) || !digits_at(b + run))
        return by_bytes;
    if (a[run] != '0' && b[run] != '0')
        return left_a != left_b ? COMPARE(left_a, left_b) : by_bytes;
    /* After nothing but zeros, more digits make a smaller fraction. */
    bool only_zeros = at > run && strspn(a + run, "0") >= at - run;
    return only_zeros && !left_a != !left_b ? COMPARE(left_b, left_a) : by_bytes;
}
