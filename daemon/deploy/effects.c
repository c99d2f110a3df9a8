/* What a deployment does on the tube, by source and control. */
#include <errno.h>

#include "adjustments/fit.h"
#include "board/control-values.h"
#include "deploy/report.h"

struct effects {
    struct deploy_effect *items;
    size_t count, capacity, omitted;
    /* Among those of one format that did not fit: the one with most excess of B+, and how much. */
    struct deploy_effect worst;
    int worst_excess;
};

struct comparison {
    const struct snapshot *current, *next;
    struct effects effects, hidden;
    bool out_of_memory;
    int old_ids[CONTROLS_MAX]; /* a restore may bring another board; negative for a new control */
};

/* `excess` is by how much B+ rises, or stays above what is stated; for another control, 0. */
static void add(struct comparison *comparison, struct effects *list, const struct source_name *name,
                int id, int from, int to, int excess) {
    bool fits = list->count < REPORT_ENTRIES_MAX;

    if (from == to)
        return;
    list->omitted += !fits;
    if (!fits && excess <= list->worst_excess)
        return;

    struct deploy_effect effect = {*name, id, from, to};

    source_name_print(&effect.name);
    if (fits) {
        comparison->out_of_memory |= !ARRAY_APPEND(list, effect);
    } else {
        list->worst = effect;
        list->worst_excess = excess;
    }
}

static void add_worst(struct comparison *comparison, struct effects *list) {
    if (list->worst_excess == 0)
        return;
    comparison->out_of_memory |= !ARRAY_APPEND(list, list->worst);
    list->omitted--;
    list->worst_excess = 0;
}

/* What the files give the source, wherever the bundle has the last word among them. One that
 * borrows is given what its lenders are. */
static struct values bundled_through(const struct serving *serving,
                                     const struct format *(*lender_of)(const struct ledger *,
                                                                       const struct format *)) {
    const struct catalog *catalog = serving->ledger->catalog;
    const struct format *format = &serving->source.format;
    const struct format *lender = serving->selected ? NULL : lender_of(serving->ledger, format);
    struct stated stated = {values_none()};

    if (lender) {
        struct serving lending = serving_as(serving, lender);

        stated.values = bundled_through(&lending, lender_of);
        stated_scale_b_plus(catalog->board, lender, format, &stated);
    }
    FOREACH_CONTROL(id, catalog->board) {
        const struct profile *at = &catalog->unit;

        if (at->merged.values.code[id] == VALUE_UNSET)
            at = lender ? NULL : serving->profile;
        while (at && at->merged.values.code[id] == VALUE_UNSET)
            at = at->parent;
        if (at && at->stated.origin[id] == ORIGIN_BUNDLE)
            stated.values.code[id] = at->merged.values.code[id];
    }
    values_hold(catalog->board, format, &stated.values);
    return stated.values;
}

static struct values bundled(const struct serving *serving) {
    struct values values = bundled_through(serving, ledger_lender);
    int id = serving->ledger->catalog->board->b_plus;

    if (id >= 0 && serving_lender(serving))
        values.code[id] = bundled_through(serving, ledger_b_plus_lender).code[id];
    return values;
}

/* Fit and a mode's own values take the place of its format's, without hiding them. */
static void bundled_for_mode(const struct serving *serving, struct values *values) {
    const struct catalog *catalog = serving->ledger->catalog;
    struct entry_key key = key_of_mode(ENTRY_MODE, &serving->source.mode);
    const struct value_entry *entry = entries_find(&catalog->entries, &key);
    struct numbers stated =
        entry_numbers(entry && entry->notes.origin == ORIGIN_BUNDLE ? entry : NULL);

    FOREACH_CONTROL(id, catalog->board)
        if (stated.of[id] != NUMBER_UNSET || control_is_fitted(catalog->board, id))
            values->code[id] = (int16_t)MAX(stated.of[id], VALUE_UNSET);
}

/* Those of a source's traits that are sometimes known and sometimes not. */
static unsigned traits_seen(const struct board *board, enum channel channel,
                            const struct source *source) {
    if (channel == CHANNEL_DECODER)
        return TRAIT_BIT(TRAIT_COLOR_SYSTEM);
    return TRAITS_POLARITY | (source_may_be_host(board, source) ? TRAIT_BIT(TRAIT_SCAN) : 0);
}

