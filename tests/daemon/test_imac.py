"""The shipped iMac board file, with the unmodified daemon on /dev/i2c-N and made-up EEPROMs."""

import re
import subprocess

import pytest

from fake_adapter import SMBUS_ONLY
from harness import BUILD, ROOT, need, wait_for

SHIPPED = (ROOT / "conf/boards/imac-g3.conf").read_text()
XGA = "78.75 1024 1040 1136 1312 768 769 772 800 +hsync +vsync"
CONTRAST, HEIGHT, ROTATION, POWER = 0x00, 0x08, 0x12, 0x13


@pytest.fixture
def board(machine):
    board = machine.board()
    board.fit(ta1318=0, s1d2512=0, ta1270=0, ivad=0x46)
    return board


@pytest.fixture
def imac(machine, board, make_daemon):
    def make(warm_up_ms=0, **options):
        text = SHIPPED.replace("# warm_up_ms = 10500", f"warm_up_ms = {warm_up_ms}")
        return make_daemon(board=text, simulate=False, env=machine.env, **options)
    return make


def degausses(board):
    return sum(write.sub_address == ROTATION and write.data[0] > 0x7F for write in board.writes())


def test_it_shows_its_factory_calibration_and_never_writes_it(machine, board, imac, bus, rasterctl):
    eeprom = board.request("eeprom")
    machine.adapter(board, number=1)
    daemon = imac()
    rasterctl("announce", "--modeline", XGA)
    daemon.client.wait_until(State="locked")
    assert board.registers("ivad")[HEIGHT] == 0xE2 and degausses(board) == 1

    controls = bus.rasterctl_json("controls")["controls"]
    assert len(controls) == 18 and {control["origin"] for control in controls} == {"factory"}
    rasterctl("set", "v_size=90")
    rasterctl("save")
    exported = rasterctl("export").stdout
    assert "v_size = 90" in exported and "red_drive" not in exported and "h_size" not in exported
    assert "00:  b8 2a 42 e9" in rasterctl("doctor").stdout
    assert bus.rasterctl_json("doctor")["findings"] == []
    (copy,) = daemon.state_dir.glob("eeprom-*.conf")
    assert '"B8 2A 42 E9' in copy.read_text()

    daemon.stop()
    assert [(write.sub_address, write.data[0]) for write in board.writes()[-4:]] == [
        (CONTRAST, 0), (HEIGHT, 0x80), (CONTRAST, 0), (POWER, 0)]
    assert board.request("eeprom") == eeprom


def test_safe_state_ends_a_start_that_was_killed(machine, board, imac, bus, rasterctl):
    machine.adapter(board, number=1)
    daemon = imac(warm_up_ms=60000)
    rasterctl("announce", "--modeline", XGA)
    wait_for(lambda: degausses(board), "the degauss")
    assert "long start" in daemon.client.get("Detail")
    daemon.kill()

    bus.run(*daemon.command(), "--safe-state", env=machine.env)
    registers = board.registers("ivad")
    assert registers[POWER] == 0 and registers[ROTATION] < 0x80


def test_it_sleeps_when_the_follower_has_stopped(make_daemon, bus, rasterctl):
    daemon = make_daemon(board=SHIPPED)
    rasterctl("announce", "--modeline", XGA)
    wait_for(lambda: daemon.client.board()["drive"], "the start")
    unit = (ROOT / "systemd/rasterd-follow.service.in").read_text()
    bus.run(*re.search(r"^ExecStopPost=-(.*)", unit, re.MULTILINE)[1].split())
    wait_for(lambda: not daemon.client.board()["drive"], "the sleep")


def test_doctor_says_what_is_wrong_with_an_eeprom(machine, board, imac, rasterctl):
    machine.adapter(board, number=1)
    board.request("eeprom", *["c0 30 40 e0 b0 c0"] * 3)
    daemon = imac()
    daemon.client.wait_until(State="no-signal")
    report = rasterctl("doctor").stdout
    assert "looks uncalibrated" in report and "rasterd-follow" in report

    daemon.stop()
    board.request("eeprom", *["ff"] * 128)
    daemon.start()
    rasterctl("announce", "--modeline", XGA)
    daemon.client.wait_until(Fault="eeprom")
    assert "error: The EEPROM is blank" in rasterctl("doctor", status=1).stdout
    assert not any(write.sub_address == POWER and write.data[0] for write in board.writes())


def test_an_adapter_that_cannot_read_the_eeprom_is_refused(machine, board, imac):
    machine.adapter(board, number=1, functions=SMBUS_ONLY)
    daemon = imac(start=False)
    daemon.spawn()
    assert daemon.wait_exit() != 0 and "only SMBus" in daemon.log()


@pytest.mark.parametrize("recording, status, expected", [
    ("0.0\t46\tW\t00 00\n0.015\t46\tW\t08 80\tack ack ack\n", 0, "driver's blank"),
    ("# untimed\n-\t46\tW\t08 90\n-\t46\tW\t00 FF\n", 1, "46 W 08 90  (ours: 46 W 08 E2)"),
    ("0.0\t46\tW\t00 00\n0.5\t46\tW\t08 80\n", 1, "1 sooner"),
    ("46 W 00 00\n", 2, "recording:1: expected"),
])
def test_a_recording_is_compared(tmp_path, monkeypatch, recording, status, expected):
    need(BUILD / "tools/recordings/play-ivad")
    monkeypatch.setenv("RASTERD_BUILD", str(BUILD))
    (tmp_path / "recording").write_text(recording)
    result = subprocess.run([ROOT / "tools/recordings/compare", tmp_path / "recording"], text=True,
                            capture_output=True)
    assert result.returncode == status and expected in result.stdout + result.stderr
