"""
One display's life, from installation to removal. Run it through tests/system/qemu.

The tests run in order, on one machine. The first boot has dbus-broker, the second dbus-daemon,
and the third a read-only root.
"""

import json

from display import B_PLUS, BOARD_FILE, INSTALL, V_SIZE
from machine import wait_for

SAVED_V_SIZE = 81
SERVICE = "io.rasterd1 /io/rasterd1 io.rasterd1.Service"


def test_the_packages_install_and_say_what_is_left_to_do(display):
    display.unpack()
    assert "/etc/rasterd/rasterd.conf" in display.run(INSTALL)
    assert display.unit("UnitFileState") == "enabled"
    display.run("useradd stranger; useradd --groups rasterd-osd viewer; "
                "useradd --groups rasterd-admin admin")


def test_without_a_board_file_it_does_not_start_says_so_and_probes_nothing(display):
    display.run("systemctl start rasterd")
    assert display.unit("ActiveState") == "inactive"
    wait_for(lambda: "ConditionPathExists=/etc/rasterd/rasterd.conf" in display.journal(), True)
    assert "rasterd" in display.run("rasterctl status", status=1)
    assert display.board("stats")[:2] == ["0", "0"]


def test_a_broken_board_file_is_named_and_not_retried(display):
    display.run("sed s/0x6c/0xD8/ /payload/rasterd.conf >/etc/rasterd/rasterd.conf")
    display.run("systemctl start rasterd", status=1)
    assert (display.unit("ActiveState"), display.unit("ExecMainStatus")) == ("failed", "78")
    wait_for(lambda: "/etc/rasterd/rasterd.conf:3:" in display.journal(), True)
    assert display.board("stats")[:2] == ["0", "0"]


def test_an_smbus_only_adapter_is_refused(display):
    display.run("modprobe i2c-stub chip_addr=0x6c,0x46")
    display.run("""sed 's/^bus = .*/adapter = "SMBus stub driver";/' /payload/rasterd.conf """
                ">/tmp/stub.conf")
    output = display.run("rasterd --config /tmp/stub.conf --state-dir /tmp/stub", status=1)
    assert "speaks only SMBus" in output
    display.run("modprobe --remove i2c-stub")


def test_it_starts_on_a_new_board_file_and_finds_the_format(display):
    display.run("cp /payload/rasterd.conf /etc/rasterd/; "
                "cp /payload/site.conf /etc/rasterd/profiles.d/; systemctl start rasterd")
    assert display.get("Simulated") is False
    display.show("480p")
    wait_for(lambda: "480p" in display.unit("StatusText"), True)


def test_a_format_change_reaches_the_chips_and_the_journal(display):
    for name, v_size, b_plus in (("1080i60", 50, 44), ("480p", 70, 40)):
        display.show(name)
        wait_for(lambda: (display.register(V_SIZE), display.register(B_PLUS)), (v_size, b_plus))
    query = "journalctl --unit=rasterd --output=cat RASTERD_FORMAT=1080i60"
    wait_for(lambda: "1080i60" in display.run(query), True)


def check_access_rules(display):
    assert "480p" in display.as_user("stranger", "rasterctl status")
    assert "rasterd-osd" in display.as_user("stranger", "rasterctl set v_size=60", status=1)
    assert "rasterd-admin" in display.as_user("viewer", "rasterctl set b_plus=41", status=1)
    for call in ("SetControls 'a{si}' 1 b_plus 41", "Deploy 'sa{sv}' '' 0", "ClearFault"):
        assert "denied" in display.as_user("viewer", f"busctl call {SERVICE} {call}", status=1)
    assert display.register(V_SIZE) != 60 and display.register(B_PLUS) != 41

    display.as_user("viewer", "rasterctl set v_size=60")
    assert display.register(V_SIZE) == 60
    display.as_user("admin", "rasterctl set b_plus=41")
    wait_for(lambda: display.register(B_PLUS), 41)
    display.as_user("admin", "rasterctl revert")
    wait_for(lambda: display.register(B_PLUS), 40)


