#include "sim/sim.h"

#include <errno.h>
#include <strings.h>

#include "sim/bus.h"
#include "sim/chassis-rules.h"
#include "sim/ivad.h"
#include "sim/s1d2512.h"
#include "sim/ta1270.h"
#include "sim/wiring.h"

/* Assumed: a source whose rates move by less than this keeps its sync running, as a console does
 * between 240p and 480i (0.2 %). */
#define SEAMLESS_STEP 0.005

/* Anything slower is no sync at all. */
#define RATE_MIN_HZ 1.0

const char sim_board_file[] =
    "version = 1;\n"
    "adapter = \"simulator\";\n"
    "sync = { chip = \"ta1318\"; address = 0x6c;\n"
    "  inputs = [ \"hd3\", \"sync1\" ]; idle_input = \"sync2\"; };\n"
    "deflection = { chip = \"s1d2512\"; address = 0x46; f0_khz = 11.5; b_plus_safe = 16;\n"
    "  h_range_khz = [ 15.0, 50.0 ]; v_range_hz = [ 49.0, 125.0 ]; };\n"
    "decoder = { chip = \"ta1270\"; address = 0x12; };\n"
    "mute = { control = \"sync_dac3\"; value = 1; };\n"
    "limits = { b_plus = [ 16, 96 ]; };\n";

enum sim_chip sim_find_chip(const char *name) {
    enum sim_chip chip = 0;

    while (chip < SIM_CHIPS && strcasecmp(sim_chip_names[chip], name) != 0)
        chip++;
    return chip;
}

struct sim_params sim_default_params(void) {
    return (struct sim_params){
        .address = {[SIM_TA1318] = 0x6c, [SIM_S1D2512] = 0x46, [SIM_TA1270] = 0x12},
        .drag = 0.05,
        .f0_hz = 11500,
        .temperature_c = SIM_ROOM_C,
        .pll_lock_usec = 30 * USEC_PER_MSEC,
        .h_lock_usec = 20 * USEC_PER_MSEC,
        .v_lock_usec = 50 * USEC_PER_MSEC,
        .decoder_lock_usec = 60 * USEC_PER_MSEC,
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
    sim_ivad_calibrate(sim);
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

/* Time */

uint64_t sim_now(const struct sim *sim) {
    return sim_clock_usec(sim);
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

void sim_fail_bus(struct sim *sim, const struct sim_bus_fault *fault) {
    sim->fault = *fault;
    if (sim->fault.error >= 0)
        sim->fault.error = -EIO;
}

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
    sim_update(sim);
}

void sim_spoil_readings(struct sim *sim, unsigned count) {
    sim->ta1318.counter.spoil = count;
}

/* Observation */

void sim_observe(struct sim *sim, void (*observer)(void *, const struct sim_transfer *),
                 void *userdata) {
    sim->observer = observer;
    sim->observer_userdata = userdata;
}

struct sim_stats sim_stats(const struct sim *sim) {
    return sim->stats;
}

const uint8_t *sim_registers(const struct sim *sim, enum sim_chip chip, size_t *ret_size) {
    if (ret_size)
        *ret_size = sim_models[chip]->n_registers;
    return sim->registers[chip];
}

bool sim_drive_running(struct sim *sim) {
    sim_update(sim);
    if (sim_fitted(sim, SIM_IVAD))
        return sim_ivad_running(sim);
    return sim_fitted(sim, SIM_S1D2512) && sim_chips_supplied(sim) && sim_s1d2512_driving(sim);
}

double sim_deflection_hz(struct sim *sim) {
    sim_update(sim);
    return sim->s1d2512.feed.h_hz;
}

bool sim_picture_in_sync(struct sim *sim) {
    sim_update(sim);
    if (sim_fitted(sim, SIM_IVAD))
        return sim_ivad_in_sync(sim);
    if (!sim->s1d2512.feed.from_source || !sim_chips_supplied(sim))
        return false;
    /* Beside a TA1318, the decoder has a picture of its own. */
    if (sim_fitted(sim, SIM_TA1270) && !sim_fitted(sim, SIM_TA1318) && !sim_ta1270_locked(sim))
        return false;
    return !sim_fitted(sim, SIM_S1D2512) || sim_s1d2512_locked(sim);
}

size_t sim_breach_count(const struct sim *sim) {
    return sim->n_breaches;
}

const char *sim_breach(const struct sim *sim, size_t index) {
    return index < MIN(sim->n_breaches, SIM_BREACHES_KEPT) ? sim->breaches[index] : NULL;
}
