/* Every source's adjustments, for people to read. */
#include <errno.h>

#include "board/control-values.h"
#include "settings/internal.h"
#include "settings/manage.h"

struct listing {
    const struct snapshot *snapshot;
    ARRAY(struct listed_source) sources;
    bool out_of_memory;
};

static const char *obstacle(const struct ledger *ledger, const struct record *record) {
    const struct adjustment *adjustment = &record->adjustment;
    const struct source *source = &adjustment->source;
    const struct board *board = ledger->catalog->board;
    bool wired = !source->input || board_wires(board, source->input);

    if (adjustment->unit_wide)
        return NULL;
    if (*source->format.name && !format_is_ad_hoc(&source->format) &&
        !ledger_find_format(ledger, source->format.name))
        return "its format is gone";
    if (!board_bears(board, &source->format))
        return "its format is outside the deflection's ranges";
    if (adjustment->channel == CHANNEL_DECODER && !board_has(board, ROLE_DECODER))
        return "the board has no decoder";
    if (record->orphan && !serving_for(ledger, adjustment->channel, source).selection)
        return "its profile is gone";

    /* A source on a wired input may share its profile. */
    for (size_t i = 0; i < board->n_inputs && !wired; i++) {
        struct source other = *source;

        other.input = board->inputs[i];
        wired = adjustment->selected ||
                ledger_best(ledger, adjustment->channel, &other) == record->home;
    }
    return wired ? NULL : "its input is not wired";
}

/* NULL without memory. */
static struct listed_source *find_or_add(struct listing *listing, const struct record *record) {
    const struct adjustment *adjustment = &record->adjustment;
    const struct ledger *ledger = listing->snapshot->ledger;
    struct serving serving = serving_under(ledger, adjustment->channel, &adjustment->source,
                                           adjustment->selected ? adjustment->profile : NULL);
    struct listed_source added = {adjustment_name(adjustment), adjustment->unit_wide, values_none(),
                                  values_none()};
    struct resolution shown;

    ARRAY_FOREACH(source, &listing->sources)
        if (strcmp(source->name.text, added.name.text) == 0)
            return source;
    snapshot_show(listing->snapshot, &serving, &shown);
    added.shown = shown.values;
    added.unreached = obstacle(ledger, record);
    if (added.unit_wide) {
        serving.channel = CHANNEL_DECODER;
        snapshot_show(listing->snapshot, &serving, &shown);
        values_overlay(&added.shown, &shown.values);
    } else if (!adjustment->selected) {
        name_copy(added.name.profile, shown.profile);
    }
    listing->out_of_memory |= !ARRAY_APPEND(&listing->sources, added);
    return listing->out_of_memory ? NULL : &listing->sources.items[listing->sources.count - 1];
}

static void add_foreign(struct listed_source *source, const struct foreign *value) {
    size_t at = 0;

    while (source->foreign[at] && strcasecmp(source->foreign[at]->name, value->name) != 0)
        at++;
    if (at < CONTROLS_MAX)
        source->foreign[at] = value;
}

static void add_values(struct listing *listing, struct records records, bool saved) {
    ARRAY_FOREACH(record, &records) {
        struct listed_source *source = find_or_add(listing, record);

        if (!source)
            return;
        values_overlay(saved ? &source->saved : &source->unsaved, &record->adjustment.values);
        source->saved_usec = MAX(source->saved_usec, record->adjustment.saved_usec);
        for (const struct foreign *value = record->adjustment.foreign; value; value = value->next)
            add_foreign(source, value);
    }
}

/* Adds one with no values, unless it is there with more that is known of it. */
static void add_bare(struct listing *listing, const struct record *record) {
    const struct adjustment *bare = &record->adjustment;

    ARRAY_FOREACH(source, &listing->sources) {
        const struct source_name *name = &source->name;

        if (name->channel == bare->channel && source_fits(&name->source, &bare->source) &&
            strcmp(name->source.format.name, bare->source.format.name) == 0 &&
            (!bare->selected || (name->selected && strcasecmp(name->profile, bare->profile) == 0)))
            return;
    }
    find_or_add(listing, record);
}

static int by_name(const void *left, const void *right) {
    const struct listed_source *a = left, *b = right;

    return a->unit_wide != b->unit_wide ? b->unit_wide - a->unit_wide
                                        : strcasecmp(a->name.text, b->name.text);
}

int settings_list_adjustments(const struct settings *settings, struct listed_source **ret,
                              size_t *ret_count, struct error *error) {
    const struct ledger *ledger = settings->snapshot->ledger;
    struct listing listing = {settings->snapshot};

    listing.out_of_memory = !ARRAY_RESERVE(&listing.sources, 1);
    add_values(&listing, ledger->saved, true);
    add_values(&listing, settings->snapshot->unsaved, false);
    ARRAY_FOREACH(record, &ledger->selections)
        add_bare(&listing, record);
    ARRAY_FOREACH(format, &ledger->formats)
        if (format->origin == FORMAT_LEARNT)
            add_bare(&listing, &(struct record){.adjustment.source.format = *format});
    if (listing.out_of_memory) {
        free(listing.sources.items);
        return settings_no_room(-ENOMEM, error);
    }
    qsort(listing.sources.items, listing.sources.count, sizeof(**ret), by_name);
    *ret = listing.sources.items;
    *ret_count = listing.sources.count;
    return 0;
}
