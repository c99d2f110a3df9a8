/*
 * A grid grows outward from a seed: the crossings that are known say where the next must be, and it
 * is looked for only there. So it follows any smooth distortion, and goes round a reflection.
 */
#include "detect.h"

#include "equations.h"
#include "seeds.h"

#define NEARBY 3 /* the lines to each side that have a say in a guess */
#define SPAN (2 * (CELLS_MAX + NEARBY + 2) + 1)
#define TRIES_MAX 3   /* at one place */
#define GROWTHS_MAX 8 /* in one photo */
#define ALL_ARMS ((1U << SIDES) - 1)

struct place {
    const struct crossing *crossing; /* or NULL */
    int tries, neighbours_when_tried;
};

struct growth {
    const struct image *image;
    struct guess seed;
    struct grid grid;
    int outer[SIDES];                /* the numbers of the outermost lines */
    struct place places[SPAN][SPAN]; /* the seed is in the middle */
};

static struct place *place_at(struct growth *growth, point numbers) {
    return &growth->places[SPAN / 2 + (int)Y(numbers)][SPAN / 2 + (int)X(numbers)];
}

/* Fits a gently curved grid to the crossings nearby. */
static struct guess guess_at(struct growth *growth, point numbers) {
    struct equations xs = {6}, ys = {6};
    double x[6], y[6], contrast = 0, weights = 0;

    for (int j = -NEARBY; j <= NEARBY; j++)
        for (int i = -NEARBY; i <= NEARBY; i++) {
            const struct crossing *c = place_at(growth, numbers + POINT(i, j))->crossing;
            double terms[] = {1, i, j, i * j, i * i, j * j}, weight = 1.0 / (1 + i * i + j * j);

            if (!c)
                continue;
            equations_add(&xs, terms, X(c->at), weight);
            equations_add(&ys, terms, Y(c->at), weight);
            contrast += weight * c->contrast;
            weights += weight;
        }
    for (int term = 3; term < 6; term++) {
        equations_damp(&xs, term, 0.1);
        equations_damp(&ys, term, 0.1);
    }
    equations_solve(&xs, x);
    equations_solve(&ys, y);
    return (struct guess){POINT(x[0], y[0]), POINT(x[1], y[1]), POINT(x[2], y[2]),
                          contrast / weights};
}

static void add(struct growth *growth, point numbers, struct crossing crossing) {
    struct crossing *added = &growth->grid.crossings[growth->grid.count++];

    *added = crossing;
    added->column = (int)X(numbers);
    added->row = (int)Y(numbers);
    place_at(growth, numbers)->crossing = added;
    growth->outer[LEFT] = MIN(growth->outer[LEFT], added->column);
    growth->outer[RIGHT] = MAX(growth->outer[RIGHT], added->column);
    growth->outer[TOP] = MIN(growth->outer[TOP], added->row);
    growth->outer[BOTTOM] = MAX(growth->outer[BOTTOM], added->row);
}

static bool has_room_for(const struct growth *growth, point numbers) {
    return MAX(growth->outer[RIGHT], X(numbers)) - MIN(growth->outer[LEFT], X(numbers)) <=
               CELLS_MAX &&
           MAX(growth->outer[BOTTOM], Y(numbers)) - MIN(growth->outer[TOP], Y(numbers)) <=
               CELLS_MAX;
}

/* A guess from a few stray crossings may be a cell of no size, or turned over. */
static bool is_like_seed(const struct growth *growth, struct guess guess) {
    double ratio = cross(guess.right, guess.down) / cross(growth->seed.right, growth->seed.down);

    return ratio > 0.25 && ratio < 4;
}

/* Looks for a crossing with all of `arms`. A place is tried again once it has more neighbours. */
static bool try_place(struct growth *growth, point numbers, unsigned arms) {
    struct place *place = place_at(growth, numbers);
    struct crossing found;
    struct guess guess;
    int neighbours = 0;

    if (place->crossing || place->tries == TRIES_MAX || !has_room_for(growth, numbers))
        return false;
    for (enum side side = 0; side < SIDES; side++)
        neighbours += place_at(growth, numbers + toward(side))->crossing != NULL;
    if (place->tries > 0 && neighbours == place->neighbours_when_tried)
        return false;
    place->tries++;
    place->neighbours_when_tried = neighbours;

    guess = guess_at(growth, numbers);
    if (!is_like_seed(growth, guess) || !crossing_find(growth->image, guess, &found) ||
        (found.arms & arms) != arms)
        return false;
    add(growth, numbers, found);
    return true;
}

/* Along each line to the next crossing, and from those onward. */
static void follow_lines(struct growth *growth) {
    FOREACH_CROSSING(c, &growth->grid)
        for (enum side side = 0; side < SIDES; side++)
            if (crossing_has_arm(c, side))
                try_place(growth, crossing_numbers(c) + toward(side), 1U << opposite(side));
}

/* The shutter's band may hide a whole line. Only a perfect crossing beyond it is believed. */
static bool leap_over_gap(struct growth *growth) {
    FOREACH_CROSSING(c, &growth->grid)
        for (enum side side = 0; side < SIDES; side++)
            if (crossing_has_arm(c, side) &&
                !place_at(growth, crossing_numbers(c) + toward(side))->crossing &&
                try_place(growth, crossing_numbers(c) + 2 * toward(side), ALL_ARMS))
                return true;
    return false;
}

