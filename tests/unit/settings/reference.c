#include "reference.h"

#include <assert.h>
#include <math.h>

const double ref_rates[REF_FORMATS][2] = {
    {15734, 59.94}, {31469, 59.94}, {31467, 70.08}, {30000, 66}, {29300, 70},
};

static const int defaults[REF_CONTROLS] = {REF_SAFE_B_PLUS, 64, 0, 0, 0};

void ref_start(struct ref_unit *unit) {
    *unit = (struct ref_unit){.h_free_run = REF_NONE};
    for (int format = 0; format < REF_FORMATS; format++)
        unit->selection[format] = REF_NONE;
}

/* Profiles */

static struct ref_profile beneath(struct ref_profile profile, struct ref_profile top) {
    if (!profile.defined || !top.defined)
        return profile.defined ? profile : top;
    if (top.has_parent)
        profile.parent = top.parent;
    if (top.has_match)
        profile.match = top.match;
    profile.has_parent |= top.has_parent;
    profile.has_match |= top.has_match;
    for (int control = 0; control < REF_CONTROLS; control++)
        if (top.values[control] != REF_NONE)
            profile.values[control] = top.values[control];
    return profile;
}

static struct ref_profile merged(const struct ref_unit *unit, int index) {
    return beneath(beneath(unit->stock.profiles[index], unit->site.profiles[index]),
                   unit->bundle.profiles[index]);
}

static int parent_of(const struct ref_unit *unit, int index) {
    return merged(unit, index).has_parent ? merged(unit, index).parent : REF_NONE;
}

static int format_of(const struct ref_unit *unit, int index) {
    for (; index != REF_NONE; index = parent_of(unit, index))
        if (merged(unit, index).has_match && merged(unit, index).match.format != REF_NONE)
            return merged(unit, index).match.format;
    return REF_NONE;
}

static bool serves_one_format(const struct ref_unit *unit, int index) {
    return format_of(unit, index) != REF_NONE &&
           !(merged(unit, index).has_match && merged(unit, index).match.format == REF_NONE);
}

static bool fits(int wanted, int value) {
    return wanted == REF_NONE || wanted == value;
}

bool ref_odd_is_named(const struct ref_unit *unit) {
    return unit->site.names_odd || unit->bundle.names_odd;
}

static bool is_named(const struct ref_unit *unit, int format) {
    return format < REF_ODD || (format == REF_ODD && ref_odd_is_named(unit));
}

bool ref_may_select(const struct ref_unit *unit, struct ref_source source, int profile) {
    return profile != REF_NONE && merged(unit, profile).defined &&
           (fits(format_of(unit, profile), source.format) || !is_named(unit, source.format));
}

static int lender_of(const struct ref_unit *unit, int format, int control);

static struct ref_source unannounced(struct ref_source source) {
    source.scan = 0;
    return source;
}

/* A stock match on the scan, in a profile with no values, serves only where its parent would. */
static bool only_sets_apart(const struct ref_unit *unit, int index) {
    struct ref_profile profile = merged(unit, index);

    for (int control = 0; control < REF_CONTROLS; control++)
        if (profile.values[control] != REF_NONE)
            return false;
    return profile.match.scan != REF_NONE && !unit->site.profiles[index].has_match &&
           !unit->bundle.profiles[index].has_match;
}

static int best_match(const struct ref_unit *unit, struct ref_source source, int control) {
    while (lender_of(unit, source.format, control) != REF_NONE)
        source.format = lender_of(unit, source.format, control);
    for (int index = REF_PROFILES; index-- > 0;) {
        struct ref_profile profile = merged(unit, index);

        if (!profile.has_match || !fits(profile.match.format, source.format) ||
            !fits(profile.match.input, source.input) ||
            !fits(profile.match.polarity, source.polarity) ||
            !fits(profile.match.scan, source.scan))
            continue;

        int plain =
            only_sets_apart(unit, index) ? best_match(unit, unannounced(source), control) : index;

        return plain == parent_of(unit, index) ? index : plain;
    }
    return REF_NONE;
}

/* Law 1: a save joins the profile that serves its source today. */

static bool is_orphan(const struct ref_unit *unit, const struct ref_save *save) {
    return save->selected && !ref_may_select(unit, save->source, save->profile);
}

static bool joins(const struct ref_unit *unit, const struct ref_save *save, int format,
                  int profile) {
    return save->source.format == format && !is_orphan(unit, save) &&
           (save->selected ? save->profile : best_match(unit, save->source, save->control)) ==
               profile;
}

/* 0 if it is not the source's own. The higher wins, and then the newer. */
static int strength(const struct ref_unit *unit, const struct ref_save *save,
                    struct ref_source source, int selection) {
    if (save->source.format != source.format)
        return 0;
    if (selection != REF_NONE && (save->profile == selection || is_orphan(unit, save)))
        return save->profile == selection ? 3 : 2;
    if (ref_may_select(unit, source, selection))
        return joins(unit, save, source.format, selection) ? 3 : 0;
    return joins(unit, save, source.format, best_match(unit, source, save->control));
}

