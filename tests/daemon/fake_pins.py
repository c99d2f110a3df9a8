"""GPIO lines and PWM channels on a fake_adapter.Machine, wired as whole-chassis.conf has them."""

import contextlib
import fcntl
import os
import shutil

from harness import ROOT

EXAMPLE = ROOT / "conf/boards/whole-chassis.conf"
LINES = ["SPARE", "CS0", "CS1", "BLANK", "POWER", "DEGAUSS", "HLOCK"]
PWM_DEVICE = "fe20c000.pwm"
PREAMP = 0x6E


class Chassis:
    """A level stays when its line is let go, as on a Raspberry Pi: the worse case for a coil."""

    def __init__(self, machine, pace=False):
        self.root = machine.root
        self.board = machine.board(pace=pace, h_lock=True)
        self.board.request("fit-plain", f"{PREAMP:x}")
        self.adapter = machine.adapter(self.board, number=1)
        (self.root / "gpio").mkdir()
        (self.root / "gpio/log").touch()
        self.add_gpio()
        self.add_pwm()

    def add_gpio(self, number=0, label="expander", lines=LINES):
        self.gpio_number = number
        for kind in ("level", "edges") if "HLOCK" in lines else ():
            link = self.root / f"gpio/{number}-{lines.index('HLOCK')}.{kind}"
            link.unlink(missing_ok=True)
            link.symlink_to(f"{self.board.path}.{kind}")
        (self.root / "draft").write_text(" ".join([label, *lines]))
        (self.root / "draft").rename(self.root / f"dev/gpiochip{number}")

    def remove_gpio(self):
        (self.root / f"dev/gpiochip{self.gpio_number}").unlink()

    def add_pwm(self, number=0, channels=(0, 1), polarity="normal"):
        """Its channels have been exported: a write to `export` is only kept."""
        draft, self.pwm = self.root / "draft", self.root / f"sys/class/pwm/pwmchip{number}"
        draft.mkdir()
        (draft / "device").symlink_to(f"../../../{PWM_DEVICE}")
        (draft / "export").touch()
        for channel in channels:
            (draft / f"pwm{channel}").mkdir()
            for name, text in dict(period=0, duty_cycle=0, enable=0, polarity=polarity).items():
                (draft / f"pwm{channel}" / name).write_text(f"{text}\n")
        self.pwm.parent.mkdir(exist_ok=True)
        draft.rename(self.pwm)

    def remove_pwm(self):
        shutil.rmtree(self.pwm)

    def channel(self, number):
        """Its period, duty and enable, or None for one that is just being written."""
        texts = [(self.pwm / f"pwm{number}" / name).read_text()
                 for name in ("period", "duty_cycle", "enable")]
        return tuple(map(int, texts)) if all(texts) else None

    @contextlib.contextmanager
    def held(self, line, consumer):
        with open(self.root / f"gpio/{self.gpio_number}-{LINES.index(line)}", "w") as file:
            fcntl.flock(file, fcntl.LOCK_EX)
            os.write(file.fileno(), consumer.encode())
            yield

    def sets(self):
        """(microseconds, {line: level}) for each call that drove lines."""
        rows = (row.split() for row in (self.root / "gpio/log").read_text().split("\n")[:-1])
        return [(int(usec), {pair[:-2]: int(pair[-1]) for pair in pairs}) for usec, *pairs in rows]

    def levels(self):
        return {line: level for _, levels in self.sets() for line, level in levels.items()}

    def first(self, line, level, after_usec=0):
        """When the line was first driven to this level."""
        return next(usec for usec, levels in self.sets()
                    if usec > after_usec and levels.get(line) == level)

    def preamp(self, register):
        return int(self.board.request("plain", f"{PREAMP:x}", f"{register:x}"), 16)
