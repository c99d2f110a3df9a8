/* All that the simulated board remembers, and what the models of its chips share. */
#pragma once

#include <math.h>

#include "sim/chassis.h"

#define SIM_REGISTERS_MAX 20
#define SIM_BREACHES_KEPT 16
#define SIM_BREACH_TEXT_MAX 160

/* Assumed: a locked oscillator follows a step in rate of up to this share without losing lock. */
#define SIM_TRACKED_STEP 0.02

/* What is on one of the board's inputs. With nothing plugged in, both rates are 0. */
struct sim_socket {
    bool plugged;
    struct sim_source source;
    uint64_t generation;  /* changes when the sync is broken, but not from 240p to 480i */
    double v_origin_usec; /* the time of one V sync */
};

/* A pair of sync lines between two chips. A rate of 0 is no pulses. */
struct sim_sync {
    double h_hz, v_hz;
    bool h_positive, v_positive, composite;
    bool hunting;     /* from a PLL that is out of lock */
    bool from_source; /* both rates are a source's own, not an oscillator's */
};

/* An oscillator that takes time to lock. */
struct sim_lock {
    double hz; /* the rate that it is locked or locking to; 0 for none */
    uint64_t at_usec;
};

struct sim_counts {
    unsigned h, v;
};

/* The measurement that the last read armed. */
struct sim_counter {
    enum {
        SIM_COUNTER_SPOILT,
        SIM_COUNTER_ARMED,
        SIM_COUNTER_DONE
    } state;
    enum sim_input input;        /* by FREQ DET SW */
    double tick_usec;            /* the datasheet's Z, by H-FREQUENCY */
    uint64_t generation;         /* of the source being counted */
    double start_usec, end_usec; /* its field; both infinite without V sync */
    double field_usec;           /* 0 without V sync */
    double time_base_sum;        /* the time base, integrated over the field so far */
    struct sim_counts counts;
    uint64_t read_usec; /* of the last read, or USEC_NEVER */
    uint64_t read_generation;
    unsigned hasty_reads; /* in a row, within three fields of the one before */
    unsigned spoil;
};

struct sim_ta1318 {
    bool power_on_reset;
    uint64_t detour_done_usec; /* from when 31.5 kHz may be entered, if the mode is 33.75 kHz */
    bool had_signal;
    bool mislocked;
    struct sim_lock pll;
    double time_base; /* the oscillator's rate over its nominal rate */
    struct sim_sync out1;
    struct sim_counter counter;
};

/* A bit that must be written 1 and then 0. */
struct sim_pulse {
    bool held;          /* since an earlier transfer */
    bool excused;       /* a transfer has failed since */
    uint64_t late_usec; /* when holding it becomes a breach */
};

struct sim_s1d2512 {
    /* The registers as the master must believe them: unlike the real ones, these outlast a dip
     * in the supply, which this chip does not report. Breaches are judged by them. */
    uint8_t told[SIM_REGISTERS_MAX];
    struct sim_sync feed;
    struct sim_lock h, v;
    uint64_t h_dropped_until_usec;
    bool xray;
    uint8_t detected;
    uint64_t v_pulse_usec; /* the first V sync that the detector can see */
    struct sim_pulse xray_reset, refresh;
};

struct sim_ta1270 {
    bool power_on_reset;
    struct sim_lock h;
};

struct sim_ivad {
    uint8_t eeprom[SIM_EEPROM_SIZE], eeprom_offset;
    uint32_t written; /* a bit for each register, since its supply came */
    uint64_t on_usec, wrong_since_usec, degauss_usec;
    unsigned degausses;
};

struct sim_chassis_state {
    struct pins pins;
    struct sim_chassis fitted;
    unsigned codes[OUTPUTS_MAX];
    bool lost[OUTPUTS_MAX], jammed[OUTPUTS_MAX];
    uint8_t registers[SIM_PLAIN_CHIPS_MAX][UINT8_MAX + 1];
    uint64_t supply_usec; /* when the power last changed */
    enum sim_line line;
    bool line_high, line_fell;

