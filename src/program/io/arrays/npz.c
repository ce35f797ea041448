#include "program/io/arrays/npz.h"

#include "base/text.h"

static ssk_status detect(reader *reader, bool *matches) {
    return starts_with_bytes(reader, "PK\x03\x04", 4, matches);
}

static span array_name(const zip_entry *entry) {
    span name = span_of(entry->name);
    return ends_with(name, ".npy") ? (span){name.text, name.length - 4} : (span){0};
}

static size_t entry_total(const npz_state *state) {
    return state->entries.size / sizeof(zip_entry);
}

const zip_entry *find_array(const npz_state *state, const char *name) {
    const zip_entry *entries = state->entries.data;
    for (size_t i = 0; i < entry_total(state); i++)
        if (array_name(&entries[i]).text && is_same(array_name(&entries[i]), span_of(name)))
            return &entries[i];
    return NULL;
}

static int descriptor_of(const npz_state *state) {
    return state->copy.file ? fileno(state->copy.file) : state->archive.descriptor;
}

ssk_status open_array(reader *reader, const zip_entry *entry, source *member, array_state *array) {
    const npz_state *state = reader->state;
    TRY(source_open_member(reader->context, state->archive.name, descriptor_of(state),
                           entry->member, member));
    return read_npy_header(reader, member, member != &reader->source, array);
}

static bool is_matrix(reader *reader, const zip_entry *entry) {
    source member;
    array_state array = {0};
    bool found = open_array(reader, entry, &member, &array) == SSK_OK && !array.is_list &&
                 (array.shape[0] > 1 || array.shape[1] > 1);
    source_close(&member);
    return found;
}

/* The only array, or else the only one with rows and columns. */
static ssk_status choose_array(reader *reader, const zip_entry **chosen) {
    const npz_state *state = reader->state;
    const zip_entry *entries = state->entries.data, *last = NULL;
    const char *wanted = reader->options.field;
    size_t arrays = 0, matrices = 0;
    char names[200] = "";
    for (size_t i = 0; i < entry_total(state); i++) {
        if (!array_name(&entries[i]).text)
            continue;
        last = &entries[i];
        APPEND_TEXT(names, "%s%.*s", arrays++ ? ", " : "", SHOWN(array_name(last)));
        if (!wanted && is_matrix(reader, last))
            *chosen = last, matrices++;
    }
    if (arrays == 0)
        return BAD_INPUT(reader, "this is a zip archive without NumPy arrays, such as .xlsx; "
                                 "unpack it, or save it as CSV");
    *chosen = wanted          ? find_array(state, wanted)
              : arrays == 1   ? last
              : matrices == 1 ? *chosen
                              : NULL;
    if (!*chosen)
        return BAD_INPUT(reader, "--field must name one of the arrays: %s", names);
    describe(reader, !wanted && arrays > 1, "array", "%.*s (--field names another)",
             SHOWN(array_name(*chosen)));
    return SSK_OK;
}

static ssk_status open_npz(reader *reader) {
    TRY(make_state(reader, sizeof(npz_state)));
    npz_state *state = reader->state;
    uint64_t size;
    if (!source_size(&reader->source, &size)) {
        TRY(spool_copy(&reader->source, SIZE_MAX, &state->copy));
        size = state->copy.size;
    }
    state->archive = reader->source;
    reader->source = (source){.context = reader->context, .name = state->archive.name};
    TRY(read_zip_directory(reader, descriptor_of(state), size, &state->entries));
    if (!reader->options.field && find_array(state, "format") && find_array(state, "shape") &&
        find_array(state, "data"))
        return open_sparse_npz(reader);
    const zip_entry *chosen = NULL;
    TRY(choose_array(reader, &chosen));
    TRY(open_array(reader, chosen, &reader->source, &state->array));
    return array_open(reader);
}

static ssk_status read_row(reader *reader, row_batch *batch) {
    return (reader->source.is_open ? array_read_row : read_sparse_npz_row)(reader, batch);
}

static void close_npz(void *opaque) {
    npz_state *state = opaque;
    array_close(&state->array);
    spool_close(&state->copy);
    source_close(&state->archive);
    source_close(&state->major.source);
    source_close(&state->minor.source);
    source_close(&state->values.source);
    close_triplets(&state->store);
    ssk_discard(&state->entries);
}

const input_format npz_format = {"npz", 0, detect, open_npz, read_row, close_npz, NULL};
