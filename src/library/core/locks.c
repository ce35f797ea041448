#include "core/locks.h"

#include <dlfcn.h>
#include <pthread.h>
#include <string.h>

static pthread_mutex_t libraries = PTHREAD_MUTEX_INITIALIZER;

void ssk_lock_libraries(void) {
    pthread_mutex_lock(&libraries);
}

void ssk_unlock_libraries(void) {
    pthread_mutex_unlock(&libraries);
}

/* OpenMP 5.0 added this function. Another package may have loaded an older libgomp first, as
 * PyTorch 2.5 does, so nothing may be linked against it. A hidden reference finds it only in a
 * static program, where it cannot be looked up. */
typedef int pool_pauser(int kind);
enum { PAUSE_SOFTLY = 1 };
#ifdef __clang__
enum { RUNTIME_SURVIVES_FORKS = true };
static pool_pauser *const linked_pauser = NULL;
#else
enum { RUNTIME_SURVIVES_FORKS = false };
extern pool_pauser linked_pauser __asm__("omp_pause_resource_all") __attribute__((weak));
__asm__(".weak omp_pause_resource_all\n.hidden omp_pause_resource_all");
#endif

static pool_pauser *pauser;
bool ssk_has_lost_its_pool;

/* A child has only the forking thread, but GCC's runtime would wait there for that thread's pool.
 * So the pool is sent home first; the next call starts another. Where that cannot be done, the
 * child keeps to one thread. */
static void before_fork(void) {
    if (pauser)
        pauser(PAUSE_SOFTLY);
    ssk_lock_libraries();
}

static void in_child(void) {
    ssk_has_lost_its_pool = !RUNTIME_SURVIVES_FORKS && !pauser;
    ssk_unlock_libraries();
}

static void register_handlers(void) {
    void *found = RUNTIME_SURVIVES_FORKS ? NULL : dlsym(RTLD_DEFAULT, "omp_pause_resource_all");
    memcpy(&pauser, &found, sizeof found);
    pauser = pauser ? pauser : linked_pauser;
    pthread_atfork(before_fork, ssk_unlock_libraries, in_child);
}

void ssk_prepare_for_forks(void) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, register_handlers);
}
