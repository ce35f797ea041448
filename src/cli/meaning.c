/* Whether a file's rows mean what a method assumes. The library judges the values; this adds what
 * only the file and the flags can show. */
#include "cli/cli.h"

static void object(const input *input, ssk_verdict verdict, const char *finding,
                   const char *advice) {
    if (verdict == SSK_MEANINGLESS)
        die("%s: %s; %s", input->name, finding, advice);
    tell("warning: %s: %s; %s", input->name, finding, advice);
}

static bool names_token_ids(const char *cell_name) {
    return strcasestr(cell_name, "ids'") || strcasestr(cell_name, "token");
}

static bool has_only_flags(const ssk_rows *sets) {
    uint64_t used = 0;
    for (size_t i = 0; i < entry_count(sets) && used <= 1; i++)
        used |= sets->indices[i];
    return used == 1 && sets->count >= 2;
}

static bool are_binary(const ssk_rows *rows) {
    for (size_t i = 0; rows->values && i < entry_count(rows); i++)
        if (rows->values[i] != 0 && rows->values[i] != 1)
            return false;
    return true;
}

static bool compares_places(const char *method) {
    return method_has(method, SSK_SIZE_IS_DIM | SSK_TAKES_BITS) &&
           !method_has(method, SSK_TAKES_WEIGHTS);
}

void check_meaning(const input *input, const ssk_options *options, bool finds_pairs) {
    const ssk_rows *rows = &input->rows;
    row_form said = input->options.form;
    if (said == AS_SETS && has_only_flags(rows))
        object(input, SSK_MEANINGLESS, "the only elements are 0 and 1",
               "if a 1 marks a member, leave --as out and pass --measure jaccard");
    if (finds_pairs && input->rows_read == 1 && input->reader->form == AS_VECTORS)
        object(input, SSK_DOUBTFUL, "there is only one row",
               "if it is a list of hashes, pass --as packed-bits");
    if (!said && input->reader->has_sentence_ids && rows->count >= 2 &&
        compares_places(options->method) && !are_binary(rows))
        object(input, SSK_MEANINGLESS,
               "a column of sentences became the ids, and only numbers are compared",
               "to compare the text, name its column with --field (--as vectors takes the rows as "
               "they are)");
    unsigned hints = (finds_pairs ? SSK_FINDS_PAIRS : 0u) | (said ? SSK_SURELY_VECTORS : 0u) |
                     (names_token_ids(input->reader->cell_name) ? SSK_NAMED_AS_TOKENS : 0u);
    raise_concern(input->name, ssk_review_rows(options, rows, hints));
}
