/* io.rasterd1.Service: every control, faults and bench work. */
#include "core/jobs.h"
#include "dbus/adjust-interface.h"
#include "dbus/attendant.h"
#include "dbus/call.h"
#include "dbus/deployment.h"
#include "dbus/message.h"
#include "dbus/record.h"
#include "dbus/trace.h"
#include "dbus/verify.h"

static void adjustments_cleared(struct call *call) {
    if (call->job.result >= 0)
        record(call->server, LOG_NOTICE, "settings", "This unit's adjustments were cleared.");
    call_reply(call);
}

static int method_clear_trim(sd_bus_message *message, void *userdata, sd_bus_error *unused) {
    return call_start(userdata, message, &(struct job){clear_adjustments_job}, adjustments_cleared);
}

static int method_clear_fault(sd_bus_message *message, void *userdata, sd_bus_error *unused) {
    return call_start(userdata, message, &(struct job){clear_fault_job}, NULL);
}

static int method_cancel(sd_bus_message *message, void *userdata, sd_bus_error *unused) {
    return call_start_now(userdata, message, &(struct job){cancel_job}, NULL);
}

static void calibration_begun(struct call *call) {
    attendant_take(call);
    call_reply(call);
}

static int method_calibrate(sd_bus_message *message, void *userdata, sd_bus_error *unused) {
    AUTO_ERROR struct error error = {0};
    int r = attendant_check(userdata, message, &error);

    if (r < 0)
        return reply_at_once(userdata, message, r, &error);
    return call_start(userdata, message, &(struct job){calibrate_job}, calibration_begun);
}

static int method_burn_in(sd_bus_message *message, void *userdata, sd_bus_error *unused) {
    AUTO_ERROR struct error error = {0};
    uint32_t multiple, seconds;
    int r = message_read(message, &error, "uu", &multiple, &seconds);

    if (r < 0)
        return reply_at_once(userdata, message, r, &error);
    return call_start(
        userdata, message,
        &(struct job){burn_in_job, .number = (int)multiple, .usec = seconds * USEC_PER_SEC}, NULL);
}

const sd_bus_vtable service_vtable[] = {
    SD_BUS_VTABLE_START(0),
    ADJUSTMENT_METHODS,
    PLAIN_METHOD("ClearTrim", method_clear_trim),
    SD_BUS_METHOD_WITH_ARGS("Forget", SD_BUS_ARGS("s", source), SD_BUS_NO_RESULT, method_forget,
                            BY_POLICY),
    SD_BUS_METHOD_WITH_ARGS("NameFormat", SD_BUS_ARGS("s", format, "s", name), SD_BUS_NO_RESULT,
                            method_name_format, BY_POLICY),
    PLAIN_METHOD("FactoryReset", method_factory_reset),
    PLAIN_METHOD("Reload", method_reload),
    SD_BUS_METHOD_WITH_ARGS("Deploy", SD_BUS_ARGS("s", text, "a{sv}", options),
                            SD_BUS_RESULT("a{sv}", result), method_deploy, BY_POLICY),
    PLAIN_METHOD("Confirm", method_confirm),
    PLAIN_METHOD("Rollback", method_rollback),
    PLAIN_METHOD("ClearFault", method_clear_fault),
    PLAIN_METHOD("Calibrate", method_calibrate),
    SD_BUS_METHOD_WITH_ARGS("BurnIn", SD_BUS_ARGS("u", multiple, "u", seconds), SD_BUS_NO_RESULT,
                            method_burn_in, BY_POLICY),
    SD_BUS_METHOD_WITH_ARGS("Verify", SD_BUS_ARGS("b", hv_disconnected, "as", points),
                            SD_BUS_RESULT("a{sv}", verification), method_verify, BY_POLICY),
    SD_BUS_METHOD_WITH_ARGS("Answer", SD_BUS_ARGS("u", question, "s", answer),
                            SD_BUS_RESULT("a{sv}", verification), method_answer, BY_POLICY),
    QUERY("GetVerification", "a{sv}", verification, method_get_verification),
    PLAIN_METHOD("Cancel", method_cancel),
    SD_BUS_METHOD_WITH_ARGS("GetTrace", SD_BUS_ARGS("b", at_fault), SD_BUS_RESULT("a{sv}", trace),
                            method_get_trace, BY_POLICY),
    SD_BUS_VTABLE_END,
};
