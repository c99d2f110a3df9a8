#include "sim/ta1318.h"

#include <string.h>

#include "sim/ta1318-counter.h"

#define DETOUR_USEC USEC_PER_MSEC /* in 33.75 kHz mode, before 31.5 kHz */
#define PULL_IN_MIN_LINES 48
#define PAL_FREE_RUN_HZ 15625 /* in 15.75 kHz mode with the 363-line range */

/* Assumed: the range of the TA1270's oscillator, which has the same kind of resonator. */
#define CAPTURE_LOW 0.95
#define CAPTURE_HIGH 1.06

#define REGISTERS 4
#define POWER_ON_VALUE 0x80
#define SEPARATION_LEVEL 0x03 /* in 00 */
#define TEST 0x04             /* in 01 */
#define HD1_INVERT 0x02       /* in 01 */
#define VD1_INVERT 0x02       /* in 03 */
#define POWER_ON_RESET 0x80   /* in the first byte read */
#define HD_IN 0x80            /* in the second */

enum mode {
    MODE_15K75,
    MODE_31K5,
    MODE_33K75,
    MODE_45K
};

enum output {
    OUTPUT_HD1,
    OUTPUT_HD2,
    OUTPUT_HD3,
    OUTPUT_SYNCHRONIZED
};

enum {
    V_FREE_RUN = 2,
    V_363_LINES = 5,
    V_STOP = 7
};

static const struct {
    double h_hz;
    double tick_usec; /* the datasheet's Z */
    double free_run_lines;
} modes[] = {
    [MODE_15K75] = {15750, 476.2, 262},
    [MODE_31K5] = {31500, 476.2, 525},
    [MODE_33K75] = {33750, 474.1, 562},
    [MODE_45K] = {45000, 474.1, 750},
};

/* By V-FREQUENCY. With no V sync in range, the output runs at this length too. */
static const double pull_in_max_lines[8] = {1281, 849, 0, 637, 613, 363, 307, 0};

static enum mode mode_of(const uint8_t *registers) {
    return registers[0] >> 6;
}

static enum sim_input switch_position(unsigned bits) {
    static const enum sim_input inputs[] = {SIM_SYNC1, SIM_SYNC2, SIM_HD3, SIM_HD3};

    return inputs[bits & 3];
}

static enum sim_input pll_input(const uint8_t *registers) {
    return switch_position(registers[2]);
}

static enum sim_input counted_input(const uint8_t *registers) {
    return switch_position(registers[2] >> 2);
}

static const struct sim_source *pll_source(const struct sim *sim) {
    return &sim->sockets[pll_input(sim->registers[SIM_TA1318])].source;
}

static void set_up_counter(struct sim *sim) {
    const uint8_t *registers = sim->registers[SIM_TA1318];

    sim->ta1318.counter.input = counted_input(registers);
    sim->ta1318.counter.tick_usec = modes[mode_of(registers)].tick_usec;
}

/* `ratio` is the source's line rate over the mode's. */
static double time_base(const struct sim *sim, double ratio, bool locked) {
    const struct sim_ta1318 *chip = &sim->ta1318;
    double free_run = 1 + sim->params.drift, drag = sim->params.drag;

    if (locked)
        return ratio;
    if (!chip->had_signal)
        return free_run;
    if (chip->pll.hz > 0) /* assumed: half way, while it pulls in */
        return (free_run + ratio) / 2;
    if (chip->mislocked) /* assumed: a whole drag away, however near the source is */
        return ratio > free_run ? free_run + drag : free_run - drag;
    return CLAMP(ratio, free_run - drag, free_run + drag);
}

static struct sim_sync synchronized_output(const struct sim *sim, bool locked) {
    const uint8_t *registers = sim->registers[SIM_TA1318];
    const struct sim_source *source = pll_source(sim);
    enum mode mode = mode_of(registers);
    unsigned range = registers[2] >> 5;
    struct sim_sync out = {
        .h_hz = locked ? source->h_hz : modes[mode].h_hz * sim->ta1318.time_base,
        .hunting = sim->ta1318.had_signal && !locked,
    };

    if (!sim->ta1318.had_signal && mode == MODE_15K75 && range == V_363_LINES)
        out.h_hz = PAL_FREE_RUN_HZ * sim->ta1318.time_base;

    if (range == V_STOP)
        return out;
    if (range == V_FREE_RUN) {
        out.v_hz = out.h_hz / modes[mode].free_run_lines;
    } else if (out.h_hz >= PULL_IN_MIN_LINES * source->v_hz &&
               out.h_hz <= pull_in_max_lines[range] * source->v_hz) {
        out.v_hz = source->v_hz;
        out.from_source = locked;
    } else {
        out.v_hz = out.h_hz / pull_in_max_lines[range];
    }
    return out;
}

