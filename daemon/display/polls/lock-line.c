#include "display/polls/lock-line.h"

/* One may be chance, since the pin and the bit are not read at one moment. */
#define STRIKES_MAX 2
#define FORGIVE_USEC (60 * USEC_PER_SEC)

static void strike(struct lock_line *self, uint64_t now_usec, const char *trouble) {
    self->agreed[false] = self->agreed[true] = false;
    self->forgive_usec = now_usec + FORGIVE_USEC;
    if (self->trouble || ++self->strikes < STRIKES_MAX)
        return;
    self->trouble = trouble;
    news_warn(self->news, "%s", trouble);
}

bool lock_line_sample(struct lock_line *self, uint64_t now_usec, bool heeded,
                      struct lock_sample *ret) {
    if (self->pins->ops->sample(self->pins, ret) < 0) {
        strike(self, now_usec,
               "The H lock line cannot be read, so polling has taken over. Check that its GPIO "
               "chip is there.");
        return false;
    }
    if (ret->slow_edges) {
        strike(self, now_usec,
               "The H lock line is on a CP2112, which reports a change up to 100 ms late, so "
               "polling has taken over. Wire it to one of the host's own lines.");
        return false;
    }
    /* The chip takes longer to lock again than this thread takes to look. */
    if (heeded && ret->fell && ret->locked)
        strike(self, now_usec,
               "The H lock line has short pulses, so polling has taken over. Check its wiring "
               "and its level shifter.");
    return true;
}

void lock_line_compare(struct lock_line *self, uint64_t now_usec, bool line_locked,
                       bool status_locked) {
    if (line_locked == status_locked)
        self->agreed[line_locked] = true;
    else
        strike(self, now_usec,
               "The H lock line disagrees with the chip's status, so polling has taken over. "
               "Check its wiring, and h_lock_active_low in the board file.");

    if (self->strikes && self->agreed[false] && self->agreed[true] &&
        now_usec >= self->forgive_usec) {
        if (self->trouble)
            news_notice(self->news, "The H lock line works again.");
        self->trouble = NULL;
        self->strikes = 0;
    }
}
