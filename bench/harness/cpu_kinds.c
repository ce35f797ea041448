#include "harness/cpu_kinds.h"

#include "base/platform.h"
#include "base/sizes.h"

/* hwloc also tells favoured cores of one design apart, by a few percent of their top clock. */
#define SAME_KIND_CLOCK 0.85

static const char *arm_core_name(unsigned long implementer, unsigned long part) {
    static const struct {
        unsigned implementer, part;
        const char *name;
    } cores[] = {
        {0x41, 0xd03, "Cortex-A53"},   {0x41, 0xd04, "Cortex-A35"},   {0x41, 0xd05, "Cortex-A55"},
        {0x41, 0xd07, "Cortex-A57"},   {0x41, 0xd08, "Cortex-A72"},   {0x41, 0xd09, "Cortex-A73"},
        {0x41, 0xd0a, "Cortex-A75"},   {0x41, 0xd0b, "Cortex-A76"},   {0x41, 0xd0c, "Neoverse N1"},
        {0x41, 0xd0d, "Cortex-A77"},   {0x41, 0xd40, "Neoverse V1"},  {0x41, 0xd41, "Cortex-A78"},
        {0x41, 0xd42, "Cortex-A78AE"}, {0x41, 0xd44, "Cortex-X1"},    {0x41, 0xd46, "Cortex-A510"},
        {0x41, 0xd47, "Cortex-A710"},  {0x41, 0xd48, "Cortex-X2"},    {0x41, 0xd49, "Neoverse N2"},
        {0x41, 0xd4b, "Cortex-A78C"},  {0x41, 0xd4d, "Cortex-A715"},  {0x41, 0xd4e, "Cortex-X3"},
        {0x41, 0xd4f, "Neoverse V2"},  {0x41, 0xd80, "Cortex-A520"},  {0x41, 0xd81, "Cortex-A720"},
        {0x41, 0xd82, "Cortex-X4"},    {0x41, 0xd84, "Neoverse V3"},  {0x41, 0xd85, "Cortex-X925"},
        {0x41, 0xd87, "Cortex-A725"},  {0x41, 0xd8e, "Neoverse N3"},  {0x43, 0x0af, "ThunderX2"},
        {0x46, 0x001, "A64FX"},        {0x48, 0xd01, "TaiShan v110"}, {0x51, 0x001, "Oryon"},
        {0x6d, 0xd49, "Neoverse N2"},  {0xc0, 0xac3, "AmpereOne"},    {0xc0, 0xac4, "AmpereOne A"},
    };
    for (size_t i = 0; i < COUNT_OF(cores); i++)
        if (cores[i].implementer == implementer && cores[i].part == part)
            return cores[i].name;
    return NULL;
}

/* From the kind's own attributes, or else from an object above its first CPU. */
static const char *attribute(hwloc_topology_t hwloc, int index, hwloc_const_cpuset_t cpus,
                             const char *name) {
    unsigned count = 0;
    struct hwloc_info_s *infos = NULL;
    hwloc_cpukinds_get_info(hwloc, (unsigned)index, NULL, NULL, &count, &infos, 0);
    for (unsigned i = 0; i < count; i++)
        if (strcmp(infos[i].name, name) == 0)
            return infos[i].value;
    for (hwloc_obj_t above =
             hwloc_get_pu_obj_by_os_index(hwloc, (unsigned)hwloc_bitmap_first(cpus));
         above; above = above->parent)
        if (hwloc_obj_get_info_by_name(above, name))
            return hwloc_obj_get_info_by_name(above, name);
    return "";
}

/* A package can hold several designs, so the core's own register counts before hwloc's record. */
static void describe_kind(hwloc_topology_t hwloc, int index, cpu_kind *kind) {
    uint64_t identity = hwloc_topology_is_thissystem(hwloc)
                            ? ssk_arm_identity((unsigned)hwloc_bitmap_first(kind->cpus))
                            : 0;
    unsigned long implementer =
        identity ? identity >> 24 & 0xff
                 : strtoul(attribute(hwloc, index, kind->cpus, "CPUImplementer"), NULL, 16);
    unsigned long part = identity
                             ? identity >> 4 & 0xfff
                             : strtoul(attribute(hwloc, index, kind->cpus, "CPUPart"), NULL, 16);
    const char *type = attribute(hwloc, index, kind->cpus, "CoreType");
    if (arm_core_name(implementer, part))
        type = arm_core_name(implementer, part);
    else if (!*type)
        type = attribute(hwloc, index, kind->cpus, "DarwinCompatible");
    if (*type || !implementer)
        snprintf(kind->name, sizeof kind->name, "%s", type);
    else
        snprintf(kind->name, sizeof kind->name, "Arm core %#lx of maker %#lx", part, implementer);
    kind->megahertz = strtod(attribute(hwloc, index, kind->cpus, "FrequencyMaxMHz"), NULL);
}

static bool is_same_design(const cpu_kind *faster, const cpu_kind *slower) {
    return strcmp(faster->name, slower->name) == 0 &&
           slower->megahertz > SAME_KIND_CLOCK * faster->megahertz;
}

/* hwloc ranks the kinds from the slowest up. Index -1 stands for the CPUs that are in none. */
size_t find_cpu_kinds(hwloc_topology_t hwloc, cpu_kind kinds[MAX_CPU_KINDS]) {
    size_t count = 0;
    hwloc_cpuset_t left = hwloc_bitmap_dup(hwloc_topology_get_topology_cpuset(hwloc));
    for (int index = hwloc_cpukinds_get_nr(hwloc, 0) - 1; index >= -1; index--) {
        cpu_kind kind = {.cpus = hwloc_bitmap_dup(left)};
        hwloc_cpukinds_get_info(hwloc, (unsigned)index, kind.cpus, NULL, NULL, NULL, 0);
        hwloc_bitmap_and(kind.cpus, kind.cpus, left);
        hwloc_bitmap_andnot(left, left, kind.cpus);
        if (!hwloc_bitmap_iszero(kind.cpus)) {
            describe_kind(hwloc, index, &kind);
            if (count == 0 ||
                (count < MAX_CPU_KINDS && !is_same_design(&kinds[count - 1], &kind))) {
                kinds[count++] = kind;
                continue;
            }
            hwloc_bitmap_or(kinds[count - 1].cpus, kinds[count - 1].cpus, kind.cpus);
        }
        hwloc_bitmap_free(kind.cpus);
    }
    hwloc_bitmap_free(left);
    return count;
}
