#include "program/notes.h"

#include <inttypes.h>

#include "program/program.h"

/* Every id is looked for among the first ones. That finds a column that is no id, and shards that
 * each count from 0, in a fixed amount of memory. */
enum { REMEMBERED_IDS = 1 << 16, ID_SLOTS = 2 * REMEMBERED_IDS };

static uint64_t hash_of(const char *text) {
    return ssk_token(text, strlen(text));
}

static bool is_news(reading_notes *notes, const reading_fact *fact) {
    uint64_t hash = mix64(hash_of(fact->property)) + hash_of(fact->value);
    for (size_t i = 0; i < min_size(notes->told_count, COUNT_OF(notes->told)); i++)
        if (notes->told[i] == hash)
            return false;
    notes->told[notes->told_count++ % COUNT_OF(notes->told)] = hash;
    return true;
}

void tell_facts(reading_notes *notes, const char *name, reader *reader) {
    for (reading_fact *fact = reader->facts; fact < reader->facts + reader->fact_count; fact++) {
        if (fact->notable && !notes->are_silent && is_news(notes, fact))
            tell("%s: %s: %s", name, fact->property, fact->value);
        fact->notable = false;
    }
}

void watch_id(reading_notes *notes, const char *id) {
    if (!notes->id_hashes.size) {
        if (!ssk_extend(&notes->id_hashes, ID_SLOTS, sizeof(uint64_t)))
            die("out of memory");
        memset(notes->id_hashes.data, 0, notes->id_hashes.size);
    }
    uint64_t *slots = notes->id_hashes.data, hash = hash_of(id) | 1, slot = hash / 2 % ID_SLOTS;
    while (slots[slot] && slots[slot] != hash)
        slot = (slot + 1) % ID_SLOTS;
    if (slots[slot] && notes->repeated_ids++ == 0)
        snprintf(notes->repeated_id, sizeof notes->repeated_id, "%.40s", id);
    if (notes->watched_ids++ < REMEMBERED_IDS)
        slots[slot] = hash;
}

void describe_ids(const reading_notes *notes, reader *reader) {
    if (notes->repeated_ids)
        describe(reader, true, "repeated ids",
                 "%s%" PRIu64 ", such as '%s', so results cannot tell those rows apart; name other "
                 "ids, or none, with --id-column or --id-field",
                 notes->watched_ids > REMEMBERED_IDS ? "at least " : "", notes->repeated_ids,
                 notes->repeated_id);
}

void show_reading(reading_notes *notes, uint64_t rows, uint64_t bytes, uint64_t total) {
    double now = seconds_now(), rate = (double)bytes / (now - notes->started);
    if (now - notes->last_shown < 0.2)
        return;
    notes->last_shown = now;
    char remaining[64] = "";
    if (bytes && total >= bytes) {
        uint64_t seconds = (uint64_t)((double)(total - bytes) / rate + 0.5);
        snprintf(remaining, sizeof remaining, ", %" PRIu64 "%%, %" PRIu64 ":%02" PRIu64 " left",
                 100 * bytes / total, seconds / 60, seconds % 60);
    }
    show_progress("%" PRIu64 " rows %s, %.0f MB/s%s", rows, notes->action ? notes->action : "read",
                  rate / 1e6, remaining);
}
