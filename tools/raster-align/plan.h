/* Works out the codes that bring a picture nearest to its target. It touches nothing. */
#pragma once

#include "controls.h"

struct goal {
    struct surface target;
    point first, last; /* the numbers of the lines that count */
};

/* The distance of the worst crossing from its place, in widths of the screen. */
double goal_error(const struct goal *goal, const struct surface *picture);

/* By how much the picture is wider and taller than the target; 0 where that is slight. */
point goal_size_missed(const struct goal *goal, const struct surface *picture);

struct plan {
    struct codes codes;
    double gain; /* how much nearer they should bring the picture */
};

/* A rough plan lowers the mean error. A fine one lowers the worst, which takes every control. */
int plan_make(const struct controls *controls, const struct codes *now,
              const struct surface *picture, const struct goal *goal, bool fine, struct plan *ret);
