"""Looking after what is saved: adjustments, copy, forget, name, undo, factory-reset and backups."""

import re

import pytest
from fake_pins import EXAMPLE
from harness import plain, refused, wait_for
from samples import (B_PLUS, BOARD, DEFLECTION, PROFILES, SYNC, V_SIZE, board_file, code, listed,
                     start_showing)
from test_rasterctl import denying, error_of
from test_rasterctl_offline import completions

UNLISTED = (21000.0, 70.0)


def save(client, **values):
    client.service_set(**values)
    client.call("Service.Save")


def adjustments(bus):
    return {entry["source"]: entry for entry in bus.rasterctl_json("adjustments")["adjustments"]}


def saved(bus):
    return {name: entry["saved"] for name, entry in adjustments(bus).items()}


def show_unlisted(client):
    client.plug(UNLISTED)
    wait_for(lambda: client.get("Format").endswith("Hz") and client.get("State") == "locked")
    return client.get("Format")


def test_every_source_is_listed_and_status_tells_of_unsaved_ones(showing, bus):
    client = showing.client
    assert bus.rasterctl("adjustments").stdout == "There are no adjustments.\n"
    save(client, v_size=75, h_free_run=1)
    client.adjust(v_size=76, keystone=20)
    client.show("480i")

    entries = adjustments(bus)
    assert list(entries) == ["unit", "480p/hd3"]
    assert entries["unit"]["unit_wide"] and entries["unit"]["saved"] == {"h_free_run": 1}
    assert entries["480p/hd3"].pop("saved_usec") > 0
    assert entries["480p/hd3"] == {
        "layer": "calibration",
        "source": "480p/hd3", "format": "480p", "input": "hd3", "h_polarity": "", "v_polarity": "",
        "color_system": "", "scan": "", "decoder": False, "profile": "480p", "selected": False,
        "unit_wide": False, "saved": {"v_size": 75}, "unsaved": {"v_size": 76, "keystone": 20},
        "shown": {"v_size": 76, "keystone": 20}, "reached": True, "reason": ""}
    assert re.search(r"^480p/hd3 +profile 480p\n +v_size +75 +76\n +keystone +20\n",
                     bus.rasterctl("adjustments").stdout, re.MULTILINE)

    assert (client.get("Unsaved"), client.get("AnyUnsaved")) == (False, True)
    assert "not saved for another source" in bus.rasterctl("status").stdout
    assert "another source's adjustments" in bus.rasterctl("doctor").stdout
    client.forget_signals()
    bus.rasterctl("forget", "480p")
    assert {"AnyUnsaved": False} in [plain(body[1]) for body in client.heard("PropertiesChanged")]
    assert "Adjustments:" not in bus.rasterctl("status").stdout


def test_values_that_are_held_or_that_nothing_reaches_are_listed_as_such(showing, bus):
    client = showing.client
    save(client, b_plus=70)
    bus.rasterctl("copy", "current", "720p60")
    showing.board_file.write_text(BOARD.replace("50.0", "40.0").replace("96", "65"))
    showing.restart()
    entries = adjustments(bus)
    assert entries["480p/hd3"]["shown"] == {"b_plus": 65}
    assert not entries["720p60/hd3"]["reached"] and entries["720p60/hd3"]["saved"]["v_size"] == 70
    text = bus.rasterctl("adjustments").stdout
    assert re.search(r"b_plus +70 +shows 65", text)
    assert re.search(r"720p60/hd3 +not in use: .*outside", text)


def test_copy_takes_b_plus_only_when_asked_and_reaches_the_tube(showing, bus):
    client = showing.client
    save(client, v_size=77, b_plus=40)
    client.show("480i")
    assert bus.rasterctl_json("copy", "480P", "current") == {}
    assert code(client, V_SIZE) == 77
    assert {"pincushion": 58, "b_plus": 30}.items() <= client.controls().items()
    assert not client.get("AnyUnsaved")
    bus.rasterctl("copy", "--b-plus", "480p", "480i")
    wait_for(lambda: code(client, B_PLUS) == 40, "B+ to rise")


def test_forget_takes_one_source_and_undo_outlives_a_restart(showing, bus):
    client = showing.client
    save(client, v_size=77)
    bus.rasterctl("copy", "current", "576p")
    before = saved(bus)
    assert bus.rasterctl_json("forget", "current") == {}
    assert code(client, V_SIZE) == 70 and list(saved(bus)) == ["576p/hd3"]

    showing.restart()
    client.show("480p")
    assert bus.rasterctl_json("undo") == {"undone": "forget"}
    assert code(client, V_SIZE) == 77 and saved(bus) == before
    assert error_of(bus, "undo")[0] == "NothingToDo"


