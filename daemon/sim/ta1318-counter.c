#include "sim/ta1318-counter.h"

#define READ_GAP_USEC (60 * USEC_PER_MSEC) /* reads must be further apart than this ... */
#define READ_GAP_FIELDS 3                  /* ... and than this */
#define H_GATE_TICKS 5                     /* lines are counted for 5 Z */
#define V_COUNT_MIN 13                     /* anything less is "no VD" */
#define COUNT_MAX 127
#define H_COUNT_MAX_NG 126

/* A master cannot know the length of a field until it has measured one. */
#define HASTY_READS_ALLOWED 8

#define FALSE_PAIR_SHARE 0.05 /* assumed: of the readings of an empty SYNC input */

static unsigned pick(struct sim *sim, unsigned choices) {
    return (unsigned)(sim_random(sim) * choices);
}

static struct sim_counts false_pair(struct sim *sim) {
    static const struct sim_counts pairs[] = {{1, 13}, {1, 14}, {7, 127}, {0, 127}, {5, 127}};

    return pairs[pick(sim, COUNT_OF(pairs))];
}

static struct sim_counts possible(const struct sim *sim, double h, double v) {
    return (struct sim_counts){
        .h = v < V_COUNT_MIN ? 0 : MIN(h, sim->params.ng_package ? H_COUNT_MAX_NG : COUNT_MAX),
        .v = MIN(v, COUNT_MAX),
    };
}

/* Assumed: the four kinds are equally likely. */
static struct sim_counts junk(struct sim *sim, struct sim_counts truth) {
    switch (pick(sim, 4)) {
    case 0:
        return (struct sim_counts){.h = truth.h, .v = COUNT_MAX};
    case 1:
        return (struct sim_counts){.h = COUNT_MAX,
                                   .v = truth.v < V_COUNT_MIN ? COUNT_MAX : truth.v};
    case 2:
        return false_pair(sim);
    default: {
        unsigned h = pick(sim, COUNT_MAX + 1);

        return possible(sim, h, pick(sim, COUNT_MAX + 1));
    }
    }
}

/* "+1 or -0 error according to the read timing" */
static double dither(struct sim *sim, double exact) {
    if (sim->params.coin_dither)
        return floor(exact) + pick(sim, 2);
    return floor(exact + sim_random(sim));
}

static const struct sim_socket *counted_socket(const struct sim *sim) {
    return &sim->sockets[sim->ta1318.counter.input];
}

static double field_usec(const struct sim_socket *socket) {
    return socket->source.v_hz > 0 ? USEC_PER_SEC / socket->source.v_hz : 0;
}

static void arm(struct sim *sim, uint64_t now_usec) {
    struct sim_counter *counter = &sim->ta1318.counter;
    const struct sim_socket *socket = counted_socket(sim);
    bool unseen = sim_is(sim, SIM_COMPOSITE_UNCOUNTED) && counter->input == SIM_HD3 &&
                  socket->source.composite;
    double field = unseen ? 0 : field_usec(socket), origin = socket->v_origin_usec;

    counter->state = SIM_COUNTER_ARMED;
    counter->generation = socket->generation;
    counter->field_usec = field;
    counter->start_usec =
        field > 0 ? origin + (floor(((double)now_usec - origin) / field) + 1) * field : INFINITY;
    counter->end_usec = counter->start_usec + field;
    counter->time_base_sum = 0;
}

static void finish(struct sim *sim) {
    struct sim_counter *counter = &sim->ta1318.counter;
    double tick_usec = counter->tick_usec * counter->field_usec / counter->time_base_sum;
    double lines = counted_socket(sim)->source.h_hz * H_GATE_TICKS * tick_usec / USEC_PER_SEC;
    double h = lines > 0 ? dither(sim, lines) : 0;

    counter->counts = possible(sim, h, dither(sim, counter->field_usec / tick_usec));
    counter->state = SIM_COUNTER_DONE;
}

void sim_counter_update(struct sim *sim, uint64_t now_usec) {
    struct sim_counter *counter = &sim->ta1318.counter;
    double from = sim->updated_usec, to = now_usec;

    if (counter->state != SIM_COUNTER_ARMED)
        return;
    /* The source changed just after the last update. */
    if (counter->generation != counted_socket(sim)->generation) {
        if (from >= counter->start_usec) {
            counter->state = SIM_COUNTER_SPOILT;
            return;
        }
        arm(sim, sim->updated_usec);
    }
    if (to <= counter->start_usec)
        return;
    counter->time_base_sum +=
        sim->ta1318.time_base * (MIN(to, counter->end_usec) - MAX(from, counter->start_usec));
    if (to >= counter->end_usec)
        finish(sim);
}

static void check_spacing(struct sim *sim, uint64_t gap_usec) {
    struct sim_counter *counter = &sim->ta1318.counter;
    const struct sim_socket *socket = counted_socket(sim);
    bool hasty = socket->generation == counter->read_generation &&
                 (double)gap_usec <= READ_GAP_FIELDS * field_usec(socket);

    counter->hasty_reads = hasty ? counter->hasty_reads + 1 : 0;
    if (gap_usec <= READ_GAP_USEC)
        sim_record_breach(sim, SIM_TA1318, "reads %.3f ms apart; they need more than 60 ms",
                          (double)gap_usec / USEC_PER_MSEC);
    else if (counter->hasty_reads > HASTY_READS_ALLOWED)
        sim_record_breach(sim, SIM_TA1318,
                          "%u reads in a row within three fields of a %.1f Hz source",
                          counter->hasty_reads, socket->source.v_hz);
}

static bool unsettled(const struct sim *sim, uint64_t gap_usec) {
    const struct sim_counter *counter = &sim->ta1318.counter;

    if (counter->state == SIM_COUNTER_SPOILT || gap_usec <= READ_GAP_USEC)
        return true;
    if (counter->state == SIM_COUNTER_ARMED && (double)sim->updated_usec >= counter->start_usec)
        return true;
    return (double)gap_usec <= READ_GAP_FIELDS * counter->field_usec;
}

static struct sim_counts reading(struct sim *sim, uint64_t gap_usec) {
    struct sim_counter *counter = &sim->ta1318.counter;
    bool saw_no_field = counter->state == SIM_COUNTER_ARMED;
    struct sim_counts truth = saw_no_field ? (struct sim_counts){0} : counter->counts;

    if (counter->spoil > 0) {
        counter->spoil--;
        return junk(sim, truth);
    }
    if (unsettled(sim, gap_usec) || sim_random(sim) < sim->params.bad_readings)
        return junk(sim, truth);
    if (saw_no_field && counter->input != SIM_HD3 && sim_random(sim) < FALSE_PAIR_SHARE)
        return false_pair(sim);
    return truth;
}

struct sim_counts sim_counter_read(struct sim *sim) {
    struct sim_counter *counter = &sim->ta1318.counter;
    uint64_t now_usec = sim->updated_usec;
    uint64_t gap_usec =
        counter->read_usec == USEC_NEVER ? USEC_NEVER : now_usec - counter->read_usec;
    struct sim_counts counts = reading(sim, gap_usec);

    check_spacing(sim, gap_usec);
    counter->read_usec = now_usec;
    counter->read_generation = counted_socket(sim)->generation;
    if (sim_is(sim, SIM_ARMED_BY_ACKNOWLEDGE) && !sim->read_acknowledged)
        return counter->counts; /* assumed: the last that were measured */
    arm(sim, now_usec);
    return counts;
}
