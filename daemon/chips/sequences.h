/* What a driver gives for a deflection that is switched by sequences of writes and waits. */
#pragma once

#include <stddef.h>
#include <stdint.h>

enum step_action {
    ACTION_END,
    ACTION_WAIT,
    ACTION_READ_STATUS,
    ACTION_WRITE,   /* `value` to `reg` */
    ACTION_DEGAUSS, /* the same, but never tried twice, and undone if the start is broken off */
    ACTION_WRITE_MEMORY,   /* the factory memory's byte at the offset `value` to `reg` */
    ACTION_WRITE_CONTROLS, /* the controls' codes to `reg` */
    ACTION_UPDATE,         /* the same, unless the chip has them */
    ACTION_CHECK_MEMORY,   /* reads `value` bytes from the offset `reg`, to see that they are as
                              before */
};

/* Of the steps of a start. */
enum step_condition {
    IN_ANY_CASE,
    IF_COLD,       /* the chip is not known to have been started since it got its supply */
    IF_DEGAUSSING, /* it is cold, and the coil has rested */
};

struct sequence_step {
    enum step_action action;
    uint8_t reg, value;
    uint16_t wait_msec; /* after it */
    uint8_t named_wait; /* if not 0, this one of the driver's `waits` holds instead */
    enum step_condition condition;
};

/* A wait that the board file may change, by this key of the deflection's group. */
struct named_wait {
    const char *key;
    uint16_t msec;
};

#define WAITS_MAX 6

/* The tube is asleep (no deflection), blank (deflecting, but dark) or shown. */
enum sequence_kind {
    SEQUENCE_STOP,   /* from any state to asleep; it must harm no unit, not even a refused one */
    SEQUENCE_START,  /* from there to blank */
    SEQUENCE_SHOW,   /* from blank to shown */
    SEQUENCE_BLANK,  /* from shown to blank */
    SEQUENCE_SLEEP,  /* from blank to asleep */
    SEQUENCE_WAKE,   /* from there to blank */
    SEQUENCE_CHANGE, /* from blank or shown to blank, for another mode */
    SEQUENCES
};

struct sequences {
    /* Each list ends with ACTION_END. Without their own, a stop is used to sleep, a start to wake,
     * and a blank to change the mode. */
    const struct sequence_step *steps[SEQUENCES];
    struct named_wait waits[WAITS_MAX]; /* from index 1 */
    uint16_t pace_msec;                 /* between writes of controls */
    uint32_t blanking_registers; /* a bit for each that only the show takes back from the blank */
};
