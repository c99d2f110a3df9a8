/* All that is on show, apart from how it is drawn and where. */
#pragma once

#include <poll.h>

#include "menu.h"
#include "options.h"
#include "probe.h"

/* Its parts point at each other, so it stays where it was opened. */
struct app {
    struct model model;
    struct sender sender;
    struct probe probe;
    struct menu menu;
    bool preview;
    const char *first_page; /* until the daemon has listed its controls */
    unsigned seen_pictures;
    int64_t format_banner_until_msec; /* NEVER: it is not up */
};

/* Failures are reported on standard error. Close the app even if it failed to open. */
int app_open(struct app *app, const struct options *options);
void app_close(struct app *app);

/* Does all that is due, without waiting. app->model.changes moves if the screen should. */
int app_update(struct app *app);

/* What to wait for before the next update, and for how long at most (-1 for no limit). */
int app_next_wait(const struct app *app, struct pollfd *ret);

int app_press(struct app *app, enum key key, bool repeat);
void app_press_digit(struct app *app, char digit);
