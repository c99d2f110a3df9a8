/*
 * A simulated board, at the level of I2C bytes. It is written from the datasheets and shares no
 * table with the drivers, or it would agree with their mistakes.
 */
#pragma once

#include <stdbool.h>

#include "i2c/i2c.h"

enum sim_chip {
    SIM_TA1318,
    SIM_S1D2512,
    SIM_TA1270,
    SIM_IVAD, /* the iMac G3's board, which is fed from SIM_HD3; its EEPROM comes with it */
    SIM_CHIPS
};

/* Without a TA1318, the S1D2512 is fed from SIM_DECODER if there is a TA1270, else from SIM_HD3. */
enum sim_input {
    SIM_SYNC1,
    SIM_SYNC2,
    SIM_HD3,
    SIM_DECODER,
    SIM_INPUTS
};

enum sim_color {
    SIM_COLOR_NONE,
    SIM_COLOR_NTSC,
    SIM_COLOR_NTSC_443,
    SIM_COLOR_PAL,
    SIM_COLOR_PAL_M,
    SIM_COLOR_PAL_N,
    SIM_COLOR_SECAM,
};

struct sim_source {
    double h_hz, v_hz;
    bool h_positive, v_positive;
    bool composite; /* V sync rides on the H line */
    enum sim_color color;
    bool noisy;
};

#define SIM_ROOM_C 25.0

/* Other ways to read the datasheets. A board with none is as the drivers expect. */
enum sim_variant {
    SIM_DRIVE_AT_80 = 1 << 0,
    SIM_B_PLUS_RUNS_ON = 1 << 1,
    SIM_PINCUSHION_AT_40 = 1 << 2,
    SIM_PINCUSHION_ALWAYS_ON = 1 << 3,
    SIM_S_AT_40 = 1 << 4,
    SIM_S_7_BITS = 1 << 5,
    SIM_C_AT_40 = 1 << 6,
    SIM_C_7_BITS = 1 << 7,
    SIM_KEYSTONE_7_BITS = 1 << 8,
    SIM_PIN_BALANCE_AT_40 = 1 << 9,
    SIM_PIN_BALANCE_7_BITS = 1 << 10,
    SIM_PARALLELOGRAM_AT_40 = 1 << 11,
    SIM_PARALLELOGRAM_7_BITS = 1 << 12,
    SIM_FOCUS_7_BITS = 1 << 13,
    SIM_LOCK_PIN_LOW = 1 << 14,
    SIM_H_POSITION_REVERSED = 1 << 15,
    SIM_DACS_SWAPPED = 1 << 16,
    SIM_DAC3_INVERTED = 1 << 17,
    SIM_ARMED_BY_ACKNOWLEDGE = 1 << 18,
    SIM_COMPOSITE_UNCOUNTED = 1 << 19,
    SIM_LOCK_LINE_INVERTED = 1 << 20,
};

/* Every field may be changed while the board runs, through sim_params(). */
struct sim_params {
    uint8_t address[SIM_CHIPS]; /* 0: not fitted */
    double drift;               /* the free-running time base's error, -0.01 to 0.01 */
    double drag;                /* how far a source at a wrong rate pulls it, 0 to 0.06 */
    double bad_readings;        /* the share of counter readings that are junk */
    bool coin_dither;           /* the +1 of a count falls by coin, not by the read's phase */
    bool steady_when_dragged;   /* the S1D2512 keeps its lock on a PLL that lost its own */
    bool ng_package;            /* TA1318NG: the H count stops at 126, not 127 */
    double f0_hz;               /* the S1D2512's oscillator, by R0 and C0 */
    bool never_locks;           /* a broken deflection stage */
    bool xray_held;             /* the X-ray input stays high, so the latch cannot be reset */
    double capture_margin_hz;   /* it locks from this far above its free rate: at worst, 500 */
    double temperature_c;       /* the S1D2512's: its oscillator is at f0_hz at SIM_ROOM_C */
    uint64_t pll_lock_usec;     /* the time that the TA1318 takes to lock, ... */
    uint64_t h_lock_usec;       /* ... the S1D2512's H, ... */
    uint64_t v_lock_usec;       /* ... its V, ... */
    uint64_t decoder_lock_usec; /* ... and the TA1270, for sync and colour alike */
    bool hd_in_stuck;           /* the TA1318's HD-IN bit is set with no signal too */
    bool silence_times_out;     /* an address with no chip gives ETIMEDOUT, as on a CP2112 */
    bool sda_stuck_low;         /* transfers succeed and reach no chip; reads give zeros */
    unsigned variants;          /* of enum sim_variant */
};

