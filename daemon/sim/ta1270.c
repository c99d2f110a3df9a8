#include "sim/ta1270.h"

#include <string.h>

#define H_MIN_HZ 15000.0 /* the oscillator's range; assumed to be its capture range too */
#define H_MAX_HZ 16700.0
#define LINES_60_HZ 262.5
#define LINES_50_HZ 312.5
#define STANDARD_WITHIN_LINES 0.25 /* assumed: so 240p and 288p are not standard */

#define REGISTERS 7
#define POWER_ON_VALUE 0x80
#define REG_COLOR_SYSTEM 0x03
#define REG_VERTICAL_MODE 0x04
#define MODE_BITS 0x07

enum {
    POWER_ON_RESET = 0x80,
    SYSTEM_SECAM = 0x20,
    SYSTEM_PAL = 0x40,
    SYSTEM_NTSC = 0x60,
    CRYSTAL_443_OR_N = 0x08,
    CRYSTAL_M = 0x10,
    CRYSTAL_358 = 0x18,
    CRYSTAL_BITS = 0x18,
    /* The first byte */
    V_60_HZ = 0x04,
    V_STANDARD = 0x02,
    H_UNLOCKED = 0x01,
    /* The second byte */
    NOISY = 0x04,
    UV_GOOD = 0x02,
    Y_GOOD = 0x01,
};

static const uint8_t identities[] = {
    [SIM_COLOR_NONE] = 0,
    [SIM_COLOR_NTSC] = SYSTEM_NTSC | CRYSTAL_358,
    [SIM_COLOR_NTSC_443] = SYSTEM_NTSC | CRYSTAL_443_OR_N,
    [SIM_COLOR_PAL] = SYSTEM_PAL | CRYSTAL_443_OR_N,
    [SIM_COLOR_PAL_M] = SYSTEM_PAL | CRYSTAL_M,
    [SIM_COLOR_PAL_N] = SYSTEM_PAL | CRYSTAL_443_OR_N,
    [SIM_COLOR_SECAM] = SYSTEM_SECAM | CRYSTAL_443_OR_N,
};

#define COLOR_TRINORMA 7

/* By COLOR SYSTEM. Auto and trinorma force none. */
static const enum sim_color forced_colors[8] = {
    [1] = SIM_COLOR_NTSC,  [2] = SIM_COLOR_NTSC_443, [3] = SIM_COLOR_PAL,
    [4] = SIM_COLOR_PAL_M, [5] = SIM_COLOR_PAL_N,    [6] = SIM_COLOR_SECAM,
};

/* By V-FREQ. A mode with no pull-in range runs free, in H as well. */
static const struct vertical_mode {
    double min_lines, max_lines;
    bool always_60_hz;
} vertical_modes[8] = {
    {224.5, 353, false}, {224.5, 297, true}, {0, 0, true}, {0, 0, false},
    {32.5, 353, false},  {32.5, 297, true},  {0, 0, true}, {0, 0, false},
};

static const struct sim_source *source_of(const struct sim *sim) {
    return &sim->sockets[SIM_DECODER].source;
}

static const struct vertical_mode *vertical_mode(const struct sim *sim) {
    return &vertical_modes[sim->registers[SIM_TA1270][REG_VERTICAL_MODE] & MODE_BITS];
}

void sim_ta1270_update(struct sim *sim, uint64_t now_usec) {
    double h_hz = source_of(sim)->h_hz;
    bool captures = vertical_mode(sim)->max_lines > 0 && h_hz >= H_MIN_HZ && h_hz <= H_MAX_HZ;

    sim_lock_feed(&sim->ta1270.h, captures ? h_hz : 0, now_usec + sim->params.decoder_lock_usec);
}

static bool h_locked(const struct sim *sim) {
    return sim_lock_held(&sim->ta1270.h, sim->updated_usec);
}

/* The length of the field that it is locked to; 0 for none. */
static double field_lines(const struct sim *sim) {
    const struct sim_source *source = source_of(sim);
    const struct vertical_mode *mode = vertical_mode(sim);

    if (!h_locked(sim) || source->v_hz <= 0)
        return 0;

    double lines = source->h_hz / source->v_hz;
    return lines >= mode->min_lines && lines <= mode->max_lines ? lines : 0;
}

bool sim_ta1270_locked(const struct sim *sim) {
    return field_lines(sim) > 0;
}

static uint8_t vertical_status(const struct sim *sim) {
    double lines = field_lines(sim);
    bool is_60_hz =
        vertical_mode(sim)->always_60_hz || (lines > 0 && lines < (LINES_60_HZ + LINES_50_HZ) / 2);
    bool standard = fabs(lines - (is_60_hz ? LINES_60_HZ : LINES_50_HZ)) < STANDARD_WITHIN_LINES;

    return (is_60_hz ? V_60_HZ : 0) | (standard ? V_STANDARD : 0);
}

/* Assumed: auto finds every system, and a forced system shows its crystal even with no colour. */
static uint8_t color_status(const struct sim *sim) {
    unsigned setting = sim->registers[SIM_TA1270][REG_COLOR_SYSTEM] & MODE_BITS;
    enum sim_color forced = forced_colors[setting];
    enum sim_color color = h_locked(sim) ? source_of(sim)->color : SIM_COLOR_NONE;

    if (forced != SIM_COLOR_NONE && color != forced)
        return identities[forced] & CRYSTAL_BITS;
    if (setting == COLOR_TRINORMA && color != SIM_COLOR_NTSC && color != SIM_COLOR_PAL_M &&
        color != SIM_COLOR_PAL_N)
        return 0;
    return (size_t)color < COUNT_OF(identities) ? identities[color] : 0;
}

static void read_status(struct sim *sim, uint8_t *data) {
    const struct sim_source *source = source_of(sim);
    uint8_t both = (sim->ta1270.power_on_reset ? POWER_ON_RESET : 0) | color_status(sim);

    data[0] = both | vertical_status(sim) | (h_locked(sim) ? 0 : H_UNLOCKED);
    data[1] = both;
    if (source->h_hz > 0)
        data[1] |=
            (source->noisy ? NOISY : 0) | (source->color != SIM_COLOR_NONE ? UV_GOOD : 0) | Y_GOOD;
    sim->ta1270.power_on_reset = false;
}

static void write_register(struct sim *sim, uint8_t sub_address, uint8_t value) {
    sim->registers[SIM_TA1270][sub_address] = value;
}

static void power_on(struct sim *sim) {
    memset(sim->registers[SIM_TA1270], POWER_ON_VALUE, REGISTERS);
    sim->ta1270 = (struct sim_ta1270){.power_on_reset = true};
}

const struct sim_model sim_ta1270_model = {
    .n_registers = REGISTERS,
    .read_size = 2,
    .power_on = power_on,
    .write = write_register,
    .read = read_status,
};
