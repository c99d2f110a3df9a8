/* io.rasterd1.Service: every control, faults and bench work. */
#include "core/jobs.h"
#include "dbus/bench-caller.h"
#include "dbus/call.h"
#include "dbus/message.h"
#include "dbus/record.h"

static void adjustments_cleared(struct call *call) {
    if (call->job.result >= 0)
        record(call->server, LOG_NOTICE, "settings", "This unit's adjustments were cleared.");
    call_reply(call);
}

int method_clear_trim(sd_bus_message *message, void *userdata, sd_bus_error *unused) {
    return call_start(userdata, message, &(struct job){clear_adjustments_job}, adjustments_cleared);
}

int method_clear_fault(sd_bus_message *message, void *userdata, sd_bus_error *unused) {
    return call_start(userdata, message, &(struct job){clear_fault_job}, NULL);
}

int method_cancel(sd_bus_message *message, void *userdata, sd_bus_error *unused) {
    return call_start_now(userdata, message, &(struct job){cancel_job}, NULL);
}

static void calibration_begun(struct call *call) {
    bench_caller_watch(call);
    call_reply(call);
}

int method_calibrate(sd_bus_message *message, void *userdata, sd_bus_error *unused) {
    AUTO_ERROR struct error error = {0};
    int r = bench_caller_check(userdata, message, &error);

    if (r < 0)
        return reply_at_once(userdata, message, r, &error);
    return call_start(userdata, message, &(struct job){calibrate_job}, calibration_begun);
}

int method_burn_in(sd_bus_message *message, void *userdata, sd_bus_error *unused) {
    AUTO_ERROR struct error error = {0};
    uint32_t multiple, seconds;
    int r = message_read(message, &error, "uu", &multiple, &seconds);

    if (r < 0)
        return reply_at_once(userdata, message, r, &error);
    return call_start(
        userdata, message,
        &(struct job){burn_in_job, .number = (int)multiple, .usec = seconds * USEC_PER_SEC}, NULL);
}
