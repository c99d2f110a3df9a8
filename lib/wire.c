#include "wire.h"

#include <errno.h>
#include <string.h>

/* The API's only structure is an event. A dictionary, unlike a structure, can grow. */
#define EVENT_SIGNATURE "tss"
static const char *const event_keys[] = {"time_usec", "kind", "message", NULL};

union basic {
    uint8_t y;
    int16_t n;
    uint16_t q;
    int32_t i;
    uint32_t u;
    int64_t x;
    uint64_t t;
    double d;
    const char *s;
};

static rasterd_value *from_basic(char type, union basic basic) {
    switch (type) {
    case SD_BUS_TYPE_BYTE:
        return value_new_integer(type, basic.y);
    case SD_BUS_TYPE_INT16:
        return value_new_integer(type, basic.n);
    case SD_BUS_TYPE_UINT16:
        return value_new_integer(type, basic.q);
    case SD_BUS_TYPE_UINT32:
        return value_new_integer(type, basic.u);
    case SD_BUS_TYPE_INT64:
        return value_new_integer(type, basic.x);
    case SD_BUS_TYPE_UINT64:
        return value_new_integer(type, (int64_t)MIN(basic.t, (uint64_t)INT64_MAX));
    case SD_BUS_TYPE_DOUBLE:
        return value_new_double(basic.d);
    case SD_BUS_TYPE_STRING:
    case SD_BUS_TYPE_OBJECT_PATH:
    case SD_BUS_TYPE_SIGNATURE:
        return value_new(RASTERD_TYPE_STRING, basic.s);
    default:
        return value_new_integer(type, basic.i);
    }
}

static int read_entry(sd_bus_message *message, rasterd_value *dict) {
    AUTO_VALUE rasterd_value *key = NULL, *item = NULL;
    int r = sd_bus_message_enter_container(message, SD_BUS_TYPE_DICT_ENTRY, NULL);

    if (r >= 0)
        r = wire_read(message, &key);
    if (r >= 0)
        r = wire_read(message, &item);
    if (r >= 0)
        r = value_append(dict, rasterd_value_string(key), TAKE(item));
    return r < 0 ? r : sd_bus_message_exit_container(message);
}

static int read_item(sd_bus_message *message, rasterd_value *list) {
    rasterd_value *item = NULL;
    int r = wire_read(message, &item);

    return r < 0 ? r : value_append(list, NULL, item);
}

static int read_items(sd_bus_message *message, bool keyed, rasterd_value **ret) {
    AUTO_VALUE rasterd_value *all = value_new(keyed ? RASTERD_TYPE_DICT : RASTERD_TYPE_LIST, "");
    int r;

    if (!all)
        return -ENOMEM;
    while ((r = sd_bus_message_at_end(message, false)) == 0) {
        r = keyed ? read_entry(message, all) : read_item(message, all);
        if (r < 0)
            return r;
    }
    if (r < 0)
        return r;
    *ret = TAKE(all);
    return 0;
}

static int read_container(sd_bus_message *message, char type, const char *contents,
                          rasterd_value **ret) {
    AUTO_VALUE rasterd_value *value = NULL;
    bool keyed = type == SD_BUS_TYPE_ARRAY && contents[0] == SD_BUS_TYPE_DICT_ENTRY_BEGIN;
    bool event = type == SD_BUS_TYPE_STRUCT && strcmp(contents, EVENT_SIGNATURE) == 0;
    int r = sd_bus_message_enter_container(message, type, contents);

    if (r < 0)
        return r;
    if (type == SD_BUS_TYPE_VARIANT)
        r = wire_read(message, &value);
    else if (event)
        r = wire_read_fields(message, event_keys, &value);
    else
        r = read_items(message, keyed, &value);
    if (r >= 0)
        r = sd_bus_message_exit_container(message);
    if (r < 0)
        return r;
    *ret = TAKE(value);
    return 0;
}

int wire_read(sd_bus_message *message, rasterd_value **ret) {
    const char *contents = NULL;
    union basic basic;
    char type;
    int r = sd_bus_message_peek_type(message, &type, &contents);

    *ret = NULL;
    if (r <= 0)
        return r;
    if (contents)
        return read_container(message, type, contents, ret);
    r = sd_bus_message_read_basic(message, type, &basic);
    if (r < 0)
        return r;
    *ret = from_basic(type, basic);
    return *ret ? 0 : -ENOMEM;
}

int wire_read_fields(sd_bus_message *message, const char *const *keys, rasterd_value **ret) {
    AUTO_VALUE rasterd_value *dict = NULL;
    int r = rasterd_dict_new(&dict);

    for (; r >= 0 && *keys; keys++) {
        rasterd_value *item = NULL;

        r = wire_read(message, &item);
        if (r >= 0)
            r = item ? value_append(dict, *keys, item) : -EBADMSG;
    }
    if (r < 0)
        return r;
    *ret = TAKE(dict);
    return 0;
}

static int append_option(sd_bus_message *message, const char *key, const rasterd_value *value) {
    switch (value->type) {
    case RASTERD_TYPE_BOOL:
        return sd_bus_message_append(message, "{sv}", key, "b", (int)value->integer);
    case RASTERD_TYPE_INT:
        if (value->bus_type == SD_BUS_TYPE_UINT32)
            return sd_bus_message_append(message, "{sv}", key, "u", (uint32_t)value->integer);
        if (value->bus_type == SD_BUS_TYPE_INT32)
            return sd_bus_message_append(message, "{sv}", key, "i", (int32_t)value->integer);
        return -EINVAL;
    case RASTERD_TYPE_DOUBLE:
        return sd_bus_message_append(message, "{sv}", key, "d", value->real);
    case RASTERD_TYPE_STRING:
        return sd_bus_message_append(message, "{sv}", key, "s", value->string);
    default:
        return -EINVAL;
    }
}

int wire_append_options(sd_bus_message *message, const rasterd_value *options) {
    int r;

    if (options && options->type != RASTERD_TYPE_DICT)
        return -EINVAL;
    r = sd_bus_message_open_container(message, SD_BUS_TYPE_ARRAY, "{sv}");
    for (size_t i = 0; r >= 0 && options && i < options->count; i++)
        r = append_option(message, options->items[i].key, options->items[i].value);
    return r < 0 ? r : sd_bus_message_close_container(message);
}
