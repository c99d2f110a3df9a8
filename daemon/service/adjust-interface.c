/* io.rasterd1.Adjust, and the methods that Service shares with it. */
#include <string.h>

#include "service/context.h"
#include "service/message.h"

/* sd-bus dispatches no call that leaves out its interface, and this is what the policy judged. */
static enum scope scope_of(sd_bus_message *call) {
    const char *interface = sd_bus_message_get_interface(call);

    return interface && strcmp(interface, INTERFACE_SERVICE) == 0 ? SCOPE_SERVICE : SCOPE_VIEWER;
}

int method_set_controls(sd_bus_message *call, void *userdata, sd_bus_error *unused) {
    struct service *service = userdata;
    AUTO_ERROR struct error error = {0};
    struct values changes;
    int r = message_read_values(call, service->board, &changes, &error);

    if (r >= 0)
        r = display_set_controls(service->display, process_now_usec(), &changes, scope_of(call),
                                 &error);
    return service_reply(service, call, r, &error);
}

static int step_control(struct service *service, sd_bus_message *call, struct error *error) {
    const char *name;
    int32_t delta;
    int id, r = message_read_name(call, &name, error);

    if (r >= 0)
        r = message_read(call, error, "i", &delta);
    if (r < 0)
        return r;
    id = board_find_control(service->board, name, error);
    if (id < 0)
        return id;
    return display_step_control(service->display, process_now_usec(), id, delta, scope_of(call),
                                error);
}

int method_step_control(sd_bus_message *call, void *userdata, sd_bus_error *unused) {
    AUTO_ERROR struct error error = {0};
    int code = step_control(userdata, call, &error);

    if (code < 0)
        return service_reply(userdata, call, code, &error);
    service_update(userdata, message_sender(call));
    return sd_bus_reply_method_return(call, "i", code);
}

static int act_in_scope(struct service *service, sd_bus_message *call,
                        int (*act)(struct display *, uint64_t, enum scope, struct error *)) {
    AUTO_ERROR struct error error = {0};
    int r = act(service->display, process_now_usec(), scope_of(call), &error);

    return service_reply(service, call, r, &error);
}

int method_save(sd_bus_message *call, void *userdata, sd_bus_error *unused) {
    return act_in_scope(userdata, call, display_save);
}

int method_revert(sd_bus_message *call, void *userdata, sd_bus_error *unused) {
    return act_in_scope(userdata, call, display_revert);
}

int method_reset(sd_bus_message *call, void *userdata, sd_bus_error *unused) {
    return act_in_scope(userdata, call, display_reset);
}

int method_check_access(sd_bus_message *call, void *userdata, sd_bus_error *unused) {
    return sd_bus_reply_method_return(call, NULL);
}

static int choose(struct service *service, sd_bus_message *call,
                  int (*act)(struct display *, uint64_t, const char *, struct error *)) {
    AUTO_ERROR struct error error = {0};
    const char *name;
    int r = message_read_name(call, &name, &error);

    if (r >= 0)
        r = act(service->display, process_now_usec(), name, &error);
    return service_reply(service, call, r, &error);
}

static int method_select_input(sd_bus_message *call, void *userdata, sd_bus_error *unused) {
    return choose(userdata, call, display_select_input);
}

static int method_select_profile(sd_bus_message *call, void *userdata, sd_bus_error *unused) {
    return choose(userdata, call, display_select_profile);
}

static int method_set_standby(sd_bus_message *call, void *userdata, sd_bus_error *unused) {
    struct service *service = userdata;
    AUTO_ERROR struct error error = {0};
    int standby, r = message_read(call, &error, "b", &standby);

    if (r >= 0)
        r = display_set_standby(service->display, process_now_usec(), standby, &error);
    return service_reply(service, call, r, &error);
}

const sd_bus_vtable adjust_vtable[] = {
    SD_BUS_VTABLE_START(0),
    ADJUSTMENT_METHODS,
    SD_BUS_METHOD_WITH_ARGS("SelectInput", SD_BUS_ARGS("s", name), SD_BUS_NO_RESULT,
                            method_select_input, BY_POLICY),
    SD_BUS_METHOD_WITH_ARGS("SelectProfile", SD_BUS_ARGS("s", name), SD_BUS_NO_RESULT,
                            method_select_profile, BY_POLICY),
    SD_BUS_METHOD_WITH_ARGS("SetStandby", SD_BUS_ARGS("b", standby), SD_BUS_NO_RESULT,
                            method_set_standby, BY_POLICY),
    SD_BUS_VTABLE_END,
};
