/* All that is on show, apart from how it is drawn and where. */
#pragma once

#include "banner.h"
#include "menu.h"
#include "options.h"
#include "probe.h"
#include "trim.h"

/* Its parts point at each other, so it stays where it was opened. */
struct app {
    const struct options *options;
    struct model model;
    struct link link;
    struct sender sender;
    struct probe probe;
    struct menu menu;
    struct trim trim;       /* takes the menu's place with --keys-only */
    const char *first_page; /* until the daemon has listed its controls */

    /* Each is NEVER while it is not running. */
    int64_t news_until_msec; /* the banner tells of a new format, input or trouble */
    int64_t menu_until_msec; /* an overlay's menu closes, unless a key is pressed */
    unsigned seen_pictures, seen_arrivals, seen_failures;
    enum rasterd_state seen_state;
    enum rasterd_fault seen_fault;
};

/* Failures are reported on standard error. Close the app even if it failed to open. */
int app_open(struct app *app, const struct options *options);
void app_close(struct app *app);

/* Does all that is due, without waiting. app->model.changes moves if the screen should. */
int app_update(struct app *app);

/* What to wait for before the next update. Returns until when at most. */
int64_t app_prepare(const struct app *app, struct pollfd *ret);

/* Whether the user is at work in it, so that the keys are ours. */
bool app_is_open(const struct app *app);

int app_press(struct app *app, struct press press);
struct banner app_banner(const struct app *app);
