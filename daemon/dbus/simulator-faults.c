#include "dbus/simulator-faults.h"

#include <errno.h>
#include <string.h>

#include "dbus/call.h"
#include "dbus/message.h"

static int lacks_chip(const char *fault, struct error *error) {
    return error_set(error, ERROR_NOT_SUPPORTED, "This board has no chip for the fault \"%s\".",
                     fault);
}

static int inject_reset(struct server *server, const char *fault, const char *chip,
                        struct error *error) {
    for (enum chip_role role = 0; role < ROLES; role++)
        if (board_has(server->board, role) &&
            strcmp(server->board->chips[role].type->name, chip) == 0) {
            sim_reset_chip(server->hardware->sim, sim_find_chip(chip));
            return 0;
        }
    return lacks_chip(fault, error);
}

/* These return whether the fault is one of theirs. */

static bool inject_bus_fault(struct sim *sim, const char *fault, uint32_t amount) {
    struct sim_bus_fault failure = {.error = -ENXIO};

    if (strcmp(fault, "bus-error") == 0)
        failure.transfers = amount;
    else if (strcmp(fault, "bus-dead") == 0)
        failure.transfers = SIM_FOREVER;
    else if (strcmp(fault, "bus-ok") != 0)
        return false;
    sim_fail_bus(sim, &failure);
    return true;
}

static bool inject_deflection_fault(struct sim *sim, const char *fault, uint32_t amount) {
    if (strcmp(fault, "x-ray") == 0)
        sim_trip_xray(sim);
    else if (strcmp(fault, "h-unlock") == 0)
        sim_drop_h_lock(sim, amount * USEC_PER_MSEC);
    else if (strcmp(fault, "no-lock") == 0)
        sim_params(sim)->never_locks = true;
    else if (strcmp(fault, "lock-ok") == 0)
        sim_params(sim)->never_locks = false;
    else
        return false;
    return true;
}

static int inject(struct server *server, const char *fault, uint32_t amount, struct error *error) {
    static const char reset[] = "reset-";
    HOLD_SIM(server->hardware);

    if (strncmp(fault, reset, strlen(reset)) == 0)
        return inject_reset(server, fault, fault + strlen(reset), error);
    if (inject_bus_fault(server->hardware->sim, fault, amount))
        return 0;
    if (inject_deflection_fault(server->hardware->sim, fault, amount))
        return board_has(server->board, ROLE_DEFLECTION) ? 0 : lacks_chip(fault, error);
    if (strcmp(fault, "bad-reading") == 0) {
        sim_spoil_readings(server->hardware->sim, amount);
        return board_has(server->board, ROLE_SYNC) ? 0 : lacks_chip(fault, error);
    }
    return error_set(error, ERROR_INVALID_ARGUMENT,
                     "There is no fault \"%s\". Give x-ray, reset-CHIP, h-unlock, bad-reading, "
                     "bus-error, bus-dead, bus-ok, no-lock or lock-ok.",
                     fault);
}

int method_inject(sd_bus_message *message, void *userdata, sd_bus_error *unused) {
    AUTO_ERROR struct error error = {0};
    const char *fault;
    uint32_t amount;
    int r = message_read_name(message, &fault, &error);

    if (r >= 0)
        r = message_read(message, &error, "u", &amount);
    if (r >= 0)
        r = inject(userdata, fault, amount, &error);
    return reply_at_once(userdata, message, r, &error);
}
