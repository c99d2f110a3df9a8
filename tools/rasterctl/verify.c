/* rasterctl verify: asks the daemon's questions on standard error, and prints its report. */
#include <poll.h>
#include <signal.h>
#include <string.h>
#include <sys/signalfd.h>
#include <termios.h>

#include "build-config.h"
#include "commands.h"

/* How often the daemon is asked: while it measures, and whether it still waits for an answer. */
#define MEASURING_MSEC 50
#define ASKING_MSEC 500

#define CONFIRMATION "disconnected"

struct session {
    struct ctl *ctl;
    int signal_fd;
    char line[64];
    size_t length;
    int64_t shown_point, shown_question;
};

enum heard {
    HEARD_NOTHING,
    HEARD_LINE,
    HEARD_END, /* of the input, or a signal */
};

static void session_clear(struct session *session) {
    closep(&session->signal_fd);
}

/* Byte by byte, so that poll() knows of all that is still unread. */
static enum heard hear(struct session *session, bool line_wanted, int timeout_msec) {
    struct pollfd fds[] = {{session->signal_fd, POLLIN}, {line_wanted ? STDIN_FILENO : -1, POLLIN}};
    char c;

    while (poll(fds, COUNT_OF(fds), timeout_msec) > 0) {
        if (fds[0].revents || read(STDIN_FILENO, &c, 1) != 1)
            return HEARD_END;
        if (c == '\n') {
            session->line[session->length] = '\0';
            session->length = 0;
            return HEARD_LINE;
        }
        if (c != ' ' && c != '\t' && c != '\r' && session->length + 1 < sizeof(session->line))
            session->line[session->length++] = c;
    }
    return HEARD_NOTHING;
}

static int catch_signals(struct session *session) {
    sigset_t signals;

    sigemptyset(&signals);
    sigaddset(&signals, SIGINT);
    sigaddset(&signals, SIGTERM);
    sigaddset(&signals, SIGHUP);
    /* Stopped, it would leave the drive as the last question had it. */
    sigaddset(&signals, SIGTSTP);
    sigprocmask(SIG_BLOCK, &signals, NULL);
    session->signal_fd = signalfd(-1, &signals, SFD_CLOEXEC);
    if (session->signal_fd < 0)
        return fail(session->ctl, RASTERD_ERROR("Failed"), "Cannot wait for signals: %s.",
                    strerror(errno));
    return EXIT_SUCCESS;
}

static bool confirmed(struct session *session) {
    if (session->ctl->option[OPTION_HV_DISCONNECTED])
        return true;
    fputs("verify runs the H drive, and tries settings that may be wrong for your board.\n"
          "The high-voltage stage must be disconnected: no supply to the H output transistor\n"
          "or the B+ converter. A chassis holds lethal voltages, also when it is off.\n\n"
          "Type \"" CONFIRMATION "\" if it is: ",
          stderr);
    return hear(session, true, -1) == HEARD_LINE && strcasecmp(session->line, CONFIRMATION) == 0;
}

/* Makes the daemon's reply the result, unless the call failed. */
static int take(struct ctl *ctl, int r, rasterd_value **reply) {
    if (r >= 0)
        put_items(ctl->result, *reply);
    rasterd_value_unref(TAKE(*reply));
    return r;
}

static void say_outcome(json_object *point) {
    const char *note = text_of(point, "note");

    fprintf(stderr, "  => %s%s%s\n", text_of(point, "result"), *note ? ". " : "", note);
}

static void say_heading(json_object *points, size_t index) {
    json_object *point = item_at(points, index);
    const char *chip = text_of(point, "chip");

    fprintf(stderr, "\n[%zu/%zu] %s (%s)\n", index + 1, length(points), text_of(point, "title"),
            text_of(point, "key"));
    if (*text_of(point, "probe"))
        fprintf(stderr, "  Probe %s%s%s.\n", chip, *chip ? " " : "", text_of(point, "probe"));
}

/* The answers end with a reading's name and a colon while that has had none yet. */
static void say_reading(json_object *point) {
    const char *last = strrchr(text_of(point, "answers"), ' ');

    if (last && last[strlen(last) - 1] == ':')
        fprintf(stderr, "  Trying %s = \"%.*s\".\n", text_of(point, "key"), (int)strlen(last) - 2,
                last + 1);
}

static void say_news(struct session *session) {
    json_object *result = session->ctl->result, *points = member(result, "points");

    while (session->shown_point < int_of(result, "at")) {
        if (session->shown_point >= 0)
            say_outcome(item_at(points, session->shown_point));
        if ((size_t)++session->shown_point < length(points))
            say_heading(points, session->shown_point);
    }
    if (int_of(result, "question") && int_of(result, "question") != session->shown_question) {
        session->shown_question = int_of(result, "question");
        say_reading(item_at(points, session->shown_point));
        /* A key that was pressed twice must not answer a question that nobody has read. */
        tcflush(STDIN_FILENO, TCIFLUSH);
        fprintf(stderr, "  %s [yes/no/skip/quit] ", text_of(result, "text"));
    }
}

