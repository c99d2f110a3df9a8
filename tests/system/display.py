"""The guest as a display, with rasterd and its board."""

import json

from machine import Machine, wait_for

SOURCES = {"480i": "15734.266 59.94", "480p": "31468.531 59.94", "1080i60": "33750 60"}
B_PLUS, V_SIZE = 0x04, 0x05
INSTALL = "dpkg --install /payload/*.deb"
BOARD_FILE = "/etc/rasterd/rasterd.conf"


class Display(Machine):
    def unpack(self):
        self.run("systemctl is-system-running --wait")
        self.run("mkdir /payload; cd /payload; tar --extract --file=/dev/vdb; ./prepare")

    def install(self):
        """Whatever ran before, and if nothing did."""
        if self.try_run("test -d /payload")[0]:
            self.unpack()
        self.run(f"test -x /usr/sbin/rasterd || {INSTALL}; "
                 "cp /payload/site.conf /etc/rasterd/profiles.d/; id viewer || "
                 "useradd --groups rasterd-osd viewer")

    def describe(self, *files):
        """Stops the service, and gives it the usual board file followed by these."""
        self.run(f"systemctl stop rasterd; cd /payload; cat rasterd.conf {' '.join(files)} "
                 f">{BOARD_FILE}")

    def unit(self, name, unit="rasterd"):
        return self.run(f"systemctl show --value --property={name} {unit}")

    def get(self, name):
        """A property of the daemon, or None while it is away. Never activates it."""
        status, output = self.try_run(
            "busctl --json=short --auto-start=no call io.rasterd1 /io/rasterd1 "
            f"org.freedesktop.DBus.Properties Get ss io.rasterd1.Display {name}")
        return json.loads(output)["data"][0]["data"] if status == 0 else None

    def register(self, sub_address):
        return int(self.board("registers s1d2512")[sub_address], 16) & 0x7F

    def drive(self):
        return self.board("board")[0] == "1"

    def check_breaches(self):
        assert self.board("breaches") == ["0"]

    def journal(self, unit="rasterd"):
        return self.run(f"journalctl --boot --unit={unit} --output=cat")

    def wait_picture(self, name):
        def picture():
            drive, in_sync, _ = self.board("board")
            return self.get("State"), self.get("Format"), drive, in_sync

        wait_for(picture, ("locked", name, "1", "1"))

    def plug(self, name):
        self.board(f"plug hd3 {SOURCES[name]}")

    def show(self, name):
        self.plug(name)
        self.wait_picture(name)

    def wait_restart(self, old_pid):
        wait_for(lambda: self.unit("MainPID") not in ("0", old_pid), True)
        wait_for(lambda: self.unit("ActiveState"), "active")

    def override(self, unit, settings):
        """Changes a service's settings until the next boot; with none, changes them back."""
        folder = f"/run/systemd/system/{unit}.service.d"
        self.run(f"mkdir -p {folder}; printf '[Service]\\n{settings}\\n' >{folder}/test.conf; "
                 "systemctl daemon-reload")

    def as_user(self, user, command, status=0):
        return self.run(f"setpriv --reuid={user} --regid={user} --init-groups {command}", status)
