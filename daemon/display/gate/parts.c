#include "display/gate/parts.h"

#include "i2c/transfer.h"

static const struct board_part *part_of(const struct parts *parts, const struct slot *slot) {
    return &parts->board->description->parts[slot->part];
}

/* An output has all of its slot. */
static unsigned mask_of(const struct parts *parts, int id) {
    unsigned mask = board_control(parts->board, id)->mask;

    return mask ? mask : UINT16_MAX;
}

static size_t find_slot(struct parts *parts, size_t part, uint8_t reg) {
    for (size_t i = 0; i < parts->n_slots; i++)
        if (parts->slots[i].part == part && parts->slots[i].reg == reg)
            return i;
    parts->slots[parts->n_slots] = (struct slot){(uint8_t)part, reg};
    return parts->n_slots++;
}

void parts_init(struct parts *parts, const struct board *board, struct i2c_bus *bus,
                struct pins *pins) {
    *parts = (struct parts){board, pins, .n_devices = board_n_parts(board)};
    for (size_t i = 0; i < parts->n_devices; i++) {
        const struct board_part *part = &board->description->parts[i];

        assert(part->address || pins);
        device_init(&parts->devices[i], &part->type, bus, part->address);
    }
    FOREACH_CONTROL(id, board) {
        const struct described *item = board_described(board, id);

        if (item) {
            parts->slot_of[id] = (uint8_t)find_slot(parts, item->part, item->control.reg);
            parts_stage(parts, id, item->control.initial);
        }
    }
}

void parts_stage(struct parts *parts, int id, int code) {
    struct slot *slot = &parts->slots[parts->slot_of[id]];
    unsigned mask = mask_of(parts, id);

    assert(code >= 0 && code <= control_max(board_control(parts->board, id)));
    slot->want = (uint16_t)((slot->want & ~mask) | (unsigned)code << __builtin_ctz(mask));
}

struct write {
    struct parts *parts;
    const struct slot *slot;
    uint16_t value;
};

static int attempt(struct device *device, void *userdata) {
    const struct write *write = userdata;
    struct pins *pins = write->parts->pins;
    uint8_t byte = (uint8_t)write->value;

    if (!device->address)
        return pins->ops->set(pins, part_of(write->parts, write->slot)->output, write->value);
    return i2c_write(device->bus, device->address, write->slot->reg, &byte, 1);
}

static int write_slot(struct parts *parts, struct slot *slot, unsigned value) {
    struct write write = {parts, slot, (uint16_t)value};
    int r;

    if (slot->known && slot->have == value)
        return 0;
    r = device_send(&parts->devices[slot->part], attempt, &write);
    slot->known = r >= 0;
    if (r >= 0)
        slot->have = write.value;
    return r;
}

int parts_write_control(struct parts *parts, int id) {
    struct slot *slot = &parts->slots[parts->slot_of[id]];
    unsigned mask = slot->known ? mask_of(parts, id) : UINT16_MAX;

    return write_slot(parts, slot, (slot->have & ~mask) | (slot->want & mask));
}

static bool pending(const struct parts *parts, const struct slot *slot, bool chips_too) {
    return (!slot->known || slot->have != slot->want) &&
           (chips_too || !part_of(parts, slot)->address);
}

int parts_flush(struct parts *parts, bool chips_too) {
    int r = 0;

    for (struct slot *slot = parts->slots; r >= 0 && slot < parts->slots + parts->n_slots; slot++)
        if (pending(parts, slot, chips_too))
            r = write_slot(parts, slot, slot->want);
    return r;
}

bool parts_pending(const struct parts *parts, bool chips_too) {
    for (size_t i = 0; i < parts->n_slots; i++)
        if (pending(parts, &parts->slots[i], chips_too))
            return true;
    return false;
}

void parts_forget(struct parts *parts) {
    for (size_t i = 0; i < parts->n_slots; i++)
        parts->slots[i].known = false;
}

void parts_forget_next(struct parts *parts) {
    assert(parts->n_slots > 0);
    parts->slots[parts->next_forgotten++ % parts->n_slots].known = false;
}
