#include "program/io/text/items.h"

#include <inttypes.h>

#include "base/sort.h"
#include "program/io/json/json_syntax.h"
#include "program/io/text/quick_float.h"

enum { MOST_QUICK_BYTES = 32 };

row_builder begin_row(reader *reader, row_batch *batch) {
    return (row_builder){reader, batch,
                         .start = reader->sparse ? batch->indices.size : batch->values.size};
}

static ssk_status bad_item(const row_builder *row, span text, const char *what) {
    return BAD_INPUT(row->reader, "value %zu of %s, '%.*s', is %s", row->items + 1,
                     row->reader->cell_name, SHOWN(text), what);
}

static ssk_status add_number(row_builder *row, span text) {
    char padded[MOST_QUICK_BYTES + FLOAT_PADDING] = {0};
    float narrow = 0;
    double value = equals(text, "true");
    if (!row->reader->options.exact && text.length <= MOST_QUICK_BYTES &&
        scan_float(memcpy(padded, text.text, text.length), '.', &narrow) == padded + text.length)
        value = narrow;
    else if (!parse_number(text, plain_numbers, &value) && !equals(text, "true") &&
             !equals(text, "false"))
        return bad_item(row, text,
                        equals(text, "...") ? "not a number: NumPy has shortened the vector"
                        : is_missing(text)  ? "a missing or infinite value"
                                            : "not a number; for tokens, pass --as sets");
    return add_value(row->reader, row->batch, value, ++row->items);
}

/* A signature's entry may be a signed one of 32 bits. */
ssk_status add_integer(row_builder *row, uint64_t value, bool negative, size_t width) {
    row->items++;
    row_form form = row->reader->form;
    if (form == AS_BITS)
        return add_bits(row, value, width);
    if (form == AS_HASHES && negative && -value <= UINT64_C(1) << 31)
        value = (uint32_t)value;
    buffer *to = form == AS_SETS ? &row->batch->indices : &row->batch->values;
    return ssk_append(to, &value, sizeof value) ? SSK_OK : out_of_memory(row->reader->context);
}

ssk_status add_item(row_builder *row, item item) {
    row_form form = row->reader->form;
    span text = item.text;
    uint64_t value;
    bool negative;
    if (form == AS_VECTORS)
        return item.is_string ? bad_item(row, text, "not a number; for tokens, pass --as sets")
                              : add_number(row, text);
    if (form == AS_BITS)
        return add_bit_text(row, text);
    if (!(item.is_string && form == AS_SETS) && parse_integer(text, &value, &negative))
        return add_integer(row, value, negative, 64);
    if (form == AS_HASHES)
        return bad_item(row, text, "not an integer of up to 64 bits, as a signature's are");
    if (row->only_json && !item.is_string && !is_in_base(after(text, *text.text == '-'), 10))
        return bad_item(row, text, "neither an integer nor a string");
    return add_integer(row, ssk_token(text.text, text.length), false, 64);
}

static ssk_status end_set(row_builder *row) {
    row->reader->tallies[EMPTY_DOCUMENTS] += row->items == 0;
    if (row->reader->options.counts)
        return count_elements(row->reader, row->batch, row->items);
    buffer *elements = &row->batch->indices;
    uint64_t *spare = ssk_extend(elements, row->items, sizeof *spare);
    if (!spare)
        return out_of_memory(row->reader->context);
    elements->size =
        row->start + sizeof *spare * ssk_sort_distinct(spare - row->items, row->items, spare);
    return SSK_OK;
}

ssk_status end_row(row_builder *row) {
    reader *reader = row->reader;
    if (reader->form == AS_SETS)
        return end_set(row);
    if (reader->form == AS_BITS)
        return end_bits(row);
    if (row->items == reader->dim)
        return SSK_OK;
    return BAD_INPUT(reader, "%s has %zu values, but the first row has %" PRIu64 "%s",
                     reader->cell_name, row->items, reader->dim,
                     reader->options.form ? "" : "; for lists of ids or tokens, pass --as sets");
}

static bool is_enclosed(span text, char first, char last) {
    return text.length >= 2 && text.text[0] == first && text.text[text.length - 1] == last;
}

/* Python prints a vector as [1, 2], but also as [[1, 2]], array([1, 2]) and tensor([1, 2]). */
static span unwrapped(span cell) {
    if (is_enclosed(cell, 'a', ')') || is_enclosed(cell, 't', ')')) {
        size_t name = starts_with(cell, "array([") ? 6 : starts_with(cell, "tensor([") ? 7 : 0;
        span list = after(cell, name);
        while (name && list.length && list.text[list.length - 1] != ']')
            list.length--;
        cell = list.length ? list : cell;
    }
    return starts_with(cell, "[[") && ends_with(cell, "]]") && !contains(after(cell, 2), '[')
               ? (span){cell.text + 1, cell.length - 2}
               : cell;
}

item_list list_in(span cell) {
    cell = unwrapped(trimmed(cell));
    bool bracketed =
        is_enclosed(cell, '[', ']') || is_enclosed(cell, '(', ')') || is_enclosed(cell, '{', '}');
    return (item_list){bracketed ? (span){cell.text + 1, cell.length - 2} : cell, bracketed, false};
}

static inline bool parts_items(char c) {
    return c == ',' || c == ';' || is_space(c);
}

/* As in np.float32(1.5). */
static span without_numpy_type(span text) {
    span type, value;
    return starts_with(text, "np.") && ends_with(text, ")") && split_at(text, '(', &type, &value)
               ? (span){value.text, value.length - 1}
               : text;
}

/* Two commas in a row hold an empty item. */
bool next_item(item_list *list, buffer *spare, item *found) {
    cursor cursor = cursor_over(list->rest);
    char first = peek_at(&cursor);
    if (cursor.at == cursor.end)
        return false;
    cursor.is_python = true;
    *found = (item){{cursor.at, 0}, list->is_bracketed && (first == '"' || first == '\'')};
    list->is_broken = found->is_string ? !take_string(&cursor, spare, &found->text)
                                       : list->is_bracketed && (first == '[' || first == '{');
    for (; !found->is_string && cursor.at < cursor.end && !parts_items(*cursor.at); cursor.at++)
        found->text.length++;
    if (first == 'n' && list->is_bracketed)
        found->text = without_numpy_type(found->text);
    if (!step_over(&cursor, ','))
        step_over(&cursor, ';');
    list->rest = (span){cursor.at, (size_t)(cursor.end - cursor.at)};
    return !list->is_broken;
}

ssk_status add_list(row_builder *row, span cell) {
    item_list list = list_in(cell);
    for (item item; next_item(&list, &row->reader->scratch.item, &item);)
        if (item.text.length || item.is_string || row->reader->form != AS_SETS)
            TRY(add_item(row, item));
    return list.is_broken ? BAD_INPUT(row->reader, "value %zu of %s is nested, or a broken string",
                                      row->items + 1, row->reader->cell_name)
                          : SSK_OK;
}
