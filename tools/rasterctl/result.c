/* Building and reading a command's result. */
#include <ctype.h>
#include <math.h>
#include <string.h>
#include <time.h>

#include "output.h"

json_object *new_object(void) {
    return must(json_object_new_object());
}

json_object *new_array(void) {
    return must(json_object_new_array());
}

json_object *new_string(const char *string) {
    return must(json_object_new_string(string));
}

/* json-c would print 59.94 as 59.939999999999998. */
json_object *new_double(double number) {
    char text[32];

    if (!isfinite(number))
        return NULL;
    snprintf(text, sizeof(text), "%.10g", number);
    return must(json_object_new_double_s(number, text));
}

json_object *from_value(const rasterd_value *value) {
    json_object *all;

    switch (rasterd_value_type(value)) {
    case RASTERD_TYPE_BOOL:
        return must(json_object_new_boolean(rasterd_value_bool(value)));
    case RASTERD_TYPE_INT:
        return must(json_object_new_int64(rasterd_value_int(value)));
    case RASTERD_TYPE_DOUBLE:
        return new_double(rasterd_value_double(value));
    case RASTERD_TYPE_STRING:
        return new_string(rasterd_value_string(value));
    case RASTERD_TYPE_LIST:
        all = new_array();
        for (size_t i = 0; i < rasterd_value_count(value); i++)
            append(all, from_value(rasterd_value_at(value, i)));
        return all;
    case RASTERD_TYPE_DICT:
        all = new_object();
        put_items(all, value);
        return all;
    default:
        return NULL;
    }
}

json_object *put(json_object *object, const char *key, json_object *item) {
    must(json_object_object_add(object, key, item) < 0 ? NULL : object);
    return item;
}

json_object *append(json_object *array, json_object *item) {
    must(json_object_array_add(array, item) < 0 ? NULL : array);
    return item;
}

void put_string(json_object *object, const char *key, const char *string) {
    put(object, key, new_string(string));
}

void put_int(json_object *object, const char *key, int64_t integer) {
    put(object, key, must(json_object_new_int64(integer)));
}

void put_bool(json_object *object, const char *key, bool flag) {
    put(object, key, must(json_object_new_boolean(flag)));
}

void put_items(json_object *object, const rasterd_value *dict) {
    for (size_t i = 0; i < rasterd_value_count(dict); i++)
        put(object, rasterd_value_key(dict, i), from_value(rasterd_value_at(dict, i)));
}

void put_properties(json_object *object, const rasterd_value *status) {
    for (size_t i = 0; i < rasterd_value_count(status); i++) {
        const char *name = rasterd_value_key(status, i);
        AUTO_FREE char *key = must(calloc(2, strlen(name) + 1));
        char *end = key;

        for (; *name; name++) {
            if (isupper((unsigned char)*name) && end > key)
                *end++ = '_';
            *end++ = (char)tolower((unsigned char)*name);
        }
        put(object, key, from_value(rasterd_value_at(status, i)));
    }
}

json_object *member(json_object *object, const char *key) {
    return json_object_object_get(object, key);
}

static const char *as_text(json_object *item) {
    const char *text = json_object_get_string(item);

    return text ? text : "";
}

const char *text_of(json_object *object, const char *key) {
    return as_text(member(object, key));
}

int64_t int_of(json_object *object, const char *key) {
    return json_object_get_int64(member(object, key));
}

double double_of(json_object *object, const char *key) {
    return json_object_get_double(member(object, key));
}

bool bool_of(json_object *object, const char *key) {
    return json_object_get_boolean(member(object, key));
}

bool text_is(json_object *object, const char *key, const char *wanted) {
    return strcmp(text_of(object, key), wanted) == 0;
}

size_t length(json_object *array) {
    return json_object_is_type(array, json_type_array) ? json_object_array_length(array) : 0;
}

json_object *item_at(json_object *array, size_t index) {
    return index < length(array) ? json_object_array_get_idx(array, index) : NULL;
}

char *join(json_object *items, const char *separator) {
    const char *before = "";
    char *text = NULL;
    size_t size;
    FILE *file = must(open_memstream(&text, &size));

    for (size_t i = 0; i < length(items); i++, before = separator)
        fprintf(file, "%s%s", before, as_text(item_at(items, i)));
    if (json_object_is_type(items, json_type_object)) {
        json_object_object_foreach(items, key, item) {
            fprintf(file, "%s%s=%s", before, key, as_text(item));
            before = separator;
        }
    }
    fclose(file);
    return must(text);
}

char *join_hex(json_object *bytes) {
    AUTO_JSON json_object *words = new_array();
    json_object *byte;

    FOR_EACH(byte, bytes) {
        int code = json_object_get_int(byte);
        char word[16] = "--";

        if (code >= 0)
            snprintf(word, sizeof(word), "%02x", (unsigned)code);
        append(words, new_string(word));
    }
    return join(words, " ");
}

char *time_text(int64_t epoch_usec) {
    time_t seconds = (time_t)(epoch_usec / (int64_t)USEC_PER_SEC);
    char text[64] = "";
    struct tm local;

    if (localtime_r(&seconds, &local))
        strftime(text, sizeof(text), "%F %T", &local);
    return text_format("%s.%03d", text, (int)(epoch_usec / (int64_t)USEC_PER_MSEC % 1000));
}
