#include "sight.h"

#include "detect.h"

static int put_on_face(struct sight *sight, struct failure *failure) {
    FOREACH_CROSSING(c, &sight->grid)
        c->at = face_from_image(&sight->face, c->at);
    if (sight->has_bezel)
        face_drop_cut_crossings(&sight->face, &sight->grid);
    if (!grid_trim(&sight->grid, 0)) {
        sight->grid.count = 0;
        return fail(failure, -ENOENT,
                    "The grid does not lie within the bezel's opening. Check --corners.");
    }
    grid_renumber(&sight->grid, -grid_first(&sight->grid));
    return 0;
}

static bool find_face(const struct image *image, const struct grid *grid,
                      const struct lit_area *area, const point *corners, struct face *ret) {
    point in_image[CORNERS];

    if (!corners)
        return bezel_find(image, grid, area, ret);
    for (int i = 0; i < CORNERS; i++)
        in_image[i] = image_from_photo(image, corners[i]);
    *ret = bezel_at_corners(image, grid, area, in_image);
    return true;
}

int sight_survey(struct sight *sight, const point *corners, struct failure *failure) {
    int r = detect_grid(sight->image, &sight->grid, failure);
    struct lit_area area = {0};

    if (r < 0)
        return r;
    lit_area_add(&area, sight->image, &sight->grid);
    sight->has_bezel = find_face(sight->image, &sight->grid, &area, corners, &sight->face);
    if (!sight->has_bezel)
        sight->face = face_of_grid(&sight->grid);
    return put_on_face(sight, failure);
}

int sight_update(struct sight *sight, struct failure *failure) {
    int r;

    sight->grid.count = 0;
    r = detect_grid(sight->image, &sight->grid, failure);
    return r < 0 ? r : put_on_face(sight, failure);
}

static void grid_in_image(const struct sight *sight, struct grid *ret) {
    *ret = sight->grid;
    FOREACH_CROSSING(c, ret)
        c->at = face_to_image(&sight->face, c->at);
}

int backdrop_add(struct backdrop *backdrop, const struct sight *sight) {
    const struct image *image = sight->image;
    struct grid grid;

    if (!backdrop->unlit) {
        backdrop->unlit = image_new(image->photo_width, image->photo_height, image->reduction);
        if (!backdrop->unlit)
            return -ENOMEM;
        backdrop->unlit->photo_origin = image->photo_origin;
        memset(backdrop->unlit->grey, UINT8_MAX, (size_t)image->width * image->height);
    }
    image_darken(backdrop->unlit, image);
    grid_in_image(sight, &grid);
    lit_area_add(&backdrop->area, image, &grid);
    return 0;
}

bool sight_find_face(const struct sight *sight, const struct backdrop *backdrop,
                     const point *corners, struct face *ret) {
    struct grid grid;

    grid_in_image(sight, &grid);
    return find_face(backdrop->unlit, &grid, &backdrop->area, corners, ret);
}

void sight_change_face(struct sight *sight, const struct face *face) {
    FOREACH_CROSSING(c, &sight->grid)
        c->at = face_from_image(face, face_to_image(&sight->face, c->at));
    sight->face = *face;
    sight->has_bezel = true;
    face_drop_cut_crossings(face, &sight->grid);
}

void sight_copy(struct sight *to, const struct sight *from) {
    image_unref(&to->image);
    *to = *from;
    if (to->image)
        image_ref(to->image);
}

void sight_clear(struct sight *sight) {
    image_unref(&sight->image);
}

point sight_to_photo(const struct sight *sight, point on_face) {
    return image_to_photo(sight->image, face_to_image(&sight->face, on_face));
}
