#include "board/description.h"

#include <strings.h>

const struct usual_control *usual_control(const char *name) {
    static const struct usual_control usual[] = {
        {"h_size", "H size", "position"},
        {"rotation", "Rotation", "shape"},
        {"brightness", "Brightness", "color"},
        {"contrast", "Contrast", "color"},
    };

    for (size_t i = 0; i < COUNT_OF(usual); i++)
        if (strcasecmp(usual[i].name, name) == 0)
            return &usual[i];
    return NULL;
}
