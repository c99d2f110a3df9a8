/* Replies against the bus's size limit, over a direct connection. */
#include <sys/socket.h>

#include "dbus/writer.h"
#include "unit.h"

/* Of a system bus. */
#define MESSAGE_SIZE_MAX (32 << 20)

static struct {
    sd_bus *server, *client;
    size_t n_entries;
    const char *text;
    sd_bus_message *reply;
} rig;

static int answer(sd_bus_message *call, void *userdata, sd_bus_error *unused) {
    struct writer writer = writer_for_reply(call);

    writer_open(&writer, 'a', "(ta{sv}d)");
    for (size_t i = 0; i < rig.n_entries; i++)
        writer_append(&writer, "(ta{sv}d)", (uint64_t)i, 2, "number", "i", 1, "text", "s", rig.text,
                      0.5);
    writer_close(&writer);
    assert_true(writer_send(&writer) >= 0);
    return 1;
}

static int keep_reply(sd_bus_message *reply, void *userdata, sd_bus_error *unused) {
    rig.reply = sd_bus_message_ref(reply);
    return 1;
}

static sd_bus *bus_on(int fd, bool is_server) {
    sd_bus *bus;

    assert_true(sd_bus_new(&bus) >= 0 && sd_bus_set_fd(bus, fd, fd) >= 0);
    assert_true(!is_server || sd_bus_set_server(bus, true, (sd_id128_t){.bytes = {1}}) >= 0);
    assert_true(sd_bus_start(bus) >= 0);
    return bus;
}

static int set_up(void **state) {
    int fds[2];

    assert_int_equal(socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, fds), 0);
    rig.server = bus_on(fds[0], true);
    rig.client = bus_on(fds[1], false);
    return sd_bus_add_object(rig.server, NULL, "/", answer, NULL) < 0;
}

static int tear_down(void **state) {
    sd_bus_message_unref(rig.reply);
    sd_bus_close_unref(rig.client);
    sd_bus_close_unref(rig.server);
    return 0;
}

/* The name of the error, or "". */
static const char *ask_for(size_t n_entries, size_t text_size) {
    AUTO_FREE char *text = calloc(text_size + 1, 1);

    assert_non_null(text);
    rig.text = memset(text, 'x', text_size);
    rig.n_entries = n_entries;
    rig.reply = sd_bus_message_unref(rig.reply);
    assert_true(sd_bus_call_method_async(rig.client, NULL, NULL, "/", "a.b", "Ask", keep_reply,
                                         NULL, NULL) >= 0);
    while (!rig.reply)
        assert_true(sd_bus_process(rig.server, NULL) >= 0 && sd_bus_process(rig.client, NULL) >= 0);
    rig.text = NULL;
    return sd_bus_message_get_error(rig.reply) ? sd_bus_message_get_error(rig.reply)->name : "";
}

static void a_reply_that_the_bus_would_not_take_becomes_an_error(void **state) {
    assert_string_equal(ask_for(15, 1 << 20), "");
    assert_string_equal(ask_for(1, MESSAGE_SIZE_MAX), "io.rasterd1.Error.TooLarge");
    /* Each of these takes over 48 bytes. */
    assert_string_equal(ask_for(MESSAGE_SIZE_MAX / 48, 0), "io.rasterd1.Error.TooLarge");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_reply_that_the_bus_would_not_take_becomes_an_error),
    };

    return cmocka_run_group_tests(tests, set_up, tear_down);
}
