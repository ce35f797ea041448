#include "worker/worker.h"

#include <poll.h>
#include <pthread.h>
#include <signal.h>
#include <unistd.h>

#include "base/platform.h"

static FILE *requests, *answers;

static noreturn void give_up(ssk_status status, const char *reason) {
    bool lacks = status == SSK_UNSUPPORTED || status == SSK_OUT_OF_MEMORY;
    reply last = blank_reply();
    snprintf(lacks ? last.skip : last.error, sizeof last.error, "%s", reason);
    last.is_last = true;
    send_message(answers, write_reply(&last, &(timed_calls){0}));
    _exit(1);
}

static void *await_hangup(void *unused) {
    struct pollfd pipe = {.fd = STDIN_FILENO, .events = POLLHUP};
    if (poll(&pipe, 1, -1) > 0)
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
    require(
        tested.set_threads(tested.context, worker->briefing.has_clients ? 1 : setting->threads));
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

static reply answer(worker *worker, const request *request, timed_calls *timed) {
    reply reply = blank_reply();
    bool has_clients = worker->briefing.has_clients;
    reply.reports_progress = tested.set_progress;
    SET_TEXT(reply.version, "%s", tested.version());
    const char *lack = *request->task.kernel ? make_problem(worker, request, &reply) : NULL;
    if (lack || (lack = enter(worker, &request->setting, &reply))) {
        SET_TEXT(reply.skip, "%s", lack);
        return reply;
    }
    reply.work = worker->problem.work;
    if (request->ask == CHECK)
        check_output(worker, request, &reply);
    if (request->ask == CHECK && has_clients)
        check_clients(worker, request, &reply);
    if (request->ask == TIME && has_clients)
        visit_clients(worker, request, timed);
    else if (request->ask == TIME)
        visit_cell(worker, &request->visit, &timed->samples);
    reply.team = tested.threads_used && !has_clients ? tested.threads_used(tested.context)
                                                     : request->setting.threads;
    return reply;
}

/* NULL at the end. */
static json_t *next_message(void) {
    static char *line;
    static size_t room;
    ssize_t length = getline(&line, &room, requests);
    return length > 0 ? json_loadb(line, (size_t)length, 0, NULL) : NULL;
}

static const void *receive_array(size_t bytes, pool *pool) {
    void *array = bytes ? take(pool, bytes, 1) : NULL;
    if (array && fread(array, 1, bytes, requests) != bytes)
        die("the worker's rows were cut short");
    return array;
}

static void take_briefing(worker *worker, const json_t *message) {
    briefing *briefing = &worker->briefing;
    const char *xml;
    if (read_briefing(message, briefing, &xml))
        die_of_usage("only the harness itself starts a worker");
    briefing->data.offsets = receive_array(briefing->offset_bytes, &worker->memory);
    briefing->data.indices = receive_array(briefing->index_bytes, &worker->memory);
    briefing->data.values = receive_array(briefing->value_bytes, &worker->memory);
    worker->topology = import_topology(xml, briefing->is_this_system, briefing->cpu_kind);
}

void serve(const char *library) {
    static worker worker;
    ssk_keep_freed_memory();
    requests = fdopen(STDIN_FILENO, "r");
    answers = fdopen(dup(STDOUT_FILENO), "w");
    /* What a rival kernel prints must not pass for an answer. */
    if (!requests || !answers || dup2(STDERR_FILENO, STDOUT_FILENO) < 0 ||
        !(context = ssk_context_create()))
        die("cannot start a worker");
    json_t *message = next_message();
    take_briefing(&worker, message);
    end_with_coordinator();
    test_own_build();
    tested.give_up = give_up;
    const char *refusal = *library ? test_library(library) : NULL;
    if (refusal)
        give_up(SSK_INVALID_ARGUMENT, refusal);
    for (timed_calls timed = {0}; message; message = next_message()) {
        request request = {0};
        const char *key = read_request(message, &request);
        if (key)
            die("a request has no valid '%s'", key);
        json_decref(message);
        timed.samples.size = timed.latencies.size = 0;
        reply reply = answer(&worker, &request, &timed);
        if (!send_message(answers, write_reply(&reply, &timed)))
            break;
    }
    _exit(0);
}
