#include "dbus/deploy-report.h"

#include <string.h>

#include "dbus/writer.h"

static void write_lines(struct writer *writer, char *text) {
    char *rest = NULL;

    writer_open(writer, 'a', "s");
    for (char *line = text ? strtok_r(text, "\n", &rest) : NULL; line;
         line = strtok_r(NULL, "\n", &rest))
        writer_text(writer, line);
    writer_close(writer);
}

static void write_change(struct writer *writer, const struct board *board,
                         const struct deploy_change *change) {
    const char *control = change->control >= 0 ? board_control(board, change->control)->name : "";

    writer_open(writer, 'a', "{sv}");
    writer_text_entry(writer, "profile", change->profile);
    writer_entry(writer, "control", "s", control);
    writer_text_entry(writer, "note", change->note ? change->note : "");
    writer_entry(writer, "from", "i", change->from);
    writer_entry(writer, "to", "i", change->to);
    writer_entry(writer, "hidden", "b", change->hidden);
    writer_close(writer);
}

/* The keys of a list of effects, and of each one's two codes. */
struct effect_keys {
    const char *list, *from, *to;
};

static void write_effects(struct writer *writer, const struct board *board, struct effect_keys keys,
                          const struct deploy_effect *effects, size_t count) {
    writer_open_entry(writer, keys.list, "aa{sv}");
    writer_open(writer, 'a', "a{sv}");
    for (size_t i = 0; i < count; i++) {
        writer_open(writer, 'a', "{sv}");
        writer_text_entry(writer, "source", effects[i].name.text);
        writer_text_entry(writer, "profile", effects[i].name.profile);
        writer_entry(writer, "control", "s", board_control(board, effects[i].control)->name);
        writer_entry(writer, keys.from, "i", effects[i].from);
        writer_entry(writer, keys.to, "i", effects[i].to);
        writer_close(writer);
    }
    writer_close(writer);
    writer_close_entry(writer);
}

void deploy_report_write(struct writer *writer, const struct board *board,
                         struct deploy_report *report) {
    writer_entry(writer, "changed", "b", report->changed);
    writer_entry(writer, "id", "s", report->id);
    writer_entry(writer, "previous_id", "s", report->previous_id);

    writer_open_entry(writer, "warnings", "as");
    write_lines(writer, report->warnings);
    writer_close_entry(writer);

    writer_open_entry(writer, "changes", "aa{sv}");
    writer_open(writer, 'a', "a{sv}");
    for (size_t i = 0; i < report->n_changes; i++)
        write_change(writer, board, &report->changes[i]);
    writer_close(writer);
    writer_close_entry(writer);

    write_effects(writer, board, (struct effect_keys){"effects", "from", "to"}, report->effects,
                  report->n_effects);
    write_effects(writer, board, (struct effect_keys){"hidden", "shown", "stated"}, report->hidden,
                  report->n_hidden);

    if (report->changes_omitted + report->effects_omitted + report->hidden_omitted > 0) {
        writer_open_entry(writer, "omitted", "a{st}");
        writer_append(writer, "a{st}", 3, "changes", (uint64_t)report->changes_omitted, "effects",
                      (uint64_t)report->effects_omitted, "hidden",
                      (uint64_t)report->hidden_omitted);
        writer_close_entry(writer);
    }
}

int deploy_report_reply(sd_bus_message *message, const struct board *board,
                        struct deploy_report *report) {
    struct writer writer = writer_for_reply(message);

    writer_open(&writer, 'a', "{sv}");
    deploy_report_write(&writer, board, report);
    writer_close(&writer);
    return writer_send(&writer);
}
