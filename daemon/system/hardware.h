/* Opens the transports for a board. rasterd has the real ones, and rasterd-sim simulated ones. */
#pragma once

#include <systemd/sd-bus.h>

#include "board/board.h"
#include "i2c/i2c.h"
#include "pins/pins.h"

struct hardware {
    const struct backend *backend;
    struct i2c_bus *bus;
    struct pins *pins; /* NULL on a real board that has none */
};

/* Close `ret` after a failure too. */
struct backend {
    /* Touches no chip. -EBUSY if another process holds the adapter. */
    int (*open)(const struct board *board, bool may_be_absent, struct hardware *ret,
                struct error *error);
    /* For making a board safe: opens all that it can. If it fails for the adapter alone,
     * `ret->bus` is one whose transfers fail, so that the outputs can still be set. */
    int (*open_for_safety)(const struct board *board, struct hardware *ret, struct error *error);

    /* The rest is only the simulator's. */
    bool simulated;
    const char *board_text;      /* for a run with no board file */
    const sd_bus_vtable *vtable; /* io.rasterd1.Simulator */
    /* Copies the text of a breach of a datasheet's rule; false if there is none of this index. */
    bool (*breach)(struct hardware *hardware, size_t index, char *buffer, size_t size);
};

extern const struct backend real_backend;

/* For a backend, once the pins are open: ends a degauss pulse that the display is late for. */
int hardware_fuse_coil(const struct board *board, struct hardware *ret, struct error *error);

/* Whether the real adapter is there. Touches no chip. */
bool hardware_has_adapter(const struct board *board);

void hardware_close(struct hardware *hardware);
