#include "variant.h"

void INSTALL(all)(kernel_table *table);

/* The build lists the families that this variant has a file for. */
void INSTALL(all)(kernel_table *table) {
#define FAMILY(name) INSTALL(name)(&table->name);
    VARIANT_FAMILIES
}
