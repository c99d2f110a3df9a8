"""Stalls the disk, journal, adapter or export of an unmodified daemon, through tests/stall."""

import contextlib
import select
import shutil
import socket
import tempfile
import threading
import time
from pathlib import Path

from harness import BUILD, TIMEOUT, cannot_run

LIBRARY = BUILD / "tests/stall/libstall.so"

# A daemon's wrapper, which tells it that its standard error leads to the journal.
UNDER_JOURNAL = ["sh", "-c", 'JOURNAL_STREAM=$(stat -Lc %d:%i /proc/$$/fd/2) exec "$@"', "sh"]


class Gate:
    """Holds every call that comes to it, until it is closed."""

    def __init__(self, path):
        self.path, self.held = path, []
        self.listener = socket.socket(socket.AF_UNIX)
        self.listener.bind(str(path))
        self.listener.listen()
        self.listener.settimeout(TIMEOUT)

    def wait(self):
        """Until one more call is held."""
        self.held.append(self.listener.accept()[0])

    def let_one_pass(self):
        self.held.pop(0).close()

    def close(self):
        self.path.unlink()
        for end in (self.listener, *self.held):
            end.close()


class Journal:
    """A journal that reads only when it is told to."""

    def __init__(self, path):
        self.socket = socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM)
        self.socket.bind(str(path))
        self.socket.settimeout(TIMEOUT)

    def stall(self):
        """Fills its queue. One sender alone may run out of its own room first."""
        sent = True
        while sent:
            sent = False
            with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as filler, \
                    contextlib.suppress(BlockingIOError):
                while filler.sendto(b"FILLER=1", socket.MSG_DONTWAIT, self.socket.getsockname()):
                    sent = True

    def read_until(self, field):
        """Reads again, up to the entry that has this field."""
        while field not in self.socket.recv(65536).decode().splitlines():
            continue

    def drain(self):
        while select.select([self.socket], [], [], 0)[0]:
            self.socket.recv(1)

    def close(self):
        self.socket.close()


class Stalls:
    def __init__(self):
        if not LIBRARY.exists():
            cannot_run("tests/stall is not built")
        # Not under pytest's tmp_path, which can be too long for a socket's name.
        self.root = Path(tempfile.mkdtemp(prefix="rasterd-stall-"))
        self.journal = Journal(self.root / "journal")

    def close(self):
        self.journal.close()
        shutil.rmtree(self.root)

    def added_to(self, env):
        """The environment for a daemon, from that of a fake_adapter.Machine."""
        return {**env, "LD_PRELOAD": f"{LIBRARY} {env['LD_PRELOAD']}", "STALL_ROOT": str(self.root)}

    def holding(self, call):
        """`with stalls.holding("fsync") as gate:`, or another gate of stall.c."""
        return contextlib.closing(Gate(self.root / call))

    @contextlib.contextmanager
    def slow_disk(self, seconds):
        """Each fsync takes this long."""
        def serve():
            with contextlib.suppress(OSError):
                while True:
                    gate.wait()
                    time.sleep(seconds)
                    gate.let_one_pass()

        with self.holding("fsync") as gate:
            gate.listener.settimeout(None)
            thread = threading.Thread(target=serve)
            thread.start()
            try:
                yield
            finally:
                gate.listener.shutdown(socket.SHUT_RDWR)
                thread.join()
