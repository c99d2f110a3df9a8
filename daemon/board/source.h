/* Sources, and the values that they get: what the display and the settings say to each other. */
#pragma once

#include "chips/chip.h"
#include "chips/signal.h"
#include "formats/mode.h"

/* The main picture and the decoder each have a source, a profile and adjustments of their own. */
enum channel {
    CHANNEL_MAIN,    /* the controls of the sync and deflection processors */
    CHANNEL_DECODER, /* the decoder's */
    CHANNELS,
};

/* The format's name on a board with nothing that can measure one. */
#define FORMAT_UNMEASURED "unmeasured"

/* The size of a buffer for a title. */
#define TITLE_SIZE 256

/* What profiles are matched against. An empty format name means no source. */
struct source {
    struct format format;
    enum input input;
    enum color_system color_system;
    enum polarity h_polarity, v_polarity;
    enum scan scan;   /* known only by an announcement ... */
    struct mode mode; /* ... as this is */
    /* What is playing: borrowed for one call, and NULL in a source that is kept. */
    const char *title;
    /* Its counted rates, if it may get another format the next time. A save then pins it. */
    double edge_h_hz, edge_v_hz;
};

bool sources_equal(const struct source *a, const struct source *b);

enum origin {
    ORIGIN_DEFAULT,
    ORIGIN_BOARD, /* the safe B+, or a limit that held a value back */
    ORIGIN_BAND,  /* a band's limit held the value back */
    ORIGIN_INHERITED,
    ORIGIN_STOCK,
    ORIGIN_SITE,
    ORIGIN_BUNDLE,
    ORIGIN_SAVED,
    ORIGIN_UNSAVED,
    ORIGIN_FACTORY,
    ORIGIN_FIT,
    ORIGIN_FIT_LIMIT, /* fit wanted more than the control's range */
    ORIGIN_OFFSET,
};

const char *origin_name(enum origin origin);

struct resolution {
    char profile[NAME_SIZE];      /* empty if none applies */
    struct values values;         /* each control of the channel on this board, within its limits */
    uint8_t origin[CONTROLS_MAX]; /* enum origin */
    bool unsaved;
};

/* Whose adjustments a call covers: the viewer's controls, or all. */
enum scope {
    SCOPE_VIEWER,
    SCOPE_SERVICE
};

/* All that the display knows of the settings. It never changes, and its functions neither
 * allocate nor wait. */
struct lookup {
    struct format_list formats; /* built-in, defined and learnt */
    void (*resolve)(const struct lookup *lookup, enum channel channel, const struct source *source,
                    struct resolution *ret);
    /* Whether a profile for this format asks for a sync polarity. */
    bool (*matches_polarity)(const struct lookup *lookup, const struct format *format);
    struct format_list pinned; /* see struct matcher */
};
