/* The S1D2512X01 deflection processor. */
#pragma once

#include "chips/device.h"

struct s1d2512_status {
    bool h_locked, v_locked;
    bool x_ray;
    bool h_negative, v_negative;
    bool v_extracted, h_present, v_present; /* these latch until s1d2512_refresh() */
};

struct s1d2512 {
    struct device device;
    bool maybe_forced; /* the chip may hold a forced frequency */
    unsigned pulsed;   /* registers in which a one-shot bit may still be set */
};

/* Starts with the drive staged off. */
void s1d2512_init(struct s1d2512 *chip, struct i2c_bus *bus, uint8_t address);

void s1d2512_stage_composite(struct s1d2512 *chip, bool composite);
/* 2 or 3 times f0, or 0 to follow the input. */
void s1d2512_stage_forced(struct s1d2512 *chip, unsigned multiple);

/* Writes what is staged, except the drive's register. Stops the drive to change a forced
 * frequency. */
int s1d2512_flush(struct s1d2512 *chip);

/* Writes the drive's register, which also holds the duty cycle, if it is pending. */
int s1d2512_drive(struct s1d2512 *chip, bool on);

/* The chip has no power-on flag and starts with its drive running. These write whatever the image
 * says, to undo a reset that nobody saw. */
int s1d2512_force_drive_off(struct s1d2512 *chip);
int s1d2512_rewrite(struct s1d2512 *chip);

/* Clears the detection bits. They are valid again after a field, and at least 20 ms. */
int s1d2512_refresh(struct s1d2512 *chip);
/* Stops the drive, then clears the X-ray latch. */
int s1d2512_reset_x_ray(struct s1d2512 *chip);

int s1d2512_read(struct s1d2512 *chip, struct s1d2512_status *ret);
struct s1d2512_status s1d2512_decode(uint8_t status);
