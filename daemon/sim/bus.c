#include "sim/bus.h"

#include <errno.h>
#include <string.h>

#include "sim/chassis-rules.h"
#include "sim/ivad.h"
#include "sim/s1d2512.h"
#include "sim/wiring.h"

#define BIT_USEC 10              /* 100 kHz */
#define BYTE_USEC (9 * BIT_USEC) /* with its acknowledge */
#define IDLE_BYTE 0xff           /* what the master reads when no chip pulls the line down */

static struct sim *sim_of(struct i2c_bus *bus) {
    return (struct sim *)bus;
}

static void spend(struct sim *sim, uint64_t usec) {
    sim->stats.bus_usec += usec;
    sim->virtual_usec += usec;
}

static void clock_bytes(struct sim *sim, size_t count) {
    sim->stats.bytes += count;
    spend(sim, (uint64_t)count * BYTE_USEC);
}

/* SIM_CHIPS when nothing answers. */
static enum sim_chip chip_at(const struct sim *sim, uint8_t address) {
    enum sim_chip chip = 0;

    while (chip < SIM_CHIPS && !(sim_fitted(sim, chip) && sim->params.address[chip] == address))
        chip++;
    return sim_chips_supplied(sim) ? chip : SIM_CHIPS;
}

static bool plain_chip_answers(const struct sim *sim, uint8_t address) {
    return sim_plain_chip_at(sim, address) >= 0 && sim_chips_supplied(sim) &&
           !sim->params.sda_stuck_low;
}

static bool eeprom_answers(const struct sim *sim, uint8_t address) {
    return address == SIM_EEPROM_ADDRESS && sim_fitted(sim, SIM_IVAD) && sim_chips_supplied(sim) &&
           !sim->params.sda_stuck_low;
}

static bool spared(const struct sim_bus_fault *fault, const struct sim_transfer *transfer) {
    return fault->one_register && !(transfer->write && transfer->sub_address == fault->sub_address);
}

static int take_fault(struct sim_bus_fault *fault, uint8_t address,
                      const struct sim_transfer *transfer) {
    if (fault->transfers == 0 || (fault->address != 0 && fault->address != address) ||
        spared(fault, transfer))
        return 0;
    if (fault->after > 0) {
        fault->after--;
        return 0;
    }
    if (fault->transfers != SIM_FOREVER)
        fault->transfers--;
    return fault->error;
}

/* The start condition and the address. Returns the error that the transfer will end in. */
static int start(struct sim *sim, uint8_t address, struct sim_transfer *transfer) {
    int r = take_fault(&sim->fault, address, transfer);

    if (r < 0) {
        sim->stats.delay_usec += sim->fault.delay_usec;
        sim->virtual_usec += sim->fault.delay_usec;
    }
    spend(sim, BIT_USEC);
    clock_bytes(sim, 1);
    transfer->chip = chip_at(sim, address);
    if (sim->params.sda_stuck_low)
        transfer->chip = SIM_CHIPS; /* no chip sees a start, and every byte seems acknowledged */
    else if (r == 0 && transfer->chip == SIM_CHIPS && !plain_chip_answers(sim, address) &&
             !eeprom_answers(sim, address))
        return sim->params.silence_times_out ? -ETIMEDOUT : -ENXIO;
    return r;
}

/* The stop condition. `transfer` is NULL if nothing reached a chip. */
static int stop(struct sim *sim, const struct sim_transfer *transfer, int result) {
    spend(sim, BIT_USEC);
    if (result < 0 || sim->params.sda_stuck_low)
        sim_s1d2512_transfer_failed(sim);
    else if (transfer && transfer->chip == SIM_S1D2512)
        sim_s1d2512_transfer_done(sim, transfer);
    if (transfer && sim->observer)
        sim->observer(sim->observer_userdata, transfer);
    return result;
}

/* Each byte takes effect as it arrives, so the order within a burst matters. */
static void deliver(struct sim *sim, const struct sim_transfer *transfer) {
    const struct sim_model *model = sim_models[transfer->chip];
    size_t last = transfer->sub_address + MAX(transfer->size, 1) - 1;

    clock_bytes(sim, 1);
    if (last >= model->n_registers)
        sim_record_breach(sim, transfer->chip, "sub-address %02zX does not exist", last);
    if (model->no_bursts && transfer->size > 1)
        sim_record_breach(sim, transfer->chip, "a burst of %zu bytes", transfer->size);
    for (size_t i = 0; i < transfer->size; i++) {
        size_t sub_address = transfer->sub_address + i;

        clock_bytes(sim, 1);
        if (sub_address >= model->n_registers)
            continue;

        bool changes = sim->registers[transfer->chip][sub_address] != transfer->data[i];

        if (changes)
            sim_update(sim);
        model->write(sim, sub_address, transfer->data[i]);
        if (changes)
            sim_update(sim);
        sim_chassis_told(sim, sim->params.address[transfer->chip], (uint8_t)sub_address,
                         transfer->data[i]);
    }
}

