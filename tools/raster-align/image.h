/* A photo in memory: upright, and reduced if it was large. A pixel's centre is a whole number. */
#pragma once

#include "base.h"

/* Larger photos are reduced to this while they are read. */
#define IMAGE_PIXELS_MAX 4200000

struct image {
    int width, height;
    uint8_t *rgb;  /* three bytes a pixel, row by row */
    uint8_t *grey; /* one; valid after image_make_grey() */

    /* The upright photo before it was reduced. */
    int photo_width, photo_height, reduction;
    point photo_origin; /* where the first pixel's centre lies in it */
    unsigned references;
};

/* Black, for a photo of that size with each side divided by `reduction`. NULL without memory. */
struct image *image_new(int photo_width, int photo_height, int reduction);
struct image *image_ref(struct image *image);
void image_unref(struct image **image); /* and sets it to NULL */

/* Replaces it by an upright one. `orientation` is the EXIF tag's value. */
int image_turn(struct image **image, int orientation);
void image_make_grey(struct image *image);

/* Each grey level becomes the lower of its own and that of `other`, which has the same size. */
void image_darken(struct image *image, const struct image *other);

point image_to_photo(const struct image *image, point at);
point image_from_photo(const struct image *image, point at);

static inline bool image_holds(const struct image *image, point at) {
    return X(at) >= 0 && Y(at) >= 0 && X(at) < image->width - 1 && Y(at) < image->height - 1;
}

/* The grey level between pixels. The image must hold `at`. */
static inline double image_level(const struct image *image, point at) {
    int x = (int)X(at), y = (int)Y(at);
    const uint8_t *above = image->grey + y * image->width + x, *below = above + image->width;
    double right = X(at) - x, down = Y(at) - y;

    return (above[0] + (above[1] - above[0]) * right) * (1 - down) +
           (below[0] + (below[1] - below[0]) * right) * down;
}
