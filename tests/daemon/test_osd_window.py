"""raster-osd in a real window under Xvfb, worked by real key presses."""

import contextlib
import signal

import pytest

from harness import BUS_CONFIG, NAME, RASTER_OSD, TIMEOUT, need, wait_for
from screen import DEMO_PROFILES, ERROR, GOOD, SELECTED, WARNING, Program, Screen, snapshot
from stand_in import StandIn

SIZE = "320x240"
BELOW_BANNER = 320 * 50  # pixels; there is no need to wait for a new format's banner to go
V_SIZE, PINCUSHION, B_PLUS = 0x05, 0x0a, 0x04  # the S1D2512's sub-addresses
TO_SERVICE = "Up Up Return"  # from the top of the main page, round past Quit


@pytest.fixture(scope="module")
def screen(tmp_path_factory):
    with contextlib.closing(Screen(tmp_path_factory.mktemp("screen"), SIZE)) as screen:
        yield screen


class Osd(Program):
    """Full screen on a black pattern, so that only the menu and the banners show."""

    def __init__(self, bus, screen, folder, args):
        self.bus, self.screen, self.folder = bus, screen, folder
        self.args = ["--pattern", "black", *args]
        super().__init__([need(RASTER_OSD), *self.args], {**bus.env, **screen.env},
                         folder / "osd.log")
        self.press = screen.press

    def wait_until_it_shows(self, page):
        """Until the window equals what a newly started raster-osd draws for that page."""
        def shown():
            wanted = snapshot(self.bus, self.folder / "wanted.png", *self.args, "--size", SIZE,
                              "--page", page)
            return self.screen.picture().pixels[BELOW_BANNER:] == wanted.pixels[BELOW_BANNER:]
        wait_for(shown, f"the page {page}")

    def wait_until_keys_are_read(self):
        """Changes the pattern, from black to the crosshatch, behind the keys pressed so far."""
        self.press("p")
        wait_for(lambda: self.screen.picture().at(0, 0) == 0xffffff, "the crosshatch")


@pytest.fixture
def open_osd(bus, screen, tmp_path):
    def start(*args, bus=bus):
        osd = stack.enter_context(contextlib.closing(Osd(bus, screen, tmp_path, args)))
        screen.focus()
        return osd

    with contextlib.ExitStack() as stack:
        yield start


@pytest.fixture
def daemon(make_daemon):
    daemon = make_daemon(profiles=DEMO_PROFILES)
    daemon.client.show("480p")
    return daemon


@pytest.fixture
def osd(daemon, open_osd):
    """At the top of the main page, with the controls listed."""
    osd = open_osd("--page", "position")  # which opens only once the daemon has answered
    osd.wait_until_it_shows("position")
    osd.press("Escape")
    return osd


def code(client, register):
    return client.registers()[register] & 0x7f


def wait_for_code(client, register, wanted):
    wait_for(lambda: code(client, register) == wanted,
             lambda: f"{wanted} in register {register}, which has {code(client, register)}")


def origin(client, name):
    return next(control["origin"][1] for control in client.call("Display.ListControls")
                if control["name"][1] == name)


def test_keys_end_in_the_register(osd, client):
    size, pincushion = code(client, V_SIZE), code(client, PINCUSHION)
    osd.press("Return Down Right Right Right")
    wait_for_code(client, V_SIZE, size + 3)
    osd.press("Escape Down Return Return Left Left")  # in the small view
    wait_for_code(client, PINCUSHION, pincushion - 2)
    osd.wait_until_it_shows("pincushion")


def test_a_held_key_runs_to_the_limit(daemon, client, open_osd, screen):
    client.adjust(v_size=115)
    open_osd("--page", "v_size").wait_until_it_shows("v_size")
    screen.xdotool("keydown", "Right")
    try:
        wait_for_code(client, V_SIZE, 127)
    finally:
        screen.xdotool("keyup", "Right")
    assert not screen.picture().has(ERROR)


@contextlib.contextmanager
def frozen(daemon):
    daemon.process.send_signal(signal.SIGSTOP)
    try:
        yield
    finally:
        daemon.process.send_signal(signal.SIGCONT)


def changes_by_clients(client):
    return [values for values, sender in client.heard("ControlsChanged") if sender]


