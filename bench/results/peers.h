/* speedup-peers.csv: a row for each of our methods and each peer in a contest. */
#pragma once

#include <math.h>

#include "harness/labels.h"
#include "harness/statistics.h"
#include "program/program.h"

#define PEER_FILE "speedup-peers.csv"
/* This entrant is no library, but the speed at which the input can be read. */
#define READ_LIMIT "read bandwidth"

typedef struct {
    long_label workload, peer, ours;
    label version, isa;
    double threads;
    double peer_s, ours_s, peer_spread, ours_spread, peer_repetitions, processes;
    double speedup, speedup_low, speedup_high;
    label cores; /* quiet or mixed */
    double peer_bytes, ours_bytes, peer_stored_bytes, ours_stored_bytes;
    double peer_setup_s, calls_to_pay_off;
    label quality; /* the name of the measure */
    double peer_quality, ours_quality, peer_quality_se, ours_quality_se;
    double rated;   /* the docs advise our method for this workload */
    double target;  /* the first release marked those rows by this */
    double closest; /* it is rated, and no other peer of equal quality is faster */
    char note[160];
} peer_row;

// NOLINTBEGIN(bugprone-macro-parentheses): `name` is declared here
#define EACH_PEER_ROW(name, rows)       \
    for (peer_row *name = (rows)->data; \
         (size_t)((char *)name - (char *)(rows)->data) < (rows)->size; name++)
// NOLINTEND(bugprone-macro-parentheses)

static inline interval peer_speedup(const peer_row *row) {
    return (interval){row->speedup, row->speedup_low, row->speedup_high};
}

static inline bool is_read_limit(const peer_row *row) {
    return strcmp(row->peer, READ_LIMIT) == 0;
}

peer_row blank_peer_row(void);
/* Whether two rows differ at most in their threads, and in which library the peer is. */
bool same_contest(const peer_row *a, const peer_row *b);
/* The row of the fastest peer for this row's method and threads. NULL unless the row is rated, and
 * has a ratio. */
const peer_row *closest_to(const buffer *rows, const peer_row *row);
void mark_closest(buffer *rows);

/* Empty if the folder has no such file. */
buffer read_peer_rows(const char *folder);
void print_peer_rows(const buffer *rows, FILE *stream);
