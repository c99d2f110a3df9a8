"""The guest of tests/system/qemu: its power switch, its shell and its simulated board."""

import json
import socket
import subprocess
import time
from pathlib import Path
from typing import Any, Callable

# Only a failing test waits this long. Emulation on a loaded machine is slow.
TIMEOUT = 600
# A page of memory that the kernel leaves to the GPIO chip of guest/pins.asl.
GPIO_REGISTERS = 0x30000000


def wait_for(read: Callable[[], Any], wanted: Any) -> None:
    deadline = time.monotonic() + TIMEOUT
    while (value := read()) != wanted:
        if time.monotonic() > deadline:
            raise AssertionError(f"waited {TIMEOUT} s for {wanted!r}, and still have {value!r}")
        time.sleep(0.2)


class Port:
    """A socket that carries fields of text. The other end, `far`, is for a child process."""

    def __init__(self, separator: bytes) -> None:
        self.separator, self.pending = separator, b""
        self.near, self.far = socket.socketpair()
        self.near.settimeout(TIMEOUT)

    def send(self, text: str) -> None:
        self.near.sendall(text.encode() + self.separator)

    def receive(self) -> str:
        while self.separator not in self.pending:
            data = self.near.recv(65536)
            if not data:
                raise ConnectionError("QEMU or the adapter has ended")
            self.pending += data
        field, _, self.pending = self.pending.partition(self.separator)
        return field.decode(errors="replace")


class Machine:
    """`folder` holds vmlinuz, initrd.img, disk.raw, payload.tar, pins.aml and usb-adapter, and
    gets console.log."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.power_on()

    def power_on(self, *more_options: str) -> None:
        """The options are the kernel's."""
        self.shell, self.rig, self.monitor = Port(b"\0"), Port(b"\n"), Port(b"\n")
        plugs, receptacles = zip(socket.socketpair(), socket.socketpair())
        plug_fds, usb_fds = ([end.fileno() for end in ends] for ends in (plugs, receptacles))
        # no_timer_check: the kernel's test of its timer can fail when the host is busy.
        # The graphics card has no driver until the menu's tests load it.
        kernel_options = "root=/dev/vda rw console=ttyS0 quiet panic=-1 no_timer_check " \
            f"modprobe.blacklist=virtio_gpu memmap=4K${GPIO_REGISTERS:#x} " \
            "mitigations=off systemd.show_status=error systemd.default_timeout_start_sec=300"
        self.adapter = subprocess.Popen(
            [self.folder / "usb-adapter", *map(str, plug_fds)],
            stdin=self.rig.far.fileno(), stdout=self.rig.far.fileno(), pass_fds=plug_fds)
        self.qemu = subprocess.Popen(
            ["qemu-system-x86_64", "-nodefaults", "-no-user-config", "-no-reboot",
             "-accel", "tcg", "-m", "1G", "-display", "none", "-nic", "none",
             "-kernel", "vmlinuz", "-initrd", "initrd.img",
             "-append", " ".join([kernel_options, *more_options]),
             "-drive", "file=disk.raw,format=raw,if=virtio,cache=unsafe",
             "-drive", "file=payload.tar,format=raw,if=virtio,readonly=on",
             "-serial", "file:console.log", "-device", "virtio-rng", "-device", "virtio-serial",
             "-chardev", f"socket,id=agent,fd={self.shell.far.fileno()}",
             "-device", "virtserialport,chardev=agent,name=agent",
             "-chardev", f"socket,id=monitor,fd={self.monitor.far.fileno()}",
             "-mon", "monitor,mode=control",
             "-chardev", f"socket,id=adapter,fd={usb_fds[0]}",
             "-chardev", f"socket,id=lines,fd={usb_fds[1]}",
             "-acpitable", "file=pins.aml",
             "-device", "virtio-gpu-pci", "-vnc", "unix:vnc",
             "-device", "qemu-xhci", "-device", "usb-redir,chardev=adapter",
             "-device", "usb-redir,chardev=lines"],
            cwd=self.folder, stdin=subprocess.DEVNULL,
            pass_fds=[self.shell.far.fileno(), self.monitor.far.fileno(), *usb_fds])
        for end in (self.shell.far, self.rig.far, self.monitor.far, *plugs, *receptacles):
            end.close()
        self.ask_qemu("qmp_capabilities")

    def ask_qemu(self, command: str, **arguments: Any) -> Any:
        self.monitor.send(json.dumps({"execute": command, "arguments": arguments}))
        while True:  # past the greeting and any events
            reply = json.loads(self.monitor.receive())
            if "error" in reply:
                raise AssertionError(f"`{command}` gave {reply}")
            if "return" in reply:
                return reply["return"]

    def peek(self, address: int, count: int) -> list[int]:
        """Words of 32 bits in the guest's physical memory."""
        self.ask_qemu("pmemsave", val=address, size=4 * count, filename="memory")
        return list(memoryview((self.folder / "memory").read_bytes()).cast("I"))

    def suspend(self) -> None:
        """Returns once the kernel has suspended every device, and the processor."""
        self.shell.send("systemctl suspend")  # the answer may come only after the wake
        wait_for(lambda: self.ask_qemu("query-status")["status"], "suspended")

    def wake(self) -> None:
        self.ask_qemu("system_wakeup")
        output, status = self.shell.receive(), self.shell.receive()
        if status != "0":
            raise AssertionError(f"`systemctl suspend` gave {status}:\n{output}")

    def cut_power(self) -> None:
        """What the guest's kernel had not yet sent to the disk is lost, and so is the board."""
        for process in (self.qemu, self.adapter):
            process.kill()
            process.wait()
        for port in (self.shell, self.rig, self.monitor):
            port.near.close()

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
