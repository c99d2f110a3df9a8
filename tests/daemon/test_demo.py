"""tools/demo, on the existing build."""

import contextlib
import os
import re
import shutil
import signal
import subprocess
from pathlib import Path

import pytest

from aligner import RASTER_ALIGN
from harness import BUILD, RASTER_OSD, RASTERCTL, RASTERD, ROOT, TIMEOUT, need, wait_for
from screen import GOOD, Picture, Program, Screen


class Checkout:
    """What the demo reads of a checkout, under a name with spaces, and a temporary folder."""

    def __init__(self, folder):
        self.top, self.scratch = folder / "my clone", folder / "my tmp"
        self.demo = self.top / "tools/demo"
        self.scratch.mkdir()
        for name in ("conf/demo", "conf/boards"):
            shutil.copytree(ROOT / name, self.top / name)
        self.demo.parent.mkdir()
        for name in ("demo", "common.sh"):
            shutil.copy(ROOT / "tools" / name, self.demo.parent)
        for program in (RASTERD, RASTERCTL, RASTER_OSD, RASTER_ALIGN,
                        RASTER_ALIGN.with_name("demo-camera")):
            link = self.top / "build" / program.relative_to(BUILD)
            link.parent.mkdir(parents=True, exist_ok=True)
            link.symlink_to(need(program))
        dropped = ("RASTERD_BUILD", "DISPLAY", "WAYLAND_DISPLAY")
        self.env = {key: value for key, value in os.environ.items() if key not in dropped}
        self.env["TMPDIR"] = str(self.scratch)

    def run(self, *args, status=0, input=""):
        result = subprocess.run([self.demo, "--no-build", *args], env=self.env, cwd="/", text=True,
                                input=input, capture_output=True, timeout=4 * TIMEOUT)
        assert result.returncode == status, result.stdout + result.stderr
        return result

    def processes(self):
        """Those that were given one of the demo's files."""
        found = []
        for path in Path("/proc").glob("[0-9]*/cmdline"):
            with contextlib.suppress(OSError):
                found += [path] if bytes(self.scratch) in path.read_bytes() else []
        return found


@pytest.fixture
def checkout(tmp_path):
    """However the demo ended, it must have left nothing behind."""
    checkout = Checkout(tmp_path)
    yield checkout
    assert not checkout.processes()
    assert not list(checkout.scratch.iterdir())


def test_the_tour_shows_each_source_an_adjustment_and_two_pictures(checkout):
    result = checkout.run()
    assert result.stderr == ""
    for line in (r"kHz.* 480i +demo-480i +b_plus=40", r"kHz.* 720p60 +demo-720p60 +b_plus=74",
                 r"out of range +drive off", r"no signal", r"Unlisted arcade +1\d\.\d kHz",
                 r"After a restart: +480p has v_size=70", r"my clone/build/demo/before-after\.png",
                 r"crossing was [3-9]\.\d+ % of the width out, and is 0\.[0-2]\d %"):
        assert re.search(line, result.stdout), result.stdout
    assert max(len(line) for line in result.stdout.splitlines() if "clone/" not in line) <= 80

    before, after, both = (Picture.read(checkout.top / f"build/demo/{name}.png")
                           for name in ("before", "after", "before-after"))
    assert before != after
    assert Picture.read(checkout.top / "build/demo/aligned.png").width > 1000
    assert both.row(200) == before.row(200) + after.row(200)


def test_the_tour_fails_when_a_source_gets_the_wrong_profile(checkout, tmp_path):
    profiles = checkout.top / "conf/demo/50-demo.conf"
    profiles.write_text(profiles.read_text().replace('"demo-480i"', '"other"'))
    result = checkout.run("--output", tmp_path / "pictures", status=1)
    assert 'the profile is "other", and should be "demo-480i"' in result.stderr
    assert (tmp_path / "pictures/before.png").exists()


def test_in_the_shell_plain_rasterctl_reaches_the_board(checkout):
    result = checkout.run("--shell", input="rasterctl status; rasterctl set v_size=99; false\n")
    assert "demo-480p" in result.stdout and "v_size=99" in result.stdout


def test_ctrl_c_ends_it_cleanly(checkout):
    with subprocess.Popen([checkout.demo, "--no-build"], env=checkout.env, start_new_session=True,
                          stdout=subprocess.DEVNULL) as demo:
        wait_for(lambda: len(checkout.processes()) >= 2, "the bus and the daemon")
        os.killpg(demo.pid, signal.SIGINT)
        assert demo.wait(TIMEOUT) == 130


def test_osd_opens_the_window(checkout, tmp_path):
    with contextlib.closing(Screen(tmp_path, "1152x648")) as screen:
        command = [checkout.demo, "--no-build", "--osd"]
        demo = Program(command, {**checkout.env, **screen.env}, tmp_path / "log")
        with contextlib.closing(demo):
            screen.focus()
            screen.wait_for_color(GOOD)
            screen.press("q")
            demo.process.wait(TIMEOUT)


def test_sigterm_closes_the_window_too(checkout, tmp_path):
    with contextlib.closing(Screen(tmp_path, "1152x648")) as screen:
        with subprocess.Popen([checkout.demo, "--no-build", "--osd"], stdout=subprocess.DEVNULL,
                              env={**checkout.env, **screen.env}) as demo:
            try:
                screen.wait_for_color(GOOD)
            finally:
                demo.terminate()
            assert demo.wait(TIMEOUT) == 143
        wait_for(lambda: not any(screen.picture().pixels), "the window to close")


def test_wrong_usage_and_a_missing_build_are_explained(checkout):
    assert "unknown argument: --tour" in checkout.run("--tour", status=2).stderr
    (checkout.top / "build/daemon/rasterd").unlink()
    assert "rasterd has not been built" in checkout.run(status=1).stderr


def test_the_imac_shows_each_mode_with_its_factory_values(checkout):
    board = checkout.top / "conf/boards/imac-g3.conf"
    board.write_text(board.read_text().replace("# warm_up_ms = 10500", "warm_up_ms = 0"))
    assert re.search(r"800x600 +h_size=84 v_size=101", checkout.run("--imac").stdout)
    before, after = (Picture.read(checkout.top / f"build/demo/{name}.png")
                     for name in ("before", "after"))
    assert before != after
