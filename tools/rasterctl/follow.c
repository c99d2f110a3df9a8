#include "follow.h"

#include <poll.h>
#include <string.h>

#include "connector.h"
#include "mode.h"

/* The kernel tells nobody of another program's mode set. The daemon needs about twice this to
 * identify a source by itself. */
#define POLL_MSEC 50

/* By then a program that is leaving has closed the card, and one that follows it has opened it. */
#define BLANK_POLLS 10

struct follower {
    struct ctl *ctl;
    struct connector connector;
    struct mode mode;
    unsigned blank_polls; /* in a row, at which the output had no picture */
    bool due;             /* the daemon has yet to hear of this mode */
    bool may_renew;       /* an announcement that it drops is worth making again */
    bool dark;            /* when last seen, it was not looking at any source */
};

/*
 * An announcement ends with its signal, so it is renewed if it was once shown, or a signal has come
 * back. One that the measurement contradicts is not, or it would keep blanking the picture.
 */
static void on_event(rasterd_client *client, enum rasterd_event event, const rasterd_value *data,
                     void *userdata) {
    const rasterd_status *status = rasterd_status_latest(client);
    enum rasterd_state state = rasterd_status_get_state(status);
    bool in_force = rasterd_status_is_announced(status);
    struct follower *self = userdata;
    bool was_dark = self->dark;

    self->dark = state == RASTERD_STATE_NO_SIGNAL || state == RASTERD_STATE_STANDBY ||
                 state == RASTERD_STATE_FAULT;
    if (event == RASTERD_EVENT_APPEARED)
        self->due = true;
    if (in_force ? state == RASTERD_STATE_LOCKED && *rasterd_status_get_scan(status)
                 : was_dark && !self->dark)
        self->may_renew = true;
    if (status && !in_force && self->may_renew && self->mode.h_hz > 0)
        self->due = true;
}

static void report(const struct follower *self, const char *refusal) {
    AUTO_JSON json_object *line = new_object();
    struct mode mode = self->mode;

    put_string(line, "connector", self->connector.name);
    put_mode(line, &mode);
    put_string(line, "refusal", refusal);
    if (self->ctl->option[OPTION_JSON])
        print_json(line);
    else if (mode.h_hz == 0)
        print_line("%s is off, or its timing is unknown. %s", self->connector.name, refusal);
    else
        print_line("%s: %.0f Hz at %.2f Hz%s. %s", self->connector.name, mode.h_hz, mode.v_hz,
                   mode.interlaced ? ", interlaced" : "", refusal);
    fflush(stdout);
}

/* A mode that is refused is news. A caller or a board that can never announce is a failure. */
static int announce(struct follower *self) {
    struct ctl *ctl = self->ctl;
    int r = self->mode.h_hz > 0 ? announce_mode(ctl->client, &self->mode, NULL)
                                : rasterd_withdraw(ctl->client);

    self->due = self->may_renew = false;
    if (r < 0 && (denied(ctl) || rasterd_error_is(rasterd_client_error(ctl->client),
                                                  RASTERD_ERROR("NotSupported"))))
        return called(ctl, r);
    report(self, r < 0 ? rasterd_error_text(rasterd_client_error(ctl->client)) : "");
    return EXIT_SUCCESS;
}

/* While we hold the card, the kernel does not bring the console back after a program's exit. */
static int make_way_for_console(struct follower *self, bool blank) {
    self->blank_polls = blank ? MIN(self->blank_polls, BLANK_POLLS) + 1 : 0;
    return self->blank_polls == BLANK_POLLS ? connector_reopen(&self->connector) : 0;
}

static int turn(struct follower *self) {
    rasterd_client *client = self->ctl->client;
    struct pollfd bus = {rasterd_client_fd(client), (short)rasterd_client_events(client)};
    int timeout = rasterd_client_timeout_msec(client);
    bool pending = timeout >= 0 && timeout <= POLL_MSEC;
    struct mode now;
    bool blank;
    int r;

    if (poll(&bus, 1, pending ? timeout : POLL_MSEC) > 0 || pending)
        rasterd_client_dispatch(client);
    r = connector_mode(&self->connector, &now, &blank);
    if (r >= 0)
        r = make_way_for_console(self, blank);
    if (r < 0)
        return fail(self->ctl, RASTERD_ERROR("Failed"), "Cannot read the mode of %s: %s.",
                    self->connector.name, strerror(-r));
    self->due |= !modes_equal(&now, &self->mode);
    self->mode = now;
    return self->due && rasterd_status_latest(client) ? announce(self) : EXIT_SUCCESS;
}

int follow_connector(struct ctl *ctl, const char *name) {
    struct follower self = {ctl, {.fd = -1}};
    AUTO_FREE char *fault = connector_open(name, &self.connector);
    int status = EXIT_SUCCESS;

    if (fault)
        return fail(ctl, RASTERD_ERROR("Failed"), "%s", fault);
    rasterd_client_subscribe(ctl->client, on_event, &self);
    while (status == EXIT_SUCCESS)
        status = turn(&self);
    rasterd_client_subscribe(ctl->client, NULL, NULL);
    connector_close(&self.connector);
    return status;
}
