/* Deployed bundles: the layer of profiles above the site's files. */
#pragma once

#include "adjustments/source-name.h"
#include "settings/settings.h"

#define BUNDLE_SIZE_MAX (1024 * 1024)
#define BUNDLE_ID_SIZE 17

/* A report's lists are cut here, so that it fits in one D-Bus message and is quick to send. Beyond
 * this, a list of effects takes only the greatest excess of B+ on each format. */
#define REPORT_ENTRIES_MAX 2048

struct deploy_options {
    const char *name; /* stands for the file in messages */
    bool dry_run;
    bool needs_confirm;     /* it is rolled back at the next start unless deploy_confirm() came */
    bool clear_adjustments; /* those of all sources, in the same step */
    const struct source
        *sources; /* the present ones, so that an unlisted one is reported; or NULL */
};

struct deploy_change {
    char profile[NAME_SIZE];
    int control;  /* an id; -1 for a change to the profile itself, which `note` describes */
    int from, to; /* VALUE_UNSET for a profile that comes or goes */
    bool hidden;  /* a saved adjustment covers the new value */
    const char *note;
};

/* A control of a source, whose name has only the traits that can make a difference. */
struct deploy_effect {
    struct source_name name;
    int control, from, to;
};

struct deploy_report {
    bool changed;
    char id[BUNDLE_ID_SIZE], previous_id[BUNDLE_ID_SIZE];
    struct deploy_change *changes;
    size_t n_changes;
    /* What changes on the tube. */
    struct deploy_effect *effects;
    size_t n_effects;
    /* What adjustments hide, changed or not: the tube shows `from`, and the bundle states `to`. */
    struct deploy_effect *hidden;
    size_t n_hidden;
    size_t changes_omitted, effects_omitted, hidden_omitted;
    char *warnings; /* one a line, or NULL */
};

void deploy_report_clear(struct deploy_report *report);

/* Stores and activates the bundle, or refuses it whole with each fault on a line of the error. */
int deploy_bundle(struct settings *settings, const char *text, size_t size,
                  const struct deploy_options *options, struct deploy_report *ret,
                  struct error *error);
int deploy_confirm(struct settings *settings, struct error *error);

/* One step back. Taking back an unconfirmed bundle leaves the step to the bundle before. */
int deploy_rollback(struct settings *settings, struct error *error);
/* The same for a confirmation that did not come, which leaves a warning until the next deployment.
 */
int deploy_expire(struct settings *settings, struct error *error);

const char *deploy_active_id(const struct settings *settings); /* "" with no bundle */
bool deploy_unconfirmed(const struct settings *settings);
