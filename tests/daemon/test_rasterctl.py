"""rasterctl's commands, against a running daemon."""

import contextlib
import json
import re
import signal
import subprocess

import pytest
from harness import BUS_CONFIG, RASTERCTL, TIMEOUT, assert_no_sanitizer_report, wait_for
from samples import fail_to_lock

BOARD = """version = 1;
bus = "/nonexistent/i2c-1";
sync = { chip = "ta1318"; address = 0x6c; inputs = [ "hd3", "sync1" ]; idle_input = "sync2"; };
deflection = { chip = "s1d2512"; address = 0x46; b_plus_safe = 16; f0_khz = 11.5;
               h_range_khz = [ 15.0, 50.0 ]; v_range_hz = [ 49.0, 125.0 ]; };
decoder = { chip = "ta1270"; address = 0x12; };
limits = { b_plus = [ 16, 96 ]; v_size = [ 10, 100 ]; };
"""

PROFILES = """version = 1;
profiles = (
  { name = "tv"; match = { format = "480p"; }; controls = { v_size = 70; b_plus = 60; }; },
  { name = "game"; inherits = "tv"; controls = { v_size = 80; }; }
);
"""


@pytest.fixture
def daemon(make_daemon):
    return make_daemon(board=BOARD, profiles={"site.conf": PROFILES})


@pytest.fixture
def shown(client):
    client.show("480p")
    return client


@pytest.fixture
def spawn(bus, tmp_path):
    """spawn(*args) starts rasterctl, and gives the process and a reader of all it has printed."""
    path = tmp_path / "output"
    path.touch()

    def start(*args):
        with path.open("w") as file:
            process = subprocess.Popen([RASTERCTL, *args], env=bus.env, stdout=file, stderr=file)
        stack.enter_context(process)
        stack.callback(process.kill)
        return process, path.read_text

    with contextlib.ExitStack() as stack:
        yield start
    assert_no_sanitizer_report(path.read_text())


def error_of(bus, *args, status=1):
    error = bus.rasterctl_json(*args, status=status)["error"]
    return error["name"].rpartition(".")[2], error["message"]


def test_status_reports_no_more_digits_than_were_measured(shown, bus):
    text = bus.rasterctl("status").stdout
    assert re.search(r"State: +locked\nFormat: +480p\nMeasured: +3\d\.\d kHz, \d\d Hz\n", text)
    status = bus.rasterctl_json("status")
    assert status["h_frequency"] % 100 == 0 and abs(status["h_frequency"] - 31469) < 900
    assert status["v_frequency"] == round(status["v_frequency"], 1)


def test_the_keys_of_status_are_kept(shown, bus):
    assert set(bus.rasterctl_json("status")) >= set("""state detail format profile input inputs
        auto_input h_frequency v_frequency fault unsaved activity color_system decoder_format
        decoder_profile decoder_locked decoder_standard decoder_noisy decoder_luma_ok
        decoder_chroma_ok bundle unconfirmed warnings chips simulated version""".split())


@pytest.mark.parametrize("command, key, wanted, line", [
    ("controls", "controls", {"name": "v_size", "value": 70, "min": 10, "class": "viewer"},
     r"v_size +70 +3\.08 V +10\.\.100 +64 +site +viewer"),
    ("controls", "controls", {"name": "h_moire", "unit": ""}, r"h_moire +0 +0 % of range +0\.\..*"),
    ("formats", "formats", {"name": "480i", "alias": "240p", "v_hz": 59.94},
     r"480i +240p +15\.734 kHz +59\.94 Hz +standard"),
    ("profiles", "profiles", {"name": "tv", "active": True, "match": {"format": "480p"}},
     r"\* +tv +site +format=480p"),
    ("events", "events", {"kind": "format"}, r"\d{4}-\d\d-\d\d [\d:.]+ +format +.*480p.*"),
])
def test_lists_come_as_text_and_as_json(shown, bus, command, key, wanted, line):
    assert any(wanted.items() <= item.items() for item in bus.rasterctl_json(command)[key])
    assert re.search(f"^{line}$", bus.rasterctl(command).stdout, re.MULTILINE)


