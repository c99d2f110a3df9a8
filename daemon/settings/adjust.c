/* What is done to the present sources: reverting, resetting and selecting. */
#include <errno.h>

#include "board/control-values.h"
#include "profiles/profile-file.h"
#include "settings/internal.h"
#include "util/text.h"

static int drop_unsaved(struct snapshot *snapshot, const struct source sources[CHANNELS],
                        const struct values *which) {
    for (enum channel channel = 0; channel < CHANNELS; channel++) {
        struct serving serving = serving_for(snapshot->ledger, channel, &sources[channel]);

        if (snapshot_take_unsaved(snapshot, &serving, which, NULL) < 0 ||
            snapshot_take_title(snapshot, &serving, NULL) < 0)
            return -ENOMEM;
    }
    return snapshot_take_unsaved(snapshot, NULL, which, NULL);
}

int settings_revert(struct settings *settings, const struct source sources[CHANNELS],
                    enum scope scope, struct error *error) {
    CLEANUP(snapshot_unrefp) struct snapshot *next = snapshot_copy(settings->snapshot);
    struct values which = scope_controls(&settings->board, scope);

    if (!next || drop_unsaved(next, sources, &which) < 0)
        return settings_no_room(-ENOMEM, error);
    settings_accept(settings, next);
    return 0;
}

/* Takes `which` controls out of a mode's codes, and lays them over `taken`. */
static int take_from_mode(struct entries *entries, const struct value_entry *entry,
                          const struct values *which, struct values *taken) {
    struct numbers numbers = entry_numbers(entry);
    struct values left = numbers_as_values(&numbers), gone = values_take(&left, which);

    values_overlay(taken, &gone);
    numbers = numbers_from(&left);
    return values_empty(&gone) ? 0 : entries_put(entries, &entry->key, &numbers, &entry->notes);
}

int settings_drop_unsaved_service(struct settings *settings, struct values *ret,
                                  struct error *error) {
    CLEANUP(snapshot_unrefp) struct snapshot *next = snapshot_copy(settings->snapshot);
    struct entry_range modes = entries_of_kind(&settings->snapshot->unsaved_entries, ENTRY_MODE);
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
    ARRAY_FOREACH(mode, &modes)
        if (take_from_mode(&next->unsaved_entries, *mode, &which, ret) < 0)
            return settings_no_room(-ENOMEM, error);
    settings_accept(settings, next);
    return 0;
}

/* A mode on which no service control was saved holds those only to keep its picture. */
static void reset_mode(struct change *change, const struct serving *serving, struct values which) {
    struct entries *entries = &change->state.calibration.entries;
    struct entry_key key = key_of_mode(ENTRY_MODE, &serving->source.mode);
    const struct value_entry *entry = entries_find(entries, &key);
    struct values taken = values_none();

    if (!entry)
        return;

    bool service = entry->notes.service;

    if (!service)
        which = scope_controls(&change->settings->board, SCOPE_SERVICE);
    change_check(change, take_from_mode(entries, entry, &which, &taken));
    change->calibrates |= !values_empty(&taken);
    if (service)
        change_note_scope(change, taken);
}

static void reset_format(struct change *change, const struct serving *serving,
                         const struct values *which) {
    struct records records = records_for(serving->ledger->saved, serving->source.format.name);
    struct adjustments *saved = &change->state.calibration.saved;

    ARRAY_FOREACH(record, &records) {
        struct values taken =
            serving_take(serving, record, which, &saved->items[record->age].values);

        change->calibrates |= !values_empty(&taken);
        change_note_scope(change, taken);
    }
}

/* Other unit-wide values outlast a reset, since a board may not lock without them. */
static void reset_to_factory(struct change *change, struct values which) {
    const struct factory *factory = change->snapshot->factory;
    struct values known = factory ? values_take(&which, &factory->common) : values_none();

    ARRAY_FOREACH(saved, &change->state.calibration.saved) {
        struct values taken =
            saved->unit_wide ? values_take(&saved->values, &known) : values_none();

        change->calibrates |= !values_empty(&taken);
        change_note_scope(change, taken);
    }
}

static void reset_title(struct change *change, const char *title) {
    struct entry_key key = key_of_title(title);
    struct numbers none = numbers_none();

    change_check(change, entries_put(&change->state.calibration.entries, &key, &none,
                                     &(struct entry_notes){0}));
}

int settings_reset(struct settings *settings, const struct source sources[CHANNELS],
                   enum scope scope, struct error *error) {
    AUTO_CHANGE struct change change = {.step = STEP_RESET};
    struct values which = scope_controls(&settings->board, scope);
    bool only_offsets = settings_check_seal(settings, scope, "", NULL) < 0;
    int r = change_begin(settings, &change, error);

    if (r < 0)
        return r;
    for (enum channel channel = 0; channel < CHANNELS; channel++) {
        struct serving serving =
            serving_for(settings->snapshot->ledger, channel, &sources[channel]);
        const char *title = serving_title(&serving);

        if (title)
            reset_title(&change, title);
        if (!title || only_offsets)
            change_drop_offsets(&change, &serving, &which);
        if (title || only_offsets)
            continue;
        if (channel == CHANNEL_MAIN)
            reset_to_factory(&change, which);
        if (serving_is_mode(&serving))
            reset_mode(&change, &serving, which);
        else
            reset_format(&change, &serving, &which);
    }
    if (only_offsets)
        change_drop_offsets(&change, NULL, &which);
    adjustments_drop_empty(&change.state.calibration.saved);
    change_check(&change, drop_unsaved(change.snapshot, sources, &which));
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
    change_check(&change, snapshot_take_unsaved(change.snapshot, NULL, &values, NULL));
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
    change_learn(&change, &source->format);
    /* An undo takes back the step before, and leaves this. */
    if (change.state.undo.step)
        select_in(&change, &change.state.undo.before, &selection);
    return change_apply(&change, error);
}
