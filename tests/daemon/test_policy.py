"""
The shipped bus policy, with real users, on dbus-daemon and on dbus-broker.

Each bus runs on the distribution's own system.conf, in a mount namespace where the users exist.
The machine gains no user, and its own bus is out of reach.
"""

import collections
import contextlib
import os
import pwd
import shutil
import socket
import subprocess
import tempfile
import threading
from pathlib import Path
from xml.etree import ElementTree

import pytest
from jeepney import DBusAddress, HeaderFields, MessageFlag, MessageType, new_signal
from jeepney.bus_messages import message_bus

from harness import (BUILD, NAME, PROPERTIES, RASTERCTL, RASTERD, ROOT, TIMEOUT, Bus, CallError,
                     Daemon, cannot_run, isolated_environment, need, refused)

User = collections.namedtuple("User", "id groups interfaces")

OSD, ADMIN, SOURCE = 64100, 64101, 64102
EVERY_INTERFACE = {"Display", "Adjust", "Service", "Source", "Simulator"}
USERS = {
    "root": User(0, [], EVERY_INTERFACE),
    "admin": User(64001, [ADMIN], EVERY_INTERFACE),
    "viewer": User(64002, [OSD], {"Display", "Adjust"}),
    "emulator": User(64005, [SOURCE], {"Display", "Source"}),
    "stranger": User(64003, [], {"Display"}),
    "rasterd": User(64004, [], {"Display"}),
}
UNPRIVILEGED = ["stranger", "viewer", "emulator", "admin"]

METHODS = [(interface.get("name").rpartition(".")[2], method.get("name"))
           for interface in ElementTree.parse(ROOT / "dbus/io.rasterd1.xml").iter("interface")
           for method in interface.iter("method")]

BUSES = {
    "dbus-daemon": ["dbus-daemon", "--system", "--address=systemd:", "--nofork", "--nopidfile",
                    "--nosyslog"],
    "dbus-broker": ["dbus-broker-launch", "--scope=system"],
}

# The listening socket arrives as standard input, and is handed on as systemd would.
ENTER = """
set -e
for path in /run /etc/passwd /etc/group /etc/dbus-1; do
    mount --bind "$0$path" "$path"
done
for path in /usr/share/dbus-1/system.d /usr/share/dbus-1/system-services; do
    [ ! -d "$path" ] || mount -t tmpfs none "$path"
done
LISTEN_PID=$$ LISTEN_FDS=1 exec "$@" 3<&0 </dev/null
"""


def as_user(name):
    """The words that run a command as this user."""
    user = USERS[name]
    groups = ",".join(str(group) for group in [user.id, *user.groups])
    return [need("setpriv"), f"--reuid={user.id}", f"--regid={user.id}", f"--groups={groups}"]


class SystemBus(Bus):
    def __init__(self, command):
        need(command[0])
        if os.geteuid() != 0 or subprocess.run([need("unshare"), "--mount", "true"]).returncode:
            cannot_run("acting as other users takes root, and a mount namespace")
        self.folder = Path(tempfile.mkdtemp(prefix="rasterd-policy-"))
        self.folder.chmod(0o755)
        for path in ("etc/dbus-1/system.d", "run/dbus", "run/systemd/journal"):
            (self.folder / path).mkdir(parents=True)
        shutil.copy(ROOT / "dbus/io.rasterd1.conf", self.folder / "etc/dbus-1/system.d")
        self._write_accounts()
        self._serve_journal()

        path = self.folder / "run/dbus/system_bus_socket"
        self.address = f"unix:path={path}"
        self.env = isolated_environment(self.address)
        self.clients = []
        with socket.socket(socket.AF_UNIX) as listener:
            listener.bind(str(path))
            path.chmod(0o666)
            listener.listen()
            self.process = subprocess.Popen(
                ["unshare", "--mount", "sh", "-c", ENTER, self.folder, *command],
                stdin=listener, env=self.env)

    def _write_accounts(self):
        ids = {name: user.id for name, user in USERS.items()}
        ids["messagebus"] = pwd.getpwnam("messagebus").pw_uid
        (self.folder / "etc/passwd").write_text(
            "".join(f"{name}:x:{n}:{n}::/:/bin/false\n" for name, n in ids.items()))
        (self.folder / "etc/group").write_text(
            "".join(f"{name}:x:{n}:\n" for name, n in ids.items())
            + f"rasterd-osd:x:{OSD}:viewer\nrasterd-admin:x:{ADMIN}:admin\n"
            + f"rasterd-source:x:{SOURCE}:emulator\n")

    def _serve_journal(self):
        """dbus-broker does not start without a journal to write to."""
        def drain():
            while self.journal.recv(1):
                pass

        self.journal = socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM)
        self.journal.bind(str(self.folder / "run/systemd/journal/socket"))
        os.chmod(self.journal.getsockname(), 0o666)
        self.journal_reader = threading.Thread(target=drain, daemon=True)
        self.journal_reader.start()

    def close(self):
        super().close()
        self.journal.shutdown(socket.SHUT_RD)
        self.journal_reader.join()
        self.journal.close()

    def connect(self, name):
        """A socket keeps the credentials that it was connected with."""
        user, own_groups, own_gid = USERS[name], os.getgroups(), os.getegid()
        try:
            os.setgroups([user.id, *user.groups])
            os.setegid(user.id)
            os.seteuid(user.id)
            return self.client()
        finally:
            os.seteuid(0)
            os.setegid(own_gid)
            os.setgroups(own_groups)

    def publish(self, program):
        """A copy for the other users, to whom the build folder may be closed."""
        if program == RASTERD:
            self.publish(RASTERD.with_name("rasterd-sim"))
        return shutil.copy(need(program), self.folder)

    def rasterctl_as(self, name, *args, **options):
        for library in BUILD.glob("lib/librasterd-client.so.[0-9]"):
            shutil.copy(library, self.folder)
        return self.run(*as_user(name), self.publish(RASTERCTL), *args,
                        env={"LD_LIBRARY_PATH": str(self.folder)}, **options)


