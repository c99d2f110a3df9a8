#include <errno.h>

#include "adjustments/b-plus.h"
#include "board/control-values.h"
#include "settings/internal.h"

#define UNSAVED_MAX 1024

/* One for each channel, and the unit-wide one. */
#define ROOM_FOR_MORE (CHANNELS + 1)

/* What is saved for a source: as it is stated, and as the chips get it. */
struct saved {
    const struct profile *profile;
    struct stated stated, complete;
};

static void find_saved(const struct serving *serving, struct saved *ret) {
    const struct ledger *ledger = serving->ledger;
    struct values unit = records_unit_wide(ledger->saved);

    ret->profile = serving_state(serving, &ret->stated);
    b_plus_allow_for_missing_layer(serving, &ret->stated);
    stated_add_unit(ledger->catalog, &ret->stated);
    stated_overlay(&ret->stated, &unit, ORIGIN_SAVED);
    ret->complete = ret->stated;
    stated_complete(ledger->catalog, &ret->complete);
}

/* Whether it replaces a value that is only held at a limit, and would return if the limit went. */
static bool overrules(const struct saved *saved, int id, int code) {
    return saved->stated.values.code[id] != VALUE_UNSET && saved->stated.values.code[id] != code;
}

static void resolve_serving(const struct snapshot *snapshot, const struct serving *serving,
                            struct resolution *ret) {
    const struct catalog *catalog = snapshot->ledger->catalog;
    struct values unit = records_unit_wide(snapshot->unsaved);
    struct saved saved;

    find_saved(serving, &saved);

    struct stated live = saved.stated;

    serving_overlay(serving, snapshot->unsaved, ORIGIN_UNSAVED, &live);
    stated_overlay(&live, &unit, ORIGIN_UNSAVED);

    struct values asked = live.values;

    stated_complete(catalog, &live);
    *ret = (struct resolution){.values = values_none()};
    name_copy(ret->profile, saved.profile ? saved.profile->merged.name : "");
    FOREACH_CONTROL(id, catalog->board)
        if (board_control_channel(catalog->board, id) == serving->channel) {
            ret->values.code[id] = live.values.code[id];
            ret->origin[id] = live.origin[id];
            ret->unsaved |= live.values.code[id] != saved.complete.values.code[id] ||
                            overrules(&saved, id, asked.code[id]);
        }
}

void snapshot_show(const struct snapshot *snapshot, const struct serving *serving,
                   struct resolution *ret) {
    const struct board *board = snapshot->ledger->catalog->board;
    struct limits limits = board_limits_for(board, &serving->source.format);

    resolve_serving(snapshot, serving, ret);
    resolution_hold(board, &limits, ret);
}

static const struct snapshot *snapshot_of(const struct lookup *lookup) {
    return (const struct snapshot *)lookup;
}

static void resolve(const struct lookup *lookup, enum channel channel, const struct source *source,
                    struct resolution *ret) {
    struct serving serving = serving_for(snapshot_of(lookup)->ledger, channel, source);

    resolve_serving(snapshot_of(lookup), &serving, ret);
}

static bool matches_polarity(const struct lookup *lookup, const struct format *format) {
    return choose_needs_polarity(snapshot_of(lookup)->ledger->catalog, format);
}

static void use_ledger(struct snapshot *snapshot, struct ledger *ledger) {
    struct ledger *old = snapshot->ledger;

    snapshot->ledger = ledger_ref(ledger);
    snapshot->lookup =
        (struct lookup){{ledger->formats.items, ledger->formats.count}, resolve, matches_polarity};
    ledger_unref(old);
}

struct snapshot *snapshot_new(struct ledger *ledger, struct records unsaved) {
    struct snapshot *snapshot =
        malloc(sizeof(*snapshot) + (unsaved.count + ROOM_FOR_MORE) * sizeof(struct record));

