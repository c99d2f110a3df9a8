#include "util/error.h"

#include <errno.h>
#include <stdarg.h>
#include <stdio.h>

static const int kind_errno[] = {
    [ERROR_FAILED] = EIO,
    [ERROR_INVALID_ARGUMENT] = EINVAL,
    [ERROR_UNKNOWN_CONTROL] = ENOENT,
    [ERROR_UNKNOWN_INPUT] = ENOENT,
    [ERROR_UNKNOWN_PROFILE] = ENOENT,
    [ERROR_OUT_OF_RANGE] = ERANGE,
    [ERROR_SERVICE_CONTROL] = EACCES,
    [ERROR_NO_SIGNAL] = ENOLINK,
    [ERROR_NOT_SUPPORTED] = EOPNOTSUPP,
    [ERROR_BUSY] = EBUSY,
    [ERROR_BUS] = EIO,
    [ERROR_LOCKOUT] = EPERM,
    [ERROR_STORAGE] = EIO,
    [ERROR_INVALID_CONFIG] = EBADMSG,
    [ERROR_NOTHING_TO_DO] = EALREADY,
    [ERROR_TOO_LARGE] = E2BIG,
};

PRINTF(3, 0)
static void fill(struct error *error, enum error_kind kind, const char *format, va_list args) {
    char *text;

    if (!error)
        return;
    /* The old text goes last, since it may be one of the arguments. */
    if (vasprintf(&text, format, args) < 0)
        text = NULL;
    free(error->text);
    *error = (struct error){.kind = kind, .text = text};
}

int error_set(struct error *error, enum error_kind kind, const char *format, ...) {
    va_list args;

    va_start(args, format);
    fill(error, kind, format, args);
    va_end(args);
    return -kind_errno[kind];
}

int error_set_errno(struct error *error, enum error_kind kind, int negative_errno,
                    const char *format, ...) {
    va_list args;

    errno = -negative_errno;
    va_start(args, format);
    fill(error, kind, format, args);
    va_end(args);
    return negative_errno;
}

const char *error_text(const struct error *error) {
    return error->text ? error->text : "out of memory";
}

void error_clear(struct error *error) {
    free(error->text);
    *error = (struct error){0};
}
