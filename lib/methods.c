/* The daemon's methods, in the order of its interfaces. */
#include "api.h"
#include "request.h"
#include "wire.h"

int rasterd_get_status(rasterd_client *client, rasterd_value **ret) {
    return request_call(client, WAIT(ret), PROPERTIES, "GetAll", "s", DISPLAY);
}

int rasterd_get_status_async(rasterd_client *client, rasterd_reply_fn callback, void *userdata) {
    return request_call(client, LATER(callback, userdata), PROPERTIES, "GetAll", "s", DISPLAY);
}

int rasterd_status_read_async(rasterd_client *client, rasterd_status_fn callback, void *userdata) {
    return request_call(client, LATER_AS(status, callback, userdata), PROPERTIES, "GetAll", "s",
                        DISPLAY);
}

int rasterd_get_controls(rasterd_client *client, rasterd_value **ret) {
    return request_call(client, WAIT(ret), DISPLAY, "GetControls", "");
}

int rasterd_get_controls_async(rasterd_client *client, rasterd_reply_fn callback, void *userdata) {
    return request_call(client, LATER(callback, userdata), DISPLAY, "GetControls", "");
}

int rasterd_get_counters(rasterd_client *client, rasterd_value **ret) {
    return request_call(client, WAIT(ret), DISPLAY, "GetCounters", "");
}

int rasterd_export(rasterd_client *client, rasterd_value **ret) {
    return request_call(client, WAIT(ret), DISPLAY, "Export", "");
}

int rasterd_export_unit(rasterd_client *client, rasterd_value **ret) {
    return request_call(client, WAIT(ret), DISPLAY, "ExportUnit", "");
}

int rasterd_list_controls(rasterd_client *client, rasterd_value **ret) {
    return request_call(client, WAIT(ret), DISPLAY, "ListControls", "");
}

int rasterd_list_controls_async(rasterd_client *client, rasterd_reply_fn callback, void *userdata) {
    return request_call(client, LATER(callback, userdata), DISPLAY, "ListControls", "");
}

int rasterd_control_list_read_async(rasterd_client *client, rasterd_control_list_fn callback,
                                    void *userdata) {
    return request_call(client, LATER_AS(controls, callback, userdata), DISPLAY, "ListControls",
                        "");
}

int rasterd_list_formats(rasterd_client *client, rasterd_value **ret) {
    return request_call(client, WAIT(ret), DISPLAY, "ListFormats", "");
}

int rasterd_list_formats_async(rasterd_client *client, rasterd_reply_fn callback, void *userdata) {
    return request_call(client, LATER(callback, userdata), DISPLAY, "ListFormats", "");
}

int rasterd_format_list_read_async(rasterd_client *client, rasterd_format_list_fn callback,
                                   void *userdata) {
    return request_call(client, LATER_AS(formats, callback, userdata), DISPLAY, "ListFormats", "");
}

int rasterd_list_profiles(rasterd_client *client, rasterd_value **ret) {
    return request_call(client, WAIT(ret), DISPLAY, "ListProfiles", "");
}

int rasterd_list_profiles_async(rasterd_client *client, rasterd_reply_fn callback, void *userdata) {
    return request_call(client, LATER(callback, userdata), DISPLAY, "ListProfiles", "");
}

int rasterd_profile_list_read_async(rasterd_client *client, rasterd_profile_list_fn callback,
                                    void *userdata) {
    return request_call(client, LATER_AS(profiles, callback, userdata), DISPLAY, "ListProfiles",
                        "");
}

int rasterd_list_adjustments(rasterd_client *client, rasterd_value **ret) {
    return request_call(client, WAIT(ret), DISPLAY, "ListAdjustments", "");
}

int rasterd_list_adjustments_async(rasterd_client *client, rasterd_reply_fn callback,
                                   void *userdata) {
    return request_call(client, LATER(callback, userdata), DISPLAY, "ListAdjustments", "");
}

