#include "program/files.h"

#include <dirent.h>
#include <stdlib.h>
#include <sys/stat.h>

#include "base/atomic_file.h"
#include "program/io/reader.h"
#include "program/io/streams/spool.h"
#include "program/natural_order.h"

static size_t listed(const file_list *list) {
    return list->files.size / sizeof(input_file);
}

static int is_visible(const struct dirent *entry) {
    return entry->d_name[0] != '.';
}

static int compare_names(const struct dirent **a, const struct dirent **b) {
    return compare_naturally((*a)->d_name, (*b)->d_name);
}

static char *joined(pool *memory, const char *folder, const char *name) {
    size_t bytes = strlen(folder) + strlen(name) + 2;
    char *path = take(memory, bytes, 1);
    snprintf(path, bytes, "%s%s%s", folder, ends_with(span_of(folder), "/") ? "" : "/", name);
    return path;
}

static void add_file(file_list *list, const char *path, const struct stat *file) {
    input_file added = {path, .bytes = (uint64_t)file->st_size, .stamp = stamp_of(file)};
    append(&list->files, &added, sizeof added);
}

/* A link to a folder could lead in a circle. */
static void walk(file_list *list, const char *folder, size_t *left_out) {
    struct dirent **entries;
    int count = scandir(folder, &entries, is_visible, compare_names);
    if (count < 0)
        must_io(ssk_io_failure(&io.message, folder, "list"));
    for (int i = 0; i < count; i++) {
        const char *path = joined(&list->memory, folder, entries[i]->d_name);
        struct stat file;
        if (lstat(path, &file) == 0 && S_ISDIR(file.st_mode))
            walk(list, path, left_out);
        else if (stat(path, &file) == 0 && S_ISREG(file.st_mode) && !has_extension(path, ".ssk"))
            add_file(list, path, &file);
        else
            ++*left_out;
        free(entries[i]);
    }
    free(entries);
}

static bool is_shard(const char *path) {
    static const char *const extensions[] = {
        ".jsonl", ".ndjson", ".json",  ".csv",    ".tsv",        ".npy",     ".npz",
        "vecs",   ".mtx",    ".svm",   ".libsvm", ".fps",        ".parquet", ".h5",
        ".hdf5",  ".fbin",   ".u8bin", ".i8bin",  ".safetensors"};
    for (size_t i = 0; i < COUNT_OF(extensions); i++)
        if (has_extension(path, extensions[i]))
            return true;
    return false;
}

/* Half the files, or nearly all the bytes: a data set comes with its notes. */
static bool holds_shards(const file_list *list, size_t first) {
    uint64_t files[2] = {0}, bytes[2] = {0};
    for (size_t i = first; i < listed(list); i++) {
        files[is_shard(file_at(list, i)->path)]++;
        bytes[is_shard(file_at(list, i)->path)] += file_at(list, i)->bytes;
    }
    return files[true] && (files[true] >= files[false] || bytes[true] >= 9 * bytes[false]);
}

/* Ids leave the folder's name out, unless there are other operands to tell it from. */
static void add_folder(file_list *list, const char *folder, const char *format, bool is_alone) {
    size_t first = listed(list), kept = first, left_out = 0;
    walk(list, folder, &left_out);
    bool told_whole = format && strcmp(format, "whole") == 0;
    bool shards = !told_whole && holds_shards(list, first),
         whole = told_whole || (!shards && !format);
    size_t prefix = is_alone ? strlen(folder) + !ends_with(span_of(folder), "/") : 0;
    for (size_t i = first; i < listed(list); i++) {
        input_file file = *file_at(list, i);
        file.id = whole ? file.path + prefix : NULL;
        if (!shards || is_shard(file.path))
            *file_at(list, kept++) = file;
    }
    left_out += listed(list) - kept;
    list->files.size = kept * sizeof(input_file);
    if (kept == first)
        die("%s: the folder has no file to read", folder);
    if (!format)
        tell("%s: %zu files, %s", folder, kept - first,
             whole ? "each one document (--format lines, jsonl or delimited reads each line)"
                   : "whose rows are read in turn (--format whole makes each file a document)");
    if (left_out)
        tell("%s: %zu other entries are left out", folder, left_out);
}

void list_files(char *const *paths, size_t count, const char *format, file_list *list) {
    *list = (file_list){0};
    for (size_t i = 0; i < count; i++) {
        struct stat file = {0};
        bool standard = strcmp(paths[i], "-") == 0;
        if (!standard && stat(paths[i], &file) != 0)
            must_io(ssk_io_failure(&io.message, paths[i], "open"));
        list->has_pipe |= !S_ISDIR(file.st_mode) && !S_ISREG(file.st_mode);
        if (S_ISDIR(file.st_mode))
            add_folder(list, paths[i], format, count == 1);
        else
            add_file(list, paths[i], &file);
    }
    list->count = listed(list);
    for (size_t i = 0; i < list->count; i++)
        list->bytes += file_at(list, i)->bytes;
    snprintf(list->name, sizeof list->name, count > 1 ? "%s and %zu more" : "%s",
             strcmp(paths[0], "-") == 0 ? "standard input" : paths[0], count - 1);
}

void make_rereadable(file_list *list) {
    for (input_file *file = file_at(list, 0); file < file_at(list, list->count); file++) {
        struct stat found;
        if (strcmp(file->path, "-") != 0 && stat(file->path, &found) == 0 && S_ISREG(found.st_mode))
            continue;
        source pipe;
        spool copy;
        must_io(source_open(&io, file->path, NULL, true, &pipe));
        must_io(spool_copy(&pipe, SIZE_MAX, &copy));
        source_close(&pipe);
        file->copy = copy.file;
        list->bytes += file->bytes = copy.size;
    }
    list->has_pipe = false;
}

void check_as_listed(const input_file *file, const source *opened) {
    struct stat now;
    if (!file->copy && opened->is_open &&
        (fstat(opened->descriptor, &now) != 0 || !is_unchanged(file->stamp, stamp_of(&now))))
        die("%s changed while it was read", file->path);
}

void free_files(file_list *list) {
    for (size_t i = 0; i < list->count; i++)
        if (file_at(list, i)->copy)
            fclose(file_at(list, i)->copy);
    ssk_discard(&list->files);
    ssk_release(&list->memory);
    list->count = 0;
}
