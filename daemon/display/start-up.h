/* What a sequenced deflection's start needs from the settings and the disk, and tells them. */
#pragma once

#include "chips/sequencer.h"
#include "display/machine.h"
#include "display/news.h"

struct start_up {
    bool memory_in_use; /* the settings have the calibration that was last read */
    uint64_t tell_usec; /* when to offer it to them again */
    bool told_warm;
};

/* EVENT_MEMORY_GOOD, which it is for a board that has none, or one of the other two. */
enum event start_up_event(const struct start_up *self, const struct sequencer *sequencer);

/* Call the second at the first, and after each step of the sequencer. */
uint64_t start_up_deadline(const struct start_up *self, const struct sequencer *sequencer);
void start_up_follow(struct start_up *self, const struct sequencer *sequencer,
                     const struct news_sink *news, uint64_t now_usec);
