"""How soon an edge of HLOCKOUT makes the tube safe, through the GPIO and i2c-dev transports."""

import contextlib
import random
import statistics
import time

from fake_adapter import Machine
from fake_pins import EXAMPLE, Chassis
from harness import wait_for
from rig import SOURCES, first_writes, running

ROUNDS = 100
B_PLUS_SAFE = 16
PROFILES = """version = 1;
profiles = ( { name = "p"; match = { format = "480p"; }; controls = { b_plus = 30; }; } );"""


def spread(times):
    times = sorted(times)
    return (f"median {statistics.median(times):.1f} ms, "
            f"95 % {times[len(times) * 95 // 100]:.1f} ms, "
            f"slowest of {len(times)} {times[-1]:.1f} ms")


def lock_line():
    chance, starts = random.Random(1), []
    with contextlib.closing(Machine()) as machine:
        chassis = Chassis(machine, pace=True)
        board = chassis.board
        board.plug(*SOURCES["480p"])
        with running(board=EXAMPLE, profiles={"bench.conf": PROFILES}, simulate=False,
                     env=machine.env) as daemon:
            daemon.start()
            for _ in range(ROUNDS):
                daemon.client.wait_until(State="locked")
                time.sleep(chance.uniform(0.05, 0.15))  # any phase against the polls
                starts.append(time.monotonic())
                board.request("drop-lock", 60_000_000)
                time.sleep(0.06)  # asking sooner would take the board's time
                wait_for(lambda: board.registers("s1d2512")[4] == B_PLUS_SAFE, "the reaction")
                board.request("drop-lock", 0)
            daemon.client.wait_until(State="locked")
            before = board.stats()
            time.sleep(5)
            after = board.stats()
        mutes = [chassis.first("BLANK", 0, 1e6 * start) / 1e3 - 1e3 * start for start in starts]
        lowered = first_writes(board, [(start, B_PLUS_SAFE.__eq__) for start in starts], 4)
    print(f"HLOCKOUT to mute: {spread(mutes)}\nHLOCKOUT to safe B+: {spread(lowered)}\n"
          f"At rest: {(after.reads - before.reads) / 5:.0f} reads a second, and the bus is busy "
          f"{(after.bus_usec - before.bus_usec) / 5e4:.1f} % of the time")
