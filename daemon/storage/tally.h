/* The unit's lasting counts: its faults, and how long its drive has run. */
#pragma once

#include <stdint.h>

#include "config/diagnostics.h"
#include "util/error.h"

enum counted {
    COUNTED_X_RAY,
    COUNTED_BUS,
    COUNTED_NO_LOCK,
    COUNTED_KINDS
};

/* In the singular: "x_ray_trip". The file's keys and GetHealth's are made from these. */
extern const char *const counted_names[COUNTED_KINDS];

/* Dates are seconds since 1970, or 0 for never. */
struct tally {
    uint64_t since_sec;
    uint64_t drive_on_sec;
    struct fault_count {
        uint64_t count, first_sec, last_sec;
    } faults[COUNTED_KINDS];
    bool in_lockout; /* the trip that began the present lockout has been counted */
};

/* Leaves `tally` as it is if there is no good file, and reports a bad one. Returns false if the
 * file must not be written, as it is a newer release's. With a NULL folder nothing is stored. */
bool tally_read(const char *state_dir, struct tally *tally, struct diagnostics *warnings);
int tally_store(const char *state_dir, const struct tally *tally, struct error *error);
