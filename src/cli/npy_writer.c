#include "cli/cli.h"

enum { HEADER_BYTES = 128, PREFIX_BYTES = 10 };

/* The header has a fixed length, so that the row count can be put in at the end. */
static void write_header(npy_writer *writer) {
    char header[HEADER_BYTES + 1] = "\x93NUMPY\x01\x00", text[HEADER_BYTES - PREFIX_BYTES];
    header[8] = HEADER_BYTES - PREFIX_BYTES;
    snprintf(text, sizeof text,
             "{'descr': '%s', 'fortran_order': False, 'shape': (%" PRIu64 ", %" PRIu64 "), }",
             writer->type, writer->rows, writer->columns);
    snprintf(header + PREFIX_BYTES, sizeof header - PREFIX_BYTES, "%-*s\n",
             HEADER_BYTES - PREFIX_BYTES - 1, text);
    if (fseek(writer->file.stream, 0, SEEK_SET) != 0)
        must_io(ssk_io_failure(&io.message, writer->file.path, "write"));
    must_io(ssk_atomic_write(&io.message, &writer->file, header, HEADER_BYTES));
}

void npy_open(npy_writer *writer, const char *path, const char *type, uint64_t columns) {
    *writer = (npy_writer){.type = type, .columns = columns};
    must_io(ssk_atomic_open(&io.message, path, &writer->file));
    write_header(writer);
}

void npy_append(npy_writer *writer, const void *data, size_t rows) {
    size_t element_bytes = (size_t)(writer->type[2] - '0');
    must_io(
        ssk_atomic_write(&io.message, &writer->file, data, rows * writer->columns * element_bytes));
    writer->rows += rows;
}

void npy_commit(npy_writer *writer) {
    write_header(writer);
    must_io(ssk_atomic_commit(&io.message, &writer->file));
}
