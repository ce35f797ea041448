#pragma once

/* Like strcmp, but runs of digits compare as numbers: unit9 comes before unit10. A run with a
 * leading zero counts as a fraction. That is the order of glibc's strverscmp, which macOS lacks. */
int compare_naturally(const char *a, const char *b);
