"""Fixtures for tests against the running daemon. harness.py describes what they return."""

import contextlib
import itertools
import signal

import pytest

pytest.register_assert_rewrite("harness", "unit")

from fake_adapter import LIBRARY, SERVER, Machine  # noqa: E402
from harness import Bus, Daemon, cannot_run  # noqa: E402
from samples import start_showing  # noqa: E402
from stalls import Stalls  # noqa: E402
from unit import Unit  # noqa: E402


def pytest_configure():
    """A run in the background or under nohup ignores these, and so would every child."""
    for number in (signal.SIGINT, signal.SIGQUIT, signal.SIGHUP):
        if signal.getsignal(number) == signal.SIG_IGN:
            signal.signal(number, lambda *_: None)


@pytest.fixture(autouse=True)
def no_machine_bus(monkeypatch, tmp_path):
    """A program that is started without a Bus's environment finds no bus at all."""
    for name in ("DBUS_SYSTEM_BUS_ADDRESS", "DBUS_SESSION_BUS_ADDRESS"):
        monkeypatch.setenv(name, f"unix:path={tmp_path}/no-bus")


@pytest.fixture
def make_bus():
    """make_bus() starts a further private bus."""
    with contextlib.ExitStack() as stack:
        yield lambda **options: stack.enter_context(contextlib.closing(Bus(**options)))


@pytest.fixture
def bus(make_bus):
    return make_bus()


@pytest.fixture
def make_daemon(bus, tmp_path):
    """make_daemon(start=True, bus=bus, **options of Daemon). Each is checked as the test ends."""
    numbers = itertools.count()

    def make(start=True, bus=bus, **options):
        daemon = Daemon(bus, tmp_path / f"daemon{next(numbers)}", **options)
        stack.callback(daemon.close)
        return daemon.start() if start else daemon

    with contextlib.ExitStack() as stack:
        yield make


@pytest.fixture
def make_unit(make_bus, tmp_path):
    """make_unit() gives a Unit, on a bus of its own. Each is checked as the test ends."""
    numbers = itertools.count()

    def make():
        machine = stack.enter_context(contextlib.closing(Machine()))
        stalls = stack.enter_context(contextlib.closing(Stalls()))
        unit = Unit(machine, stalls, make_bus(), tmp_path / f"unit{next(numbers)}")
        stack.callback(unit.daemon.close)
        return unit

    with contextlib.ExitStack() as stack:
        yield make


@pytest.fixture
def daemon(make_daemon):
    """A running daemon on the simulator's own board, with no profiles and nothing plugged."""
    return make_daemon()


@pytest.fixture
def showing(make_daemon):
    """A running daemon with the board and profiles of samples.py, locked to 480p."""
    return start_showing(make_daemon)


@pytest.fixture
def client(daemon):
    return daemon.client


@pytest.fixture
def rasterctl(bus):
    return bus.rasterctl


@pytest.fixture
def busctl(bus):
    return bus.busctl


@pytest.fixture
def machine():
    if not (SERVER.exists() and LIBRARY.exists()):
        cannot_run("tests/preload is not built")
    with contextlib.closing(Machine()) as machine:
        yield machine
