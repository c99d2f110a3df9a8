#include "scene.h"

#include <err.h>
#include <errno.h>
#include <math.h>
#include <stdio.h>

#include "banner.h"
#include "menu-view.h"
#include "preview.h"

#define TITLE_SAFE 0.8 /* the share of the screen that no tube's overscan hides */
#define CAPTION_HEIGHT 20
#define BANNER_GAP 4
#define COLOR_ROOM 0x1a1c21

struct layout {
    double scale;       /* pixels to one of the menu's units */
    struct box overlay; /* the banner and the menu, in those units */
    struct box face;    /* the preview's tube, in pixels */
    struct box caption; /* below it, in units */
};

/* The menu fills a small screen, and leaves more of a large one to the pattern. In a wide preview
 * it stands beside the tube. */
static struct layout lay_out(const struct app *app, double width, double height) {
    double fit = MIN(width / 320, height / 240), scale = fit > 1 ? 1 + (fit - 1) * 0.55 : fit;
    bool beside = app->options->preview && app->menu.depth > 0 && width >= 1.6 * height;
    struct box room = {0, 0, width, height};
    struct layout layout;

    if (beside) {
        scale = MIN(scale, width * 0.34 / MENU_WIDTH);
        room.width -= (MENU_WIDTH + 8) * scale;
    }
    layout.scale = scale;
    layout.overlay =
        (struct box){floor(beside ? room.width / scale : (width / scale - MENU_WIDTH) / 2),
                     ceil(height * (1 - TITLE_SAFE) / 2 / scale - 1e-6), MENU_WIDTH,
                     floor(height * TITLE_SAFE / scale - (scale == 1 ? 0 : 1))};
    layout.face = preview_face((struct box){8 * scale, 6 * scale, room.width - 16 * scale,
                                            height - (6 + CAPTION_HEIGHT) * scale});
    layout.caption =
        (struct box){4, (layout.face.y + layout.face.height * (1 + PREVIEW_BEZEL)) / scale,
                     room.width / scale - 8, CAPTION_HEIGHT};
    return layout;
}

static bool refresh_pattern(struct scene *scene, enum pattern pattern, int width, int height) {
    cairo_t *cr;

    if (!image_resize(&scene->pattern_image, CAIRO_FORMAT_RGB24, width, height) &&
        scene->pattern == pattern)
        return false;
    scene->pattern = pattern;
    cr = cairo_create(scene->pattern_image);
    pattern_draw(cr, pattern, width, height);
    cairo_destroy(cr);
    return true;
}

static void refresh_tube(struct scene *scene, const struct app *app, struct box face, int width,
                         int height) {
    /* A little smaller than it will show, since shrinking would drop thin lines. */
    bool stale = refresh_pattern(scene, app->menu.facts.pattern, (int)(face.width * 0.75),
                                 (int)(face.height * 0.75));
    cairo_t *cr;

    stale |= image_resize(&scene->tube_image, CAIRO_FORMAT_RGB24, width, height);
    if (!stale && scene->tube_changes == app->probe.changes && scene->face.x == face.x)
        return;
    scene->tube_changes = app->probe.changes;
    scene->face = face;
    cr = cairo_create(scene->tube_image);
    draw_color(cr, COLOR_ROOM);
    cairo_paint(cr);
    preview_draw(cr, face, &app->probe.tube, scene->pattern_image);
    cairo_destroy(cr);
}

static void draw_caption(cairo_t *cr, const struct model *model, struct box box) {
    const char *format = model_source_name(model),
               *profile = rasterd_status_get_profile(model->status);
    char text[TEXT_SIZE] = "Simulated tube";

    if (model_state(model) == RASTERD_STATE_LOCKED)
        snprintf(text, sizeof(text), "Simulated tube · %s · %s%s", format,
                 profile[0] ? "profile " : "no profile", profile);
    draw_font(cr, FONT_BODY, COLOR_QUIET);
    draw_text(cr, box, ALIGN_CENTRE, text);
}

static void draw_overlay(cairo_t *cr, const struct app *app, struct box area) {
    struct banner banner = app_banner(app);
    double taken = banner_draw(cr, &banner, area);

    menu_draw(cr, &app->menu, area, taken > 0 ? taken + BANNER_GAP : 0);
}

/* An overlay shows a pattern only behind its menu. */
static void draw_background(cairo_t *cr, struct scene *scene, const struct app *app,
                            struct box face, int width, int height) {
    enum pattern pattern = app->menu.facts.pattern;

    cairo_save(cr);
    if (app->options->preview) {
        refresh_tube(scene, app, face, width, height);
        cairo_set_source_surface(cr, scene->tube_image, 0, 0);
    } else if (pattern == PATTERN_NONE || (app->options->overlay && app->menu.depth == 0)) {
        cairo_set_operator(cr, CAIRO_OPERATOR_CLEAR);
    } else {
        refresh_pattern(scene, pattern, width, height);
        cairo_set_source_surface(cr, scene->pattern_image, 0, 0);
    }
    cairo_paint(cr);
    cairo_restore(cr);
}

static int draw_upright(struct scene *scene, const struct app *app, cairo_surface_t *frame) {
    int width = cairo_image_surface_get_width(frame),
        height = cairo_image_surface_get_height(frame);
    struct layout layout = lay_out(app, width, height);
    cairo_t *cr = cairo_create(frame);
    cairo_status_t status;

    draw_background(cr, scene, app, layout.face, width, height);
    cairo_scale(cr, layout.scale, layout.scale);
    if (app->options->preview)
        draw_caption(cr, &app->model, layout.caption);
    draw_overlay(cr, app, layout.overlay);

    status = cairo_status(cr);
    cairo_destroy(cr);
    cairo_surface_flush(frame);
    if (status == CAIRO_STATUS_SUCCESS)
        return 0;
    warnx("cannot draw: %s", cairo_status_to_string(status));
    return -EIO;
}

int scene_draw(struct scene *scene, const struct app *app, cairo_surface_t *frame) {
    int rotation = app->options->rotation, r;

    if (rotation == 0)
        return draw_upright(scene, app, frame);
    image_resize_upright(&scene->upright_image, frame, rotation);
    r = draw_upright(scene, app, scene->upright_image);
    image_turn(scene->upright_image, frame, rotation);
    return r;
}

void scene_release(struct scene *scene) {
    cairo_surface_destroy(scene->pattern_image);
    cairo_surface_destroy(scene->tube_image);
    cairo_surface_destroy(scene->upright_image);
    *scene = (struct scene){0};
}
