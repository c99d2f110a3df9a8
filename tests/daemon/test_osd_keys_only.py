"""raster-osd --keys-only: a player adjusts a picture that another program owns."""

import contextlib

import pytest

from harness import RASTER_OSD, ROOT, need, wait_for
from remote import Devices
from screen import DEMO_PROFILES, Outline, Program, snapshot

REMOTE = "MENU OK EXIT UP DOWN LEFT RIGHT"
GEOMETRY = ("h_position", "v_position", "h_size", "v_size")


@pytest.fixture
def daemon(make_daemon, request):
    board = (ROOT / "conf/boards/whole-chassis.conf").read_text() + 'host = { input = "hd3"; };'
    board += getattr(request, "param", "")
    daemon = make_daemon(board=board.replace("settle_ms = 300", "settle_ms = 50"),
                         profiles=DEMO_PROFILES)
    daemon.client.show("480p")
    return daemon


@pytest.fixture
def start(daemon, bus, tmp_path):
    """start(keys, *options) gives a device that has begun the work. There is no screen at all."""
    def start(keys, *options):
        devices = stack.enter_context(contextlib.closing(Devices(tmp_path)))
        stack.enter_context(contextlib.closing(Program(
            [need(RASTER_OSD), "--keys-only", "--input", devices.folder, *options],
            {**bus.env, **devices.env}, tmp_path / "osd.log"))).wait_until_asleep(seconds=0.4)
        device = devices.plug(keys)
        device.open_menu(keys.split()[0])
        return device

    with contextlib.ExitStack() as stack:
        yield start


def changes(client, before):
    now = client.controls()
    return {name: now[name] - before[name] for name in GEOMETRY if now[name] != before[name]}


def finish(device, client, presses, before, wanted):
    device.press(presses)
    wait_for(lambda: not device.is_grabbed(), "the game to have its keys back")
    wait_for(lambda: (changes(client, before), client.get("Unsaved")) == (wanted, False), wanted)


@pytest.mark.parametrize("keys, options, presses", [
    (REMOTE, [], "RIGHT RIGHT DOWN OK UP UP UP LEFT OK"),
    (REMOTE, ["--overlay", "--rotate", "90"], "UP UP RIGHT OK RIGHT RIGHT RIGHT DOWN OK"),
    ("MENU OK UP DOWN", [], "DOWN OK UP UP OK UP UP UP OK DOWN OK"),
    ("9 LEFTCTRL LEFTALT UP DOWN LEFT RIGHT", ["--menu-key", "KEY_9"],
     "RIGHT RIGHT DOWN LEFTCTRL UP UP UP LEFT LEFTCTRL"),
], ids=["remote", "upright", "panel", "encoder"])
def test_position_then_size_then_save(start, client, keys, options, presses):
    before = client.controls()
    finish(start(keys, *options), client, presses, before,
           dict(h_position=-2, v_position=1, h_size=-1, v_size=3))


def test_a_game_pads_stick_moves_the_picture_the_way_it_is_pushed(start, client, bus, tmp_path):
    def outline():
        return Outline(snapshot(bus, tmp_path / "shot.png", "--preview", "--pattern", "white"))

    before, first = client.controls(), outline()
    pad = start("9 TRIGGER THUMB", "--menu-key", "KEY_9")
    pad.push_stick("x", 150)
    for _ in range(8):
        pad.push_stick("x", 250, 255)
        pad.push_stick("y", 0)
    finish(pad, client, "TRIGGER TRIGGER", before, dict(h_position=-8, v_position=-8))
    moved = outline()
    assert moved.centre[len(moved.centre) // 2] > first.centre[len(first.centre) // 2] + 3
    assert moved.top < first.top - 3


@pytest.mark.parametrize("daemon", ["span_percent = { v_position = -20; };"], indirect=True)
def test_a_control_that_runs_backward_still_follows_the_arrow(start, client):
    finish(start(REMOTE), client, "DOWN OK OK", client.controls(), dict(v_position=-1))


def test_back_drops_the_changes(start, client):
    before, remote = client.controls(), start(REMOTE)
    remote.press("UP")
    wait_for(lambda: changes(client, before))
    finish(remote, client, "EXIT", before, {})


def test_it_never_saves_a_technicians_unsaved_b_plus(start, client, bus):
    def origins():
        return {row["name"]: row["origin"] for row in bus.rasterctl_json("controls")["controls"]}

    client.service_set(b_plus=20)
    remote = start(REMOTE)
    remote.press("OK UP OK")
    wait_for(lambda: origins()["v_size"] == "saved")
    assert origins()["b_plus"] == "unsaved"


@pytest.mark.parametrize("end", ["time", "source"])
def test_the_game_gets_its_keys_back_if_the_work_is_left(start, client, end):
    remote = start(REMOTE, "--timeout", "1" if end == "time" else "0")
    if end == "source":
        client.unplug()
    wait_for(lambda: not remote.is_grabbed(), "the game to have its keys back")


def test_during_a_title_it_saves_that_games_offsets(start, client, bus):
    before = client.controls()
    bus.rasterctl("title", "sf2")
    finish(start(REMOTE), client, "OK UP UP OK", before, dict(v_size=2))
    bus.rasterctl("title", "off")
    assert changes(client, before) == {}
