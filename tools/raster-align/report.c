#include "report.h"

#include <cairo.h>

#define PAIR_WIDTH 600 /* of each photo */
#define SINGLE_WIDTH 900
#define TABLE_WIDTH 380
#define CAPTION_HEIGHT 44
#define FIGURE_HEIGHT 46
#define MARGIN 0.09 /* around the opening, as a share of its size */

#define ERROR_GOOD 0.003
#define ERROR_FAIR 0.01

enum color {
    COLOR_PANEL = 0x111826,
    COLOR_TEXT = 0xf2f5fa,
    COLOR_QUIET = 0xa9b7cf,
    COLOR_GUIDE = 0x3aa8ff,
    COLOR_GOOD = 0x22d060,
    COLOR_FAIR = 0xffb020,
    COLOR_BAD = 0xff4a40,
};

/* The part of a photo that is drawn, and at what size. */
struct view {
    const struct sight *sight;
    point from;
    double scale;
    int width, height;
};

static void set_color(cairo_t *cr, enum color rgb) {
    cairo_set_source_rgb(cr, (rgb >> 16) / 255.0, (rgb >> 8 & 0xff) / 255.0, (rgb & 0xff) / 255.0);
}

static void draw_text(cairo_t *cr, point at, double size, enum color color, const char *text) {
    set_color(cr, color);
    cairo_set_font_size(cr, size);
    cairo_move_to(cr, X(at), Y(at));
    cairo_show_text(cr, text);
}

static struct view view_of(const struct sight *sight, int width) {
    point low = 0, high = POINT(sight->image->width, sight->image->height);

    if (sight->has_bezel) {
        point first = high, last = low, margin;

        for (int i = 0; i < CORNERS; i++) {
            point at = face_to_image(&sight->face, stretched(square_corner(i), sight->face.half));

            first = POINT(fmin(X(first), X(at)), fmin(Y(first), Y(at)));
            last = POINT(fmax(X(last), X(at)), fmax(Y(last), Y(at)));
        }
        margin = (last - first) * MARGIN;
        low = first - margin;
        high = last + margin;
    }
    double scale = width / fmax(X(high - low), Y(high - low) / 2);
    return (struct view){sight, low, scale, width, (int)ceil(Y(high - low) * scale)};
}

static point in_view(const struct view *view, point on_face) {
    return (face_to_image(&view->sight->face, on_face) + POINT(0.5, 0.5) - view->from) *
           view->scale;
}

static void draw_photo(cairo_t *cr, const struct view *view) {
    const struct image *image = view->sight->image;
    cairo_surface_t *photo =
        cairo_image_surface_create(CAIRO_FORMAT_RGB24, image->width, image->height);
    uint32_t *to = (uint32_t *)cairo_image_surface_get_data(photo);
    const uint8_t *from = image->rgb;

    for (int i = 0; to && i < image->width * image->height; i++, from += 3)
        to[i] = from[0] << 16 | from[1] << 8 | from[2];
    cairo_surface_mark_dirty(photo);
    cairo_save(cr);
    cairo_scale(cr, view->scale, view->scale);
    cairo_set_source_surface(cr, photo, -X(view->from), -Y(view->from));
    cairo_paint(cr);
    cairo_restore(cr);
    cairo_surface_destroy(photo);
}

static void draw_opening(cairo_t *cr, const struct view *view) {
    const int pieces = 16; /* of a side, which may be curved */

    cairo_new_path(cr);
    for (int i = 0; i < CORNERS * pieces; i++) {
        point from = square_corner(i / pieces), to = square_corner((i / pieces + 1) % CORNERS);
        point at = in_view(
            view, stretched(from + (to - from) * (i % pieces) / pieces, view->sight->face.half));

        cairo_line_to(cr, X(at), Y(at));
    }
    cairo_close_path(cr);
    set_color(cr, COLOR_GUIDE);
    cairo_set_line_width(cr, 1.2);
    cairo_stroke(cr);
}

static enum color color_of(double error) {
    return error <= ERROR_GOOD ? COLOR_GOOD : error <= ERROR_FAIR ? COLOR_FAIR : COLOR_BAD;
}

/* A dot on each crossing, and a line to where it belongs if `target` is not NULL. */
static void draw_crossings(cairo_t *cr, const struct view *view, const struct surface *target) {
    cairo_set_line_width(cr, 2);
    FOREACH_CROSSING(c, &view->sight->grid) {
        point place = target ? surface_at(target, crossing_numbers(c)) : c->at;
        point from = in_view(view, c->at), to = in_view(view, place);

        set_color(cr, target ? color_of(length(place - c->at)) : COLOR_GUIDE);
        cairo_move_to(cr, X(from), Y(from));
        cairo_line_to(cr, X(to), Y(to));
        cairo_stroke(cr);
        cairo_arc(cr, X(from), Y(from), view->width / 220.0, 0, 2 * M_PI);
        cairo_fill(cr);
    }
}

