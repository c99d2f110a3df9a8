#include "system/hardware.h"

#include <errno.h>
#include <string.h>
#include <sys/eventfd.h>

#include "i2c/i2c-dev.h"
#include "pins/fuse.h"
#include "pins/linux.h"
#include "system/fitting.h"
#include "util/clock.h"
#include "util/text.h"

/* Fixed, so that a simulation differs between runs only by its timing. */
#define SIM_SEED 1

/* Less than the display's own, so that the fuse blows only when the display is held up. */
#define FUSE_MARGIN_USEC (20 * USEC_PER_MSEC)

struct hardware *hardware_lock_sim(struct hardware *hardware) {
    assert(hardware->sim);
    pthread_mutex_lock(&hardware->sim_lock);
    return hardware;
}

void hardware_unlock_sim(struct hardware **hardware) {
    if ((*hardware)->shared_pins.edge_fd >= 0 && sim_h_lock_fell((*hardware)->sim))
        eventfd_write((*hardware)->shared_pins.edge_fd, 1);
    pthread_mutex_unlock(&(*hardware)->sim_lock);
}

static struct hardware *hardware_of(struct i2c_bus *shared_bus) {
    return (struct hardware *)shared_bus;
}

static int shared_write(struct i2c_bus *bus, uint8_t address, uint8_t sub_address,
                        const uint8_t *data, size_t size) {
    struct i2c_bus *inner = sim_bus(hardware_of(bus)->sim);
    HOLD_SIM(hardware_of(bus));

    return inner->ops->write(inner, address, sub_address, data, size);
}

static int shared_read(struct i2c_bus *bus, uint8_t address, uint8_t *data, size_t size) {
    struct i2c_bus *inner = sim_bus(hardware_of(bus)->sim);
    HOLD_SIM(hardware_of(bus));

    return inner->ops->read(inner, address, data, size);
}

static uint64_t shared_now_usec(struct i2c_bus *bus) {
    return monotonic_usec();
}

static int shared_reconnect(struct i2c_bus *bus, struct error *error) {
    return 0;
}

static void shared_keep(struct i2c_bus *bus) {
}

static struct hardware *hardware_of_pins(struct pins *pins) {
    return (struct hardware *)((char *)pins - offsetof(struct hardware, shared_pins));
}

static int shared_set(struct pins *pins, size_t output, unsigned code) {
    HOLD_SIM(hardware_of_pins(pins));
    struct pins *inner = sim_pins(hardware_of_pins(pins)->sim);

    return inner->ops->set(inner, output, code);
}

static int shared_sample(struct pins *pins, struct lock_sample *ret) {
    HOLD_SIM(hardware_of_pins(pins));
    struct pins *inner = sim_pins(hardware_of_pins(pins)->sim);

    eventfd_read(pins->edge_fd, &(eventfd_t){0});
    return inner->ops->sample(inner, ret);
}

static const char *shared_trouble(struct pins *pins, size_t output) {
    return "";
}

static void shared_close(struct pins *pins) {
    closep(&pins->edge_fd);
}

static int share_pins(const struct board *board, struct hardware *ret, struct error *error) {
    static const struct pins_ops ops = {shared_set, shared_sample, shared_trouble, shared_close};

    ret->shared_pins = (struct pins){&ops, -1};
    ret->pins = &ret->shared_pins;
    if (board_has_lock_line(board) &&
        (ret->pins->edge_fd = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK)) < 0)
        return error_set_errno(error, ERROR_FAILED, -errno, "Cannot simulate the H lock line: %m");
    return 0;
}

