/* Video formats: a name for a pair of rates. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "formats/scale.h"

/* The size of a buffer for the name of a format or a profile. */
#define NAME_SIZE 64

/* Of two formats that the counter cannot tell apart, the one whose origin comes first is used. */
enum format_origin {
    FORMAT_STANDARD, /* the nine that the sync processor is made for */
    FORMAT_FILE,     /* from `formats` in a profile file or bundle */
    FORMAT_LEARNT,   /* was unlisted, and was saved */
    FORMAT_BUILT_IN,
    FORMAT_UNLISTED, /* named after its rates, and not saved */
};

struct format {
    char name[NAME_SIZE];
    double h_hz, v_hz; /* 0 on a board that cannot measure them */
    enum format_origin origin;
    const char *alias; /* a static name for sources that look the same, or NULL */
};

struct format_list {
    const struct format *items;
    size_t count;
};

struct format_list formats_built_in(void);

/* By name or alias, in any letter case; NULL if there is none. */
const struct format *formats_find(struct format_list formats, const char *name);

/* "standard", "file", "learnt", "built-in" or "unlisted". */
const char *format_origin_name(enum format_origin origin);

/* Whether the two give the same counts, so that only one of them will ever be reported. */
bool formats_alike(const struct scale *scale, const struct format *a, const struct format *b);

/* Whether its rates come from the counter, and so may be off by a count. */
bool format_was_measured(const struct format *format);
