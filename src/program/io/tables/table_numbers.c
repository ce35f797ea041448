/* Deciding how the numbers of a table are written. */
#include "program/io/tables/table.h"

typedef struct {
    bool point, comma; /* a number that only this decimal mark explains */
    char doubtful[48]; /* one such as 1,234, which both explain */
    uint64_t doubtful_line;
} mark_evidence;

static void weigh_marks(span text, uint64_t line, bool semicolons, mark_evidence *evidence) {
    bool point = parse_number(text, (number_style){'.', ','}, NULL);
    bool comma = parse_number(text, (number_style){',', '.'}, NULL);
    evidence->point |= point && !comma;
    evidence->comma |= comma && !point;
    /* A point is a decimal point, except where semicolons suggest a locale that groups with it. */
    if (point && comma && !evidence->doubtful_line &&
        (contains(text, ',') || (semicolons && contains(text, '.')))) {
        snprintf(evidence->doubtful, sizeof evidence->doubtful, "%.*s", SHOWN(text));
        evidence->doubtful_line = line;
    }
}

static ssk_status gather_marks(reader *reader, table_state *table, mark_evidence *evidence) {
    record *record = table->record;
    TRY(skip_records(reader, record, table->preamble, true));
    for (size_t index = 0; index == 0 || record->width; index++) {
        TRY(next_sampled(reader, record, index));
        for (size_t column = 0; record->width == table->width && column < table->width; column++)
            if (table->roles[column] == VALUE_COLUMN)
                weigh_marks(field_at(record, column).text, reader->text.line,
                            record->delimiter == ';', evidence);
    }
    return SSK_OK;
}

ssk_status choose_number_style(reader *reader, table_state *table) {
    const char *said = reader->options.decimal;
    mark_evidence evidence = {.point = said && *said == 'p', .comma = said && *said == 'c'};
    if (!said)
        TRY(gather_marks(reader, table, &evidence));
    if (evidence.doubtful_line && evidence.point == evidence.comma) {
        reader->text.line = evidence.doubtful_line;
        return BAD_INPUT(reader,
                         "'%s' could have decimals or thousands; pass --decimal comma or "
                         "--decimal point",
                         evidence.doubtful);
    }
    /* Without clear evidence nothing groups, so a later doubtful number is refused. */
    table->style = evidence.point == evidence.comma ? plain_numbers
                   : evidence.comma                 ? (number_style){',', '.'}
                                                    : (number_style){'.', ','};
    describe(reader, false, "decimal mark", "%s", table->style.decimal == ',' ? "comma" : "point");
    return SSK_OK;
}

ssk_status choose_bit_notation(reader *reader, table_state *table) {
    record *record = table->record;
    bit_survey survey = {.first_row_items = reader->dim};
    TRY(skip_records(reader, record, table->preamble, true));
    for (size_t index = 0; index == 0 || record->width; index++) {
        TRY(next_sampled(reader, record, index));
        survey.rows += record->width == table->width;
        for (size_t column = 0; record->width == table->width && column < table->width; column++)
            if (table->roles[column] == VALUE_COLUMN)
                survey_bits(&survey, field_at(record, column).text);
    }
    TRY(skip_records(reader, record, table->preamble + 1, true));
    if (survey.has_non_integer && survey.first_row_items > 1)
        return BAD_INPUT(reader, "hex stands beside other columns; name the one with the bits with "
                                 "--field, or see --id-column and --skip-columns");
    return settle_bits(reader, &survey);
}
