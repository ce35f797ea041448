#include "harness/team.h"

#include <dlfcn.h>
#include <omp.h>
#include <string.h>

/* LLVM's runtime has GCC's entry points too. */
static struct {
    void (*parallel)(void (*)(void *), void *, unsigned threads, unsigned flags);
    int (*thread_number)(void);
    void (*set_dynamic)(int);
} runtime = {NULL, omp_get_thread_num, omp_set_dynamic};

typedef struct {
    team_work *work;
    void *state;
} errand;

void use_openmp_of(void *library) {
    void *found[] = {dlsym(library, "GOMP_parallel"), dlsym(library, "omp_get_thread_num"),
                     dlsym(library, "omp_set_dynamic")};
    if (found[0] && found[1] && found[2])
        memcpy(&runtime, found, sizeof runtime);
}

static void run_errand(void *state) {
    const errand *errand = state;
    errand->work(errand->state, (size_t)runtime.thread_number());
}

void on_team(size_t threads, team_work *work, void *state) {
    errand errand = {work, state};
    /* Otherwise the runtime may shrink this team, and any later one. */
    runtime.set_dynamic(0);
    if (threads == 1) {
        work(state, 0);
    } else if (runtime.parallel) {
        runtime.parallel(run_errand, &errand, (unsigned)threads, 0);
    } else {
#pragma omp parallel num_threads((int)threads)
        run_errand(&errand);
    }
}
