/* Stands in for connector.c in a build without libdrm. */
#include <errno.h>

#include "connector.h"
#include "output.h"

char *connector_open(const char *name, struct connector *ret) {
    return text_format("This rasterctl was built without libdrm, which --follow needs.");
}

void connector_close(struct connector *connector) {
}

int connector_reopen(struct connector *connector) {
    return -EOPNOTSUPP;
}

// NOLINTNEXTLINE(readability-non-const-parameter): connector.h gives the type.
int connector_mode(const struct connector *connector, struct mode *ret, bool *ret_blank) {
    return -EOPNOTSUPP;
}
