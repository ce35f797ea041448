/* Independent callers, as in a service. Each has a thread, a context and an output of its own, and
 * they share the sketcher and the input. */
#include "harness/team.h"
#include "harness/watch.h"
#include "worker/worker.h"

enum { WINDOWS = 3, MAX_LATENCIES = 1000 };
/* A window ends with its last call, and some clients idle meanwhile. So it holds many calls.
 * Clients that share a CPU must also meet many of the system's time slices in it. */
#define CALLS_IN_A_WINDOW 30
#define SAMPLE_TIMES_IN_A_WINDOW 12
#define LONG_WINDOW_S 0.1

typedef struct {
    library_build build;
    problem problem;
    buffer latencies;
    size_t calls; /* in the last window */
    char gap[64]; /* keeps two clients' counts off one cache line */
} client;

typedef struct {
    client *clients;
    size_t count;
    double deadline; /* for starting a call */
    pool memory;
} service;

static service open_service(const problem *shared, const setting *setting) {
    service made = {.count = setting->threads};
    made.clients = take(&made.memory, made.count, sizeof *made.clients);
    for (client *own = made.clients; own < made.clients + made.count; own++) {
        *own = (client){.build = tested, .problem = *shared};
        ssk_context *its = own->build.context = tested.context_create();
        if (!its || tested.set_isa(its, *setting->isa ? setting->isa : NULL) ||
            tested.set_threads(its, 1))
            die("cannot make a client's context");
        if (shared->output)
            own->problem.output = take(&made.memory, shared->output_bytes, 1);
        sketching *sketching = &own->problem.sketching;
        if (shared->rows.count)
            require(
                tested.sketches_create(tested.context, sketching->sketcher, &sketching->sketches));
    }
    return made;
}

static void close_service(service *service) {
    for (client *own = service->clients; own < service->clients + service->count; own++) {
        if (own->problem.rows.count)
            tested.sketches_free(own->problem.sketching.sketches);
        tested.context_free(own->build.context);
        ssk_discard(&own->latencies);
    }
    ssk_release(&service->memory);
}

static void call_for_a_window(void *state, size_t member) {
    const service *service = state;
    client *own = &service->clients[member];
    library_build before = tested;
    tested = own->build;
    own->calls = 0;
    double now = seconds_now();
    do {
        double called = now;
        require(own->problem.workload->run(&own->problem));
        now = seconds_now();
        append(&own->latencies, &(double){now - called}, sizeof(double));
        own->calls++;
    } while (now < service->deadline);
    tested = before;
}

/* Its seconds for a call are those between two finished calls of any clients. */
static sample run_window(service *service, double seconds) {
    reading before = read_team(service->count);
    double start = seconds_now();
    service->deadline = start + seconds;
    on_team(service->count, call_for_a_window, service);
    sample taken = {.seconds = seconds_now() - start, .cpu_seconds = NAN};
    taken.canary = between(before, read_team(service->count));
    for (size_t i = 0; i < service->count; i++)
        taken.calls += (double)service->clients[i].calls;
    return taken;
}

void check_clients(worker *worker, const request *request, reply *reply) {
    service service = open_service(&worker->problem, &request->setting);
    run_window(&service, 0);
    for (size_t i = 0; i < service.count; i++)
        if (crc_of_output(&service.clients[i].problem) != reply->crc32)
            SET_TEXT(reply->error, "a client's output differs from that of a lone caller");
    reply->workers = (double)service.count;
    close_service(&service);
}

/* The latencies are taken evenly from all calls, whatever the canary read. */
void visit_clients(worker *worker, const request *request, timed_calls *timed) {
    const visit_plan *plan = &request->visit;
    service service = open_service(&worker->problem, &request->setting);
    client *end = service.clients + service.count;
    double window_s = service.count > worker->topology.cpus
                          ? LONG_WINDOW_S
                          : fmin(CALLS_IN_A_WINDOW * plan->call_s, LONG_WINDOW_S);
    window_s = fmax(window_s, SAMPLE_TIMES_IN_A_WINDOW * plan->sample_s);
    /* This one warms up. */
    run_window(&service, window_s / 2);
    for (client *own = service.clients; own < end; own++)
        own->latencies.size = 0;
    double start = seconds_now();
    size_t calls = 0;
    do {
        sample taken = run_window(&service, window_s);
        append(&timed->samples, &taken, sizeof taken);
        calls += (size_t)taken.calls;
    } while (seconds_now() - start < (double)WINDOWS * window_s);
    size_t stride = divide_up(calls, MAX_LATENCIES), next = plan->layout % stride;
    for (const client *own = service.clients; own < end; own++) {
        size_t count = own->latencies.size / sizeof(double);
        for (; next < count; next += stride)
            append(&timed->latencies, (const double *)own->latencies.data + next, sizeof(double));
        next -= count;
    }
    close_service(&service);
}
