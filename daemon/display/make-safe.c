/* What can be done for the tube without a display: at the start, and after a crash. */
#include "board/points.h"
#include "display/display.h"
#include "display/gate/gate.h"
#include "i2c/transfer.h"

int display_make_safe(const struct board *board, struct i2c_bus *bus, struct pins *pins,
                      struct error *error) {
    const struct device *failing;
    char text[MESSAGE_SIZE];
    struct gate gate;
    int r;

    gate_init(&gate, board, bus, pins);
    r = gate_shut_down(&gate);
    if (r >= 0)
        return 0;
    failing = gate_find(&gate, device_failing);
    if (!failing || failing->address)
        return error_set_errno(error, ERROR_BUS, r, "Could not make the board safe: %s.",
                               i2c_strerror(r));
    gate_explain(&gate, failing, text);
    return error_set_errno(error, ERROR_BUS, r, "Could not make the board safe. %s", text);
}

void display_clean_up(const struct board *board, struct i2c_bus *bus) {
    const struct board_chip *fitted = &board->chips[ROLE_DEFLECTION];
    const struct deflection_driver *driver = board_deflection(board);
    struct sequencer sequencer;
    struct device device;

    if (!driver->sequences || !sequences_degauss(driver->sequences))
        return;
    device_init(&device, fitted->type, bus, fitted->address);
    sequencer_init(&sequencer, &device, driver->sequences, driver->memory, &board->sequencer);
    sequencer_clean_up(&sequencer);
}

bool display_x_ray_latched(const struct board *board, struct i2c_bus *bus) {
    const struct board_chip *fitted = &board->chips[ROLE_DEFLECTION];
    struct deflection_status status = {0};
    struct deflection chip;

    if (!board_deflection(board)->decode)
        return false;
    deflection_init(&chip, fitted->type, bus, fitted->address);
    chip.device.correction = board_correction(board, board->variants, ROLE_DEFLECTION);
    /* A trip is read twice, as in a poll, so that one garbled byte starts no lockout. */
    if (deflection_read(&chip, &status) >= 0 && status.x_ray)
        deflection_read(&chip, &status);
    return status.x_ray;
}
