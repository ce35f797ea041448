#include "worker/worker.h"

#include <poll.h>
#include <pthread.h>
#include <signal.h>
#include <unistd.h>

#include "base/platform.h"

static int coordinator;

static noreturn void give_up(ssk_status status, const char *reason) {
    bool lacks = status == SSK_UNSUPPORTED || status == SSK_OUT_OF_MEMORY;
    reply last = {.outcome = lacks ? LACKING : FAILED, .is_last = true};
    SET_TEXT(last.reason, "%s", reason);
    send_bytes(coordinator, &last, sizeof last);
    _exit(1);
}

static void *await_hangup(void *unused) {
    struct pollfd socket = {.fd = coordinator, .events = POLLHUP};
    if (poll(&socket, 1, -1) > 0)
        _exit(1);
    return unused;
}

/* A request can take minutes, and a coordinator that is killed cannot end its worker. This thread
 * sleeps until then, and takes none of the watch's signals. */
static void end_with_coordinator(void) {
    sigset_t all, before;
    pthread_t thread;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    if (pthread_create(&thread, NULL, await_hangup, NULL) == 0)
        pthread_detach(thread);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
}

/* Returns why the build or the system cannot run the setting, or NULL. */
static const char *enter(const worker *worker, const setting *setting, reply *reply) {
    static char reason[96];
    if (tested.set_isa(tested.context, *setting->isa ? setting->isa : NULL) != SSK_OK)
        return "this build does not have the ISA";
    require(tested.set_threads(tested.context, setting->threads));
    reply->threads = pin_team(&worker->topology, setting->threads);
    SET_TEXT(reason, "OpenMP starts only %zu of %zu threads", reply->threads.started,
             setting->threads);
    return reply->threads.started < setting->threads ? reason : NULL;
}

static const char *make_problem(worker *worker, const request *request, reply *reply) {
    if (worker->problem.workload && is_same_task(&worker->task, &request->task) &&
        worker->on_data == request->on_data)
        return NULL;
    end_problem(&worker->problem);
    worker->problem.workload = NULL;
    worker->task = request->task;
    worker->on_data = request->on_data;
    worker->workload = workload_of(&worker->task, worker->briefing.of_methods);
    const char *lack = lack_for(&worker->workload, worker->task.shape);
    if (lack)
        return lack;
    /* If the maker's setting cannot be had, the cell's own says so, or is a narrower one. */
    if (enter(worker, &request->maker, reply))
        require(tested.set_threads(tested.context, 1));
    double start = seconds_now();
    worker->problem = begin_problem(&worker->workload, worker->task.shape,
                                    request->on_data ? &worker->briefing.data : NULL);
    reply->making_s = seconds_now() - start;
    reply->setup_s = worker->problem.setup_s;
    reply->setup_bytes = worker->problem.setup_bytes;
    return NULL;
}

static reply answer(worker *worker, const request *request, buffer *samples) {
    reply reply = {.reports_progress = tested.set_progress};
    SET_TEXT(reply.version, "%s", tested.version());
    const char *lack = *request->task.kernel ? make_problem(worker, request, &reply) : NULL;
    if (lack || (lack = enter(worker, &request->setting, &reply))) {
        reply.outcome = LACKING;
        SET_TEXT(reply.reason, "%s", lack);
        return reply;
    }
    reply.work = worker->problem.work;
    if (request->kind == CHECK)
        check_output(worker, request, &reply);
    if (request->kind == VISIT)
        visit_cell(worker, &request->visit, samples);
    reply.sample_count = samples->size / sizeof(sample);
    reply.team =
        tested.threads_used ? tested.threads_used(tested.context) : request->setting.threads;
    return reply;
}

void serve(int socket) {
    static worker worker;
    coordinator = socket;
    ssk_keep_freed_memory();
    if (!(context = ssk_context_create()))
        die("out of memory");
    const briefing *briefing = &worker.briefing;
    const char *xml = receive_briefing(socket, &worker.briefing, &worker.memory);
    worker.topology = import_topology(xml, briefing->is_this_system, briefing->cpu_kind);
    end_with_coordinator();
    test_own_build();
    tested.give_up = give_up;
    const char *refusal = *briefing->library ? test_library(briefing->library) : NULL;
    buffer samples = {0};
    for (request request; receive_bytes(socket, &request, sizeof request); samples.size = 0) {
        if (refusal)
            give_up(SSK_INVALID_ARGUMENT, refusal);
        reply reply = answer(&worker, &request, &samples);
        if (!send_bytes(socket, &reply, sizeof reply) ||
            !send_bytes(socket, samples.data, samples.size))
            break;
    }
    _exit(0);
}
