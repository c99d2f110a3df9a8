/* Requests that change the controls' values. */
#include <string.h>

#include "display/internal.h"

static int check_control(const struct display *d, int id, enum scope scope, struct error *error) {
    if (id < 0 || id >= d->board->n_controls || !board_has_control(d->board, id))
        return error_set(error, ERROR_UNKNOWN_CONTROL, "This board has no such control.");
    if (scope == SCOPE_VIEWER && (board_control(d->board, id)->flags & CONTROL_SERVICE))
        return error_set(error, ERROR_SERVICE_CONTROL,
                         "%s is a service control: set it through io.rasterd1.Service, as root or "
                         "a member of rasterd-admin.",
                         board_control(d->board, id)->name);
    return 0;
}

/* Geometry and B+ belong to a source, and must not be changed for one that nobody can see. */
static int check_picture(const struct display *d, struct error *error) {
    if (!has(d, ROLE_DEFLECTION) || loaded(d))
        return 0;
    return error_set(error, ERROR_NO_SIGNAL,
                     "There is no picture to adjust (the state is %s). Connect a source first.",
                     state_name(d->status.state));
}

static int check_changes(const struct display *d, const struct values *changes, enum scope scope,
                         struct values ret[CHANNELS], struct error *error) {
    bool needs_picture = false;
    int r;

    values_clear(&ret[CHANNEL_MAIN]);
    values_clear(&ret[CHANNEL_DECODER]);
    for (int id = 0; id < CONTROLS_MAX; id++) {
        if (changes->code[id] == VALUE_UNSET)
            continue;
        r = check_control(d, id, scope, error);
        if (r >= 0)
            r = board_check_value(d->board, &d->board->limits, id, changes->code[id], error);
        if (r < 0)
            return r;
        ret[board_control_channel(d->board, id)].code[id] = changes->code[id];
        needs_picture |= board_control_channel(d->board, id) == CHANNEL_MAIN &&
                         !(board_control(d->board, id)->flags & CONTROL_UNIT_WIDE);
    }
    r = service_refusal(d, error);
    return r >= 0 && needs_picture ? check_picture(d, error) : r;
}

static int write_values(struct display *d, bool decoder_too, struct error *error) {
    int r = commit(d);

    if (r >= 0 && decoder_too)
        r = device_flush(&d->outputs.decoder, ALL_REGISTERS);
    return r < 0 ? commit_error(d, r, error) : 0;
}

/* Brings the chips in line with the settings, as far as the bus allows; the rest is retried. */
static void refresh(struct display *d) {
    for (int channel = 0; channel < CHANNELS; channel++)
        sequence_resolve(d, channel);
    if (!d->halted && !d->protection.bus_dead)
        write_values(d, has(d, ROLE_DECODER) && !d->decoder.dead, NULL);
    status_update(d);
}

int display_set_controls(struct display *d, uint64_t now_usec, const struct values *changes,
                         enum scope scope, struct error *error) {
    struct values parts[CHANNELS];
    struct resolution resolution;
    int r = check_changes(d, changes, scope, parts, error);

    if (r < 0)
        return r;
    d->now_usec = now_usec;

    /* The chips come first, so that the settings never hold a value that they did not take. */
    for (int channel = 0; channel < CHANNELS; channel++) {
        if (values_empty(&parts[channel]))
            continue;
        settings_preview(d->settings, channel, &d->sources[channel], &parts[channel], &resolution);
        sequence_load(d, channel, &resolution);
    }
    r = write_values(d, !values_empty(&parts[CHANNEL_DECODER]), error);
    for (int channel = 0; r >= 0 && channel < CHANNELS; channel++)
        if (!values_empty(&parts[channel]))
            r = settings_adjust(d->settings, channel, &d->sources[channel], &parts[channel], error);
    if (r < 0) {
        refresh(d);
        return r;
    }

    /* A service control may be just what a source needed to lock. */
    if (d->tries.given_up && scope == SCOPE_SERVICE)
        sequence_restart(d);
    status_update(d);
    return 0;
}

int display_step_control(struct display *d, uint64_t now_usec, int id, int delta, enum scope scope,
                         struct error *error) {
    struct values changes;
    int64_t code;
    int r = check_control(d, id, scope, error);

    if (r < 0)
        return r;
    code = (int64_t)d->resolutions[board_control_channel(d->board, id)].values.code[id] + delta;
    values_clear(&changes);
    changes.code[id] =
        (int16_t)CLAMP(code, d->board->limits.min.code[id], d->board->limits.max.code[id]);
    r = display_set_controls(d, now_usec, &changes, scope, error);
    return r < 0 ? r : changes.code[id];
}

/* Whether the source would now get another name or another route. */
static bool source_renamed(struct display *d) {
    struct candidate *candidate = &d->candidate;
    struct format format = candidate->format;

    if (!format.name[0])
        return false;
    if (candidate->counts.n) {
        d->matcher.listed = settings_formats(d->settings);
        format = match_format(&d->matcher, ta1318_scale(candidate->mode), &candidate->counts);
    }
    if (strcmp(format.name, candidate->format.name) != 0 ||
        board_uses_pll(d->board, &format) != board_uses_pll(d->board, &candidate->format) ||
        board_bears(d->board, &format) != board_bears(d->board, &candidate->format) ||
        (has(d, ROLE_SYNC) && settings_match_polarity(d->settings, &format) &&
         !candidate->polarity_matters))
        return true;

    candidate->format = format;
    if (tuned(d))
        d->sources[CHANNEL_MAIN].format = format;
    return false;
}

void display_settings_changed(struct display *d, uint64_t now_usec) {
    d->now_usec = now_usec;
    if (!in_service(d) && (source_renamed(d) || d->tries.given_up))
        sequence_restart(d);
    refresh(d);
}

/* Ends a request that went to the settings first. */
static int conclude(struct display *d, uint64_t now_usec, int result) {
    if (result >= 0)
        display_settings_changed(d, now_usec);
    return result;
}

int display_save(struct display *d, uint64_t now_usec, enum scope scope, struct error *error) {
    return conclude(d, now_usec, settings_save(d->settings, d->sources, scope, error));
}

int display_revert(struct display *d, uint64_t now_usec, enum scope scope, struct error *error) {
    if (in_service(d))
        return service_refusal(d, error);
    settings_revert(d->settings, d->sources, scope);
    return conclude(d, now_usec, 0);
}

/* A reset destroys saved values, so it covers only the sources that are there to be seen. */
int display_reset(struct display *d, uint64_t now_usec, enum scope scope, struct error *error) {
    struct source sources[CHANNELS] = {0};
    bool main_seen = loaded(d);
    int r = service_refusal(d, error);

    if (r < 0)
        return r;
    if (main_seen)
        sources[CHANNEL_MAIN] = d->sources[CHANNEL_MAIN];
    if (d->decoder.status.h_locked)
        sources[CHANNEL_DECODER] = d->sources[CHANNEL_DECODER];
    else if (!main_seen)
        return error_set(error, ERROR_NO_SIGNAL, "There is no picture to reset. Connect a source.");
    return conclude(d, now_usec, settings_reset(d->settings, sources, scope, error));
}

int display_select_profile(struct display *d, uint64_t now_usec, const char *name,
                           struct error *error) {
    enum channel channel = lead_channel(d);
    int r = service_refusal(d, error);

    if (r < 0)
        return r;
    if (!loaded(d))
        return error_set(error, ERROR_NO_SIGNAL,
                         "A profile is chosen for a source, and there is none. Connect it first.");
    return conclude(
        d, now_usec,
        settings_select_profile(d->settings, channel, &d->sources[channel], name, error));
}
