#include <fcntl.h>
#include <inttypes.h>
#include <limits.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

#include "base/atomic_file.h"
#include "base/file_stamp.h"
#include "store/sketch_file.h"

/* A path is kept, not a descriptor, because a program may open thousands of shards. */
struct mapped_file {
    file_stamp stamp;
    const sketch_file_header *header; /* as it is mapped */
    uint64_t checksum;                /* that it had */
    char path[];
};

static ssk_status damaged(ssk_context *context, const char *cause) {
    return FAIL(context, SSK_INVALID_DATA, "the sketch file is damaged: %s", cause);
}

static ssk_status check_header(ssk_context *context, const sketch_file_header *header,
                               size_t size) {
    if (size < sizeof header->magic || memcmp(header, SKETCH_FILE_MAGIC, sizeof header->magic) != 0)
        return FAIL(context, SSK_INVALID_DATA, "not a sketch file; rows must be sketched first");
    if (size < sizeof *header)
        return damaged(context, "it ends inside its header");
    if (header->version > NEWEST_FILE_VERSION)
        return FAIL(context, SSK_UNSUPPORTED,
                    "the file has format version %" PRIu64 ", newer than the version %d that "
                    "simsketch %s reads",
                    header->version, NEWEST_FILE_VERSION, ssk_version());
    if (header->header_checksum != checksum_of_header(header) || header->version == 0 ||
        header->method[sizeof header->method - 1])
        return damaged(context, "its header fails the checksum");
    if (!ssk_find_method(header->method))
        return FAIL(context, SSK_UNSUPPORTED, "method '%s' needs a newer simsketch than %s",
                    header->method, ssk_version());
    return SSK_OK;
}

static ssk_status locate_sections(ssk_context *context, sketch_file_header *header, size_t size,
                                  ssk_sketches *sketches) {
    size_t offset = sizeof *header;
    for (section s = 0; s < SECTION_COUNT; s++) {
        size_t bytes = header->section_bytes[s];
        if (bytes > size - offset || round_up(bytes, SECTION_ALIGNMENT) > size - offset)
            return damaged(context, "it is truncated");
        sketches->sections[s] = (buffer){(char *)header + offset, bytes, 0};
        offset += round_up(bytes, SECTION_ALIGNMENT);
    }
    if (offset != size)
        return damaged(context, "it has extra bytes at the end");
    if (XXH3_64bits(header + 1, size - sizeof *header) != header->body_checksum)
        return damaged(context, "its contents fail the checksum");
    return SSK_OK;
}

static bool ids_are_sound(const ssk_sketches *sketches) {
    const buffer *text = &sketches->sections[SECTION_ID_TEXT];
    const uint64_t *ends = sketches->sections[SECTION_ID_ENDS].data;
    size_t previous = 0;
    for (size_t i = 0; i < id_count(sketches); previous = ends[i++])
        if (ends[i] <= previous || ends[i] > text->size || ((char *)text->data)[ends[i] - 1])
            return false;
    size_t bytes = sketches->sections[SECTION_ID_ENDS].size;
    return previous == text->size && (bytes == 0 || bytes == sketches->count * sizeof *ends);
}

static bool sections_are_sound(const ssk_sketches *sketches) {
    const buffer *sections = sketches->sections;
    size_t references = has_reference(sketches->method), bytes;
    size_t reference_codes = has_trait(sketches->method, SSK_NEEDS_REFERENCE);
    for (section s = SECTION_CODES; s < ROW_SECTIONS_END; s = next_row_section(s))
        if (__builtin_mul_overflow(sketches->count, ssk_row_bytes(sketches, s), &bytes) ||
            sections[s].size != bytes)
            return false;
    ssk_text names = ssk_column_names(sketches);
    if (names.length && (!sketches->options.dim || ssk_count_names(names) != sketches->options.dim))
        return false;
    return sections[SECTION_REFERENCE].size == references * sketches->options.dim * sizeof(float) &&
           sections[SECTION_REFERENCE_CODE].size == reference_codes * sketches->code_bytes &&
           ids_are_sound(sketches);
}

