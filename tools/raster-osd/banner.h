/* The one message that stands above the menu: trouble, or else a new format. */
#pragma once

#include "draw.h"
#include "probe.h"
#include "sender.h"

struct banner {
    const char *icon;
    uint32_t color;
    char title[NAME_SIZE]; /* empty: no banner */
    char aside[TEXT_SIZE], text[TEXT_SIZE];
};

/* `probe` is NULL without a preview. */
struct banner banner_choose(const struct sender *sender, const struct probe *probe,
                            bool format_is_new, bool for_viewer);

/* At the top of `area`, in the menu's units. Returns the height that it took. */
double banner_draw(cairo_t *cr, const struct banner *banner, struct box area);
