/*
 * The variants of a format are visited from the least known to the most. A new profile asks for all
 * that is known of its variant, so it cannot fit one that was visited before.
 */
#include "deploy/export-sources.h"

#include <search.h>

#include "adjustments/resolve.h"
#include "board/control-values.h"
#include "profiles/profile-file.h"
#include "util/text.h"

struct additions {
    const struct ledger *unit, *clone;
    struct layers *draft;
    int priority;
    size_t first; /* where those of the present format start in the draft */
    void *names;  /* a search tree of those that were added */
};

static void additions_clear(struct additions *additions) {
    tdestroy(additions->names, free);
}

static int compare_names(const void *a, const void *b) {
    return strcasecmp(a, b);
}

/* The name is varied if it is taken. */
static bool add_profile(struct additions *additions, const char *name, struct definition *profile) {
    char stem[NAME_SIZE - 12];

    text_escape_into(profile->name, NAME_SIZE, name);
    text_escape_into(stem, sizeof(stem), name);
    for (unsigned number = 2; catalog_find(additions->clone->catalog, profile->name) ||
                              tfind(profile->name, &additions->names, compare_names) ||
                              strcasecmp(profile->name, PROFILE_NAME_RESERVED) == 0;
         number++)
        snprintf(profile->name, NAME_SIZE, "%s-%u", stem, number);

    char *kept = strdup(profile->name);

    if (kept && tsearch(kept, &additions->names, compare_names))
        return ARRAY_APPEND(&additions->draft->profiles, *profile);
    free(kept);
    return false;
}

/* What both channels state for a source. A decoder knows no measured format. */
static struct stated state_both(const struct ledger *ledger, const struct source *source) {
    const struct board *board = ledger->catalog->board;
    struct stated both = {values_none()}, one;
    enum channel channels = format_is_ad_hoc(&source->format) ? CHANNEL_MAIN + 1 : CHANNELS;

    for (enum channel channel = 0; channel < channels; channel++) {
        struct serving serving = serving_for(ledger, channel, source);

        serving_state(&serving, &one);
        FOREACH_CONTROL(id, board)
            if (board_control_channel(board, id) == channel)
                both.values.code[id] = one.values.code[id];
    }
    values_hold(board, &source->format, &both.values);
    return both;
}

static struct stated state_added(const struct additions *additions,
                                 const struct definition *profile) {
    const struct profile *parent = catalog_find(additions->clone->catalog, profile->inherits);
    struct stated stated = parent ? parent->stated : (struct stated){values_none()};

    values_overlay(&stated.values, &profile->values);
    return stated;
}

/* What the draft gives the source so far, and the priority of the match that serves it. */
static struct stated state_drafted(const struct additions *additions, struct source source,
                                   int *ret_priority) {
    const struct definition *profiles = additions->draft->profiles.items;
    const struct match *best = NULL;
    const struct definition *added = NULL;

    source.format = *ledger_find_format(additions->clone, source.format.name);

    const struct profile *listed = ledger_best(additions->clone, CHANNEL_MAIN, &source);

    if (listed)
        best = &listed->merged.match;
    for (size_t i = additions->first; i < additions->draft->profiles.count; i++)
        if (match_fits_traits(&profiles[i].match, &source) &&
            (!best ||
             match_rank(&profiles[i].match, CHANNEL_MAIN) > match_rank(best, CHANNEL_MAIN))) {
            added = &profiles[i];
            best = &added->match;
        }
    *ret_priority = best ? best->priority : 0;
    return added ? state_added(additions, added) : state_both(additions->clone, &source);
}

/* A profile above all others hides them from the later variants, which then need profiles too. No
 * file names a learnt format, so there a new profile wins at the priority of the one it replaces.
 */
static void rank_added(const struct additions *additions, const struct format *format,
                       int replaced_priority, struct match *match) {
    int number = (int)(additions->draft->profiles.count - additions->first);
    bool has_rivals = additions->clone->catalog->traits_of_any_format != 0;

    if (format->origin == FORMAT_LEARNT && has_rivals) {
        match->priority = replaced_priority;
        match->tie_break = number;
    } else {
        match->priority = additions->priority + number;
    }
}

static enum standing standing_in(const struct ledger *ledger, const struct format *format) {
    if (format_is_unmeasured(format))
        return STANDING_NONE;
    return ledger->lenders[ledger_find_format(ledger, format->name) - ledger->formats.items]
        .standing;
}

/* Unlisted sources must borrow as they do here, so a profile states values for the main picture if
 * its format is calibrated, and otherwise inherits them. */