/* All three chips at 6C, 46 and 12; a drag of 5 %; f0 = 11.5 kHz; nothing else amiss. */
struct sim_params sim_default_params(void);

/* The text of a board file that describes the default board. */
extern const char sim_board_file[];

/* By its name in a board file; SIM_CHIPS if the simulator has no such chip. */
enum sim_chip sim_find_chip(const char *name);

struct sim;

/* `clock` NULL gives a virtual clock, which sim_advance() moves, as does each transfer, by its
 * length at 100 kHz. Returns NULL when out of memory. */
struct sim *sim_new(const struct sim_params *params, uint64_t seed, uint64_t (*clock)(void));
void sim_free(struct sim *sim);
struct sim_params *sim_params(struct sim *sim);
struct i2c_bus *sim_bus(struct sim *sim); /* borrowed; its free() does nothing */

uint64_t sim_now(const struct sim *sim);
void sim_advance(struct sim *sim, uint64_t to_usec); /* never backwards */

void sim_plug(struct sim *sim, enum sim_input input, const struct sim_source *source);
void sim_unplug(struct sim *sim, enum sim_input input);
const struct sim_source *sim_source(const struct sim *sim, enum sim_input input); /* or NULL */

/* Faults */

#define SIM_FOREVER UINT32_MAX

struct sim_bus_fault {
    int error;           /* a negative errno */
    uint32_t transfers;  /* how many fail; SIM_FOREVER; or 0, which ends the fault */
    uint32_t after;      /* how many succeed first */
    uint8_t address;     /* 0: every chip */
    size_t delivered;    /* data bytes of each failing write that still reach the chip */
    uint64_t delay_usec; /* how long each takes to fail */
    bool one_register;   /* only the writes fail that begin ... */
    uint8_t sub_address; /* ... at this one */
};

void sim_fail_bus(struct sim *sim, const struct sim_bus_fault *fault);
void sim_reset_chip(struct sim *sim, enum sim_chip chip); /* a dip in its supply */
void sim_trip_xray(struct sim *sim);
void sim_drop_h_lock(struct sim *sim, uint64_t duration_usec);
void sim_spoil_readings(struct sim *sim, unsigned count); /* the next counter readings are junk */

/* Observation */

struct sim_transfer {
    enum sim_chip chip;
    bool write;
    uint8_t sub_address;
    const uint8_t *data; /* what arrived, or what was read */
    size_t size;
};

struct sim_stats {
    uint64_t reads, writes, bytes; /* bytes: on the wire, with addresses and sub-addresses */
    uint64_t bus_usec;             /* at 100 kHz */
    uint64_t
        delay_usec; /* of slow failures: on a given clock, waiting it out is up to the caller */
};

/* Calls `observer` after each transfer that reached a chip. */
void sim_observe(struct sim *sim, void (*observer)(void *, const struct sim_transfer *),
                 void *userdata);
const uint8_t *sim_registers(const struct sim *sim, enum sim_chip chip, size_t *ret_size);
struct sim_stats sim_stats(const struct sim *sim);
bool sim_drive_running(struct sim *sim);   /* the drive bit is on, and no X-ray latch stops it */
double sim_deflection_hz(struct sim *sim); /* the line rate that the S1D2512 is fed; 0 for none */
bool sim_picture_in_sync(struct sim *sim); /* every fitted stage is locked to the source itself */

/* The IVAD's. Its EEPROM starts with a made-up calibration, and may be changed. */
#define SIM_EEPROM_SIZE 256
uint8_t *sim_eeprom(struct sim *sim);
bool sim_video_blanked(const struct sim *sim);
unsigned sim_degauss_count(const struct sim *sim);

/* How a picture departs from a true one. Sizes are shares of it, and shifts are in halves of it. */
struct sim_raster {
    double width, height, x, y;        /* x is to the right, and y down */
    double keystone, pincushion;       /* how much narrower the bottom is, and both ends */
    double parallelogram, pin_balance; /* how far left they are */
    double s_correction, tilt;         /* the second in radians, clockwise */
    double gain[3], lift[3];           /* of red, green and blue */
};

/* False for a board whose chips come without a tube. */
bool sim_raster(const struct sim *sim, struct sim_raster *ret);

/* Breaches of datasheet rules: the total, and the text of each of the first few, else NULL. */
size_t sim_breach_count(const struct sim *sim);
const char *sim_breach(const struct sim *sim, size_t index);
