#include "connector.h"

#include <errno.h>
#include <fcntl.h>
#include <glob.h>
#include <math.h>
#include <string.h>
#include <xf86drm.h>
#include <xf86drmMode.h>

#include "output.h"

DEFINE_CLEANUP(drmModeRes *, drmModeFreeResources)
DEFINE_CLEANUP(drmModeConnector *, drmModeFreeConnector)
DEFINE_CLEANUP(drmModeEncoder *, drmModeFreeEncoder)
DEFINE_CLEANUP(drmModeCrtc *, drmModeFreeCrtc)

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
static struct rates television_rates(struct rates listed) {
    if (fabs(listed.h_hz / TELEVISION_HZ - 2) < 0.02 && !listed.interlaced)
        return (struct rates){listed.h_hz / 2, listed.v_hz};
    return fabs(listed.h_hz / TELEVISION_HZ - 1) < 0.05 ? listed : (struct rates){0};
}

int connector_rates(const struct connector *connector, struct rates *ret, bool *ret_blank) {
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
    if (is_television(info->connector_type))
        *ret = television_rates(*ret);
    *ret_blank = !crtc || !crtc->mode_valid || !crtc->buffer_id;
    return 0;
}
