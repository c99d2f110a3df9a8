#include "preview.h"

#include <math.h>

#include "draw.h"

#define COLOR_BEZEL 0x30343c
#define COLOR_RIM 0x050607
#define COLOR_GLASS 0x121615

struct box preview_face(struct box area) {
    double height =
        MIN(area.height / (1 + 2 * PREVIEW_BEZEL), area.width / (4.0 / 3 + 2 * PREVIEW_BEZEL));
    double width;

    height = 2 * floor(height / 2);
    width = 2 * floor(height * 2 / 3);
    return (struct box){round(area.x + (area.width - width) / 2),
                        round(area.y + (area.height - height) / 2), width, height};
}

/* Which line of the field lands at `y`; the first or last if none does. */
static double phase_at(const struct tube *tube, double y) {
    double low = -1, high = 1;

    for (int i = 0; i < 20; i++) {
        double middle = (low + high) / 2;

        if (tube_scan_line(tube, middle).y < y)
            low = middle;
        else
            high = middle;
    }
    return (low + high) / 2;
}

/* Each row of the face is a band of the picture, moved and stretched. `row` is from the top. */
static void draw_row(cairo_t *cr, struct box face, const struct tube *tube,
                     cairo_surface_t *picture, int row) {
    double width = cairo_image_surface_get_width(picture);
    double height = cairo_image_surface_get_height(picture);
    double top = phase_at(tube, 2 * row / face.height - 1);
    double bottom = phase_at(tube, 2 * (row + 1) / face.height - 1);
    struct scan_line line = tube_scan_line(tube, (top + bottom) / 2);
    double left = face.x + (1 + line.centre - line.half_width) * face.width / 2;
    double length = line.half_width * face.width;
    double covered =
        (tube_scan_line(tube, bottom).y - tube_scan_line(tube, top).y) * face.height / 2;
    cairo_matrix_t to_picture;

    if (covered < 0.01)
        return;
    cairo_matrix_init(&to_picture, width / length, 0, 0, 1, -left * width / length,
                      (1 + (top + bottom) / 2) * height / 2 - (face.y + row + 0.5));
    cairo_pattern_set_matrix(cairo_get_source(cr), &to_picture);
    cairo_rectangle(cr, left, face.y + row + (top < 0 ? 1 - covered : 0), length, covered);
    cairo_fill(cr);
}

static void draw_picture(cairo_t *cr, struct box face, const struct tube *tube,
                         cairo_surface_t *picture) {
    cairo_set_source_surface(cr, picture, 0, 0);
    cairo_pattern_set_filter(cairo_get_source(cr), CAIRO_FILTER_BILINEAR);
    cairo_pattern_set_extend(cairo_get_source(cr), CAIRO_EXTEND_PAD);
    for (int row = 0; row < face.height; row++)
        draw_row(cr, face, tube, picture, row);
}

/* A copy of the picture, as bright as the tube shows it. */
static cairo_surface_t *light_up(cairo_surface_t *picture, const struct tube *tube) {
    int height = cairo_image_surface_get_height(picture);
    int size = cairo_image_surface_get_stride(picture) * height;
    cairo_surface_t *lit = cairo_image_surface_create(
        CAIRO_FORMAT_RGB24, cairo_image_surface_get_width(picture), height);
    const uint32_t *from = (const uint32_t *)cairo_image_surface_get_data(picture);
    uint32_t *to = (uint32_t *)cairo_image_surface_get_data(lit), levels[GUNS][UINT8_MAX + 1];

    for (int gun = 0; gun < GUNS; gun++) {
        struct light light = tube_light(tube, gun);

        for (int level = 0; level <= UINT8_MAX; level++)
            levels[gun][level] =
                (uint32_t)CLAMP(lround(light.gain * level + light.lift * UINT8_MAX), 0, UINT8_MAX);
    }
    cairo_surface_flush(picture);
    for (size_t i = 0; to && i < size / sizeof(*to); i++)
        to[i] = levels[0][from[i] >> 16 & 0xff] << 16 | levels[1][from[i] >> 8 & 0xff] << 8 |
                levels[2][from[i] & 0xff];
    cairo_surface_mark_dirty(lit);
    return lit;
}

/* About the centre of the face. */
static void tilt_source(cairo_t *cr, struct box face, double angle) {
    double x = face.x + face.width / 2, y = face.y + face.height / 2;
    cairo_matrix_t matrix;

    cairo_pattern_get_matrix(cairo_get_source(cr), &matrix);
    cairo_matrix_translate(&matrix, x, y);
    cairo_matrix_rotate(&matrix, -angle);
    cairo_matrix_translate(&matrix, -x, -y);
    cairo_pattern_set_matrix(cairo_get_source(cr), &matrix);
}

void preview_draw(cairo_t *cr, struct box face, const struct tube *tube, cairo_surface_t *picture) {
    double bezel = face.height * PREVIEW_BEZEL, radius = 1.5 * bezel;

    draw_box(cr, box_grown(face, bezel), radius + bezel / 2, COLOR_BEZEL);
    draw_box(cr, box_grown(face, bezel / 5), radius + bezel / 5, COLOR_RIM);
    draw_box(cr, face, radius, COLOR_GLASS);
    if (!tube->lit)
        return;

    picture = light_up(picture, tube);
    cairo_save(cr);
    cairo_rectangle(cr, face.x, face.y, face.width, face.height);
    cairo_clip(cr);
    cairo_push_group(cr);
    draw_picture(cr, face, tube, picture);
    cairo_pop_group_to_source(cr);
    tilt_source(cr, face, tube_tilt(tube));
    cairo_set_operator(cr, CAIRO_OPERATOR_ADD); /* the phosphor adds its light to the glass */
    draw_outline(cr, face, radius);
    cairo_fill(cr);
    cairo_restore(cr);
    cairo_surface_destroy(picture);
}
