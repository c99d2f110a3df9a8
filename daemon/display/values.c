/* Requests that change the controls' values. */
#include <string.h>

#include "display/internal.h"

/* Whether the source would now get another name or another route. */
static bool source_renamed(struct display *d) {
    struct candidate *candidate = &d->candidate;
    const struct board *board = d->board;
    struct format format = candidate->format;

    if (!format.name[0])
        return false;
    if (candidate->claim.h_hz > 0)
        format = host_format(d, &candidate->claim);
    else if (candidate->counts.n)
        format = match_format(&d->matcher, &candidate->mode->scale, &candidate->counts);
    if (strcmp(format.name, candidate->format.name) != 0 ||
        board_uses_pll(board, &format) != board_uses_pll(board, &candidate->format) ||
        board_bears(board, &format) != board_bears(board, &candidate->format) ||
        (board->n_bands && format.h_hz != candidate->format.h_hz) ||
        (has(d, ROLE_SYNC) && d->lookup->matches_polarity(d->lookup, &format) &&
         !candidate->polarity_matters))
        return true;

    candidate->format = format;
    if (loaded(d))
        d->sources[CHANNEL_MAIN].format = format;
    return false;
}

static int write_values(struct display *d, bool decoder_too, struct error *error) {
    int r;

    sequence_resolve(d);
    burn_in_check_values(d);
    r = plan_write(d);
    if (r >= 0 && decoder_too)
        r = gate_write_decoder(&d->gate);
    return r < 0 ? gate_error(&d->gate, r, error) : 0;
}

/* B+ takes its first step at once, so that a small change is on the chip with the reply. */
static void conclude(struct display *d) {
    ramp_step(d);
    if (plan_due(d) == 0 && !halted(d) && d->state != STATE_BUS_FAULT)
        plan_write(d);
    status_update(d);
}

void display_use(struct display *d, const struct lookup *lookup) {
    request_begin(d);
    d->lookup = lookup;
    d->matcher.listed = lookup->formats;
    if (now_in(d)->activity == ACTIVITY_NONE &&
        (source_renamed(d) || now_in(d)->fault == FAULT_NO_LOCK))
        sequence_restart(d, NULL);
    if (halted(d) || dead_device(d))
        sequence_resolve(d);
    else
        write_values(d, has(d, ROLE_DECODER) && !d->decoder.dead, NULL);
    conclude(d);
}

/* A value belongs to a source, and must not be changed for one that nobody can see. */
static int check_change(const struct display *d, const struct source sources[CHANNELS], int id,
                        int code, struct error *error) {
    enum channel channel = board_control_channel(d->board, id);
    bool unit_wide = board_control(d->board, id)->flags & CONTROL_UNIT_WIDE;

    if (!unit_wide && channel == CHANNEL_MAIN && has(d, ROLE_DEFLECTION) && !loaded(d))
        return error_set(error, ERROR_NO_SIGNAL,
                         "There is no picture to adjust (the state is %s). Connect a source first.",
                         summary_name(d->status.summary));
    if (!unit_wide && !sources_equal(&sources[channel], &d->sources[channel]))
        return error_set(error, ERROR_NO_SIGNAL, "The source has just changed. Try again.");
    return board_check_value(d->board, &d->gate.limits, id, code, error);
}

int display_try(struct display *d, const struct lookup *lookup,
                const struct source sources[CHANNELS], const struct values *changes,
                enum scope scope, struct error *error) {
    const struct lookup *before = d->lookup;
    bool decoder_too = false;
    int r = status_refusal(&d->status, error);

    FOREACH_CONTROL(id, d->board)
        if (r >= 0 && changes->code[id] != VALUE_UNSET) {
            r = check_change(d, sources, id, changes->code[id], error);
            decoder_too |= board_control_channel(d->board, id) == CHANNEL_DECODER;
        }
    if (r < 0)
        return r;

    request_begin(d);
    d->lookup = lookup;
    r = write_values(d, decoder_too, error);
    if (r < 0) {
        d->lookup = before;
        write_values(d, decoder_too, NULL);
    } else if (now_in(d)->fault == FAULT_NO_LOCK && scope == SCOPE_SERVICE) {
        /* A service control may be just what a source needed to lock. */
        sequence_restart(d, NULL);
    }
    d->matcher.listed = d->lookup->formats;
    conclude(d);
    return r;
}
