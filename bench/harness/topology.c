#include "harness/topology.h"

#include <omp.h>
#include <stdlib.h>

#include "harness/placement.h"

static size_t count_of(hwloc_topology_t hwloc, hwloc_obj_type_t type) {
    int count = hwloc_get_nbobjs_by_type(hwloc, type);
    return count > 0 ? (size_t)count : 0;
}

static hwloc_obj_type_t core_type(hwloc_topology_t hwloc) {
    return count_of(hwloc, HWLOC_OBJ_CORE) ? HWLOC_OBJ_CORE : HWLOC_OBJ_PU;
}

size_t cores_of_kind(const topology *topology, size_t kind) {
    return (size_t)hwloc_get_nbobjs_inside_cpuset_by_type(
        topology->hwloc, topology->kinds[kind].cpus, core_type(topology->hwloc));
}

static size_t kind_named(const topology *topology, const char *name) {
    for (size_t i = 0; i < topology->kind_count; i++)
        if ((name[0] == (char)('0' + i) && !name[1]) ||
            (*name && strcasecmp(name, topology->kinds[i].name) == 0))
            return i;
    die_of_usage("--cpu-kind takes all, or a number below %zu or a name from `simsketch-bench "
                 "info`, not '%s'",
                 topology->kind_count, name);
}

/* Appends CPU number `sibling` of each core of a kind that has one. */
static void place_cpus(topology *topology, size_t kind, unsigned sibling, size_t *placed) {
    hwloc_topology_t hwloc = topology->hwloc;
    for (hwloc_obj_t core = NULL;
         (core = hwloc_get_next_obj_by_type(hwloc, core_type(hwloc), core));) {
        hwloc_obj_t cpu =
            hwloc_get_obj_inside_cpuset_by_type(hwloc, core->cpuset, HWLOC_OBJ_PU, sibling);
        if (cpu && hwloc_bitmap_isset(topology->kinds[kind].cpus, cpu->os_index))
            topology->order[(*placed)++] = cpu->os_index;
    }
}

topology plan_topology(hwloc_topology_t hwloc, hwloc_const_cpuset_t allowed, const char *kind) {
    if (hwloc_topology_restrict(hwloc, allowed, 0) != 0)
        die("hwloc finds none of the allowed CPUs");
    topology planned = {
        .hwloc = hwloc,
        .cores = count_of(hwloc, core_type(hwloc)),
        .cpus = count_of(hwloc, HWLOC_OBJ_PU),
        .uses_all_kinds = kind && strcmp(kind, "all") == 0,
    };
    planned.kind_count = find_cpu_kinds(hwloc, planned.kinds);
    planned.first_kind = kind && !planned.uses_all_kinds ? kind_named(&planned, kind) : 0;
    planned.first_kind_cores = max_size(cores_of_kind(&planned, planned.first_kind), 1);
    planned.order = take(&planned.memory, planned.cpus, sizeof *planned.order);
    size_t placed = 0;
    for (unsigned sibling = 0; placed < planned.cpus && sibling < planned.cpus; sibling++) {
        place_cpus(&planned, planned.first_kind, sibling, &placed);
        for (size_t other = 0; other < planned.kind_count; other++)
            if (other != planned.first_kind)
                place_cpus(&planned, other, sibling, &placed);
    }
    return planned;
}

kind_list kinds_of_team(const topology *topology, size_t threads) {
    kind_list list = {""};
    char *end = list.text;
    for (size_t kind = 0; kind < topology->kind_count; kind++) {
        bool used = false;
        for (size_t i = 0; i < min_size(threads, topology->cpus); i++)
            used |= hwloc_bitmap_isset(topology->kinds[kind].cpus, topology->order[i]);
        if (used && end > list.text)
            *end++ = '+';
        if (used)
            *end++ = (char)('0' + kind);
    }
    return list;
}

/* With OMP_PROC_BIND, OpenMP has already narrowed this thread's mask to its first place. */
static void add_openmp_places(hwloc_cpuset_t allowed) {
    for (int place = 0; place < omp_get_num_places(); place++) {
        pool pool = {0};
        int count = omp_get_place_num_procs(place),
            *cpus = take(&pool, (size_t)count, sizeof *cpus);
        omp_get_place_proc_ids(place, cpus);
        for (int i = 0; i < count; i++)
            hwloc_bitmap_set(allowed, (unsigned)cpus[i]);
        ssk_release(&pool);
    }
}

topology load_topology(const char *kind) {
    hwloc_topology_t hwloc;
    hwloc_cpuset_t allowed = hwloc_bitmap_alloc();
    if (!allowed || hwloc_topology_init(&hwloc) != 0 || hwloc_topology_load(hwloc) != 0)
        die("hwloc cannot read this machine's topology");
    if (hwloc_get_cpubind(hwloc, allowed, HWLOC_CPUBIND_PROCESS) != 0)
        hwloc_bitmap_fill(allowed);
    add_openmp_places(allowed);
    topology loaded = plan_topology(hwloc, allowed, kind);
    hwloc_bitmap_free(allowed);
    if (loaded.first_kind > 0 && strcmp(try_pinning(&loaded), "yes") != 0)
        die("threads cannot be pinned here, so --cpu-kind cannot choose slower cores");
    return loaded;
}

