"""raster-osd --snapshot: the patterns, the pages, and measurements of the simulated tube."""

import pytest

from harness import RASTER_OSD, need
from samples import DEFLECTION, SYNC, board_file
from screen import DEMO_PROFILES, ERROR, WARNING, Outline, Picture, lit_runs, snapshot

WIDTH, HEIGHT = 800, 600
DEMO_FORMATS = {
    "480i": (15734.0, 59.94), "576i": (15625.0, 50.0), "480p": (31469.0, 59.94),
    "576p": (31250.0, 50.0), "720p60": (45000.0, 60.0), "1080i60": (33750.0, 60.0),
    "800x600@60": (37879.0, 60.32),
}
PAGES = ("main position shape moire input information undo reset unsaved service deflection "
         "sync enables reset-all clear-fault pincushion b_plus").split()


def at(values, share):
    return values[round(share * (len(values) - 1))]


def bow(values):
    """How far the ends lie beyond the middle."""
    return (values[0] + values[-1]) / 2 - at(values, 0.5)


def lean(values):
    return values[-1] - values[0]


@pytest.fixture
def shoot(bus, tmp_path):
    return lambda *args: snapshot(bus, tmp_path / "shot.png", *args)


@pytest.fixture
def tube(make_daemon):
    """A client of a daemon that shows 480p, corrected."""
    client = make_daemon(profiles=DEMO_PROFILES).client
    client.show("480p")
    return client


@pytest.fixture
def outline(shoot):
    return lambda: Outline(shoot("--preview", "--pattern", "white"))


def test_the_demo_profiles_make_each_format_straight_within_two_pixels_in_800(make_daemon, outline):
    daemon = make_daemon()
    before = {}
    for name in ("480i", "576i", "720p60"):
        daemon.client.show(name)
        before[name] = outline()
        assert before[name].error() > 6, name
    assert len({(shape.top, shape.left) for shape in before.values()}) == len(before)

    for name, text in DEMO_PROFILES.items():
        (daemon.profile_dir / name).write_text(text)
    daemon.client.call("Service.Reload")
    for name, rates in DEMO_FORMATS.items():
        daemon.client.plug(rates)
        daemon.client.wait_until(State="locked", Format=name)
        after = outline()
        assert after.error() <= 2, name
        assert at(after.centre, 0.5) == pytest.approx(WIDTH / 2, abs=2), name
        assert at(after.width, 0.5) / after.height == pytest.approx(4 / 3, rel=0.01), name


def test_pincushion_bows_the_sides_symmetrically(tube, outline):
    tube.adjust(pincushion=40)
    shape = outline()
    assert bow(shape.right) > 20
    assert bow(shape.left) == pytest.approx(-bow(shape.right), abs=2)
    # A parabola has a quarter of its depth half way out.
    middle = at(shape.width, 0.5)
    quarters = (at(shape.width, 0.25) + at(shape.width, 0.75)) / 2
    assert (quarters - middle) / bow(shape.width) == pytest.approx(0.25, abs=0.06)


def test_corner_bends_only_the_ends(tube, outline):
    tube.adjust(corner=0)
    shape = outline()
    assert bow(shape.width) > 40
    quarters = (at(shape.width, 0.25) + at(shape.width, 0.75)) / 2
    assert (quarters - at(shape.width, 0.5)) / bow(shape.width) < 0.12


def test_keystone_makes_a_trapezoid(tube, outline):
    tube.adjust(keystone=0)
    shape = outline()
    assert lean(shape.right) > 20
    assert lean(shape.left) == pytest.approx(-lean(shape.right), abs=2)
    assert max(abs(bow(shape.left)), abs(bow(shape.right))) <= 2.5


def test_parallelogram_leans_both_sides_alike(tube, outline):
    tube.adjust(parallelogram=63)
    shape = outline()
    assert lean(shape.centre) < -20
    assert max(shape.width) - min(shape.width) <= 4
    assert abs(bow(shape.centre)) <= 2


def test_pin_balance_bows_both_sides_alike(tube, outline):
    tube.adjust(pin_balance=0)
    shape = outline()
    assert bow(shape.centre) > 3
    assert max(shape.width) - min(shape.width) <= 4


def test_size_and_position_move_the_picture_and_the_corrections_track_them(tube, outline):
    start, codes = outline(), tube.controls()
    tube.adjust(v_size=0, v_position=codes["v_position"] + 40, h_position=codes["h_position"] + 16)
    moved = outline()
    assert moved.height / start.height == pytest.approx(0.75, abs=0.03)  # 2.25 V of about 3 V
    assert moved.top + moved.bottom - start.top - start.bottom > 40
    # 2.5 % of a line, of which the picture is 80 %; to the left, as the chip's voltage falls.
    shift = (at(moved.centre, 0.5) - at(start.centre, 0.5)) / at(start.width, 0.5)
    assert shift == pytest.approx(-0.025 / 0.8, abs=0.004)
    assert moved.error() <= 2


