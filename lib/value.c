#include "value.h"

#include <errno.h>
#include <string.h>
#include <systemd/sd-bus-protocol.h>

rasterd_value *value_new(enum rasterd_type type, const char *string) {
    size_t size = strlen(string) + 1;
    rasterd_value *value = calloc(1, sizeof(*value) + size);

    if (!value)
        return NULL;
    value->references = 1;
    value->type = type;
    memcpy(value->string, string, size);
    return value;
}

rasterd_value *value_new_integer(char bus_type, int64_t integer) {
    rasterd_value *value =
        value_new(bus_type == SD_BUS_TYPE_BOOLEAN ? RASTERD_TYPE_BOOL : RASTERD_TYPE_INT, "");

    if (!value)
        return NULL;
    value->bus_type = bus_type;
    value->integer = integer;
    return value;
}

rasterd_value *value_new_double(double real) {
    rasterd_value *value = value_new(RASTERD_TYPE_DOUBLE, "");

    if (value)
        value->real = real;
    return value;
}

rasterd_value *rasterd_value_ref(const rasterd_value *value) {
    rasterd_value *owned = (rasterd_value *)value;

    if (owned)
        owned->references++;
    return owned;
}

void rasterd_value_unref(rasterd_value *value) {
    if (!value || --value->references > 0)
        return;
    for (size_t i = 0; i < value->count; i++) {
        free(value->items[i].key);
        rasterd_value_unref(value->items[i].value);
    }
    free(value->items);
    free(value);
}

int value_append(rasterd_value *container, const char *key, rasterd_value *item) {
    AUTO_VALUE rasterd_value *owned = item;
    AUTO_FREE char *copy = key ? strdup(key) : NULL;

    if (!owned || (key && !copy))
        return -ENOMEM;
    if (container->count == container->capacity) {
        size_t capacity = MAX(container->capacity * 2, 8);
        struct value_item *items = reallocarray(container->items, capacity, sizeof(*items));

        if (!items)
            return -ENOMEM;
        container->items = items;
        container->capacity = capacity;
    }
    container->items[container->count++] = (struct value_item){TAKE(copy), TAKE(owned)};
    return 0;
}

static struct value_item *find(const rasterd_value *dict, const char *key) {
    if (rasterd_value_type(dict) != RASTERD_TYPE_DICT || !key)
        return NULL;
    for (size_t i = 0; i < dict->count; i++)
        if (strcmp(dict->items[i].key, key) == 0)
            return &dict->items[i];
    return NULL;
}

int value_replace(rasterd_value *dict, const char *key, rasterd_value *item) {
    struct value_item *old = find(dict, key);

    if (!old || !item)
        return value_append(dict, key, item);
    rasterd_value_unref(old->value);
    old->value = item;
    return 0;
}

enum rasterd_type rasterd_value_type(const rasterd_value *value) {
    return value ? value->type : RASTERD_TYPE_NONE;
}

bool rasterd_value_bool(const rasterd_value *value) {
    return rasterd_value_type(value) == RASTERD_TYPE_BOOL && value->integer;
}

int64_t rasterd_value_int(const rasterd_value *value) {
    return rasterd_value_type(value) == RASTERD_TYPE_INT ? value->integer : 0;
}

double rasterd_value_double(const rasterd_value *value) {
    if (rasterd_value_type(value) == RASTERD_TYPE_DOUBLE)
        return value->real;
    return (double)rasterd_value_int(value);
}

const char *rasterd_value_string(const rasterd_value *value) {
    return value ? value->string : "";
}

size_t rasterd_value_count(const rasterd_value *value) {
    return value ? value->count : 0;
}

const rasterd_value *rasterd_value_at(const rasterd_value *value, size_t index) {
    return index < rasterd_value_count(value) ? value->items[index].value : NULL;
}

const char *rasterd_value_key(const rasterd_value *value, size_t index) {
    const char *key = index < rasterd_value_count(value) ? value->items[index].key : NULL;

    return key ? key : "";
}

const rasterd_value *rasterd_dict_get(const rasterd_value *dict, const char *key) {
    const struct value_item *item = find(dict, key);

    return item ? item->value : NULL;
}

bool rasterd_dict_bool(const rasterd_value *dict, const char *key) {
    return rasterd_value_bool(rasterd_dict_get(dict, key));
}

int64_t rasterd_dict_int(const rasterd_value *dict, const char *key) {
    return rasterd_value_int(rasterd_dict_get(dict, key));
}

double rasterd_dict_double(const rasterd_value *dict, const char *key) {
    return rasterd_value_double(rasterd_dict_get(dict, key));
}

const char *rasterd_dict_string(const rasterd_value *dict, const char *key) {
    return rasterd_value_string(rasterd_dict_get(dict, key));
}

int rasterd_dict_new(rasterd_value **ret) {
    rasterd_value *dict;

    if (!ret)
        return -EINVAL;
    dict = value_new(RASTERD_TYPE_DICT, "");
    if (!dict)
        return -ENOMEM;
    *ret = dict;
    return 0;
}

static int set(rasterd_value *dict, const char *key, rasterd_value *item) {
    if (rasterd_value_type(dict) == RASTERD_TYPE_DICT && key)
        return value_replace(dict, key, item);
    rasterd_value_unref(item);
    return -EINVAL;
}

int rasterd_dict_set_bool(rasterd_value *dict, const char *key, bool value) {
    return set(dict, key, value_new_integer(SD_BUS_TYPE_BOOLEAN, value));
}

int rasterd_dict_set_int(rasterd_value *dict, const char *key, int32_t value) {
    return set(dict, key, value_new_integer(SD_BUS_TYPE_INT32, value));
}

int rasterd_dict_set_uint(rasterd_value *dict, const char *key, uint32_t value) {
    return set(dict, key, value_new_integer(SD_BUS_TYPE_UINT32, value));
}

int rasterd_dict_set_double(rasterd_value *dict, const char *key, double value) {
    return set(dict, key, value_new_double(value));
}

int rasterd_dict_set_string(rasterd_value *dict, const char *key, const char *value) {
    return value ? set(dict, key, value_new(RASTERD_TYPE_STRING, value)) : -EINVAL;
}
