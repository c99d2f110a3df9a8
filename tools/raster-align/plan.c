#include "plan.h"

#define MEAN_SHARE 0.2    /* of the cost: the worst crossing alone would leave the rest adrift */
#define RANGE_COST 0.0001 /* of moving a control over its range, so that none wanders */
#define WEIGHT_MIN 0.03   /* of a crossing, where the mean is 1 */
#define SIZE_MISSED 0.005 /* a width or a height that is out of reach */
#define SIZES_TRIED 6
#define BEND_SHARE 0.2 /* of the cost, where the size is out of reach */

/* One crossing. */
struct node {
    point numbers, error, effects[CONTROLS_MAX];
    double weight;
};

struct problem {
    int controls, count;
    double low[CONTROLS_MAX], high[CONTROLS_MAX]; /* the steps that each control may take */
    double damping[CONTROLS_MAX], reach[CONTROLS_MAX];
    struct node nodes[];
};

double goal_error(const struct goal *goal, const struct surface *picture) {
    double worst = 0;

    for (int row = (int)Y(goal->first); row <= Y(goal->last); row++)
        for (int column = (int)X(goal->first); column <= X(goal->last); column++)
            worst = fmax(worst, length(surface_at(picture, POINT(column, row)) -
                                       surface_at(&goal->target, POINT(column, row))));
    return worst;
}

static struct problem *problem_new(const struct controls *controls, const struct codes *now,
                                   const struct goal *goal) {
    point lines = goal->last - goal->first + POINT(1, 1);
    struct problem *problem =
        calloc(1, sizeof(*problem) + (size_t)(X(lines) * Y(lines)) * sizeof(struct node));

    if (!problem)
        return NULL;
    problem->controls = controls->count;
    for (int row = (int)Y(goal->first); row <= Y(goal->last); row++)
        for (int column = (int)X(goal->first); column <= X(goal->last); column++)
            problem->nodes[problem->count++].numbers = POINT(column, row);

    for (int k = 0; k < controls->count; k++) {
        const struct control *control = &controls->items[k];

        if (!control_is_usable(control))
            continue;
        problem->low[k] = control->min - now->of[k];
        problem->high[k] = control->max - now->of[k];
        problem->damping[k] = RANGE_COST * sqrt(problem->count) / control->top;
        problem->reach[k] = surface_reach(&control->effect);
        for (int i = 0; i < problem->count; i++)
            problem->nodes[i].effects[k] = surface_at(&control->effect, problem->nodes[i].numbers);
    }
    return problem;
}

static void aim(struct problem *problem, const struct surface *picture,
                const struct surface *target) {
    for (struct node *node = problem->nodes; node < problem->nodes + problem->count; node++) {
        node->error = surface_at(picture, node->numbers) - surface_at(target, node->numbers);
        node->weight = 1;
    }
}

static double error_after(const struct problem *problem, const struct node *node,
                          const double *steps) {
    point error = node->error;

    for (int k = 0; k < problem->controls; k++)
        error += node->effects[k] * steps[k];
    return length(error);
}

static double cost_of(const struct problem *problem, const double *steps, bool fine) {
    double worst = 0, squares = 0;

    for (int i = 0; i < problem->count; i++) {
        double error = error_after(problem, &problem->nodes[i], steps);

        worst = MAX(worst, error);
        squares += error * error;
    }
    return (fine ? worst : 0) + MEAN_SHARE * sqrt(squares / problem->count);
}

static void solve_weighted(const struct problem *problem, const double *low, const double *high,
                           double *ret) {
    struct equations equations = {problem->controls};

    for (const struct node *node = problem->nodes; node < problem->nodes + problem->count; node++) {
        double xs[CONTROLS_MAX], ys[CONTROLS_MAX], weight = sqrt(node->weight + WEIGHT_MIN);

        for (int k = 0; k < problem->controls; k++) {
            xs[k] = X(node->effects[k]);
            ys[k] = Y(node->effects[k]);
        }
        equations_add(&equations, xs, -X(node->error), weight);
        equations_add(&equations, ys, -Y(node->error), weight);
    }
    for (int k = 0; k < problem->controls; k++)
        equations_damp(&equations, k, problem->damping[k]);
    equations_solve_within(&equations, low, high, ret);
}

/* Lawson's rule: least squares tends to the least worst error, as weights grow with the errors. */
static void reweigh(struct problem *problem, const double *steps) {
    double sum = 0;

    for (struct node *node = problem->nodes; node < problem->nodes + problem->count; node++) {
        node->weight = (node->weight + 1e-3) * (error_after(problem, node, steps) + 1e-9);
        sum += node->weight;
    }
    for (int i = 0; i < problem->count; i++)
        problem->nodes[i].weight *= problem->count / sum;
}

