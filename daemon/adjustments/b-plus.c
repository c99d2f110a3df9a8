#include "adjustments/b-plus.h"

#include "board/control-values.h"

struct b_plus {
    int code; /* VALUE_UNSET if nothing gives one, which means the safe one */
    enum origin origin;
    bool for_this_format;
};

static const struct board *board_of(const struct serving *serving) {
    return serving->ledger->catalog->board;
}

static bool has_b_plus(const struct serving *serving) {
    return serving->channel == CHANNEL_MAIN && board_of(serving)->b_plus >= 0;
}

static int saved_on(const struct serving *serving) {
    struct stated saved = {values_none()};

    serving_overlay(serving, serving->ledger->saved, ORIGIN_SAVED, &saved);
    return saved.values.code[board_of(serving)->b_plus];
}

/* From the source's profile up, the first that has a B+, saved in it or stated. */
static struct b_plus inherited(const struct serving *serving) {
    const struct format *format = &serving->source.format;
    int id = board_of(serving)->b_plus, code;

    for (const struct profile *at = serving->b_plus_profile; at; at = at->parent) {
        bool first = at == serving->b_plus_profile, own_format = profile_is_for(at, format);

        if (!first && (code = ledger_saved_in(serving->ledger, at, format).code[id]) != VALUE_UNSET)
            return (struct b_plus){code, ORIGIN_INHERITED, true};
        if (!own_format && profile_serves_one_format(at) &&
            (code = ledger_saved_in(serving->ledger, at, at->format).code[id]) != VALUE_UNSET)
            return (struct b_plus){code, ORIGIN_INHERITED};
        if ((code = at->merged.values.code[id]) != VALUE_UNSET)
            return (struct b_plus){code, first ? at->stated.origin[id] : ORIGIN_INHERITED,
                                   own_format};
    }
    return (struct b_plus){VALUE_UNSET};
}

static int lowered(const struct serving *serving, const struct format *meant_for, int code) {
    const struct board *board = board_of(serving);
    struct stated stated = {values_none()};

    stated.values.code[board->b_plus] = (int16_t)code;
    stated_scale_b_plus(board, meant_for, &serving->source.format, &stated);
    return stated.values.code[board->b_plus];
}

static struct b_plus at_most(const struct board *board, struct b_plus b_plus, int ceiling) {
    if (ceiling == VALUE_UNSET)
        ceiling = board->b_plus_safe;
    if ((b_plus.code == VALUE_UNSET ? board->b_plus_safe : b_plus.code) > ceiling)
        return (struct b_plus){ceiling, ORIGIN_BOARD};
    return b_plus;
}

static struct b_plus b_plus_of(const struct serving *serving);

static struct b_plus borrowed(const struct serving *serving, const struct format *lender) {
    const struct board *board = board_of(serving);
    const struct profile *profile = serving->b_plus_profile;
    struct serving lending = serving_of_lender(serving, lender);

    if (serving_has_saves_above(serving, profile)) {
        struct serving plain = serving_unannounced(serving);

        if (plain.b_plus_profile == profile->parent && saved_on(&plain) != VALUE_UNSET)
            return (struct b_plus){saved_on(&plain), ORIGIN_INHERITED};
    }

    struct b_plus lent = b_plus_of(&lending);
    int max = board_limits_for(board, lender).max.code[board->b_plus];

    return (struct b_plus){lowered(serving, lender, MIN(lent.code, max)),
                           lent.origin == ORIGIN_SAVED ? ORIGIN_INHERITED : lent.origin};
}

/* For a profile that was selected by hand, and gives no B+ for the source's format. */
static struct b_plus held_to_best_match(const struct serving *serving, struct b_plus b_plus) {
    const struct format *format = &serving->source.format;
    struct serving unasked =
        serving_under(serving->ledger, serving->channel, &serving->source, NULL);
    struct b_plus best = b_plus_of(&unasked);

    if (format_is_ad_hoc(format) && serving->profile->format)
        b_plus.code = lowered(serving, serving->profile->format, b_plus.code);
    /* With no counter, a selection is the only way to say what the rates are. */
    if (format_is_unmeasured(format) && best.origin != ORIGIN_SAVED)
        return b_plus;
    return at_most(board_of(serving), b_plus, best.code);
}

static struct b_plus b_plus_of(const struct serving *serving) {
    const struct format *lender = ledger_b_plus_lender(serving->ledger, &serving->source.format);
    struct b_plus b_plus = {saved_on(serving), ORIGIN_SAVED};

    if (b_plus.code != VALUE_UNSET)
        return b_plus;
    if (lender && !serving->selected)
        return borrowed(serving, lender);
    b_plus = inherited(serving);
    return serving->selected && !b_plus.for_this_format ? held_to_best_match(serving, b_plus)
                                                        : b_plus;
}

static void put(const struct board *board, struct b_plus b_plus, struct stated *stated) {
    stated->values.code[board->b_plus] = (int16_t)b_plus.code;
    stated->origin[board->b_plus] = b_plus.origin;
}

void b_plus_state(const struct serving *serving, struct stated *stated) {
    if (has_b_plus(serving))
        put(board_of(serving), b_plus_of(serving), stated);
}

void b_plus_allow_for_missing_layer(const struct serving *serving, struct stated *stated) {
    if (!has_b_plus(serving) || !serving->ledger->catalog->layer_missing)
        return;

    const struct board *board = board_of(serving);
    struct records saved = records_for(serving->ledger->saved, serving->source.format.name);
    struct adjustment here = serving_adjustment(serving, &stated->values);
    int id = board->b_plus, ceiling = VALUE_UNSET;

    ARRAY_FOREACH(record, &saved) {
        int code = record->adjustment.values.code[id];

        /* A newer save on another source may have shared a profile that is now missing. */
        if (code != VALUE_UNSET)
            ceiling =
                adjustments_share_source(&record->adjustment, &here) ? code : MIN(ceiling, code);
    }
    put(board,
        at_most(board, (struct b_plus){stated->values.code[id], stated->origin[id]}, ceiling),
        stated);
}
