/* The state machine: which state an event leads to, and what each state asks of the board. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

/* The order means nothing. machine.c says what each is. */
enum state {
    STATE_STARTING,
    STATE_HALTED,
    STATE_LOCKOUT,
    STATE_LOCKOUT_HALTED,
    STATE_BUS_FAULT,
    STATE_READING_MEMORY,
    STATE_MEMORY_REFUSED,
    STATE_STANDBY,
    STATE_POWERING,
    STATE_ASLEEP,
    STATE_NO_SIGNAL,
    STATE_COASTING,
    STATE_SEARCHING,
    STATE_CHANGING,
    STATE_AWAITING,
    STATE_EXPECTING,
    STATE_UNSTABLE,
    STATE_OUT_OF_RANGE,
    STATE_LOCKING,
    STATE_RAMPING,
    STATE_PICTURE,
    STATE_EARLY_PICTURE,
    STATE_NO_LOCK,
    STATE_RETRYING,
    STATE_RESTING,
    STATE_CALIBRATING,
    STATE_RECOUNTING,
    STATE_STORING,
    STATE_BURN_IN,
    STATE_VERIFYING,
    STATE_VERIFYING_ON,
    STATES
};

enum event {
    EVENT_START,    /* the settings have been read */
    EVENT_RESTART,  /* what was found no longer counts: another input, new profiles, a cancel */
    EVENT_HALT,     /* the daemon stops, or the machine suspends */
    EVENT_RESUME,   /* it is back from suspend */
    EVENT_X_RAY,    /* the protection tripped, now or before the start */
    EVENT_CLEAR,    /* a technician has reset it */
    EVENT_BUS_DOWN, /* a chip that the picture needs has stopped answering */
    EVENT_BUS_UP,   /* they all answer again */
    EVENT_MEMORY_UNREAD, /* the factory calibration is not in force yet */
    EVENT_MEMORY_BAD,    /* its memory cannot be read, or is not this kind of unit's */
    EVENT_MEMORY_GOOD,   /* it is in force, or the board has none */
    EVENT_STANDBY,       /* it is asked for */
    EVENT_STAY_OFF,      /* ... and has not been ended since */
    EVENT_WAKE,          /* now it has */
    EVENT_UNPOWERED,     /* the supply is needed, and has not settled */
    EVENT_SETTLED,       /* now it has */
    EVENT_ANNOUNCE,      /* the host is about to set a mode on this input */
    EVENT_SIGNAL,        /* something is on the input */
    EVENT_SILENCE,       /* nothing is */
    EVENT_UNSAFE_RATE,   /* the deflection may not bear what it is fed while there is no source */
    EVENT_FOUND,         /* a source is identified */
    EVENT_FOUND_SAFE,    /* ... and with no deflection to protect, it need not wait for its proof */
    EVENT_FOUND_BEYOND,  /* ... and the board cannot show it */
    EVENT_FOUND_FAILED,  /* ... and it has had all its tries */
    EVENT_FOUND_FUTILE,  /* ... and had them again after each quiet try that locked */
    EVENT_LOCKED,        /* the board has locked, and the source is proven to be the same */
    EVENT_RAMPED,        /* B+ has arrived */
    EVENT_REWIRE,        /* a control that needs the mute has changed */
    EVENT_LOST,          /* the source has changed or gone, or the lock has */
    EVENT_TIMEOUT,       /* the state's time is up */
    EVENT_CALIBRATE,
    EVENT_CODE_FOUND, /* by calibration */
    EVENT_BURN_IN,
    EVENT_VERIFY,       /* it begins, or goes on with the drive off */
    EVENT_VERIFY_DRIVE, /* it needs the drive */
    EVENTS
};

/* What is done with the input. */
enum task {
    TASK_NONE,
    TASK_SEARCH, /* the PLL is parked, and any source is identified */
    TASK_WATCH,  /* the PLL is parked, and the source is watched for a change */
    TASK_TUNED,  /* the source is routed to the deflection, and watched */
};

/* Of the chassis, where the board has a switch for it. */
enum power {
    POWER_ON,
    POWER_OFF,
    POWER_IDLE, /* off, unless the chips need it to see a signal */
    POWER_KEPT, /* as it was, unless nothing else can stop the drive */
};

/* What clients are told: the State, Fault and Activity properties. */
enum summary {
    SUMMARY_NO_SIGNAL,
    SUMMARY_DETECTING,
    SUMMARY_LOCKED,
    SUMMARY_OUT_OF_RANGE,
    SUMMARY_STANDBY,
    SUMMARY_FAULT,
    SUMMARY_SERVICE,
};

enum fault {
    FAULT_NONE,
    FAULT_X_RAY,
    FAULT_BUS,
    FAULT_NO_LOCK,
    FAULT_EEPROM
};

enum activity {
    ACTIVITY_NONE,
    ACTIVITY_CALIBRATE,
    ACTIVITY_BURN_IN,
    ACTIVITY_VERIFY
};

/* How long an announced source may take to come, and may stay away. */
#define ANNOUNCEMENT_WAIT_MSEC 2000

/* Stands for the board file's standby_after_sec. */
#define TIMEOUT_STANDBY UINT32_MAX

struct state_info {
    const char *name;
    bool drive;
    bool b_plus; /* ramped to the profile's; otherwise it is safe, and so is the duty cycle */
    bool unmuted;
    enum task task;
    uint32_t timeout_msec; /* 0: none, or it is set with the event */
    enum summary summary;
    enum fault fault;
    enum activity activity;
    enum power power;
    bool awaits;        /* only the source that the host announced is taken */
    bool unsteady;      /* the search has gone on for too long */
    const char *detail; /* for users, or NULL */
    const char *meaning;
};

/* The state itself, if the event means nothing there. */
enum state machine_next(enum state state, enum event event);

static inline bool machine_takes(enum state state, enum event event) {
    return machine_next(state, event) != state;
}

/* Events that go on being true. */
struct standing_events {
    bool no_calibration, stay_off, unpowered, unsafe_rate;
};

/* The state after the event, and then after each one that stands, in the order above. */
enum state machine_run(enum state state, enum event event, struct standing_events standing);

const struct state_info *state_info(enum state state);

const char *event_name(enum event event);
const char *summary_name(enum summary summary);
const char *fault_name(enum fault fault);          /* "" for none */
const char *activity_name(enum activity activity); /* "" for none */
