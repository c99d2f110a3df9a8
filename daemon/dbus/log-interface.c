/* org.freedesktop.LogControl1, which `systemctl service-log-level` uses. */
#include <string.h>

#include "dbus/interfaces.h"
#include "system/log.h"

static const char *const levels[] = {"emerg",   "alert",  "crit", "err",
                                     "warning", "notice", "info", "debug"};
static const char *const targets[] = {
    [LOG_TARGET_CONSOLE] = "console",
    [LOG_TARGET_JOURNAL] = "journal",
    [LOG_TARGET_NULL] = "null",
    [LOG_TARGETS] = "auto",
};

static int read_choice(sd_bus_message *message, const char *const *names, size_t count,
                       const char *advice, sd_bus_error *ret_error) {
    const char *name;
    int r = sd_bus_message_read(message, "s", &name);

    if (r < 0)
        return r;
    for (size_t i = 0; i < count; i++)
        if (strcmp(names[i], name) == 0)
            return (int)i;
    return sd_bus_error_set_const(ret_error, SD_BUS_ERROR_INVALID_ARGS, advice);
}

ACCESSOR(get_level) {
    return sd_bus_message_append(message, "s", levels[((struct log *)userdata)->level]);
}

ACCESSOR(set_level) {
    int level =
        read_choice(message, levels, COUNT_OF(levels),
                    "Give emerg, alert, crit, err, warning, notice, info or debug.", ret_error);

    if (level < 0)
        return level;
    ((struct log *)userdata)->level = level;
    return 0;
}

ACCESSOR(get_target) {
    return sd_bus_message_append(message, "s", targets[((struct log *)userdata)->target]);
}

ACCESSOR(set_target) {
    int target = read_choice(message, targets, COUNT_OF(targets),
                             "Give console, journal, null or auto.", ret_error);

    if (target < 0)
        return target;
    ((struct log *)userdata)->target =
        target == LOG_TARGETS ? log_default_target() : (enum log_target)target;
    return 0;
}

ACCESSOR(get_identifier) {
    return sd_bus_message_append(message, "s", LOG_IDENTIFIER);
}

/* Not BY_POLICY: whatever the policy says, sd-bus lets only root and our own user set these. */
const sd_bus_vtable log_vtable[] = {
    SD_BUS_VTABLE_START(0),
    SD_BUS_WRITABLE_PROPERTY("LogLevel", "s", get_level, set_level, 0, 0),
    SD_BUS_WRITABLE_PROPERTY("LogTarget", "s", get_target, set_target, 0, 0),
    SD_BUS_PROPERTY("SyslogIdentifier", "s", get_identifier, 0, SD_BUS_VTABLE_PROPERTY_CONST),
    SD_BUS_VTABLE_END,
};
