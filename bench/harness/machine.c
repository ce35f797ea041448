#include "harness/machine.h"

#include <omp.h>
#include <stdlib.h>
#include <sys/utsname.h>
#include <time.h>

#include "base/blas.h"
#include "base/platform.h"
#include "build_info.h"
#include "revision.h"

static void set_text(json_t *object, const char *key, const char *text) {
    json_object_set_new(object, key, json_string(text));
}

static void set_count(json_t *object, const char *key, uint64_t count) {
    json_object_set_new(object, key, json_integer((json_int_t)count));
}

static void describe_kinds(json_t *machine, const topology *topology) {
    set_count(machine, "cpu_kinds", topology->kind_count);
    set_count(machine, "first_cpu_kind", topology->first_kind);
    for (size_t i = 0; i < topology->kind_count; i++) {
        const cpu_kind *kind = &topology->kinds[i];
        char key[32], text[160], clock[32] = "";
        snprintf(key, sizeof key, "cpu_kind_%zu", i);
        if (kind->megahertz > 0)
            snprintf(clock, sizeof clock, ", up to %.0f MHz", kind->megahertz);
        snprintf(text, sizeof text, "%zu x %s%s", cores_of_kind(topology, i),
                 *kind->name ? kind->name : "core", clock);
        set_text(machine, key, text);
    }
    set_text(machine, "pinning", try_pinning(topology));
}

/* An emulator may show the host's CPU, and an Arm CPU seldom has a name beyond its cores'. */
static void name_cpu(json_t *machine, const topology *topology, const platform_facts *facts,
                     const char *model, const char *architecture) {
    char name[160];
    const char *core = topology->kinds[topology->first_kind].name;
    bool is_arm = strcmp(architecture, "x86_64") != 0 || !model;
    if (facts->emulator)
        snprintf(name, sizeof name, "%s under %s", architecture, facts->emulator);
    else
        snprintf(name, sizeof name, "%s",
                 *facts->name      ? facts->name
                 : is_arm && *core ? core
                 : model           ? model
                                   : architecture);
    set_text(machine, "cpu", name);
}

static void describe_cpu(json_t *machine, const topology *topology, const platform_facts *facts) {
    hwloc_topology_t hwloc = topology->hwloc;
    hwloc_obj_t package = hwloc_get_obj_by_type(hwloc, HWLOC_OBJ_PACKAGE, 0);
    hwloc_obj_t chip = package ? package : hwloc_get_root_obj(hwloc);
    struct utsname system;
    uname(&system);
    const char *model = hwloc_obj_get_info_by_name(chip, "CPUModel");
    name_cpu(machine, topology, facts, model, system.machine);
    set_text(machine, "system", system.sysname);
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
        hwloc_obj_t cache =
            hwloc_get_ancestor_obj_by_type(hwloc, types[i], cpu_of_thread(topology, 0));
        set_count(machine, caches[i], cache ? cache->attr->cache.size : 0);
    }
}

json_t *describe_machine(const topology *topology) {
    json_t *machine = json_object();
    platform_facts facts = ssk_platform_facts();
    set_text(machine, "best_isa", ssk_isa(context));
    describe_cpu(machine, topology, &facts);
    describe_kinds(machine, topology);
    set_text(machine, "hypervisor", facts.hypervisor);
    set_text(machine, "emulator", facts.emulator ? facts.emulator : "none");
    set_text(machine, "governor", facts.governor);
    char text[64];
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
    static const char *const threadings[] = {"none", "pthreads", "openmp"};
    bool has_blas = ssk_load_blas(&io.message, "BLAS") == SSK_OK;
    set_text(machine, "blas", has_blas ? ssk_blas.configuration() : io.message.text);
    set_text(machine, "blas_threads",
             threadings[has_blas ? ssk_blas.threading() % 3 : BLAS_SERIAL]);
    set_count(machine, "openmp_version", _OPENMP);
    set_count(machine, "default_threads", ssk_threads(context));
    static const char *const variables[] = {"OMP_NUM_THREADS", "OMP_PROC_BIND", "OMP_PLACES",
                                            "OMP_WAIT_POLICY", "OMP_DYNAMIC",   "OMP_THREAD_LIMIT",
                                            "SIMSKETCH_ISA"};
    for (size_t i = 0; i < COUNT_OF(variables); i++) {
        const char *value = getenv(variables[i]);
        set_text(machine, variables[i], value ? value : "unset");
    }
    time_t now = time(NULL);
    strftime(text, sizeof text, "%Y-%m-%dT%H:%M:%SZ", gmtime(&now));
    set_text(machine, "date", text);
    buffer order = {0};
    for (size_t i = 0; i < topology->cpus; i++)
        append(&order, text,
               (size_t)snprintf(text, sizeof text, "%s%u", i ? " " : "", topology->order[i]));
    json_object_set_new(machine, "pinning_order", json_stringn(order.data, order.size));
    ssk_discard(&order);
    return machine;
}

void warn_of_ungoverned_blas(void) {
    if (ssk_load_blas(&io.message, "BLAS") == SSK_OK && ssk_blas.threading() == BLAS_PTHREADS)
        tell("warning: this OpenBLAS has threads of its own, which --threads does not govern; set "
             "OPENBLAS_NUM_THREADS, or install its OpenMP build");
}
