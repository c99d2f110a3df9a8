/*
 * A display on a simulated board and a virtual clock. After every write it checks what must always
 * hold, and it fails the test on any breach of a datasheet rule.
 */
#pragma once

#include "chips/sync.h"
#include "core/jobs.h"
#include "sim/chassis.h"
#include "unit.h"

#define MSEC(n) ((uint64_t)(n)*USEC_PER_MSEC)
#define SEC(n) ((uint64_t)(n)*USEC_PER_SEC)

/* Parts of a board file. */
#define SYNC "sync = { chip = \"ta1318\"; address = 0x6c; inputs = [\"hd3\", \"sync1\"]; };"
#define MUTE "mute = { control = \"sync_dac3\"; value = 1; };"
#define DEFLECTION_FOR(ranges)                                                                   \
    "deflection = { chip = \"s1d2512\"; address = 0x46; b_plus_safe = 16; f0_khz = 11.5;" ranges \
    "}; limits = { b_plus = [16, 96]; v_position = [20, 110]; };"
#define DEFLECTION DEFLECTION_FOR("h_range_khz = [15.0, 50.0]; v_range_hz = [49.0, 125.0];")
#define DECODER "decoder = { chip = \"ta1270\"; address = 0x12; };"
#define MONITOR SYNC MUTE DEFLECTION
#define SET_TOP SYNC MUTE

#define B_PLUS_SAFE 16
#define RIG_CHIPS (SIM_TA1270 + 1) /* the simulator's first, of which these boards are made */

/* A source, and the values that the rig's profile for its format has. */
struct known {
    const char *format;
    double h_hz, v_hz;
    int v_size, b_plus;
};

/* The datasheet's nine formats, then others of 50 and 60 Hz. */
#define KNOWN_STANDARD 9
#define KNOWN_COUNT 13
extern const struct known known_sources[KNOWN_COUNT];
const struct known *known(const char *format);

struct rig {
    struct board board;
    struct core core;
    struct sim *sim;
    struct i2c_bus *bus; /* the simulator's, unless a test puts another here and restarts */
    char dir[64], state_dir[128];
    enum sim_input input; /* where rig_plug() plugs */
    bool trace;           /* RASTERD_TEST_TRACE is set: print each transfer and event */

    /* Seen on the bus. Tests may clear them. */
    uint8_t last[SIM_CHIPS][32];                 /* the registers as the last write left them */
    bool v_sizes[128];                           /* each V size that was written */
    uint64_t v_size_usec;                        /* when it last changed */
    unsigned mutes, changes;                     /* changes: writes that changed any register */
    uint64_t drive_off_usec, drive_off_gap_usec; /* the last such write, and the longest wait */
    void (*on_transfer)(struct rig *, const struct sim_transfer *);
    void *userdata;

    /* Heard from the display. */
    unsigned news[NEWS_KINDS];
    uint64_t format_usec;
    int code_found, calibrated, warmth;
    bool degauss_due, memory_read;
    bool tripped;
    char message[512];

    struct error error;
};

/* `profiles` NULL gives one for each known source. Selects the board's first input. */
struct rig *rig_new(const char *board, const char *profiles, uint64_t seed);
void rig_free(struct rig *rig);
DEFINE_CLEANUP(struct rig *, rig_free)
#define AUTO_RIG CLEANUP(rig_freep)

/* Runs a job's steps on this thread, and then what the daemon would follow them with. Its error is
 * left in the rig. */
int rig_do(struct rig *rig, struct job *job);

/* These two expect the rig in a variable of that name. */
#define DO(...) rig_do(rig, &(struct job){__VA_ARGS__})

#define assert_refused(call, expected)               \
    do {                                             \
        assert_true((call) < 0);                     \
        assert_int_equal(rig->error.kind, expected); \
    } while (0)

/* As after a kill: the chips and the state folder stay. */
void rig_restart(struct rig *rig);
void rig_write_profiles(struct rig *rig, const char *profiles);

uint64_t rig_now(const struct rig *rig);
void rig_run(struct rig *rig, uint64_t duration_usec);
/* Runs one step, unless it would come after `end_usec`. */
bool rig_step(struct rig *rig, uint64_t end_usec);
/* These fail the test if it takes more than ten seconds. */
void rig_await(struct rig *rig, enum summary summary);
void rig_await_picture(struct rig *rig, const char *format);

void rig_plug(struct rig *rig, double h_hz, double v_hz);
void rig_select(struct rig *rig, const char *input);
void rig_show(struct rig *rig, const char *format); /* plugs a known source and awaits it */
int rig_set(struct rig *rig, const char *control, int code);
int rig_step_control(struct rig *rig, int id, int delta, enum scope scope); /* the new code */
void rig_reload(struct rig *rig);

const struct display_status *rig_status(const struct rig *rig);
const char *rig_warning(const struct rig *rig); /* the first; "" if there is none */
int rig_register(const struct rig *rig, enum sim_chip chip, unsigned reg);
int rig_v_size(const struct rig *rig);
int rig_b_plus(const struct rig *rig);
bool rig_muted(const struct rig *rig);
bool rig_drive_bit(const struct rig *rig);

/* Seeded numbers: below `bound`, and from `low` to `high`. */
uint32_t random_below(uint64_t *state, uint32_t bound);
double random_between(uint64_t *state, double low, double high);

/* A count of repetitions, scaled by the percentage in RASTERD_TEST_EFFORT. At least 1. */
unsigned effort(unsigned count);
