/* The `profiles`, `formats` and `unit` of a profile file, read and written. */
#pragma once

#include <stdio.h>

#include "profiles/layers.h"

/* `rasterctl profile auto` ends a selection, so a profile of this name could not be picked. */
#define PROFILE_NAME_RESERVED "auto"

/* From the members of `group`, as the content of `file`. */
void profile_file_read(struct layers *layers, const struct board *board, struct document *document,
                       const config_setting_t *group, const char *file, int layer);

/* An item of `formats`. */
bool format_read(struct document *document, const config_setting_t *node, struct format *ret);
void format_write(FILE *out, const struct format *format);

void profile_file_write(FILE *out, const struct board *board, const struct definition *profiles,
                        size_t n_profiles, const struct format_definition *formats,
                        size_t n_formats);

/* Writes `key = "text";` after `before`. */
void string_write(FILE *out, const char *before, const char *key, const char *text);
