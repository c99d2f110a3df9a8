/* The board: its clock, its inputs, and the wiring between its chips. */
#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>

#include "sim/board.h"

/* Assumed: a source whose rates move by less than this keeps its sync running, as a console does
 * between 240p and 480i (0.2 %). */
#define SEAMLESS_STEP 0.005

/* Anything slower is no sync at all. */
#define RATE_MIN_HZ 1.0

const struct sim_model *const sim_models[SIM_CHIPS] = {
    [SIM_TA1318] = &sim_ta1318_model,
    [SIM_S1D2512] = &sim_s1d2512_model,
    [SIM_TA1270] = &sim_ta1270_model,
};

struct sim_params sim_default_params(void) {
    return (struct sim_params){
        .address = {[SIM_TA1318] = 0x6c, [SIM_S1D2512] = 0x46, [SIM_TA1270] = 0x12},
        .drag = 0.05,
        .f0_hz = 11500,
    };
}

struct sim *sim_new(const struct sim_params *params, uint64_t seed, uint64_t (*clock)(void)) {
    struct sim *sim = calloc(1, sizeof(*sim));

    if (!sim)
        return NULL;
    sim->bus.ops = &sim_bus_ops;
    sim->params = *params;
    sim->clock = clock;
    sim->random_state = seed;
    sim->updated_usec = sim_now(sim);
    sim->ta1318.counter.read_usec = USEC_NEVER;
    for (enum sim_chip chip = 0; chip < SIM_CHIPS; chip++)
        sim_models[chip]->power_on(sim);
    for (size_t i = 0; i < SIM_REGISTERS_MAX; i++)
        sim->s1d2512.told[i] = sim->registers[SIM_S1D2512][i];
    sim_update(sim);
    return sim;
}

void sim_free(struct sim *sim) {
    free(sim);
}

struct sim_params *sim_params(struct sim *sim) {
    /* The time that has passed belongs to the old values. */
    sim_update(sim);
    return &sim->params;
}

struct i2c_bus *sim_bus(struct sim *sim) {
    return &sim->bus;
}

/* SplitMix64, by Steele, Lea and Flood: any seed will do, and every machine agrees. */
double sim_random(struct sim *sim) {
    uint64_t z = sim->random_state += UINT64_C(0x9e3779b97f4a7c15);

    z = (z ^ (z >> 30)) * UINT64_C(0xbf58476d1ce4e5b9);
    z = (z ^ (z >> 27)) * UINT64_C(0x94d049bb133111eb);
    return (double)((z ^ (z >> 31)) >> 11) * 0x1p-53;
}

/* Time */

static struct sim_sync deflection_feed(const struct sim *sim) {
    if (sim_fitted(sim, SIM_TA1318))
        return sim->ta1318.out1;
    return sim_sync_of(&sim->sockets[sim_fitted(sim, SIM_TA1270) ? SIM_DECODER : SIM_HD3].source);
}

static void update_chips(struct sim *sim, uint64_t now_usec) {
    sim_ta1318_update(sim, now_usec);
    sim_ta1270_update(sim, now_usec);

    struct sim_sync feed = deflection_feed(sim);
    sim_s1d2512_update(sim, &feed, now_usec);
    sim->updated_usec = now_usec;
}

void sim_update(struct sim *sim) {
    uint64_t now_usec = MAX(sim_now(sim), sim->updated_usec);
    uint64_t pll_usec = sim->ta1318.pll.at_usec;

    /* The one event that changes a chip's input with no cause from outside. */
    if (pll_usec > sim->updated_usec && pll_usec < now_usec)
        update_chips(sim, pll_usec);
    update_chips(sim, now_usec);
}

uint64_t sim_now(const struct sim *sim) {
    return sim->clock ? sim->clock() : sim->virtual_usec;
}

void sim_advance(struct sim *sim, uint64_t to_usec) {
    sim_update(sim); /* parameters that were just changed count from now */
    if (sim->clock || to_usec <= sim->virtual_usec)
        return;
    sim->virtual_usec = to_usec;
    sim_update(sim);
}

/* Sources */

static double usable_rate(double hz) {
    return isfinite(hz) && hz >= RATE_MIN_HZ ? hz : 0;
}

