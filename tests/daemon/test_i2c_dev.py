"""The unmodified daemon on /dev/i2c-N, with its ioctls answered by the simulator."""

import contextlib
import errno
import json
import os
import signal
import subprocess
from pathlib import Path

import pytest

from fake_adapter import SMBUS_ONLY, SMBUS_WITHOUT_BLOCKS, TIMEOUT, Machine
from harness import NAME, PATH, need, wait_for

BY_PATH = 'bus = "/dev/i2c-7";'
BY_NAME = 'adapter = "Simulated I2C adapter";'
B_PLUS_SAFE = 16

SYNC = """
sync = { chip = "ta1318"; address = 0x6c; inputs = [ "hd3", "sync1" ]; idle_input = "sync2"; };
mute = { control = "sync_dac3"; value = 1; };
"""
DEFLECTION = f"""
deflection = {{
  chip = "s1d2512"; address = 0x46; b_plus_safe = {B_PLUS_SAFE};
  h_range_khz = [ 15.0, 50.0 ]; v_range_hz = [ 49.0, 125.0 ];
}};
"""

# CTA-861's rates, with the TA1318's H-FREQUENCY and V-FREQUENCY codes from its datasheet.
SOURCES = {
    "480i": (15734, 59.94, 0b00, 0b110),  # VIC 6
    "480p": (31469, 59.94, 0b01, 0b100),  # VIC 2
    "576i": (15625, 50.0, 0b00, 0b101),  # VIC 21
    "576p": (31250, 50.0, 0b01, 0b011),  # VIC 17
    "720p60": (44955, 59.94, 0b11, 0b001),  # VIC 4
    "576i100": (31250, 100.0, 0b01, 0b101),  # VIC 44
    "1080i60": (33750, 60.0, 0b10, 0b011),  # VIC 5
    "480i120": (31469, 119.88, 0b01, 0b110),  # VIC 50
}
V_SIZE = {name: 70 + index for index, name in enumerate(SOURCES)}
B_PLUS = {name: 30 + index for index, name in enumerate(SOURCES)}
PROFILES = "version = 1; profiles = (%s);\n" % ",".join(
    f'{{ name = "p{name}"; match = {{ format = "{name}"; }};'
    f"   controls = {{ v_size = {V_SIZE[name]}; b_plus = {B_PLUS[name]}; }}; }}"
    for name in SOURCES)


@pytest.fixture
def board(machine):
    return machine.board()


@pytest.fixture
def rasterd(machine, make_daemon):
    """Asks for the machine first, so that the daemons end before it does."""
    def make(where=BY_PATH, chips=SYNC + DEFLECTION, **options):
        return make_daemon(board=f"version = 1;\n{where}\n{chips}", simulate=False,
                           profiles={"test.conf": PROFILES}, env=machine.env, **options)
    return make


def get(daemon, *names):
    reply = daemon.bus.busctl("--json=short", "get-property", NAME, PATH, f"{NAME}.Display", *names)
    return tuple(json.loads(line)["data"] for line in reply.stdout.splitlines())


def wait_until(daemon, **wanted):
    wait_for(lambda: get(daemon, *wanted) == tuple(wanted.values()),
             lambda: f"{wanted}; the daemon has {get(daemon, *wanted)}")


def muted(board):
    return bool(board.registers("ta1318")[1] & 0x08)


def assert_shows(daemon, board, name):
    wait_until(daemon, State="locked", Format=name, Profile=f"p{name}", Fault="")
    wait_for(lambda: not muted(board) and board.registers("s1d2512")[4] == B_PLUS[name],
             "B+ to rise and the mute to end")
    assert board.drive_running() and board.picture_in_sync()
    assert board.registers("s1d2512")[5] == 0x80 | V_SIZE[name]
    sync = board.registers("ta1318")
    assert (sync[0] >> 6, sync[2] >> 5) == SOURCES[name][2:]


def show(daemon, board, name, **options):
    board.plug(*SOURCES[name][:2], **options)
    assert_shows(daemon, board, name)


def run_once(daemon, *args, **options):
    return daemon.bus.run(*daemon.command(), *args, env=daemon.env, **options)