/* Nothing says that such a chip counts its sub-address on. */
static void deliver_plain(struct sim *sim, uint8_t address, const struct sim_transfer *transfer) {
    clock_bytes(sim, 1 + transfer->size);
    if (transfer->size > 1)
        sim_record_breach(sim, SIM_CHIPS, "a burst to the chip at %02X", address);
    sim->chassis.registers[sim_plain_chip_at(sim, address)][transfer->sub_address] =
        transfer->data[0];
    sim_chassis_told(sim, address, transfer->sub_address, transfer->data[0]);
}

static int bus_write(struct i2c_bus *bus, uint8_t address, uint8_t sub_address, const uint8_t *data,
                     size_t size) {
    struct sim *sim = sim_of(bus);
    struct sim_transfer transfer = {.write = true, .sub_address = sub_address, .data = data};
    int r = start(sim, address, &transfer);

    sim->stats.writes++;
    transfer.size = r < 0 ? MIN(size, sim->fault.delivered) : size;

    bool reaches_model = transfer.chip < SIM_CHIPS && (r >= 0 || transfer.size > 0);

    if (reaches_model)
        deliver(sim, &transfer);
    else if (transfer.size > 0 && plain_chip_answers(sim, address))
        deliver_plain(sim, address, &transfer);
    else if (r >= 0 && eeprom_answers(sim, address))
        sim_eeprom_write(sim, sub_address, data, size);
    if (r < 0 || sim->params.sda_stuck_low)
        sim_chassis_transfer_failed(sim);
    return stop(sim, reaches_model ? &transfer : NULL, r);
}

static int bus_read(struct i2c_bus *bus, uint8_t address, uint8_t *data, size_t size) {
    struct sim *sim = sim_of(bus);
    struct sim_transfer transfer = {.data = data, .size = size};
    uint8_t reply[SIM_READ_SIZE_MAX];
    int r = start(sim, address, &transfer);

    sim->stats.reads++;
    /* A write would reach nobody, or might take as long to fail. */
    if (sim->params.sda_stuck_low || (r < 0 && sim->fault.delay_usec))
        sim_chassis_transfer_failed(sim);
    if (r < 0)
        return stop(sim, NULL, r);
    if (sim->params.sda_stuck_low) {
        clock_bytes(sim, size);
        memset(data, 0, size);
        return stop(sim, NULL, 0);
    }

    if (eeprom_answers(sim, address)) {
        clock_bytes(sim, size);
        sim_eeprom_read(sim, data, size);
        return stop(sim, NULL, 0);
    }
    if (transfer.chip == SIM_CHIPS) {
        sim_record_breach(sim, SIM_CHIPS, "a read of the write-only chip at %02X", address);
        return stop(sim, NULL, -ENXIO);
    }

    const struct sim_model *model = sim_models[transfer.chip];

    clock_bytes(sim, size);
    sim->read_acknowledged = size > model->read_size;
    if (size != model->read_size && !(transfer.chip == SIM_TA1318 && sim->read_acknowledged &&
                                      sim_is(sim, SIM_ARMED_BY_ACKNOWLEDGE)))
        sim_record_breach(sim, transfer.chip, "a %zu-byte read; it must be %zu", size,
                          model->read_size);
    sim_update(sim);
    model->read(sim, reply);
    for (size_t i = 0; i < size; i++)
        data[i] = i < model->read_size ? reply[i] : IDLE_BYTE;
    return stop(sim, &transfer, 0);
}

static int bus_fetch(struct i2c_bus *bus, uint8_t address, uint8_t offset, uint8_t *data,
                     size_t size) {
    int r = bus_write(bus, address, offset, data, 0);

    return r < 0 ? r : bus_read(bus, address, data, size);
}

static uint64_t bus_now_usec(struct i2c_bus *bus) {
    return sim_clock_usec(sim_of(bus));
}

static void bus_wait(struct i2c_bus *bus, uint64_t until_usec) {
    sim_advance(sim_of(bus), until_usec);
}

static int bus_reconnect(struct i2c_bus *bus, struct error *error) {
    return 0;
}

static void bus_release(struct i2c_bus *bus) {
}

static void bus_free(struct i2c_bus *bus) {
}

const struct i2c_ops sim_bus_ops = {
    .write = bus_write,
    .read = bus_read,
    .fetch = bus_fetch,
    .now_usec = bus_now_usec,
    .reconnect = bus_reconnect,
    .release = bus_release,
    .free = bus_free,
    .wait = bus_wait,
};