/* A seed whose true neighbours were missed has a line halfway, and would find every second one. */
static bool skips_lines(const struct image *image, struct guess seed) {
    struct guess beside = {seed.at + seed.right / 2, seed.right / 2, seed.down, seed.contrast};
    struct guess below = {seed.at + seed.down / 2, seed.right, seed.down / 2, seed.contrast};

    return (crossing_sees_arm(image, beside, TOP) && crossing_sees_arm(image, beside, BOTTOM)) ||
           (crossing_sees_arm(image, below, LEFT) && crossing_sees_arm(image, below, RIGHT));
}

/* Whether the line from the seed to halfway along `way` has no dark gap. */
static bool is_unbroken(const struct image *image, struct guess seed, point way) {
    point end = seed.at + way / 2;
    double lowest = INFINITY;

    if (!image_holds(image, end))
        return false;
    for (int i = 1; i < 20; i++)
        lowest = fmin(lowest, image_level(image, seed.at + way * (i / 40.0)));
    return lowest >
           fmin(image_level(image, seed.at), image_level(image, end)) - 0.7 * seed.contrast;
}

/* Starts with the seed's crossing and the eight around it. */
static bool plant(struct growth *growth, const struct image *image, struct guess seed) {
    struct crossing found[9];

    if (!crossing_find(image, seed, found) || found->arms != ALL_ARMS)
        return false;
    seed.at = found->at;
    seed.contrast = found->contrast;
    /* Fat dots in the cells look like crossings too. Scan lines break a true line one way only. */
    if (skips_lines(image, seed) ||
        !(is_unbroken(image, seed, seed.right) || is_unbroken(image, seed, seed.down)))
        return false;
    for (int i = 0; i < 9; i++) {
        struct guess guess = seed;
        int column = i % 3 - 1, row = i / 3 - 1;

        guess.at += seed.right * column + seed.down * row;
        if (!crossing_find(image, guess, &found[i]) ||
            length(found[i].at - guess.at) > 0.2 * MAX(length(seed.right), length(seed.down)))
            return false;
    }

    memset(growth, 0, sizeof(*growth));
    growth->image = image;
    growth->seed = seed;
    for (int i = 0; i < 9; i++) {
        int column = i % 3 - 1, row = i / 3 - 1;

        add(growth, POINT(column, row), found[i]);
    }
    return true;
}

static void grow(struct growth *growth) {
    int before;

    do {
        before = growth->grid.count;
        follow_lines(growth);
    } while (growth->grid.count > before || leap_over_gap(growth));

    /* Now that each has neighbours all round, its lines' directions are known better. */
    FOREACH_CROSSING(c, &growth->grid) {
        struct guess guess = guess_at(growth, crossing_numbers(c));
        struct crossing again = *c;

        if (is_like_seed(growth, guess) && crossing_find(growth->image, guess, &again))
            *c = again;
    }
}

/* The light that its lines give. A tube outshines tiles, shelves and a speaker's grille. */
static double merit_of(const struct growth *growth) {
    double contrast = 0;

    FOREACH_CROSSING(c, &growth->grid)
        contrast += c->contrast * c->contrast;
    return contrast * sqrt(cross(growth->seed.right, growth->seed.down));
}

/* Drops the seeds that lie on a grid which has been grown. One with much smaller cells stays: that
 * grid may have only every third line. */
static int drop_seeds_on(const struct growth *growth, struct guess *seeds, int count) {
    double reach = 0.75 * MAX(length(growth->seed.right), length(growth->seed.down));
    int kept = 0;

    for (int i = 0; i < count; i++) {
        bool covered = false;

        FOREACH_CROSSING(c, &growth->grid)
            covered = covered || length(c->at - seeds[i].at) < reach;
        if (!covered || cross(seeds[i].right, seeds[i].down) <
                            0.55 * cross(growth->seed.right, growth->seed.down))
            seeds[kept++] = seeds[i];
    }
    return kept;
}

int detect_grid(const struct image *image, struct grid *ret, struct failure *failure) {
    AUTO_FREE struct growth *growth = malloc(sizeof(*growth));
    struct guess seeds[SEEDS_MAX];
    int count = growth ? seeds_find(image, seeds) : -ENOMEM, growths = 0;
    double best = 0;

    if (count < 0)
        return fail_memory(failure);
    for (int next = 0; next < count && growths < GROWTHS_MAX;) {
        if (!plant(growth, image, seeds[next++]))
            continue;
        grow(growth);
        growths++;
        count = next + drop_seeds_on(growth, seeds + next, count - next);
        if (grid_trim(&growth->grid, 0) && merit_of(growth) > best) {
            best = merit_of(growth);
            *ret = growth->grid;
        }
    }
    if (best == 0)
        return fail(failure, -ENOENT,
                    "There is no grid in the photo. The tube must show bright lines on a dark "
                    "ground. Let it fill most of the frame, upright and in focus. If the lines run "
                    "together, lower the exposure or the contrast.");
    grid_renumber(ret, -grid_first(ret));
    grid_sort(ret);
    return 0;
}
