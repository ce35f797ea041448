#include "program/io/streams/zip.h"

#include <unistd.h>

/* The lengths of the records, without their names and comments. */
enum { END_BYTES = 22, LOCATOR_BYTES = 20, END64_BYTES = 56, ENTRY_BYTES = 46, LOCAL_BYTES = 30 };
enum { STORED = 0, DEFLATED = 8, ENCRYPTED = 1, ZIP64_TAG = 1, LONGEST_FIELD = 65535 };

typedef struct {
    reader *reader;
    int descriptor;
    uint64_t size;
    uint8_t *spare; /* for a field of any length, and an end record */
} archive;

static ssk_status damaged(const archive *archive) {
    return BAD_INPUT(archive->reader, "the zip archive is truncated or damaged");
}

static ssk_status read_at(const archive *archive, uint64_t offset, size_t bytes, const char *magic,
                          uint8_t *to) {
    bool sound = offset <= archive->size &&
                 pread(archive->descriptor, to, bytes, (off_t)offset) == (ssize_t)bytes &&
                 memcmp(to, magic, strlen(magic)) == 0;
    return sound ? SSK_OK : damaged(archive);
}

static ssk_status find_directory(const archive *archive, uint64_t *start, uint64_t *count) {
    size_t bytes = min_size(archive->size, LOCATOR_BYTES + END_BYTES + LONGEST_FIELD);
    TRY(read_at(archive, archive->size - bytes, bytes, "", archive->spare));
    while (bytes >= END_BYTES && memcmp(archive->spare + bytes - END_BYTES, "PK\5\6", 4) != 0)
        bytes--;
    if (bytes < END_BYTES)
        return damaged(archive);
    const uint8_t *end = archive->spare + bytes - END_BYTES;
    *count = load_u16(end + 10);
    *start = load_u32(end + 16);
    if (bytes < END_BYTES + LOCATOR_BYTES || memcmp(end - LOCATOR_BYTES, "PK\6\7", 4) != 0)
        return SSK_OK;
    uint8_t wide[END64_BYTES];
    TRY(read_at(archive, load_u64(end - LOCATOR_BYTES + 8), sizeof wide, "PK\6\6", wide));
    *count = load_u64(wide + 32);
    *start = load_u64(wide + 48);
    return SSK_OK;
}

/* A number that does not fit 32 bits stands in an extra field, in this order. */
static void widen(const uint8_t *extra, size_t bytes, uint64_t numbers[3]) {
    size_t at = 0;
    while (at + 4 <= bytes && load_u16(extra + at) != ZIP64_TAG)
        at += 4 + load_u16(extra + at + 2);
    at += 4;
    for (size_t i = 0; i < 3 && at + 8 <= bytes; i++)
        if (numbers[i] == UINT32_MAX) {
            numbers[i] = load_u64(extra + at);
            at += 8;
        }
}

static ssk_status read_entry(const archive *archive, uint64_t *offset, zip_entry *entry) {
    uint8_t fixed[ENTRY_BYTES], local[LOCAL_BYTES];
    TRY(read_at(archive, *offset, sizeof fixed, "PK\1\2", fixed));
    size_t name_bytes = load_u16(fixed + 28), extra_bytes = load_u16(fixed + 30);
    *entry = (zip_entry){0};
    TRY(read_at(archive, *offset + sizeof fixed, min_size(name_bytes, sizeof entry->name - 1), "",
                (uint8_t *)entry->name));
    TRY(read_at(archive, *offset + sizeof fixed + name_bytes, extra_bytes, "", archive->spare));
    *offset += sizeof fixed + name_bytes + extra_bytes + load_u16(fixed + 32);
    size_t method = load_u16(fixed + 10);
    if ((method != STORED && method != DEFLATED) || load_u16(fixed + 8) & ENCRYPTED)
        return BAD_INPUT(archive->reader, "'%s' is encrypted, or not compressed as NumPy does",
                         entry->name);
    uint64_t numbers[3] = {load_u32(fixed + 24), load_u32(fixed + 20), load_u32(fixed + 42)};
    widen(archive->spare, extra_bytes, numbers);
    TRY(read_at(archive, numbers[2], sizeof local, "PK\3\4", local));
    uint64_t start = numbers[2] + sizeof local + load_u16(local + 26) + load_u16(local + 28);
    entry->member = (zip_member){start, numbers[1], load_u32(fixed + 16), method == DEFLATED};
    return start <= archive->size && numbers[1] <= archive->size - start ? SSK_OK
                                                                         : damaged(archive);
}

ssk_status read_zip_directory(reader *reader, int descriptor, uint64_t size, buffer *entries) {
    archive archive = {reader, descriptor, size,
                       ssk_take(&reader->memory, LOCATOR_BYTES + END_BYTES + LONGEST_FIELD, 1)};
    uint64_t offset = 0, count = 0;
    if (!archive.spare)
        return out_of_memory(reader->context);
    TRY(find_directory(&archive, &offset, &count));
    for (zip_entry entry; count > 0; count--) {
        TRY(read_entry(&archive, &offset, &entry));
        if (!ssk_append(entries, &entry, sizeof entry))
            return out_of_memory(reader->context);
    }
    return SSK_OK;
}
