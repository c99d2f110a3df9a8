/* A transistor between a pin and what it drives is easily overlooked. */
#include "board/wiring-ambiguities.h"

/* clang-format off */
#define SENSES {{"normal"}, {"inverted", .inverts = true}}

const struct ambiguity mute_ambiguity = {
    "mute_sense", "The mute's sense", "the video amplifier's blanking input", DANGER_MUTE,
    .steps = {{"The mute is on. Is the video blanked?", .settings = {{THIS_CONTROL, CODE_HIGH}}},
              {"The mute is off. Does the video pass?", .settings = {{THIS_CONTROL, CODE_LOW}}}},
    .variants = SENSES,
};

/* These two are never switched on someone's word: a slip of the finger could burn the coil. */
const struct ambiguity degauss_ambiguity = {
    "degauss_sense", "The degauss relay's sense", "the degauss relay's drive", DANGER_DRIVE,
    .steps = {{"The coil is off. Is the relay released?"}},
    .variants = SENSES, .never_tried = true,
    .advice = "The coil is on until rasterd has restarted with this line. Cut its "
              "mains now.",
};

const struct ambiguity power_ambiguity = {
    "power_sense", "The power switch's sense", "the supply's switch", DANGER_DRIVE,
    .steps = {{"The power is on. Is the switch closed?"}},
    .variants = SENSES, .never_tried = true,
    .advice = "Standby turns the supply on until rasterd has restarted with this "
              "line. Then run verify again.",
};

#define LOW_THEN_HIGH                                                                            \
    {"It is at its lowest code. Can you see its level?", TEST_PREMISE,                           \
     .settings = {{THIS_CONTROL, CODE_LOW}}},                                                           \
    {"It is at its highest code. Has it risen, or switched on?", .settings = {{THIS_CONTROL, CODE_HIGH}}}

const struct ambiguity output_ambiguity = {
    "output_", "An output's sense", "what this output drives", DANGER_OUTPUTS,
    .steps = {LOW_THEN_HIGH},
    .variants = SENSES,
    .advice = "Check the wiring, and the output's gpio or pwm in the board file.",
};

const struct ambiguity lines_ambiguity = {
    "output_", "An output's sense, and the order of its lines", "what this output drives",
    DANGER_OUTPUTS,
    .steps = {LOW_THEN_HIGH,
              {"It is at code 1. Is only the circuit of its lowest bit on?",
               .settings = {{THIS_CONTROL, CODE_ONE}}}},
    .variants = SENSES,
    .advice = "Check the wiring, and that the output's gpio lists the lowest bit first.",
};

const struct ambiguity lock_line_ambiguity = {
    "h_lock_line", "The H lock line's sense", NULL, DANGER_PINS, .needs_lock = true,
    .steps = {{"Reading the line.", TEST_LOCK_LINE}},
    .variants = SENSES,
    .advice = "Check the level shifter, and h_lock_gpio in the board file.",
};
/* clang-format on */
