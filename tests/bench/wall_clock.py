"""
The real daemon on the real clock, with a simulated board. tests/bench/run runs it; name parts of
it as arguments to run only those.
"""

import contextlib
import os
import random
import re
import shutil
import socket
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from fake_adapter import Machine
from harness import BUILD, RASTERCTL, STOCK_PROFILES, Bus, Daemon, wait_for

BENCH_CALLS = BUILD / "tests/bench/bench-calls"
COUNT_ALLOCATIONS = BUILD / "tests/bench/libcount-allocations.so"
I2CSET = shutil.which("i2cset", path="/usr/sbin:/usr/bin")
SWITCHES = 150
TRIPS = 30
REST_SECONDS = 60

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
def flooding(daemon):
    start = time.monotonic()
    process = subprocess.Popen([BENCH_CALLS, "flood"], env=daemon.bus.env, text=True,
                               stdin=subprocess.PIPE, stdout=subprocess.PIPE)
    try:
        yield
    finally:
        answered, succeeded = map(int, process.communicate()[0].split())
        print(f"  ({answered / (time.monotonic() - start):.0f} sets a second, "
              f"{100 * succeeded / answered:.0f} % of them written)")


def first_writes(board, marks, reg):
    """For each (time, test), the milliseconds until the S1D2512's `reg` got a byte that passes."""
    writes = [(w.usec / 1e6, w.data[reg - w.sub_address]) for w in board.writes()
              if w.chip == "s1d2512" and 0 <= reg - w.sub_address < len(w.data)]
    return sorted(next(1e3 * (when - start) for when, byte in writes if when > start and test(byte))
                  for start, test in marks)


def time_switches(daemon, board, label):
    chance, marks, name = random.Random(1), [], daemon.client.get("Format")
    for _ in range(SWITCHES):
        name = chance.choice([other for other in SOURCES if other != name])
        time.sleep(chance.uniform(0, 0.13))  # any phase against the polls
        marks.append((time.monotonic(), lambda byte, code=V_SIZE[name]: byte & 0x7f == code))
        board.plug(*SOURCES[name])
        wait_for(lambda: board.registers("s1d2512")[4:6] == bytes([60, 0x80 | V_SIZE[name]]))
    times = first_writes(board, marks, 5)
    print(f"Switch, {label}: median {statistics.median(times):.0f} ms, "
          f"slowest of {SWITCHES} {times[-1]:.0f} ms")


def time_trips(daemon, board, label):
    chance, marks = random.Random(1), []
    for _ in range(TRIPS):
        daemon.client.wait_until(State="locked")
        time.sleep(chance.uniform(0, 0.05))
        marks.append((time.monotonic(), lambda byte: not byte & 0x40))
        board.trip_xray()
        daemon.client.wait_until(Fault="x-ray")
        daemon.client.call("Service.ClearFault")
    times = first_writes(board, marks, 0)
    print(f"X-ray trip to drive off, {label}: median {statistics.median(times):.0f} ms, "
          f"slowest of {TRIPS} {times[-1]:.0f} ms")


def switching():
    with on_adapter() as (daemon, board, _):
        board.set(bad_readings=0.02)
        time_switches(daemon, board, "quiet")
        time_trips(daemon, board, "quiet")
        with flooding(daemon):
            time_switches(daemon, board, "50 clients flooding")
        with flooding(daemon):
            time_trips(daemon, board, "50 clients flooding")


def report_latency(daemon, label):
    ping, set_, _ = map(float, daemon.bus.run(BENCH_CALLS, "latency").stdout.split())
    print(f"SetControls, {label}: {set_:.0f} us against Ping {ping:.0f} us, {set_ / ping:.2f} x")


def latency():
    with running() as daemon:
        daemon.start().client.show("480p")
        report_latency(daemon, "transfers take no time")
    with on_adapter() as (daemon, _, _):
        report_latency(daemon, "on i2c-dev at 100 kHz")


def median_msec(action, rounds=40):
    times = []
    for index in range(rounds):
        start = time.perf_counter()
        action(index)
        times.append(1e3 * (time.perf_counter() - start))
    return statistics.median(times)