def test_a_slow_daemon_gets_the_newest_value_and_no_queue(osd, daemon, client):
    size = code(client, V_SIZE)
    with frozen(daemon):
        osd.press("Return Down" + " Right" * 40 + " Left" * 5)
        osd.wait_until_keys_are_read()  # and so it was not blocked
    wait_for_code(client, V_SIZE, size + 35)
    assert changes_by_clients(client) == [{"v_size": size + 1}, {"v_size": size + 35}]


def test_save_does_not_overtake_the_steps_before_it(osd, daemon, client):
    size = code(client, V_SIZE)
    with frozen(daemon):
        osd.press("Return Down" + " Right" * 9 + " Escape Escape Return")
        osd.wait_until_keys_are_read()
    wait_for(lambda: origin(client, "v_size") == "saved")
    assert (code(client, V_SIZE), client.get("Unsaved")) == (size + 9, False)


def test_a_change_by_another_client_appears_and_is_stepped_from(osd, client, screen):
    osd.press("Return Down Return")
    osd.wait_until_it_shows("v_size")
    before = screen.picture().pixels[BELOW_BANNER:]
    client.adjust(v_size=100)
    osd.wait_until_it_shows("v_size")
    assert screen.picture().pixels[BELOW_BANNER:] != before
    osd.press("Right")
    wait_for_code(client, V_SIZE, 101)


@pytest.mark.parametrize("answer, wanted", [
    ("Return", "saved"), ("Down Return", "site"), ("Down Down Return", "unsaved")])
def test_quitting_warns_of_unsaved_changes(osd, client, screen, answer, wanted):
    osd.press("Return Down Right")
    client.wait_until(Unsaved=True)
    screen.wait_for_color(WARNING)
    osd.press("Escape Up Return")
    osd.press(answer)
    assert osd.process.wait(TIMEOUT) == 0
    assert origin(client, "v_size") == wanted


def test_a_save_that_fails_keeps_the_warning_up(osd, daemon, client, screen):
    daemon.state_dir.rename(daemon.folder / "moved")
    daemon.state_dir.touch()
    osd.press("Return Down Right q Return")
    screen.wait_for_color(ERROR)
    assert osd.process.poll() is None and client.get("Unsaved")
    osd.press("Down Return")
    assert osd.process.wait(TIMEOUT) == 0


def test_reset_asks_first(daemon, client, open_osd):
    size = code(client, V_SIZE)
    client.adjust(v_size=90)
    client.call("Adjust.Save")
    osd = open_osd("--page", "reset")
    osd.wait_until_it_shows("reset")
    osd.press("Return")
    osd.press("Up Up Up Up Up Return")
    osd.wait_until_keys_are_read()
    assert code(client, V_SIZE) == 90
    osd.press("Down Return")
    wait_for_code(client, V_SIZE, size)


def test_the_slider_is_fresh_after_the_menus_own_revert_and_reset(daemon, client, open_osd):
    size = code(client, V_SIZE)
    client.adjust(v_size=90)
    client.call("Adjust.Save")
    osd = open_osd("--page", "position")
    osd.wait_until_it_shows("position")
    osd.press("Down Right Right")
    wait_for_code(client, V_SIZE, 92)
    for ups, answer, wanted in ((7, "", 90), (5, " Down Return", size)):
        osd.press("Escape" + " Up" * ups + " Return" + answer + " Down" * ups + " Return")
        wait_for_code(client, V_SIZE, wanted)
        osd.wait_until_it_shows("position")


def test_undo_asks_first_and_takes_back_a_reset(daemon, client, open_osd, screen):
    client.adjust(v_size=90)
    client.call("Adjust.Save")
    client.call("Adjust.Reset")
    osd = open_osd("--page", "undo")
    osd.wait_until_it_shows("undo")
    osd.press("Return" + " Up" * 6 + " Return")
    osd.wait_until_it_shows("undo")
    assert code(client, V_SIZE) != 90
    osd.press("Down Return")
    wait_for_code(client, V_SIZE, 90)
    screen.wait_for_color(GOOD, present=False)
    osd.press("Return Down Return")  # with nothing left to undo, which is no error
    screen.wait_for_color(GOOD)
    assert not screen.picture().has(ERROR)


def test_escape_closes_the_menu_and_any_key_opens_it(osd, screen):
    osd.press("Escape")
    wait_for(lambda: not any(screen.picture().pixels), "a black screen")
    osd.press("Left")
    osd.wait_until_it_shows("main")


@pytest.mark.parametrize("darken", [
    lambda client: client.unplug(), lambda client: client.call("Adjust.SetStandby", "b", True)])
