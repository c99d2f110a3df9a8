"""
Remotes and front panels in a folder of our own, for raster-osd --input (see tests/evdev).
tests/system has the same through a real kernel.
"""

import os
import struct

from harness import BUILD, cannot_run, wait_for

# From linux/input-event-codes.h.
CODES = {"A": 30, "Q": 16, "UP": 103, "LEFT": 105, "RIGHT": 106, "DOWN": 108, "VOLUMEDOWN": 114,
         "VOLUMEUP": 115, "POWER": 116, "MENU": 139, "BACK": 158, "EXIT": 174, "OK": 352,
         "VIDEO": 393, "SLEEP": 142, "MEDIA": 226, "9": 10, "LEFTCTRL": 29, "LEFTALT": 56,
         "TRIGGER": 288, "THUMB": 289}
EV_SYN, EV_KEY, EV_ABS = 0, 1, 3


def bits(names):
    return sum(1 << CODES[name] for name in names).to_bytes(96, "little")


class Devices:
    def __init__(self, parent):
        self.folder, self.state = parent / "input", parent / "input-state"
        self.remotes = []
        library = BUILD / "tests/evdev/libfake-evdev.so"
        if not library.exists():
            cannot_run(f"{library} is missing")
        asan = [os.environ.get("ASAN_OPTIONS", ""), "verify_asan_link_order=0"]
        self.env = {"LD_PRELOAD": str(library), "FAKE_EVDEV_STATE": str(self.state),
                    "ASAN_OPTIONS": ":".join(filter(None, asan))}

    def plug(self, keys=" ".join(CODES)):
        """Returns once raster-osd has opened it."""
        self.remotes.append(Remote(self, f"event{len(self.remotes)}", keys.split()))
        wait_for(lambda: self.remotes[-1].is_heard("POWER"), "the remote to be opened")
        return self.remotes[-1]

    def close(self):
        for remote in self.remotes:
            os.close(remote.fd)


class Remote:
    def __init__(self, devices, name, keys):
        fifo = devices.folder.with_name(name)
        os.mkfifo(fifo)
        self.fd, self.keys = os.open(fifo, os.O_RDWR), keys
        self.state = devices.state / str(fifo.stat().st_ino)
        self.state.mkdir(parents=True)
        for file, data in dict(keys=bits(keys), down=b"", mask=b"", grabbed=b"0").items():
            (self.state / file).write_bytes(data)
        devices.folder.mkdir(exist_ok=True)
        fifo.rename(devices.folder / name)

    def is_heard(self, key):
        return bool(int.from_bytes((self.state / "mask").read_bytes(), "little") >> CODES[key] & 1)

    def is_grabbed(self):
        return (self.state / "grabbed").read_bytes() == b"1"

    def set(self, key, down):
        assert key in self.keys
        with (self.state / "down").open("r+b") as file:
            file.write(bits([key] if down else []))
        if self.is_heard(key):
            self.send(EV_KEY, CODES[key], down)

    def send(self, kind, code, value):
        os.write(self.fd, struct.pack("llHHi", 0, 0, kind, code, value) +
                 struct.pack("llHHi", 0, 0, EV_SYN, 0, 0))

    def push_stick(self, axis, *positions):
        """From 0 to 255, and back to the middle."""
        for position in (*positions, 128):
            self.send(EV_ABS, "xy".index(axis), position)

    def press(self, keys):
        for key in keys.split():
            self.set(key, True)
            self.set(key, False)

    def open_menu(self, key="MENU"):
        self.press(key)
        wait_for(self.is_grabbed, "the menu to take the remote")
