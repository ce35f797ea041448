#include "program/io/streams/source.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

#include "base/atomic_file.h"

enum { STORED_BYTES = 1 << 16, STEP_BYTES = 1 << 20 };

/* Gives fewer bytes than wanted only at the end. */
static ssk_status read_file(source *source, uint8_t *to, size_t wanted, size_t *count) {
    if (source->is_member)
        wanted = min_size(wanted, source->member.stored_bytes - source->stored_offset);
    for (*count = 0; *count < wanted;) {
        size_t step = min_size(wanted - *count, INT32_MAX);
        ssize_t added = source->is_member
                            ? pread(source->descriptor, to + *count, step,
                                    (off_t)(source->member.start + source->stored_offset))
                            : read(source->descriptor, to + *count, step);
        if (added == 0)
            break;
        if (added < 0 && errno != EINTR)
            return ssk_io_failure(&source->context->message, source->name, "read");
        *count += added > 0 ? (size_t)added : 0;
        source->stored_offset += added > 0 ? (size_t)added : 0;
    }
    return SSK_OK;
}

/* Makes the window's input the stored bytes that are unused. There are none only at the end. */
static ssk_status refill(source *source, codec_window *window) {
    buffer *stored = &source->stored;
    if (source->stored_position == stored->size) {
        source->stored_position = stored->size = 0;
        if (!ssk_extend(stored, STORED_BYTES, 1))
            return out_of_memory(source->context);
        stored->size = 0;
        TRY(read_file(source, stored->data, STORED_BYTES, &stored->size));
    }
    window->from = (uint8_t *)stored->data + source->stored_position;
    window->left = stored->size - source->stored_position;
    return SSK_OK;
}

static ssk_status use_codec(source *source, const codec *codec) {
    source->codec = codec;
    return !codec || (source->unpacker = codec->create()) ? SSK_OK : out_of_memory(source->context);
}

ssk_status source_open(io_context *context, const char *path, FILE *copy, bool any_start,
                       source *opened) {
    bool standard = strcmp(path, "-") == 0;
    *opened = (source){.context = context, .name = standard ? "standard input" : path};
    opened->descriptor = copy       ? dup(fileno(copy))
                         : standard ? dup(STDIN_FILENO)
                                    : open(path, O_RDONLY | O_CLOEXEC);
    opened->is_open = opened->descriptor >= 0;
    if (!opened->is_open || (copy && lseek(opened->descriptor, 0, SEEK_SET) != 0))
        return ssk_io_failure(&context->message, opened->name, "open");
    codec_window start;
    TRY(refill(opened, &start));
    const codec *codec = codec_for(start.from, start.left);
    bool by_chance = codec && any_start && !begins_soundly(codec, start.from, start.left);
    return use_codec(opened, by_chance ? NULL : codec);
}

ssk_status source_open_member(io_context *context, const char *name, int archive, zip_member member,
                              source *opened) {
    *opened = (source){.context = context, .name = name, .is_member = true, .member = member};
    if (!(opened->is_open = (opened->descriptor = dup(archive)) >= 0))
        return ssk_io_failure(&context->message, name, "open");
    return use_codec(opened, member.deflated ? &deflate_codec : NULL);
}

void source_close(source *source) {
    if (source->unpacker)
        source->codec->release(source->unpacker);
    if (source->is_open)
        close(source->descriptor);
    source->unpacker = NULL;
    source->is_open = false;
    ssk_discard(&source->stored);
    ssk_discard(&source->ahead);
}

static ssk_status read_plain(source *source, codec_window *window) {
    while (window->room) {
        size_t count;
        if (source->stored_position == source->stored.size && window->room >= STORED_BYTES / 2) {
            TRY(read_file(source, window->to, window->room, &count));
        } else {
            TRY(refill(source, window));
            count = min_size(window->left, window->room);
            memcpy(window->to, window->from, count);
            source->stored_position += count;
        }
        if (count == 0)
            break;
        window->to += count;
        window->room -= count;
    }
    return SSK_OK;
}

static ssk_status damaged(const source *source, const char *how) {
    return FAIL(source->context, SSK_INVALID_DATA, "%s: the %s data is %s, by byte %" PRIu64,
                source->name, source->is_member ? "zip" : source->codec->name, how,
                source->member.start + source->stored_offset -
                    (source->stored.size - source->stored_position));
}

