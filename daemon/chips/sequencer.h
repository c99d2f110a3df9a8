/*
 * Runs a driver's sequences, so that the tube becomes what is wanted of it. Each step is one
 * transfer, and the waits between them are the caller's deadlines: nothing here blocks.
 *
 * A step towards safety breaks off any other sequence, and its first write waits for nothing. A
 * chip with a factory memory is not started until that has been read and accepted.
 */
#pragma once

#include "chips/device.h"
#include "chips/memory.h"
#include "chips/sequences.h"

enum tube_state {
    TUBE_ASLEEP,
    TUBE_BLANK,
    TUBE_SHOWN,
};

/* The board file's choices. */
struct sequencer_options {
    uint16_t waits_msec[WAITS_MAX];
    bool change_asleep; /* a mode change is a sleep and a wake */
};

struct sequencer {
    struct device *device;
    const struct sequences *sequences;
    struct sequencer_options options;
    struct memory_reader reader; /* its `memory` is NULL if the chip has none */

    enum tube_state wanted;
    enum tube_state tube; /* as the last whole sequence left it, if `known` */
    bool known;
    bool started; /* by this sequencer, so that a wake will do */
    bool warm;    /* by anyone, since it got its supply */
    bool new_mode;
    bool degauss_allowed, degaussing;
    bool maybe_degaussing; /* the chip may still hold the write that degausses */

    enum sequence_kind running;
    const struct sequence_step *step; /* the next; NULL between sequences */
    unsigned checked;                 /* bytes, of a check of the memory */
    uint64_t due_usec;                /* of the next transfer */
    uint64_t idle_usec;               /* of the next one while there is nothing to do */
};

/* Borrows the first three. The tube is wanted asleep. */
void sequencer_init(struct sequencer *self, struct device *device,
                    const struct sequences *sequences, const struct factory_memory *memory,
                    const struct sequencer_options *options);

/* These make no transfer. */
void sequencer_want(struct sequencer *self, enum tube_state tube);
void sequencer_change_mode(struct sequencer *self);
/* Lets the next start degauss, and makes one unless it is just beginning. Sleep takes it back. */
void sequencer_degauss(struct sequencer *self);
/* Each makes the next start do more than the one before: write every register, as the chip may have
 * been reset; be the long one, as it has been without its supply; and read the memory first, as it
 * has been out of reach. */
void sequencer_forget(struct sequencer *self);
void sequencer_lose_supply(struct sequencer *self);
void sequencer_lose_track(struct sequencer *self);

/* Whether the chip can degauss. */
bool sequences_degauss(const struct sequences *sequences);

/* Whether the tube is as wanted. Controls may still be on their way. */
bool sequencer_arrived(const struct sequencer *self);
/* Whether nothing but the supply is needed for a start. */
bool sequencer_may_start(const struct sequencer *self);

/* Call the second at the first. It makes at most one transfer; one that fails is tried again. */
uint64_t sequencer_deadline(const struct sequencer *self);
int sequencer_step(struct sequencer *self);

/* For when the bus is about to be left alone: puts the tube to sleep, and does wait. The picture is
 * gone with the first write, and the rest takes about a tenth of a second. */
int sequencer_shut_down(struct sequencer *self);

/* The same after a crash. It also reads the memory, to undo a degauss that may have been left on.
 */
int sequencer_clean_up(struct sequencer *self);
