#include "display.h"

#include <err.h>

#define STEPS_IN_RANGE 16 /* no write moves a control by more than this part of its range */
#define STEP_MSEC 20      /* a field */
#define CODES_MIN 8       /* a control with fewer is a switch */

static int fail_call(const struct display *display, int code, struct failure *failure) {
    return fail(failure, code, "%s", rasterd_error_text(rasterd_client_error(display->client)));
}

static bool is_among(const char *name, const char *const *names) {
    while (*names && strcasecmp(*names, name) != 0)
        names++;
    return *names;
}

/* Only what is known to be geometry is tried. A board file says so by a group, or a usual name. */
static bool sets_place(const rasterd_control *control) {
    static const char *const names[] = {"h_size", "v_size", "h_position", "v_position",
                                        "width",  "height", NULL};

    return equal(rasterd_control_get_group(control), "position") ||
           is_among(rasterd_control_get_name(control), names);
}

static bool sets_shape(const rasterd_control *control) {
    static const char *const groups[] = {"shape", "linearity", "geometry", NULL};
    static const char *const names[] = {
        "s_correction", "c_correction", "h_linearity", "v_linearity",
        "rotation",     "tilt",         "trapezoid",   NULL};

    return is_among(rasterd_control_get_group(control), groups) ||
           is_among(rasterd_control_get_name(control), names);
}

static bool has_origin(const rasterd_control *control, const char *origin) {
    return equal(rasterd_control_get_origin(control), origin);
}

static bool may_move(const struct display *display, const rasterd_control *control) {
    return rasterd_control_is_adjustable(control) &&
           (display->level == RASTERD_LEVEL_SERVICE || rasterd_control_is_for_viewer(control)) &&
           !rasterd_dict_bool(rasterd_control_get_dict(control), "needs_mute") &&
           !rasterd_control_is_unit_wide(control) && !has_origin(control, "board") &&
           !has_origin(control, "band");
}

static bool is_slider(const rasterd_control *control) {
    return rasterd_control_get_num_choices(control) == 0 &&
           rasterd_control_get_max(control) - rasterd_control_get_min(control) + 1 >= CODES_MIN;
}

/* False if the correction is off, and is to stay so because a profile or a save says that. */
static bool note_enable(struct display *display, const char *name) {
    struct enable enable;
    const rasterd_control *control;

    snprintf(enable.name, sizeof(enable.name), "%s_enable", name);
    control = rasterd_control_list_find(display->list, enable.name);
    if (!control || rasterd_control_get_value(control) != 0)
        return true;
    if (!may_move(display, control) ||
        !(has_origin(control, "default") || has_origin(control, "unsaved")))
        return false;
    display->enables[display->enable_count++] = enable;
    return true;
}

static void choose_controls(struct display *display) {
    struct controls *controls = &display->controls;

    for (size_t i = 0;
         i < rasterd_control_list_get_count(display->list) && controls->count < CONTROLS_MAX; i++) {
        const rasterd_control *from = rasterd_control_list_get(display->list, i);
        struct control *to = &controls->items[controls->count];

        if (!(sets_place(from) || sets_shape(from)) || !is_slider(from) ||
            !may_move(display, from) || !note_enable(display, rasterd_control_get_name(from)))
            continue;
        *to = (struct control){.min = rasterd_control_get_min(from),
                               .max = rasterd_control_get_max(from),
                               .top = rasterd_control_get_top(from),
                               .places = sets_place(from)};
        COPY_TEXT(to->name, rasterd_control_get_name(from));
        display->first.of[controls->count++] = rasterd_control_get_value(from);
    }
    display->codes = display->first;
}

static bool is_first_source(const struct display *display, const rasterd_status *status) {
    static const char *const keys[] = {"State",
                                       "Format",
                                       "Profile",
                                       "Input",
                                       "Scan",
                                       "Mode",
                                       "Title",
                                       "AnnouncedHFrequency",
                                       "AnnouncedVFrequency"};

    for (size_t i = 0; i < COUNT_OF(keys); i++) {
        const rasterd_value *now = rasterd_dict_get(rasterd_status_get_dict(status), keys[i]);
        const rasterd_value *first =
            rasterd_dict_get(rasterd_status_get_dict(display->status), keys[i]);

        if (!equal(rasterd_value_string(now), rasterd_value_string(first)) ||
            rasterd_value_double(now) != rasterd_value_double(first))
            return false;
    }
    return true;
}

/* A source may go and come back while one photo is taken. */
static void on_event(rasterd_client *client, enum rasterd_event event, const rasterd_value *data,
                     void *userdata) {
    struct display *display = userdata;

    display->lost_daemon |= event == RASTERD_EVENT_VANISHED;
    display->interrupted |= !is_first_source(display, rasterd_status_latest(client));
}

