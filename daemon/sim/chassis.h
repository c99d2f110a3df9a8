/* The chassis around the simulated chips: write-only chips, outputs, a supply and a coil. */
#pragma once

#include "pins/pins.h"
#include "sim/sim.h"

#define SIM_PLAIN_CHIPS_MAX 4
#define SIM_GUARDED_MAX 48

/* An output, or bits of a chip's register. */
struct sim_wire {
    uint8_t address; /* 0: an output */
    uint8_t index;   /* of the output or the register */
    uint8_t mask;
};

struct sim_switch {
    bool fitted;
    struct sim_wire wire;
    unsigned on;
};

struct sim_chassis {
    uint8_t plain_chips[SIM_PLAIN_CHIPS_MAX]; /* addresses; each takes "register, value" */
    unsigned pulled_codes[OUTPUTS_MAX];       /* what resistors make of an output that is let go */
    struct sim_switch mute, power, coil;
    uint64_t settle_usec; /* chips that the supply feeds wake halfway through it */
    bool feeds_chips;
    uint64_t pulse_usec, rest_usec;
    /* What switches the deflection's circuit, which bears that only muted, at this B+ or less. */
    struct sim_wire guarded[SIM_GUARDED_MAX];
    size_t n_guarded;
    unsigned b_plus_safe;
    uint64_t b_plus_fall_usec; /* the rail rises at once, and takes this long for any fall */
    bool lock_line_corrected;  /* the master reads it the other way round */
};

enum sim_line {
    SIM_LINE_GOOD,
    SIM_LINE_HIGH, /* stuck */
    SIM_LINE_LOW,
    SIM_LINE_GONE,
};

/* Before the first transfer. */
void sim_fit_chassis(struct sim *sim, const struct sim_chassis *chassis);
struct pins *sim_pins(struct sim *sim); /* borrowed; it has no edge_fd: see sim_h_lock_fell() */

void sim_lose_output(struct sim *sim, size_t output, bool lost);
void sim_jam_output(struct sim *sim, size_t output,
                    bool jammed); /* it fails, and keeps its level */
void sim_reset_plain_chip(struct sim *sim, uint8_t address);
void sim_break_h_lock_line(struct sim *sim, enum sim_line how);

unsigned sim_wire_code(const struct sim *sim, struct sim_wire wire);
unsigned sim_told_code(const struct sim *sim,
                       size_t output); /* the last, though it is lost since */
bool sim_powered(const struct sim *sim);
double sim_b_plus_rail(const struct sim *sim); /* in codes, down to the safe B+ */
bool sim_degaussing(const struct sim *sim);
bool sim_h_lock_fell(struct sim *sim); /* since the last sample */
