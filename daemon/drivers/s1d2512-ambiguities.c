/* Where the S1D2512's datasheet is damaged, or disagrees with itself. */
#include "drivers/ambiguities.h"

/* clang-format off */

/* The bus map gives these registers an enable at 80 over a field that may be six or seven bits
 * wide. The electrical tables put the enable at 40. */
#define SEVEN_BITS(reg) {"7-bit", {{reg, 0x3f, 0x7e}}}
#define LAYOUTS(reg) {{"0x80"}, {"0x40", {{reg, 0x80, 0x40}}}, SEVEN_BITS(reg)}

/* A correction that is neutral at its middle code. Were it seven bits wide, 63 would be. */
#define BOTH_WAYS(control, driven, at_rest, changed)                                             \
    {{"It is off. " at_rest, TEST_QUESTION, driven, {{control "_enable", 0}, {control, 32}}},    \
     {"It is on, at its top code. " changed, TEST_QUESTION, driven,                              \
      {{control "_enable", 1}, {control, 63}}},                                                  \
     {"It is at its middle code. Is the trace as it was when it was off?", TEST_QUESTION, driven, \
      {{control "_enable", 1}, {control, 32}}}}

#define ANY_OF_3 (VARIANT(0) | VARIANT(1) | VARIANT(2))

#define RAMP_PROBE "pin 23 (VOUT), triggered on pin 2"
#define EAST_WEST_PROBE "pin 24 (EWOUT), triggered on pin 2"
#define PHASE_PROBE "pin 26 (HOUT), triggered on pin 1. It needs a flyback pulse on pin 12"
#define STEADY_EDGE "Do the pulses stand still?"

