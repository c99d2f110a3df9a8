#include "app.h"

#include <err.h>
#include <errno.h>

#define NEWS_MSEC 3000
#define FAULT_NEWS_MSEC 20000

static int report(int r, const char *what) {
    if (r < 0)
        warnx("%s: %s", what, strerror(-r));
    return r;
}

int app_open(struct app *app, const struct options *options) {
    int r;

    *app = (struct app){options, .news_until_msec = NEVER, .menu_until_msec = NEVER};
    r = link_open(&app->link, &app->model, options->session_bus);
    sender_init(&app->sender, &app->link);
    probe_init(&app->probe, &app->link);
    menu_init(&app->menu, &app->sender, options);
    app->trim = (struct trim){&app->sender, options->rotation};
    if (r < 0)
        return report(r, "cannot make a client");
    if (options->page && equal(options->page, "main"))
        return report(menu_open(&app->menu, "main"), "cannot open the menu");
    app->first_page = options->page;
    return 0;
}

void app_close(struct app *app) {
    link_close(&app->link);
    sender_release(&app->sender);
    menu_release(&app->menu);
    model_release(&app->model);
}

bool app_is_open(const struct app *app) {
    return app->menu.depth > 0 || app->trim.active;
}

static int64_t timeout_msec(const struct app *app) {
    return app->options->timeout_sec * INT64_C(1000);
}

static void announce(struct app *app) {
    int64_t fault_msec = timeout_msec(app) > 0 ? timeout_msec(app) : FAULT_NEWS_MSEC;

    app->news_until_msec =
        now_msec() + (model_state(&app->model) == RASTERD_STATE_FAULT ? fault_msec : NEWS_MSEC);
    app->model.changes++;
}

static bool is_news(const struct app *app) {
    const struct model *model = &app->model;
    enum rasterd_state state = model_state(model);
    enum rasterd_fault fault = rasterd_status_get_fault(model->status);

    if (model->pictures != app->seen_pictures ||
        (fault != RASTERD_FAULT_NONE && fault != app->seen_fault))
        return true;
    /* An overlay does not greet the viewer when it starts, or when the daemon does. */
    if (model->arrivals != app->seen_arrivals)
        return !app->options->overlay;
    return state != app->seen_state &&
           (state == RASTERD_STATE_NO_SIGNAL || state == RASTERD_STATE_OUT_OF_RANGE);
}

static void time_news(struct app *app) {
    if (is_news(app)) {
        announce(app);
    } else if (now_msec() >= app->news_until_msec) {
        app->news_until_msec = NEVER;
        app->model.changes++;
    }
    app->seen_pictures = app->model.pictures;
    app->seen_arrivals = app->model.arrivals;
    app->seen_state = model_state(&app->model);
    app->seen_fault = rasterd_status_get_fault(app->model.status);
}

/* Unsaved changes stay as they are: nobody is there to answer a question. */
static void time_menu(struct app *app) {
    if (now_msec() >= app->menu_until_msec) {
        menu_close(&app->menu);
        app->trim.active = false;
        app->model.changes++;
    }
    if (!app_is_open(app) || timeout_msec(app) == 0)
        app->menu_until_msec = NEVER;
    else if (app->menu_until_msec == NEVER)
        app->menu_until_msec = now_msec() + timeout_msec(app);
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
    int r = link_update(&app->link);

    if (r < 0)
        return report(r, "cannot talk to rasterd");
    /* With nothing to see, a Save must not take a technician's unsaved B+ along. */
    app->model.may_service &= !app->options->keys_only;
    sender_update(&app->sender);
    if (app->options->preview)
        probe_update(&app->probe);
    time_news(app);
    trim_update(&app->trim);
    /* With no screen, the log is the only place for a refusal. */
    if (app->options->keys_only && app->seen_failures != app->sender.failures)
        warnx("%s", app->sender.notice.text);
    app->seen_failures = app->sender.failures;

    app->menu.facts.source_h_hz = app->probe.tube.h_hz;
    app->menu.facts.source_v_hz = app->probe.tube.v_hz;
    if (app->first_page && link_ready(&app->link) && probe_settled(&app->probe))
        r = open_first_page(app);
    else
        r = report(menu_update(&app->menu), "cannot build the menu");
    time_menu(app);
    return r;
}

int64_t app_prepare(const struct app *app, struct pollfd *ret) {
    int64_t link_msec = link_prepare(&app->link, ret);

    return MIN(MIN(link_msec, MIN(app->sender.notice.until_msec, app->probe.next_msec)),
               MIN(app->news_until_msec, app->menu_until_msec));
}

static void select_next_input(struct app *app) {
    const char *next = model_next_input(&app->model);

    if (next[0])
        sender_command(&app->sender, COMMAND_SELECT_INPUT, next);
    announce(app);
}

static int obey(struct app *app, struct press press) {
    bool overlay = app->options->overlay,
         standby = model_state(&app->model) == RASTERD_STATE_STANDBY;

    if (press.button >= BUTTON_DIGIT) {
        if (app->options->preview && app->model.present)
            sender_command(&app->sender, COMMAND_PLUG,
                           (char[]){(char)('0' + press.button - BUTTON_DIGIT), '\0'});
    } else if (press.button == BUTTON_INPUT) {
        select_next_input(app);
    } else if (press.button == BUTTON_POWER) {
        sender_command(&app->sender, standby ? COMMAND_WAKE : COMMAND_STANDBY, NULL);
        if (overlay)
            menu_close(&app->menu);
    } else {
        /* A dark tube shows no menu, and a panel of four buttons has no Power key. */
        if (press.button == BUTTON_MENU && standby && app->menu.depth == 0)
            sender_command(&app->sender, COMMAND_WAKE, NULL);
        if (!app->options->keys_only)
            return menu_press(&app->menu, press);
        trim_press(&app->trim, press);
    }
    return 0;
}

int app_press(struct app *app, struct press press) {
    int r;

    if (app->options->overlay && !app_is_open(app) && !button_is_hot(press.button))
        return 0;
    r = obey(app, press);
    app->model.changes++;
    app->menu_until_msec = NEVER;
    time_menu(app);
    return report(r, "cannot build the menu");
}

struct banner app_banner(const struct app *app) {
    bool news = app->news_until_msec != NEVER;

    if (app->options->overlay && app->menu.depth == 0 && !app->sender.notice.is_error &&
        !(news && app->model.present))
        return (struct banner){0};
    return banner_choose(&app->sender, app->options->preview ? &app->probe : NULL, news,
                         catalog_is_for_viewer(&app->menu.facts));
}
