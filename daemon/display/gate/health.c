/* Which chips and outputs must work, which do not, and the words for that. */
#include <errno.h>
#include <stdio.h>

#include "display/gate/internal.h"
#include "i2c/transfer.h"
#include "util/text.h"

bool gate_essential(const struct gate *gate, enum chip_role role) {
    int mute = gate->board->mute_control;

    if (role != ROLE_DECODER || !gate->devices[role])
        return gate->devices[role] != NULL;
    return !gate->devices[ROLE_SYNC] ||
           (mute >= 0 && board_control_chip(gate->board, mute)->role == ROLE_DECODER);
}

const struct device *gate_find(const struct gate *gate, bool (*is)(const struct device *)) {
    const struct device *parts = gate->parts.devices;
    bool due = gate_chips_due(gate);

    /* The parts come first: a line that is lost may have taken the chips' supply with it. */
    for (size_t i = gate->parts.n_devices; i-- > 0;)
        if ((due || !parts[i].address) && is(&parts[i]))
            return &parts[i];
    for (enum chip_role role = 0; due && role < ROLES; role++)
        if (gate_essential(gate, role) && is(gate->devices[role]))
            return gate->devices[role];
    return NULL;
}

bool gate_pending(const struct gate *gate) {
    /* A sequencer writes its registers at its own pace. */
    for (enum chip_role role = 0; gate_supplied(gate) && role < ROLES; role++)
        if (gate_essential(gate, role) && gate->devices[role] != gate->sequencer.device &&
            device_pending(gate->devices[role]))
            return true;
    return parts_pending(&gate->parts, gate_chips_due(gate));
}

/* One that serves only a second picture gets none while the drive runs: it would hold up the polls.
 */
void gate_retry_stalled(struct gate *gate) {
    bool driving = gate->devices[ROLE_DEFLECTION] && gate->plan.drive;

    for (enum chip_role role = 0; role < ROLES; role++)
        if (gate->devices[role] && (gate_essential(gate, role) || !driving))
            gate->devices[role]->stalled = false;
    for (size_t i = 0; i < gate->parts.n_devices; i++)
        gate->parts.devices[i].stalled = false;
}

static void explain_output(const struct gate *gate, const struct device *device,
                           char ret[MESSAGE_SIZE]) {
    const struct board_part *part = &gate->board->description->parts[device - gate->parts.devices];
    const char *trouble = gate->parts.pins->ops->trouble(gate->parts.pins, part->output);

    snprintf(ret, MESSAGE_SIZE, "The output %s cannot be set: %s.", part->name,
             *trouble ? trouble : i2c_strerror(device->last_error));
}

void gate_explain(const struct gate *gate, const struct device *device, char ret[MESSAGE_SIZE]) {
    if (!device->address) {
        explain_output(gate, device, ret);
        return;
    }
    if (device->last_error == I2C_STUCK) {
        text_copy(ret, MESSAGE_SIZE,
                  "The I2C data line, SDA, is stuck low, so no chip can be reached. Check its "
                  "pull-up, look for a short, or switch the board off and on.");
        return;
    }
    errno = -device->last_error;
    snprintf(ret, MESSAGE_SIZE,
             "The %s at 0x%02x does not answer (%m). Check its power, the wiring, and the address "
             "in the board file.",
             device->type->name, device->address);
}

int gate_error(const struct gate *gate, int negative_errno, struct error *error) {
    char text[MESSAGE_SIZE];

    for (size_t i = 0; i < ROLES + gate->parts.n_devices; i++) {
        const struct device *device =
            i < ROLES ? gate->devices[i] : &gate->parts.devices[i - ROLES];

        if (device && device->last_error == negative_errno && device_failing(device)) {
            gate_explain(gate, device, text);
            return error_set_errno(error, ERROR_BUS, negative_errno, "%s", text);
        }
    }
    return error_set_errno(error, ERROR_BUS, negative_errno, "The I2C bus failed (%s).",
                           i2c_strerror(negative_errno));
}
