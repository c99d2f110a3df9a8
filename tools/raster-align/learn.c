#include "learn.h"

#define EFFECT_MIN 0.0002 /* of the screen's width; a smaller movement may be noise */

/* How far a gain may be out, and what else may stand between a movement and the expected one. */
#define GAIN_DOUBT 0.3
#define NOISE 0.0001
#define NOISE_SHARE 0.06
#define SURPRISE_USUAL 0.0015 /* a small stride may be so far out, and mean nothing */

void learn_movement(const struct grid *from, const struct grid *to, struct grid *ret) {
    ret->count = 0;
    FOREACH_CROSSING(c, to) {
        const struct crossing *before = grid_find(from, crossing_numbers(c));

        if (before)
            ret->crossings[ret->count++] = (struct crossing){c->at - before->at, c->column, c->row};
    }
}

/* Over the crossings that were seen, since noise grows beyond them. */
static double farthest(const struct surface *surface, const struct grid *seen) {
    double reach = 0;

    FOREACH_CROSSING(c, seen)
        reach = fmax(reach, length(surface_at(surface, crossing_numbers(c))));
    return reach;
}

void learn_effect(struct control *control, const struct grid *movement, point cells, int steps) {
    double scatter[CROSSINGS_MAX];

    control->effect = surface_fit(movement, cells, SURFACE_MOVEMENT);
    for (int i = 0; i < movement->count; i++)
        scatter[i] =
            length(movement->crossings[i].at -
                   surface_at(&control->effect, crossing_numbers(&movement->crossings[i])));
    control->knowledge = farthest(&control->effect, movement) >
                                 fmax(EFFECT_MIN, 2 * median(scatter, movement->count))
                             ? EFFECT_MEASURED
                             : EFFECT_NONE;
    surface_scale(&control->effect, 1.0 / steps);
}

struct surface learn_expect(const struct controls *controls, const struct codes *from,
                            const struct codes *to, point cells) {
    struct surface expected = {cells};

    for (int k = 0; k < controls->count; k++)
        if (control_is_usable(&controls->items[k]))
            surface_add(&expected, &controls->items[k].effect, to->of[k] - from->of[k]);
    return expected;
}

double learn_gains(struct controls *controls, const struct codes *from, const struct codes *to,
                   const struct grid *movement, point cells) {
    struct surface expected = learn_expect(controls, from, to, cells);
    struct surface surprise = surface_fit(movement, cells, SURFACE_MOVEMENT);
    struct equations equations = {controls->count};
    /* The errors of neighbours are alike, so all crossings count as some sixteen. */
    double weight =
        4 / sqrt(movement->count) / (NOISE + NOISE_SHARE * farthest(&expected, movement));
    double corrections[CONTROLS_MAX], largest = farthest(&expected, movement);

    surface_add(&surprise, &expected, -1);
    FOREACH_CROSSING(c, movement) {
        point off = surface_at(&surprise, crossing_numbers(c));
        double xs[CONTROLS_MAX], ys[CONTROLS_MAX];

        for (int k = 0; k < controls->count; k++) {
            int steps = to->of[k] - from->of[k];
            point part =
                steps ? surface_at(&controls->items[k].effect, crossing_numbers(c)) * steps : 0;

            xs[k] = X(part);
            ys[k] = Y(part);
            largest = fmax(largest, length(part));
        }
        equations_add(&equations, xs, X(off), weight);
        equations_add(&equations, ys, Y(off), weight);
    }
    for (int k = 0; k < controls->count; k++)
        equations_damp(&equations, k, 1 / GAIN_DOUBT);
    equations_solve(&equations, corrections);
    for (int k = 0; k < controls->count; k++)
        surface_scale(&controls->items[k].effect, CLAMP(1 + corrections[k], 0.5, 2));
    return farthest(&surprise, movement) / (largest + SURPRISE_USUAL);
}
