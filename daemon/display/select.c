/* Requests that choose what is shown: the input, and standby. */
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "display/internal.h"

static int find_input(const struct board *board, const char *name, struct error *error) {
    char wired[INPUTS * sizeof("sync1, ")] = "";

    for (size_t i = 0; i < board->n_inputs; i++) {
        const char *candidate = input_names[board->inputs[i]];
        size_t used = strlen(wired);

        if (strcasecmp(candidate, name) == 0)
            return (int)board->inputs[i];
        snprintf(wired + used, sizeof(wired) - used, "%s, ", candidate);
    }
    return error_set(error, ERROR_UNKNOWN_INPUT, "There is no such input. Choose %sor auto.",
                     wired);
}

int display_select_input(struct display *d, uint64_t now_usec, const char *name,
                         struct error *error) {
    bool automatic = strcasecmp(name, "auto") == 0;
    int input;

    d->now_usec = now_usec;
    if (!has(d, ROLE_SYNC))
        return error_set(error, ERROR_NOT_SUPPORTED, "This board has no inputs to choose from.");
    input = automatic ? (int)d->input : find_input(d->board, name, error);
    if (input < 0)
        return input;
    if (in_service(d))
        return service_refusal(d, error);

    d->auto_input = automatic;
    /* A search among the inputs may have the counter elsewhere. */
    if (input != (int)d->input || (!automatic && input != (int)d->outputs.sync.route.counted)) {
        d->input = input;
        sequence_restart(d);
    }
    /* The choice holds even if the bus fails now: it is written when the bus is back. */
    commit_and_report(d, NULL);
    return 0;
}

int display_set_standby(struct display *d, uint64_t now_usec, bool standby, struct error *error) {
    d->now_usec = now_usec;
    if (standby == d->standby && (standby ? !in_service(d) : d->phase != PHASE_ASLEEP))
        return 0;

    d->standby = standby;
    if (standby)
        service_abort(d, "the display was put in standby");
    if (!in_service(d))
        sequence_restart(d);
    return commit_and_report(d, error);
}
