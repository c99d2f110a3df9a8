#include "storage/pulse.h"

#include <errno.h>

#include "storage/store.h"
#include "util/text.h"

#define PULSE_FILE "degauss.conf"
#define PULSE_SUBJECT "When the degauss coil was last switched on"

int pulse_store(const char *state_dir, const struct moment *now, struct error *error) {
    AUTO_DIAGNOSTICS struct diagnostics faults = {0};
    CLEANUP(stored_clear) struct stored old = {0};
    int r = store_read(state_dir, PULSE_FILE, MOMENT_VERSION, NULL, &faults, &old);

    if (r >= 0 && old.frozen && faults.lines.count)
        return error_set(error, ERROR_STORAGE, "The coil's rest cannot be recorded: %s",
                         faults.lines.items[0]);
    if (r >= 0)
        r = old.frozen ? -EROFS : moment_store(state_dir, PULSE_FILE, PULSE_SUBJECT, now);
    if (r < 0)
        return error_set_errno(
            error, ERROR_STORAGE, r,
            "The coil's rest cannot be recorded in %s: %m. Mend the state folder.",
            TEXT_ESCAPED(state_dir ? state_dir : "memory"));
    return 0;
}

uint64_t pulse_age_usec(const char *state_dir, const struct moment *now, struct error *warning) {
    AUTO_DIAGNOSTICS struct diagnostics faults = {0};
    CLEANUP(stored_clear) struct stored stored = {0};
    struct moment then;
    int r = store_read(state_dir, PULSE_FILE, MOMENT_VERSION, NULL, &faults, &stored);

    if (r >= 0 && !stored.found)
        return USEC_NEVER;
    if (r >= 0 && !stored.frozen && moment_parse(&stored.content, &then))
        return moment_age_usec(&then, now);
    error_set(warning, ERROR_STORAGE,
              "The degauss coil gets a full rest, since " PULSE_FILE
              " in the state folder is damaged, or is a newer rasterd's.");
    /* So that the next start does not find it missing. */
    pulse_store(state_dir, now, NULL);
    return 0;
}
