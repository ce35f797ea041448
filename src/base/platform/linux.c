#include "base/platform.h"

#include <errno.h>
#include <fcntl.h>
#include <malloc.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/auxv.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "base/clock.h"
#include "base/platform/cgroup.h"

#ifdef __x86_64__
#include <cpuid.h>
#endif

#define MEMBERSHIP "/proc/self/cgroup"
#define CGROUPS "/sys/fs/cgroup"
#define CPUS "/sys/devices/system/cpu"

/* What follows `prefix` on the first line that starts with it. */
static bool read_setting(const char *path, const char *prefix, char *value, int size) {
    FILE *file = fopen(path, "re");
    bool found = false;
    while (file && !found && fgets(value, size, file))
        found = strncmp(value, prefix, strlen(prefix)) == 0;
    if (file)
        fclose(file);
    if (found) {
        value[strcspn(value, "\n")] = '\0';
        memmove(value, value + strlen(prefix), strlen(value) - strlen(prefix) + 1);
    }
    return found;
}

/* NaN if it is absent. */
static double read_kilobytes(const char *path, const char *prefix) {
    char text[256];
    return read_setting(path, prefix, text, sizeof text) ? 1024 * strtod(text, NULL) : NAN;
}

size_t ssk_cpu_quota(void) {
    return ssk_cgroup_cpus(MEMBERSHIP, CGROUPS);
}

size_t ssk_available_memory(void) {
    double bytes = read_kilobytes("/proc/meminfo", "MemAvailable:");
    if (isnan(bytes))
        bytes = (double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE) / 2;
    bytes = fmin(bytes, (double)ssk_cgroup_memory(MEMBERSHIP, CGROUPS));
    struct rlimit limit;
    if (getrlimit(RLIMIT_AS, &limit) == 0)
        bytes = fmin(bytes, (double)limit.rlim_cur -
                                fmax(read_kilobytes("/proc/self/status", "VmSize:"), 0));
    return (size_t)fmax(bytes, 0);
}

double ssk_watch_memory(void) {
#ifdef __GLIBC__
    malloc_trim(0);
#endif
    FILE *file = fopen("/proc/self/clear_refs", "we");
    bool reset = file && fputs("5", file) >= 0;
    reset = file && fclose(file) == 0 && reset;
    return reset ? read_kilobytes("/proc/self/status", "VmRSS:") : NAN;
}

double ssk_memory_growth(double start) {
    double growth = read_kilobytes("/proc/self/status", "VmHWM:") - start;
    return growth < 0 ? 0 : growth;
}

/* These are the most that glibc would raise them to by itself. */
void ssk_keep_freed_memory(void) {
#ifdef __GLIBC__
    mallopt(M_MMAP_THRESHOLD, 32 << 20);
    mallopt(M_TRIM_THRESHOLD, 64 << 20);
#endif
}

void ssk_prefer_huge_pages(void *pages, size_t bytes) {
    madvise(pages, bytes, MADV_HUGEPAGE);
}

/* Giving it a name later needs /proc. */
int ssk_open_unnamed(const char *folder) {
    return access("/proc/self/fd", X_OK) == 0 ? open(folder, O_TMPFILE | O_RDWR | O_CLOEXEC, 0666)
                                              : -1;
}

bool ssk_name_file(int descriptor, const char *path) {
    char source[64];
    snprintf(source, sizeof source, "/proc/self/fd/%d", descriptor);
    return linkat(AT_FDCWD, source, AT_FDCWD, path, AT_SYMLINK_FOLLOW) == 0;
}

bool ssk_reserve_file(int descriptor, size_t bytes) {
    return (errno = posix_fallocate(descriptor, 0, (off_t)bytes)) == 0;
}

thread_usage ssk_thread_usage(void) {
    struct rusage usage = {0};
    getrusage(RUSAGE_THREAD, &usage);
    return (thread_usage){seconds_on(CLOCK_THREAD_CPUTIME_ID), usage.ru_nvcsw, usage.ru_nivcsw};
}

/* This stays the running program, even after a build has replaced its file. */
const char *ssk_own_executable(void) {
    return access("/proc/self/exe", X_OK) == 0 ? "/proc/self/exe" : NULL;
}

bool ssk_has_dotprod(void) {
    enum { HAS_ASIMDDP = 1 << 20 }; /* only Arm's headers name it */
    return getauxval(AT_HWCAP) & HAS_ASIMDDP;
}

bool ssk_request_tiles(void) {
#ifdef __x86_64__
    enum { REQUEST_PERMISSION = 0x1023, TILE_DATA = 18 };
    return syscall(SYS_arch_prctl, REQUEST_PERMISSION, TILE_DATA) == 0;
#else
    return false;
#endif
}

uint64_t ssk_arm_identity(unsigned cpu) {
    char path[128], text[32];
    snprintf(path, sizeof path, CPUS "/cpu%u/regs/identification/midr_el1", cpu);
    return read_setting(path, "", text, sizeof text) ? strtoull(text, NULL, 16) : 0;
}

/* What CPUID says of a hypervisor; Arm has no such thing. */
static void ask_cpu(platform_facts *facts) {
#ifdef __x86_64__
    unsigned words[4];
    __cpuid(1, words[0], words[1], words[2], words[3]);
    facts->hypervisor = words[2] >> 31 ? "yes" : "no";
    __cpuid(0x40000000, words[0], words[1], words[2], words[3]);
    if (memcmp(words + 1, "TCGTCGTCGTCG", 12) == 0)
        facts->emulator = "qemu";
    __cpuid(0x80000002, words[0], words[1], words[2], words[3]);
    if (memcmp(words, "VirtualApple", 12) == 0)
        facts->emulator = "Rosetta";
#else
    /* qemu's own model has implementer 0 and the part number 'Q'. */
    if ((ssk_arm_identity(0) & 0xff00fff0) == 'Q' << 4)
        facts->emulator = "qemu";
#endif
}

platform_facts ssk_platform_facts(void) {
    platform_facts facts = {.hypervisor = "unknown"};
    if (!read_setting(CPUS "/cpu0/cpufreq/scaling_governor", "", facts.governor,
                      sizeof facts.governor))
        snprintf(facts.governor, sizeof facts.governor, "unknown");
    ask_cpu(&facts);
    /* Linux refuses this length. qemu-user has no such call at all, whichever CPU it imitates. */
    if (syscall(SYS_set_robust_list, NULL, (size_t)0) == -1 && errno == ENOSYS)
        facts.emulator = "qemu";
    const char *preloaded = getenv("LD_PRELOAD");
    if (preloaded && strstr(preloaded, "vgpreload"))
        facts.emulator = "Valgrind";
    return facts;
}

void ssk_prefer_fast_cores(void) {}

struct timespec ssk_time_written(const struct stat *file) {
    return file->st_mtim;
}
