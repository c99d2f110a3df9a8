"""
rasterd-follow.service on a real card, while tests/drm/set-mode.c plays the emulator. Run it through
tests/system/qemu. The tests run in order.
"""

from machine import wait_for

UNIT = "rasterd-follow"
# Width, height, line rate and lines.
MODES = {"240p": (320, 240, 15734, 262), "480p": (640, 480, 31469, 525)}


def play(display, name):
    """Another program sets the mode, which fails if the follower is the card's master."""
    quit_game(display)
    _, _, line_hz, lines = MODES[name]
    display.run(f"/payload/set-mode {' '.join(map(str, MODES[name]))} >/dev/null 2>&1 & "
                "echo $! >/run/game")
    display.board(f"plug hd3 {line_hz} {line_hz / lines}")


def quit_game(display):
    display.run("if [[ -e /run/game ]]; then kill $(</run/game); "
                "tail --pid=$(</run/game) -s 0.1 -f /dev/null; rm /run/game; fi")


def wait_announced(display, profile):
    wait_for(lambda: [display.get(name) for name in ("State", "Announced", "Scan", "Profile")],
             ["locked", True, "progressive", profile])


def clients(display):
    """For each program that has the card open, whether it is the master."""
    lines = display.run("cat /sys/kernel/debug/dri/0/clients").splitlines()[1:]
    return {words[0]: words[3] == "y" for words in map(str.split, lines)}


def test_the_package_leaves_the_follower_off(display):
    display.install()
    display.describe("host.conf")
    display.run("systemctl start rasterd")
    assert display.run(f"systemctl is-enabled {UNIT}", status=1) == "disabled"
    assert display.unit("MainPID", UNIT) == "0"


def test_the_hardened_unit_opens_a_card_that_has_no_master_and_leaves_it_so(display):
    display.run(f"modprobe virtio_gpu; udevadm settle; systemctl enable --now {UNIT}")
    wait_for(lambda: "card0-Virtual-1: " in display.journal(UNIT), True)
    assert clients(display) == {"rasterctl": False}
    assert display.run(f"ps -o user:20= {display.unit('MainPID', UNIT)}") == UNIT
    display.run(f"systemd-analyze security --threshold=10 {UNIT}")


def test_it_announces_each_mode_that_another_program_sets(display):
    for mode, profile in (("480p", "480p"), ("240p", "240p-announced")):
        play(display, mode)
        wait_announced(display, profile)
        assert clients(display) == {"rasterctl": False, "set-mode": True}


def test_it_announces_the_mode_again_to_a_daemon_that_has_crashed(display):
    daemon, follower = display.unit("MainPID"), display.unit("MainPID", UNIT)
    display.run(f"kill -KILL {daemon}")
    display.wait_restart(daemon)
    wait_announced(display, "240p-announced")
    assert display.unit("MainPID", UNIT) == follower


def test_it_can_start_while_a_game_runs(display):
    display.run(f"systemctl stop {UNIT}; rasterctl announce off")
    wait_for(lambda: display.get("Announced"), False)
    display.run(f"systemctl start {UNIT}")
    wait_announced(display, "240p-announced")
    assert clients(display) == {"rasterctl": False, "set-mode": True}


def test_the_console_comes_back_when_the_game_has_gone(display):
    def console_shown():
        return "allocated by = [fbcon]" in display.run("cat /sys/kernel/debug/dri/0/state")

    follower = display.unit("MainPID", UNIT)
    assert not console_shown()
    quit_game(display)
    wait_for(console_shown, True)
    assert display.unit("MainPID", UNIT) == follower
    play(display, "240p")
    wait_announced(display, "240p-announced")


def test_at_rest_it_wakes_twenty_times_a_second_at_most(display, capsys):
    # Its share of an emulated processor says too much about the host to be asserted.
    pid = display.unit("MainPID", UNIT)
    sample = f"echo $(cut -d' ' -f1 /proc/uptime /proc/{pid}/schedstat) " \
        f"$(grep ^voluntary /proc/{pid}/status | cut -f2)"
    before, after = (map(float, line.split())
                     for line in display.run(f"{sample}; sleep 5; {sample}").splitlines())
    seconds, busy_nsec, sleeps = (new - old for old, new in zip(before, after))
    assert 0 < sleeps <= 21 * seconds
    with capsys.disabled():
        print(f"\nThe follower woke {sleeps / seconds:.1f} times a second, and took "
              f"{busy_nsec / seconds / 1e7:.2f} % of the emulated processor.")


def test_removal_stops_the_follower(display):
    quit_game(display)
    display.run("dpkg --remove rasterd")
    assert clients(display) == {}
