/* When the degauss coil may be on, and when it must rest. */
#pragma once

#include "board/board.h"

struct degauss {
    uint64_t end_usec; /* of the pulse; 0 while there is none */
    uint64_t rested_usec;
    bool offered; /* this power-on has had its chance of a pulse */
};

/* Says why a pulse cannot begin now, or returns 0. */
int degauss_refusal(const struct degauss *self, uint64_t now_usec, struct error *error);

void degauss_begin(struct degauss *self, const struct board *board, uint64_t now_usec);

/* For a pulse that began this long ago. */
void degauss_recall(struct degauss *self, const struct board *board, uint64_t now_usec,
                    uint64_t age_usec);

/* The coil is on past its pulse, so its rest has yet to begin. */
void degauss_overrun(struct degauss *self, const struct board *board, uint64_t now_usec);

/* Returns true once for each time that the tube is switched on, if the coil has rested then. */
bool degauss_offer(struct degauss *self, uint64_t now_usec, bool switched_off, bool ready);
