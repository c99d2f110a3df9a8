/* All that the daemon remembers, bar the lockout. It is one file, so it changes in one step. */
#pragma once

#include "adjustments/adjustment.h"
#include "adjustments/panel.h"
#include "config/digest.h"

#define STATE_VERSION 3

/* What can be undone. */
enum step {
    STEP_NONE,
    STEP_SAVE,
    STEP_COPY,
    STEP_RESET,
    STEP_FORGET,
    STEP_CLEAR,
    STEP_FACTORY_RESET,
    STEP_UPGRADE,
    STEP_RESTORE,
    STEPS,
};

extern const char *const step_names[STEPS];

struct undo {
    enum step step;
    bool service;      /* it changed what a viewer cannot */
    bool offsets_only; /* it left the calibration alone */
    struct calibration before;
};

/* What a rollback returns to. */
struct way_back {
    char bundle[DIGEST_SIZE]; /* "" for none */
    struct adjustments cleared;
    struct entries cleared_entries;
    bool forgotten; /* by the step that can be undone, so they are kept only for that */
};

struct deployment {
    char active[DIGEST_SIZE];
    char expired[DIGEST_SIZE]; /* the last one deployed, if it went for want of a confirmation */
    bool unconfirmed;
    /* The latest last. There are two only while the active bundle is unconfirmed. */
    struct way_back back[2];
    size_t n_back;
};

/* Start from {0}. */
struct state {
    struct calibration calibration;
    struct undo undo;
    struct deployment deployment;
    struct panel panel;
    uint64_t sealed_usec; /* by the wall clock; 0 if it is not sealed */
    /* Of the files of versions 1 and 2, as they were taken over. */
    char migrated[DIGEST_SIZE], migrated_v2[DIGEST_SIZE];
};

#define AUTO_STATE CLEANUP(state_clear)

/* These fail only for want of memory. */
int state_copy(const struct state *state, struct state *ret);
/* Makes `bundle` the active one. Unit-wide adjustments are never cleared: without them a board may
 * not lock to a signal at all. */
int state_deploy(struct state *state, const char *bundle, bool needs_confirm, bool clear);
int state_roll_back(struct state *state, bool expired);
/* Makes the way from `old` to `state` the step that can be undone. */
int state_mark_step(struct state *state, const struct state *old, enum step step, bool service);

void state_confirm(struct state *state);
void state_undo(struct state *state);
bool deployment_names(const struct deployment *deployment, const char *bundle);
int deployment_copy(const struct deployment *deployment, struct deployment *ret);
void deployment_clear(struct deployment *deployment);
void state_clear(struct state *state);
