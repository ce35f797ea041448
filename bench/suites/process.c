#include "suites/process.h"

#include <errno.h>
#include <poll.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include "worker/worker.h"

volatile sig_atomic_t interrupted;

static noreturn void become_worker(const process *process, const int sockets[2]) {
    close(sockets[0]);
    if (dup2(sockets[1], STDIN_FILENO) < 0)
        _exit(1);
    /* Ctrl-C reaches every process of the terminal's job. The coordinator ends this one. */
    signal(SIGINT, SIG_IGN);
    signal(SIGTERM, SIG_DFL);
    /* Under OMP_PROC_BIND, this thread is bound to one CPU. */
    unpin_thread(process->topology);
    if (process->executable)
        execlp(process->executable, program_name, WORKER_ARGUMENT, (char *)NULL);
    serve(STDIN_FILENO);
}

static bool start_process(process *process) {
    int sockets[2];
    fflush(NULL);
    if (socketpair(AF_UNIX, SOCK_STREAM, 0, sockets) != 0 || (process->pid = fork()) < 0)
        die("cannot start a worker process: %s", strerror(errno));
    if (process->pid == 0)
        become_worker(process, sockets);
    close(sockets[1]);
    process->socket = sockets[0];
    process->briefing.xml_bytes = strlen(process->xml) + 1;
    return send_briefing(process->socket, &process->briefing, process->xml);
}

/* Returns its status. One that has ended by itself keeps its own. */
static int kill_process(process *process) {
    int status = 0;
    kill(process->pid, SIGKILL);
    close(process->socket);
    while (waitpid(process->pid, &status, 0) < 0 && errno == EINTR)
        continue;
    process->pid = 0;
    return status;
}

void end_process(process *process) {
    if (process->pid)
        kill_process(process);
}

/* It seldom wakes, so as not to pre-empt the worker. */
static bool answers_within(const process *process, double patience) {
    struct pollfd socket = {.fd = process->socket, .events = POLLIN};
    double end = seconds_now() + patience;
    while (!interrupted && seconds_now() < end)
        if (poll(&socket, 1, (int)ceil(1000 * fmin(fmax(end - seconds_now(), 0), 1))) > 0)
            return true;
    return false;
}

static bool receive_reply(const process *process, reply *reply, buffer *samples) {
    if (!receive_bytes(process->socket, reply, sizeof *reply))
        return false;
    samples->size = 0;
    void *room = ssk_extend(samples, reply->sample_count, sizeof(sample));
    return !samples->size || receive_bytes(process->socket, room, samples->size);
}

reply ask_process(process *process, const request *request, double patience, buffer *samples) {
    reply answer;
    bool asked = (process->pid || start_process(process)) &&
                 send_bytes(process->socket, request, sizeof *request);
    bool silent = asked && !answers_within(process, patience);
    if (asked && !silent && receive_reply(process, &answer, samples)) {
        if (answer.is_last)
            end_process(process);
        return answer;
    }
    int status = kill_process(process);
    answer = (reply){.outcome = FAILED};
    if (silent)
        SET_TEXT(answer.reason, "its worker process gave no answer in %.0f s", patience);
    else if (WIFSIGNALED(status))
        SET_TEXT(answer.reason, "its worker process crashed: %s", strsignal(WTERMSIG(status)));
    else
        SET_TEXT(answer.reason, "its worker process exited with status %d", WEXITSTATUS(status));
    return answer;
}
