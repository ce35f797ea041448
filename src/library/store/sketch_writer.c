/* Codes go straight to the file. The sections after them wait in temporary files beside it, so
 * memory stays flat however many rows pass. */
#include <stdlib.h>

#include "base/atomic_file.h"
#include "store/sketch_file.h"

struct ssk_writer {
    XXH3_state_t checksum;
    atomic_file file, waiting[SECTION_COUNT];
    ssk_sketches *blank; /* the options of the first batch */
    sketch_file_header header;
    bool broken; /* by a failed write or a commit: nothing more may be written */
};

static ssk_status write_body(ssk_context *context, ssk_writer *writer, const void *data,
                             size_t bytes) {
    XXH3_64bits_update(&writer->checksum, data, bytes);
    return ssk_atomic_write(&context->message, &writer->file, data, bytes);
}

static ssk_status end_section(ssk_context *context, ssk_writer *writer, section which) {
    static const char zeros[SECTION_ALIGNMENT];
    size_t bytes = writer->header.section_bytes[which];
    return write_body(context, writer, zeros, round_up(bytes, SECTION_ALIGNMENT) - bytes);
}

static ssk_status extend_section(ssk_context *context, ssk_writer *writer, section which,
                                 const void *data, size_t bytes) {
    if (bytes == 0)
        return SSK_OK;
    writer->header.section_bytes[which] += bytes;
    if (which <= SECTION_CODES)
        return write_body(context, writer, data, bytes);
    if (!writer->waiting[which].stream)
        TRY(ssk_atomic_open(&context->message, writer->file.path, &writer->waiting[which]));
    return ssk_atomic_write(&context->message, &writer->waiting[which], data, bytes);
}

ssk_status ssk_writer_create(ssk_context *context, const char *path, ssk_writer **writer) {
    if (!(*writer = aligned_alloc(_Alignof(ssk_writer), sizeof **writer)))
        return out_of_memory(context);
    memset(*writer, 0, sizeof **writer);
    XXH3_64bits_reset(&(*writer)->checksum);
    ssk_status status = ssk_atomic_open(&context->message, path, &(*writer)->file);
    if (status) {
        free(*writer);
        *writer = NULL;
    }
    return status;
}

static ssk_status begin_file(ssk_context *context, ssk_writer *writer, const ssk_sketches *model) {
    TRY(ssk_copy_blank(context, model, &writer->blank));
    TRY(ssk_atomic_write(&context->message, &writer->file, &writer->header, sizeof writer->header));
    for (section s = 0; s < SECTION_CODES; s++) {
        TRY(extend_section(context, writer, s, model->sections[s].data, model->sections[s].size));
        TRY(end_section(context, writer, s));
    }
    return SSK_OK;
}

static ssk_status check_batch(ssk_context *context, const ssk_writer *writer,
                              const ssk_sketches *sketches) {
    TRY(check_saveable(context, sketches));
    if (writer->blank)
        TRY(ssk_check_compatible(context, writer->blank, sketches));
    size_t rows = writer->header.count + sketches->count;
    size_t ids =
        writer->header.section_bytes[SECTION_ID_ENDS] / sizeof(uint64_t) + id_count(sketches);
    return ids == 0 || ids == rows
               ? SSK_OK
               : FAIL(context, SSK_INCOMPATIBLE, "some rows have ids and others have none");
}

static ssk_status check_open(ssk_context *context, const ssk_writer *writer) {
    return writer->broken ? FAIL(context, SSK_INVALID_ARGUMENT, "the writer has failed or finished")
                          : SSK_OK;
}

ssk_status ssk_writer_append(ssk_context *context, ssk_writer *writer,
                             const ssk_sketches *sketches) {
    TRY(check_open(context, writer));
    TRY(check_batch(context, writer, sketches));
    writer->broken = true;
    if (!writer->blank)
        TRY(begin_file(context, writer, sketches));
    const buffer *sections = sketches->sections;
    for (size_t i = 0; i < id_count(sketches); i++) {
        uint64_t end = ((const uint64_t *)sections[SECTION_ID_ENDS].data)[i] - sketches->first_id +
                       writer->header.section_bytes[SECTION_ID_TEXT];
        TRY(extend_section(context, writer, SECTION_ID_ENDS, &end, sizeof end));
    }
    for (section s = SECTION_CODES; s < ROW_SECTIONS_END; s = next_row_section(s))
        TRY(extend_section(context, writer, s, sections[s].data, sections[s].size));
    TRY(extend_section(context, writer, SECTION_ID_TEXT, id_text(sketches).data,
                       id_text(sketches).size));
    writer->blank->options.dim = max_size(writer->blank->options.dim, sketches->options.dim);
    writer->header.count += sketches->count;
    writer->header.starved_rows += sketches->starved_rows;
    writer->broken = false;
    return SSK_OK;
}

static ssk_status copy_waiting(ssk_context *context, ssk_writer *writer, FILE *waiting) {
    char block[16384];
    if (fseek(waiting, 0, SEEK_SET) != 0)
        return ssk_io_failure(&context->message, writer->file.path, "write");
    for (size_t bytes; (bytes = fread(block, 1, sizeof block, waiting)) > 0;)
        TRY(write_body(context, writer, block, bytes));
    return ferror(waiting) ? ssk_io_failure(&context->message, writer->file.path, "write") : SSK_OK;
}

void ssk_finish_header(sketch_file_header *header, const ssk_sketches *model,
                       uint64_t body_checksum) {
    const ssk_options *options = &model->options;
    memcpy(header->magic, SKETCH_FILE_MAGIC, sizeof header->magic);
    header->version = file_version_for(model);
    snprintf(header->method, sizeof header->method, "%s", options->method);
    header->size = options->size;
    header->seed = options->seed;
    header->dim = options->dim;
    header->nonzeros = options->nonzeros;
    header->bits = options->bits;
    header->winners = options->winners;
    header->shingle_unit = options->shingle_unit;
    header->shingle_width = options->shingle_width;
    header->body_checksum = body_checksum;
    header->header_checksum = checksum_of_header(header);
}

ssk_status ssk_writer_commit(ssk_context *context, ssk_writer *writer) {
    TRY(check_open(context, writer));
    if (!writer->blank)
        return FAIL(context, SSK_INVALID_ARGUMENT, "append a batch first, even an empty one");
    writer->broken = true;
    ssk_text names = ssk_column_names(writer->blank);
    TRY(extend_section(context, writer, SECTION_COLUMN_NAMES, names.bytes, names.length));
    for (section s = SECTION_CODES; s < SECTION_COUNT; s++) {
        if (writer->waiting[s].stream)
            TRY(copy_waiting(context, writer, writer->waiting[s].stream));
        TRY(end_section(context, writer, s));
    }
    ssk_finish_header(&writer->header, writer->blank, XXH3_64bits_digest(&writer->checksum));
    if (fseek(writer->file.stream, 0, SEEK_SET) != 0)
        return ssk_io_failure(&context->message, writer->file.path, "write");
    TRY(ssk_atomic_write(&context->message, &writer->file, &writer->header, sizeof writer->header));
    return ssk_atomic_commit(&context->message, &writer->file);
}

void ssk_writer_free(ssk_writer *writer) {
    if (!writer)
        return;
    for (section s = 0; s < SECTION_COUNT; s++)
        ssk_atomic_close(&writer->waiting[s]);
    ssk_atomic_close(&writer->file);
    ssk_sketches_free(writer->blank);
    free(writer);
}
