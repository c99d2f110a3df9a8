/* Parts of a board file for a whole chassis. */
#pragma once

#include "rig.h"
#include "simulation/fitting.h"

#define PREAMP                                                                                 \
    "chips = ({ name = \"preamp\"; address = 0x6e; controls = ("                               \
    "{ name = \"brightness\"; register = 1; mask = 0x1f; default = 16; class = \"viewer\"; }," \
    "{ name = \"clamp\"; register = 1; mask = 0x60; needs_mute = true; },"                     \
    "{ name = \"gain\"; register = 200; default = 99; }); });"
#define OUTPUTS                                                                        \
    "outputs = ({ name = \"s_caps\"; gpio = [\"CS0\", \"CS1\"]; },"                    \
    "{ name = \"blank\"; gpio = \"BLANK\"; active_low = true; },"                      \
    "{ name = \"supply\"; gpio = \"POWER\"; }, { name = \"coil\"; gpio = \"COIL\"; }," \
    "{ name = \"tap\"; gpio = \"TAP\"; needs_mute = true; },"                          \
    "{ name = \"h_size\"; pwm = { chip = \"p\"; channel = 0; period_ns = 20000; };"    \
    "  max = 1000; default = 500; class = \"viewer\"; });"                             \
    "mute = { control = \"blank\"; value = 1; };"
#define S_CAPS                                                                                     \
    "bands = ({ below_khz = 20.0; limits = { b_plus = [16, 45]; }; controls = { s_caps = 3; }; }," \
    "{ below_khz = 36.0; limits = { b_plus = [16, 75]; }; controls = { s_caps = 1; }; });"
#define POWER(keys) "power = { control = \"supply\"; value = 1; settle_ms = 2000;" keys "};"
#define COIL(keys) \
    "degauss = { control = \"coil\"; value = 1; seconds = 5; rest_minutes = 20;" keys "};"
#define WIRED_DEFLECTION \
    DEFLECTION_FOR(      \
        "h_range_khz = [15.0, 50.0]; v_range_hz = [49.0, 125.0]; h_lock_gpio = \"HLOCK\";")

#define CHASSIS_WITH(power, coil) \
    SYNC WIRED_DEFLECTION PREAMP OUTPUTS S_CAPS POWER(power) COIL(coil)
#define CHASSIS CHASSIS_WITH("feeds_chips = false;", "")
#define FED_CHASSIS CHASSIS_WITH("feeds_chips = true;", "")

static inline struct sim_wire wire_of(const struct rig *rig, const char *control) {
    return fitting_wire(&rig->board, board_control_id(&rig->board, control));
}

/* What the simulated part holds. */
static inline int code_of(const struct rig *rig, const char *control) {
    return (int)sim_wire_code(rig->sim, wire_of(rig, control));
}

static inline int s_caps_for(double h_hz) {
    return h_hz < 20e3 ? 3 : h_hz < 36e3 ? 1 : 0;
}
