"""
The outputs of guest/chassis.conf, through the kernel's GPIO and PWM drivers and under the hardened
unit. Run it through tests/system/qemu. The tests run in order.
"""

from itertools import pairwise
from typing import NamedTuple

from display import BOARD_FILE
from machine import GPIO_REGISTERS, wait_for

DRIVERS = "hid-cp2112 gpio-amdpt pwm-lpss-platform"
PWM = "/sys/bus/platform/devices/80865AC8:00/pwm/pwmchip*/pwm0"
B_PLUS_SAFE = 16


class Board(NamedTuple):
    """As the wires show it. A line is 0, 1, or - if nothing drives it."""

    s_caps: str
    picture: str
    supply: str
    coil: str
    drive: str
    b_plus: int

    @classmethod
    def parse(cls, text):
        lines, drive, b_plus = text.split(",")
        return cls(lines[:2], *lines[2:5], drive, int(b_plus))

    def safe(self):
        return (self.picture, self.supply, self.coil, self.drive) == ("0", "0", "0", "0")


def history(display):
    """Each state since the last call, from the one that it ended with."""
    return [Board.parse(text) for text in display.board("history")]


def now(display):
    return Board.parse(display.board("state")[0])


def tilt(display):
    """The named lines: which of them are outputs, and their levels."""
    directions, _, levels = display.peek(GPIO_REGISTERS, 3)
    return directions, levels


def plug_lines(display):
    display.board("attach lines")
    wait_for(lambda: "cp2112_gpio" in display.run("gpiodetect || true"), True)


def wait_unmuted(display, name):
    display.wait_picture(name)
    wait_for(lambda: now(display).picture, "1")


def start(display):
    display.run("systemctl start rasterd")
    wait_unmuted(display, "480p")


def line_of(display, text):
    number = display.run(f"grep -n -m1 '{text}' {BOARD_FILE} | cut -d: -f1")
    return f"{BOARD_FILE}:{number}:"


def refusal(display):
    """Runs the daemon by hand, since its unit would turn the outputs off afterwards."""
    history(display)
    output = display.run("rasterd --state-dir /tmp/refused", status=1)
    assert len(history(display)) == 1 and tilt(display)[0] == 0
    return output


def begin_pulse(display):
    display.run("systemctl stop rasterd; rm -f /var/lib/rasterd/degauss.conf*")
    start(display)
    display.as_user("viewer", "rasterctl degauss")
    wait_for(lambda: now(display).coil, "1")


def test_a_missing_line_is_refused_before_anything_is_driven(display):
    display.install()
    display.describe("chassis.conf")
    display.run(f"modprobe --all {DRIVERS}; udevadm settle")
    assert display.run("readlink /dev/gpiochip4") == "gpiochip0"
    output = refusal(display)
    assert line_of(display, "offset = 0") in output and "no GPIO line" in output


def test_a_line_that_another_program_holds_is_refused_too(display):
    plug_lines(display)
    holder = display.run("gpioset --mode=signal cp2112_gpio 4=0 >/dev/null 2>&1 & echo $!")
    wait_for(lambda: now(display).coil, "0")
    output = refusal(display)
    assert line_of(display, "offset = 4") in output and "held by gpioset" in output
    display.run(f"kill {holder}; udevadm settle")


def test_the_supply_comes_on_before_the_drive_and_the_picture_last(display):
    display.run("rasterd --safe-state")
    assert now(display).safe()
    history(display)
    display.plug("480p")
    start(display)
    states = history(display)
    first = {name: [getattr(state, name) for state in states].index("1")
             for name in ("supply", "drive", "picture")}
    assert first["supply"] < first["drive"] < first["picture"], states
    assert states[-1] == Board("10", "1", "1", "0", "1", 40)
    assert "1" not in [state.coil for state in states]


def test_lines_are_found_by_name(display):
    assert tilt(display) == (0b11, 2)
    display.as_user("viewer", "rasterctl set rotation=1")
    assert tilt(display) == (0b11, 1)


def test_a_pwm_channel_is_set(display):
    def channel():
        return display.run(f"cd {PWM}; cat enable period duty_cycle").split()

    assert channel() == ["1", "20000", "10000"]
    display.as_user("viewer", "rasterctl set h_size=50")
    assert channel() == ["1", "20000", "5000"]


def test_a_channel_that_ran_at_another_period_is_taken_over(display):
    for period, duty in ((100000, 90000), (4000, 1000)):
        display.run(f"systemctl stop rasterd; cd {PWM}; echo 0 >duty_cycle; "
                    f"echo {period} >period; echo {duty} >duty_cycle; rasterd --safe-state")
        assert display.run(f"cd {PWM}; cat period duty_cycle").split() == ["20000", "10000"]
    start(display)


def test_the_service_keeps_another_rasterd_off_its_channel(display):
    display.as_user("viewer", "rasterctl set h_size=50")
    assert "left to it" in display.run("rasterd --safe-state")
    assert display.run(f"cat {PWM}/duty_cycle") == "5000"
    # The lock is on a folder of sysfs, and each network namespace can have a sysfs of its own.
    namespaces = display.run(f"readlink /proc/1/ns/net /proc/{display.unit('MainPID')}/ns/net")
    assert len(set(namespaces.split())) == 1


