/* The seal, which keeps viewers from the calibration. */
#include "settings/internal.h"

uint64_t settings_sealed_usec(const struct settings *settings) {
    return settings->state.sealed_usec;
}

int settings_check_seal(const struct settings *settings, enum scope scope, const char *doing,
                        struct error *error) {
    if (!settings->state.sealed_usec || scope == SCOPE_SERVICE)
        return 0;
    return error_set(error, ERROR_SERVICE_CONTROL,
                     "this unit is sealed, so only root or a member of rasterd-admin may %s",
                     doing);
}

/* Its date is never before a save's, even if the clock has been set back. */
static uint64_t date_of_seal(const struct change *change) {
    uint64_t usec = change->usec;

    ARRAY_FOREACH(adjustment, &change->state.calibration.saved)
        usec = MAX(usec, adjustment->saved_usec);
    ARRAY_FOREACH(entry, &change->state.calibration.entries)
        usec = MAX(usec, (*entry)->notes.saved_usec);
    return usec;
}

int settings_seal(struct settings *settings, bool sealed, struct error *error) {
    AUTO_CHANGE struct change change = {0};

    if (sealed == (settings->state.sealed_usec > 0))
        return 0;

    int r = change_begin(settings, &change, error);

    change.state.sealed_usec = sealed ? date_of_seal(&change) : 0;
    return r < 0 ? r : change_apply(&change, error);
}
