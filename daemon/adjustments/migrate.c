#include "adjustments/migrate.h"

#include <errno.h>

#include "adjustments/resolve.h"
#include "board/control-values.h"

struct migration {
    const struct v1_state *old;
    struct catalog *catalog;
    struct calibration *calibration;
    struct ledger *ledger;
    struct adjustments changed; /* one for each channel and format that differs from the base */
    bool out_of_memory;
};

static void migration_clear(struct migration *migration) {
    ledger_unref(migration->ledger);
    adjustments_clear(&migration->changed);
}

static bool same_deployment(const struct deployment *a, const struct deployment *b) {
    return strcmp(a->active, b->active) == 0 && a->n_back == b->n_back &&
           strcmp(a->back[0].bundle, b->back[0].bundle) == 0;
}

void migrate_deployment(const struct v1_state *old, const struct v1_state *base,
                        struct state *state) {
    if (same_deployment(&old->deployment, &base->deployment) && !*old->deployment.expired)
        return;
    deployment_clear(&state->deployment);
    state->deployment = old->deployment;
}

static void add(struct migration *migration, struct adjustments *list,
                const struct adjustment *adjustment) {
    migration->out_of_memory |= !ARRAY_APPEND(list, *adjustment);
}

static void update_ledger(struct migration *migration) {
    struct ledger *ledger = ledger_new(migration->catalog, migration->calibration);

    migration->out_of_memory |= !ledger;
    if (ledger) {
        ledger_unref(migration->ledger);
        migration->ledger = ledger;
    }
}

static bool same_subject(const struct adjustment *a, const struct adjustment *b) {
    return a->unit_wide == b->unit_wide && a->channel == b->channel &&
           strcasecmp(a->source.format.name, b->source.format.name) == 0;
}

static bool has_changed(const struct migration *migration, const struct adjustment *adjustment) {
    ARRAY_FOREACH(subject, &migration->changed)
        if (same_subject(subject, adjustment))
            return true;
    return false;
}

static bool has_twin(const struct adjustments *list, const struct adjustment *adjustment) {
    ARRAY_FOREACH(other, list)
        if (adjustments_share_source(other, adjustment) &&
            strcmp(other->profile, adjustment->profile) == 0 &&
            memcmp(&other->values, &adjustment->values, sizeof(other->values)) == 0)
            return true;
    return false;
}

static void note_changes(struct migration *migration, const struct adjustments *list,
                         const struct adjustments *other) {
    ARRAY_FOREACH(adjustment, list)
        if (!has_twin(other, adjustment) && !has_changed(migration, adjustment))
            add(migration, &migration->changed, adjustment);
}

/* Version 1 stored no rates with an adjustment. */
static struct format format_today(const struct migration *migration, const struct format *stored) {
    const struct format *format = catalog_find_format(migration->catalog, stored->name);

    if (!format)
        format = formats_find(calibration_formats(&migration->old->rest), stored->name);
    return format ? *format : *stored;
}

/* Version 1 knows no described control and no profile for a scan, so it displaces neither. */
static void take_known(const struct board *board, struct values *values) {
    FOREACH_CONTROL(id, board)
        if (!board_described(board, id))
            values->code[id] = VALUE_UNSET;
}

static bool is_for_a_scan(const struct record *record) {
    return record->adjustment.source.scan && record->home &&
           record->home->merged.match.traits[TRAIT_SCAN];
}

static void drop_displaced(struct migration *migration, struct records records,
                           struct adjustments *list) {
    ARRAY_FOREACH(subject, &migration->changed) {
        struct format format = format_today(migration, &subject->source.format);
        const struct format *today = ledger_identify(migration->ledger, &format);
        struct records displaced = records_for(records, today ? today->name : format.name);

        ARRAY_FOREACH(record, &displaced) {
            struct adjustment *adjustment = &list->items[record->age];

            if (adjustment->channel != subject->channel ||
                adjustment->unit_wide != subject->unit_wide || is_for_a_scan(record))
                continue;
            take_known(migration->catalog->board, &adjustment->values);
            if (adjustment_is_empty(adjustment))
                adjustment->channel = CHANNELS;
        }
    }
    ARRAY_KEEP(adjustment, list, adjustment->channel != CHANNELS);
}

/* The input is among them so that each adjustment stays with its input when a profile is split. */
static unsigned traits_for(const struct migration *migration, const struct v1_adjustments *list,
                           const struct format *format) {
    unsigned traits = (*format->name ? TRAIT_BIT(TRAIT_INPUT) : 0) | v1_traits(list, format->name) |
                      (ledger_traits(migration->ledger, format) & ~TRAIT_BIT(TRAIT_SCAN));

    return format_is_ad_hoc(format) && migration->catalog->uses_polarity ? traits | TRAITS_POLARITY
                                                                         : traits;
}

/* Whether one of those from `first` on has the same input and home. */
static bool is_covered(const struct migration *migration, const struct adjustments *list,
                       size_t first, const struct adjustment *made) {
    for (size_t i = first; i < list->count; i++)
        if (list->items[i].source.input == made->source.input &&
            ledger_best(migration->ledger, made->channel, &list->items[i].source) ==
                ledger_best(migration->ledger, made->channel, &made->source))
            return true;
    return false;
}

