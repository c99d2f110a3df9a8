#include "snapshot.h"

#include <err.h>
#include <errno.h>
#include <stdio.h>

#include "draw.h"
#include "scene.h"

/* A source that never settles is drawn as it is by then. */
#define SETTLE_MSEC 15000

static void release_image(cairo_surface_t **image) {
    cairo_surface_destroy(*image);
}

static bool is_settled(const struct app *app) {
    if (!app->model.present)
        return app->model.known;
    return link_ready(&app->link) && probe_settled(&app->probe) &&
           model_state(&app->model) != RASTERD_STATE_DETECTING;
}

static int settle(struct app *app) {
    int64_t deadline_msec = now_msec() + SETTLE_MSEC;

    for (;;) {
        int r = app_update(app);
        struct pollfd fd;

        if (r < 0 || is_settled(app) || now_msec() >= deadline_msec)
            return r;
        int64_t due_msec = app_prepare(app, &fd);
        poll(&fd, 1, msec_until(MIN(due_msec, deadline_msec)));
    }
}

static int draw_app(const struct options *options, cairo_surface_t *frame) {
    CLEANUP(scene_release) struct scene scene = {0};
    CLEANUP(app_close) struct app app;
    int r = app_open(&app, options);

    if (r >= 0)
        r = settle(&app);
    if (r < 0)
        return r;
    if (!app.model.present || !app.model.listed) {
        warnx("rasterd does not answer on the %s bus; is it running?",
              options->session_bus ? "session" : "system");
        return -EHOSTUNREACH;
    }
    if (options->preview && probe_obstacle(&app.probe)) {
        warnx("%s", probe_obstacle(&app.probe));
        return -EOPNOTSUPP;
    }
    /* The format is no news in a still picture. An overlay shows any trouble, however old. */
    app.news_until_msec = model_state(&app.model) == RASTERD_STATE_LOCKED ? NEVER : 0;
    return scene_draw(&scene, &app, frame);
}

/* A bare pattern needs no daemon. */
static int draw_frame(const struct options *options, cairo_surface_t *frame) {
    CLEANUP(release_image) cairo_surface_t *upright = NULL;
    cairo_t *cr;

    if (options->preview || options->page || options->overlay)
        return draw_app(options, frame);
    image_resize_upright(&upright, frame, options->rotation);
    cr = cairo_create(upright);
    pattern_draw(cr, options->pattern, cairo_image_surface_get_width(upright),
                 cairo_image_surface_get_height(upright));
    cairo_destroy(cr);
    image_turn(upright, frame, options->rotation);
    return 0;
}

static cairo_surface_t *join(cairo_surface_t *left, cairo_surface_t *right) {
    int left_width = cairo_image_surface_get_width(left);
    cairo_surface_t *both = cairo_image_surface_create(
        cairo_image_surface_get_format(right), left_width + cairo_image_surface_get_width(right),
        MAX(cairo_image_surface_get_height(left), cairo_image_surface_get_height(right)));
    cairo_t *cr = cairo_create(both);

    cairo_set_source_surface(cr, left, 0, 0);
    cairo_paint(cr);
    cairo_set_source_surface(cr, right, left_width, 0);
    cairo_paint(cr);
    cairo_destroy(cr);
    return both;
}

static cairo_status_t write_bytes(void *file, const unsigned char *bytes, unsigned size) {
    return fwrite(bytes, 1, size, file) == size ? CAIRO_STATUS_SUCCESS : CAIRO_STATUS_WRITE_ERROR;
}

/* Through a stream of our own, since cairo would not say why a file cannot be written. */
static int write_png(cairo_surface_t *image, const char *path) {
    FILE *file = fopen(path, "we");
    cairo_status_t status;

    if (!file) {
        warn("cannot write %s", path);
        return -EIO;
    }
    status = cairo_surface_write_to_png_stream(image, write_bytes, file);
    if (fclose(file) != 0 || status == CAIRO_STATUS_WRITE_ERROR)
        warn("cannot write %s", path);
    else if (status != CAIRO_STATUS_SUCCESS)
        warnx("cannot write %s: %s", path, cairo_status_to_string(status));
    else
        return 0;
    return -EIO;
}

static int write_beside(cairo_surface_t *frame, const struct options *options) {
    CLEANUP(release_image) cairo_surface_t *both = NULL;
    CLEANUP(release_image) cairo_surface_t *left = NULL;

    left = cairo_image_surface_create_from_png(options->beside);
    if (cairo_surface_status(left) != CAIRO_STATUS_SUCCESS) {
        warnx("cannot read %s as a PNG picture", options->beside);
        return -EIO;
    }
    both = join(left, frame);
    return write_png(both, options->snapshot);
}

int snapshot_run(const struct options *options) {
    CLEANUP(release_image) cairo_surface_t *frame = NULL;
    int r;

    frame = cairo_image_surface_create(options->overlay ? CAIRO_FORMAT_ARGB32 : CAIRO_FORMAT_RGB24,
                                       options->width, options->height);
    r = draw_frame(options, frame);
    if (r < 0)
        return r;
    return options->beside ? write_beside(frame, options) : write_png(frame, options->snapshot);
}
