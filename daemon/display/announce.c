/* The request by which the host announces a mode. host.c judges it from then on. */
#include "display/internal.h"

static bool refusal(const struct display *d, const struct mode *claim, char ret[MESSAGE_SIZE]) {
    struct candidate candidate = {.format = host_format(d, claim), .claim = *claim};

    return route_refusal(d, &candidate, d->board->host_input, ret, MESSAGE_SIZE);
}

static int withdraw(struct display *d, struct error *error) {
    d->host = (struct host){0};
    if (awaits(d) || d->candidate.claim.h_hz > 0)
        sequence_restart(d, "the announcement was withdrawn");
    return request_end(d, error);
}

/* With automatic selection, the host takes a display that has nothing else to show. */
static bool concerns_picture(struct display *d) {
    if (!has(d, ROLE_SYNC) || d->input == d->board->host_input)
        return true;
    if (!d->auto_input || now_in(d)->task == TASK_NONE || now_in(d)->task == TASK_TUNED)
        return false;
    d->input = d->board->host_input;
    sequence_restart(d, NULL);
    return true;
}

int display_announce(struct display *d, const struct mode *claim, struct error *error) {
    char why[MESSAGE_SIZE];
    bool refused, concerned;
    int r;

    request_begin(d);
    if (d->board->host_input == INPUT_NONE)
        return error_set(error, ERROR_NOT_SUPPORTED,
                         "The board file does not say which input this machine feeds. Add, for "
                         "example, host = { input = \"hd3\"; };");
    if (claim->h_hz == 0)
        return withdraw(d, error);
    r = mode_check(claim, error);
    if (r < 0)
        return r;

    /* A board that measures will refuse the mode by itself, should it come. One that does not has
     * only this warning of it. */
    refused = refusal(d, claim, why);
    if (refused && (has(d, ROLE_SYNC) || has(d, ROLE_DECODER)))
        return error_set(error, ERROR_OUT_OF_RANGE, "%s", why);

    concerned = concerns_picture(d);
    host_take(d, claim);
    if (concerned && !modes_equal(claim, &d->candidate.claim))
        sequence_announced(d);
    if (refused)
        sequence_raise(d, EVENT_UNSAFE_RATE);
    r = request_end(d, error);
    return refused ? error_set(error, ERROR_OUT_OF_RANGE, "%s", why) : r;
}
