"""raster-osd --overlay over a moving picture, under sway and under X11."""

import contextlib
import signal

import pytest

from desktop import HEIGHT, SUN, WIDTH, X11, Sway, Weston
from harness import RASTER_OSD, TIMEOUT, need, wait_for
from remote import Devices
from screen import DEMO_PROFILES, ERROR, GOOD, PANEL, Program, snapshot


@contextlib.contextmanager
def opened(kind):
    with contextlib.closing(kind()) as desktop:
        desktop.open()
        yield desktop


@pytest.fixture(scope="module", params=[Sway, X11])
def desktop(request):
    with opened(request.param) as desktop:
        yield desktop


@pytest.fixture
def daemon(make_daemon):
    daemon = make_daemon(profiles=DEMO_PROFILES)
    daemon.client.show("480p")
    return daemon


class Overlay(Program):
    def __init__(self, bus, desktop, folder, args):
        self.bus, self.desktop, self.folder = bus, desktop, folder
        self.devices = Devices(folder)
        super().__init__([need(RASTER_OSD), "--overlay", "--input", self.devices.folder, *args],
                         {**bus.env, **desktop.env, **self.devices.env}, folder / "osd.log")

    def close(self):
        with contextlib.closing(self.devices):
            super().close()

    def wait_until_it_shows(self, page, size=f"{WIDTH}x{HEIGHT}"):
        """Until the screen has every opaque pixel of that page's snapshot, and no other panel."""
        def shown():
            wanted = snapshot(self.bus, self.folder / "wanted.png", "--overlay", "--size", size,
                              "--page", page)
            screen = self.desktop.picture()
            return screen.pixels.count(PANEL) == wanted.pixels.count(PANEL) > 0 and all(
                screen.row(y)[x] == color for y in range(0, wanted.height, 3)
                for x, color in enumerate(wanted.row(y)) if color == PANEL)
        wait_for(shown, f"the page {page}")

    def wait_until_hidden(self):
        wait_for(lambda: not self.desktop.picture().has(PANEL), "the overlay to hide")


@pytest.fixture
def start(daemon, bus, desktop, tmp_path):
    def start(*args):
        overlay = Overlay(bus, desktop, tmp_path, args)
        stack.callback(overlay.close)
        overlay.remote = overlay.devices.plug()
        return overlay

    with contextlib.ExitStack() as stack:
        yield start


def assert_the_game_moves(desktop):
    ground = desktop.picture().row(HEIGHT - 12)
    wait_for(lambda: desktop.picture().row(HEIGHT - 12) != ground, "the picture to move")
    assert desktop.picture().has(SUN)


def test_the_menu_comes_over_the_game_and_has_the_keys_only_while_it_is_open(start, desktop,
                                                                             client, tmp_path):
    overlay, size = start(), client.controls()["v_size"]
    overlay.remote.press("OK DOWN RIGHT")
    desktop.game_gets_keys()
    assert not desktop.picture().has(PANEL) and not overlay.remote.is_grabbed()

    overlay.remote.open_menu()
    overlay.wait_until_it_shows("main")
    assert_the_game_moves(desktop)
    typed = desktop.keys.read_bytes()
    desktop.press("q Return Down Right Right")
    wait_for(lambda: client.controls()["v_size"] == size + 2)
    client.call("Adjust.Save")
    overlay.remote.press("BACK DOWN OK")
    overlay.wait_until_it_shows("shape")
    desktop.picture().write(tmp_path / "overlay.png")  # docs/images has a copy
    assert desktop.keys.read_bytes() == typed

    overlay.remote.press("MENU")
    overlay.wait_until_hidden()
    desktop.game_gets_keys()
    assert not overlay.remote.is_grabbed() and overlay.process.poll() is None


def test_a_banner_and_a_fault_call_it_up_take_no_keys_and_time_out(start, desktop, client):
    overlay = start("--timeout", "2", "--page", "position")
    wait_for(lambda: desktop.picture().has(PANEL), "the menu, once the daemon has answered")
    overlay.wait_until_hidden()
    client.plug("576i")
    wait_for(lambda: desktop.picture().has(GOOD), "the format's banner")
    desktop.game_gets_keys()
    assert desktop.picture().has(GOOD) and not overlay.remote.is_grabbed()
    client.inject("x-ray")
    wait_for(lambda: desktop.picture().has(ERROR), "the fault's banner")
    overlay.wait_until_hidden()


def test_it_follows_a_change_of_mode(start, desktop):
    overlay = start()
    overlay.process.send_signal(signal.SIGUSR1)
    overlay.wait_until_it_shows("main")
    try:
        desktop.set_mode(320, 240)
        overlay.wait_until_it_shows("main", "320x240")
        overlay.remote.press("EXIT")
        overlay.wait_until_hidden()
    finally:
        desktop.set_mode(WIDTH, HEIGHT)
    overlay.remote.press("MENU")
    overlay.wait_until_it_shows("main")


def test_while_hidden_it_does_not_wake_at_all(start, desktop):
    overlay = start()
    overlay.remote.open_menu()
    overlay.wait_until_it_shows("main")
    overlay.remote.press("MENU")
    overlay.wait_until_hidden()
    overlay.wait_until_asleep(lambda: (overlay.remote.press("A UP OK"), desktop.game_gets_keys()))
    assert_the_game_moves(desktop)


@pytest.mark.parametrize("desktop", [X11], indirect=True)
def test_x11_gives_it_the_menu_key_of_a_keyboard(start, desktop):
    overlay = start()
    desktop.press("Menu")
    overlay.wait_until_it_shows("main")
    desktop.press("Menu")
    overlay.wait_until_hidden()


@pytest.mark.parametrize("desktop", [Sway], indirect=True)
def test_a_window_works_under_sway_too(daemon, client, bus, desktop, tmp_path):
    size = client.controls()["v_size"]
    # sway 1.10 keeps a full-screen window on top of one that takes its place.
    desktop.run("swaymsg", "fullscreen disable")
    with contextlib.closing(Program([need(RASTER_OSD), "--page", "v_size"],
                                    {**bus.env, **desktop.env}, tmp_path / "log")) as osd:
        wanted = snapshot(bus, tmp_path / "wanted.png", "--page", "v_size", "--size", "640x480")
        wait_for(lambda: desktop.picture().row(HEIGHT - 80) == wanted.row(HEIGHT - 80))
        desktop.press("Right q Return")
        assert osd.process.wait(TIMEOUT) == 0
    assert client.controls()["v_size"] == size + 1


def test_it_names_an_output_that_is_not_there(bus, desktop):
    result = bus.run(need(RASTER_OSD), "--overlay", "--input", "none", "--output", "VGA-9",
                     env=desktop.env, status=1)
    assert 'no output "VGA-9"' in result.stderr


def test_a_compositor_without_a_layer_shell_is_explained(bus):
    with opened(Weston) as weston:
        result = bus.run(need(RASTER_OSD), "--overlay", "--input", "none", env=weston.env, status=1)
    assert "no layer shell" in result.stderr
