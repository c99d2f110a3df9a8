/* The tube and the camera together: set the controls, and see where the pattern's crossings are. */
#pragma once

#include "camera.h"
#include "display.h"
#include "numbering.h"
#include "plan.h"
#include "sight.h"

/* One photo, and the codes that it was taken at. */
struct shot {
    struct codes codes;
    struct sight sight;
    struct surface picture; /* fitted to the sight's grid */
};

struct bench {
    struct display *display;
    struct camera *camera;
    point cells;          /* of the pattern */
    double fill;          /* the share of the opening that its outer lines are to span */
    const point *corners; /* of the opening in the photos, or NULL */
    int settle_msec;
    bool lags; /* a photo shows the picture before the last change, so every other one is dropped */

    int photos;
    struct backdrop backdrop;
    bool knows_opening; /* it was given, or found in the backdrop */
    bool opening_is_final;
    struct shot now;
    struct grid movement;       /* from the photo before it */
    struct numbering numbering; /* its `shift` is the latest photo's */
};

/* The first photo: finds the opening, and numbers the lines as well as it can. */
int bench_start(struct bench *bench, struct failure *failure);

/* Sets the codes, waits for the tube, and takes a photo. `expected` is the likely movement. */
int bench_try(struct bench *bench, const struct codes *codes, const struct surface *expected,
              struct failure *failure);

/*
 * Lines that run near the bezel hide its edge in any one photo. Once they have moved, this finds
 * the opening again, and numbers the lines by it. All earlier shots must then follow the new face.
 */
int bench_survey(struct bench *bench, struct failure *failure);

/* The finished picture, for those lines of a shot that were seen and are to be. */
struct goal bench_goal(const struct bench *bench, const struct shot *shot);
double bench_error(const struct bench *bench, const struct shot *shot);

/* Whether lines that should lie well inside the opening were not seen. */
bool bench_misses_lines(const struct bench *bench, const struct shot *shot);

void shot_copy(struct shot *to, const struct shot *from);
/* Takes over the bench's face, and the latest shift of its numbers. */
void shot_follow(struct shot *shot, const struct bench *bench);
