/* What the display tells others: its status, which follows from the state, and its news. */
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "display/internal.h"
#include "util/text.h"

#define X_RAY_DETAIL                                                                        \
    "The X-ray protection tripped, and the drive stays off. Service the chassis, then run " \
    "`rasterctl clear-fault`."

#define NO_MODE_DETAIL                                                                 \
    "This board cannot see its source, so it sleeps until a mode is announced. Start " \
    "rasterd-follow.service, run `rasterctl announce`, or give the board file a fixed_mode."

struct values status_values(const struct display_status *status) {
    struct values values = status->resolutions[CHANNEL_MAIN].values;

    values_overlay(&values, &status->resolutions[CHANNEL_DECODER].values);
    return values;
}

const struct display_status *display_status(const struct display *d) {
    return &d->status;
}

void display_diagnose(const struct display *d, struct diagnosis *ret) {
    struct totals totals = d->totals;

    totals.readings = detection_status(d->detection).readings;
    totals.odd_readings = detection_status(d->detection).odd_readings;
    diagnose(&d->gate, &totals, ret);
}

int status_refusal(const struct display_status *status, struct error *error) {
    if (machine_takes(status->state, EVENT_RESUME))
        return error_set(error, ERROR_BUSY, "The machine is going to sleep or shutting down.");
    if (status->fault == FAULT_BUS || status->fault == FAULT_EEPROM)
        return error_set(error, ERROR_BUS, "%s", status->detail);
    if (status->fault == FAULT_X_RAY)
        return error_set(error, ERROR_LOCKOUT,
                         "An X-ray lockout holds. Service the chassis, then run `rasterctl "
                         "clear-fault`.");
    if (status->activity != ACTIVITY_NONE)
        return error_set(error, ERROR_BUSY, "%s is under way. Wait for it, or cancel it.",
                         status->activity == ACTIVITY_BURN_IN  ? "A burn-in"
                         : status->activity == ACTIVITY_VERIFY ? "A run of verify"
                                                               : "A calibration");
    return 0;
}

int status_power_refusal(const struct display *d, struct error *error) {
    if (gate_powered(&d->gate))
        return 0;
    return error_set(error, ERROR_BUSY,
                     takes(d, EVENT_SETTLED)
                         ? "The supply is still settling. Try again."
                         : "The supply is off. Run `rasterctl standby off` first.");
}

static const char *detail_of(const struct display *d) {
    switch (now_in(d)->fault) {
    case FAULT_X_RAY:
        return d->detail[0] ? d->detail : X_RAY_DETAIL;
    case FAULT_BUS:
        return d->bus_trouble;
    case FAULT_EEPROM:
        return d->gate.sequencer.reader.image.remark;
    case FAULT_NO_LOCK:
        if (d->tries.only_v_failed)
            return "The board does not lock to this source, so the drive is off. H locks, but V "
                   "does not in time. Check the V sync wiring and the V oscillator's capacitors, "
                   "or run `rasterctl verify lock_time`.";
        return "The board does not lock to this source, so the drive is off. Check the source and "
               "the sync wiring, or run `rasterctl calibrate`.";
    default:
        if (now_in(d)->summary == SUMMARY_NO_SIGNAL && selected_input(d) == INPUT_HD3 &&
            d->gate.quirks & QUIRK_COMPOSITE_UNCOUNTED)
            return "This board cannot count composite sync on hd3: it needs separate V sync there.";
        if (d->finder == FINDER_HOST && now_in(d)->task == TASK_SEARCH && stated_mode(d)->h_hz == 0)
            return NO_MODE_DETAIL;
        if (now_in(d)->unmuted && gate_sequenced(&d->gate) && !d->gate.sequencer.warm)
            return "The deflection is going through its long start.";
        return now_in(d)->detail ? now_in(d)->detail : d->detail;
    }
}

static void fill_rates(const struct display *d, struct display_status *status) {
    status->h_hz = status->v_hz = 0;
    if (d->candidate.counts.n == 0)
        return;

    struct format rates = candidate_counted_rates(&d->candidate);

    if (claim_is_measured(d->board, &d->candidate))
        status->h_hz = round(rates.h_hz / 100) * 100;
    status->v_hz = round(rates.v_hz);
}

