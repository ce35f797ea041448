/* All that differs between operating systems. platform/ has a file for each. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <sys/stat.h>

/* ---- Resources ---- */

/* The CPUs that a container's quota allows, rounded up; 0 without one. */
size_t ssk_cpu_quota(void);
/* The bytes that this process can still get. */
size_t ssk_available_memory(void);
/* Starts watching the resident size; `ssk_memory_growth` then gives its peak above that start. It
 * is NaN where the peak cannot be reset. */
double ssk_watch_memory(void);
double ssk_memory_growth(double start);
/* Makes malloc keep freed memory, as glibc's does in any process that has once freed a large block.
 * In a young process it gives the memory back, and each call faults its scratch pages in again. */
void ssk_keep_freed_memory(void);
/* A hint, for whole pages of a large array. */
void ssk_prefer_huge_pages(void *pages, size_t bytes);

/* ---- Instructions ---- */

/* Whether an Arm CPU has the dot products of bytes. */
bool ssk_has_dotprod(void);
/* Asks for leave to use AMX's tiles, for the whole process. Linux refuses it if a thread has a
 * small signal stack, and refuses such stacks from then on. */
bool ssk_request_tiles(void);

/* ---- Files. These fail with errno set ---- */

/* A file with no name, which leaves nothing behind if the process is killed. Not every system has
 * them: then -1. */
int ssk_open_unnamed(const char *folder);
bool ssk_name_file(int descriptor, const char *path);
/* Allocates its blocks, and makes it that long. */
bool ssk_reserve_file(int descriptor, size_t bytes);
struct timespec ssk_time_written(const struct stat *file);

/* ---- The machine, for the harness's records ---- */

typedef struct {
    char name[96]; /* the system's own, such as "Apple M2"; it may be empty */
    char governor[32];
    const char *hypervisor; /* "yes", "no" or "unknown" */
    const char *emulator;   /* NULL if none is found */
} platform_facts;

platform_facts ssk_platform_facts(void);

/* What the calling thread has had so far. It is safe in a signal handler. */
typedef struct {
    double seconds;           /* on a CPU */
    long sleeps, preemptions; /* context switches that it chose, and those that it did not */
} thread_usage;

thread_usage ssk_thread_usage(void);
/* A path that starts this program again, or NULL if the system has none. */
const char *ssk_own_executable(void);
/* An Arm core's MIDR_EL1, or 0. */
uint64_t ssk_arm_identity(unsigned cpu);
/* Where threads cannot be pinned, asks for the calling one to run on a fast core. */
void ssk_prefer_fast_cores(void);
