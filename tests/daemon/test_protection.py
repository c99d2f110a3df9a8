"""
Protection never waits. Each test holds something up for good, and sees the tube looked after
meanwhile. The daemon is on i2c-dev. How quickly it acts is for tests/bench to say.
"""

import contextlib
import errno
import itertools
import re
import signal
import threading
from pathlib import Path

import pytest
from crowd import crowd
from harness import RASTERD, CallError, is_sanitized, plain, refused, wait_for
from jeepney.bus_messages import message_bus
from samples import B_PLUS, V_SIZE, bundle, listed
from stalls import UNDER_JOURNAL
from unit import B_PLUS_SAFE


@pytest.fixture
def stopped(make_unit):
    return make_unit()


@pytest.fixture
def unit(stopped):
    return stopped.start()


def send(client, method, *args):
    return client.send(client.message(method, *args))


def is_silent(client):
    try:
        client.connection.receive(timeout=0.05)
    except TimeoutError:
        return True
    return False


# The disk


@pytest.mark.parametrize("call", [
    ("Service.Deploy", "sa{sv}", bundle(90), {}),
    ("Adjust.SelectProfile", "s", "wide"),
    ("Adjust.Save",),
    ("Service.Reload",),
], ids=lambda call: call[0])
def test_the_tube_is_protected_while_a_call_waits_for_the_disk(unit, call):
    caller = unit.bus.client(listen=False)
    caller.adjust(corner=9)
    (unit.daemon.profile_dir / "more.conf").write_text(bundle(91))
    with unit.stalls.holding("fsync") as gate:
        serial = send(caller, *call)
        gate.wait()
        unit.prove_protected()
        assert is_silent(caller), "the reply came before the work was done"
    caller.reply(serial)
    unit.daemon.restart().client.wait_until(Fault="x-ray")


def test_a_lockout_that_waits_for_the_disk_keeps_the_drive_off(unit):
    with unit.stalls.holding("fsync") as gate:
        unit.board.trip_xray()
        gate.wait()
        unit.wait_until_off()
        unit.board.reset("s1d2512")
        unit.wait_until_off()


def test_a_set_made_during_a_save_is_kept(unit):
    saver, setter = unit.bus.client(listen=False), unit.bus.client(listen=False)
    saver.adjust(v_size=80, corner=9)
    with unit.stalls.holding("fsync") as gate:
        save = send(saver, "Adjust.Save")
        gate.wait()
        set_ = send(setter, "Adjust.SetControls", "a{si}", {"v_size": 81})
        setter.sync_with_bus()
        assert unit.client.get("State") == "locked"
    saver.reply(save)
    setter.reply(set_)
    controls = listed(unit.client, "Controls")
    assert (controls["v_size"]["origin"], controls["corner"]["origin"]) == ("unsaved", "saved")
    assert unit.code(V_SIZE) == 81 and unit.client.get("Unsaved")
    unit.client.call("Adjust.Revert")
    assert unit.code(V_SIZE) == 80


def test_the_calls_of_one_connection_keep_their_order(unit):
    caller = unit.bus.client(listen=False)
    caller.adjust(v_size=19)
    with unit.stalls.holding("fsync") as gate:
        save = send(caller, "Adjust.Save")
        gate.wait()
        pairs = {size: (send(caller, "Adjust.SetControls", "a{si}", {"v_size": size}),
                        send(caller, "Display.GetControls")) for size in range(20, 70)}
        assert unit.client.get("State") == "locked"
    # reply() drops what came before, so a reply that is out of order is never found.
    caller.reply(save)
    for size, (set_, get) in pairs.items():
        caller.reply(set_)
        assert caller.reply(get)["v_size"] == size


def test_a_stop_turns_the_drive_off_before_the_disk_answers(unit):
    caller = unit.bus.client(listen=False)
    caller.adjust(v_size=80)
    with unit.stalls.holding("fsync") as gate:
        send(caller, "Adjust.Save")
        gate.wait()
        unit.daemon.process.terminate()
        unit.wait_until_off()
    assert unit.daemon.wait_exit() == 0


def begin_bench_work(unit, work):
    """Gives the connection that began it, once the work has the drive on."""
    caller = unit.bus.client(listen=False)
    if work == "burn-in":
        caller.call("Service.BurnIn", "uu", 2, 600)
    else:
        caller.call("Service.Verify", "bas", True, ["h_drive"])
        question = wait_for(lambda: plain(caller.call("Service.GetVerification"))["question"])
        caller.call("Service.Answer", "us", question, "yes")
    wait_for(unit.board.drive_running, "the drive")
    return caller


@pytest.mark.parametrize("work, end", [("burn-in", "cancel"), ("verify", "cancel"),
                                       ("verify", "leave"), ("verify", "skip")])
def test_bench_work_ends_while_another_call_waits_for_the_disk(unit, work, end):
    caller = begin_bench_work(unit, work)
    with unit.stalls.holding("fsync") as gate:
        send(unit.bus.client(listen=False), "Service.Deploy", "sa{sv}", bundle(90), {})
        gate.wait()
        if end == "cancel":
            caller.call("Service.Cancel")
        elif end == "leave":
            caller.close()
        else:
            question = wait_for(lambda: plain(caller.call("Service.GetVerification"))["question"])
            caller.call("Service.Answer", "us", question, "skip")
        unit.client.wait_until(Activity="")
        assert work == "burn-in" or not unit.board.drive_running()


