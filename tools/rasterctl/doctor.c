/* doctor: what the daemon knows about the chips, and what may be wrong. */
#include "build-config.h"
#include "commands.h"
#include "doctor-system.h"
#include "findings.h"

static void examine_chips(struct ctl *ctl, json_object *chips) {
    size_t silent = 0;
    json_object *chip;

    FOR_EACH(chip, chips)
        silent += !bool_of(chip, "answers");
    if (silent > 1 && silent == length(chips)) {
        finding(ctl, SEVERITY_ERROR, "bus-silent",
                "No chip answers. Check that the board has power, that the board file names the "
                "right adapter, and SDA, SCL and their pull-ups.");
        return;
    }
    FOR_EACH(chip, chips) {
        const char *name = text_of(chip, "name");

        if (!bool_of(chip, "answers"))
            finding(ctl, SEVERITY_ERROR, "chip-silent",
                    "The %s does not answer at 0x%02x. Check its supply and wiring, and its "
                    "address in the board file.",
                    name, (unsigned)int_of(chip, "address"));
        else if (int_of(chip, "errors") > 0)
            finding(ctl, SEVERITY_WARNING, "chip-errors",
                    "%s of %s transfers to the %s failed. If that keeps growing, look for long "
                    "wires, weak pull-ups or a bus faster than 100 kHz.",
                    text_of(chip, "errors"), text_of(chip, "transfers"), name);
        if (int_of(chip, "resets") > 0)
            finding(ctl, SEVERITY_WARNING, "chip-resets",
                    "The %s lost its registers while running (resets: %s). Its supply may dip.",
                    name, text_of(chip, "resets"));
    }
}

static bool has_memory(json_object *chips) {
    json_object *chip;

    FOR_EACH(chip, chips)
        if (member(chip, "eeprom"))
            return true;
    return false;
}

/* One that is not good is a fault, which the status tells. */
static void examine_memories(struct ctl *ctl, json_object *chips) {
    json_object *chip;

    FOR_EACH(chip, chips)
        if (text_is(chip, "eeprom_state", "good") && *text_of(chip, "eeprom_remark"))
            finding(ctl, SEVERITY_WARNING, "eeprom-uncalibrated", "%s",
                    text_of(chip, "eeprom_remark"));
}

static void examine_outputs(struct ctl *ctl, json_object *outputs) {
    json_object *output;

    FOR_EACH(output, outputs) {
        if (int_of(output, "errors") == 0)
            continue;
        if (!bool_of(output, "works"))
            finding(ctl, SEVERITY_ERROR, "output-lost",
                    "The output %s cannot be set: %s. Check that its %s chip is there, and that no "
                    "other program has taken it.",
                    text_of(output, "name"), text_of(output, "error"),
                    text_is(output, "kind", "pwm") ? "PWM" : "GPIO");
        else
            finding(ctl, SEVERITY_WARNING, "output-errors",
                    "The output %s works, but has failed before: %s.", text_of(output, "name"),
                    text_of(output, "error"));
    }
}

static void examine_state(struct ctl *ctl, json_object *status) {
    static const struct {
        const char *key, *value;
        enum severity severity;
        const char *advice;
        bool detail_is_better; /* the daemon's own words, if it has any */
    } causes[] = {
        {"fault", "x-ray", SEVERITY_ERROR,
         "The X-ray protection tripped. Have the high voltage and B+ checked before "
         "`rasterctl clear-fault`."},
        {"fault", "bus", SEVERITY_ERROR,
         "The I2C bus or an output has failed. The picture returns by itself once all answer."},
        {"fault", "no-lock", SEVERITY_ERROR,
         "The deflection does not lock. The line rate may lie below its free-running frequency "
         "(see `rasterctl calibrate`), or sync may not reach it."},
        {"fault", "eeprom", SEVERITY_ERROR, "The factory calibration cannot be used.", true},
        {"state", "out-of-range", SEVERITY_WARNING,
         "The source is out of range. Hold its rates against the board file's ranges."},
        {"state", "no-signal", SEVERITY_WARNING,
         "There is no signal. Check the source and its cable, or try `rasterctl input auto`.",
         true},
        {"state", "detecting", SEVERITY_NOTE,
         "A source is being identified. If that lasts, its sync is unstable, or the idle input is "
         "not idle.",
         true},
        {"state", "standby", SEVERITY_NOTE,
         "The display is in standby. `rasterctl standby off` ends it."},
        {"state", "service", SEVERITY_NOTE, "A calibration or a burn-in is running."},
    };

    for (size_t i = 0; i < COUNT_OF(causes); i++)
        if (text_is(status, causes[i].key, causes[i].value))
            finding(ctl, causes[i].severity, causes[i].value, "%s",
                    causes[i].detail_is_better && *text_of(status, "detail")
                        ? text_of(status, "detail")
                        : causes[i].advice);
    if (text_is(status, "state", "locked") && !*text_of(status, "profile") &&
        !*text_of(status, "decoder_profile") && !has_memory(member(ctl->result, "chips")))
        finding(ctl, SEVERITY_WARNING, "no-profile",
                "No profile matches %s, so the controls start from their defaults.",
                text_of(status, "format"));
}

