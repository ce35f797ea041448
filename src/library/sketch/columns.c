/* The names of columns, and finding each of one table's in another. */
#include <stdio.h>
#include <stdlib.h>
#include <strings.h>

#include "sketch/method.h"

typedef struct {
    const char *text;
    size_t place;
} column_name;

typedef struct {
    column_name *names; /* sorted */
    size_t count;       /* 0 if they are only numbers */
    bool are_distinct;
} name_list;

typedef int name_order(const void *a, const void *b);

static int compare_exactly(const void *a, const void *b) {
    return strcmp(((const column_name *)a)->text, ((const column_name *)b)->text);
}

static int compare_without_case(const void *a, const void *b) {
    return strcasecmp(((const column_name *)a)->text, ((const column_name *)b)->text);
}

size_t ssk_count_names(ssk_text names) {
    size_t count = 0;
    for (size_t i = 0; i < names.length; i++)
        count += names.bytes[i] == '\0';
    return names.length && names.bytes[names.length - 1] ? 0 : count;
}

/* pandas numbers the columns that have no names. */
static name_list list_names(ssk_text given, name_order *compare_names, pool *pool) {
    size_t count = ssk_count_names(given);
    column_name *names = ssk_take_raw(pool, count, sizeof *names);
    bool are_numbers = true, are_distinct = names;
    const char *text = given.bytes;
    for (size_t place = 0; names && place < count; place++, text += strlen(text) + 1) {
        char number[24];
        names[place] = (column_name){text, place};
        are_numbers = are_numbers && snprintf(number, sizeof number, "%zu", place) > 0 &&
                      strcmp(number, text) == 0;
    }
    if (names && !are_numbers)
        qsort(names, count, sizeof *names, compare_names);
    for (size_t i = 1; !are_numbers && are_distinct && i < count; i++)
        are_distinct = compare_names(names + i - 1, names + i) != 0;
    return (name_list){names, names && !are_numbers ? count : 0, are_distinct};
}

static ssk_status pair_names(ssk_context *context, name_list wanted, name_list given,
                             name_order *compare_names, uint64_t *places) {
    for (size_t i = 0; i < wanted.count; i++) {
        const column_name *found =
            bsearch(&wanted.names[i], given.names, given.count, sizeof *found, compare_names);
        if (!found)
            return FAIL(context, SSK_INCOMPATIBLE,
                        "no column is named '%.60s', but the earlier rows have one",
                        wanted.names[i].text);
        places[wanted.names[i].place] = found->place;
    }
    return SSK_OK;
}

/* Names that repeat cannot put columns in order, but they can show that the order differs. */
static ssk_status check_places(ssk_context *context, ssk_text wanted_text, name_list wanted,
                               ssk_text given_text, name_order *compare_names) {
    column_name old = {wanted_text.bytes, 0}, new = {given_text.bytes, 0};
    for (; old.place < wanted.count; old.place++) {
        if (*new.text && compare_names(&old, &new) != 0 &&
            bsearch(&new, wanted.names, wanted.count, sizeof new, compare_names))
            return FAIL(context, SSK_INCOMPATIBLE,
                        "the column '%.60s' has another place than in the earlier rows, and the "
                        "others cannot be matched, since names repeat or are missing",
                        new.text);
        old.text += strlen(old.text) + 1;
        new.text += strlen(new.text) + 1;
    }
    return SSK_OK;
}

ssk_status ssk_match_columns(ssk_context *context, ssk_text wanted, ssk_text given, size_t count,
                             uint64_t *places) {
    for (size_t i = 0; i < count; i++)
        places[i] = i;
    if (!wanted.length || !given.length || are_same_names(wanted, given))
        return SSK_OK;
    pool pool = {0};
    name_order *const orders[] = {compare_exactly, compare_without_case};
    ssk_status status = SSK_OK;
    for (size_t i = 0; i < COUNT_OF(orders) && (i == 0 || status == SSK_INCOMPATIBLE); i++) {
        name_list lists[] = {list_names(wanted, orders[i], &pool),
                             list_names(given, orders[i], &pool)};
        if (pool.failed)
            status = out_of_memory(context);
        else if (lists[0].count != count || lists[1].count != count)
            break;
        else if (lists[0].are_distinct && lists[1].are_distinct)
            status = pair_names(context, lists[0], lists[1], orders[i], places);
        else if (i == 0)
            status = check_places(context, wanted, lists[0], given, orders[i]);
    }
    ssk_release(&pool);
    return status;
}

ssk_status ssk_name_columns(ssk_context *context, ssk_sketches *sketches, ssk_text names) {
    if (names.length == 0)
        return SSK_OK;
    if (sketches->borrowed || sketches->sections[SECTION_COLUMN_NAMES].size)
        return FAIL(context, SSK_INVALID_ARGUMENT, "these sketches are read-only, or have names");
    if (ssk_count_names(names) != sketches->options.dim || !sketches->options.dim)
        return FAIL(context, SSK_INVALID_ARGUMENT, "there must be a name for each column");
    pool pool = {0};
    name_list list = list_names(names, compare_exactly, &pool);
    bool are_useful = list.count && list.are_distinct, failed = pool.failed;
    ssk_release(&pool);
    failed |= are_useful &&
              !ssk_append(&sketches->sections[SECTION_COLUMN_NAMES], names.bytes, names.length);
    return failed ? out_of_memory(context) : SSK_OK;
}

ssk_text ssk_column_names(const ssk_sketches *sketches) {
    const buffer *names = &sketches->sections[SECTION_COLUMN_NAMES];
    return (ssk_text){names->data, names->size};
}
