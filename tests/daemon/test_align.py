"""raster-align against the real daemon, with the tubes and the camera of tube.py."""

import contextlib
import functools
import signal

import numpy as np
import pytest
from PIL import Image

from aligner import RASTER_ALIGN, Aligner
from harness import BUILD, BUS_CONFIG, ROOT, need, plain, wait_for
from screen import Screen
from tube import CONTROLS, Camera, Tube

CHASSIS = (ROOT / "conf/boards/whole-chassis.conf").read_text()
TARGET = 0.003
SMALL = (640, 480)


@pytest.fixture
def make_aligner(make_daemon, bus, tmp_path):
    def make(seed=7, board=CHASSIS, tube=(), bus=bus, **camera):
        daemon = make_daemon(board=board, bus=bus)
        daemon.client.show("480p")
        return Aligner(daemon, tmp_path, Tube(seed, daemon.client.controls(), **dict(tube)),
                       Camera(seed, SMALL, **camera))

    return make


@pytest.fixture
def aligner(make_aligner):
    return make_aligner()


def settings_of(aligner):
    """Each control's code, and where it comes from."""
    return {control["name"]: (control["value"], control["origin"])
            for control in plain(aligner.daemon.client.call("Display.ListControls"))}


def at_photo(number, action):
    return lambda now: action() if now == number else None


def test_it_straightens_a_tube_in_modest_steps_and_a_further_mode_in_few_photos(aligner, tmp_path):
    client = aligner.daemon.client
    codes, start = client.controls(), aligner.worst()
    client.forget_signals()
    result = aligner.run("--json", "--report", tmp_path / "report.png").json

    assert start > 0.05 and aligner.worst() < TARGET
    assert result["photos"] == len(aligner.history) <= 30
    assert result["before"]["worst_percent"] == pytest.approx(100 * start, rel=0.15)
    assert result["after"]["worst_percent"] == pytest.approx(100 * aligner.worst(), abs=0.05)
    assert result["after"]["controls"].items() <= client.controls().items()
    assert client.get("Unsaved") and not result["saved"]
    assert Image.open(tmp_path / "report.png").width > 1000
    for values, _ in client.heard("ControlsChanged"):
        for name in values.keys() - {"s_correction_enable", "c_correction_enable"}:
            assert abs(values[name] - codes[name]) <= (CONTROLS[name][0] + 1) / 16
        codes.update(values)

    client.show("576p")
    aligner.tube = Tube(7, client.controls(), mode=1)
    result = aligner.run("--save")
    assert aligner.worst() < TARGET and len(aligner.history) <= 8
    assert "Saved." in result.stdout and not client.get("Unsaved")


def test_an_opening_that_is_confirmed_outlasts_a_shadow_that_looks_like_a_bezel(aligner):
    def cast_shadow(number):
        if number > 2 and all(aligner.tube.worst(codes) < 0.01 for codes in aligner.history[-2:]):
            edge = aligner.camera.see(0.485 + 1j * np.linspace(-0.4, 0.4, 600))
            for at in edge:
                aligner.camera.room[int(at.imag), int(at.real):] = 0

    aligner.tube = Tube(7, aligner.daemon.client.controls(), fill=0.88)
    aligner.on_photo = cast_shadow
    aligner.run()
    assert not aligner.camera.room[240, -1].any(), "no shadow fell"
    assert aligner.worst() < TARGET


def test_what_it_learnt_on_another_tube_does_not_mislead_it(aligner, tmp_path):
    cache = tmp_path / "cache/raster-align/effects.json"
    cache.parent.mkdir(parents=True)
    cache.write_text((ROOT / "tests/daemon/effects-v1.json").read_text())
    assert "does not move as the last one did" in aligner.run().stderr
    assert aligner.worst() < TARGET


def test_it_straightens_an_imac_with_the_controls_that_it_has(make_daemon, rasterctl, tmp_path):
    daemon = make_daemon(board=ROOT / "conf/boards/imac-g3.conf")
    daemon.client.plug((60023, 75.03))
    rasterctl("announce", "60023", "75.03")
    daemon.client.wait_until(State="locked")
    codes = daemon.client.controls()
    tops = {name: 127 for name in CONTROLS if name in codes}
    aligner = Aligner(daemon, tmp_path, Tube(3, codes, tops=tops), Camera(3, SMALL))
    assert aligner.run("--json").json["after"]["controls"].keys() == tops.keys()
    assert aligner.worst() < TARGET