/* Whatever follows a frame must be another, except for the zeros that pad a block. */
static ssk_status read_packed(source *source, codec_window *window) {
    while (window->room) {
        TRY(refill(source, window));
        size_t left = window->left, room = window->room;
        if (source->between_frames && left == 0)
            break;
        if (source->between_frames && *window->from == 0) {
            source->stored_position++;
            continue;
        }
        codec_step step = source->codec->unpack(source->unpacker, window);
        source->stored_position += left - window->left;
        if (step == DAMAGED_FRAME)
            return damaged(source, source->between_frames ? "damaged, or followed by something else"
                                                          : "damaged");
        if (step == INSIDE_FRAME && left == 0 && window->room == room)
            return damaged(source, "truncated");
        source->between_frames = step == END_OF_FRAME;
    }
    return SSK_OK;
}

static ssk_status read_stream(source *source, void *to, size_t wanted, size_t *count) {
    codec_window window = {.to = to, .room = wanted};
    ssk_status status = (source->codec ? read_packed : read_plain)(source, &window);
    *count = wanted - window.room;
    if (source->is_member && *count)
        source->checksum = (uint32_t)crc32_z(source->checksum, to, *count);
    if (!status && source->is_member && window.room && source->checksum != source->member.checksum)
        status = damaged(source, "damaged");
    source->failed |= status != SSK_OK;
    return status;
}

ssk_status source_peek(source *source, size_t wanted, const uint8_t **bytes, size_t *count) {
    size_t held = source->ahead.size - source->position, missing = wanted - min_size(held, wanted);
    uint8_t *end = ssk_extend(&source->ahead, missing, 1);
    if (!end)
        return out_of_memory(source->context);
    size_t added;
    ssk_status status = read_stream(source, end, missing, &added);
    source->ahead.size -= missing - added;
    *bytes = (uint8_t *)source->ahead.data + source->position;
    *count = min_size(held + added, wanted);
    return status;
}

ssk_status source_read(source *source, void *to, size_t wanted, size_t *count) {
    size_t held = min_size(source->ahead.size - source->position, wanted);
    if (held)
        memcpy(to, (uint8_t *)source->ahead.data + source->position, held);
    source->position += held;
    if (source->position == source->ahead.size)
        source->position = source->ahead.size = 0;
    ssk_status status = read_stream(source, (uint8_t *)to + held, wanted - held, count);
    *count += held;
    source->offset += *count;
    return status;
}

ssk_status source_append(source *source, buffer *to, size_t wanted, size_t *count) {
    for (*count = 0; *count < wanted;) {
        size_t step = min_size(wanted - *count, STEP_BYTES), added;
        void *end = ssk_extend(to, step, 1);
        if (!end)
            return out_of_memory(source->context);
        TRY(source_read(source, end, step, &added));
        to->size -= step - added;
        *count += added;
        if (added < step)
            break;
    }
    return SSK_OK;
}

/* What has been fetched already is read, and the rest of a plain file need not be. */
ssk_status source_skip(source *source, uint64_t bytes) {
    uint8_t dropped[1 << 14];
    uint64_t size;
    bool can_seek = source_size(source, &size) && bytes <= size - min_size(source->offset, size);
    for (size_t count = 1; bytes && count; bytes -= count) {
        bool is_drained = !source->ahead.size && source->stored_position == source->stored.size;
        if (can_seek && is_drained && lseek(source->descriptor, (off_t)bytes, SEEK_CUR) >= 0) {
            source->offset += bytes;
            source->stored_offset += bytes;
            return SSK_OK;
        }
        size_t held =
            source->ahead.size - source->position + source->stored.size - source->stored_position;
        TRY(source_read(
            source, dropped,
            min_size(min_size(bytes, sizeof dropped), can_seek && held ? held : SIZE_MAX), &count));
    }
    return SSK_OK;
}

bool source_size(const source *source, uint64_t *size) {
    struct stat file;
    if (strcmp(source->name, "standard input") == 0 || source->codec || source->is_member ||
        fstat(source->descriptor, &file) != 0 || !S_ISREG(file.st_mode))
        return false;
    *size = (uint64_t)file.st_size;
    return true;
}
