/* What the display tells others: its status, derived from the phase, and its events. */
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "display/internal.h"
#include "util/text.h"

const char *state_name(enum state state) {
    static const char *const names[] = {
        [STATE_NO_SIGNAL] = "no-signal", [STATE_DETECTING] = "detecting",
        [STATE_LOCKED] = "locked",       [STATE_OUT_OF_RANGE] = "out-of-range",
        [STATE_STANDBY] = "standby",     [STATE_FAULT] = "fault",
        [STATE_SERVICE] = "service",
    };

    return names[state];
}

const char *fault_name(enum fault fault) {
    static const char *const names[] = {[FAULT_NONE] = "",
                                        [FAULT_X_RAY] = "x-ray",
                                        [FAULT_BUS] = "bus",
                                        [FAULT_NO_LOCK] = "no-lock"};

    return names[fault];
}

const char *activity_name(enum activity activity) {
    static const char *const names[] = {
        [ACTIVITY_NONE] = "", [ACTIVITY_CALIBRATE] = "calibrate", [ACTIVITY_BURN_IN] = "burn-in"};

    return names[activity];
}

void status_emit(struct display *d, enum event_kind kind, int value, int max, const char *format,
                 ...) {
    char message[2 * MESSAGE_SIZE];
    va_list args;

    if (!d->observer)
        return;
    va_start(args, format);
    vsnprintf(message, sizeof(message), format, args);
    va_end(args);
    d->observer(d->userdata, &(struct display_event){kind, message, value, max});
}

static enum fault fault_of(const struct display *d) {
    if (d->protection.locked_out)
        return FAULT_X_RAY;
    if (d->protection.bus_dead)
        return FAULT_BUS;
    return d->tries.given_up ? FAULT_NO_LOCK : FAULT_NONE;
}

static enum state state_of(const struct display *d) {
    if (fault_of(d) != FAULT_NONE)
        return STATE_FAULT;

    switch (d->phase) {
    case PHASE_IDLE:
    case PHASE_ASLEEP:
        return STATE_STANDBY;
    case PHASE_BURN_IN:
    case PHASE_CALIBRATE:
        return STATE_SERVICE;
    case PHASE_REJECTED:
        return STATE_OUT_OF_RANGE;
    case PHASE_NO_SIGNAL:
        return STATE_NO_SIGNAL;
    case PHASE_PICTURE:
        /* Not before the unmute has been written; but a later glitch on the bus is no news. */
        return d->written || d->status.state == STATE_LOCKED ? STATE_LOCKED : STATE_DETECTING;
    default:
        return STATE_DETECTING;
    }
}

static const char *detail_of(const struct display *d) {
    switch (fault_of(d)) {
    case FAULT_X_RAY:
        return "The X-ray protection tripped, and the drive stays off. Service the chassis, then "
               "run `rasterctl clear-fault`.";
    case FAULT_BUS:
        return d->protection.bus_trouble;
    case FAULT_NO_LOCK:
        return "The board does not lock to this source, so the drive is off. Check the source and "
               "the sync wiring, or run `rasterctl calibrate`.";
    default:
        return d->phase == PHASE_ASLEEP ? "There has been no signal; one will wake the display."
                                        : d->detail;
    }
}

static void fill_rates(const struct candidate *candidate, struct display_status *status) {
    const struct tally *counts = &candidate->counts;

    status->h_hz = status->v_hz = 0;
    if (counts->n == 0)
        return;
    if (counts->h.high < TA1318_H_COUNT_TOP)
        status->h_hz = round(ta1318_h_hz(candidate->mode, span_middle(counts->h)) / 100) * 100;
    status->v_hz = round(ta1318_v_hz(candidate->mode, span_middle(counts->v)));
}

static void fill_decoder(const struct display *d, struct display_status *status) {
    const struct decoder *decoder = &d->decoder;
    bool locked = decoder->status.h_locked;

    TEXT_COPY(status->decoder.format, locked ? d->sources[CHANNEL_DECODER].format.name : "");
    TEXT_COPY(status->decoder.profile, locked ? d->resolutions[CHANNEL_DECODER].profile : "");
    status->decoder.color_system = locked ? decoder->status.color_system : COLOR_UNKNOWN;
    status->decoder.locked = locked;
    status->decoder.standard = locked && decoder->status.standard;
    status->decoder.noisy = decoder->checks.noisy;
    status->decoder.luma_ok = decoder->checks.luma_ok;
    status->decoder.chroma_ok = decoder->checks.chroma_ok;
}

static void fill(const struct display *d, struct display_status *status) {
    status->state = state_of(d);
    status->fault = fault_of(d);
    status->activity = d->phase == PHASE_CALIBRATE ? ACTIVITY_CALIBRATE
                       : d->phase == PHASE_BURN_IN ? ACTIVITY_BURN_IN
                                                   : ACTIVITY_NONE;
    TEXT_COPY(status->detail, detail_of(d));
    TEXT_COPY(status->format, d->candidate.format.name);
    TEXT_COPY(status->profile, loaded(d) ? d->resolutions[lead_channel(d)].profile : "");
    status->input = d->input;
    status->auto_input = d->auto_input;
    status->unsaved =
        d->resolutions[CHANNEL_MAIN].unsaved || d->resolutions[CHANNEL_DECODER].unsaved;
    /* Each quiet try in the no-lock fault measures again, and its dither is no news. */
    if (!d->tries.given_up || status->v_hz == 0)
        fill_rates(&d->candidate, status);
    fill_decoder(d, status);
}

/* A picture that comes back as it was, after a moment's loss of lock, is not announced again. */
static void announce_picture(struct display *d) {
    const struct display_status *status = &d->status;

    if (status->state != STATE_LOCKED && status->state != STATE_DETECTING)
        d->announced.format[0] = '\0';
    if (status->state != STATE_LOCKED || (strcmp(d->announced.format, status->format) == 0 &&
                                          strcmp(d->announced.profile, status->profile) == 0))
        return;

    TEXT_COPY(d->announced.format, status->format);
    TEXT_COPY(d->announced.profile, status->profile);
    d->totals.pictures++;
    status_emit(d, EVENT_FORMAT, 0, 0, "Showing %s with %s%s.", status->format,
                status->profile[0] ? "profile " : "no profile", status->profile);
}

void status_update(struct display *d) {
    const struct display_status *status = &d->status;
    enum state old_state = status->state;
    enum fault old_fault = status->fault;
    bool new_detail = strcmp(status->detail, detail_of(d)) != 0;

    fill(d, &d->status);
    if (status->fault != old_fault && status->fault != FAULT_NONE)
        status_emit(d, EVENT_FAULT, 0, 0, "%s", status->detail);
    else if (status->state != old_state || (new_detail && status->detail[0]))
        status_emit(d, EVENT_STATE, 0, 0, "State: %s.%s%s", state_name(status->state),
                    status->detail[0] ? " " : "", status->detail);
    announce_picture(d);
}