def test_b_plus_sets_the_width_and_the_snapshot_waits_for_its_ramp(tube, outline):
    start, code = outline(), tube.controls()["b_plus"]
    tube.service_set(b_plus=code - 32)
    assert at(outline().width, 0.5) / at(start.width, 0.5) == pytest.approx(0.9, abs=0.01)


def test_s_and_c_correction_space_the_lines(tube, shoot):
    def gaps():
        # Between the crosshatch's upright lines, and clear of its circles and the caption.
        column = shoot("--preview").column(WIDTH // 2 - 255)[:HEIGHT - 45]
        lines = [sum(run) / 2 for run in lit_runs(column)]
        assert len(lines) == 13
        return [b - a for a, b in zip(lines, lines[1:])]

    even = gaps()
    assert max(even) - min(even) <= 2
    tube.service_set(s_correction=63)
    assert bow(gaps()) < -8
    tube.call("Service.Revert")
    tube.service_set(c_correction=63)
    assert lean(gaps()) < -5


@pytest.mark.parametrize("control", ["pincushion", "keystone", "corner", "pin_balance",
                                     "parallelogram", "s_correction", "c_correction"])
def test_a_correction_that_is_off_has_no_effect(tube, shoot, control):
    def picture(code, enable):
        tube.service_set(**{control: code, f"{control}_enable": enable})
        return shoot("--preview", "--size", "320x240")

    off = picture(0, 0)
    assert picture(60, 0) == off
    assert picture(60, 1) != off


def test_the_east_west_output_saturates(tube, outline):
    tube.show("720p60")  # at the least B+, it is narrow enough for its corners to stay in view
    tube.service_set(b_plus=16, v_size=64, v_position=64, pincushion=0, keystone=0)
    widths = []
    for corner in (20, 10, 0):
        tube.adjust(corner=corner)
        shape = outline()
        widths.append((shape.width[0], shape.width[-1]))
    tops, bottoms = zip(*widths)
    # Keystone takes the bottom down to 1.8 V, and keeps the top above it.
    assert tops[2] - tops[0] >= 5
    assert max(bottoms) - min(bottoms) <= 1


@pytest.mark.parametrize("darken, state, color", [
    (lambda client: client.unplug(), "no-signal", WARNING),
    (lambda client: client.plug((67500.0, 60.0)), "out-of-range", WARNING),
    (lambda client: client.inject("x-ray"), "fault", ERROR),
])
def test_without_a_picture_the_tube_is_dark_under_a_banner(tube, shoot, darken, state, color):
    lit = shoot("--preview", "--pattern", "white")
    assert lit.at(WIDTH // 2, HEIGHT // 2) == 0xffffff and not lit.has(color)
    darken(tube)
    tube.wait_until(State=state)
    dark = shoot("--preview", "--pattern", "white")
    assert not lit_runs(dark.row(HEIGHT // 2))
    assert dark.has(color)


@pytest.mark.parametrize("width, height", [(320, 240), (1920, 1080)])
def test_every_page_stays_inside_the_overscan_even_under_a_banner(tube, shoot, width, height):
    tube.inject("x-ray")
    tube.wait_until(State="fault")
    seen = set()
    for page in PAGES:
        picture = shoot("--pattern", "black", "--page", page, "--size", f"{width}x{height}")
        left, top, right, bottom = picture.bounds()
        assert left >= 0.1 * width and right <= 0.9 * width, page
        assert top >= 0.1 * height and bottom <= 0.9 * height, page
        seen.add(hash(picture.pixels.tobytes()))
    assert len(seen) == len(PAGES)


@pytest.mark.parametrize("size", ["320x240", "1920x1080"])
def test_the_crosshatch_has_square_cells_and_sharp_lines(shoot, size):
    picture = shoot("--size", size)
    row, column = picture.row(picture.height // 40), picture.column(picture.width // 50)
    assert set(row) == set(column) == {0, 0xffffff}
    across, down = lit_runs(row), lit_runs(column)
    assert (across[0][0], across[-1][1]) == (0, picture.width)
    assert (down[0][0], down[-1][1]) == (0, picture.height)
    assert across[1][0] == pytest.approx(down[1][0], rel=0.05)


def test_the_other_patterns(shoot):
    bars = shoot("--pattern", "bars")
    assert [bars.at(50 + 100 * i, 100) for i in range(8)] == [
        0xbfbfbf, 0xbfbf00, 0x00bfbf, 0x00bf00, 0xbf00bf, 0xbf0000, 0x0000bf, 0]
    assert len(lit_runs(shoot("--pattern", "dots").row(HEIGHT // 2))) == 17
    moire = shoot("--pattern", "moire")
    assert list(moire.row(0)[:4]) == list(moire.column(WIDTH - 1)[:4]) == [0xffffff, 0] * 2


def test_an_overlay_is_transparent_but_for_what_has_called_it_up(tube, shoot):
    assert not any(shoot("--overlay").alpha)
    menu = shoot("--overlay", "--page", "shape")
    assert (menu.alpha[0], menu.alpha[HEIGHT // 2 * WIDTH + WIDTH // 2]) == (0, 255)
    assert all(shoot("--overlay", "--page", "shape", "--pattern", "bars").alpha)
    tube.inject("x-ray")
    tube.wait_until(State="fault")
    banner = shoot("--overlay")
    assert banner.has(ERROR) and not any(banner.alpha[HEIGHT // 2 * WIDTH:])


def test_beside_joins_two_snapshots(bus, shoot, tmp_path):
    snapshot(bus, tmp_path / "left.png", "--pattern", "white")
    both = shoot("--pattern", "black", "--beside", tmp_path / "left.png")
    assert (both.width, lit_runs(both.row(0))) == (2 * WIDTH, [(0, WIDTH)])
    assert Picture.read(tmp_path / "left.png").width == WIDTH


@pytest.mark.parametrize("args, status, message", [
    (["--size", "12x7"], 2, "--size takes WIDTHxHEIGHT"),
    (["--size", "640x480p"], 2, "--size takes WIDTHxHEIGHT"),
    (["--pattern", "plaid"], 2, "crosshatch"),
    (["--overlay", "--preview"], 2, "cannot go with --preview"),
    (["--overlay", "--timeout", "soon"], 2, "--timeout takes whole seconds"),
    (["--timeout", "5"], 2, "--timeout needs --overlay"),
    (["--backend", "gl"], 2, "wayland, x11 or kms"),
    (["--overlay"], 1, "rasterd does not answer"),
    (["stray"], 2, "unexpected argument"),
    (["--preview"], 1, "rasterd does not answer"),
    (["--beside", "/no/such.png"], 1, "cannot read /no/such.png"),
    (["--snapshot", "/no/such.png"], 1, "No such file or directory"),
    (["--snapshot", "/dev/full"], 1, "No space left on device"),
])
def test_a_snapshot_that_cannot_be_made_says_why(bus, tmp_path, args, status, message):
    result = bus.run(need(RASTER_OSD), "--snapshot", tmp_path / "shot.png", *args, status=status)
    assert message in result.stderr
    assert not (tmp_path / "shot.png").exists()


def test_a_board_without_deflection_has_no_tube_and_no_geometry_page(make_daemon, bus, tmp_path):
    make_daemon(board='version = 1; bus = "/dev/i2c-1";\n'
                      'decoder = { chip = "ta1270"; address = 0x12; };\n')
    command = (need(RASTER_OSD), "--snapshot", tmp_path / "shot.png")
    bus.run(*command, "--page", "color")
    assert 'no page or control "shape"' in bus.run(*command, "--page", "shape", status=1).stderr
    assert "no deflection processor" in bus.run(*command, "--preview", status=1).stderr


def test_session_picks_the_session_bus(daemon, bus, tmp_path):
    command = (need(RASTER_OSD), "--snapshot", tmp_path / "shot.png", "--page", "main")
    env = {"DBUS_SYSTEM_BUS_ADDRESS": f"unix:path={tmp_path}/no-bus"}
    bus.run(*command, env=env, status=1)
    bus.run(*command, "--session", env=env)


@pytest.mark.parametrize("what", [["--pattern", "bars"], ["--overlay", "--page", "position"]])
def test_rotate_turns_the_whole_picture_clockwise(tube, shoot, what):
    upright = shoot("--size", "256x320", *what)
    rows = [list(upright.row(y)) for y in range(320)]
    turned = shoot("--size", "320x256", "--rotate", "90", *what)
    assert [list(turned.column(319 - y)) for y in range(320)] == rows
    turned = shoot("--size", "320x256", "--rotate", "270", *what)
    assert [list(turned.column(y))[::-1] for y in range(320)] == rows
    assert shoot("--size", "256x320", "--rotate", "180", *what).pixels == upright.pixels[::-1]


def test_the_picture_takes_the_share_of_the_raster_that_its_modeline_gives(make_daemon, bus,
                                                                           outline):
    client = make_daemon(board=board_file(SYNC, DEFLECTION, 'host = { input = "hd3"; };'),
                         profiles=DEMO_PROFILES).client
    client.plug((15734, 60.05))

    def show(timing):
        bus.rasterctl("announce", "--modeline", f"13.5 {timing}")
        client.wait_until(State="locked", Announced=True)
        return outline()

    full = show("720 739 801 858 240 244 247 262")
    small = show("540 559 621 858 120 124 127 262")  # with the same front porches
    assert small.height / full.height == pytest.approx(0.5, abs=0.02)
    assert at(small.width, 0.5) / at(full.width, 0.5) == pytest.approx(0.75, abs=0.01)
    assert small.bottom == pytest.approx(full.bottom, abs=2)
    assert at(small.right, 0.5) == pytest.approx(at(full.right, 0.5), abs=2)
