#include "dbus/health.h"

#include "dbus/call.h"
#include "dbus/record.h"
#include "util/clock.h"

static uint64_t today_sec(void) {
    return clock_usec(CLOCK_REALTIME) / USEC_PER_SEC;
}

void health_load(struct server *server) {
    AUTO_DIAGNOSTICS struct diagnostics warnings = {0};
    struct tally *tally = &server->health.tally;

    tally->since_sec = today_sec();
    server->may_store_health = tally_read(server->core.state_dir, tally, &warnings);
    ARRAY_FOREACH(line, &warnings.lines)
        record(server, LOG_WARNING, "warning", "%s", *line);
}

void health_take_news(struct server *server, const struct dated_news *news) {
    enum news_kind kind = news->news.kind;

    /* A start that fails halts the display before it knows of a lockout. */
    if ((kind == NEWS_STATE && server->core.settings) || kind == NEWS_FAULT)
        health_note_fault(&server->health, news->fault, kind == NEWS_FAULT, today_sec());
}

void health_take_status(struct server *server) {
    bool drive_on = state_info(server->status.state)->drive;

    if (drive_on != server->health.drive_on)
        health_note_drive(&server->health, drive_on, monotonic_usec());
}

static void count_drive_until_now(struct health *health) {
    health_note_drive(health, health->drive_on, monotonic_usec());
}

static int store(struct job *job) {
    return tally_store(job->core->state_dir, job->data, &job->warning);
}

static void stored(struct call *call) {
    free(call->job.data);
    if (call->job.result < 0)
        health_store_failed(&call->server->health);
}

/* It touches no settings, so it need not wait its turn. */
static void start_storing(struct server *server) {
    static const struct step steps[] = {{ON_WORKER, store}, {0}};
    struct tally tally = health_begin_store(&server->health, monotonic_usec());
    struct tally *copy = malloc(sizeof(*copy));

    if (copy)
        *copy = tally;
    if (!copy || call_start_now(server, NULL, &(struct job){steps, .data = copy}, stored) < 0) {
        free(copy);
        health_store_failed(&server->health);
    }
}

uint64_t health_keep_up(struct server *server) {
    if (!server->may_store_health)
        return USEC_NEVER;
    if (monotonic_usec() >= health_due(&server->health)) {
        count_drive_until_now(&server->health);
        start_storing(server);
    }
    return health_due(&server->health);
}

void health_store_at_stop(struct server *server) {
    count_drive_until_now(&server->health);
    if (server->may_store_health && health_due_at_stop(&server->health))
        start_storing(server);
}

static void write_faults(struct writer *writer, const char *name,
                         const struct fault_count *faults) {
    char key[NAME_SIZE];

    snprintf(key, sizeof(key), "%ss", name);
    writer_entry(writer, key, "t", faults->count);
    snprintf(key, sizeof(key), "first_%s_usec", name);
    writer_entry(writer, key, "t", (uint64_t)(faults->first_sec * USEC_PER_SEC));
    snprintf(key, sizeof(key), "last_%s_usec", name);
    writer_entry(writer, key, "t", (uint64_t)(faults->last_sec * USEC_PER_SEC));
}

int method_get_health(sd_bus_message *message, void *userdata, sd_bus_error *unused) {
    struct server *server = userdata;
    const struct properties *now = &server->properties;
    struct writer writer = writer_for_reply(message);

    count_drive_until_now(&server->health);

    struct tally tally = health_tally(&server->health);

    writer_open(&writer, 'a', "{sv}");
    writer_entry(&writer, "healthy", "b", !now->fault[0] && server->warnings.count == 0);
    writer_text_entry(&writer, "state", now->state);
    writer_text_entry(&writer, "fault", now->fault);
    writer_text_entry(&writer, "detail", now->detail);
    writer_open_entry(&writer, "warnings", "as");
    property_warnings(server, &writer);
    writer_close_entry(&writer);
    writer_entry(&writer, "sealed", "b", now->sealed);
    writer_entry(&writer, "sealed_since_usec", "t", now->sealed_since);
    writer_entry(&writer, "since_usec", "t", (uint64_t)(tally.since_sec * USEC_PER_SEC));
    writer_entry(&writer, "drive_on_sec", "t", tally.drive_on_sec);
    for (enum counted kind = 0; kind < COUNTED_KINDS; kind++)
        write_faults(&writer, counted_names[kind], &tally.faults[kind]);
    writer_close(&writer);
    return writer_send(&writer);
}
