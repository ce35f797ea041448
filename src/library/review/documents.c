/* Whether a text is a document at all. Any bytes give shingles, but those of a vector or of a
 * wrapped sequence say little of what is similar. */
#include "review/concern.h"

/* No prose has such a line of letters, so the rest of a FASTQ record need not be seen. */
enum { SHORTEST_SEQUENCE = 12, LONG_SEQUENCE = 1000 };

static ssk_text skip(ssk_text text, size_t count) {
    return (ssk_text){text.bytes + count, text.length - count};
}

/* Passes over the characters that are in `set`, or with `is_in` false, over those that are not. */
static ssk_text skip_while(ssk_text text, const char *set, bool is_in) {
    while (text.length && (*text.bytes && strchr(set, *text.bytes)) == is_in)
        text = skip(text, 1);
    return text;
}

static bool starts_with(ssk_text text, const char *set) {
    return text.length && *text.bytes && strchr(set, *text.bytes);
}

#define BLANKS " \t\r\n"
#define LINE_ENDS "\r\n"

/* As {1:3,5:2.5}/9. */
static bool is_sparse_vector(ssk_text text) {
    if (!starts_with(text, "{"))
        return false;
    text = skip_while(skip(text, 1), "0123456789:,.eE+- ", true);
    return text.length > 2 && memcmp(text.bytes, "}/", 2) == 0 &&
           !skip_while(skip(text, 2), "0123456789" BLANKS, true).length;
}

/* The name of the format, or NULL. */
static const char *sequence_format(ssk_text text) {
    if (!starts_with(text, ">@"))
        return NULL;
    ssk_text line = skip_while(skip_while(text, LINE_ENDS, false), BLANKS, true);
    ssk_text rest =
        skip_while(line, "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz*-.", true);
    size_t letters = line.length - rest.length;
    rest = skip_while(rest, " \t", true);
    if (letters < SHORTEST_SEQUENCE || (rest.length && !starts_with(rest, LINE_ENDS)))
        return NULL;
    if (starts_with(text, ">"))
        return "FASTA";
    return letters >= LONG_SEQUENCE || starts_with(skip_while(rest, BLANKS, true), "+") ? "FASTQ"
                                                                                        : NULL;
}

ssk_concern ssk_review_document(ssk_text text, unsigned hints) {
    text = skip_while(text, BLANKS, true);
    if (!(hints & SSK_SURELY_TEXT) && is_sparse_vector(text))
        return ssk_concern_of(SSK_MEANINGLESS, SSK_NO_REMEDY,
                              "this is a sparse vector as pgvector writes it, which is not read; "
                              "cast it to `vector` in the query that exports it, or name the "
                              "shingles if it is text");
    const char *format = sequence_format(text);
    return format ? ssk_concern_of(SSK_DOUBTFUL, SSK_NO_REMEDY,
                                   "this is %s, which is not read, so its headers and line breaks "
                                   "would count as text; give each sequence as one line of letters",
                                   format)
                  : NO_CONCERN;
}
