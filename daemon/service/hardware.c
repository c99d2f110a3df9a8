#include "service/hardware.h"

#include "i2c/i2c-dev.h"
#include "service/process.h"

/* Fixed, so that a simulation differs between runs only by its timing. */
#define SIM_SEED 1

enum sim_chip hardware_sim_chip(enum chip_role role) {
    static const enum sim_chip chips[ROLES] = {
        [ROLE_SYNC] = SIM_TA1318, [ROLE_DEFLECTION] = SIM_S1D2512, [ROLE_DECODER] = SIM_TA1270};

    return chips[role];
}

static int open_simulator(const struct board *board, struct hardware *ret, struct error *error) {
    struct sim_params params = sim_default_params();

    for (enum chip_role role = 0; role < ROLES; role++)
        params.address[hardware_sim_chip(role)] =
            board_has(board, role) ? board->chips[role].address : 0;
    if (board->f0_hz > 0)
        params.f0_hz = board->f0_hz;

    ret->sim = sim_new(&params, SIM_SEED, process_now_usec);
    if (!ret->sim)
        return error_set(error, ERROR_FAILED, "Out of memory.");
    ret->bus = sim_bus(ret->sim);
    return 0;
}

int hardware_open(const struct board *board, bool simulate, bool may_be_absent,
                  struct hardware *ret, struct error *error) {
    struct i2c_dev_config config = {
        .path = board->bus[0] ? board->bus : NULL,
        .adapter = board->adapter[0] ? board->adapter : NULL,
        .may_be_absent = may_be_absent,
    };

    if (simulate)
        return open_simulator(board, ret, error);

    for (enum chip_role role = 0; role < ROLES; role++) {
        if (!board_has(board, role))
            continue;
        config.addresses[config.n_addresses++] = board->chips[role].address;
        /* Without a command byte, SMBus can read only one byte. */
        if (board->chips[role].type->status_size > 1)
            config.needs_plain_i2c = true;
    }
    return i2c_dev_open(&config, &ret->bus, error);
}

void hardware_close(struct hardware *hardware) {
    i2c_bus_free(hardware->bus);
    if (hardware->sim)
        sim_free(hardware->sim);
    *hardware = (struct hardware){0};
}