static int open_simulator(const struct board *board, struct hardware *ret, struct error *error) {
    static const struct i2c_ops shared_ops = {
        .write = shared_write,
        .read = shared_read,
        .now_usec = shared_now_usec,
        .reconnect = shared_reconnect,
        .release = shared_keep,
        .free = shared_keep,
    };
    struct sim_params params = sim_default_params();

    memset(params.address, 0, sizeof(params.address));
    for (const struct board_chip *chip = board->chips; chip < board->chips + ROLES; chip++) {
        if (chip->type && sim_find_chip(chip->type->name) == SIM_CHIPS)
            return error_set(error, ERROR_NOT_SUPPORTED, "The simulator has no %s.",
                             chip->type->name);
        if (chip->type)
            params.address[sim_find_chip(chip->type->name)] = chip->address;
    }
    if (board->f0_hz > 0)
        params.f0_hz = board->f0_hz;

    ret->sim = sim_new(&params, SIM_SEED, monotonic_usec);
    if (!ret->sim)
        return error_set(error, ERROR_FAILED, "Out of memory.");
    pthread_mutex_init(&ret->sim_lock, NULL);
    ret->shared_bus.ops = &shared_ops;
    ret->bus = &ret->shared_bus;
    fitting_apply(board, ret->sim);
    return share_pins(board, ret, error);
}

static int open_bus(const struct board *board, bool may_be_absent, struct hardware *ret,
                    struct error *error) {
    static_assert(ROLES + DESCRIBED_CHIPS_MAX <= I2C_DEV_ADDRESSES_MAX, "each chip has room");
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

static int fuse_coil(const struct board *board, struct hardware *ret, struct error *error) {
    struct board_switch coil = board->degauss;
    int r;

    if (!coil.fitted || !board_control_is_output(board, coil.control))
        return 0;
    r = fuse_fit(&ret->pins,
                 (struct fuse_rating){fitting_wire(board, coil.control).index, (unsigned)coil.off,
                                      board->pulse_usec - FUSE_MARGIN_USEC});
    return r < 0 ? error_set_errno(error, ERROR_FAILED, r, "Cannot time the degauss coil: %m") : 0;
}

int hardware_open(const struct board *board, bool simulate, bool may_be_absent,
                  struct hardware *ret, struct error *error) {
    int r =
        simulate ? open_simulator(board, ret, error) : open_bus(board, may_be_absent, ret, error);

    if (r >= 0 && !simulate) {
        /* An adapter that is still to come may bring the lines with it. */
        bool absent = may_be_absent && ret->bus->ops->reconnect(ret->bus, NULL) < 0;

        r = open_pins(board, absent ? TOLERATE_ABSENT : TOLERATE_NOTHING, ret, error);
    }
    return r < 0 ? r : fuse_coil(board, ret, error);
}

static int absent_write(struct i2c_bus *bus, uint8_t address, uint8_t sub_address,
                        const uint8_t *data, size_t size) {
    return -ENODEV;
}

// NOLINTNEXTLINE(readability-non-const-parameter): struct i2c_ops gives the type.
static int absent_read(struct i2c_bus *bus, uint8_t address, uint8_t *data, size_t size) {
    return -ENODEV;
}

int hardware_open_for_safety(const struct board *board, bool simulate, struct hardware *ret,
                             struct error *error) {
    static const struct i2c_ops absent_ops = {absent_write,     absent_read, shared_now_usec,
                                              shared_reconnect, shared_keep, shared_keep};
    int r, pins;

    if (simulate)
        return open_simulator(board, ret, error);
    r = open_bus(board, false, ret, error);
    pins = open_pins(board, TOLERATE_ALL, ret, error);
    if (r < 0 && ret->pins) {
        ret->shared_bus.ops = &absent_ops;
        ret->bus = &ret->shared_bus;
    }
    return pins < 0 ? pins : r;
}

void hardware_close(struct hardware *hardware) {
    pins_free(hardware->pins);
    i2c_bus_free(hardware->bus);
    if (hardware->sim)
        sim_free(hardware->sim);
    *hardware = (struct hardware){0};
}

bool hardware_breach(struct hardware *hardware, size_t index, char *buffer, size_t size) {
    if (!hardware->sim)
        return false;

    HOLD_SIM(hardware);
    const char *text = sim_breach(hardware->sim, index);

    if (text)
        text_copy(buffer, size, text);
    return text != NULL;
}
