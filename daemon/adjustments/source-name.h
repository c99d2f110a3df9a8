/* A source as people write it: 480p, 720x400@70/hd3/-h/+v, 480i/hd3/as=240p, 576i/pal/decoder. */
#pragma once

#include "board/source.h"
#include "util/error.h"

#define SOURCE_TEXT_SIZE 192
#define SOURCE_UNIT "unit" /* stands for the unit-wide controls */
#define SOURCE_NONE "none" /* stands for the format while there is no source */

struct source_name {
    char text[SOURCE_TEXT_SIZE];
    enum channel channel;
    struct source source;    /* a trait of 0 was not seen, or makes no difference */
    char profile[NAME_SIZE]; /* "" if there is none */
    bool selected;           /* by hand */
    unsigned unseen; /* the traits that do make a difference, but are not seen: ?h, ?v, ?color */
};

/* Fills in the text from the rest. */
void source_name_print(struct source_name *name);

/* Whether the source has the traits that the name gives, and lacks those that it calls unseen. */
bool source_name_fits(const struct source_name *name, const struct source *source);

/* Fills in the traits, the channel and the selection from what follows the format's name. */
int source_name_parse(const char *words, struct source_name *name, struct error *error);
