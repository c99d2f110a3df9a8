/* io.rasterd1.Service: every control, faults and service work. */
#include "service/context.h"
#include "service/message.h"

static int method_clear_trim(sd_bus_message *call, void *userdata, sd_bus_error *unused) {
    struct service *service = userdata;
    AUTO_ERROR struct error error = {0};
    int r = settings_clear_trim(service->settings, &error);

    if (r >= 0) {
        service_record(service, LOG_NOTICE, "settings", "This unit's adjustments were cleared.");
        display_settings_changed(service->display, process_now_usec());
    }
    return service_reply(service, call, r, &error);
}

static int method_reload(sd_bus_message *call, void *userdata, sd_bus_error *unused) {
    AUTO_ERROR struct error error = {0};
    int r = deployment_reload(userdata, &error);

    return service_reply(userdata, call, r, &error);
}

static int act(struct service *service, sd_bus_message *call,
               int (*action)(struct display *, uint64_t, struct error *)) {
    AUTO_ERROR struct error error = {0};
    int r = action(service->display, process_now_usec(), &error);

    return service_reply(service, call, r, &error);
}

static int method_clear_fault(sd_bus_message *call, void *userdata, sd_bus_error *unused) {
    return act(userdata, call, display_clear_fault);
}

static int method_cancel(sd_bus_message *call, void *userdata, sd_bus_error *unused) {
    return act(userdata, call, display_cancel_service);
}

static int on_calibrator_gone(sd_bus_track *track, void *userdata) {
    struct service *service = userdata;

    service->calibrator = sd_bus_track_unref(service->calibrator);
    if (display_status(service->display)->activity == ACTIVITY_CALIBRATE)
        display_cancel_service(service->display, process_now_usec(), NULL);
    service_update(service, NULL);
    return 1;
}

static int calibrate(struct service *service, sd_bus_message *call, struct error *error) {
    CLEANUP(sd_bus_track_unrefp) sd_bus_track *track = NULL;
    int r = sd_bus_track_new(service->bus, &track, on_calibrator_gone, service);

    /* This fails for a caller that has already left, so the work does not begin. */
    if (r >= 0)
        r = sd_bus_track_add_sender(track, call);
    if (r < 0)
        return error_set_errno(error, ERROR_FAILED, r, "Cannot watch the caller on the bus: %m");

    r = display_calibrate(service->display, process_now_usec(), error);
    if (r < 0)
        return r;
    sd_bus_track_unref(service->calibrator);
    service->calibrator = TAKE(track);
    return 0;
}

static int method_calibrate(sd_bus_message *call, void *userdata, sd_bus_error *unused) {
    AUTO_ERROR struct error error = {0};
    int r = calibrate(userdata, call, &error);

    return service_reply(userdata, call, r, &error);
}

static int method_burn_in(sd_bus_message *call, void *userdata, sd_bus_error *unused) {
    struct service *service = userdata;
    AUTO_ERROR struct error error = {0};
    uint32_t multiple, seconds;
    int r = message_read(call, &error, "uu", &multiple, &seconds);

    if (r >= 0)
        r = display_burn_in(service->display, process_now_usec(), multiple, seconds * USEC_PER_SEC,
                            &error);
    return service_reply(service, call, r, &error);
}

const sd_bus_vtable service_vtable[] = {
    SD_BUS_VTABLE_START(0),
    ADJUSTMENT_METHODS,
    PLAIN_METHOD("ClearTrim", method_clear_trim),
    PLAIN_METHOD("Reload", method_reload),
    SD_BUS_METHOD_WITH_ARGS("Deploy", SD_BUS_ARGS("s", text, "a{sv}", options),
                            SD_BUS_RESULT("a{sv}", result), method_deploy, BY_POLICY),
    PLAIN_METHOD("Confirm", method_confirm),
    PLAIN_METHOD("Rollback", method_rollback),
    PLAIN_METHOD("ClearFault", method_clear_fault),
    PLAIN_METHOD("Calibrate", method_calibrate),
    SD_BUS_METHOD_WITH_ARGS("BurnIn", SD_BUS_ARGS("u", multiple, "u", seconds), SD_BUS_NO_RESULT,
                            method_burn_in, BY_POLICY),
    PLAIN_METHOD("Cancel", method_cancel),
    SD_BUS_VTABLE_END,
};
