/* Distances are in widths of the screen. */
#include "align.h"

#include "cache.h"
#include "learn.h"

/* A trial moves a control by this part of its range: on a usual tube, by a sixth of a cell. */
#define PLACE_TRIAL 24
#define SHAPE_TRIAL 8

#define ROUGH_STEPS 4
#define FINE_STEPS 7
#define ROUGH_GAIN_MIN 0.001
#define FINE_GAIN_MIN 0.0001
#define SEARCH_FILL 0.88 /* at which the outer lines come out from behind the bezel */

/* How many cells a step may move the picture. Beyond the first figure, a remembered effect that is
 * wrong could make one line pass for the next. */
#define STRIDE_UNTESTED 0.45
#define STRIDE 1.5
#define SURPRISE_MAX 0.85 /* of a stride; beyond it, what was remembered is of another tube */

#define GOOD 0.0025      /* a picture that is so near is worth a photo only for a clear gain */
#define SAME 0.0004      /* two errors that are closer differ by noise alone */
#define PROMISE_MAX 0.01 /* a loop that ends with more to gain has not found its way */
#define DRIFT_MAX 0.0012 /* of a picture, in the camera's eye, over a whole run */

static struct controls *controls_of(struct alignment *alignment) {
    return &alignment->bench.display->controls;
}

static void show_progress(const struct bench *bench, const char *doing, const char *name) {
    char text[NAME_SIZE + 32];

    snprintf(text, sizeof(text), "%s%s", doing, name);
    fprintf(stderr, "Photo %2d  %-28s worst crossing %5.2f %%\n", bench->photos, text,
            100 * bench_error(bench, &bench->now));
}

/* An outer line may come into view, and show that all numbers so far were one or two out. */
static void follow_bench(struct alignment *alignment) {
    const struct bench *bench = &alignment->bench;
    struct controls *controls = controls_of(alignment);

    shot_follow(&alignment->before, bench);
    shot_follow(&alignment->reference, bench);
    shot_follow(&alignment->best, bench);
    for (int k = 0; k < controls->count && bench->numbering.shift != 0; k++)
        if (controls->items[k].knowledge == EFFECT_MEASURED)
            surface_renumber(&controls->items[k].effect, bench->numbering.shift);
}

static int try_codes(struct alignment *alignment, const struct codes *codes,
                     struct failure *failure) {
    struct bench *bench = &alignment->bench;
    struct surface expected =
        learn_expect(controls_of(alignment), &bench->now.codes, codes, bench->cells);
    int r = bench_try(bench, codes, &expected, failure);

    if (r >= 0 && bench->numbering.shift != 0)
        follow_bench(alignment);
    return r;
}

/* If the face changes much, the effects' gains are out by as much until the next stride. */
static int survey(struct alignment *alignment, struct failure *failure) {
    int r = bench_survey(&alignment->bench, failure);

    if (r >= 0)
        follow_bench(alignment);
    return r;
}

static double usual_distance(const struct grid *movement) {
    double distances[CROSSINGS_MAX];

    for (int i = 0; i < movement->count; i++)
        distances[i] = length(movement->crossings[i].at);
    return median(distances, movement->count);
}

/*
 * Some cameras hand over the photo that they took last time, and some tubes are slow. So the first
 * trial gets a second photo. If that differs, all starts anew with two for each step: -EAGAIN.
 */
static int check_for_lag(struct alignment *alignment, struct failure *failure) {
    struct bench *bench = &alignment->bench;
    struct codes codes = bench->now.codes;
    int r = try_codes(alignment, &codes, failure);

    alignment->lag_checked = true;
    if (r < 0)
        return r;
    show_progress(bench, "the same again", "");
    if (usual_distance(&bench->movement) < SAME)
        return 0;
    fputs("The photos lag behind the controls, so each is taken twice.\n", stderr);
    bench->lags = true;
    r = try_codes(alignment, &alignment->before.codes, failure);
    if (r < 0)
        return r;
    shot_copy(&alignment->reference, &bench->now);
    return -EAGAIN;
}

/* Toward the middle of its range. If it has an effect it stays there, which saves a photo. */
static int try_control(struct alignment *alignment, int k, struct failure *failure) {
    struct bench *bench = &alignment->bench;
    struct control *control = &controls_of(alignment)->items[k];
    struct codes codes = bench->now.codes;
    double fineness = fmax(fmax(X(bench->cells), Y(bench->cells)) / 16, 1);
    int size = (int)lround(control->top / fineness / (control->places ? PLACE_TRIAL : SHAPE_TRIAL));
    int steps = CLAMP(size, 1, (control->max - control->min) / 2), r;

    if (2 * codes.of[k] > control->min + control->max)
        steps = -steps;
    codes.of[k] += steps;
    r = try_codes(alignment, &codes, failure);
    if (r < 0)
        return r;
    learn_effect(control, &bench->movement, bench->cells, steps);
    show_progress(bench, control->knowledge == EFFECT_NONE ? "no effect: " : "learning ",
                  control->name);
    if (!alignment->lag_checked)
        r = check_for_lag(alignment, failure);
    if (r < 0) {
        control->knowledge = EFFECT_UNKNOWN;
        return r;
    }

    if (control->knowledge != EFFECT_NONE)
        return 0;
    bench->now.codes.of[k] -= steps;
    return display_move(bench->display, &bench->now.codes, failure);
}

