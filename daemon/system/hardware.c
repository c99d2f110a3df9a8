#include "system/hardware.h"

#include <errno.h>

#include "i2c/i2c-dev.h"
#include "pins/fuse.h"
#include "pins/linux.h"
#include "util/clock.h"

/* Less than the display's own, so that the fuse blows only when the display is held up. */
#define FUSE_MARGIN_USEC (20 * USEC_PER_MSEC)

static int open_bus(const struct board *board, bool may_be_absent, struct hardware *ret,
                    struct error *error) {
    static_assert(ROLES + 1 + DESCRIBED_CHIPS_MAX <= I2C_DEV_ADDRESSES_MAX, "each chip has room");
    struct i2c_dev_config config = {
        .path = board->bus[0] ? board->bus : NULL,
        .adapter = board->adapter[0] ? board->adapter : NULL,
        .may_be_absent = may_be_absent,
    };

    for (enum chip_role role = 0; role < ROLES; role++) {
        if (!board_has(board, role))
            continue;
        config.addresses[config.n_addresses++] = board->chips[role].address;
        /* Without a command byte, SMBus can read only one byte. */
        if (board->chips[role].type->status_size > 1)
            config.needs_plain_i2c = true;
    }
    if (board_deflection(board)->memory) {
        config.read_only = board_deflection(board)->memory->address;
        config.addresses[config.n_addresses++] = config.read_only;
        config.needs_plain_i2c = true;
    }
    for (size_t i = 0; i < board_n_parts(board); i++)
        if (board->description->parts[i].address)
            config.addresses[config.n_addresses++] = board->description->parts[i].address;
    return i2c_dev_open(&config, &ret->bus, error);
}

static int open_pins(const struct board *board, enum tolerance tolerance, struct hardware *ret,
                     struct error *error) {
    return board->description
               ? pins_open("", &board->description->wiring, tolerance, &ret->pins, error)
               : 0;
}

int hardware_fuse_coil(const struct board *board, struct hardware *ret, struct error *error) {
    struct board_switch coil = board->degauss;
    int r;

    if (!coil.fitted || !board_control_is_output(board, coil.control))
        return 0;

    size_t output = board->description->parts[board_described(board, coil.control)->part].output;

    r = fuse_fit(&ret->pins, (struct fuse_rating){output, (unsigned)coil.off,
                                                  board->pulse_usec - FUSE_MARGIN_USEC});
    return r < 0 ? error_set_errno(error, ERROR_FAILED, r, "Cannot time the degauss coil: %m") : 0;
}

static int open_board(const struct board *board, bool may_be_absent, struct hardware *ret,
                      struct error *error) {
    int r = open_bus(board, may_be_absent, ret, error);

    if (r < 0)
        return r;

    /* An adapter that is still to come may bring the lines with it. */
    bool absent = may_be_absent && ret->bus->ops->reconnect(ret->bus, NULL) < 0;

    r = open_pins(board, absent ? TOLERATE_ABSENT : TOLERATE_NOTHING, ret, error);
    return r < 0 ? r : hardware_fuse_coil(board, ret, error);
}

static int absent_write(struct i2c_bus *bus, uint8_t address, uint8_t sub_address,
                        const uint8_t *data, size_t size) {
    return -ENODEV;
}

// NOLINTNEXTLINE(readability-non-const-parameter): struct i2c_ops gives the type.
static int absent_read(struct i2c_bus *bus, uint8_t address, uint8_t *data, size_t size) {
    return -ENODEV;
}

static uint64_t absent_now_usec(struct i2c_bus *bus) {
    return monotonic_usec();
}

static int absent_reconnect(struct i2c_bus *bus, struct error *error) {
    return 0;
}

static void absent_release(struct i2c_bus *bus) {
}

static int open_for_safety(const struct board *board, struct hardware *ret, struct error *error) {
    static const struct i2c_ops absent_ops = {absent_write,     absent_read,    absent_now_usec,
                                              absent_reconnect, absent_release, absent_release};
    static struct i2c_bus absent_bus = {&absent_ops};
    int r = open_bus(board, false, ret, error);
    int pins = open_pins(board, TOLERATE_ALL, ret, error);

    if (r < 0 && ret->pins)
        ret->bus = &absent_bus;
    return pins < 0 ? pins : r;
}

const struct backend real_backend = {.open = open_board, .open_for_safety = open_for_safety};

bool hardware_has_adapter(const struct board *board) {
    CLEANUP(hardware_close) struct hardware hardware = {&real_backend};

    return open_bus(board, false, &hardware, NULL) != -ENODEV;
}

void hardware_close(struct hardware *hardware) {
    pins_free(TAKE(hardware->pins));
    i2c_bus_free(TAKE(hardware->bus));
}
