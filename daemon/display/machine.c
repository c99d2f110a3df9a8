/* docs/architecture.md shows these two tables, as tests/unit/machine/page puts them there. */
#include "display/machine.h"

#include <assert.h>

#include "util/macro.h"

#define OFF false
#define ON true
#define SAFE false
#define UP true
#define MUTED false
#define SHOWN true

/* clang-format off */
#define ROW(state, name, drive, b_plus, video, task, timeout_msec, summary, ...) \
    [STATE_##state] = {name, drive, b_plus, video, TASK_##task, timeout_msec, SUMMARY_##summary, __VA_ARGS__}

static const struct state_info states[STATES] = {
    /*                                    drive B+    video  input   time   clients see */
    ROW(STARTING,       "starting",       OFF,  SAFE, MUTED, NONE,   0,     DETECTING,
        .power = POWER_OFF, .meaning = "The settings are being read"),
    ROW(HALTED,         "halted",         OFF,  SAFE, MUTED, NONE,   0,     STANDBY,
        .power = POWER_OFF, .meaning = "Stopping or suspended: the bus is left alone"),
    ROW(LOCKOUT,        "lockout",        OFF,  SAFE, MUTED, NONE,   0,     FAULT, FAULT_X_RAY,
        .power = POWER_OFF, .meaning = "The X-ray protection tripped"),
    ROW(LOCKOUT_HALTED, "lockout_halted", OFF,  SAFE, MUTED, NONE,   0,     FAULT, FAULT_X_RAY,
        .power = POWER_OFF, .meaning = "Both of the above"),
    ROW(BUS_FAULT,      "bus_fault",      OFF,  SAFE, MUTED, NONE,   0,     FAULT, FAULT_BUS,
        .power = POWER_KEPT, .meaning = "A chip does not answer"),
    ROW(READING_MEMORY, "reading_memory", OFF,  SAFE, MUTED, NONE,   0,     DETECTING,
        .power = POWER_IDLE, .meaning = "The factory calibration is being read"),
    ROW(MEMORY_REFUSED, "memory_refused", OFF,  SAFE, MUTED, NONE,   0,     FAULT, FAULT_EEPROM,
        .power = POWER_IDLE, .meaning = "It cannot be read, or is not fit to use"),
    ROW(STANDBY,        "standby",        OFF,  SAFE, MUTED, NONE,   0,     STANDBY,
        .power = POWER_OFF, .meaning = "Standby was asked for"),
    ROW(POWERING,       "powering",       OFF,  SAFE, MUTED, NONE,   0,     DETECTING,
        .meaning = "The supply has been switched on, and must settle"),

    ROW(ASLEEP,         "asleep",         OFF,  SAFE, MUTED, SEARCH, 0,     STANDBY,
        .power = POWER_IDLE, .meaning = "The input has long been empty",
        .detail = "There has been no signal; one will wake the display."),
    ROW(NO_SIGNAL,      "no_signal",      OFF,  SAFE, MUTED, SEARCH, TIMEOUT_STANDBY, NO_SIGNAL,
        .meaning = "The input is empty"),
    ROW(COASTING,       "coasting",       ON,   SAFE, MUTED, SEARCH, TIMEOUT_STANDBY, NO_SIGNAL,
        .meaning = "The same, with the drive running on from the last source"),
    ROW(SEARCHING,      "searching",      OFF,  SAFE, MUTED, SEARCH, 3000,  DETECTING,
        .meaning = "A source is being identified"),
    ROW(CHANGING,       "changing",       ON,   SAFE, MUTED, SEARCH, 3000,  DETECTING,
        .meaning = "The same, with the drive running on from the last source"),
    ROW(AWAITING,       "awaiting",       OFF,  SAFE, MUTED, SEARCH, ANNOUNCEMENT_WAIT_MSEC, DETECTING,
        .awaits = true, .meaning = "Only the source that the host announced is taken"),
    ROW(EXPECTING,      "expecting",      ON,   SAFE, MUTED, SEARCH, ANNOUNCEMENT_WAIT_MSEC, DETECTING,
        .awaits = true, .meaning = "The same, with the drive running on from the last source"),
    ROW(UNSTABLE,       "unstable",       OFF,  SAFE, MUTED, SEARCH, 0,     DETECTING,
        .unsteady = true, .meaning = "The readings do not hold still"),
    ROW(OUT_OF_RANGE,   "out_of_range",   OFF,  SAFE, MUTED, WATCH,  0,     OUT_OF_RANGE,
        .meaning = "The rates are beyond the board, the counter or the input"),

    /* V alone may take 0.5 s to lock. */
    ROW(LOCKING,        "locking",        ON,   SAFE, MUTED, TUNED,  1200,  DETECTING,
        .meaning = "The profile is written, and the lock must hold over two readings"),
    ROW(RAMPING,        "ramping",        ON,   UP,   MUTED, TUNED,  0,     DETECTING,
        .meaning = "B+ is on its way"),
    ROW(PICTURE,        "picture",        ON,   UP,   SHOWN, TUNED,  0,     LOCKED,
        .meaning = "The picture is up"),
    ROW(EARLY_PICTURE,  "early_picture",  OFF,  SAFE, SHOWN, TUNED,  0,     LOCKED,
        .meaning = "With no deflection, the picture is up before its proof"),

    /* Tried again and again, so that a passing fault does not strand an unattended display. */
    ROW(NO_LOCK,        "no_lock",        OFF,  SAFE, MUTED, WATCH,  500,   FAULT, FAULT_NO_LOCK,
        .meaning = "Three tries did not lock"),
    ROW(RETRYING,       "retrying",       OFF,  SAFE, MUTED, TUNED,  1200,  FAULT, FAULT_NO_LOCK,
        .meaning = "Another try, without the drive"),
    ROW(RESTING,        "resting",        OFF,  SAFE, MUTED, WATCH,  30000, FAULT, FAULT_NO_LOCK,
        .meaning = "It locks only without the drive, so the next try can wait"),

    ROW(CALIBRATING,    "calibrating",    OFF,  SAFE, MUTED, TUNED,  0,     SERVICE,
        .activity = ACTIVITY_CALIBRATE, .meaning = "Each `h_free_run` is tried in turn"),
    ROW(RECOUNTING,     "recounting",     OFF,  SAFE, MUTED, NONE,   0,     SERVICE,
        .activity = ACTIVITY_CALIBRATE, .meaning = "The source is measured again"),
    ROW(STORING,        "storing",        OFF,  SAFE, MUTED, NONE,   60000, SERVICE,
        .activity = ACTIVITY_CALIBRATE, .meaning = "The one that locked, with a margin, is being stored"),
    ROW(BURN_IN,        "burn_in",        ON,   SAFE, MUTED, NONE,   0,     SERVICE,
        .activity = ACTIVITY_BURN_IN, .meaning = "The deflection runs at a forced frequency"),
    ROW(VERIFYING,      "verifying",      OFF,  SAFE, MUTED, NONE,   0,     SERVICE,
        .activity = ACTIVITY_VERIFY, .meaning = "`verify` tries one setting, which may be the mute"),
    ROW(VERIFYING_ON,   "verifying_on",   ON,   SAFE, MUTED, NONE,   0,     SERVICE,
        .activity = ACTIVITY_VERIFY, .meaning = "The same, for a pin that needs the drive"),
};

/* Sets of states. */
#define IN(state) (UINT64_C(1) << STATE_##state)
#define ANY       UINT64_MAX
#define LOCKOUTS  (IN(LOCKOUT) | IN(LOCKOUT_HALTED))
#define NO_MEMORY (IN(READING_MEMORY) | IN(MEMORY_REFUSED))
#define RUNNING   ~(IN(STARTING) | IN(HALTED) | LOCKOUTS | IN(BUS_FAULT) | NO_MEMORY)
#define EMPTY     (IN(ASLEEP) | IN(NO_SIGNAL) | IN(COASTING))
#define SEARCHES  (EMPTY | IN(SEARCHING) | IN(CHANGING) | IN(UNSTABLE) | IN(AWAITING) | IN(EXPECTING))
#define POWERED   (IN(RAMPING) | IN(PICTURE))
#define DRIVEN    (IN(COASTING) | IN(CHANGING) | IN(EXPECTING) | IN(LOCKING) | POWERED)
#define NO_LOCKS  (IN(NO_LOCK) | IN(RESTING))
#define LOADED    (IN(LOCKING) | POWERED | NO_LOCKS | IN(RETRYING))
#define CHECKING  (IN(VERIFYING) | IN(VERIFYING_ON))
#define AT_BENCH  (IN(CALIBRATING) | IN(RECOUNTING) | IN(STORING) | IN(BURN_IN) | CHECKING)

/* The first row that fits counts. */
static const struct {
    enum event event;
    uint64_t from;
    enum state to;
} transitions[] = {
    {EVENT_X_RAY,        IN(HALTED) | IN(LOCKOUT_HALTED), STATE_LOCKOUT_HALTED},
    {EVENT_X_RAY,        ANY,                             STATE_LOCKOUT},
    {EVENT_CLEAR,        IN(LOCKOUT),                     STATE_SEARCHING},
    {EVENT_HALT,         LOCKOUTS,                        STATE_LOCKOUT_HALTED},
    {EVENT_HALT,         ANY,                             STATE_HALTED},
    {EVENT_RESUME,       IN(LOCKOUT_HALTED),              STATE_LOCKOUT},
    {EVENT_RESUME,       IN(HALTED),                      STATE_SEARCHING},
    {EVENT_BUS_DOWN,     RUNNING | NO_MEMORY,             STATE_BUS_FAULT},
    {EVENT_BUS_UP,       IN(BUS_FAULT),                   STATE_SEARCHING},
    {EVENT_START,        IN(STARTING),                    STATE_SEARCHING},
    {EVENT_MEMORY_UNREAD, RUNNING,                        STATE_READING_MEMORY},
    {EVENT_MEMORY_BAD,   RUNNING | NO_MEMORY,             STATE_MEMORY_REFUSED},
    {EVENT_MEMORY_GOOD,  NO_MEMORY,                       STATE_SEARCHING},
    {EVENT_STANDBY,      RUNNING,                         STATE_STANDBY},
    {EVENT_STAY_OFF,     SEARCHES,                        STATE_STANDBY},
    {EVENT_WAKE,         IN(STANDBY) | IN(ASLEEP),        STATE_SEARCHING},
    {EVENT_UNPOWERED,    RUNNING & ~IN(STANDBY) & ~IN(ASLEEP) & ~IN(VERIFYING),
                                                          STATE_POWERING},
    {EVENT_SETTLED,      IN(POWERING),                    STATE_SEARCHING},
    {EVENT_RESTART,      CHECKING,                        STATE_STANDBY},
    {EVENT_RESTART,      DRIVEN,                          STATE_CHANGING},
    {EVENT_RESTART,      RUNNING,                         STATE_SEARCHING},

    {EVENT_ANNOUNCE,     DRIVEN,                          STATE_EXPECTING},
    {EVENT_ANNOUNCE,     RUNNING & ~AT_BENCH & ~IN(STANDBY), STATE_AWAITING},
    {EVENT_UNSAFE_RATE,  IN(EXPECTING),                   STATE_AWAITING},
    {EVENT_TIMEOUT,      IN(EXPECTING),                   STATE_CHANGING},
    {EVENT_TIMEOUT,      IN(AWAITING),                    STATE_SEARCHING},

    {EVENT_SIGNAL,       IN(COASTING),                    STATE_CHANGING},
    {EVENT_SIGNAL,       EMPTY,                           STATE_SEARCHING},
    {EVENT_SILENCE,      IN(CHANGING),                    STATE_COASTING},
    {EVENT_SILENCE,      IN(SEARCHING) | IN(UNSTABLE),    STATE_NO_SIGNAL},
    {EVENT_UNSAFE_RATE,  IN(CHANGING),                    STATE_SEARCHING},
    {EVENT_UNSAFE_RATE,  IN(COASTING),                    STATE_NO_SIGNAL},
    {EVENT_TIMEOUT,      IN(NO_SIGNAL) | IN(COASTING),    STATE_ASLEEP},
    {EVENT_TIMEOUT,      IN(SEARCHING) | IN(CHANGING),    STATE_UNSTABLE},

    {EVENT_FOUND,        SEARCHES,                        STATE_LOCKING},
    {EVENT_FOUND_SAFE,   SEARCHES,                        STATE_EARLY_PICTURE},
    {EVENT_FOUND_BEYOND, SEARCHES,                        STATE_OUT_OF_RANGE},
    {EVENT_FOUND_FAILED, SEARCHES,                        STATE_NO_LOCK},
    {EVENT_FOUND_FUTILE, SEARCHES,                        STATE_RESTING},
    {EVENT_LOCKED,       IN(LOCKING),                     STATE_RAMPING},
    {EVENT_LOCKED,       IN(EARLY_PICTURE),               STATE_PICTURE},
    {EVENT_RAMPED,       IN(RAMPING),                     STATE_PICTURE},
    {EVENT_REWIRE,       POWERED | IN(EARLY_PICTURE),     STATE_LOCKING},
    {EVENT_TIMEOUT,      IN(LOCKING),                     STATE_CHANGING},
    {EVENT_LOST,         IN(LOCKING) | POWERED,           STATE_CHANGING},
    {EVENT_LOST,         IN(EARLY_PICTURE) | IN(OUT_OF_RANGE) | NO_LOCKS | IN(CALIBRATING),
                                                          STATE_SEARCHING},

    {EVENT_TIMEOUT,      NO_LOCKS,                        STATE_RETRYING},
    {EVENT_LOCKED,       IN(RETRYING),                    STATE_SEARCHING},
    {EVENT_TIMEOUT,      IN(RETRYING),                    STATE_NO_LOCK},
    {EVENT_LOST,         IN(RETRYING),                    STATE_NO_LOCK},

    {EVENT_CALIBRATE,    LOADED,                          STATE_CALIBRATING},
    {EVENT_CODE_FOUND,   IN(CALIBRATING),                 STATE_RECOUNTING},
    {EVENT_CODE_FOUND,   IN(RECOUNTING),                  STATE_STORING},
    {EVENT_BURN_IN,      RUNNING & ~AT_BENCH,             STATE_BURN_IN},
    {EVENT_VERIFY,       (RUNNING & ~AT_BENCH) | CHECKING, STATE_VERIFYING},
    {EVENT_VERIFY_DRIVE, IN(VERIFYING),                   STATE_VERIFYING_ON},
    {EVENT_TIMEOUT,      IN(STORING) | IN(BURN_IN),       STATE_SEARCHING},
};
/* clang-format on */

enum state machine_next(enum state state, enum event event) {
    assert(state < STATES && event < EVENTS);
    for (size_t i = 0; i < COUNT_OF(transitions); i++)
        if (transitions[i].event == event && transitions[i].from >> state & 1)
            return transitions[i].to;
    return state;
}

enum state machine_run(enum state state, enum event event, struct standing_events standing) {
    state = machine_next(state, event);
    if (standing.no_calibration)
        state = machine_next(state, EVENT_MEMORY_UNREAD);
    if (standing.stay_off)
        state = machine_next(state, EVENT_STAY_OFF);
    if (standing.unpowered)
        state = machine_next(state, EVENT_UNPOWERED);
    return standing.unsafe_rate ? machine_next(state, EVENT_UNSAFE_RATE) : state;
}

const struct state_info *state_info(enum state state) {
    assert(state < STATES);
    return &states[state];
}

const char *event_name(enum event event) {
    static const char *const names[EVENTS] = {
        [EVENT_START] = "start",
        [EVENT_RESTART] = "restart",
        [EVENT_HALT] = "halt",
        [EVENT_RESUME] = "resume",
        [EVENT_X_RAY] = "x_ray",
        [EVENT_CLEAR] = "clear",
        [EVENT_BUS_DOWN] = "bus_down",
        [EVENT_BUS_UP] = "bus_up",
        [EVENT_MEMORY_UNREAD] = "memory_unread",
        [EVENT_MEMORY_BAD] = "memory_bad",
        [EVENT_MEMORY_GOOD] = "memory_good",
        [EVENT_STANDBY] = "standby",
        [EVENT_STAY_OFF] = "stay_off",
        [EVENT_WAKE] = "wake",
        [EVENT_UNPOWERED] = "unpowered",
        [EVENT_SETTLED] = "settled",
        [EVENT_ANNOUNCE] = "announce",
        [EVENT_SIGNAL] = "signal",
        [EVENT_SILENCE] = "silence",
        [EVENT_UNSAFE_RATE] = "unsafe_rate",
        [EVENT_FOUND] = "found",
        [EVENT_FOUND_SAFE] = "found_safe",
        [EVENT_FOUND_BEYOND] = "found_beyond",
        [EVENT_FOUND_FAILED] = "found_failed",
        [EVENT_FOUND_FUTILE] = "found_futile",
        [EVENT_LOCKED] = "locked",
        [EVENT_RAMPED] = "ramped",
        [EVENT_REWIRE] = "rewire",
        [EVENT_LOST] = "lost",
        [EVENT_TIMEOUT] = "timeout",
        [EVENT_CALIBRATE] = "calibrate",
        [EVENT_CODE_FOUND] = "code_found",
        [EVENT_BURN_IN] = "burn_in",
        [EVENT_VERIFY] = "verify",
        [EVENT_VERIFY_DRIVE] = "verify_drive",
    };

    return names[event];
}

const char *summary_name(enum summary summary) {
    static const char *const names[] = {
        [SUMMARY_NO_SIGNAL] = "no-signal", [SUMMARY_DETECTING] = "detecting",
        [SUMMARY_LOCKED] = "locked",       [SUMMARY_OUT_OF_RANGE] = "out-of-range",
        [SUMMARY_STANDBY] = "standby",     [SUMMARY_FAULT] = "fault",
        [SUMMARY_SERVICE] = "service",
    };

    return names[summary];
}

const char *fault_name(enum fault fault) {
    static const char *const names[] = {"", "x-ray", "bus", "no-lock", "eeprom"};

    return names[fault];
}

const char *activity_name(enum activity activity) {
    static const char *const names[] = {"", "calibrate", "burn-in", "verify"};

    return names[activity];
}
