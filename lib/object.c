#include "object.h"

#include <strings.h>

const void *object_find(const void *list, const char *key, const char *name) {
    for (size_t i = 0; name && *name && i < rasterd_value_count(list); i++)
        if (strcasecmp(rasterd_dict_string(rasterd_value_at(list, i), key), name) == 0)
            return rasterd_value_at(list, i);
    return NULL;
}
