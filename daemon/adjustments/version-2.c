#include "adjustments/version-2.h"

#include <errno.h>

#include "board/control-values.h"

/* What a list has for the source of this adjustment. */
static struct values values_in(const struct adjustments *list, const struct adjustment *like) {
    struct values values = values_none();

    ARRAY_FOREACH(adjustment, list)
        if (adjustments_share_source(adjustment, like))
            values_overlay(&values, &adjustment->values);
    return values;
}

/* Those of its values that the other list does not have for its source. */
static struct values values_not_in(const struct adjustments *list,
                                   const struct adjustment *adjustment) {
    struct values values = adjustment->values, other = values_in(list, adjustment);

    for (int id = 0; id < CONTROLS_MAX; id++)
        if (values.code[id] == other.code[id])
            values.code[id] = VALUE_UNSET;
    return values;
}

static int take_saved(const struct adjustments *old, const struct adjustments *base,
                      struct adjustments *saved) {
    ARRAY_FOREACH(adjustment, base) {
        struct values gone = values_not_in(old, adjustment);

        ARRAY_FOREACH(own, saved)
            if (adjustments_share_source(own, adjustment))
                values_take(&own->values, &gone);
    }
    adjustments_drop_empty(saved);
    ARRAY_FOREACH(adjustment, old) {
        struct adjustment added = *adjustment;

        added.values = values_not_in(base, adjustment);
        if (!values_empty(&added.values) && adjustments_put(saved, &added) == -ENOMEM)
            return -ENOMEM;
    }
    return 0;
}

static bool selects(const struct adjustments *list, const struct adjustment *selection) {
    ARRAY_FOREACH(other, list)
        if (adjustments_share_source(other, selection))
            return true;
    return false;
}

/* Of two selections for one source, the later holds. */
static int take_selections(const struct adjustments *old, const struct adjustments *base,
                           struct adjustments *selections) {
    ARRAY_KEEP(selection, selections, selects(old, selection) || !selects(base, selection));
    ARRAY_FOREACH(selection, old)
        if (!selects(base, selection) && !ARRAY_APPEND(selections, *selection))
            return -ENOMEM;
    return 0;
}

static int take_learnt(const struct calibration *old, const struct calibration *base,
                       struct calibration *calibration) {
    ARRAY_KEEP(format, &calibration->learnt,
               formats_find(calibration_formats(old), format->name) ||
                   !formats_find(calibration_formats(base), format->name));
    ARRAY_FOREACH(format, &old->learnt)
        if (!formats_find(calibration_formats(base), format->name) &&
            calibration_learn(calibration, format) == -ENOMEM)
            return -ENOMEM;
    return 0;
}

static bool same_deployment(const struct deployment *a, const struct deployment *b) {
    return strcmp(a->active, b->active) == 0 && a->n_back == b->n_back &&
           a->unconfirmed == b->unconfirmed && strcmp(a->back[0].bundle, b->back[0].bundle) == 0;
}

int v2_take_over(const struct state *old, const struct state *base, struct state *state) {
    struct calibration *calibration = &state->calibration;

    if (state_mark_step(state, state, STEP_UPGRADE, true) < 0 ||
        take_saved(&old->calibration.saved, &base->calibration.saved, &calibration->saved) < 0 ||
        take_selections(&old->calibration.selections, &base->calibration.selections,
                        &calibration->selections) < 0 ||
        take_learnt(&old->calibration, &base->calibration, calibration) < 0)
        return -ENOMEM;
    if (old->panel.input != base->panel.input || old->panel.auto_input != base->panel.auto_input ||
        old->panel.standby != base->panel.standby)
        state->panel = old->panel;
    if (strcmp(old->migrated, base->migrated) != 0)
        memcpy(state->migrated, old->migrated, DIGEST_SIZE);
    if (same_deployment(&old->deployment, &base->deployment))
        return 0;
    deployment_clear(&state->deployment);
    return deployment_copy(&old->deployment, &state->deployment);
}
