/* Finds places in a photo that look like a crossing with four neighbours. */
#pragma once

#include "crossing.h"

#define SEEDS_MAX 512

/* Of cells of any size, the largest first. Returns how many, or -ENOMEM. */
int seeds_find(const struct image *image, struct guess ret[SEEDS_MAX]);
