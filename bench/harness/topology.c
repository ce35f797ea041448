#include "harness/topology.h"

#include "harness/watch.h"

static size_t count_of(hwloc_topology_t hwloc, hwloc_obj_type_t type) {
    int count = hwloc_get_nbobjs_by_type(hwloc, type);
    return count > 0 ? (size_t)count : 0;
}

topology plan_topology(hwloc_topology_t hwloc, hwloc_const_cpuset_t allowed) {
    if (hwloc_topology_restrict(hwloc, allowed, 0) != 0)
        die("hwloc finds none of the allowed CPUs");
    topology planned = {.hwloc = hwloc, .cpus = count_of(hwloc, HWLOC_OBJ_PU)};
    hwloc_obj_type_t core_type = count_of(hwloc, HWLOC_OBJ_CORE) ? HWLOC_OBJ_CORE : HWLOC_OBJ_PU;
    planned.cores = count_of(hwloc, core_type);
    planned.order = take(&planned.memory, planned.cpus, sizeof *planned.order);
    for (unsigned sibling = 0, placed = 0; placed < planned.cpus && sibling < planned.cpus;
         sibling++)
        for (unsigned core = 0; core < planned.cores; core++) {
            hwloc_obj_t cpu = hwloc_get_obj_inside_cpuset_by_type(
                hwloc, hwloc_get_obj_by_type(hwloc, core_type, core)->cpuset, HWLOC_OBJ_PU,
                sibling);
            if (cpu)
                planned.order[placed++] = cpu->os_index;
        }
    return planned;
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

topology load_topology(void) {
    hwloc_topology_t hwloc;
    hwloc_cpuset_t allowed = hwloc_bitmap_alloc();
    if (!allowed || hwloc_topology_init(&hwloc) != 0 || hwloc_topology_load(hwloc) != 0)
        die("hwloc cannot read this machine's topology");
    if (hwloc_get_cpubind(hwloc, allowed, HWLOC_CPUBIND_PROCESS) != 0)
        hwloc_bitmap_fill(allowed);
    add_openmp_places(allowed);
    topology loaded = plan_topology(hwloc, allowed);
    hwloc_bitmap_free(allowed);
    return loaded;
}

void free_topology(topology *topology) {
    hwloc_topology_destroy(topology->hwloc);
    ssk_release(&topology->memory);
}

list default_thread_counts(const topology *topology, size_t limit) {
    list counts = {0};
    size_t most = min_size(topology->cores, limit);
    for (size_t threads = 1; threads < most; threads *= 2)
        counts.numbers[counts.count++] = threads;
    counts.numbers[counts.count++] = most;
    return counts;
}

pinned_team use_threads(const topology *topology, size_t threads) {
    must(ssk_set_threads(context, threads));
    /* Otherwise the runtime may shrink any later team. */
    omp_set_dynamic(false);
    size_t started = 0, pinned = 0;
#pragma omp parallel num_threads((int)threads) reduction(+ : started, pinned)
    {
        hwloc_obj_t cpu = hwloc_get_pu_obj_by_os_index(
            topology->hwloc, topology->order[thread_number() % topology->cpus]);
        pinned += hwloc_set_cpubind(topology->hwloc, cpu->cpuset, HWLOC_CPUBIND_THREAD) == 0;
        started++;
        join_watch(thread_number());
    }
    return (pinned_team){started, pinned};
}
