#include "image.h"

struct image *image_new(int photo_width, int photo_height, int reduction) {
    int width = howmany(photo_width, reduction), height = howmany(photo_height, reduction);
    size_t pixels = (size_t)width * height;
    struct image *image = calloc(1, sizeof(*image) + 4 * pixels);

    if (image)
        *image = (struct image){
            .width = width,
            .height = height,
            .rgb = (uint8_t *)(image + 1),
            .grey = (uint8_t *)(image + 1) + 3 * pixels,
            .photo_width = photo_width,
            .photo_height = photo_height,
            .reduction = reduction,
            .photo_origin = POINT(1, 1) * (reduction - 1) / 2.0,
            .references = 1,
        };
    return image;
}

struct image *image_ref(struct image *image) {
    image->references++;
    return image;
}

void image_unref(struct image **image) {
    if (*image && --(*image)->references == 0)
        free(*image);
    *image = NULL;
}

int image_turn(struct image **image, int orientation) {
    /* Each orientation is up to three steps: swap the axes, mirror x, mirror y. */
    bool swap = orientation >= 5, mirror_x = orientation % 4 >= 2;
    bool mirror_y = orientation == 3 || orientation == 4 || orientation >= 7;
    const struct image *from = *image;
    struct image *to;

    if (orientation < 2 || orientation > 8)
        return 0;
    to = image_new(swap ? from->photo_height : from->photo_width,
                   swap ? from->photo_width : from->photo_height, from->reduction);
    if (!to)
        return -ENOMEM;
    for (int y = 0; y < to->height; y++)
        for (int x = 0; x < to->width; x++) {
            int a = mirror_x ? to->width - 1 - x : x, b = mirror_y ? to->height - 1 - y : y;

            memcpy(to->rgb + 3 * (y * to->width + x),
                   from->rgb + 3 * (swap ? a * from->width + b : b * from->width + a), 3);
        }
    /* A reduced image's last pixel may overhang the photo. Mirrored, the first does. */
    to->photo_origin -= POINT(mirror_x * (to->width * to->reduction - to->photo_width),
                              mirror_y * (to->height * to->reduction - to->photo_height));
    image_unref(image);
    *image = to;
    return 0;
}

/* Any pure colour comes out half as bright as white, so that red and blue lines are seen too. */
void image_make_grey(struct image *image) {
    const uint8_t *p = image->rgb;

    for (int i = 0; i < image->width * image->height; i++, p += 3)
        image->grey[i] = (MAX(MAX(p[0], p[1]), p[2]) + p[0] + p[1] + p[2]) / 4;
}

void image_darken(struct image *image, const struct image *other) {
    for (int i = 0; i < image->width * image->height; i++)
        image->grey[i] = MIN(image->grey[i], other->grey[i]);
}

point image_to_photo(const struct image *image, point at) {
    return image->photo_origin + at * image->reduction;
}

point image_from_photo(const struct image *image, point at) {
    return (at - image->photo_origin) / image->reduction;
}
