"""The overlay, worked by remotes and front panels."""

import contextlib

import pytest

from harness import RASTER_OSD, need, wait_for
from remote import Devices
from screen import DEMO_PROFILES, PANEL, Program, Screen


@pytest.fixture(scope="module")
def screen(tmp_path_factory):
    with contextlib.closing(Screen(tmp_path_factory.mktemp("screen"), "320x240")) as screen:
        yield screen


@pytest.fixture
def daemon(make_daemon):
    daemon = make_daemon(profiles=DEMO_PROFILES)
    daemon.client.show("480p")
    return daemon


@pytest.fixture
def devices(daemon, bus, screen, tmp_path):
    """An overlay reads them. It has heard the daemon, and is hidden."""
    with contextlib.closing(Devices(tmp_path)) as devices, contextlib.closing(Program(
            [need(RASTER_OSD), "--overlay", "--page", "position", "--input", devices.folder],
            {**bus.env, **screen.env, **devices.env}, tmp_path / "osd.log")) as devices.program:
        screen.wait_for_color(PANEL)
        screen.press("Escape Escape")
        screen.wait_for_color(PANEL, present=False)
        yield devices


# Each goes to V size, raises it by one, and leaves the menu through the question, with Save.
@pytest.mark.parametrize("keys, presses", [
    ("MENU OK LEFT RIGHT", "OK RIGHT OK RIGHT RIGHT LEFT OK MENU MENU OK"),
    ("MENU OK UP DOWN", "OK DOWN OK UP UP DOWN OK MENU MENU OK"),
    ("MENU EXIT VOLUMEDOWN VOLUMEUP", "MENU VOLUMEUP MENU VOLUMEUP MENU EXIT EXIT MENU"),
    ("MENU OK EXIT UP DOWN LEFT RIGHT VOLUMEUP", "OK DOWN VOLUMEUP RIGHT EXIT EXIT OK"),
])
def test_four_buttons_are_enough(devices, client, keys, presses):
    panel, size = devices.plug(keys), client.controls()["v_size"]
    panel.open_menu()
    panel.press(presses)
    wait_for(lambda: not panel.is_grabbed(), "the menu to close")
    assert (client.controls()["v_size"], client.get("Unsaved")) == (size + 1, False)


def test_a_held_button_repeats_until_it_is_let_go(devices, client):
    remote, size = devices.plug(), client.controls()["v_size"]
    remote.open_menu()
    remote.press("OK DOWN")
    remote.set("RIGHT", True)
    wait_for(lambda: client.controls()["v_size"] > size + 3)
    remote.set("RIGHT", False)
    devices.program.wait_until_asleep(seconds=0.5)
    assert client.controls()["v_size"] < 127


def test_a_device_is_not_taken_while_a_key_is_down(devices, screen):
    remote = devices.plug()
    remote.set("MENU", True)
    screen.wait_for_color(PANEL)
    assert not remote.is_grabbed()
    remote.set("MENU", False)
    wait_for(remote.is_grabbed)


def test_a_key_that_the_window_system_passes_on_too_counts_once(devices, screen):
    remote = devices.plug()
    with devices.program.frozen():
        remote.press("MENU")
        screen.press("Menu")
    screen.wait_for_color(PANEL)


def test_power_and_input_act_while_it_is_hidden(devices, client, screen):
    remote = devices.plug()
    remote.press("POWER")
    client.wait_until(State="standby")
    devices.program.wait_until_asleep(seconds=0.3)
    remote.press("POWER")
    client.wait_until(State="locked")
    remote.press("VIDEO")
    client.wait_until(Input="sync1")
    screen.wait_for_color(PANEL)
    assert not remote.is_grabbed()


def test_the_row_standby_closes_the_menu_and_the_menu_key_wakes_the_display(devices, client):
    panel = devices.plug("MENU OK UP DOWN")
    panel.open_menu()
    panel.press("UP UP UP OK")  # round past Service and Information: an overlay has no Quit
    client.wait_until(State="standby")
    wait_for(lambda: not panel.is_grabbed(), "the menu to close")
    devices.program.wait_until_asleep(seconds=0.3)
    panel.press("MENU")
    client.wait_until(State="locked")


def test_a_media_center_remote_opens_the_menu_and_has_a_power_key(devices, client):
    remote = devices.plug("MEDIA SLEEP OK EXIT UP DOWN LEFT RIGHT")
    remote.press("MEDIA")
    wait_for(remote.is_grabbed, "the menu to take the remote")
    remote.press("SLEEP")
    client.wait_until(State="standby")
