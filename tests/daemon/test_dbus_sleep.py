"""Suspend and resume, against a stand-in for logind on the private bus."""

import os
import select

import pytest
from harness import NAME, TIMEOUT, plain, refused, wait_for
from jeepney import (DBusAddress, HeaderFields, MessageFlag, MessageType, new_error,
                     new_method_return, new_signal)
from jeepney.bus_messages import message_bus
from samples import V_SIZE, code, let_it_poll, start_showing

LOGIND = DBusAddress("/org/freedesktop/login1", "org.freedesktop.login1",
                     "org.freedesktop.login1.Manager")


class Logind:
    def __init__(self, bus):
        self.client = bus.client(listen=False)
        self.lock = None
        # Not waited for: that could swallow the Inhibit which follows.
        self.client.send(message_bus.RequestName(LOGIND.bus_name))
        wait_for(lambda: bus.client().request(message_bus.NameHasOwner(LOGIND.bus_name)))

    def inhibit_call(self):
        while True:
            call = self.client.connection.receive(timeout=TIMEOUT)
            if call.header.message_type == MessageType.method_call:
                assert call.header.fields[HeaderFields.member] == "Inhibit"
                assert (call.body[0], call.body[3]) == ("sleep", "delay")
                assert call.header.flags & MessageFlag.no_auto_start
                return call

    def grant_lock(self):
        call = self.inhibit_call()
        reader, writer = os.pipe()
        self.lock = open(reader)
        self.client.send(new_method_return(call, "h", (writer,)))
        os.close(writer)

    def lock_released(self, timeout=TIMEOUT):
        return bool(select.select([self.lock], [], [], timeout)[0])

    def prepare_for_sleep(self, going):
        self.client.send(new_signal(LOGIND, "PrepareForSleep", "b", (going,)))


def assert_halted(client):
    assert not client.board()["drive"] and client.board()["muted"]


def assert_picture_returns(client):
    wait_for(lambda: client.board()["drive"] and not client.board()["muted"], "the picture")
    assert code(client, V_SIZE) == 70


def test_suspend_waits_for_the_deflection_and_resume_programs_everything(make_daemon, bus):
    logind = Logind(bus)
    client = start_showing(make_daemon).client
    for _ in range(2):
        logind.grant_lock()
        let_it_poll(client, 5)
        assert not logind.lock_released(timeout=0)

        logind.prepare_for_sleep(True)
        assert logind.lock_released()
        assert_halted(client)
        writes = client.board()["writes"]
        with refused("(Busy|NoSignal)"):
            client.adjust(v_size=80)
        client.call("Service.Reload")
        assert client.board()["writes"] == writes

        for chip in client.get("Chips"):
            client.inject(f"reset-{chip}")
        logind.prepare_for_sleep(False)
        client.wait_until(State="locked")
        assert_picture_returns(client)


def test_a_suspend_ends_verify_and_the_resume_leaves_the_drive_off(showing, bus):
    client, logind = showing.client, Logind(bus)
    logind.grant_lock()
    client.call("Service.Verify", "bas", True, ["h_drive"])
    question = wait_for(lambda: plain(client.call("Service.GetVerification"))["question"])
    client.call("Service.Answer", "us", question, "yes")
    wait_for(lambda: client.board()["drive"], "the drive")

    logind.prepare_for_sleep(True)
    assert logind.lock_released()
    assert_halted(client)
    assert "sleep" in plain(client.call("Service.GetVerification"))["ended"]
    logind.prepare_for_sleep(False)
    logind.grant_lock()
    let_it_poll(client, 5)
    assert client.get("State") == "standby"
    assert_halted(client)


def test_a_logind_that_comes_late_or_restarts_gets_a_lock(showing, bus):
    first = Logind(bus)
    first.grant_lock()
    first.prepare_for_sleep(True)
    assert first.lock_released()
    first.client.close()
    assert_picture_returns(showing.client)

    second = Logind(bus)
    second.grant_lock()
    second.prepare_for_sleep(True)
    assert second.lock_released()
    assert_halted(showing.client)


@pytest.mark.parametrize("answer", ["refuses", "never answers"])
def test_it_runs_and_halts_with_a_logind_that(make_daemon, bus, answer):
    logind = Logind(bus)
    daemon = start_showing(make_daemon)
    call = logind.inhibit_call()
    if answer == "refuses":
        logind.client.send(new_error(call, "org.freedesktop.DBus.Error.AccessDenied"))
        wait_for(lambda: "no delay lock" in daemon.log(), "a warning")
    logind.prepare_for_sleep(True)
    wait_for(lambda: not daemon.client.board()["drive"], "the drive to stop")


def test_a_start_during_a_suspend_waits_for_its_end(showing, bus):
    logind = Logind(bus)
    logind.client.send(new_error(logind.inhibit_call(), f"{LOGIND.bus_name}.OperationInProgress"))
    wait_for(lambda: not showing.client.board()["drive"], "the drive to stop")
    logind.prepare_for_sleep(False)
    logind.grant_lock()
    assert_picture_returns(showing.client)


def test_only_loginds_own_signal_counts(showing, bus):
    client = showing.client
    Logind(bus).inhibit_call()
    driver = DBusAddress("/org/freedesktop/DBus", interface="org.freedesktop.DBus")
    for signal in (new_signal(driver, "NameOwnerChanged", "sss",
                              (LOGIND.bus_name, "", client.unique_name)),
                   new_signal(LOGIND, "PrepareForSleep", "b", (True,))):
        client.send(signal)
        signal.header.fields[HeaderFields.destination] = NAME
        client.send(signal)
    assert client.board()["drive"] and client.heard() == []
