#include "sim/wiring.h"

#include "sim/chassis-rules.h"
#include "sim/ivad.h"
#include "sim/s1d2512.h"
#include "sim/ta1270.h"
#include "sim/ta1318.h"

const struct sim_model *const sim_models[SIM_CHIPS] = {
    [SIM_TA1318] = &sim_ta1318_model,
    [SIM_S1D2512] = &sim_s1d2512_model,
    [SIM_TA1270] = &sim_ta1270_model,
    [SIM_IVAD] = &sim_ivad_model,
};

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
    sim_ivad_update(sim, now_usec);
    sim->updated_usec = now_usec;
    sim_chassis_update(sim);
}

void sim_update(struct sim *sim) {
    uint64_t now_usec = MAX(sim_clock_usec(sim), sim->updated_usec);
    uint64_t pll_usec = sim->ta1318.pll.at_usec;

    /* The one event that changes a chip's input with no cause from outside. */
    if (pll_usec > sim->updated_usec && pll_usec < now_usec)
        update_chips(sim, pll_usec);
    update_chips(sim, now_usec);
}

void sim_advance(struct sim *sim, uint64_t to_usec) {
    sim_update(sim); /* parameters that were just changed count from now */
    if (sim->clock || to_usec <= sim->virtual_usec)
        return;
    sim->virtual_usec = to_usec;
    sim_update(sim);
}
