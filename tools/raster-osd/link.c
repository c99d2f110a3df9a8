#include "link.h"

#include <errno.h>
#include <rasterd/client.h>
#include <stdlib.h>

#include "source.h"

/* Signals carry values but not their origins. A held key should not cause a list for each step. */
#define RELIST_DELAY_MSEC 250
#define CALL_TIMEOUT_USEC (10 * UINT64_C(1000000))

static void expect(struct link *link, int started) {
    if (started >= 0)
        link->awaited++;
}

/* A daemon that was too busy to answer is asked again; one that has gone will announce itself. */
static bool answered(struct link *link, const rasterd_error *error) {
    link->awaited--;
    link->model->changes++;
    if (rasterd_error_is(error, RASTERD_ERROR_NO_REPLY))
        link_relist_soon(link);
    return !error;
}

static void on_controls(rasterd_client *client, const rasterd_error *error,
                        const rasterd_control_list *controls, void *userdata) {
    struct link *link = userdata;

    if (answered(link, error))
        model_set_controls(link->model, controls);
}

static void on_profiles(rasterd_client *client, const rasterd_error *error,
                        const rasterd_profile_list *profiles, void *userdata) {
    struct link *link = userdata;

    if (answered(link, error))
        model_set_profiles(link->model, profiles);
}

static void on_adjust_access(rasterd_client *client, const rasterd_error *error,
                             const rasterd_value *result, void *userdata) {
    struct link *link = userdata;

    link->model->may_adjust = answered(link, error);
}

static void on_service_access(rasterd_client *client, const rasterd_error *error,
                              const rasterd_value *result, void *userdata) {
    struct link *link = userdata;

    link->model->may_service = answered(link, error);
}

static void relist(struct link *link) {
    link->relist_msec = NEVER;
    expect(link, rasterd_control_list_read_async(link->client, on_controls, link));
    expect(link, rasterd_profile_list_read_async(link->client, on_profiles, link));
}

static void on_appeared(struct link *link) {
    rasterd_client *client = link->client;

    expect(link, rasterd_check_access_async(client, RASTERD_LEVEL_ADJUST, on_adjust_access, link));
    expect(link,
           rasterd_check_access_async(client, RASTERD_LEVEL_SERVICE, on_service_access, link));
    relist(link);
    link->model->arrivals++;
}

static void on_codes(struct model *model, const rasterd_value *codes) {
    for (size_t i = 0; i < rasterd_value_count(codes); i++)
        model_note_code(model, rasterd_value_key(codes, i),
                        (int)rasterd_value_int(rasterd_value_at(codes, i)));
}

/* A title or a mode can change under a picture that stays up. */
static bool is_other_game(const rasterd_status *old, const rasterd_status *now) {
    return old && rasterd_status_get_state(now) == RASTERD_STATE_LOCKED &&
           (!equal(rasterd_status_get_title(old), rasterd_status_get_title(now)) ||
            !equal(rasterd_status_get_mode(old), rasterd_status_get_mode(now)));
}

static void on_event(rasterd_client *client, enum rasterd_event event, const rasterd_value *data,
                     void *userdata) {
    struct link *link = userdata;
    struct model *model = link->model;
    enum rasterd_state old_state = model_state(model);
    bool new_picture = event == RASTERD_EVENT_FORMAT_CHANGED ||
                       is_other_game(model->status, rasterd_status_latest(client));

    model_set_status(model, rasterd_status_latest(client));
    model->changes++;
    model->events++;
    link_relist_soon(link);

    if (event == RASTERD_EVENT_APPEARED)
        on_appeared(link);
    else if (model->present && model_state(model) != old_state)
        relist(link); /* the sliders come and go with the picture */
    if (new_picture)
        model->pictures++;
    if (event == RASTERD_EVENT_CONTROLS_CHANGED)
        on_codes(model, rasterd_dict_get(data, "values"));
    if (new_picture || model_state(model) != old_state)
        model->sources++;
}

