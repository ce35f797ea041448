/* The tables that set us against other libraries. */
#include "program/io/text/number.h"
#include "results/crossing.h"
#include "results/peers.h"
#include "results/tables.h"

enum { RECALL_ROWS = 50000 }; /* that the contests of several bits search */

/* Of a peer's speed, from the fewest threads to more. */
#define LEAST_SCALING 1.25

static const char *const headlines[] = {"rademacher: 1 x 1e6 to 1000",
                                        "gaussian: 256 x 1e5 to 1000",
                                        "sign bits: 60000 x 784 to 1024",
                                        "hamming top-10: 1e6 x 1024 bits by 128",
                                        "rabitq top-10: 1e6 x 256 by 128",
                                        "minhash from strings: 5000 sets of 200",
                                        "near-duplicate pairs: 1e5 documents of 100 tokens",
                                        NULL};

/* These choose their instructions by the CPU alone. */
static bool cannot_be_held(const peer_row *row) {
    return starts_with(span_of(row->peer), "turbovec") ||
           starts_with(span_of(row->peer), "rabitqlib");
}

/* The first release held only our side to AVX2. */
static void add_sides(grid *grid, const buffer *rows, const peer_row *row) {
    bool is_held = false;
    EACH_PEER_ROW (other, rows)
        is_held |= strcmp(row->isa, "avx2") == 0 && strcmp(other->isa, "avx512") == 0;
    add_cell(grid, "%s", row->workload);
    add_cell(grid, "%s%s", row->ours,
             !is_held                                   ? ""
             : isnan(row->rated) || cannot_be_held(row) ? " (AVX2)"
                                                        : " (both on AVX2)");
    add_cell(grid, "%s%s", row->peer, is_held && cannot_be_held(row) ? " (AVX-512)" : "");
}

/* The closest peer's row in the same contest, on the fewest threads from `least` up. */
static const peer_row *closest_from(const buffer *rows, const peer_row *like, double least) {
    const peer_row *found = NULL;
    EACH_PEER_ROW (row, rows)
        if (row->closest == 1 && row->threads >= least &&
            (!found || row->threads < found->threads) && (!like || same_contest(row, like)))
            found = row;
    return found;
}

/* A peer that does not scale flatters us on more threads, so the reader is told. */
static short_text marks_of(const peer_row *row, const peer_row *fewest) {
    short_text marks;
    bool scales = row == fewest || fewest->peer_s >= LEAST_SCALING * row->peer_s;
    SET_TEXT(marks.text, "%s%s", strcmp(row->cores, "mixed") == 0 ? "†" : "", scales ? "" : "‡");
    return marks;
}

#define ADD_CLAUSE(text, format, ...) \
    APPEND_TEXT(text, "%s" format, *(text) ? "; " : "", __VA_ARGS__)

static void add_note(grid *grid, const buffer *rows, const peer_row *fewest) {
    char note[1024];
    short_text stored = figure_text((interval){fewest->peer_stored_bytes / 1e6, NAN, NAN}, " MB");
    SET_TEXT(note, "%s", fewest->note);
    if (fewest->calls_to_pay_off > 0)
        ADD_CLAUSE(note, "stores %s, which pays off after %.0f calls", stored.text,
                   fewest->calls_to_pay_off);
    else if (fewest->peer_setup_s > 0)
        ADD_CLAUSE(note, "stores %s, which never pays off", stored.text);
    EACH_PEER_ROW (row, rows)
        if (row->closest == 1 && same_contest(row, fewest) && strcmp(row->peer, fewest->peer) != 0)
            ADD_CLAUSE(note, "on %.0f threads, %s", row->threads, row->peer);
    add_cell(grid, "%s", note);
}

/* The peer and its costs are those of the fewest threads. */
void print_peers(const result_folder *folder, const page *page) {
    const buffer *rows = &folder->peers;
    grid grid = begin_grid("Workload|Ours|Peer");
    double teams[MAX_LIST];
    size_t count = 0;
    for (const peer_row *next = closest_from(rows, NULL, 1); next && count < MAX_LIST;
         next = closest_from(rows, NULL, nextafter(next->threads, INFINITY))) {
        teams[count++] = next->threads;
        add_column(&grid, true, "%.0f thread%s", next->threads, next->threads > 1 ? "s" : "");
    }
    add_column(&grid, false, "Note");
    EACH_PEER_ROW (fewest, rows) {
        if (fewest->closest != 1 || closest_from(rows, fewest, 1) != fewest)
            continue;
        add_sides(&grid, rows, fewest);
        for (size_t i = 0; i < count; i++) {
            const peer_row *row = closest_from(rows, fewest, teams[i]);
            if (row && row->threads == teams[i])
                add_cell(&grid, "%s",
                         settled_ratio_text(peer_speedup(row), marks_of(row, fewest).text).text);
            else
                add_cell(&grid, "%s", "");
        }
        add_note(&grid, rows, fewest);
    }
    print_grid(&grid, page, "How many times faster we are than the closest peer of equal quality");
}

/* On one thread and the best ISA, which a run lists first. */
void print_headline(const result_folder *folder, const page *page) {
    const peer_row *first = closest_from(&folder->peers, NULL, 1);
    grid grid = begin_grid("Workload|Ours|Peer|>Speedup");
    EACH_PEER_ROW (row, &folder->peers)
        if (row->closest == 1 && row->threads == 1 && !is_read_limit(row) &&
            strcmp(row->isa, first->isa) == 0 && is_one_of(span_of(row->workload), headlines)) {
            add_sides(&grid, &folder->peers, row);
            add_cell(&grid, "%s", settled_ratio_text(peer_speedup(row), "").text);
        }
    print_grid(&grid, page, "Against other libraries, on one thread");
}

