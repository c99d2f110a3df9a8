/* The Display interface's lists: controls, formats, profiles and chips, each as an aa{sv}. */
#include "board/reach.h"
#include "dbus/long-list.h"
#include "dbus/server.h"
#include "dbus/writer.h"
#include "i2c/transfer.h"

static struct writer begin_list(sd_bus_message *message) {
    struct writer writer = writer_for_reply(message);

    writer_open(&writer, 'a', "a{sv}");
    return writer;
}

static int send_list(struct writer *writer) {
    writer_close(writer);
    return writer_send(writer);
}

static void write_parts(struct writer *writer, const struct explanation *explanation, int id) {
    const struct value_parts *parts = &explanation->parts[id];

    writer_open_entry(writer, "parts", "a{si}");
    writer_append(writer, "a{si}", 5, "profile", parts->profile, "calibration", parts->calibration,
                  "fit", parts->fit, "offset", parts->offset, "unsaved", parts->unsaved);
    writer_close_entry(writer);
    writer_entry(writer, "fitted_from", "s", parts->fitted ? explanation->fitted_from.text : "");
}

static void write_control(struct writer *writer, const struct server *server,
                          const struct explanation explanations[CHANNELS], int id) {
    enum channel channel = board_control_channel(server->board, id);
    const struct resolution *resolution = &server->status.resolutions[channel];
    const struct control *control = board_control(server->board, id);
    bool unit_wide = control->flags & CONTROL_UNIT_WIDE;

    writer_open(writer, 'a', "{sv}");
    writer_entry(writer, "name", "s", control->name);
    writer_entry(writer, "label", "s", control->label);
    writer_entry(writer, "group", "s", control->group);
    writer_entry(writer, "chip", "s", board_control_chip(server->board, id)->name);
    writer_entry(writer, "class", "s", control->flags & CONTROL_SERVICE ? "service" : "viewer");
    writer_entry(writer, "value", "i", resolution->values.code[id]);
    writer_entry(writer, "default", "i", control->initial);
    writer_entry(writer, "min", "i", server->status.limits.min.code[id]);
    writer_entry(writer, "max", "i", server->status.limits.max.code[id]);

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
    writer_entry(writer, "zero", "i", control->zero ? control->zero : -1);
    writer_entry(writer, "unit_wide", "b", unit_wide);
    writer_entry(writer, "needs_mute", "b", (control->flags & CONTROL_NEEDS_MUTE) != 0);
    writer_entry(writer, "adjustable", "b", unit_wide || server->status.present[channel]);
    writer_entry(writer, "span_percent", "d", board_span_percent(server->board, id));
    writer_entry(writer, "origin", "s", origin_name(resolution->origin[id]));
    write_parts(writer, &explanations[channel], id);
    writer_close(writer);
}

int method_list_controls(sd_bus_message *message, void *userdata, sd_bus_error *unused) {
    const struct server *server = userdata;
    struct writer writer = begin_list(message);
    struct explanation explanations[CHANNELS];

    for (enum channel channel = 0; channel < CHANNELS; channel++) {
        struct source source = server->status.sources[channel];

        source.title = server->status.title;
        snapshot_explain(server->core.snapshot, channel, &source, &explanations[channel]);
    }
    FOREACH_CONTROL(id, server->board)
        if (board_has_control(server->board, id))
            write_control(&writer, server, explanations, id);
    return send_list(&writer);
}

static bool write_format_at(struct writer *writer, const struct list_moment *moment, size_t index) {
    struct format_list formats = snapshot_lookup(moment->snapshot)->formats;

    if (index >= formats.count)
        return false;

    const struct format *format = &formats.items[index];

    writer_open(writer, 'a', "{sv}");
    writer_text_entry(writer, "name", format->name);
    writer_entry(writer, "alias", "s", format->alias ? format->alias : "");
    writer_entry(writer, "h_hz", "d", format->h_hz);
    writer_entry(writer, "v_hz", "d", format->v_hz);
    writer_entry(writer, "origin", "s", format_origin_name(format->origin));
    writer_entry(writer, "pll", "b", board_uses_pll(moment->board, format));
    writer_entry(writer, "displayable", "b", board_bears(moment->board, format));
    writer_close(writer);
    return true;
}

int method_list_formats(sd_bus_message *message, void *userdata, sd_bus_error *unused) {
    return long_list_start(userdata, message, write_format_at);
}

