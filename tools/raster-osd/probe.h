/*
 * Watches the simulated board. Its registers announce nothing, so they are read after each event
 * from the daemon, and then for as long as they keep moving, as they do while B+ ramps.
 */
#pragma once

#include "link.h"

struct probe {
    struct link *link;
    struct model *model;
    struct tube tube;
    unsigned changes; /* of the tube */
    char error[TEXT_SIZE];

    struct call call;
    unsigned seen_events;
    int readings_left;
    bool in_flight;
    int64_t next_msec;
};

void probe_init(struct probe *probe, struct link *link);
void probe_update(struct probe *probe); /* by probe->next_msec */
bool probe_settled(const struct probe *probe);

/* Why there is no tube to show; NULL if there is one, or it is too early to tell. */
const char *probe_obstacle(const struct probe *probe);