def test_with_no_picture_a_slider_is_grey_and_sends_nothing(client, open_osd, screen, darken):
    osd = open_osd("--page", "v_size")
    screen.wait_for_color(SELECTED)
    darken(client)
    screen.wait_for_color(SELECTED, present=False)
    osd.press("Right Right")
    osd.wait_until_keys_are_read()
    osd.wait_until_asleep(seconds=0.3)
    assert not screen.picture().has(ERROR) and not changes_by_clients(client)
    client.call("Adjust.SetStandby", "b", False)
    client.plug("480p")
    screen.wait_for_color(SELECTED)


def test_input_selection(daemon, client, open_osd):
    osd = open_osd("--page", "input")
    osd.wait_until_it_shows("input")
    osd.press("Down Return")
    client.wait_until(Input="sync1", AutoInput=False)
    osd.press("Down Return")
    client.wait_until(AutoInput=True)


def test_profile_selection(make_daemon, open_osd):
    other = 'version = 1; profiles = ({ name = "zoom"; inherits = "demo-480p"; });'
    client = make_daemon(profiles={**DEMO_PROFILES, "60-zoom.conf": other}).client
    client.show("480p")
    osd = open_osd("--page", "profile")
    osd.wait_until_it_shows("profile")
    osd.press("Up Up Return")  # round past Best match
    client.wait_until(Profile="zoom")


def test_the_selection_stays_on_its_row_when_another_row_appears(make_daemon, open_osd, screen):
    only = 'version = 1; profiles = ({ name = "%s"; %s });'
    daemon = make_daemon(profiles={"a.conf": only % ("a", 'match = { format = "480p"; };')})
    daemon.client.show("480p")
    daemon.client.adjust(v_size=90)
    osd = open_osd("--page", "shape")
    osd.wait_until_it_shows("shape")
    osd.press("Escape" + " Up" * 8)  # Save
    osd.wait_until_keys_are_read()
    screen.wait_for_color(GOOD, present=False)
    before = screen.picture()
    (daemon.profile_dir / "b.conf").write_text(only % ("b", 'inherits = "a";'))
    daemon.client.call("Service.Reload")
    daemon.client.adjust(v_size=91)
    wait_for(lambda: screen.picture() != before, "the row Profile, above Save")
    osd.press("Return")
    wait_for(lambda: origin(daemon.client, "v_size") == "saved")


def test_the_service_page_sets_b_plus_and_clears_a_fault(osd, client, screen):
    b_plus = client.controls()["b_plus"]
    osd.press(TO_SERVICE + " Return Right Right")
    wait_for_code(client, B_PLUS, b_plus + 2)
    client.inject("x-ray")
    screen.wait_for_color(ERROR)
    osd.press("Escape Up Return Down Return")
    client.wait_until(State="locked")


def restricted_daemon(make_bus, make_daemon, *interfaces):
    denials = "".join(f'<deny send_destination="{NAME}" send_interface="{NAME}.{name}"/>'
                      for name in interfaces)
    bus = make_bus(config=BUS_CONFIG.replace("</policy>", denials + "</policy>"))
    client = make_daemon(bus=bus, profiles=DEMO_PROFILES).client
    client.show("480p")
    return bus, client


def test_a_viewer_has_no_service_page_but_can_adjust_and_save(make_bus, make_daemon, open_osd,
                                                              tmp_path):
    bus, client = restricted_daemon(make_bus, make_daemon, "Service")
    for page in ("service", "deflection", "b_plus", "clear-fault"):
        bus.run(need(RASTER_OSD), "--snapshot", tmp_path / "shot.png", "--page", page, status=1)
    osd = open_osd(bus=bus)
    osd.wait_until_it_shows("main")
    osd.press("Up Return")  # the last row, with no Service and no Quit
    osd.wait_until_it_shows("information")
    osd.press("Escape Down Return Down Right q Return")
    wait_for(lambda: origin(client, "v_size") == "saved")


def test_a_stranger_can_only_look(make_bus, make_daemon, open_osd, screen):
    bus, client = restricted_daemon(make_bus, make_daemon, "Service", "Adjust")
    osd = open_osd("--page", "v_size", bus=bus)
    osd.wait_until_it_shows("v_size")
    osd.press("Right Right")
    osd.wait_until_keys_are_read()
    assert not screen.picture().has(ERROR) and not changes_by_clients(client)


