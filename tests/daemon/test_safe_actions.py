"""A trip's record, standby and announcements get past a hung disk and any number of calls."""

import pytest
from harness import RATES, CallError, refused, wait_for
from samples import BOARD, bundle
from test_dbus_sleep import Logind


@pytest.fixture
def unit(make_unit, tmp_path):
    unit = make_unit()
    unit.runtime_dir = tmp_path / "run"
    unit.runtime_dir.mkdir()
    unit.daemon.env["RUNTIME_DIRECTORY"] = str(unit.runtime_dir)
    unit.daemon.board_file.write_text(BOARD + 'host = { input = "hd3"; };')
    return unit.start()


def send(client, method, *args):
    return client.send(client.message(method, *args))


def hang_a_deploy(unit, gate):
    caller = unit.bus.client(listen=False)
    send(caller, "Service.Deploy", "sa{sv}", bundle(90), {})
    gate.wait()
    return caller


def trip_and_crash(unit, until):
    """The chip forgets its latch, as it does when the lockout cuts its supply."""
    unit.board.trip_xray()
    unit.client.wait_until(Fault="x-ray")
    until()
    unit.daemon.kill()
    unit.board.reset("s1d2512")


def test_a_trip_is_stored_while_a_job_hangs(unit):
    with unit.stalls.holding("text") as gate:
        send(unit.bus.client(listen=False), "Display.Export")
        gate.wait()
        trip_and_crash(unit, lambda: wait_for((unit.daemon.state_dir / "lockout").exists))
    (unit.runtime_dir / "lockout").unlink()  # as a reboot does
    unit.daemon.start().client.wait_until(Fault="x-ray")


def test_a_trip_that_cannot_be_stored_outlasts_a_crash_and_is_stored_later(unit):
    state, away = unit.daemon.state_dir, unit.daemon.folder / "away"
    state.rename(away)
    state.touch()  # a file in the folder's place stops root too
    trip_and_crash(unit, lambda: None)
    state.unlink()
    away.rename(state)
    unit.daemon.start().client.wait_until(Fault="x-ray")
    wait_for((state / "lockout").exists)

    unit.client.call("Service.ClearFault")
    unit.daemon.kill()
    unit.start()


@pytest.mark.parametrize("who", ["the same connection", "another"])
def test_standby_stops_the_drive_while_the_disk_hangs_and_is_stored_afterwards(unit, who):
    with unit.stalls.holding("fsync") as gate:
        caller = hang_a_deploy(unit, gate)
        if who == "another":
            caller = unit.bus.client(listen=False)
        serial = send(caller, "Adjust.SetStandby", "b", True)
        unit.wait_until_off()
    caller.reply(serial)
    unit.daemon.kill()
    unit.daemon.start().client.wait_until(State="standby")


@pytest.mark.parametrize("call", [("Adjust.SetStandby", "b", False),
                                  ("Service.BurnIn", "uu", 2, 600),
                                  ("Service.Verify", "bas", True, [])], ids=lambda call: call[0])
def test_a_call_that_standby_overtook_does_not_undo_it(unit, call):
    with unit.stalls.holding("fsync") as gate:
        caller = hang_a_deploy(unit, gate)
        send(caller, *call)
        send(caller, "Adjust.SetStandby", "b", True)
        unit.wait_until_off()
    assert caller.get("State") == "standby"
    assert not unit.board.drive_running()


def test_standby_on_and_off_in_a_row_end_as_the_last_says(unit):
    for wishes in [(True, True, False), (False, True, False, True), (True, False)]:
        for wish in wishes:
            send(unit.client, "Adjust.SetStandby", "b", wish)
        assert (unit.client.get("State") == "standby") == wishes[-1]


def test_a_standby_that_cannot_be_stored_says_so(unit):
    unit.daemon.state_dir.rename(unit.daemon.folder / "away")
    unit.daemon.state_dir.touch()
    assert "warning: Standby could not be stored" in unit.bus.rasterctl("standby", "on").stderr
    unit.wait_until_off()
    assert "a restart would undo" in unit.client.get("Warnings")[0]

    unit.daemon.state_dir.unlink()
    assert unit.bus.rasterctl("standby", "on").stderr == "" and unit.client.get("Warnings") == []


def test_surplus_calls_are_refused_and_safe_actions_still_get_through(unit):
    logind = Logind(unit.bus)
    logind.grant_lock()
    with unit.stalls.holding("fsync") as gate:
        caller = hang_a_deploy(unit, gate)
        call = caller.message("Adjust.SetControls", "a{si}", {"v_size": 80})
        serials = [caller.send(call) for _ in range(3000)]
        with refused("LimitsExceeded"):
            caller.reply(serials[-1])
        assert unit.client.get("State") == "locked"

        caller.call("Source.Announce", "dda{sv}", *RATES["480i"], {})
        unit.wait_until_dark()
        logind.prepare_for_sleep(True)
        assert logind.lock_released()
        unit.wait_until_off()
    with pytest.raises(CallError, match="rasterd1"):
        caller.reply(serials[500])


def test_large_calls_that_wait_take_bounded_room(unit):
    with unit.stalls.holding("fsync") as gate:
        hang_a_deploy(unit, gate)
        first, second = unit.bus.client(listen=False), unit.bus.client(listen=False)
        serial = send(first, "Service.Deploy", "sa{sv}", " " * (9 << 20), {})
        first.sync_with_bus()
        with refused("LimitsExceeded"):
            second.deploy(" " * (9 << 20))
    with refused("TooLarge"):
        first.reply(serial)
