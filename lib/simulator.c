/* The methods of a simulated board. */
#include "api.h"
#include "request.h"
#include "wire.h"

static int plug(rasterd_client *client, struct reply_to to, const char *input, double h_hz,
                double v_hz, const rasterd_value *options) {
    struct request request = {client, to, SIMULATOR};
    int r = request_begin(&request, "Plug");

    if (r < 0)
        return r;
    r = sd_bus_message_append(request.message, "sdd", input, h_hz, v_hz);
    return request_send(&request, r < 0 ? r : wire_append_options(request.message, options));
}

int rasterd_sim_plug(rasterd_client *client, const char *input, double h_hz, double v_hz,
                     const rasterd_value *options) {
    return plug(client, WAIT(NULL), input, h_hz, v_hz, options);
}

int rasterd_sim_plug_async(rasterd_client *client, const char *input, double h_hz, double v_hz,
                           const rasterd_value *options, rasterd_reply_fn callback,
                           void *userdata) {
    return plug(client, LATER(callback, userdata), input, h_hz, v_hz, options);
}

int rasterd_sim_unplug(rasterd_client *client, const char *input) {
    return request_call(client, WAIT(NULL), SIMULATOR, "Unplug", "s", input);
}

int rasterd_sim_unplug_async(rasterd_client *client, const char *input, rasterd_reply_fn callback,
                             void *userdata) {
    return request_call(client, LATER(callback, userdata), SIMULATOR, "Unplug", "s", input);
}

int rasterd_sim_inject(rasterd_client *client, const char *fault, uint32_t amount) {
    return request_call(client, WAIT(NULL), SIMULATOR, "Inject", "su", fault, amount);
}

int rasterd_sim_set_parameter(rasterd_client *client, const char *name, double value) {
    return request_call(client, WAIT(NULL), SIMULATOR, "SetParameter", "sd", name, value);
}

int rasterd_sim_probe(rasterd_client *client, const char *chip, uint32_t pin, rasterd_value **ret) {
    return request_call(client, WAIT(ret), SIMULATOR, "Probe", "su", chip, pin);
}

int rasterd_sim_get_registers(rasterd_client *client, rasterd_value **ret) {
    return request_call(client, WAIT(ret), SIMULATOR, "GetRegisters", "");
}

int rasterd_sim_get_registers_async(rasterd_client *client, rasterd_reply_fn callback,
                                    void *userdata) {
    return request_call(client, LATER(callback, userdata), SIMULATOR, "GetRegisters", "");
}

int rasterd_sim_get_board(rasterd_client *client, rasterd_value **ret) {
    return request_call(client, WAIT(ret), SIMULATOR, "GetBoard", "");
}

int rasterd_sim_get_board_async(rasterd_client *client, rasterd_reply_fn callback, void *userdata) {
    return request_call(client, LATER(callback, userdata), SIMULATOR, "GetBoard", "");
}

int rasterd_sim_get_breaches(rasterd_client *client, rasterd_value **ret) {
    return request_call(client, WAIT(ret), SIMULATOR, "GetBreaches", "");
}
