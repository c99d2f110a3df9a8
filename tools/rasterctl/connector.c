#include "connector.h"

#include <errno.h>
#include <fcntl.h>
#include <glob.h>
#include <math.h>
#include <string.h>
#include <xf86drm.h>
#include <xf86drmMode.h>

#include "modeline.h"
#include "output.h"

DEFINE_CLEANUP(drmModeRes *, drmModeFreeResources)
DEFINE_CLEANUP(drmModeConnector *, drmModeFreeConnector)
DEFINE_CLEANUP(drmModeEncoder *, drmModeFreeEncoder)
DEFINE_CLEANUP(drmModeCrtc *, drmModeFreeCrtc)
DEFINE_CLEANUP(drmModePropertyRes *, drmModeFreeProperty)

#define TELEVISION_HZ 15680 /* between PAL's line rate and NTSC's */

struct search {
    const char *wanted;
    struct connector found;
    unsigned matches;
    int open_error;
    json_object *names; /* of all that were seen */
};

/* Whoever opens a card that has no master becomes it, and locks out the program that would set
 * the modes. So that is given up at once, and the card is opened as seldom as can be. */
static int open_card(const char *path) {
    int fd = open(path, O_RDONLY | O_CLOEXEC | O_NOCTTY);

    if (fd < 0)
        return -errno;
    if (drmIsMaster(fd) && drmDropMaster(fd) < 0) {
        close(fd);
        return -EPERM;
    }
    return fd;
}

static uint32_t find_property(int fd, const drmModeConnector *info, const char *name) {
    for (int i = 0; i < info->count_props; i++) {
        CLEANUP(drmModeFreePropertyp)
        drmModePropertyRes *property = drmModeGetProperty(fd, info->props[i]);

        if (property && strcmp(property->name, name) == 0)
            return info->props[i];
    }
    return 0;
}

static void consider(struct search *search, const char *path, int fd, uint32_t id) {
    CLEANUP(drmModeFreeConnectorp) drmModeConnector *info = drmModeGetConnectorCurrent(fd, id);
    struct connector connector = {fd, id};
    const char *card = strrchr(path, '/') + 1;

    if (!info)
        return;

    const char *type = drmModeGetConnectorTypeName(info->connector_type);

    snprintf(connector.name, sizeof(connector.name), "%s-%s-%u", card, type ? type : "Unknown",
             info->connector_type_id);
    snprintf(connector.path, sizeof(connector.path), "%s", path);
    append(search->names, new_string(connector.name));
    if (search->wanted ? strcasecmp(search->wanted, connector.name) != 0 &&
                             strcasecmp(search->wanted, connector.name + strlen(card) + 1) != 0
                       : info->connection != DRM_MODE_CONNECTED && !info->encoder_id)
        return;
    connector.dpms_property = find_property(fd, info, "DPMS");
    if (search->matches++ == 0)
        search->found = connector;
}

static void search_card(struct search *search, const char *path) {
    int fd = open_card(path);
    CLEANUP(drmModeFreeResourcesp) drmModeRes *resources = fd < 0 ? NULL : drmModeGetResources(fd);

    if (fd < 0)
        search->open_error = fd;
    for (int i = 0; resources && i < resources->count_connectors; i++)
        consider(search, path, fd, resources->connectors[i]);
    if (fd != search->found.fd)
        closep(&fd);
}

