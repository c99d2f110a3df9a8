/* Verify, Answer and GetVerification. */
/* Verify, Answer and GetVerification. All three reply with how far the check has got. */
#include <errno.h>
#include <string.h>

#include "board/corrections.h"
#include "board/points.h"
#include "core/jobs.h"
#include "dbus/bench-caller.h"
#include "dbus/message.h"
#include "dbus/server.h"
#include "dbus/writer.h"
#include "util/text.h"

static const char *advice_for(const struct ambiguity *ambiguity, const struct finding *finding,
                              const struct variant *variant) {
    if (finding->kind == FINDING_FAILED ||
        (finding->kind == FINDING_CORRECTED && ambiguity->never_tried))
        return ambiguity->advice ? ambiguity->advice
                                 : "No known reading fits. Check the probe and the wiring, and try "
                                   "this point again. If it stays so, please report it.";
    if (finding->kind == FINDING_CONFIRMED || finding->kind == FINDING_CORRECTED)
        return variant->advice ? variant->advice : "";
    return "";
}

static void write_point(struct writer *writer, const struct board *board,
                        const struct verification *report, size_t index) {
    static const char *const results[] = {
        [FINDING_UNCHECKED] = "unchecked", [FINDING_CONFIRMED] = "confirmed",
        [FINDING_CORRECTED] = "corrected", [FINDING_FAILED] = "failed",
        [FINDING_SKIPPED] = "skipped",
    };
    const struct board_point *point = &board->points[index];
    const struct finding *finding = &report->findings[index];
    const struct variant *variant = &point->ambiguity->variants[report->variants[index]];

    writer_open(writer, 'a', "{sv}");
    writer_text_entry(writer, "key", point->key);
    writer_text_entry(writer, "title", point->ambiguity->title);
    writer_text_entry(writer, "chip",
                      point->role < ROLES ? board->chips[point->role].type->name : "");
    writer_text_entry(writer, "probe", point->ambiguity->probe ? point->ambiguity->probe : "");
    writer_text_entry(writer, "result", results[finding->kind]);
    writer_text_entry(writer, "reading", variant->name);
    writer_text_entry(writer, "answers", finding->answers);
    writer_text_entry(writer, "note", finding->note);
    writer_text_entry(writer, "advice", advice_for(point->ambiguity, finding, variant));
    writer_close(writer);
}

static void write_lines(struct writer *writer, const struct board *board, const uint8_t *variants) {
    CLEANUP(text_stream_clear) struct text_stream stream = {0};
    AUTO_FREE char *lines = NULL;

    if (text_stream_open(&stream) >= 0) {
        if (memcmp(variants, board->variants, board->n_points) != 0)
            corrections_write(stream.file, board, variants);
        lines = text_stream_take(&stream);
    }
    if (lines)
        writer_entry(writer, "lines", "s", lines);
    else
        writer->result = -ENOMEM;
}

static void reply(struct call *call) {
    AUTO_FREE struct verify_request *request = call->job.data;
    const struct verification *report = &request->report;
    const struct board *board = call->server->board;

    if (call->job.result < 0) {
        call_reply(call);
        return;
    }

    struct writer writer = writer_for_reply(call->message);
    const struct test_step *asked = report->asked;

    writer_open(&writer, 'a', "{sv}");
    writer_entry(&writer, "running", "b", report->running);
    writer_text_entry(&writer, "ended", report->ended ? report->ended : "");
    writer_entry(&writer, "at", "u", (uint32_t)report->at);
    writer_entry(&writer, "question", "u", asked ? report->question : 0);
    writer_text_entry(&writer, "text", asked ? asked->question : "");
    writer_open_entry(&writer, "points", "aa{sv}");
    writer_open(&writer, 'a', "a{sv}");
    for (size_t i = 0; i < report->count; i++)
        write_point(&writer, board, report, report->order[i]);
    writer_close(&writer);
    writer_close_entry(&writer);
    write_lines(&writer, board, report->variants);
    writer_close(&writer);
    writer_send(&writer);
}

