/* Everything that is derived from a folder's timings. */
#pragma once

#include "results/folder.h"
#include "results/page.h"

/* ---- report.c ---- */

/* Writes the speedup tables and report.md. */
void build_tables(const result_folder *folder);
void print_summary(const result_folder *folder, const page *page);
/* The summary, with every cell. */
void print_report(const result_folder *folder, const page *page);
/* Lists the parts of those; NULL past the last. */
const char *part_name(size_t index);
/* False if there is no such part. */
bool print_part(const char *name, const result_folder *folder, const page *page);

/* ---- summary.c, gains.c, notes.c ---- */

void print_by_dimension(const result_folder *folder, const page *page);
void print_best_isas(const result_folder *folder, const page *page);
void print_times(const result_folder *folder, const page *page);
void print_core_times(const result_folder *folder, const page *page);
void print_builds(const result_folder *folder, const page *page);
void print_vectorisers(const result_folder *folder, const page *page);
void print_precisions(const result_folder *folder, const page *page);
void print_types(const result_folder *folder, const page *page);
void print_prepared(const result_folder *folder, const page *page);
void print_features(const result_folder *folder, const page *page);
/* What must be read before the tables, and what may follow them. */
void print_alarms(const result_folder *folder, const page *page);
void print_notes(const result_folder *folder, const page *page);

/* ---- peer_tables.c ---- */

void print_peers(const result_folder *folder, const page *page);
void print_headline(const result_folder *folder, const page *page);
void print_every_peer(const result_folder *folder, const page *page);
void print_unrated(const result_folder *folder, const page *page);
void print_indexes(const result_folder *folder, const page *page);
void print_one_bit_recalls(const result_folder *folder, const page *page);
void print_recalls(const result_folder *folder, const page *page);

/* ---- speedups.c ---- */

void write_speedups(const result_folder *folder);
/* Prints what the folders' files of this name would hold. Several folders add a column `machine`.
 * False if there is no such file. */
bool print_csv_file(const char *name, const result_folder *folders, size_t count, FILE *stream);

const timing *scalar_rival(const timings *all, const timing *row);
/* The compiler's code for the same instructions as the row's. */
const timing *autovec_rival(const timings *all, const timing *row);
/* How many times faster `cssrp` is than a method, counting set-up or not. */
interval cssrp_speedup(const timings *all, const timing *row, bool with_setup);
/* The same ratio in the paper, or NaN. */
double published_speedup(const timing *row);
