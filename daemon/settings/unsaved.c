/* Values that were set and not saved. Each stays with its source, its mode or its title. */
#include <errno.h>

#include "board/control-values.h"
#include "settings/internal.h"

#define UNSAVED_MAX 1024

static const struct entry_notes unsaved_notes = {.origin = ORIGIN_UNSAVED};

static struct values take_from_records(struct snapshot *snapshot, const struct serving *serving,
                                       const struct values *which) {
    struct records records =
        records_for(snapshot->unsaved, serving ? serving->source.format.name : "");
    struct stated taken = {records_unit_wide(records)};

    if (serving) {
        taken.values = values_none();
        serving_overlay(serving, records, ORIGIN_UNSAVED, &taken);
    }
    ARRAY_FOREACH(record, &records)
        if (serving)
            serving_take(serving, record, which, &record->adjustment.values);
        else if (record->adjustment.unit_wide)
            values_take(&record->adjustment.values, which);
    ARRAY_KEEP(record, &snapshot->unsaved, !adjustment_is_empty(&record->adjustment));
    return values_take(&taken.values, which);
}

/* Splits those of `values` that go to the source's mode from those that go to its format. */
static struct values take_per_mode(const struct serving *serving, struct values *values) {
    const struct board *board = serving->ledger->catalog->board;
    struct values which = values_none();

    if (serving_is_mode(serving))
        FOREACH_CONTROL(id, board)
            which.code[id] = control_is_per_mode(board, id) ? 0 : VALUE_UNSET;
    return values_take(values, &which);
}

int snapshot_take_unsaved(struct snapshot *snapshot, const struct serving *serving,
                          const struct values *which, struct values *ret) {
    struct values of_format = *which,
                  of_mode = serving ? take_per_mode(serving, &of_format) : values_none();
    struct values taken = take_from_records(snapshot, serving, &of_format);
    int r = 0;

    if (serving && !values_empty(&of_mode)) {
        struct entry_key key = key_of_mode(ENTRY_MODE, &serving->source.mode);
        struct numbers numbers = entry_numbers(entries_find(&snapshot->unsaved_entries, &key));
        struct values left = numbers_as_values(&numbers);

        of_mode = values_take(&left, &of_mode);
        values_overlay(&taken, &of_mode);
        numbers = numbers_from(&left);
        r = entries_put(&snapshot->unsaved_entries, &key, &numbers, &unsaved_notes);
    }
    if (ret)
        *ret = taken;
    return r;
}

int snapshot_take_title(struct snapshot *snapshot, const struct serving *serving,
                        struct numbers *ret) {
    struct entry_key key = key_of_title(serving_title(serving));
    struct numbers none = numbers_none();

    if (ret)
        *ret = key.name ? entry_numbers(entries_find(&snapshot->unsaved_entries, &key)) : none;
    return key.name ? entries_put(&snapshot->unsaved_entries, &key, &none, &unsaved_notes) : 0;
}

static void put_unsaved(struct snapshot *snapshot, const struct serving *serving,
                        const struct values *values) {
    struct record newest = {{.unit_wide = true, .values = *values}};

    if (values_empty(values))
        return;
    if (serving)
        newest = (struct record){serving_adjustment(serving, values), serving->profile,
                                 serving->b_plus_profile,
                                 .orphan = serving->selection && !serving->selected};

    struct records records = records_for(snapshot->unsaved, newest.adjustment.source.format.name);
    struct record *end = records.items + records.count;

    ARRAY_FOREACH(record, &snapshot->unsaved)
        newest.age = MAX(newest.age, record->age + 1);
    if (records.count > 0 && adjustments_share_source(&end[-1].adjustment, &newest.adjustment) &&
        strcmp(end[-1].adjustment.profile, newest.adjustment.profile) == 0) {
        values_overlay(&end[-1].adjustment.values, values);
        return;
    }
    memmove(end + 1, end, (snapshot->room + snapshot->unsaved.count++ - end) * sizeof(*end));
    *end = newest;
}

/* Whether stating the value that a control has anyway decides if a correction is on. */
static bool decides_enable(const struct catalog *catalog, const struct values *stated, int id,
                           int code) {
    int enable = catalog->enable[id];

    if (stated->code[id] != VALUE_UNSET)
        return false;
    /* A correction of 0 does nothing, on or off. */
    if (enable >= 0)
        return code != 0 && stated->code[enable] == VALUE_UNSET;
    FOREACH_CONTROL(correction, catalog->board)
        if (catalog->enable[correction] == id)
            return true;
    return false;
}

