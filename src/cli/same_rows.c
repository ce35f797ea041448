/* Whether the rows given to --rerank are those that were sketched. */
#include "cli/cli.h"

void check_same_rows(const ssk_sketches *base, const ssk_sketcher *sketcher, const input *data,
                     ssk_measure measure) {
    for (size_t i = 0; i < data->rows.count; i++) {
        const char *id = batch_id(&data->batch, i), *sketched = ssk_id(base, data->first_row + i);
        if (id && sketched && strcmp(id, sketched) != 0)
            die("%s: row %" PRIu64 " is '%s', but the sketch in its place is of '%s'", data->name,
                data->first_row + i, id, sketched);
    }
    if (data->ended && data->rows_read != ssk_count(base))
        die("%s has %" PRIu64 " rows, but %zu were sketched; for several files, name their folder",
            data->name, data->rows_read, ssk_count(base));
    if (data->rows_read <= ssk_count(base))
        must_for_batch(data, ssk_check_sketched(context, sketcher, base, &data->rows,
                                                data->first_row, NULL, measure));
}
