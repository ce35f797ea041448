/* What GCC's OpenMP runtime, built for glibc, calls and musl lacks. */
#include <errno.h>
#include <stddef.h>
#include <unistd.h>

int pthread_attr_setaffinity_np(void *attributes, size_t bytes, const void *cpus);
long glibc_sysconf(int name) __asm__("__sysconf");

int pthread_attr_setaffinity_np(void *attributes, size_t bytes, const void *cpus) {
    (void)attributes, (void)bytes, (void)cpus;
    return ENOSYS;
}

/* It asks for the least stack size, by a number that musl shares. */
long glibc_sysconf(int name) {
    return sysconf(name);
}
