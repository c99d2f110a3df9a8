#include "screen.h"

#include "../raster-osd/backend.h"

struct screen {
    struct options options;
    struct keypad keypad;
    struct backend *backend;
    cairo_surface_t *frame; /* or NULL */
    bool cancelled;
};

static void on_press(void *userdata, struct press press) {
    struct screen *screen = userdata;

    screen->cancelled |= press.button == BUTTON_BACK || press.button == BUTTON_QUIT;
}

int screen_new(const char *output, struct screen **ret, struct failure *failure) {
    struct screen *screen = calloc(1, sizeof(*screen));
    int r;

    if (!screen)
        return fail_memory(failure);
    screen->options = (struct options){.backend = backend_found(), .output = output};
    keypad_init(&screen->keypad, on_press, screen);
    r = backend_new(&screen->options, &screen->keypad, &screen->backend);
    if (r >= 0) {
        screen->backend->presence = PRESENCE_FOCUSED;
        screen->backend->stale = true;
        r = screen->backend->ops->follow_presence(screen->backend);
    }
    if (r < 0) {
        screen_free(screen);
        return fail(failure, r,
                    "The pattern cannot be shown. If another device makes the picture, let it show "
                    "a crosshatch, and give its cells with --grid.");
    }
    *ret = screen;
    return 0;
}

void screen_free(struct screen *screen) {
    if (!screen)
        return;
    backend_free(screen->backend);
    cairo_surface_destroy(screen->frame);
    free(screen);
}

/*
 * The lines are not put on whole pixels: at 240 lines, that would misplace one by 0.15 % of the
 * width. Each shares its light between pixels, in proportion, after the tube's gamma. Two pixels
 * or more also keep a line from flickering in an interlaced mode.
 */
static uint8_t level_at(int pixel, int pixels, int cells) {
    double line = MAX(2, round(pixels / 300.0)), pitch = (pixels - line) / cells;
    double start = round((pixel + 0.5 - line / 2) / pitch) * pitch;
    double covered = MIN(pixel + 1, start + line) - MAX(pixel, start);

    return (uint8_t)lround(UINT8_MAX * pow(CLAMP(covered, 0, 1), 1 / 2.2));
}

static int draw(struct screen *screen) {
    int width = screen->backend->width, height = screen->backend->height;
    uint32_t *pixels;

    cairo_surface_destroy(screen->frame);
    screen->frame = cairo_image_surface_create(CAIRO_FORMAT_ARGB32, width, height);
    pixels = (uint32_t *)cairo_image_surface_get_data(screen->frame);
    if (!pixels)
        return -ENOMEM;
    /* The first row holds the upright lines' levels until it is drawn itself, last. */
    for (int x = 0; x < width; x++)
        pixels[x] = level_at(x, width, (int)X(SCREEN_CELLS));
    for (int y = height - 1; y >= 0; y--) {
        uint32_t level = level_at(y, height, (int)Y(SCREEN_CELLS));

        for (int x = 0; x < width; x++)
            pixels[y * width + x] = 0xff000000 | 0x010101 * MAX(level, pixels[x]);
    }
    cairo_surface_mark_dirty(screen->frame);
    screen->backend->stale = false;
    return screen->backend->ops->show(screen->backend, screen->frame);
}

int screen_serve(struct screen *screen, struct pollfd *ret, struct failure *failure) {
    struct backend *backend = screen->backend;

    do {
        int r = backend->ops->dispatch(backend);

        if (r >= 0 && backend->ready && backend->stale)
            r = draw(screen);
        if (r < 0)
            return fail(failure, r, "The screen that showed the pattern was lost.");
        if (screen->cancelled || backend->closed)
            return fail(failure, -ECANCELED, "Interrupted.");
    } while (!backend->ops->prepare(backend, ret));
    return 0;
}

bool screen_is_drawn(const struct screen *screen) {
    return screen->frame && !screen->backend->stale;
}
