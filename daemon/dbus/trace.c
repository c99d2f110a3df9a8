/* GetTrace: the latest transfers on the I2C bus, decoded. It waits for no other thread. */
#include "dbus/call.h"
#include "dbus/message.h"
#include "dbus/writer.h"
#include "i2c/transfer.h"
#include "util/clock.h"

static void write_transfer(struct writer *writer, const struct board *board,
                           const struct i2c_transfer *transfer, uint64_t wall_offset_usec) {
    struct fact fields[TRANSFER_FACTS_MAX + 1];
    const struct chip_type *chip = display_decode(board, transfer, fields);
    bool pending = transfer->result == -EINPROGRESS;

    writer_open(writer, 'a', "{sv}");
    writer_entry(writer, "time_usec", "t", transfer->usec + wall_offset_usec);
    writer_entry(writer, "duration_usec", "u", transfer->duration_usec);
    writer_entry(writer, "address", "y", transfer->address);
    writer_entry(writer, "chip", "s", chip ? chip->name : "");
    writer_entry(writer, "direction", "s", transfer->write ? "write" : "read");
    if (transfer->write)
        writer_entry(writer, "register", "y", transfer->sub_address);
    writer_entry(writer, "pending", "b", pending);
    writer_entry(writer, "error", "s",
                 transfer->result < 0 && !pending ? i2c_strerror(transfer->result) : "");

    writer_open_entry(writer, "data", "ay");
    writer_bytes(writer, transfer->data, transfer->size);
    writer_close_entry(writer);

    writer_open_entry(writer, "fields", "a{st}");
    writer_facts(writer, fields);
    writer_close_entry(writer);
    writer_close(writer);
}

int method_get_trace(sd_bus_message *message, void *userdata, sd_bus_error *unused) {
    AUTO_FREE struct i2c_transfers *transfers = malloc(sizeof(*transfers));
    AUTO_ERROR struct error error = {0};
    struct server *server = userdata;
    const struct i2c_trace *trace = display_trace(server->core.display);
    uint64_t wall_offset_usec = clock_usec(CLOCK_REALTIME) - monotonic_usec();
    int at_fault, r = message_read(message, &error, "b", &at_fault);

    if (r >= 0 && !transfers)
        r = error_set(&error, ERROR_FAILED, "Out of memory.");
    if (r < 0 || !transfers)
        return reply_at_once(server, message, r, &error);

    struct writer writer = writer_for_reply(message);

    writer_open(&writer, 'a', "{sv}");
    i2c_trace_read_kept(trace, transfers);
    writer_entry(&writer, "fault", "s", fault_name(transfers->reason));
    if (!at_fault)
        i2c_trace_read(trace, transfers);

    writer_open_entry(&writer, "transfers", "aa{sv}");
    writer_open(&writer, 'a', "a{sv}");
    for (size_t i = 0; i < transfers->count; i++)
        write_transfer(&writer, server->board, &transfers->at[i], wall_offset_usec);
    writer_close(&writer);
    writer_close_entry(&writer);
    writer_close(&writer);
    return writer_send(&writer);
}
