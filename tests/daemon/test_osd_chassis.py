"""The menu and the simulated tube, with the parts that a board file describes."""

import contextlib

import pytest
from harness import RASTER_OSD, ROOT, need, wait_for
from screen import DEMO_PROFILES, ERROR, Outline, Program, Screen, lit_runs, snapshot

BOARD = (ROOT / "conf/boards/whole-chassis.conf").read_text()
TO_DEGAUSS = "Escape Up Up Up Up Up"  # round past Quit, Service, Information and Standby


@pytest.fixture(scope="module")
def screen(tmp_path_factory):
    with contextlib.closing(Screen(tmp_path_factory.mktemp("screen"), "320x240")) as screen:
        yield screen


@pytest.fixture
def daemon(make_daemon):
    daemon = make_daemon(board=BOARD, profiles=DEMO_PROFILES)
    daemon.client.show("480p")
    return daemon


@pytest.fixture
def shoot(bus, tmp_path):
    return lambda *args: snapshot(bus, tmp_path / "shot.png", *args)


@pytest.fixture
def open_page(daemon, bus, screen, shoot, tmp_path):
    def start(page):
        args = ("--pattern", "black", "--page", page)
        stack.enter_context(contextlib.closing(
            Program([need(RASTER_OSD), *args], {**bus.env, **screen.env}, tmp_path / "osd.log")))
        screen.focus()
        wanted = shoot(*args, "--size", "320x240")
        wait_for(lambda: screen.picture().row(120) == wanted.row(120), f"the page {page}")

    with contextlib.ExitStack() as stack:
        yield start


def test_the_usual_controls_have_their_places(client, open_page, screen):
    before = client.controls()
    open_page("position")
    screen.press("Right Escape Down Return Up Right Escape Down Down Return Right Down Right")
    wanted = {name: before[name] + 1 for name in ("h_size", "rotation", "brightness", "contrast")}
    wait_for(lambda: client.controls() == {**before, **wanted}, client.controls)


def test_a_control_that_the_menu_never_heard_of_gets_a_page(client, open_page, screen):
    open_page("white")
    screen.press("Down Left")
    wait_for(lambda: client.board()["described"]["green_drive"] == 179)


def test_the_row_degauss_starts_the_coil(client, open_page, screen):
    open_page("position")
    screen.press(f"{TO_DEGAUSS} Return")
    wait_for(lambda: client.board()["degaussing"])
    assert not screen.picture().has(ERROR)


def test_the_tube_shows_width_and_rotation(client, shoot):
    def outline():
        return Outline(shoot("--preview", "--pattern", "white"))

    start = outline()
    assert start.error() <= 2
    client.adjust(h_size=64)
    narrow = outline()
    assert max(narrow.width) / max(start.width) == pytest.approx(0.9, abs=0.01)
    assert narrow.height == start.height
    client.adjust(rotation=192)
    picture = shoot("--preview", "--pattern", "white")
    [(upper, _)], [(lower, _)] = lit_runs(picture.row(100)), lit_runs(picture.row(500))
    assert upper - lower == pytest.approx(400 * 0.025, abs=2)


def test_the_tube_shows_brightness_and_contrast(client, shoot):
    def level(pattern):
        picture = shoot("--preview", "--pattern", pattern, "--size", "320x240")
        return picture.at(160, 110) & 0xff

    black, white = level("black"), level("white")
    client.adjust(brightness=200)
    assert level("black") > black + 40
    client.adjust(brightness=40)
    assert level("black") == black and level("white") < white - 40
    client.adjust(brightness=128, contrast=30)
    assert level("black") == black and level("white") < white - 100


def test_rasterctl_completes_described_controls_and_says_why_one_is_missing(daemon, rasterctl):
    assert rasterctl("--complete", "set", "red").stdout == "red_drive=\n"
    assert rasterctl("--complete", "set", "clamp=s").stdout == "clamp=sync_tip\n"
    assert "band" in rasterctl("set", "s_caps=1", status=1).stderr


def test_a_width_that_the_board_lacks_is_not_taken_for_a_typo(make_daemon, rasterctl):
    make_daemon()
    assert "board file" in rasterctl("set", "h_size=1", status=1).stderr
