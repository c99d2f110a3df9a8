/* Every command and option. Parsing, the help and the shell's completion derive from these. */
#include "commands.h"

/* clang-format off */
const struct option_spec option_specs[OPTIONS] = {
    [OPTION_JSON] = {"json", NULL, "Print the result, or the error, as JSON"},
    [OPTION_SESSION] = {"session", NULL, "Use the session bus"},
    [OPTION_HELP] = {"help", NULL, "Describe rasterctl, or one command"},
    [OPTION_VERSION] = {"version", NULL, "Print rasterctl's version"},
    [OPTION_VALUE] = {"value", NULL, "Print only the values"},
    [OPTION_FORMAT] = {"format", "NAME", "Wait for this format too"},
    [OPTION_TIMEOUT] = {"timeout", "SECONDS", "Give up after this long; 0 for never (default 30)"},
    [OPTION_CONFIG] = {"config", "BOARD", "The board file"},
    [OPTION_STOCK] = {"stock", "DIR", "The stock profiles, in place of the installed ones"},
    [OPTION_PROFILES] = {"profiles", "DIR", "The site's profiles, in place of the usual folder"},
    [OPTION_STATE_DIR] = {"state-dir", "DIR", "The daemon's state, in place of the usual folder"},
    [OPTION_ROOT] = {"root", "DIR", "With no daemon, look at the system under DIR"},
    [OPTION_FAULT] = {"fault", NULL, "Show what led to the last fault"},
    [OPTION_PROMETHEUS] = {"prometheus", NULL, "Print Prometheus text, or write it to FILE"},
    [OPTION_HV_DISCONNECTED] = {"hv-disconnected", NULL,
                                "The high-voltage stage is disconnected: do not ask"},
    [OPTION_DRY_RUN] = {"dry-run", NULL, "Show what would change, and change nothing"},
    [OPTION_CONFIRM_WITHIN] = {"confirm-within", "SECONDS",
                               "Roll back unless confirmed in time"},
    [OPTION_CLEAR_TRIM] = {"clear-trim", NULL, "Also forget this unit's adjustments"},
    [OPTION_UNIT] = {"unit", NULL, "Include what was measured on this unit"},
    [OPTION_UNDO] = {"undo", NULL, "Return to what was there before the last restore"},
    [OPTION_REPLACE_BOARD] = {"replace-board", NULL, "Write the backup's board file, if it differs"},
    [OPTION_KEEP_BOARD] = {"keep-board", NULL, "Keep this unit's board file, if it differs"},
    [OPTION_B_PLUS] = {"b-plus", NULL, "Copy B+ too (group rasterd-admin)"},
    [OPTION_INTERLACED] = {"interlaced", NULL, "The mode is interlaced"},
    [OPTION_MODELINE] = {"modeline", "TEXT", "The mode, as X11, DRM, a Pi or a MiSTer has it"},
    [OPTION_TITLE] = {"title", "NAME", "What is about to play, as for `rasterctl title`"},
    [OPTION_FOLLOW] = {"follow", NULL, "Announce each mode of a video output, until Ctrl-C"},
    [OPTION_INPUT] = {"input", "INPUT", "hd3, sync1, sync2 or decoder (default: the main picture's)"},
    [OPTION_COLOR] = {"color", "SYSTEM", "monochrome, ntsc, ntsc-4.43, pal, pal-m, pal-n or secam"},
    [OPTION_H_POSITIVE] = {"h-positive", NULL, "Positive H sync"},
    [OPTION_V_POSITIVE] = {"v-positive", NULL, "Positive V sync"},
    [OPTION_COMPOSITE] = {"composite", NULL, "Composite sync"},
    [OPTION_NOISY] = {"noisy", NULL, "A noisy signal, as the decoder sees it"},
};

#define ABOUT_SOURCES \
    "A source is `current`, or a format with any traits, as `rasterctl adjustments`\n" \
    "prints them: 480p, 480p/sync1, 720x400@70/-h/+v, 576i/pal/decoder.\n" \
    "A mode is named like 320x224@59.19, and a title like title:sf2.\n\n"

