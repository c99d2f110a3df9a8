"""The watchdog covers every thread, and tells what is slow from what hangs."""

import contextlib
import errno
import socket
import time

from harness import TIMEOUT, wait_for
from samples import bundle

# How long each thread may go without progress.
DISPLAY_SEC, WORKER_SEC = 5, 20


class Watched:
    """A running unit, and the service manager's end of its watchdog."""

    def __init__(self, unit, stack):
        self.unit, self.heard = unit, []
        self.socket = stack.enter_context(socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM))
        self.socket.bind(f"{unit.stalls.root}/notify")
        self.socket.setblocking(False)
        unit.daemon.env.update(NOTIFY_SOCKET=self.socket.getsockname(), WATCHDOG_USEC="1000000")
        unit.daemon.start()
        wait_for(lambda: "READY=1" in self.listen(), "READY=1")

    def listen(self):
        with contextlib.suppress(BlockingIOError):
            while True:
                self.heard += self.socket.recv(4096).decode().splitlines()
        return self.heard

    def deploy(self):
        client = self.unit.bus.client(listen=False)
        return client, client.send(client.message("Service.Deploy", "sa{sv}", bundle(90), {}))

    def pings(self):
        return self.listen().count("WATCHDOG=1")

    def triggered(self):
        return "WATCHDOG=trigger" in self.listen()


def test_the_watchdog_ends_a_hang_of_either_thread_and_nothing_that_is_only_slow(make_unit):
    """The four cases run side by side, since each takes up to 20 s."""
    def wait_until(condition, what):
        # Each manager must go on reading, or the daemon's messages would find no room.
        wait_for(lambda: [case.listen() for case in cases] and condition(), what,
                 WORKER_SEC + TIMEOUT)

    with contextlib.ExitStack() as stack:
        cases = [Watched(make_unit(), stack) for _ in range(4)]
        slow_adapter, slow_disk, hung_adapter, hung_disk = cases

        start = time.monotonic()
        slow_adapter.unit.board.fail(errno.ETIMEDOUT, delay=2)
        stack.callback(slow_adapter.unit.board.heal)
        slow_gate = stack.enter_context(slow_disk.unit.stalls.holding("fsync"))
        client, serial = slow_disk.deploy()
        slow_gate.wait()
        hung_gate = stack.enter_context(hung_disk.unit.stalls.holding("fsync"))
        hung_disk.deploy()
        hung_gate.wait()
        stack.enter_context(hung_adapter.unit.stalls.holding("transfer")).wait()

        wait_until(hung_adapter.triggered, "the end of a hung display")
        assert time.monotonic() - start > DISPLAY_SEC - 1
        # The slow disk's one job outlasts the limit, but each of its steps ends.
        slow_gate.let_one_pass()
        slow_gate.wait()
        wait_until(hung_disk.triggered, "the end of a hung worker")
        assert time.monotonic() - start > WORKER_SEC - 1

        for case in (slow_adapter, slow_disk):
            before = case.pings()
            wait_until(lambda: case.pings() >= before + 2, "more pings")
            assert not case.triggered()
        for case in (hung_adapter, hung_disk):
            assert "WATCHDOG=1" not in case.heard[case.heard.index("WATCHDOG=trigger"):]
    assert client.reply(serial)["changed"]
