#include "core/health.h"

/* Less is not worth a write, so that a daemon that keeps being restarted wears nothing. */
#define DRIVE_AT_STOP_MIN_USEC (60 * USEC_PER_SEC)

static void count(struct health *health, enum counted kind, uint64_t date_sec) {
    struct fault_count *faults = &health->tally.faults[kind];

    if (faults->count++ == 0)
        faults->first_sec = date_sec;
    faults->last_sec = date_sec;
    health->changed = true;
}

void health_note_fault(struct health *health, enum fault fault, bool began, uint64_t date_sec) {
    bool in_lockout = fault == FAULT_X_RAY;

    /* Each start finds the lockout anew. That is the same trip, unless a crash lost its count. */
    if (in_lockout != health->tally.in_lockout) {
        health->tally.in_lockout = in_lockout;
        health->changed = health->urgent = true;
        if (in_lockout)
            count(health, COUNTED_X_RAY, date_sec);
    }
    if (began && fault == FAULT_BUS)
        count(health, COUNTED_BUS, date_sec);
    if (began && fault == FAULT_NO_LOCK)
        count(health, COUNTED_NO_LOCK, date_sec);
}

void health_note_drive(struct health *health, bool on, uint64_t now_usec) {
    if (health->drive_on)
        health->drive_usec += now_usec - health->noted_usec;
    health->drive_on = on;
    health->noted_usec = now_usec;
}

struct tally health_tally(const struct health *health) {
    struct tally tally = health->tally;

    tally.drive_on_sec += health->drive_usec / USEC_PER_SEC;
    return tally;
}

uint64_t health_due(const struct health *health) {
    uint64_t left_usec = HEALTH_STORE_EVERY_USEC - MIN(health->drive_usec, HEALTH_STORE_EVERY_USEC);

    if (health->urgent)
        return 0;
    if (health->changed)
        return health->not_before_usec;
    if (health->drive_on)
        return MAX(health->not_before_usec, health->noted_usec + left_usec);
    /* The mains is often cut soon after the picture has gone. */
    return health_due_at_stop(health) ? health->not_before_usec : USEC_NEVER;
}

bool health_due_at_stop(const struct health *health) {
    return health->changed || health->drive_usec >= DRIVE_AT_STOP_MIN_USEC;
}

struct tally health_begin_store(struct health *health, uint64_t now_usec) {
    health->tally = health_tally(health);
    health->drive_usec %= USEC_PER_SEC;
    health->changed = health->urgent = false;
    health->not_before_usec = now_usec + HEALTH_STORE_EVERY_USEC;
    return health->tally;
}

void health_store_failed(struct health *health) {
    health->changed = true;
}
