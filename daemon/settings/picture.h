/*
 * A source's values, layer on layer. Nothing here allocates.
 *
 *   1. its calibration: the files, the saves and fit (adjustments/modes.h)
 *   2. plus the offsets that viewers saved on it
 *   3. the codes that were set and not yet saved
 *   4. plus the title's offsets
 */
#pragma once

#include "adjustments/modes.h"

/* What a snapshot has beside its ledger. */
struct picture_layers {
    const struct factory *factory;
    struct records unsaved;
    const struct entries *unsaved_entries;
};

/* Each step is before defaults and limits. */
struct picture {
    struct calibrated calibrated;
    struct stated saved_untitled, live_untitled; /* up to layer 2, and up to layer 3 */
    struct stated saved, live;                   /* all but what is unsaved, and all */
    struct numbers title_offsets;                /* those of the files and the saved ones */
};

void picture_build(const struct picture_layers *layers, const struct serving *serving,
                   struct picture *ret);

/* The codes that the chips get for one of those steps. */
struct values picture_codes(const struct serving *serving, const struct stated *stated);

/* Whether this code replaces one that is only held at a limit, and would return if the limit went.
 */
bool stated_is_overruled(const struct stated *stated, int id, int code);

void picture_resolve(const struct picture *picture, const struct serving *serving,
                     struct resolution *ret);

/* The title that is playing on the source, or NULL. One is the host's, and leaves other inputs
 * alone. */
const char *serving_title(const struct serving *serving);

/* Whether a change of this control goes to that title. */
bool serving_titles(const struct serving *serving, int id);

/* Whose offsets a viewer saves on a sealed unit, with no title. It borrows from the serving. */
struct entry_key serving_offsets_key(const struct serving *serving);
