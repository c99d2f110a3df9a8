/* Simulator.Inject: the faults that a client can bring on a simulated board. */
#include <errno.h>
#include <string.h>

#include "dbus/call.h"
#include "dbus/message.h"
#include "simulation/fitting.h"
#include "simulation/simulation.h"

static int lacks_chip(const char *fault, struct error *error) {
    return error_set(error, ERROR_NOT_SUPPORTED, "This board has no chip for the fault \"%s\".",
                     fault);
}

static int inject_reset(struct server *server, const char *fault, const char *chip,
                        struct error *error) {
    for (enum chip_role role = 0; role < ROLES; role++)
        if (board_has(server->board, role) &&
            strcmp(server->board->chips[role].type->name, chip) == 0) {
            sim_reset_chip(sim_of(server->hardware), sim_find_chip(chip));
            return 0;
        }
    for (size_t i = 0; i < board_n_parts(server->board); i++) {
        const struct board_part *part = &server->board->description->parts[i];

        if (part->address && strcmp(part->name, chip) == 0) {
            sim_reset_plain_chip(sim_of(server->hardware), part->address);
            return 0;
        }
    }
    return lacks_chip(fault, error);
}

static int inject_loss(struct server *server, const char *name, bool lost, struct error *error) {
    int id = board_control_id(server->board, name);

    if (id < 0 || !board_control_is_output(server->board, id))
        return error_set(error, ERROR_NOT_SUPPORTED, "This board has no output \"%s\".", name);
    sim_lose_output(sim_of(server->hardware), fitting_wire(server->board, id).index, lost);
    return 0;
}

static const char *after(const char *text, const char *prefix) {
    return strncmp(text, prefix, strlen(prefix)) == 0 ? text + strlen(prefix) : NULL;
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

static bool inject_line_fault(struct sim *sim, const char *fault) {
    static const char *const names[] = {[SIM_LINE_GOOD] = "line-ok",
                                        [SIM_LINE_HIGH] = "line-high",
                                        [SIM_LINE_LOW] = "line-low",
                                        [SIM_LINE_GONE] = "line-gone"};

    for (enum sim_line how = 0; how < COUNT_OF(names); how++)
        if (strcmp(fault, names[how]) == 0) {
            sim_break_h_lock_line(sim, how);
            return true;
        }
    return false;
}

static int inject(struct server *server, const char *fault, uint32_t amount, struct error *error) {
    HOLD_SIM(server->hardware);

    if (after(fault, "reset-"))
        return inject_reset(server, fault, after(fault, "reset-"), error);
    if (after(fault, "lose-"))
        return inject_loss(server, after(fault, "lose-"), true, error);
    if (after(fault, "restore-"))
        return inject_loss(server, after(fault, "restore-"), false, error);
    if (inject_line_fault(sim_of(server->hardware), fault))
        return board_has_lock_line(server->board)
                   ? 0
                   : error_set(error, ERROR_NOT_SUPPORTED, "This board has no h_lock_gpio.");
    if (inject_bus_fault(sim_of(server->hardware), fault, amount))
        return 0;
    if (inject_deflection_fault(sim_of(server->hardware), fault, amount))
        return board_deflection(server->board)->decode ? 0 : lacks_chip(fault, error);
    if (strcmp(fault, "bad-reading") == 0) {
        sim_spoil_readings(sim_of(server->hardware), amount);
        return board_has(server->board, ROLE_SYNC) ? 0 : lacks_chip(fault, error);
    }
    return error_set(error, ERROR_INVALID_ARGUMENT,
                     "There is no fault \"%s\". Give x-ray, reset-CHIP, h-unlock, bad-reading, "
                     "bus-error, bus-dead, bus-ok, no-lock, lock-ok, lose-OUTPUT, restore-OUTPUT, "
                     "line-high, line-low, line-gone or line-ok.",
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
