#include "display/host/host.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>

#define WAIT_USEC (ANNOUNCEMENT_WAIT_MSEC * USEC_PER_MSEC)

/* A program that follows the host's mode announces it this soon after it was set. */
#define LATE_USEC (500 * USEC_PER_MSEC)

/* The deflection may follow a smaller step of the line rate without a break. */
#define SAME_RATE 0.02

struct announcement {
    struct mode mode;
    struct mode before;  /* what was announced for the source before, while that may return */
    uint64_t until_usec; /* the mode is to be set by then */
    uint64_t heard_usec; /* when the input was last seen to have a signal, or 0 */
    bool changed;        /* the source before has been seen to go, or can be told from this one */
};

struct host {
    const struct board *board;
    const struct news_sink *news;
    struct announcement said;
    uint64_t break_usec; /* the last break in the sync that no announcement explains, or 0 */
    char trouble[MESSAGE_SIZE];
};

struct host *host_new(const struct board *board, const struct news_sink *news) {
    struct host *host = malloc(sizeof(*host));

    if (host)
        *host = (struct host){board, news};
    return host;
}

const struct mode *host_mode(const struct host *host) {
    return &host->said.mode;
}

const char *host_trouble(const struct host *host) {
    return host->trouble;
}

static bool blind(const struct host *host) {
    return claim_is_blind(host->board, &host->said.mode);
}

bool host_needs_deflection(const struct host *host) {
    return blind(host) && !host->said.changed;
}

static bool applies(const struct host *host, struct host_scene scene) {
    return host->said.mode.h_hz > 0 && scene.on_host_input;
}

static PRINTF(2, 3) void drop(struct host *host, const char *format, ...) {
    char why[MESSAGE_SIZE - 80];
    va_list args;

    va_start(args, format);
    vsnprintf(why, sizeof(why), format, args);
    va_end(args);
    snprintf(host->trouble, sizeof(host->trouble),
             "The announcement of %.0f Hz at %.2f Hz was dropped: %s.", host->said.mode.h_hz,
             host->said.mode.v_hz, why);
    host->said = (struct announcement){0};
    news_notice(host->news, "%s", host->trouble);
}

void host_announce(struct host *host, struct host_scene scene, const struct mode *claim,
                   const struct candidate *present, bool silent) {
    bool awaited = scene.state->awaits;
    struct mode before = awaited ? host->said.before : present->claim;
    bool late = host->break_usec && scene.now_usec < host->break_usec + LATE_USEC;

    /* A source that nothing measures may have been replaced by the mode that was awaited. */
    if (awaited && host->said.changed && claim_is_blind(host->board, &before))
        before = (struct mode){0};
    /* Without a counter, a source that is still being locked to looks like none. */
    if (before.h_hz > 0 && board_finder(host->board) != FINDER_COUNTER)
        silent = false;
    host_withdraw(host);
    host->said = (struct announcement){
        .mode = *claim,
        .before = before,
        .until_usec = scene.now_usec + WAIT_USEC,
        .heard_usec = MAX(scene.now_usec, 1),
        .changed = claim_is_measured(host->board, present) || silent || late,
    };
}

void host_withdraw(struct host *host) {
    *host = (struct host){host->board, host->news};
}

/* Whether a blind claim has been out of sight for long enough to be about another mode. One that
 * only keeps the drive off does no harm by staying. */
static bool stale(const struct host *host, struct host_scene scene) {
    const struct announcement *said = &host->said;
    struct format rates = {.h_hz = said->mode.h_hz, .v_hz = said->mode.v_hz};

    return blind(host) && board_has(host->board, ROLE_DEFLECTION) &&
           board_bears(host->board, &rates) &&
           (!said->heard_usec ||
            scene.now_usec > said->heard_usec + WAIT_USEC + host->board->settle_usec);
}

static void saw_source(struct host *host, struct host_scene scene) {
    if (applies(host, scene))
        host->said.heard_usec = scene.now_usec;
}

void host_saw_lock(struct host *host, struct host_scene scene) {
    if (!stale(host, scene))
        saw_source(host, scene);
}

void host_look_away(struct host *host, struct host_scene scene) {
    if (scene.now_usec >= host->said.until_usec)
        host->said.heard_usec = 0;
}

static bool expects_break(const struct host *host, struct host_scene scene) {
    return scene.now_usec < host->said.until_usec && !host->said.changed;
}