static const char *word_meant(const char *line) {
    static const char *const words[] = {"yes", "no", "skip", "quit"};

    for (size_t i = 0; *line && i < COUNT_OF(words); i++)
        if (strncasecmp(words[i], line, strlen(line)) == 0)
            return words[i];
    return "";
}

/* One turn: passes on what the person says, if anything, and learns where the daemon is now. */
static int converse(struct session *session) {
    struct ctl *ctl = session->ctl;
    uint32_t question = (uint32_t)int_of(ctl->result, "question");
    enum heard heard = hear(session, question, question ? ASKING_MSEC : MEASURING_MSEC);
    const char *word = heard == HEARD_LINE ? word_meant(session->line) : NULL;
    rasterd_value *reply = NULL;

    if (word && !isatty(STDIN_FILENO))
        fprintf(stderr, "%s\n", word);
    /* Either call fails if the check has just ended, which the last one tells. */
    if (heard == HEARD_END || (word && strcmp(word, "quit") == 0))
        rasterd_cancel(ctl->client);
    else if (word && *word)
        rasterd_answer(ctl->client, question, word, NULL);
    if (word)
        session->shown_question = 0;
    return take(ctl, rasterd_get_verification(ctl->client, &reply), &reply);
}

static bool any_point_is(json_object *result, const char *wanted) {
    json_object *point;

    FOR_EACH(point, member(result, "points"))
        if (text_is(point, "result", wanted))
            return true;
    return false;
}

int run_verify(struct ctl *ctl) {
    CLEANUP(session_clear) struct session session = {ctl, -1, .shown_point = -1};
    rasterd_value *reply = NULL;
    int r;

    if (called(ctl, rasterd_check_access(ctl->client, RASTERD_LEVEL_SERVICE)) ||
        catch_signals(&session))
        return EXIT_FAILURE;
    if (!confirmed(&session))
        return fail(ctl, RASTERD_ERROR("Failed"), "That was not confirmed, so nothing was tried.");

    r = take(ctl,
             rasterd_verify(ctl->client, true, (const char *const *)ctl->args, ctl->n_args, &reply),
             &reply);
    if (r < 0)
        return called(ctl, r);
    for (say_news(&session); r >= 0 && bool_of(ctl->result, "running"); say_news(&session)) {
        AUTO_JSON json_object *points = json_object_get(member(ctl->result, "points"));

        r = converse(&session);
        /* A daemon that was restarted knows nothing of this check. */
        if (r < 0 || length(member(ctl->result, "points")) == 0) {
            put(ctl->result, "points", TAKE(points));
            put_bool(ctl->result, "running", false);
            put_string(ctl->result, "ended", "the connection to rasterd was lost");
        }
    }
    fputc('\n', stderr);
    put_string(ctl->result, "version", RASTERD_VERSION);
    return *text_of(ctl->result, "ended") || *text_of(ctl->result, "lines") ||
                   any_point_is(ctl->result, "failed")
               ? EXIT_FAILURE
               : EXIT_SUCCESS;
}

static void show_points(json_object *points) {
    struct table table = {0};
    json_object *point;

    TABLE_ROW(&table, "POINT", "CHIP", "RESULT", "READING", "ANSWERS", "NOTE");
    FOR_EACH(point, points)
        TABLE_ROW(&table, text_of(point, "key"), text_of(point, "chip"), text_of(point, "result"),
                  text_of(point, "reading"), text_of(point, "answers"), text_of(point, "note"));
    table_print(&table, "");
    putchar('\n');
    FOR_EACH(point, points)
        if (*text_of(point, "advice"))
            print_line("%s: %s", text_of(point, "key"), text_of(point, "advice"));
}

void show_verify(const struct ctl *ctl, json_object *result) {
    print_line("Report of rasterctl verify, version %s", text_of(result, "version"));
    putchar('\n');
    show_points(member(result, "points"));
    if (*text_of(result, "ended"))
        print_line("It stopped short: %s.", text_of(result, "ended"));
    if (any_point_is(result, "failed") || any_point_is(result, "unchecked") ||
        any_point_is(result, "skipped"))
        print_line("Not every point is settled. `rasterctl verify POINT` checks one again.");
    if (*text_of(result, "lines")) {
        print_line("Put these lines in the board file, in place of any `corrections` that it has,");
        print_line("and restart rasterd:");
        printf("\n%s", text_of(result, "lines"));
    } else {
        print_line("There is nothing to add to the board file. `rasterctl standby off` goes on.");
    }
}
