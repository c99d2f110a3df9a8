/* io.rasterd1.Display: for anyone; changes nothing. */
#include "build-config.h"
#include "dbus/deployment.h"
#include "dbus/interfaces.h"
#include "dbus/lists.h"
#include "dbus/manage.h"
#include "dbus/writer.h"
#include "profiles/check.h"
#include "util/clock.h"

ACCESSOR(get_text) {
    struct writer writer = {message};

    writer_text(&writer, userdata);
    return writer.result;
}

/* A changing property's userdata is its field. */
#define SERVER_OF(userdata, field) \
    ((const struct server *)((char *)(userdata)-offsetof(struct server, properties.field)))

ACCESSOR(get_confirm_seconds) {
    const struct server *server = SERVER_OF(userdata, confirm_revision);
    uint64_t now_usec = monotonic_usec(), left_usec = 0;

    if (server->properties.unconfirmed && server->confirm_usec > now_usec)
        left_usec = server->confirm_usec - now_usec;
    return sd_bus_message_append(message, "u",
                                 (uint32_t)((left_usec + USEC_PER_SEC - 1) / USEC_PER_SEC));
}

ACCESSOR(get_warnings) {
    const struct server *server = SERVER_OF(userdata, warnings_revision);
    struct writer writer = {message};

    writer_open(&writer, 'a', "s");
    for (size_t i = 0; i < server->warnings.count; i++)
        writer_text(&writer, server->warnings.all[i]);
    writer_close(&writer);
    return writer.result;
}

ACCESSOR(get_board_warnings) {
    const struct board *board = ((struct server *)userdata)->board;
    struct writer writer = {message};
    const char *warning;

    writer_open(&writer, 'a', "s");
    for (size_t i = 0; (warning = check_board_warning(board, i)); i++)
        writer_text(&writer, warning);
    writer_close(&writer);
    return writer.result;
}

ACCESSOR(get_inputs) {
    const struct board *board = ((struct server *)userdata)->board;
    struct writer writer = {message};

    writer_open(&writer, 'a', "s");
    for (size_t i = 0; i < board->n_inputs; i++)
        writer_append(&writer, "s", input_names[board->inputs[i]]);
    writer_close(&writer);
    return writer.result;
}

ACCESSOR(get_input_labels) {
    const struct board *board = ((struct server *)userdata)->board;
    struct writer writer = {message};

    writer_open(&writer, 'a', "{ss}");
    for (size_t i = 0; i < board->n_inputs; i++) {
        const char *name = input_names[board->inputs[i]];
        const char *label = board->input_labels[board->inputs[i]];

        writer_open(&writer, 'e', "ss");
        writer_append(&writer, "s", name);
        writer_text(&writer, *label ? label : name);
        writer_close(&writer);
    }
    writer_close(&writer);
    return writer.result;
}

ACCESSOR(get_chips) {
    const struct board *board = ((struct server *)userdata)->board;
    struct writer writer = {message};

    writer_open(&writer, 'a', "s");
    for (enum chip_role role = 0; role < ROLES; role++)
        if (board_has(board, role))
            writer_append(&writer, "s", board->chips[role].type->name);
    writer_close(&writer);
    return writer.result;
}

ACCESSOR(get_can_degauss) {
    return sd_bus_message_append(message, "b", ((struct server *)userdata)->board->degauss.fitted);
}

ACCESSOR(get_simulated) {
    return sd_bus_message_append(message, "b", ((struct server *)userdata)->hardware->sim != NULL);
}

ACCESSOR(get_version) {
    return sd_bus_message_append(message, "s", RASTERD_VERSION);
}

static int method_get_controls(sd_bus_message *message, void *userdata, sd_bus_error *unused) {
    const struct server *server = userdata;
    struct writer writer = writer_for_reply(message);
    struct values values = status_values(&server->status);

    writer_values(&writer, server->board, &values);
    return writer_send(&writer);
}

static int method_get_counters(sd_bus_message *message, void *userdata, sd_bus_error *unused) {
    const struct server *server = userdata;
    struct diagnosis diagnosis;
    struct writer writer = writer_for_reply(message);

    seam_diagnose(server->seam, &diagnosis);
    writer_facts(&writer, diagnosis.counters);
    return writer_send(&writer);
}

static int method_get_events(sd_bus_message *message, void *userdata, sd_bus_error *unused) {
    const struct server *server = userdata;
    struct writer writer = writer_for_reply(message);
    const struct history_entry *entry;

    writer_open(&writer, 'a', "(tss)");
    for (size_t i = 0; (entry = history_at(&server->history, i)); i++) {
        writer_open(&writer, 'r', "tss");
        writer_append(&writer, "ts", entry->wall_usec, entry->kind);
        writer_text(&writer, entry->message);
        writer_close(&writer);
    }
    writer_close(&writer);
    return writer_send(&writer);
}

