#include "display/diagnosis.h"

#include <string.h>

#include "board/points.h"

/* Fills a list of facts, and ends it. */
#define SET_FACTS(list, ...)                                     \
    do {                                                         \
        const struct fact facts_[FACTS_MAX + 1] = {__VA_ARGS__}; \
        memcpy(list, facts_, sizeof(facts_));                    \
    } while (0)

static void count(const struct gate *gate, const struct totals *totals,
                  struct fact ret[FACTS_MAX + 1]) {
    uint64_t transfers = 0, errors = 0, resets = 0;

    for (int role = 0; role < ROLES; role++) {
        const struct device *device = gate->devices[role];

        transfers += device ? device->transfers : 0;
        errors += device ? device->errors : 0;
        resets += device ? device->resets : 0;
    }
    for (size_t i = 0; i < gate->parts.n_devices; i++) {
        const struct device *device = &gate->parts.devices[i];

        transfers += device->address ? device->transfers : 0;
        errors += device->address ? device->errors : 0;
    }
    SET_FACTS(ret, {"format_changes", totals->pictures}, {"lock_losses", totals->lock_losses},
              {"x_ray_trips", totals->x_ray_trips}, {"bus_faults", totals->bus_faults},
              {"transfers", transfers}, {"transfer_errors", errors}, {"chip_resets", resets},
              {"readings", totals->readings}, {"odd_readings", totals->odd_readings});
}

/* Adds to a list that has room for it. */
static void add(struct fact *list, const char *name, uint64_t value) {
    while (list->name)
        list++;
    list[0] = (struct fact){name, value};
    list[1] = (struct fact){0};
}

static void sync_fields(const struct device *device, struct fact *ret) {
    struct sync_reading s = device->type->sync->decode(device->status);

    SET_FACTS(ret, {"power_on", s.power_on}, {"pll_has_signal", s.pll_has_signal}, {"h_count", s.h},
              {"v_count", s.v});
}

static void deflection_fields(const struct device *device, struct fact *ret) {
    if (!device->type->deflection->decode)
        return;

    struct deflection_status s = device->type->deflection->decode(device->status);

    SET_FACTS(ret, {"h_locked", s.h_locked}, {"v_locked", s.v_locked}, {"x_ray", s.x_ray},
              {"h_negative", s.h_negative}, {"v_negative", s.v_negative},
              {"v_extracted", s.v_extracted}, {"h_present", s.h_present},
              {"v_present", s.v_present});
}

static void decoder_fields(const struct device *device, struct fact *ret) {
    struct decoder_status s = device->type->decoder->decode(device);

    SET_FACTS(ret, {"power_on", s.power_on}, {"system", s.source.system},
              {"crystal", s.source.crystal}, {"is_60_hz", s.source.is_60_hz},
              {"standard", s.source.standard}, {"h_locked", s.source.h_locked},
              {"noisy", s.checks.noisy}, {"chroma_ok", s.checks.chroma_ok},
              {"luma_ok", s.checks.luma_ok});
}

static void (*const status_fields[ROLES])(const struct device *, struct fact *) = {
    [ROLE_SYNC] = sync_fields,
    [ROLE_DEFLECTION] = deflection_fields,
    [ROLE_DECODER] = decoder_fields,
};

static void report_chip(const struct gate *gate, enum chip_role role, struct chip_report *ret) {
    const struct device *device = gate->devices[role];

    *ret = (struct chip_report){
        .answers = device->transfers > device->errors && !device_failing(device),
        .last_error = device->last_error,
        .transfers = device->transfers,
        .errors = device->errors,
        .resets = device->resets,
    };
    for (unsigned reg = 0; reg < COUNT_OF(ret->registers); reg++)
        ret->registers[reg] = device->known >> reg & 1
                                  ? correction_apply(&device->correction, reg, device->have[reg])
                                  : VALUE_UNSET;
    memcpy(ret->status, device->status, sizeof(ret->status));
    /* A status that was never read would decode as a chip in perfect lock. */
    if (!ret->answers)
        return;
    status_fields[role](device, ret->fields);
    if (role == ROLE_SYNC) {
        add(ret->fields, "parked", sync_parked(&gate->sync));
        add(ret->fields, "pass_through", gate->sync.route.pass_through);
    } else if (role == ROLE_DEFLECTION) {
        add(ret->fields, "drive", gate->plan.drive);
    }
}

