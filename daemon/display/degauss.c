#include "display/degauss.h"

/* A step that has begun, or a late wake-up, must not make a pulse too long. */
#define PULSE_MARGIN_USEC (40 * USEC_PER_MSEC)
#define PULSE_MARGIN_SHARE 50

#define MINUTE_USEC (60 * USEC_PER_SEC)

int degauss_refusal(const struct degauss *self, uint64_t now_usec, struct error *error) {
    if (self->end_usec)
        return error_set(error, ERROR_BUSY, "The degauss coil is on already.");
    if (now_usec < self->rested_usec)
        return error_set(error, ERROR_BUSY, "The degauss coil must cool. Try again in %u min.",
                         (unsigned)((self->rested_usec - now_usec - 1) / MINUTE_USEC + 1));
    return 0;
}

void degauss_begin(struct degauss *self, const struct board *board, uint64_t now_usec) {
    self->end_usec = now_usec + board->pulse_usec -
                     MAX(PULSE_MARGIN_USEC, board->pulse_usec / PULSE_MARGIN_SHARE);
    degauss_recall(self, board, now_usec, 0);
}

void degauss_recall(struct degauss *self, const struct board *board, uint64_t now_usec,
                    uint64_t age_usec) {
    uint64_t cycle_usec = board->pulse_usec + board->rest_usec;

    if (age_usec < cycle_usec)
        self->rested_usec = now_usec + cycle_usec - age_usec;
}

void degauss_overrun(struct degauss *self, const struct board *board, uint64_t now_usec) {
    self->rested_usec = MAX(self->rested_usec, now_usec + board->rest_usec);
}

bool degauss_offer(struct degauss *self, uint64_t now_usec, bool switched_off, bool ready) {
    bool first = ready && !self->offered;

    self->offered = !switched_off && (self->offered || ready);
    return first && now_usec >= self->rested_usec;
}
