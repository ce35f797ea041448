#include "cli/corpus.h"

#include <errno.h>
#include <limits.h>
#include <omp.h>
#include <unistd.h>

#include "base/sort.h"

enum { HELD_BYTES = 8 << 20, REREAD_BYTES = 4 << 20 };

bool is_large_corpus(input *input) {
    if (input->reader->sketches || !reads_sets(input->reader))
        return false;
    extend_batch(input, HELD_BYTES);
    return !input->ended;
}

static size_t slot_count(void) {
    return 2 * ssk_threads(context);
}

static uint64_t *offsets_of(const corpus *corpus) {
    return corpus->offsets.data;
}

static size_t row_count(const corpus *corpus) {
    return corpus->offsets.size / sizeof(uint64_t) - 1;
}

static noreturn void die_of_change(const corpus *corpus) {
    die("%s changed while it was read", corpus->input->name);
}

static void check_slots(const corpus *corpus) {
    for (size_t i = 0; corpus->slots && i < slot_count(); i++) {
        if ((errno = corpus->slots[i].error))
            must_io(spool_failure(&io));
        if (corpus->slots[i].saw_change)
            die_of_change(corpus);
    }
}

/* A short transfer sets no errno, but the next one does. */
static bool transfer(const corpus *corpus, set_slot *slot, size_t row, bool writes) {
    const uint64_t *offsets = offsets_of(corpus) + row;
    char *data = slot->elements.data;
    for (size_t at = 8 * offsets[0], end = 8 * offsets[1]; at < end;) {
        ssize_t done = writes ? pwrite(fileno(corpus->sets.file), data, end - at, (off_t)at)
                              : pread(fileno(corpus->sets.file), data, end - at, (off_t)at);
        if (done <= 0) {
            slot->error = done ? errno : EIO;
            return false;
        }
        at += (size_t)done;
        data += done;
    }
    return true;
}

static uint64_t *make_room(set_slot *slot, size_t count) {
    slot->elements.size = 0;
    uint64_t *room = ssk_extend(&slot->elements, count, sizeof *room);
    slot->error = room ? slot->error : ENOMEM;
    return room;
}

/* On a second reading, `given` is a document's length and its text. */
static void store_set(const corpus *corpus, set_slot *slot, row_view given, size_t row) {
    const reader *reader = corpus->input->reader;
    size_t count = offsets_of(corpus)[row + 1] - offsets_of(corpus)[row];
    if (count == 0)
        return;
    if (corpus->reads_again &&
        ssk_text_set(slot->context, (const char *)(given.indices + 1), given.indices[0],
                     recorded_unit(reader), reader->options.shingle_width, &given.indices,
                     &given.count) != SSK_OK) {
        slot->error = ENOMEM;
        return;
    }
    uint64_t *elements = make_room(slot, 2 * count);
    slot->saw_change |= given.count != count;
    if (elements && given.count == count) {
        ssk_sort(memcpy(elements, given.indices, count * sizeof *elements), count,
                 elements + count);
        transfer(corpus, slot, row, true);
    }
}

static void store_sets(const corpus *corpus, const ssk_rows *rows, size_t first_row) {
#pragma omp parallel for schedule(dynamic, 8) num_threads((int)ssk_threads(context))
    for (size_t i = 0; i < rows->count; i++)
        store_set(corpus, &corpus->slots[2 * (size_t)omp_get_thread_num()], row_at(rows, i),
                  first_row + i);
    check_slots(corpus);
}

static void note_sets(void *user, const ssk_rows *rows) {
    corpus *corpus = user;
    size_t first_row = row_count(corpus);
    for (size_t i = 0; i < rows->count; i++)
        append(&corpus->offsets,
               &(uint64_t){offsets_of(corpus)[first_row + i] + row_at(rows, i).count},
               sizeof(uint64_t));
    if (!corpus->reads_again)
        store_sets(corpus, rows, first_row);
}

static void open_corpus(const input *input, corpus *opened) {
    *opened = (corpus){input, .reads_again =
                                  input->reader->form == AS_DOCUMENTS && !input->files->has_pipe};
    opened->slots = take(&opened->memory, slot_count(), sizeof *opened->slots);
    for (size_t i = 0; i < slot_count(); i += 2) {
        if (!(opened->slots[i].context = ssk_context_create()))
            die("out of memory");
        must(ssk_set_isa(opened->slots[i].context, ssk_isa(context)));
    }
    append(&opened->offsets, &(uint64_t){0}, sizeof(uint64_t));
    must_io(spool_open(&io, &opened->sets));
}

/* The sketches pass through a file, because an array that grows needs its size twice. */
ssk_sketches *sketch_corpus(input *input, ssk_options options, corpus *corpus) {
    fit_options(&options, input);
    check_meaning(input, &options, true);
    open_corpus(input, corpus);
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s/simsketch-%016" PRIx64 ".ssk", spool_folder(),
             mix64((uint64_t)getpid() << 40 ^ (uint64_t)(1e9 * seconds_now())));
    sketching made = begin_sketching(&options, NULL);
    write_sketches(input, &made, path, note_sets, corpus);
    end_sketching(&made);
    report_reading(input);
    batch_free(&input->batch);
    ssk_sketches *sketches;
    ssk_status status = ssk_open(context, path, &sketches);
    unlink(path);
    must(status);
    return sketches;
}

static void read_candidates(corpus *corpus, const ssk_index *index) {
    uint64_t *offsets = offsets_of(corpus), start = 0;
    size_t needed_rows = 0;
    for (size_t row = 0; row < row_count(corpus); row++) {
        uint64_t end = offsets[row + 1];
        offsets[row + 1] = offsets[row] + (ssk_index_needs_row(index, row) ? end - start : 0);
        needed_rows = offsets[row + 1] > offsets[row] ? row + 1 : needed_rows;
        start = end;
    }
    read_options options = corpus->input->options;
    options.keeps_text = true;
    options.keeps_extents = false;
    input again;
    open_files_again(corpus->input->files, &options, &again);
    again.notes.are_silent = true;
    again.notes.action = "read again";
    again.most_bytes = REREAD_BYTES;
    while (again.rows_read < needed_rows) {
        if (again.reader->form != AS_DOCUMENTS || !next_batch(&again, SIZE_MAX) ||
            again.rows_read > row_count(corpus))
            die_of_change(corpus);
        store_sets(corpus, &again.rows, again.first_row);
    }
    end_progress();
    close_input(&again);
}

static bool fetch_set(void *user, size_t index, uint64_t row, ssk_rows *fetched) {
    const corpus *corpus = user;
    set_slot *slot = &corpus->slots[index];
    slot->offsets[1] = offsets_of(corpus)[row + 1] - offsets_of(corpus)[row];
    *fetched = ssk_set_rows(slot->offsets, make_room(slot, slot->offsets[1]), 1);
    return fetched->indices && transfer(corpus, slot, row, false);
}

void attach_corpus(corpus *corpus, ssk_index *index) {
    if (corpus->reads_again)
        read_candidates(corpus, index);
    ssk_index_set_fetcher(index, fetch_set, corpus);
}

void must_verify(const corpus *corpus, ssk_status status) {
    check_slots(corpus);
    must(status);
}

void close_corpus(corpus *corpus) {
    for (size_t i = 0; corpus->slots && i < slot_count(); i++) {
        ssk_context_free(corpus->slots[i].context);
        ssk_discard(&corpus->slots[i].elements);
    }
    spool_close(&corpus->sets);
    ssk_discard(&corpus->offsets);
    ssk_release(&corpus->memory);
}
