#include "dbus/long-list.h"

#include <errno.h>

#include "dbus/loop.h"
#include "util/text.h"

#define ENTRIES_PER_TURN 16

struct long_list {
    struct long_list *next;
    sd_bus_message *call;
    list_entry_writer write_entry;
    struct list_moment moment; /* no snapshot until its turn */
    struct writer writer;
    size_t index;
};

static void append(struct server *server, struct long_list *list, sd_bus_message *call,
                   list_entry_writer write_entry) {
    struct long_list **end = &server->long_lists;

    *list = (struct long_list){.call = sd_bus_message_ref(call), .write_entry = write_entry};
    while (*end)
        end = &(*end)->next;
    *end = list;
}

int long_list_start(struct server *server, sd_bus_message *call, list_entry_writer write_entry) {
    AUTO_FREE struct long_list *list = malloc(sizeof(*list));
    int r = list ? order_open(&server->order, call) : -ENOMEM;

    if (r < 0)
        return r;
    append(server, TAKE(list), call, write_entry);
    return 1;
}

static struct list_rows take_rows(struct list_rows *rows) {
    return (struct list_rows){TAKE(rows->snapshot), TAKE(rows->items), rows->count};
}

static void rows_clear(struct list_rows *rows) {
    snapshot_unref(TAKE(rows->snapshot));
    free(TAKE(rows->items));
}

int long_list_take_over(struct server *server, sd_bus_message *call, list_entry_writer write_entry,
                        struct list_rows rows) {
    struct long_list *list = malloc(sizeof(*list));

    if (!list) {
        rows_clear(&rows);
        return -ENOMEM;
    }
    rows_clear(&server->list_rows);
    server->list_rows = rows;
    append(server, list, call, write_entry);
    return 0;
}

static void begin(struct server *server, struct long_list *list) {
    list->moment = (struct list_moment){server->board, snapshot_ref(server->core.snapshot),
                                        server->status.sources[CHANNEL_MAIN]};
    TEXT_COPY(list->moment.profile, server->status.profile);
    list->moment.rows = take_rows(&server->list_rows);
    list->writer = writer_for_reply(list->call);
    writer_open(&list->writer, 'a', "a{sv}");
}

static void remove_first(struct server *server) {
    AUTO_FREE struct long_list *list = server->long_lists;

    server->long_lists = list->next;
    /* The next list gets the same rows, unless newer ones have come. */
    if (!server->list_rows.snapshot)
        server->list_rows = take_rows(&list->moment.rows);
    rows_clear(&list->moment.rows);
    if (!server->long_lists)
        rows_clear(&server->list_rows);
    order_close(&server->order, list->call);
    snapshot_unref(list->moment.snapshot);
    sd_bus_message_unref(list->writer.message);
    sd_bus_message_unref(list->call);
}

/* Not while the last is still on its way out, so that only one takes memory. */
bool long_lists_due(const struct server *server) {
    return server->long_lists && loop_backlog(server) == 0;
}

void long_lists_write(struct server *server) {
    struct long_list *list = server->long_lists;

    if (!long_lists_due(server))
        return;
    if (!list->moment.snapshot)
        begin(server, list);
    for (int i = 0; i < ENTRIES_PER_TURN; i++)
        if (list->writer.result < 0 ||
            !list->write_entry(&list->writer, &list->moment, list->index++)) {
            writer_close(&list->writer);
            writer_send(&list->writer);
            remove_first(server);
            return;
        }
}

void long_lists_clear(struct server *server) {
    while (server->long_lists)
        remove_first(server);
    rows_clear(&server->list_rows);
}
