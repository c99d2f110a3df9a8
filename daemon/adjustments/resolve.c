#include "adjustments/resolve.h"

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

    return (struct serving){ledger,
                            channel,
                            *source,
                            selection,
                            selected ? profile : ledger_best(ledger, channel, source),
                            selected};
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

struct adjustment serving_adjustment(const struct serving *serving, const struct values *values) {
    struct adjustment adjustment = {serving->channel, serving->source,
                                    .selected = serving->selection, .values = *values};

    if (serving->selection)
        name_copy(adjustment.profile, serving->selection);
    else if (serving->profile)
        name_copy(adjustment.profile, serving->profile->merged.name);
    return adjustment;
}

static enum claim claim_of(const struct serving *serving, const struct record *record) {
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
    if (record->home != serving->profile)
        return CLAIM_NONE;
    return serving->selected ? CLAIM_SELECTION : CLAIM_BEST_MATCH;
}

bool serving_owns(const struct serving *serving, const struct record *record) {
    return claim_of(serving, record) != CLAIM_NONE;
}

void serving_overlay(const struct serving *serving, struct records records, enum origin origin,
                     struct stated *stated) {
    records = records_for(records, serving->source.format.name);
    for (enum claim claim = CLAIM_NONE + 1; claim < CLAIMS; claim++)
        ARRAY_FOREACH(record, &records)
            if (claim_of(serving, record) == claim)
                stated_overlay(stated, &record->adjustment.values, origin);
}

struct values records_unit_wide(struct records records) {
    struct values values = values_none();

    records = records_for(records, "");
    ARRAY_FOREACH(record, &records)
        if (record->adjustment.unit_wide)
            values_overlay(&values, &record->adjustment.values);
    return values;
}

/* What a line of profiles states. */
struct descent {
    struct stated stated;
    bool b_plus_suits; /* it was stated or saved for the source's own format */
};

static void hand_down(const struct serving *serving, const struct values *values, bool own_format,
                      struct descent *descent) {
    stated_overlay(&descent->stated, values, ORIGIN_INHERITED);
    if (values->code[serving->ledger->catalog->board->b_plus] != VALUE_UNSET)
        descent->b_plus_suits = own_format;
}

/* From the oldest ancestor down: stated values, then saved ones, but for the source's own. */
static void descend(const struct serving *serving, const struct profile *profile,
                    struct descent *descent) {
    const struct format *format = &serving->source.format;
    bool own_format = profile->format && strcasecmp(profile->format->name, format->name) == 0;
    struct values saved;

    if (profile->parent)
        descend(serving, profile->parent, descent);
    hand_down(serving, &profile->merged.values, own_format, descent);
    if (profile == serving->profile)
        FOREACH_CONTROL(id, serving->ledger->catalog->board)
            descent->stated.origin[id] = profile->stated.origin[id];
    if (!own_format && profile_serves_one_format(profile)) {
        saved = ledger_saved_in(serving->ledger, profile, profile->format);
        hand_down(serving, &saved, false, descent);
    }
    if (profile != serving->profile) {
        saved = ledger_saved_in(serving->ledger, profile, format);
        hand_down(serving, &saved, true, descent);
    }
}

/* A profile for a scan is the heir of the one without. A borrower is not led through that line, but
 * what was saved on it unannounced is still better than anything of its neighbour's. */
static void inherit_unannounced(const struct serving *serving, struct stated *stated) {
    struct source source = serving->source;

    if (!source.scan || !serving->profile)
        return;
    source.scan = SCAN_UNKNOWN;

    struct serving plain = serving_under(serving->ledger, serving->channel, &source, NULL);

    if (plain.profile == serving->profile->parent)
        serving_overlay(&plain, serving->ledger->saved, ORIGIN_INHERITED, stated);
}

static const struct profile *borrow(const struct serving *serving, const struct format *lender,
                                    struct stated *ret) {
    const struct board *board = serving->ledger->catalog->board;
    struct serving lending = serving_as(serving, lender);
    const struct profile *profile = serving_state(&lending, ret);

    values_hold(board, lender, &ret->values);
    stated_scale_b_plus(board, lender, &serving->source.format, ret);
    FOREACH_CONTROL(id, board)
        if (ret->origin[id] == ORIGIN_SAVED)
            ret->origin[id] = ORIGIN_INHERITED;
    inherit_unannounced(serving, ret);
    return profile;
}

/* A viewer may select a profile, but must not raise B+ by one that was meant for other rates. */
static void hold_b_plus(const struct serving *serving, struct stated *stated) {
    const struct board *board = serving->ledger->catalog->board;
    const struct format *format = &serving->source.format;
    struct serving unasked =
        serving_under(serving->ledger, serving->channel, &serving->source, NULL);
    struct stated best;
    int id = board->b_plus;

    if (format_is_ad_hoc(format) && serving->profile->format)
        stated_scale_b_plus(board, serving->profile->format, format, stated);
    serving_state(&unasked, &best);
    /* With no counter, a selection is the only way to say what the rates are. */
    if (format_is_unmeasured(format) && best.origin[id] != ORIGIN_SAVED)
        return;

    int ceiling = best.values.code[id] == VALUE_UNSET ? board->b_plus_safe : best.values.code[id];
    int code =
        stated->values.code[id] == VALUE_UNSET ? board->b_plus_safe : stated->values.code[id];

    if (code > ceiling) {
        stated->values.code[id] = (int16_t)ceiling;
        stated->origin[id] = ORIGIN_BOARD;
    }
}

const struct profile *serving_state(const struct serving *serving, struct stated *ret) {
    const struct format *lender = serving_lender(serving);
    const struct profile *profile = serving->profile;
    struct descent descent = {{values_none()}};

    if (lender)
        profile = borrow(serving, lender, &descent.stated);
    else if (profile)
        descend(serving, profile, &descent);
    if (serving->selected && !descent.b_plus_suits)
        hold_b_plus(serving, &descent.stated);
    *ret = descent.stated;
    serving_overlay(serving, serving->ledger->saved, ORIGIN_SAVED, ret);
    return profile;
}