def test_undo_takes_back_each_kind_of_step(showing, bus):
    client = showing.client
    save(client, v_size=77)
    for words, undone in [(["save"], "save"), (["reset"], "reset"), (["clear-trim"], "clear"),
                          (["copy", "480i", "480p"], "copy"), (["factory-reset"], "factory-reset")]:
        if undone == "save":
            client.adjust(v_size=20)
        bus.rasterctl(*words)
        assert code(client, V_SIZE) != 77
        assert bus.rasterctl("undo").stdout == f"Took back the last {undone}.\n"
        assert code(client, V_SIZE) == 77


def test_a_learnt_format_is_named_and_forgotten_while_it_is_shown(showing, bus):
    client = showing.client
    learnt = show_unlisted(client)
    save(client, v_size=33)
    assert completions(bus, "name ") == [learnt, "current"]
    assert completions(bus, "forget 2") == [f"{learnt}/hd3/-h/-v"]
    assert "taken" in error_of(bus, "name", learnt, "480p")[1]

    assert bus.rasterctl_json("name", learnt, "cabinet") == {}
    client.wait_until(State="locked", Format="cabinet")
    assert code(client, V_SIZE) == 33 and saved(bus) == {"cabinet/hd3/-h/-v": {"v_size": 33}}

    bus.rasterctl("forget", "cabinet")
    show_unlisted(client)
    assert "cabinet" not in listed(client, "Formats") and code(client, V_SIZE) != 33


def test_a_factory_reset_leaves_the_bundle_standby_and_the_lockout(showing, bus):
    client = showing.client
    bundle = client.deploy(PROFILES.replace("70", "71"))["id"]
    bus.rasterctl("profile", "wide")
    save(client, v_size=77, h_free_run=1)
    bus.rasterctl("input", "sync1")
    bus.rasterctl("standby", "on")
    assert bus.rasterctl_json("factory-reset") == {}
    assert client.get("State") == "standby", "nobody asked for the tube to be turned on"
    bus.rasterctl("standby", "off")
    client.wait_until(State="locked", Input="hd3", Profile="480p", Bundle=bundle)
    assert saved(bus) == {} and code(client, V_SIZE) == 71 and client.controls()["h_free_run"] == 0

    client.inject("x-ray")
    client.wait_until(Fault="x-ray")
    assert "rasterctl undo" in bus.rasterctl("factory-reset").stdout
    showing.restart()
    client.wait_until(Fault="x-ray", Input="hd3", Bundle=bundle)
    assert not client.board()["drive"]


def test_only_a_backup_has_what_was_measured_on_this_unit(showing, bus):
    client = showing.client
    save(client, v_size=77, h_free_run=1)
    assert "h_free_run" not in bus.rasterctl("export").stdout
    backup = bus.rasterctl("export", "--unit").stdout
    assert bus.rasterctl_json("export", "--unit") == {"text": backup}
    before = client.controls()
    bus.rasterctl("factory-reset")
    assert client.controls() != before
    bus.rasterctl("deploy", "-", input=backup)
    assert client.controls() == before


def test_bad_arguments_are_named_and_change_nothing(make_daemon, bus):
    bands = "bands = ( { below_khz = 20.0; limits = { b_plus = [ 16, 45 ]; }; } );"
    daemon = start_showing(make_daemon, board=BOARD + bands)
    client = daemon.client
    save(client, v_size=77)

    def everything():
        return (client.controls(), plain(client.call("Display.ListAdjustments")),
                {path.name: path.read_bytes() for path in daemon.state_dir.iterdir()})

    before = everything()
    for words, status, kind, text in [
        (["copy", "480q", "480i"], 1, "InvalidArgument", "480q"),
        (["copy", "480p", "480i/hd4"], 1, "InvalidArgument", "hd4"),
        (["copy", "480p", "480i/sync2"], 1, "UnknownInput", "sync2"),
        (["copy", "480p", "480i/as=absent"], 1, "UnknownProfile", "absent"),
        (["copy", "480p", "480P"], 1, "InvalidArgument", "itself"),
        (["copy", "--b-plus", "480p", "480i"], 1, "OutOfRange", "45"),
        (["copy", "480p"], 2, "InvalidArgument", "FROM TO"),
        (["copy", "480p", ""], 1, "InvalidArgument", "empty"),
        (["forget", ""], 1, "InvalidArgument", "empty"),
        (["forget", "576p"], 1, "NothingToDo", "576p"),
        (["forget", "480q"], 1, "InvalidArgument", "480q"),
        (["forget", "x" * 300], 1, "TooLarge", "255"),
        (["name", "480p", "mine"], 1, "InvalidArgument", "learnt"),
        (["name", "current", ""], 1, "InvalidArgument", "empty"),
        (["factory-reset", "480p"], 2, "InvalidArgument", "too many"),
    ]:
        name, message = error_of(bus, *words, status=status)
        assert name == kind and text in message, (words, name, message)
    with refused("InvalidArgument", "b_plus"):
        client.call("Service.Copy", "ssa{sv}", "480p", "576p", {"bplus": ("b", True)})
    assert everything() == before

    client.unplug()
    client.wait_until(State="no-signal")
    assert error_of(bus, "forget", "current")[0] == "NoSignal"