static void examine_status(struct ctl *ctl, json_object *status) {
    json_object *warning;

    examine_state(ctl, status);
    FOR_EACH(warning, member(status, "warnings"))
        finding(ctl, SEVERITY_WARNING, "daemon-warning", "%s", json_object_get_string(warning));
    FOR_EACH(warning, member(status, "board_warnings"))
        finding(ctl, SEVERITY_WARNING, "board-warning", "%s", json_object_get_string(warning));
    if (bool_of(status, "decoder_locked") && bool_of(status, "decoder_noisy"))
        finding(ctl, SEVERITY_WARNING, "decoder-noisy",
                "The decoder's signal is noisy. Check its cable and termination.");
    if (bool_of(status, "decoder_locked") &&
        !(bool_of(status, "decoder_luma_ok") && bool_of(status, "decoder_chroma_ok")))
        finding(ctl, SEVERITY_WARNING, "decoder-input",
                "The decoder's self-check finds nothing on its %s input.",
                bool_of(status, "decoder_luma_ok") ? "U/V" : "Y");
    if (bool_of(status, "unconfirmed"))
        finding(ctl, SEVERITY_WARNING, "unconfirmed",
                "The bundle will be rolled back unless `rasterctl confirm` comes.");
    if (bool_of(status, "unsaved"))
        finding(ctl, SEVERITY_NOTE, "unsaved",
                "A restart would lose the adjustments. `rasterctl save` keeps them.");
    else if (bool_of(status, "any_unsaved"))
        finding(ctl, SEVERITY_NOTE, "unsaved",
                "A restart would lose another source's adjustments. `rasterctl adjustments` lists "
                "them.");
    if (bool_of(status, "simulated"))
        finding(ctl, SEVERITY_NOTE, "simulated", "This board is simulated.");
}

static void examine_absence(struct ctl *ctl, const rasterd_error *error) {
    if (rasterd_error_is(error, RASTERD_ERROR_NO_BUS))
        finding(ctl, SEVERITY_ERROR, "no-bus", "%s Is D-Bus installed and running?",
                rasterd_error_text(error));
    else if (rasterd_error_is(error, RASTERD_ERROR_NO_DAEMON))
        finding(ctl, SEVERITY_ERROR, "no-daemon", "rasterd is not on the %s",
                ctl->option[OPTION_SESSION]
                    ? "session bus. It is there only when started with --session."
                    : "system bus. `journalctl -u rasterd` has its last words.");
    else {
        finding(ctl, SEVERITY_ERROR, "no-answer", "%s", rasterd_error_text(error));
        return;
    }
    examine_system(ctl);
}

/* A daemon that does not say whether it is powered is too old to have outputs. */
static void examine_hardware(struct ctl *ctl, json_object *status) {
    bool has_chassis = member(status, "powered");

    if (has_chassis && !bool_of(status, "powered") && !text_is(status, "fault", "bus"))
        finding(ctl, SEVERITY_NOTE, "unpowered",
                "The chassis's supply is off or settling, so the chips need not answer.");
    else
        examine_chips(ctl, member(ctl->result, "chips"));
    examine_memories(ctl, member(ctl->result, "chips"));
    if (has_chassis && query(ctl, rasterd_list_outputs, "outputs") == 0)
        examine_outputs(ctl, member(ctl->result, "outputs"));
}

