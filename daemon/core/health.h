/*
 * Counts the display's faults and the hours of its drive, and says when to store them. An SD card
 * must last for years, so that is once an hour at most, but for the start and end of a lockout.
 * Times in usec are the monotonic clock's.
 */
#pragma once

#include "display/machine.h"
#include "storage/tally.h"

#define HEALTH_STORE_EVERY_USEC (3600 * USEC_PER_SEC)

struct health {
    struct tally tally;
    bool drive_on;
    uint64_t noted_usec;      /* the drive's time is counted up to this moment */
    uint64_t drive_usec;      /* of this run, beyond what `tally` has */
    bool changed, urgent;     /* since it was last stored: a count, and the lockout */
    uint64_t not_before_usec; /* for storing what is not urgent */
};

/* For each change of the display's state. `began` says that it is the start of that fault. */
void health_note_fault(struct health *health, enum fault fault, bool began, uint64_t date_sec);
void health_note_drive(struct health *health, bool on, uint64_t now_usec);

/* The counts as of the last health_note_drive(). */
struct tally health_tally(const struct health *health);

/* When they should next be stored, or USEC_NEVER; and whether a stop is to store them. */
uint64_t health_due(const struct health *health);
bool health_due_at_stop(const struct health *health);

/* Gives what to store. Call the second if that fails. */
struct tally health_begin_store(struct health *health, uint64_t now_usec);
void health_store_failed(struct health *health);