class UnprivilegedDaemon(Daemon):
    def __init__(self, bus):
        super().__init__(bus, bus.folder / "daemon")
        os.chown(self.state_dir, USERS["rasterd"].id, USERS["rasterd"].id)

    def command(self):
        return [*as_user("rasterd"), self.bus.publish(RASTERD), *super().command()[1:]]


@pytest.fixture(params=BUSES)
def bus(request):
    with contextlib.closing(SystemBus(BUSES[request.param])) as bus:
        yield bus


@pytest.fixture
def daemon(bus):
    with contextlib.closing(UnprivilegedDaemon(bus)) as daemon:
        daemon.start().client.show("480p")
        yield daemon


def gets_through(client, message):
    try:
        client.request(message)
    except CallError as error:
        return error.kind != "AccessDenied"
    return True


def test_each_user_reaches_the_methods_of_their_interfaces_and_no_others(bus, daemon):
    assert {interface for interface, _ in METHODS} == EVERY_INTERFACE
    for name in ["root", *UNPRIVILEGED]:
        client = bus.connect(name)
        for interface, member in METHODS:
            # No method takes these arguments, so one that gets through does nothing.
            allowed = interface in USERS[name].interfaces
            with refused("InvalidArgs" if allowed else "AccessDenied"):
                client.call(f"{interface}.{member}", "yy", 0, 0)


def test_the_daemons_user_may_reload_as_the_unit_does_and_nothing_more(bus, daemon):
    client = bus.connect("rasterd")
    reached = {f"{interface}.{member}" for interface, member in METHODS if interface != "Display"
               and gets_through(client, client.message(f"{interface}.{member}", "yy", 0, 0))}
    assert reached == {"Service.Reload"}


def test_a_stranger_reads_everything_and_hears_changes(bus, daemon):
    stranger = bus.connect("stranger")
    assert stranger.get("Format") == stranger.properties()["Format"] == "480p"
    assert f"{NAME}.Display" in stranger.call("org.freedesktop.DBus.Introspectable.Introspect")
    daemon.client.adjust(v_size=71)
    assert stranger.wait_signal("ControlsChanged")[0] == {"v_size": 71}
    assert stranger.controls()["v_size"] == 71


def test_only_root_sets_a_property(bus, daemon):
    def set_log_level(client):
        client.call(f"{PROPERTIES}.Set", "ssv", "org.freedesktop.LogControl1", "LogLevel",
                    ("s", "debug"), path="/org/freedesktop/LogControl1")

    for name in UNPRIVILEGED:
        with refused("AccessDenied"):
            set_log_level(bus.connect(name))
    set_log_level(daemon.client)


def test_a_viewer_adjusts_and_saves_but_cannot_touch_b_plus(bus, daemon):
    viewer = bus.connect("viewer")
    before = viewer.controls()
    viewer.adjust(v_size=71)
    viewer.call("Adjust.Save")
    with refused("ServiceControl"):
        viewer.adjust(b_plus=before["b_plus"] + 1)
    with refused("ServiceControl"):
        viewer.call("Adjust.StepControl", "si", "b_plus", 1)
    with refused("AccessDenied"):
        viewer.service_set(b_plus=before["b_plus"] + 1)
    assert viewer.controls() == {**before, "v_size": 71}