def values_written(board, chip, sub_address):
    return [write.data[sub_address - write.sub_address] for write in board.writes()
            if write.chip == chip and 0 <= sub_address - write.sub_address < len(write.data)]


# Formats


@pytest.mark.parametrize("where, input", [(BY_PATH, "hd3"), (BY_NAME, "sync1")],
                         ids=["path-hd3", "name-sync1"])
def test_each_format_gets_its_own_registers(machine, board, rasterd, where, input):
    machine.adapter(board)
    daemon = rasterd(where)
    daemon.bus.busctl("call", NAME, PATH, f"{NAME}.Adjust", "SelectInput", "s", input)
    wait_until(daemon, State="no-signal")
    for name in SOURCES:
        show(daemon, board, name, input=input)

    # No other format's geometry was written on the way.
    sizes = [value & 0x7F for value in values_written(board, "s1d2512", 5)]
    ours = [size for size in sizes if size in V_SIZE.values()]
    assert ours == sorted(ours)


@pytest.mark.parametrize("rates", [(67500, 60.0), (33750, 30.0)], ids=["VIC 16", "VIC 34"])
def test_a_source_beyond_the_board_turns_the_drive_off(machine, board, rasterd, rates):
    machine.adapter(board)
    daemon = rasterd()
    show(daemon, board, "480p")
    board.plug(*rates)
    wait_until(daemon, State="out-of-range")
    assert muted(board) and not board.drive_running()
    show(daemon, board, "480p")


def test_an_adjustment_reaches_the_chip_and_returns_after_a_restart(machine, board, rasterd):
    machine.adapter(board)
    daemon = rasterd()
    show(daemon, board, "480p")
    adjust = ("call", NAME, PATH, f"{NAME}.Adjust")
    daemon.bus.busctl(*adjust, "SetControls", "a{si}", "1", "v_position", "99")
    assert board.registers("s1d2512")[6] == 99
    daemon.bus.busctl(*adjust, "Save")
    daemon.stop()
    board.reset("s1d2512")
    daemon.start()
    assert_shows(daemon, board, "480p")
    assert board.registers("s1d2512")[6] == 99


def test_a_deflection_alone_works_on_an_smbus_adapter(machine, board, rasterd):
    board.fit(ta1318=0, ta1270=0)
    board.plug(31469, 59.94)
    machine.adapter(board, functions=SMBUS_ONLY)
    wait_until(rasterd(chips=DEFLECTION), State="locked")
    assert board.drive_running()


# Refusals


def assert_refused(daemon, board, *words, args=()):
    result = run_once(daemon, *args, status=None)
    assert result.returncode > 0
    assert all(word in result.stderr for word in words), result.stderr
    assert board.stats().bytes == 0


@pytest.mark.parametrize("where, adapter, words", [
    (BY_PATH, {"number": 8}, ["/dev/i2c-7 does not exist", "modprobe i2c-dev"]),
    (BY_NAME, {"name": "HDMI"}, ["No I2C adapter is named", '/dev/i2c-7 "HDMI"']),
    ('bus = "/dev/null";', {}, ["/dev/null is not an I2C adapter", "i2cdetect -l"]),
    (BY_PATH, {"open_error": errno.EACCES}, ["No permission to open /dev/i2c-7", "group"]),
    (BY_PATH, {"open_error": errno.EPERM}, ["device policy", "DeviceAllow"]),
    (BY_PATH, {"functions": SMBUS_ONLY}, ["speaks only SMBus", "plain I2C"]),
    (BY_NAME, {"held_address": 0x46}, ["kernel driver holds address 0x46", "7-0046/driver"]),
    (BY_PATH, {"held_address": 0x6C}, ["kernel driver holds address 0x6c", "unbind"]),
], ids=["no-node", "no-name", "not-i2c", "permission", "policy", "smbus", "held", "held-counter"])
def test_an_unusable_adapter_is_refused(machine, board, rasterd, where, adapter, words):
    machine.adapter(board, **adapter)
    assert_refused(rasterd(where, start=False), board, *words)


