/*
 * The display: the state machine that keeps the chips in step with the source. It never sleeps,
 * takes the time as an argument, and knows nothing of D-Bus.
 *
 * Call display_step() at display_deadline(). Any other call may move the deadline, the status
 * and the values, so look at them again after each.
 */
#pragma once

#include "i2c/i2c.h"
#include "settings/settings.h"

enum state {
    STATE_NO_SIGNAL,
    STATE_DETECTING,
    STATE_LOCKED,
    STATE_OUT_OF_RANGE,
    STATE_STANDBY,
    STATE_FAULT,
    STATE_SERVICE,
};

enum fault {
    FAULT_NONE,
    FAULT_X_RAY,
    FAULT_BUS,
    FAULT_NO_LOCK
};
enum activity {
    ACTIVITY_NONE,
    ACTIVITY_CALIBRATE,
    ACTIVITY_BURN_IN
};

const char *state_name(enum state state);
const char *fault_name(enum fault fault);          /* "" for none */
const char *activity_name(enum activity activity); /* "" for none */

#define MESSAGE_SIZE 256

/* Nothing in it changes while the source is steady. */
struct display_status {
    enum state state;
    enum fault fault;
    enum activity activity;
    char detail[MESSAGE_SIZE]; /* the reason for the state, and what to do; may be empty */
    char format[NAME_SIZE], profile[NAME_SIZE];
    enum input input;
    bool auto_input;
    double h_hz, v_hz; /* as measured, rounded to what the counter resolves; 0 if unknown */
    bool unsaved;
    struct {
        char format[NAME_SIZE], profile[NAME_SIZE];
        enum color_system color_system;
        bool locked, standard, noisy, luma_ok, chroma_ok;
    } decoder;
};

enum event_kind {
    EVENT_STATE,     /* the message tells the new state */
    EVENT_FORMAT,    /* a picture is up with another format or profile: see the status */
    EVENT_FAULT,     /* the status has the fault */
    EVENT_NOTICE,    /* a chip was reset, the bus is back, a fault was cleared */
    EVENT_WARNING,   /* trouble that leaves the state as it is; already rate-limited */
    EVENT_PROGRESS,  /* calibration is trying `value`, of 0 to `max` */
    EVENT_CALIBRATED /* calibration ended: `value` is the stored code, or -1 */
};

struct display_event {
    enum event_kind kind;
    const char *message;
    int value, max;
};

/* It may read the display, but not change it. */
typedef void (*display_observer)(void *userdata, const struct display_event *event);

struct display;

/* Borrows the board, the settings and the bus. The first step makes the chips safe. */
int display_new(const struct board *board, struct settings *settings, struct i2c_bus *bus,
                display_observer observer, void *userdata, struct display **ret);
void display_free(struct display *display); /* leaves the chips as they are */
DEFINE_CLEANUP(struct display *, display_free)

uint64_t display_deadline(const struct display *display);
void display_step(struct display *display, uint64_t now_usec);

/* Turns the deflection off and mutes, for exit or suspend. Nothing more is written until
 * display_resume(), which programs every chip afresh. */
int display_halt(struct display *display, uint64_t now_usec, struct error *error);
void display_resume(struct display *display, uint64_t now_usec);

/* Turns the deflection off and mutes without a running display, after a crash. */
int display_make_safe(const struct board *board, struct i2c_bus *bus, struct error *error);

const struct display_status *display_status(const struct display *display);
const struct source *display_source(const struct display *display, enum channel channel);

/* What the controls are set to. B+ may still be on its way there, or be held at its safe value. */
const struct resolution *display_resolution(const struct display *display, enum channel channel);

/* All or nothing; returns once the chips have acknowledged. Checks scope, range and limits. */
int display_set_controls(struct display *display, uint64_t now_usec, const struct values *changes,
                         enum scope scope, struct error *error);
/* Stops at the limit, and returns the new code. */
int display_step_control(struct display *display, uint64_t now_usec, int id, int delta,
                         enum scope scope, struct error *error);
int display_save(struct display *display, uint64_t now_usec, enum scope scope, struct error *error);
int display_revert(struct display *display, uint64_t now_usec, enum scope scope,
                   struct error *error);
int display_reset(struct display *display, uint64_t now_usec, enum scope scope,
                  struct error *error);
int display_select_profile(struct display *display, uint64_t now_usec, const char *name,
                           struct error *error);

/* Call after changing the settings behind the display's back: reload, deploy, rollback. */
void display_settings_changed(struct display *display, uint64_t now_usec);

/* `name` is a wired input or "auto". */
int display_select_input(struct display *display, uint64_t now_usec, const char *name,
                         struct error *error);
int display_set_standby(struct display *display, uint64_t now_usec, bool standby,
                        struct error *error);
int display_clear_fault(struct display *display, uint64_t now_usec, struct error *error);

/* Both return once the work has begun. */
int display_calibrate(struct display *display, uint64_t now_usec, struct error *error);
int display_burn_in(struct display *display, uint64_t now_usec, unsigned multiple,
                    uint64_t duration_usec, struct error *error);
int display_cancel_service(struct display *display, uint64_t now_usec, struct error *error);

/* Diagnosis. None of it touches the bus. */

#define DISPLAY_FACTS_MAX 16

/* A named figure: a counter, or a field of a chip's status. */
struct display_fact {
    const char *name; /* static; NULL ends a list */
    uint64_t value;
};

struct chip_report {
    bool answers;
    int last_error; /* a negative errno, or 0 */
    uint64_t transfers, errors, resets;
    int16_t registers[16]; /* as the chip acknowledged them; VALUE_UNSET where that is not known */
    uint8_t status[2];     /* the last read */
    struct display_fact fields[DISPLAY_FACTS_MAX + 1];
};

void display_counters(const struct display *display,
                      struct display_fact ret[DISPLAY_FACTS_MAX + 1]);
/* For a chip that is fitted. */
void display_chip_report(const struct display *display, enum chip_role role,
                         struct chip_report *ret);
/* Lasting trouble beside the state, such as a decoder that does not answer; NULL past the last. */
const char *display_warning(const struct display *display, size_t index);