void print_every_peer(const result_folder *folder, const page *page) {
    grid grid = begin_grid(
        "Workload|Ours|Peer|>Threads|>Our call|>Its call|>Speedup|>Our quality|>Its quality|Note");
    EACH_PEER_ROW (row, &folder->peers) {
        add_sides(&grid, &folder->peers, row);
        add_count(&grid, row->threads);
        add_seconds(&grid, (interval){row->ours_s, NAN, NAN});
        add_seconds(&grid, (interval){row->peer_s, NAN, NAN});
        add_ratio(&grid, peer_speedup(row), marks_of(row, row).text);
        add_cell(&grid, "%.3g %s", row->ours_quality, row->quality);
        if (isnan(row->peer_quality))
            add_cell(&grid, "%s", "");
        else
            add_cell(&grid, "%.3g", row->peer_quality);
        add_cell(&grid, "%s", row->note);
    }
    print_grid(&grid, page, "Every method against every peer");
}

void print_unrated(const result_folder *folder, const page *page) {
    grid grid = begin_grid("Workload|Peer|Why");
    EACH_PEER_ROW (row, &folder->peers) {
        const peer_row *first = folder->peers.data;
        while (strcmp(first->workload, row->workload) != 0 || strcmp(first->peer, row->peer) != 0)
            first++;
        if (first != row || !isnan(row->speedup))
            continue;
        add_cell(&grid, "%s", row->workload);
        add_cell(&grid, "%s", row->peer);
        add_cell(&grid, row->peer_quality >= 0 ? "%s (%s %.3g, against our %.3g)" : "%s", row->note,
                 row->quality, row->peer_quality, row->ours_quality);
    }
    print_grid(&grid, page, "Peers without a ratio");
}

/* Each entrant's recall from its codes alone, and when the error bound picks rows to rerank. */
void print_one_bit_recalls(const result_folder *folder, const page *page) {
    crossing table = begin_crossing("Rows");
    EACH_PEER_ROW (row, &folder->peers) {
        label data, how;
        if (sscanf(row->workload, "recall of %*[0-9] queries, %47[^:]: %47[^:]", data, how) != 2 ||
            starts_with(span_of(how), "shortlist"))
            continue;
        for (size_t side = 0; side < 2; side++) {
            char name[sizeof(long_label) + 16];
            double recall = side ? row->peer_quality : row->ours_quality;
            SET_TEXT(name, "%s%s", side ? row->peer : row->ours,
                     strcmp(how, "error bound") == 0 ? ", reranked" : "");
            if (recall >= 0)
                set_crossing(&table, (const char *[]){data}, name, "%.3f", recall);
        }
    }
    print_crossing(&table, page, "Recall of the top 10 at one bit");
}

void print_recalls(const result_folder *folder, const page *page) {
    crossing table = begin_crossing("Rows|>Bits");
    EACH_PEER_ROW (row, &folder->peers) {
        label data, bits;
        if (sscanf(row->workload, "rabitq with %9[0-9] bits, %*[0-9] queries: %47[^:]", bits,
                   data) != 2)
            continue;
        for (size_t side = 0; side < 2; side++) {
            double bytes =
                (side ? row->peer_stored_bytes : row->ours_stored_bytes) / (double)RECALL_ROWS;
            if (bytes > 0)
                set_crossing(&table, (const char *[]){data, bits}, side ? row->peer : row->ours,
                             "%.3f at %.0f B", side ? row->peer_quality : row->ours_quality, bytes);
        }
    }
    print_crossing(&table, page, "Recall of the top 10 with several bits, and the bytes of a row");
}

/* A run lists one thread and the best ISA first. The speedups are ours, over the index. */
void print_indexes(const result_folder *folder, const page *page) {
    const peer_row *first = folder->peers.data;
    crossing table = begin_crossing("Index");
    EACH_PEER_ROW (row, &folder->peers) {
        label count, how;
        uint64_t rows;
        if (sscanf(row->workload, "indexes of %9[0-9] rows, %*[0-9] queries: %47[^:]", count,
                   how) != 2 ||
            !parse_index(span_of(count), &rows) || !(row->peer_s > 0) ||
            row->threads != first->threads || strcmp(row->isa, first->isa) != 0)
            continue;
        const char *ours[] = {row->ours}, *peer[] = {row->peer};
        set_crossing(&table, ours, "Recall", "%.3f", row->ours_quality);
        set_crossing(&table, peer, "Recall", "%.3f", row->peer_quality);
        set_crossing(&table, ours, "Bytes a row", "%.0f", row->ours_stored_bytes / (double)rows);
        set_crossing(&table, peer, "Bytes a row", "%.0f", row->peer_stored_bytes / (double)rows);
        set_crossing(&table, peer, "Time to build", "%s",
                     seconds_text((interval){row->peer_setup_s, NAN, NAN}).text);
        set_crossing(&table, peer, how, "%s", settled_ratio_text(peer_speedup(row), "").text);
    }
    print_crossing(&table, page, "How many times faster our scan is than an index of equal recall");
}
