/* The parts of a deployment's report. Each fails only for want of memory. */
#pragma once

#include "deploy/deploy.h"
#include "settings/internal.h"

/* changes.c: by profile */
int report_changes(const struct catalog *current, const struct ledger *next, bool clears,
                   struct deploy_report *report);

/* effects.c: by source. `sources` may be NULL. */
int report_effects(const struct snapshot *current, const struct snapshot *next,
                   const struct source *sources, struct deploy_report *report);
