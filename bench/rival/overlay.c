/* Puts a user's kernels into a copy of the library as it is loaded. They replace the slots of every
 * ISA but `scalar`, which stays the reference. */
#include "kernels.h"

void ssk_rival_install_all(kernel_table *table);

__attribute__((constructor)) static void install_rival(void) {
    ssk_overlay = ssk_rival_install_all;
}
