/* A transistor between a pin and what it drives is easily overlooked. */
#include "board/wiring-doubts.h"

/* clang-format off */
#define SENSES {{"normal"}, {"inverted", .inverts = true}}

const struct doubt mute_doubt = {
    "mute_sense", "The mute's sense", "the video amplifier's blanking input", DANGER_MUTE,
    .poses = {{"The mute is on. Is the video blanked?", .settings = {{POSE_IT, IT_HIGH}}},
              {"The mute is off. Does the video pass?", .settings = {{POSE_IT, IT_LOW}}}},
    .readings = SENSES,
};

/* These two are never switched on someone's word: a slip of the finger could burn the coil. */
const struct doubt degauss_doubt = {
    "degauss_sense", "The degauss relay's sense", "the degauss relay's drive", DANGER_DRIVE,
    .poses = {{"The coil is off. Is the relay released?"}},
    .readings = SENSES, .never_tried = true,
    .advice = "The coil is on until rasterd has restarted with this line. Cut its "
              "mains now.",
};

const struct doubt power_doubt = {
    "power_sense", "The power switch's sense", "the supply's switch", DANGER_DRIVE,
    .poses = {{"The power is on. Is the switch closed?"}},
    .readings = SENSES, .never_tried = true,
    .advice = "Standby turns the supply on until rasterd has restarted with this "
              "line. Then run verify again.",
};

#define LOW_THEN_HIGH                                                                            \
    {"It is at its lowest code. Can you see its level?", POSE_PREMISE,                           \
     .settings = {{POSE_IT, IT_LOW}}},                                                           \
    {"It is at its highest code. Has it risen, or switched on?", .settings = {{POSE_IT, IT_HIGH}}}

const struct doubt output_doubt = {
    "output_", "An output's sense", "what this output drives", DANGER_OUTPUTS,
    .poses = {LOW_THEN_HIGH},
    .readings = SENSES,
    .advice = "Check the wiring, and the output's gpio or pwm in the board file.",
};

const struct doubt lines_doubt = {
    "output_", "An output's sense, and the order of its lines", "what this output drives",
    DANGER_OUTPUTS,
    .poses = {LOW_THEN_HIGH,
              {"It is at code 1. Is only the circuit of its lowest bit on?",
               .settings = {{POSE_IT, IT_ONE}}}},
    .readings = SENSES,
    .advice = "Check the wiring, and that the output's gpio lists the lowest bit first.",
};

const struct doubt lock_line_doubt = {
    "h_lock_line", "The H lock line's sense", NULL, DANGER_PINS, .needs_lock = true,
    .poses = {{"Reading the line.", POSE_LOCK_LINE}},
    .readings = SENSES,
    .advice = "Check the level shifter, and h_lock_gpio in the board file.",
};
/* clang-format on */
