#include "adjustments/source-name.h"

#include <stdio.h>
#include <string.h>

#include "profiles/match.h"
#include "util/text.h"

#define DECODER "decoder"
#define SELECTED "/as=" /* it comes last, since a profile's name may hold anything */

static const char *word_for(enum trait trait, int value) {
    static const char *const unseen[TRAITS] = {"?input", "?color", "?h", "?v", "?scan"};

    if (value == 0)
        return unseen[trait];
    if (trait == TRAIT_H_POLARITY)
        return value == POLARITY_POSITIVE ? "+h" : "-h";
    if (trait == TRAIT_V_POLARITY)
        return value == POLARITY_POSITIVE ? "+v" : "-v";
    return trait_types[trait].names[value];
}

void source_name_print(struct source_name *name) {
    const char *format = name->source.format.name;

    if (name->whole)
        return;

    int used = snprintf(name->text, SOURCE_TEXT_SIZE, "%s", *format ? format : SOURCE_NONE);

    for (enum trait trait = 0; trait < TRAITS; trait++)
        if (source_trait(&name->source, trait) || name->unseen & TRAIT_BIT(trait))
            used += snprintf(name->text + used, SOURCE_TEXT_SIZE - used, "/%s",
                             word_for(trait, source_trait(&name->source, trait)));
    snprintf(name->text + used, SOURCE_TEXT_SIZE - used, "%s%s%s",
             name->channel == CHANNEL_DECODER ? "/" DECODER : "", name->selected ? SELECTED : "",
             name->selected ? name->profile : "");
}

bool source_name_fits(const struct source_name *name, const struct source *source) {
    for (enum trait trait = 0; trait < TRAITS; trait++)
        if (name->unseen & TRAIT_BIT(trait) && source_trait(source, trait))
            return false;
    return source_fits(source, &name->source);
}

static int parse_word(const char *word, struct source_name *name, struct error *error) {
    if (strcasecmp(word, DECODER) == 0) {
        name->channel = CHANNEL_DECODER;
        return 0;
    }
    for (enum trait trait = 0; trait < TRAITS; trait++)
        for (int value = 0; value < trait_types[trait].count; value++) {
            if (strcasecmp(word, word_for(trait, value)) != 0)
                continue;
            if (source_trait(&name->source, trait) || name->unseen & TRAIT_BIT(trait))
                return error_set(error, ERROR_INVALID_ARGUMENT, "the source's %s is given twice",
                                 trait_types[trait].key);
            source_set_trait(&name->source, trait, value);
            name->unseen |= value ? 0 : TRAIT_BIT(trait);
            return 0;
        }
    return error_set(error, ERROR_INVALID_ARGUMENT,
                     "\"%s\" does not describe a source; after the format, give an input, +h, -h, "
                     "+v, -v, a colour system, progressive, interlaced, " DECODER
                     " or as=PROFILE, with a / before each",
                     TEXT_ESCAPED(word));
}

int source_name_parse(const char *words, struct source_name *name, struct error *error) {
    while (*words && strncasecmp(words, SELECTED, strlen(SELECTED)) != 0) {
        int length = (int)strcspn(++words, "/");
        char word[NAME_SIZE];

        snprintf(word, sizeof(word), "%.*s", length, words);
        words += length;

        int r = parse_word(word, name, error);

        if (r < 0)
            return r;
    }
    name->selected |= *words != '\0';
    if (*words)
        text_escape_into(name->profile, NAME_SIZE, words + strlen(SELECTED));
    source_name_print(name);
    return 0;
}

struct source_name entry_name(const struct entry_key *key) {
    const struct mode *mode = &key->mode;
    const char *scan = mode->interlaced ? "i" : "";
    struct source_name name = {SOURCE_UNIT,
                               .whole = key->kind != ENTRY_SOURCE_OFFSETS || key->unit_wide};

    if (key->kind == ENTRY_SOURCE_OFFSETS) {
        name.channel = key->decoder ? CHANNEL_DECODER : CHANNEL_MAIN;
        name.source = key_source(key);
        source_name_print(&name);
    } else if (key->kind == ENTRY_TITLE) {
        snprintf(name.text, sizeof(name.text), TITLE_PREFIX "%s", key->name);
    } else {
        name.source.mode = *mode;
        name.source.scan = mode->interlaced ? SCAN_INTERLACED : SCAN_PROGRESSIVE;
        if (mode_has_timing(mode))
            snprintf(name.text, sizeof(name.text), "%ux%u%s@%.2f", mode->h.active, mode->v.active,
                     scan, mode->v_hz);
        else
            snprintf(name.text, sizeof(name.text), "%.0fHz%s@%.2f", mode->h_hz,
                     mode->interlaced ? "-i" : "", mode->v_hz);
    }
    return name;
}
