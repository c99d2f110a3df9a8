/* What a deployment would change, by profile and control. */
#include <errno.h>

#include "board/control-values.h"
#include "deploy/report.h"

struct comparison {
    const struct catalog *current, *next;
    const struct ledger *ledger; /* of the next */
    bool out_of_memory;
    size_t omitted;
    ARRAY(struct deploy_change) changes;
};

static void add(struct comparison *comparison, const char *name, struct deploy_change change) {
    name_copy(change.profile, name);
    if (comparison->changes.count == REPORT_ENTRIES_MAX)
        comparison->omitted++;
    else if (!ARRAY_APPEND(&comparison->changes, change))
        comparison->out_of_memory = true;
}

static void add_note(struct comparison *comparison, const char *name, const char *note) {
    add(comparison, name,
        (struct deploy_change){
            .control = -1, .from = VALUE_UNSET, .to = VALUE_UNSET, .note = note});
}

/* The saved values that will lie over this profile, for any source. */
static struct values covering(const struct comparison *comparison, const struct profile *profile) {
    struct records saved = comparison->ledger->saved;
    struct values values = records_unit_wide(saved);

    if (!profile)
        return values_none();
    ARRAY_FOREACH(record, &saved)
        if (record->home == profile)
            values_overlay(&values, &record->adjustment.values);
    return values;
}

static struct values values_for(const struct catalog *catalog, const struct profile *profile) {
    if (!profile)
        return values_none();

    struct stated stated = profile->stated;

    stated_complete(catalog, &stated);
    return stated.values;
}

static void compare_values(struct comparison *comparison, const struct profile *old,
                           const struct profile *new) {
    const struct profile *either = new ? new : old;
    struct values from = values_for(comparison->next, old), to = values_for(comparison->next, new);
    struct values saved = covering(comparison, new);

    FOREACH_CONTROL(id, comparison->next->board) {
        /* Of a profile that comes or goes, the defaults are no news. */
        if (from.code[id] == to.code[id] ||
            (!(old && new) && either->stated.values.code[id] == VALUE_UNSET))
            continue;
        add(comparison, either->merged.name,
            (struct deploy_change){.control = id,
                                   .from = from.code[id],
                                   .to = to.code[id],
                                   .hidden = saved.code[id] != VALUE_UNSET,
                                   .note = ""});
    }
}

static void compare_profiles(struct comparison *comparison, const struct profile *old,
                             const struct profile *new) {
    const char *name = (new ? new : old)->merged.name;

    if (!old || !new) {
        add_note(comparison, name, new ? "added" : "removed");
    } else {
        if (profile_is_automatic(old) != profile_is_automatic(new) ||
            !matches_equal(&old->merged.match, &new->merged.match))
            add_note(comparison, name, "match changed");
        if (strcasecmp(old->merged.inherits, new->merged.inherits) != 0)
            add_note(comparison, name, "inherits changed");
    }
    compare_values(comparison, old, new);
}

static void compare_formats(struct comparison *comparison) {
    const struct catalog *current = comparison->current;

    ARRAY_FOREACH(new, &comparison->next->formats) {
        const struct format *old = catalog_find_format(current, new->name);

        if (!old || old->h_hz != new->h_hz || old->v_hz != new->v_hz)
            add_note(comparison, new->name, old ? "format changed" : "format added");
    }
    ARRAY_FOREACH(old, &current->formats)
        if (!catalog_find_format(comparison->next, old->name))
            add_note(comparison, old->name, "format removed");
}

static bool same_entries(const struct entries *a, const struct entries *b, enum entry_kind kind) {
    struct entry_range range = entries_of_kind(a, kind);

    ARRAY_FOREACH(entry, &range) {
        struct numbers one = entry_numbers(*entry),
                       other = entry_numbers(entries_find(b, &(*entry)->key));

        if (memcmp(&one, &other, sizeof(one)) != 0)
            return false;
    }
    return range.count == entries_of_kind(b, kind).count;
}

int report_changes(const struct catalog *current, const struct ledger *next, bool clears,
                   struct deploy_report *report) {
    static const char *const entry_notes[ENTRY_KINDS] = {
        "modes changed", "mode_offsets changed", "source_offsets changed", "titles changed"};
    struct comparison comparison = {current, next->catalog, next};

    ARRAY_FOREACH(new, &next->catalog->profiles)
        compare_profiles(&comparison, catalog_find(current, new->merged.name), new);
    ARRAY_FOREACH(old, &current->profiles)
        if (!catalog_find(next->catalog, old->merged.name))
            compare_profiles(&comparison, old, NULL);
    compare_formats(&comparison);
    if (memcmp(&current->unit.merged.values, &next->catalog->unit.merged.values,
               sizeof(struct values)) != 0)
        add_note(&comparison, "", "unit changed");
    for (enum entry_kind kind = 0; kind < ENTRY_KINDS; kind++)
        if (!same_entries(&current->entries, &next->catalog->entries, kind))
            add_note(&comparison, "", entry_notes[kind]);
    if (clears)
        add_note(&comparison, "", "adjustments cleared");
    report->changes = comparison.changes.items;
    report->n_changes = comparison.changes.count;
    report->changes_omitted = comparison.omitted;
    return comparison.out_of_memory ? -ENOMEM : 0;
}
