/* Saving: each unsaved value goes to the calibration, or becomes an offset. */
#include <errno.h>

#include "board/control-values.h"
#include "settings/internal.h"

struct values scope_controls(const struct board *board, enum scope scope) {
    struct values controls = values_none();

    FOREACH_CONTROL(id, board)
        if (board_has_control(board, id) &&
            (scope == SCOPE_SERVICE || !(board_control(board, id)->flags & CONTROL_SERVICE)))
            controls.code[id] = 0;
    return controls;
}

void change_note_scope(struct change *change, struct values changed) {
    struct values viewers = scope_controls(&change->settings->board, SCOPE_VIEWER);

    values_take(&changed, &viewers);
    change->service |= !values_empty(&changed);
}

void change_learn(struct change *change, const struct format *format) {
    if (format_is_ad_hoc(format) && !ledger_find_format(change->snapshot->ledger, format->name))
        change_check(change, calibration_learn(&change->state.calibration, format));
}

static void pin_source(struct change *change, const struct source *source) {
    struct format pin = source->format;

    pin.h_hz = source->edge_h_hz;
    pin.v_hz = source->edge_v_hz;
    if (pin.h_hz > 0)
        change_check(change, calibration_pin(&change->state.calibration, &pin));
}

static void note_place(struct change *change, struct saved_place place) {
    struct save_report *report = change->report;

    if (report) {
        assert(report->count < COUNT_OF(report->places));
        report->places[report->count++] = place;
    }
}

/* Replaces the numbers that are saved for a key. */
static void put_numbers(struct change *change, const struct entry_key *key,
                        const struct numbers *numbers, bool service) {
    struct entries *entries = &change->state.calibration.entries;
    const struct value_entry *old = entries_find(entries, key);
    struct numbers before = entry_numbers(old);
    struct entry_notes notes = {change->usec, ORIGIN_SAVED, service || (old && old->notes.service),
                                old ? old->notes.foreign : NULL};

    if (memcmp(&before, numbers, sizeof(before)) == 0)
        return;
    change_check(change, entries_put(entries, key, numbers, &notes));
    if (!old && !entries_within_limits(entries))
        change_check(change, -E2BIG);
}

static struct entry_key offsets_key(const struct serving *serving) {
    return serving ? serving_offsets_key(serving) : key_of_unit();
}

/* An offset of 0 is kept only where it hides a file's, or where stating a value turns something on.
 */
static void save_offsets(struct change *change, const struct entry_key *key,
                         const struct numbers *offsets) {
    const struct catalog *catalog = change->snapshot->ledger->catalog;
    const struct board *board = catalog->board;
    struct numbers stated = entry_numbers(entries_find_alike(&catalog->entries, board, key));
    struct numbers saved =
        entry_numbers(entries_find_alike(&change->state.calibration.entries, board, key));
    bool switches[CONTROLS_MAX] = {0};

    if (numbers_empty(offsets))
        return;
    FOREACH_CONTROL(id, board)
        if (catalog->enable[id] >= 0)
            switches[id] = switches[catalog->enable[id]] = true;
    FOREACH_CONTROL(id, board) {
        bool needless = offsets->of[id] == 0 && stated.of[id] == NUMBER_UNSET && !switches[id];

        if (offsets->of[id] != NUMBER_UNSET)
            saved.of[id] = (int16_t)(needless ? NUMBER_UNSET : offsets->of[id]);
    }
    put_numbers(change, key, &saved, false);
    note_place(change, (struct saved_place){entry_name(key), true});
}

void change_drop_offsets(struct change *change, const struct serving *serving,
                         const struct values *which) {
    struct entry_key key = offsets_key(serving);
    struct entries *entries = &change->state.calibration.entries;
    const struct value_entry *entry = entries_find_alike(entries, &change->settings->board, &key);
    struct numbers before = entry_numbers(entry), left = before;

    for (int id = 0; id < CONTROLS_MAX; id++)
        if (which->code[id] != VALUE_UNSET)
            left.of[id] = NUMBER_UNSET;
    if (entry && memcmp(&before, &left, sizeof(left)) != 0)
        change_check(change, entries_put(entries, &entry->key, &left, &entry->notes));
}

/* A code that is saved must come back as it is, so no offset may stay on it: not even a file's. */
static void cancel_offsets(struct change *change, const struct serving *serving,
                           const struct values *values) {
    const struct catalog *catalog = change->snapshot->ledger->catalog;
    struct entry_key key = offsets_key(serving);
    struct numbers zeros =
        entry_numbers(entries_find_alike(&catalog->entries, catalog->board, &key));

    change_drop_offsets(change, serving, values);
    for (int id = 0; id < CONTROLS_MAX; id++)
        zeros.of[id] =
            zeros.of[id] == NUMBER_UNSET || values->code[id] == VALUE_UNSET ? NUMBER_UNSET : 0;
    save_offsets(change, &key, &zeros);
}

