"""Pictures to measure, and raster-osd in a real window, for the tests of the menu and the demo."""

import array
import contextlib
import os
import signal
import struct
import subprocess
import time
from pathlib import Path

import cairo

from harness import (RASTER_OSD, ROOT, TIMEOUT, assert_no_sanitizer_report, need, wait_for)

DEMO_PROFILES = {path.name: path.read_text() for path in (ROOT / "conf/demo").glob("*.conf")}

# The colours of banners' titles.
GOOD, WARNING, ERROR = 0x5fd68b, 0xffc247, 0xff6b63
PANEL = 0x111826  # the ground of a banner and of the menu
SELECTED = 0x2159b8  # of the selected row, if it is active


class Picture:
    """Rows of 0xRRGGBB, with the alpha of each pixel apart."""

    def __init__(self, data, width, height):
        data = bytearray(data)
        self.alpha = data[3::4]
        data[3::4] = bytes(width * height)
        self.width, self.height = width, height
        self.pixels = array.array("I", data)

    @classmethod
    def read(cls, path):
        image = cairo.ImageSurface.create_from_png(str(path))
        return cls(image.get_data(), image.get_width(), image.get_height())

    def write(self, path):
        cairo.ImageSurface.create_for_data(self.pixels, cairo.FORMAT_RGB24, self.width,
                                           self.height).write_to_png(str(path))

    def __eq__(self, other):
        return self.pixels == other.pixels

    def at(self, x, y):
        return self.pixels[y * self.width + x]

    def row(self, y):
        return self.pixels[y * self.width:(y + 1) * self.width]

    def column(self, x):
        return self.pixels[x::self.width]

    def has(self, color):
        return color in self.pixels

    def bounds(self):
        """Left, top, right and bottom of all that is not black."""
        xs = [x for x in range(self.width) if any(self.column(x))]
        ys = [y for y in range(self.height) if any(self.row(y))]
        return xs[0], ys[0], xs[-1] + 1, ys[-1] + 1


def lit_runs(pixels):
    """The start and end of each bright stretch of a row or column."""
    lit = [False, *(pixel & 0xff > 0x80 for pixel in pixels), False]
    edges = [i for i in range(len(pixels) + 1) if lit[i] != lit[i + 1]]
    return list(zip(edges[::2], edges[1::2]))


class Outline:
    """The edges of a white field on the tube, in pixels, from its top line to its bottom line."""

    def __init__(self, picture):
        self.top, self.bottom = next(run for run in lit_runs(picture.column(picture.width // 2))
                                     if run[0] < picture.height // 2 < run[1])
        runs = [lit_runs(picture.row(y))[0] for y in range(self.top + 1, self.bottom - 1)]
        self.left, self.right = zip(*runs)
        self.width = [right - left for left, right in runs]
        self.centre = [(right + left) / 2 for left, right in runs]
        self.height = self.bottom - self.top

    def error(self):
        """How far either side strays from one upright line."""
        return max(max(side) - min(side) for side in (self.left, self.right)) / 2


def snapshot(bus, path, *args):
    bus.run(need(RASTER_OSD), "--snapshot", path, *args)
    return Picture.read(path)


class Screen:
    """An X server of our own, whose frame buffer is a file."""

    def __init__(self, folder, size):
        self.file, self.size = folder / "Xvfb_screen0", size
        self.process = subprocess.Popen(
            [need("Xvfb"), "-displayfd", "1", "-nolisten", "tcp", "-noreset", "-nocursor",
             "-fbdir", folder, "-screen", "0", f"{size}x24"],
            stdout=subprocess.PIPE, stderr=subprocess.DEVNULL)
        number = self.process.stdout.readline().decode().strip()
        assert number, "Xvfb did not start"
        self.env = {"DISPLAY": f":{number}", "SDL_VIDEODRIVER": "x11"}

    def close(self):
        self.process.terminate()
        self.process.communicate()

    def xdotool(self, *args):
        subprocess.run([need("xdotool"), *args], env={**os.environ, **self.env}, check=True,
                       timeout=TIMEOUT, stdout=subprocess.DEVNULL)

    def focus(self):
        self.xdotool("search", "--sync", "--onlyvisible", "--name", "^raster-osd$",
                     "windowfocus", "--sync")

    def press(self, keys):
        """press("Down Return")"""
        self.xdotool("key", "--delay", "4", *keys.split())

    def picture(self):
        """The file keeps its first size when the mode shrinks."""
        data, (width, height) = self.file.read_bytes(), map(int, self.size.split("x"))
        header_size, stride, colors = struct.unpack_from(">I44xI24xI", data)
        start = header_size + 12 * colors
        return Picture(b"".join(data[at:at + 4 * width]
                                for at in range(start, start + height * stride, stride)),
                       width, height)

    def wait_for_color(self, color, present=True):
        wait_for(lambda: self.picture().has(color) == present, f"{color:06x} to be {present}")


class Program:
    """raster-osd, or the demo, running on a screen."""

    def __init__(self, command, env, log_file):
        self.log_file = log_file
        with log_file.open("wb") as log:
            self.process = subprocess.Popen([str(word) for word in command], env=env,
                                            stdin=subprocess.DEVNULL, stdout=log, stderr=log)

    @contextlib.contextmanager
    def frozen(self):
        self.process.send_signal(signal.SIGSTOP)
        try:
            yield
        finally:
            self.process.send_signal(signal.SIGCONT)

    def wait_until_asleep(self, meanwhile=lambda: None, seconds=2):
        """Until the kernel has not run any of its threads for that long."""
        tasks, last = Path(f"/proc/{self.process.pid}/task"), {"switches": None}

        def slept():
            meanwhile()
            statuses = "".join(path.read_text() for path in sorted(tasks.glob("*/status")))
            switches = [line for line in statuses.splitlines() if "ctxt_switches" in line]
            if switches != last["switches"] or "(sleeping)" not in statuses:
                last.update(switches=switches, since=time.monotonic())
            return time.monotonic() - last["since"] > seconds

        wait_for(slept, "raster-osd to stay asleep")

    def close(self):
        """Fails unless it has ended well, or does so when asked."""
        self.process.terminate()
        try:
            self.process.wait(TIMEOUT)
        finally:
            self.process.kill()
        log = self.log_file.read_text(errors="replace")
        assert_no_sanitizer_report(log)
        assert self.process.returncode == 0, log
