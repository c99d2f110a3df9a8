"""
I2C adapters with simulated boards behind them, for programs that run unmodified (tests/preload).

    with contextlib.closing(Machine()) as machine:
        board = machine.board()
        machine.adapter(board, number=7)
        subprocess.run(["i2cset", "-y", "7", "0x46", "0x05", "0xc6"], env=machine.environ())
        assert board.registers("s1d2512")[5] == 0xC6
"""

import errno
import itertools
import os
import shutil
import socket
import subprocess
import tempfile
from pathlib import Path
from typing import NamedTuple

BUILD = Path(os.environ.get("RASTERD_BUILD", Path(__file__).resolve().parents[2] / "build"))
SERVER = BUILD.resolve() / "tests/preload/sim-server"
LIBRARY = BUILD.resolve() / "tests/preload/libfake-i2c.so"

# Answers to I2C_FUNCS, from linux/i2c.h.
PLAIN_I2C = 0x0EFF0009  # I2C_FUNC_I2C | I2C_FUNC_SMBUS_EMUL
SMBUS_ONLY = 0x0C7F0000  # quick, byte, byte data, word data and I2C block, like i2c-stub
SMBUS_WITHOUT_BLOCKS = 0x007F0000

FOREVER = -1
TIMEOUT = 30


class Write(NamedTuple):
    usec: int  # on CLOCK_MONOTONIC
    chip: str
    sub_address: int
    data: bytes


class Stats(NamedTuple):
    reads: int
    writes: int
    bytes: int
    bus_usec: int


class Board:
    """A sim-server. It keeps its state while daemons and adapters come and go."""

    def __init__(self, path: Path, pace: bool, seed: int, h_lock: bool = False) -> None:
        self.path = path
        self._trace = path.with_suffix(".trace")
        command = [str(SERVER), f"--seed={seed}", f"--trace={self._trace}", str(path)]
        command += ["--pace"] * pace + ["--h-lock"] * h_lock
        self._process = subprocess.Popen(command, stdout=subprocess.PIPE)
        if not (self._process.stdout and self._process.stdout.readline()):
            raise RuntimeError("sim-server did not start")
        with socket.socket(socket.AF_UNIX) as connection:
            connection.settimeout(TIMEOUT)
            connection.connect(str(path))
            self._stream = connection.makefile("rw")

    def close(self) -> None:
        self._stream.close()
        self._process.terminate()
        self._process.communicate(timeout=TIMEOUT)
        if self._process.returncode != 0:
            raise RuntimeError(f"sim-server ended with {self._process.returncode}")

    def request(self, *words: object) -> str:
        """Sends a line of tests/preload/protocol.h, and returns what follows "ok"."""
        print(*words, file=self._stream, flush=True)
        status, _, rest = self._stream.readline().rstrip("\n").partition(" ")
        if status == "error":
            number, _, text = rest.partition(" ")
            raise OSError(int(number), f"{text}: {words}")
        if status != "ok":
            raise RuntimeError("sim-server has gone")
        return rest

    def plug(self, h_hz: float, v_hz: float, *options: str, input: str = "hd3") -> None:
        self.request("plug", input, h_hz, v_hz, *options)

    def unplug(self, input: str = "hd3") -> None:
        self.request("unplug", input)

    def fit(self, **addresses: int) -> None:
        """fit(ta1270=0) removes a chip, and fit(ta1318=0x6d) moves one."""
        for chip, address in addresses.items():
            self.request("fit", chip, f"{address:x}")

    def set(self, **params: float) -> None:
        for name, value in params.items():
            self.request("set", name, float(value))

    def fail(self, error: int = errno.EIO, transfers: int = FOREVER, after: int = 0,
             address: int = 0, delivered: int = 0, delay: float = 0) -> None:
        """Each failing transfer holds its caller, and nobody else, for `delay` seconds."""
        self.request("fail", error, transfers, after, f"{address:x}", delivered, round(delay * 1e6))

    def heal(self) -> None:
        self.fail(transfers=0)

    def reset(self, chip: str) -> None:
        self.request("reset", chip)

    def trip_xray(self) -> None:
        self.request("xray")

    def registers(self, chip: str) -> bytes:
        return bytes.fromhex(self.request("registers", chip))

    def drive_running(self) -> bool:
        return self.request("board").split()[0] == "1"

    def picture_in_sync(self) -> bool:
        return self.request("board").split()[1] == "1"

    def stats(self) -> Stats:
        return Stats(*map(int, self.request("stats").split()))

    def breaches(self) -> list[str]:
        return self.request("breaches").split("\t")[1:]

    def writes(self) -> list[Write]:
        """Every write that has reached a chip."""
        rows = (line.split() for line in self._trace.read_text().split("\n")[:-1])
        return [Write(int(usec), chip, int(sub, 16), bytes.fromhex("".join(data)))
                for usec, chip, sub, *data in rows]


