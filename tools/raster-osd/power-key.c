#include "power-key.h"

#include <err.h>
#include <fcntl.h>
#include <systemd/sd-bus.h>

#include "util.h"

int power_key_claim(void) {
    CLEANUP(sd_bus_flush_close_unrefp) sd_bus *bus = NULL;
    CLEANUP(sd_bus_message_unrefp) sd_bus_message *reply = NULL;
    CLEANUP(sd_bus_error_free) sd_bus_error error = SD_BUS_ERROR_NULL;
    int fd;

    if (sd_bus_open_system(&bus) < 0)
        return -1;
    if (sd_bus_call_method(bus, "org.freedesktop.login1", "/org/freedesktop/login1",
                           "org.freedesktop.login1.Manager", "Inhibit", &error, &reply, "ssss",
                           "handle-power-key:handle-suspend-key", "raster-osd",
                           "The Power key puts the display in standby", "block") >= 0 &&
        sd_bus_message_read(reply, "h", &fd) > 0)
        return fcntl(fd, F_DUPFD_CLOEXEC, 3);
    if (!sd_bus_error_has_name(&error, SD_BUS_ERROR_SERVICE_UNKNOWN))
        warnx(
            "a Power key may suspend the machine or shut it down, since logind will not leave it "
            "to us (%s). "
            "Install polkitd, or set HandlePowerKey and HandleSuspendKey to ignore in logind.conf.",
            error.message ? error.message : "no reason given");
    return -1;
}