def test_get_prints_what_set_takes(shown, bus):
    assert bus.rasterctl("get", "V_SIZE", "b_plus").stdout == "v_size=70\nb_plus=60\n"
    assert bus.rasterctl("get", "--value", "v_size").stdout == "70\n"
    assert bus.rasterctl_json("--session", "get") == {"values": shown.controls()}
    before = shown.controls()
    bus.rasterctl("set", *bus.rasterctl("get").stdout.split())
    assert shown.controls() == before


def test_set_takes_choices_hex_and_any_case(shown, bus):
    result = bus.rasterctl("set", "V_Size=0x50", "sync_level=20IRE", "keystone=010")
    assert result.stdout == "v_size=80\nsync_level=2\nkeystone=10\n"
    assert shown.registers()[5] & 0x7f == 80 and shown.registers("ta1318")[0] & 3 == 2


@pytest.mark.parametrize("words, values", [
    (["v_size+=5"], {"v_size": 75}),
    (["v_size+=99999999999999999999"], {"v_size": 100}),
    (["v_size-=500"], {"v_size": 10}),
    (["v_size+=500", "keystone-=2", "b_plus=50"], {"v_size": 100, "keystone": 30, "b_plus": 50}),
])
def test_steps_stop_at_the_limit(shown, bus, words, values):
    assert bus.rasterctl_json("set", *words) == {"values": values}
    assert values.items() <= shown.controls().items()


@pytest.mark.parametrize("word, status, kind, text", [
    ("v_size=101", 1, "OutOfRange", "100"),
    ("v_size=4294967366", 1, "OutOfRange", "10 to 100"),
    ("v_szie=70", 1, "UnknownControl", 'did you mean "v_size"'),
    ("v_size=70.5", 2, "InvalidArgument", "whole number"),
    ("sync_level=loud", 2, "InvalidArgument", "10ire, 15ire"),
    ("KEYSTONE+=1", 2, "InvalidArgument", "twice"),
])
def test_set_is_all_or_nothing(shown, bus, word, status, kind, text):
    before = shown.controls()
    name, message = error_of(bus, "set", "keystone=5", word, status=status)
    assert name == kind and text in message
    assert shown.controls() == before


def test_a_control_that_the_board_lacks_is_not_taken_for_a_misspelling(make_daemon, bus):
    make_daemon(board=BOARD + 'mute = { control = "sync_dac3"; value = 1; };')
    assert "video mute" in error_of(bus, "get", "sync_dac3")[1]


def test_save_revert_reset_and_clear_trim_cover_service_controls(shown, bus):
    def values():
        return bus.rasterctl("get", "--value", "v_size", "h_duty").stdout.split()

    for forget in ("reset", "clear-trim"):
        bus.rasterctl("set", "v_size=90", "h_duty=5")
        assert bus.rasterctl_json("save")["saved"] == [
            {"source": "480p/hd3", "layer": "calibration"}]
        bus.rasterctl("set", "v_size=91", "h_duty=6")
        bus.rasterctl("revert")
        assert values() == ["90", "5"]
        bus.rasterctl(forget)
        assert values() == ["70", "0"]


def denying(*interfaces):
    rules = "".join(f'<deny send_destination="io.rasterd1" send_interface="io.rasterd1.{name}"/>'
                    for name in interfaces)
    return BUS_CONFIG.replace("</policy>", f"{rules}</policy>")


def test_a_viewer_adjusts_and_is_told_the_group_for_the_rest(make_bus, make_daemon):
    bus = make_bus(config=denying("Service"))
    make_daemon(bus=bus).client.show("480p")
    for words in (["set", "v_size=70"], ["set", "v_size+=1"], ["save"], ["revert"], ["reset"]):
        bus.rasterctl(*words)
    for words in (["set", "v_size=70", "b_plus=30"], ["reload"], ["calibrate"]):
        name, message = error_of(bus, *words)
        assert name == "AccessDenied" and "group rasterd-admin" in message


