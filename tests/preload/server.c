/*
 * sim-server [--pace] [--seed N] [--trace FILE] [--h-lock] SOCKET
 *
 * Holds a simulated board on the real clock, so that it outlives the programs that drive it, and
 * speaks protocol.h on a Unix stream socket. Prints "ready" once it listens; ends on SIGTERM.
 *
 *   --pace    hold each reply for as long as its transfer takes at 100 kHz
 *   --trace   append each write to FILE, with its time on CLOCK_MONOTONIC
 *   --h-lock  give the H lock pin as a line of lines.h: SOCKET.level and SOCKET.edges
 */
#include <err.h>
#include <errno.h>
#include <fcntl.h>
#include <getopt.h>
#include <limits.h>
#include <linux/gpio.h>
#include <poll.h>
#include <signal.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/signalfd.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <time.h>

#include "protocol.h"
#include "sim/chassis.h"

#define CLIENTS_MAX 32

enum {
    POLL_SIGNAL,
    POLL_LISTENER,
    POLL_CLIENTS
};

struct client {
    FILE *reply; /* owns the socket; NULL for a free slot */
    char line[PROTOCOL_LINE_MAX];
    size_t used;
    uint64_t held_until_usec; /* its reply is a slow failure, and waits in `reply`; else 0 */
};

struct server {
    struct sim *sim;
    bool pace, h_lock;
    int level_fd, edges_fd;
    struct pollfd polls[POLL_CLIENTS + CLIENTS_MAX];
    struct client clients[CLIENTS_MAX];
};

static uint64_t monotonic_usec(void) {
    struct timespec now;

    clock_gettime(CLOCK_MONOTONIC, &now);
    return (uint64_t)now.tv_sec * USEC_PER_SEC + (uint64_t)now.tv_nsec / 1000;
}

static void wire_h_lock(struct server *server, const char *socket_path) {
    char level[PATH_MAX], edges[PATH_MAX];

    snprintf(level, sizeof(level), "%s.level", socket_path);
    snprintf(edges, sizeof(edges), "%s.edges", socket_path);
    server->level_fd = open(level, O_WRONLY | O_CREAT | O_CLOEXEC, 0644);
    if (server->level_fd < 0 || mkfifo(edges, 0644) < 0 ||
        (server->edges_fd = open(edges, O_RDWR | O_NONBLOCK | O_CLOEXEC)) < 0)
        err(EXIT_FAILURE, "Cannot make the H lock line");
}

/* The kernel too drops the edges that nobody reads. */
static void show_h_lock(struct server *server) {
    struct gpio_v2_line_event edge = {.id = GPIO_V2_LINE_EVENT_FALLING_EDGE};
    struct pins *pins = sim_pins(server->sim);
    struct lock_sample sample;

    pins->ops->sample(pins, &sample);
    if (pwrite(server->level_fd, sample.locked ? "1" : "0", 1, 0) < 0 ||
        (sample.fell && write(server->edges_fd, &edge, sizeof(edge)) < 0 && errno != EAGAIN))
        err(EXIT_FAILURE, "Cannot show the H lock line");
}

static void answer(struct server *server, struct client *client) {
    uint64_t start_usec = monotonic_usec();
    struct sim_stats before = sim_stats(server->sim);

    protocol_answer(server->sim, client->line, client->reply);
    if (server->h_lock)
        show_h_lock(server);

    struct sim_stats after = sim_stats(server->sim);
    if (after.delay_usec > before.delay_usec) {
        client->held_until_usec = start_usec + after.delay_usec - before.delay_usec;
        return;
    }
    if (server->pace) {
        uint64_t end_usec = start_usec + after.bus_usec - before.bus_usec;
        struct timespec end = {end_usec / USEC_PER_SEC, end_usec % USEC_PER_SEC * 1000};

        clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &end, NULL);
    }
    fflush(client->reply);
}

/* Sends the held replies that are due. Returns the milliseconds until the next, or -1. */
static int send_held(struct server *server) {
    uint64_t now_usec = monotonic_usec(), next_usec = USEC_NEVER;

    for (struct client *client = server->clients; client < server->clients + CLIENTS_MAX;
         client++) {
        if (client->held_until_usec > now_usec) {
            next_usec = MIN(next_usec, client->held_until_usec);
        } else if (client->held_until_usec > 0) {
            client->held_until_usec = 0;
            fflush(client->reply);
        }
    }
    return next_usec == USEC_NEVER ? -1 : (int)((next_usec - now_usec) / USEC_PER_MSEC) + 1;
}