/* The first control that its band holds back, with B+ before any other; or -1. */
static int held_by_band(const struct display *d) {
    if (d->resolutions[CHANNEL_MAIN].origin[d->board->b_plus] == ORIGIN_BAND)
        return d->board->b_plus;
    FOREACH_CONTROL(id, d->board)
        if (d->resolutions[CHANNEL_MAIN].origin[id] == ORIGIN_BAND)
            return id;
    return -1;
}

static bool clock_too_fast(const struct display *d, char ret[MESSAGE_SIZE]) {
    for (enum chip_role role = 0; role < ROLES; role++) {
        const struct chip_type *type = d->board->chips[role].type;

        if (!type || type->max_clock_hz == 0 || d->gate.bus->clock_hz <= type->max_clock_hz)
            continue;
        snprintf(
            ret, MESSAGE_SIZE,
            "The I2C bus runs at %g kHz, and the %s bears %g kHz, so bytes may arrive wrong. "
            "Lower clock-frequency in the device tree (for i2c-gpio, set delay-us to 5), or use "
            "another adapter.",
            d->gate.bus->clock_hz / 1000.0, type->name, type->max_clock_hz / 1000.0);
        return true;
    }
    return false;
}

static void fill_warnings(const struct display *d, char (*next)[MESSAGE_SIZE]) {
    int held = d->board->n_bands && loaded(d) ? held_by_band(d) : -1;

    if (held >= 0)
        snprintf(*next++, MESSAGE_SIZE,
                 "%s is held at %d, the limit of this line rate's band in the board file.",
                 board_control(d->board, held)->name,
                 d->resolutions[CHANNEL_MAIN].values.code[held]);
    if (d->decoder.dead && now_in(d)->fault != FAULT_BUS)
        snprintf(*next++, MESSAGE_SIZE,
                 "The %s does not answer. Check its power, the wiring, and the address in the "
                 "board file.%s",
                 d->gate.decoder.type->name,
                 d->gate.decoder.stalled && now_in(d)->drive
                     ? " It holds up the bus, so it is tried only while the drive is off."
                     : "");
    if (detection_status(d->detection).idle_moved)
        text_copy(*next++, MESSAGE_SIZE,
                  "The board file's idle_input carried a signal, so the PLL parks on another "
                  "input.");
    if (clock_too_fast(d, *next))
        next++;
    if (d->lock_line.trouble)
        text_copy(*next++, MESSAGE_SIZE, d->lock_line.trouble);
    if (*host_trouble(d->host))
        text_copy(*next++, MESSAGE_SIZE, host_trouble(d->host));
    if (memcmp(d->variants, d->board->variants, d->board->n_points) != 0)
        text_copy(*next++, MESSAGE_SIZE,
                  "verify found corrections that the board file lacks. Add its lines, and restart "
                  "rasterd.");
    **next = '\0';
}

/* The last source is tried again on a single reading, which is too little to report. */
static bool only_guessed(const struct display *d) {
    return now_in(d)->drive && takes(d, EVENT_LOCKED) && d->candidate.counts.n == 1 &&
           !candidate_announced(&d->candidate) && !detection_status(d->detection).seen_again;
}

static void fill(const struct display *d, struct display_status *status) {
    const struct state_info *state = now_in(d);
    enum channel lead = board_lead_channel(d->board);

    status->state = d->state;
    /* There is no picture before the unmute has been written. */
    status->summary = state->unmuted && !d->gate.unmuted ? SUMMARY_DETECTING : state->summary;
    status->fault = state->fault;
    status->activity = state->activity;
    TEXT_COPY(status->detail, detail_of(d));
    TEXT_COPY(status->format, only_guessed(d) ? "" : d->candidate.format.name);
    TEXT_COPY(status->profile, loaded(d) ? d->resolutions[lead].profile : "");
    status->input = selected_input(d);
    status->auto_input = detection_status(d->detection).auto_input;
    status->standby = d->standby_asked;
    status->powered = gate_powered(&d->gate);
    status->degaussing =
        d->degauss.end_usec != 0 || d->gate.coil_on || d->gate.sequencer.degaussing;
    fill_rates(d, status);
    status->announcement = *host_mode(d->host);
    status->announced = candidate_announced(&d->candidate);
    status->scan = candidate_scan(&d->candidate);
    status->unsaved =
        d->resolutions[CHANNEL_MAIN].unsaved || d->resolutions[CHANNEL_DECODER].unsaved;

    memcpy(status->sources, d->sources, sizeof(d->sources));
    memcpy(status->resolutions, d->resolutions, sizeof(d->resolutions));
    status->present[CHANNEL_MAIN] = loaded(d);
    status->present[CHANNEL_DECODER] = d->decoder.steady.source.h_locked;
    status->limits = d->gate.limits;
    status->decoder =
        d->decoder.steady.source.h_locked ? d->decoder.steady.source : (struct decoder_source){0};
    status->decoder_checks = d->decoder.steady.checks;
    fill_warnings(d, status->warnings);
}

