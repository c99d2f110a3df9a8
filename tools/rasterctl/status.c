/* status, formats, profiles and events. */
#include <strings.h>

#include "commands.h"

int run_status(struct ctl *ctl) {
    AUTO_VALUE rasterd_value *status = NULL;
    int r = rasterd_get_status(ctl->client, &status);

    put_properties(ctl->result, status);
    return called(ctl, r);
}

PRINTF(3, 4)
static void add_row(struct table *table, const char *label, const char *format, ...) {
    AUTO_FREE char *text = NULL;
    va_list arguments;

    va_start(arguments, format);
    text = text_vformat(format, arguments);
    va_end(arguments);
    TABLE_ROW(table, label, text);
}

static void add_if_set(struct table *table, const char *label, const char *text) {
    if (*text)
        TABLE_ROW(table, label, text);
}

static void add_decoder(struct table *table, json_object *status) {
    if (!bool_of(status, "decoder_locked"))
        return;
    add_row(table, "Decoder:", "%s %s%s%s", text_of(status, "decoder_format"),
            text_of(status, "color_system"), bool_of(status, "decoder_noisy") ? ", noisy" : "",
            bool_of(status, "decoder_standard") ? "" : ", non-standard field");
    add_if_set(table, "Decoder profile:", text_of(status, "decoder_profile"));
}

static void add_bundle(struct table *table, json_object *status) {
    const char *id = text_of(status, "bundle");

    if (!bool_of(status, "unconfirmed"))
        add_if_set(table, "Bundle:", id);
    else if (int_of(status, "confirm_seconds_left") > 0)
        add_row(table, "Bundle:", "%s (rolls back in %s s unless confirmed)", id,
                text_of(status, "confirm_seconds_left"));
    else
        add_row(table, "Bundle:", "%s (rolls back unless confirmed)", id);
}

void show_status(const struct ctl *ctl, json_object *status) {
    AUTO_FREE char *inputs = join(member(status, "inputs"), ", ");
    AUTO_FREE char *chips = join(member(status, "chips"), ", ");
    struct table table = {0};
    json_object *warning;

    add_if_set(&table, "State:", text_of(status, "state"));
    add_if_set(&table, "Fault:", text_of(status, "fault"));
    add_if_set(&table, "Activity:", text_of(status, "activity"));
    add_if_set(&table, "Detail:", text_of(status, "detail"));
    add_if_set(&table, "Format:", text_of(status, "format"));
    /* One count is 0.4 kHz and 2 Hz, so further digits would mean nothing. */
    if (double_of(status, "h_frequency") > 0)
        add_row(&table, "Measured:", "%.1f kHz, %.0f Hz", double_of(status, "h_frequency") / 1000,
                double_of(status, "v_frequency"));
    if (bool_of(status, "announced"))
        TABLE_ROW(&table, "Announced:",
                  *text_of(status, "scan") ? text_of(status, "scan") : "not seen yet");
    add_if_set(&table, "Profile:", text_of(status, "profile"));
    if (bool_of(status, "unsaved"))
        TABLE_ROW(&table, "Adjustments:", "not saved");
    else if (bool_of(status, "any_unsaved"))
        TABLE_ROW(&table,
                  "Adjustments:", "not saved for another source; see `rasterctl adjustments`");
    if (*inputs)
        add_row(&table, "Input:", "%s (%swired: %s)", text_of(status, "input"),
                bool_of(status, "auto_input") ? "automatic; " : "", inputs);
    add_decoder(&table, status);
    add_bundle(&table, status);
    add_row(&table, "Chips:", "%s%s", chips, bool_of(status, "simulated") ? " (simulated)" : "");
    FOR_EACH(warning, member(status, "warnings"))
        TABLE_ROW(&table, "Warning:", json_object_get_string(warning));
    table_print(&table, "");
}

int run_formats(struct ctl *ctl) {
    return query(ctl, rasterd_list_formats, "formats");
}

int find_format(rasterd_client *client, const char *name, rasterd_value **ret) {
    AUTO_VALUE rasterd_value *formats = NULL;
    int r = rasterd_list_formats(client, &formats);

    *ret = NULL;
    for (size_t i = 0; *name && !*ret && i < rasterd_value_count(formats); i++) {
        const rasterd_value *format = rasterd_value_at(formats, i);

        if (strcasecmp(rasterd_dict_string(format, "name"), name) == 0 ||
            strcasecmp(rasterd_dict_string(format, "alias"), name) == 0)
            *ret = rasterd_value_ref(format);
    }
    return r;
}

static const char *format_note(json_object *format) {
    if (!bool_of(format, "displayable"))
        return "beyond this board";
    return bool_of(format, "pll") ? "" : "from hd3 only";
}

void show_formats(const struct ctl *ctl, json_object *result) {
    struct table table = {0};
    json_object *format;

    TABLE_ROW(&table, "FORMAT", "ALSO", "LINE", "FIELD", "FROM", "NOTE");
    FOR_EACH(format, member(result, "formats")) {
        /* A learnt format's rates were measured; the others' were stated. */
        bool measured = text_is(format, "origin", "learnt");
        AUTO_FREE char *line =
            text_format("%.*f kHz", measured ? 1 : 3, double_of(format, "h_hz") / 1000);
        AUTO_FREE char *field = text_format("%.*f Hz", measured ? 0 : 2, double_of(format, "v_hz"));

        TABLE_ROW(&table, text_of(format, "name"), text_of(format, "alias"), line, field,
                  text_of(format, "origin"), format_note(format));
    }
    table_print(&table, "");
}

int run_profiles(struct ctl *ctl) {
    return query(ctl, rasterd_list_profiles, "profiles");
}

void show_profiles(const struct ctl *ctl, json_object *result) {
    struct table table = {0};
    json_object *profile;

    TABLE_ROW(&table, "", "PROFILE", "INHERITS", "FROM", "MATCH");
    FOR_EACH(profile, member(result, "profiles")) {
        AUTO_FREE char *match = join(member(profile, "match"), " ");
        const char *mark = bool_of(profile, "selectable") ? "+" : "";

        TABLE_ROW(&table, bool_of(profile, "active") ? "*" : mark, text_of(profile, "name"),
                  text_of(profile, "inherits"), text_of(profile, "origin"),
                  !*match && bool_of(profile, "automatic") ? "any source" : match);
    }
    table_print(&table, "");
}

int run_events(struct ctl *ctl) {
    return query(ctl, rasterd_get_events, "events");
}

void show_events(const struct ctl *ctl, json_object *result) {
    struct table table = {0};
    json_object *event;

    FOR_EACH(event, member(result, "events")) {
        AUTO_FREE char *time = time_text(int_of(event, "time_usec"));

        TABLE_ROW(&table, time, text_of(event, "kind"), text_of(event, "message"));
    }
    table_print(&table, "");
}
