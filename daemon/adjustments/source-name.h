/* A source as people write it: 480p, 720x400@70/hd3/-h/+v, 480i/hd3/as=240p, 576i/pal/decoder.
 * A mode is 320x224@59.19, 640x480i@59.94 or, by its rates alone, 15720Hz@54.71. A title is
 * title:NAME. */
#pragma once

#include "profiles/entries.h"
#include "util/error.h"

#define TITLE_PREFIX "title:"
#define SOURCE_TEXT_SIZE (sizeof(TITLE_PREFIX) + TITLE_SIZE)
#define SOURCE_UNIT "unit" /* stands for the unit-wide controls */
#define SOURCE_NONE "none" /* stands for the format while there is no source */

struct source_name {
    char text[SOURCE_TEXT_SIZE];
    enum channel channel;
    struct source source;    /* a trait of 0 was not seen, or makes no difference */
    char profile[NAME_SIZE]; /* "" if there is none */
    bool selected;           /* by hand */
    unsigned unseen; /* the traits that do make a difference, but are not seen: ?h, ?v, ?color */
    bool whole;      /* it is a mode's or a title's, so the traits do not make its text */
};

/* Fills in the text from the rest. */
void source_name_print(struct source_name *name);

/* Whether the source has the traits that the name gives, and lacks those that it calls unseen. */
bool source_name_fits(const struct source_name *name, const struct source *source);

/* Fills in the traits, the channel and the selection from what follows the format's name. */
int source_name_parse(const char *words, struct source_name *name, struct error *error);

/* The name of the mode, title or source that an entry is for. A title's text is not escaped. */
struct source_name entry_name(const struct entry_key *key);
