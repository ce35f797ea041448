/* The peers suite. One program holds contests between our methods and other libraries. A group is
 * a part of that program on one ISA and thread count, and a cell is an entrant of its contests. */
#pragma once

#include "results/peers.h"
#include "suites/sweep.h"

#define ENTRANT_FILE "entrants.csv"

/* What the first pass learnt of a cell. docs/protocol.md has the keys. */
typedef struct entrant {
    label part, isa;
    double threads, number;
    long_label contest;
    label measure;
    long_label name;
    label version;
    double ours, rated;
    double score, score_error, acceptable, memory, stored_bytes, setup_s;
    char note[160];
} entrant;

/* ---- entrants.c ---- */

/* NULL if the group has none of that name in the contest. */
cell *entrant_named(const group *group, const char *contest, const char *name);
/* Finds or adds the cell of an item in an answer to NEXT. NULL if the answer is malformed. */
cell *enter(sweep *sweep, group *group, const json_t *contest, const json_t *item);
/* Takes up an answer to CHECK. Returns a key that is malformed, or NULL. */
const char *take_findings(const json_t *answer, entrant *entrant);
void record_entrants(const sweep *sweep);
void load_entrants(sweep *sweep);

/* ---- standings.c ---- */

/* Appends the group's rows of speedup-peers.csv. */
void add_standings(const sweep *sweep, const group *group, buffer *rows);

/* ---- contests.c ---- */

extern const suite_rules contest_rules;
/* Lists the groups that the flags ask for. */
void plan_contests(sweep *sweep, const arguments *arguments);
