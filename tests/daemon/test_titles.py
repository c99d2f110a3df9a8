"""Modes, titles and the seal, as a cabinet's owner uses them."""

import os
import signal
import subprocess

import pytest
from extremes import write_games
from harness import RASTERCTL, STOCK_PROFILES, refused
from samples import DEFLECTION, SYNC, V_SIZE, board_file

BOARD = board_file(SYNC, DEFLECTION, 'host = { input = "hd3"; fit = true; };\n')
TITLES = 'version = 1; titles = ( { name = "sf2"; offsets = { v_size = 12; }; } );'
LINES_240 = "6.514560 320 333 364 416 240 242 245 261"
LINES_240_WIDE = "52.116480 2560 2664 2912 3328 240 242 245 261"
LINES_224 = "6.524620 320 333 364 416 224 236 239 265"
LINES_144 = "6.514560 320 333 364 416 144 194 197 261"


@pytest.fixture
def cabinet(make_daemon, tmp_path):
    (tmp_path / "run").mkdir()
    return make_daemon(board=BOARD, stock=STOCK_PROFILES, profiles={"titles.conf": TITLES},
                       env={"RUNTIME_DIRECTORY": str(tmp_path / "run")})


def play(daemon, modeline, *options):
    """Gives the V size of the first frame that is seen to be unmuted."""
    mode = daemon.bus.rasterctl_json("announce", "--modeline", modeline, *options)
    daemon.client.plug((mode["h_hz"], mode["v_hz"]))
    daemon.client.wait_until(State="locked", Scan="progressive")
    return daemon.client.registers()[V_SIZE] & 0x7F


def calibrate(daemon, v_size):
    daemon.bus.rasterctl("set", f"v_size={v_size}")
    return daemon.bus.rasterctl("save").stdout


def test_one_calibration_serves_every_mode_and_each_layer_shows(cabinet, bus):
    play(cabinet, LINES_240)
    assert calibrate(cabinet, 50) == "Saved in the calibration of 320x240@60.00.\n"
    assert play(cabinet, LINES_224, "--title", "sf2") == 71 + 12
    controls = bus.rasterctl("controls").stdout
    assert "profile 64, calibration -14, fit +21, offset +12" in controls
    assert "Fitted from the calibration of 320x240@60.00." in controls
    assert play(cabinet, LINES_240_WIDE, "--title", "off") == 50
    assert play(cabinet, LINES_144) == 120
    assert "v_size ran out of range" in bus.rasterctl("status").stdout
    assert cabinet.client.get("FitOutOfRange") == ["v_size"]
    assert "320x240@60.00" in bus.rasterctl("adjustments").stdout


def test_a_title_is_any_text_and_outlasts_a_restart(cabinet, bus):
    title = ' Pac\\"Man %41\n\x1b[2J\u2028\u00a0\u30d1 '
    bus.rasterctl("title", title)
    play(cabinet, LINES_240)
    assert "Saved in the offsets of title:" in calibrate(cabinet, 70)
    cabinet.restart()
    assert bus.rasterctl_json("status")["title"] == title
    assert play(cabinet, LINES_240) == 70
    [entry] = bus.rasterctl_json("adjustments")["adjustments"]
    assert (entry["title"], entry["offsets"]) == (title, {"v_size": 6})
    export = bus.rasterctl("export").stdout
    bus.rasterctl("forget", f"title:{title}")
    assert cabinet.client.controls()["v_size"] == 64
    report = bus.rasterctl("deploy", "-", input=export).stdout
    assert cabinet.client.controls()["v_size"] == 70
    for text in (export, report, bus.rasterctl("status").stdout, cabinet.log()):
        assert "\x1b" not in text
    assert "255 bytes" in bus.rasterctl("title", "x" * 256, status=2).stderr
    with refused("TooLarge"):
        cabinet.client.call("Source.SetTitle", "s", "x" * 256)


def test_a_dry_run_shows_a_titles_offsets_with_their_signs(cabinet, bus):
    report = bus.rasterctl("deploy", "--dry-run", "-", input=TITLES.replace("12", "-1")).stdout
    assert ["title:sf2", "v_size", "+12", "-1"] in [line.split() for line in report.splitlines()]


def test_a_title_lasts_as_long_as_its_command(cabinet, bus):
    bus.rasterctl("title", "menu")
    result = bus.rasterctl("title", "sf2", "--", "sh", "-c", f"{RASTERCTL} status; exit 7",
                           status=7)
    assert "sf2" in result.stdout and cabinet.client.get("Title") == "menu"
    bus.rasterctl("title", "sf2", "--", "/no/such/emulator", status=127)
    bus.rasterctl("title", "street", "fighter", status=2)
    with subprocess.Popen([RASTERCTL, "title", "sf2", "--", "cat"], env=bus.env,
                          stdin=subprocess.PIPE, stdout=subprocess.PIPE) as player:
        player.stdin.write(b"playing\n")
        player.stdin.flush()
        assert player.stdout.readline() and cabinet.client.get("Title") == "sf2"
        os.kill(player.pid, signal.SIGTERM)
        assert player.wait() == 128 + signal.SIGTERM
    assert cabinet.client.get("Title") == "menu"


def test_many_callers_each_get_the_whole_list_and_their_later_calls_wait(make_daemon, bus):
    daemon = make_daemon(start=False, board=BOARD)
    write_games(daemon, modes=20, titles=300)
    daemon.start()
    clients = [bus.client(listen=False) for _ in range(4)]
    methods = ("ListAdjustments", "ListFormats", "ListAdjustments")
    serials = [[client.send(client.message(f"Display.{method}")) for method in methods]
               for client in clients]
    for client, sent in zip(clients, serials):
        first, formats, last = map(client.reply, sent)
        assert len(first) == 320 and formats and last == first


def test_the_command_runs_with_no_daemon(bus):
    assert bus.rasterctl("title", "sf2", "--", "echo", "played").stdout == "played\n"


def test_a_viewer_on_a_sealed_unit_cannot_change_the_calibration(cabinet, bus):
    client = cabinet.client
    play(cabinet, LINES_240)
    calibrate(cabinet, 50)
    bus.rasterctl("seal", "on")
    cabinet.restart()
    play(cabinet, LINES_240)
    assert bus.rasterctl_json("status")["sealed"]
    for call in (("Adjust.Undo",), ("Adjust.SelectProfile", "s", "base"),
                 ("Adjust.Copy", "ssa{sv}", "480p", "current", {})):
        with refused("ServiceControl", "sealed"):
            client.call(*call)
    client.adjust(v_size=55)
    assert client.call("Adjust.SaveWithReport") == [
        {"source": ("s", "320x240@60.00"), "layer": ("s", "offsets")}]
    [_, offsets] = bus.rasterctl_json("adjustments")["adjustments"]
    assert offsets["offsets"] == {"v_size": 5} and offsets["saved_usec"] > client.get("SealedSince")
    for _ in range(2):
        client.call("Adjust.Reset")
        assert client.controls()["v_size"] == 50
    bus.rasterctl("profile", "base")
