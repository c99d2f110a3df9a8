"""
The menu's package and unit on bare KMS, with a uinput remote. Run it through tests/system/qemu.

The tests run in order, before anything else has loaded the graphics card's driver.
"""

import socket
import struct

import pytest

from display import V_SIZE
from machine import wait_for

KEYS = {"UP": 103, "LEFT": 105, "RIGHT": 106, "DOWN": 108, "MENU": 139, "EXIT": 174, "OK": 352,
        "POWER": 116, "SLEEP": 142, "MEDIA": 226}
PANEL, SELECTED = "111826", "2159b8"  # the menu's colours
UNIT = "raster-osd"


class Menu:
    def __init__(self, display):
        self.display, self.run = display, display.run

    def pid(self):
        return self.display.unit("MainPID", UNIT)

    def screen(self):
        """What QEMU's card sends to its monitor: the size, and the set of colours."""
        self.display.ask_qemu("screendump", filename="screen.ppm")
        _, size, _, data = (self.display.folder / "screen.ppm").read_bytes().split(b"\n", 3)
        return size.decode().replace(" ", "x"), set(data.hex(" ", 3).split())

    def wait_until_open(self):
        wait_for(lambda: {PANEL, SELECTED} <= self.screen()[1], True)

    def open(self):
        """It hears no other key until then, and a test is quicker than any finger."""
        self.wait_until_asleep()
        self.press("MENU")
        self.wait_until_open()

    def wait_until_black(self):
        wait_for(lambda: self.screen()[1], {"000000"})

    def change_screen(self, width, height):
        """A VNC viewer asks for that size, and QEMU's card tells the guest of a new screen."""
        with socket.socket(socket.AF_UNIX) as vnc:
            vnc.connect(str(self.display.folder / "vnc"))
            # Its version, no password, a shared session, and SetDesktopSize with no layout.
            vnc.sendall(b"RFB 003.008\n\1\1" + struct.pack(">BxHHBx", 251, width, height, 0))
            wait_for(lambda: self.screen()[0], f"{width}x{height}")

    def plug(self, keys):
        codes = " ".join(str(KEYS[key]) for key in keys.split())
        self.run(f"/payload/menu/uinput-remote {codes} <>/run/remote >/dev/null 2>&1 &")
        self.wait_for_remotes(1)

    def unplug(self):
        self.run("echo 0 >/run/remote")
        self.wait_for_remotes(0)

    def wait_for_remotes(self, count):
        """Until it holds that many open, and none that has gone."""
        def held():
            nodes = self.run(f"readlink /proc/{self.pid()}/fd/* || true").splitlines()
            remotes = self.run("ls -R /sys/devices/virtual/input || true").split()
            return sum(node.removeprefix("/dev/input/") in remotes or "(deleted)" in node
                       for node in nodes if node.startswith("/dev/input/"))
        wait_for(held, count)

    def press(self, keys):
        self.run(f"echo {' '.join(str(KEYS[key]) for key in keys.split())} >/run/remote")

    def type(self, *keys):
        """On the machine's PS/2 keyboard."""
        for key in keys:
            self.display.ask_qemu("send-key", keys=[{"type": "qcode", "data": key}])

    def wait_until_asleep(self, meanwhile=lambda: None):
        """Until the kernel has not run it for a second."""
        count = f"grep -e ctxt_switches -e ^State /proc/{self.pid()}/status"

        def slept():
            before = self.run(count)
            meanwhile()
            return self.run(f"sleep 1; {count}") == before and "sleeping" in before
        wait_for(slept, True)


@pytest.fixture
def menu(display):
    return Menu(display)


def test_the_package_needs_no_gl_and_leaves_its_unit_off(menu, display):
    display.install()
    display.describe()
    menu.run("dpkg --install /payload/menu/*.deb; systemctl start rasterd")
    assert "lib" not in menu.run("ldconfig -p | grep -E 'lib(E?GL|gbm)' || true")
    assert menu.run(f"systemctl is-enabled {UNIT}", status=1) == "disabled"
    assert menu.pid() == "0"
    assert "found no X11, Wayland or KMS" in menu.run("raster-osd --overlay", status=1)
    display.show("480p")


