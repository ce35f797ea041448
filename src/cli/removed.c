#include "cli/removed.h"

#include <limits.h>

#include "program/csv.h"

static const char *name_in_folder(const char *path, struct stat *folder) {
    const char *slash = strrchr(path, '/'), *name = slash ? slash + 1 : path;
    char own[PATH_MAX];
    snprintf(own, sizeof own, "%.*s.", (int)(name - path), path);
    return stat(own, folder) == 0 ? name : NULL;
}

/* Neither file need exist yet. */
static bool name_one_file(const char *a, const char *b) {
    struct stat folder_a, folder_b;
    const char *name_a = name_in_folder(a, &folder_a), *name_b = name_in_folder(b, &folder_b);
    return name_a && name_b && strcmp(name_a, name_b) == 0 &&
           is_same_file(stamp_of(&folder_a), stamp_of(&folder_b));
}

void open_removed(const char *path, const char *output_path, atomic_file *file) {
    must_io(ssk_atomic_open(&io.message, path, file));
    if (name_one_file(file->path, output_path))
        die_of_usage("%s: --removed needs another file than the output", path);
    fputs("id,match,similarity,kept,corpus,row,match_row\n", file->stream);
}

typedef struct {
    const char *corpus; /* empty for a row of the input */
    const ssk_sketches *sketches;
    size_t row;
} place;

static place place_of(uint64_t number, const ssk_sketches *sketches,
                      const earlier_corpora *earlier) {
    place found = {"", sketches, number};
    for (size_t i = 0; found.row >= ssk_count(found.sketches); i++)
        found =
            (place){earlier->paths[i], earlier->sketches[i], found.row - ssk_count(found.sketches)};
    return found;
}

void list_removed(FILE *stream, const ssk_sketches *sketches, const earlier_corpora *earlier,
                  const ssk_member *members) {
    for (size_t row = 0; row < ssk_count(sketches); row++) {
        if (members[row].first == row)
            continue;
        place match = place_of(members[row].match, sketches, earlier);
        place kept = place_of(members[row].first, sketches, earlier);
        print_id(stream, sketches, row, 0);
        fputc(',', stream);
        print_id(stream, match.sketches, match.row, 0);
        fprintf(stream, ",%.9g,", members[row].similarity);
        print_id(stream, kept.sketches, kept.row, 0);
        fputc(',', stream);
        write_csv_text(stream, match.corpus);
        fprintf(stream, ",%zu,%zu\n", row, match.row);
    }
}
