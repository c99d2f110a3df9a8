#include "bench.h"

#include "learn.h"

#define TRIES 2               /* a hand may pass before the lens */
#define EDGE_ROOM_MIN 0.004   /* a line that is nearer the bezel cannot be measured */
#define EDGE_ROOM_CLEAR 0.015 /* and one that is further cannot be missed */
#define FACES_APART_MAX 0.0007
#define FITS_OPENING 0.01
#define COMMON_MIN 12 /* crossings in two photos, to tell how they moved */

static int add_to_backdrop(struct bench *bench, struct failure *failure) {
    return backdrop_add(&bench->backdrop, &bench->now.sight) < 0 ? fail_memory(failure) : 0;
}

static int take_photo(struct bench *bench, struct failure *failure) {
    struct camera *camera = bench->camera;
    const struct image *earlier = bench->backdrop.unlit;
    struct image *image = NULL;
    int r = waiter_wait(camera->waiter, -1, now_msec() + bench->settle_msec, failure);

    if (r >= 0)
        r = camera->take(camera, &image, failure);
    if (r >= 0)
        r = display_check(bench->display, failure);
    if (r >= 0 && earlier &&
        (image->photo_width != earlier->photo_width ||
         image->photo_height != earlier->photo_height))
        r = fail(failure, -EIO,
                 "The photos differ in size. Give the camera one size and one orientation.");
    if (r < 0) {
        image_unref(&image);
        return r;
    }
    bench->photos++;
    image_unref(&bench->now.sight.image);
    bench->now.sight.image = image;
    bench->now.codes = bench->display->codes;
    return 0;
}

static int number_lines(struct bench *bench, const struct surface *expected,
                        struct failure *failure) {
    struct grid *grid = &bench->now.sight.grid;
    struct numbering found, *known = &bench->numbering;
    int r;

    numbering_follow(grid, expected);
    r = numbering_anchor(grid, bench->cells, &found, failure);
    if (r < 0 && (bench->knows_opening || X(grid_cells(grid)) > X(bench->cells) ||
                  Y(grid_cells(grid)) > Y(bench->cells)))
        return r;
    /* Where a line seems to end, it may only go behind a bezel that was missed. */
    if (!bench->knows_opening)
        found = (struct numbering){r < 0 ? 0 : found.shift, X(grid_cells(grid)) == X(bench->cells),
                                   Y(grid_cells(grid)) == Y(bench->cells)};
    /* Once the numbers are sure, a shift only means that the picture moved more than expected. */
    known->shift =
        POINT(known->sure_across ? 0 : X(found.shift), known->sure_down ? 0 : Y(found.shift));
    known->sure_across |= found.sure_across;
    known->sure_down |= found.sure_down;
    bench->now.picture = surface_fit(grid, bench->cells, SURFACE_PICTURE);
    return 0;
}

static int look_first(struct bench *bench, struct failure *failure) {
    struct sight *sight = &bench->now.sight;
    struct surface ideal;
    int r = sight_survey(sight, bench->corners, failure);

    if (r < 0)
        return r;
    bench->knows_opening = bench->corners;
    bench->cells = numbering_turn(&sight->grid, &sight->face, bench->cells);
    ideal = surface_even(bench->cells, sight->face.half * bench->fill);
    r = number_lines(bench, &ideal, failure);
    if (r >= 0)
        r = numbering_check_size(&sight->grid, &sight->face, bench->cells, bench->fill, failure);
    return r < 0 ? r : add_to_backdrop(bench, failure);
}

int bench_start(struct bench *bench, struct failure *failure) {
    int r = -ENOENT;

    for (int i = 0; i < TRIES && r == -ENOENT; i++) {
        r = take_photo(bench, failure);
        if (r < 0)
            break;
        bench->numbering = (struct numbering){0};
        r = look_first(bench, failure);
    }
    return r;
}

