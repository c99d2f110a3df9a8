/* What the display offers its bench tools: they may look at it, raise events, and edit its plan. */
#pragma once

#include "display/detection/detection.h"
#include "display/display.h"
#include "display/gate/gate.h"

struct bench;

/* The display calls these while its state has the tool's activity. */
struct bench_tool {
    void (*edit_plan)(const struct bench *bench, struct plan *plan);
    void (*step)(struct bench *bench);  /* at its time, unless the state ends by that; or NULL */
    void (*watch)(struct bench *bench); /* after each poll and each new value; or NULL */
    void (*ended)(struct bench *bench, const char *reason); /* NULL where it ended by itself */
};

/* These last as long as the display. */
struct service_view {
    const struct board *board;
    const struct gate *gate;
    const struct news_sink *news;
    struct detection *detection; /* NULL on a board with no counter */
    const struct candidate *source;
    const struct values *values;          /* of the main picture */
    const struct deflection_status *lock; /* as last read */
};

struct service_view service_view(const struct display *display);
struct bench *service_bench(const struct display *display);

uint64_t service_now(const struct display *display);
const struct state_info *service_state(const struct display *display);

/* A request of a tool's begins with the first, and ends with the second, which writes the plan. */
void service_begin_request(struct display *display);
int service_end_request(struct display *display, struct error *error);
int service_power_refusal(const struct display *display, struct error *error);

/* Returns whether the state has changed. */
bool service_raise(struct display *display, enum event event);
void service_end(struct display *display, const char *reason);
void service_keep_standby(struct display *display);
void service_wake_in(struct display *display, uint64_t usec);

/* Writes the plan if that is due, and returns whether the chips hold it. */
bool service_write(struct display *display);
bool service_written(const struct display *display);
int service_write_decoder(struct display *display);
void service_forget_registers(struct display *display);
int service_read_lock(struct display *display);

/* Puts the variants in force that verify has found. */
void service_correct(struct display *display, const uint8_t variants[POINTS_MAX]);

void service_describe(struct display *display, const char *detail);
/* The first tells the news once the picture is back, or after 10 s. */
void service_tell_with_picture(struct display *display, const struct news *news);
bool service_holds_news(const struct display *display);