static void compare_source(struct comparison *comparison, enum channel channel,
                           const struct source *before, const struct source *after,
                           unsigned traits) {
    const struct board *board = comparison->next->ledger->catalog->board;
    struct serving old = serving_for(comparison->current->ledger, channel, before);
    struct serving new = serving_for(comparison->next->ledger, channel, after);
    struct source_name name = {.channel = channel, .source = *after, .selected = new.selected};
    struct values stated = bundled(&new);
    struct resolution from, to;

    if (serving_is_mode(&new)) {
        name = entry_name(&(struct entry_key){ENTRY_MODE, "", after->mode});
        bundled_for_mode(&new, &stated);
    }
    snapshot_show(comparison->current, &old, &from);
    snapshot_show(comparison->next, &new, &to);
    name_copy(name.profile, to.profile);
    name.unseen = traits & traits_seen(board, channel, after);
    FOREACH_CONTROL(id, board) {
        int old_id = comparison->old_ids[id];
        int was = old_id < 0 ? VALUE_UNSET : from.values.code[old_id], shown = to.values.code[id],
            meant = stated.code[id];
        bool is_b_plus = id == board->b_plus;

        /* A mode has its format's B+, which is listed there. */
        if (name.whole && !control_is_per_mode(board, id))
            continue;
        add(comparison, &comparison->effects, &name, id, was, shown, is_b_plus ? shown - was : 0);
        if (shown != VALUE_UNSET && meant != VALUE_UNSET && to.origin[id] != ORIGIN_BOARD)
            add(comparison, &comparison->hidden, &name, id, shown, meant,
                is_b_plus ? shown - meant : 0);
    }
}

/* A source of these rates, as a ledger would take it. */
static struct source taken_for(const struct ledger *ledger, const struct format *format) {
    const struct format *listed = ledger_identify(ledger, format);
    struct source source = {listed ? *listed : *format};

    if (!listed && format->h_hz > 0 && format->origin != FORMAT_UNLISTED) {
        source.format.origin = FORMAT_UNLISTED;
        snprintf(source.format.name, NAME_SIZE, "%.0fHz-%.2fHz", format->h_hz, format->v_hz);
    }
    return source;
}

/* A decoder knows only the two line standards, which are the formats that have an alias. */
static bool is_television(const struct format *format) {
    return format->alias != NULL;
}

static bool can_show(const struct board *board, enum channel channel, const struct format *format) {
    bool measures = board_has(board, ROLE_SYNC) || board_has(board, ROLE_DECODER);

    if (channel == CHANNEL_DECODER)
        return board_has(board, ROLE_DECODER) && is_television(format);
    return format_is_unmeasured(format) ? !measures : board_bears(board, format);
}

static void compare_format(struct comparison *comparison, const struct format *format) {
    const struct ledger *current = comparison->current->ledger, *next = comparison->next->ledger;
    const struct board *board = next->catalog->board;
    struct source before = taken_for(current, format), after = taken_for(next, format);
    unsigned traits = ledger_traits(current, &before.format) | ledger_traits(next, &after.format);

    for (enum channel channel = 0; channel < CHANNELS; channel++) {
        if (!can_show(board, channel, format))
            continue;
        do {
            if (source_occurs(board, channel, &after, traits))
                compare_source(comparison, channel, &before, &after, traits);
            source_next_variant(&before, traits);
        } while (source_next_variant(&after, traits));
    }
    add_worst(comparison, &comparison->effects);
    add_worst(comparison, &comparison->hidden);
}

static int offset_of(const struct numbers *offsets, int id) {
    return offsets->of[id] == NUMBER_UNSET ? 0 : offsets->of[id];
}

static struct numbers offsets_in(const struct snapshot *snapshot, const struct entry_key *key) {
    struct numbers offsets = ledger_numbers(snapshot->ledger, key);

    entry_overlay(entries_find(&snapshot->unsaved_entries, key), &offsets);
    return offsets;
}

/* A title may play on any source, so its effects are changes of its offsets. */
static void compare_title(struct comparison *comparison, const struct entry_key *key) {
    const struct catalog *catalog = comparison->next->ledger->catalog;
    const struct value_entry *entry = entries_find(&catalog->entries, key);
    struct numbers from = offsets_in(comparison->current, key),
                   to = offsets_in(comparison->next, key);
    struct numbers stated =
        entry_numbers(entry && entry->notes.origin == ORIGIN_BUNDLE ? entry : NULL);
    struct source_name name = entry_name(key);

    FOREACH_CONTROL(id, catalog->board) {
        if (!board_has_control(catalog->board, id))
            continue;
        add(comparison, &comparison->effects, &name, id, offset_of(&from, id), offset_of(&to, id),
            0);
        if (stated.of[id] != NUMBER_UNSET)
            add(comparison, &comparison->hidden, &name, id, offset_of(&to, id), stated.of[id], 0);
    }
}