def test_an_adapter_without_block_writes_is_refused(machine, board, rasterd):
    machine.adapter(board, functions=SMBUS_WITHOUT_BLOCKS)
    assert_refused(rasterd(chips=DEFLECTION, start=False), board, "I2C block write")


def test_a_shared_name_is_refused_even_when_waiting(machine, board, rasterd):
    machine.adapter(board, number=3, port="pci/a")
    machine.adapter(board, number=11, port="pci/b")
    assert_refused(rasterd(BY_NAME, start=False), board, "Several", "/dev/i2c-3", "/dev/i2c-11",
                   args=["--wait-for-bus"])


@pytest.mark.parametrize("args, status, text", [
    ([], 1, "probably another rasterd. Stop it first"),
    (["--safe-state"], 0, "Another process holds the bus"),
], ids=["daemon", "safe-state"])
def test_a_second_daemon_leaves_the_first_alone(machine, board, rasterd, make_bus, args, status,
                                                text):
    machine.adapter(board)
    first = rasterd()
    show(first, board, "480p")
    before = len(values_written(board, "s1d2512", 0))
    second = run_once(rasterd(BY_NAME, start=False, bus=make_bus()), *args, status=status)
    assert text in second.stderr
    assert all(value & 0x40 for value in values_written(board, "s1d2512", 0)[before:])
    assert_shows(first, board, "480p")


# Ends


def assert_safe(board):
    assert not board.drive_running()
    assert board.registers("s1d2512")[4] == B_PLUS_SAFE
    assert muted(board)


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGINT], ids=["SIGTERM", "SIGINT"])
def test_a_stop_leaves_the_drive_off(machine, board, rasterd, number):
    machine.adapter(board)
    daemon = rasterd()
    show(daemon, board, "720p60")
    daemon.stop(number)
    assert_safe(board)


@pytest.mark.parametrize("name", ["480i", "480p"])
def test_safe_state_turns_the_drive_off_after_a_crash(machine, board, rasterd, name):
    machine.adapter(board)
    daemon = rasterd()
    show(daemon, board, name)
    daemon.kill()
    assert board.drive_running()
    run_once(daemon, "--safe-state")
    assert_safe(board)
    assert_shows(daemon.start(), board, name)


@pytest.mark.parametrize("spoil, complaint", [
    (lambda file: file.write_text(file.read_text().replace("0x46", "0x8c")), "rasterd.conf:8:"),
    (Path.unlink, "no board file"),
], ids=["broken", "removed"])
def test_safe_state_outlives_a_bad_edit_of_the_board_file(machine, board, rasterd, spoil,
                                                          complaint):
    machine.adapter(board)
    daemon = rasterd()
    show(daemon, board, "480p")
    spoil(daemon.board_file)
    daemon.kill()
    run_once(daemon, status=78)
    assert board.drive_running()
    output = run_once(daemon, "--safe-state").stderr
    assert complaint in output and "last started with" in output
    assert_safe(board)


def test_safe_state_never_goes_by_a_board_that_did_not_run(machine, board, rasterd):
    machine.adapter(board)
    daemon = rasterd(start=False)
    daemon.simulate = True
    daemon.start().stop()
    daemon.simulate = False
    daemon.board_file.write_text("version = 1;")
    run_once(daemon, "--safe-state", status=78)
    assert board.stats().bytes == 0


def test_the_board_file_is_copied_only_when_it_has_changed(machine, board, rasterd):
    machine.adapter(board)
    daemon = rasterd()
    copy = daemon.state_dir / "last-board.conf"
    daemon.stop()
    written = copy.stat()
    daemon.start().stop()
    assert (copy.stat().st_ino, copy.stat().st_mtime_ns) == (written.st_ino, written.st_mtime_ns)

    daemon.board_file.write_text(daemon.board_file.read_text().replace(BY_PATH, BY_NAME))
    daemon.start().stop()
    assert copy.read_text() == daemon.board_file.read_text()


def test_a_board_file_that_cannot_be_copied_still_gives_a_picture(machine, board, rasterd):
    machine.adapter(board)
    daemon = rasterd(start=False)
    (daemon.state_dir / "last-board.conf").mkdir()
    show(daemon.start(), board, "480p")
    assert "Cannot keep a copy of the board file" in daemon.log()