/* signals.c finds the changes through these offsets. sd-bus reads numbers without a getter. */
#define CHANGING(name, type, getter, field)                                        \
    SD_BUS_PROPERTY(name, type, getter, offsetof(struct server, properties.field), \
                    SD_BUS_VTABLE_PROPERTY_EMITS_CHANGE)
#define CONSTANT(name, type, getter) \
    SD_BUS_PROPERTY(name, type, getter, 0, SD_BUS_VTABLE_PROPERTY_CONST)

const sd_bus_vtable display_vtable[] = {
    SD_BUS_VTABLE_START(0),
    CHANGING("State", "s", get_text, state),
    CHANGING("Detail", "s", get_text, detail),
    CHANGING("Format", "s", get_text, format),
    CHANGING("Profile", "s", get_text, profile),
    CHANGING("Input", "s", get_text, input),
    CONSTANT("Inputs", "as", get_inputs),
    CONSTANT("InputLabels", "a{ss}", get_input_labels),
    CHANGING("AutoInput", "b", NULL, auto_input),
    CHANGING("HFrequency", "d", NULL, h_hz),
    CHANGING("VFrequency", "d", NULL, v_hz),
    CHANGING("Fault", "s", get_text, fault),
    CHANGING("Unsaved", "b", NULL, unsaved),
    CHANGING("AnyUnsaved", "b", NULL, any_unsaved),
    CHANGING("Announced", "b", NULL, announced),
    CHANGING("Scan", "s", get_text, scan),
    CHANGING("Activity", "s", get_text, activity),
    CHANGING("ColorSystem", "s", get_text, color_system),
    CHANGING("DecoderFormat", "s", get_text, decoder_format),
    CHANGING("DecoderProfile", "s", get_text, decoder_profile),
    CHANGING("DecoderLocked", "b", NULL, decoder_locked),
    CHANGING("DecoderStandard", "b", NULL, decoder_standard),
    CHANGING("DecoderNoisy", "b", NULL, decoder_noisy),
    CHANGING("DecoderLumaOk", "b", NULL, decoder_luma_ok),
    CHANGING("DecoderChromaOk", "b", NULL, decoder_chroma_ok),
    CHANGING("Bundle", "s", get_text, bundle),
    CHANGING("Unconfirmed", "b", NULL, unconfirmed),
    CHANGING("ConfirmSecondsLeft", "u", get_confirm_seconds, confirm_revision),
    CHANGING("Warnings", "as", get_warnings, warnings_revision),
    CONSTANT("BoardWarnings", "as", get_board_warnings),
    CONSTANT("Chips", "as", get_chips),
    CONSTANT("CanDegauss", "b", get_can_degauss),
    CHANGING("Degaussing", "b", NULL, degaussing),
    CHANGING("Powered", "b", NULL, powered),
    CONSTANT("Simulated", "b", get_simulated),
    CONSTANT("Version", "s", get_version),
    QUERY("GetControls", "a{si}", values, method_get_controls),
    QUERY("ListControls", "aa{sv}", controls, method_list_controls),
    QUERY("ListFormats", "aa{sv}", formats, method_list_formats),
    QUERY("ListProfiles", "aa{sv}", profiles, method_list_profiles),
    QUERY("ListAdjustments", "aa{sv}", adjustments, method_list_adjustments),
    QUERY("Export", "s", text, method_export),
    QUERY("ExportUnit", "s", text, method_export_unit),
    QUERY("GetCounters", "a{st}", counters, method_get_counters),
    QUERY("GetEvents", "a(tss)", events, method_get_events),
    QUERY("ListChips", "aa{sv}", chips, method_list_chips),
    QUERY("ListOutputs", "aa{sv}", outputs, method_list_outputs),
    SD_BUS_SIGNAL_WITH_ARGS("FormatChanged", SD_BUS_ARGS("s", format, "s", profile), 0),
    SD_BUS_SIGNAL_WITH_ARGS("ControlsChanged", SD_BUS_ARGS("a{si}", values, "s", sender), 0),
    SD_BUS_SIGNAL_WITH_ARGS("Faulted", SD_BUS_ARGS("s", kind, "s", message), 0),
    SD_BUS_SIGNAL_WITH_ARGS("CalibrationProgress", SD_BUS_ARGS("i", value, "i", max), 0),
    SD_BUS_SIGNAL_WITH_ARGS("CalibrationFinished",
                            SD_BUS_ARGS("b", success, "i", value, "s", message), 0),
    SD_BUS_VTABLE_END,
};