void host_saw_break(struct host *host, struct host_scene scene) {
    if (applies(host, scene) && expects_break(host, scene))
        host->said.changed = true;
    else if (!applies(host, scene) || scene.state->b_plus || scene.state->task == TASK_WATCH)
        host->break_usec = scene.now_usec;
    else if (scene.state->task == TASK_NONE)
        host_look_away(host, scene);
}

void host_saw_silence(struct host *host, struct host_scene scene) {
    if (!applies(host, scene))
        return;
    host->said.changed = true;
    if (scene.now_usec >= host->said.heard_usec + WAIT_USEC)
        drop(host, "the host's input has had no signal for %d s", ANNOUNCEMENT_WAIT_MSEC / 1000);
}

void host_lost_picture(struct host *host, struct host_scene scene, const struct candidate *shown) {
    bool expected = expects_break(host, scene);

    host->trouble[0] = '\0';
    /* The announced mode has had a picture of its own, so the one before is history. */
    if (scene.now_usec >= host->said.until_usec + WAIT_USEC)
        host->said.before = (struct mode){0};
    saw_source(host, scene);
    host_saw_break(host, scene);
    if (claim_is_blind(host->board, &shown->claim) && !expected)
        drop(host, "the sync broke, and this board cannot measure whether the rate is the same");
}

/* Whether a blind claim may be about a source that is yet to come. */
static bool may_be_early(const struct host *host) {
    const struct announcement *said = &host->said;

    return host_needs_deflection(host) &&
           !(said->before.h_hz > 0 && fabs(said->mode.h_hz / said->before.h_hz - 1) <= SAME_RATE);
}

bool host_overdue(const struct host *host, struct host_scene scene) {
    return scene.now_usec >= host->said.until_usec;
}

void host_give_up(struct host *host) {
    struct announcement said = host->said;

    drop(host, "the mode has not changed");
    if (said.before.h_hz > 0)
        host->said =
            (struct announcement){said.before, .heard_usec = said.heard_usec, .changed = true};
}

/* The announced mode has not come. `unbroken`: the sync has been watched, and has had no break. */
static enum verdict judge_by_mode_before(struct host *host, struct candidate *seen, bool unbroken) {
    const struct mode *before = &host->said.before;
    enum verdict verdict;

    if (before->h_hz == 0 || (claim_is_blind(host->board, before) && !unbroken))
        return VERDICT_OTHER;
    verdict = claim_judge(host->board, before, seen);
    if (verdict == VERDICT_AGREES) {
        seen->claim = *before;
        host_give_up(host);
    }
    return verdict;
}

enum verdict host_judge(struct host *host, struct host_scene scene, struct candidate *seen) {
    struct announcement *said = &host->said;
    enum verdict verdict;

    if (applies(host, scene) && stale(host, scene))
        drop(host, "its sync was out of sight, and this board cannot measure whether the rate is "
                   "the same");
    if (!applies(host, scene))
        return VERDICT_OTHER;
    verdict = claim_judge(host->board, &said->mode, seen);
    saw_source(host, scene);
    if (verdict == VERDICT_OTHER) {
        said->changed |= seen->counts.n > 1 && claim_is_measured(host->board, seen);
        return scene.state->awaits ? VERDICT_WAIT : judge_by_mode_before(host, seen, false);
    }
    if (verdict == VERDICT_WAIT || (may_be_early(host) && !host_overdue(host, scene)))
        return VERDICT_WAIT;
    /* With no break, a source whose rate was known is still that source. */
    if (may_be_early(host) && said->before.h_hz > 0)
        return judge_by_mode_before(host, seen, true);

    seen->claim = said->mode;
    return VERDICT_AGREES;
}

void host_saw_other(struct host *host, struct host_scene scene, const struct candidate *found) {
    if (!applies(host, scene))
        return;
    if (blind(host) && claim_judge(host->board, &host->said.mode, found) != VERDICT_OTHER)
        drop(host, "the sync never broke, so the mode has not changed");
    else if (!found->counts.n)
        drop(host, "the source is %s", found->format.name);
    else
        drop(host, "the source measures %s%.1f kHz at %.0f Hz",
             claim_is_measured(host->board, found) ? "" : "at least ",
             candidate_counted_rates(found).h_hz / 1000, candidate_counted_rates(found).v_hz);
}