def test_an_overscanned_grid_in_a_dark_room_is_centred_by_its_hidden_outer_lines(make_aligner):
    aligner = make_aligner(11, tube={"fill": 1.06}, bezel=0, glass=0, glow=0, bulge=0, lens=0,
                           cells=(20, 14), dots=True, red_border=True)
    before = settings_of(aligner)
    assert "--corners" in aligner.run(status=1).stderr
    assert settings_of(aligner) == before

    corners = ",".join(f"{at.real:.1f},{at.imag:.1f}" for at in aligner.camera.corners())
    aligner.run("--corners", corners)
    assert aligner.worst() < TARGET
    assert "--corners" in aligner.run(status=1).stderr


def test_it_names_controls_at_their_limits_and_spares_one_that_needs_the_mute(make_aligner):
    board = CHASSIS.replace("h_size = [ 32, 224 ]", "h_size = [ 120, 136 ]").replace(
        '{ name = "red_drive";',
        '{ name = "yoke_tap"; register = 6; default = 9; group = "shape"; needs_mute = true; },'
        '{ name = "unwired"; register = 7; default = 9; group = "shape"; }, { name = "red_drive";')
    aligner = make_aligner(board=board)
    aligner.tube.right["h_size"] = 0.25
    result = aligner.run("--json").json

    assert result["out_of_range"] == ["h_size"] and result["no_effect"] == ["unwired"]
    assert "cannot make it wide enough" in result["note"]
    assert {codes["yoke_tap"] for codes in aligner.history} == {9}
    assert aligner.daemon.client.controls()["unwired"] == 9
    errors = aligner.tube.errors(aligner.daemon.client.controls()).reshape(13, 17)
    assert np.ptp(errors[:, 0].real) < 0.006, "the sides were bent to make up for the width"


def test_a_webcam_gives_fresh_frames_at_a_fixed_exposure_and_is_left_as_it_was(aligner, tmp_path):
    @functools.cache
    def frame(codes):
        return aligner.camera.image(lambda s, t: aligner.tube.place(dict(codes), s, t)).tobytes()

    aligner.on_photo = lambda number: frame(tuple(aligner.history[-1].items()))
    aligner.env.update(LD_PRELOAD=str(BUILD / "tests/v4l2/libfake-v4l2.so"),
                       ASAN_OPTIONS="verify_asan_link_order=0")
    aligner.run(camera=["--camera", tmp_path])
    assert aligner.worst() < TARGET
    assert (tmp_path / "controls").read_text().split() == [
        "auto=1", "focus=0", "exposure=333", "exposure=400", "focus=1", "auto=3"]


def test_without_grid_it_shows_an_even_crosshatch_until_escape(aligner, tmp_path):
    def look():
        picture = wait_for(lambda: (shown := screen.picture()).has(0xffffff) and shown)
        for pixels, cells in ((picture.row(10), 16), (picture.column(10), 12)):
            light = (np.array(pixels) % 256 / 255) ** 2.2
            pitch, places = (len(light) - 2) / cells, np.arange(len(light)) - 0.5
            lines = np.round(places / pitch).astype(int)
            middles = np.bincount(lines, light * places) / np.bincount(lines, light)
            assert middles == pytest.approx(np.arange(cells + 1) * pitch, abs=0.02)
        screen.focus()
        screen.press("Escape")
        aligner.process.wait()

    with contextlib.closing(Screen(tmp_path, "320x240")) as screen:
        aligner.env.update(screen.env)
        aligner.on_photo = at_photo(3, look)
        assert "Interrupted. Every value is back" in aligner.run(grid=False, status=1).stderr


TROUBLES = {
    "ctrl-c": (lambda a: a.process.send_signal(signal.SIGINT), "Interrupted"),
    "hang-up": (lambda a: a.process.send_signal(signal.SIGHUP), "Interrupted"),
    "bumped": (lambda a: a.camera.move(shift=a.camera.shift + 0.004), "The camera moved"),
    "knocked": (lambda a: a.camera.move(shift=a.camera.shift + 0.15), "The camera moved"),
    "damaged": (lambda a: a.photo()[:9000], "photo is damaged"),
    "covered": (lambda a: setattr(a, "photo", lambda: a.camera.photo(None)), "no grid"),
    "frozen": (lambda a: setattr(a, "photo", functools.cache(a.photo)), "No control moves"),
    "menu": (lambda a: a.daemon.client.adjust(v_size=20), "Something else changed v_size"),
}