int link_open(struct link *link, struct model *model, bool session_bus) {
    int r;

    *link = (struct link){.model = model, .relist_msec = NEVER};
    r = rasterd_client_new(session_bus ? RASTERD_CLIENT_SESSION : 0, &link->client);
    if (r < 0)
        return r;
    rasterd_client_set_call_timeout(link->client, CALL_TIMEOUT_USEC);
    return rasterd_client_subscribe(link->client, on_event, link);
}

void link_close(struct link *link) {
    rasterd_client_free(link->client);
}

int link_update(struct link *link) {
    int r = rasterd_client_dispatch(link->client);

    if (now_msec() < link->relist_msec)
        return r;
    if (link->awaited > 0 || !link->model->present)
        link_relist_soon(link);
    else
        relist(link);
    return r;
}

int64_t link_prepare(const struct link *link, struct pollfd *ret) {
    const rasterd_client *client = link->client;
    int wait_msec = rasterd_client_timeout_msec(client);

    *ret = (struct pollfd){rasterd_client_fd(client), (short)rasterd_client_events(client)};
    return MIN(link->relist_msec, wait_msec < 0 ? NEVER : now_msec() + wait_msec);
}

bool link_ready(const struct link *link) {
    return link->model->present && link->awaited == 0;
}

void link_relist_soon(struct link *link) {
    link->relist_msec = link->model->present ? now_msec() + RELIST_DELAY_MSEC : NEVER;
}

static void on_reply(rasterd_client *client, const rasterd_error *error,
                     const rasterd_value *result, void *userdata) {
    struct call *call = userdata;

    call->error = error ? rasterd_error_text(error) : NULL;
    call->timed_out = rasterd_error_is(error, RASTERD_ERROR_NO_REPLY);
    call->needless = rasterd_error_is(error, RASTERD_ERROR("NothingToDo"));
    call->code = (int)rasterd_value_int(result);
    call->done(call);
}

static void check_started(rasterd_client *client, int r, struct call *call) {
    const rasterd_error *error = rasterd_client_error(client);

    if (r >= 0)
        return;
    call->error = error ? rasterd_error_text(error) : strerror(-r);
    call->timed_out = call->needless = false;
    call->done(call);
}

static enum rasterd_level level_for(bool service) {
    return service ? RASTERD_LEVEL_SERVICE : RASTERD_LEVEL_ADJUST;
}

void link_step(struct link *link, const char *control, bool is_service, int delta,
               struct call *call) {
    int r = rasterd_step_control_async(link->client, level_for(is_service), control, delta,
                                       on_reply, call);

    check_started(link->client, r, call);
}

static int plug(rasterd_client *client, const struct source *source, struct call *call) {
    if (source->h_hz == 0)
        return rasterd_sim_unplug_async(client, "", on_reply, call);
    return rasterd_sim_plug_async(client, "", source->h_hz, source->v_hz, NULL, on_reply, call);
}

static int start(struct link *link, enum command command, const char *argument, struct call *call) {
    rasterd_client *client = link->client;
    /* Save, Revert and Undo cover all that this user can have changed. */
    enum rasterd_level widest = level_for(link->model->may_service);

    switch (command) {
    case COMMAND_SAVE:
        return rasterd_save_async(client, widest, on_reply, call);
    case COMMAND_REVERT:
        return rasterd_revert_async(client, widest, on_reply, call);
    case COMMAND_UNDO:
        return rasterd_undo_async(client, widest, on_reply, call);
    case COMMAND_RESET:
    case COMMAND_RESET_ALL:
        return rasterd_reset_async(client, level_for(command == COMMAND_RESET_ALL), on_reply, call);
    case COMMAND_CLEAR_FAULT:
        return rasterd_clear_fault_async(client, on_reply, call);
    case COMMAND_DEGAUSS:
        return rasterd_degauss_async(client, on_reply, call);
    case COMMAND_STANDBY:
    case COMMAND_WAKE:
        return rasterd_set_standby_async(client, command == COMMAND_STANDBY, on_reply, call);
    case COMMAND_SELECT_INPUT:
        return rasterd_select_input_async(client, argument, on_reply, call);
    case COMMAND_SELECT_PROFILE:
        return rasterd_select_profile_async(client, argument, on_reply, call);
    case COMMAND_PLUG:
        return plug(client, source_for_key(argument[0]), call);
    default:
        return -EINVAL;
    }
}

