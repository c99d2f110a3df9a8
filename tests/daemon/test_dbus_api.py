"""The API as it is published: the XML, the lists, and LogControl1."""

import os
import re
import shutil
import subprocess
import time
import xml.etree.ElementTree as ET

import pytest
from harness import NAME, PATH, PROPERTIES, RASTERD, ROOT, cannot_run, need, plain, refused
from samples import DECODER, DEFLECTION, SYNC, board_file, listed

XML = ROOT / "dbus/io.rasterd1.xml"
LOG_PATH = "/org/freedesktop/LogControl1"
LOG_CONTROL = "org.freedesktop.LogControl1"


def members(text):
    """Everything about our interfaces but comments and order. A signal's arguments go out."""
    return {
        (interface.get("name"), member.tag, member.get("name")): (
            member.attrib,
            [(arg.get("name"), arg.get("type"), arg.get("direction", "out"))
             for arg in member.findall("arg")],
            [note.attrib for note in member.findall("annotation")])
        for interface in ET.fromstring(text) if interface.get("name").startswith(NAME)
        for member in interface
    }


def test_the_xml_is_what_the_daemon_serves(client):
    published = members(XML.read_text())
    assert len(published) > 60
    assert members(client.call("org.freedesktop.DBus.Introspectable.Introspect")) == published


def test_the_xml_and_the_manual_name_every_error():
    served = set(re.findall(r'ERROR_PREFIX "(\w+)"',
                            (ROOT / "daemon/dbus/message.c").read_text()))
    assert len(served) >= 16
    for page in (XML, ROOT / "docs/dbus.md"):
        assert served <= set(re.findall(r"\w+", page.read_text())), page


def test_the_manual_names_every_interface_method_and_signal():
    names = re.findall(r'<(?:interface|method|signal) name="([\w.]+)"', XML.read_text())
    page = (ROOT / "docs/dbus.md").read_text()
    assert names and [name for name in names if f"`{name}`" not in page] == []


def test_the_simulator_is_a_program_of_its_own(make_daemon, bus, tmp_path):
    simulator = RASTERD.with_name("rasterd-sim")
    assert b"sim_plug" in simulator.read_bytes() and b"sim_plug" not in RASTERD.read_bytes()
    alone = shutil.copy(RASTERD, tmp_path)
    assert f"Cannot run {alone}-sim" in bus.run(alone, "--simulate", status=1).stderr
    assert make_daemon(program=simulator, simulate=False).client.get("Simulated")


def test_it_starts_with_nothing_plugged(client):
    client.wait_until(State="no-signal", Format="", Profile="", Fault="", Input="hd3",
                      Inputs=["hd3", "sync1"], Chips=["ta1318", "s1d2512", "ta1270"],
                      Simulated=True, Warnings=[], Bundle="", HFrequency=0)
    assert client.board()["h_hz"] == 0


@pytest.mark.parametrize("chips, names, format", [
    ((SYNC,), ["ta1318"], "480i"),
    ((DEFLECTION,), ["s1d2512"], "unmeasured"),
    ((DECODER,), ["ta1270"], "480i"),
    ((DEFLECTION, DECODER), ["s1d2512", "ta1270"], "480i"),
], ids=["sync", "deflection", "decoder", "television"])
def test_the_simulator_is_fitted_like_the_board(make_daemon, chips, names, format):
    client = make_daemon(board=board_file(*chips)).client
    assert client.get("Chips") == names == list(client.call("Simulator.GetRegisters"))
    assert {control["chip"] for control in listed(client, "Controls").values()} == set(names)
    client.plug("480i")
    client.wait_until(State="locked", Format=format)
    assert all(chip["answers"] for chip in listed(client, "Chips").values())


def test_controls_are_listed_with_their_limits_and_origin(showing):
    client = showing.client
    client.adjust(keystone=20)
    controls = listed(client, "Controls")
    assert controls["v_size"] == {
        "name": "v_size", "label": "V size", "group": "position", "chip": "s1d2512",
        "class": "viewer", "value": 70, "default": 64, "min": 10, "max": 120, "top": 127,
        "choices": [], "unit": "V", "low": 2.25, "high": 3.75, "zero": -1, "unit_wide": False,
        "needs_mute": False, "adjustable": True, "origin": "site", "fitted_from": "",
        "span_percent": 50,
        "parts": {"profile": 70, "calibration": 0, "fit": 0, "offset": 0, "unsaved": 0}}
    assert controls["sync_dac1"]["needs_mute"]
    assert [controls[name]["origin"] for name in ("h_duty", "keystone", "corner")] == [
        "inherited", "unsaved", "default"]
    assert controls["sync_dac1"]["choices"] == ["1v", "3v", "5v", "7v"]
    assert controls["b_plus"]["class"] == "service" and controls["h_free_run"]["unit_wide"]
    assert "sync_dac3" not in controls, "it is the mute"
    assert client.controls() == {name: control["value"] for name, control in controls.items()}


