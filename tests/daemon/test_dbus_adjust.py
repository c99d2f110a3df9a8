"""The main job, and the viewer's and the technician's adjustments."""

import json

import pytest
from harness import NAME, PATH, refused, wait_for
from samples import B_PLUS, H_DUTY, PINCUSHION, V_SIZE, code, let_it_poll, listed, start_showing


def changed_properties(signals):
    return {name: value for signal in signals if signal.member == "PropertiesChanged"
            for name, (_, value) in signal.body[1].items()}


def test_a_source_gets_its_geometry_and_keeps_what_was_saved(showing):
    client = showing.client
    assert (code(client, V_SIZE), code(client, PINCUSHION)) == (70, 58)
    assert client.registers()[H_DUTY] == 0x40 | 12
    client.adjust(v_size=80)
    assert code(client, V_SIZE) == 80 and client.get("Unsaved")
    client.call("Adjust.Save")
    assert not client.get("Unsaved")

    client.plug("480i")
    assert client.wait_signal("FormatChanged") == ("480i", "480i")
    assert code(client, V_SIZE) == 50
    client.plug("480p")
    assert client.wait_signal("FormatChanged") == ("480p", "480p")
    assert code(client, V_SIZE) == 80

    client.adjust(pincushion=20)
    showing.restart()
    client.show("480p")
    assert (code(client, V_SIZE), code(client, PINCUSHION)) == (80, 58)
    wait_for(lambda: not client.board()["muted"], "the picture")
    assert client.board()["drive"] and client.board()["in_sync"]
    assert client.get("HFrequency") == pytest.approx(31469, abs=700)
    assert client.get("VFrequency") == pytest.approx(60, abs=2)


def test_busctl_sees_and_does_the_same(showing, busctl):
    busctl("call", NAME, PATH, f"{NAME}.Adjust", "SetControls", "a{si}", 1, "v_size", 75)
    assert code(showing.client, V_SIZE) == 75
    reply = busctl("--json=short", "get-property", NAME, PATH, f"{NAME}.Display", "Format")
    assert json.loads(reply.stdout)["data"] == "480p"


def test_properties_and_values_come_before_the_new_format(showing):
    client = showing.client
    client.plug("480i")
    wait_for(lambda: client.heard("FormatChanged"), "FormatChanged")
    before = client.signals[:[s.member for s in client.signals].index("FormatChanged")]
    assert {"Format": "480i", "Profile": "480i", "State": "locked"}.items() <= (
        changed_properties(before).items())
    values, sender = [s.body for s in before if s.member == "ControlsChanged"][-1]
    assert (values["v_size"], sender) == (50, "")


def test_a_client_that_follows_the_signals_has_what_the_daemon_has(showing):
    client = showing.client
    properties, controls = client.properties(), client.controls()
    client.plug("576i", "decoder", color_system="secam", noisy=True)
    client.call("Adjust.SelectInput", "s", "sync1")
    client.show("480i")
    client.wait_until(DecoderFormat="576i", ColorSystem="secam", DecoderLocked=True,
                      DecoderNoisy=True)
    client.adjust(v_size=33, tint=3)
    client.call("Adjust.SelectInput", "s", "auto")
    client.inject("x-ray")
    client.wait_until(Fault="x-ray")

    def agrees():
        signals = client.heard()
        for values, _ in (s.body for s in signals if s.member == "ControlsChanged"):
            controls.update(values)
        properties.update(changed_properties(signals))
        return (properties, controls) == (client.properties(), client.controls())

    wait_for(agrees)


def test_a_change_is_announced_before_the_reply_and_only_once(showing):
    client = showing.client
    client.adjust(v_size=71, pincushion=58)
    assert client.signals == [
        ("PropertiesChanged", (f"{NAME}.Display",
                               {"Unsaved": ("b", True), "AnyUnsaved": ("b", True)}, [])),
        ("ControlsChanged", ({"v_size": 71}, client.unique_name))]
    client.forget_signals()
    client.adjust(v_size=71)
    client.adjust()
    assert client.heard() == []


def test_a_steady_source_causes_no_message_and_no_log(showing):
    client = showing.client
    client.plug("480i", "decoder")
    client.wait_until(DecoderLocked=True, DecoderFormat="480i", ColorSystem="ntsc")
    let_it_poll(client)
    client.forget_signals()
    log = showing.log()
    let_it_poll(client, 120)
    assert client.heard() == [] and showing.log() == log


def test_one_bad_value_refuses_the_whole_set(showing):
    client = showing.client
    for values, error, text in (({"v_size": 121}, "OutOfRange", "10 to 120"),
                                ({"v_size": -1}, "OutOfRange", "v_size"),
                                ({"v_size": 65536 + 64}, "OutOfRange", "v_size"),
                                ({"v_sise": 60}, "UnknownControl", "v_size"),
                                ({"sync_dac3": 0}, "UnknownControl", "mute"),
                                ({"b_plus": 61}, "ServiceControl", "b_plus"),
                                ({"v_size": 60, "V_SIZE": 60}, "InvalidArgument", "twice"),
                                ({"x" * 256: 60}, "TooLarge", "255")):
        with refused(error, text):
            client.adjust(pincushion=10, **values)
        assert code(client, PINCUSHION) == 58 and client.heard() == []