/* A picture that comes back as it was, after a moment's loss of lock, is not news. */
static void tell_picture(struct display *d) {
    const struct display_status *status = &d->status;

    if (status->summary != SUMMARY_LOCKED && status->summary != SUMMARY_DETECTING)
        d->told.format[0] = '\0';
    if (status->summary != SUMMARY_LOCKED || (strcmp(d->told.format, status->format) == 0 &&
                                              strcmp(d->told.profile, status->profile) == 0))
        return;

    TEXT_COPY(d->told.format, status->format);
    TEXT_COPY(d->told.profile, status->profile);
    d->totals.pictures++;
    news_tell(&d->news, NEWS_FORMAT, 0, 0, "Showing %s with %s%s.", status->format,
              status->profile[0] ? "profile " : "no profile", status->profile);
}

static void tell_held_news(struct display *d) {
    struct news *held = &d->told.held;

    if (!held->message[0] ||
        (d->status.summary == SUMMARY_DETECTING && d->now_usec < d->told.held_usec))
        return;
    d->news.observer(d->news.userdata, held);
    held->message[0] = '\0';
}

static void tell_clock(struct display *d) {
    char warning[MESSAGE_SIZE];

    if (!d->lookup || d->told.clock_hz == d->gate.bus->clock_hz)
        return;
    d->told.clock_hz = d->gate.bus->clock_hz;
    if (clock_too_fast(d, warning))
        news_warn(&d->news, "%s", warning);
}

/* A bus that fails again before there was a picture tells less than it did the first time. */
static void keep_trace(struct display *d, enum fault old_fault) {
    enum fault fault = d->status.fault;

    if (d->status.summary == SUMMARY_LOCKED)
        d->told.traced_fault = FAULT_NONE;
    if (fault == FAULT_NONE || fault == old_fault ||
        (fault == FAULT_BUS && d->told.traced_fault == FAULT_BUS))
        return;
    d->told.traced_fault = fault;
    i2c_trace_keep(d->trace, fault);
}

void status_update(struct display *d) {
    const struct display_status *status = &d->status;
    enum summary old_summary = status->summary;
    enum fault old_fault = status->fault;
    bool new_detail = strcmp(status->detail, detail_of(d)) != 0;

    fill(d, &d->status);
    keep_trace(d, old_fault);
    if (status->fault != old_fault && status->fault != FAULT_NONE)
        news_tell(&d->news, NEWS_FAULT, 0, 0, "%s", status->detail);
    else if (status->summary != old_summary || (new_detail && status->detail[0]))
        news_tell(&d->news, NEWS_STATE, 0, 0, "State: %s.%s%s", summary_name(status->summary),
                  status->detail[0] ? " " : "", status->detail);
    tell_picture(d);
    tell_held_news(d);
    tell_clock(d);
}

void display_tell_dropped(struct display *d, const struct values *dropped) {
    char text[MESSAGE_SIZE] = "Unsaved service values were dropped:";
    const char *comma = "";

    FOREACH_CONTROL(id, d->board)
        if (dropped->code[id] != VALUE_UNSET) {
            snprintf(text + strlen(text), sizeof(text) - strlen(text), "%s %s", comma,
                     board_control(d->board, id)->name);
            comma = ",";
        }
    if (takes(d, EVENT_CLEAR)) {
        snprintf(d->detail, sizeof(d->detail), X_RAY_DETAIL " %.*s.",
                 (int)(sizeof(d->detail) - sizeof(X_RAY_DETAIL " .")), text);
        status_update(d);
    } else {
        news_notice(&d->news, "%s.", text);
    }
}
