#include "suites/process.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <stdarg.h>
#include <sys/wait.h>
#include <unistd.h>

#include "harness/watch.h"
#include "worker/worker.h"

enum { MAX_ANSWER_BYTES = 1 << 24 };

volatile sig_atomic_t interrupted;

static noreturn void become_contestant(const process *process, int requests[2], int answers[2]) {
    if (dup2(requests[0], STDIN_FILENO) < 0 || dup2(answers[1], STDOUT_FILENO) < 0)
        _exit(1);
    for (size_t end = 0; end < 2; end++)
        close(requests[end]), close(answers[end]);
    /* Ctrl-C reaches every process of the terminal's job. The coordinator ends this one. */
    signal(SIGINT, SIG_IGN);
    signal(SIGTERM, SIG_DFL);
    /* Under OMP_PROC_BIND, this thread is bound to one CPU. */
    unpin_thread(process->topology);
    if (process->command) {
        execl("/bin/sh", "sh", "-c", "eval exec \"$1\"", "sh", process->command, (char *)NULL);
        _exit(127);
    }
    if (process->executable)
        execlp(process->executable, program_name, WORKER_ARGUMENT, process->library, (char *)NULL);
    serve(process->library);
}

static void start_process(process *process) {
    int requests[2], answers[2];
    fflush(NULL);
    if (pipe(requests) != 0 || pipe(answers) != 0 || fcntl(requests[1], F_SETFD, FD_CLOEXEC) != 0 ||
        (process->pid = fork()) < 0)
        die("cannot start a worker process: %s", strerror(errno));
    if (process->pid == 0)
        become_contestant(process, requests, answers);
    close(requests[0]);
    close(answers[1]);
    process->answers = answers[0];
    if (!(process->requests = fdopen(requests[1], "w")))
        die("out of memory");
    /* Nothing may be left to write when it is closed. */
    setvbuf(process->requests, NULL, _IONBF, 0);
}

/* Returns its status. One that has ended by itself keeps its own. */
static int kill_process(process *process) {
    int status = 0;
    kill(process->pid, SIGKILL);
    fclose(process->requests);
    close(process->answers);
    while (waitpid(process->pid, &status, 0) < 0 && errno == EINTR)
        continue;
    process->pid = 0;
    return status;
}

void end_process(process *process) {
    if (process->pid)
        kill_process(process);
    json_decref(process->answer);
    process->answer = NULL;
    ssk_discard(&process->timed.samples);
    ssk_discard(&process->timed.latencies);
}

/* A process that has gone shows that by its missing answer. */
static void send_request(process *process, const request *request) {
    json_t *message = write_request(request);
    row_arrays rows = {0};
    if (!process->pid) {
        start_process(process);
        if (!process->command)
            rows = add_briefing(message, process->briefing, process->xml);
    }
    if (process->command)
        pin_process(process->topology, process->pid, request->setting.threads);
    void (*before)(int) = signal(SIGPIPE, SIG_IGN);
    send_message(process->requests, message);
    for (size_t i = 0; i < COUNT_OF(rows.arrays); i++)
        if (rows.arrays[i].length)
            fwrite(rows.arrays[i].text, 1, rows.arrays[i].length, process->requests);
    signal(SIGPIPE, before);
}

typedef enum { HEARD, SILENT, ENDED } hearing;

/* It seldom wakes, so as not to pre-empt the contestant. */
static hearing hear_line(const process *process, double patience, buffer *line) {
    struct pollfd answers = {.fd = process->answers, .events = POLLIN};
    for (double end = seconds_now() + patience; !interrupted && seconds_now() < end;) {
        if (poll(&answers, 1, (int)ceil(1000 * fmin(fmax(end - seconds_now(), 0), 1))) <= 0)
            continue;
        char part[1 << 14];
        ssize_t bytes = read(process->answers, part, sizeof part);
        if (bytes <= 0)
            return ENDED;
        append(line, part, (size_t)bytes);
        if (memchr(part, '\n', (size_t)bytes) || line->size > MAX_ANSWER_BYTES)
            return HEARD;
    }
    return SILENT;
}

__attribute__((format(printf, 1, 2))) static reply failure(const char *format, ...) {
    reply failed = blank_reply();
    va_list values;
    va_start(values, format);
    vsnprintf(failed.error, sizeof failed.error, format, values);
    va_end(values);
    failed.is_last = true;
    return failed;
}

static reply understand(process *process, question asked, const buffer *line) {
    reply answer = blank_reply();
    json_error_t error;
    json_decref(process->answer);
    process->answer = json_loadb(line->data, line->size, 0, &error);
    if (!json_is_object(process->answer))
        return failure("its answer is not one JSON object on a line: %s",
                       process->answer ? "it is an array" : error.text);
    const char *key = read_reply(process->answer, &answer, &process->timed);
    if (!key && !*answer.skip && !*answer.error)
        key = asked == TIME && !process->timed.samples.size ? "samples"
              : asked == CHECK && !(answer.call_s >= 0)     ? "seconds"
                                                            : NULL;
    return key ? failure("its answer has no valid '%s'", key) : answer;
}

/* A program need not know the canary, so its cores are watched before and after it runs. One that
 * does can read it only on its own thread. */
static void add_readings(process *process, reading before, size_t threads) {
    sample *samples = process->timed.samples.data;
    reading around = between(before, read_cpus(process->topology, threads));
    for (size_t i = 0; i < process->timed.samples.size / sizeof *samples; i++)
        if (isnan(samples[i].canary.pace))
            samples[i].canary = around;
        else if (threads > 1)
            samples[i].canary.pace = fmin(samples[i].canary.pace, around.pace);
}

reply ask_process(process *process, const request *request, double patience) {
    size_t threads = request->setting.threads;
    bool is_watched = process->command && request->ask != HELLO;
    reading before = is_watched ? read_cpus(process->topology, threads) : (reading){0};
    buffer line = {0};
    send_request(process, request);
    hearing heard = hear_line(process, patience, &line);
    reply answer = heard == HEARD ? understand(process, request->ask, &line) : failure("%s", "");
    ssk_discard(&line);
    int status = answer.is_last ? kill_process(process) : 0;
    if (heard == HEARD && is_watched)
        add_readings(process, before, threads);
    if (heard == SILENT)
        return failure("its worker process gave no answer in %.0f s", patience);
    if (heard == ENDED && WIFSIGNALED(status))
        return failure("its worker process crashed: %s", strsignal(WTERMSIG(status)));
    return heard == ENDED ? failure("its worker process exited with status %d", WEXITSTATUS(status))
                          : answer;
}
