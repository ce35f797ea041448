/* A block of text is cut where records seem to end, and a copy of the reader reads each piece. A
 * piece counts only if the rows before it end just where it starts. It stops at anything amiss, and
 * leaves that to the reader itself, which knows the line's number. */
#include "program/io/parallel.h"

#include <omp.h>

enum { PIECES_PER_THREAD = 8, PIECE_BYTES = 32 << 10, MAX_PIECE_BYTES = 4 << 20 };
/* Formats learn from their first rows, and a small file is not worth the threads. */
enum { ROWS_READ_ALONE = 8, BYTES_READ_ALONE = 64 << 10 };

typedef struct {
    _Alignas(64) uint64_t start; /* places in the whole text */
    uint64_t end, lines, tallies[TALLY_COUNT];
    row_batch rows;
    size_t taken;
    entry_moves moves;
    bool guessed;
} piece;

typedef struct {
    _Alignas(64) io_context io;
    reader reader;
} worker;

struct reading_team {
    size_t threads, count, next;
    uint64_t block_end;
    piece *pieces;
    worker *workers;
};

static ssk_status start_team(reader *reader) {
    ssk_context *library = reader->context->library;
    struct reading_team *team = ssk_take(&reader->memory, 1, sizeof *team);
    size_t threads = ssk_threads(library);
    piece *pieces = ssk_take(&reader->memory, threads, PIECES_PER_THREAD * sizeof *pieces);
    worker *workers = ssk_take(&reader->memory, threads, sizeof *workers);
    if (reader->memory.failed)
        return out_of_memory(reader->context);
    *(reader->team = team) = (struct reading_team){threads, .pieces = pieces, .workers = workers};
    for (worker *worker = workers; worker < workers + threads; worker++) {
        if (!(worker->io.library = ssk_context_create()))
            return out_of_memory(reader->context);
        TRY(ssk_set_isa(worker->io.library, ssk_isa(library)));
    }
    return SSK_OK;
}

void end_parallel_reading(reader *reader) {
    struct reading_team *team = reader->team;
    for (size_t i = 0; team && i < team->threads; i++) {
        ssk_context_free(team->workers[i].io.library);
        discard_scratch(&team->workers[i].reader.scratch);
        ssk_discard(&team->workers[i].reader.text.recoded);
    }
    for (size_t i = 0; team && i < team->threads * PIECES_PER_THREAD; i++)
        batch_free(&team->pieces[i].rows);
}

/* The worker keeps its own buffers, and borrows the text. */
static void copy_reader(worker *worker, const reader *model) {
    reader *own = &worker->reader;
    reading_scratch scratch = own->scratch;
    buffer recoded = own->text.recoded, fields = scratch.record.fields;
    *own = *model;
    own->scratch = scratch;
    own->scratch.record = model->scratch.record;
    own->scratch.record.fields = fields;
    own->context = own->source.context = &worker->io;
    own->text.source = &own->source;
    own->text.recoded = recoded;
    own->text.borrowed = true;
}

static void read_piece(reader *own, piece *piece) {
    uint64_t wanted_end = piece->end;
    own->text.next = piece->start - own->text.dropped;
    own->text.lines_read = 0;
    own->ended = own->text.guessed = false;
    memset(own->tallies, 0, sizeof own->tallies);
    batch_clear(&piece->rows);
    piece->taken = 0;
    for (piece->end = piece->start; piece->end < wanted_end;) {
        row_batch before = piece->rows;
        if (read_one_row(own, &piece->rows) != SSK_OK || own->ended) {
            batch_undo(&piece->rows, &before);
            return;
        }
        piece->end = text_position(&own->text);
        piece->lines = own->text.lines_read;
        piece->guessed = own->text.guessed;
        memcpy(piece->tallies, own->tallies, sizeof own->tallies);
    }
}

