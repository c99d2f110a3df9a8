#include "profiles/warnings.h"

#include "chips/sync.h"
#include "profiles/choose.h"
#include "util/text.h"

static void warn_of_format(const struct catalog *catalog,
                           const struct format_definition *definition,
                           struct diagnostics *warnings) {
    const struct sync_driver *counter = board_sync_driver(catalog->board);
    const struct format *format = &definition->format;

    if (counter && !board_measures(catalog->board, format) && !catalog->board->host_input) {
        place_fault(warnings, definition->place,
                    "format \"%s\" will never be identified: the counter reaches %.0f kHz, and "
                    "%.0f to %.0f Hz",
                    format->name, counter->h_max_hz / 1000, counter->v_min_hz, counter->v_max_hz);
        return;
    }
    ARRAY_FOREACH(other, &catalog->formats) {
        if (!board_formats_alike(catalog->board, other, format) ||
            strcasecmp(other->name, format->name) == 0)
            continue;
        place_fault(warnings, definition->place,
                    "the counter cannot tell format \"%s\" from \"%s\"%s; use one format, and a "
                    "profile for each source that is selected by hand",
                    format->name, other->name,
                    other->origin == FORMAT_STANDARD   ? ", which will be reported instead"
                    : other->origin == FORMAT_BUILT_IN ? ", whose place it takes"
                                                       : "");
        return;
    }
}

/* Why a source for this profile can never be shown on the board; NULL if it can. */
static const char *obstacle(const struct board *board, const struct profile *profile) {
    const struct format *format = profile->format;
    const struct match *match = &profile->merged.match;
    struct source source = match_source(match, NULL);
    enum input input = source.input;
    bool passes_through = board_wires(board, INPUT_HD3) && (!input || input == INPUT_HD3);

    if (input && !board_wires(board, input))
        return "its input is not wired";
    if (match->traits[TRAIT_SCAN] && !source_may_be_host(board, &source))
        return "a scan is known only by an announcement, on the input that the board file names as "
               "host";
    if (!format || format_is_unmeasured(format))
        return NULL;
    if (!board_bears(board, format))
        return "its format is outside the deflection's ranges";
    if (board_has(board, ROLE_SYNC) && !board_uses_pll(board, format) && !passes_through)
        return "the PLL cannot serve its format, which only passes through from hd3";
    return NULL;
}

/* With no match, no format to be selected for and no heir, its name was meant to be a format's. */
static void warn_of_no_match(const struct catalog *catalog, const struct profile *profile,
                             struct diagnostics *warnings) {
    const char *name = profile->merged.name;
    const struct format *format = catalog_find_format(catalog, name);
    struct suggestion suggestion = {.word = name};

    if (!format && warnings->count < SUGGESTIONS_MAX)
        ARRAY_FOREACH(other, &catalog->formats)
            suggestion_offer(&suggestion, other->name);

    const char *meant = format ? format->name : suggestion.best;

    place_fault(warnings, profile->merged.place,
                "profile \"%s\" is never chosen, since it has no match and nothing inherits from "
                "it; add match = { format = \"%s\"; } or select it by hand%s",
                name, meant ? meant : "NAME", suggestion_hint(&suggestion));
}

/* What wins for the least known source that fits a match wins for all that do. */
static void warn_of_rival(const struct catalog *catalog, const struct profile *profile,
                          struct diagnostics *warnings) {
    const struct match *match = &profile->merged.match;
    struct source source = match_source(match, *match->format ? profile->format : NULL);
    const struct profile *winner = choose_best(catalog, CHANNEL_MAIN, &source);

    if (winner != profile && choose_best(catalog, CHANNEL_DECODER, &source) != profile)
        place_fault(warnings, profile->merged.match_place,
                    "profile \"%s\" is never chosen, since \"%s\" wins wherever it matches; give "
                    "it a higher priority, or select it by hand",
                    profile->merged.name, winner->merged.name);
}

static void warn_of_profile(const struct catalog *catalog, const struct profile *profile,
                            struct diagnostics *warnings) {
    const char *reason = obstacle(catalog->board, profile);
    /* An export lists every stock profile, whether or not anyone has a use for it. */
    bool has_values = !values_empty(&profile->merged.values);

    if (reason && (has_values || profile->calibrated))
        place_fault(warnings, profile->merged.place, "this board cannot display profile \"%s\": %s",
                    profile->merged.name, reason);
    if (!has_values || profile->has_heir)
        return;
    if (profile_is_automatic(profile))
        warn_of_rival(catalog, profile, warnings);
    else if (!profile->format)
        warn_of_no_match(catalog, profile, warnings);
}

void catalog_warn(const struct catalog *catalog, struct diagnostics *warnings) {
    ARRAY_FOREACH(definition, &catalog->formats.definitions)
        if (definition->place.layer != LAYER_STOCK && !diagnostics_full(warnings))
            warn_of_format(catalog, definition, warnings);
    ARRAY_FOREACH(profile, &catalog->profiles)
        if (profile->merged.place.layer != LAYER_STOCK && !diagnostics_full(warnings))
            warn_of_profile(catalog, profile, warnings);
}

void layers_warn(const struct layers *layers, const struct board *board,
                 struct diagnostics *warnings) {
    ARRAY_FOREACH(definition, &layers->profiles) {
        if (!definition->plus_place.file)
            continue;

        const char *name = board_control(board, definition->plus_control)->name;
        int code = definition->values.code[definition->plus_control];

        place_fault(warnings, definition->plus_place,
                    "%s = +%d sets the code to %d, and adds nothing; drop the +, or give a title "
                    "offsets: titles = ( { name = \"NAME\"; offsets = { %s = %d; }; } );",
                    name, code, code, name, code);
    }
}
