#include "window.h"

#include <SDL.h>
#include <err.h>
#include <errno.h>

#include "scene.h"
#include "waiter.h"

struct window {
    SDL_Window *sdl;
    struct waiter *waiter;
    struct scene scene;
    SDL_Surface *frame;
    bool stale, closed;
    unsigned drawn_changes;
};

/* The last few are what remote controls send. */
static const struct {
    SDL_Keycode code;
    enum key key;
} keys[] = {
    {SDLK_UP, KEY_UP},          {SDLK_DOWN, KEY_DOWN},    {SDLK_LEFT, KEY_LEFT},
    {SDLK_RIGHT, KEY_RIGHT},    {SDLK_RETURN, KEY_ENTER}, {SDLK_KP_ENTER, KEY_ENTER},
    {SDLK_ESCAPE, KEY_BACK},    {SDLK_p, KEY_PATTERN},    {SDLK_q, KEY_QUIT},
    {SDLK_BACKSPACE, KEY_BACK}, {SDLK_SELECT, KEY_ENTER}, {SDLK_AC_BACK, KEY_BACK},
};

static int report_sdl(const char *what) {
    warnx("%s: %s", what, SDL_GetError());
    return -EIO;
}

static int start_video(void) {
    const char *driver;

    waiter_block_signals();
    SDL_SetHint(SDL_HINT_NO_SIGNAL_HANDLERS, "1");
    if (SDL_Init(SDL_INIT_VIDEO) < 0)
        return report_sdl("cannot open a display (--snapshot needs none)");

    /* With no display SDL falls back on a driver that shows nothing. */
    driver = SDL_GetCurrentVideoDriver();
    if (!SDL_getenv("SDL_VIDEODRIVER") && (equal(driver, "offscreen") || equal(driver, "dummy"))) {
        warnx("cannot open a display: found no X11, Wayland or KMS/DRM (--snapshot needs none)");
        return -ENODEV;
    }
    /* X11 takes our pixels as they are; the others need SDL to make a texture of them. */
    if (equal(driver, "x11"))
        SDL_SetHint(SDL_HINT_FRAMEBUFFER_ACCELERATION, "0");
    return 0;
}

static int window_open(struct window *window, const struct options *options) {
    bool full_screen = options->width == 0;
    SDL_Rect size = {.w = options->width, .h = options->height};
    int r = start_video();

    if (r < 0)
        return r;
    if (full_screen && SDL_GetDisplayBounds(0, &size) < 0)
        return report_sdl("cannot measure the screen");
    window->sdl = SDL_CreateWindow(
        "raster-osd", SDL_WINDOWPOS_CENTERED, SDL_WINDOWPOS_CENTERED, size.w, size.h,
        SDL_WINDOW_ALLOW_HIGHDPI |
            (full_screen ? SDL_WINDOW_FULLSCREEN_DESKTOP : SDL_WINDOW_RESIZABLE));
    if (!window->sdl)
        return report_sdl("cannot open a window");
    SDL_SetWindowMinimumSize(window->sdl, WIDTH_MIN, HEIGHT_MIN);
    SDL_ShowCursor(full_screen ? SDL_DISABLE : SDL_ENABLE);
    SDL_StopTextInput(); /* or an input method would take keys */
    window->stale = true;

    r = waiter_new(&window->waiter);
    if (r < 0)
        warnx("cannot wait for events: %s", strerror(-r));
    return r;
}

static void window_close(struct window *window) {
    waiter_free(window->waiter);
    scene_release(&window->scene);
    SDL_FreeSurface(window->frame);
    if (window->sdl)
        SDL_DestroyWindow(window->sdl);
    SDL_Quit();
}

/* The screen may have any depth, so cairo draws on a frame of ours and SDL converts it. */
static int redraw(struct window *window, const struct app *app) {
    SDL_Surface *screen = SDL_GetWindowSurface(window->sdl), *frame = window->frame;
    cairo_surface_t *image;
    int r;

    if (!screen)
        return report_sdl("cannot draw in the window");
    if (!frame || frame->w != screen->w || frame->h != screen->h) {
        SDL_FreeSurface(frame);
        frame = window->frame =
            SDL_CreateRGBSurfaceWithFormat(0, screen->w, screen->h, 32, SDL_PIXELFORMAT_XRGB8888);
        if (!frame)
            return report_sdl("cannot make a frame");
    }
    image = cairo_image_surface_create_for_data(frame->pixels, CAIRO_FORMAT_RGB24, frame->w,
                                                frame->h, frame->pitch);
    r = scene_draw(&window->scene, app, image);
    cairo_surface_destroy(image);

    /* These fail when the window was resized meanwhile, and an event then brings a new frame. */
    SDL_BlitSurface(frame, NULL, screen, NULL);
    SDL_UpdateWindowSurface(window->sdl);
    window->stale = false;
    window->drawn_changes = app->model.changes;
    return r;
}

static int press(struct app *app, const SDL_KeyboardEvent *event) {
    /* By position, since some layouts have their digits behind Shift. */
    SDL_Scancode place = event->keysym.scancode;

    if (place >= SDL_SCANCODE_1 && place <= SDL_SCANCODE_0 && !event->repeat)
        app_press_digit(app, "1234567890"[place - SDL_SCANCODE_1]);
    for (size_t i = 0; i < COUNT_OF(keys); i++)
        if (keys[i].code == event->keysym.sym)
            return app_press(app, keys[i].key, event->repeat);
    return 0;
}

/* All of them before the next frame, so that a slow screen never falls behind a held key. */
static int take_events(struct window *window, struct app *app) {
    SDL_Event event;
    int r = 0;

    while (r >= 0 && SDL_PollEvent(&event)) {
        if (event.type == SDL_KEYDOWN)
            r = press(app, &event.key);
        else if (event.type == SDL_QUIT)
            window->closed = true;
        else if (event.type == SDL_WINDOWEVENT)
            window->stale |= event.window.event == SDL_WINDOWEVENT_EXPOSED ||
                             event.window.event == SDL_WINDOWEVENT_SIZE_CHANGED;
    }
    return r;
}

static int run(struct window *window, struct app *app) {
    for (;;) {
        int r = app_update(app), wait_msec;
        struct pollfd fd;

        if (r >= 0)
            r = take_events(window, app);
        if (r < 0 || window->closed || app->menu.quit)
            return r;
        if (window->stale || window->drawn_changes != app->model.changes)
            r = redraw(window, app);
        if (r < 0)
            return r;
        wait_msec = app_next_wait(app, &fd);
        waiter_wait(window->waiter, fd, wait_msec);
    }
}

int window_run(const struct options *options) {
    CLEANUP(window_close) struct window window = {0};
    CLEANUP(app_close) struct app app;
    int r = app_open(&app, options);

    if (r >= 0)
        r = window_open(&window, options);
    return r < 0 ? r : run(&window, &app);
}
