/* The .ssk format, as docs/formats.md describes it: this header, then the sections in order. */
#pragma once

#include "base/hash.h"
#include "sketch/method.h"

#define SKETCH_FILE_MAGIC "\x89SSK\r\n\x1a\n"

enum { NEWEST_FILE_VERSION = 3, SECTION_ALIGNMENT = 64 };

typedef struct {
    char magic[8];
    uint64_t version;
    char method[32];
    uint64_t size, seed, dim, nonzeros, bits, winners, shingle_unit, shingle_width;
    uint64_t count, starved_rows;
    uint64_t section_bytes[SECTION_COUNT];
    uint64_t reserved[5];
    uint64_t body_checksum, header_checksum;
} sketch_file_header;

_Static_assert(sizeof(sketch_file_header) == 256, "the header is part of the format");

static inline uint64_t checksum_of_header(const sketch_file_header *header) {
    return XXH3_64bits(header, offsetof(sketch_file_header, header_checksum));
}

/* The oldest that can hold these sketches, so that older readers open all that they can. */
static inline uint64_t file_version_for(const ssk_sketches *sketches) {
    if (sketches->refinement_bytes || sketches->sections[SECTION_COLUMN_NAMES].size ||
        sketches->options.shingle_unit & SSK_COUNTED)
        return 3;
    bool has_new_unit = sketches->options.shingle_unit > SSK_CHARACTERS;
    return has_trait(sketches->method, SSK_TAKES_CENTRE) || has_new_unit ? 2 : 1;
}

/* A collection that was made from options alone may lack what the file needs. */
static inline ssk_status check_saveable(ssk_context *context, const ssk_sketches *sketches) {
    if (sketches->of_queries)
        return FAIL(context, SSK_INVALID_ARGUMENT, "precise queries cannot be saved");
    return has_reference(sketches->method) && !sketches->options.reference
               ? FAIL(context, SSK_INVALID_ARGUMENT,
                      "these sketches have no reference vector to save")
               : SSK_OK;
}

/* All but the sizes and counts, which the caller has set. */
void ssk_finish_header(sketch_file_header *header, const ssk_sketches *model,
                       uint64_t body_checksum);
/* Reads a whole file's bytes, aligned to 8, which must outlive the result. */
ssk_status ssk_parse_sketch_file(ssk_context *context, void *bytes, size_t size,
                                 ssk_sketches **sketches);