static void cut_pieces(const reader *reader, span text, size_t piece_bytes) {
    struct reading_team *team = reader->team;
    uint64_t start = text_position(&reader->text);
    team->next = team->count = 0;
    team->block_end = start + text.length;
    size_t (*record_end)(span, size_t) = reader->format->record_end;
    if (record_end == end_of_quoted_line && reader->options.ignores_quotes)
        record_end = end_of_line;
    while (team->count < team->threads * PIECES_PER_THREAD && text.length) {
        size_t length = record_end(text, min_size(piece_bytes, text.length));
        if (length == text.length && !reader->text.exhausted)
            break;
        team->pieces[team->count].start = start;
        team->block_end = team->pieces[team->count++].end = start += length;
        text = after(text, length);
    }
}

/* One thread first reads, or decompresses, the next block into room that is kept for it. */
static ssk_status read_block(reader *reader) {
    struct reading_team *team = reader->team;
    size_t piece_bytes = text_position(&reader->text) / reader->rows_read;
    piece_bytes = min_size(max_size(piece_bytes, PIECE_BYTES), MAX_PIECE_BYTES);
    size_t block_bytes =
        min_size((team->threads * PIECES_PER_THREAD + 1) * piece_bytes, MAX_LINE_BYTES / 4);
    span text;
    TRY(text_make_room(&reader->text, 2 * block_bytes));
    TRY(text_look(&reader->text, block_bytes, &text));
    cut_pieces(reader, text, piece_bytes);
    for (size_t i = 0; i < team->threads; i++)
        copy_reader(&team->workers[i], reader);
    size_t wanted = team->block_end - text_position(&reader->text) + block_bytes;
    ssk_status status = SSK_OK;
#pragma omp parallel for schedule(dynamic) num_threads((int)team->threads)
    for (size_t task = 0; task <= team->count; task++) {
        if (task > 0)
            read_piece(&team->workers[omp_get_thread_num()].reader, &team->pieces[task - 1]);
        else if (!reader->text.converting)
            status = text_look(&reader->text, min_size(wanted, 2 * block_bytes), &text);
    }
    return status;
}

static void pass_piece(reader *reader, const piece *piece) {
    reader->text.next = piece->end - reader->text.dropped;
    reader->text.lines_read += piece->lines;
    reader->text.guessed |= piece->guessed;
    for (tally i = 0; i < TALLY_COUNT; i++)
        reader->tallies[i] += piece->tallies[i];
}

static bool is_worth_sharing(const reader *reader) {
    const text_input *text = &reader->text;
    return reader->format->record_end && reader->rows_read >= ROWS_READ_ALONE &&
           text_position(text) >= BYTES_READ_ALONE &&
           !(text->exhausted && text->decoded.size - text->next < BYTES_READ_ALONE) &&
           ssk_threads(reader->context->library) > 1;
}

/* Takes pieces for as long as each starts where the last has ended. */
static ssk_status take_pieces(reader *reader, size_t max_rows, size_t max_bytes, row_batch *batch) {
    struct reading_team *team = reader->team;
    piece *first = team->pieces + team->next, *end = first;
    for (; end < team->pieces + team->count && end->start == text_position(&reader->text) &&
           end->rows.count && batch->count < max_rows && batch_bytes(batch) < max_bytes;
         end++) {
        size_t count = min_size(end->rows.count - end->taken, max_rows - batch->count);
        if (!batch_make_room(batch, &end->rows, end->taken, count, &end->moves))
            return out_of_memory(reader->context);
        reader->rows_read += count;
        if ((end->taken += count) == end->rows.count)
            pass_piece(reader, end);
    }
#pragma omp parallel for schedule(dynamic) num_threads((int)team->threads) if (end - first > 1)
    for (const piece *piece = first; piece < end; piece++)
        batch_fill_room(batch, &piece->rows, &piece->moves);
    return SSK_OK;
}

ssk_status take_parallel_rows(reader *reader, size_t max_rows, size_t max_bytes, row_batch *batch) {
    uint64_t position = text_position(&reader->text);
    if ((!reader->team || position >= reader->team->block_end) && is_worth_sharing(reader)) {
        if (!reader->team)
            TRY(start_team(reader));
        TRY(read_block(reader));
    }
    struct reading_team *team = reader->team;
    while (team && team->next < team->count &&
           (team->pieces[team->next].start < position || !team->pieces[team->next].rows.count))
        team->next++;
    return team ? take_pieces(reader, max_rows, max_bytes, batch) : SSK_OK;
}
