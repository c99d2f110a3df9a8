/* Reads JPEG and PNG files. */
#pragma once

#include "image.h"

/* `name` starts the failure's sentence: a file's name, or "The camera's photo". */
int decode_image(FILE *file, const char *name, struct image **ret, struct failure *failure);
int decode_file(const char *path, struct image **ret, struct failure *failure);
