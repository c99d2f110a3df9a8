/* Learns what the controls do from how the crossings moved. */
#pragma once

#include "controls.h"

/* The way from each crossing of `from` to the same one of `to`, where both have it. */
void learn_movement(const struct grid *from, const struct grid *to, struct grid *ret);

/* From a movement that `steps` of this control alone made. */
void learn_effect(struct control *control, const struct grid *movement, point cells, int steps);

/* The movement that the change of codes should make. */
struct surface learn_expect(const struct controls *controls, const struct codes *from,
                            const struct codes *to, point cells);

/*
 * A control's gain depends on where the others stand, and on the line rate. This corrects the gains
 * by a movement that several made. Returns how far it was from the expected one, as a share
 * of that or of its largest part.
 */
double learn_gains(struct controls *controls, const struct codes *from, const struct codes *to,
                   const struct grid *movement, point cells);