static int own_value(const struct ref_unit *unit, const struct ref_saves *saves,
                     struct ref_source source, int selection, int control) {
    int value = REF_NONE, strongest = 1;

    for (const struct ref_save *save = saves->items; save < saves->items + saves->count; save++)
        if (save->control == control && strength(unit, save, source, selection) >= strongest) {
            strongest = strength(unit, save, source, selection);
            value = save->value;
        }
    return value;
}

static int saved_in(const struct ref_unit *unit, int format, int profile, int control) {
    for (int i = unit->saved.count; i-- > 0;)
        if (fits(control, unit->saved.items[i].control) &&
            joins(unit, &unit->saved.items[i], format, profile))
            return unit->saved.items[i].value;
    return REF_NONE;
}

/* Law 2: inheriting and borrowing see saved values. */

/* From the profile up, the first to give a value. `ret_for` is the format that it was given for. */
static int inherited(const struct ref_unit *unit, int format, int profile, int control,
                     int *ret_for) {
    for (int at = profile; at != REF_NONE; at = parent_of(unit, at)) {
        int value = at == profile ? REF_NONE : saved_in(unit, format, at, control);

        *ret_for = value == REF_NONE ? format_of(unit, at) : format;
        if (value == REF_NONE && *ret_for != format && serves_one_format(unit, at))
            value = saved_in(unit, *ret_for, at, control);
        if (value == REF_NONE)
            value = merged(unit, at).values[control];
        if (value != REF_NONE)
            return value;
    }
    *ret_for = REF_NONE;
    return REF_NONE;
}

/* 2 for a calibrated format, 1 for one that only has a profile. */
static int standing(const struct ref_unit *unit, int format) {
    int found = 0;

    if (unit->selection[format] != REF_NONE || (!is_named(unit, format) && unit->learnt_odd))
        return 2;
    for (int i = 0; i < unit->saved.count; i++)
        if (unit->saved.items[i].source.format == format)
            return 2;
    for (int index = 0; index < REF_PROFILES; index++) {
        if (!merged(unit, index).has_match || merged(unit, index).match.format != format)
            continue;
        found = 1;
        for (int at = index; serves_one_format(unit, at); at = parent_of(unit, at))
            for (int control = 0; control < REF_H_FREE_RUN; control++)
                if (merged(unit, at).values[control] != REF_NONE ||
                    saved_in(unit, format_of(unit, at), at, control) != REF_NONE)
                    return 2;
    }
    return found;
}

/* 2 for a format that was given a B+ of its own, 1 for another that is built in. */
static int b_plus_standing(const struct ref_unit *unit, int format) {
    for (int i = 0; i < unit->saved.count; i++)
        if (unit->saved.items[i].source.format == format &&
            unit->saved.items[i].control == REF_B_PLUS)
            return 2;
    for (int index = 0; index < REF_PROFILES; index++) {
        if (!merged(unit, index).has_match || merged(unit, index).match.format != format)
            continue;
        for (int at = index; serves_one_format(unit, at); at = parent_of(unit, at))
            if (merged(unit, at).values[REF_B_PLUS] != REF_NONE ||
                saved_in(unit, format_of(unit, at), at, REF_B_PLUS) != REF_NONE)
                return 2;
    }
    return format < REF_ODD;
}

static int lender_of(const struct ref_unit *unit, int format, int control) {
    int best = REF_NONE;
    double best_score = 0;

    for (int other = 0; other < format && !is_named(unit, format); other++) {
        double score =
            100 * (control == REF_B_PLUS ? b_plus_standing(unit, other) : standing(unit, other)) -
            4 * fabs(log(ref_rates[other][0] / ref_rates[format][0])) -
            fabs(log(ref_rates[other][1] / ref_rates[format][1]));

        if (score > best_score) {
            best = other;
            best_score = score;
        }
    }
    return best;
}

/* The highest code whose reference, 0.8 to 1.2, is no more than in proportion to the line rate. */
static int lowered(int b_plus, int from, int to) {
    double allowed = (0.8 + 0.4 * b_plus / 127) * ref_rates[to][0] / ref_rates[from][0];

    while (b_plus > REF_SAFE_B_PLUS && ref_rates[to][0] < ref_rates[from][0] &&
           0.8 + 0.4 * b_plus / 127 > allowed)
        b_plus--;
    return b_plus;
}

static int held(const struct ref_unit *unit, int format, int control, int value) {
    return value < unit->max[format][control] ? value : unit->max[format][control];
}

