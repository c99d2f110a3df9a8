"""Faults and service work, as clients see them."""

import shutil

import pytest
from harness import refused, wait_for
from samples import DECODER, SYNC, V_SIZE, board_file, code, fail_to_lock, let_it_poll, listed

FORCED = 0x80  # in the S1D2512's sub-address 02


def assert_locked_out(client):
    client.wait_until(State="fault", Fault="x-ray")
    client.plug("480p")
    let_it_poll(client)
    assert client.get("Fault") == "x-ray" and not client.board()["drive"]


def test_an_xray_lockout_outlives_a_kill_and_ends_only_when_cleared(showing):
    client = showing.client
    client.inject("x-ray")
    kind, message = client.wait_signal("Faulted")
    assert kind == "x-ray" and message and message in showing.log()
    showing.kill()
    showing.start()
    assert_locked_out(client)
    with refused("Lockout"):
        client.call("Service.BurnIn", "uu", 2, 1)

    client.call("Service.ClearFault")
    client.wait_until(State="locked", Fault="")
    showing.restart()
    client.show("480p")


def test_an_xray_lockout_holds_in_memory_when_it_cannot_be_stored(showing):
    client = showing.client
    shutil.rmtree(showing.state_dir)
    showing.state_dir.touch()
    client.inject("x-ray")
    client.wait_until(Fault="x-ray")
    client.inject("reset-s1d2512")
    wait_for(lambda: not client.board()["drive"], "the drive to be turned off again")
    assert_locked_out(client)
    assert client.get("Warnings")


def test_a_dead_bus_is_a_fault_that_heals(showing):
    client = showing.client
    client.inject("bus-dead")
    with refused("Bus"):
        client.adjust(v_size=80)
    assert client.wait_signal("Faulted")[0] == "bus"
    chip = listed(client, "Chips")["s1d2512"]
    assert not chip["answers"] and chip["error"] and chip["errors"] > 0
    client.inject("bus-ok")
    client.wait_until(State="locked", Fault="")
    assert code(client, V_SIZE) == 70


def test_one_failed_transfer_or_bad_reading_does_not_disturb_the_picture(showing):
    client = showing.client
    client.inject("bus-error", 1)
    client.inject("bad-reading", 1)
    let_it_poll(client, 50)
    assert sum(chip["errors"] for chip in listed(client, "Chips").values()) == 1
    assert client.heard() == []


def test_a_lost_lock_mutes_until_it_is_back(showing):
    client = showing.client
    client.inject("h-unlock", 500)
    assert client.wait_signal("PropertiesChanged")[1]["State"] != ("s", "locked")
    client.wait_until(State="locked", Format="480p")


def test_a_format_that_never_locks_gets_another_try_when_asked(client):
    client.inject("no-lock")
    client.plug("480p")
    assert client.wait_signal("Faulted")[0] == "no-lock"
    assert not client.board()["drive"]
    client.inject("lock-ok")
    client.call("Service.ClearFault")
    client.wait_until(State="locked", Fault="")


@pytest.mark.parametrize("chip", ["ta1318", "s1d2512", "ta1270"])
def test_a_chip_that_was_reset_is_programmed_again(showing, chip):
    client = showing.client
    client.plug("480i", "decoder")
    client.wait_until(DecoderFormat="480i")
    client.adjust(tint=9)
    before = client.registers(chip)

    def reset_and_look():
        client.inject(f"reset-{chip}")
        return client.registers(chip) != before

    # A poll may come between the two calls, and mend the chip before it is seen.
    wait_for(reset_and_look, "the chip to lose its registers")
    wait_for(lambda: client.registers(chip) == before, "the registers to return")