/* Takes those of `values` that follow the mode. */
static void save_on_mode(struct change *change, const struct serving *serving,
                         struct values *values) {
    const struct board *board = &change->settings->board;
    struct entry_key key = key_of_mode(ENTRY_MODE, &serving->source.mode);
    struct numbers numbers = entry_numbers(entries_find(&change->state.calibration.entries, &key));
    struct values own = values_none();
    struct calibrated calibrated;
    bool service = false;

    FOREACH_CONTROL(id, board)
        if (values->code[id] != VALUE_UNSET && control_is_per_mode(board, id)) {
            numbers.of[id] = own.code[id] = values->code[id];
            service |= !control_takes_offsets(board, id);
            values->code[id] = VALUE_UNSET;
        }
    if (values_empty(&own))
        return;
    serving_calibrated(serving, change->snapshot->factory, &calibrated);
    stated_overlay(&calibrated.stated, &own, ORIGIN_SAVED);

    struct values held = mode_values_to_hold(serving, change->snapshot->factory, &calibrated);

    FOREACH_CONTROL(id, board)
        if (numbers.of[id] == NUMBER_UNSET && held.code[id] != VALUE_UNSET)
            numbers.of[id] = held.code[id];
    put_numbers(change, &key, &numbers, service);
    note_place(change, (struct saved_place){entry_name(&key)});
}

void change_save(struct change *change, const struct serving *serving,
                 const struct values *values) {
    struct adjustment adjustment = serving
                                       ? serving_adjustment(serving, values)
                                       : (struct adjustment){.unit_wide = true, .values = *values};

    change->calibrates |= !values_empty(values);
    change_note_scope(change, *values);
    cancel_offsets(change, serving, values);
    if (serving && serving_is_mode(serving)) {
        save_on_mode(change, serving, &adjustment.values);
        if (values_empty(&adjustment.values))
            return;
    }
    adjustment.saved_usec = change->usec;
    change_learn(change, &adjustment.source.format);
    change_check(change, adjustments_put(&change->state.calibration.saved, &adjustment));
    if (values_empty(&adjustment.values))
        return;
    note_place(change, (struct saved_place){adjustment_name(&adjustment)});
    if (serving)
        pin_source(change, &serving->source);
}

/* Takes the codes for which `goes` is set out of `codes`, as steps from `beneath` to `shown`. */
static void take_as_offsets(struct values *codes, const struct values *goes,
                            const struct values *shown, const struct values *beneath,
                            struct numbers *offsets) {
    struct values taken = values_take(codes, goes);

    for (int id = 0; id < CONTROLS_MAX; id++)
        if (taken.code[id] != VALUE_UNSET)
            offsets->of[id] = (int16_t)(shown->code[id] - beneath->code[id]);
}

/* Adds its unit-wide controls to `unit_offsets`, if the seal makes offsets of them. */
static void save_channel(struct change *change, const struct serving *serving,
                         const struct values *which, bool only_offsets,
                         struct numbers *unit_offsets) {
    const struct board *board = &change->settings->board;
    struct picture_layers layers = snapshot_layers(change->settings->snapshot);
    struct values unit = records_unit_wide(layers.unsaved), codes, viewers = values_none();
    struct resolution resolution;
    struct picture picture;
    struct numbers offsets;

    picture_build(&layers, serving, &picture);
    picture_resolve(&picture, serving, &resolution);
    change_check(change, snapshot_take_unsaved(change->snapshot, serving, which, &codes));
    change_check(change, snapshot_take_title(change->snapshot, serving, &offsets));
    if (!resolution.unsaved) {
        values_clear(&codes);
        offsets = numbers_none();
    }
    FOREACH_CONTROL(id, board)
        if (board_control_channel(board, id) == serving->channel &&
            control_takes_offsets(board, id))
            viewers.code[id] = 0;

    struct values calibrated = picture_codes(serving, &picture.calibrated.stated);
    struct values untitled = picture_codes(serving, &picture.saved_untitled);

    if (serving_title(serving)) {
        struct entry_key key = key_of_title(serving_title(serving));

        take_as_offsets(&codes, &viewers, &resolution.values, &untitled, &offsets);
        save_offsets(change, &key, &offsets);
    } else if (only_offsets) {
        struct entry_key key = serving_offsets_key(serving);

        take_as_offsets(&codes, &viewers, &resolution.values, &calibrated, &offsets);
        save_offsets(change, &key, &offsets);
    }
    if (only_offsets)
        take_as_offsets(&unit, &viewers, &resolution.values, &calibrated, unit_offsets);
    else if (!serving_title(serving) || !values_empty(&codes))
        change_save(change, serving, &codes);
}

int settings_save_reporting(struct settings *settings, const struct source sources[CHANNELS],
                            enum scope scope, struct save_report *report, struct error *error) {
    AUTO_CHANGE struct change change = {.step = STEP_SAVE, .report = report};
    struct values which = scope_controls(&settings->board, scope), unit;
    bool only_offsets = settings_check_seal(settings, scope, "", NULL) < 0;
    struct numbers unit_offsets = numbers_none();
    struct entry_key unit_key = key_of_unit();
    int r = change_begin(settings, &change, error);

    if (r < 0)
        return r;
    for (enum channel channel = 0; channel < CHANNELS; channel++) {
        struct serving serving = serving_for(change.snapshot->ledger, channel, &sources[channel]);

        save_channel(&change, &serving, &which, only_offsets, &unit_offsets);
    }
    change_check(&change, snapshot_take_unsaved(change.snapshot, NULL, &which, &unit));
    if (only_offsets)
        save_offsets(&change, &unit_key, &unit_offsets);
    else
        change_save(&change, NULL, &unit);
    return change_apply(&change, error);
}

int settings_save(struct settings *settings, const struct source sources[CHANNELS],
                  enum scope scope, struct error *error) {
    return settings_save_reporting(settings, sources, scope, NULL, error);
}