static void compare_mode(struct comparison *comparison, const struct mode *mode) {
    struct source before = source_of_mode(comparison->current->ledger, mode);
    struct source after = source_of_mode(comparison->next->ledger, mode);

    if (comparison->next->ledger->catalog->board->fit)
        compare_source(comparison, CHANNEL_MAIN, &before, &after, 0);
}

/* For a source whose offsets change, which may differ from its format's other sources in any trait.
 */
static void compare_offset_source(struct comparison *comparison, const struct entry_key *key) {
    struct numbers from = offsets_in(comparison->current, key),
                   to = offsets_in(comparison->next, key);
    struct source before = key_source(key), after = before;

    before.format = taken_for(comparison->current->ledger, &before.format).format;
    after.format = taken_for(comparison->next->ledger, &after.format).format;
    if (memcmp(&from, &to, sizeof(from)) != 0)
        compare_source(comparison, key->decoder ? CHANNEL_DECODER : CHANNEL_MAIN, &before, &after,
                       0);
}

/* Whether one of the first `count` tables has the key. */
static bool is_in(const struct entries *const *tables, size_t count, struct entry_key key) {
    for (size_t i = 0; i < count; i++)
        if (entries_find(tables[i], &key))
            return true;
    return false;
}

/* `present` is the mode that is playing, which may have no entry; or NULL. */
static void compare_entries(struct comparison *comparison, const struct mode *present) {
    const struct snapshot *current = comparison->current, *next = comparison->next;
    const struct entries *const tables[] = {
        &current->ledger->entries, &current->unsaved_entries, &current->ledger->catalog->entries,
        &next->ledger->entries, &next->ledger->catalog->entries};
    const size_t n_tables = COUNT_OF(tables);

    if (present && !is_in(tables, n_tables, key_of_mode(ENTRY_MODE, present)) &&
        !is_in(tables, n_tables, key_of_mode(ENTRY_MODE_OFFSETS, present)))
        compare_mode(comparison, present);
    for (size_t i = 0; i < n_tables; i++)
        ARRAY_FOREACH(entry, tables[i]) {
            const struct entry_key *key = &(*entry)->key;

            if (is_in(tables, i, *key))
                continue;
            if (key->kind == ENTRY_TITLE)
                compare_title(comparison, key);
            else if (key->kind == ENTRY_SOURCE_OFFSETS)
                compare_offset_source(comparison, key);
            else if (key->kind == ENTRY_MODE ||
                     !is_in(tables, n_tables, key_of_mode(ENTRY_MODE, &key->mode)))
                compare_mode(comparison, &key->mode);
        }
}

/* Whether it is what one of the current formats becomes. */
static bool is_covered(const struct comparison *comparison, const struct format *format) {
    const struct format *old = ledger_identify(comparison->current->ledger, format);

    return old && ledger_identify(comparison->next->ledger, old) == format;
}

int report_effects(const struct snapshot *current, const struct snapshot *next,
                   const struct source *sources, struct deploy_report *report) {
    const struct board *board = next->ledger->catalog->board;
    struct comparison comparison = {current, next};
    const char *present = sources ? sources[CHANNEL_MAIN].format.name : "", *last = "";

    FOREACH_CONTROL(id, board)
        comparison.old_ids[id] =
            board_control_id(current->ledger->catalog->board, board_control(board, id)->name);
    ARRAY_FOREACH(format, &current->ledger->formats)
        compare_format(&comparison, format);
    ARRAY_FOREACH(format, &next->ledger->formats)
        if (!is_covered(&comparison, format))
            compare_format(&comparison, format);
    compare_format(&comparison, &(struct format){FORMAT_UNMEASURED});

    /* Unlisted sources: the present one, and those with unsaved adjustments. */
    if (*present && !ledger_find_format(current->ledger, present) &&
        records_for(current->unsaved, present).count == 0)
        compare_format(&comparison, &sources[CHANNEL_MAIN].format);
    ARRAY_FOREACH(record, &current->unsaved) {
        const struct format *format = &record->adjustment.source.format;

        if (strcmp(format->name, last) != 0 && !ledger_find_format(current->ledger, format->name))
            compare_format(&comparison, format);
        last = format->name;
    }

    compare_entries(&comparison, sources && sources[CHANNEL_MAIN].mode.h_hz > 0
                                     ? &sources[CHANNEL_MAIN].mode
                                     : NULL);

    report->effects = comparison.effects.items;
    report->n_effects = comparison.effects.count;
    report->hidden = comparison.hidden.items;
    report->n_hidden = comparison.hidden.count;
    report->effects_omitted = comparison.effects.omitted;
    report->hidden_omitted = comparison.hidden.omitted;
    return comparison.out_of_memory ? -ENOMEM : 0;
}
