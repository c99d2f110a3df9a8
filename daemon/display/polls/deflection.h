/* What the deflection's status says: X-ray, the locks, and the kind of sync. */
#pragma once

#include "display/candidate.h"
#include "display/gate/gate.h"
#include "display/machine.h"

struct deflection_poll {
    struct gate *gate; /* NULL: the board has no deflection, or one that tells nothing */
    enum finder finder;
    struct deflection_status status; /* the last that was read */
    uint64_t due_usec;
    bool composite; /* the kind of sync that was last found */

    /* Of the source that is being tried or shown. */
    bool sync_type_known;
    bool lock_broke;        /* the deflection locked to it, and lost the lock again */
    unsigned confirmations; /* times that it was seen again while the lock held */

    bool h_was_locked, was_ready;      /* at the poll before */
    unsigned v_unlocked, odd_polarity; /* polls in a row */
    uint64_t shaky_usec;               /* V was out of lock shortly before this */

    /* The sync detection bits latch, so they are cleared, and read a field later. */
    uint64_t probe_usec;              /* when they are valid; 0 while none is under way */
    unsigned last_probe, same_probes; /* the bits, and how often in a row they came */
};

struct deflection_scene {
    uint64_t now_usec;
    enum state state;
    const struct candidate *source;
    bool written; /* the chips hold the plan */
};

/* What a poll saw. */
enum {
    SAW_TRIP = 1 << 0,
    SAW_LOSS = 1 << 1,     /* of the lock or of the source, under B+ */
    SAW_H_LOCK = 1 << 2,   /* to the source's own sync ... */
    SAW_H_BREAK = 1 << 3,  /* ... and its end */
    SAW_POLARITY = 1 << 4, /* of the source that is being tried */
    /* Only where the deflection is what finds the source. */
    SAW_SAME = 1 << 5,
    SAW_SIGNAL = 1 << 6,
    SAW_SILENCE = 1 << 7,
};

void deflection_poll_init(struct deflection_poll *self, struct gate *gate);

/* For each new state. `afresh`: it has another task, or another source. */
void deflection_poll_enter(struct deflection_poll *self, bool afresh);

/* Sets when the next poll is due. `blind`: only a gap in the lock can show a new line rate.
 * `line_tells`: the H lock line can be relied on to tell of one. */
void deflection_poll_pace(struct deflection_poll *self, const struct deflection_scene *scene,
                          bool blind, bool line_tells);

/* Reads the status. Returns what cannot wait, SAW_TRIP or SAW_LOSS; or 0; or a negative errno. */
int deflection_poll_read(struct deflection_poll *self, const struct state_info *state);

/* Returns the rest of what that status means. */
unsigned deflection_poll_judge(struct deflection_poll *self, const struct deflection_scene *scene);

/* Whether it is set up for the source, and holds both locks. */
bool deflection_poll_ready(const struct deflection_poll *self, bool written);

/* The source's own, before the sync processor flipped them. */
struct polarities deflection_poll_polarities(const struct deflection_poll *self);
