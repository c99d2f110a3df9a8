/* A screen to draw on. Each kind has a file of its own, and reports failures on standard error. */
#pragma once

#include <cairo.h>
#include <poll.h>

#include "keys.h"
#include "options.h"

/* Anything but an overlay is always focused. */
enum presence {
    PRESENCE_HIDDEN,
    PRESENCE_SHOWN,   /* all input goes to the program below */
    PRESENCE_FOCUSED, /* the keyboard is ours */
};

/* The start of each kind's own structure. */
struct backend {
    const struct backend_ops *ops;
    const struct options *options;
    struct keypad *keypad;
    enum presence presence;

    /* The back end sets these. */
    int width, height; /* in pixels */
    bool ready;        /* it can take a frame now */
    bool stale;        /* it needs one, though nothing has changed */
    bool closed;       /* the user closed the window */
};

struct backend_ops {
    size_t size;       /* of its structure, which starts as zero */
    bool has_keyboard; /* else keys come through evdev alone */

    /* It starts hidden. It is closed even if it failed to open. */
    int (*open)(struct backend *backend);
    void (*close)(struct backend *backend);

    /* Sends what is queued, and says what to wait for. False if there is work already. */
    bool (*prepare)(struct backend *backend, struct pollfd *ret);
    int (*dispatch)(struct backend *backend);

    int (*follow_presence)(struct backend *backend);
    int (*show)(struct backend *backend, cairo_surface_t *frame); /* ARGB32, of its size */
};

extern const struct backend_ops wayland_backend, x11_backend, kms_backend, no_screen_backend;

enum backend_kind backend_called(const char *name); /* BACKEND_ANY if none is */
enum backend_kind backend_found(void);              /* by the environment */

/* Opens the kind that `options` names. Both arguments must outlive it. */
int backend_new(const struct options *options, struct keypad *keypad, struct backend **ret);
void backend_free(struct backend *backend);