/* Moves one control or two by a step, if that helps. */
static bool nudge(const struct problem *problem, double *steps, bool fine) {
    double best = cost_of(problem, steps, fine) - 1e-6;
    bool helped = false;

    for (int a = 0; a < 2 * problem->controls; a++)
        for (int b = a; b < 2 * problem->controls; b++) {
            double tried[CONTROLS_MAX], cost;
            int j = a / 2, k = b / 2;

            memcpy(tried, steps, sizeof(tried));
            tried[j] += a % 2 ? 1 : -1;
            tried[k] += a == b ? 0 : b % 2 ? 1 : -1;
            if (tried[j] < problem->low[j] || tried[j] > problem->high[j] ||
                tried[k] < problem->low[k] || tried[k] > problem->high[k])
                continue;
            cost = cost_of(problem, tried, fine);
            if (cost < best) {
                best = cost - 1e-6;
                memcpy(steps, tried, sizeof(tried));
                helped = true;
            }
        }
    return helped;
}

/* Codes are whole. The coarsest control is rounded first, so that finer ones can make up for it. */
static void solve(struct problem *problem, bool fine, double steps[CONTROLS_MAX]) {
    double low[CONTROLS_MAX], high[CONTROLS_MAX];

    memcpy(low, problem->low, sizeof(low));
    memcpy(high, problem->high, sizeof(high));
    for (int rounds = 16;; rounds = 1) {
        int coarsest = -1;

        solve_weighted(problem, low, high, steps);
        for (int i = 0; fine && i < rounds; i++) {
            reweigh(problem, steps);
            solve_weighted(problem, low, high, steps);
        }
        for (int k = 0; k < problem->controls; k++)
            if (low[k] < high[k] && (coarsest < 0 || problem->reach[k] > problem->reach[coarsest]))
                coarsest = k;
        if (coarsest < 0)
            break;
        low[coarsest] = high[coarsest] = round(steps[coarsest]);
    }
    for (int i = 0; i < 8 && nudge(problem, steps, fine); i++)
        continue;
}

static struct surface picture_after(const struct controls *controls, const struct surface *picture,
                                    const double *steps) {
    struct surface after = *picture;

    for (int k = 0; k < controls->count; k++)
        if (steps[k] != 0)
            surface_add(&after, &controls->items[k].effect, steps[k]);
    return after;
}

point goal_size_missed(const struct goal *goal, const struct surface *picture) {
    const struct surface *target = &goal->target;
    point middle = target->cells / 2, across = X(middle), down = middle - across;
    struct surface error = *picture;
    double wider, taller;

    surface_add(&error, target, -1);
    wider = X(surface_at(&error, middle + across) - surface_at(&error, middle - across));
    taller = Y(surface_at(&error, middle + down) - surface_at(&error, middle - down));
    return POINT(fabs(wider) > SIZE_MISSED ? wider : 0, fabs(taller) > SIZE_MISSED ? taller : 0);
}

/* Aims at `target`, and gives the picture that is to be expected. */
static struct surface plan_for(struct problem *problem, const struct controls *controls,
                               const struct surface *picture, const struct surface *target,
                               bool fine, struct plan *plan) {
    double steps[CONTROLS_MAX] = {0}, none[CONTROLS_MAX] = {0};

    aim(problem, picture, target);
    solve(problem, fine, steps);
    for (int k = 0; k < controls->count; k++)
        plan->codes.of[k] += (int)lround(steps[k]);
    plan->gain = cost_of(problem, none, fine) - cost_of(problem, steps, fine);
    return picture_after(controls, picture, steps);
}

int plan_make(const struct controls *controls, const struct codes *now,
              const struct surface *picture, const struct goal *goal, bool fine, struct plan *ret) {
    AUTO_FREE struct problem *problem = problem_new(controls, now, goal);
    struct goal straight = *goal;
    struct surface after, missed;
    double least = INFINITY;

    if (!problem)
        return -ENOMEM;
    ret->codes = *now;
    after = plan_for(problem, controls, picture, &goal->target, fine, ret);
    missed = surface_even(picture->cells, goal_size_missed(goal, &after) / 2);
    if (!fine || surface_reach(&missed) == 0)
        return 0;

    /* Where the size is out of reach, bending the lines brings the worst crossing a little nearer,
     * and looks bad. So sizes up to the one that can be had are tried, and a bend counts too. */
    surface_add(&straight.target, &missed, 1);
    for (int i = 0; i <= SIZES_TRIED; i++) {
        struct surface target = straight.target;
        struct plan plan = {*now};
        double cost;

        surface_add(&target, &missed, -pow((double)i / SIZES_TRIED, 2));
        after = plan_for(problem, controls, picture, &target, fine, &plan);
        cost = goal_error(goal, &after) + BEND_SHARE * goal_error(&straight, &after);
        if (cost < least) {
            least = cost;
            *ret = plan;
        }
    }
    return 0;
}
