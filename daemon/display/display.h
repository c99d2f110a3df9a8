/*
 * The display: the rules that keep the chips in step with the source. It waits for nothing but the
 * bus, whose clock it goes by, and knows nothing of threads, files or D-Bus.
 *
 * Call display_step() at display_deadline(). Any other call may move the deadline and the status.
 */
#pragma once

#include "board/board.h"
#include "chips/decoder.h"
#include "display/machine.h"
#include "display/news.h"
#include "display/verification.h"
#include "i2c/trace.h"

#define DISPLAY_WARNINGS_MAX 8

/* Nothing in it changes while the source is steady. */
struct display_status {
    enum state state;
    enum summary summary;
    enum fault fault;
    enum activity activity;
    char detail[MESSAGE_SIZE]; /* the reason for the state, and what to do; may be empty */
    char format[NAME_SIZE], profile[NAME_SIZE];
    char title[TITLE_SIZE]; /* what is playing, or empty */
    enum input input;
    bool auto_input, standby; /* as they were asked for */
    double h_hz, v_hz;        /* as measured, rounded to what the counter resolves; 0 if unknown */
    bool unsaved;
    bool powered, degaussing;

    struct mode announcement; /* the one in force */
    bool announced;           /* the source that was found is that one */
    enum scan scan;           /* ... and so its scan is known */

    /* The last source that had a profile loaded, and whether it is still on the input. */
    struct source sources[CHANNELS];
    bool present[CHANNELS];
    /* What the controls are set to. B+ may still be on its way, or be held at its safe value. */
    struct resolution resolutions[CHANNELS];
    struct limits limits; /* for the main source's line rate */

    struct decoder_source decoder;
    struct decoder_checks decoder_checks;

    /* Lasting trouble beside the state; an empty one ends the list. */
    char warnings[DISPLAY_WARNINGS_MAX][MESSAGE_SIZE];
};

/* The values of both channels. */
struct values status_values(const struct display_status *status);

/* Why the board cannot be adjusted or worked on now, or 0. */
int status_refusal(const struct display_status *status, struct error *error);

struct display;

/* Turns the deflection off, mutes, and sets every output to its safe code, without a display: at
 * start, and after a crash. `pins` may be NULL for a board that has none. */
int display_make_safe(const struct board *board, struct i2c_bus *bus, struct pins *pins,
                      struct error *error);

/* For after that, when no display will follow: undoes a start that a crash broke off. */
void display_clean_up(const struct board *board, struct i2c_bus *bus);

/* Reads the X-ray latch, which may go with the supply. False if there is none, or no answer. */
bool display_x_ray_latched(const struct board *board, struct i2c_bus *bus);

/* Borrows the first three. Until display_start(), its steps only keep the tube safe. */
int display_new(const struct board *board, struct i2c_bus *bus, struct pins *pins,
                display_observer observer, void *userdata, struct display **ret);
/* Leaves the chips as they are. Waits for a falling B+, so that the pins may then be let go. */
void display_free(struct display *display);
DEFINE_CLEANUP(struct display *, display_free)

uint64_t display_deadline(const struct display *display);
void display_step(struct display *display);

/* While it awaits an edge of the H lock line, call the last as soon as there is one. The descriptor
 * is then readable; it is -1 otherwise. */
bool display_awaits_edge(const struct display *display);
int display_edge_fd(const struct display *display);
void display_take_edge(struct display *display);

const struct display_status *display_status(const struct display *display);

/* A lookup is borrowed until the display has taken another. */
void display_start(struct display *display, const struct lookup *lookup, bool locked_out);

/* Turns the deflection off and mutes, for exit or suspend. Once that has succeeded, the bus is left
 * alone until display_resume(), which programs every chip afresh. */
void display_halt(struct display *display);
void display_resume(struct display *display);

/* Puts new settings in force, as far as the bus allows; the rest is retried. */
void display_use(struct display *display, const struct lookup *lookup);

/* Takes a lookup that has `changes` for these sources, once the chips have acknowledged them.
 * After a failure the old one is back in force. */
int display_try(struct display *display, const struct lookup *lookup,
                const struct source sources[CHANNELS], const struct values *changes,
                enum scope scope, struct error *error);

/* Like display_use(), for a new title; "" is none. It may come before display_start(). */
void display_set_title(struct display *display, const char *title);

/* `name` is a wired input or "auto". */
int display_select_input(struct display *display, const char *name, struct error *error);
int display_set_standby(struct display *display, bool standby, struct error *error);
int display_clear_fault(struct display *display, struct error *error);
/* Says which controls lost their unsaved values to an X-ray trip. */
void display_tell_dropped(struct display *display, const struct values *dropped);

/* The first says whether the second would be refused. That returns once the pulse has begun. */
int display_check_degauss(const struct display *display, struct error *error);
int display_degauss(struct display *display, struct error *error);

/* What the state folder says of the time before this display was made. */
struct earlier_runs {
    uint64_t pulse_age_usec; /* of the last degauss; USEC_NEVER if there was none */
    bool pulsed_in_this_boot, started_in_this_boot;
};

void display_recall(struct display *display, const struct earlier_runs *earlier);

/* The factory memory. The tube is not started until the lookup has its calibration. */
const struct memory_image *display_memory(const struct display *display);
void display_memory_in_use(struct display *display, const struct memory_image *image);

/* Returns once the tube is safe for the change. A line rate of 0 withdraws the announcement. */
int display_announce(struct display *display, const struct mode *claim, struct error *error);

/* Bench work. The first two return once it has begun. */
int display_calibrate(struct display *display, struct error *error);
int display_burn_in(struct display *display, unsigned multiple, uint64_t duration_usec,
                    struct error *error);
int display_cancel(struct display *display, struct error *error);
/* `failure` says why the code was not stored, or is NULL. */
void display_end_calibration(struct display *display, int code, const char *failure);

/* The guided check of these points, a bit for each. What it finds is in force until a restart. */
int display_verify(struct display *display, uint64_t points, struct error *error);
int display_answer(struct display *display, uint32_t question, enum answer answer,
                   struct error *error);
const struct verification *display_verification(const struct display *display);

/* Diagnosis. None of it touches the bus. */

#define FACTS_MAX 12
#define TRANSFER_FACTS_MAX 64

/* A named figure: a counter, or a field of a chip's status. */
struct fact {
    const char *name; /* static; NULL ends a list */
    uint64_t value;
};

struct chip_report {
    bool answers;
    int last_error; /* a negative errno, or 0 */
    uint64_t transfers, errors, resets;
    int16_t registers[REGISTERS_MAX]; /* as the chip acknowledged them, or VALUE_UNSET */
    uint8_t status[2];                /* the last read */
    struct fact fields[FACTS_MAX + 1];
};

/* A described chip, or an output. */
struct part_report {
    bool answers;
    int last_error;
    uint64_t transfers, errors;
    int code; /* an output's, as it was last set; VALUE_UNSET while it fails */
};

struct diagnosis {
    struct fact counters[FACTS_MAX + 1];
    struct chip_report chips[ROLES]; /* of those that are fitted */
    struct part_report parts[PARTS_MAX];
    struct memory_image memory;
};

void display_diagnose(const struct display *display, struct diagnosis *ret);

/* Any thread may read it. What it has kept led to a fault, and its reason is that enum fault. */
const struct i2c_trace *display_trace(const struct display *display);

/* Gives the transfer's fields, and returns its chip: NULL if the board has none at its address. */
const struct chip_type *display_decode(const struct board *board,
                                       const struct i2c_transfer *transfer,
                                       struct fact ret[TRANSFER_FACTS_MAX + 1]);