class Adapter(NamedTuple):
    path: str  # as programs name it
    node: Path  # the file that stands for it, which a symlink may point at
    entry: Path

    def unplug(self) -> None:
        self.entry.unlink()
        self.node.unlink()


class Machine:
    """The /dev and /sys that programs see when they run with `env`. It starts with no adapter."""

    def __init__(self) -> None:
        # Not under pytest's tmp_path, which can be too long for a socket's name.
        self.root = Path(tempfile.mkdtemp(prefix="rasterd-i2c-")).resolve()
        self.boards: list[Board] = []
        self._serials = itertools.count()
        for folder in ("dev", "sys/class/i2c-dev", "removed"):
            (self.root / folder).mkdir(parents=True)
        # AddressSanitizer wants to be the first library; ours passes every other call on to it.
        asan = [os.environ.get("ASAN_OPTIONS", ""), "verify_asan_link_order=0"]
        self.env = {"LD_PRELOAD": str(LIBRARY), "FAKE_I2C_ROOT": str(self.root),
                    "ASAN_OPTIONS": ":".join(filter(None, asan))}

    def environ(self) -> dict[str, str]:
        return {**os.environ, **self.env}

    def close(self) -> None:
        """Fails if a board saw a breach of a datasheet rule."""
        try:
            breaches = [text for board in self.boards for text in board.breaches()]
        finally:
            for board in self.boards:
                board.close()
            shutil.rmtree(self.root)
        if breaches:
            raise AssertionError("\n".join(breaches))

    def board(self, pace: bool = False, seed: int = 1, h_lock: bool = False) -> Board:
        """With `pace`, each transfer takes as long as it would at 100 kHz."""
        self.boards.append(Board(self.root / f"board{len(self.boards)}", pace, seed, h_lock))
        return self.boards[-1]

    def adapter(self, board: Board, number: int = 7, name: str = "Simulated I2C adapter",
                port: str = "usb1/1-1", functions: int = PLAIN_I2C, held_address: int = 0,
                open_error: int = 0) -> Adapter:
        """Plugs in an adapter that leads to `board`."""
        leaf = f"i2c-{number}"
        folder = self.root / "sys/devices" / port / leaf / "i2c-dev" / leaf
        if folder.exists():  # kept, so that the new one gets another inode, as in sysfs
            folder.rename(self.root / "removed" / str(next(self._serials)))
        folder.mkdir(parents=True)
        (folder / "name").write_text(f"{name}\n")

        adapter = Adapter(f"/dev/{leaf}", self.root / "dev" / leaf,
                          self.root / "sys/class/i2c-dev" / leaf)
        adapter.entry.symlink_to(os.path.relpath(folder, adapter.entry.parent))
        draft = self.root / "node"
        draft.write_text(f"{number} {functions} {held_address} {open_error} {board.path}\n")
        draft.rename(adapter.node)
        return adapter