static struct sim_sync first_output(const struct sim *sim, bool locked) {
    const uint8_t *registers = sim->registers[SIM_TA1318];
    enum output output = (registers[0] >> 4) & 3;
    struct sim_sync out = {0}; /* nothing is wired to HD1 or HD2 */

    if (output == OUTPUT_SYNCHRONIZED) {
        out = synchronized_output(sim, locked);
    } else if (output == OUTPUT_HD3) {
        /* "Positive HD input is output as negative HD", but negative VD stays negative. */
        out = sim_sync_of(&sim->sockets[SIM_HD3].source);
        out.h_positive = !out.h_positive;
    }
    out.h_positive ^= (registers[1] & HD1_INVERT) != 0;
    out.v_positive ^= (registers[3] & VD1_INVERT) != 0;
    return out;
}

void sim_ta1318_update(struct sim *sim, uint64_t now_usec) {
    struct sim_ta1318 *chip = &sim->ta1318;
    enum mode mode = mode_of(sim->registers[SIM_TA1318]);
    double h_hz = pll_source(sim)->h_hz;
    double ratio = h_hz / modes[mode].h_hz;

    sim_counter_update(sim, now_usec); /* first, since it ran on the old time base */

    if (h_hz > 0 && !chip->had_signal && mode == MODE_31K5)
        chip->mislocked = true;
    chip->had_signal = h_hz > 0;

    bool captures = !chip->mislocked && ratio >= CAPTURE_LOW && ratio <= CAPTURE_HIGH;
    sim_lock_feed(&chip->pll, captures ? h_hz : 0, now_usec + sim->params.pll_lock_usec);

    bool locked = sim_lock_held(&chip->pll, now_usec);
    chip->time_base = time_base(sim, ratio, locked);
    chip->out1 = first_output(sim, locked);
}

static void change_mode(struct sim *sim, enum mode from, enum mode to) {
    struct sim_ta1318 *chip = &sim->ta1318;
    bool detoured = from == MODE_33K75 && sim->updated_usec >= chip->detour_done_usec;

    chip->mislocked = to == MODE_31K5 && !detoured;
    if (chip->mislocked)
        sim_record_breach(sim, SIM_TA1318, "31.5 kHz mode entered without 1 ms in 33.75 kHz mode");
    chip->detour_done_usec = sim->updated_usec + DETOUR_USEC;
    chip->pll.hz = 0;
}

static bool unsettles_counter(const uint8_t *old, const uint8_t *new) {
    return mode_of(old) != mode_of(new) || pll_input(old) != pll_input(new) ||
           counted_input(old) != counted_input(new) ||
           (((old[0] ^ new[0]) & SEPARATION_LEVEL) && counted_input(new) != SIM_HD3);
}

static void write_register(struct sim *sim, uint8_t sub_address, uint8_t value) {
    struct sim_ta1318 *chip = &sim->ta1318;
    uint8_t *registers = sim->registers[SIM_TA1318];
    uint8_t old[REGISTERS];

    memcpy(old, registers, sizeof(old));
    registers[sub_address] = value;
    set_up_counter(sim);

    if (sub_address == 1 && (value & TEST))
        sim_record_breach(sim, SIM_TA1318, "test bit set in 01");
    if (mode_of(old) != mode_of(registers))
        change_mode(sim, mode_of(old), mode_of(registers));
    if (pll_input(old) != pll_input(registers)) {
        /* To the PLL, the new input's signal arrives from nothing. */
        chip->had_signal = false;
        chip->pll.hz = 0;
    }
    if (unsettles_counter(old, registers))
        chip->counter.state = SIM_COUNTER_SPOILT;
}

static void read_status(struct sim *sim, uint8_t *data) {
    struct sim_ta1318 *chip = &sim->ta1318;
    struct sim_counts counts = sim_counter_read(sim);

    data[0] = (chip->power_on_reset ? POWER_ON_RESET : 0) | counts.v;
    data[1] = (chip->had_signal || sim->params.hd_in_stuck ? HD_IN : 0) | counts.h;
    chip->power_on_reset = false;
}

static void power_on(struct sim *sim) {
    memset(sim->registers[SIM_TA1318], POWER_ON_VALUE, REGISTERS);
    /* The counter also holds the record of the master's reads, which a reset does not excuse. */
    sim->ta1318 = (struct sim_ta1318){.power_on_reset = true, .counter = sim->ta1318.counter};
    sim->ta1318.counter.state = SIM_COUNTER_SPOILT;
    set_up_counter(sim);
}

const struct sim_model sim_ta1318_model = {
    .n_registers = REGISTERS,
    .read_size = 2,
    .power_on = power_on,
    .write = write_register,
    .read = read_status,
};
