"""Starting, stopping, and talking to the service manager."""

import contextlib
import os
import re
import signal
import socket
import subprocess
import tempfile

import pytest
from fake_adapter import Machine
from harness import NAME, RASTERD, RATES, TIMEOUT, cannot_run, need, refused, wait_for
from jeepney.bus_messages import message_bus
from samples import BOARD, PROFILES, bundle, let_it_poll

MUTED = 0x08  # DAC3, in the TA1318's sub-address 01


@pytest.fixture
def machine():
    with contextlib.closing(Machine()) as machine:
        machine.board().fit(ta1318=0x6D, ta1270=0x16)
        yield machine


@pytest.fixture
def make_real(machine, make_daemon):
    """A daemon on the i2c-dev path, whose board outlives it."""
    return lambda **options: make_daemon(board=BOARD, profiles={"site.conf": PROFILES},
                                         simulate=False, env=machine.env, **options)


@pytest.fixture
def running(machine, make_real):
    board = machine.boards[0]
    machine.adapter(board)
    daemon = make_real()
    board.plug(*RATES["480p"])
    daemon.client.wait_until(State="locked")
    wait_for(lambda: not board.registers("ta1318")[1] & MUTED, "the picture")
    assert board.drive_running()
    return daemon, board


def assert_safe(board):
    assert not board.drive_running() and board.registers("ta1318")[1] & MUTED


def run_again(daemon, *args, status, bus=None):
    return (bus or daemon.bus).run(*daemon.command(), *args, env=daemon.env, status=status)


def test_help_and_version_need_no_board_or_bus(bus, client):
    assert bus.run(RASTERD, "--version").stdout == f"rasterd {client.get('Version')}\n"
    assert "--safe-state" in bus.run(RASTERD, "--help").stdout


@pytest.mark.parametrize("args", [["--simulat3"], ["-x"], ["stray"], ["--config"],
                                  ["--state-dir="], ["--session=1"]], ids=" ".join)
def test_wrong_usage_is_status_2(bus, args):
    result = bus.run(RASTERD, "--simulate", *args, status=2)
    assert f"'{args[0]}'" in result.stderr and "--help" in result.stderr and not result.stdout


def test_a_missing_or_broken_board_file_is_status_78(bus, tmp_path):
    file = tmp_path / "board.conf"
    command = RASTERD, "--config", file, "--state-dir", tmp_path
    assert f"no board file at {file}" in bus.run(*command, status=78).stderr
    file.write_text(BOARD.replace("0x6d", "0xda").replace("b_plus_safe", "b_safe"))
    lines = bus.run(*command, status=78).stderr.splitlines()
    assert len(lines) >= 3 and all(line.startswith("rasterd: ") for line in lines)
    assert any(f"{file}:3: " in line for line in lines) and "Mend" in lines[-1]


def test_without_a_bus_it_says_so(bus, tmp_path):
    env = {"DBUS_SYSTEM_BUS_ADDRESS": f"unix:path={tmp_path}/none"}
    assert "system bus" in bus.run(RASTERD, "--simulate", env=env, status=1).stderr


def test_session_chooses_the_session_bus(make_daemon, make_bus):
    system = make_bus()
    daemon = make_daemon(args=["--session"], env={"DBUS_SYSTEM_BUS_ADDRESS": system.address})
    assert daemon.client.get("Simulated")
    assert not system.client().request(message_bus.NameHasOwner(NAME))


def test_a_simulation_opens_no_file_of_a_real_unit(make_daemon, bus, tmp_path):
    defaults = re.findall(r"\((/[^,()]+)\)", bus.run(RASTERD, "--help").stdout)
    assert len(defaults) == 2, "the board file and the state folder"
    trace = tmp_path / "trace"
    daemon = make_daemon(start=False, env={"ASAN_OPTIONS": "detect_leaks=0"},
                         wrapper=[need("strace"), "-D", "-e", "trace=file", "-o", trace])
    daemon.state_dir = None
    client = daemon.start().client
    client.show("480p")
    client.adjust(v_size=80)
    client.call("Adjust.Save")
    client.deploy(bundle(90))
    daemon.stop()
    calls = wait_for(lambda: "exited with 0" in trace.read_text() and trace.read_text())
    assert str(daemon.profile_dir) in calls
    assert not any(word in calls for word in [*defaults, "O_CREAT", "mkdir", "/dev/i2c"])