def test_a_stranger_looks_and_is_told_the_group(make_bus, make_daemon):
    bus = make_bus(config=denying("Service", "Adjust"))
    make_daemon(bus=bus).client.show("480p")
    bus.rasterctl("doctor")
    for words in (["set", "v_size=70"], ["save"], ["standby", "on"]):
        assert "group rasterd-osd" in bus.rasterctl(*words, status=1).stderr


def test_input_profile_and_standby(shown, bus):
    bus.rasterctl("profile", "game")
    shown.wait_until(State="locked", Profile="game")
    bus.rasterctl("profile", "AUTO")
    shown.wait_until(State="locked", Profile="tv")
    assert error_of(bus, "profile", "absent")[0] == "UnknownProfile"

    bus.rasterctl("input", "sync1")
    shown.wait_until(Input="sync1", State="no-signal")
    bus.rasterctl("input", "auto")
    shown.wait_until(Input="hd3", State="locked", AutoInput=True)
    assert error_of(bus, "input", "sync2")[0] == "UnknownInput"

    bus.rasterctl("standby", "on")
    shown.wait_until(State="standby")
    bus.rasterctl("standby", "OFF")
    shown.wait_until(State="locked")


def test_reload_applies_a_good_file_and_names_the_line_of_a_bad_one(daemon, shown, bus):
    (daemon.profile_dir / "site.conf").write_text(PROFILES.replace("70", "71"))
    bus.rasterctl("reload")
    (daemon.profile_dir / "site.conf").write_text(PROFILES.replace("70", "700"))
    assert "site.conf:3: " in bus.rasterctl("reload", status=1).stderr
    assert shown.controls()["v_size"] == 71


def test_monitor_flushes_an_object_a_line_across_a_restart(daemon, client, spawn):
    process, output = spawn("monitor", "--json")

    def seen(**wanted):
        lines = [json.loads(line) for line in output().split("\n")[:-1]]
        return [line for line in lines if wanted.items() <= line.items()]

    assert wait_for(lambda: seen(event="appeared"), output)[0]["status"]["simulated"]
    client.show("480p")
    client.adjust(v_size=33)
    wait_for(lambda: seen(event="format_changed", format="480p", profile="tv"), output)
    wait_for(lambda: seen(event="controls_changed", values={"v_size": 33}), output)
    assert any(line["status"].get("state") == "locked" for line in seen(event="status_changed"))
    daemon.restart()
    wait_for(lambda: seen(event="vanished") and len(seen(event="appeared")) == 2, output)
    process.send_signal(signal.SIGINT)
    assert process.wait(TIMEOUT) == 0


def test_monitor_ends_when_its_reader_has_left(daemon, bus):
    result = bus.run("sh", "-c", '"$0" monitor | head -n 1', RASTERCTL)
    assert re.fullmatch(r"[\d :.-]+appeared +state=.*\n", result.stdout) and not result.stderr


def test_wait_returns_with_the_picture_or_says_why_not(daemon, bus):
    bus.rasterctl("sim", "plug", "240P")
    assert bus.rasterctl_json("wait", "--format", "240p")["format"] == "480i"
    assert "locked, with 480i" in bus.rasterctl("wait", "fault", "--timeout=1", status=1).stderr


def test_calibrate_shows_progress_and_mends_a_board_that_does_not_lock(make_daemon, bus):
    daemon = make_daemon(board=BOARD.replace("11.5", "15.0"))
    client = daemon.client
    client.plug("480i")
    client.wait_until(Fault="no-lock")
    assert "no-lock" in findings(bus, 1)
    result = bus.rasterctl("calibrate", "--json")
    outcome = json.loads(result.stdout)
    assert outcome["success"] and "Trying h_free_run=" in result.stderr
    bus.rasterctl("set", "v_size=70")
    daemon.restart()
    client.show("480i")
    assert client.controls()["h_free_run"] == outcome["value"] > 0


