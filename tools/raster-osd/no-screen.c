/* The back end of --keys-only, which leaves the screen to the program that has it. */
#include "backend.h"

static int do_nothing(struct backend *backend) {
    return 0;
}

static void close_nothing(struct backend *backend) {
}

static bool prepare(struct backend *backend, struct pollfd *ret) {
    *ret = (struct pollfd){.fd = -1};
    return true;
}

/* It is never ready, so it is given no frame. */
const struct backend_ops no_screen_backend = {
    .size = sizeof(struct backend),
    .open = do_nothing,
    .close = close_nothing,
    .prepare = prepare,
    .dispatch = do_nothing,
    .follow_presence = do_nothing,
};
