#include <string.h>

#include "object.h"
#include "util/macro.h"

int rasterd_control_list_read(rasterd_client *client, rasterd_control_list **ret) {
    rasterd_value *value = NULL;
    int r = rasterd_list_controls(client, ret ? &value : NULL);

    if (r >= 0 && ret)
        *ret = (rasterd_control_list *)value;
    return r;
}

rasterd_control_list *rasterd_control_list_ref(const rasterd_control_list *list) {
    return object_ref(list);
}

void rasterd_control_list_unref(rasterd_control_list *list) {
    object_unref(list);
}

size_t rasterd_control_list_get_count(const rasterd_control_list *list) {
    return rasterd_value_count(object_value(list));
}

const rasterd_control *rasterd_control_list_get(const rasterd_control_list *list, size_t index) {
    return object_of(rasterd_value_at(object_value(list), index));
}

const rasterd_control *rasterd_control_list_find(const rasterd_control_list *list,
                                                 const char *name) {
    return object_find(list, "name", name);
}

rasterd_control *rasterd_control_ref(const rasterd_control *control) {
    return object_ref(control);
}

void rasterd_control_unref(rasterd_control *control) {
    object_unref(control);
}

const rasterd_value *rasterd_control_get_dict(const rasterd_control *control) {
    return object_value(control);
}

const char *rasterd_control_get_name(const rasterd_control *control) {
    return rasterd_dict_string(object_value(control), "name");
}

const char *rasterd_control_get_label(const rasterd_control *control) {
    return rasterd_dict_string(object_value(control), "label");
}

const char *rasterd_control_get_group(const rasterd_control *control) {
    return rasterd_dict_string(object_value(control), "group");
}

const char *rasterd_control_get_chip(const rasterd_control *control) {
    return rasterd_dict_string(object_value(control), "chip");
}

int32_t rasterd_control_get_value(const rasterd_control *control) {
    return (int32_t)rasterd_dict_int(object_value(control), "value");
}

int32_t rasterd_control_get_default(const rasterd_control *control) {
    return (int32_t)rasterd_dict_int(object_value(control), "default");
}

int32_t rasterd_control_get_min(const rasterd_control *control) {
    return (int32_t)rasterd_dict_int(object_value(control), "min");
}

int32_t rasterd_control_get_max(const rasterd_control *control) {
    return (int32_t)rasterd_dict_int(object_value(control), "max");
}

int32_t rasterd_control_get_top(const rasterd_control *control) {
    return (int32_t)rasterd_dict_int(object_value(control), "top");
}

const char *rasterd_control_get_origin(const rasterd_control *control) {
    return rasterd_dict_string(object_value(control), "origin");
}

bool rasterd_control_is_unsaved(const rasterd_control *control) {
    return strcmp(rasterd_control_get_origin(control), "unsaved") == 0;
}

int32_t rasterd_control_get_part(const rasterd_control *control, const char *layer) {
    return (int32_t)rasterd_dict_int(rasterd_dict_get(object_value(control), "parts"), layer);
}

bool rasterd_control_is_for_viewer(const rasterd_control *control) {
    return strcmp(rasterd_dict_string(object_value(control), "class"), "viewer") == 0;
}

/* A daemon that does not say is left to refuse the call. */
bool rasterd_control_is_adjustable(const rasterd_control *control) {
    const rasterd_value *adjustable = rasterd_dict_get(object_value(control), "adjustable");

    return adjustable ? rasterd_value_bool(adjustable) : control != NULL;
}

bool rasterd_control_is_unit_wide(const rasterd_control *control) {
    return rasterd_dict_bool(object_value(control), "unit_wide");
}

static const rasterd_value *choices_of(const rasterd_control *control) {
    return rasterd_dict_get(object_value(control), "choices");
}

size_t rasterd_control_get_num_choices(const rasterd_control *control) {
    return rasterd_value_count(choices_of(control));
}

const char *rasterd_control_get_choice(const rasterd_control *control, int32_t code) {
    return rasterd_value_string(rasterd_value_at(choices_of(control), (size_t)code));
}

double rasterd_control_get_fraction(const rasterd_control *control, int32_t code) {
    double min = rasterd_control_get_min(control), max = rasterd_control_get_max(control);

    return max > min ? CLAMP((code - min) / (max - min), 0, 1) : 0;
}

const char *rasterd_control_get_unit(const rasterd_control *control) {
    return rasterd_dict_string(object_value(control), "unit");
}

/* One straight scale from code 0 to the top code, or one to each side of the code `zero`. */
double rasterd_control_get_effect(const rasterd_control *control, int32_t code) {
    const rasterd_value *dict = object_value(control);
    double low = rasterd_dict_double(dict, "low"), high = rasterd_dict_double(dict, "high");
    double top = rasterd_control_get_top(control), zero = rasterd_dict_double(dict, "zero");

    if (!*rasterd_control_get_unit(control) || top <= 0)
        return 0;
    if (zero <= 0 || zero >= top)
        return low + (high - low) * code / top;
    return code < zero ? low * (zero - code) / zero : high * (code - zero) / (top - zero);
}
