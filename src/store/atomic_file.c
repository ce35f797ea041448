#include "store/atomic_file.h"

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <limits.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

ssk_status ssk_io_failure(ssk_context *context, const char *path, const char *action) {
    return FAIL(context, SSK_IO_ERROR, "%s: cannot %s: %s", path, action, strerror(errno));
}

/* A file with no name leaves nothing behind if the process is killed. Not every file system has
 * them, and giving one a name needs /proc. */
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
#ifdef O_TMPFILE
    if (access("/proc/self/fd", X_OK) == 0) {
        int unnamed = open(folder, O_TMPFILE | O_RDWR | O_CLOEXEC, 0666);
        if (unnamed >= 0)
            return unnamed;
    }
#endif
    int descriptor = open(file->temporary_path, O_CREAT | O_EXCL | O_RDWR | O_CLOEXEC, 0666);
    file->named = descriptor >= 0;
    return descriptor;
}

ssk_status ssk_atomic_open(ssk_context *context, const char *path, atomic_file *file) {
    *file = (atomic_file){0};
    struct stat old;
    bool exists = stat(path, &old) == 0;
    if (exists && !S_ISREG(old.st_mode))
        return FAIL(context, SSK_IO_ERROR, "%s: cannot write: it is not a regular file", path);
    /* A symbolic link keeps pointing at the new contents. */
    file->path = exists ? realpath(path, NULL) : strdup(path);
    int descriptor = file->path ? open_temporary(file) : -1;
    if (descriptor >= 0 && exists)
        fchmod(descriptor, old.st_mode & 0777);
    if (descriptor >= 0 && (file->stream = fdopen(descriptor, "w+")))
        return SSK_OK;
    ssk_status status = ssk_io_failure(context, path, "write");
    if (descriptor >= 0)
        close(descriptor);
    ssk_atomic_close(file);
    return status;
}

ssk_status ssk_atomic_write(ssk_context *context, atomic_file *file, const void *data,
                            size_t bytes) {
    return bytes == 0 || fwrite(data, 1, bytes, file->stream) == bytes
               ? SSK_OK
               : ssk_io_failure(context, file->path, "write");
}

static bool put_in_place(atomic_file *file) {
    int descriptor = fileno(file->stream);
    if (fflush(file->stream) != 0 || ferror(file->stream) || fsync(descriptor) != 0)
        return false;
    char source[64];
    snprintf(source, sizeof source, "/proc/self/fd/%d", descriptor);
    if (!file->named &&
        linkat(AT_FDCWD, source, AT_FDCWD, file->temporary_path, AT_SYMLINK_FOLLOW) != 0)
        return false;
    file->named = rename(file->temporary_path, file->path) != 0;
    return !file->named;
}

ssk_status ssk_atomic_commit(ssk_context *context, atomic_file *file) {
    ssk_status status = put_in_place(file) ? SSK_OK : ssk_io_failure(context, file->path, "write");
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