    /* What the master has written. Breaches are judged by it. */
    bool muted, powered, degaussing, driven;
    bool drive_beyond_reach; /* the bus has failed since the drive's last write */
    unsigned told_codes[OUTPUTS_MAX], guarded_codes[SIM_GUARDED_MAX];
    uint64_t settled_usec, pulse_late_usec, rested_usec;
    struct {
        double from, to; /* in codes of B+ */
        uint64_t since_usec;
    } rail;
};

struct sim {
    struct i2c_bus bus; /* first, so that a bus is also its board */
    struct sim_params params;
    uint64_t (*clock)(void);
    uint64_t virtual_usec;
    uint64_t updated_usec; /* the time that the chips have been brought up to */
    uint64_t random_state;
    uint64_t generations;

    struct sim_socket sockets[SIM_INPUTS];
    uint8_t registers[SIM_CHIPS][SIM_REGISTERS_MAX];
    struct sim_ta1318 ta1318;
    struct sim_s1d2512 s1d2512;
    struct sim_ta1270 ta1270;
    struct sim_ivad ivad;
    struct sim_chassis_state chassis;

    bool read_acknowledged; /* the master took the last byte of this status, and went on */
    struct sim_bus_fault fault;
    struct sim_stats stats;
    void (*observer)(void *, const struct sim_transfer *);
    void *observer_userdata;
    size_t n_breaches;
    char breaches[SIM_BREACHES_KEPT][SIM_BREACH_TEXT_MAX];
};

/* A chip, as the bus sees it. */
struct sim_model {
    size_t n_registers;
    size_t read_size;
    void (*power_on)(struct sim *sim);
    void (*write)(struct sim *sim, uint8_t sub_address, uint8_t value);
    void (*read)(struct sim *sim, uint8_t *data);
    bool no_bursts;
};

#define SIM_READ_SIZE_MAX 2

double sim_random(struct sim *sim); /* from 0 up to, but not including, 1 */
void sim_record_breach(struct sim *sim, enum sim_chip chip, const char *format, ...) PRINTF(3, 4);

extern const char *const sim_chip_names[SIM_CHIPS];

static inline uint64_t sim_clock_usec(const struct sim *sim) {
    return sim->clock ? sim->clock() : sim->virtual_usec;
}

static inline bool sim_fitted(const struct sim *sim, enum sim_chip chip) {
    return sim->params.address[chip] != 0;
}

static inline bool sim_is(const struct sim *sim, unsigned variants) {
    return sim->params.variants & variants;
}

/* A register's byte, with a variant's DACs moved to where a plain TA1318 has them. */
static inline unsigned sim_plain_byte(const struct sim *sim, uint8_t address, uint8_t sub_address,
                                      unsigned byte) {
    if (!address || address != sim->params.address[SIM_TA1318] || sub_address != 0x01)
        return byte;
    if (sim_is(sim, SIM_DACS_SWAPPED))
        byte = (byte & 0x0f) | (byte & 0x30) << 2 | (byte & 0xc0) >> 2;
    return sim_is(sim, SIM_DAC3_INVERTED) ? byte ^ 0x08 : byte;
}

static inline bool sim_near(double a, double b, double share) {
    return fabs(a - b) <= share * b;
}

/* Offers `hz` to an oscillator; 0 when there is nothing that it can lock to. */
static inline void sim_lock_feed(struct sim_lock *lock, double hz, uint64_t locks_at_usec) {
    if (!sim_near(hz, lock->hz, SIM_TRACKED_STEP))
        lock->at_usec = locks_at_usec;
    lock->hz = hz;
}

static inline bool sim_lock_held(const struct sim_lock *lock, uint64_t now_usec) {
    return lock->hz > 0 && now_usec >= lock->at_usec;
}

static inline struct sim_sync sim_sync_of(const struct sim_source *source) {
    return (struct sim_sync){
        .h_hz = source->h_hz,
        .v_hz = source->v_hz,
        .h_positive = source->h_positive,
        .v_positive = source->v_positive,
        .composite = source->composite,
        .from_source = source->h_hz > 0 && source->v_hz > 0,
    };
}