@pytest.mark.parametrize("trouble", TROUBLES)
def test_trouble_puts_every_value_back_and_saves_nothing(aligner, trouble):
    action, reason = TROUBLES[trouble]
    before = settings_of(aligner)
    aligner.on_photo = at_photo(1 if trouble == "frozen" else 5, lambda: action(aligner))
    result = aligner.run("--save", "--json", status=1)
    assert reason in result.json["error"] and "Every value is back" in result.stderr
    assert settings_of(aligner) == before


def test_a_source_that_went_away_gets_its_values_back_when_it_returns(aligner):
    client = aligner.daemon.client
    client.show("576p")
    other = settings_of(aligner)
    client.show("480p")
    before = settings_of(aligner)
    aligner.on_photo = at_photo(5, lambda: client.show("576p"))
    assert "when 480p returns" in aligner.run("--save", status=1).stderr
    assert settings_of(aligner) == other

    client.show("480p")
    wait_for(lambda: settings_of(aligner) == before and not client.get("AnyUnsaved"))


def test_no_part_of_an_alignment_ends_up_in_a_title(aligner):
    client = aligner.daemon.client
    before = settings_of(aligner)
    aligner.on_photo = at_photo(5, lambda: client.call("Source.SetTitle", "s", "sf2"))
    assert "title changed" in aligner.run("--save", status=1).stderr
    assert "rasterctl title off" in aligner.run("--save", status=1).stderr

    client.call("Source.SetTitle", "s", "")
    wait_for(lambda: settings_of(aligner) == before and not client.get("AnyUnsaved"))
    assert client.call("Display.ListAdjustments") == []


def test_a_viewer_moves_only_a_viewers_controls_and_none_on_a_sealed_unit(make_aligner, make_bus):
    deny = '<deny send_interface="io.rasterd1.Service" send_member="CheckAccess"/></policy>'
    aligner = make_aligner(bus=make_bus(config=BUS_CONFIG.replace("</policy>", deny)))
    aligner.on_photo = at_photo(3, lambda: b"not a photo")
    assert "viewer's controls" in aligner.run(status=1).stderr
    first, _, third = aligner.history
    assert [name for name in first if first[name] != third[name]] == ["h_position"]

    aligner.daemon.client.call("Service.SetSealed", "b", True)
    assert "sealed" in aligner.run(status=1).stderr and not aligner.history


def test_a_worse_picture_is_put_back(aligner):
    def warp():  # so that all it has learnt is wrong, though the first codes show what they did
        for name in CONTROLS:
            aligner.tube.gains[name] *= -1
            aligner.tube.curves[name] = 0

    aligner.daemon.client.service_set(s_correction_enable=1, c_correction_enable=1)
    codes = aligner.daemon.client.controls()
    aligner.tube.right = {name: aligner.tube.position(name, codes) for name in CONTROLS}
    aligner.on_photo = at_photo(15, warp)
    assert "got worse" in aligner.run("--save", status=1).stderr
    assert aligner.daemon.client.controls() == codes


def test_a_camera_that_hands_over_its_previous_photo_is_noticed(aligner):
    photos = [aligner.photo()]
    aligner.on_photo = lambda number: photos.append(aligner.photo()) or photos[-2]
    assert "lag" in aligner.run().stderr
    assert aligner.worst() < TARGET


def test_unsaved_values_from_before_are_put_back_too(aligner):
    client = aligner.daemon.client
    client.service_set(b_plus=20, v_size=66)
    before = client.controls()
    aligner.on_photo = at_photo(5, lambda: b"not a photo")
    aligner.run(status=1)
    assert client.controls() == before


@pytest.mark.parametrize("args, reason", [
    (["--grid", "12x9"], "not 12x9"),
    (["--grid", "32x24"], "--grid"),
    (["--report", "/nowhere/report.png"], "cannot be written"),
    (["--camera-command", "exit 3"], "status 3"),
    (["--camera-command", "true"], "printed nothing"),
])
def test_a_wrong_start_is_refused_before_anything_moves(aligner, args, reason):
    aligner.daemon.client.forget_signals()
    assert reason in aligner.run(*args, status=1).stderr
    assert not aligner.daemon.client.heard("ControlsChanged")


def test_it_explains_a_missing_daemon_picture_and_camera(make_daemon, bus, tmp_path):
    def complaint(device):
        return bus.run(need(RASTER_ALIGN), "--grid", "16x12", "--camera", device, "--json",
                       status=1).stderr

    (tmp_path / "file").touch()
    assert "rasterd" in complaint(tmp_path / "file")
    daemon = make_daemon()
    assert "There is no picture" in complaint(tmp_path / "file")
    daemon.client.show("480p")
    assert "is not a webcam" in complaint(tmp_path / "file")
    assert "--camera-command" in complaint(tmp_path / "video9")