ssk_status ssk_parse_sketch_file(ssk_context *context, void *bytes, size_t size,
                                 ssk_sketches **sketches) {
    sketch_file_header *header = bytes;
    *sketches = NULL;
    TRY(check_header(context, header, size));
    ssk_options options = {sizeof options,       header->method,       header->size,
                           header->seed,         header->dim,          header->nonzeros,
                           header->bits,         header->winners,      NULL,
                           header->shingle_unit, header->shingle_width};
    ssk_sketches *opened;
    if (ssk_new_sketches(context, &options, &opened) != SSK_OK)
        return damaged(context, "its options are impossible");
    opened->count = header->count;
    opened->starved_rows = header->starved_rows;
    ssk_status status = locate_sections(context, header, size, opened);
    if (!status && !sections_are_sound(opened))
        status = damaged(context, "its sections do not match its header");
    if (status) {
        ssk_sketches_free(opened);
        return status;
    }
    if (has_reference(opened->method))
        ssk_link_reference(opened);
    opened->borrowed = true;
    opened->count = 0;
    ssk_add_rows(opened, header->count);
    *sketches = opened;
    return SSK_OK;
}

/* NULL if the name leads nowhere, or memory is short. The file is then not watched. */
static struct mapped_file *watch_file(const char *name, file_stamp stamp,
                                      const sketch_file_header *header) {
    char path[PATH_MAX];
    struct mapped_file *file =
        realpath(name, path) ? malloc(sizeof *file + strlen(path) + 1) : NULL;
    if (file) {
        *file = (struct mapped_file){stamp, header, header->header_checksum};
        memcpy(file->path, path, strlen(path) + 1);
    }
    return file;
}

ssk_status ssk_check_file(ssk_context *context, const ssk_sketches *sketches) {
    const struct mapped_file *file = sketches->file;
    struct stat now;
    if (!file || stat(file->path, &now) != 0 || !is_same_file(file->stamp, stamp_of(&now)))
        return SSK_OK;
    if ((uint64_t)now.st_size == file->stamp.bytes &&
        file->header->header_checksum == file->checksum)
        return SSK_OK;
    return FAIL(context, SSK_IO_ERROR,
                "%s: the file was cut short or overwritten while it was open", file->path);
}

ssk_status ssk_open_descriptor(ssk_context *context, int descriptor, const char *name,
                               ssk_sketches **sketches) {
    struct stat file;
    *sketches = NULL;
    if (fstat(descriptor, &file) != 0)
        return ssk_io_failure(&context->message, name, "read");
    if (!S_ISREG(file.st_mode) || file.st_size == 0)
        return FAIL(context, SSK_INVALID_DATA, "%s: not a sketch file", name);
    size_t size = (size_t)file.st_size;
    void *mapping = mmap(NULL, size, PROT_READ, MAP_SHARED, descriptor, 0);
    if (mapping == MAP_FAILED)
        return ssk_io_failure(&context->message, name, "map");
    ssk_status status = ssk_parse_sketch_file(context, mapping, size, sketches);
    if (status) {
        ssk_prefix_message(&context->message, "%s", name);
        munmap(mapping, size);
        return status;
    }
    (*sketches)->mapping = mapping;
    (*sketches)->mapping_bytes = size;
    (*sketches)->file = watch_file(name, stamp_of(&file), mapping);
    return SSK_OK;
}

ssk_status ssk_open(ssk_context *context, const char *path, ssk_sketches **sketches) {
    *sketches = NULL;
    int descriptor = open(path, O_RDONLY | O_CLOEXEC);
    if (descriptor < 0)
        return ssk_io_failure(&context->message, path, "open");
    ssk_status status = ssk_open_descriptor(context, descriptor, path, sketches);
    close(descriptor);
    return status;
}
