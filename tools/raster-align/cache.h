/* Keeps what was learnt for the next mode. Nothing is lost with it but some photos' time. */
#pragma once

#include <limits.h>

#include "controls.h"

/* The path of a file in the user's cache folder, which it makes. False if there is none. */
bool cache_path(const char *name, char ret[PATH_MAX]);

/* A file that is missing, damaged or of another version gives nothing. */
void cache_recall(struct controls *controls, point cells);
void cache_store(const struct controls *controls);