int bench_try(struct bench *bench, const struct codes *codes, const struct surface *expected,
              struct failure *failure) {
    struct surface likely = bench->now.picture;
    struct grid before = bench->now.sight.grid;
    int r = display_move(bench->display, codes, failure);

    surface_add(&likely, expected, 1);
    if (r >= 0 && bench->lags)
        r = take_photo(bench, failure);
    for (int i = 0; i < TRIES && (i == 0 ? r >= 0 : r == -ENOENT); i++) {
        r = take_photo(bench, failure);
        if (r >= 0)
            r = sight_update(&bench->now.sight, failure);
        if (r >= 0)
            r = number_lines(bench, &likely, failure);
    }
    if (r < 0)
        return r;
    grid_renumber(&before, bench->numbering.shift);
    learn_movement(&before, &bench->now.sight.grid, &bench->movement);
    if (bench->movement.count < COMMON_MIN)
        return fail(
            failure, -ENOENT,
            "Too little of the grid can be seen. Set the size and the position roughly by hand.");
    return add_to_backdrop(bench, failure);
}

static bool faces_agree(const struct face *a, const struct face *b) {
    for (int i = 0; i < CORNERS; i++) {
        point corner = stretched(square_corner(i), a->half);

        if (length(face_from_image(b, face_to_image(a, corner)) - corner) > FACES_APART_MAX)
            return false;
    }
    return true;
}

int bench_survey(struct bench *bench, struct failure *failure) {
    struct sight *sight = &bench->now.sight;
    struct surface picture;
    struct face face;

    /* Once it is found twice alike around a picture that fits it, a further search can only err. */
    if (!bench->opening_is_final &&
        sight_find_face(sight, &bench->backdrop, bench->corners, &face)) {
        bench->opening_is_final = bench->knows_opening && faces_agree(&sight->face, &face) &&
                                  bench_error(bench, &bench->now) < FITS_OPENING;
        sight_change_face(sight, &face);
    }
    if (!sight->has_bezel || !grid_trim(&sight->grid, 0))
        return fail(
            failure, -ENOENT,
            "The bezel's opening cannot be made out. Have all of it in the frame, with some "
            "light on it, or give --corners.");
    bench->knows_opening = true;
    picture = surface_fit(&sight->grid, bench->cells, SURFACE_PICTURE);
    return number_lines(bench, &picture, failure);
}

/* With overscan, so many columns and rows on each side have less than `room` to the bezel. */
static point lines_hidden(const struct bench *bench, double room) {
    point half = bench->now.sight.face.half;

    return POINT(fmax(ceil(X(bench->cells) / 2 * (1 - (1 - room / X(half)) / bench->fill)), 0),
                 fmax(ceil(Y(bench->cells) / 2 * (1 - (1 - room / Y(half)) / bench->fill)), 0));
}

struct goal bench_goal(const struct bench *bench, const struct shot *shot) {
    point first = grid_first(&shot->sight.grid), last = first + grid_cells(&shot->sight.grid);
    point low = lines_hidden(bench, EDGE_ROOM_MIN), high = bench->cells - low;

    return (struct goal){surface_even(bench->cells, shot->sight.face.half * bench->fill),
                         POINT(fmax(X(first), X(low)), fmax(Y(first), Y(low))),
                         POINT(fmin(X(last), X(high)), fmin(Y(last), Y(high)))};
}

bool bench_misses_lines(const struct bench *bench, const struct shot *shot) {
    point hidden = lines_hidden(bench, EDGE_ROOM_CLEAR + bench_error(bench, shot));
    point missing = bench->cells - 2 * hidden - grid_cells(&shot->sight.grid);

    return X(missing) > 0 || Y(missing) > 0;
}

double bench_error(const struct bench *bench, const struct shot *shot) {
    struct goal goal = bench_goal(bench, shot);

    return goal_error(&goal, &shot->picture);
}

void shot_copy(struct shot *to, const struct shot *from) {
    to->codes = from->codes;
    to->picture = from->picture;
    sight_copy(&to->sight, &from->sight);
}

void shot_follow(struct shot *shot, const struct bench *bench) {
    if (bench->now.sight.has_bezel)
        sight_change_face(&shot->sight, &bench->now.sight.face);
    grid_renumber(&shot->sight.grid, bench->numbering.shift);
    shot->picture = surface_fit(&shot->sight.grid, bench->cells, SURFACE_PICTURE);
}