const struct ambiguity s1d2512_ambiguities[] = {
    {"h_drive", "The H drive bit", "pin 26 (HOUT), an open collector that needs its pull-up",
     DANGER_DRIVE,
     .steps = {{"The drive is off. Is the pin steady, with no pulses?"},
               {"The drive is on. Are there pulses at a line rate?", .drive = true},
               {"The drive is off again. Have the pulses stopped?"}},
     .variants = {{"0x40"}, {"0x80", {{0x00, 0x40, 0x80}}}},
     .advice = "rasterd cannot be shown to control the drive. Do not connect the high-voltage "
               "stage."},

    {"b_plus_stop", "Whether the drive bit also stops B+",
     "pin 28 (BOUT). It may need a flyback pulse on pin 12", DANGER_DRIVE, .needs = "h_drive",
     .steps = {{"The drive is on. Are there pulses?", TEST_PREMISE, .drive = true},
               {"The drive is off. Have the pulses stopped?"}},
     .variants = {{"with-drive"},
                  {"never", .quirks = QUIRK_B_PLUS_RUNS_ON, .last_resort = true,
                   .advice = "No register stops B+, so rasterd can only turn it down. Let a power "
                             "output switch its supply."}}},

    /* The bus map shows no enable here, and the electrical table has bytes of seven digits. */
    {"pincushion_layout", "The pincushion's enable", EAST_WEST_PROBE, DANGER_ENABLES,
     .settings = {{"keystone_enable", 0}, {"corner_enable", 0}, {"v_size", 64}, {"v_position", 64}},
     .steps = {{"It is on, at code 0. Is the trace flat?",
                .settings = {{"pincushion_enable", 1}, {"pincushion", 0}}, .only = ANY_OF_3},
               {"It is at its top code. Is there a parabola of about 1 V?",
                .settings = {{"pincushion_enable", 1}, {"pincushion", 127}}, .only = ANY_OF_3},
               {"It is off. Is the trace flat again?",
                .settings = {{"pincushion_enable", 0}, {"pincushion", 127}}}},
     .variants = {{"0x80"},
                  {"0x40", {{0x0a, 0x80, 0x40}, {0x0a, 0x7f, 0x3f}}},
                  {"none", {{0x0a, 0x80, 0}}, .last_resort = true,
                   .advice = "pincushion_enable does nothing. Set pincushion to 0 instead."}}},

    {"s_correction_layout", "The S correction's enable and width", RAMP_PROBE, DANGER_ENABLES,
     .settings = {{"c_correction_enable", 0}, {"s_correction", 63}, {"v_size", 64}},
     .steps = {{"It is off. Is there a straight ramp of about 3 V?",
                .settings = {{"s_correction_enable", 0}}},
               {"It is on, at its top code. Is the ramp an S that leaves the straight line by "
                "about 120 mV at its quarters? Half of that is a no.",
                .settings = {{"s_correction_enable", 1}}}},
     .variants = LAYOUTS(0x07)},

    {"c_correction_layout", "The C correction's enable and width", RAMP_PROBE, DANGER_ENABLES,
     .settings = {{"s_correction_enable", 0}, {"v_size", 64}},
     .steps = BOTH_WAYS("c_correction", false, "Is there a straight ramp of about 3 V?",
                        "Does the ramp bow by about 90 mV in its middle?"),
     .variants = LAYOUTS(0x08)},

    {"keystone_layout", "The keystone's width", EAST_WEST_PROBE, DANGER_ENABLES,
     .settings = {{"pincushion", 0}, {"corner_enable", 0}, {"v_size", 64}, {"v_position", 64}},
     .steps = BOTH_WAYS("keystone", false, "Is the trace flat?",
                        "Does the trace slope by about 0.5 V over a field?"),
     .variants = {{"6-bit"}, SEVEN_BITS(0x09)}},

    {"pin_balance_layout", "The pin balance's enable and width", PHASE_PROBE, DANGER_ENABLES,
     .needs = "h_drive", .needs_lock = true, .settings = {{"parallelogram_enable", 0}},
     .steps = BOTH_WAYS("pin_balance", true, STEADY_EDGE,
                        "Do the pulses' edges spread by about 1 % of a line?"),
     .variants = LAYOUTS(0x0d)},

    {"parallelogram_layout", "The parallelogram's enable and width", PHASE_PROBE, DANGER_ENABLES,
     .needs = "h_drive", .needs_lock = true, .settings = {{"pin_balance_enable", 0}},
     .steps = BOTH_WAYS("parallelogram", true, STEADY_EDGE,
                        "Do the pulses' edges spread by about 1 % of a line?"),
     .variants = LAYOUTS(0x0e)},

    {"v_focus_layout", "The V focus's width", "pin 10 (FOCUSOUT), triggered on pin 2",
     DANGER_ENABLES, .settings = {{"v_size", 64}, {"v_position", 64}},
     .steps = {{"It is at code 0. Is the trace flat, at about 2 V?", TEST_PREMISE,
                .settings = {{"v_focus", 0}}},
               {"It is at its top code. Is there a parabola of about 1 V? Half of that is a no.",
                .settings = {{"v_focus", 63}}}},
     .variants = {{"6-bit"}, SEVEN_BITS(0x0f)}},

    {"h_lock_pin", "The sense of the lock pin", "pin 3 (HLOCKOUT)", DANGER_PINS, .needs_lock = true,
     .steps = {{"H is locked. Is the pin at about 5 V?", .only = VARIANT(0)},
               {"H is locked. Is the pin near 0 V?", .only = VARIANT(1)}},
     .variants = {{"high"}, {"low", .quirks = QUIRK_LOCK_PIN_INVERTED}}},

    /* A higher code lowers pin 8, so the sync meets the rising sawtooth sooner. The scan then starts
     * later after the sync, and the picture lies further left. */
    {"h_position", "The direction of H position", "pin 26 (HOUT), triggered on pin 1",
     DANGER_DIRECTIONS, .needs = "h_drive", .needs_lock = true,
     .steps = {{"It is at code 32. Can you see where the pulses begin?", TEST_PREMISE, true,
                {{"h_position", 32}}},
               {"It is at code 96, which should move the picture left. Do the pulses come "
                "later, by about a tenth of a line?", TEST_QUESTION, true, {{"h_position", 96}}}},
     .variants = {{"normal"}, {"reversed", {{0x01, 0x7f, 0x7f, .inverted = true}}}}},

    /* The datasheet gives 0.5 s for the V amplitude, and no time for either lock. */
    {"lock_time", "The lock times", NULL, DANGER_NO_PICTURE, .needs_lock = true,
     .steps = {{"Timing the locks.", TEST_LOCK_TIMES, .only = VARIANT(0) | VARIANT(1)}},
     .variants = {{"normal"}, {"slow", .quirks = QUIRK_SLOW_LOCK, .last_resort = true}},
     .advice = "Check the sync at pins 1 and 2, and the parts on pins 5 to 7, 20 and 22."},
    {0},
};
/* clang-format on */
