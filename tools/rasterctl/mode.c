#include "mode.h"

static struct rasterd_timing public_timing(struct timing timing) {
    return (struct rasterd_timing){timing.active, timing.sync_start, timing.sync_end, timing.total};
}

int announce_mode(rasterd_client *client, const struct mode *mode, const char *title) {
    struct rasterd_mode said = {mode->h_hz, mode->v_hz,
                                mode->interlaced ? RASTERD_ANNOUNCE_INTERLACED : 0,
                                public_timing(mode->h), public_timing(mode->v)};

    return rasterd_announce_mode(client, &said, title);
}

static void put_timing(json_object *object, const char *key, struct timing timing) {
    const uint32_t numbers[] = {timing.active, timing.sync_start, timing.sync_end, timing.total};
    json_object *array = put(object, key, new_array());

    for (size_t i = 0; i < COUNT_OF(numbers); i++)
        append(array, must(json_object_new_int64(numbers[i])));
}

void put_mode(json_object *object, const struct mode *mode) {
    put(object, "h_hz", new_double(mode->h_hz));
    put(object, "v_hz", new_double(mode->v_hz));
    put_bool(object, "interlaced", mode->interlaced);
    if (mode_has_timing(mode)) {
        put_timing(object, "h_timing", mode->h);
        put_timing(object, "v_timing", mode->v);
    }
}
