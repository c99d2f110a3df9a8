#include "failure.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "api.h"

static const struct {
    const char *name;
    int code;
} daemon_codes[] = {
    {RASTERD_ERROR("Failed"), -EIO},
    {RASTERD_ERROR("InvalidArgument"), -EINVAL},
    {RASTERD_ERROR("UnknownControl"), -ENOENT},
    {RASTERD_ERROR("UnknownInput"), -ENOENT},
    {RASTERD_ERROR("UnknownProfile"), -ENOENT},
    {RASTERD_ERROR("OutOfRange"), -ERANGE},
    {RASTERD_ERROR("ServiceControl"), -EACCES},
    {RASTERD_ERROR("NoSignal"), -ENOLINK},
    {RASTERD_ERROR("NotSupported"), -EOPNOTSUPP},
    {RASTERD_ERROR("Busy"), -EBUSY},
    {RASTERD_ERROR("Bus"), -EIO},
    {RASTERD_ERROR("Lockout"), -EPERM},
    {RASTERD_ERROR("Storage"), -EIO},
    {RASTERD_ERROR("InvalidConfig"), -EBADMSG},
    {RASTERD_ERROR("NothingToDo"), -EALREADY},
    {RASTERD_ERROR("TooLarge"), -E2BIG},
};

void failure_clear(rasterd_error *error) {
    free(error->name);
    free(error->text);
    *error = (rasterd_error){0};
}

int failure_set(rasterd_error *error, int code, const char *name, const char *format, ...) {
    va_list arguments;

    failure_clear(error);
    error->code = code;
    error->name = strdup(name);
    va_start(arguments, format);
    if (vasprintf(&error->text, format, arguments) < 0)
        error->text = NULL;
    va_end(arguments);
    return code;
}

int failure_set_errno(rasterd_error *error, int code, const char *action) {
    return failure_set(error, code, RASTERD_ERROR("Failed"), "Cannot %s: %s.", action,
                       strerror(-code));
}

static bool starts_with(const char *text, const char *prefix) {
    return strncmp(text, prefix, strlen(prefix)) == 0;
}

static int set_denied(rasterd_error *error, const char *interface) {
    const char *groups = strcmp(interface, ADJUST) == 0   ? "rasterd-osd (or rasterd-admin)"
                         : strcmp(interface, SOURCE) == 0 ? "rasterd-source (or rasterd-admin)"
                                                          : "rasterd-admin";

    if (strcmp(interface, DISPLAY) == 0 || strcmp(interface, PROPERTIES) == 0)
        return failure_set(error, -EACCES, RASTERD_ERROR_ACCESS_DENIED,
                           "Access denied: the bus does not know rasterd's policy. Install "
                           "io.rasterd1.conf, and reload the bus.");
    return failure_set(error, -EACCES, RASTERD_ERROR_ACCESS_DENIED,
                       "Access denied: this needs root, or the group %s. A new group counts from "
                       "the next login.",
                       groups);
}

int failure_set_reply(rasterd_error *error, const sd_bus_error *reply, const char *interface) {
    const char *text = reply->message ? reply->message : reply->name;
    int code = -sd_bus_error_get_errno(reply);

    if (sd_bus_error_has_name(reply, SD_BUS_ERROR_ACCESS_DENIED))
        return set_denied(error, interface);
    if (sd_bus_error_has_names(reply, SD_BUS_ERROR_SERVICE_UNKNOWN, SD_BUS_ERROR_NAME_HAS_NO_OWNER))
        return failure_set(error, -EHOSTUNREACH, RASTERD_ERROR_NO_DAEMON,
                           "rasterd is not running. `rasterctl doctor` may tell why.");
    if (starts_with(reply->name, "org.freedesktop.DBus.Error.Spawn.") ||
        starts_with(reply->name, "org.freedesktop.systemd1.") ||
        sd_bus_error_has_name(reply, "org.freedesktop.DBus.Error.TimedOut"))
        return failure_set(error, -EHOSTUNREACH, RASTERD_ERROR_NO_DAEMON,
                           "rasterd did not start (%s). `rasterctl doctor` may tell why.", text);
    if (sd_bus_error_has_names(reply, SD_BUS_ERROR_NO_REPLY, SD_BUS_ERROR_TIMEOUT,
                               SD_BUS_ERROR_DISCONNECTED))
        return failure_set(error, -ETIMEDOUT, RASTERD_ERROR_NO_REPLY, "rasterd did not reply (%s).",
                           text);
    if (strcmp(interface, SIMULATOR) == 0 &&
        sd_bus_error_has_names(reply, SD_BUS_ERROR_UNKNOWN_INTERFACE, SD_BUS_ERROR_UNKNOWN_METHOD))
        return failure_set(error, -EOPNOTSUPP, RASTERD_ERROR("NotSupported"),
                           "This board is not simulated. The simulator needs rasterd --simulate.");

    for (size_t i = 0; i < COUNT_OF(daemon_codes); i++)
        if (sd_bus_error_has_name(reply, daemon_codes[i].name))
            code = daemon_codes[i].code;
    return failure_set(error, code < 0 ? code : -EIO, reply->name, "%s", text);
}

const char *rasterd_error_name(const rasterd_error *error) {
    if (!error)
        return "";
    return error->name ? error->name : SD_BUS_ERROR_NO_MEMORY;
}

const char *rasterd_error_text(const rasterd_error *error) {
    if (!error)
        return "";
    return error->text ? error->text : "Out of memory.";
}

int rasterd_error_code(const rasterd_error *error) {
    return error ? error->code : 0;
}

bool rasterd_error_is(const rasterd_error *error, const char *name) {
    return error && name && strcmp(rasterd_error_name(error), name) == 0;
}
