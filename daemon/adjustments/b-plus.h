/*
 * A source gets only a B+ that an administrator asked for on it: one that was saved on it, or that
 * a profile for it states. Everything else can only lower B+:
 *
 * - A selected profile that gives B+ for other rates cannot lift it above the best match's.
 * - An unlisted source borrows from the nearest format that was given a B+ of its own, and less of
 *   it at a lower line rate. So no save of geometry moves B+ anywhere.
 * - While a layer is out of use, nobody knows what it asked for. B+ is then the safe one, unless
 *   it was saved on this very source.
 */
#pragma once

#include "adjustments/serving.h"

/* Replaces the B+ in `stated` with what the layers in use give the source. */
void b_plus_state(const struct serving *serving, struct stated *stated);

/* Applies the last rule to it. An export leaves this out, since it copies only what is stated. */
void b_plus_allow_for_missing_layer(const struct serving *serving, struct stated *stated);
