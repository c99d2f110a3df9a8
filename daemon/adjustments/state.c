#include "adjustments/state.h"

#include <errno.h>

#include "util/text.h"

const char *const step_names[STEPS] = {"",      "save",          "copy",    "reset",  "forget",
                                       "clear", "factory-reset", "upgrade", "restore"};

static void drop_cleared(struct way_back *back) {
    adjustments_clear(&back->cleared);
    entries_clear(&back->cleared_entries);
}

int deployment_copy(const struct deployment *deployment, struct deployment *ret) {
    *ret = *deployment;
    for (size_t i = 0; i < COUNT_OF(ret->back); i++) {
        ret->back[i].cleared = (struct adjustments){0};
        ret->back[i].cleared_entries = (struct entries){0};
    }
    for (size_t i = 0; i < ret->n_back; i++)
        if (adjustments_append(&ret->back[i].cleared, &deployment->back[i].cleared) < 0 ||
            entries_copy(&deployment->back[i].cleared_entries, &ret->back[i].cleared_entries) < 0)
            return -ENOMEM;
    return 0;
}

int state_copy(const struct state *state, struct state *ret) {
    *ret = *state;
    ret->calibration = ret->undo.before = (struct calibration){0};
    if (deployment_copy(&state->deployment, &ret->deployment) < 0)
        return -ENOMEM;
    if (calibration_copy(&state->calibration, &ret->calibration) < 0)
        return -ENOMEM;
    return calibration_copy(&state->undo.before, &ret->undo.before);
}

/* The step that `old` could undo becomes final. */
static void forget_undo(struct state *state, const struct state *old) {
    for (size_t i = 0; i < old->deployment.n_back; i++)
        if (old->deployment.back[i].forgotten) {
            drop_cleared(&state->deployment.back[i]);
            state->deployment.back[i].forgotten = false;
        }
    calibration_clear(&state->undo.before);
    state->undo = (struct undo){0};
}

int state_mark_step(struct state *state, const struct state *old, enum step step, bool service) {
    forget_undo(state, old);
    state->undo = (struct undo){step, service};
    return calibration_copy(&old->calibration, &state->undo.before);
}

void state_undo(struct state *state) {
    for (size_t i = 0; i < state->deployment.n_back; i++)
        state->deployment.back[i].forgotten = false;
    calibration_clear(&state->calibration);
    state->calibration = state->undo.before;
    state->undo = (struct undo){0};
}

void state_confirm(struct state *state) {
    struct deployment *deployment = &state->deployment;

    deployment->unconfirmed = false;
    if (deployment->n_back < 2)
        return;
    drop_cleared(&deployment->back[0]);
    deployment->back[0] = deployment->back[1];
    deployment->back[--deployment->n_back] = (struct way_back){0};
}

int state_deploy(struct state *state, const char *bundle, bool needs_confirm, bool clear) {
    struct deployment *deployment = &state->deployment;
    struct adjustments *saved = &state->calibration.saved;

    /* An unconfirmed bundle is replaced, so the way back stays that to the last confirmed one. */
    if (!deployment->unconfirmed) {
        assert(deployment->n_back < COUNT_OF(deployment->back));
        TEXT_COPY(deployment->back[deployment->n_back].bundle, deployment->active);
        deployment->n_back++;
    }
    TEXT_COPY(deployment->active, bundle);
    deployment->unconfirmed = true;
    if (!needs_confirm)
        state_confirm(state);
    if (!clear)
        return 0;
    forget_undo(state, state);
    ARRAY_FOREACH(adjustment, saved)
        if (!adjustment->unit_wide &&
            !ARRAY_APPEND(&deployment->back[deployment->n_back - 1].cleared, *adjustment))
            return -ENOMEM;
    ARRAY_KEEP(adjustment, saved, adjustment->unit_wide);
    if (entries_overlay(&deployment->back[deployment->n_back - 1].cleared_entries,
                        &state->calibration.entries) < 0)
        return -ENOMEM;
    entries_clear(&state->calibration.entries);
    return 0;
}

/* What was cleared returns as the older adjustments, also for an undo. */
static int restore(const struct way_back *back, struct calibration *calibration) {
    CLEANUP(adjustments_clear) struct adjustments newer = calibration->saved;
    AUTO_ENTRIES struct entries newer_entries = calibration->entries;

    calibration->saved = (struct adjustments){0};
    calibration->entries = (struct entries){0};
    if (adjustments_append(&calibration->saved, &back->cleared) < 0 ||
        adjustments_append(&calibration->saved, &newer) < 0 ||
        entries_copy(&back->cleared_entries, &calibration->entries) < 0)
        return -ENOMEM;
    return entries_overlay(&calibration->entries, &newer_entries);
}

int state_roll_back(struct state *state, bool expired) {
    struct deployment *deployment = &state->deployment;

    assert(deployment->n_back > 0);

    struct way_back *back = &deployment->back[deployment->n_back - 1];

    if ((!back->forgotten && restore(back, &state->calibration) < 0) ||
        (state->undo.step && restore(back, &state->undo.before) < 0))
        return -ENOMEM;
    TEXT_COPY(deployment->expired, expired ? deployment->active : "");
    TEXT_COPY(deployment->active, back->bundle);
    drop_cleared(back);
    *back = (struct way_back){0};
    deployment->n_back--;
    deployment->unconfirmed = false;
    return 0;
}

bool deployment_names(const struct deployment *deployment, const char *bundle) {
    for (size_t i = 0; i < deployment->n_back; i++)
        if (strcmp(deployment->back[i].bundle, bundle) == 0)
            return true;
    return strcmp(deployment->active, bundle) == 0;
}

void deployment_clear(struct deployment *deployment) {
    for (size_t i = 0; i < COUNT_OF(deployment->back); i++)
        drop_cleared(&deployment->back[i]);
    *deployment = (struct deployment){0};
}

void state_clear(struct state *state) {
    calibration_clear(&state->calibration);
    calibration_clear(&state->undo.before);
    deployment_clear(&state->deployment);
    *state = (struct state){0};
}
