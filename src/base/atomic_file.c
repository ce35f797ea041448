#include "base/atomic_file.h"

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

#include "base/platform.h"
#include "base/random.h"

static int open_temporary(atomic_file *file) {
    char copy[PATH_MAX];
    snprintf(copy, sizeof copy, "%s", file->path);
    const char *folder = dirname(copy);
    struct timespec now;
    clock_gettime(CLOCK_REALTIME, &now);
    uint64_t unique = mix64((uint64_t)getpid() << 32 ^ (uint64_t)now.tv_nsec) ^ (uintptr_t)file;
    if (asprintf(&file->temporary_path, "%s/.simsketch-%016llx", folder,
                 (unsigned long long)unique) < 0) {
        file->temporary_path = NULL;
        return -1;
    }
    int descriptor = ssk_open_unnamed(folder);
    if (descriptor >= 0)
        return descriptor;
    descriptor = open(file->temporary_path, O_CREAT | O_EXCL | O_RDWR | O_CLOEXEC, 0666);
    file->named = descriptor >= 0;
    return descriptor;
}

ssk_status ssk_atomic_open(message *message, const char *path, atomic_file *file) {
    *file = (atomic_file){0};
    struct stat old;
    bool exists = stat(path, &old) == 0;
    if (exists && !S_ISREG(old.st_mode)) {
        ssk_set_message(message, "%s: cannot write: it is not a regular file", path);
        return SSK_IO_ERROR;
    }
    /* A symbolic link keeps pointing at the new contents. */
    file->path = exists ? realpath(path, NULL) : strdup(path);
    int descriptor = file->path ? open_temporary(file) : -1;
    if (descriptor >= 0 && exists)
        fchmod(descriptor, old.st_mode & 0777);
    if (descriptor >= 0 && (file->stream = fdopen(descriptor, "w+")))
        return SSK_OK;
    ssk_status status = ssk_io_failure(message, path, "write");
    if (descriptor >= 0)
        close(descriptor);
    ssk_atomic_close(file);
    return status;
}

ssk_status ssk_atomic_write(message *message, atomic_file *file, const void *data, size_t bytes) {
    if (bytes && fwrite(data, 1, bytes, file->stream) != bytes)
        return ssk_io_failure(message, file->path, "write");
    return SSK_OK;
}

static bool put_in_place(atomic_file *file) {
    int descriptor = fileno(file->stream);
    if (fflush(file->stream) != 0 || ferror(file->stream) || fsync(descriptor) != 0)
        return false;
    if (!file->named && !ssk_name_file(descriptor, file->temporary_path))
        return false;
    file->named = rename(file->temporary_path, file->path) != 0;
    return !file->named;
}

ssk_status ssk_atomic_commit(message *message, atomic_file *file) {
    ssk_status status = put_in_place(file) ? SSK_OK : ssk_io_failure(message, file->path, "write");
    ssk_atomic_close(file);
    return status;
}

void ssk_atomic_close(atomic_file *file) {
    if (file->stream)
        fclose(file->stream);
    if (file->named)
        unlink(file->temporary_path);
    free(file->path);
    free(file->temporary_path);
    *file = (atomic_file){0};
}