int rasterd_list_chips(rasterd_client *client, rasterd_value **ret) {
    return request_call(client, WAIT(ret), DISPLAY, "ListChips", "");
}

int rasterd_list_outputs(rasterd_client *client, rasterd_value **ret) {
    return request_call(client, WAIT(ret), DISPLAY, "ListOutputs", "");
}

int rasterd_get_health(rasterd_client *client, rasterd_value **ret) {
    return request_call(client, WAIT(ret), DISPLAY, "GetHealth", "");
}

int rasterd_list_ranges(rasterd_client *client, rasterd_value **ret) {
    return request_call(client, WAIT(ret), DISPLAY, "ListRanges", "");
}

int rasterd_get_events(rasterd_client *client, rasterd_value **ret) {
    return request_call(client, WAIT(ret), DISPLAY, "GetEvents", "");
}

static const char *interface_of(enum rasterd_level level) {
    if (level == RASTERD_LEVEL_ADJUST)
        return ADJUST;
    return level == RASTERD_LEVEL_SERVICE ? SERVICE : NULL;
}

static int set_controls(rasterd_client *client, struct reply_to to, enum rasterd_level level,
                        const struct rasterd_setting *settings, size_t count) {
    struct request request = {client, to, interface_of(level)};
    int r = request_begin(&request, "SetControls");

    if (r < 0)
        return r;
    if (!settings && count > 0)
        return request_send(&request, -EINVAL);
    r = sd_bus_message_open_container(request.message, SD_BUS_TYPE_ARRAY, "{si}");
    for (size_t i = 0; r >= 0 && i < count; i++)
        r = sd_bus_message_append(request.message, "{si}", settings[i].name, settings[i].value);
    return request_send(&request, r < 0 ? r : sd_bus_message_close_container(request.message));
}

int rasterd_check_access(rasterd_client *client, enum rasterd_level level) {
    return request_call(client, WAIT(NULL), interface_of(level), "CheckAccess", "");
}

int rasterd_check_access_async(rasterd_client *client, enum rasterd_level level,
                               rasterd_reply_fn callback, void *userdata) {
    return request_call(client, LATER(callback, userdata), interface_of(level), "CheckAccess", "");
}

int rasterd_save(rasterd_client *client, enum rasterd_level level) {
    return request_call(client, WAIT(NULL), interface_of(level), "Save", "");
}

int rasterd_save_async(rasterd_client *client, enum rasterd_level level, rasterd_reply_fn callback,
                       void *userdata) {
    return request_call(client, LATER(callback, userdata), interface_of(level), "Save", "");
}

int rasterd_save_with_report(rasterd_client *client, enum rasterd_level level,
                             rasterd_value **ret) {
    return request_call(client, WAIT(ret), interface_of(level), "SaveWithReport", "");
}

int rasterd_save_with_report_async(rasterd_client *client, enum rasterd_level level,
                                   rasterd_reply_fn callback, void *userdata) {
    return request_call(client, LATER(callback, userdata), interface_of(level), "SaveWithReport",
                        "");
}

int rasterd_revert(rasterd_client *client, enum rasterd_level level) {
    return request_call(client, WAIT(NULL), interface_of(level), "Revert", "");
}

int rasterd_revert_async(rasterd_client *client, enum rasterd_level level,
                         rasterd_reply_fn callback, void *userdata) {
    return request_call(client, LATER(callback, userdata), interface_of(level), "Revert", "");
}

int rasterd_reset(rasterd_client *client, enum rasterd_level level) {
    return request_call(client, WAIT(NULL), interface_of(level), "Reset", "");
}

int rasterd_reset_async(rasterd_client *client, enum rasterd_level level, rasterd_reply_fn callback,
                        void *userdata) {
    return request_call(client, LATER(callback, userdata), interface_of(level), "Reset", "");
}