def test_a_second_daemon_changes_no_state(showing, make_daemon, make_bus):
    def files(daemon):
        return {path: path.read_bytes() for path in daemon.state_dir.rglob("*") if path.is_file()}

    showing.client.deploy(bundle(90), confirm_within=3600)
    before = files(showing)
    assert before
    assert "state folder" in run_again(showing, status=1, bus=make_bus()).stderr
    assert files(showing) == before

    # With the folder free but the name taken, a start would roll the bundle back.
    showing.kill()
    make_daemon()
    assert f"name {NAME}" in run_again(showing, status=1).stderr
    assert files(showing) == before


def test_a_daemon_that_does_not_get_the_name_only_makes_the_tube_safe(machine, make_real, daemon):
    machine.adapter(machine.boards[0])
    assert f"name {NAME}" in run_again(make_real(start=False), status=1).stderr
    board = machine.boards[0]
    assert not board.drive_running()
    assert not any(write.data[0] & 0x40 for write in board.writes()
                   if (write.chip, write.sub_address) == ("s1d2512", 0))


def test_a_start_that_fails_with_the_x_ray_latch_set_still_stores_the_lockout(machine, make_real,
                                                                              daemon):
    machine.adapter(machine.boards[0])
    machine.boards[0].trip_xray()
    second = make_real(start=False)
    assert f"name {NAME}" in run_again(second, status=1).stderr
    assert (second.state_dir / "lockout").exists()


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGINT, signal.SIGQUIT])
def test_a_signal_to_stop_leaves_the_deflection_off(running, number):
    daemon, board = running
    daemon.stop(number)
    assert_safe(board)


def test_stray_signals_do_not_end_it(daemon, client):
    for number in (signal.SIGPIPE, signal.SIGUSR1, signal.SIGUSR2):
        daemon.process.send_signal(number)
    let_it_poll(client, 2)


def test_losing_dbus_leaves_the_deflection_off(running):
    daemon, board = running
    daemon.bus.process.kill()
    daemon.bus.process.wait()
    assert daemon.wait_exit() == 1 and "connection was lost" in daemon.log()
    assert_safe(board)


def test_safe_state_acts_after_a_crash_but_not_beside_a_daemon(running, tmp_path):
    daemon, board = running
    daemon.client.forget_signals()
    assert "left to it" in run_again(daemon, "--safe-state", status=0).stderr
    assert board.drive_running() and daemon.client.heard() == []

    daemon.kill()
    assert board.drive_running()
    daemon.env["DBUS_SYSTEM_BUS_ADDRESS"] = f"unix:path={tmp_path}/none"
    daemon.state_dir = tmp_path / "untouched"
    run_again(daemon, "--safe-state", status=0)
    assert_safe(board)
    assert not daemon.state_dir.exists()
    board.fail()
    assert run_again(daemon, "--safe-state", status=1).stderr


def test_an_absent_adapter_is_status_1_unless_it_is_waited_for(machine, make_real):
    assert "No I2C adapter" in run_again(make_real(start=False), status=1).stderr
    client = make_real(args=["--wait-for-bus"]).client
    client.wait_until(State="fault", Fault="bus", Simulated=False)
    with refused("UnknownMethod"):
        client.plug("480p")
    machine.boards[0].plug(*RATES["480p"])
    machine.adapter(machine.boards[0])
    client.wait_until(State="locked", Format="480p")