def test_it_shows_that_the_daemon_is_away_and_carries_on_when_it_is_back(make_daemon, open_osd,
                                                                         screen):
    daemon = make_daemon(start=False, profiles=DEMO_PROFILES)
    osd = open_osd("--page", "v_size")
    for _ in range(2):
        screen.wait_for_color(ERROR)
        daemon.start().client.show("480p")
        screen.wait_for_color(ERROR, present=False)
        osd.wait_until_it_shows("v_size")
        size = code(daemon.client, V_SIZE)
        osd.press("Right")
        wait_for_code(daemon.client, V_SIZE, size + 1)
        daemon.kill()
    screen.wait_for_color(ERROR)


def test_a_banner_announces_a_new_format_and_goes_again(daemon, client, open_osd, screen):
    open_osd("--page", "none")
    client.unplug()
    screen.wait_for_color(WARNING)
    client.plug("576i")
    screen.wait_for_color(GOOD)
    wait_for(lambda: not any(screen.picture().pixels), "a black screen")


def test_number_keys_switch_the_simulated_source_and_the_tube_follows(daemon, client, open_osd):
    osd = open_osd("--preview", "--size", SIZE, "--pattern", "crosshatch", "--page", "none")
    osd.screen.wait_for_color(GOOD)
    for key, wanted in (("9", {"State": "out-of-range"}), ("0", {"State": "no-signal"}),
                        ("5", {"State": "locked", "Format": "720p60"})):
        osd.press(key)
        client.wait_until(**wanted)
    client.service_set(b_plus=20, keystone=0)
    osd.wait_until_it_shows("none")


def test_at_rest_it_does_not_wake_at_all(daemon, open_osd):
    osd = open_osd("--preview", "--size", SIZE)
    osd.wait_until_it_shows("main")
    osd.wait_until_asleep()


def later_daemon(bus):
    """Of a later release, with groups, controls, keys and a state that are new to us."""
    return contextlib.closing(StandIn(bus, {"State": "degaussing"}, [
        {"name": "red_gain", "label": "", "group": "white_balance", "class": "viewer",
         "value": ("i", 5), "min": ("i", -50), "max": ("i", 5000), "novelty": ("ab", [True])},
        {"name": "long", "label": "Ünïcödé\n" * 90, "group": "white_balance", "class": "viewer",
         "value": ("i", 7), "min": ("i", 7), "max": ("i", 7), "choices": ("as", ["only"])},
        {"name": "loose", "class": "viewer"},
        {"name": "secret", "group": "é" * 200, "class": "factory", "max": ("i", 3)},
    ]))


def test_controls_of_a_later_release_get_pages_of_their_own(bus, open_osd):
    with later_daemon(bus) as daemon:
        osd = open_osd()
        osd.wait_until_it_shows("main")
        osd.press("Return")
        osd.wait_until_it_shows("white_balance")
        osd.press(f"Right Escape {TO_SERVICE} Return Right")
        wait_for(lambda: len(daemon.steps) == 2)
        assert daemon.steps == [(f"{NAME}.Adjust", "red_gain", 1), (f"{NAME}.Service", "secret", 1)]


def test_a_press_is_one_code_and_a_held_key_strides_through_a_long_range(bus, open_osd, screen):
    with later_daemon(bus) as daemon:
        open_osd("--page", "red_gain").wait_until_it_shows("red_gain")
        screen.xdotool("keydown", "Right")
        try:
            wait_for(lambda: len(daemon.steps) > 1)
        finally:
            screen.xdotool("keyup", "Right")
        assert daemon.steps[0][2] == 1 and daemon.steps[1][2] >= 5000 // 127


def test_a_viewer_is_shown_no_shell_command(bus, tmp_path):
    def banner(detail, *args):
        daemon.status["Detail"] = detail
        return snapshot(bus, tmp_path / "shot.png", "--page", "loose", *args)

    with later_daemon(bus) as daemon:
        whole = "It is hot; `rasterctl wait` waits. Or run `rasterctl cool 1.5`."
        assert banner(whole) != banner("It is hot.")
        assert banner(whole, "--overlay") == banner("It is hot.", "--overlay")
        assert banner(whole, "--overlay") != banner("", "--overlay")


def test_without_a_display_it_says_so(bus):
    result = bus.run(need(RASTER_OSD), env={"SDL_VIDEODRIVER": "x11", "DISPLAY": ""}, status=1)
    assert "cannot open a display" in result.stderr
