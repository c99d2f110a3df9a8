/*
 * An LD_PRELOAD library that gives rasterctl one card with the connector VGA-1, and keeps it from
 * the machine's own. The card is the file $FAKE_DRM_CARD, which holds the mode:
 *
 *     CLOCK_KHZ  H_ACTIVE START END TOTAL  V_ACTIVE START END TOTAL  FLAGS  FRAMEBUFFER  DPMS
 *
 * With $FAKE_DRM_COMPOSITE, the connector is Composite-1.
 * Giving up the card's master prints a line on standard error.
 */
#undef _FILE_OFFSET_BITS /* for glob64() to be declared by that name */
#undef _TIME_BITS

#include <glob.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#include <xf86drm.h>
#include <xf86drmMode.h>

// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name): the headers' own differ.

int glob64(const char *pattern, int flags, int (*on_error)(const char *, int), glob64_t *ret) {
    *ret = (glob64_t){.gl_pathc = 1, .gl_pathv = calloc(2, sizeof(char *))};
    ret->gl_pathv[0] = getenv("FAKE_DRM_CARD");
    return 0;
}

void globfree64(glob64_t *paths) {
    free(paths->gl_pathv);
}

int drmIsMaster(int fd) {
    return 1;
}

int drmDropMaster(int fd) {
    return fputs("master dropped\n", stderr) < 0;
}

drmModeRes *drmModeGetResources(int fd) {
    drmModeRes *resources = calloc(1, sizeof(*resources));

    resources->count_connectors = 1;
    resources->connectors = calloc(1, sizeof(uint32_t));
    return resources;
}

drmModePropertyRes *drmModeGetProperty(int fd, uint32_t id) {
    drmModePropertyRes *property = malloc(sizeof(*property));

    *property = (drmModePropertyRes){.name = "DPMS"};
    return property;
}

static uint64_t dpms_of(int fd) {
    char text[128] = "", *next = text;

    if (pread(fd, text, sizeof(text) - 1, 0) < 0)
        return 0;
    for (int i = 0; i < 11; i++)
        strtoul(next, &next, 10);
    return strtoul(next, NULL, 10);
}

drmModeConnector *drmModeGetConnectorCurrent(int fd, uint32_t id) {
    drmModeConnector *connector = malloc(sizeof(*connector));

    *connector = (drmModeConnector){
        .encoder_id = 1, .connector_type = DRM_MODE_CONNECTOR_VGA, .connector_type_id = 1};
    connector->count_props = 1;
    connector->props = malloc(sizeof(uint32_t));
    connector->prop_values = malloc(sizeof(uint64_t));
    connector->props[0] = 2;
    connector->prop_values[0] = dpms_of(fd);
    if (getenv("FAKE_DRM_COMPOSITE"))
        connector->connector_type = DRM_MODE_CONNECTOR_Composite;
    return connector;
}

drmModeEncoder *drmModeGetEncoder(int fd, uint32_t id) {
    drmModeEncoder *encoder = malloc(sizeof(*encoder));

    *encoder = (drmModeEncoder){.crtc_id = 1};
    return encoder;
}

drmModeCrtc *drmModeGetCrtc(int fd, uint32_t id) {
    drmModeCrtc *crtc = calloc(1, sizeof(*crtc));
    char text[128] = "", *next = text;

    crtc->mode_valid = pread(fd, text, sizeof(text) - 1, 0) > 0;
    crtc->mode.clock = strtoul(next, &next, 10);
    crtc->mode.hdisplay = strtoul(next, &next, 10);
    crtc->mode.hsync_start = strtoul(next, &next, 10);
    crtc->mode.hsync_end = strtoul(next, &next, 10);
    crtc->mode.htotal = strtoul(next, &next, 10);
    crtc->mode.vdisplay = strtoul(next, &next, 10);
    crtc->mode.vsync_start = strtoul(next, &next, 10);
    crtc->mode.vsync_end = strtoul(next, &next, 10);
    crtc->mode.vtotal = strtoul(next, &next, 10);
    crtc->mode.flags = strtoul(next, &next, 10);
    crtc->buffer_id = strtoul(next, &next, 10);
    return crtc;
}

// NOLINTEND(readability-inconsistent-declaration-parameter-name)