void link_command(struct link *link, enum command command, const char *argument,
                  struct call *call) {
    check_started(link->client, start(link, command, argument, call), call);
}

static bool copy_bytes(uint8_t *bytes, size_t size, const rasterd_value *list) {
    for (size_t i = 0; i < size; i++)
        bytes[i] = (uint8_t)rasterd_value_int(rasterd_value_at(list, i));
    return list != NULL;
}

/* By the code that the simulated part holds. 0 on a board without it. */
static double knob(const struct model *model, const rasterd_value *board, const char *name) {
    const rasterd_value *code = rasterd_dict_get(rasterd_dict_get(board, "described"), name);
    const rasterd_control *control = rasterd_control_list_find(model->list, name);
    int32_t top = rasterd_control_get_top(control);

    if (!code || top <= 0)
        return 0;
    return (rasterd_value_double(code) - rasterd_control_get_default(control)) / top;
}

static struct raster read_raster(const rasterd_value *figures) {
#define FIGURE(name) rasterd_dict_double(figures, name)
    return (struct raster){
        .width = FIGURE("width"),
        .height = FIGURE("height"),
        .x = FIGURE("x"),
        .y = FIGURE("y"),
        .keystone = FIGURE("keystone"),
        .pincushion = FIGURE("pincushion"),
        .parallelogram = FIGURE("parallelogram"),
        .pin_balance = FIGURE("pin_balance"),
        .s_correction = FIGURE("s_correction"),
        .tilt = FIGURE("tilt"),
        .gain = {FIGURE("red_gain"), FIGURE("green_gain"), FIGURE("blue_gain")},
        .lift = {FIGURE("red_lift"), FIGURE("green_lift"), FIGURE("blue_lift")},
    };
#undef FIGURE
}

static void on_board(rasterd_client *client, const rasterd_error *error, const rasterd_value *board,
                     void *userdata) {
    struct call *call = userdata;
    struct tube *tube = &call->tube;

    tube->knobs = (struct knobs){
        .h_size = knob(call->model, board, "h_size"),
        .rotation = knob(call->model, board, "rotation"),
        .brightness = knob(call->model, board, "brightness"),
        .contrast = knob(call->model, board, "contrast"),
    };
    tube->has_raster = rasterd_dict_get(board, "raster") != NULL;
    tube->raster = read_raster(rasterd_dict_get(board, "raster"));
    tube->fitted |= tube->has_raster;
    tube->h_hz = rasterd_dict_double(board, "h_hz");
    tube->v_hz = rasterd_dict_double(board, "v_hz");
    if (rasterd_dict_get(board, "v_share"))
        tube->area = (struct active_area){
            rasterd_dict_double(board, "h_share"), rasterd_dict_double(board, "h_middle"),
            rasterd_dict_double(board, "v_share"), rasterd_dict_double(board, "v_middle")};
    else
        tube->area = television_area; /* a daemon before 1.2.0 does not say */
    tube->lit = tube->fitted && tube->h_hz > 0 && rasterd_dict_bool(board, "drive") &&
                !rasterd_dict_bool(board, "muted");
    on_reply(client, error, NULL, userdata);
}

static void on_registers(rasterd_client *client, const rasterd_error *error,
                         const rasterd_value *chips, void *userdata) {
    struct call *call = userdata;
    struct registers *registers = &call->tube.registers;

    if (error) {
        on_reply(client, error, NULL, call);
        return;
    }
    call->tube.fitted = copy_bytes(registers->deflection, sizeof(registers->deflection),
                                   rasterd_dict_get(chips, "s1d2512"));
    copy_bytes(registers->sync, sizeof(registers->sync), rasterd_dict_get(chips, "ta1318"));
    check_started(client, rasterd_sim_get_board_async(client, on_board, call), call);
}

void link_read_tube(struct link *link, struct call *call) {
    call->model = link->model;
    check_started(link->client, rasterd_sim_get_registers_async(link->client, on_registers, call),
                  call);
}