static int stored(const struct ref_unit *unit, struct ref_source source, int selection,
                  int control) {
    int value = own_value(unit, &unit->saved, source, selection, control), given_for;
    bool selected = ref_may_select(unit, source, selection);
    int lender = lender_of(unit, source.format, control);

    if (value != REF_NONE)
        return value;
    if (!selected && lender != REF_NONE) {
        struct ref_source neighbour = {lender, source.input, source.polarity, source.scan};
        int profile = best_match(unit, source, control);

        if (source.scan && profile != REF_NONE &&
            parent_of(unit, profile) == best_match(unit, unannounced(source), control))
            value = own_value(unit, &unit->saved, unannounced(source), REF_NONE, control);
        if (value != REF_NONE)
            return value;
        value =
            held(unit, lender, control, stored(unit, neighbour, unit->selection[lender], control));
        return control == REF_B_PLUS ? lowered(value, lender, source.format) : value;
    }
    value = inherited(unit, source.format, selected ? selection : best_match(unit, source, control),
                      control, &given_for);
    if (value == REF_NONE)
        return defaults[control];
    if (control != REF_B_PLUS || !selected || given_for == source.format)
        return value;

    /* Law 5: a selection does not raise B+ by a value that was given for other rates. */
    int ceiling = stored(unit, source, REF_NONE, control);

    if (!is_named(unit, source.format) && format_of(unit, selection) != REF_NONE)
        value = lowered(value, format_of(unit, selection), source.format);
    return value < ceiling ? value : ceiling;
}

int ref_shown(const struct ref_unit *unit, struct ref_source source, int control) {
    int selection = unit->selection[source.format];
    int value = control == REF_H_FREE_RUN
                    ? unit->h_free_run
                    : own_value(unit, &unit->unsaved, source, selection, control);

    return held(unit, source.format, control,
                value != REF_NONE ? value : stored(unit, source, selection, control));
}

static int highest(const struct ref_saves *saves, int format, int found) {
    for (const struct ref_save *save = saves->items; save < saves->items + saves->count; save++)
        if (save->source.format == format && save->control == REF_B_PLUS && save->value > found)
            found = save->value;
    return found;
}

int ref_b_plus_given(const struct ref_unit *unit, int format) {
    int found = highest(&unit->saved, format, highest(&unit->unsaved, format, REF_SAFE_B_PLUS));

    for (int index = 0; index < REF_PROFILES; index++)
        if (format_of(unit, index) == format && merged(unit, index).values[REF_B_PLUS] > found)
            found = merged(unit, index).values[REF_B_PLUS];
    return found;
}

/* What people do */

static void drop_own(const struct ref_unit *unit, struct ref_saves *saves, struct ref_source source,
                     int control) {
    int kept = 0;

    for (int i = 0; i < saves->count; i++)
        if (!fits(control, saves->items[i].control) ||
            unit->max[source.format][saves->items[i].control] == REF_NONE ||
            !strength(unit, &saves->items[i], source, unit->selection[source.format]))
            saves->items[kept++] = saves->items[i];
    saves->count = kept;
}

/* It replaces what the very same source had. */
static void put(const struct ref_unit *unit, struct ref_saves *saves, struct ref_source source,
                int control, int value) {
    int selection = unit->selection[source.format], kept = 0;
    struct ref_save save = {
        source, selection != REF_NONE ? selection : best_match(unit, source, REF_V_SIZE),
        selection != REF_NONE, control, value};

    for (const struct ref_save *old = saves->items; old < saves->items + saves->count; old++)
        if (old->control != control || old->source.format != source.format ||
            old->source.input != source.input || old->source.polarity != source.polarity ||
            old->source.scan != source.scan || old->selected != save.selected ||
            (old->selected && old->profile != selection))
            saves->items[kept++] = *old;
    assert(kept < REF_SAVES_MAX);
    saves->items[kept] = save;
    saves->count = kept + 1;
}

void ref_set(struct ref_unit *unit, struct ref_source source, int control, int value) {
    drop_own(unit, &unit->unsaved, source, control);
    if (value != stored(unit, source, unit->selection[source.format], control))
        put(unit, &unit->unsaved, source, control, value);
}

static void learn(struct ref_unit *unit, int format) {
    unit->learnt_odd |= !is_named(unit, format) && standing(unit, format) == 0;
}

void ref_save(struct ref_unit *unit, struct ref_source source) {
    int selection = unit->selection[source.format], values[REF_CONTROLS];
    bool differs = false;

    learn(unit, source.format);
    for (int control = 0; control < REF_CONTROLS; control++) {
        values[control] = own_value(unit, &unit->unsaved, source, selection, control);
        differs |= !fits(values[control], stored(unit, source, selection, control));
    }
    drop_own(unit, &unit->unsaved, source, REF_NONE);
    for (int control = 0; control < REF_CONTROLS && differs; control++)
        if (values[control] != REF_NONE)
            put(unit, &unit->saved, source, control, values[control]);
}

void ref_reset(struct ref_unit *unit, struct ref_source source) {
    struct ref_unit before = *unit;

    drop_own(&before, &unit->unsaved, source, REF_NONE);
    drop_own(&before, &unit->saved, source, REF_NONE);
}

void ref_select(struct ref_unit *unit, struct ref_source source, int profile) {
    if (profile != unit->selection[source.format])
        learn(unit, source.format);
    unit->selection[source.format] = profile;
}

void ref_append(struct ref_saves *saves, const struct ref_saves *newer) {
    assert(saves->count + newer->count <= REF_SAVES_MAX);
    for (int i = 0; i < newer->count; i++)
        saves->items[saves->count++] = newer->items[i];
}
