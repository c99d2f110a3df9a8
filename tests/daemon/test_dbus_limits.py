"""Extreme arguments, many clients at once, and clients that do not read."""

import contextlib
import itertools
import math
import re
import resource
import signal
import xml.etree.ElementTree as ET
from pathlib import Path

import pytest
from harness import BUS_CONFIG, NAME, ROOT, CallError, is_sanitized, refused, wait_for
from jeepney import HeaderFields
from jeepney.bus_messages import message_bus
from samples import V_SIZE, bundle, code, start_showing

INTS = [0, -1, 64, 2**31 - 1, -2**31]
NAMES = ["", "v_size", "hd3", "drag", "h-unlock", "%n%s\n\x1b[2J", "../../x", "\ufffe", "é" * 127,
         "x" * 2**21]
VARIANTS = [("b", True), ("u", 2**32 - 1), ("s", "x" * 2**16), ("s", "\ufffe"), ("d", math.nan),
            ("av", []), ("v", ("v", ("b", True))), ("(ii)", (1, 2))]
EXTREMES = {
    "s": NAMES,
    "i": INTS,
    "u": [0, 1, 3, 2**31, 2**32 - 1],
    "b": [True, False],
    "d": [0, -1, 5e-324, 60, 31469, 1e308, math.inf, -math.inf, math.nan],
    "as": [[], NAMES, ["h_drive"] * 20000],
    "a{si}": [{}, {f"c{i}": i for i in range(20000)},
              *({name: value} for name in NAMES for value in INTS)],
    "a{sv}": [{}, {f"o{i}": ("b", True) for i in range(20000)},
              *({key: value} for value in VARIANTS
                for key in ("dry_run", "confirm_within", "name", "noisy", "color_system",
                            "b_plus", "interlaced", ""))],
}
# While one argument is extreme the others are sound, or their refusal would hide it.
SOUND = {
    "Adjust.StepControl": ["v_size", 1],
    "Adjust.Copy": ["480p", "480i", {}],
    "Service.Copy": ["480p", "480i", {}],
    "Service.NameFormat": ["480p", "vga"],
    "Source.Announce": [31469, 60, {}],
    "Service.StepControl": ["b_plus", 1],
    "Service.Deploy": [bundle(90), {}],
    "Service.Restore": [(ROOT / "tests/daemon/backup-v1.backup").read_text(), {}],
    "Service.BurnIn": [2, 1],
    "Service.Verify": [True, []],
    "Service.Answer": [1, "yes"],
    "Simulator.Probe": ["s1d2512", 26],
    "Simulator.Plug": ["", 31469, 60, {}],
    "Simulator.Inject": ["h-unlock", 1],
    "Simulator.SetParameter": ["drag", 0.05],
}

METHODS = {
    f"{interface.get('name').removeprefix(NAME + '.')}.{method.get('name')}":
        [arg.get("type") for arg in method.findall("arg[@direction='in']")]
    for interface in ET.parse(ROOT / "dbus/io.rasterd1.xml").getroot()
    for method in interface.findall("method")
}


def proc_status(daemon, field):
    status = Path(f"/proc/{daemon.process.pid}/status").read_text()
    return int(re.search(rf"^{field}:\s*(\d+)", status, re.MULTILINE)[1])


def wake_ups(daemon):
    return sum(int(path.read_text().split("voluntary_ctxt_switches:")[1].split()[0])
               for path in Path(f"/proc/{daemon.process.pid}/task").glob("*/status"))


def assert_memory_below(daemon, kib):
    assert is_sanitized() or proc_status(daemon, "RssAnon") < kib


def extreme_calls(method):
    types = METHODS[method]
    if not types:
        yield []
    for index, type in enumerate(types):
        for value in EXTREMES[type]:
            args = list(SOUND.get(method, [None]))
            args[index] = value
            yield args


@pytest.mark.parametrize("interface", ["Display", "Adjust", "Service", "Source", "Simulator"])
def test_every_method_takes_extreme_arguments(showing, interface):
    client = showing.client
    for method in (name for name in METHODS if name.startswith(interface)):
        signature = "".join(METHODS[method])
        for args in extreme_calls(method):
            try:
                client.call(method, signature or None, *args)
            except CallError as error:
                assert error.name.startswith(f"{NAME}.Error."), (method, error)
                assert error.kind != "Failed" and 0 < len(error.text) < 8192, (method, error)
                assert "\x1b" not in error.text
        with refused("InvalidArgs"):
            client.call(method, "x", 1)
    assert_memory_below(showing, 1024)


@pytest.mark.parametrize("rates", [(math.nan, 60), (31469, math.nan), (math.inf, 60), (0, 60),
                                   (31469, -60), (31469, 1e-9)], ids=str)
def test_a_source_must_have_rates_that_could_exist(client, rates):
    with refused("InvalidArgument", "line rate"):
        client.plug(rates)