char *connector_open(const char *name, struct connector *ret) {
    AUTO_JSON json_object *names = new_array();
    struct search search = {name, {.fd = -1}, .names = names};
    CLEANUP(globfree) glob_t cards = {0};

    glob(DRM_DIR_NAME "/" DRM_PRIMARY_MINOR_NAME "[0-9]*", 0, NULL, &cards);
    for (size_t i = 0; i < cards.gl_pathc; i++)
        search_card(&search, cards.gl_pathv[i]);
    if (search.matches == 1) {
        *ret = search.found;
        return NULL;
    }
    connector_close(&search.found);

    AUTO_FREE char *list = join(names, ", ");

    if (length(names) == 0 && search.open_error)
        return text_format("Cannot open a card in " DRM_DIR_NAME
                           ": %s. That takes the group video.",
                           strerror(-search.open_error));
    if (length(names) == 0)
        return text_format("This machine has no video output in " DRM_DIR_NAME ".");
    if (name && search.matches == 0)
        return text_format("There is no connector \"%s\". There are: %s.", name, list);
    return text_format("Name the connector that feeds the display. There are: %s.", list);
}

void connector_close(struct connector *connector) {
    closep(&connector->fd);
    connector->fd = -1;
}

int connector_reopen(struct connector *connector) {
    connector_close(connector);
    connector->fd = open_card(connector->path);
    return MIN(connector->fd, 0);
}

static bool is_television(uint32_t connector_type) {
    return connector_type == DRM_MODE_CONNECTOR_Composite ||
           connector_type == DRM_MODE_CONNECTOR_SVIDEO || connector_type == DRM_MODE_CONNECTOR_TV;
}

/* A television encoder sends 15.7 kHz, whatever mode the kernel lists. A Pi's "720x480 (scaled)" is
 * 240p with each figure doubled. Of any other mode that is scaled, the wire's timing is unknown. */
static struct mode television_mode(struct mode listed) {
    struct timing v = listed.v;

    if (fabs(listed.h_hz / TELEVISION_HZ - 2) < 0.02 && !listed.interlaced)
        return (struct mode){listed.h_hz / 2,
                             listed.v_hz,
                             false,
                             listed.h,
                             {v.active / 2, v.sync_start / 2, v.sync_end / 2, v.total / 2}};
    return fabs(listed.h_hz / TELEVISION_HZ - 1) < 0.05 ? listed : (struct mode){0};
}

static struct mode kernel_mode(const drmModeModeInfo *info) {
    struct mode mode = modeline_mode(&(struct modeline){
        info->clock * 1e3,
        {info->hdisplay, info->hsync_start, info->hsync_end, info->htotal},
        {info->vdisplay, info->vsync_start, info->vsync_end, info->vtotal},
        info->flags,
        info->vscan,
    });

    /* Some drivers fill in only the totals. The rates are then still worth announcing. */
    return mode_check(&mode, NULL) < 0 ? (struct mode){mode.h_hz, mode.v_hz, mode.interlaced}
                                       : mode;
}

/* An output that sleeps keeps its mode, but sends no sync. */
static bool is_asleep(const struct connector *connector, const drmModeConnector *info) {
    for (int i = 0; i < info->count_props; i++)
        if (info->props[i] == connector->dpms_property)
            return info->prop_values[i] != DRM_MODE_DPMS_ON;
    return false;
}

int connector_mode(const struct connector *connector, struct mode *ret, bool *ret_blank) {
    int fd = connector->fd;
    CLEANUP(drmModeFreeConnectorp)
    drmModeConnector *info = drmModeGetConnectorCurrent(fd, connector->id);

    if (!info)
        return -errno;

    CLEANUP(drmModeFreeEncoderp)
    drmModeEncoder *encoder = info->encoder_id ? drmModeGetEncoder(fd, info->encoder_id) : NULL;
    CLEANUP(drmModeFreeCrtcp)
    drmModeCrtc *crtc = encoder && encoder->crtc_id ? drmModeGetCrtc(fd, encoder->crtc_id) : NULL;

    *ret = (struct mode){0};
    if (crtc && crtc->mode_valid && crtc->mode.htotal && crtc->mode.vtotal &&
        !is_asleep(connector, info))
        *ret = kernel_mode(&crtc->mode);
    if (is_television(info->connector_type))
        *ret = television_mode(*ret);
    *ret_blank = !crtc || !crtc->mode_valid || !crtc->buffer_id;
    return 0;
}
