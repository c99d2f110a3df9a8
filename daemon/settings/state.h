/* All that the daemon remembers, bar the lockout. It is one file, so it changes in one step. */
#pragma once

#include <stdio.h>

#include "config/document.h"
#include "settings/catalog.h"
#include "settings/deploy.h"
#include "settings/trim.h"

#define CHOICES_MAX 1024

/* A profile that was selected by hand. */
struct choice {
    enum channel channel;
    char format[NAME_SIZE], profile[NAME_SIZE];
    enum polarity h_polarity, v_polarity; /* for an unmeasured source only */
};

struct deployment {
    char active[BUNDLE_ID_SIZE], previous[BUNDLE_ID_SIZE]; /* "" for no bundle */
    bool can_roll_back, unconfirmed;
};

/* Start from {0}. */
struct saved_state {
    struct trims trims;
    struct trims cleared; /* by the active deployment; they return if it is rolled back */
    ARRAY(struct choice) choices;
    ARRAY(struct format) learnt;
    struct deployment deployment;
};

#define AUTO_STATE CLEANUP(state_clear)

int state_copy(const struct saved_state *state, struct saved_state *ret);
/* Frees what `to` held, and leaves `from` empty. */
void state_move(struct saved_state *to, struct saved_state *from);
void state_clear(struct saved_state *state);

struct choice *state_find_choice(const struct saved_state *state, enum channel channel,
                                 const struct source *source);
/* These fail only for want of room. "" forgets the choice. */
int state_choose(struct saved_state *state, enum channel channel, const struct source *source,
                 const char *profile);
int state_learn(struct saved_state *state, const struct format *format);

/* Owns the texts that trims point to, so that trims can be copied freely. */
struct foreign_texts {
    char **items;
    size_t count, capacity;
};

void foreign_texts_clear(struct foreign_texts *texts);

/* Faults go to the document's diagnostics. */
void state_read(struct document *document, const struct board *board, struct saved_state *state,
                struct foreign_texts *texts);
/* Without the checksum; NULL without memory. */
char *state_format(const struct board *board, const struct saved_state *state);