def test_a_bundle_has_a_size_limit(client):
    with refused("TooLarge"):
        client.deploy(bundle(90) + " " * 2**20)
    assert client.deploy(bundle(90).ljust(2**20))["changed"]


def test_a_message_that_there_is_no_memory_for_fails_alone(showing, bus):
    if not is_sanitized():
        cap = (proc_status(showing, "VmSize") << 10) + (8 << 20)
        resource.prlimit(showing.process.pid, resource.RLIMIT_AS, (cap, cap))
    owners = bus.client(listen=False)
    owners.request(message_bus.AddMatch(f"type='signal',member='NameOwnerChanged',arg0='{NAME}'"))
    for _ in range(2):
        with refused("TooLarge" if is_sanitized() else "NoReply"):
            bus.client(listen=False).deploy(" " * (24 << 20))
        showing.client.adjust(v_size=80)
        assert showing.client.board()["drive"] and showing.client.get("State") == "locked"
        assert is_sanitized() or owners.connection.receive(timeout=1).body[2], "it had no owner"


def test_an_option_may_be_given_only_once(client):
    class Twice(dict):
        def items(self):
            return list(super().items()) * 2

    with refused("InvalidArgument", "twice"):
        client.call("Service.Deploy", "sa{sv}", bundle(90), Twice(dry_run=("b", True)))


def test_a_call_without_an_interface_does_nothing(showing):
    message = showing.client.message("Service.SetControls", "a{si}", {"b_plus": 90})
    del message.header.fields[HeaderFields.interface]
    with refused("Unknown(Method|Object)"):
        showing.client.request(message)
    assert showing.client.heard() == []


def test_fifty_clients_at_once_lose_no_step(showing, bus):
    clients = [bus.client(listen=False) for _ in range(50)]
    step = clients[0].message("Adjust.StepControl", "si", "v_size", 1)
    serials = [(c.send(c.message("Display.ListControls")), c.send(step)) for c in clients]
    replies = [[c.reply(serial) for serial in pair] for c, pair in zip(clients, serials)]
    assert sorted(value for _, value in replies) == list(range(71, 121))
    assert code(showing.client, V_SIZE) == 120
    assert {sender for _, sender in showing.client.heard("ControlsChanged")} == {
        c.unique_name for c in clients}


def test_the_display_comes_before_a_queue_of_calls(showing, bus):
    """An X-ray trip heads the queue, and is due to be seen by the time that the daemon wakes."""
    clients = [bus.client(listen=False) for _ in range(50)]
    last = showing.client
    last.inject("x-ray")
    showing.process.send_signal(signal.SIGSTOP)
    try:
        for client, value in itertools.product(clients, range(20, 60)):
            client.send(client.message("Adjust.SetControls", "a{si}", {"v_size": value}))
        for client in clients:
            client.request(message_bus.GetId())
    finally:
        showing.process.send_signal(signal.SIGCONT)
    last.wait_until(Fault="x-ray")
    members = [s.member for s in last.heard()]
    assert members[:members.index("Faulted")].count("ControlsChanged") < 100


def test_a_client_that_reads_gets_every_reply_however_many_calls_it_sends(showing, bus):
    client = bus.client(listen=False)
    calls = [client.message("Display.ListChips"), client.message("Display.GetControls"),
             client.message("Adjust.SetControls", "a{si}", {"v_size": 80})]
    for serial in [client.send(call) for call in calls * 400]:
        client.reply(serial)


def test_a_client_that_never_reads_is_given_little_room_for_its_calls(showing, bus):
    """This bus lets it await 50,000 replies, which would be more than the bus takes from us."""
    deaf = bus.client(listen=False)
    call = deaf.message("Display.ListControls")
    for _ in range(200):
        for _ in range(50):
            deaf.send(call)
        assert showing.client.get("State") == "locked"
    assert_memory_below(showing, 5 << 10)
    deaf.close()
    wait_for(lambda: is_sanitized() or proc_status(showing, "RssAnon") < 1536, "its memory back")


def test_a_jammed_bus_costs_little_memory_and_stops_no_display(make_daemon, make_bus):
    # Once this much of the daemon's replies is undelivered, the bus stops reading from it. That
    # is less than one client may leave unread.
    limit = '<limit name="max_incoming_bytes">500000</limit></busconfig>'
    bus = make_bus(config=BUS_CONFIG.replace("</busconfig>", limit))
    daemon = start_showing(make_daemon, bus=bus)
    client, deaf = daemon.client, bus.client(listen=False)
    for _ in range(1500):
        deaf.send(deaf.message("Display.ListControls"))

    # The bus is jammed, so only /proc can show that the display goes on.
    wakes = wake_ups(daemon)
    with contextlib.closing(deaf):
        wait_for(lambda: wake_ups(daemon) > wakes + 100, "the daemon to poll")
        assert_memory_below(daemon, 4096)
    client.adjust(v_size=80)
    assert client.wait_signal("ControlsChanged") == ({"v_size": 80}, client.unique_name)
