/*
 * A typed object is the daemon's dictionary or list under another type. So it costs no copy, cannot
 * fail to be made, and keeps the fields that this release has no getter for.
 */
#pragma once

#include <rasterd/client.h>

static inline const rasterd_value *object_value(const void *object) {
    return object;
}

static inline const void *object_of(const rasterd_value *value) {
    return value;
}

static inline void *object_ref(const void *object) {
    return rasterd_value_ref(object);
}

static inline void object_unref(void *object) {
    rasterd_value_unref(object);
}

/* The first dictionary of a list whose `key` is `name`, in any case; NULL if there is none. */
const void *object_find(const void *list, const char *key, const char *name);
