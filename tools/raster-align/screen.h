/* Our own crosshatch, on a whole screen of this machine. */
#pragma once

#include <poll.h>

#include "base.h"

#define SCREEN_CELLS POINT(16, 12)

struct screen;

/* `output` is a screen's name, or NULL. */
int screen_new(const char *output, struct screen **ret, struct failure *failure);
void screen_free(struct screen *screen);

/* Does what is due, and says what to wait for. Escape, Q or closing it gives -ECANCELED. */
int screen_serve(struct screen *screen, struct pollfd *ret, struct failure *failure);

bool screen_is_drawn(const struct screen *screen);
