#include "results/peers.h"

#include "results/folder.h"
#include "results/sheet.h"

#define NUMBER(name) NUMBER_COLUMN(peer_row, name)
#define TEXT(name) TEXT_COLUMN(peer_row, name)

/* The first seven are required. New ones go at the end. */
static const column columns[] = {
    TEXT(workload),
    TEXT(peer),
    TEXT(version),
    WHOLE_COLUMN(peer_row, threads),
    NUMBER(peer_s),
    NUMBER(ours_s),
    NUMBER(speedup),
    NUMBER(peer_bytes),
    NUMBER(ours_bytes),
    TEXT(quality),
    NUMBER(peer_quality),
    NUMBER(ours_quality),
    TEXT(ours),
    TEXT(isa),
    NUMBER(target),
    NUMBER(peer_spread),
    NUMBER(ours_spread),
    NUMBER(peer_repetitions),
    TEXT(note),
    NUMBER(speedup_low),
    NUMBER(speedup_high),
    TEXT(cores),
    NUMBER(rated),
    NUMBER(peer_quality_se),
    NUMBER(ours_quality_se),
    NUMBER(processes),
    NUMBER(peer_stored_bytes),
    NUMBER(peer_setup_s),
    NUMBER(calls_to_pay_off),
    NUMBER(ours_stored_bytes),
    NUMBER(closest),
};
static const sheet_layout layout = {columns, COUNT_OF(columns), .required = 7};

peer_row blank_peer_row(void) {
    peer_row row;
    clear_row(&layout, &row);
    return row;
}

bool same_contest(const peer_row *a, const peer_row *b) {
    return strcmp(a->workload, b->workload) == 0 && strcmp(a->ours, b->ours) == 0 &&
           strcmp(a->isa, b->isa) == 0 && is_read_limit(a) == is_read_limit(b);
}

static bool is_rated(const peer_row *row) {
    return (row->rated == 1 || row->target > 0) && row->speedup > 0;
}

const peer_row *closest_to(const buffer *rows, const peer_row *row) {
    const peer_row *closest = NULL;
    EACH_PEER_ROW (other, rows)
        if (is_rated(row) && is_rated(other) && other->threads == row->threads &&
            (!closest || other->speedup < closest->speedup) && same_contest(other, row))
            closest = other;
    return closest;
}

void mark_closest(buffer *rows) {
    EACH_PEER_ROW (row, rows)
        row->closest = closest_to(rows, row) == row;
}

buffer read_peer_rows(const char *folder) {
    result_path path = path_in(folder, PEER_FILE);
    buffer rows = {0};
    sheet file;
    if (!has_file(folder, PEER_FILE))
        return rows;
    open_sheet(&file, path.text, &layout);
    for (peer_row row; next_row(&file, &row); append(&rows, &row, sizeof row))
        if (!*row.workload || !*row.peer || !(row.threads >= 1))
            DIE_AT(&file, "%s", "a row needs a workload, a peer and its threads");
    close_sheet(&file);
    mark_closest(&rows);
    return rows;
}

void print_peer_rows(const buffer *rows, FILE *stream) {
    print_header(stream, &layout);
    EACH_PEER_ROW (row, rows)
        print_row(stream, &layout, row);
}
