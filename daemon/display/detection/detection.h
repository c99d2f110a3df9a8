/*
 * Detection: finds the source by the sync processor's counter, and notices when it changes. It owns
 * the counter, the choice of input and the chip's route, which it stages for the gate to write. It
 * sees nothing of the display, and tells a listener what it finds.
 *
 * A board with no counter has no detection. The calls that say so take NULL, and then do nothing.
 */
#pragma once

#include "display/host/claim.h"
#include "formats/match.h"

enum detection_state {
    /* The PLL is parked on an idle input, so that the counts are true. */
    DETECTION_IDLE,      /* it counts, and concludes nothing */
    DETECTION_EMPTY,     /* it waits for a signal */
    DETECTION_SEARCHING, /* it identifies any source */
    DETECTION_AWAITING,  /* the same, but stays on this input: a source was announced there */
    DETECTION_UNSTEADY,  /* the same, but has tried for long, and looks at other inputs too */
    DETECTION_REFUSED,   /* it watches a source that the board cannot show ... */
    DETECTION_FAILED,    /* ... or cannot lock to, and looks at other inputs too */

    /* The source is routed to the deflection. */
    DETECTION_TRACKING,
    DETECTION_CROSSING, /* the same, and an announced one may take its place without a break */
};

enum detected {
    DETECTED_SILENCE,
    DETECTED_SIGNAL,
    DETECTED_TOO_FAST,    /* what looks like silence may be a field rate beyond the counter */
    DETECTED_SOURCE,      /* it comes with the candidate */
    DETECTED_OTHER_INPUT, /* has a source that can be shown, and is now selected */
    DETECTED_CHIP_RESET,

    /* Of the source that is watched or tracked. */
    DETECTED_SAME,
    DETECTED_UNSURE,
    DETECTED_MOVED,       /* its counts have shifted a little, so it needs identifying again */
    DETECTED_PLL_SLIPPED, /* the same, and the PLL does not hold it */
    DETECTED_CHANGED,
    DETECTED_GONE,
};

struct detection_listener {
    /* It may give detection its next state from within. `found` is NULL but for a source. */
    void (*tell)(void *userdata, enum detected what, const struct candidate *found);
    /* Holds counts against the host's announcement, and fills in the claim if they agree. */
    enum verdict (*judge)(void *userdata, struct candidate *seen);
    void *userdata;
};

/* What the deflection says of the source. */
enum lock_hint {
    LOCK_UNKNOWN,
    LOCK_NEAR,  /* H has locked, and V is about to */
    LOCK_HELD,  /* under B+, and without a break of late */
    LOCK_SHAKY, /* V was out of lock a moment ago */
};

struct detection_hints {
    enum lock_hint lock;
    bool proven;                  /* the source has been, and is being shown */
    const struct format *running; /* of the source that the drive still runs on from, or NULL */
};

/* What earlier tries at a source have taught. */
struct tuning {
    bool lenient;     /* take a field of an odd length for the same source */
    bool avoid_pll;   /* pass it through, if its input allows */
    bool second_look; /* its counts seemed to have moved, but it got the same name again */
};

/* All 0 where there is no detection. */
struct detection_status {
    enum input input;   /* the selected one */
    enum input counted; /* differs while it looks at another */
    bool auto_input;
    bool silent;
    bool crossing;
    bool departing;    /* the last reading was not the watched source's */
    bool seen_again;   /* it was */
    bool pll_failed;   /* the PLL has not been seen to hold the tracked source */
    bool idle_moved;   /* the board file's idle input had a signal, so the PLL parks on another */
    bool nothing_idle; /* the one that it parks on has a signal */
    uint64_t readings, odd_readings;
};

struct detection;

/* Borrows the first three. NULL when out of memory. Free it with free(). */
struct detection *detection_new(const struct board *board, struct sync *chip,
                                const struct matcher *matcher, struct detection_listener listener);

/* Takes NULL. */
struct detection_status detection_status(const struct detection *self);

/* Returns whether the search must begin again. */
bool detection_select(struct detection *self, enum input input, bool automatic);

/*
 * These give it its state, and take NULL. A source is borrowed until the next such call.
 * `afresh` forgets the readings so far. With `keep_feeding`, a source that passes through goes on
 * reaching the deflection.
 */
void detection_search(struct detection *self, enum detection_state state, bool afresh,
                      bool keep_feeding);
void detection_watch(struct detection *self, enum detection_state state,
                     const struct candidate *source);
void detection_track(struct detection *self, const struct candidate *source, struct tuning tuning);

/*
 * While it tracks a source, gets ready for an announced one of nearly its line rate. Returns false,
 * and changes nothing, if that needs another route. Until it arrives, the listener is told of the
 * source before; from then on, it is the one tracked. detection_stay() ends the wait.
 */
bool detection_expect(struct detection *self, const struct candidate *next);
void detection_stay(struct detection *self);

/* Takes NULL. The chip has no supply, so its next power-on flag is no news. */
void detection_lose_supply(struct detection *self);

/* When the counter may next be read. detection_poll() does nothing before. */
uint64_t detection_due(const struct detection *self, enum lock_hint lock);
void detection_poll(struct detection *self, uint64_t now_usec, struct detection_hints hints);

/* For bench work, while it is idle. The first two take NULL. */

/* Counts an input with the PLL parked in a mode, or in its present one for NULL. */
void detection_park(struct detection *self, enum input counted, const struct pll_mode *mode);
void detection_use_idle_input(struct detection *self);           /* the board file's, once more */
void detection_listen(struct detection *self, enum input input); /* gives it to the PLL too */
const struct tally *detection_counts(const struct detection *self); /* the latest that agree */
