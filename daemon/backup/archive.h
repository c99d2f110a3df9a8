/* The backup file: named files, byte for byte, as ASCII text with a version and a checksum. */
#pragma once

#include "util/array.h"
#include "util/error.h"
#include "util/file.h"

#define ARCHIVE_VERSION 1
#define ARCHIVE_SIZE_MAX (8 * 1024 * 1024) /* so that a restore stays within 64 MiB */

/* The names of the files. A site's file is "site/N/NAME", where N counts its folder from 1. */
#define MEMBER_BOARD "board"
#define MEMBER_STATE "state"
#define MEMBER_BUNDLE "bundle/" /* and its id */
#define MEMBER_SITE "site/"

struct member {
    char *name;
    struct bytes content;
};

/* Start from {0}. */
struct archive {
    struct member *items;
    size_t count, capacity;
};

#define AUTO_ARCHIVE CLEANUP(archive_clear)

/* Copies the content. Fails only for want of memory. */
int archive_add(struct archive *archive, const char *data, size_t size, const char *name_format,
                ...) PRINTF(4, 5);
/* NULL if there is none. */
struct bytes *archive_find(const struct archive *archive, const char *name);
bool archives_equal(const struct archive *a, const struct archive *b);
void archive_clear(struct archive *archive);

/* The caller frees the text. */
int archive_format(const struct archive *archive, struct bytes *ret, struct error *error);

/* Takes any encoding and line ends, and refuses all other damage. `name` is for messages. Clear
 * `ret` after a failure too. */
int archive_parse(const char *name, const char *data, size_t size, struct archive *ret,
                  struct error *error);
