#include "adjustments/resolve.h"

#include "adjustments/b-plus.h"
#include "board/control-values.h"

/* From the oldest ancestor down: stated values, then saved ones, but for the source's own. */
static void descend(const struct serving *serving, const struct profile *profile,
                    struct stated *stated) {
    const struct format *format = &serving->source.format;
    struct values saved;

    if (profile->parent)
        descend(serving, profile->parent, stated);
    stated_overlay(stated, &profile->merged.values, ORIGIN_INHERITED);
    if (profile == serving->profile)
        FOREACH_CONTROL(id, serving->ledger->catalog->board)
            stated->origin[id] = profile->stated.origin[id];
    if (!profile_is_for(profile, format) && profile_serves_one_format(profile)) {
        saved = ledger_saved_in(serving->ledger, profile, profile->format);
        stated_overlay(stated, &saved, ORIGIN_INHERITED);
    }
    if (profile != serving->profile) {
        saved = ledger_saved_in(serving->ledger, profile, format);
        stated_overlay(stated, &saved, ORIGIN_INHERITED);
    }
}

static const struct profile *state_all_but_b_plus(const struct serving *serving,
                                                  struct stated *ret);

/* An announced source starts from what was saved on it unannounced, over its neighbour's values. */
static const struct profile *borrow(const struct serving *serving, const struct format *lender,
                                    struct stated *ret) {
    const struct board *board = serving->ledger->catalog->board;
    struct serving lending = serving_of_lender(serving, lender);
    const struct profile *profile = state_all_but_b_plus(&lending, ret);

    values_hold(board, lender, &ret->values);
    FOREACH_CONTROL(id, board)
        if (ret->origin[id] == ORIGIN_SAVED)
            ret->origin[id] = ORIGIN_INHERITED;
    if (!serving_has_saves_above(serving, serving->profile))
        return profile;

    struct serving plain = serving_unannounced(serving);

    if (plain.profile == serving->profile->parent)
        serving_overlay(&plain, serving->ledger->saved, ORIGIN_INHERITED, ret);
    return profile;
}

static const struct profile *state_all_but_b_plus(const struct serving *serving,
                                                  struct stated *ret) {
    const struct format *lender = serving_lender(serving);
    const struct profile *profile = serving->profile;

    *ret = (struct stated){values_none()};
    if (lender)
        profile = borrow(serving, lender, ret);
    else if (profile)
        descend(serving, profile, ret);
    serving_overlay(serving, serving->ledger->saved, ORIGIN_SAVED, ret);
    return profile;
}

const struct profile *serving_state(const struct serving *serving, struct stated *ret) {
    const struct profile *profile = state_all_but_b_plus(serving, ret);

    b_plus_state(serving, ret);
    return profile;
}
