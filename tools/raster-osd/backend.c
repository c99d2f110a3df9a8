#include "backend.h"

#include <err.h>
#include <errno.h>

enum backend_kind backend_called(const char *name) {
    if (strcasecmp(name, "wayland") == 0)
        return BACKEND_WAYLAND;
    if (strcasecmp(name, "x11") == 0)
        return BACKEND_X11;
    return strcasecmp(name, "kms") == 0 || strcasecmp(name, "kmsdrm") == 0 ? BACKEND_KMS
                                                                           : BACKEND_ANY;
}

static const char *variable(const char *name) {
    const char *value = getenv(name);

    return value ? value : "";
}

/* SDL_VIDEODRIVER is how the first release was told. */
enum backend_kind backend_found(void) {
    enum backend_kind named = backend_called(variable("SDL_VIDEODRIVER"));

    if (named != BACKEND_ANY)
        return named;
    if (*variable("WAYLAND_DISPLAY"))
        return BACKEND_WAYLAND;
    return *variable("DISPLAY") ? BACKEND_X11 : BACKEND_KMS;
}

int backend_new(const struct options *options, struct keypad *keypad, struct backend **ret) {
    static const struct backend_ops *const kinds[] = {
        [BACKEND_WAYLAND] = &wayland_backend,
        [BACKEND_X11] = &x11_backend,
        [BACKEND_KMS] = &kms_backend,
        [BACKEND_NO_SCREEN] = &no_screen_backend,
    };
    const struct backend_ops *ops = kinds[options->backend];
    struct backend *backend = calloc(1, ops->size);
    int r;

    if (!backend) {
        warn("cannot open a display");
        return -ENOMEM;
    }
    *backend = (struct backend){ops, options, keypad};
    r = ops->open(backend);
    if (r < 0)
        backend_free(backend);
    else
        *ret = backend;
    return r;
}

void backend_free(struct backend *backend) {
    if (backend)
        backend->ops->close(backend);
    free(backend);
}
