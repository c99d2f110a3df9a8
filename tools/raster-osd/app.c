#include "app.h"

#include <err.h>
#include <errno.h>

#define FORMAT_BANNER_MSEC 3000

static int report(int r, const char *what) {
    if (r < 0)
        warnx("%s: %s", what, strerror(-r));
    return r;
}

int app_open(struct app *app, const struct options *options) {
    int r;

    *app = (struct app){.preview = options->preview, .format_banner_until_msec = NEVER};
    r = model_open(&app->model, options->session_bus);
    sender_init(&app->sender, &app->model);
    probe_init(&app->probe, &app->model);
    menu_init(&app->menu, &app->sender, options->pattern, options->preview);
    if (r < 0)
        return report(r, "cannot make a client");
    if (options->page && equal(options->page, "main"))
        return report(menu_open(&app->menu, "main"), "cannot open the menu");
    app->first_page = options->page;
    return 0;
}

void app_close(struct app *app) {
    model_close(&app->model);
    sender_release(&app->sender);
    menu_release(&app->menu);
}

static void time_format_banner(struct app *app) {
    if (app->seen_pictures != app->model.pictures) {
        app->seen_pictures = app->model.pictures;
        app->format_banner_until_msec = now_msec() + FORMAT_BANNER_MSEC;
    } else if (now_msec() >= app->format_banner_until_msec) {
        app->format_banner_until_msec = NEVER;
        app->model.changes++;
    }
}

static int open_first_page(struct app *app) {
    int r = menu_open(&app->menu, app->first_page);

    if (r == -ENOENT)
        warnx("there is no page or control \"%s\" on this board, for this user", app->first_page);
    else
        report(r, "cannot open the menu");
    app->first_page = NULL;
    return r;
}

int app_update(struct app *app) {
    int r = model_update(&app->model);

    if (r < 0)
        return report(r, "cannot talk to rasterd");
    sender_update(&app->sender);
    if (app->preview)
        probe_update(&app->probe);
    time_format_banner(app);

    app->menu.facts.source_h_hz = app->probe.tube.h_hz;
    app->menu.facts.source_v_hz = app->probe.tube.v_hz;
    if (app->first_page && model_ready(&app->model) && probe_settled(&app->probe))
        return open_first_page(app);
    return report(menu_update(&app->menu), "cannot build the menu");
}

int app_next_wait(const struct app *app, struct pollfd *ret) {
    const rasterd_client *client = app->model.client;
    int64_t due_msec = MIN(MIN(app->model.relist_msec, app->sender.notice.until_msec),
                           MIN(app->probe.next_msec, app->format_banner_until_msec));
    int client_msec = rasterd_client_timeout_msec(client);
    int64_t now = now_msec();

    *ret = (struct pollfd){rasterd_client_fd(client), (short)rasterd_client_events(client)};
    if (client_msec >= 0)
        due_msec = MIN(due_msec, now + client_msec);
    return due_msec == NEVER ? -1 : (int)MAX(due_msec - now, 0);
}

int app_press(struct app *app, enum key key, bool repeat) {
    app->model.changes++;
    return report(menu_press(&app->menu, key, repeat), "cannot build the menu");
}

void app_press_digit(struct app *app, char digit) {
    if (app->preview && app->model.present)
        sender_command(&app->sender, COMMAND_PLUG, (char[]){digit, '\0'});
}