def test_the_service_may_write_nothing_else_in_sysfs(display):
    writable = display.run(
        f"nsenter --mount --target={display.unit('MainPID')} setpriv --reuid=rasterd "
        "--regid=rasterd --groups=i2c,gpio find /sys -type f -writable -printf '%f\\n' "
        "2>/dev/null || true")
    assert sorted(writable.split()) == ["duty_cycle", "enable", "export", "period"]


def test_the_s_capacitors_switch_only_while_muted_and_at_the_safe_b_plus(display):
    history(display)
    for name, s_caps in (("480i", "11"), ("480p", "10")):
        display.plug(name)
        wait_unmuted(display, name)
        assert now(display).s_caps == s_caps
    switches = [new for old, new in pairwise(history(display)) if new.s_caps != old.s_caps]
    assert len(switches) >= 2
    assert {(state.picture, state.b_plus) for state in switches} == {("0", B_PLUS_SAFE)}


def test_the_supply_goes_off_after_the_drive_in_standby_and_at_a_stop(display):
    for off, on in (("rasterctl standby on", "rasterctl standby off"),
                    ("systemctl stop rasterd", "systemctl start rasterd")):
        display.run(off)
        wait_for(lambda: now(display).safe(), True)
        display.run(on)
        wait_unmuted(display, "480p")
    assert ("0", "1") not in [(state.supply, state.drive) for state in history(display)]


def test_lines_that_vanish_are_a_fault_that_heals(display):
    pid = display.unit("MainPID")
    display.board("detach lines")
    wait_for(lambda: (display.get("State"), display.drive()), ("fault", False))
    assert "The output " in display.get("Detail")
    plug_lines(display)
    wait_unmuted(display, "480p")
    assert now(display) == Board("10", "1", "1", "0", "1", 40)
    assert display.unit("MainPID") == pid


def test_a_kill_during_a_pulse_turns_the_coil_off_and_it_still_gets_its_rest(display):
    # This chip goes on driving a line that nobody holds. With the restart held back, only the
    # unit's own clean-up can have changed one.
    display.override("rasterd", "RestartSec=1h")
    begin_pulse(display)
    display.run(f"kill -KILL {display.unit('MainPID')}")
    wait_for(lambda: display.unit("SubState"), "auto-restart")
    assert now(display).safe()
    display.run("systemctl stop rasterd")
    display.override("rasterd", "")
    display.run("date --set='1 hour'")  # as on a machine that has just found a time server
    start(display)
    assert "must cool" in display.run("rasterctl degauss", status=1)


def test_a_suspend_during_a_pulse_turns_the_coil_off(display):
    begin_pulse(display)
    display.suspend()
    assert now(display).safe()
    history(display)
    display.wake()
    wait_unmuted(display, "480p")
    assert "1" not in [state.coil for state in history(display)]


def test_the_h_lock_line_gives_edges_and_a_slow_one_is_reported(display):
    def wire(offset):
        display.describe("chassis.conf")
        display.run(f"""sed -i '/b_plus_safe/a h_lock_gpio = {{ chip = "cp2112_gpio"; """
                    f"offset = {offset}; }};' {BOARD_FILE}")
        start(display)

    def edges():
        return int(display.run("grep 'rasterd$' /proc/interrupts").split()[1])

    wire(7)
    wait_for(lambda: "is on a CP2112" in display.run("rasterctl status"), True)
    before = edges()
    display.board("drop-lock 600000000")
    wait_for(lambda: edges() > before, True)
    wait_for(lambda: (now(display).picture, now(display).b_plus), ("0", B_PLUS_SAFE))
    display.board("drop-lock 0")
    wait_unmuted(display, "480p")
    display.describe("chassis.conf")


def test_the_early_unit_alone_covers_the_outputs_and_waits_for_late_ones(display):
    display.run(f"""sed -i 's/^bus = .*/adapter = "i2c-tiny-usb";/' {BOARD_FILE}; """
                f"printf '%s\\n' {DRIVERS} >/etc/modules-load.d/chassis.conf; "
                "systemctl disable rasterd; sync")
    display.check_breaches()
    display.cut_power()
    display.power_on()
    wait_for(display.drive, False)
    display.board("attach lines")
    wait_for(lambda: now(display).safe(), True)
    wait_for(lambda: display.unit("ActiveState", "rasterd-safe"), "inactive")
    assert display.unit("Result", "rasterd-safe") == "success"
    assert tilt(display)[0] == 0b11
    assert display.unit("ExecMainStartTimestampMonotonic") == "0"


def test_the_service_takes_over_what_the_early_unit_had(display):
    display.plug("480p")
    display.run("systemctl is-system-running --wait; udevadm settle --timeout=600")
    start(display)
    assert display.unit("NRestarts") == "0"
