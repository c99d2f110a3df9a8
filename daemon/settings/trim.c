#include "settings/trim.h"

#include <errno.h>

static bool is_for(const struct trim *trim, enum channel channel, const char *format) {
    return !trim->unit_wide && trim->channel == channel && strcasecmp(trim->format, format) == 0;
}

struct trim *trims_find_by_name(const struct trims *trims, enum channel channel, const char *format,
                                const char *profile) {
    ARRAY_FOREACH(trim, trims)
        if (is_for(trim, channel, format) && strcasecmp(trim->profile, profile) == 0)
            return trim;
    return NULL;
}

struct trim *trims_find_unit_wide(const struct trims *trims) {
    ARRAY_FOREACH(trim, trims)
        if (trim->unit_wide)
            return trim;
    return NULL;
}

/* Where a profile was split, the narrower trim was made later. */
static struct trim *find_by_variant(const struct trims *trims, const struct trim_key *key) {
    struct trim *best = NULL;

    ARRAY_FOREACH(trim, trims)
        if ((trim->variants & key->variant) == key->variant &&
            is_for(trim, key->channel, key->format) &&
            (!best || __builtin_popcount(trim->variants) < __builtin_popcount(best->variants)))
            best = trim;
    return best;
}

struct trim *trims_find(const struct trims *trims, const struct trim_key *key) {
    struct trim *named = trims_find_by_name(trims, key->channel, key->format, key->profile);

    if (key->selected && (named || !key->automatic))
        return named;

    struct trim *trim = find_by_variant(trims, key);

    if (trim || named)
        return trim ? trim : named;
    return key->choice ? trims_find_by_name(trims, key->channel, key->format, key->choice) : NULL;
}

/* The trim that is for just the same sources as `wanted`. */
static struct trim *find_same(const struct trims *trims, const struct trim *wanted) {
    if (wanted->unit_wide)
        return trims_find_unit_wide(trims);
    ARRAY_FOREACH(trim, trims)
        if (is_for(trim, wanted->channel, wanted->format) && trim->variants == wanted->variants &&
            (trim->variants || strcasecmp(trim->profile, wanted->profile) == 0))
            return trim;
    return NULL;
}

static int append(struct trims *trims, const struct trim *trim) {
    if (trims->count >= TRIMS_MAX)
        return -E2BIG;
    return ARRAY_APPEND(trims, *trim) ? 0 : -ENOMEM;
}

/* An empty trim is kept only to hide a wider one from its key. */
static int replace(struct trims *trims, struct trim *old, const struct trim *trim,
                   const struct trim_key *key) {
    bool empty = values_empty(&trim->values) && !trim->foreign;

    if (old && !empty) {
        *old = *trim;
        return 0;
    }
    if (old)
        ARRAY_REMOVE(trims, old);
    return empty && !(key && trims_find(trims, key)) ? 0 : append(trims, trim);
}

int trims_put(struct trims *trims, const struct trim_key *key, uint32_t variants,
              const struct values *values) {
    struct trim *found = trims_find(trims, key), *wider = find_by_variant(trims, key);
    struct trim trim = {.channel = key->channel, .values = *values};
    bool named = found && strcasecmp(found->profile, key->profile) == 0;

    name_copy(trim.format, key->format);
    name_copy(trim.profile, key->profile);
    trim.foreign = found ? found->foreign : NULL;
    if (key->selected && (named || !key->automatic)) {
        trim.variants = found ? found->variants : 0;
        return replace(trims, found, &trim, key);
    }
    trim.variants = wider ? variants & wider->variants : variants;
    /* Found by name alone, it is this profile's own, and now serves these sources. */
    return replace(trims, named && !wider ? found : find_same(trims, &trim), &trim, key);
}

int trims_put_unit_wide(struct trims *trims, const struct values *values) {
    struct trim *old = trims_find_unit_wide(trims);
    struct trim trim = {.unit_wide = true, .values = *values, .foreign = old ? old->foreign : NULL};

    return replace(trims, old, &trim, NULL);
}

int trims_merge(struct trims *trims, const struct trims *top) {
    ARRAY_FOREACH(trim, top) {
        struct trim *old = find_same(trims, trim);
        int r = old ? 0 : append(trims, trim);

        if (r < 0)
            return r;
        if (old)
            values_overlay(&old->values, &trim->values);
    }
    return 0;
}

void trims_clear_sources(struct trims *trims) {
    const struct trim *unit = trims_find_unit_wide(trims);

    if (unit)
        trims->items[0] = *unit;
    trims->count = unit != NULL;
}

bool trims_have_sources(const struct trims *trims) {
    return trims->count > (trims_find_unit_wide(trims) != NULL);
}

void trims_clear(struct trims *trims) {
    free(trims->items);
    *trims = (struct trims){0};
}
