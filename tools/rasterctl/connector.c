#include "connector.h"

#include <errno.h>
#include <fcntl.h>
#include <glob.h>
#include <string.h>
#include <xf86drm.h>
#include <xf86drmMode.h>

#include "output.h"

DEFINE_CLEANUP(drmModeRes *, drmModeFreeResources)
DEFINE_CLEANUP(drmModeConnector *, drmModeFreeConnector)
DEFINE_CLEANUP(drmModeEncoder *, drmModeFreeEncoder)
DEFINE_CLEANUP(drmModeCrtc *, drmModeFreeCrtc)

struct search {
    const char *wanted;
    struct connector found;
    unsigned matches;
    int open_error;
    json_object *names; /* of all that were seen */
};

/* Whoever opens a card that has no master becomes it, and locks out the program that would set
 * the modes. So that is given up at once, and the card is never opened again. */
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

static void consider(struct search *search, const char *card, int fd, uint32_t id) {
    CLEANUP(drmModeFreeConnectorp) drmModeConnector *info = drmModeGetConnectorCurrent(fd, id);
    struct connector connector = {fd, id};

    if (!info)
        return;

    const char *type = drmModeGetConnectorTypeName(info->connector_type);

    snprintf(connector.name, sizeof(connector.name), "%s-%s-%u", card, type ? type : "Unknown",
             info->connector_type_id);
    append(search->names, new_string(connector.name));
    if (search->wanted ? strcasecmp(search->wanted, connector.name) != 0 &&
                             strcasecmp(search->wanted, connector.name + strlen(card) + 1) != 0
                       : info->connection != DRM_MODE_CONNECTED && !info->encoder_id)
        return;
    if (search->matches++ == 0)
        search->found = connector;
}

static void search_card(struct search *search, const char *path) {
    int fd = open_card(path);
    CLEANUP(drmModeFreeResourcesp) drmModeRes *resources = fd < 0 ? NULL : drmModeGetResources(fd);

    if (fd < 0)
        search->open_error = fd;
    for (int i = 0; resources && i < resources->count_connectors; i++)
        consider(search, basename(path), fd, resources->connectors[i]);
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

int connector_rates(const struct connector *connector, struct rates *ret) {
    int fd = connector->fd;
    CLEANUP(drmModeFreeConnectorp)
    drmModeConnector *info = drmModeGetConnectorCurrent(fd, connector->id);

    if (!info)
        return -errno;

    CLEANUP(drmModeFreeEncoderp)
    drmModeEncoder *encoder = info->encoder_id ? drmModeGetEncoder(fd, info->encoder_id) : NULL;
    CLEANUP(drmModeFreeCrtcp)
    drmModeCrtc *crtc = encoder && encoder->crtc_id ? drmModeGetCrtc(fd, encoder->crtc_id) : NULL;

    *ret = (struct rates){0};
    if (crtc && crtc->mode_valid && crtc->mode.htotal && crtc->mode.vtotal)
        *ret = timing_rates(&(struct timing){
            .clock_hz = crtc->mode.clock * 1e3,
            .h_total = crtc->mode.htotal,
            .v_total = crtc->mode.vtotal,
            .interlaced = crtc->mode.flags & DRM_MODE_FLAG_INTERLACE,
            .doublescan = crtc->mode.flags & DRM_MODE_FLAG_DBLSCAN,
            .v_scan = crtc->mode.vscan,
        });
    return 0;
}
