#include "worker/json_keys.h"

#include <math.h>

/* A message may hold a path in any encoding. */
static json_t *string_of(const char *text) {
    json_t *string = json_string(text);
    if (string)
        return string;
    char plain[512];
    snprintf(plain, sizeof plain, "%s", text);
    for (char *c = plain; *c; c++)
        *c = (char)(*c & 0x80 ? '?' : *c);
    return json_string(plain);
}

static json_t *value_of(const column *key, const char *member) {
    double number;
    uint64_t count = 0;
    if (key->text_bytes)
        return *member ? string_of(member) : NULL;
    if (!key->integer_bytes)
        return json_real(*(double *)memcpy(&number, member, sizeof number));
    memcpy(&count, member, key->integer_bytes);
    if (!count)
        return NULL;
    return key->integer_bytes == sizeof(bool) ? json_true() : json_integer((json_int_t)count);
}

json_t *add_keys(json_t *object, sheet_layout layout, const void *from) {
    for (const column *key = layout.columns; key < layout.columns + layout.count; key++) {
        json_t *value = value_of(key, (const char *)from + key->offset);
        if (value)
            json_object_set_new(object, key->name, value);
    }
    return object;
}

static bool take_value(const json_t *value, const column *key, char *member) {
    bool is_absent = !value || json_is_null(value);
    if (key->text_bytes) {
        snprintf(member, key->text_bytes, "%s",
                 json_is_string(value) ? json_string_value(value) : "");
        return is_absent || json_is_string(value);
    }
    if (!key->integer_bytes) {
        double number = is_absent ? NAN : json_number_value(value) + json_is_true(value);
        memcpy(member, &number, sizeof number);
        return is_absent || json_is_number(value) || json_is_boolean(value);
    }
    bool is_switch = key->integer_bytes == sizeof(bool);
    json_int_t count = is_switch ? json_is_true(value) : json_integer_value(value);
    memcpy(member, &count, key->integer_bytes);
    return is_absent || (is_switch ? json_is_boolean(value) : json_is_integer(value) && count >= 0);
}

const char *take_keys(const json_t *object, sheet_layout layout, void *to) {
    for (const column *key = layout.columns; key < layout.columns + layout.count; key++)
        if (!take_value(json_object_get(object, key->name), key, (char *)to + key->offset))
            return key->name;
    return NULL;
}
