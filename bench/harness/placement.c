#include "harness/placement.h"

#include <math.h>

#include "base/platform.h"
#include "harness/team.h"
#include "harness/watch.h"

/* For a topology from a file, hwloc claims success without doing anything. */
static bool can_pin(const topology *topology) {
    return hwloc_topology_is_thissystem(topology->hwloc) &&
           hwloc_topology_get_support(topology->hwloc)->cpubind->set_thisthread_cpubind;
}

static bool pin(const topology *topology, size_t thread) {
    hwloc_obj_t cpu = cpu_of_thread(topology, thread);
    return can_pin(topology) &&
           hwloc_set_cpubind(topology->hwloc, cpu->cpuset, HWLOC_CPUBIND_THREAD) == 0;
}

const char *try_pinning(const topology *topology) {
    if (!can_pin(topology))
        return "unsupported";
    hwloc_cpuset_t before = hwloc_bitmap_alloc();
    bool known = hwloc_get_cpubind(topology->hwloc, before, HWLOC_CPUBIND_THREAD) == 0,
         pinned = pin(topology, 0);
    if (known && pinned)
        hwloc_set_cpubind(topology->hwloc, before, HWLOC_CPUBIND_THREAD);
    hwloc_bitmap_free(before);
    return pinned ? "yes" : "refused";
}

typedef struct {
    const topology *topology;
    _Atomic size_t started, pinned;
} pinning;

static void pin_member(void *state, size_t member) {
    pinning *team = state;
    if (pin(team->topology, member))
        team->pinned++;
    else
        ssk_prefer_fast_cores();
    team->started++;
    join_watch(member);
}

pinned_team pin_team(const topology *topology, size_t threads) {
    pinning team = {.topology = topology};
    on_team(threads, pin_member, &team);
    return (pinned_team){team.started, team.pinned};
}

void pin_process(const topology *topology, pid_t process, size_t threads) {
    hwloc_cpuset_t cpus = hwloc_bitmap_alloc();
    for (size_t i = 0; i < threads; i++)
        hwloc_bitmap_or(cpus, cpus, cpu_of_thread(topology, i)->cpuset);
    if (can_pin(topology))
        hwloc_set_proc_cpubind(topology->hwloc, process, cpus, HWLOC_CPUBIND_PROCESS);
    hwloc_bitmap_free(cpus);
}

reading read_cpus(const topology *topology, size_t threads) {
    reading lowest = {INFINITY, 0, 0};
    for (size_t i = 0; i < min_size(threads, topology->cpus); i++) {
        pin(topology, i);
        reading own = read_canary();
        lowest = own.pace < lowest.pace ? own : lowest;
    }
    unpin_thread(topology);
    return lowest;
}

void unpin_thread(const topology *topology) {
    if (can_pin(topology))
        hwloc_set_cpubind(topology->hwloc, hwloc_topology_get_topology_cpuset(topology->hwloc),
                          HWLOC_CPUBIND_THREAD);
}

/* The library gives neighbouring threads neighbouring parts of a long input. */
void place_near_team(const topology *topology, const void *data, size_t bytes, size_t threads) {
    enum { PAGE_BYTES = 1 << 16 };
    if (hwloc_get_nbobjs_by_type(topology->hwloc, HWLOC_OBJ_NUMANODE) < 2 || !can_pin(topology))
        return;
    for (size_t first = 0, end = 1; first < threads; first = end++) {
        hwloc_obj_t node = node_of_thread(topology, first);
        while (end < threads && node_of_thread(topology, end) == node)
            end++;
        size_t start = share_of(bytes, PAGE_BYTES, threads, first).first;
        range last = share_of(bytes, PAGE_BYTES, threads, end - 1);
        if (node && last.first + last.count > start)
            hwloc_set_area_membind(
                topology->hwloc, (const char *)data + start, last.first + last.count - start,
                node->nodeset, HWLOC_MEMBIND_BIND, HWLOC_MEMBIND_BYNODESET | HWLOC_MEMBIND_MIGRATE);
    }
}
