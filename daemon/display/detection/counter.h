/* Reads the sync processor's counter at a pace that it can keep, and drops readings that prove
 * nothing. */
#pragma once

#include "chips/sync.h"
#include "formats/tally.h"

struct counter {
    struct sync *chip;
    uint64_t read_usec;       /* when the last read ended */
    uint64_t interval_usec;   /* what the last steady source needed */
    struct tally run;         /* the latest readings that agree */
    struct tally interrupted; /* the run before, if the last reading ended it */
    unsigned taken;           /* readings since the restart */
    unsigned silent, heard;   /* readings in a row that were silent, and that were not */
    unsigned empty;           /* those of the silent ones that were not false pairs */
    unsigned misses;          /* recent readings that agreed with nothing */
    unsigned park_busy;       /* readings in a row with a signal on the parked PLL */
    bool polled;              /* since its supply came on */
    bool was_reset;           /* the last read showed a power-on after the first */
    uint64_t readings, odd_readings;
};

void counter_init(struct counter *counter, struct sync *chip);

/* Forgets the readings so far, but not the pace. */
void counter_restart(struct counter *counter);

/* The run is what was expected, so it sets the pace however short it is. */
void counter_believe_run(struct counter *counter);

uint64_t counter_due(const struct counter *counter);
bool counter_no_signal(const struct counter *counter);

/* Returns 1 with a reading, 0 for one that had to be discarded, or a negative errno. */
int counter_read(struct counter *counter, struct sync_reading *ret);