def test_ctrl_c_cancels_a_calibration_and_restores_the_value(client, spawn):
    client.service_set(h_free_run=20)
    fail_to_lock(client)
    process, output = spawn("calibrate")
    wait_for(lambda: "Trying" in output(), output)
    process.send_signal(signal.SIGINT)
    assert process.wait(TIMEOUT) == 1
    assert "cancel" in output().lower()
    assert client.get("Activity") == "" and client.controls()["h_free_run"] == 20


def test_burn_in_outlives_the_command_and_can_be_stopped(client, bus):
    assert bus.rasterctl_json("burn-in", "2", "600") == {"multiple": 2, "seconds": 600}
    client.wait_until(State="service", Activity="burn-in")
    bus.rasterctl("burn-in", "stop")
    client.wait_until(Activity="")
    assert error_of(bus, "burn-in", "stop")[0] == "NothingToDo"


def findings(bus, status):
    report = bus.rasterctl_json("doctor", status=status)
    assert report["ok"] == (status == 0)
    return {entry["id"] for entry in report["findings"]}


def test_doctor_shows_the_chips_of_a_healthy_board(shown, bus):
    assert findings(bus, 0) == {"simulated", "board-warning"}, "it has no mute"
    text = bus.rasterctl("doctor").stdout
    assert "ta1318 (sync) at 0x6c answers" in text and "h_count" in text
    assert re.search(r"registers +(\w\w ){5}c6 ", text)


def test_doctor_explains_a_lockout_and_clear_fault_ends_it(shown, bus):
    bus.rasterctl("sim", "inject", "x-ray")
    shown.wait_until(Fault="x-ray")
    assert "x-ray" in findings(bus, 1)
    bus.rasterctl("clear-fault")
    shown.wait_until(State="locked")


def test_doctor_explains_a_dead_bus(shown, bus):
    bus.rasterctl("sim", "inject", "bus-dead")
    shown.wait_until(Fault="bus")
    assert "bus" in findings(bus, 1)
    assert "DOES NOT ANSWER" in bus.rasterctl("doctor", status=1).stdout
    bus.rasterctl("sim", "inject", "bus-ok")
    shown.wait_until(State="locked")
    assert "chip-errors" in findings(bus, 0)


def test_sim_commands_drive_the_board(client, bus):
    bus.rasterctl("sim", "set", "drift", "-0.005")
    bus.rasterctl("sim", "set", "drag=0.02")
    bus.rasterctl("sim", "plug", "31250", "50", "--h-positive")
    bus.rasterctl("--input", "decoder", "sim", "plug", "576i", "--color=pal", "--noisy")
    client.wait_until(State="locked", Format="576p", ColorSystem="pal", DecoderNoisy=True)
    assert re.search("Decoder: +576i pal, noisy", bus.rasterctl("status").stdout)

    assert bus.rasterctl_json("sim", "board")["board"]["h_hz"] == 31250
    assert "drive=true\n" in bus.rasterctl("sim", "board").stdout
    registers = client.registers("ta1270")
    assert bus.rasterctl_json("sim", "registers")["registers"]["ta1270"] == list(registers)
    assert registers.hex(" ") in bus.rasterctl("sim", "registers").stdout
    assert bus.rasterctl_json("sim", "breaches") == {"breaches": []}
    assert "no format" in error_of(bus, "sim", "plug", "4k")[1]

    bus.rasterctl("sim", "unplug")
    client.wait_until(State="no-signal", ColorSystem="pal")


def test_the_decoders_codes_are_labelled_as_its_datasheet_has_them(client, bus):
    def effect(name, value):
        bus.rasterctl("set", f"{name}={value}")
        return next(line for line in bus.rasterctl("controls").stdout.splitlines()
                    if name in line.split()[:2])

    client.plug("480i", "decoder")
    client.wait_until(DecoderLocked=True)
    for code, figure in ((0, " -4.00 dB"), (16, " 0.00 dB"), (31, " 3.00 dB")):
        assert figure in effect("color", code)
    assert " off" in effect("takeoff_f0", 0)
    assert "1.5fsc" in effect("takeoff_f0", 7)
    assert " off" in effect("takeoff_f0", "off")