static int try_unknown_controls(struct alignment *alignment, bool places, struct failure *failure) {
    const struct controls *controls = controls_of(alignment);
    int r = 0;

    for (int k = 0; k < controls->count && r >= 0; k++)
        if (controls->items[k].knowledge == EFFECT_UNKNOWN && controls->items[k].places == places)
            r = try_control(alignment, k, failure);
    return r;
}

static int count_known(const struct controls *controls, enum knowledge knowledge) {
    int count = 0;

    for (int k = 0; k < controls->count; k++)
        count += controls->items[k].knowledge == knowledge;
    return count;
}

static void forget_remembered(struct controls *controls) {
    fputs("This tube does not move as the last one did.\n", stderr);
    for (int k = 0; k < controls->count; k++)
        if (controls->items[k].knowledge == EFFECT_REMEMBERED)
            controls->items[k].knowledge = EFFECT_UNKNOWN;
}

static bool is_numbered(const struct bench *bench) {
    return bench->numbering.sure_across && bench->numbering.sure_down;
}

static double cell_size(const struct bench *bench) {
    point half = bench->now.sight.face.half;

    return 2 * bench->fill * fmin(X(half) / X(bench->cells), Y(half) / Y(bench->cells));
}

/* Goes toward `codes`, for at most a stride. Gives -EAGAIN if what was remembered proves wrong. */
static int stride(struct alignment *alignment, struct codes codes, const char *doing,
                  struct failure *failure) {
    struct bench *bench = &alignment->bench;
    struct controls *controls = controls_of(alignment);
    struct codes from = bench->now.codes;
    struct surface expected = learn_expect(controls, &from, &codes, bench->cells);
    bool remembered = count_known(controls, EFFECT_REMEMBERED) > 0;
    bool untested = remembered && codes_equal(&from, &alignment->before.codes);
    double reach =
        fmin(surface_reach(&expected), cell_size(bench) * (untested ? STRIDE_UNTESTED : STRIDE));
    double surprise;
    int r;

    for (int k = 0; k < controls->count && reach < surface_reach(&expected); k++)
        codes.of[k] =
            from.of[k] + (int)lround((codes.of[k] - from.of[k]) * reach / surface_reach(&expected));
    r = try_codes(alignment, &codes, failure);
    if (r < 0)
        return r;
    surprise = learn_gains(controls, &from, &codes, &bench->movement, bench->cells);
    r = survey(alignment, failure);
    if (r < 0)
        return r;
    show_progress(bench, doing, "");
    if (remembered && surprise > SURPRISE_MAX) {
        forget_remembered(controls);
        /* Once more, in case the surprise was a photo that lagged. */
        r = try_codes(alignment, &codes, failure);
        return r < 0 ? r : -EAGAIN;
    }
    return 0;
}

/* Brings the whole pattern into view, and near its place, where the shapes are best learnt. */
static int adjust_roughly(struct alignment *alignment, struct failure *failure) {
    struct bench *bench = &alignment->bench;
    struct controls *controls = controls_of(alignment);
    int r = 0;

    for (int step = 0; step < ROUGH_STEPS && r >= 0; step++) {
        struct goal goal = bench_goal(bench, &bench->now);
        double small = bench->knows_opening ? fmin(bench->fill, SEARCH_FILL) : bench->fill;
        struct plan plan;

        if (is_numbered(bench) && (step > 1 || count_known(controls, EFFECT_UNKNOWN) == 0))
            break;
        goal.target = surface_even(
            bench->cells, stretched(bench->now.sight.face.half,
                                    POINT(bench->numbering.sure_across ? bench->fill : small,
                                          bench->numbering.sure_down ? bench->fill : small)));
        if (plan_make(controls, &bench->now.codes, &bench->now.picture, &goal, false, &plan) < 0)
            return fail_memory(failure);
        if (plan.gain < ROUGH_GAIN_MIN)
            break;
        r = stride(alignment, plan.codes,
                   is_numbered(bench) || !bench->knows_opening ? "size and position"
                                                               : "seeking the outer lines",
                   failure);
    }
    return r;
}

static int adjust_finely(struct alignment *alignment, struct failure *failure) {
    struct bench *bench = &alignment->bench;
    int setbacks = 0, r = 0;

    shot_copy(&alignment->best, &bench->now);
    for (int step = 0; step < FINE_STEPS && setbacks < 2; step++) {
        struct goal goal = bench_goal(bench, &bench->now);
        struct plan plan;
        double gained;

        if (plan_make(controls_of(alignment), &bench->now.codes, &bench->now.picture, &goal, true,
                      &plan) < 0)
            return fail_memory(failure);
        alignment->promise = plan.gain;
        if (plan.gain < (bench_error(bench, &bench->now) < GOOD ? SAME : FINE_GAIN_MIN))
            break;
        r = stride(alignment, plan.codes, "adjusting", failure);
        if (r < 0)
            break;
        gained = bench_error(bench, &alignment->best) - bench_error(bench, &bench->now);
        setbacks += gained < 0;
        if (gained > -SAME / 4)
            shot_copy(&alignment->best, &bench->now);
    }
    return r;
}

