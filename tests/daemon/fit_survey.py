"""Calibrates one 240-line mode, and measures where other modes land on the preview's tube."""

import contextlib
import re
import tempfile
from pathlib import Path
from typing import NamedTuple

from harness import Bus, Daemon
from samples import SYNC, board_file
from screen import DEMO_PROFILES, snapshot

BOARD = board_file(SYNC, """
deflection = { chip = "s1d2512"; address = 0x46; b_plus_safe = 16;
               h_range_khz = [ 15.0, 50.0 ]; v_range_hz = [ 49.0, 125.0 ]; };
host = { input = "hd3"; fit = true; };
""")
# Only 480i has a profile, so that the one calibration is all that fit has to go by.
PROFILES = {name: re.sub(r'match = \{ format = "(?!480i).*?\};', "", text)
            for name, text in DEMO_PROFILES.items()}
CALIBRATED = "6.514560 320 333 364 416 240 242 245 261"
CONTROLS = ("v_size", "v_position", "h_position")
WIDTH, HEIGHT = 1200, 900
GLASS = 0x15  # the blue of the dark face


def edges(pixels):
    """Both ends of the white stretch through the middle, to a fraction of a pixel."""
    def reach(way):
        levels = [pixel & 0xff for pixel in way]
        end = next(i for i, level in enumerate(levels) if level < 0xff)
        return end + max(levels[end] - GLASS, 0) / 0xff

    middle = len(pixels) // 2
    return middle - reach(pixels[middle - 1::-1]), middle + reach(pixels[middle:])


class Landing(NamedTuple):
    """How far a picture is from the calibrated one, in steps of each control."""

    height: float
    down: float
    sideways: float
    at_limit: bool  # V size or V position is at an end of its range

    def within_a_step(self):
        return max(abs(self.height), abs(self.down)) <= 1


class Survey:
    def __init__(self, daemon, folder):
        self.bus, self.client, self.shot = daemon.bus, daemon.client, Path(folder) / "tube.png"
        self.show(CALIBRATED)
        codes = {name: self.client.controls()[name] for name in CONTROLS}
        moved = []
        for name in CONTROLS:
            self.client.adjust(**{**codes, name: codes[name] + 10})
            moved.append(self.measure()[len(moved)])
        self.client.adjust(**codes)
        self.wanted = self.measure()
        self.step = [(far - near) / 10 for far, near in zip(moved, self.wanted)]
        # The profile's picture is right, and this makes it the mode's calibration.
        self.client.adjust(v_size=codes["v_size"] - 1)
        self.bus.rasterctl("save")
        self.client.adjust(**codes)
        self.bus.rasterctl("save")

    def show(self, modeline):
        mode = self.bus.rasterctl_json("announce", "--modeline", modeline)
        self.client.plug((mode["h_hz"], mode["v_hz"]))
        self.client.wait_until(State="locked", Announced=True)

    def measure(self):
        """The height, and the middle down and across, in pixels."""
        picture = snapshot(self.bus, self.shot, "--preview", "--pattern", "white",
                           "--size", f"{WIDTH}x{HEIGHT}")
        top, bottom = edges(picture.column(WIDTH // 2))
        return bottom - top, (top + bottom) / 2, sum(edges(picture.row(HEIGHT // 2))) / 2

    def land(self, modeline):
        self.show(modeline)
        found = zip(self.measure(), self.wanted, self.step)
        assert self.client.get("Announced"), modeline
        codes = self.client.controls()
        return Landing(*((value - wanted) / step for value, wanted, step in found),
                       at_limit=bool({codes["v_size"], codes["v_position"]} & {0, 127}))


@contextlib.contextmanager
def surveying(fit=True):
    with contextlib.closing(Bus()) as bus, tempfile.TemporaryDirectory() as folder:
        board = BOARD if fit else BOARD.replace("fit = true;", "")
        with contextlib.closing(Daemon(bus, folder, board=board, profiles=PROFILES)) as daemon:
            yield Survey(daemon.start(), folder)