static int choose_level(struct display *display, struct failure *failure) {
    int r = rasterd_check_access(display->client, RASTERD_LEVEL_SERVICE);

    display->level = r == -EACCES ? RASTERD_LEVEL_ADJUST : RASTERD_LEVEL_SERVICE;
    if (r == -EACCES) {
        r = rasterd_check_access(display->client, RASTERD_LEVEL_ADJUST);
        if (r >= 0)
            warnx("Only the viewer's controls are used. Linearity needs the group rasterd-admin.");
    }
    return r < 0 ? fail_call(display, r, failure) : 0;
}

/* An alignment belongs in the calibration, where all of the source's titles get it. */
static int check_calibrates(const struct display *display, struct failure *failure) {
    const rasterd_value *status = rasterd_status_get_dict(display->status);

    if (*rasterd_dict_string(status, "Title"))
        return fail(failure, -EBUSY,
                    "The title \"%s\" is on, so the result would be kept for it alone. Run "
                    "`rasterctl title off` first.",
                    rasterd_dict_string(status, "Title"));
    if (rasterd_dict_bool(status, "Sealed") && display->level != RASTERD_LEVEL_SERVICE)
        return fail(
            failure, -EACCES,
            "This unit is sealed, so only root and the group rasterd-admin may calibrate it.");
    return 0;
}

int display_open(struct display *display, bool session_bus, struct waiter *waiter,
                 struct failure *failure) {
    int r;

    display->waiter = waiter;
    display->client_flags = session_bus ? RASTERD_CLIENT_SESSION : 0;
    r = rasterd_client_new(display->client_flags, &display->client);
    if (r < 0)
        return fail_memory(failure);
    r = rasterd_status_read(display->client, &display->status);
    if (r >= 0)
        r = rasterd_control_list_read(display->client, &display->list);
    if (r >= 0)
        r = rasterd_client_subscribe(display->client, on_event, display);
    if (r < 0)
        return fail_call(display, r, failure);
    if (rasterd_status_get_state(display->status) != RASTERD_STATE_LOCKED)
        return fail(failure, -ENOLINK,
                    "There is no picture: the state is %s. See `rasterctl status`.",
                    rasterd_status_get_state_name(display->status));
    r = choose_level(display, failure);
    if (r >= 0)
        r = check_calibrates(display, failure);
    if (r < 0)
        return r;
    choose_controls(display);
    if (display->controls.count == 0)
        return fail(failure, -ENODEV,
                    "This board has no geometry controls. Give your own the group \"position\" or "
                    "\"shape\" in the board file. --measure works with any tube.");
    return 0;
}

void display_close(struct display *display) {
    rasterd_control_list_unref(display->list);
    rasterd_status_unref(display->status);
    rasterd_client_free(display->client);
}

/* 1 if the source of the start is up, 0 if not, or an error. */
static int shows_first_source(struct display *display, struct failure *failure) {
    rasterd_status *status = NULL;
    int r = rasterd_status_read(display->client, &status);

    r = r < 0 ? fail_call(display, r, failure) : is_first_source(display, status);
    rasterd_status_unref(status);
    return r;
}

static int check_source(struct display *display, struct failure *failure) {
    int r = shows_first_source(display, failure);

    while (rasterd_client_dispatch(display->client) > 0)
        continue;
    if (display->lost_daemon)
        return fail(failure, -ESTALE, "rasterd has stopped or restarted.");
    if (r == 0 || (r > 0 && display->interrupted))
        return fail(
            failure, -ESTALE,
            "The source or the title changed, or the picture was lost. Keep it up, and try again.");
    return r;
}

int display_check(struct display *display, struct failure *failure) {
    rasterd_value *values = NULL;
    int listed = rasterd_get_controls(display->client, &values), r;

    r = listed < 0 ? fail_call(display, listed, failure) : check_source(display, failure);
    for (int k = 0; r >= 0 && k < display->controls.count; k++)
        if (rasterd_dict_int(values, display->controls.items[k].name) != display->codes.of[k])
            r = fail(failure, -ESTALE,
                     "Something else changed %s. Leave the menu alone, and try again.",
                     display->controls.items[k].name);
    rasterd_value_unref(values);
    return r;
}

static int set_enables(struct display *display, bool on, struct failure *failure) {
    struct rasterd_setting settings[CONTROLS_MAX];
    int r;

    for (int i = 0; i < display->enable_count; i++)
        settings[i] = (struct rasterd_setting){display->enables[i].name, on};
    r = rasterd_set_controls(display->client, display->level, settings, display->enable_count);
    return r < 0 ? fail_call(display, r, failure) : 0;
}

