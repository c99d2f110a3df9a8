/*
 * The calibrations of modes, and the offsets of titles and sources. There may be many thousands, so
 * an entry holds only the controls that it sets. It never changes, and tables share it.
 */
#pragma once

#include <stdatomic.h>

#include "profiles/match.h"
#include "util/array.h"

/* Only the first holds codes. */
enum entry_kind {
    ENTRY_MODE,
    ENTRY_MODE_OFFSETS,
    ENTRY_SOURCE_OFFSETS,
    ENTRY_TITLE,
    ENTRY_KINDS,
};

#define MODES_MAX 2048 /* of each kind but titles */
#define TITLES_MAX 10240

/* A code or an offset for each control, by its id. */
struct numbers {
    int16_t of[CONTROLS_MAX];
};

#define NUMBER_UNSET INT16_MIN

struct numbers numbers_none(void);
bool numbers_empty(const struct numbers *numbers);
struct numbers numbers_from(const struct values *values);
struct values numbers_as_values(const struct numbers *numbers);

/* Whose an entry is. */
struct entry_key {
    enum entry_kind kind;
    const char *name; /* the title, or the source's format; otherwise "" */
    struct mode mode; /* for a source, only its format's rates */
    /* The rest is for a source. */
    uint8_t traits[TRAITS];
    bool decoder, measured, unit_wide;
};

/* Whether it is UTF-8 that D-Bus can carry, and fits in TITLE_SIZE. */
bool title_is_valid(const char *title);

/* These borrow their text. */
struct entry_key key_of_title(const char *title);
struct entry_key key_of_mode(enum entry_kind kind, const struct mode *mode);
struct entry_key key_of_source(enum channel channel, const struct source *source);
struct entry_key key_of_unit(void);

/* The source of an ENTRY_SOURCE_OFFSETS key. */
struct source key_source(const struct entry_key *key);

/* Whether two announcements are of one mode: the same raster or, with no timings, the same rates.
 */
bool modes_are_one(const struct mode *a, const struct mode *b);

/* What an entry holds beside its numbers. */
struct entry_notes {
    uint64_t saved_usec; /* by the wall clock; 0 if unknown */
    enum origin origin;
    bool service;        /* a service control was saved on it */
    const char *foreign; /* `name = number;` for each control that this board lacks; or NULL */
};

struct value_entry {
    atomic_uint refs;
    struct entry_key key;
    struct entry_notes notes;
    size_t count;
    struct entry_number {
        int16_t id, number;
    } items[];
};

/* Lays its numbers over these. It may be NULL. */
void entry_overlay(const struct value_entry *entry, struct numbers *numbers);
struct numbers entry_numbers(const struct value_entry *entry);

/* By kind, then by name or by the number of lines, and then the oldest first. Start from {0}. */
struct entries {
    struct value_entry **items;
    size_t count, capacity;
};

/* A part of a table, which it borrows. */
struct entry_range {
    struct value_entry *const *items;
    size_t count;
};

struct entry_range entries_of_kind(const struct entries *entries, enum entry_kind kind);

/* The one for exactly this key, or NULL. Titles are alike in any letter case. */
const struct value_entry *entries_find(const struct entries *entries, const struct entry_key *key);

/* The same, or else that of a source which may be this one: its format has since been renamed or
 * counted a little differently, or a trait was not seen. */
const struct value_entry *entries_find_alike(const struct entries *entries,
                                             const struct board *board,
                                             const struct entry_key *key);

/* Whether the table shares this very entry. */
bool entries_hold(const struct entries *entries, const struct value_entry *entry);

/* The functions that return int fail with -ENOMEM. */

/* Replaces the entry for the key. With no numbers and nothing foreign, it removes it. */
int entries_put(struct entries *entries, const struct entry_key *key, const struct numbers *numbers,
                const struct entry_notes *notes);

/* Lays an entry, or each of a table, over the one for the same key. */
int entries_overlay_one(struct entries *entries, const struct value_entry *top);
int entries_overlay(struct entries *entries, const struct entries *top);

int entries_copy(const struct entries *entries, struct entries *ret);

/* Removes those for which `goes` is true, and returns how many. */
size_t entries_remove_if(struct entries *entries,
                         bool (*goes)(const struct value_entry *entry, const void *userdata),
                         const void *userdata);
void entries_clear(struct entries *entries);

#define AUTO_ENTRIES CLEANUP(entries_clear)

bool entries_within_limits(const struct entries *entries);

/* The controls that a mode's calibration can hold, and those that can have an offset. */
bool control_is_per_mode(const struct board *board, int id);
bool control_takes_offsets(const struct board *board, int id);