static void write_match(struct writer *writer, const struct profile_info *profile) {
    writer_open_entry(writer, "match", "a{ss}");
    writer_open(writer, 'a', "{ss}");
    for (size_t i = 0; i < COUNT_OF(profile->match); i++) {
        if (!*profile->match[i].value)
            continue;
        writer_open(writer, 'e', "ss");
        writer_append(writer, "s", profile->match[i].key);
        writer_text(writer, profile->match[i].value);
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

static bool write_profile_at(struct writer *writer, const struct list_moment *moment,
                             size_t index) {
    struct profile_info profile;

    if (!snapshot_profile(moment->snapshot, index, &moment->source, &profile))
        return false;
    write_profile(writer, moment->board, &profile, strcmp(profile.name, moment->profile) == 0);
    return true;
}

int method_list_profiles(sd_bus_message *message, void *userdata, sd_bus_error *unused) {
    return long_list_start(userdata, message, write_profile_at);
}

static void write_memory(struct writer *writer, const struct factory_memory *memory,
                         const struct memory_image *image) {
    static const char *const states[] = {[MEMORY_UNREAD] = "unread",
                                         [MEMORY_GOOD] = "good",
                                         [MEMORY_UNREADABLE] = "unreadable",
                                         [MEMORY_REFUSED] = "refused"};
    bool was_read = image->state == MEMORY_GOOD || image->state == MEMORY_REFUSED;

    writer_entry(writer, "eeprom_address", "y", memory->address);
    writer_entry(writer, "eeprom_state", "s", states[image->state]);
    writer_entry(writer, "eeprom_remark", "s", image->remark);
    writer_open_entry(writer, "eeprom", "ay");
    writer_bytes(writer, image->bytes, was_read ? memory->size : 0);
    writer_close_entry(writer);
}

static void write_chip(struct writer *writer, const struct board_chip *chip,
                       const struct chip_report *report, const struct memory_image *image) {
    writer_open(writer, 'a', "{sv}");
    writer_entry(writer, "name", "s", chip->type->name);
    writer_entry(writer, "role", "s",
                 chip->type->role == ROLES ? "described" : chip_role_name(chip->type->role));
    writer_entry(writer, "address", "y", chip->address);
    writer_entry(writer, "answers", "b", report->answers);
    writer_entry(writer, "error", "s", report->last_error ? i2c_strerror(report->last_error) : "");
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
    if (chip->type->role == ROLE_DEFLECTION && chip->type->deflection->memory)
        write_memory(writer, chip->type->deflection->memory, image);
    writer_close(writer);
}

int method_list_chips(sd_bus_message *message, void *userdata, sd_bus_error *unused) {
    const struct server *server = userdata;
    struct writer writer = begin_list(message);
    struct diagnosis diagnosis;

    seam_diagnose(server->seam, &diagnosis);
    for (enum chip_role role = 0; role < ROLES; role++)
        if (board_has(server->board, role))
            write_chip(&writer, &server->board->chips[role], &diagnosis.chips[role],
                       &diagnosis.memory);
    for (size_t i = 0; i < board_n_parts(server->board); i++) {
        const struct board_part *part = &server->board->description->parts[i];
        const struct part_report *report = &diagnosis.parts[i];

        if (part->address)
            write_chip(&writer, &(struct board_chip){&part->type, part->address},
                       &(struct chip_report){report->answers, report->last_error, report->transfers,
                                             report->errors},
                       NULL);
    }
    return send_list(&writer);
}

static void write_output(struct writer *writer, const struct board *board, int id,
                         const struct part_report *report) {
    static const char *const owners[] = {[OWNER_NONE] = "",
                                         [OWNER_MUTE] = "mute",
                                         [OWNER_POWER] = "power",
                                         [OWNER_DEGAUSS] = "degauss",
                                         [OWNER_BAND] = "bands"};

    writer_open(writer, 'a', "{sv}");
    writer_entry(writer, "name", "s", board_control(board, id)->name);
    writer_entry(writer, "kind", "s", board_control_chip(board, id)->name);
    writer_entry(writer, "owner", "s", owners[board->owners[id]]);
    writer_entry(writer, "value", "i", report->code);
    writer_entry(writer, "works", "b", report->answers);
    writer_entry(writer, "error", "s", report->last_error ? strerror(-report->last_error) : "");
    writer_entry(writer, "errors", "t", report->errors);
    writer_close(writer);
}

int method_list_outputs(sd_bus_message *message, void *userdata, sd_bus_error *unused) {
    const struct server *server = userdata;
    struct writer writer = begin_list(message);
    struct diagnosis diagnosis;

    seam_diagnose(server->seam, &diagnosis);
    FOREACH_CONTROL(id, server->board)
        if (board_control_is_output(server->board, id))
            write_output(&writer, server->board, id,
                         &diagnosis.parts[board_described(server->board, id)->part]);
    return send_list(&writer);
}

/* `mode` may be NULL. */
static void write_range(struct writer *writer, struct rate_ranges rates, const struct mode *mode) {
    writer_open(writer, 'a', "{sv}");
    writer_entry(writer, "h_min_hz", "d", rates.h_min_hz);
    writer_entry(writer, "h_max_hz", "d", rates.h_max_hz);
    writer_entry(writer, "v_min_hz", "d", rates.v_min_hz);
    writer_entry(writer, "v_max_hz", "d", rates.v_max_hz);
    if (mode) {
        writer_entry(writer, "interlaced", "b", mode->interlaced);
        writer_entry(writer, "h_active", "u", mode->h.active);
        writer_entry(writer, "h_sync_start", "u", mode->h.sync_start);
        writer_entry(writer, "h_sync_end", "u", mode->h.sync_end);
        writer_entry(writer, "h_total", "u", mode->h.total);
        writer_entry(writer, "v_active", "u", mode->v.active);
        writer_entry(writer, "v_sync_start", "u", mode->v.sync_start);
        writer_entry(writer, "v_sync_end", "u", mode->v.sync_end);
        writer_entry(writer, "v_total", "u", mode->v.total);
    }
    writer_close(writer);
}

int method_list_ranges(sd_bus_message *message, void *userdata, sd_bus_error *unused) {
    const struct server *server = userdata;
    struct writer writer = begin_list(message);
    struct reach reach = board_reach(server->board);

    for (size_t i = 0; i < reach.n_ranges; i++)
        write_range(&writer, reach.ranges[i], NULL);
    for (const struct mode *mode = reach.modes; mode < reach.modes + reach.n_modes; mode++)
        write_range(&writer, (struct rate_ranges){mode->h_hz, mode->h_hz, mode->v_hz, mode->v_hz},
                    mode);
    return send_list(&writer);
}
