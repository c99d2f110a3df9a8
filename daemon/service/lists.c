/* The Display interface's lists: controls, formats, profiles and chips, each as an aa{sv}. */
#include <string.h>

#include "service/context.h"
#include "service/writer.h"

static struct writer begin_list(sd_bus_message *call) {
    struct writer writer = writer_for_reply(call);

    writer_open(&writer, 'a', "a{sv}");
    return writer;
}

static int send_list(struct writer *writer) {
    writer_close(writer);
    return writer_send(writer);
}

static void write_control(struct writer *writer, const struct service *service, int id) {
    const struct resolution *resolution =
        display_resolution(service->display, board_control_channel(service->board, id));
    const struct control *control = board_control(service->board, id);

    writer_open(writer, 'a', "{sv}");
    writer_entry(writer, "name", "s", control->name);
    writer_entry(writer, "label", "s", control->label);
    writer_entry(writer, "group", "s", control->group);
    writer_entry(writer, "chip", "s", board_control_chip(service->board, id)->name);
    writer_entry(writer, "class", "s", control->flags & CONTROL_SERVICE ? "service" : "viewer");
    writer_entry(writer, "value", "i", resolution->values.code[id]);
    writer_entry(writer, "default", "i", control->initial);
    writer_entry(writer, "min", "i", service->board->limits.min.code[id]);
    writer_entry(writer, "max", "i", service->board->limits.max.code[id]);

    writer_open_entry(writer, "choices", "as");
    writer_open(writer, 'a', "s");
    for (int code = 0; control->choices && code <= control_max(control); code++)
        writer_append(writer, "s", control->choices[code]);
    writer_close(writer);
    writer_close_entry(writer);

    writer_entry(writer, "unit", "s", control->unit ? control->unit : "");
    writer_entry(writer, "low", "d", control->low);
    writer_entry(writer, "high", "d", control->high);
    writer_entry(writer, "top", "i", control_max(control));
    writer_entry(writer, "unit_wide", "b", (control->flags & CONTROL_UNIT_WIDE) != 0);
    writer_entry(writer, "origin", "s", origin_name(resolution->origin[id]));
    writer_close(writer);
}

int method_list_controls(sd_bus_message *call, void *userdata, sd_bus_error *unused) {
    const struct service *service = userdata;
    struct writer writer = begin_list(call);

    FOREACH_CONTROL(id, service->board)
        if (board_has_control(service->board, id))
            write_control(&writer, service, id);
    return send_list(&writer);
}

int method_list_formats(sd_bus_message *call, void *userdata, sd_bus_error *unused) {
    const struct service *service = userdata;
    struct format_list formats = settings_formats(service->settings);
    struct writer writer = begin_list(call);

    for (size_t i = 0; i < formats.count; i++) {
        const struct format *format = &formats.items[i];

        writer_open(&writer, 'a', "{sv}");
        writer_text_entry(&writer, "name", format->name);
        writer_entry(&writer, "alias", "s", format->alias ? format->alias : "");
        writer_entry(&writer, "h_hz", "d", format->h_hz);
        writer_entry(&writer, "v_hz", "d", format->v_hz);
        writer_entry(&writer, "origin", "s", format_origin_name(format->origin));
        writer_entry(&writer, "pll", "b", board_uses_pll(service->board, format));
        writer_entry(&writer, "displayable", "b", board_bears(service->board, format));
        writer_close(&writer);
    }
    return send_list(&writer);
}

static void write_match(struct writer *writer, const struct profile_info *profile) {
    const char *const conditions[][2] = {
        {"format", profile->format},
        {"input", input_names[profile->input]},
        {"color_system", color_system_names[profile->color_system]},
        {"h_polarity", polarity_names[profile->h_polarity]},
        {"v_polarity", polarity_names[profile->v_polarity]},
    };

    writer_open_entry(writer, "match", "a{ss}");
    writer_open(writer, 'a', "{ss}");
    for (size_t i = 0; i < COUNT_OF(conditions); i++) {
        if (!conditions[i][1] || !conditions[i][1][0])
            continue;
        writer_open(writer, 'e', "ss");
        writer_append(writer, "s", conditions[i][0]);
        writer_text(writer, conditions[i][1]);
        writer_close(writer);
    }
    writer_close(writer);
    writer_close_entry(writer);
}

static void write_profile(struct writer *writer, const struct board *board,
                          const struct profile_info *profile, bool active) {
    writer_open(writer, 'a', "{sv}");
    writer_text_entry(writer, "name", profile->name);
    writer_text_entry(writer, "inherits", profile->inherits);
    writer_text_entry(writer, "file", profile->file);
    writer_entry(writer, "origin", "s", origin_name(profile->origin));
    write_match(writer, profile);
    writer_entry(writer, "automatic", "b", profile->automatic);
    writer_entry(writer, "selectable", "b", profile->selectable);
    writer_entry(writer, "active", "b", active);
    writer_open_entry(writer, "controls", "a{si}");
    writer_values(writer, board, &profile->values);
    writer_close_entry(writer);
    writer_close(writer);
}

int method_list_profiles(sd_bus_message *call, void *userdata, sd_bus_error *unused) {
    const struct service *service = userdata;
    const struct source *source = display_source(service->display, CHANNEL_MAIN);
    const char *active = display_status(service->display)->profile;
    struct writer writer = begin_list(call);
    struct profile_info profile;

    for (size_t i = 0; settings_profile(service->settings, i, source, &profile); i++)
        write_profile(&writer, service->board, &profile, strcmp(profile.name, active) == 0);
    return send_list(&writer);
}

static void write_chip(struct writer *writer, const struct board_chip *chip,
                       const struct chip_report *report) {
    writer_open(writer, 'a', "{sv}");
    writer_entry(writer, "name", "s", chip->type->name);
    writer_entry(writer, "role", "s", chip_role_name(chip->type->role));
    writer_entry(writer, "address", "y", chip->address);
    writer_entry(writer, "answers", "b", report->answers);
    writer_entry(writer, "error", "s", report->last_error ? strerror(-report->last_error) : "");
    writer_entry(writer, "transfers", "t", report->transfers);
    writer_entry(writer, "errors", "t", report->errors);
    writer_entry(writer, "resets", "t", report->resets);

    writer_open_entry(writer, "registers", "ai");
    writer_open(writer, 'a', "i");
    for (size_t i = 0; i < chip->type->n_registers; i++)
        writer_append(writer, "i", report->registers[i]);
    writer_close(writer);
    writer_close_entry(writer);

    writer_open_entry(writer, "status", "ay");
    writer_bytes(writer, report->status, chip->type->status_size);
    writer_close_entry(writer);

    writer_open_entry(writer, "fields", "a{st}");
    writer_facts(writer, report->fields);
    writer_close_entry(writer);
    writer_close(writer);
}

int method_list_chips(sd_bus_message *call, void *userdata, sd_bus_error *unused) {
    const struct service *service = userdata;
    struct writer writer = begin_list(call);

    for (enum chip_role role = 0; role < ROLES; role++) {
        struct chip_report report;

        if (!board_has(service->board, role))
            continue;
        display_chip_report(service->display, role, &report);
        write_chip(&writer, &service->board->chips[role], &report);
    }
    return send_list(&writer);
}
