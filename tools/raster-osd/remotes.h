/*
 * Remotes, front panels and keyboards, read through evdev as they come and go. They are kept from
 * others by a grab, which the kernel ends with the process; the console's mode is never touched.
 */
#pragma once

#include "keys.h"
#include "options.h"

struct remotes;

/* Failures are reported on standard error. `folder` need not exist yet. */
int remotes_new(const char *folder, const struct options *options, struct keypad *keypad,
                struct remotes **ret);
void remotes_free(struct remotes *remotes);

int remotes_fd(const struct remotes *remotes); /* readable when there is work; -1 for NULL */
void remotes_dispatch(struct remotes *remotes);

/* Takes every key for the menu alone; or leaves them to others, and hears only the hot ones. */
void remotes_take(struct remotes *remotes, bool take);
