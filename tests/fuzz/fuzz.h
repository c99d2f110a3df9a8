/* What the fuzz targets share. Beyond crashes and leaks, they look for broken promises. */
#pragma once

#include <stdio.h>

#include "deploy/deploy.h"
#include "deploy/export.h"
#include "settings/manage.h"
#include "settings/snapshot.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

#define require(condition)                                                  \
    do {                                                                    \
        if (!(condition)) {                                                 \
            fprintf(stderr, "%s:%d: %s\n", __FILE__, __LINE__, #condition); \
            abort();                                                        \
        }                                                                   \
    } while (0)

/* The text is clean, and is our own message rather than libconfig's. */
const struct board *simulated_board(void);
void require_good_message(const char *text);

/* On the simulated board, with no profile folders. */
struct settings *fuzz_unit(const char *state_dir);

/* Every value is within the limits, and an export gives a blank unit the same ones. */
void require_sound(struct settings *settings);

void resolve_in(struct settings *settings, enum channel channel, const struct source *source,
                struct resolution *ret);
