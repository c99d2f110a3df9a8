/*
 * Profiles for the sources that an export's draft does not yet serve as the unit does. The
 * variants of a format are visited from the least known to the most, and each new profile has a
 * higher priority than the last, so none can spoil a variant that was visited before it.
 */
#include "board/control-values.h"
#include "settings/export.h"

static const struct saved_state blank;

/* What both channels state for a source. */
static struct stated state_both(const struct catalog *catalog, const struct saved_state *state,
                                const struct source *source) {
    struct stated both = {values_none()}, one;

    for (enum channel channel = 0; channel < CHANNELS; channel++) {
        struct serving serving = serving_for(catalog, state, channel, source);

        serving_state(catalog, state, &serving, source, &one);
        FOREACH_CONTROL(id, catalog->board)
            if (board_control_channel(catalog->board, id) == channel)
                both.values.code[id] = one.values.code[id];
    }
    return both;
}

static bool same_effect(const struct catalog *catalog, struct stated a, struct stated b) {
    stated_complete(catalog, &a);
    stated_complete(catalog, &b);
    return memcmp(&a.values, &b.values, sizeof(a.values)) == 0;
}

/* `first` is where this format's own additions start in the draft. */
static struct stated state_drafted(const struct export *export, const struct catalog *drafted,
                                   size_t first, struct source source) {
    const struct definition *profiles = export->draft.profiles.items;

    for (size_t i = export->draft.profiles.count; i-- > first;)
        if (match_fits_traits(&profiles[i].match, &source))
            return (struct stated){profiles[i].values};
    if (format_is_ad_hoc(&source.format))
        source.format.origin = FORMAT_FILE;
    return state_both(drafted, &blank, &source);
}

static bool add_variant(struct export *export, const struct catalog *drafted, size_t first,
                        const struct source *source) {
    const struct settings *settings = export->settings;
    struct stated wanted = state_both(settings->catalog, &settings->state, source);
    struct match match = {.priority =
                              export->highest + 1 + (int)(export->draft.profiles.count - first)};
    char name[2 * NAME_SIZE];
    int used = snprintf(name, sizeof(name), "%s", source->format.name);

    if (same_effect(drafted, wanted, state_drafted(export, drafted, first, *source)))
        return true;
    name_copy(match.format, source->format.name);
    for (enum trait trait = 0; trait < TRAITS; trait++) {
        match.traits[trait] = source_trait(source, trait);
        if (match.traits[trait])
            used += snprintf(name + used, sizeof(name) - used, "-%s",
                             trait_types[trait].names[match.traits[trait]]);
    }
    export_hold_to_limits(&settings->board, &wanted.values);
    return export_add_profile(export, name, &match, &wanted.values);
}

/* Counts like an odometer, so a variant comes after all that differ only by knowing less. */
static bool next_variant(struct source *source, const bool matters[TRAITS]) {
    for (enum trait trait = 0; trait < TRAITS; trait++) {
        if (!matters[trait])
            continue;
        source_set_trait(source, trait,
                         (source_trait(source, trait) + 1) % trait_types[trait].count);
        if (source_trait(source, trait) != 0)
            return true;
    }
    return false;
}

/* Whether the unit has anything of its own for this format, and which traits that depends on. */
static bool find_own(const struct saved_state *state, const struct format *format,
                     bool matters[TRAITS]) {
    bool any = format->origin == FORMAT_LEARNT;

    ARRAY_FOREACH(trim, &state->trims) {
        if (strcasecmp(trim->format, format->name) != 0)
            continue;
        any = true;
        for (enum trait trait = 0; trait < TRAITS; trait++)
            for (int value = 0; trim->variants && value < trait_types[trait].count; value++)
                matters[trait] |= !(trim->variants & VARIANT_BIT(trait, value));
    }
    ARRAY_FOREACH(choice, &state->choices) {
        if (strcasecmp(choice->format, format->name) != 0)
            continue;
        any = true;
        if (format_is_unmeasured(format))
            matters[TRAIT_H_POLARITY] = matters[TRAIT_V_POLARITY] = true;
    }
    return any;
}

static bool add_format(struct export *export, const struct catalog *drafted,
                       const struct format *format) {
    struct source source = {.format = *format};
    size_t first = export->draft.profiles.count;
    bool matters[TRAITS];

    memcpy(matters, export->settings->catalog->uses_trait, sizeof(matters));
    if (!find_own(&export->settings->state, format, matters) && !export->reordered)
        return true;
    do {
        if (!add_variant(export, drafted, first, &source))
            return false;
    } while (next_variant(&source, matters));
    return true;
}

bool export_add_sources(struct export *export, const struct catalog *drafted) {
    ARRAY_FOREACH(format, &export->settings->formats)
        if (!add_format(export, drafted, format))
            return false;
    return add_format(export, drafted, catalog_find_format(drafted, FORMAT_UNMEASURED));
}
