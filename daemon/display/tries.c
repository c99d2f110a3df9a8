#include "display/tries.h"

#include <string.h>

#define TRIES_MAX 3
#define UNSTEADY_TRIES_MAX 30 /* at a source whose lock comes and goes */
#define ROUNDS_MAX 3

/* After this many tries in which the PLL did not lock, a source on HD3 goes round it. */
#define PLL_TRIES 2

/* An unlisted source at the edge between two names may get either, from one try to the next. */
void tries_take(struct tries *tries, const struct board *board, const struct format *format) {
    bool same = tries->format.origin == FORMAT_UNLISTED && format->origin == FORMAT_UNLISTED
                    ? board_formats_alike(board, &tries->format, format)
                    : strcmp(tries->format.name, format->name) == 0;

    if (!same)
        *tries = (struct tries){*format};
}

enum event tries_verdict(struct tries *tries) {
    if (tries->failed < TRIES_MAX && tries->made < UNSTEADY_TRIES_MAX)
        return EVENT_FOUND;
    tries->rounds += tries->failed >= TRIES_MAX;
    return tries->rounds > ROUNDS_MAX ? EVENT_FOUND_FUTILE : EVENT_FOUND_FAILED;
}

struct tuning tries_tuning(const struct tries *tries, const struct format *format) {
    return (struct tuning){
        .lenient = tries->made > 0,
        .avoid_pll = tries->pll_failed >= PLL_TRIES,
        .second_look = tries->moved && strcmp(tries->format.name, format->name) == 0,
    };
}

void tries_fail(struct tries *tries, struct failure failure) {
    tries->made = MIN(tries->made + 1, UNSTEADY_TRIES_MAX);
    if (failure.lock_broke)
        return;
    tries->failed++;
    tries->only_v_failed = failure.only_v;
    tries->pll_failed += failure.pll;
}

void tries_allow_one(struct tries *tries) {
    tries->made = 1;
    tries->failed = TRIES_MAX - 1;
}

struct tries tries_after_move(const struct format *format, bool pll_slipped) {
    return (struct tries){*format, .moved = true, .pll_failed = pll_slipped ? PLL_TRIES : 0};
}
