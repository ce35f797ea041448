#include "worker/protocol.h"

#include <errno.h>
#include <sys/socket.h>

bool send_bytes(int socket, const void *bytes, size_t count) {
    for (size_t done = 0; done < count;) {
        ssize_t sent =
            send(socket, (const char *)bytes + done, min_size(count - done, INT_MAX), MSG_NOSIGNAL);
        if (sent < 0 && errno != EINTR)
            return false;
        done += sent > 0 ? (size_t)sent : 0;
    }
    return true;
}

bool receive_bytes(int socket, void *bytes, size_t count) {
    for (size_t done = 0; done < count;) {
        ssize_t received = recv(socket, (char *)bytes + done, min_size(count - done, INT_MAX), 0);
        if (received == 0 || (received < 0 && errno != EINTR))
            return false;
        done += received > 0 ? (size_t)received : 0;
    }
    return true;
}

static size_t end_of_entries(const ssk_rows *rows) {
    return rows->offsets ? rows->offsets[rows->count] : rows->count * rows->dim;
}

static bool send_array(int socket, const void *array, size_t count, size_t size) {
    return !array || send_bytes(socket, array, count * size);
}

bool send_briefing(int socket, const briefing *briefing, const char *xml) {
    const ssk_rows *rows = &briefing->data;
    return send_bytes(socket, briefing, sizeof *briefing) &&
           send_bytes(socket, xml, briefing->xml_bytes) &&
           send_array(socket, rows->offsets, rows->count + 1, sizeof *rows->offsets) &&
           send_array(socket, rows->indices, end_of_entries(rows), sizeof *rows->indices) &&
           send_array(socket, rows->values, end_of_entries(rows), sizeof *rows->values);
}

/* The coordinator's address of an array tells only whether there is one. */
static const void *receive_array(int socket, const void *theirs, size_t count, size_t size,
                                 pool *pool) {
    void *array = theirs ? take(pool, count, size) : NULL;
    if (array && !receive_bytes(socket, array, count * size))
        die("the worker's briefing was cut short");
    return array;
}

const char *receive_briefing(int socket, briefing *briefing, pool *pool) {
    if (!receive_bytes(socket, briefing, sizeof *briefing))
        die_of_usage("only the harness itself starts a worker");
    const char *xml = receive_array(socket, "", briefing->xml_bytes, 1, pool);
    ssk_rows *rows = &briefing->data;
    rows->offsets =
        receive_array(socket, rows->offsets, rows->count + 1, sizeof *rows->offsets, pool);
    rows->indices =
        receive_array(socket, rows->indices, end_of_entries(rows), sizeof *rows->indices, pool);
    rows->values =
        receive_array(socket, rows->values, end_of_entries(rows), sizeof *rows->values, pool);
    return xml;
}