static void state_values(const struct additions *additions, const struct source *source,
                         const struct stated *wanted, struct definition *profile) {
    const struct catalog *catalog = additions->clone->catalog;
    const struct board *board = catalog->board;
    const struct profile *parent = ledger_best(additions->unit, CHANNEL_MAIN, source);
    struct stated complete = *wanted;

    stated_complete(catalog, &complete);
    values_hold(board, &source->format, &complete.values);
    if (standing_in(additions->unit, &source->format) == STANDING_CALIBRATED ||
        format_is_unmeasured(&source->format) || (parent && parent->depth == INHERITANCE_MAX)) {
        profile->values = wanted->values;
        profile->values.code[board->b_plus] = complete.values.code[board->b_plus];
        return;
    }
    if (parent) {
        name_copy(profile->inherits, parent->merged.name);
        profile->inherits_place = profile->place;
    }

    struct stated inherited = state_added(additions, profile);

    values_hold(board, &source->format, &inherited.values);
    profile->values = stated_missing(catalog, &inherited, &complete.values);
}

static bool same_effect(const struct catalog *catalog, const struct format *format, struct stated a,
                        struct stated b) {
    stated_complete(catalog, &a);
    stated_complete(catalog, &b);
    values_hold(catalog->board, format, &a.values);
    values_hold(catalog->board, format, &b.values);
    return memcmp(&a.values, &b.values, sizeof(a.values)) == 0;
}

static bool add_variant(struct additions *additions, const struct source *source, bool needed) {
    static const struct place somewhere = {"export", 1, LAYER_BUNDLE};
    struct stated wanted = state_both(additions->unit, source);
    struct definition profile = {
        .place = somewhere, .match_place = somewhere, .values = values_none()};
    int priority;
    struct stated drafted = state_drafted(additions, *source, &priority);
    char name[2 * NAME_SIZE];
    int used = snprintf(name, sizeof(name), "%s", source->format.name);

    if (!needed && same_effect(additions->clone->catalog, &source->format, wanted, drafted))
        return true;
    name_copy(profile.match.format, source->format.name);
    rank_added(additions, &source->format, priority, &profile.match);
    for (enum trait trait = 0; trait < TRAITS; trait++) {
        profile.match.traits[trait] = source_trait(source, trait);
        if (profile.match.traits[trait])
            used += snprintf(name + used, sizeof(name) - used, "-%s",
                             trait_types[trait].names[profile.match.traits[trait]]);
    }
    state_values(additions, source, &wanted, &profile);
    profile.keeps_b_plus =
        !format_is_unmeasured(&source->format) &&
        !ledger_lends_b_plus(additions->unit, &source->format) &&
        profile.values.code[additions->unit->catalog->board->b_plus] != VALUE_UNSET;
    return add_profile(additions, name, &profile);
}

/* Whether the format owes anything to the unit's calibration. */
static bool is_adjusted(const struct ledger *ledger, const struct format *format) {
    struct contenders contenders = choose_contenders(ledger->catalog, format->name);

    /* A saved value that is beyond its own band may not be beyond its heir's. */
    ARRAY_FOREACH(profile, &contenders)
        for (const struct profile *at = (*profile)->parent; at && at->format; at = at->parent)
            if (records_for(ledger->saved, at->format->name).count > 0)
                return true;
    return format->origin == FORMAT_LEARNT || records_for(ledger->saved, format->name).count > 0 ||
           records_for(ledger->selections, format->name).count > 0;
}

static bool add_format(struct additions *additions, const struct format *format) {
    if (!is_adjusted(additions->unit, format) ||
        additions->draft->profiles.count > PROFILES_MAX + 1)
        return true;

    bool needed = standing_in(additions->clone, format) < standing_in(additions->unit, format) ||
                  ledger_lends_b_plus(additions->clone, format) <
                      ledger_lends_b_plus(additions->unit, format);
    unsigned traits = ledger_traits(additions->unit, format);
    struct source source = {*format};

    additions->first = additions->draft->profiles.count;
    do {
        if (!add_variant(additions, &source, needed))
            return false;
        needed = false;
    } while (source_next_variant(&source, traits));
    return true;
}

bool export_add_sources(const struct ledger *ledger, struct catalog *drafted, int priority,
                        struct layers *draft) {
    AUTO_LEDGER struct ledger *clone = ledger_new(drafted, &(struct calibration){0});
    CLEANUP(additions_clear) struct additions additions = {ledger, clone, draft, priority};

    if (!clone)
        return false;
    ARRAY_FOREACH(format, &ledger->formats)
        if (!add_format(&additions, format))
            return false;
    return add_format(&additions, ledger_find_format(ledger, FORMAT_UNMEASURED));
}