def test_formats_say_what_the_board_can_display(showing):
    formats = listed(showing.client, "Formats")
    assert formats["480i"] == {
        "name": "480i", "alias": "240p", "h_hz": pytest.approx(15734, abs=1),
        "v_hz": pytest.approx(59.94, abs=0.01), "origin": "standard", "pll": True,
        "displayable": True}
    assert not formats["1080p30"]["displayable"]


def test_profiles_say_which_suit_the_source(showing):
    profiles = listed(showing.client, "Profiles")
    assert profiles["480p"] == {
        "name": "480p", "inherits": "base", "file": str(showing.profile_dir / "site.conf"),
        "origin": "site", "match": {"format": "480p"}, "automatic": True, "selectable": True,
        "active": True, "controls": {"v_size": 70, "pincushion": 58, "b_plus": 60, "h_duty": 12}}
    assert not profiles["480i"]["selectable"] and not profiles["480i"]["active"]
    assert profiles["wide"]["selectable"] and not profiles["wide"]["automatic"]


def test_chips_report_the_registers_that_they_hold(showing):
    chips = listed(showing.client, "Chips")
    assert [(chip["role"], chip["address"]) for chip in chips.values()] == [
        ("sync", 0x6D), ("deflection", 0x46), ("decoder", 0x16)]
    for name, chip in chips.items():
        assert chip["answers"] and chip["error"] == "" and chip["errors"] == 0
        assert chip["transfers"] > 0 and chip["fields"]
        assert len(chip["status"]) == (1 if name == "s1d2512" else 2)
    assert bytes(chips["s1d2512"]["registers"]) == showing.client.registers()


def test_counters_follow_the_work(showing):
    before = showing.client.call("Display.GetCounters")
    showing.client.show("480i")
    after = showing.client.call("Display.GetCounters")
    assert after != before and all(after[name] >= before[name] for name in before)


def test_events_are_the_latest_oldest_first(showing):
    client = showing.client
    events = client.call("Display.GetEvents")
    assert any(kind == "format" and "480p" in text for _, kind, text in events)
    assert events[-1][0] / 1e6 == pytest.approx(time.time(), abs=600)

    for _ in range(100):
        client.call("Service.Reload")
    client.call("Service.ClearTrim")
    events = client.call("Display.GetEvents")
    assert len(events) == 64 and "cleared" in events[-1][2]
    assert all("reloaded" in text for _, _, text in events[:-1])


def test_no_property_of_the_display_can_be_set(client):
    with refused("PropertyReadOnly"):
        client.call(f"{PROPERTIES}.Set", "ssv", f"{NAME}.Display", "State", ("s", "locked"))


def set_log(client, name, value):
    client.call(f"{PROPERTIES}.Set", "ssv", LOG_CONTROL, name, ("s", value), path=LOG_PATH)


def get_log(client):
    return plain(client.call(f"{PROPERTIES}.GetAll", "s", LOG_CONTROL, path=LOG_PATH))


def test_the_log_level_and_target_can_be_changed(daemon, client):
    def logs_a_call():
        before = daemon.log().count("Revert from")
        client.call("Adjust.Revert")
        return daemon.log().count("Revert from") > before

    assert get_log(client) == {
        "LogLevel": "info", "LogTarget": "console", "SyslogIdentifier": "rasterd"}
    assert not logs_a_call()
    set_log(client, "LogLevel", "debug")
    assert logs_a_call()
    set_log(client, "LogTarget", "null")
    assert not logs_a_call()
    set_log(client, "LogTarget", "auto")
    assert logs_a_call()
    for name in ("LogLevel", "LogTarget"):
        with refused("InvalidArgs", "Give"):
            set_log(client, name, "loud")


def test_a_stranger_whom_the_policy_admits_may_call_but_not_set_the_log(daemon, bus):
    def as_nobody(*args):
        return subprocess.run([need("busctl"), f"--address={bus.address}", *args], env=bus.env,
                              user=65534, group=65534, capture_output=True, text=True)

    if os.geteuid() != 0:
        cannot_run("only root can act as another user")
    bus.folder.chmod(0o755)
    assert as_nobody("call", NAME, PATH, f"{NAME}.Service", "Reload").returncode == 0
    result = as_nobody("set-property", NAME, LOG_PATH, LOG_CONTROL, "LogLevel", "s", "emerg")
    assert "denied" in result.stderr
    assert get_log(daemon.client)["LogLevel"] == "info"