static int put_on_source(struct snapshot *snapshot, const struct serving *serving,
                         struct values values) {
    struct values of_mode = take_per_mode(serving, &values);

    put_unsaved(snapshot, serving, &values);
    if (values_empty(&of_mode))
        return 0;

    struct entry_key key = key_of_mode(ENTRY_MODE, &serving->source.mode);
    struct numbers numbers = entry_numbers(entries_find(&snapshot->unsaved_entries, &key));

    for (int id = 0; id < CONTROLS_MAX; id++)
        if (of_mode.code[id] != VALUE_UNSET)
            numbers.of[id] = of_mode.code[id];
    return entries_put(&snapshot->unsaved_entries, &key, &numbers, &unsaved_notes);
}

/* Takes the title's controls out of `touched`, and makes offsets of them. */
static int adjust_title(struct snapshot *snapshot, const struct serving *serving,
                        const struct picture *picture, struct values *touched) {
    const struct catalog *catalog = snapshot->ledger->catalog;
    struct entry_key key = key_of_title(serving_title(serving));
    struct numbers offsets = entry_numbers(entries_find(&snapshot->unsaved_entries, &key));
    struct values beneath = picture_codes(serving, &picture->live_untitled);

    FOREACH_CONTROL(id, catalog->board) {
        int code = touched->code[id], saved = picture->title_offsets.of[id];

        if (code == VALUE_UNSET || !serving_titles(serving, id))
            continue;
        offsets.of[id] = (int16_t)(code - beneath.code[id]);
        if (offsets.of[id] == (saved == NUMBER_UNSET ? 0 : saved) &&
            !decides_enable(catalog, &picture->saved.values, id, code))
            offsets.of[id] = NUMBER_UNSET;
        touched->code[id] = VALUE_UNSET;
    }
    return entries_put(&snapshot->unsaved_entries, &key, &offsets, &unsaved_notes);
}

/* A control that is set back to its saved value is no longer unsaved. */
static int adjust(struct snapshot *snapshot, enum channel channel, const struct source *source,
                  const struct values *changes) {
    const struct catalog *catalog = snapshot->ledger->catalog;
    struct values touched = values_none(), own = touched, unit = touched;

    FOREACH_CONTROL(id, catalog->board)
        if (board_control_channel(catalog->board, id) == channel)
            touched.code[id] = changes->code[id];
    if (values_empty(&touched))
        return 0;

    struct serving serving = serving_for(snapshot->ledger, channel, source);
    struct picture_layers layers = snapshot_layers(snapshot);
    struct picture picture;

    picture_build(&layers, &serving, &picture);
    if (serving_title(&serving) && adjust_title(snapshot, &serving, &picture, &touched) < 0)
        return -ENOMEM;

    const struct stated *saved = &picture.saved_untitled;
    struct values codes = picture_codes(&serving, saved);

    FOREACH_CONTROL(id, catalog->board) {
        int16_t code = touched.code[id];
        bool unit_wide = board_control(catalog->board, id)->flags & CONTROL_UNIT_WIDE;

        if (code != VALUE_UNSET &&
            (code != codes.code[id] || stated_is_overruled(saved, id, code) ||
             decides_enable(catalog, &saved->values, id, code)))
            (unit_wide ? &unit : &own)->code[id] = code;
    }
    take_from_records(snapshot, NULL, &touched);
    put_unsaved(snapshot, NULL, &unit);
    if (snapshot_take_unsaved(snapshot, &serving, &touched, NULL) < 0)
        return -ENOMEM;
    return put_on_source(snapshot, &serving, own);
}

int settings_propose(const struct settings *settings, const struct source sources[CHANNELS],
                     const struct values *changes, struct snapshot **ret, struct error *error) {
    CLEANUP(snapshot_unrefp) struct snapshot *next = snapshot_copy(settings->snapshot);

    if (!next)
        return settings_no_room(-ENOMEM, error);
    for (enum channel channel = 0; channel < CHANNELS; channel++)
        if (adjust(next, channel, &sources[channel], changes) < 0)
            return settings_no_room(-ENOMEM, error);
    if (next->unsaved.count + next->unsaved_entries.count > UNSAVED_MAX)
        return error_set(error, ERROR_TOO_LARGE,
                         "this unit has reached its limit of %d unsaved adjustments", UNSAVED_MAX);
    *ret = TAKE(next);
    return 0;
}
