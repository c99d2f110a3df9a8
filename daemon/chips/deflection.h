/*
 * The deflection role: whatever scans the tube. All that it must have is a way to be switched on
 * and off: either a `drive` bit, for which the rules of safe writing are here, or `sequences`.
 *
 * The rest is what a driver may offer. That includes the controls b_plus (whose effect is the
 * change of the supply in %), h_duty (code 0 is the safe start) and h_free_run (code 0 is the
 * highest frequency).
 */
#pragma once

#include "chips/sequencer.h"
#include "formats/mode.h"

#define FORCED_MULTIPLE_MAX 3

struct deflection_status {
    bool h_locked, v_locked;
    bool x_ray;
    bool h_negative, v_negative;
    bool v_extracted, h_present, v_present; /* these latch until deflection_refresh() */
};

/* Bits of a register. A mask of 0 means that the chip has no such thing. */
struct field {
    uint8_t reg, mask;
    bool inverted; /* 0 is on */
};

struct rate_ranges {
    double h_min_hz, h_max_hz, v_min_hz, v_max_hz;
};

#define NAMED_MODES_MAX 8

/* A mode that a chassis was built for. Its syncs are positive. */
struct named_mode {
    const char *name;
    struct mode mode;
    uint8_t block; /* of the factory memory */
};

struct deflection_driver {
    struct field drive;
    struct field x_ray_reset, refresh; /* each is turned on, and then off */
    struct field separate_sync;
    struct field v_ramp; /* always on */
    struct field forced;
    uint8_t forced_codes[FORCED_MULTIPLE_MAX + 1]; /* by the multiple of f0; 0 where it cannot */
    double capture_margin_hz; /* H is sure to lock from this far above its free rate, ... */
    double lock_range;        /* ... up to this multiple of it */
    double free_run_drift;    /* the share by which that rate moves from hot to cold */
    struct deflection_status (*decode)(const uint8_t *status); /* NULL: it tells nothing */

    const struct sequences *sequences;   /* in place of all the fields above, and of B+ */
    const struct factory_memory *memory; /* needs sequences and modes */
    bool on_standby_supply;              /* it answers while the chassis's power is off */
    struct rate_ranges rates;            /* what it bears; all 0 if that depends on the chassis */
    const struct named_mode *modes;      /* the best first */
    size_t n_modes;
};

struct deflection {
    struct device device;
    const struct deflection_driver *driver;
    bool maybe_forced; /* the chip may hold a forced frequency */
    unsigned pulsed;   /* registers in which a one-shot bit may still be on */
};

/* Starts with the drive staged off. */
void deflection_init(struct deflection *chip, const struct chip_type *type, struct i2c_bus *bus,
                     uint8_t address);

void deflection_stage_composite(struct deflection *chip, bool composite);
/* A multiple of f0, or 0 to follow the input. */
void deflection_stage_forced(struct deflection *chip, unsigned multiple);

/* Writes what is staged, except the drive's register. Stops the drive to change a forced
 * frequency. */
int deflection_flush(struct deflection *chip);

/* Writes the drive's register if it is pending. */
int deflection_drive(struct deflection *chip, bool on);

/* A chip may be reset unseen, and then runs its drive. The first two make a register pending,
 * and the third writes all but a forced frequency's. */
void deflection_forget_drive(struct deflection *chip);
void deflection_forget_forced(struct deflection *chip);
int deflection_rewrite(struct deflection *chip);

/* Turns off a one-shot bit that a failure left on. */
int deflection_end_pulses(struct deflection *chip);

/* Clears the detection bits. They are valid again after a field, and at least 20 ms. */
int deflection_refresh(struct deflection *chip);
/* Stops the drive, then clears the X-ray latch. */
int deflection_reset_x_ray(struct deflection *chip);

int deflection_read(struct deflection *chip, struct deflection_status *ret);
