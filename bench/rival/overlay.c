/* Puts a user's kernels into a copy of the library as it is loaded. They replace the slots of every
 * ISA but `scalar`, which stays the reference. */
#include "kernels.h"

void ssk_rival_install_all(kernel_table *table);

__attribute__((constructor)) static void install_rival(void) {
    for (isa_index isa = 0; isa < ISA_COUNT; isa++)
        if (isa != ISA_SCALAR && ssk_kernel_table(isa))
            ssk_rival_install_all((kernel_table *)ssk_kernel_table(isa));
}
