/* The short answers of io.rasterd1.Display, which is for anyone and changes nothing. */
#include "dbus/server.h"

int method_get_controls(sd_bus_message *message, void *userdata, sd_bus_error *unused) {
    const struct server *server = userdata;
    struct writer writer = writer_for_reply(message);
    struct values values = status_values(&server->status);

    writer_values(&writer, server->board, &values);
    return writer_send(&writer);
}

int method_get_counters(sd_bus_message *message, void *userdata, sd_bus_error *unused) {
    const struct server *server = userdata;
    struct diagnosis diagnosis;
    struct writer writer = writer_for_reply(message);

    seam_diagnose(server->seam, &diagnosis);
    writer_facts(&writer, diagnosis.counters);
    return writer_send(&writer);
}

int method_get_events(sd_bus_message *message, void *userdata, sd_bus_error *unused) {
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