static int copy(rasterd_client *client, struct reply_to to, enum rasterd_level level,
                const char *from_source, const char *to_source, const rasterd_value *options) {
    struct request request = {client, to, interface_of(level)};
    int r = request_begin(&request, "Copy");

    if (r < 0)
        return r;
    r = sd_bus_message_append(request.message, "ss", from_source, to_source);
    return request_send(&request, r < 0 ? r : wire_append_options(request.message, options));
}

int rasterd_copy(rasterd_client *client, enum rasterd_level level, const char *from, const char *to,
                 const rasterd_value *options) {
    return copy(client, WAIT(NULL), level, from, to, options);
}

int rasterd_copy_async(rasterd_client *client, enum rasterd_level level, const char *from,
                       const char *to, const rasterd_value *options, rasterd_reply_fn callback,
                       void *userdata) {
    return copy(client, LATER(callback, userdata), level, from, to, options);
}

int rasterd_undo(rasterd_client *client, enum rasterd_level level, rasterd_value **ret) {
    return request_call(client, WAIT(ret), interface_of(level), "Undo", "");
}

int rasterd_undo_async(rasterd_client *client, enum rasterd_level level, rasterd_reply_fn callback,
                       void *userdata) {
    return request_call(client, LATER(callback, userdata), interface_of(level), "Undo", "");
}

int rasterd_set_controls(rasterd_client *client, enum rasterd_level level,
                         const struct rasterd_setting *settings, size_t count) {
    return set_controls(client, WAIT(NULL), level, settings, count);
}

int rasterd_set_controls_async(rasterd_client *client, enum rasterd_level level,
                               const struct rasterd_setting *settings, size_t count,
                               rasterd_reply_fn callback, void *userdata) {
    return set_controls(client, LATER(callback, userdata), level, settings, count);
}

int rasterd_step_control(rasterd_client *client, enum rasterd_level level, const char *name,
                         int32_t delta, int32_t *ret) {
    AUTO_VALUE rasterd_value *value = NULL;
    int r =
        request_call(client, WAIT(&value), interface_of(level), "StepControl", "si", name, delta);

    if (r >= 0 && ret)
        *ret = (int32_t)rasterd_value_int(value);
    return r;
}

int rasterd_step_control_async(rasterd_client *client, enum rasterd_level level, const char *name,
                               int32_t delta, rasterd_reply_fn callback, void *userdata) {
    return request_call(client, LATER(callback, userdata), interface_of(level), "StepControl", "si",
                        name, delta);
}

int rasterd_select_input(rasterd_client *client, const char *name) {
    return request_call(client, WAIT(NULL), ADJUST, "SelectInput", "s", name);
}

int rasterd_select_input_async(rasterd_client *client, const char *name, rasterd_reply_fn callback,
                               void *userdata) {
    return request_call(client, LATER(callback, userdata), ADJUST, "SelectInput", "s", name);
}

int rasterd_select_profile(rasterd_client *client, const char *name) {
    return request_call(client, WAIT(NULL), ADJUST, "SelectProfile", "s", name);
}

int rasterd_select_profile_async(rasterd_client *client, const char *name,
                                 rasterd_reply_fn callback, void *userdata) {
    return request_call(client, LATER(callback, userdata), ADJUST, "SelectProfile", "s", name);
}

int rasterd_select_profile_at(rasterd_client *client, enum rasterd_level level, const char *name) {
    return request_call(client, WAIT(NULL), interface_of(level), "SelectProfile", "s", name);
}

int rasterd_set_standby(rasterd_client *client, bool standby) {
    return request_call(client, WAIT(NULL), ADJUST, "SetStandby", "b", (int)standby);
}

int rasterd_set_standby_async(rasterd_client *client, bool standby, rasterd_reply_fn callback,
                              void *userdata) {
    return request_call(client, LATER(callback, userdata), ADJUST, "SetStandby", "b", (int)standby);
}

