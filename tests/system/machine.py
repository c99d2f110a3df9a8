"""The guest of tests/system/qemu: its power switch, its shell and its simulated board."""

import socket
import subprocess
import time
from pathlib import Path
from typing import Any, Callable

# Only a failing test waits this long. Emulation on a loaded machine is slow.
TIMEOUT = 600


def wait_for(read: Callable[[], Any], wanted: Any) -> None:
    deadline = time.monotonic() + TIMEOUT
    while (value := read()) != wanted:
        if time.monotonic() > deadline:
            raise AssertionError(f"waited {TIMEOUT} s for {wanted!r}, and still have {value!r}")
        time.sleep(0.2)


class Port:
    """A virtio serial port, which the guest sees as /dev/virtio-ports/NAME."""

    def __init__(self, name: str, separator: bytes) -> None:
        self.name, self.separator, self.pending = name, separator, b""
        self.near, self.far = socket.socketpair()
        self.near.settimeout(TIMEOUT)

    def options(self) -> list[str]:
        return ["-chardev", f"socket,id={self.name},fd={self.far.fileno()}",
                "-device", f"virtserialport,chardev={self.name},name={self.name}"]

    def send(self, text: str) -> None:
        self.near.sendall(text.encode() + self.separator)

    def receive(self) -> str:
        while self.separator not in self.pending:
            data = self.near.recv(65536)
            if not data:
                raise ConnectionError("QEMU has ended")
            self.pending += data
        field, _, self.pending = self.pending.partition(self.separator)
        return field.decode(errors="replace")


class Machine:
    """`folder` holds vmlinuz, initrd.img, disk.raw and payload.tar, and gets console.log."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.power_on()

    def power_on(self) -> None:
        self.shell, self.rig = Port("agent", b"\0"), Port("board", b"\n")
        ports = (self.shell, self.rig)
        # no_timer_check: the kernel's test of its timer can fail when the host is busy.
        kernel_options = "root=/dev/vda rw console=ttyS0 quiet panic=-1 no_timer_check " \
            "mitigations=off systemd.show_status=error systemd.default_timeout_start_sec=300"
        self.qemu = subprocess.Popen(
            ["qemu-system-x86_64", "-nodefaults", "-no-user-config", "-no-reboot",
             "-accel", "tcg", "-m", "1G", "-display", "none", "-nic", "none",
             "-kernel", "vmlinuz", "-initrd", "initrd.img", "-append", kernel_options,
             "-drive", "file=disk.raw,format=raw,if=virtio,cache=unsafe",
             "-drive", "file=payload.tar,format=raw,if=virtio,readonly=on",
             "-serial", "file:console.log", "-device", "virtio-rng", "-device", "virtio-serial",
             *(option for port in ports for option in port.options())],
            cwd=self.folder, stdin=subprocess.DEVNULL,
            pass_fds=[port.far.fileno() for port in ports])
        for port in ports:
            port.far.close()

    def cut_power(self) -> None:
        """What the guest's kernel had not yet sent to the disk is lost, and so is the board."""
        self.qemu.kill()
        self.qemu.wait()
        self.shell.near.close()
        self.rig.near.close()

    def try_run(self, command: str) -> tuple[int, str]:
        """Runs a bash command as root. The first one waits for the boot."""
        self.shell.send(command)
        output = self.shell.receive()
        return int(self.shell.receive()), output

    def run(self, command: str, status: int = 0) -> str:
        result, output = self.try_run(command)
        if result != status:
            raise AssertionError(f"`{command}` gave {result}:\n{output}")
        return output

    def board(self, request: str) -> list[str]:
        """The words of the reply. adapter/main.c lists the requests."""
        self.rig.send(request)
        verdict, *words = self.rig.receive().split()
        if verdict != "ok":
            raise AssertionError(f"`{request}` gave {' '.join(words)}")
        return words
