/* The described chips and the outputs, and what each holds. Only the gate writes them. */
#pragma once

#include "board/board.h"
#include "chips/device.h"

/* A register of a chip, or an output. */
struct slot {
    uint8_t part, reg;
    uint16_t want, have;
    bool known;
};

struct parts {
    const struct board *board;
    struct pins *pins;
    struct device devices[PARTS_MAX]; /* by part; for their health, since the slots are the image */
    size_t n_devices;
    struct slot slots[DESCRIBED_MAX];
    size_t n_slots, next_forgotten;
    uint8_t slot_of[CONTROLS_MAX];
};

/* Stages each control's default, and writes nothing. */
void parts_init(struct parts *parts, const struct board *board, struct i2c_bus *bus,
                struct pins *pins);

static inline struct device *parts_device(struct parts *parts, int id) {
    return &parts->devices[parts->slots[parts->slot_of[id]].part];
}

void parts_stage(struct parts *parts, int id, int code);

/* These write what is pending. The first holds back the other controls in its register. */
int parts_write_control(struct parts *parts, int id);
int parts_flush(struct parts *parts, bool chips_too);
bool parts_pending(const struct parts *parts, bool chips_too);

/* None can be read back. The first makes all pending, and the second each slot in turn. */
void parts_forget(struct parts *parts);
void parts_forget_next(struct parts *parts);