def test_an_admin_deploys_and_clears_a_fault_where_a_viewer_cannot(bus, daemon):
    viewer, admin = bus.connect("viewer"), bus.connect("admin")
    bundle = 'version = 1; profiles = ({ name = "spare"; controls = { v_size = 9; }; });'
    with refused("AccessDenied"):
        viewer.deploy(bundle)
    assert admin.deploy(bundle)["changed"]

    admin.inject("x-ray")
    viewer.wait_until(Fault="x-ray")
    with refused("AccessDenied"):
        viewer.call("Service.ClearFault")
    assert viewer.get("Fault") == "x-ray"
    admin.call("Service.ClearFault")
    viewer.wait_until(State="locked")


def test_the_unique_name_is_guarded_like_the_well_known_one(bus, daemon):
    stranger = bus.connect("stranger")
    owner = stranger.request(message_bus.GetNameOwner(NAME))
    for method, allowed in (("Display.GetControls", True), ("Adjust.Save", False)):
        message = stranger.message(method)
        message.header.fields[HeaderFields.destination] = owner
        assert gets_through(stranger, message) == allowed


@pytest.mark.parametrize("name", UNPRIVILEGED)
def test_leaving_out_the_interface_gains_nothing(bus, daemon, name):
    client = bus.connect(name)
    for interface, member in METHODS:
        message = client.message(f"{interface}.{member}")
        del message.header.fields[HeaderFields.interface]
        assert not gets_through(client, message), member


def test_only_the_daemons_user_and_root_own_the_name(bus):
    for name in UNPRIVILEGED:
        with refused("AccessDenied"):
            bus.connect(name).request(message_bus.RequestName(NAME))
    for name in ("rasterd", "root"):
        client = bus.connect(name)
        assert client.request(message_bus.RequestName(NAME)) == 1
        client.request(message_bus.ReleaseName(NAME))


def test_only_root_can_tell_the_daemon_that_the_machine_sleeps(bus):
    owner = bus.connect("rasterd")
    owner.request(message_bus.RequestName(NAME))
    logind = DBusAddress("/org/freedesktop/login1", interface="org.freedesktop.login1.Manager")
    for name in [*UNPRIVILEGED, "root"]:
        sender = bus.connect(name)
        message = new_signal(logind, "PrepareForSleep", "b", (True,))
        message.header.flags |= MessageFlag.no_reply_expected
        message.header.fields[HeaderFields.destination] = NAME
        sender.send(message)
        # Once this is answered, the bus has dealt with the signal.
        sender.request(message_bus.GetId())

    while True:
        header = owner.connection.receive(timeout=TIMEOUT).header
        if (header.message_type == MessageType.signal
                and header.fields[HeaderFields.member] == "PrepareForSleep"):
            break
    assert header.fields[HeaderFields.sender] == sender.unique_name


@pytest.mark.parametrize("name, control, lacks", [
    ("stranger", "v_size", "rasterd-osd"),
    ("stranger", "b_plus", "rasterd-admin"),
    ("viewer", "v_size", None),
    ("viewer", "b_plus", "rasterd-admin"),
    ("admin", "v_size", None),
    ("admin", "b_plus", None),
])
def test_rasterctl_sets_what_is_allowed_or_names_the_missing_group(bus, daemon, name, control,
                                                                   lacks):
    before = daemon.client.controls()[control]
    result = bus.rasterctl_as(name, "set", f"{control}={before + 1}", status=1 if lacks else 0)
    assert daemon.client.controls()[control] == (before if lacks else before + 1)
    assert not lacks or lacks in result.stderr


def test_a_restore_writes_only_where_the_caller_may_and_means_to(bus, daemon):
    site_file, backup = daemon.profile_dir / "site.conf", bus.folder / "unit.backup"
    site_file.write_text("version = 1;")
    bus.rasterctl_as("root", "backup", backup)
    site_file.unlink()
    folder = ["--profiles", daemon.profile_dir]
    assert "--profiles" in bus.rasterctl_as("root", "restore", backup, status=1).stderr
    assert "as root" in bus.rasterctl_as("admin", "restore", backup, *folder, status=1).stderr
    assert not site_file.exists()
    bus.rasterctl_as("root", "restore", backup, *folder)
    assert site_file.read_text() == "version = 1;"
