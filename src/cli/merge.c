#include "cli/cli.h"

static const flag flags[] = {{"out", "OUT.ssk", "may be one of the inputs"}, {0}};

static int run(const arguments *arguments) {
    choose_machine(arguments);
    const char *out = required_flag(arguments, "out");
    if (!ends_with(span_of(out), ".ssk"))
        die_of_usage("the output's name must end in .ssk, unlike '%s'", out);
    ssk_writer *writer;
    reading_notes notes = {0};
    must(ssk_writer_create(context, out, &writer));
    for (size_t i = 0; i < arguments->operand_count; i++) {
        ssk_sketches *shard = open_sketches(arguments->operands[i]);
        ssk_status status = ssk_writer_append(context, writer, shard);
        if (status == SSK_INCOMPATIBLE)
            die("%s does not match %s: %s; sketch it with --like, and with the same flags for ids",
                arguments->operands[i], arguments->operands[0], ssk_message(context));
        must(status);
        must(ssk_check_file(context, shard));
        for (size_t row = 0; row < ssk_count(shard) && ssk_id(shard, row); row++)
            watch_id(&notes, ssk_id(shard, row));
        ssk_sketches_free(shard);
    }
    must(ssk_writer_commit(context, writer));
    ssk_writer_free(writer);
    if (notes.repeated_ids)
        tell("warning: %s: ids repeat, such as '%s', so results cannot tell those rows apart", out,
             notes.repeated_id);
    ssk_discard(&notes.id_hashes);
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
