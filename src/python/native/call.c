/* A call's context, the GIL, signals and exceptions. */
#include <omp.h>
#include <time.h>

#include "native.h"

/* Taking the GIL from a busy thread costs 5 ms. */
#define SECONDS_BETWEEN_LOOKS 0.1

/* A context and its settings. Making one reads the cgroup's files, so idle ones are kept. */
typedef struct worker {
    struct worker *next;
    ssk_context *context;
    const char *isa;
    size_t threads;
    int openmp_threads; /* from which the default follows; threadpoolctl changes it */
} worker;

/* The GIL guards both. */
static worker *idle_workers;
static unsigned long main_thread;

static _Thread_local struct {
    const char *isa;
    size_t threads;
} chosen;

/* The choice was checked when it was made. */
static void apply_choice(worker *worker) {
    if (worker->isa != chosen.isa)
        ssk_set_isa(worker->context, worker->isa = chosen.isa);
    if (worker->threads != chosen.threads || worker->openmp_threads != omp_get_max_threads()) {
        ssk_set_threads(worker->context, worker->threads = chosen.threads);
        worker->openmp_threads = omp_get_max_threads();
    }
}

/* Leaves it first among the idle. */
static worker *ready_worker(void) {
    if (!idle_workers) {
        ssk_context *context = ssk_context_create();
        if (!context || !(idle_workers = calloc(1, sizeof *idle_workers))) {
            ssk_context_free(context);
            PyErr_NoMemory();
            return NULL;
        }
        idle_workers->context = context;
    }
    apply_choice(idle_workers);
    return idle_workers;
}

size_t current_threads(void) {
    return ready_worker() ? ssk_threads(idle_workers->context) : 0;
}

bool check_file(const ssk_sketches *sketches) {
    if (!idle_workers && !ready_worker())
        return false;
    if (ssk_check_file(idle_workers->context, sketches) == SSK_OK)
        return true;
    PyErr_Format(PyExc_OSError, "%s", ssk_message(idle_workers->context));
    return false;
}

static bool look_for_signals(void *user, double done) {
    (void)done;
    call *call = user;
    struct timespec clock;
    clock_gettime(CLOCK_MONOTONIC, &clock);
    double now = (double)clock.tv_sec + 1e-9 * (double)clock.tv_nsec;
    if (call->next_look == 0)
        call->next_look = now + SECONDS_BETWEEN_LOOKS;
    if (now < call->next_look)
        return true;
    PyEval_RestoreThread(call->thread);
    bool goes_on = !PyErr_Occurred() && PyErr_CheckSignals() == 0;
    call->thread = PyEval_SaveThread();
    call->next_look = goes_on ? 0 : now;
    return goes_on;
}

/* Only the main thread runs signal handlers. Another could be ended by taking the GIL at exit. */
bool begin_call(call *call) {
    worker *worker = ready_worker();
    if (!worker)
        return false;
    idle_workers = worker->next;
    ssk_set_progress(worker->context,
                     PyThread_get_thread_ident() == main_thread ? look_for_signals : NULL, call);
    call->context = worker->context;
    call->worker = worker;
    call->next_look = 0;
    call->drops_context = false;
    call->thread = PyEval_SaveThread();
    return true;
}

bool end_call(call *call, ssk_status status) {
    ssk_set_precision(call->context, NULL);
    PyEval_RestoreThread(call->thread);
    if (status && !PyErr_Occurred()) {
        if (status == SSK_OUT_OF_MEMORY || status == SSK_STOPPED)
            PyErr_NoMemory();
        else
            PyErr_Format(status == SSK_IO_ERROR ? PyExc_OSError : PyExc_ValueError, "%s",
                         ssk_message(call->context));
    }
    if (call->drops_context) {
        ssk_context_free(call->context);
        free(call->worker);
    } else {
        call->worker->next = idle_workers;
        idle_workers = call->worker;
    }
    return status == SSK_OK;
}

static ssk_status try_choice(call *call, const char *isa, size_t threads) {
    call->drops_context = true;
    TRY(ssk_set_isa(call->context, isa));
    TRY(ssk_set_threads(call->context, threads));
    chosen.isa = isa ? ssk_isa(call->context) : NULL;
    chosen.threads = threads;
    return SSK_OK;
}

FUNCTION(choose) {
    const char *isa;
    uint64_t threads;
    call call;
    return none_if(PyArg_ParseTuple(arguments, "zO&", &isa, to_uint64, &threads) &&
                   RUN(call, try_choice(&call, isa, threads)));
}

FUNCTION(choice) {
    (void)arguments;
    return Py_BuildValue("zn", chosen.isa, (Py_ssize_t)chosen.threads);
}

FUNCTION(machine) {
    (void)arguments;
    size_t threads = current_threads();
    return threads ? Py_BuildValue("sn", ssk_isa(idle_workers->context), (Py_ssize_t)threads)
                   : NULL;
}

FUNCTION(set_main_thread) {
    return none_if(PyArg_ParseTuple(arguments, "k", &main_thread));
}

PyMethodDef call_functions[] = {
    ENTRY(choose), ENTRY(choice), ENTRY(machine), ENTRY(set_main_thread), {0}};
