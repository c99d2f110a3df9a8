#include "simulation/simulation.h"

#include <errno.h>
#include <pthread.h>
#include <string.h>
#include <sys/eventfd.h>

#include "dbus/api.h"
#include "simulation/fitting.h"
#include "util/clock.h"
#include "util/text.h"

/* Fixed, so that a simulation differs between runs only by its timing. */
#define SIM_SEED 1

/* Its bus and pins are the simulator's, behind the lock. The bus owns it. */
struct simulation {
    struct i2c_bus bus; /* first, so that the bus is also the simulation */
    struct pins pins;
    struct sim *sim;
    pthread_mutex_t lock;
};

struct simulation *simulation_lock(struct simulation *simulation) {
    pthread_mutex_lock(&simulation->lock);
    return simulation;
}

void simulation_unlock(struct simulation **simulation) {
    if ((*simulation)->pins.edge_fd >= 0 && sim_h_lock_fell((*simulation)->sim))
        eventfd_write((*simulation)->pins.edge_fd, 1);
    pthread_mutex_unlock(&(*simulation)->lock);
}

struct simulation *simulation_of(struct i2c_bus *bus) {
    return (struct simulation *)bus;
}

static int shared_write(struct i2c_bus *bus, uint8_t address, uint8_t sub_address,
                        const uint8_t *data, size_t size) {
    struct i2c_bus *inner = sim_bus(simulation_of(bus)->sim);
    HOLD_SIMULATION(simulation_of(bus));

    return inner->ops->write(inner, address, sub_address, data, size);
}

static int shared_read(struct i2c_bus *bus, uint8_t address, uint8_t *data, size_t size) {
    struct i2c_bus *inner = sim_bus(simulation_of(bus)->sim);
    HOLD_SIMULATION(simulation_of(bus));

    return inner->ops->read(inner, address, data, size);
}

static int shared_fetch(struct i2c_bus *bus, uint8_t address, uint8_t offset, uint8_t *data,
                        size_t size) {
    struct i2c_bus *inner = sim_bus(simulation_of(bus)->sim);
    HOLD_SIMULATION(simulation_of(bus));

    return inner->ops->fetch(inner, address, offset, data, size);
}

static uint64_t shared_now_usec(struct i2c_bus *bus) {
    return monotonic_usec();
}

static int shared_reconnect(struct i2c_bus *bus, struct error *error) {
    return 0;
}

static void shared_keep(struct i2c_bus *bus) {
}

static void shared_free(struct i2c_bus *bus) {
    sim_free(simulation_of(bus)->sim);
    free(bus);
}

static struct simulation *simulation_of_pins(struct pins *pins) {
    return (struct simulation *)((char *)pins - offsetof(struct simulation, pins));
}

static int shared_set(struct pins *pins, size_t output, unsigned code) {
    HOLD_SIMULATION(simulation_of_pins(pins));
    struct pins *inner = sim_pins(simulation_of_pins(pins)->sim);

    return inner->ops->set(inner, output, code);
}

static int shared_sample(struct pins *pins, struct lock_sample *ret) {
    HOLD_SIMULATION(simulation_of_pins(pins));
    struct pins *inner = sim_pins(simulation_of_pins(pins)->sim);

    eventfd_read(pins->edge_fd, &(eventfd_t){0});
    return inner->ops->sample(inner, ret);
}

static const char *shared_trouble(struct pins *pins, size_t output) {
    return "";
}

static void shared_close(struct pins *pins) {
    closep(&pins->edge_fd);
}

static int share_pins(const struct board *board, struct simulation *simulation,
                      struct hardware *ret, struct error *error) {
    static const struct pins_ops ops = {shared_set, shared_sample, shared_trouble, shared_close};

    simulation->pins = (struct pins){&ops, -1};
    ret->pins = &simulation->pins;
    if (board_has_lock_line(board) &&
        (ret->pins->edge_fd = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK)) < 0)
        return error_set_errno(error, ERROR_FAILED, -errno, "Cannot simulate the H lock line: %m");
    return 0;
}

static int open_simulator(const struct board *board, struct hardware *ret, struct error *error) {
    static const struct i2c_ops shared_ops = {
        .write = shared_write,
        .read = shared_read,
        .fetch = shared_fetch,
        .now_usec = shared_now_usec,
        .reconnect = shared_reconnect,
        .release = shared_keep,
        .free = shared_free,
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

    AUTO_FREE struct simulation *simulation = calloc(1, sizeof(*simulation));

    if (!simulation || !(simulation->sim = sim_new(&params, SIM_SEED, monotonic_usec)))
        return error_set(error, ERROR_FAILED, "Out of memory.");
    pthread_mutex_init(&simulation->lock, NULL);
    simulation->bus.ops = &shared_ops;
    fitting_apply(board, simulation->sim);
    ret->bus = &simulation->bus;
    return share_pins(board, TAKE(simulation), ret, error);
}

static int open_board(const struct board *board, bool may_be_absent, struct hardware *ret,
                      struct error *error) {
    int r = open_simulator(board, ret, error);

    return r < 0 ? r : hardware_fuse_coil(board, ret, error);
}

struct sim *sim_of(const struct hardware *hardware) {
    return simulation_of(hardware->bus)->sim;
}

static bool copy_breach(struct hardware *hardware, size_t index, char *buffer, size_t size) {
    HOLD_SIM(hardware);
    const char *text = sim_breach(sim_of(hardware), index);

    if (text)
        text_copy(buffer, size, text);
    return text != NULL;
}

const struct backend simulated_backend = {
    .open = open_board,
    .open_for_safety = open_simulator,
    .simulated = true,
    .board_text = sim_board_file,
    .vtable = simulator_vtable,
    .breach = copy_breach,
};