def test_the_access_rules_hold_on_dbus_broker(display):
    display.run("pgrep --exact dbus-broker")
    check_access_rules(display)


def test_systemctl_sets_the_log_level(display):
    display.run("systemctl service-log-level rasterd debug")
    assert display.run("systemctl service-log-level rasterd") == "debug"
    display.run("systemctl service-log-level rasterd info")


def test_reload_applies_a_good_profile_and_fails_on_a_broken_one(display):
    pid, site = display.unit("MainPID"), "/etc/rasterd/profiles.d/site.conf"
    display.run(f"sed -i 's/v_size = 70/v_size = 700/' {site}")
    display.run("systemctl reload rasterd", status=1)
    assert display.register(V_SIZE) == 70
    display.run(f"sed -i 's/v_size = 700/v_size = 72/' {site}; systemctl reload rasterd")
    wait_for(lambda: display.register(V_SIZE), 72)
    assert display.unit("MainPID") == pid


def test_the_watchdog_restarts_a_stopped_daemon(display):
    pid = display.unit("MainPID")
    display.run(f"kill -STOP {pid}")
    display.wait_restart(pid)
    wait_for(lambda: "Watchdog timeout" in display.journal(), True)
    display.wait_picture("480p")


def test_the_drive_is_off_after_sigkill(display):
    # With the restart held back, only the unit's own clean-up can have turned it off.
    display.override("rasterd", "RestartSec=1h")
    display.wait_picture("480p")
    display.run(f"kill -KILL {display.unit('MainPID')}")
    wait_for(lambda: display.unit("SubState"), "auto-restart")
    assert not display.drive()
    display.run("systemctl stop rasterd")
    display.override("rasterd", "")


def test_the_drive_is_off_after_sigkill_although_the_board_file_is_broken(display):
    display.run("systemctl start rasterd")
    display.wait_picture("480p")
    display.run("sed -i s/0x6c/0xD8/ /etc/rasterd/rasterd.conf; "
                f"kill -KILL {display.unit('MainPID')}")
    wait_for(lambda: display.unit("ActiveState"), "failed")
    assert not display.drive()
    display.run("cp /payload/rasterd.conf /etc/rasterd/")


def test_a_call_activates_the_service(display):
    assert display.unit("MainPID") == "0"
    display.as_user("stranger", "busctl --timeout=300 call io.rasterd1 /io/rasterd1 "
                    "io.rasterd1.Display GetControls")
    display.wait_picture("480p")


def test_no_number_of_crashes_leaves_the_display_stopped(display):
    assert display.unit("StartLimitIntervalUSec") == "0"
    pid = display.unit("MainPID")
    display.run(f"kill -KILL {pid}")
    display.wait_restart(pid)
    display.wait_picture("480p")


def test_the_drive_is_off_while_the_machine_sleeps(display):
    wait_for(lambda: "rasterd" in display.run("systemd-inhibit --list --mode=delay"), True)
    display.suspend()  # the kernel removes this adapter on the way, which waits for its users
    assert not display.drive()
    display.wake()
    display.wait_picture("480p")
    assert display.run("cat /sys/power/suspend_stats/success") == "1"


def test_it_waits_for_an_adapter_that_appears_late(display):
    display.run("systemctl stop rasterd")
    assert not display.drive()
    display.board("detach")
    wait_for(lambda: display.try_run("test -e /dev/i2c-display")[0], 1)
    display.run("systemctl start rasterd")
    wait_for(lambda: display.get("Fault"), "bus")
    display.board("attach")
    display.wait_picture("480p")


def test_it_heals_when_the_adapter_is_unplugged_and_comes_back(display):
    display.board("detach")
    wait_for(lambda: display.get("Fault"), "bus")
    wait_for(lambda: display.try_run("test -e /dev/i2c-display")[0], 1)
    display.board("attach")
    display.wait_picture("480p")


