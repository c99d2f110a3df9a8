"""Runs the real programs on a private D-Bus. The fixtures in conftest.py hand these out."""

import collections
import json
import os
import shutil
import signal
import subprocess
import tempfile
import time
from pathlib import Path

import pytest
from jeepney import DBusAddress, HeaderFields, MessageType, new_method_call
from jeepney.bus_messages import message_bus
from jeepney.io.blocking import open_dbus_connection

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("RASTERD_BUILD", ROOT / "build")).resolve()
RASTERD = BUILD / "daemon/rasterd"
RASTERCTL = BUILD / "tools/rasterctl/rasterctl"
RASTER_OSD = BUILD / "tools/raster-osd/raster-osd"
STOCK_PROFILES = ROOT / "conf/profiles"

NAME = "io.rasterd1"
PATH = "/io/rasterd1"
PROPERTIES = "org.freedesktop.DBus.Properties"

# Only a failing test waits this long, so it can be generous enough for a loaded machine.
TIMEOUT = 30

# Line and field rates in Hz, from CTA-861.
RATES = {
    "480i": (15734.266, 59.94),
    "576i": (15625.0, 50.0),
    "480p": (31468.531, 59.94),
    "576p": (31250.0, 50.0),
    "720p60": (45000.0, 60.0),
    "1080i60": (33750.0, 60.0),
    "1080p30": (33750.0, 30.0),
    "480i120": (31468.531, 119.88),
    "576i100": (31250.0, 100.0),
}

SANITIZER_MARKS = ("ERROR: AddressSanitizer", "ERROR: LeakSanitizer", "runtime error:",
                   "ThreadSanitizer")

# The limits are dbus-daemon's own defaults, which a system bus keeps. Only the replies are a
# session bus's: dbus-broker lets a caller await thousands too.
BUS_CONFIG = """<busconfig>
  <listen>unix:path={socket}</listen>
  <auth>EXTERNAL</auth>
  <limit name="max_message_size">33554432</limit>
  <limit name="max_incoming_bytes">133169152</limit>
  <limit name="max_outgoing_bytes">133169152</limit>
  <limit name="max_replies_per_connection">50000</limit>
  <policy context="default">
    <allow user="*"/>
    <allow own="*"/>
    <allow send_destination="*" eavesdrop="true"/>
    <allow eavesdrop="true"/>
  </policy>
</busconfig>
"""


def cannot_run(reason):
    """Skips the test; in CI, where everything must run, fails it."""
    if os.environ.get("CI") == "true":
        pytest.fail(reason)
    pytest.skip(reason)


def need(tool):
    """The path of a program, given by name or by path, without which the test cannot run."""
    return shutil.which(str(tool)) or cannot_run(f"{tool} is missing")


def wait_for(condition, what=None, timeout=TIMEOUT):
    """Polls until condition() is true, and returns its value. `what` is a text or gives one."""
    deadline = time.monotonic() + timeout
    while not (value := condition()):
        if time.monotonic() > deadline:
            what = what() if callable(what) else what or condition
            raise AssertionError(f"waited {timeout} s for {what}")
        time.sleep(0.01)
    return value


def is_sanitized():
    """A sanitizer reserves terabytes of addresses, and its own memory swamps the daemon's."""
    program = Path(need(RASTERD)).read_bytes()
    return b"__asan_init" in program or b"__tsan_init" in program


def assert_no_sanitizer_report(text):
    assert not any(mark in text for mark in SANITIZER_MARKS), text


def variants(values):
    """An a{sv} from plain values; an int is a `u`. A (signature, value) pair passes as it is."""
    codes = {bool: "b", int: "u", float: "d", str: "s"}
    return {k: v if isinstance(v, tuple) else (codes[type(v)], v) for k, v in values.items()}


def plain(value):
    """Strips the signatures off the variants in a reply. Not for replies that hold structs."""
    if isinstance(value, tuple):
        return plain(value[1])
    if isinstance(value, dict):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, list):
        return [plain(item) for item in value]
    return value


class CallError(Exception):
    """An error reply. `kind` is the last part of its name, such as OutOfRange."""

    def __init__(self, name, text):
        super().__init__(f"{name}: {text}")
        self.name, self.kind, self.text = name, name.rpartition(".")[2], text


def refused(kind, text=""):
    """`with refused("OutOfRange", "v_size"):` expects that error; `text` is a pattern."""
    return pytest.raises(CallError, match=rf"(?s)^[\w.]+\.{kind}: .*{text}")


Signal = collections.namedtuple("Signal", "member body")


