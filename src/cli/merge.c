#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include "cli/cli.h"

static const flag flags[] = {{"out", "OUT.ssk", "may be one of the inputs"}, {0}};

static void append_shards(const arguments *arguments, ssk_writer *writer, reading_notes *notes) {
    for (size_t i = 0; i < arguments->operand_count; i++) {
        ssk_sketches *shard = open_sketches(arguments->operands[i]);
        ssk_status status = ssk_writer_append(context, writer, shard);
        if (status == SSK_INCOMPATIBLE)
            die("%s does not match %s: %s; sketch it with --like, and with the same flags for ids",
                arguments->operands[i], arguments->operands[0], ssk_message(context));
        must(status);
        must(ssk_check_file(context, shard));
        for (size_t row = 0; row < ssk_count(shard) && ssk_id(shard, row); row++)
            watch_id(notes, ssk_id(shard, row));
        ssk_sketches_free(shard);
    }
}

/* Returns -1 unless the output is also an input. While it is open, no other file gets its inode. */
static int open_if_updated(const arguments *arguments, const char *out, file_stamp *stamp) {
    struct stat file;
    bool is_updated = false;
    for (size_t i = 0; i < arguments->operand_count; i++)
        is_updated |= is_same_path(arguments->operands[i], out);
    int descriptor = is_updated ? open(out, O_RDONLY | O_CLOEXEC) : -1;
    *stamp = descriptor >= 0 && fstat(descriptor, &file) == 0 ? stamp_of(&file) : (file_stamp){0};
    return descriptor;
}

/* The lock keeps other merges out until the descriptor is closed. On a file system without locks,
 * the comparison alone leaves them only a moment. */
static bool lock_if_unchanged(int descriptor, const char *path, file_stamp stamp) {
    struct stat file;
    flock(descriptor, LOCK_EX);
    return stat(path, &file) == 0 && is_unchanged(stamp, stamp_of(&file));
}

/* False if another command has replaced the output since this one read it. */
static bool try_merge(const arguments *arguments, const char *out) {
    file_stamp stamp;
    int updated = open_if_updated(arguments, out, &stamp);
    ssk_writer *writer;
    reading_notes notes = {0};
    must(ssk_writer_create(context, out, &writer));
    append_shards(arguments, writer, &notes);
    bool is_current = updated < 0 || lock_if_unchanged(updated, out, stamp);
    if (is_current)
        must(ssk_writer_commit(context, writer));
    if (updated >= 0)
        close(updated);
    ssk_writer_free(writer);
    if (is_current && notes.repeated_ids)
        tell("warning: %s: ids repeat, such as '%s', so results cannot tell those rows apart", out,
             notes.repeated_id);
    ssk_discard(&notes.id_hashes);
    return is_current;
}

static bool can_read_again(const arguments *arguments) {
    struct stat file;
    for (size_t i = 0; i < arguments->operand_count; i++)
        if (strcmp(arguments->operands[i], "-") == 0 || stat(arguments->operands[i], &file) != 0 ||
            !S_ISREG(file.st_mode))
            return false;
    return true;
}

static int run(const arguments *arguments) {
    choose_machine(arguments);
    const char *out = required_flag(arguments, "out");
    if (!ends_with(span_of(out), ".ssk"))
        die_of_usage("the output's name must end in .ssk, unlike '%s'", out);
    while (!try_merge(arguments, out)) {
        if (!can_read_again(arguments))
            die("%s was changed by another command, so nothing was merged; try again", out);
        tell("%s was changed by another command, so the merge starts again", out);
    }
    return 0;
}

const command merge_command = {
    "merge",
    "A.ssk B.ssk... -o OUT.ssk",
    "Join sketch files that were made with the same options.",
    "merge part1.ssk part2.ssk -o all.ssk",
    1,
    SIZE_MAX,
    {flags, MACHINE_FLAGS},
    run,
};
