#include "kms-mode.h"

#include <stddef.h>

static const drmModeModeInfo *mode_of_type(const drmModeConnector *connector, uint32_t type) {
    for (int i = 0; i < connector->count_modes; i++)
        if (connector->modes[i].type & type)
            return &connector->modes[i];
    return NULL;
}

const drmModeModeInfo *kms_mode_asked_for(const drmModeConnector *connector) {
    const drmModeModeInfo *mode = mode_of_type(connector, DRM_MODE_TYPE_USERDEF);

    if (!mode)
        mode = mode_of_type(connector, DRM_MODE_TYPE_PREFERRED);
    return !mode && connector->count_modes == 1 ? connector->modes : mode;
}

static double line_khz(const drmModeModeInfo *mode) {
    return (double)mode->clock / mode->htotal;
}

const drmModeModeInfo *kms_mode_of_size(const drmModeConnector *connector, int width, int height) {
    const drmModeModeInfo *found = NULL;

    for (int i = 0; i < connector->count_modes; i++) {
        const drmModeModeInfo *mode = &connector->modes[i];

        if (mode->hdisplay == width && mode->vdisplay == height &&
            (!found || line_khz(mode) < line_khz(found)))
            found = mode;
    }
    return found;
}
