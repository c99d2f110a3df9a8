"""The unmodified daemon on /dev/gpiochipN and /sys/class/pwm, with a stand-in for the kernel."""

import errno
import fcntl
import json
import re
import subprocess
import time

import pytest

from fake_pins import EXAMPLE, LINES, Chassis
from harness import RATES, ROOT, need, refused, wait_for

BOARD = EXAMPLE.read_text().replace("settle_ms = 300", "settle_ms = 50")
PROFILES = """version = 1; profiles = (
  { name = "480i"; match = { format = "480i"; }; controls = { b_plus = 40; h_size = 51; }; } );"""
SAFE = dict(CS0=0, CS1=0, BLANK=0, POWER=0, DEGAUSS=0)
SHOWING = dict(CS0=1, CS1=1, BLANK=1, POWER=1, DEGAUSS=0)


@pytest.fixture
def chassis(machine):
    chassis = Chassis(machine)
    chassis.board.plug(*RATES["480i"])
    return chassis


@pytest.fixture
def rasterd(machine, chassis, make_daemon):
    return lambda board=BOARD, **options: make_daemon(
        board=board, simulate=False, profiles={"test.conf": PROFILES}, env=machine.env, **options)


def showing(daemon):
    daemon.client.wait_until(State="locked")
    return daemon


def run_once(daemon, *args, **options):
    return daemon.bus.run(*daemon.command(), *args, env=daemon.env, **options)


def first_write(board, register, test, after_usec=0):
    return next(w.usec for w in board.writes() if w.chip == "s1d2512" and w.usec > after_usec
                and 0 <= register - w.sub_address < len(w.data)
                and test(w.data[register - w.sub_address]))


def line_of(text, board=BOARD):
    return board[:board.index(text)].count("\n") + 1


def test_the_example_board_comes_up_and_goes_down_in_order(rasterd, chassis):
    daemon, board = showing(rasterd()), chassis.board
    assert chassis.levels() == SHOWING
    wait_for(lambda: chassis.channel(0) == (20000, 4000, 1), "the width")
    daemon.client.adjust(brightness=7)
    assert chassis.preamp(2) == 7

    drive_on = first_write(board, 0, lambda byte: byte & 0x40)
    assert first_write(board, 0, lambda byte: not byte & 0x40) < chassis.first("POWER", 1)
    assert chassis.first("POWER", 1) + 50_000 <= drive_on
    assert chassis.first("CS0", 1) == chassis.first("CS1", 1) < drive_on
    assert first_write(board, 4, lambda byte: byte == 40) < chassis.first("BLANK", 1)

    shown = chassis.first("BLANK", 1)
    daemon.stop()
    drive_off = first_write(board, 0, lambda byte: not byte & 0x40, shown)
    assert drive_off < chassis.first("BLANK", 0, shown) < chassis.first("POWER", 0, shown)


def test_a_line_by_its_offset_and_a_channel_that_starts_inversed(rasterd, chassis):
    chassis.remove_pwm()
    chassis.add_pwm(4, polarity="inversed")
    showing(rasterd(BOARD.replace('[ "POWER" ]', '{ chip = "expander"; offset = 0; }')))
    assert chassis.levels()["SPARE"] == 1 and "POWER" not in chassis.levels()
    wait_for(lambda: chassis.channel(0) == (20000, 16000, 1), "the width")


@pytest.mark.parametrize("old, new, cause", [
    ('"POWER"', '"POWR"', 'there is no GPIO line "POWR"'),
    ('"HLOCK"', '"SPARE"', "cannot be had as an input that reports edges"),
    ('"CS1"', '"FAR"', "on two chips, so they cannot change together"),
    ('"DEGAUSS"', '"TWIN"', '2 GPIO lines answer to "TWIN"'),
    ('"DEGAUSS"', '"BUSY"', "is held by gpioset"),
    ('pwm"; channel = 1', 'pwn"; channel = 1', 'there is no PWM chip "fe20c000.pwn"'),
    ("channel = 1", "channel = 9", "has no channel 9"),
])
def test_what_cannot_be_had_is_refused_before_anything_is_driven(rasterd, chassis, old, new, cause):
    chassis.add_gpio(3, "other", ["BUSY", "FAR", "TWIN", "TWIN"])
    daemon = rasterd(BOARD.replace(old, new), start=False)
    with chassis.held(LINES[0], "gpioset"):
        text = run_once(daemon, "--wait-for-bus", status=1).stderr
        report = daemon.bus.rasterctl("doctor", "--config", daemon.board_file, "--json",
                                      env=daemon.env, status=1)
    assert f"rasterd.conf:{line_of(old)}: " in text and cause in text
    assert any(cause in found["message"] for found in json.loads(report.stdout)["findings"])
    assert chassis.sets() == [] and chassis.board.writes() == []
    assert chassis.channel(0) == (0, 0, 0)


