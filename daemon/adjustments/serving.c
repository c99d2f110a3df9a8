#include "adjustments/serving.h"

#include "board/control-values.h"

/* How a record reaches a source. Each lies over the one before. */
enum claim {
    CLAIM_NONE,
    CLAIM_BEST_MATCH,
    CLAIM_ORPHAN, /* it follows the selection, so that a profile can be renamed */
    CLAIM_SELECTION,
    CLAIMS,
};

/* With no counter, the polarities are all that tells one source from another. */
struct source selection_source(const struct source *source) {
    struct source kept = {source->format};

    if (format_is_unmeasured(&source->format)) {
        kept.h_polarity = source->h_polarity;
        kept.v_polarity = source->v_polarity;
    }
    return kept;
}

struct serving serving_under(const struct ledger *ledger, enum channel channel,
                             const struct source *source, const char *selection) {
    const struct profile *profile = selection ? catalog_find(ledger->catalog, selection) : NULL;
    bool selected = profile && profile_is_selectable(profile, source);

    struct serving serving = {ledger, channel, *source, selection, profile, selected, profile};

    if (!selected) {
        serving.profile = serving.b_plus_profile = ledger_best(ledger, channel, source);
        if (format_is_ad_hoc(&source->format))
            serving.b_plus_profile = ledger_best_for_b_plus(ledger, channel, source);
    }
    return serving;
}

struct serving serving_for(const struct ledger *ledger, enum channel channel,
                           const struct source *source) {
    struct records selections = records_for(ledger->selections, source->format.name);
    struct source wanted = selection_source(source);
    const char *selection = NULL;

    ARRAY_FOREACH(record, &selections)
        if (record->adjustment.channel == channel &&
            record->adjustment.source.h_polarity == wanted.h_polarity &&
            record->adjustment.source.v_polarity == wanted.v_polarity)
            selection = record->adjustment.profile;
    return serving_under(ledger, channel, source, selection);
}

const struct format *serving_lender(const struct serving *serving) {
    return serving->selected ? NULL : ledger_lender(serving->ledger, &serving->source.format);
}

struct serving serving_as(const struct serving *serving, const struct format *format) {
    struct source source = serving->source;

    source.format = *format;
    return serving_for(serving->ledger, serving->channel, &source);
}

struct serving serving_of_lender(const struct serving *serving, const struct format *lender) {
    struct serving lending = *serving;

    if (serving->selection || records_for(serving->ledger->selections, lender->name).count > 0)
        return serving_as(serving, lender);
    lending.source.format = *lender;
    return lending;
}

bool serving_has_saves_above(const struct serving *serving, const struct profile *profile) {
    if (!serving->source.scan || !profile)
        return false;

    struct records saved = records_for(serving->ledger->saved, serving->source.format.name);

    ARRAY_FOREACH(record, &saved)
        if (record->home == profile->parent || record->b_plus_home == profile->parent)
            return true;
    return false;
}

struct serving serving_unannounced(const struct serving *serving) {
    struct source source = serving->source;

    source.scan = SCAN_UNKNOWN;
    return serving_under(serving->ledger, serving->channel, &source, NULL);
}

struct adjustment serving_adjustment(const struct serving *serving, const struct values *values) {
    struct adjustment adjustment = {serving->channel, serving->source,
                                    .selected = serving->selection, .values = *values};

    adjustment.source.mode = (struct mode){0};
    adjustment.source.title = NULL;
    if (serving->selection)
        name_copy(adjustment.profile, serving->selection);
    else if (serving->profile)
        name_copy(adjustment.profile, serving->profile->merged.name);
    return adjustment;
}

static enum claim claim_of(const struct serving *serving, const struct record *record,
                           bool on_b_plus) {
    const struct adjustment *adjustment = &record->adjustment;

    if (adjustment->channel != serving->channel || adjustment->unit_wide ||
        (adjustment->narrow && !source_fits(&serving->source, &adjustment->source)))
        return CLAIM_NONE;
    if (serving->selection && strcasecmp(serving->selection, adjustment->profile) == 0)
        return CLAIM_SELECTION;
    /* Each pair of polarities has a selection of its own while the format is unmeasured. */
    if (record->orphan) {
        struct source made_on = selection_source(&adjustment->source);

        return serving->selection && source_fits(&serving->source, &made_on) ? CLAIM_ORPHAN
                                                                             : CLAIM_NONE;
    }
    if (on_b_plus ? record->b_plus_home != serving->b_plus_profile
                  : record->home != serving->profile)
        return CLAIM_NONE;
    return serving->selected ? CLAIM_SELECTION : CLAIM_BEST_MATCH;
}

struct values serving_own_values(const struct serving *serving, const struct record *record) {
    return record_values(serving->ledger, record, claim_of(serving, record, false),
                         claim_of(serving, record, true));
}

struct values serving_take(const struct serving *serving, const struct record *record,
                           const struct values *which, struct values *values) {
    struct values own = serving_own_values(serving, record), taken = values_take(&own, which);

    return values_take(values, &taken);
}

static bool is_elsewhere(const struct serving *serving, const struct record *record) {
    return !serving->selection && record->home != serving->profile &&
           record->b_plus_home != serving->b_plus_profile;
}

void serving_overlay(const struct serving *serving, struct records records, enum origin origin,
                     struct stated *stated) {
    records = records_for(records, serving->source.format.name);
    /* A format may have thousands, of which few are in the source's profile. */
    while (records.count > 0 && is_elsewhere(serving, records.items))
        records = (struct records){records.items + 1, records.count - 1};
    while (records.count > 0 && is_elsewhere(serving, &records.items[records.count - 1]))
        records.count--;
    for (enum claim claim = CLAIM_NONE + 1; claim < CLAIMS; claim++)
        ARRAY_FOREACH(record, &records) {
            bool rest = claim_of(serving, record, false) == claim;
            bool b_plus = claim_of(serving, record, true) == claim;

            if (!rest && !b_plus)
                continue;

            struct values values = record_values(serving->ledger, record, rest, b_plus);

            stated_overlay(stated, &values, origin);
        }
}

struct values records_unit_wide(struct records records) {
    struct values values = values_none();

    records = records_for(records, "");
    ARRAY_FOREACH(record, &records)
        if (record->adjustment.unit_wide)
            values_overlay(&values, &record->adjustment.values);
    return values;
}
