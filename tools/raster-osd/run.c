#include "run.h"

#include <err.h>
#include <errno.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/signalfd.h>
#include <unistd.h>

#include "backend.h"
#include "power-key.h"
#include "remotes.h"
#include "scene.h"

#define INPUT_FOLDER "/dev/input"

struct loop {
    struct app app;
    struct keypad keypad;
    struct backend *backend;
    struct remotes *remotes; /* or NULL */
    struct scene scene;
    cairo_surface_t *frame;
    unsigned drawn_changes;
    int signal_fd, power_key_fd;
    int error; /* of a key press */
    bool ending;
};

static void on_press(void *userdata, struct press press) {
    struct loop *loop = userdata;

    if (loop->error == 0)
        loop->error = app_press(&loop->app, press);
}

static int watch_signals(struct loop *loop) {
    sigset_t signals;

    sigemptyset(&signals);
    sigaddset(&signals, SIGINT);
    sigaddset(&signals, SIGTERM);
    sigaddset(&signals, SIGUSR1);
    sigprocmask(SIG_BLOCK, &signals, NULL);
    signal(SIGPIPE, SIG_IGN); /* the loss of a window system is reported as an error */
    loop->signal_fd = signalfd(-1, &signals, SFD_CLOEXEC | SFD_NONBLOCK);
    if (loop->signal_fd >= 0)
        return 0;
    warn("cannot watch for signals");
    return -EIO;
}

static void take_signals(struct loop *loop) {
    struct signalfd_siginfo info;

    while (read(loop->signal_fd, &info, sizeof(info)) == sizeof(info)) {
        if (info.ssi_signo == SIGUSR1)
            keypad_down(&loop->keypad, loop, BUTTONS_ALL, BUTTON_MENU);
        else
            loop->ending = true;
    }
}

/* A window has the keyboard only while it has the focus, so it leaves the devices alone. */
static int open_remotes(struct loop *loop, const struct options *options) {
    const char *folder = options->input;

    if (!folder && (options->overlay || !loop->backend->ops->has_keyboard))
        folder = INPUT_FOLDER;
    if (!folder || equal(folder, "none"))
        return 0;
    loop->power_key_fd = power_key_claim();
    return remotes_new(folder, options, &loop->keypad, &loop->remotes);
}

static void loop_close(struct loop *loop) {
    remotes_free(loop->remotes);
    backend_free(loop->backend);
    cairo_surface_destroy(loop->frame);
    scene_release(&loop->scene);
    app_close(&loop->app);
    if (loop->signal_fd >= 0)
        close(loop->signal_fd);
    if (loop->power_key_fd >= 0)
        close(loop->power_key_fd);
}

static enum presence presence_of(const struct app *app) {
    if (!app->options->overlay || app_is_open(app))
        return PRESENCE_FOCUSED;
    return app_banner(app).title[0] ? PRESENCE_SHOWN : PRESENCE_HIDDEN;
}

static int follow_presence(struct loop *loop) {
    struct backend *backend = loop->backend;
    enum presence presence = presence_of(&loop->app);

    remotes_take(loop->remotes, presence == PRESENCE_FOCUSED);
    if (presence == backend->presence)
        return 0;
    backend->presence = presence;
    backend->stale = true;
    keypad_up(&loop->keypad, loop->keypad.device); /* its release may go elsewhere now */
    if (presence == PRESENCE_HIDDEN) {
        scene_release(&loop->scene);
        cairo_surface_destroy(loop->frame);
        loop->frame = NULL;
    }
    return backend->ops->follow_presence(backend);
}

static int redraw(struct loop *loop) {
    struct backend *backend = loop->backend;
    int r;

    if (backend->presence == PRESENCE_HIDDEN || !backend->ready ||
        (!backend->stale && loop->drawn_changes == loop->app.model.changes))
        return 0;
    image_resize(&loop->frame, CAIRO_FORMAT_ARGB32, backend->width, backend->height);
    backend->stale = false;
    loop->drawn_changes = loop->app.model.changes;
    r = scene_draw(&loop->scene, &loop->app, loop->frame);
    return r < 0 ? r : backend->ops->show(backend, loop->frame);
}

/* All keys are taken before the next frame, so that a slow screen never falls behind a held one. */
static int take_events(struct loop *loop) {
    int r = app_update(&loop->app);

    if (r < 0)
        return r;
    take_signals(loop);
    remotes_dispatch(loop->remotes);
    r = loop->backend->ops->dispatch(loop->backend);
    keypad_update(&loop->keypad);
    loop->ending |= loop->backend->closed || loop->app.menu.quit;
    return r < 0 ? r : loop->error;
}

static void wait_for_events(struct loop *loop) {
    struct pollfd fds[4] = {{loop->signal_fd, POLLIN}, {remotes_fd(loop->remotes), POLLIN}};
    int64_t due_msec = app_prepare(&loop->app, &fds[2]);

    if (loop->backend->ops->prepare(loop->backend, &fds[3]))
        poll(fds, COUNT_OF(fds), msec_until(MIN(due_msec, loop->keypad.repeat_msec)));
}

int run(const struct options *options) {
    CLEANUP(loop_close) struct loop loop = {.signal_fd = -1, .power_key_fd = -1};
    int r = app_open(&loop.app, options);

    keypad_init(&loop.keypad, on_press, &loop);
    if (r >= 0)
        r = watch_signals(&loop);
    if (r >= 0)
        r = backend_new(options, &loop.keypad, &loop.backend);
    if (r >= 0)
        r = open_remotes(&loop, options);
    while (r >= 0) {
        r = take_events(&loop);
        if (r < 0 || loop.ending)
            break;
        r = follow_presence(&loop);
        if (r >= 0)
            r = redraw(&loop);
        if (r >= 0)
            wait_for_events(&loop);
    }
    return r;
}
