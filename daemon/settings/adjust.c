/* What is done to the present sources: saving, reverting, resetting and selecting. */
#include <errno.h>

#include "board/control-values.h"
#include "profiles/profile-file.h"
#include "settings/internal.h"
#include "util/text.h"

struct values scope_controls(const struct board *board, enum scope scope) {
    struct values controls = values_none();

    FOREACH_CONTROL(id, board)
        if (board_has_control(board, id) &&
            (scope == SCOPE_SERVICE || !(board_control(board, id)->flags & CONTROL_SERVICE)))
            controls.code[id] = 0;
    return controls;
}

static void note_scope(struct change *change, struct values changed) {
    struct values viewers = scope_controls(&change->settings->board, SCOPE_VIEWER);

    values_take(&changed, &viewers);
    change->service |= !values_empty(&changed);
}

/* Remembers an unlisted format: only a learnt one keeps its name when its source comes back. */
static void learn(struct change *change, const struct format *format) {
    if (format_is_ad_hoc(format) && !ledger_find_format(change->snapshot->ledger, format->name))
        change_check(change, calibration_learn(&change->state.calibration, format));
}

void change_save(struct change *change, const struct serving *serving,
                 const struct values *values) {
    struct adjustment adjustment = serving
                                       ? serving_adjustment(serving, values)
                                       : (struct adjustment){.unit_wide = true, .values = *values};

    note_scope(change, *values);
    learn(change, &adjustment.source.format);
    change_check(change, adjustments_put(&change->state.calibration.saved, &adjustment));
}

int settings_save(struct settings *settings, const struct source sources[CHANNELS],
                  enum scope scope, struct error *error) {
    AUTO_CHANGE struct change change = {.step = STEP_SAVE};
    struct values which = scope_controls(&settings->board, scope), values;
    const struct lookup *lookup = snapshot_lookup(settings->snapshot);
    int r = change_begin(settings, &change, error);

    if (r < 0)
        return r;
    for (enum channel channel = 0; channel < CHANNELS; channel++) {
        struct serving serving = serving_for(change.snapshot->ledger, channel, &sources[channel]);
        struct resolution resolution;

        lookup->resolve(lookup, channel, &sources[channel], &resolution);
        values = snapshot_take_unsaved(change.snapshot, &serving, &which);
        if (!resolution.unsaved)
            values_clear(&values);
        change_save(&change, &serving, &values);
    }
    values = snapshot_take_unsaved(change.snapshot, NULL, &which);
    change_save(&change, NULL, &values);
    return change_apply(&change, error);
}

static void drop_unsaved(struct snapshot *snapshot, const struct source sources[CHANNELS],
                         const struct values *which) {
    for (enum channel channel = 0; channel < CHANNELS; channel++) {
        struct serving serving = serving_for(snapshot->ledger, channel, &sources[channel]);

        snapshot_take_unsaved(snapshot, &serving, which);
    }
    snapshot_take_unsaved(snapshot, NULL, which);
}

int settings_revert(struct settings *settings, const struct source sources[CHANNELS],
                    enum scope scope, struct error *error) {
    const struct snapshot *current = settings->snapshot;
    CLEANUP(snapshot_unrefp)
    struct snapshot *next = snapshot_new(current->ledger, current->unsaved);
    struct values which = scope_controls(&settings->board, scope);

    if (!next)
        return settings_no_room(-ENOMEM, error);
    drop_unsaved(next, sources, &which);
    settings_accept(settings, next);
    return 0;
}

int settings_drop_unsaved_service(struct settings *settings, struct values *ret,
                                  struct error *error) {
    const struct snapshot *current = settings->snapshot;
    CLEANUP(snapshot_unrefp)
    struct snapshot *next = snapshot_new(current->ledger, current->unsaved);
    struct values which = scope_controls(&settings->board, SCOPE_SERVICE);
    struct values viewers = scope_controls(&settings->board, SCOPE_VIEWER);

    if (!next)
        return settings_no_room(-ENOMEM, error);
    values_take(&which, &viewers);
    values_clear(ret);
    ARRAY_FOREACH(record, &next->unsaved) {
        struct values taken = values_take(&record->adjustment.values, &which);

        values_overlay(ret, &taken);
    }
    ARRAY_KEEP(record, &next->unsaved, !adjustment_is_empty(&record->adjustment));
    settings_accept(settings, next);
    return 0;
}