static const struct command looking[] = {
    {"status", "", "Show the state, the format and the profile", 0, 0, 0, run_status, show_status,
     "The rates are the counter's: one count is about 0.4 kHz and 2 Hz."},
    {"controls", "", "List the controls, with their ranges and values", 0, 0, 0,
     run_controls, show_controls,
     "FROM tells what last gave a value. PARTS has the profile's code, and the steps\n"
     "that each further layer adds. The range is within the board's limits."},
    {"get", "[CONTROL...]", "Print values, as `set` takes them", 0, ANY_NUMBER, WITH(VALUE),
     run_get, show_values, "  size=$(rasterctl get --value v_size)", "@controls"},
    {"formats", "", "List the formats that can be identified", 0, 0, 0, run_formats, show_formats},
    {"profiles", "", "List the profiles", 0, 0, 0, run_profiles, show_profiles,
     "* marks a profile in use, and + one that `rasterctl profile` can pick now."},
    {"adjustments", "", "List every source's saved and unsaved values", 0, 0, 0,
     run_adjustments, show_adjustments,
     "Also lists selections, learnt formats, and values that no source reaches any\n"
     "more. `unit` has the unit-wide values."},
    {"health", "[FILE]", "Say whether all is well, with lasting counts of faults", 0, 1,
     WITH(PROMETHEUS), run_health, show_health,
     "Exits with 1 if there is a fault or a warning, or no daemon.\n\n"
     "  rasterctl health --prometheus /var/lib/prometheus/node-exporter/rasterd.prom", "@files"},
    {"describe", "edid|switchres", "Print what the board can show, for the host", 1, 1,
     WITH(CONFIG), run_describe, show_describe,
     "As an EDID for the kernel, or as the lines for switchres.ini. With --config it\n"
     "needs no daemon.\n\n"
     "  rasterctl describe edid > rasterd.bin", "edid switchres"},
    {"events", "", "Print the daemon's latest events", 0, 0, 0, run_events, show_events},
    {"monitor", "", "Print changes as they happen", 0, 0, 0, run_monitor, NULL,
     "Runs until Ctrl-C, across restarts of the daemon. With --json, one object a\n"
     "line."},
    {"wait", "[STATE]", "Wait for a picture, or for another state", 0, 1,
     WITH(FORMAT) | WITH(TIMEOUT), run_wait, NULL,
     "STATE is locked (the default), no-signal, detecting, out-of-range, standby,\n"
     "fault or service. It also waits for a daemon that has not started yet.\n\n"
     "  rasterctl sim plug 480p && rasterctl wait --format 480p", STATES},
    {0},
};

