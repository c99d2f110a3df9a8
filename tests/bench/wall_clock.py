"""
The real daemon on the real clock, with a simulated board. tests/bench/run runs it; name parts of
it as arguments to run only those.
"""

import os
import random
import re
import shutil
import socket
import statistics
import subprocess
import sys
import time
from pathlib import Path

from crowd import crowd
from harness import BUILD, RASTERCTL, wait_for
from games import games
from limits import limits
from lock_line import lock_line
from protection import protection
from rig import (BENCH_CALLS, GEOMETRY, SOURCES, V_SIZE, calling, first_writes, on_adapter, profile,
                 profile_file, running, spread, stopped_on_adapter)

COUNT_ALLOCATIONS = BUILD / "tests/bench/libcount-allocations.so"
I2CSET = shutil.which("i2cset", path="/usr/sbin:/usr/bin")
SWITCHES = 100
REST_SECONDS = 30


def time_switches(daemon, board, label):
    chance, marks, name = random.Random(1), [], daemon.client.get("Format")
    for _ in range(SWITCHES):
        name = chance.choice([other for other in SOURCES if other != name])
        time.sleep(chance.uniform(0, 0.13))  # any phase against the polls
        marks.append((time.monotonic(), lambda byte, code=V_SIZE[name]: byte & 0x7f == code))
        board.plug(*SOURCES[name])
        wait_for(lambda: board.registers("s1d2512")[4:6] == bytes([60, 0x80 | V_SIZE[name]]))
    print(f"Switch, {label}: {spread(first_writes(board, marks, 5))}")


def switching():
    with on_adapter() as (daemon, board, _):
        board.set(bad_readings=0.02)
        time_switches(daemon, board, "quiet")
        start = time.monotonic()
        with calling(daemon, "flood") as totals:
            time_switches(daemon, board, "50 clients flooding")
        answered, succeeded = totals
        print(f"  ({answered / (time.monotonic() - start):.0f} sets a second, "
              f"{100 * succeeded / answered:.0f} % of them written)")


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


def proc(daemon, name, key):
    text = Path(f"/proc/{daemon.process.pid}/{name}").read_text()
    return int(re.search(rf"^{key}:\s*(\d+)", text, re.M)[1])


def cpu_nsec(daemon):
    """Of all its threads."""
    return sum(int(path.read_text().split()[0])
               for path in Path(f"/proc/{daemon.process.pid}/task").glob("*/schedstat"))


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
        start, spent, allocated = time.monotonic(), cpu_nsec(daemon), allocations()
        time.sleep(REST_SECONDS)
        share = (cpu_nsec(daemon) - spent) / 1e7 / (time.monotonic() - start)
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


def exporting():
    for listed, learnt in ((250, 64), (1000, 256)):
        with running() as daemon:
            crowd(daemon, listed, learnt)
            size = len(daemon.start().client.call("Display.Export"))
            msec = median_msec(lambda _: daemon.client.call("Display.Export"), rounds=5)
            print(f"Export of {listed} formats and {learnt} learnt ones: median {msec:.1f} ms "
                  f"for {size / 1000:.0f} kB, {1e6 * msec / size:.0f} ns a byte")


def virtual():
    subprocess.run([BUILD / "tests/bench/bench-virtual"], check=True)


PARTS = {part.__name__: part for part in (
    virtual, latency, against_i2cset, starting, reloading, exporting, limits, games,
    at_rest, switching,
    protection, lock_line)}

if __name__ == "__main__":
    if not set(sys.argv[1:]) <= set(PARTS):
        sys.exit(f"The parts are: {' '.join(PARTS)}")
    sys.stdout.reconfigure(line_buffering=True)
    print(f"Simulated board, {os.cpu_count()} cores")
    for name in sys.argv[1:] or PARTS:
        begun = time.monotonic()
        print(f"\n== {name}")
        PARTS[name]()
        print(f"({time.monotonic() - begun:.0f} s)")
