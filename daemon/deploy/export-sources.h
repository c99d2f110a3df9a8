/* The second half of an export: profiles for what folding saved values in could not express. */
#pragma once

#include "adjustments/ledger.h"

/* Adds to the draft a profile for each source to which it gives other values than `ledger` does.
 * `drafted` is its catalog, and `priority` is above all of its matches'. It gives up once the
 * draft is too large for a bundle. False without memory. */
bool export_add_sources(const struct ledger *ledger, struct catalog *drafted, int priority,
                        struct layers *draft);
