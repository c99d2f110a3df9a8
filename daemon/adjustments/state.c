#include "adjustments/state.h"

#include <errno.h>

#include "util/text.h"

const char *const step_names[STEPS] = {"",       "save",  "copy",          "reset",
                                       "forget", "clear", "factory-reset", "upgrade"};

int state_copy(const struct state *state, struct state *ret) {
    *ret = *state;
    ret->calibration = ret->undo.before = (struct calibration){0};
    for (size_t i = 0; i < COUNT_OF(ret->deployment.back); i++)
        ret->deployment.back[i].cleared = (struct adjustments){0};
    for (size_t i = 0; i < ret->deployment.n_back; i++)
        if (adjustments_append(&ret->deployment.back[i].cleared,
                               &state->deployment.back[i].cleared) < 0)
            return -ENOMEM;
    if (calibration_copy(&state->calibration, &ret->calibration) < 0)
        return -ENOMEM;
    return calibration_copy(&state->undo.before, &ret->undo.before);
}

/* The step that `old` could undo becomes final. */
static void forget_undo(struct state *state, const struct state *old) {
    for (size_t i = 0; i < old->deployment.n_back; i++)
        if (old->deployment.back[i].forgotten) {
            adjustments_clear(&state->deployment.back[i].cleared);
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
    adjustments_clear(&deployment->back[0].cleared);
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
    return 0;
}

/* What was cleared returns as the older adjustments, also for an undo. */
static int restore(const struct adjustments *cleared, struct adjustments *saved) {
    CLEANUP(adjustments_clear) struct adjustments newer = *saved;

    *saved = (struct adjustments){0};
    return adjustments_append(saved, cleared) < 0 ? -ENOMEM : adjustments_append(saved, &newer);
}

int state_roll_back(struct state *state, bool expired) {
    struct deployment *deployment = &state->deployment;

    assert(deployment->n_back > 0);

    struct way_back *back = &deployment->back[deployment->n_back - 1];

    if ((!back->forgotten && restore(&back->cleared, &state->calibration.saved) < 0) ||
        (state->undo.step && restore(&back->cleared, &state->undo.before.saved) < 0))
        return -ENOMEM;
    TEXT_COPY(deployment->expired, expired ? deployment->active : "");
    TEXT_COPY(deployment->active, back->bundle);
    adjustments_clear(&back->cleared);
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
        free(deployment->back[i].cleared.items);
    *deployment = (struct deployment){0};
}

void state_clear(struct state *state) {
    calibration_clear(&state->calibration);
    calibration_clear(&state->undo.before);
    deployment_clear(&state->deployment);
    *state = (struct state){0};
}
