/* status, formats, profiles and events. */
#include <string.h>

#include "commands.h"

int run_status(struct ctl *ctl) {
    int r = rasterd_status_read(ctl->client, &ctl->status);

    put_properties(ctl->result, rasterd_status_get_dict(ctl->status));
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

static void add_source(struct table *table, const rasterd_status *status) {
    const char *mode = rasterd_status_get_mode(status), *scan = rasterd_status_get_scan(status);
    const char *format = rasterd_status_get_format(status);

    if (*mode && strcmp(mode, format) != 0)
        add_row(table, "Format:", "%s (with the profiles of %s)", mode, format);
    else
        add_if_set(table, "Format:", format);
    if (rasterd_status_is_announced(status))
        add_row(table, "Announced:", "%.3f kHz, %.2f Hz, %s",
                rasterd_status_get_announced_h_hz(status) / 1000,
                rasterd_status_get_announced_v_hz(status), *scan ? scan : "not seen yet");
    /* One count is 0.4 kHz and 2 Hz, so further digits would mean nothing. */
    if (rasterd_status_get_h_hz(status) > 0 && !*scan)
        add_row(table, "Measured:", "%.1f kHz, %.0f Hz", rasterd_status_get_h_hz(status) / 1000,
                rasterd_status_get_v_hz(status));
}

static void add_decoder(struct table *table, const rasterd_status *status) {
    if (!rasterd_status_is_decoder_locked(status))
        return;
    add_row(table, "Decoder:", "%s %s%s%s", rasterd_status_get_decoder_format(status),
            rasterd_status_get_color_system(status),
            rasterd_status_is_decoder_noisy(status) ? ", noisy" : "",
            rasterd_status_is_decoder_standard(status) ? "" : ", non-standard field");
    add_if_set(table, "Decoder profile:", rasterd_status_get_decoder_profile(status));
}

static void add_fit(struct table *table, const rasterd_status *status) {
    AUTO_FREE char *controls = NULL;

    for (size_t i = 0; i < rasterd_status_get_num_fit_out_of_range(status); i++)
        text_append(&controls, ", ", rasterd_status_get_fit_out_of_range(status, i));
    if (controls)
        add_row(table, "Fit:", "%s ran out of range", controls);
}

static void add_bundle(struct table *table, const rasterd_status *status) {
    const char *id = rasterd_status_get_bundle(status);

    if (!rasterd_status_is_unconfirmed(status))
        add_if_set(table, "Bundle:", id);
    else if (rasterd_status_get_confirm_seconds_left(status) > 0)
        add_row(table, "Bundle:", "%s (rolls back in %u s unless confirmed)", id,
                rasterd_status_get_confirm_seconds_left(status));
    else
        add_row(table, "Bundle:", "%s (rolls back unless confirmed)", id);
}

static void add_board(struct table *table, const rasterd_status *status) {
    AUTO_FREE char *chips = NULL;

    for (size_t i = 0; i < rasterd_status_get_num_chips(status); i++)
        text_append(&chips, ", ", rasterd_status_get_chip(status, i));
    add_row(table, "Chips:", "%s%s", chips ? chips : "",
            rasterd_status_is_simulated(status) ? " (simulated)" : "");
    for (size_t i = 0; i < rasterd_status_get_num_warnings(status); i++)
        TABLE_ROW(table, "Warning:", rasterd_status_get_warning(status, i));
}

void show_status(const struct ctl *ctl, json_object *result) {
    const rasterd_status *status = ctl->status;
    AUTO_FREE char *inputs = NULL;
    struct table table = {0};

    for (size_t i = 0; i < rasterd_status_get_num_inputs(status); i++)
        text_append(&inputs, ", ", rasterd_status_get_input_name(status, i));
    add_if_set(&table, "State:", rasterd_status_get_state_name(status));
    add_if_set(&table, "Fault:", rasterd_status_get_fault_name(status));
    add_if_set(&table, "Activity:", rasterd_status_get_activity(status));
    add_if_set(&table, "Detail:", rasterd_status_get_detail(status));
    add_source(&table, status);
    add_if_set(&table, "Profile:", rasterd_status_get_profile(status));
    add_if_set(&table, "Title:", rasterd_status_get_title(status));
    add_fit(&table, status);
    if (rasterd_status_is_sealed(status))
        TABLE_ROW(&table, "Seal:", "on");
    if (rasterd_status_has_unsaved(status))
        TABLE_ROW(&table, "Adjustments:", "not saved");
    else if (rasterd_status_has_any_unsaved(status))
        TABLE_ROW(&table,
                  "Adjustments:", "not saved for another source; see `rasterctl adjustments`");
    if (inputs)
        add_row(&table, "Input:", "%s (%swired: %s)", rasterd_status_get_input(status),
                rasterd_status_is_auto_input(status) ? "automatic; " : "", inputs);
    if (rasterd_status_is_degaussing(status))
        TABLE_ROW(&table, "Degauss:", "running");
    add_decoder(&table, status);
    add_bundle(&table, status);
    add_board(&table, status);
    table_print(&table, "");
}

int run_formats(struct ctl *ctl) {
    int r = rasterd_format_list_read(ctl->client, &ctl->formats);
    json_object *all = r < 0 ? NULL : put(ctl->result, "formats", new_array());

    for (size_t i = 0; i < rasterd_format_list_get_count(ctl->formats); i++)
        append(all, from_value(rasterd_format_get_dict(rasterd_format_list_get(ctl->formats, i))));
    return called(ctl, r);
}

static const char *format_note(const rasterd_format *format) {
    if (!rasterd_format_is_displayable(format))
        return "beyond this board";
    return rasterd_format_uses_pll(format) ? "" : "from hd3 only";
}

void show_formats(const struct ctl *ctl, json_object *result) {
    const rasterd_format *format;
    struct table table = {0};

    TABLE_ROW(&table, "FORMAT", "ALSO", "LINE", "FIELD", "FROM", "NOTE");
    for (size_t i = 0; (format = rasterd_format_list_get(ctl->formats, i)); i++) {
        /* A learnt format's rates were measured; the others' were stated. */
        bool measured = rasterd_format_is_learnt(format);
        AUTO_FREE char *line =
            text_format("%.*f kHz", measured ? 1 : 3, rasterd_format_get_h_hz(format) / 1000);
        AUTO_FREE char *field =
            text_format("%.*f Hz", measured ? 0 : 2, rasterd_format_get_v_hz(format));

        TABLE_ROW(&table, rasterd_format_get_name(format), rasterd_format_get_alias(format), line,
                  field, rasterd_format_get_origin(format), format_note(format));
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