int rasterd_degauss(rasterd_client *client) {
    return request_call(client, WAIT(NULL), ADJUST, "Degauss", "");
}

int rasterd_degauss_async(rasterd_client *client, rasterd_reply_fn callback, void *userdata) {
    return request_call(client, LATER(callback, userdata), ADJUST, "Degauss", "");
}

int rasterd_clear_trim(rasterd_client *client) {
    return request_call(client, WAIT(NULL), SERVICE, "ClearTrim", "");
}

int rasterd_forget(rasterd_client *client, const char *source) {
    return request_call(client, WAIT(NULL), SERVICE, "Forget", "s", source);
}

int rasterd_name_format(rasterd_client *client, const char *format, const char *name) {
    return request_call(client, WAIT(NULL), SERVICE, "NameFormat", "ss", format, name);
}

int rasterd_factory_reset(rasterd_client *client) {
    return request_call(client, WAIT(NULL), SERVICE, "FactoryReset", "");
}

int rasterd_set_sealed(rasterd_client *client, bool sealed) {
    return request_call(client, WAIT(NULL), SERVICE, "SetSealed", "b", (int)sealed);
}

int rasterd_reload(rasterd_client *client) {
    return request_call(client, WAIT(NULL), SERVICE, "Reload", "");
}

int rasterd_confirm(rasterd_client *client) {
    return request_call(client, WAIT(NULL), SERVICE, "Confirm", "");
}

int rasterd_rollback(rasterd_client *client) {
    return request_call(client, WAIT(NULL), SERVICE, "Rollback", "");
}

int rasterd_clear_fault(rasterd_client *client) {
    return request_call(client, WAIT(NULL), SERVICE, "ClearFault", "");
}

int rasterd_clear_fault_async(rasterd_client *client, rasterd_reply_fn callback, void *userdata) {
    return request_call(client, LATER(callback, userdata), SERVICE, "ClearFault", "");
}

int rasterd_calibrate(rasterd_client *client) {
    return request_call(client, WAIT(NULL), SERVICE, "Calibrate", "");
}

int rasterd_cancel(rasterd_client *client) {
    return request_call(client, WAIT(NULL), SERVICE, "Cancel", "");
}

int rasterd_get_trace(rasterd_client *client, bool at_fault, rasterd_value **ret) {
    return request_call(client, WAIT(ret), SERVICE, "GetTrace", "b", at_fault);
}

int rasterd_verify(rasterd_client *client, bool hv_disconnected, const char *const *points,
                   size_t n_points, rasterd_value **ret) {
    struct request request = {client, WAIT(ret), SERVICE};
    int r = request_begin(&request, "Verify");

    if (r < 0)
        return r;
    r = n_points && !points ? -EINVAL
                            : sd_bus_message_append(request.message, "b", hv_disconnected);
    if (r >= 0)
        r = sd_bus_message_open_container(request.message, 'a', "s");
    for (size_t i = 0; r >= 0 && i < n_points; i++)
        r = sd_bus_message_append(request.message, "s", points[i]);
    if (r >= 0)
        r = sd_bus_message_close_container(request.message);
    return request_send(&request, r);
}

int rasterd_answer(rasterd_client *client, uint32_t question, const char *answer,
                   rasterd_value **ret) {
    return request_call(client, WAIT(ret), SERVICE, "Answer", "us", question, answer);
}

int rasterd_get_verification(rasterd_client *client, rasterd_value **ret) {
    return request_call(client, WAIT(ret), SERVICE, "GetVerification", "");
}

int rasterd_burn_in(rasterd_client *client, uint32_t multiple, uint32_t seconds) {
    return request_call(client, WAIT(NULL), SERVICE, "BurnIn", "uu", multiple, seconds);
}

static int call_with_text(rasterd_client *client, const char *method, const char *text,
                          const rasterd_value *options, rasterd_value **ret) {
    struct request request = {client, WAIT(ret), SERVICE};
    int r = request_begin(&request, method);

    if (r < 0)
        return r;
    r = text ? sd_bus_message_append(request.message, "s", text) : -EINVAL;
    return request_send(&request, r < 0 ? r : wire_append_options(request.message, options));
}

