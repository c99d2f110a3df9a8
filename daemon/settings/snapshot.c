#include <errno.h>

#include "board/control-values.h"
#include "settings/internal.h"

/* One for each channel, and the unit-wide one. */
#define ROOM_FOR_MORE (CHANNELS + 1)

static void resolve_serving(const struct snapshot *snapshot, const struct serving *serving,
                            struct resolution *ret) {
    struct picture_layers layers = snapshot_layers(snapshot);
    struct picture picture;

    picture_build(&layers, serving, &picture);
    picture_resolve(&picture, serving, ret);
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
    snapshot->lookup = (struct lookup){{ledger->formats.items, ledger->formats.count},
                                       resolve,
                                       matches_polarity,
                                       {ledger->pinned.items, ledger->pinned.count}};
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

struct snapshot *snapshot_copy(const struct snapshot *snapshot) {
    CLEANUP(snapshot_unrefp)
    struct snapshot *copy = snapshot_new(snapshot->ledger, snapshot->unsaved);

    if (!copy || entries_copy(&snapshot->unsaved_entries, &copy->unsaved_entries) < 0)
        return NULL;
    copy->factory = snapshot->factory;
    return TAKE(copy);
}

void snapshot_move(struct snapshot *snapshot, struct ledger *ledger) {
    use_ledger(snapshot, ledger);
    ledger_place(ledger, snapshot->unsaved);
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
    entries_clear(&snapshot->unsaved_entries);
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
    return snapshot->unsaved.count + snapshot->unsaved_entries.count > 0;
}

void snapshot_explain(const struct snapshot *snapshot, enum channel channel,
                      const struct source *source, struct explanation *ret) {
    struct serving serving = serving_for(snapshot->ledger, channel, source);
    struct picture_layers layers = snapshot_layers(snapshot);
    struct picture picture;

    picture_build(&layers, &serving, &picture);

    const struct calibrated *calibrated = &picture.calibrated;
    struct values files = serving_from_files(&serving, snapshot->factory, calibrated->profile);
    struct values fitted = picture_codes(&serving, &calibrated->stated);
    struct values saved = picture_codes(&serving, &picture.saved),
                  live = picture_codes(&serving, &picture.live);

    *ret = (struct explanation){0};
    if (calibrated->fitted_from.h_hz > 0)
        ret->fitted_from = entry_name(&(struct entry_key){ENTRY_MODE, "", calibrated->fitted_from});
    FOREACH_CONTROL(id, snapshot->ledger->catalog->board) {
        int unfitted = calibrated->unfitted.code[id] == VALUE_UNSET ? fitted.code[id]
                                                                    : calibrated->unfitted.code[id];

        ret->parts[id] = (struct value_parts){files.code[id],
                                              unfitted - files.code[id],
                                              fitted.code[id] - unfitted,
                                              saved.code[id] - fitted.code[id],
                                              live.code[id] - saved.code[id],
                                              calibrated->unfitted.code[id] != VALUE_UNSET};
    }
}

const struct entries *snapshot_entries(const struct snapshot *snapshot, bool saved) {
    return saved ? &snapshot->ledger->entries : &snapshot->unsaved_entries;
}
