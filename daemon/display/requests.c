/* What clients ask of the display: see display.h. */
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "display/internal.h"
#include "util/text.h"

/* The input, standby, and the end of a fault */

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

int display_select_input(struct display *d, const char *name, struct error *error) {
    bool automatic = strcasecmp(name, "auto") == 0;
    int input;

    request_begin(d);
    if (!d->detection)
        return error_set(error, ERROR_NOT_SUPPORTED, "This board has no inputs to choose from.");
    input = automatic ? (int)selected_input(d) : find_input(d->board, name, error);
    if (input < 0)
        return input;
    if (now_in(d)->activity != ACTIVITY_NONE)
        return status_refusal(&d->status, error);

    if (detection_select(d->detection, input, automatic))
        sequence_restart(d, NULL);
    /* The choice holds even if the bus fails now: it is written when the bus is back. */
    request_end(d, NULL);
    return 0;
}

int display_set_standby(struct display *d, bool standby, struct error *error) {
    enum event event = standby ? EVENT_STANDBY : EVENT_WAKE;

    if (standby == d->standby_asked && !takes(d, event))
        return 0;
    request_begin(d);
    d->standby_asked = standby;
    if (standby)
        events_before_power_off(d);
    sequence_raise(d, event);
    return request_end(d, error);
}

static int end_lockout(struct display *d, struct error *error) {
    struct deflection_status status = {0};
    int r = d->deflection.gate ? gate_reset_x_ray(&d->gate) : 0;

    if (d->deflection.gate && r >= 0)
        r = deflection_read(&d->gate.deflection, &status);
    /* A chip without its supply has lost its latch too. */
    if (r < 0 && gate_chips_due(&d->gate)) {
        /* The reset bit may be left on, and must not wait for the next poll. */
        plan_write(d);
        return gate_error(&d->gate, r, error);
    }
    if (status.x_ray)
        return error_set(error, ERROR_LOCKOUT,
                         "The X-ray protection tripped again at once, with the drive off. Service "
                         "the chassis.");

    /* A bus fault within the lockout may have hidden a reset. */
    gate_forget(&d->gate);
    sequence_raise(d, EVENT_CLEAR);
    news_notice(&d->news, "The X-ray lockout was cleared.");
    return 0;
}

int display_clear_fault(struct display *d, struct error *error) {
    const struct device *dead = gate_find(&d->gate, device_dead);
    int r = 0;

    request_begin(d);
    if (halted(d) || now_in(d)->fault == FAULT_BUS)
        return status_refusal(&d->status, error);
    if (dead)
        return gate_error(&d->gate, dead->last_error, error);

    if (takes(d, EVENT_CLEAR))
        r = end_lockout(d, error);
    else if (now_in(d)->fault == FAULT_NO_LOCK)
        sequence_restart(d, NULL);
    if (r >= 0)
        request_end(d, NULL);
    return r;
}

/* The start, and the degauss */

void display_recall(struct display *d, const struct earlier_runs *earlier) {
    degauss_recall(&d->degauss, d->board, gate_now(&d->gate), earlier->pulse_age_usec);
    if (!d->board->degauss.fitted)
        d->degauss.offered = earlier->pulsed_in_this_boot || earlier->started_in_this_boot;
    d->start_up.told_warm = earlier->started_in_this_boot;
    /* A supply with a switch has been off since. */
    d->gate.sequencer.warm = earlier->started_in_this_boot && !d->board->power.fitted;
}

const struct memory_image *display_memory(const struct display *d) {
    return &d->gate.sequencer.reader.image;
}

void display_memory_in_use(struct display *d, const struct memory_image *image) {
    d->start_up.memory_in_use =
        display_memory(d)->state == MEMORY_GOOD &&
        memcmp(display_memory(d)->bytes, image->bytes, MEMORY_SIZE_MAX) == 0;
}

int display_check_degauss(const struct display *d, struct error *error) {
    int r;

    if (!board_degausses(d->board))
        return error_set(error, ERROR_NOT_SUPPORTED,
                         "This board cannot degauss: its board file describes no coil.");
    if ((r = status_refusal(&d->status, error)) < 0 || (r = status_power_refusal(d, error)) < 0)
        return r;
    if (!bears_degauss(d))
        return error_set(error, ERROR_BUSY,
                         "The display is in standby. Run `rasterctl standby off` first.");
    if (!d->board->degauss.fitted && !now_in(d)->drive)
        return error_set(error, ERROR_BUSY,
                         "This board degausses only as it starts, so it needs a source first.");
    return degauss_refusal(&d->degauss, gate_now(&d->gate), error);
}

int display_degauss(struct display *d, struct error *error) {
    int r;

    request_begin(d);
    r = display_check_degauss(d, error);
    if (r < 0)
        return r;
    news_notice(&d->news, "Degaussing.");
    if (!d->board->degauss.fitted) {
        degauss_recall(&d->degauss, d->board, d->now_usec, 0);
        d->degauss.offered = true;
        sequencer_degauss(&d->gate.sequencer);
        return request_end(d, error);
    }
    degauss_begin(&d->degauss, d->board, d->now_usec);
    r = request_end(d, error);
    /* Whoever is told that it failed must not see it begin later. */
    if (r < 0) {
        d->degauss.end_usec = 0;
        request_end(d, NULL);
    }
    return r;
}

/* Announcements */

static int withdraw(struct display *d, struct error *error) {
    host_withdraw(d->host);
    if (now_in(d)->awaits || candidate_announced(&d->candidate))
        sequence_restart(d, "the announcement was withdrawn");
    return request_end(d, error);
}