static bool seamless(const struct sim_source *a, const struct sim_source *b) {
    return sim_near(a->h_hz, b->h_hz, SEAMLESS_STEP) && sim_near(a->v_hz, b->v_hz, SEAMLESS_STEP) &&
           a->h_positive == b->h_positive && a->v_positive == b->v_positive &&
           a->composite == b->composite;
}

static void connect_source(struct sim *sim, enum sim_input input, struct sim_source source,
                           bool plugged) {
    struct sim_socket *socket = &sim->sockets[input];

    sim_update(sim);
    source.h_hz = usable_rate(source.h_hz);
    source.v_hz = usable_rate(source.v_hz);
    if (!seamless(&source, &socket->source)) {
        socket->generation = ++sim->generations;
        socket->v_origin_usec = sim->updated_usec;
        if (source.v_hz > 0)
            socket->v_origin_usec -= sim_random(sim) * USEC_PER_SEC / source.v_hz;
    }
    socket->plugged = plugged;
    socket->source = source;
    sim_update(sim);
}

void sim_plug(struct sim *sim, enum sim_input input, const struct sim_source *source) {
    connect_source(sim, input, *source, true);
}

void sim_unplug(struct sim *sim, enum sim_input input) {
    connect_source(sim, input, (struct sim_source){0}, false);
}

const struct sim_source *sim_source(const struct sim *sim, enum sim_input input) {
    return sim->sockets[input].plugged ? &sim->sockets[input].source : NULL;
}

/* Faults */

void sim_reset_chip(struct sim *sim, enum sim_chip chip) {
    sim_update(sim);
    sim_models[chip]->power_on(sim);
    sim_update(sim);
}

void sim_trip_xray(struct sim *sim) {
    sim_update(sim);
    sim->s1d2512.xray = true;
    sim_update(sim);
}

void sim_drop_h_lock(struct sim *sim, uint64_t duration_usec) {
    uint64_t now_usec = sim_now(sim);

    sim->s1d2512.h_dropped_until_usec = now_usec + MIN(duration_usec, USEC_NEVER - now_usec);
}

void sim_spoil_readings(struct sim *sim, unsigned count) {
    sim->ta1318.counter.spoil = count;
}

/* Observation */

const uint8_t *sim_registers(const struct sim *sim, enum sim_chip chip, size_t *ret_size) {
    if (ret_size)
        *ret_size = sim_models[chip]->n_registers;
    return sim->registers[chip];
}

bool sim_drive_running(struct sim *sim) {
    sim_update(sim);
    return sim_fitted(sim, SIM_S1D2512) && sim_s1d2512_driving(sim);
}

double sim_deflection_hz(struct sim *sim) {
    sim_update(sim);
    return sim->s1d2512.feed.h_hz;
}

bool sim_picture_in_sync(struct sim *sim) {
    sim_update(sim);
    if (!sim->s1d2512.feed.from_source)
        return false;
    /* Beside a TA1318, the decoder has a picture of its own. */
    if (sim_fitted(sim, SIM_TA1270) && !sim_fitted(sim, SIM_TA1318) && !sim_ta1270_locked(sim))
        return false;
    return !sim_fitted(sim, SIM_S1D2512) || sim_s1d2512_locked(sim);
}

void sim_record_breach(struct sim *sim, enum sim_chip chip, const char *format, ...) {
    size_t index = sim->n_breaches++;
    uint64_t now_usec = sim_now(sim);
    va_list args;

    if (index >= SIM_BREACHES_KEPT)
        return;

    char *text = sim->breaches[index];
    int used = snprintf(text, SIM_BREACH_TEXT_MAX,
                        "%" PRIu64 ".%06" PRIu64 " s: %s: ", now_usec / USEC_PER_SEC,
                        now_usec % USEC_PER_SEC, sim_models[chip]->name);

    va_start(args, format);
    vsnprintf(text + used, SIM_BREACH_TEXT_MAX - used, format, args);
    va_end(args);
}

size_t sim_breach_count(const struct sim *sim) {
    return sim->n_breaches;
}

const char *sim_breach(const struct sim *sim, size_t index) {
    return index < MIN(sim->n_breaches, SIM_BREACHES_KEPT) ? sim->breaches[index] : NULL;
}
