#include "base/blas.h"

#include <omp.h>
#include <pthread.h>
#include <sys/mman.h>
#include <unistd.h>

#include "base/bytes.h"

blas_functions ssk_blas;

#ifdef BLAS_LIBRARIES
#include <dlfcn.h>

static const char *unloaded = "OpenBLAS, with LAPACK in it, is not installed";

/* Under a limit on the address space, OpenBLAS retries for ever. It takes 128 MB for each CPU as it
 * loads, and again for each thread that calls it. */
static bool has_address_space(void) {
    size_t bytes = (2 * (size_t)sysconf(_SC_NPROCESSORS_CONF) + 3) << 27;
    void *trial = mmap(NULL, bytes, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    return trial != MAP_FAILED && munmap(trial, bytes) == 0;
}

static bool find_functions(void *library) {
    static const char *const names[] = {"cblas_sgemv",
                                        "cblas_sgemm",
                                        "cblas_zgemm",
                                        "cblas_ssyrk",
                                        "cblas_strsm",
                                        "dpotrf_",
                                        "dgeqrf_",
                                        "dorgqr_",
                                        "openblas_get_config",
                                        "openblas_get_parallel"};
    void *functions[COUNT_OF(names)];
    _Static_assert(sizeof functions == sizeof ssk_blas, "one name for each function, in order");
    for (size_t i = 0; i < COUNT_OF(names); i++)
        if (!(functions[i] = dlsym(library, names[i])))
            return false;
    memcpy(&ssk_blas, functions, sizeof ssk_blas);
    return true;
}

static void load(void) {
    static const char *const paths[] = {BLAS_LIBRARIES};
    if (!has_address_space()) {
        unloaded = "the limit on the address space (ulimit -v) is too low for OpenBLAS";
        return;
    }
    for (size_t i = 0; unloaded && i < COUNT_OF(paths); i++) {
        void *library = dlopen(paths[i], RTLD_NOW | RTLD_LOCAL);
        if (library && find_functions(library))
            unloaded = NULL;
    }
}

ssk_status ssk_load_blas(message *message, const char *user) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, load);
    if (unloaded)
        ssk_set_message(message, "%s cannot run: %s", user, unloaded);
    return unloaded ? SSK_UNSUPPORTED : SSK_OK;
}
#else
ssk_status ssk_load_blas(message *message, const char *user) {
    ssk_set_message(message, "%s needs a build with -Dlapack=enabled", user);
    return SSK_UNSUPPORTED;
}
#endif

int ssk_set_blas_threads(int threads) {
    int previous = omp_get_max_threads();
    bool granted = !omp_get_dynamic() && omp_get_level() == 0 && omp_get_max_active_levels() > 0 &&
                   threads <= omp_get_thread_limit();
    omp_set_num_threads(granted ? threads : 1);
    return previous;
}

void ssk_restore_blas_threads(int previous) {
    omp_set_num_threads(previous);
}