static void draw_view(cairo_t *cr, const struct view *view, const struct surface *target) {
    cairo_save(cr);
    cairo_rectangle(cr, 0, 0, view->width, view->height);
    cairo_clip(cr);
    draw_photo(cr, view);
    if (view->sight->has_bezel)
        draw_opening(cr, view);
    draw_crossings(cr, view, target);
    cairo_restore(cr);
}

static cairo_t *begin(int width, int height) {
    cairo_surface_t *page = cairo_image_surface_create(CAIRO_FORMAT_RGB24, width, height);
    cairo_t *cr = cairo_create(page);

    cairo_surface_destroy(page);
    set_color(cr, COLOR_PANEL);
    cairo_paint(cr);
    cairo_select_font_face(cr, "DejaVu Sans", CAIRO_FONT_SLANT_NORMAL, CAIRO_FONT_WEIGHT_NORMAL);
    return cr;
}

static cairo_status_t write_bytes(void *file, const unsigned char *bytes, unsigned size) {
    return fwrite(bytes, 1, size, file) == size ? CAIRO_STATUS_SUCCESS : CAIRO_STATUS_WRITE_ERROR;
}

static int finish(cairo_t *cr, const char *path, struct failure *failure) {
    cairo_status_t status = CAIRO_STATUS_WRITE_ERROR;
    FILE *file = fopen(path, "we");
    int r = 0;

    if (file) {
        status = cairo_surface_write_to_png_stream(cairo_get_target(cr), write_bytes, file);
        if (fclose(file) != 0)
            status = CAIRO_STATUS_WRITE_ERROR;
    }
    if (status != CAIRO_STATUS_SUCCESS)
        r = fail(failure, -EIO, "The picture %s cannot be written: %s.", path,
                 status == CAIRO_STATUS_WRITE_ERROR ? strerror(errno)
                                                    : cairo_status_to_string(status));
    cairo_destroy(cr);
    return r;
}

static void draw_shot(cairo_t *cr, const struct bench *bench, const struct shot *shot,
                      const char *title) {
    struct view view = view_of(&shot->sight, PAIR_WIDTH);
    struct goal goal = bench_goal(bench, shot);
    double error = bench_error(bench, shot);
    char text[TEXT_SIZE];

    draw_view(cr, &view, &goal.target);
    snprintf(text, sizeof(text), "worst crossing %.2f %% out", 100 * error);
    draw_text(cr, POINT(16, view.height + 29), 19, COLOR_TEXT, title);
    draw_text(cr, POINT(PAIR_WIDTH - 285, view.height + 29), 19, color_of(error), text);
}

int report_alignment(const char *path, const struct alignment *alignment, struct failure *failure) {
    cairo_t *cr = begin(2 * PAIR_WIDTH + 4,
                        view_of(&alignment->before.sight, PAIR_WIDTH).height + CAPTION_HEIGHT);
    char title[TEXT_SIZE];

    draw_shot(cr, &alignment->bench, &alignment->before, "Before");
    cairo_translate(cr, PAIR_WIDTH + 4, 0);
    snprintf(title, sizeof(title), "After %d photos", alignment->bench.photos);
    draw_shot(cr, &alignment->bench, &alignment->best, title);
    return finish(cr, path, failure);
}

int report_measurement(const char *path, const struct sight *sight,
                       const struct measurement *measurement, struct failure *failure) {
    struct view view = view_of(sight, SINGLE_WIDTH);
    cairo_t *cr = begin(view.width + TABLE_WIDTH, MAX(view.height, FIGURES * FIGURE_HEIGHT + 20));
    point at = POINT(view.width + 18, 32);

    draw_view(cr, &view, &measurement->ideal);
    for (const struct figure *figure = measurement->figures;
         figure < measurement->figures + FIGURES; figure++) {
        char text[TEXT_SIZE];

        if (isnan(figure->percent))
            continue;
        snprintf(text, sizeof(text), "%.1f %%", figure_rounded(figure));
        draw_text(cr, at, 17, COLOR_TEXT, figure->label);
        draw_text(cr, at + 160, 17, figure->advice ? COLOR_FAIR : COLOR_TEXT, text);
        draw_text(cr, at + POINT(0, 18), 14, COLOR_QUIET, figure->advice ? figure->advice : "");
        at += POINT(0, FIGURE_HEIGHT);
    }
    return finish(cr, path, failure);
}

int report_photo(const char *path, const struct sight *sight, struct failure *failure) {
    struct view view = view_of(sight, SINGLE_WIDTH);
    cairo_t *cr = begin(view.width, view.height);

    draw_view(cr, &view, NULL);
    return finish(cr, path, failure);
}
