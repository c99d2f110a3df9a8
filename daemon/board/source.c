#include "board/source.h"

#include <string.h>

bool sources_equal(const struct source *a, const struct source *b) {
    return strcmp(a->format.name, b->format.name) == 0 && a->input == b->input &&
           a->color_system == b->color_system && a->h_polarity == b->h_polarity &&
           a->v_polarity == b->v_polarity && a->scan == b->scan;
}

const char *origin_name(enum origin origin) {
    static const char *const names[] = {
        [ORIGIN_DEFAULT] = "default", [ORIGIN_BOARD] = "board",
        [ORIGIN_BAND] = "band",       [ORIGIN_INHERITED] = "inherited",
        [ORIGIN_STOCK] = "stock",     [ORIGIN_SITE] = "site",
        [ORIGIN_BUNDLE] = "bundle",   [ORIGIN_SAVED] = "saved",
        [ORIGIN_UNSAVED] = "unsaved", [ORIGIN_FACTORY] = "factory",
        [ORIGIN_FIT] = "fit",         [ORIGIN_FIT_LIMIT] = "fit-limit",
        [ORIGIN_OFFSET] = "offset",
    };

    return names[origin];
}
