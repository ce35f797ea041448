#include "harness/machine.h"

#include <malloc.h>
#include <math.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <sys/utsname.h>
#include <time.h>

#include "build_info.h"
#include "core/cgroup.h"
#include "revision.h"

#ifdef HAVE_LAPACK
#include "core/blas.h"
#endif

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

/* NaN if it is absent or not a number. */
static double read_number(const char *path, const char *prefix) {
    char text[256], *end = text;
    double value = read_setting(path, prefix, text, sizeof text) ? strtod(text, &end) : 0;
    return end == text ? NAN : value;
}

size_t available_memory(void) {
    double bytes = fmin(1024 * read_number("/proc/meminfo", "MemAvailable:"), 0x1p46);
    bytes = fmin(bytes, (double)ssk_cgroup_memory("/proc/self/cgroup", "/sys/fs/cgroup"));
    struct rlimit limit;
    if (getrlimit(RLIMIT_AS, &limit) == 0)
        bytes = fmin(bytes,
                     (double)limit.rlim_cur - 1024 * read_number("/proc/self/status", "VmSize:"));
    return (size_t)fmax(bytes, 0);
}

double watch_memory(void) {
#ifdef __GLIBC__
    malloc_trim(0);
#endif
    FILE *file = fopen("/proc/self/clear_refs", "we");
    bool reset = file && fputs("5", file) >= 0;
    reset = file && fclose(file) == 0 && reset;
    return reset ? 1024 * read_number("/proc/self/status", "VmRSS:") : NAN;
}

double memory_growth(double start) {
    double growth = 1024 * read_number("/proc/self/status", "VmHWM:") - start;
    return growth < 0 ? 0 : growth;
}

static void set_text(json_t *object, const char *key, const char *text) {
    json_object_set_new(object, key, json_string(text));
}

static void set_count(json_t *object, const char *key, uint64_t count) {
    json_object_set_new(object, key, json_integer((json_int_t)count));
}

static void describe_cpu(json_t *machine, const topology *topology) {
    hwloc_topology_t hwloc = topology->hwloc;
    hwloc_obj_t package = hwloc_get_obj_by_type(hwloc, HWLOC_OBJ_PACKAGE, 0);
    hwloc_obj_t chip = package ? package : hwloc_get_root_obj(hwloc);
    struct utsname system;
    uname(&system);
    const char *model = hwloc_obj_get_info_by_name(chip, "CPUModel");
    set_text(machine, "cpu", model ? model : system.machine);
    set_text(machine, "architecture", system.machine);
    static const char *const details[][2] = {{"cpu_family", "CPUFamilyNumber"},
                                             {"cpu_model", "CPUModelNumber"},
                                             {"cpu_implementer", "CPUImplementer"},
                                             {"cpu_part", "CPUPart"}};
    for (size_t i = 0; i < COUNT_OF(details); i++)
        if (hwloc_obj_get_info_by_name(chip, details[i][1]))
            set_text(machine, details[i][0], hwloc_obj_get_info_by_name(chip, details[i][1]));
    set_count(machine, "sockets", (uint64_t)hwloc_get_nbobjs_by_type(hwloc, HWLOC_OBJ_PACKAGE));
    set_count(machine, "numa_nodes", (uint64_t)hwloc_get_nbobjs_by_type(hwloc, HWLOC_OBJ_NUMANODE));
    set_count(machine, "cores", topology->cores);
    set_count(machine, "hardware_threads", topology->cpus);
    static const char *const caches[] = {"l1d_bytes", "l2_bytes", "l3_bytes"};
    static const hwloc_obj_type_t types[] = {HWLOC_OBJ_L1CACHE, HWLOC_OBJ_L2CACHE,
                                             HWLOC_OBJ_L3CACHE};
    for (size_t i = 0; i < COUNT_OF(caches); i++) {
        hwloc_obj_t cache = hwloc_get_obj_by_type(hwloc, types[i], 0);
        set_count(machine, caches[i], cache ? cache->attr->cache.size : 0);
    }
}

json_t *describe_machine(const topology *topology) {
    json_t *machine = json_object();
    describe_cpu(machine, topology);
    char text[8192];
    set_text(machine, "hypervisor",
             read_setting("/proc/cpuinfo", "flags", text, sizeof text)
                 ? (strstr(text, "hypervisor") ? "yes" : "no")
                 : "unknown");
    set_text(
        machine, "governor",
        read_setting("/sys/devices/system/cpu/cpu0/cpufreq/scaling_governor", "", text, sizeof text)
            ? text
            : "unknown");
    for (size_t i = 0; ssk_isa_name(i); i++) {
        const char *description = ssk_isa_description(ssk_isa_name(i));
        snprintf(text, sizeof text, "isa_%s", ssk_isa_name(i));
        set_text(machine, text, description ? description : "unsupported");
    }
    set_text(machine, "version", ssk_version());
    set_text(machine, "revision", BUILD_REVISION);
    set_text(machine, "compiler", BUILD_COMPILER);
    set_text(machine, "flags", BUILD_FLAGS);
    set_text(machine, "variant_flags", BUILD_VARIANT_FLAGS);
#ifdef HAVE_LAPACK
    set_text(machine, "blas", openblas_get_config());
#endif
    set_count(machine, "openmp_version", _OPENMP);
    set_count(machine, "default_threads", ssk_threads(context));
    static const char *const variables[] = {"OMP_NUM_THREADS", "OMP_PROC_BIND", "OMP_PLACES",
                                            "OMP_WAIT_POLICY", "OMP_DYNAMIC",   "OMP_THREAD_LIMIT"};
    for (size_t i = 0; i < COUNT_OF(variables); i++) {
        const char *value = getenv(variables[i]);
        set_text(machine, variables[i], value ? value : "unset");
    }
    time_t now = time(NULL);
    strftime(text, sizeof text, "%Y-%m-%dT%H:%M:%SZ", gmtime(&now));
    set_text(machine, "date", text);
    return machine;
}
