#include "core/locks.h"

#include <omp.h>
#include <pthread.h>

static pthread_mutex_t libraries = PTHREAD_MUTEX_INITIALIZER;

void ssk_lock_libraries(void) {
    pthread_mutex_lock(&libraries);
}

void ssk_unlock_libraries(void) {
    pthread_mutex_unlock(&libraries);
}

/* A child has only the forking thread, but GCC's runtime would wait there for that thread's pool.
 * So the pool is sent home first; the next call starts another. LLVM's runtime sees to this itself.
 */
static void before_fork(void) {
#ifndef __clang__
    omp_pause_resource_all(omp_pause_soft);
#endif
    ssk_lock_libraries();
}

static void register_handlers(void) {
    pthread_atfork(before_fork, ssk_unlock_libraries, ssk_unlock_libraries);
}

void ssk_prepare_for_forks(void) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, register_handlers);
}
