/* What one photo shows: the image, the face in it, and the grid on the face. */
#pragma once

#include "bezel.h"

struct sight {
    struct image *image; /* or NULL */
    bool has_bezel;      /* else the face is only the grid's own outline */
    struct face face;
    struct grid grid;
};

/* Looks at sight->image. `corners` are those of the opening in the photo, or NULL to find them. */
int sight_survey(struct sight *sight, const point *corners, struct failure *failure);

/* For a further photo from the same place: it keeps the face, and finds the grid alone. */
int sight_update(struct sight *sight, struct failure *failure);

/* What several photos from one place have in common. */
struct backdrop {
    struct image *unlit; /* the darkest of them all: lines that moved are gone from it */
    struct lit_area area;
};

/* Each sight's image must have the same size. */
int backdrop_add(struct backdrop *backdrop, const struct sight *sight);

/* Finds the opening in the backdrop. `corners` are as above. */
bool sight_find_face(const struct sight *sight, const struct backdrop *backdrop,
                     const point *corners, struct face *ret);

/* Moves the grid onto a face that was found better. */
void sight_change_face(struct sight *sight, const struct face *face);

void sight_copy(struct sight *to, const struct sight *from);
void sight_clear(struct sight *sight);

point sight_to_photo(const struct sight *sight, point on_face);
