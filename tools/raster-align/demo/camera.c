/*
 * The demo's camera. It reads a PNG of the simulated tube on standard input, and prints a JPEG of
 * it as a webcam would see it: from aside, with a lamp's reflection and noise.
 */
#include <err.h>
#include <stdio.h>

#include <jpeglib.h>

#include "../decode.h"
#include "../perspective.h"

#define WIDTH 1024
#define HEIGHT 800
#define LAMP_RADIUS 45
#define LAMP_LEVEL 110
#define NOISE_LEVELS 9

static double level_at(const struct image *tube, point at, int color) {
    double x = CLAMP(X(at), 0, tube->width - 1.001), y = CLAMP(Y(at), 0, tube->height - 1.001);
    const uint8_t *above = tube->rgb + 3 * ((int)y * tube->width + (int)x) + color;
    const uint8_t *below = above + 3 * tube->width;
    double right = x - (int)x, down = y - (int)y;

    return (above[0] + (above[3] - above[0]) * right) * (1 - down) +
           (below[0] + (below[3] - below[0]) * right) * down;
}

static void expose_row(const struct image *tube, const struct perspective *view, int y,
                       unsigned *seed, uint8_t *ret) {
    for (int x = 0; x < WIDTH; x++) {
        point at = stretched(perspective_to_square(view, POINT(x, y)) + POINT(1, 1),
                             POINT(tube->width, tube->height) / 2);
        point from_lamp = (POINT(x, y) - POINT(690, 270)) / LAMP_RADIUS;
        double stray =
            LAMP_LEVEL / pow(1 + dot(from_lamp, from_lamp), 2) + rand_r(seed) % NOISE_LEVELS;

        for (int color = 0; color < 3; color++)
            *ret++ = (uint8_t)fmin(1.2 * level_at(tube, at, color) + stray, UINT8_MAX);
    }
}

int main(void) {
    const point corners[CORNERS] = {POINT(45, 25), POINT(975, 75), POINT(960, 745), POINT(30, 775)};
    struct perspective view = perspective_of_corners(corners);
    CLEANUP(image_unref) struct image *tube = NULL;
    struct jpeg_compress_struct jpeg;
    struct jpeg_error_mgr errors;
    struct failure failure;
    unsigned seed = 1;

    if (decode_image(stdin, "The tube's picture", &tube, &failure) < 0)
        errx(EXIT_FAILURE, "%s", failure.text);
    jpeg.err = jpeg_std_error(&errors);
    jpeg_create_compress(&jpeg);
    jpeg_stdio_dest(&jpeg, stdout);
    jpeg.image_width = WIDTH;
    jpeg.image_height = HEIGHT;
    jpeg.input_components = 3;
    jpeg.in_color_space = JCS_RGB;
    jpeg_set_defaults(&jpeg);
    jpeg_start_compress(&jpeg, TRUE);
    for (int y = 0; y < HEIGHT; y++) {
        uint8_t row[3 * WIDTH];

        expose_row(tube, &view, y, &seed, row);
        jpeg_write_scanlines(&jpeg, (JSAMPROW[]){row}, 1);
    }
    jpeg_finish_compress(&jpeg);
    jpeg_destroy_compress(&jpeg);
    return EXIT_SUCCESS;
}
