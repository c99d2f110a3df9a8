"""rasterctl health, its lasting counts, and the playbooks on a sick display."""

import re
import shutil
import time

import pytest
from harness import ROOT, TIMEOUT, need, wait_for
from samples import BOARD, bundle, start_showing
from test_deploy import ANSIBLE, Fleet


def health(daemon, status=0):
    return daemon.bus.rasterctl_json("health", status=status)


def trip(daemon):
    daemon.client.inject("x-ray")
    daemon.client.wait_until(Fault="x-ray")


def fail_bus_once(daemon):
    daemon.client.inject("bus-dead")
    daemon.client.wait_until(Fault="bus")
    assert health(daemon, 1)["fault"] == "bus"
    daemon.client.inject("bus-ok")
    daemon.client.wait_until(State="locked")


def stored(daemon, text):
    file = daemon.state_dir / "health.conf"
    wait_for(lambda: file.exists() and text in file.read_text(), text)


def test_a_trip_is_counted_once_however_often_the_daemon_starts(showing, bus):
    assert health(showing)["x_ray_trips"] == 0 and "well" in bus.rasterctl("health").stdout
    trip(showing)
    stored(showing, "in_lockout = true")
    showing.kill()
    showing.start().restart()
    report = health(showing, 1)
    assert (report["healthy"], report["fault"], report["x_ray_trips"]) == (False, "x-ray", 1)
    assert abs(report["last_x_ray_trip_usec"] / 1e6 - time.time()) < TIMEOUT
    assert re.search(r"(?s)SICK.*Fault: +x-ray: .*X-ray trips: +1, on 2",
                     bus.rasterctl("health", status=1).stdout)

    showing.client.call("Service.ClearFault")
    showing.client.show("480p")
    trip(showing)
    showing.client.call("Service.ClearFault")
    after = health(showing.restart())
    assert after["x_ray_trips"] == 2 and after["since_usec"] == report["since_usec"]
    assert after["first_x_ray_trip_usec"] == report["last_x_ray_trip_usec"]


def test_a_trip_whose_count_was_lost_is_counted_at_the_next_start(daemon):
    daemon.stop()
    (daemon.state_dir / "lockout").touch()
    assert health(daemon.start(), 1)["x_ray_trips"] == 1


def test_further_bus_faults_are_stored_at_the_stop_and_not_each_time(showing):
    fail_bus_once(showing)
    stored(showing, "bus_fault = { count = 1.0")
    fail_bus_once(showing)
    assert health(showing)["bus_faults"] == 2
    stored(showing, "bus_fault = { count = 1.0")
    assert health(showing.restart())["bus_faults"] == 2


def test_the_drives_time_runs_only_while_it_is_on(showing):
    wait_for(lambda: health(showing)["drive_on_sec"] >= 1, "a second of drive")
    showing.client.call("Adjust.SetStandby", "b", True)
    before, start = health(showing)["drive_on_sec"], time.monotonic()
    wait_for(lambda: time.monotonic() > start + 1.1)
    assert health(showing)["drive_on_sec"] == before


@pytest.mark.parametrize("name", ["health.conf", "health.conf.copy"])
def test_version_1_opens_from_either_file(make_daemon, name):
    daemon = make_daemon(start=False)
    shutil.copy(ROOT / "tests/daemon/health-v1.conf", daemon.state_dir / name)
    report = health(daemon.start())
    assert (report["x_ray_trips"], report["bus_faults"]) == (1, 2)


def test_a_newer_releases_counts_are_not_overwritten(make_daemon):
    daemon, text = make_daemon(start=False), "version = 2;\n"
    (daemon.state_dir / "health.conf").write_text(text)
    trip(daemon.start())
    daemon.stop()
    assert (daemon.state_dir / "health.conf").read_text() == text and "newer" in daemon.log()


def test_it_lists_what_was_adjusted_since_the_seal(showing, bus):
    def changes():
        return sorted(entry["layer"] for entry in health(showing)["changed_since_seal"])

    client = showing.client
    client.adjust(v_size=80)
    client.call("Service.Save")
    assert changes() == [] and not health(showing)["sealed"]
    bus.rasterctl("seal", "on")
    assert changes() == [] and "nothing was adjusted" in bus.rasterctl("health").stdout

    client.adjust(v_size=83)
    assert re.search(r"Changed since: +480p.*: changes not saved", bus.rasterctl("health").stdout)
    client.call("Adjust.Save")
    client.service_set(keystone=20)
    client.call("Service.Save")
    showing.restart()
    assert changes() == ["calibration", "offsets"]
    assert re.search(r"480p.*: calibration saved on 2", bus.rasterctl("health").stdout)
    assert metrics(bus.rasterctl("health", "--prometheus").stdout)["changed_since_seal"] == 2


def metrics(text):
    samples = dict(line.split() for line in text.splitlines() if not line.startswith("#"))
    for name in samples:
        assert re.search(rf"^# TYPE {name.partition('{')[0]} (gauge|counter)$", text, re.MULTILINE)
    return {name.removeprefix("rasterd_"): int(value) for name, value in samples.items()}


def test_prometheus_text_tells_of_a_sick_and_of_a_stopped_daemon(showing, bus, tmp_path):
    file = tmp_path / "rasterd.prom"
    assert metrics(bus.rasterctl("health", "--prometheus").stdout).items() >= {
        "up": 1, "healthy": 1, "picture": 1, "x_ray_trips_total": 0}.items()
    trip(showing)
    assert bus.rasterctl("health", "--prometheus", file, status=1).stdout == ""
    assert metrics(file.read_text()).items() >= {
        "healthy": 0, 'fault{fault="x-ray"}': 1, 'fault{fault="bus"}': 0,
        "x_ray_trips_total": 1}.items()
    assert "plain file" in bus.rasterctl("health", "--prometheus", tmp_path, status=1).stderr
    showing.stop()
    bus.rasterctl("health", "--prometheus", file, status=1)
    assert metrics(file.read_text()) == {"up": 0, "healthy": 0}


def test_the_playbooks_fail_on_sick_displays_and_name_the_cause(make_bus, make_daemon, tmp_path):
    fleet = Fleet(tmp_path, [start_showing(make_daemon, bus=make_bus(), board=BOARD)
                             for _ in range(3)])
    warned, tripped, dead = fleet.daemons
    (warned.profile_dir / "broken.conf").write_text("profiles = (")
    warned.bus.rasterctl("reload", status=1)
    trip(tripped)
    dead.client.inject("bus-dead")
    dead.client.wait_until(Fault="bus")

    text = warned.bus.run(need(ANSIBLE), "-i", tmp_path / "inventory.ini",
                          ROOT / "conf/ansible/audit.yml", env=fleet.env, status=2,
                          timeout=10 * TIMEOUT).stdout
    causes = dict(re.findall(r"fatal: \[(d\d)\]: (.*)", text))
    assert "broken.conf" in causes["d0"] and "x-ray fault" in causes["d1"]
    assert "bus fault" in causes["d2"] and "X-ray trips: 1" in text

    (tmp_path / "bundle.conf").write_text(bundle(90))
    text, changed, failed = fleet.play(tmp_path / "bundle.conf", status=2)
    assert (changed, failed) == ([], ["d1", "d2"]) and "x-ray fault" in text

    # A bundle may be the cure for a warning, so that counts only afterwards.
    text, changed, failed = fleet.play(tmp_path / "bundle.conf", "--limit=d0", status=2)
    assert (changed, failed) == (["d0"], ["d0"]) and "broken.conf" in text
    dead.client.inject("bus-ok")
