"""A game that fills a screen of our own, under X11 or sway, for the overlay to draw over."""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from harness import TIMEOUT, need, wait_for
from screen import Picture, Screen

WIDTH, HEIGHT = 640, 480
SUN = 0xffff00
NOBODY = 65534


class Desktop:
    """Each kind has `env`, picture(), press(keys) and set_mode(width, height)."""

    def __init__(self):
        # Not under pytest's tmp_path, which can be too long for a socket's name.
        self.folder = Path(tempfile.mkdtemp(prefix="rasterd-desktop-"))
        self.keys = self.folder / "keys"
        self.keys.touch()
        self.game = [sys.executable, Path(__file__).with_name("game.py"), self.keys]
        self.env, self.processes = {}, []

    def environment(self):
        return {"PATH": os.environ["PATH"], "HOME": str(self.folder), "LC_ALL": "C.UTF-8",
                "XDG_RUNTIME_DIR": str(self.folder), **self.env}

    def start(self, program, *args, env=(), **options):
        with (self.folder / "log").open("ab") as log:
            self.processes.append(subprocess.Popen(
                [need(program), *args], env={**self.environment(), **dict(env)},
                stdin=subprocess.PIPE, stdout=log, stderr=log, **options))

    def run(self, program, *args):
        return subprocess.run([need(program), *args], env=self.environment(), check=True,
                              timeout=TIMEOUT, stdout=subprocess.PIPE).stdout

    def wait_for(self, condition):
        return wait_for(condition, (self.folder / "log").read_text)

    def game_gets_keys(self):
        """Presses one until it does."""
        before = self.keys.read_bytes()
        self.wait_for(lambda: self.press("x") or self.keys.read_bytes() != before)

    def close(self):
        for process in reversed(self.processes):
            process.terminate()
            process.communicate()
        shutil.rmtree(self.folder)


class X11(Desktop):
    def open(self):
        self.screen = Screen(self.folder, f"{WIDTH}x{HEIGHT}")
        self.processes.append(self.screen.process)
        self.env, self.press = self.screen.env, self.screen.press
        self.start("xterm", "-b", "0", "-bw", "0", "-geometry", "107x37+0+0", "-e", *self.game)
        self.wait_for(lambda: self.picture().has(SUN))

    def picture(self):
        return self.screen.picture()

    def set_mode(self, width, height):
        name = f"{width}x{height}"
        if name not in self.run("xrandr").decode():
            self.run("xrandr", "--newmode", name, "10", *[str(width)] * 4, *[str(height)] * 4)
            self.run("xrandr", "--addmode", "screen", name)
        self.run("xrandr", "--output", "screen", "--mode", name)
        self.screen.size = name


class Sway(Desktop):
    def open(self):
        config = self.folder / "sway.conf"
        config.write_text(f"output * mode {WIDTH}x{HEIGHT}\nxwayland disable\nswaybg_command -\n"
                          "default_border none\n")
        # It refuses to run as root.
        user = {"user": NOBODY, "group": NOBODY} if os.getuid() == 0 else {}
        os.chown(self.folder, user.get("user", -1), -1)
        self.start("sway", "--config", config, **user, env={
            "WLR_BACKENDS": "headless", "WLR_RENDERER": "pixman", "WLR_LIBINPUT_NO_DEVICES": "1"})
        self.env = {
            "SWAYSOCK": str(self.wait_for(lambda: next(self.folder.glob("sway-ipc*"), None))),
            "WAYLAND_DISPLAY": str(self.folder / "wayland-1"), "SDL_VIDEODRIVER": "wayland"}
        self.run("swaymsg", "nop")
        self.start("wtype", "-")  # so that the seat has a keyboard between presses too
        self.start("foot", "--fullscreen", "--font=DejaVu Sans Mono:pixelsize=4", "-o", "pad=0x0",
                   *self.game)
        self.wait_for(lambda: self.picture().has(SUN))

    def picture(self):
        self.run("grim", "-l", "0", self.folder / "shot.png")
        return Picture.read(self.folder / "shot.png")

    def press(self, keys):
        self.run("wtype", *(word for key in keys.split() for word in ("-k", key)))

    def set_mode(self, width, height):
        self.run("swaymsg", f"output * mode {width}x{height}")


class Weston(Desktop):
    """It has no layer shell."""

    def open(self):
        self.start("weston", "--backend=headless-backend.so", "--shell=kiosk-shell.so",
                   "--no-config", "--socket=weston")
        self.env = {"WAYLAND_DISPLAY": str(self.folder / "weston"), "SDL_VIDEODRIVER": "wayland"}
        self.wait_for((self.folder / "weston").exists)
