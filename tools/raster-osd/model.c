#include "model.h"

#include <stdio.h>

/* Signals carry values but not their origins. A held key should not cause a list for each step. */
#define RELIST_DELAY_MSEC 250
#define CALL_TIMEOUT_USEC (10 * UINT64_C(1000000))

static void expect(struct model *model, int started) {
    if (started >= 0)
        model->awaited++;
}

static struct model *answered(void *userdata) {
    struct model *model = userdata;

    model->awaited--;
    model->changes++;
    return model;
}

static void keep(rasterd_value **slot, const rasterd_value *value) {
    rasterd_value_unref(*slot);
    *slot = rasterd_value_ref(value);
}

/* A daemon that was too busy to answer is asked again; one that has gone will announce itself. */
static bool failed(struct model *model, const rasterd_error *error) {
    if (model->present && rasterd_error_is(error, RASTERD_ERROR_NO_REPLY))
        model_relist_soon(model);
    return error != NULL;
}

static void on_controls(rasterd_client *client, const rasterd_error *error,
                        const rasterd_value *controls, void *userdata) {
    struct model *model = answered(userdata);

    if (failed(model, error))
        return;
    keep(&model->controls, controls);
    for (size_t i = 0; i < rasterd_value_count(controls); i++) {
        const rasterd_value *control = rasterd_value_at(controls, i);

        model_note_code(model, rasterd_dict_string(control, "name"),
                        (int)rasterd_dict_int(control, "value"));
    }
}

static void on_profiles(rasterd_client *client, const rasterd_error *error,
                        const rasterd_value *profiles, void *userdata) {
    struct model *model = answered(userdata);

    if (!failed(model, error))
        keep(&model->profiles, profiles);
}

static void on_adjust_access(rasterd_client *client, const rasterd_error *error,
                             const rasterd_value *result, void *userdata) {
    struct model *model = answered(userdata);

    model->may_adjust = !failed(model, error);
}

static void on_service_access(rasterd_client *client, const rasterd_error *error,
                              const rasterd_value *result, void *userdata) {
    struct model *model = answered(userdata);

    model->may_service = !failed(model, error);
}

static void relist(struct model *model) {
    model->relist_msec = NEVER;
    expect(model, rasterd_list_controls_async(model->client, on_controls, model));
    expect(model, rasterd_list_profiles_async(model->client, on_profiles, model));
}

static void on_appeared(struct model *model) {
    rasterd_client *client = model->client;

    expect(model,
           rasterd_check_access_async(client, RASTERD_LEVEL_ADJUST, on_adjust_access, model));
    expect(model,
           rasterd_check_access_async(client, RASTERD_LEVEL_SERVICE, on_service_access, model));
    relist(model);
    keep(&model->inputs, model_property(model, "Inputs"));
    model->pictures++;
}

static void on_codes(struct model *model, const rasterd_value *codes) {
    for (size_t i = 0; i < rasterd_value_count(codes); i++)
        model_note_code(model, rasterd_value_key(codes, i),
                        (int)rasterd_value_int(rasterd_value_at(codes, i)));
}

static void on_event(rasterd_client *client, enum rasterd_event event, const rasterd_value *data,
                     void *userdata) {
    struct model *model = userdata;

    model->known = true;
    model->present = rasterd_client_status(client) != NULL;
    model->changes++;
    model->events++;
    model_relist_soon(model);

    if (event == RASTERD_EVENT_APPEARED)
        on_appeared(model);
    if (event == RASTERD_EVENT_FORMAT_CHANGED)
        model->pictures++;
    if (event == RASTERD_EVENT_CONTROLS_CHANGED)
        on_codes(model, rasterd_dict_get(data, "values"));
    if (event == RASTERD_EVENT_VANISHED || event == RASTERD_EVENT_FORMAT_CHANGED ||
        rasterd_dict_get(data, "State"))
        model->sources++;
}

int model_open(struct model *model, bool session_bus) {
    int r;

    *model = (struct model){.relist_msec = NEVER};
    r = rasterd_client_new(session_bus ? RASTERD_CLIENT_SESSION : 0, &model->client);
    if (r < 0)
        return r;
    rasterd_client_set_call_timeout(model->client, CALL_TIMEOUT_USEC);
    r = rasterd_dict_new(&model->codes);
    if (r < 0)
        return r;
    return rasterd_client_subscribe(model->client, on_event, model);
}

void model_close(struct model *model) {
    rasterd_client_free(model->client);
    rasterd_value_unref(model->controls);
    rasterd_value_unref(model->profiles);
    rasterd_value_unref(model->inputs);
    rasterd_value_unref(model->codes);
}

int model_update(struct model *model) {
    int r = rasterd_client_dispatch(model->client);

    if (now_msec() < model->relist_msec)
        return r;
    if (model->awaited > 0 || !model->present)
        model_relist_soon(model);
    else
        relist(model);
    return r;
}

void model_relist_soon(struct model *model) {
    model->relist_msec = model->present ? now_msec() + RELIST_DELAY_MSEC : NEVER;
}

bool model_ready(const struct model *model) {
    return model->present && model->awaited == 0;
}

const rasterd_value *model_property(const struct model *model, const char *property) {
    return rasterd_dict_get(rasterd_client_status(model->client), property);
}

const char *model_text(const struct model *model, const char *property) {
    return rasterd_value_string(model_property(model, property));
}

bool model_flag(const struct model *model, const char *property) {
    return rasterd_value_bool(model_property(model, property));
}

void model_describe_rates(const struct model *model, char text[NAME_SIZE]) {
    double h_hz = rasterd_value_double(model_property(model, "HFrequency"));
    double v_hz = rasterd_value_double(model_property(model, "VFrequency"));

    text[0] = '\0';
    if (h_hz > 0 && v_hz > 0)
        snprintf(text, NAME_SIZE, "%.1f kHz · %.0f Hz", h_hz / 1000, v_hz);
}

int model_code(const struct model *model, const rasterd_value *control) {
    return (int)rasterd_dict_int(model->codes, rasterd_dict_string(control, "name"));
}

void model_note_code(struct model *model, const char *name, int code) {
    /* Out of memory, the old code stays on show until the next list. */
    if (rasterd_dict_set_int(model->codes, name, code) < 0)
        model_relist_soon(model);
    model->changes++;
}
