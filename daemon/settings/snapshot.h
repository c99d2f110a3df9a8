/* The settings at one moment. Any thread may read a snapshot while the settings change on. */
#pragma once

#include "settings/settings.h"

struct snapshot;

/* A new reference to the current one. Snapshots must not outlive their settings. */
struct snapshot *settings_snapshot(struct settings *settings);
struct snapshot *snapshot_ref(struct snapshot *snapshot);
void snapshot_unref(struct snapshot *snapshot); /* which may be NULL */
DEFINE_CLEANUP(struct snapshot *, snapshot_unref)

const struct lookup *snapshot_lookup(const struct snapshot *snapshot);

/* False past the last. The strings last as long as the snapshot. */
bool snapshot_profile(const struct snapshot *snapshot, size_t index, const struct source *source,
                      struct profile_info *ret);

/* Each layer's part of a source's values. */
struct explanation {
    struct source_name fitted_from; /* its text is empty if there is none */
    /* The first is a code and the rest are steps. Their sum is the value, before a band's limit. */
    struct value_parts {
        int profile, calibration, fit, offset, unsaved;
        bool fitted;
    } parts[CONTROLS_MAX];
};

void snapshot_explain(const struct snapshot *snapshot, enum channel channel,
                      const struct source *source, struct explanation *ret);

/* This unit's modes and offsets: the saved ones, or the unsaved. They last as long as the snapshot.
 */
const struct entries *snapshot_entries(const struct snapshot *snapshot, bool saved);

/* For any source, or for the whole unit. */
bool snapshot_has_unsaved(const struct snapshot *snapshot);

/*
 * Adjusting takes two steps, so that the chips can be written before anything is recorded. The
 * first gives the snapshot with these values, which the caller has checked, unsaved. The second
 * makes it the current one, with a reference of its own; nothing else may have changed in between.
 */
int settings_propose(const struct settings *settings, const struct source sources[CHANNELS],
                     const struct values *changes, struct snapshot **ret, struct error *error);
void settings_accept(struct settings *settings, struct snapshot *snapshot);
