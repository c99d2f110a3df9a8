/*
 * The five laws, written down as plainly as can be, for a small world: four formats on two inputs
 * with two polarities and three scans, seven profiles and five controls. It shares no code with the
 * daemon.
 */
#pragma once

#include <stdbool.h>

#define REF_NONE (-1)
#define REF_SAFE_B_PLUS 16

/* Files may name ODD, and a save makes it a learnt format. STRAY is only ever looked at. */
enum {
    REF_480I,
    REF_480P,
    REF_VGA,
    REF_ODD,
    REF_STRAY,
    REF_FORMATS
};
enum {
    REF_B_PLUS,
    REF_V_SIZE,
    REF_GAIN, /* described, like the next */
    REF_TILT, /* the board may lose it, so no file states it */
    REF_H_FREE_RUN,
    REF_CONTROLS
};

#define REF_PROFILES 7
#define REF_SAVES_MAX 512

extern const double ref_rates[REF_FORMATS][2];

struct ref_source {
    int format, input, polarity; /* the last two are 0 or 1 */
    int scan;                    /* 0 unless it is announced */
};

/* Where two match, the one with the higher index wins. */
struct ref_profile {
    bool defined, has_parent, has_match;
    int parent;
    struct ref_source match; /* REF_NONE for any */
    int values[REF_CONTROLS];
};

struct ref_file {
    bool names_odd;
    struct ref_profile profiles[REF_PROFILES];
};

struct ref_save {
    struct ref_source source;
    int profile; /* that served it */
    bool selected;
    int control, value;
};

/* The oldest first. */
struct ref_saves {
    struct ref_save items[REF_SAVES_MAX];
    int count;
};

struct ref_unit {
    struct ref_file stock, site, bundle;
    int max[REF_FORMATS]
           [REF_CONTROLS]; /* by the limits and bands; REF_NONE if the board lacks it */
    struct ref_saves saved, unsaved;
    int selection[REF_FORMATS];
    int h_free_run; /* saved for the whole unit */
    bool learnt_odd;
};

void ref_start(struct ref_unit *unit);

int ref_shown(const struct ref_unit *unit, struct ref_source source, int control);
bool ref_odd_is_named(const struct ref_unit *unit);
bool ref_may_select(const struct ref_unit *unit, struct ref_source source, int profile);

/* The highest B+ that a profile for this format states, or that was saved or set for it. */
int ref_b_plus_given(const struct ref_unit *unit, int format);

void ref_set(struct ref_unit *unit, struct ref_source source, int control, int value);
void ref_save(struct ref_unit *unit, struct ref_source source);
void ref_reset(struct ref_unit *unit, struct ref_source source);
void ref_select(struct ref_unit *unit, struct ref_source source, int profile);
void ref_append(struct ref_saves *saves, const struct ref_saves *newer);
