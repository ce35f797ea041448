/* Telling whether a file is still what it was. */
#pragma once

#include <stdbool.h>
#include <stdint.h>
#include <sys/stat.h>

#include "base/platform.h"

typedef struct {
    uint64_t device, inode, bytes;
    struct timespec written;
} file_stamp;

static inline file_stamp stamp_of(const struct stat *file) {
    return (file_stamp){(uint64_t)file->st_dev, (uint64_t)file->st_ino, (uint64_t)file->st_size,
                        ssk_time_written(file)};
}

static inline bool is_same_file(file_stamp a, file_stamp b) {
    return a.device == b.device && a.inode == b.inode;
}

static inline bool is_unchanged(file_stamp a, file_stamp b) {
    return is_same_file(a, b) && a.bytes == b.bytes && a.written.tv_sec == b.written.tv_sec &&
           a.written.tv_nsec == b.written.tv_nsec;
}