    if (!snapshot)
        return NULL;
    *snapshot = (struct snapshot){.refs = 1, .unsaved = {snapshot->room}};
    ARRAY_FOREACH(record, &unsaved)
        snapshot->room[snapshot->unsaved.count++] = *record;
    use_ledger(snapshot, ledger);
    return snapshot;
}

void snapshot_move(struct snapshot *snapshot, struct ledger *ledger) {
    use_ledger(snapshot, ledger);
    ledger_place(ledger, snapshot->unsaved);
}

struct values snapshot_take_unsaved(struct snapshot *snapshot, const struct serving *serving,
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

/* A control that is set back to its saved value is no longer unsaved. */
static void adjust(struct snapshot *snapshot, enum channel channel, const struct source *source,
                   const struct values *changes) {
    const struct catalog *catalog = snapshot->ledger->catalog;
    struct values touched = values_none(), own = touched, unit = touched;

    FOREACH_CONTROL(id, catalog->board)
        if (board_control_channel(catalog->board, id) == channel)
            touched.code[id] = changes->code[id];
    if (values_empty(&touched))
        return;

    struct serving serving = serving_for(snapshot->ledger, channel, source);
    struct saved saved;

    find_saved(&serving, &saved);
    FOREACH_CONTROL(id, catalog->board) {
        int16_t code = touched.code[id];
        bool unit_wide = board_control(catalog->board, id)->flags & CONTROL_UNIT_WIDE;

        if (code != VALUE_UNSET &&
            (code != saved.complete.values.code[id] || overrules(&saved, id, code) ||
             decides_enable(catalog, &saved.stated.values, id, code)))
            (unit_wide ? &unit : &own)->code[id] = code;
    }
    snapshot_take_unsaved(snapshot, NULL, &touched);
    snapshot_take_unsaved(snapshot, &serving, &touched);
    put_unsaved(snapshot, NULL, &unit);
    put_unsaved(snapshot, &serving, &own);
}

int settings_propose(const struct settings *settings, const struct source sources[CHANNELS],
                     const struct values *changes, struct snapshot **ret, struct error *error) {
    const struct snapshot *current = settings->snapshot;
    CLEANUP(snapshot_unrefp)
    struct snapshot *next = snapshot_new(current->ledger, current->unsaved);

    if (!next)
        return settings_no_room(-ENOMEM, error);
    for (enum channel channel = 0; channel < CHANNELS; channel++)
        adjust(next, channel, &sources[channel], changes);
    if (next->unsaved.count > UNSAVED_MAX)
        return error_set(error, ERROR_TOO_LARGE,
                         "this unit has reached its limit of %d unsaved adjustments", UNSAVED_MAX);
    *ret = TAKE(next);
    return 0;
}

void settings_accept(struct settings *settings, struct snapshot *snapshot) {
    struct snapshot *old = settings->snapshot;

    settings->snapshot = snapshot_ref(snapshot);
    snapshot_unref(old);
}

struct snapshot *settings_snapshot(struct settings *settings) {
    return snapshot_ref(settings->snapshot);
}

struct snapshot *snapshot_ref(struct snapshot *snapshot) {
    snapshot->refs++;
    return snapshot;
}

void snapshot_unref(struct snapshot *snapshot) {
    if (!snapshot || --snapshot->refs > 0)
        return;
    ledger_unref(snapshot->ledger);
    free(snapshot);
}

const struct lookup *snapshot_lookup(const struct snapshot *snapshot) {
    return &snapshot->lookup;
}

bool snapshot_profile(const struct snapshot *snapshot, size_t index, const struct source *source,
                      struct profile_info *ret) {
    const struct catalog *catalog = snapshot->ledger->catalog;

    if (index >= catalog->profiles.count)
        return false;
    profile_describe(&catalog->profiles.items[index], source, ret);
    return true;
}

bool snapshot_has_unsaved(const struct snapshot *snapshot) {
    return snapshot->unsaved.count > 0;
}