def test_a_caller_that_leaves_cancels_only_its_own_work(unit):
    first, second = begin_bench_work(unit, "verify"), unit.bus.client(listen=False)
    first.call("Service.Cancel")
    with unit.stalls.holding("fsync") as gate:
        send(unit.bus.client(listen=False), "Service.Deploy", "sa{sv}", bundle(90), {})
        gate.wait()
        serial = send(second, "Service.Verify", "bas", True, ["h_drive"])
        second.sync_with_bus()
        first.close()
        wait_for(lambda: not unit.client.request(message_bus.NameHasOwner(first.unique_name)))
        unit.client.properties()
    second.reply(serial)
    second.call("Display.ListAdjustments")  # behind all that was queued
    assert unit.client.get("Activity") == "verify"


def test_the_code_for_a_fault_is_not_left_on_the_disk(unit):
    maps = Path(f"/proc/{unit.daemon.process.pid}/smaps").read_text()
    flags = re.search(rf"(?s) r-xp [^\n]*{re.escape(str(RASTERD))}\n.*?VmFlags:([^\n]*)", maps)[1]
    # A sanitizer ignores mlock().
    assert "lo" in flags.split() or is_sanitized()


# The start


def test_a_start_in_a_lockout_keeps_the_drive_off_while_the_disk_is_busy(unit):
    unit.board.trip_xray()
    unit.client.wait_until(Fault="x-ray")
    unit.daemon.stop()
    (unit.daemon.profile_dir / "more.conf").write_text(bundle(91))
    unit.board.reset("s1d2512")
    assert unit.board.drive_running()
    with unit.stalls.holding("fsync") as gate:
        unit.daemon.spawn()
        gate.wait()
        assert not unit.board.drive_running()
        unit.board.reset("s1d2512")
        wait_for(lambda: not unit.board.drive_running(), "the drive to be turned off again")
    wait_for(unit.daemon.on_bus, "the bus name")
    unit.client.wait_until(State="fault", Fault="x-ray")


def test_the_tube_is_safe_before_the_first_write_to_the_disk(stopped):
    assert stopped.board.drive_running()
    with stopped.stalls.holding("write") as gate:
        stopped.daemon.spawn()
        gate.wait()
        assert not stopped.board.drive_running()
        assert stopped.muted() and stopped.code(B_PLUS) == B_PLUS_SAFE
    stopped.wait_for_picture("480p")


def test_the_tube_is_safe_before_dbus_answers(stopped):
    assert stopped.board.drive_running()
    stopped.bus.process.send_signal(signal.SIGSTOP)
    try:
        stopped.daemon.spawn()
        stopped.wait_until_off()
    finally:
        stopped.bus.process.send_signal(signal.SIGCONT)
    stopped.wait_for_picture("480p")


# The journal, an export, an adapter


def test_a_stalled_journal_changes_nothing_and_gets_the_fault_later(stopped):
    stopped.daemon.wrapper = UNDER_JOURNAL
    stopped.start()
    stopped.stalls.journal.stall()
    try:
        stopped.prove_protected()
    finally:
        stopped.stalls.journal.read_until("RASTERD_FAULT=x-ray")


def test_the_tube_is_protected_during_the_largest_export(stopped):
    crowd(stopped.daemon)
    stopped.start()
    origins = [format["origin"] for format in listed(stopped.client, "Formats").values()]
    assert (origins.count("file"), origins.count("learnt")) == (1000, 256)
    caller = stopped.bus.client(listen=False)
    with stopped.stalls.holding("text") as gate:
        serial = send(caller, "Display.Export")
        gate.wait()
        stopped.prove_protected()
    text = caller.reply(serial)
    assert '"listed999"' in text and '"learnt255"' in text


def test_an_adapter_that_takes_2_s_to_fail_is_a_bus_fault_while_dbus_answers(unit):
    unit.board.fail(errno.ETIMEDOUT, delay=2)
    unit.client.wait_until(State="fault", Fault="bus")
    # Far more answers than the adapter has time for failures.
    answers = itertools.count()
    wait_for(lambda: unit.client.get("Fault") == "bus" and next(answers) == 100, "100 answers")
    with refused("Bus"):
        unit.client.adjust(v_size=80)
    unit.board.heal()
    unit.wait_for_picture("480p")


def test_dbus_answers_while_a_transfer_never_ends(unit):
    with unit.stalls.holding("transfer") as gate:
        gate.wait()
        assert unit.client.properties() and unit.client.controls()
        assert listed(unit.client, "Chips") and listed(unit.client, "Controls")
    unit.wait_for_picture("480p")


# Clients


def test_the_tube_is_protected_under_a_flood(unit):
    def flood(client):
        while not done.is_set():
            serials = [send(client, "Adjust.SetControls", "a{si}", {"tint": i}) for i in range(50)]
            for serial in serials:
                with contextlib.suppress(CallError):
                    client.reply(serial)
            rounds.append(client)

    done, rounds = threading.Event(), []
    threads = [threading.Thread(target=flood, args=[unit.bus.client(listen=False)])
               for _ in range(4)]
    for thread in threads:
        thread.start()
    try:
        wait_for(lambda: len(set(rounds)) == len(threads), "the flood")
        unit.prove_protected()
        assert all(thread.is_alive() for thread in threads)
    finally:
        done.set()
        for thread in threads:
            thread.join()


def test_the_tube_is_protected_while_a_client_never_reads(unit):
    deaf = unit.bus.client()
    for _ in range(1500):
        send(deaf, "Display.ListControls")
    unit.prove_protected()