char *export_topology(const topology *topology, pool *pool) {
    char *xml;
    int bytes;
    if (hwloc_topology_export_xmlbuffer(topology->hwloc, &xml, &bytes, 0) != 0)
        die("hwloc cannot describe this machine's topology");
    char *copy = memcpy(take(pool, (size_t)bytes + 1, 1), xml, (size_t)bytes);
    hwloc_free_xmlbuffer(topology->hwloc, xml);
    return copy;
}

topology import_topology(const char *xml, bool is_this_system, const char *kind) {
    hwloc_topology_t hwloc;
    /* Its plug-ins look for devices, and take longer to load than all the rest. */
    setenv("HWLOC_PLUGINS_PATH", "", 1);
    if (hwloc_topology_init(&hwloc) != 0 ||
        hwloc_topology_set_xmlbuffer(hwloc, xml, (int)strlen(xml) + 1) != 0 ||
        hwloc_topology_set_flags(hwloc, is_this_system ? HWLOC_TOPOLOGY_FLAG_IS_THISSYSTEM : 0) ||
        hwloc_topology_load(hwloc) != 0)
        die("hwloc cannot read this machine's topology again");
    hwloc_cpuset_t all = hwloc_bitmap_alloc_full();
    topology imported = plan_topology(hwloc, all, kind);
    hwloc_bitmap_free(all);
    return imported;
}

void free_topology(topology *topology) {
    for (size_t i = 0; i < topology->kind_count; i++)
        hwloc_bitmap_free(topology->kinds[i].cpus);
    hwloc_topology_destroy(topology->hwloc);
    ssk_release(&topology->memory);
}

hwloc_obj_t cpu_of_thread(const topology *topology, size_t thread) {
    return hwloc_get_pu_obj_by_os_index(topology->hwloc, topology->order[thread % topology->cpus]);
}

hwloc_obj_t node_of_thread(const topology *topology, size_t thread) {
    int first = hwloc_bitmap_first(cpu_of_thread(topology, thread)->nodeset);
    return first < 0 ? NULL : hwloc_get_numanode_obj_by_os_index(topology->hwloc, (unsigned)first);
}

/* NULL if the system tells of no cache. */
static hwloc_obj_t last_cache_of(hwloc_obj_t cpu) {
    hwloc_obj_t last = NULL;
    for (hwloc_obj_t above = cpu; above; above = above->parent)
        last = hwloc_obj_type_is_dcache(above->type) ? above : last;
    return last;
}

size_t cache_bytes_of_team(const topology *topology, size_t threads) {
    enum { LEAST_BYTES = 16 << 20 }; /* for the caches that a system does not tell of */
    size_t bytes = 0;
    for (size_t thread = 0; thread < min_size(threads, topology->cpus); thread++)
        for (hwloc_obj_t above = cpu_of_thread(topology, thread); above; above = above->parent) {
            size_t first = 0;
            while (!hwloc_bitmap_isset(above->cpuset, topology->order[first]))
                first++;
            if (first == thread && hwloc_obj_type_is_dcache(above->type))
                bytes += above->attr->cache.size;
        }
    return max_size(bytes, LEAST_BYTES);
}

/* How many threads fill the part of the machine that the first one runs in. */
static size_t threads_within(const topology *topology, hwloc_obj_t part, size_t most) {
    size_t threads = 1;
    while (part && threads < most && hwloc_bitmap_isset(part->cpuset, topology->order[threads]))
        threads++;
    return threads;
}

list default_thread_counts(const topology *topology, size_t limit) {
    size_t most =
        min_size(topology->uses_all_kinds ? topology->cores : topology->first_kind_cores, limit);
    hwloc_obj_t cpu = cpu_of_thread(topology, 0);
    hwloc_obj_t socket = hwloc_get_ancestor_obj_by_type(topology->hwloc, HWLOC_OBJ_PACKAGE, cpu);
    const size_t steps[] = {1,
                            threads_within(topology, last_cache_of(cpu), most),
                            threads_within(topology, node_of_thread(topology, 0), most),
                            threads_within(topology, socket, most),
                            topology->first_kind_cores,
                            most};
    list counts = {0};
    for (size_t threads = 1; threads <= most; threads++) {
        bool is_step = false;
        for (size_t i = 0; i < COUNT_OF(steps); i++)
            is_step |= steps[i] == threads;
        if (is_step)
            counts.numbers[counts.count++] = threads;
    }
    return counts;
}
