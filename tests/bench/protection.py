"""How soon the tube is made safe while something else holds the daemon up."""

import contextlib
import errno
import itertools
import random
import time

from crowd import crowd
from harness import wait_for
from rig import SOURCES, calling, first_writes, profile, profile_file, spread, stopped_on_adapter
from stalls import UNDER_JOURNAL, Stalls

ROUNDS = 12
FSYNC_SEC = 0.25  # a worn SD card
DRIVE_ON = 0x40  # in the S1D2512's sub-address 00
MUTED = 0x08  # in the TA1318's sub-address 01

changes = itertools.count()


def changed_profiles():
    return profile_file([profile(f"spare{next(changes)}", 1)])


@contextlib.contextmanager
def stallable():
    with contextlib.closing(Stalls()) as stalls, stopped_on_adapter() as (daemon, board, machine):
        daemon.env = stalls.added_to(machine.env)
        board.plug(*SOURCES["480p"])
        yield daemon, board, stalls


@contextlib.contextmanager
def during_call(daemon, hindrance, *call):
    with hindrance:
        serial = daemon.client.send(daemon.client.message(*call))
        yield
    daemon.client.reply(serial)


# Each of these hinders the daemon for the length of a `with` block.


def quiet(daemon, stalls):
    return contextlib.nullcontext()


def deploying(daemon, stalls):
    return during_call(daemon, stalls.slow_disk(FSYNC_SEC),
                       "Service.Deploy", "sa{sv}", changed_profiles(), {})


def selecting(daemon, stalls):
    other = "" if daemon.client.get("Profile") == "other" else "other"
    return during_call(daemon, stalls.slow_disk(FSYNC_SEC), "Adjust.SelectProfile", "s", other)


@contextlib.contextmanager
def journal_stalled(daemon, stalls):
    stalls.journal.stall()
    # A reload is logged.
    with during_call(daemon, contextlib.nullcontext(), "Service.Reload"):
        yield
        stalls.journal.drain()


def exporting(daemon, stalls):
    return calling(daemon, "export")


def flooded(daemon, stalls):
    return calling(daemon, "flood")


@contextlib.contextmanager
def unread(daemon, stalls):
    with contextlib.closing(daemon.bus.client()) as deaf:
        for _ in range(1000):
            deaf.send(deaf.message("Display.ListControls"))
        yield


@contextlib.contextmanager
def listing(daemon, stalls):
    with contextlib.ExitStack() as stack:
        for _ in range(10):
            client = stack.enter_context(contextlib.closing(daemon.bus.client(listen=False)))
            client.send(client.message("Display.ListProfiles"))
        yield


@contextlib.contextmanager
def queue_full(daemon, stalls):
    with stalls.holding("fsync") as gate, contextlib.closing(daemon.bus.client()) as client:
        client.send(client.message("Service.Deploy", "sa{sv}", changed_profiles(), {}))
        gate.wait()
        for _ in range(4000):
            client.send(client.message("Adjust.CheckAccess"))
        yield


def many_profiles(daemon):
    for name in "abcd":
        (daemon.profile_dir / f"{name}.conf").write_text(
            profile_file([profile(f"{name}{i}", 1) for i in range(1000)]))


def time_reactions(label, hindered, prepare=lambda daemon: None):
    chance = random.Random(1)

    def provoke(action, chip, reg, test):
        daemon.client.wait_until(State="locked")
        wait_for(lambda: not board.registers("ta1318")[1] & MUTED, "the picture")
        with hindered(daemon, stalls):
            time.sleep(chance.uniform(0.05, 0.15))  # any phase against the polls
            start = time.monotonic()
            action()
            wait_for(lambda: test(board.registers(chip)[reg]), "the reaction")
        return first_writes(board, [(start, test)], reg, chip)[0]

    with stallable() as (daemon, board, stalls):
        prepare(daemon)
        daemon.start()
        mutes, stops, standbys = [], [], []
        viewer = daemon.bus.client(listen=False)
        standby = viewer.message("Adjust.SetStandby", "b", True)
        for _ in range(ROUNDS):
            mutes.append(provoke(lambda: board.request("drop-lock", 60_000_000),
                                 "ta1318", 1, lambda byte: byte & MUTED))
            board.request("drop-lock", 0)
            standbys.append(provoke(lambda: viewer.send(standby), "s1d2512", 0,
                                    lambda byte: not byte & DRIVE_ON))
            viewer.call("Adjust.SetStandby", "b", False)
            stops.append(provoke(board.trip_xray, "s1d2512", 0, lambda byte: not byte & DRIVE_ON))
            daemon.client.wait_until(Fault="x-ray")
            daemon.client.call("Service.ClearFault")
    print(f"{label}:\n  lock loss to mute: {spread(mutes)}\n  X-ray to drive off: {spread(stops)}"
          f"\n  standby to drive off: {spread(standbys)}")


def time_starts_in_lockout():
    with stallable() as (daemon, board, stalls):
        daemon.start().client.wait_until(State="locked")
        board.trip_xray()
        daemon.client.wait_until(Fault="x-ray")
        marks = []
        for _ in range(ROUNDS):
            daemon.stop()
            (daemon.profile_dir / "more.conf").write_text(changed_profiles())
            board.reset("s1d2512")
            with stalls.slow_disk(FSYNC_SEC):
                marks.append((time.monotonic(), lambda byte: not byte & DRIVE_ON))
                daemon.spawn()
                wait_for(lambda: not board.drive_running(), "the drive to be turned off")
            wait_for(daemon.on_bus, "the bus name")
        print("Start in a lockout on the slow disk, to drive off: "
              + spread(first_writes(board, marks, 0)))


def time_slow_adapter():
    with stallable() as (daemon, board, _):
        daemon.start().client.wait_until(State="locked")
        board.fail(errno.ETIMEDOUT, delay=2)
        start, fault, times = time.monotonic(), "", []
        while fault != "bus":
            time.sleep(0.01)
            asked = time.monotonic()
            fault = daemon.client.get("Fault")
            times.append(1e3 * (time.monotonic() - asked))
        print(f"An adapter that takes 2 s to fail: the bus fault after "
              f"{time.monotonic() - start:.1f} s; status meanwhile: {spread(times)}")
        board.heal()


def protection():
    time_reactions("Quiet", quiet)
    time_reactions("A deployment, each fsync taking 250 ms", deploying)
    time_reactions("SelectProfile on that disk", selecting)
    time_reactions("A stalled journal", journal_stalled,
                   lambda daemon: setattr(daemon, "wrapper", UNDER_JOURNAL))
    time_reactions("Exports of 1,000 formats and 256 learnt ones", exporting, crowd)
    time_reactions("50 clients flooding", flooded)
    time_reactions("A client that never reads", unread)
    time_reactions("Ten lists of 4,000 profiles", listing, many_profiles)
    time_reactions("A hung disk, and 4,000 calls", queue_full)
    time_starts_in_lockout()
    time_slow_adapter()
