/* The .fbin, .u8bin and .i8bin files of DiskANN and the billion-scale benchmarks: the rows and the
 * columns as 32-bit integers, and then the values. Only the name tells their type. */
#include <stdio.h>

#include "program/io/arrays/array.h"

static ssk_status detect(reader *reader, const input_format *format, bool *matches) {
    char extension[16];
    snprintf(extension, sizeof extension, ".%s", format->name);
    *matches = has_extension(reader->source.name, extension);
    return SSK_OK;
}

static ssk_status detect_fbin(reader *reader, bool *matches) {
    return detect(reader, &fbin_format, matches);
}

static ssk_status detect_u8bin(reader *reader, bool *matches) {
    return detect(reader, &u8bin_format, matches);
}

static ssk_status detect_i8bin(reader *reader, bool *matches) {
    return detect(reader, &i8bin_format, matches);
}

static ssk_status open_bin(reader *reader) {
    TRY(make_state(reader, sizeof(array_state)));
    uint32_t shape[2];
    TRY(read_header_bytes(reader, &reader->source, shape, sizeof shape));
    char kind = reader->format->name[0];
    *(array_state *)reader->state =
        (array_state){{kind, kind == 'f' ? 4 : 1, false}, 2, .shape = {shape[0], shape[1]}};
    return array_open(reader);
}

const input_format fbin_format = {"fbin",         0,           detect_fbin, open_bin,
                                  array_read_row, array_close, NULL};
const input_format u8bin_format = {"u8bin",        0,           detect_u8bin, open_bin,
                                   array_read_row, array_close, NULL};
const input_format i8bin_format = {"i8bin",        0,           detect_i8bin, open_bin,
                                   array_read_row, array_close, NULL};