int run_doctor(struct ctl *ctl) {
    put_bool(ctl->result, "ok", true);
    put_string(ctl->result, "version", RASTERD_VERSION);
    put(ctl->result, "findings", new_array());
    if (rasterd_status_read(ctl->client, &ctl->status) < 0) {
        examine_absence(ctl, rasterd_client_error(ctl->client));
        return EXIT_FAILURE;
    }

    put_properties(put(ctl->result, "status", new_object()), rasterd_status_get_dict(ctl->status));
    if (query(ctl, rasterd_list_chips, "chips") || query(ctl, rasterd_get_counters, "counters") ||
        query(ctl, rasterd_get_events, "events")) {
        put_bool(ctl->result, "ok", false);
        return EXIT_FAILURE;
    }
    examine_hardware(ctl, member(ctl->result, "status"));
    examine_status(ctl, member(ctl->result, "status"));
    return bool_of(ctl->result, "ok") ? EXIT_SUCCESS : EXIT_FAILURE;
}

static void add_figures(struct table *table, json_object *figures) {
    if (!json_object_is_type(figures, json_type_object))
        return;
    json_object_object_foreach(figures, name, figure) {
        TABLE_ROW(table, name, json_object_get_string(figure));
    }
}

static void show_memory(json_object *chip) {
    const size_t row = 16, width = 3; /* bytes, and the characters of each */
    AUTO_FREE char *bytes = join_hex(member(chip, "eeprom"));

    putchar('\n');
    print_line("Its EEPROM at 0x%02x is %s.", (unsigned)int_of(chip, "eeprom_address"),
               text_of(chip, "eeprom_state"));
    for (size_t offset = 0; offset < length(member(chip, "eeprom")); offset += row)
        print_line("  %02zx:  %.*s", offset, (int)(row * width - 1), bytes + offset * width);
}

static void show_chip(json_object *chip) {
    AUTO_FREE char *registers = join_hex(member(chip, "registers"));
    AUTO_FREE char *status = join_hex(member(chip, "status"));
    struct table table = {0};

    putchar('\n');
    print_line("%s (%s) at 0x%02x %s:", text_of(chip, "name"), text_of(chip, "role"),
               (unsigned)int_of(chip, "address"),
               bool_of(chip, "answers") ? "answers" : "DOES NOT ANSWER");
    TABLE_ROW(&table, "transfers", text_of(chip, "transfers"));
    TABLE_ROW(&table, "errors", text_of(chip, "errors"));
    if (*text_of(chip, "error"))
        TABLE_ROW(&table, "last error", text_of(chip, "error"));
    if (!text_is(chip, "role", "described")) {
        TABLE_ROW(&table, "resets", text_of(chip, "resets"));
        TABLE_ROW(&table, "registers", registers);
        TABLE_ROW(&table, "last read", status);
    }
    add_figures(&table, member(chip, "fields"));
    table_print(&table, "  ");
    if (member(chip, "eeprom"))
        show_memory(chip);
}

static void show_outputs(json_object *outputs) {
    struct table table = {0};
    json_object *output;

    if (length(outputs) == 0)
        return;
    puts("\nOutputs:");
    FOR_EACH(output, outputs)
        TABLE_ROW(&table, text_of(output, "name"), text_of(output, "kind"),
                  bool_of(output, "works") ? text_of(output, "value") : "NOT SET",
                  text_of(output, "owner"));
    table_print(&table, "  ");
}

static void show_daemon(const struct ctl *ctl, json_object *result) {
    struct table table = {0};
    json_object *chip;

    print_line("rasterd %s, rasterctl %s", text_of(member(result, "status"), "version"),
               text_of(result, "version"));
    putchar('\n');
    show_status(ctl, member(result, "status"));
    FOR_EACH(chip, member(result, "chips"))
        show_chip(chip);
    show_outputs(member(result, "outputs"));
    puts("\nCounters:");
    add_figures(&table, member(result, "counters"));
    table_print(&table, "  ");
    puts("\nEvents:");
    show_events(ctl, result);
    puts("\nFindings:");
}

void show_doctor(const struct ctl *ctl, json_object *result) {
    json_object *entry;

    if (member(result, "status"))
        show_daemon(ctl, result);
    FOR_EACH(entry, member(result, "findings")) {
        AUTO_FREE char *prefix = text_format("%s: ", text_of(entry, "severity"));

        print_lines(stdout, prefix, text_of(entry, "message"));
    }
    if (length(member(result, "findings")) == 0)
        puts("Nothing is wrong.");
}