static const struct command adjusting[] = {
    {"set", "CONTROL=VALUE...", "Change controls; += and -= step them", 1, ANY_NUMBER, 0,
     run_set, show_values,
     "A value is a register code or the name of a choice. Either all the controls\n"
     "change or none does. A value out of range is an error; a step stops at the\n"
     "limit. Service controls need the group rasterd-admin. `save` keeps the changes.\n\n"
     "  rasterctl set v_size=70 pincushion+=2 sync_dac1=5v", "@settings"},
    {"save", "", "Store this source's adjustments", 0, 0, 0, run_save, show_save,
     "Says where they went: to the calibration, or to offsets during a title and for a\n"
     "viewer on a sealed unit.\n"
     "Covers the service controls too if you may change them."},
    {"revert", "", "Drop this source's unsaved adjustments", 0, 0, 0, run_revert, NULL,
     "Covers the service controls too if you may change them."},
    {"reset", "", "Return this source to its profile's values", 0, 0, 0, run_reset, NULL,
     "Drops what `save` would write to: during a title only its offsets, and for a\n"
     "viewer on a sealed unit only offsets. Covers the service controls too if you may\n"
     "change them."},
    {"copy", "FROM TO", "Save one source's geometry for another", 2, 2, WITH(B_PLUS),
     run_copy, NULL,
     "Neither needs to be connected. Geometry is the deflection's position, size and\n"
     "shape. B+ is copied only when asked.\n\n" ABOUT_SOURCES
     "  rasterctl copy 480p current",
     "current @formats @adjusted | current @formats @adjusted"},
    {"undo", "", "Take back the last change to what is saved", 0, 0, 0, run_undo, show_undo,
     "That is a save, copy, reset, forget, clear-trim or factory-reset. The way back\n"
     "is one step long, and outlives a restart. It needs the group rasterd-admin if it\n"
     "reaches a service control."},
    {"input", "NAME|auto", "Select an input", 1, 1, 0, run_input, NULL,
     "auto stays on an input while it has a signal, and otherwise looks for one that\n"
     "has. The choice outlives a restart.",
     "auto @inputs"},
    {"profile", "NAME|auto", "Pick and remember a profile for this source", 1, 1, 0,
     run_profile, NULL,
     "For sources that look alike, such as 240p and 480i. auto returns to the best\n"
     "match.",
     "auto @profiles"},
    {"standby", "on|off", "Turn the deflection off, or back on", 1, 1, 0, run_standby, NULL,
     "Neither a signal nor a restart ends a standby that was asked for.", "on off"},
    {"degauss", "", "Demagnetize the tube", 0, 0, 0, run_degauss, NULL,
     "Returns once the pulse has begun. The coil must then rest, for as long as the\n"
     "board file says, and a restart does not shorten that."},
    {0},
};

static const struct command announcing[] = {
    {"announce", "H_HZ V_HZ | off", "Say which mode this machine is about to set", 0, 2,
     WITH(INTERLACED) | WITH(MODELINE) | WITH(FOLLOW) | WITH(TITLE), run_announce, NULL,
     "Returns once the tube is safe for the change. V_HZ counts fields. The board file\n"
     "must name the input that this machine feeds, as `host`.\n\n"
     "  rasterctl announce 15734 59.94 --interlaced\n"
     "  rasterctl announce --modeline \"$(cvt 640 480 60)\"\n"
     "  rasterctl announce --follow VGA-1", "off"},
    {"title", "NAME|off [-- COMMAND...]", "Name what is playing", 1, ANY_NUMBER, 0,
     run_title, NULL,
     "Its offsets are added to the picture, and `save` then stores them. It lasts\n"
     "until the next title, off or a reboot; with a command, while that runs.\n\n"
     "  rasterctl title sf2 -- mame sf2", "off"},
    {0},
};

static const struct command deploying[] = {
    {"check", "FILE...", "Check profile files, with no daemon", 0, ANY_NUMBER,
     WITH(CONFIG) | WITH(STOCK) | WITH(PROFILES) | WITH(STATE_DIR), run_check, show_check,
     "Prints what each profile resolves to. The files form one layer above the stock\n"
     "profiles; a folder is a layer of its own, and - is standard input. With\n"
     "--config, the board's chips and limits apply. Without FILE, it then warns if\n"
     "this unit's site profiles or deployed bundle would not fit that board.", "@files"},
    {"deploy", "FILE", "Store and apply a bundle of profiles", 1, 1,
     WITH(DRY_RUN) | WITH(CONFIRM_WITHIN) | WITH(CLEAR_TRIM), run_deploy, show_deploy,
     "The bundle is checked against this board, and taken or refused whole. It\n"
     "replaces the bundle before. FILE may be - for standard input.", "@files"},
    {"confirm", "", "Keep a bundle deployed with --confirm-within", 0, 0, 0, run_confirm},
    {"rollback", "", "Return to the bundle before", 0, 0, 0, run_rollback},
    {"export", "", "Print the effective profiles as a bundle", 0, 0, WITH(UNIT),
     run_export, show_export,
     "Saved adjustments and learnt formats are part of it. The calibrated h_free_run\n"
     "suits this unit alone, so it is left out without --unit."},
    {"backup", "FILE", "Write the whole unit to one file", 1, 1, 0, run_backup, show_backup,
     "That is the board file, the site's files, the bundle and all that is saved. FILE\n"
     "may be - for standard output.", "@files"},
    {"restore", "FILE | --undo", "Make this unit what a backup says", 0, 1,
     WITH(DRY_RUN) | WITH(UNDO) | WITH(REPLACE_BOARD) | WITH(KEEP_BOARD) | WITH(CONFIG) |
     WITH(PROFILES) | WITH(STATE_DIR) | WITH(STOCK), run_restore, show_restore,
     "All or nothing; changing files needs root. Standby and an X-ray lockout stay.\n"
     "A new card, with no board file and no state, needs no daemon. The options with\n"
     "a path are for a daemon whose files are not in the usual places.", "@files"},
    {"reload", "", "Read the profile folders again", 0, 0, 0, run_reload, NULL,
     "A broken file leaves the running profiles in place."},
    {"clear-trim", "", "Forget this unit's adjustments, for all sources", 0, 0, 0, run_clear_trim,
     NULL, "Unit-wide ones stay. `rasterctl undo` brings the others back."},
    {0},
};