int rasterd_deploy(rasterd_client *client, const char *text, const rasterd_value *options,
                   rasterd_value **ret) {
    return call_with_text(client, "Deploy", text, options, ret);
}

int rasterd_restore(rasterd_client *client, const char *text, const rasterd_value *options,
                    rasterd_value **ret) {
    return call_with_text(client, "Restore", text, options, ret);
}

int rasterd_backup(rasterd_client *client, const rasterd_value *options, rasterd_value **ret) {
    struct request request = {client, WAIT(ret), SERVICE};
    int r = request_begin(&request, "Backup");

    return r < 0 ? r : request_send(&request, wire_append_options(request.message, options));
}

static int append_timing(sd_bus_message *message, const struct rasterd_mode *mode) {
    const struct {
        const char *key;
        uint32_t value;
    } options[] = {
        {"h_active", mode->h.active},     {"h_sync_start", mode->h.sync_start},
        {"h_sync_end", mode->h.sync_end}, {"h_total", mode->h.total},
        {"v_active", mode->v.active},     {"v_sync_start", mode->v.sync_start},
        {"v_sync_end", mode->v.sync_end}, {"v_total", mode->v.total},
    };
    int r = 0;

    for (size_t i = 0; r >= 0 && i < sizeof(options) / sizeof(*options); i++)
        if (options[i].value)
            r = sd_bus_message_append(message, "{sv}", options[i].key, "u", options[i].value);
    return r;
}

static int announce(rasterd_client *client, struct reply_to to, const struct rasterd_mode *mode,
                    const char *title) {
    struct request request = {client, to, SOURCE};
    int r = request_begin(&request, "Announce");

    if (r < 0)
        return r;
    if (!mode || mode->flags & ~RASTERD_ANNOUNCE_INTERLACED)
        return request_send(&request, -EINVAL);
    r = sd_bus_message_append(request.message, "dd", mode->h_hz, mode->v_hz);
    if (r >= 0)
        r = sd_bus_message_open_container(request.message, SD_BUS_TYPE_ARRAY, "{sv}");
    if (r >= 0)
        r = sd_bus_message_append(request.message, "{sv}", "interlaced", "b", mode->flags != 0);
    if (r >= 0)
        r = append_timing(request.message, mode);
    if (r >= 0 && title)
        r = sd_bus_message_append(request.message, "{sv}", "title", "s", title);
    return request_send(&request, r < 0 ? r : sd_bus_message_close_container(request.message));
}

int rasterd_announce(rasterd_client *client, double h_hz, double v_hz, unsigned flags) {
    return announce(client, WAIT(NULL), &(struct rasterd_mode){h_hz, v_hz, flags}, NULL);
}

int rasterd_announce_async(rasterd_client *client, double h_hz, double v_hz, unsigned flags,
                           rasterd_reply_fn callback, void *userdata) {
    return announce(client, LATER(callback, userdata), &(struct rasterd_mode){h_hz, v_hz, flags},
                    NULL);
}

int rasterd_announce_mode(rasterd_client *client, const struct rasterd_mode *mode,
                          const char *title) {
    return announce(client, WAIT(NULL), mode, title);
}

int rasterd_announce_mode_async(rasterd_client *client, const struct rasterd_mode *mode,
                                const char *title, rasterd_reply_fn callback, void *userdata) {
    return announce(client, LATER(callback, userdata), mode, title);
}

int rasterd_set_title(rasterd_client *client, const char *title) {
    return request_call(client, WAIT(NULL), SOURCE, "SetTitle", "s", title);
}

int rasterd_withdraw(rasterd_client *client) {
    return request_call(client, WAIT(NULL), SOURCE, "Withdraw", "");
}
