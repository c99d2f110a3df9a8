/* The source that a person names. */
#include "settings/internal.h"
#include "util/text.h"

bool source_is_current(const char *text) {
    return !*text || strcasecmp(text, "current") == 0;
}

/* Also one that only a present source or an adjustment has. */
static const struct format *find_format(const struct snapshot *snapshot,
                                        const struct source sources[CHANNELS], const char *name) {
    const struct records lists[] = {snapshot->ledger->saved, snapshot->ledger->selections,
                                    snapshot->unsaved};
    const struct format *format = ledger_find_format(snapshot->ledger, name);
    static const struct format none;

    if (!format && strcasecmp(name, SOURCE_NONE) == 0)
        return &none;
    if (!format && strcasecmp(sources[CHANNEL_MAIN].format.name, name) == 0)
        format = &sources[CHANNEL_MAIN].format;
    for (size_t i = 0; i < COUNT_OF(lists) && !format; i++)
        if (records_for(lists[i], name).count > 0)
            format = &records_for(lists[i], name).items->adjustment.source.format;
    return *name ? format : NULL;
}

/* An unlisted source with offsets is not learnt, so only they have its name. */
static bool find_offset_source(const struct snapshot *snapshot, const char *name,
                               struct source *ret) {
    struct entry_range sources = entries_of_kind(&snapshot->ledger->entries, ENTRY_SOURCE_OFFSETS);

    ARRAY_FOREACH(entry, &sources)
        if (*name && strcasecmp((*entry)->key.name, name) == 0) {
            *ret = key_source(&(*entry)->key);
            return true;
        }
    return false;
}

/* By "240p", nobody means all of 480i if a profile has that name or the host can announce it. */
static int describe(const struct catalog *catalog, const struct format *format, const char *name,
                    const char *words, struct source_name *ret, struct error *error) {
    bool by_alias = format->alias && strcasecmp(name, format->name) != 0;
    const struct profile *profile = by_alias ? catalog_find(catalog, name) : NULL;

    ret->source.format = *format;
    ret->selected = profile && !profile->merged.match.traits[TRAIT_SCAN];
    name_copy(ret->profile, ret->selected ? name : "");

    int r = source_name_parse(words, ret, error);

    if (by_alias && !ret->selected && !ret->source.scan && ret->channel == CHANNEL_MAIN &&
        source_may_be_host(catalog->board, &ret->source)) {
        ret->source.scan = SCAN_PROGRESSIVE;
        source_name_print(ret);
    }
    return r;
}

/* Among this unit's and the files'. A title needs its prefix, unless `bare`. */
static bool find_entry(const struct snapshot *snapshot, const char *text, bool bare,
                       struct source_name *ret) {
    const struct entries *tables[] = {&snapshot->ledger->entries, &snapshot->unsaved_entries,
                                      &snapshot->ledger->catalog->entries};

    for (size_t i = 0; i < COUNT_OF(tables); i++)
        ARRAY_FOREACH(entry, tables[i]) {
            const struct entry_key *key = &(*entry)->key;
            struct source_name name = entry_name(key);

            if (key->kind != ENTRY_SOURCE_OFFSETS &&
                strcasecmp(bare && key->kind == ENTRY_TITLE ? key->name : name.text, text) == 0) {
                *ret = name;
                return true;
            }
        }
    return false;
}

int source_find(const struct snapshot *snapshot, const struct source sources[CHANNELS],
                const char *text, struct source_name *ret, struct error *error) {
    char name[NAME_SIZE];
    struct suggestion suggestion = {.word = name};

    *ret = (struct source_name){0};
    if (source_is_current(text)) {
        enum channel channel = board_lead_channel(snapshot->ledger->catalog->board);
        struct serving serving = serving_for(snapshot->ledger, channel, &sources[channel]);
        struct adjustment made = serving_adjustment(&serving, &(struct values){0});

        if (!*sources[channel].format.name)
            return error_set(error, ERROR_NO_SIGNAL, "there is no source at present; name one");
        *ret = serving_is_mode(&serving)
                   ? entry_name(&(struct entry_key){ENTRY_MODE, "", serving.source.mode})
                   : adjustment_name(&made);
        return 0;
    }
    if (!find_format(snapshot, sources, text) && find_entry(snapshot, text, false, ret))
        return 0;
    /* The longest name that is a format's, since one may hold a slash. */
    for (int length = (int)strnlen(text, NAME_SIZE - 1); length >= 0; length--) {
        if (text[length] && text[length] != '/')
            continue;
        snprintf(name, sizeof(name), "%.*s", length, text);

        const struct format *format = find_format(snapshot, sources, name);
        struct source adjusted;

        if (!format && find_offset_source(snapshot, name, &adjusted))
            format = &adjusted.format;
        if (format)
            return describe(snapshot->ledger->catalog, format, name, text + length, ret, error);
    }
    if (find_entry(snapshot, text, true, ret))
        return 0;
    if (strncasecmp(text, TITLE_PREFIX, strlen(TITLE_PREFIX)) == 0)
        return error_set(error, ERROR_NOTHING_TO_DO,
                         "nothing is stored for %s; `rasterctl adjustments` lists what is",
                         TEXT_ESCAPED(text));
    snprintf(name, sizeof(name), "%.*s", (int)strcspn(text, "/"), text);
    ARRAY_FOREACH(format, &snapshot->ledger->formats)
        suggestion_offer(&suggestion, format->name);
    return error_set(error, ERROR_INVALID_ARGUMENT, "unknown format \"%s\"%s", TEXT_ESCAPED(name),
                     suggestion.best ? suggestion_hint(&suggestion)
                                     : "; `rasterctl adjustments` lists the sources");
}
