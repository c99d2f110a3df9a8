"""The daemon, board and profiles that the wall-clock benchmark measures."""

import contextlib
import statistics
import subprocess
import tempfile

from fake_adapter import Machine
from harness import BUILD, STOCK_PROFILES, Bus, Daemon

BENCH_CALLS = BUILD / "tests/bench/bench-calls"

BOARD = """version = 1; bus = "/dev/i2c-7";
sync = { chip = "ta1318"; address = 0x6c; inputs = [ "hd3" ]; };
deflection = { chip = "s1d2512"; address = 0x46; b_plus_safe = 16;
               h_range_khz = [ 15.0, 50.0 ]; v_range_hz = [ 49.0, 125.0 ]; };
decoder = { chip = "ta1270"; address = 0x12; };
mute = { control = "sync_dac3"; value = 1; };
"""
SOURCES = {
    "480i": (15734, 59.94), "576i": (15625, 50), "480p": (31469, 59.94), "576p": (31250, 50),
    "720p60": (45000, 60), "1080i60": (33750, 60), "720p50": (37500, 50), "1080i50": (28125, 50),
    "800x600@60": (37879, 60.317), "1024x768@60": (48363, 60.004),
}
GEOMETRY = ("h_position v_size v_position s_correction c_correction keystone pincushion corner "
            "pin_balance parallelogram v_focus").split()
V_SIZE = {name: 10 + index for index, name in enumerate(SOURCES)}


def profile(name, code, match=""):
    values = " ".join(f"{control} = {code};" for control in GEOMETRY)
    return f'{{ name = "{name}"; {match} controls = {{ b_plus = 60; {values} }}; }}'


def profile_file(profiles):
    return "version = 1;\nprofiles = (\n" + ",\n".join(profiles) + "\n);\n"


PROFILES = profile_file(
    [profile(name, code, f'match = {{ format = "{name}"; }};') for name, code in V_SIZE.items()]
    + [profile("other", 50)])


@contextlib.contextmanager
def running(**options):
    with contextlib.closing(Bus()) as bus, tempfile.TemporaryDirectory() as folder:
        daemon = Daemon(bus, folder, **{"board": BOARD, "profiles": {"bench.conf": PROFILES},
                                        "stock": STOCK_PROFILES, **options})
        daemon.client.close()
        daemon.client = bus.client(listen=False)
        try:
            yield daemon
        finally:
            if daemon.process:
                daemon.stop()


@contextlib.contextmanager
def stopped_on_adapter():
    """A daemon for i2c-dev, with each transfer as slow as at 100 kHz."""
    with contextlib.closing(Machine()) as machine:
        board = machine.board(pace=True)
        machine.adapter(board)
        with running(simulate=False, env=machine.env) as daemon:
            yield daemon, board, machine


@contextlib.contextmanager
def on_adapter():
    """The same, showing a picture."""
    with stopped_on_adapter() as (daemon, board, machine):
        board.plug(*SOURCES["480p"])
        daemon.start().client.wait_until(State="locked")
        yield daemon, board, machine


@contextlib.contextmanager
def calling(daemon, mode):
    """Runs `bench-calls flood` or `export`. The list that it yields gets its totals at the end."""
    totals = []
    process = subprocess.Popen([BENCH_CALLS, mode], env=daemon.bus.env, text=True,
                               stdin=subprocess.PIPE, stdout=subprocess.PIPE)
    try:
        yield totals
    finally:
        totals += map(int, process.communicate()[0].split())


def first_writes(board, marks, reg, chip="s1d2512"):
    """For each (time, test), the milliseconds until the chip's `reg` got a byte that passes."""
    writes = [(w.usec / 1e6, w.data[reg - w.sub_address]) for w in board.writes()
              if w.chip == chip and 0 <= reg - w.sub_address < len(w.data)]
    return sorted(next(1e3 * (when - start) for when, byte in writes if when > start and test(byte))
                  for start, test in marks)


def spread(times):
    return (f"median {statistics.median(times):.0f} ms, "
            f"slowest of {len(times)} {max(times):.0f} ms")
