#include "object.h"

int rasterd_profile_list_read(rasterd_client *client, rasterd_profile_list **ret) {
    rasterd_value *value = NULL;
    int r = rasterd_list_profiles(client, ret ? &value : NULL);

    if (r >= 0 && ret)
        *ret = (rasterd_profile_list *)value;
    return r;
}

rasterd_profile_list *rasterd_profile_list_ref(const rasterd_profile_list *list) {
    return object_ref(list);
}

void rasterd_profile_list_unref(rasterd_profile_list *list) {
    object_unref(list);
}

size_t rasterd_profile_list_get_count(const rasterd_profile_list *list) {
    return rasterd_value_count(object_value(list));
}

const rasterd_profile *rasterd_profile_list_get(const rasterd_profile_list *list, size_t index) {
    return object_of(rasterd_value_at(object_value(list), index));
}

const rasterd_profile *rasterd_profile_list_find(const rasterd_profile_list *list,
                                                 const char *name) {
    return object_find(list, "name", name);
}

rasterd_profile *rasterd_profile_ref(const rasterd_profile *profile) {
    return object_ref(profile);
}

void rasterd_profile_unref(rasterd_profile *profile) {
    object_unref(profile);
}

const rasterd_value *rasterd_profile_get_dict(const rasterd_profile *profile) {
    return object_value(profile);
}

const char *rasterd_profile_get_name(const rasterd_profile *profile) {
    return rasterd_dict_string(object_value(profile), "name");
}

const char *rasterd_profile_get_inherits(const rasterd_profile *profile) {
    return rasterd_dict_string(object_value(profile), "inherits");
}

const char *rasterd_profile_get_file(const rasterd_profile *profile) {
    return rasterd_dict_string(object_value(profile), "file");
}

const char *rasterd_profile_get_origin(const rasterd_profile *profile) {
    return rasterd_dict_string(object_value(profile), "origin");
}

bool rasterd_profile_is_automatic(const rasterd_profile *profile) {
    return rasterd_dict_bool(object_value(profile), "automatic");
}

bool rasterd_profile_is_selectable(const rasterd_profile *profile) {
    return rasterd_dict_bool(object_value(profile), "selectable");
}

bool rasterd_profile_is_active(const rasterd_profile *profile) {
    return rasterd_dict_bool(object_value(profile), "active");
}
