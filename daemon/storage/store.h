/*
 * Files in the state folder. Each has a digest that shows damage, and a copy that is written after
 * it, so that losing either loses nothing. With a NULL folder nothing is stored.
 */
#pragma once

#include <stdio.h>

#include "config/document.h"

#define STORE_SIZE_MAX (4 * FILE_SIZE_MAX)

void store_write_heading(FILE *out, const char *subject, int version);

/* Adds the checksum. Fails for text that could not be read back. */
int store_add_checksum(const char *text, struct bytes *ret);

/* Leaves alone what already has this content. On failure the old content stays. */
int store_write(const char *folder, const char *name, const struct bytes *content);
/* Adds the checksum first. NULL stands for one that there was no memory for. */
int store_write_text(const char *folder, const char *name, const char *text);
void store_remove(const char *folder, const char *name);

/* store_write() with no copy, for a file that is itself one. It needs a folder. */
int store_write_single(const char *folder, const char *name, const struct bytes *content);

struct stored {
    struct bytes content; /* no data if there is no good file */
    bool found;           /* there was a file, good or not */
    bool frozen;          /* it must not be written: it is a newer release's, or may be good */
};

void stored_clear(struct stored *stored);

/* Reads the file, or else its copy, up to that format version. Sets aside, repairs and reports what
 * is damaged. `digest` is what it should be, or NULL for a file with its own checksum. Fails only
 * for want of memory. */
int store_read(const char *folder, const char *name, int version, const char *digest,
               struct diagnostics *warnings, struct stored *ret);