/* With automatic selection, the host takes a display that has nothing else to show. */
static bool select_host(struct display *d) {
    struct detection_status counter = detection_status(d->detection);

    if (!d->detection || counter.input == d->board->host_input)
        return true;
    if (!counter.auto_input || now_in(d)->task == TASK_NONE || now_in(d)->task == TASK_TUNED)
        return false;
    detection_select(d->detection, d->board->host_input, true);
    sequence_restart(d, NULL);
    return true;
}

static bool input_silent(const struct display *d) {
    return d->detection ? detection_status(d->detection).silent : !d->deflection.status.h_locked;
}

int display_announce(struct display *d, const struct mode *claim, struct error *error) {
    char why[MESSAGE_SIZE];
    bool refused, selected;
    int r;

    request_begin(d);
    if (d->board->fixed_mode.h_hz > 0)
        return error_set(error, ERROR_NOT_SUPPORTED,
                         "The board file states a fixed_mode. Remove it to announce modes.");
    if (d->board->host_input == INPUT_NONE)
        return error_set(error, ERROR_NOT_SUPPORTED,
                         "The board file does not say which input this machine feeds. Add, for "
                         "example, host = { input = \"hd3\"; };");
    if (claim->h_hz == 0)
        return withdraw(d, error);
    r = mode_check(claim, error);
    if (r < 0)
        return r;

    struct candidate next = {match_exact(&d->matcher, claim->h_hz, claim->v_hz), .claim = *claim};

    /* A board that measures will refuse the mode by itself, should it come. One that does not has
     * only this warning of it. */
    refused = candidate_refusal(d->board, &next, d->board->host_input, why, sizeof(why));
    if (refused && (d->finder == FINDER_COUNTER || d->finder == FINDER_DECODER))
        return error_set(error, ERROR_OUT_OF_RANGE, "%s", why);

    selected = select_host(d);
    host_announce(d->host, host_scene(d), claim, present_source(d), input_silent(d));
    if (selected && !modes_equal(claim, &d->candidate.claim))
        sequence_announced(d, &next);
    if (refused)
        sequence_raise(d, EVENT_UNSAFE_RATE);
    r = request_end(d, error);
    return refused ? error_set(error, ERROR_OUT_OF_RANGE, "%s", why) : r;
}

/* The controls' values */

/* Whether the source would now get another name or another route. */
static bool source_renamed(struct display *d) {
    struct candidate *candidate = &d->candidate;
    const struct board *board = d->board;
    struct format format = candidate->format;

    if (!format.name[0])
        return false;
    if (candidate_announced(candidate))
        format = match_exact(&d->matcher, candidate->claim.h_hz, candidate->claim.v_hz);
    else if (candidate->counts.n)
        format = match_format(&d->matcher, &candidate->pll->scale, &candidate->counts);
    if (strcmp(format.name, candidate->format.name) != 0 ||
        board_uses_pll(board, &format) != board_uses_pll(board, &candidate->format) ||
        board_bears(board, &format) != board_bears(board, &candidate->format) ||
        (board->n_bands && format.h_hz != candidate->format.h_hz) ||
        (d->detection && d->lookup->matches_polarity(d->lookup, &format) &&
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
    if (tool_at_work(d) && tool_at_work(d)->watch)
        tool_at_work(d)->watch(d->bench);
    r = plan_write(d);
    if (r >= 0 && decoder_too)
        r = gate_write_decoder(&d->gate);
    return r < 0 ? gate_error(&d->gate, r, error) : 0;
}

/* B+ takes its first step at once, so that a small change is on the chip with the reply. */
static void conclude(struct display *d) {
    ramp_work.run(d);
    if (plan_due(d) == 0 && !halted(d) && now_in(d)->fault != FAULT_BUS)
        plan_write(d);
    status_update(d);
}

/* As far as the bus allows; the rest is retried. */
static void use_values(struct display *d) {
    if (halted(d) || gate_find(&d->gate, device_dead))
        sequence_resolve(d);
    else
        write_values(d, d->decoder.gate && !d->decoder.dead, NULL);
    conclude(d);
}

void display_use(struct display *d, const struct lookup *lookup) {
    request_begin(d);
    take_lookup(d, lookup);
    if (now_in(d)->activity == ACTIVITY_NONE &&
        (source_renamed(d) || now_in(d)->fault == FAULT_NO_LOCK))
        sequence_restart(d, NULL);
    use_values(d);
}

void display_set_title(struct display *d, const char *title) {
    request_begin(d);
    /* With nothing left over from a longer one, as statuses are compared whole. */
    memset(d->status.title, 0, sizeof(d->status.title));
    TEXT_COPY(d->status.title, title);
    if (d->lookup)
        use_values(d);
}

/* A value belongs to a source, and must not be changed for one that nobody can see. */
static int check_change(const struct display *d, const struct source sources[CHANNELS], int id,
                        int code, struct error *error) {
    enum channel channel = board_control_channel(d->board, id);
    bool unit_wide = board_control(d->board, id)->flags & CONTROL_UNIT_WIDE;

    if (!unit_wide && channel == CHANNEL_MAIN && d->gate.devices[ROLE_DEFLECTION] && !loaded(d))
        return error_set(error, ERROR_NO_SIGNAL,
                         "There is no picture to adjust (the state is %s). Connect a source first.",
                         summary_name(d->status.summary));
    if (!unit_wide && (!sources_equal(&sources[channel], &d->sources[channel]) ||
                       !modes_equal(&sources[channel].mode, &d->sources[channel].mode)))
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
    take_lookup(d, lookup);
    r = write_values(d, decoder_too, error);
    if (r < 0) {
        take_lookup(d, before);
        write_values(d, decoder_too, NULL);
    } else if (now_in(d)->fault == FAULT_NO_LOCK && scope == SCOPE_SERVICE) {
        /* A service control may be just what a source needed to lock. */
        sequence_restart(d, NULL);
    }
    conclude(d);
    return r;
}
