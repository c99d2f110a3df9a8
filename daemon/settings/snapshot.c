#include "settings/snapshot.h"

#include <errno.h>
#include <stdatomic.h>

#include "settings/internal.h"

struct snapshot {
    struct lookup lookup;
    atomic_uint refs;
    struct settings copy; /* of the board, the catalog, the state and the unsaved adjustments */
    struct format formats[];
};

static void resolve(const struct lookup *lookup, enum channel channel, const struct source *source,
                    struct resolution *ret) {
    settings_resolve(&((const struct snapshot *)lookup)->copy, channel, source, ret);
}

static bool matches_polarity(const struct lookup *lookup, const struct format *format) {
    return settings_match_polarity(&((const struct snapshot *)lookup)->copy, format);
}

static struct snapshot *take(const struct settings *settings) {
    size_t count = settings->formats.count;
    CLEANUP(snapshot_unrefp)
    struct snapshot *snapshot = calloc(1, sizeof(*snapshot) + count * sizeof(struct format));

    if (!snapshot)
        return NULL;
    memcpy(snapshot->formats, settings->formats.items, count * sizeof(struct format));
    snapshot->lookup = (struct lookup){{snapshot->formats, count}, resolve, matches_polarity};
    snapshot->refs = 1;
    snapshot->copy.board = settings->board;
    snapshot->copy.catalog = catalog_ref(settings->catalog);
    if (state_copy(&settings->state, &snapshot->copy.state) < 0 ||
        trims_merge(&snapshot->copy.unsaved, &settings->unsaved) < 0)
        return NULL;
    return TAKE(snapshot);
}

struct snapshot *settings_snapshot(struct settings *settings) {
    struct snapshot *snapshot = take(settings);

    assert(snapshot);
    return snapshot;
}

struct snapshot *snapshot_ref(struct snapshot *snapshot) {
    snapshot->refs++;
    return snapshot;
}

void snapshot_unref(struct snapshot *snapshot) {
    if (!snapshot || --snapshot->refs > 0)
        return;
    catalog_free(snapshot->copy.catalog);
    state_clear(&snapshot->copy.state);
    trims_clear(&snapshot->copy.unsaved);
    free(snapshot);
}

const struct lookup *snapshot_lookup(const struct snapshot *snapshot) {
    return &snapshot->lookup;
}

bool snapshot_profile(const struct snapshot *snapshot, size_t index, const struct source *source,
                      struct profile_info *ret) {
    return settings_profile(&snapshot->copy, index, source, ret);
}

bool snapshot_has_unsaved(const struct snapshot *snapshot) {
    return snapshot->copy.unsaved.count > 0;
}

int settings_propose(const struct settings *settings, const struct source sources[CHANNELS],
                     const struct values *changes, struct snapshot **ret, struct error *error) {
    CLEANUP(snapshot_unrefp) struct snapshot *next = take(settings);
    int r = next ? 0 : settings_no_room(-ENOMEM, error);

    for (enum channel channel = 0; channel < CHANNELS && r == 0; channel++)
        r = settings_adjust(&next->copy, channel, &sources[channel], changes, error);
    if (r == 0)
        *ret = TAKE(next);
    return r;
}

void settings_accept(struct settings *settings, struct snapshot *snapshot) {
    settings->unsaved.count = 0;
    trims_merge(&settings->unsaved, &snapshot->copy.unsaved);
}