static const struct command servicing[] = {
    {"doctor", "", "Show what the chips say, and what may be wrong", 0, 0,
     WITH(CONFIG) | WITH(ROOT), run_doctor, show_doctor,
     "For bring-up and bug reports. With no daemon, it looks for the reason. It never\n"
     "starts the daemon or touches the I2C bus. Exit status 1 if it finds an error."},
    {"forget", "SOURCE", "Forget a source, mode, title or learnt format", 1, 1, 0,
     run_forget, NULL,
     "A format alone is all of its sources, its selection, and the format itself if it\n"
     "is a learnt one. `unit` is the unit-wide values.\n\n" ABOUT_SOURCES
     "  rasterctl forget 480p/sync1", "current @adjusted"},
    {"seal", "on|off", "Keep viewers from the calibration", 1, 1, 0, run_seal, NULL,
     "On a sealed unit a viewer's changes are saved as offsets, and a viewer's reset\n"
     "returns to the calibration.", "on off"},
    {"name", "FORMAT NAME", "Name a learnt format", 2, 2, 0, run_name, NULL,
     "Its adjustments stay with it. `current` is the present source, which is learnt\n"
     "by this if no format lists it.\n\n"
     "  rasterctl name 15.8kHz-55Hz cabinet", "current @learnt"},
    {"factory-reset", "", "Forget all that was set on this unit", 0, 0, 0,
     run_factory_reset, show_factory_reset,
     "Forgets all adjustments, the calibrated h_free_run too, and the selections,\n"
     "learnt formats and selected input. The site's files, the bundle, standby and an\n"
     "X-ray lockout stay. Make a `rasterctl backup` first."},
    {"trace", "", "Print the latest I2C transfers, decoded", 0, 0, WITH(FAULT),
     run_trace, show_trace,
     "The last 512, which is a few seconds. MS is how long one took, and COUNT how\n"
     "many like it came in a row. A copy is kept at each fault, until the next."},
    {"clear-fault", "", "End an X-ray lockout, or try to lock again", 0, 0, 0,
     run_clear_fault, NULL,
     "An X-ray trip means that the high voltage was too high. Find the cause first."},
    {"verify", "[POINT...]", "Check a new board, with an oscilloscope", 0, ANY_NUMBER,
     WITH(HV_DISCONNECTED), run_verify, show_verify,
     "Goes through each point on which the datasheets leave doubt, most dangerous\n"
     "first, and prints the board-file lines that correct what differs. Disconnect the\n"
     "high-voltage stage first. It ends in standby, also on Ctrl-C. Exit status 1 if\n"
     "anything differs, or if it stopped short.\n\n"
     "  rasterctl verify > report.txt", "@points"},
    {"calibrate", "", "Find the free-running frequency", 0, 0, 0, run_calibrate, show_calibrate,
     "Feed the lowest line rate that the display must show, then run this. It stores\n"
     "h_free_run with a margin for drift, and returns when the picture is back. A\n"
     "failure or Ctrl-C restores the old value."},
    {"burn-in", "2|3 SECONDS | stop", "Run the deflection at 2 or 3 times f0", 1, 2, 0,
     run_burn_in, show_burn_in,
     "Returns at once; the daemon ends the burn-in by itself. The board file must\n"
     "state f0, and the rate must be within the board's range.", "2 3 stop"},
    {0},
};

