/* Codes that come ready-made: packed bits and MinHash signatures. */
#include "cli/cli.h"

static void append_signatures(const input *input, ssk_sketches *sketches) {
    ssk_concern concern;
    ssk_status status =
        ssk_append_signatures(context, sketches, input->batch.values.data,
                              input->reader->entry_bytes, input->rows.count, &concern);
    must_for_batch(input, status);
    if (input->first_row == 0)
        raise_concern(input->name, concern);
}

void append_given_codes(const input *input, ssk_sketches *sketches) {
    const ssk_options *options = ssk_sketches_options(sketches);
    bool hashes = input->reader->form == AS_HASHES;
    if (ssk_codes_type(sketches) != (hashes ? SSK_HASHES : SSK_BITS))
        die_of_usage("%s holds %s, but the sketches are of %s", input->name,
                     hashes ? "MinHash signatures" : "packed bits", options->method);
    if (hashes)
        append_signatures(input, sketches);
    else
        must_for_batch(input, ssk_append_codes(context, sketches, input->batch.values.data, NULL,
                                               input->rows.count));
}

ssk_sketches *as_plain_bits(const ssk_sketches *sketches) {
    const ssk_options *made = ssk_sketches_options(sketches);
    if (ssk_codes_type(sketches) != SSK_BITS)
        die_of_usage("--radius counts unequal bits, and %s has none; use --threshold",
                     made->method);
    ssk_options options = options_for("bits", made->size, made->seed);
    ssk_sketches *plain;
    must(ssk_sketches_from_options(context, &options, &plain));
    must(ssk_append_codes(context, plain, ssk_codes(sketches), NULL, ssk_count(sketches)));
    return plain;
}