@pytest.mark.parametrize("kind", ["gpio", "pwm"])
def test_a_chip_that_goes_and_returns_under_another_number_heals(rasterd, chassis, kind):
    daemon = showing(rasterd())
    getattr(chassis, f"remove_{kind}")()
    daemon.client.wait_until(Fault="bus")
    wait_for(lambda: "rasterd.conf:" in daemon.client.get("Detail"), "the cause")
    assert not chassis.board.drive_running()
    found = daemon.bus.rasterctl_json("doctor", status=1)["findings"]
    assert "output-lost" in [finding["id"] for finding in found]

    getattr(chassis, f"add_{kind}")(5)
    showing(daemon)
    assert chassis.levels() == SHOWING
    wait_for(lambda: chassis.channel(0) == (20000, 4000, 1), "the width")


def test_an_adapter_that_comes_late_may_bring_the_lines(rasterd, chassis, machine):
    chassis.adapter.unplug()
    chassis.remove_gpio()
    daemon = rasterd(args=["--wait-for-bus"])
    daemon.client.wait_until(Fault="bus")
    machine.adapter(chassis.board, number=1)
    chassis.add_gpio()
    showing(daemon)


@pytest.mark.parametrize("adapter_gone", [False, True])
def test_safe_state_ends_the_pulse_of_a_killed_daemon(rasterd, chassis, machine, adapter_gone):
    daemon = showing(rasterd())
    daemon.client.call("Adjust.Degauss")
    assert "left to it" in run_once(daemon, "--safe-state").stderr
    assert chassis.levels() == {**SHOWING, "DEGAUSS": 1}
    daemon.kill()
    assert chassis.levels()["DEGAUSS"] == 1
    if adapter_gone:
        chassis.adapter.unplug()
    run_once(daemon, "--safe-state", status=int(adapter_gone))
    assert chassis.levels() == SAFE
    assert chassis.channel(0) == (20000, 20000 * 128 // 255, 1)

    if adapter_gone:
        machine.adapter(chassis.board, number=1)
    with refused("Busy", "must cool"):
        showing(daemon.start()).client.call("Adjust.Degauss")


def test_another_programs_lock_on_the_bus_does_not_keep_the_coil_on(rasterd, chassis):
    daemon = showing(rasterd())
    daemon.client.call("Adjust.Degauss")
    daemon.kill()
    with open(chassis.adapter.node) as node:
        fcntl.flock(node, fcntl.LOCK_EX)
        run_once(daemon, "--safe-state")
    assert chassis.levels() == SAFE


def test_a_transfer_that_hangs_does_not_lengthen_the_pulse(rasterd, chassis):
    daemon = showing(rasterd(BOARD.replace("seconds = 5", "seconds = 0.4")))
    daemon.client.call("Adjust.Degauss")
    chassis.board.fail(errno.ETIMEDOUT, transfers=1, delay=1.5)
    wait_for(lambda: chassis.levels()["DEGAUSS"] == 0, "the end of the pulse")
    begun = chassis.first("DEGAUSS", 1)
    # Wide enough for a loaded machine, and well short of the transfer.
    assert chassis.first("DEGAUSS", 0, begun) - begun < 1_000_000


def test_an_edge_of_the_lock_line_mutes_with_no_help_from_the_status(rasterd, chassis):
    daemon = showing(rasterd())
    start = time.monotonic() * 1e6
    # The chip's status still says "locked", so only the line can have told.
    with open(f"{chassis.board.path}.edges", "wb") as edges:
        edges.write(bytes(48))
    wait_for(lambda: daemon.client.call("Display.GetCounters")["lock_losses"] == 1, "the edge")
    assert chassis.first("BLANK", 0, start)
    showing(daemon)


def test_a_link_to_a_chip_is_not_a_second_chip(rasterd, chassis):
    """Raspberry Pi OS has this link on every model."""
    (chassis.root / "dev/gpiochip4").symlink_to("gpiochip0")
    daemon = showing(rasterd(BOARD.replace('[ "POWER" ]', '{ chip = "expander"; offset = 4; }')))
    assert chassis.levels() == SHOWING
    daemon.kill()
    run_once(daemon, "--safe-state")
    assert chassis.levels() == SAFE


@pytest.mark.parametrize("period, order", [
    (0, ["period", "duty_cycle"]), (12000, ["period", "duty_cycle"]),
    (30000, ["duty_cycle", "period"])])
def test_a_new_period_never_makes_the_duty_overshoot(rasterd, chassis, tmp_path, period, order):
    """The kernel applies each write at once, beside the old value of the other."""
    for name, value in dict(period=period, duty_cycle=period // 2).items():
        (chassis.pwm / "pwm0" / name).write_text(f"{value}\n")
    daemon, trace = rasterd(start=False), tmp_path / "writes"
    env = {**daemon.env, "ASAN_OPTIONS": daemon.env.get("ASAN_OPTIONS", "") + ":detect_leaks=0"}
    daemon.bus.run(need("strace"), "-fy", "-o", trace, "-e", "write", *daemon.command(),
                   "--safe-state", env=env)
    assert re.findall(r"/pwm0/(\w+)>", trace.read_text())[:3] == [*order, "enable"]


def test_a_lock_line_on_a_cp2112_is_not_relied_on(rasterd, chassis):
    chassis.add_gpio(label="cp2112_gpio")
    daemon = showing(rasterd())
    wait_for(lambda: "is on a CP2112" in daemon.bus.rasterctl("status").stdout, "the warning")


def test_the_units_share_the_machines_sysfs_where_pwm_channels_are_locked():
    for unit in ("rasterd", "rasterd-safe"):
        text = (ROOT / f"systemd/{unit}.service.in").read_text()
        assert not re.search("^(PrivateNetwork|NetworkNamespacePath)=", text, re.MULTILINE)


@pytest.mark.parametrize("late", ["lines", "adapter"])
def test_the_early_unit_rests_while_it_waits(rasterd, chassis, machine, late):
    def tries():
        if late == "lines":
            return [w.usec for w in chassis.board.writes()
                    if w.chip == "s1d2512" and w.sub_address == 0]
        return [usec for usec, levels in chassis.sets() if "DEGAUSS" in levels]

    chassis.remove_gpio() if late == "lines" else chassis.adapter.unplug()
    daemon = rasterd(start=False)
    with subprocess.Popen([*daemon.command(), "--safe-state", "--wait-for-bus"],
                          env=daemon.env) as early:
        try:
            wait_for(lambda: tries() and tries()[-1] - tries()[0] > 900_000, "a second of tries")
            assert len(tries()) <= 10
            chassis.add_gpio() if late == "lines" else machine.adapter(chassis.board, number=1)
            assert early.wait(60) == 0
        finally:
            early.kill()
    assert chassis.levels() == SAFE and not chassis.board.drive_running()


@pytest.mark.parametrize("safe_state", [True, False], ids=["--safe-state", "a start"])
def test_a_trip_with_no_daemon_is_read_before_the_supply_goes_off(rasterd, chassis, safe_state):
    board = BOARD.replace("feeds_chips = false", "feeds_chips = true")
    assert board != BOARD
    daemon = showing(rasterd(board))
    daemon.kill()
    chassis.board.trip_xray()
    if safe_state:
        assert "X-ray" in run_once(daemon, "--safe-state").stderr
        chassis.board.reset("s1d2512")
    since_usec = chassis.sets()[-1][0]
    daemon.start().client.wait_until(Fault="x-ray")
    assert not any(levels.get("POWER") for usec, levels in chassis.sets() if usec > since_usec)