class Client:
    """A connection to the daemon. `signals` holds what it has heard, up to its last reply."""

    def __init__(self, address, listen=True):
        self.connection = open_dbus_connection(address, enable_fds=True, auth_timeout=TIMEOUT)
        self.unique_name = self.connection.unique_name
        self.signals = []
        if listen:
            self.request(message_bus.AddMatch(f"type='signal',path='{PATH}'"))

    def close(self):
        self.connection.close()

    @staticmethod
    def message(method, signature=None, *args, path=PATH):
        """`method` is "Adjust.Save" for the daemon's own interfaces, or else a full name."""
        interface, _, member = method.rpartition(".")
        if "." not in interface:
            interface = f"{NAME}.{interface}"
        return new_method_call(DBusAddress(path, NAME, interface), member, signature, args)

    def send(self, message):
        """Sends without waiting, and returns the serial for reply()."""
        serial = next(self.connection.outgoing_serial)
        self.connection.send(message, serial=serial)
        return serial

    def reply(self, serial):
        """None, the one value or a tuple of them. Raises CallError. Drops earlier replies."""
        while True:
            message = self.connection.receive(timeout=TIMEOUT)
            fields, body = message.header.fields, message.body
            if message.header.message_type == MessageType.signal:
                if fields[HeaderFields.path] == PATH:
                    self.signals.append(Signal(fields[HeaderFields.member], body))
            elif fields.get(HeaderFields.reply_serial) == serial:
                if message.header.message_type == MessageType.error:
                    raise CallError(fields[HeaderFields.error_name], body[0] if body else "")
                return body[0] if len(body) == 1 else body or None

    def request(self, message):
        return self.reply(self.send(message))

    def sync_with_bus(self):
        """Until the bus has passed on all that was sent. Drops earlier replies."""
        self.request(message_bus.GetId())

    def call(self, method, signature=None, *args, path=PATH):
        return self.request(self.message(method, signature, *args, path=path))

    def get(self, name):
        return plain(self.call(f"{PROPERTIES}.Get", "ss", f"{NAME}.Display", name))

    def properties(self):
        return plain(self.call(f"{PROPERTIES}.GetAll", "s", f"{NAME}.Display"))

    def wait_until(self, **wanted):
        """Waits for properties: wait_until(State="locked", Format="480p")."""
        wait_for(lambda: wanted.items() <= self.properties().items(),
                 lambda: f"{wanted}; the daemon has {self.properties()}")

    def heard(self, member=None):
        """All signals so far; or, for one member, their bodies."""
        self.call("org.freedesktop.DBus.Peer.Ping")
        if member is None:
            return list(self.signals)
        return [s.body for s in self.signals if s.member == member]

    def forget_signals(self):
        self.heard()
        self.signals.clear()

    def wait_signal(self, member):
        """Takes the oldest such signal out of `signals`, and returns its body."""
        body = wait_for(lambda: self.heard(member), member)[0]
        self.signals.remove(Signal(member, body))
        return body

    def controls(self):
        return self.call("Display.GetControls")

    def adjust(self, **values):
        self.call("Adjust.SetControls", "a{si}", values)

    def service_set(self, **values):
        self.call("Service.SetControls", "a{si}", values)

    def deploy(self, text, **options):
        return plain(self.call("Service.Deploy", "sa{sv}", text, variants(options)))

    def plug(self, source, input="", **options):
        """`source` is a name in RATES, or (h_hz, v_hz)."""
        h_hz, v_hz = RATES[source] if isinstance(source, str) else source
        self.call("Simulator.Plug", "sdda{sv}", input, h_hz, v_hz, variants(options))

    def show(self, name, input="", **options):
        """Plugs a format in RATES, and waits for its picture."""
        self.plug(name, input, **options)
        self.wait_until(State="locked", Format=name)

    def unplug(self, input=""):
        self.call("Simulator.Unplug", "s", input)

    def inject(self, fault, amount=0):
        self.call("Simulator.Inject", "su", fault, amount)

    def registers(self, chip="s1d2512"):
        return self.call("Simulator.GetRegisters")[chip]

    def board(self):
        return plain(self.call("Simulator.GetBoard"))


def isolated_environment(address):
    """The environment for a child that can reach no bus but this one, and no service manager."""
    dropped = ("DBUS_", "NOTIFY_SOCKET", "WATCHDOG_", "JOURNAL_STREAM", "RUNTIME_DIRECTORY")
    env = {key: value for key, value in os.environ.items() if not key.startswith(dropped)}
    return {**env, "DBUS_SYSTEM_BUS_ADDRESS": address, "DBUS_SESSION_BUS_ADDRESS": address}


