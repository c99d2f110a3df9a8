/* Someone with an oscilloscope, who knows only what verify says and what the pins show. */
#pragma once

#include "rig.h"

#define FULL MONITOR DECODER

/* How a board differs, and the line that must come of it. */
struct oddity {
    const char *line;
    unsigned variants;
    bool mute_inverted, hd_in_stuck;
    const char *inverted_output;
    unsigned h_lock_msec, v_lock_msec;
};

struct person {
    struct rig *rig;
    bool mute_inverted;          /* there is a transistor between the mute's pin and the video */
    const char *inverted_output; /* the same, behind this output; or NULL */
    unsigned questions;
    int level_before; /* of the output that was last looked at */
};

/* What an output does to the chassis, as a code. */
int person_sees_output(const struct person *person, const char *name);
bool person_sees_video(const struct person *person);

/* Runs the display until it asks or has ended. Returns whether it asks. */
bool person_await_question(struct person *person);
void person_say(struct person *person, enum answer answer);
/* Does what the open question asks for, and answers it truly. */
void person_answer(struct person *person);

int verify_start(struct rig *rig, const char *key); /* NULL for all points */
const struct verification *verification(const struct rig *rig);
const struct finding *finding(const struct rig *rig, const char *key);

/* `lines` are added to the board file. */
struct person at_board(const char *board, const char *lines, struct oddity oddity);
void person_leave(struct person *person);
#define AUTO_PERSON CLEANUP(person_leave) struct person

void walk(struct person *person, const char *key); /* to its end, with true answers */
/* Every point must get settled. The caller frees the lines. */
char *verify_all(struct person *person);
void expect_safe(const struct person *person);