static void begun(struct call *call) {
    bench_caller_watch(call);
    reply(call);
}

/* Once it has begun, the drive may be on, so an answer that stops it must not wait for a disk. */
static int start(struct server *server, sd_bus_message *message, struct job job, uint64_t points,
                 uint32_t question) {
    struct verify_request *request = job.data = malloc(sizeof(*request));
    int r;

    if (!request)
        return -ENOMEM;
    *request = (struct verify_request){points, question};
    r = job.step == verify_job ? call_start(server, message, &job, begun)
                               : call_start_now(server, message, &job, reply);
    if (r < 0)
        free(request);
    return r;
}

static int refuse_point(const struct board *board, const char *key, struct error *error) {
    char keys[POINTS_MAX * (sizeof(board->points->key) + 2)] = "";

    for (size_t i = 0; i < board->n_points; i++)
        snprintf(keys + strlen(keys), sizeof(keys) - strlen(keys), "%s%s", i ? ", " : "",
                 board->points[i].key);
    return error_set(error, ERROR_INVALID_ARGUMENT, "This board has no point \"%s\". It has: %s.",
                     TEXT_ESCAPED(key), keys);
}

static int read_points(sd_bus_message *message, const struct board *board, uint64_t *ret,
                       struct error *error) {
    static_assert(POINTS_MAX <= 64, "each point has a bit");
    const char *key;
    int r = sd_bus_message_enter_container(message, 'a', "s");

    if (r < 0)
        return error_set_errno(error, ERROR_INVALID_ARGUMENT, r, "Cannot read the points: %m");
    *ret = 0;
    while (sd_bus_message_at_end(message, false) == 0) {
        r = message_read_name(message, &key, error);
        if (r < 0)
            return r;
        r = board_find_point(board, key);
        if (r < 0)
            return refuse_point(board, key, error);
        *ret |= UINT64_C(1) << r;
    }
    if (!*ret)
        *ret = ALL_POINTS;
    return 0;
}

int method_verify(sd_bus_message *message, void *userdata, sd_bus_error *unused) {
    AUTO_ERROR struct error error = {0};
    struct server *server = userdata;
    uint64_t points = 0;
    int disconnected, r = message_read(message, &error, "b", &disconnected);

    if (r >= 0)
        r = read_points(message, server->board, &points, &error);
    if (r >= 0)
        r = bench_caller_check(server, message, &error);
    if (r < 0)
        return reply_at_once(server, message, r, &error);
    return start(server, message, (struct job){verify_job, .number = disconnected}, points, 0);
}

int method_answer(sd_bus_message *message, void *userdata, sd_bus_error *unused) {
    static const char *const names[ANSWERS] = {"yes", "no", "skip"};
    AUTO_ERROR struct error error = {0};
    struct server *server = userdata;
    const char *name = "";
    uint32_t question;
    int answer = 0, r = message_read(message, &error, "u", &question);

    if (r >= 0)
        r = message_read_name(message, &name, &error);
    while (answer < ANSWERS && strcmp(names[answer], name) != 0)
        answer++;
    if (r >= 0 && answer == ANSWERS)
        r = error_set(&error, ERROR_INVALID_ARGUMENT, "An answer is yes, no or skip.");
    if (r >= 0 && server->status.activity == ACTIVITY_VERIFY && !bench_caller_is(server, message))
        r = error_set(&error, ERROR_BUSY, "Only the connection that began verify can answer.");
    if (r < 0)
        return reply_at_once(server, message, r, &error);
    return start(server, message, (struct job){answer_job, .number = answer}, 0, question);
}

int method_get_verification(sd_bus_message *message, void *userdata, sd_bus_error *unused) {
    return start(userdata, message, (struct job){verification_job}, 0, 0);
}