void diagnose(const struct gate *gate, const struct totals *totals, struct diagnosis *ret) {
    count(gate, totals, ret->counters);
    ret->memory = gate->sequencer.reader.image;
    for (enum chip_role role = 0; role < ROLES; role++)
        if (gate->devices[role])
            report_chip(gate, role, &ret->chips[role]);
    for (size_t i = 0; i < gate->parts.n_devices; i++) {
        const struct device *device = &gate->parts.devices[i];

        ret->parts[i] =
            (struct part_report){device->transfers > device->errors && !device_failing(device),
                                 device->last_error, device->transfers, device->errors};
    }
    for (size_t i = 0; i < gate->parts.n_slots; i++) {
        const struct slot *slot = &gate->parts.slots[i];

        ret->parts[slot->part].code = ret->parts[slot->part].answers ? slot->have : VALUE_UNSET;
    }
}

/* Adds the field if the write reached it. */
static void add_written(struct fact *list, const struct i2c_transfer *write, const char *name,
                        struct field field) {
    unsigned index = field.reg - write->sub_address;

    if (field.mask && index < write->size && !list[TRANSFER_FACTS_MAX - 1].name)
        add(list, name,
            ((field.inverted ? ~write->data[index] : write->data[index]) & field.mask) >>
                __builtin_ctz(field.mask));
}

static void written_fields(const struct chip_type *type, const struct i2c_transfer *write,
                           struct fact *list) {
    if (type->role == ROLE_DEFLECTION) {
        add_written(list, write, "drive", type->deflection->drive);
        add_written(list, write, "x_ray_reset", type->deflection->x_ray_reset);
        add_written(list, write, "forced", type->deflection->forced);
        add_written(list, write, "separate_sync", type->deflection->separate_sync);
        add_written(list, write, "refresh", type->deflection->refresh);
        add_written(list, write, "v_ramp", type->deflection->v_ramp);
    } else if (type->role == ROLE_SYNC) {
        for (const struct named_field *at = type->sync->route_fields; at && at->name; at++)
            add_written(list, write, at->name, (struct field){at->reg, at->mask});
    }
    for (const struct control *at = type->controls; at < type->controls + type->n_controls; at++)
        add_written(list, write, at->name, (struct field){at->reg, at->mask, at->reversed});
}

static const struct chip_type *decode_described(const struct board *board,
                                                const struct i2c_transfer *transfer,
                                                struct fact *list) {
    const struct chip_type *type = NULL;

    FOREACH_CONTROL(id, board) {
        const struct described *item = board_described(board, id);

        if (!item || board->description->parts[item->part].address != transfer->address)
            continue;
        type = board_control_chip(board, id);
        if (transfer->write)
            add_written(list, transfer, item->name,
                        (struct field){item->control.reg, item->control.mask});
    }
    return type;
}

const struct chip_type *display_decode(const struct board *board,
                                       const struct i2c_transfer *transfer,
                                       struct fact ret[TRANSFER_FACTS_MAX + 1]) {
    static const struct chip_type eeprom = {.name = "eeprom", .role = ROLES};
    const struct factory_memory *memory = board_deflection(board)->memory;

    memset(ret, 0, (TRANSFER_FACTS_MAX + 1) * sizeof(*ret));
    if (memory && memory->address == transfer->address)
        return &eeprom;
    for (enum chip_role role = 0; role < ROLES; role++) {
        struct device device = {board->chips[role].type};

        if (!device.type || board->chips[role].address != transfer->address)
            continue;
        if (transfer->write) {
            struct correction correction = board_correction(board, board->variants, role);
            struct i2c_transfer meant = *transfer;

            for (size_t i = 0; i < meant.size; i++)
                meant.data[i] = correction_undo(&correction, meant.sub_address + i, meant.data[i]);
            written_fields(device.type, &meant, ret);
        } else if (transfer->size >= device.type->status_size) {
            memcpy(device.status, transfer->data, device.type->status_size);
            status_fields[role](&device, ret);
        }
        return device.type;
    }
    return decode_described(board, transfer, ret);
}