def test_it_finds_a_multiplexers_channel_again_under_another_number(display):
    def add_multiplexer():
        wait_for(lambda: display.try_run("test -e /dev/i2c-display")[0], 0)
        display.run("echo mpu6050 0x68 >/sys/bus/i2c/devices/"
                    "$(basename $(readlink /dev/i2c-display))/new_device")
        display.wait_picture("480p")
        node = display.run(f"readlink /proc/{display.unit('MainPID')}/fd/* | grep -o 'i2c-.*'")
        return display.run(f"cat /sys/class/i2c-dev/{node}/name")

    display.run("""sed -i 's/^bus = .*/adapter = "i2c-tiny-usb, mux 0x68 channel 0";/' """
                f"{BOARD_FILE}; modprobe inv-mpu6050-i2c; systemctl restart rasterd")
    before = add_multiplexer()
    display.board("detach")
    wait_for(lambda: display.try_run("test -e /dev/i2c-display")[0], 1)
    wait_for(lambda: display.try_run("grep -r tiny /sys/bus/i2c/devices/*/name")[0] != 0, True)
    display.run("modprobe i2c-stub chip_addr=0x50")  # takes the adapter's number
    display.board("attach")
    after = add_multiplexer()
    assert "-mux" in before and "-mux" in after and after != before
    display.describe()
    display.run("systemctl start rasterd")
    display.wait_picture("480p")


def test_an_x_ray_lockout_survives_a_power_cut(display):
    # The name, unlike the symlink, needs no udev.
    display.run("""sed -i 's/^bus = .*/adapter = "i2c-tiny-usb";/' /etc/rasterd/rasterd.conf""")
    # From here on, nothing but the daemon's own fsync puts anything on the disk. Left alone, ext4
    # commits every 5 s, and journald syncs after a critical message.
    display.run("systemctl disable dbus-broker; journalctl --relinquish-var; "
                "mount -o remount,commit=3600 /; sync")
    display.run(f"rasterctl set v_size={SAVED_V_SIZE}; rasterctl save")
    display.board("xray")
    wait_for(lambda: display.get("Fault"), "x-ray")
    display.check_breaches()
    display.cut_power()

    # The chip comes up with its drive on and its latch clear.
    display.power_on()
    display.plug("480p")
    display.run("systemctl is-system-running --wait")
    wait_for(lambda: display.get("Fault"), "x-ray")
    wait_for(display.drive, False)
    assert display.board("drive-on-writes") == ["0"]


def test_the_journal_says_why_the_screen_is_dark(display):
    wait_for(lambda: "rasterctl clear-fault" in display.journal(), True)


def test_the_tube_was_made_safe_before_the_service_started(display, capsys):
    def seconds(matches, text):
        """When it was logged, since the boot."""
        lines = display.run(f"journalctl --boot --output=json {matches}").splitlines()
        return next(int(entry["__MONOTONIC_TIMESTAMP"]) / 1e6 for entry in map(json.loads, lines)
                    if text in entry["MESSAGE"])

    safe = seconds("--identifier=rasterd", "safe state")
    assert display.run("systemctl show --value --property=Result rasterd-safe") == "success"
    service = int(display.unit("ExecMainStartTimestampMonotonic")) / 1e6
    assert safe < service
    with capsys.disabled():
        print(f"\nThe drive went off {int(display.board('first-drive-off')[0]) / 1e6:.2f} s after "
              f"the adapter appeared. That was logged {safe:.1f} s into the boot, and the service "
              f"started at {service:.1f} s.")


