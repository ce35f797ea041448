#include "base/blas.h"

#include <omp.h>
#include <pthread.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

#include "base/bytes.h"

blas_functions ssk_blas;

/* OpenBLAS has buffers for as many callers as it was built for, and crashes beyond them. A build
 * that states no number has 50, and may keep half for itself. */
static int most_callers = 25, callers;
static pthread_mutex_t gate = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t caller_left = PTHREAD_COND_INITIALIZER;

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

/* A child has none of its parent's other threads. */
static void forget_callers(void) {
    callers = 0;
    pthread_mutex_init(&gate, NULL);
    pthread_cond_init(&caller_left, NULL);
}

static void learn_limit(void) {
    static const char key[] = "MAX_THREADS=";
    const char *stated = strstr(ssk_blas.configuration(), key);
    if (stated)
        most_callers = (int)max_size(strtoul(stated + strlen(key), NULL, 10), 1);
    pthread_atfork(NULL, NULL, forget_callers);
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
    if (!unloaded)
        learn_limit();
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

int ssk_enter_blas(int threads) {
    pthread_mutex_lock(&gate);
    while (callers >= most_callers)
        pthread_cond_wait(&caller_left, &gate);
    callers++;
    pthread_mutex_unlock(&gate);
    int previous = omp_get_max_threads();
    bool granted = !omp_get_dynamic() && omp_get_level() == 0 && omp_get_max_active_levels() > 0 &&
                   threads <= omp_get_thread_limit();
    omp_set_num_threads(!granted ? 1 : threads < most_callers ? threads : most_callers);
    return previous;
}

void ssk_leave_blas(int previous) {
    omp_set_num_threads(previous);
    pthread_mutex_lock(&gate);
    callers--;
    pthread_cond_signal(&caller_left);
    pthread_mutex_unlock(&gate);
}