def test_the_simulator_refuses_what_its_board_cannot_have(make_daemon):
    client = make_daemon(board=board_file(SYNC)).client
    for fault in ("x-ray", "reset-ta1270"):
        with refused("NotSupported"):
            client.inject(fault)
    with refused("InvalidArgument", "bus-dead"):
        client.inject("fire")
    with refused("UnknownInput"):
        client.plug("480i", "decoder")
    with refused("InvalidArgument", "secam"):
        client.plug("480i", color_system="mac")
    with refused("OutOfRange", "0.06"):
        client.call("Simulator.SetParameter", "sd", "drag", 0.5)
    with refused("InvalidArgument", "drift"):
        client.call("Simulator.SetParameter", "sd", "draft", 0)


def test_service_work_needs_a_deflection(make_daemon):
    client = make_daemon(board=board_file(DECODER)).client
    with refused("NotSupported"):
        client.call("Service.Calibrate")
    with refused("NotSupported"):
        client.call("Service.BurnIn", "uu", 2, 1)


def test_a_trip_drops_an_unsaved_b_plus_and_says_so(showing):
    client = showing.client
    before = client.controls()["b_plus"]
    client.call("Service.SetControls", "a{si}", {"b_plus": before + 9})
    client.call("Simulator.Inject", "su", "x-ray", 0)
    wait_for(lambda: "dropped: b_plus." in client.get("Detail"), "the notice")
    client.call("Service.Save")
    client.call("Service.ClearFault")
    client.wait_until(State="locked")
    assert client.controls()["b_plus"] == before


def test_calibration_reports_its_progress_and_stores_its_result(showing):
    client = showing.client
    client.call("Simulator.SetParameter", "sd", "f0_hz", 12000)
    client.call("Simulator.SetParameter", "sd", "capture_margin_hz", 500)
    client.call("Simulator.SetParameter", "sd", "temperature_c", 70)
    client.call("Service.SetControls", "a{si}", {"h_free_run": 31})
    client.show("480i")
    client.call("Service.Calibrate")
    success, value, message = client.wait_signal("CalibrationFinished")
    assert success and 0 < value < 31, message
    progress = client.heard("CalibrationProgress")
    assert progress[0] == (0, 31) and max(progress)[0] < value
    assert client.get("State") == "locked"
    showing.restart()
    assert client.controls()["h_free_run"] == value


@pytest.mark.parametrize("how", ["cancels", "leaves"])
def test_calibration_ends_with_the_old_code_when_its_caller(showing, bus, how):
    client, caller = showing.client, bus.client()
    client.service_set(h_free_run=9)
    fail_to_lock(client)
    caller.call("Service.Calibrate")
    client.wait_until(State="service", Activity="calibrate")
    with refused("Busy"):
        client.call("Service.Calibrate")
    if how == "cancels":
        caller.call("Service.Cancel")
    else:
        caller.close()
    assert client.wait_signal("CalibrationFinished")[:2] == (False, -1)
    assert client.heard("CalibrationProgress")[-1][0] < 31, "it ran to its end"
    assert client.get("Activity") == "" and client.controls()["h_free_run"] == 9


def test_burn_in_outlives_its_client_and_ends_by_itself(showing, bus):
    client, caller = showing.client, bus.client()
    caller.call("Service.BurnIn", "uu", 2, 3)
    caller.close()
    wait_for(lambda: client.registers()[2] & FORCED and client.board()["drive"], "burn-in")
    let_it_poll(client, 10)
    assert client.get("Activity") == "burn-in"
    client.wait_until(State="locked", Activity="")
    assert not client.registers()[2] & FORCED


def test_a_former_calibrator_that_leaves_does_not_end_a_burn_in(showing, bus):
    client, caller = showing.client, bus.client()
    fail_to_lock(client)
    caller.call("Service.Calibrate")
    caller.call("Service.Cancel")
    client.inject("lock-ok")
    client.call("Service.BurnIn", "uu", 3, 600)
    caller.close()
    let_it_poll(client, 10)
    assert client.get("Activity") == "burn-in"
    client.call("Service.Cancel")
    with refused("NothingToDo"):
        client.call("Service.Cancel")
