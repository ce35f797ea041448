#include "results/sample_file.h"

#include <math.h>

#define NUMBER(name) NUMBER_COLUMN(sample_row, name)
#define WHOLE(name) WHOLE_COLUMN(sample_row, name)
#define TEXT(name) TEXT_COLUMN(sample_row, name)

static const column columns[] = {
    TEXT(kernel),        TEXT(isa),           WHOLE(threads),        WHOLE(dim),
    WHOLE(size),         WHOLE(batch),        WHOLE(visit),          NUMBER(at_s),
    NUMBER(seconds),     NUMBER(calls),       NUMBER(pace),          NUMBER(clock_hz),
    NUMBER(quiet_pace),  TEXT(discarded_for), WHOLE(busier_samples), NUMBER(lost),
    NUMBER(cpu_seconds), WHOLE(top),          TEXT(build),           WHOLE(process),
    WHOLE(entrant),
};

const sheet_layout sample_layout = {columns, COUNT_OF(columns), .required = 19};

bool next_sample(sheet *sheet, sample_row *row) {
    if (!next_row(sheet, row))
        return false;
    row->process = isnan(row->process) ? row->visit : row->process;
    if (!(row->threads >= 1 && row->seconds > 0 && row->calls > 0 && row->lost <= 1) ||
        !isfinite(row->visit + row->at_s + row->seconds + row->calls + row->pace +
                  row->busier_samples))
        DIE_AT(sheet, "%s", "this is not a whole sample");
    return true;
}
