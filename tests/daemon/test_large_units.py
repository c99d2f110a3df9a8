"""Within the limits a call is answered, and beyond them it is refused. Speed is in tests/bench."""

import re
import resource
from pathlib import Path

import extremes
import pytest
from extremes import for_formats, for_traits, geometry
from harness import CallError, is_sanitized, refused
from samples import bundle


@pytest.fixture
def make_large(make_daemon):
    return lambda *files, **options: make_daemon(
        board=extremes.BOARD, profiles={f"{i}.conf": text for i, text in enumerate(files)},
        **options)


def test_a_long_report_is_cut_but_lists_each_format_on_which_b_plus_rises(make_large, rasterctl):
    make_large(for_traits(1))
    text = for_formats(1000, {"b_plus": 40, **geometry(40)})
    report = rasterctl("deploy", "--dry-run", "-", input=text).stdout
    rises = set(re.findall(r"^ +(f\d+)/.* b_plus +16 +40 +B\+ RISES$", report, re.MULTILINE))
    assert rises == {f"f{i}" for i in range(1000)}
    assert re.search(r"and \d{6} more", report) and len(report) < 1_000_000


def test_an_export_that_is_too_long_to_indent_can_be_deployed(make_large, make_bus):
    unit = make_large(*(for_formats(500, geometry(40), name, v_hz)
                        for name, v_hz in (("a", 70.0), ("b", 90.0))),
                      for_traits(2500, controls=11))
    text = unit.client.call("Display.Export")
    assert "v_size=40;" in text
    clone = make_large(bus=make_bus())
    assert clone.client.deploy(text)["changed"]
    assert clone.client.call("Display.Export") == text


def test_an_export_that_no_unit_would_take_is_refused(make_large):
    unit = make_large(for_traits(3000))
    unit.client.deploy(for_traits(3000, "u", format="480p"))
    with refused("TooLarge", "rasterctl backup"):
        unit.client.call("Display.Export")


def test_a_backup_of_megabytes_restores_and_a_larger_unit_is_refused(make_large, bus, tmp_path):
    padded = "version = 1;" + ("#" * 99 + "\n") * 10000
    unit = make_large(*[padded] * 7)
    bus.rasterctl("backup", tmp_path / "unit.backup")
    (unit.profile_dir / "0.conf").write_text(bundle(60))
    bus.rasterctl("reload")
    bus.rasterctl("restore", tmp_path / "unit.backup")
    assert (unit.profile_dir / "0.conf").read_text() == padded
    for name in ("a.conf", "b.conf"):
        (unit.profile_dir / name).write_text(padded)
    with refused("TooLarge", "8 MiB"):
        unit.client.call("Service.Backup", "a{sv}", {})


def test_a_bundle_that_memory_cannot_hold_is_refused_and_the_daemon_lives(make_large):
    if is_sanitized():
        pytest.skip("a sanitizer's own reservations do not fit under a cap")
    daemon, text = make_large(), for_formats(1200, geometry(40))
    pid, outcomes = daemon.process.pid, set()
    for headroom_kib in range(2048, 20480, 1024):
        used_kib = int(re.search(r"VmSize:\s*(\d+)", Path(f"/proc/{pid}/status").read_text())[1])
        resource.prlimit(pid, resource.RLIMIT_AS,
                         ((used_kib + headroom_kib) << 10, resource.RLIM_INFINITY))
        try:
            outcomes.add(daemon.client.deploy(text, dry_run=True)["changed"])
            break
        except CallError as error:
            assert "memory" in error.text
            outcomes.add(False)
    assert outcomes == {False, True}


def test_a_start_removes_the_bundles_that_a_killed_deployment_left(daemon):
    kept = [daemon.client.deploy(bundle(size))["id"] for size in (60, 61)]
    daemon.stop()
    for name in ("bundle-0123456789abcdef.conf", "bundle-0123456789abcdef.conf.copy",
                 ".bundle-1111111111111111.conf.tmp", ".bundle-2222222222222222.conf.copy.tmp"):
        (daemon.state_dir / name).write_text(bundle(62))
    daemon.start()
    # The name is on the bus before the settings are read, but no call is answered until then.
    assert daemon.client.get("Bundle") == kept[-1]
    assert {path.name for path in daemon.state_dir.glob("*bundle*")} == {
        f"bundle-{id}.conf{suffix}" for id in kept for suffix in ("", ".copy")}
