/* Why a call failed, in words for the person who made it. */
#pragma once

#include "util/macro.h"

/* Each kind is one io.rasterd1.Error.* name. */
enum error_kind {
    ERROR_FAILED,
    ERROR_INVALID_ARGUMENT,
    ERROR_UNKNOWN_CONTROL,
    ERROR_UNKNOWN_INPUT,
    ERROR_UNKNOWN_PROFILE,
    ERROR_OUT_OF_RANGE,
    ERROR_SERVICE_CONTROL,
    ERROR_NO_SIGNAL,
    ERROR_NOT_SUPPORTED,
    ERROR_BUSY,
    ERROR_BUS,
    ERROR_LOCKOUT,
    ERROR_STORAGE,
    ERROR_INVALID_CONFIG,
    ERROR_NOTHING_TO_DO,
    ERROR_TOO_LARGE,
};

struct error {
    enum error_kind kind;
    char *text; /* owned; read it with error_text() */
};

#define AUTO_ERROR CLEANUP(error_clear)

/* Fills `error`, which may be NULL, and returns the negative errno that goes with `kind`. */
int error_set(struct error *error, enum error_kind kind, const char *format, ...) PRINTF(3, 4);

/* The same for a failed system call: returns `negative_errno`, which %m also prints. */
int error_set_errno(struct error *error, enum error_kind kind, int negative_errno,
                    const char *format, ...) PRINTF(4, 5);

/* Never NULL. */
const char *error_text(const struct error *error);
void error_clear(struct error *error);