def test_an_xray_lockout_outlives_a_crash_and_a_dip_in_the_supply(machine, board, rasterd):
    machine.adapter(board)
    daemon = rasterd()
    show(daemon, board, "480i")
    board.trip_xray()
    wait_until(daemon, State="fault", Fault="x-ray")
    daemon.kill()
    board.reset("s1d2512")
    assert board.drive_running()
    before = len(values_written(board, "s1d2512", 0))
    wait_until(daemon.start(), State="fault", Fault="x-ray")
    assert not board.drive_running()
    assert not any(value & 0x40 for value in values_written(board, "s1d2512", 0)[before:])
    daemon.bus.busctl("call", NAME, PATH, f"{NAME}.Service", "ClearFault")
    assert_shows(daemon, board, "480i")


def test_a_start_under_lockout_logs_why_the_screen_is_dark(machine, board, rasterd):
    machine.adapter(board)
    daemon = rasterd(start=False)
    (daemon.state_dir / "lockout").touch()
    daemon.start()
    wait_for(lambda: "X-ray protection tripped" in daemon.log(), "the reason in the log")
    assert "rasterctl clear-fault" in daemon.log()


# The boot


@contextlib.contextmanager
def early_run(daemon):
    """`rasterd --safe-state --wait-for-bus`, once it has begun to handle signals."""
    def looking():
        status = Path(f"/proc/{process.pid}/status").read_text()
        return int(status.split("SigBlk:")[1].split()[0], 16) != 0

    with subprocess.Popen([*map(str, daemon.command()), "--safe-state", "--wait-for-bus"],
                          env={**os.environ, **daemon.env}, stderr=subprocess.PIPE) as process:
        try:
            wait_for(looking, "it to wait")
            yield process
        finally:
            process.kill()


@pytest.mark.parametrize("where", [BY_PATH, BY_NAME], ids=["path", "name"])
def test_safe_state_can_wait_for_its_own_adapter(machine, board, rasterd, where):
    stranger = machine.board()
    machine.adapter(stranger, number=3, name="HDMI", port="gpu")
    with early_run(rasterd(where, start=False)) as process:
        machine.adapter(board)
        assert process.wait(TIMEOUT) == 0
    assert_safe(board)
    assert stranger.stats().bytes == 0


def test_a_stop_ends_the_wait_for_an_adapter(rasterd):
    with early_run(rasterd(start=False)) as process:
        process.terminate()
        assert process.wait(TIMEOUT) == 1
        assert b"does not exist" in process.stderr.read()


def test_safe_state_does_not_take_a_stuck_bus_for_a_safe_board(machine, board, rasterd):
    machine.adapter(board)
    board.set(sda_stuck_low=True)
    assert "SDA" in run_once(rasterd(start=False), "--safe-state", status=1).stderr


def test_a_state_folder_that_cannot_be_written_is_a_warning(machine, board, rasterd):
    machine.adapter(board)
    daemon = rasterd(start=False)
    daemon.state_dir = daemon.board_file / "state"
    show(daemon.start(), board, "480p")
    assert any("Nothing can be saved" in text for text in get(daemon, "Warnings")[0])


def test_a_fast_adapter_is_a_warning_also_when_it_comes_late(machine, board, rasterd):
    daemon = rasterd(args=["--wait-for-bus"])
    machine.adapter(board, name="MCP2221 usb-i2c bridge")
    show(daemon, board, "480p")
    assert "400 kHz, and the ta1318 bears 100 kHz" in get(daemon, "Warnings")[0][0]
    assert daemon.log().count("400 kHz") == 1


# A bus that goes and comes


@pytest.mark.parametrize("error", [errno.EREMOTEIO, errno.ETIMEDOUT], ids=errno.errorcode.get)
def test_a_dead_bus_is_a_fault_that_heals(machine, board, rasterd, error):
    machine.adapter(board)
    daemon = rasterd()
    show(daemon, board, "480p")
    board.fail(error)
    wait_until(daemon, State="fault", Fault="bus")
    for chip in ("ta1318", "s1d2512"):
        board.reset(chip)
    board.plug(*SOURCES["576p"][:2])
    board.heal()
    assert_shows(daemon, board, "576p")