def test_there_is_nothing_to_adjust_without_a_signal(client):
    with refused("NoSignal"):
        client.adjust(v_size=60)
    with refused("NoSignal"):
        client.call("Adjust.StepControl", "si", "v_size", 1)


def test_a_step_stops_at_the_limit(showing):
    client = showing.client
    for delta, result in ((3, 73), (-1, 72), (2**31 - 1, 120), (-2**31, 10), (0, 10)):
        assert client.call("Adjust.StepControl", "si", "v_size", delta) == result
        assert code(client, V_SIZE) == result
    with refused("ServiceControl"):
        client.call("Adjust.StepControl", "si", "b_plus", 1)
    with refused("UnknownControl"):
        client.call("Adjust.StepControl", "si", "size", 1)
    assert client.call("Service.StepControl", "si", "b_plus", 1000) == 96
    wait_for(lambda: code(client, B_PLUS) == 96, "B+ to rise")


def test_the_viewers_save_revert_and_reset_leave_service_controls_alone(showing):
    client = showing.client

    def origins():
        controls = listed(client, "Controls")
        return controls["v_size"]["origin"], controls["b_plus"]["origin"]

    for method, expected in (("Adjust.Revert", ("site", "unsaved")),
                             ("Service.Revert", ("site", "site")),
                             ("Adjust.Save", ("saved", "unsaved")),
                             ("Service.Save", ("saved", "saved"))):
        client.service_set(v_size=80, b_plus=65)
        client.call(method)
        assert origins() == expected, method
    client.call("Adjust.Reset")
    assert origins() == ("site", "saved") and code(client, V_SIZE) == 70
    client.call("Service.Reset")
    assert origins() == ("site", "site")


def test_clearing_the_trim_forgets_every_source(showing):
    client = showing.client
    for name in ("480i", "480p"):
        client.show(name)
        client.adjust(v_size=99)
        client.call("Adjust.Save")
    client.call("Service.ClearTrim")
    assert code(client, V_SIZE) == 70
    client.show("480i")
    assert code(client, V_SIZE) == 50


def test_another_input_can_be_chosen_or_searched_for(showing):
    client = showing.client
    client.plug("480i", "sync1")
    client.call("Adjust.SelectInput", "s", "sync1")
    client.wait_until(Input="sync1", Format="480i", State="locked", AutoInput=False)
    with refused("UnknownInput"):
        client.call("Adjust.SelectInput", "s", "sync2")
    client.call("Adjust.SelectInput", "s", "auto")
    client.unplug("sync1")
    client.wait_until(Input="hd3", Format="480p", State="locked", AutoInput=True)


@pytest.mark.parametrize("best_match", ["", "auto", "Auto"])
def test_a_chosen_profile_is_used_until_it_is_given_up(showing, best_match):
    client = showing.client
    client.call("Adjust.SelectProfile", "s", "wide")
    assert client.wait_signal("FormatChanged") == ("480p", "wide")
    assert code(client, V_SIZE) == 40
    with refused("UnknownProfile"):
        client.call("Adjust.SelectProfile", "s", "narrow")
    client.call("Adjust.SelectProfile", "s", best_match)
    assert client.wait_signal("FormatChanged") == ("480p", "480p")


def test_a_standby_that_was_asked_for_outlasts_the_signal(showing):
    client = showing.client
    client.call("Adjust.SetStandby", "b", True)
    let_it_poll(client)
    assert client.get("State") == "standby"
    assert not client.board()["drive"] and client.board()["muted"]
    client.call("Adjust.SetStandby", "b", False)
    assert client.wait_signal("FormatChanged") == ("480p", "480p")


def test_a_source_beyond_the_board_turns_the_drive_off(showing):
    client = showing.client
    client.plug("1080p30")
    client.wait_until(State="out-of-range")
    assert client.get("Detail") and not client.board()["drive"]
    client.unplug()
    client.wait_until(State="no-signal", Format="")


def test_an_export_gives_a_blank_unit_the_same_picture(make_daemon, make_bus):
    first = start_showing(make_daemon).client
    first.adjust(corner=17)
    first.call("Adjust.Save")
    second = make_daemon(bus=make_bus()).client
    second.deploy(first.call("Display.Export"))
    second.show("480p")
    wait_for(lambda: second.registers() == first.registers(), "the same registers")


def test_checking_access_does_nothing(showing):
    for interface in ("Adjust", "Service"):
        assert showing.client.call(f"{interface}.CheckAccess") is None
    assert showing.client.heard() == []
