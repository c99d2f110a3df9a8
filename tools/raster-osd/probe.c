#include "probe.h"

#define INTERVAL_MSEC 30
#define READINGS_TO_SETTLE 8

static void show(struct probe *probe, const struct tube *tube) {
    if (tube_equal(&probe->tube, tube))
        return;
    probe->tube = *tube;
    probe->readings_left = READINGS_TO_SETTLE;
    probe->changes++;
    probe->model->changes++;
}

static void give_up(struct probe *probe, const char *error) {
    show(probe, &(struct tube){.fitted = true});
    COPY_TEXT(probe->error, error);
    probe->readings_left = 0;
    probe->model->changes++;
}

static void on_read(struct call *call) {
    struct probe *probe = CONTAINER_OF(call, struct probe, call);

    probe->in_flight = false;
    probe->error[0] = '\0';
    if (call->error)
        give_up(probe, call->error);
    else
        show(probe, &call->tube);
    /* A daemon that hung sends no event when it runs again. */
    if (probe->readings_left > 0 || call->timed_out)
        probe->next_msec = now_msec() + INTERVAL_MSEC;
}

void probe_init(struct probe *probe, struct link *link) {
    *probe = (struct probe){link, link->model, .tube.fitted = true, .call.done = on_read,
                            .next_msec = NEVER};
}

void probe_update(struct probe *probe) {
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
    probe->in_flight = rasterd_status_is_simulated(probe->model->status);
    if (probe->in_flight)
        link_read_tube(probe->link, &probe->call);
    else
        give_up(probe, "");
}

bool probe_settled(const struct probe *probe) {
    return !probe->in_flight && probe->next_msec == NEVER;
}

const char *probe_obstacle(const struct probe *probe) {
    if (!probe->model->present)
        return NULL;
    if (!rasterd_status_is_simulated(probe->model->status))
        return "This board is real. The preview needs rasterd --simulate.";
    if (probe->error[0])
        return probe->error;
    return probe->tube.fitted ? NULL : "This board has no deflection processor, and so no tube.";
}