/* It is not known which source it was made on, so it becomes one for each input and profile that
 * it served. One that served none unasked is kept for a selection of its profile. */
static void convert(struct migration *migration, const struct v1_adjustments *from,
                    const struct v1_adjustment *old, struct adjustments *to) {
    struct adjustment made = old->adjustment;
    size_t first = to->count;
    struct stated unused;

    if (adjustment_is_empty(&made))
        return;
    made.source = (struct source){format_today(migration, &made.source.format)};
    made.selected = false;

    unsigned traits = traits_for(migration, from, &made.source.format);

    do
        if (!made.unit_wide &&
            source_occurs(migration->catalog->board, made.channel, &made.source, traits) &&
            v1_resolve(migration->catalog, from, made.channel, &made.source, NULL, &unused) ==
                old &&
            !is_covered(migration, to, first, &made))
            add(migration, to, &made);
    while (source_next_variant(&made.source, traits));
    made.selected = !made.unit_wide;
    if (to->count == first)
        add(migration, to, &made);
}

/* Where the laws would give the source other values than it had, they are saved for it alone. */
static void pin(struct migration *migration, const struct serving *serving) {
    const struct catalog *catalog = migration->catalog;
    struct stated had, gets;

    if (!v1_resolve(catalog, &migration->old->saved, serving->channel, &serving->source,
                    serving->selection, &had) &&
        !serving->selection)
        return;
    stated_complete(catalog, &had);
    FOREACH_CONTROL(id, catalog->board)
        if (board_control_channel(catalog->board, id) != serving->channel ||
            board_described(catalog->board, id))
            had.values.code[id] = VALUE_UNSET;
    serving_state(serving, &gets);

    struct values missing = stated_missing(catalog, &gets, &had.values);
    struct adjustment pinned = serving_adjustment(serving, &missing);

    pinned.narrow = true;
    if (values_empty(&missing))
        return;
    add(migration, &migration->calibration->saved, &pinned);
    update_ledger(migration);
}

/* A pin also reaches the variants that know more, and those come later. */
static void pin_format(struct migration *migration, enum channel channel, struct format format) {
    unsigned traits = traits_for(migration, &migration->old->saved, &format);
    struct source source = {format};

    if (!has_changed(migration, &(struct adjustment){channel, source}))
        return;
    for (int with_selection = 0; with_selection < 2; with_selection++)
        do {
            struct serving serving = with_selection
                                         ? serving_for(migration->ledger, channel, &source)
                                         : serving_under(migration->ledger, channel, &source, NULL);

            if (source_occurs(migration->catalog->board, channel, &source, traits))
                pin(migration, &serving);
        } while (source_next_variant(&source, traits));
}

static void take_over(struct migration *migration) {
    const struct v1_state *old = migration->old;
    struct calibration *calibration = migration->calibration;

    drop_displaced(migration, migration->ledger->saved, &calibration->saved);
    drop_displaced(migration, migration->ledger->selections, &calibration->selections);
    ARRAY_FOREACH(selection, &old->rest.selections) {
        struct adjustment made = *selection;

        made.source.format = format_today(migration, &made.source.format);
        if (has_changed(migration, selection))
            add(migration, &calibration->selections, &made);
    }
    ARRAY_FOREACH(adjustment, &old->saved)
        if (has_changed(migration, &adjustment->adjustment))
            convert(migration, &old->saved, adjustment, &calibration->saved);
    update_ledger(migration);

    /* In the order of the list, in which a lender comes before those that borrow from it. */
    for (enum channel channel = 0; channel < CHANNELS; channel++) {
        for (size_t i = 0; i < migration->ledger->formats.count; i++)
            pin_format(migration, channel, migration->ledger->formats.items[i]);
        pin_format(migration, channel, (struct format){FORMAT_UNMEASURED});
        pin_format(migration, channel, (struct format){""});
    }
}

int migrate_calibration(const struct v1_state *old, const struct v1_state *base,
                        struct catalog *catalog, struct state *state) {
    CLEANUP(migration_clear) struct migration migration = {old, catalog, &state->calibration};
    struct deployment *deployment = &state->deployment;

    note_changes(&migration, &old->rest.saved, &base->rest.saved);
    note_changes(&migration, &base->rest.saved, &old->rest.saved);
    note_changes(&migration, &old->rest.selections, &base->rest.selections);
    note_changes(&migration, &base->rest.selections, &old->rest.selections);
    if (migration.changed.count > 0 && state->calibration.saved.count > 0 &&
        state_mark_step(state, state, STEP_UPGRADE, true) < 0)
        return -ENOMEM;
    ARRAY_FOREACH(format, &old->rest.learnt)
        if (!formats_find(calibration_formats(&base->rest), format->name) &&
            calibration_learn(&state->calibration, format) == -ENOMEM)
            return -ENOMEM;
    update_ledger(&migration);
    if (migration.out_of_memory)
        return -ENOMEM;
    take_over(&migration);
    if (!same_deployment(&old->deployment, &base->deployment) && deployment->n_back > 0)
        ARRAY_FOREACH(adjustment, &old->cleared)
            if (!adjustment->adjustment.unit_wide)
                convert(&migration, &old->cleared, adjustment, &deployment->back[0].cleared);
    return migration.out_of_memory ? -ENOMEM : 0;
}
