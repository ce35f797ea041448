/* Whether groups hold rows that a user would not call duplicates. */
#include <stdio.h>

#include "review/concern.h"

/* A few rows may well be all alike. */
enum { FEWEST_IN_A_GIANT_GROUP = 10 };

/* Boyer and Moore's vote finds the only group that can have most of the rows. Returns its size. */
static size_t size_of_leading_group(const ssk_member *members, size_t count) {
    uint64_t leader = 0;
    size_t size = 0;
    for (size_t row = 0, lead = 0; row < count; row++) {
        leader = lead ? leader : members[row].first;
        lead = members[row].first == leader ? lead + 1 : lead - 1;
    }
    for (size_t row = 0; row < count; row++)
        size += members[row].first == leader;
    return size;
}

ssk_concern ssk_review_members(const ssk_member *members, size_t count) {
    size_t chained = 0, size = size_of_leading_group(members, count);
    for (size_t row = 0; row < count; row++)
        chained += members[row].match != members[row].first;
    char giant[80] = "";
    if (size >= FEWEST_IN_A_GIANT_GROUP && 2 * size > count)
        snprintf(giant, sizeof giant, "one group takes %zu of the %zu rows, ", size, count);
    if (chained)
        return ssk_concern_of(SSK_DOUBTFUL, SSK_GROUP_GREEDILY,
                              "%s%s%zu %s not match the first of %s group, and only a chain of "
                              "other rows holds %s in it",
                              giant, *giant ? "and " : "", chained,
                              chained > 1 ? "rows do" : "row does", chained > 1 ? "their" : "its",
                              chained > 1 ? "them" : "it");
    if (*giant)
        return ssk_concern_of(SSK_DOUBTFUL, SSK_NO_REMEDY,
                              "%sas when they share a long preamble or template; unless they are "
                              "all duplicates, leave the shared part out or raise the threshold",
                              giant);
    return NO_CONCERN;
}