int display_enable(struct display *display, struct failure *failure) {
    int r;

    if (display->enable_count == 0)
        return 0;
    r = check_source(display, failure);
    if (r < 0)
        return r;
    display->touched = display->enabled = true;
    r = set_enables(display, true, failure);
    return r < 0 ? r : 1;
}

/* All controls move in proportion, so the picture stays between where it was and where it goes. */
static int step_toward(struct display *display, const struct codes *to, struct failure *failure) {
    const struct controls *controls = &display->controls;
    struct rasterd_setting settings[CONTROLS_MAX];
    struct codes next = display->codes;
    int steps = 1, count = 0, r;

    for (int k = 0; k < controls->count; k++)
        steps = MAX(steps, howmany(abs(to->of[k] - next.of[k]),
                                   howmany(controls->items[k].top, STEPS_IN_RANGE)));
    for (int k = 0; k < controls->count; k++) {
        next.of[k] += (to->of[k] - next.of[k]) / steps;
        if (next.of[k] != display->codes.of[k])
            settings[count++] = (struct rasterd_setting){controls->items[k].name, next.of[k]};
    }
    display->touched = true;
    r = rasterd_set_controls(display->client, display->level, settings, count);
    if (r < 0)
        return fail_call(display, r, failure);
    display->codes = next;
    return 0;
}

int display_move(struct display *display, const struct codes *to, struct failure *failure) {
    int r = 0;

    for (int step = 0; r >= 0 && !codes_equal(&display->codes, to); step++) {
        r = waiter_wait(display->waiter, -1, now_msec() + (step > 0 ? STEP_MSEC : 0), failure);
        if (r >= 0)
            r = check_source(display, failure);
        if (r >= 0)
            r = step_toward(display, to, failure);
    }
    return r;
}

int display_save(struct display *display, struct failure *failure) {
    int r = display_check(display, failure);

    if (r < 0)
        return r;
    r = rasterd_save(display->client, display->level);
    return r < 0 ? fail_call(display, r, failure) : 0;
}

static bool is_ours(const struct display *display, const char *name) {
    for (int k = 0; k < display->controls.count; k++)
        if (equal(display->controls.items[k].name, name))
            return true;
    for (int i = 0; i < display->enable_count; i++)
        if (equal(display->enables[i].name, name))
            return true;
    return false;
}

/* Takes the codes as they are now. Returns whether every unsaved value is of our making. */
static int read_codes(struct display *display, struct failure *failure) {
    rasterd_control_list *list;
    bool only_ours = true;
    int r = rasterd_control_list_read(display->client, &list);

    if (r < 0)
        return fail_call(display, r, failure);
    for (int k = 0; k < display->controls.count; k++)
        display->codes.of[k] = rasterd_control_get_value(
            rasterd_control_list_find(list, display->controls.items[k].name));
    for (size_t i = 0; i < rasterd_control_list_get_count(list); i++) {
        const rasterd_control *control = rasterd_control_list_get(list, i);
        const char *name = rasterd_control_get_name(control);

        if (rasterd_control_is_unsaved(rasterd_control_list_find(display->list, name)) ||
            (rasterd_control_is_unsaved(control) && !is_ours(display, name)))
            only_ours = false;
    }
    rasterd_control_list_unref(list);
    return only_ours;
}

int display_put_back(struct display *display, struct failure *failure) {
    int only_ours, r;

    if (!display->touched || display->lost_daemon)
        return 0;
    r = only_ours = read_codes(display, failure);
    while (r >= 0 && (r = shows_first_source(display, failure)) > 0 &&
           !codes_equal(&display->codes, &display->first)) {
        r = step_toward(display, &display->first, failure);
        poll(NULL, 0, STEP_MSEC);
    }
    if (r == 0)
        return fail(failure, -ESTALE, "The source changed.");
    if (r < 0)
        return r;
    /* Reverting leaves no trace of us, but it would drop another's unsaved values too, even B+. */
    if (!only_ours)
        return display->enabled ? set_enables(display, false, failure) : 0;
    r = rasterd_revert(display->client, display->level);
    return r < 0 ? fail_call(display, r, failure) : 0;
}

void display_put_back_on_return(struct display *display) {
    struct failure unused;

    /* The old connection is the parent process's. */
    if (rasterd_client_new(display->client_flags | RASTERD_CLIENT_NO_START, &display->client) < 0 ||
        rasterd_client_subscribe(display->client, on_event, display) < 0)
        return;
    while (!display->lost_daemon && rasterd_client_wait(display->client, -1) >= 0)
        if (is_first_source(display, rasterd_status_latest(display->client)) &&
            display_put_back(display, &unused) != -ESTALE)
            return;
}