static int learn_and_adjust(struct alignment *alignment, struct failure *failure) {
    const struct controls *controls = controls_of(alignment);
    int photos = alignment->bench.photos, r = try_unknown_controls(alignment, true, failure);

    if (r >= 0 && alignment->bench.photos > photos)
        r = survey(alignment, failure);
    if (r >= 0)
        r = adjust_roughly(alignment, failure);
    if (r >= 0)
        r = try_unknown_controls(alignment, false, failure);
    if (r >= 0 && count_known(controls, EFFECT_NONE) == controls->count)
        return fail(failure, -ENODATA,
                    "No control moves the picture. Is the camera on this tube, and is each photo a "
                    "new one?");
    if (r >= 0)
        r = adjust_finely(alignment, failure);
    /* A picture that needed no step must be judged by a bezel too. */
    return r < 0 || alignment->bench.knows_opening ? r : survey(alignment, failure);
}

/*
 * A camera that moved has led everything astray, and a dark room shows nothing else that would
 * tell. So the first codes are set once more: the grid must then be where it was.
 */
static int check_camera(struct alignment *alignment, struct failure *failure) {
    struct bench *bench = &alignment->bench;
    struct surface back = alignment->reference.picture;
    double drift;
    int r;

    surface_add(&back, &bench->now.picture, -1);
    r = bench_try(bench, &alignment->reference.codes, &back, failure);
    if (r < 0)
        return r;
    show_progress(bench, "back at the start, to check", "");
    learn_movement(&alignment->reference.sight.grid, &bench->now.sight.grid, &bench->movement);
    drift = usual_distance(&bench->movement);
    if (drift > DRIFT_MAX)
        return fail(failure, -EXDEV,
                    "The camera moved: at the same values, the grid is now %.1f %% of the width "
                    "away. Stand the camera firmly, and let the tube warm up first.",
                    100 * drift);
    return 0;
}

/* The grid or the bezel was lost on the way. The camera may be why. */
static void suspect_camera(struct alignment *alignment, struct failure *failure) {
    struct failure cause;
    int r = check_camera(alignment, &cause);

    if (r == -EXDEV)
        *failure = cause;
    else if (r == -ENOENT)
        fail(failure, r,
             "The camera moved, or its view is blocked: the first values no longer show the grid "
             "that they did. %s",
             failure->text);
}

static int start(struct alignment *alignment, struct failure *failure) {
    struct bench *bench = &alignment->bench;
    int r = bench_start(bench, failure);

    if (r < 0)
        return r;
    show_progress(bench, "as it is", "");
    shot_copy(&alignment->before, &bench->now);
    shot_copy(&alignment->reference, &bench->now);
    shot_copy(&alignment->best, &bench->now);
    cache_recall(controls_of(alignment), bench->cells);

    r = display_enable(bench->display, failure);
    if (r <= 0)
        return r;
    r = try_codes(alignment, &alignment->before.codes, failure);
    if (r >= 0) {
        show_progress(bench, "all corrections on", "");
        shot_copy(&alignment->reference, &bench->now);
    }
    return r;
}

int align(struct alignment *alignment, struct failure *failure) {
    struct bench *bench = &alignment->bench;
    double before, after;
    int r = start(alignment, failure);

    if (r < 0)
        return r;
    do
        r = learn_and_adjust(alignment, failure);
    while (r == -EAGAIN);
    if (r == -ENOENT)
        suspect_camera(alignment, failure);
    if (r >= 0)
        r = check_camera(alignment, failure);
    if (r < 0)
        return r;

    before = bench_error(bench, &alignment->before);
    after = bench_error(bench, &alignment->best);
    if (after > before + 2 * SAME)
        return fail(failure, -ERANGE,
                    "The picture got worse: %.2f %% out, and it was %.2f %%. Check --grid and "
                    "--corners. If the tube is slow to follow, raise --settle.",
                    100 * after, 100 * before);
    if (alignment->promise > PROMISE_MAX && after > PROMISE_MAX)
        return fail(failure, -ENOENT,
                    "The picture does not follow the controls steadily. If the lines are fat, "
                    "lower the exposure. If the tube is slow, raise --settle.");
    if (!bench->corners && is_numbered(bench) && bench_misses_lines(bench, &alignment->best))
        return fail(failure, -ENOENT,
                    "The outer lines are hidden, so what was taken for the bezel's opening is too "
                    "large. Give --corners.");
    cache_store(controls_of(alignment));
    alignment->changed = after < before;
    if (!alignment->changed)
        shot_copy(&alignment->best, &alignment->before);
    return display_move(bench->display, &alignment->best.codes, failure);
}

void alignment_clear(struct alignment *alignment) {
    image_unref(&alignment->bench.backdrop.unlit);
    sight_clear(&alignment->bench.now.sight);
    sight_clear(&alignment->before.sight);
    sight_clear(&alignment->reference.sight);
    sight_clear(&alignment->best.sight);
}