class Bus:
    """A private dbus-daemon. For programs run with `env`, it is the system and the session bus."""

    def __init__(self, config=BUS_CONFIG):
        program = need("dbus-daemon")
        # Not under pytest's tmp_path, which can be too long for a socket's name.
        self.folder = Path(tempfile.mkdtemp(prefix="rasterd-bus-"))
        self.address = f"unix:path={self.folder}/bus"
        self.env = isolated_environment(self.address)
        self.clients = []
        (self.folder / "bus.conf").write_text(config.replace("{socket}", f"{self.folder}/bus"))
        self.process = subprocess.Popen(
            [program, "--nofork", "--nosyslog", "--print-address",
             f"--config-file={self.folder}/bus.conf"], stdout=subprocess.PIPE, env=self.env)
        assert self.process.stdout.readline(), "dbus-daemon did not start"

    def close(self):
        for client in self.clients:
            client.close()
        self.process.kill()
        self.process.communicate()
        shutil.rmtree(self.folder)

    def client(self, listen=True):
        self.clients.append(Client(self.address, listen))
        return self.clients[-1]

    def run(self, *command, status=0, input=None, env=None, timeout=TIMEOUT):
        """Runs a program to its end, and checks its exit status unless `status` is None."""
        result = subprocess.run(
            [str(word) for word in command], env={**self.env, **(env or {})}, input=input or "",
            capture_output=True, text=True, errors="replace", timeout=timeout)
        assert_no_sanitizer_report(result.stderr)
        assert status in (None, result.returncode), (
            f"{command} gave {result.returncode}:\n{result.stdout}{result.stderr}")
        return result

    def busctl(self, *args, **options):
        return self.run(need("busctl"), f"--address={self.address}", *args, **options)

    def rasterctl(self, *args, **options):
        return self.run(need(RASTERCTL), *args, **options)

    def rasterctl_json(self, *args, **options):
        return json.loads(self.rasterctl(*args, "--json", **options).stdout)


class Daemon:
    """
    rasterd on `bus`, with its files in `folder`. It does not run until start().

    board     the text of a board file, or a Path; None for the simulator's own board
    profiles  {file name: text} for the site's folder, `profile_dir`
    stock     the stock profiles' folder, such as STOCK_PROFILES; an empty one by default
    args, env added to the command line and the environment
    wrapper   a command to put in front, such as strace
    program   another rasterd than the one that was just built
    """

    def __init__(self, bus, folder, board=None, profiles=None, stock=None, simulate=True,
                 args=(), env=None, wrapper=(), program=RASTERD):
        self.bus, self.folder, self.simulate = bus, Path(folder), simulate
        self.args, self.env, self.wrapper = list(args), dict(env or {}), list(wrapper)
        self.program = program
        self.stock_dir = stock or self.folder / "stock"
        self.profile_dir = self.folder / "profiles.d"
        self.state_dir = self.folder / "state"
        self.log_file = self.folder / "log"
        self.board_file = board
        self.process = None
        for path in (self.folder / "stock", self.profile_dir, self.state_dir):
            path.mkdir(parents=True, exist_ok=True)
        self.log_file.touch()
        if isinstance(board, str):
            self.board_file = self.folder / "rasterd.conf"
            self.board_file.write_text(board)
        for name, text in (profiles or {}).items():
            (self.profile_dir / name).write_text(text)
        self.client = bus.client()
        self._probe = bus.client(listen=False)

    def command(self):
        words = [*self.wrapper, need(self.program), "--profiles", self.stock_dir,
                 "--profiles", self.profile_dir]
        words += ["--state-dir", self.state_dir] if self.state_dir else []
        words += ["--config", self.board_file] if self.board_file else []
        words += ["--simulate"] if self.simulate else []
        return [str(word) for word in words + self.args]

    def log(self):
        """All that it has printed, over all of its runs."""
        return self.log_file.read_text(errors="replace")

    def on_bus(self):
        return self._probe.request(message_bus.NameHasOwner(NAME))

    def spawn(self):
        """Starts it without waiting for it."""
        assert self.process is None, "it is already running"
        with self.log_file.open("ab") as log:
            self.process = subprocess.Popen(
                self.command(), env={**self.bus.env, **self.env}, stdin=subprocess.DEVNULL,
                stdout=log, stderr=log)

    def start(self):
        self.spawn()
        wait_for(lambda: self.process.poll() is not None or self.on_bus(), "the bus name")
        assert self.process.poll() is None, f"rasterd did not start:\n{self.log()}"
        return self

    def wait_exit(self):
        """Waits for an end that the test expects, and returns the exit status."""
        process, self.process = self.process, None
        try:
            process.wait(TIMEOUT)
        finally:
            process.kill()
            process.wait()
        if self.bus.process.poll() is None:
            wait_for(lambda: not self.on_bus(), "the bus name to be released")
        return process.returncode

    def _end(self, number):
        try:
            if self.simulate and self.process.poll() is None:
                assert self._probe.call("Simulator.GetBreaches") == []
        finally:
            self.process.send_signal(number)
            status = self.wait_exit()
        return status

    def stop(self, number=signal.SIGTERM):
        status = self._end(number)
        assert status == 0, f"rasterd ended with {status}:\n{self.log()}"

    def kill(self):
        assert self._end(signal.SIGKILL) == -signal.SIGKILL, self.log()

    def restart(self):
        """A simulated board starts afresh too, with nothing plugged."""
        self.stop()
        return self.start()

    def close(self):
        """Fails on an unclean exit, a sanitizer's report or a breach of a datasheet rule."""
        try:
            if self.process:
                self.stop()
        finally:
            print(self.log())
        assert_no_sanitizer_report(self.log())
        assert "Simulator breach" not in self.log()