def test_the_hardened_unit_takes_the_screen_from_the_console(menu):
    menu.run("modprobe --all virtio_gpu uinput; mkfifo /run/remote; udevadm settle; "
             "(stty -icanon; cat) </dev/tty1 >/run/typed 2>&1 & "
             "echo console >/dev/tty1")
    wait_for(lambda: len(menu.screen()[1]) > 1, True)
    menu.display.override(UNIT, 'Environment="OPTIONS=--timeout 0"\\nRestartSec=1h')
    menu.run(f"systemctl start {UNIT}")
    menu.wait_until_black()
    assert menu.run(f"ps -o user:20= {menu.pid()}") == "raster-osd"
    menu.run(f"systemd-analyze security --threshold=10 {UNIT}")


def test_a_second_overlay_says_why_it_cannot_draw(menu):
    assert "another program owns the screen" in menu.run("raster-osd --overlay", status=1)


def test_a_remote_that_is_plugged_in_later_adjusts_the_picture(menu, display):
    size = display.register(V_SIZE)
    menu.plug("MENU OK EXIT UP DOWN LEFT RIGHT POWER")
    menu.open()
    menu.press("OK DOWN RIGHT RIGHT")
    wait_for(lambda: display.register(V_SIZE), size + 2)
    menu.press("EXIT EXIT OK")  # Save
    menu.wait_until_black()
    assert display.get("Unsaved") is False


def test_while_hidden_neither_typing_nor_the_arrows_wake_it(menu):
    menu.wait_until_asleep(lambda: (menu.type("a"), menu.press("UP OK")))
    assert "a" in menu.run("cat /run/typed")


def test_the_power_key_turns_the_drive_off_and_on_and_not_the_machine(menu, display):
    menu.press("POWER")
    wait_for(display.drive, False)
    menu.wait_until_asleep()
    menu.press("POWER")
    display.wait_picture("480p")


def test_a_media_center_remotes_power_key_does_not_suspend_the_machine(menu, display):
    menu.unplug()
    menu.plug("MEDIA OK EXIT UP DOWN LEFT RIGHT SLEEP")
    assert "handle-suspend-key" in menu.run("systemd-inhibit --list --no-pager")
    menu.press("SLEEP")
    wait_for(display.drive, False)
    menu.wait_until_asleep()
    menu.press("MEDIA")
    display.wait_picture("480p")
    menu.wait_until_open()
    menu.press("EXIT")
    menu.wait_until_black()


def test_four_buttons_take_the_place_of_the_remote(menu, display):
    size = display.register(V_SIZE)
    menu.unplug()
    menu.plug("MENU OK LEFT RIGHT")
    menu.open()
    menu.press("OK RIGHT OK LEFT")
    wait_for(lambda: display.register(V_SIZE), size - 1)


def test_it_follows_the_screen_to_another_mode(menu):
    menu.change_screen(320, 240)
    menu.wait_until_open()


def test_a_crash_with_the_menu_open_gives_the_console_its_screen_and_keyboard_back(menu, display):
    size, typed = display.register(V_SIZE), menu.run("cat /run/typed")
    menu.type("b", "right")
    wait_for(lambda: display.register(V_SIZE), size + 1)
    menu.run(f"kill -KILL {menu.pid()}")
    wait_for(lambda: PANEL in menu.screen()[1], False)
    menu.type("c")
    wait_for(lambda: menu.run("cat /run/typed"), typed + "c")


def test_it_ends_when_its_card_is_removed_and_takes_the_next(menu):
    driver = "/sys/bus/virtio/drivers/virtio_gpu"
    card = menu.run(f"basename {driver}/virtio*")
    menu.run(f"systemctl restart {UNIT}")
    menu.wait_until_black()
    menu.run(f"echo {card} >{driver}/unbind")
    wait_for(lambda: "graphics card has been removed" in menu.display.journal(UNIT), True)
    wait_for(menu.pid, "0")
    menu.run(f"echo {card} >{driver}/bind; udevadm settle; systemctl restart {UNIT}")
    menu.wait_for_remotes(1)
    menu.open()


def test_removal_stops_the_menu(menu):
    menu.run(f"systemctl restart {UNIT}; pgrep --exact raster-osd; dpkg --remove raster-osd")
    menu.run("pgrep --exact raster-osd", status=1)