def holds_open(daemon, text):
    with contextlib.suppress(FileNotFoundError):  # it closed another file as we looked
        return any(text in str(fd.readlink())
                   for fd in Path(f"/proc/{daemon.process.pid}/fd").iterdir())
    return True


@pytest.mark.parametrize("how", ["path", "symlink", "name"])
def test_an_adapter_returns_under_another_number(machine, board, rasterd, tmp_path, how):
    adapter = machine.adapter(board, name="i2c-tiny-usb at bus 001 device 005")
    (tmp_path / "display").symlink_to(adapter.node)
    daemon = rasterd({"path": BY_PATH, "symlink": f'bus = "{tmp_path}/display";',
                      "name": 'adapter = "i2c-tiny-usb";'}[how])
    show(daemon, board, "480p")
    assert holds_open(daemon, "/dev/i2c-7")

    adapter.unplug()
    wait_until(daemon, State="fault", Fault="bus")
    wait_for(lambda: not holds_open(daemon, "/dev/i2c-7"), "the kernel to get its adapter back")
    stranger = machine.board()
    machine.adapter(stranger, number=7, name="HDMI", port="gpu")
    board.reset("s1d2512")
    machine.adapter(board, number=8, name="i2c-tiny-usb at bus 001 device 006")
    assert_shows(daemon, board, "480p")
    assert stranger.stats().bytes == 0


def test_an_adapter_that_returns_at_once_under_its_number_is_reopened(machine, board, rasterd):
    adapter = machine.adapter(board)
    daemon = rasterd()
    show(daemon, board, "480p")
    adapter.unplug()
    machine.adapter(board)
    show(daemon, board, "576i")


def test_a_twin_adapter_is_not_taken_for_the_one_that_went(machine, board, rasterd):
    stranger = machine.board()
    machine.adapter(stranger, number=6, port="usb1/1-2")
    adapter = machine.adapter(board)
    daemon = rasterd()
    show(daemon, board, "480p")
    adapter.unplug()
    wait_for(lambda: not holds_open(daemon, "/dev/i2c-7"), "a search for the adapter")
    machine.adapter(board, number=9)
    show(daemon, board, "576i")
    assert stranger.stats().bytes == 0


@pytest.mark.parametrize("where", [BY_PATH, BY_NAME], ids=["path", "name"])
def test_it_can_wait_for_an_adapter_that_appears_late(machine, board, rasterd, where):
    board.plug(*SOURCES["1080i60"][:2])
    daemon = rasterd(where, args=["--wait-for-bus"])
    wait_until(daemon, State="fault", Fault="bus")
    machine.adapter(board)
    assert_shows(daemon, board, "1080i60")


# The rig itself


def test_the_rig_serves_i2c_tools_and_fails_on_a_breach():
    machine = Machine()
    with pytest.raises(AssertionError, match="test bit"), contextlib.closing(machine):
        board = machine.board(pace=True)
        machine.adapter(board)
        subprocess.run([need("/usr/sbin/i2cset"), "-y", "7", "0x46", "0x0b", "0xc5", "0x80", "i"],
                       env=machine.environ(), check=True)
        registers = board.registers("s1d2512")
        with pytest.raises(OSError, match="Malformed"):
            board.request("set", "drift", "much")
    assert registers[0x0B:0x0D] == b"\xc5\x80"


def test_a_slow_failure_holds_up_its_caller_alone(machine, board):
    machine.adapter(board)
    command = [need("/usr/sbin/i2cset"), "-y", "7", "0x46", "0x06", "0x01"]
    board.fail(transfers=1, delay=3600)
    with subprocess.Popen(command, env=machine.environ()) as held:
        try:
            wait_for(lambda: board.stats().writes == 1, "the transfer to start")
            subprocess.run(command, env=machine.environ(), check=True)
            assert held.poll() is None
        finally:
            held.kill()
    board.fail(delay=0.01)
    assert subprocess.run(command, env=machine.environ()).returncode != 0
