/* io.rasterd1.Source: for the program that sets this machine's video modes. */
#include "core/jobs.h"
#include "dbus/call.h"
#include "dbus/message.h"

/* sd-bus has seen to it that the text is UTF-8. */
static int check_title(const char *title, struct error *error) {
    if (!title || title_is_valid(title))
        return 0;
    return error_set(error, ERROR_TOO_LARGE, "A title has at most %d bytes.", TITLE_SIZE - 1);
}

/* A mode set must not wait for a slow disk. */
int method_announce(sd_bus_message *message, void *userdata, sd_bus_error *unused) {
    AUTO_ERROR struct error error = {0};
    struct job job = {announce_job};
    struct mode *claim = &job.announcement;
    int interlaced = false;
    struct message_option known[] = {
        {"interlaced", 'b', &interlaced},
        {"title", 's', &job.name},
        {"h_active", 'u', &claim->h.active},
        {"h_sync_start", 'u', &claim->h.sync_start},
        {"h_sync_end", 'u', &claim->h.sync_end},
        {"h_total", 'u', &claim->h.total},
        {"v_active", 'u', &claim->v.active},
        {"v_sync_start", 'u', &claim->v.sync_start},
        {"v_sync_end", 'u', &claim->v.sync_end},
        {"v_total", 'u', &claim->v.total},
        {0},
    };
    int r = message_read(message, &error, "dd", &claim->h_hz, &claim->v_hz);

    if (r >= 0)
        r = message_read_options(message, known, &error);
    if (r >= 0)
        r = check_title(job.name, &error);
    if (r >= 0 && claim->h_hz == 0)
        r = error_set(&error, ERROR_INVALID_ARGUMENT,
                      "0 Hz is no line rate. Give it in Hz, such as 15734.");
    claim->interlaced = interlaced;
    return r < 0 ? reply_at_once(userdata, message, r, &error)
                 : call_start_now(userdata, message, &job, NULL);
}

int method_withdraw(sd_bus_message *message, void *userdata, sd_bus_error *unused) {
    return call_start_now(userdata, message, &(struct job){announce_job}, NULL);
}

int method_set_title(sd_bus_message *message, void *userdata, sd_bus_error *unused) {
    AUTO_ERROR struct error error = {0};
    struct job job = {set_title_job};
    int r = message_read(message, &error, "s", &job.name);

    if (r >= 0)
        r = check_title(job.name, &error);
    return r < 0 ? reply_at_once(userdata, message, r, &error)
                 : call_start_now(userdata, message, &job, NULL);
}