class Manager:
    """The service manager's end of sd_notify()."""

    def __init__(self, listener):
        self.listener = listener

    def until(self, wanted):
        """The assignments up to the first message that has one beginning with `wanted`."""
        lines = []
        while not any(line.startswith(wanted) for line in lines):
            lines += self.listener.recv(4096).decode().splitlines()
        return lines


@contextlib.contextmanager
def managed(make_daemon, **env):
    with tempfile.TemporaryDirectory() as folder, \
            socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as listener:
        listener.bind(f"{folder}/notify")
        listener.settimeout(TIMEOUT)
        yield make_daemon(board=BOARD, profiles={"site.conf": PROFILES},
                          env={"NOTIFY_SOCKET": f"{folder}/notify", **env}), Manager(listener)


def test_the_service_manager_hears_of_each_stage(make_daemon):
    with managed(make_daemon) as (daemon, manager):
        assert manager.until("READY=1")[0].startswith("STATUS=")
        assert not daemon.client.board()["drive"], "it was ready before the chips were safe"
        daemon.client.plug("480p")
        assert manager.until("STATUS=locked")[-1] == "STATUS=locked, 480p, profile 480p"

        (daemon.profile_dir / "broken.conf").write_text("{")
        daemon.process.send_signal(signal.SIGHUP)
        assert [line.split("=")[0] for line in manager.until("READY=1")] == [
            "RELOADING", "MONOTONIC_USEC", "READY"]
        daemon.process.terminate()
        manager.until("STOPPING=1")
        assert daemon.wait_exit() == 0


def test_the_watchdog_is_fed(make_daemon):
    with managed(make_daemon, WATCHDOG_USEC="100000") as (_, manager):
        manager.until("READY=1")
        for _ in range(5):
            manager.until("WATCHDOG=1")


def test_the_journal_gets_fields(make_daemon, bus):
    if bus.run(need("unshare"), "-cm", "true", status=None).returncode != 0:
        cannot_run("no mount namespace in which to stand in for the journal")
    # In a namespace of the daemon's own, /run is a folder of this test.
    script = ('mount --bind "$0" /run && export JOURNAL_STREAM=$(stat -Lc %d:%i /proc/$$/fd/2) '
              '&& exec "$@"')
    with tempfile.TemporaryDirectory() as run, \
            socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as journal:
        os.makedirs(f"{run}/systemd/journal")
        journal.bind(f"{run}/systemd/journal/socket")
        journal.settimeout(TIMEOUT)
        daemon = make_daemon(wrapper=["unshare", "-cm", "--keep-caps", "sh", "-c", script, run])
        daemon.client.inject("x-ray")
        entry = []
        while "RASTERD_EVENT=fault" not in entry:
            entry = journal.recv(8192).decode().splitlines()
        assert {"PRIORITY=2", "RASTERD_FAULT=x-ray", "SYSLOG_IDENTIFIER=rasterd",
                f"MESSAGE={daemon.client.wait_signal('Faulted')[1]}"} <= set(entry)
        assert daemon.log() == ""


def test_a_flood_of_messages_is_cut_short_and_hides_no_fault(showing):
    for _ in range(600):
        showing.client.call("Service.Reload")
    showing.client.inject("x-ray")
    _, message = showing.client.wait_signal("Faulted")
    assert message in showing.log() and 0 < showing.log().count("reloaded") < 600


def test_a_stalled_reader_of_the_log_does_not_stall_the_display(make_daemon):
    daemon = make_daemon(start=False)
    reader, writer = os.pipe2(os.O_NONBLOCK)
    with contextlib.suppress(BlockingIOError):
        while os.write(writer, bytes(4096)):
            pass
    os.set_blocking(writer, True)
    with open(reader), open(writer, "w") as log:
        daemon.process = subprocess.Popen(daemon.command(), env=daemon.bus.env, stderr=log)
        wait_for(daemon.on_bus, "the bus name")
        daemon.client.show("480p")
        daemon.stop()
