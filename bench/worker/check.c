/* One whole call, whose output the coordinator holds against the others'. */
#include <zlib.h>

#include "base/platform.h"
#include "worker/worker.h"

/* A shorter call depends on warm caches, so its first run says little about its length. */
#define COLD_BELOW_S 0.01

static double time_call(problem *problem) {
    double start = seconds_now();
    require(problem->workload->run(problem));
    return seconds_now() - start;
}

static bool goes_on(void *user, double done) {
    (void)user, (void)done;
    return true;
}

/* Times a call, and keeps the most threads that have worked. One that wakes late may get nothing.
 */
static double count_workers(problem *problem, reply *reply) {
    if (!tested.threads_that_worked)
        return time_call(problem);
    tested.set_progress(tested.context, goes_on, NULL);
    double seconds = time_call(problem);
    tested.set_progress(tested.context, NULL, NULL);
    reply->workers = fmax(reply->workers, (double)tested.threads_that_worked(tested.context));
    return seconds;
}

/* A kernel that writes nothing must not pass on the output of the one before it. */
static void spoil_output(problem *problem) {
    const ssk_sketches *sketches = problem->sketching.sketches;
    if (problem->output)
        memset(problem->output, 0xa5, problem->output_bytes);
    if (problem->rows.count && tested.count(sketches))
        memset((void *)tested.codes(sketches), 0xa5, all_code_bytes(sketches));
}

uint32_t crc_of_output(const problem *problem) {
    const ssk_sketches *sketches = problem->sketching.sketches;
    if (problem->workload->gather_output)
        problem->workload->gather_output(problem);
    uLong crc = problem->output ? crc32_z(0, problem->output, problem->output_bytes) : 0;
    return (uint32_t)(problem->rows.count
                          ? crc32_z(crc, tested.codes(sketches), all_code_bytes(sketches))
                          : crc);
}

void check_output(worker *worker, const request *request, reply *reply) {
    problem *problem = &worker->problem;
    const workload *workload = problem->workload;
    reply->angle_rmse = request->scores && workload->score ? workload->score(problem) : NAN;
    spoil_output(problem);
    double resident = ssk_watch_memory();
    reply->whole_s = reply->call_s = count_workers(problem, reply);
    reply->extra_bytes = ssk_memory_growth(resident);
    reply->crc32 = crc_of_output(problem);
    double start = seconds_now();
    reply->is_wrong = request->checks_naively && workload->is_right && !workload->is_right(problem);
    reply->naive_s = seconds_now() - start;
    if (reply->call_s < COLD_BELOW_S) {
        count_workers(problem, reply);
        reply->call_s = fmin(reply->call_s, time_call(problem));
    }
}