int settings_reset(struct settings *settings, const struct source sources[CHANNELS],
                   enum scope scope, struct error *error) {
    AUTO_CHANGE struct change change = {.step = STEP_RESET};
    struct values which = scope_controls(&settings->board, scope);
    struct adjustments *saved = &change.state.calibration.saved;
    const struct ledger *ledger = settings->snapshot->ledger;
    int r = change_begin(settings, &change, error);

    if (r < 0)
        return r;
    for (enum channel channel = 0; channel < CHANNELS; channel++) {
        struct serving serving = serving_for(ledger, channel, &sources[channel]);
        struct records records = records_for(ledger->saved, sources[channel].format.name);

        ARRAY_FOREACH(record, &records)
            note_scope(&change,
                       serving_take(&serving, record, &which, &saved->items[record->age].values));
    }
    adjustments_drop_empty(saved);
    drop_unsaved(change.snapshot, sources, &which);
    return change_apply(&change, error);
}

int settings_store_unit_value(struct settings *settings, int id, int code, struct error *error) {
    AUTO_CHANGE struct change change = {.step = STEP_SAVE};
    const struct board *board = &settings->board;
    struct values values = values_none();
    int r = board_check_value(board, &board->limits, id, code, error);

    if (r < 0)
        return r;
    if (!(board_control(board, id)->flags & CONTROL_UNIT_WIDE))
        return error_set(error, ERROR_INVALID_ARGUMENT, "%s is not a unit-wide control",
                         board_control(board, id)->name);
    r = change_begin(settings, &change, error);
    if (r < 0)
        return r;
    values.code[id] = (int16_t)code;
    snapshot_take_unsaved(change.snapshot, NULL, &values);
    change_save(&change, NULL, &values);
    return change_apply(&change, error);
}

static int refuse_profile(const struct catalog *catalog, const struct source *source,
                          const char *name, struct error *error) {
    const struct profile *profile = catalog_find(catalog, name);
    struct suggestion suggestion = {.word = name};

    if (profile)
        return error_set(error, ERROR_UNKNOWN_PROFILE,
                         "profile \"%s\" is made for %s, but the source is %s",
                         profile->merged.name, profile->format->name, source->format.name);
    ARRAY_FOREACH(other, &catalog->profiles)
        if (profile_is_selectable(other, source))
            suggestion_offer(&suggestion, other->merged.name);
    return error_set(error, ERROR_UNKNOWN_PROFILE, "unknown profile \"%s\"%s", TEXT_ESCAPED(name),
                     suggestion.best ? suggestion_hint(&suggestion)
                                     : "; `rasterctl profiles` lists them");
}

static bool is_replaced(const struct ledger *ledger, const struct adjustment *old,
                        const struct adjustment *selection) {
    const struct format *format = ledger_identify(ledger, &old->source.format);

    return old->channel == selection->channel &&
           sources_share_traits(&old->source, &selection->source) &&
           strcasecmp((format ? format : &old->source.format)->name,
                      selection->source.format.name) == 0;
}

static void select_in(struct change *change, struct calibration *calibration,
                      const struct adjustment *selection) {
    struct adjustments *selections = &calibration->selections;

    ARRAY_KEEP(old, selections, !is_replaced(change->snapshot->ledger, old, selection));
    if (!*selection->profile)
        return;
    if (selections->count >= SELECTIONS_MAX)
        change_check(change, -E2BIG);
    else if (!ARRAY_APPEND(selections, *selection))
        change_check(change, -ENOMEM);
}

int settings_select_profile(struct settings *settings, enum channel channel,
                            const struct source *source, const char *name, struct error *error) {
    AUTO_CHANGE struct change change = {0};
    const struct catalog *catalog = settings->snapshot->ledger->catalog;
    const struct profile *profile = catalog_find(catalog, name);
    struct adjustment selection = {channel, selection_source(source), .selected = true,
                                   .values = values_none()};

    if (!*source->format.name)
        return error_set(error, ERROR_NO_SIGNAL, "there is no source to select a profile for");
    if (strcasecmp(name, PROFILE_NAME_RESERVED) == 0)
        name = "";
    if (*name && !(profile && profile_is_selectable(profile, source)))
        return refuse_profile(catalog, source, name, error);

    const char *present = serving_for(settings->snapshot->ledger, channel, source).selection;

    if (strcasecmp(present ? present : "", name) == 0)
        return 0;

    int r = change_begin(settings, &change, error);

    if (r < 0)
        return r;
    name_copy(selection.profile, profile ? profile->merged.name : "");
    select_in(&change, &change.state.calibration, &selection);
    learn(&change, &source->format);
    /* An undo takes back the step before, and leaves this. */
    if (change.state.undo.step)
        select_in(&change, &change.state.undo.before, &selection);
    return change_apply(&change, error);
}
