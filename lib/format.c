#include <string.h>

#include "object.h"

int rasterd_format_list_read(rasterd_client *client, rasterd_format_list **ret) {
    rasterd_value *value = NULL;
    int r = rasterd_list_formats(client, ret ? &value : NULL);

    if (r >= 0 && ret)
        *ret = (rasterd_format_list *)value;
    return r;
}

rasterd_format_list *rasterd_format_list_ref(const rasterd_format_list *list) {
    return object_ref(list);
}

void rasterd_format_list_unref(rasterd_format_list *list) {
    object_unref(list);
}

size_t rasterd_format_list_get_count(const rasterd_format_list *list) {
    return rasterd_value_count(object_value(list));
}

const rasterd_format *rasterd_format_list_get(const rasterd_format_list *list, size_t index) {
    return object_of(rasterd_value_at(object_value(list), index));
}

const rasterd_format *rasterd_format_list_find(const rasterd_format_list *list, const char *name) {
    const rasterd_format *format = object_find(list, "name", name);

    return format ? format : object_find(list, "alias", name);
}

rasterd_format *rasterd_format_ref(const rasterd_format *format) {
    return object_ref(format);
}

void rasterd_format_unref(rasterd_format *format) {
    object_unref(format);
}

const rasterd_value *rasterd_format_get_dict(const rasterd_format *format) {
    return object_value(format);
}

const char *rasterd_format_get_name(const rasterd_format *format) {
    return rasterd_dict_string(object_value(format), "name");
}

const char *rasterd_format_get_alias(const rasterd_format *format) {
    return rasterd_dict_string(object_value(format), "alias");
}

double rasterd_format_get_h_hz(const rasterd_format *format) {
    return rasterd_dict_double(object_value(format), "h_hz");
}

double rasterd_format_get_v_hz(const rasterd_format *format) {
    return rasterd_dict_double(object_value(format), "v_hz");
}

const char *rasterd_format_get_origin(const rasterd_format *format) {
    return rasterd_dict_string(object_value(format), "origin");
}

bool rasterd_format_is_learnt(const rasterd_format *format) {
    return strcmp(rasterd_format_get_origin(format), "learnt") == 0;
}

bool rasterd_format_is_displayable(const rasterd_format *format) {
    return rasterd_dict_bool(object_value(format), "displayable");
}

bool rasterd_format_uses_pll(const rasterd_format *format) {
    return rasterd_dict_bool(object_value(format), "pll");
}