def test_it_started_at_boot_under_the_hardened_unit(display):
    assert display.unit("ActiveState") == "active"
    pid = display.unit("MainPID")
    assert display.run(f"ps -o user= {pid}") == "rasterd"
    status = dict(line.split(":\t") for line in display.run(f"cat /proc/{pid}/status").split("\n"))
    assert int(status["CapEff"], 16) == int(status["CapBnd"], 16) == 0
    assert (status["NoNewPrivs"], status["Seccomp"]) == ("1", "2")
    assert display.run("cat /sys/fs/cgroup/system.slice/rasterd.service/cpu.weight") == "1000"
    assert "/dev/i2c-" in display.run(f"ls -l /proc/{pid}/fd")
    display.run("systemd-analyze security --threshold=10 rasterd")


def test_a_reinstall_keeps_the_lockout(display):
    pid = display.unit("MainPID")
    display.run(INSTALL)
    display.wait_restart(pid)
    assert display.get("Fault") == "x-ray"


def test_a_purge_keeps_the_lockout_too(display):
    assert "Keeping /var/lib/rasterd" in display.run("dpkg --purge rasterd librasterd-client1")
    display.run("pgrep --exact rasterd", status=1)
    display.run("rm -rf /run/rasterd")  # as a reboot would: the mark there also holds a lockout
    display.run(INSTALL)
    wait_for(lambda: display.get("Fault"), "x-ray")
    assert display.board("drive-on-writes") == ["0"]


def test_the_saved_value_survived_it_all(display):
    display.as_user("admin", "rasterctl clear-fault")
    display.wait_picture("480p")
    assert display.register(V_SIZE) == SAVED_V_SIZE
    assert display.board("drive-on-writes") != ["0"]


def test_the_access_rules_hold_on_dbus_daemon(display):
    display.run("pgrep --exact dbus-daemon; ! pgrep --exact dbus-broker")
    check_access_rules(display)


def test_it_comes_back_when_the_bus_is_restarted(display):
    pid = display.unit("MainPID")
    display.run("systemctl restart dbus")
    display.wait_restart(pid)
    display.wait_picture("480p")


def test_rasterctl_explains_a_missing_board_file_on_dbus_daemon(display):
    # Unlike dbus-broker, it is never told that the service it asked for was skipped.
    display.run("systemctl stop rasterd; mv /etc/rasterd/rasterd.conf /tmp")
    assert "not running" in display.run("rasterctl status", status=1)
    assert "no board file" in display.run("rasterctl doctor", status=1)
    display.run("mv /tmp/rasterd.conf /etc/rasterd; busctl --timeout=300 call io.rasterd1 "
                "/io/rasterd1 io.rasterd1.Display GetControls")
    display.wait_picture("480p")


def test_on_a_read_only_root_it_runs_and_says_that_it_cannot_save(display):
    # As in an image that has never run the service.
    display.run("systemctl stop rasterd; rm -r /var/lib/rasterd; sync")
    display.check_breaches()
    display.cut_power()
    display.power_on("ro", "systemd.mask=systemd-remount-fs.service")
    display.show("480p")
    status = display.run("rasterctl status")
    assert "Nothing can be saved" in status and "Read-only file system" in status
    display.run("rasterctl set v_size=61")
    assert display.register(V_SIZE) == 61
    assert "Read-only file system" in display.run("rasterctl save", status=1)


def test_a_trip_that_cannot_be_stored_outlasts_a_crash_and_a_stop(display):
    display.board("xray")
    wait_for(lambda: display.get("Fault"), "x-ray")
    display.board("reset s1d2512")  # the latch goes with the chip's supply
    pid = display.unit("MainPID")
    display.run(f"kill -KILL {pid}")
    display.wait_restart(pid)
    display.run("systemctl stop rasterd; systemctl start rasterd")
    assert display.get("Fault") == "x-ray" and not display.drive()
    display.run("mount -o remount,rw /; systemctl restart rasterd; rasterctl clear-fault")
    display.wait_picture("480p")


def test_removal_leaves_the_drive_off(display):
    assert display.drive()
    display.run("dpkg --remove rasterd")
    assert not display.drive()
