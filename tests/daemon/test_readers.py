"""
Clients that read late or never, on dbus-daemon and dbus-broker as the system runs them: with the
distribution's limits, the shipped policy, and the daemon under its own user.
"""

import contextlib
import itertools

import pytest
from crowd import crowd
from harness import TIMEOUT, wait_for
from jeepney import HeaderFields, MessageType
from test_policy import BUSES, SystemBus, UnprivilegedDaemon

# dbus-daemon's limits for a connection: the replies that it may wait for, and the bytes that it
# may have sent and not yet had delivered.
PENDING_MAX, UNDELIVERED_MAX = 128, 127 << 20


@pytest.fixture(params=BUSES)
def bus(request):
    with contextlib.closing(SystemBus(BUSES[request.param])) as bus:
        yield bus


@pytest.fixture
def daemon(bus):
    with contextlib.closing(UnprivilegedDaemon(bus)) as daemon:
        crowd(daemon, learnt=0)
        yield daemon.start()


def next_reply(client):
    while (message := client.connection.receive(timeout=TIMEOUT)).header.message_type == \
            MessageType.signal:
        continue
    return message


def test_a_client_that_never_reads_stalls_nobody(bus, daemon):
    deaf, call = bus.connect("stranger"), daemon.client.message("Display.ListFormats")
    size = len(daemon.client.connection.send_and_get_reply(call).serialise(serial=1))
    # dbus-broker may throw it off the bus.
    with contextlib.suppress(ConnectionError):
        for _ in range(UNDELIVERED_MAX // size * 5 // 4):
            deaf.send(call)
            assert daemon.client.get("State")
    daemon.client.show("480p")
    daemon.client.adjust(v_size=80)
    assert daemon.client.wait_signal("FormatChanged")[0] == "480p"


def test_a_client_that_reads_late_gets_every_reply_in_order(bus, daemon):
    late = bus.connect("stranger")
    methods = itertools.cycle(["Display.ListFormats", *["Display.GetControls"] * 2])
    serials = [late.send(late.message(next(methods))) for _ in range(PENDING_MAX)]
    for _ in serials:
        assert daemon.client.get("State")
    for serial in serials:
        header = next_reply(late).header
        assert header.fields[HeaderFields.reply_serial] == serial
        assert header.message_type == MessageType.method_return


def test_the_calls_of_a_client_that_leaves_unread_are_still_made(bus, daemon):
    leaver = bus.connect("viewer")
    for _ in range(50):
        leaver.send(leaver.message("Display.ListFormats"))
    leaver.send(leaver.message("Adjust.SetControls", "a{si}", {"tint": 9}))
    for _ in range(50):
        assert daemon.client.get("State")
    leaver.close()
    wait_for(lambda: daemon.client.controls()["tint"] == 9, "its last call")
