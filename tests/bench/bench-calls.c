/*
 * A D-Bus client that is quick enough not to hide the daemon's own time. wall_clock.py runs it.
 *   bench-calls latency   prints the median round trips of Peer.Ping and SetControls, in µs
 *   bench-calls flood     keeps a SetControls in flight on each of 50 connections, until its input
 *                         ends; then prints how many were answered, and how many of those succeeded
 *   bench-calls export    the same with Export, on one connection
 */
#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <sys/epoll.h>
#include <systemd/sd-bus.h>
#include <systemd/sd-event.h>
#include <time.h>

#include "util/macro.h"

#define DAEMON "io.rasterd1", "/io/rasterd1"
#define SET_CONTROLS DAEMON, "io.rasterd1.Adjust", "SetControls"
#define ROUNDS 3000
#define CLIENTS 50

static void check(int result) {
    if (result < 0) {
        fprintf(stderr, "bench-calls: %s\n", strerror(-result));
        exit(EXIT_FAILURE);
    }
}

static double now_usec(void) {
    struct timespec now;

    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec * 1e6 + (double)now.tv_nsec / 1e3;
}

static int compare(const void *a, const void *b) {
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

static void latency(void) {
    static double ping[ROUNDS], set[ROUNDS];
    CLEANUP(sd_bus_flush_close_unrefp) sd_bus *bus = NULL;

    check(sd_bus_open_system(&bus));
    /* In turn, so that both meet the same weather. Each set changes the value. */
    for (int i = 0; i < ROUNDS; i++) {
        double start = now_usec();

        check(sd_bus_call_method(bus, DAEMON, "org.freedesktop.DBus.Peer", "Ping", NULL, NULL, ""));
        ping[i] = now_usec() - start;
        start = now_usec();
        check(sd_bus_call_method(bus, SET_CONTROLS, NULL, NULL, "a{si}", 1, "corner", 1 + i % 50));
        set[i] = now_usec() - start;
    }
    qsort(ping, ROUNDS, sizeof(double), compare);
    qsort(set, ROUNDS, sizeof(double), compare);
    printf("%.1f %.1f %d\n", ping[ROUNDS / 2], set[ROUNDS / 2], ROUNDS);
}

struct flood {
    void (*send)(sd_bus *bus, struct flood *flood);
    unsigned long answered, succeeded;
};

static int on_reply(sd_bus_message *reply, void *userdata, sd_bus_error *error);

/* Geometry is refused while there is no picture. A decoder's control loads the bus throughout. */
static void send_set(sd_bus *bus, struct flood *flood) {
    check(sd_bus_call_method_async(bus, NULL, SET_CONTROLS, on_reply, flood, "a{si}", 1, "tint",
                                   (int)(flood->answered % 100)));
}

static void send_export(sd_bus *bus, struct flood *flood) {
    check(sd_bus_call_method_async(bus, NULL, DAEMON, "io.rasterd1.Display", "Export", on_reply,
                                   flood, ""));
}

static int on_reply(sd_bus_message *reply, void *userdata, sd_bus_error *error) {
    struct flood *flood = userdata;

    flood->answered++;
    flood->succeeded += !sd_bus_message_is_method_error(reply, NULL);
    flood->send(sd_bus_message_get_bus(reply), flood);
    return 0;
}

static void flood(struct flood totals, int clients) {
    CLEANUP(sd_event_unrefp) sd_event *event = NULL;
    sd_bus *buses[CLIENTS];

    check(sd_event_new(&event));
    check(sd_event_add_io(event, NULL, STDIN_FILENO, EPOLLIN, NULL, NULL));
    for (int i = 0; i < clients; i++) {
        check(sd_bus_open_system(&buses[i]));
        check(sd_bus_attach_event(buses[i], event, 0));
        totals.send(buses[i], &totals);
    }
    check(sd_event_loop(event));
    printf("%lu %lu\n", totals.answered, totals.succeeded);
    for (int i = 0; i < clients; i++)
        sd_bus_close_unref(buses[i]);
}

int main(int argc, char **argv) {
    if (argc == 2 && strcmp(argv[1], "latency") == 0)
        latency();
    else if (argc == 2 && strcmp(argv[1], "flood") == 0)
        flood((struct flood){send_set}, CLIENTS);
    else if (argc == 2 && strcmp(argv[1], "export") == 0)
        flood((struct flood){send_export}, 1);
    else
        check(-EINVAL);
    return EXIT_SUCCESS;
}
