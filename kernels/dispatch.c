/* Lays the variants that a CPU can run over each other, to make the table of an ISA. */
#include <pthread.h>
#include <stdio.h>

#include "kernels.h"
#include "variants.h"

typedef struct {
    const char *name;
    kernel_installer *install;
    feature_set needs;
    unsigned isas; /* a bit for each ISA that uses it */
    const char *description;
    search_tuning tuning;
} variant;

#define VARIANT_ROW(symbol, ...) kernel_installer ssk_##symbol##_install_all;
VARIANTS
#undef VARIANT_ROW

static const variant variants[] = {
#define VARIANT_ROW(symbol, name, ...) {name, ssk_##symbol##_install_all, __VA_ARGS__},
    VARIANTS};

const kernel_family ssk_families[FAMILY_COUNT] = {
#define FAMILY(name) {#name, offsetof(kernel_table, name), sizeof(name##_kernels)},
    FAMILIES};

kernel_installer *ssk_overlay;

static feature_set own_features;
/* Only the slots that each variant fills. An installer may set up static tables, so it runs once.
 */
static kernel_table slots_of[COUNT_OF(variants)];
static kernel_table tables[ISA_COUNT];

static bool can_run(const variant *variant, feature_set features) {
    return !(variant->needs & ~features);
}

/* A description that begins with a semicolon adds to the one before it. */
static void lay_over(kernel_table *table, const variant *variant) {
    typedef void slot(void);
    const char *own = (const char *)&slots_of[variant - variants];
    for (size_t i = 0; i < FAMILY_COUNT; i++)
        for (size_t at = ssk_families[i].offset, end = at + ssk_families[i].bytes; at < end;
             at += sizeof(slot *))
            if (load_u64(own + at)) {
                memcpy((char *)table + at, own + at, sizeof(slot *));
                table->variant_of[i] = variant->name;
            }
    size_t kept = *variant->description == ';' ? strlen(table->description) : 0;
    snprintf(table->description + kept, sizeof table->description - kept, "%s",
             variant->description);
    if (variant->tuning.sliced_queries)
        table->tuning = variant->tuning;
}

/* An ISA runs if the variant of its own name does. */
static kernel_table make_table(isa_index isa, feature_set features) {
    kernel_table table = {0};
    bool runs = false;
    for (const variant *variant = variants; variant < variants + COUNT_OF(variants); variant++)
        if (variant->isas >> isa & 1 && can_run(variant, features)) {
            lay_over(&table, variant);
            runs |= strcmp(variant->name, known_isas[isa].name) == 0;
        }
    if (ssk_overlay && isa != ISA_SCALAR)
        ssk_overlay(&table);
    return runs ? table : (kernel_table){0};
}

static void fill_tables(void) {
    own_features = ssk_cpu_features();
    for (size_t i = 0; i < COUNT_OF(variants); i++)
        if (can_run(&variants[i], own_features))
            variants[i].install(&slots_of[i]);
    for (isa_index isa = 0; isa < ISA_COUNT; isa++)
        tables[isa] = make_table(isa, own_features);
}

static void detect(void) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, fill_tables);
}

const kernel_table *ssk_kernel_table(isa_index isa) {
    detect();
    return isa < ISA_COUNT && *tables[isa].description ? &tables[isa] : NULL;
}

kernel_table ssk_kernels_without(isa_index isa, feature_set features) {
    detect();
    return make_table(isa, own_features & ~features);
}

feature_set ssk_features_of(isa_index isa) {
    feature_set used = 0;
    for (size_t i = 0; i < COUNT_OF(variants); i++)
        used |= variants[i].isas >> isa & 1 ? variants[i].needs : 0;
    return used;
}