def test_a_viewer_copies_and_undoes_only_the_viewers_controls(make_bus, make_daemon):
    bus = make_bus(config=denying("Service"))
    client = start_showing(make_daemon, bus=bus).client
    bus.rasterctl("copy", "480p", "576p")
    viewers = {name for name, control in listed(client, "Controls").items()
               if control["class"] == "viewer"}
    assert {"v_size", "pincushion"} <= set(saved(bus)["576p/hd3"]) <= viewers
    assert bus.rasterctl_json("undo") == {"undone": "copy"} and saved(bus) == {}
    for words in (["copy", "--b-plus", "480p", "576p"], ["forget", "480p"], ["name", "a", "b"],
                  ["factory-reset"]):
        name, message = error_of(bus, *words)
        assert name == "AccessDenied" and "group rasterd-admin" in message


def test_the_viewers_interface_cannot_raise_b_plus_by_copy_or_undo(showing):
    client = showing.client
    save(client, b_plus=30)
    with refused("ServiceControl"):
        client.call("Adjust.Undo")
    with refused("ServiceControl"):
        client.call("Adjust.Copy", "ssa{sv}", "480i", "480p", {"b_plus": ("b", True)})
    assert client.controls()["b_plus"] == 30


def test_the_input_and_standby_outlive_a_kill(showing, bus):
    client = showing.client
    bus.rasterctl("input", "sync1")
    bus.rasterctl("standby", "on")
    showing.kill()
    showing.start()
    assert {"State": "standby", "Input": "sync1"}.items() <= client.properties().items()
    client.plug("480p", "sync1")
    assert not client.board()["drive"]

    bus.rasterctl("standby", "off")
    client.wait_until(State="locked")
    bus.rasterctl("input", "auto")
    showing.restart()
    client.plug("480p", "hd3")
    client.wait_until(State="locked", Input="hd3", AutoInput=True)


def test_standby_works_when_it_cannot_be_stored(showing, bus):
    showing.state_dir.rename(showing.folder / "away")
    showing.state_dir.touch()
    bus.rasterctl("standby", "on")
    assert showing.client.get("State") == "standby" and not showing.client.board()["drive"]
    assert "restart" in bus.rasterctl("events").stdout


def test_both_arguments_of_copy_are_completed(daemon, bus):
    assert completions(bus, "copy 576i1") == completions(bus, "copy 480p 576i1") == ["576i100"]
    assert completions(bus, "copy 480p 576p ") == []
    assert completions(bus, "export --u") == ["--unit"]


@pytest.mark.parametrize("board, lacks", [
    (BOARD, ["power-on"]),
    (board_file(SYNC), ["power-on"]),
    (board_file(DEFLECTION), ["mute"]),
    (BOARD.replace("b_plus = [ 16, 96 ];", ""), ["B+", "power-on"]),
], ids=["whole", "no deflection", "no mute", "no limit"])
def test_check_and_doctor_warn_of_an_unprotected_tube(make_daemon, bus, tmp_path, board, lacks):
    def doctor(*args):
        report = bus.rasterctl_json("doctor", *args, status=None)
        return [entry["message"] for entry in report["findings"] if entry["id"] == "board-warning"]

    daemon = make_daemon(board=board, start=False)
    without_daemon = doctor("--root", tmp_path, "--config", daemon.board_file)
    daemon.start()
    checked = bus.rasterctl_json("check", "--stock", daemon.stock_dir, "--config",
                                 daemon.board_file)["warnings"]
    for warnings in (without_daemon, doctor(), checked):
        assert len(warnings) == len(lacks)
        assert all(word in warning for word, warning in zip(lacks, warnings))


def test_values_of_controls_that_the_board_lost_or_took_over_are_listed(make_daemon, bus):
    board = EXAMPLE.read_text().replace("settle_ms = 300", "settle_ms = 0")
    daemon = make_daemon(board=board)
    daemon.client.show("480p")
    save(daemon.client, rotation=9, red_drive=8)
    daemon.board_file.write_text(board.replace('"rotation"', '"tilt"')
                                 .replace("s_caps = 3;", "s_caps = 3; red_drive = 1;"))
    daemon.restart()
    assert saved(bus) == {"480p/hd3": {"red_drive": 8, "rotation": 9}}
    assert re.search(r"red_drive +8 +kept.*\n +rotation +9 +kept",
                     bus.rasterctl("adjustments").stdout)