static const struct command simulating[] = {
    {"sim plug", "FORMAT | H_HZ V_HZ", "Feed an input with a source", 1, 2,
     WITH(INPUT) | WITH(COLOR) | WITH(H_POSITIVE) | WITH(V_POSITIVE) | WITH(COMPOSITE) |
     WITH(NOISY), run_sim_plug, NULL,
     "Returns at once; `rasterctl wait` waits for the picture.\n\n"
     "  rasterctl sim plug 480p\n"
     "  rasterctl sim plug 15150 57.5 --input sync1", "@formats"},
    {"sim unplug", "", "Take a source away", 0, 0, WITH(INPUT), run_sim_unplug},
    {"sim inject", "FAULT [AMOUNT]", "Cause a fault", 1, 2, 0, run_sim_inject, NULL,
     "  x-ray              an X-ray trip\n"
     "  reset-CHIP         a dip in the supply of a chip, such as s1d2512\n"
     "  h-unlock MS        lost H lock\n"
     "  bad-reading COUNT  junk from the counter\n"
     "  bus-error COUNT    failed transfers\n"
     "  bus-dead, bus-ok   a bus that stays dead, and its return\n"
     "  no-lock, lock-ok   a deflection that never locks, and its repair\n"
     "  lose-OUTPUT        an output that vanishes; restore-OUTPUT brings it back\n"
     "  line-high, line-low, line-gone, line-ok\n"
     "                     a broken H lock line, and its repair",
     "x-ray reset-ta1318 reset-s1d2512 reset-ta1270 h-unlock bad-reading bus-error\n"
     "bus-dead bus-ok no-lock lock-ok line-high line-low line-gone line-ok"},
    {"sim set", "NAME VALUE", "Change a parameter of the board", 1, 2, 0, run_sim_set, NULL,
     "NAME is drift, drag or bad_readings (fractions, such as 0.01), f0_hz,\n"
     "capture_margin_hz, temperature_c, or a variant such as drive_at_80 (0 or 1).",
     "drift drag bad_readings f0_hz capture_margin_hz temperature_c"},
    {"sim registers", "", "Print what the chips really hold", 0, 0, 0,
     run_sim_registers, show_sim_registers},
    {"sim board", "", "Show the drive, the mute and the bus traffic", 0, 0, 0,
     run_sim_board, show_sim_board},
    {"sim probe", "CHIP PIN", "Show a pin, as an oscilloscope would", 2, 2, 0,
     run_sim_probe, show_sim_probe,
     "For the pins that `rasterctl verify` names.", "s1d2512 ta1318 ta1270 |"},
    {"sim breaches", "", "List the breaches of datasheet rules", 0, 0, 0,
     run_sim_breaches, show_sim_breaches, "Exit status 1 if there are any."},
    {0},
};
/* clang-format on */

const struct command_group command_groups[] = {
    {"Look (anyone)", looking},
    {"Adjust (group rasterd-osd)", adjusting},
    {"Announce (group rasterd-source)", announcing},
    {"Deploy (group rasterd-admin; check and export: anyone)", deploying},
    {"Service (group rasterd-admin; doctor: anyone)", servicing},
    {"Simulate (group rasterd-admin, with rasterd --simulate)", simulating},
    {0},
};