/* Returns false when the client has gone, or its line is too long. */
static bool serve(struct server *server, struct client *client) {
    size_t room = sizeof(client->line) - client->used;
    ssize_t size = read(fileno(client->reply), client->line + client->used, room);

    if (size <= 0)
        return false;
    client->used += size;
    for (char *end; (end = memchr(client->line, '\n', client->used));) {
        *end++ = '\0';
        answer(server, client);
        client->used -= end - client->line;
        memmove(client->line, end, client->used);
    }
    return client->used < sizeof(client->line);
}

static void admit(struct server *server) {
    int fd = accept4(server->polls[POLL_LISTENER].fd, NULL, NULL, SOCK_CLOEXEC);

    if (fd < 0)
        return;
    for (size_t i = 0; i < CLIENTS_MAX; i++) {
        if (!server->clients[i].reply && (server->clients[i].reply = fdopen(fd, "w"))) {
            server->clients[i].used = 0;
            server->polls[POLL_CLIENTS + i].fd = fd;
            return;
        }
    }
    close(fd);
}

static void dismiss(struct server *server, size_t i) {
    if (server->clients[i].reply)
        fclose(TAKE(server->clients[i].reply));
    server->clients[i].held_until_usec = 0;
    server->polls[POLL_CLIENTS + i] = (struct pollfd){.fd = -1, .events = POLLIN};
}

static int listen_on(const char *path) {
    struct sockaddr_un address = {.sun_family = AF_UNIX};
    int fd = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);

    if (strlen(path) >= sizeof(address.sun_path))
        errx(EXIT_FAILURE, "%s is too long for a socket's name", path);
    memcpy(address.sun_path, path, strlen(path));
    if (fd < 0 || bind(fd, (struct sockaddr *)&address, sizeof(address)) < 0 ||
        listen(fd, CLIENTS_MAX) < 0)
        err(EXIT_FAILURE, "Cannot listen on %s", path);
    return fd;
}

static int watch_signals(void) {
    sigset_t signals;

    signal(SIGPIPE, SIG_IGN);
    sigemptyset(&signals);
    sigaddset(&signals, SIGTERM);
    sigaddset(&signals, SIGINT);
    sigprocmask(SIG_BLOCK, &signals, NULL);

    int fd = signalfd(-1, &signals, SFD_CLOEXEC);
    if (fd < 0)
        err(EXIT_FAILURE, "Cannot watch for signals");
    return fd;
}

static void run(struct server *server, const char *path) {
    server->polls[POLL_SIGNAL] = (struct pollfd){.fd = watch_signals(), .events = POLLIN};
    server->polls[POLL_LISTENER] = (struct pollfd){.fd = listen_on(path), .events = POLLIN};
    for (size_t i = 0; i < CLIENTS_MAX; i++)
        dismiss(server, i);
    puts("ready");
    fflush(stdout);

    while (!server->polls[POLL_SIGNAL].revents) {
        if (poll(server->polls, COUNT_OF(server->polls), send_held(server)) < 0)
            err(EXIT_FAILURE, "poll");
        for (size_t i = 0; i < CLIENTS_MAX; i++)
            if (server->polls[POLL_CLIENTS + i].revents && !serve(server, &server->clients[i]))
                dismiss(server, i);
        if (server->polls[POLL_LISTENER].revents)
            admit(server);
    }
    for (size_t i = 0; i < CLIENTS_MAX; i++)
        dismiss(server, i);
    unlink(path);
}

int main(int argc, char **argv) {
    static const struct option options[] = {
        {"pace", no_argument, NULL, 'p'},
        {"h-lock", no_argument, NULL, 'l'},
        {"seed", required_argument, NULL, 's'},
        {"trace", required_argument, NULL, 't'},
        {0},
    };
    struct sim_params params = sim_default_params();
    struct protocol_trace trace = {0};
    struct server server = {0};
    uint64_t seed = 1;

    for (int option; (option = getopt_long(argc, argv, "", options, NULL)) >= 0;) {
        if (option == 'p')
            server.pace = true;
        else if (option == 'l')
            server.h_lock = true;
        else if (option == 's')
            seed = strtoull(optarg, NULL, 10);
        else if (option != 't')
            return 2;
        else if (!(trace.file = fopen(optarg, "ae")))
            err(EXIT_FAILURE, "Cannot open %s", optarg);
    }
    if (optind != argc - 1)
        errx(2, "Usage: sim-server [--pace] [--seed N] [--trace FILE] [--h-lock] SOCKET");

    if (!(trace.sim = server.sim = sim_new(&params, seed, monotonic_usec)))
        errx(EXIT_FAILURE, "Out of memory");
    if (trace.file)
        protocol_trace(&trace);
    if (server.h_lock)
        wire_h_lock(&server, argv[optind]);
    prctl(PR_SET_TIMERSLACK, 1UL); /* the usual 50 µs would add a quarter to a one-byte read */
    run(&server, argv[optind]);
    sim_free(server.sim);
    return EXIT_SUCCESS;
}
