#include "base/platform.h"

#include <errno.h>
#include <fcntl.h>
#include <mach/mach.h>
#include <math.h>
#include <pthread/qos.h>
#include <sys/resource.h>
#include <sys/sysctl.h>
#include <unistd.h>

#include "base/clock.h"

/* 0 if this version of the system lacks it. Some have 32 bits, which are the low ones. */
static uint64_t number_called(const char *name) {
    uint64_t value = 0;
    size_t size = sizeof value;
    return sysctlbyname(name, &value, &size, NULL, 0) == 0 ? value : 0;
}

size_t ssk_cpu_quota(void) {
    return 0;
}

/* Inactive pages give way without swapping out what is in use. */
size_t ssk_available_memory(void) {
    vm_statistics64_data_t pages;
    mach_msg_type_number_t count = HOST_VM_INFO64_COUNT;
    mach_port_t host = mach_host_self();
    kern_return_t result = host_statistics64(host, HOST_VM_INFO64, (host_info64_t)&pages, &count);
    mach_port_deallocate(mach_task_self(), host);
    return result == KERN_SUCCESS
               ? ((size_t)pages.free_count + pages.inactive_count) * vm_kernel_page_size
               : number_called("hw.memsize") / 2;
}

double ssk_watch_memory(void) {
    return NAN;
}

double ssk_memory_growth(double start) {
    return start;
}

void ssk_keep_freed_memory(void) {}

void ssk_prefer_huge_pages(void *pages, size_t bytes) {
    (void)pages, (void)bytes;
}

int ssk_open_unnamed(const char *folder) {
    (void)folder;
    errno = ENOTSUP;
    return -1;
}

bool ssk_name_file(int descriptor, const char *path) {
    (void)descriptor, (void)path;
    errno = ENOTSUP;
    return false;
}

/* F_PREALLOCATE counts from the end of what is allocated, and leaves the length as it was. */
bool ssk_reserve_file(int descriptor, size_t bytes) {
    off_t missing = (off_t)bytes - lseek(descriptor, 0, SEEK_END);
    fstore_t request = {
        .fst_flags = F_ALLOCATEALL, .fst_posmode = F_PEOFPOSMODE, .fst_length = missing};
    return missing <= 0 ||
           ((fcntl(descriptor, F_PREALLOCATE, &request) != -1 || errno == ENOTSUP) &&
            ftruncate(descriptor, (off_t)bytes) == 0);
}

platform_facts ssk_platform_facts(void) {
    platform_facts facts = {
        .governor = "unknown",
        .hypervisor = number_called("kern.hv_vmm_present") ? "yes" : "no",
        .emulator = number_called("sysctl.proc_translated") ? "Rosetta" : NULL,
    };
    size_t size = sizeof facts.name - 1;
    sysctlbyname("machdep.cpu.brand_string", facts.name, &size, NULL, 0);
    return facts;
}

/* The switches are counted only for the whole process. */
thread_usage ssk_thread_usage(void) {
    struct rusage usage = {0};
    getrusage(RUSAGE_SELF, &usage);
    return (thread_usage){seconds_on(CLOCK_THREAD_CPUTIME_ID), usage.ru_nvcsw, usage.ru_nivcsw};
}

const char *ssk_own_executable(void) {
    return NULL;
}

bool ssk_has_dotprod(void) {
    return number_called("hw.optional.arm.FEAT_DotProd");
}

bool ssk_request_tiles(void) {
    return false;
}

uint64_t ssk_arm_identity(unsigned cpu) {
    (void)cpu;
    return 0;
}

void ssk_prefer_fast_cores(void) {
    pthread_set_qos_class_self_np(QOS_CLASS_USER_INTERACTIVE, 0);
}

struct timespec ssk_time_written(const struct stat *file) {
    return file->st_mtimespec;
}
