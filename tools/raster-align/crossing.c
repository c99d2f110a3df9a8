/*
 * The crossing itself is a blur of light, so each of its four arms is found instead: the levels are
 * averaged along the arm, which leaves a profile with a ridge. Lengths here are in cells.
 */
#include "crossing.h"

/* This part of an arm is clear of a fat line across it, and of a dot in the middle of the cell. */
#define ARM_START 0.18
#define ARM_END 0.40
#define ARM_SAMPLES 10

#define PROFILE_REACH 0.45
#define PROFILE_MAX 160
#define OFFSET_MAX 0.33
#define OFFSET_USUAL 0.15
#define BEND_MAX 0.08 /* between the offsets of opposite arms */
#define LINE_WIDTH_MAX 0.5

#define CONTRAST_MIN 7          /* grey levels */
#define CONTRAST_SHARE_MIN 0.15 /* of the lines nearby */

struct profile {
    double levels[PROFILE_MAX];
    int count;
    double first, step; /* the offset of the first level, and between two */
};

struct arm {
    double offset, width, contrast;
    double merit; /* 0 if there is no arm */
};

/* Evens out noise and scan lines. */
static void smooth(struct profile *profile, const double *levels) {
    int reach = MAX(profile->count / 44, 1);

    for (int i = 0; i < profile->count; i++) {
        double sum = 0;

        for (int k = i - reach; k <= i + reach; k++)
            sum += levels[CLAMP(k, 0, profile->count - 1)];
        profile->levels[i] = sum / (2 * reach + 1);
    }
}

/* Leaves out the offsets at which the arm would leave the image. */
static void take_profile(const struct image *image, point from, point along, point across,
                         struct profile *ret) {
    int count = CLAMP((int)(4 * PROFILE_REACH * length(across)), 8, PROFILE_MAX);
    point stride = along * ((ARM_END - ARM_START) / (ARM_SAMPLES - 1));
    double levels[PROFILE_MAX];

    ret->count = 0;
    ret->step = 2 * PROFILE_REACH / (count - 1);
    for (int i = 0; i < count; i++) {
        double offset = i * ret->step - PROFILE_REACH, sum = 0;
        point start = from + along * ARM_START + across * offset;

        if (!image_holds(image, start) || !image_holds(image, start + stride * (ARM_SAMPLES - 1.0)))
            continue;
        for (int k = 0; k < ARM_SAMPLES; k++)
            sum += image_level(image, start + stride * (double)k);
        if (ret->count == 0)
            ret->first = offset;
        levels[ret->count++] = sum / ARM_SAMPLES;
    }
    smooth(ret, levels);
}

/* The lowest level to one side of a peak, before anything higher. */
static double valley(const struct profile *profile, int peak, int direction) {
    double lowest = profile->levels[peak];

    for (int i = peak; i >= 0 && i < profile->count && profile->levels[i] <= profile->levels[peak];
         i += direction)
        lowest = MIN(lowest, profile->levels[i]);
    return lowest;
}

/* The offset at which a peak's flank falls through `level`, which is above its valley. */
static double flank(const struct profile *profile, int peak, int direction, double level) {
    const double *levels = profile->levels;
    int i = peak;

    while (levels[i + direction] > level)
        i += direction;
    return profile->first + profile->step * (i + direction * (levels[i] - level) /
                                                     (levels[i] - levels[i + direction]));
}

/* A line lies midway between its flanks. That holds for an overexposed one too, which has no tip.
 */
static struct arm best_ridge(const struct profile *profile, double contrast_min) {
    const double *levels = profile->levels;
    struct arm best = {0};

    for (int i = 1; i < profile->count - 1; i++) {
        double contrast, low, high, offset, merit;

        if (levels[i] <= levels[i - 1] || levels[i] < levels[i + 1])
            continue;
        contrast = levels[i] - fmax(valley(profile, i, -1), valley(profile, i, 1));
        if (contrast < contrast_min)
            continue;
        low = flank(profile, i, -1, levels[i] - contrast / 2);
        high = flank(profile, i, 1, levels[i] - contrast / 2);
        offset = (low + high) / 2;
        merit = contrast / (1 + pow(offset / OFFSET_USUAL, 2));
        if (fabs(offset) <= OFFSET_MAX && high - low <= LINE_WIDTH_MAX && merit > best.merit)
            best = (struct arm){offset, high - low, contrast, merit};
    }
    return best;
}

static point along_arm(struct guess guess, enum side side) {
    return guess.right * X(toward(side)) + guess.down * Y(toward(side));
}

static point across_arm(struct guess guess, enum side side) {
    return side == LEFT || side == RIGHT ? guess.down : guess.right;
}

static struct arm find_arm(const struct image *image, struct guess guess, enum side side) {
    struct profile profile;

    take_profile(image, guess.at, along_arm(guess, side), across_arm(guess, side), &profile);
    return best_ridge(&profile, MAX(CONTRAST_MIN, CONTRAST_SHARE_MIN * guess.contrast));
}

bool crossing_sees_arm(const struct image *image, struct guess guess, enum side side) {
    return find_arm(image, guess, side).contrast > guess.contrast / 2;
}

/* The offset of the line that two opposite arms make. If they disagree, the poorer is dropped. */
static bool join_arms(struct arm *a, struct arm *b, double *ret) {
    if (a->merit > 0 && b->merit > 0 && fabs(a->offset - b->offset) <= BEND_MAX) {
        *ret = (a->offset + b->offset) / 2;
        return true;
    }
    *ret = (a->merit > b->merit ? a : b)->offset;
    (a->merit > b->merit ? b : a)->merit = 0;
    return a->merit > 0 || b->merit > 0;
}

bool crossing_find(const struct image *image, struct guess guess, struct crossing *ret) {
    struct arm arms[SIDES];
    double right, down, contrast = 0, width = 0;
    int count = 0;

    for (enum side side = 0; side < SIDES; side++)
        arms[side] = find_arm(image, guess, side);
    if (!join_arms(&arms[TOP], &arms[BOTTOM], &right) ||
        !join_arms(&arms[LEFT], &arms[RIGHT], &down))
        return false;

    ret->at = guess.at + guess.right * right + guess.down * down;
    ret->arms = 0;
    for (enum side side = 0; side < SIDES; side++)
        if (arms[side].merit > 0) {
            ret->arms |= 1U << side;
            contrast += arms[side].contrast;
            width += arms[side].width;
            count++;
        }
    ret->contrast = contrast / MAX(count, 1);
    ret->line_width = width / MAX(count, 1);
    return image_holds(image, ret->at);
}

/* By how much a line near `at` outshines both its sides. `across` is one cell long. */
static double line_contrast(const struct image *image, point at, point across) {
    double peak = 0;

    for (int i = -6; i <= 6; i++)
        peak = fmax(peak, image_level(image, at + across * (0.02 * i)));
    return peak - fmax(image_level(image, at - across * OFFSET_MAX),
                       image_level(image, at + across * OFFSET_MAX));
}

point crossing_line_end(const struct image *image, const struct crossing *crossing, point way) {
    const double stride = 0.03, gap_max = 0.1 + crossing->line_width; /* where a line crosses it */
    point across = way * I;
    double end = crossing->line_width / 2;

    for (int i = 1; i * stride < fmin(end + gap_max, 2); i++) {
        point at = crossing->at + way * (i * stride);

        if (!image_holds(image, at - across / 2) || !image_holds(image, at + across / 2))
            break;
        if (line_contrast(image, at, across) > fmax(2 * CONTRAST_MIN, 0.2 * crossing->contrast))
            end = i * stride;
    }
    return crossing->at + way * end;
}