def against_i2cset():
    with on_adapter() as (daemon, board, machine):
        def run(*command):
            subprocess.run(command, env={**daemon.bus.env, **machine.env}, check=True,
                           stdout=subprocess.DEVNULL)

        def i2cset(reg, byte):
            run(I2CSET, "-y", "7", "0x46", str(reg), str(byte))

        client, names = daemon.client, ("other", "480p")
        before = board.registers("s1d2512")
        client.call("Adjust.SelectProfile", "s", "other")
        changed = [(reg, new) for reg, (old, new)
                   in enumerate(zip(before, board.registers("s1d2512"))) if old != new]
        figures = {
            "one control, a running client": lambda i: client.adjust(corner=i),
            "one control, rasterctl": lambda i: run(RASTERCTL, "set", f"corner={i}"),
            "a profile, SelectProfile (stores the choice)":
                lambda i: client.call("Adjust.SelectProfile", "s", names[i % 2]),
            "a profile's controls, SetControls":
                lambda i: client.service_set(**dict.fromkeys(GEOMETRY, i)),
        }
        for label, action in figures.items():
            print(f"{label}: {median_msec(action):.2f} ms")
        daemon.stop()
        print(f"one control, i2cset: {median_msec(lambda i: i2cset(11, 0x80 | i)):.2f} ms")
        script = median_msec(lambda i: [i2cset(*write) for write in changed])
        print(f"a profile, i2cset for each of {len(changed)} registers: {script:.2f} ms")


def proc(daemon, name, key=None):
    text = Path(f"/proc/{daemon.process.pid}/{name}").read_text()
    return int(re.search(rf"^{key}:\s*(\d+)", text, re.M)[1] if key else text.split()[0])


def at_rest():
    for name in ("480p", "720p50"):
        rest_with(name)


def rest_with(name):
    with running() as daemon:
        count = daemon.folder / "allocations"
        count.write_bytes(bytes(8))
        daemon.env.update(LD_PRELOAD=str(COUNT_ALLOCATIONS), ALLOCATION_COUNT=str(count))

        def allocations():
            return int.from_bytes(count.read_bytes(), sys.byteorder)

        daemon.start().client.plug(SOURCES[name])
        daemon.client.wait_until(State="locked")
        listener = daemon.bus.client()
        time.sleep(2)
        listener.forget_signals()
        memory, written = proc(daemon, "status", "RssAnon"), proc(daemon, "io", "syscw")
        start, cpu_nsec, allocated = time.monotonic(), proc(daemon, "schedstat"), allocations()
        time.sleep(REST_SECONDS)
        share = (proc(daemon, "schedstat") - cpu_nsec) / 1e7 / (time.monotonic() - start)
        print(f"{name} at rest for {REST_SECONDS} s: {share:.3f} % of a core, "
              f"{allocations() - allocated} allocations (after {allocated} to start), "
              f"{proc(daemon, 'io', 'syscw') - written} writes, {len(listener.heard())} signals, "
              f"anonymous memory {memory} KiB, then {proc(daemon, 'status', 'RssAnon')} KiB")


def time_starts(daemon, label):
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as notify:
        daemon.env["NOTIFY_SOCKET"] = f"{daemon.bus.folder}/notify"
        notify.bind(daemon.env["NOTIFY_SOCKET"])
        times = []
        for _ in range(20):
            start = time.perf_counter()
            daemon.spawn()
            while b"READY=1" not in notify.recv(4096):
                continue
            times.append(1e3 * (time.perf_counter() - start))
            daemon.stop()
    print(f"Start to ready, {label}: median {statistics.median(times):.1f} ms, "
          f"first {times[0]:.1f} ms")


def starting():
    with running() as daemon:
        time_starts(daemon, "--simulate")
    with stopped_on_adapter() as (daemon, _, _):
        time_starts(daemon, "i2c-dev at 100 kHz")


def reloading():
    for count in (100, 1000):
        with running() as daemon:
            def reload(index):
                text = profile_file(profile(f"p{i}", (i + index) % 64) for i in range(count))
                (daemon.profile_dir / "many.conf").write_text(text)
                start = time.perf_counter()
                daemon.client.call("Service.Reload")
                return 1e3 * (time.perf_counter() - start)

            daemon.start().client.show("480p")
            print(f"Reload of {count} changed profiles: "
                  f"median {statistics.median(map(reload, range(15))):.1f} ms")


if __name__ == "__main__":
    print(f"Wall clock, simulated board, {os.cpu_count()} cores", flush=True)
    for part in (latency, against_i2cset, starting, reloading, at_rest, switching):
        if part.__name__ in sys.argv or len(sys.argv) == 1:
            part()
            sys.stdout.flush()
