#include "probe.h"

#include <stdio.h>

#define INTERVAL_MSEC 30
#define READINGS_TO_SETTLE 8

static bool copy_bytes(uint8_t *bytes, size_t size, const rasterd_value *list) {
    for (size_t i = 0; i < size; i++)
        bytes[i] = (uint8_t)rasterd_value_int(rasterd_value_at(list, i));
    return list != NULL;
}

static void show(struct probe *probe, const struct tube *tube) {
    const struct tube *old = &probe->tube;

    if (old->lit == tube->lit && old->h_hz == tube->h_hz && old->v_hz == tube->v_hz &&
        memcmp(&old->registers, &tube->registers, sizeof(tube->registers)) == 0)
        return;
    probe->tube = *tube;
    probe->readings_left = READINGS_TO_SETTLE;
    probe->changes++;
    probe->model->changes++;
}

static void give_up(struct probe *probe, const rasterd_error *error) {
    show(probe, &(struct tube){0});
    snprintf(probe->error, sizeof(probe->error), "%s", rasterd_error_text(error));
    probe->in_flight = false;
    probe->readings_left = 0;
    /* A daemon that hung sends no event when it runs again. */
    if (rasterd_error_is(error, RASTERD_ERROR_NO_REPLY))
        probe->next_msec = now_msec() + INTERVAL_MSEC;
    probe->model->changes++;
}

static void on_board(rasterd_client *client, const rasterd_error *error, const rasterd_value *board,
                     void *userdata) {
    struct probe *probe = userdata;
    struct tube *tube = &probe->reading;

    if (error) {
        give_up(probe, error);
        return;
    }
    tube->h_hz = rasterd_dict_double(board, "h_hz");
    tube->v_hz = rasterd_dict_double(board, "v_hz");
    tube->lit = probe->has_deflection && tube->h_hz > 0 && rasterd_dict_bool(board, "drive") &&
                !rasterd_dict_bool(board, "muted");
    probe->in_flight = false;
    probe->error[0] = '\0';
    show(probe, tube);
    if (probe->readings_left > 0)
        probe->next_msec = now_msec() + INTERVAL_MSEC;
}

static void on_registers(rasterd_client *client, const rasterd_error *error,
                         const rasterd_value *chips, void *userdata) {
    struct probe *probe = userdata;
    struct registers *registers = &probe->reading.registers;

    if (error) {
        give_up(probe, error);
        return;
    }
    probe->has_deflection = copy_bytes(registers->deflection, sizeof(registers->deflection),
                                       rasterd_dict_get(chips, "s1d2512"));
    copy_bytes(registers->sync, sizeof(registers->sync), rasterd_dict_get(chips, "ta1318"));
    if (rasterd_sim_get_board_async(client, on_board, probe) < 0)
        give_up(probe, rasterd_client_error(client));
}

void probe_init(struct probe *probe, struct model *model) {
    *probe = (struct probe){.model = model, .has_deflection = true, .next_msec = NEVER};
}

void probe_update(struct probe *probe) {
    rasterd_client *client = probe->model->client;

    if (probe->in_flight)
        return;
    if (probe->seen_events != probe->model->events) {
        probe->seen_events = probe->model->events;
        probe->readings_left = READINGS_TO_SETTLE;
    } else if (now_msec() < probe->next_msec) {
        return;
    }

    probe->next_msec = NEVER;
    probe->readings_left--;
    probe->in_flight = true;
    if (!model_flag(probe->model, "Simulated"))
        give_up(probe, NULL);
    else if (rasterd_sim_get_registers_async(client, on_registers, probe) < 0)
        give_up(probe, rasterd_client_error(client));
}

bool probe_settled(const struct probe *probe) {
    return !probe->in_flight && probe->next_msec == NEVER;
}

const char *probe_obstacle(const struct probe *probe) {
    if (!probe->model->present)
        return NULL;
    if (!model_flag(probe->model, "Simulated"))
        return "This board is real. The preview needs rasterd --simulate.";
    if (probe->error[0])
        return probe->error;
    return probe->has_deflection ? NULL : "This board has no deflection processor, and so no tube.";
}
