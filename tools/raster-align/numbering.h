/* Works out which lines of the pattern a photo shows. The bezel may hide some, and all look alike.
 */
#pragma once

#include "face.h"
#include "surface.h"

/* Gives each crossing the numbers of the nearest one that was expected. */
void numbering_follow(struct grid *grid, const struct surface *expected);

struct numbering {
    point shift;                 /* by which the numbers were changed */
    bool sure_across, sure_down; /* an outer line of the pattern was seen */
};

/* Corrects the numbers by the pattern's outer lines. Fails if it cannot have so many cells. */
int numbering_anchor(struct grid *grid, point cells, struct numbering *ret,
                     struct failure *failure);

/* `cells`, or the same turned by a quarter if the photo shows that. */
point numbering_turn(const struct grid *grid, const struct face *face, point cells);

/* Fails if so many cells of the size that is seen would be far from filling that share of the face.
 */
int numbering_check_size(const struct grid *grid, const struct face *face, point cells, double fill,
                         struct failure *failure);
