"""rasterctl backup and restore, and their playbooks. The random histories are unit tests."""

import os
import re
import shutil

import pytest
from harness import ROOT, STOCK_PROFILES, refused, wait_for
from samples import B_PLUS, BOARD, PROFILES, V_SIZE, bundle, code, start_showing
from test_deploy import Fleet
from test_rasterctl import error_of

FIXTURE = ROOT / "tests/daemon/backup-v1.backup"


@pytest.fixture
def backup(make_daemon, make_bus, tmp_path):
    """Of a calibrated unit, with a save under a profile that is not selected now."""
    unit = start_showing(make_daemon, bus=make_bus())
    (unit.profile_dir / "notes.conf").write_bytes("# Tübe 7\r\nversion = 1;".encode("utf-16"))
    unit.client.deploy(bundle(64))
    for command in ("profile wide", "set v_size=44", "save", "profile auto",
                    "set v_size=77 b_plus=71 h_free_run=4", "save"):
        unit.bus.rasterctl(*command.split())
    unit.bus.rasterctl("backup", tmp_path / "unit.backup")
    return tmp_path / "unit.backup"


def assert_calibrated(unit):
    unit.client.show("480p")
    wait_for(lambda: code(unit.client, B_PLUS) == 71, "B+ to rise")
    assert (code(unit.client, V_SIZE), unit.client.controls()["h_free_run"]) == (77, 4)
    assert unit.client.get("Warnings") == []


def files_of(unit):
    return {path: path.read_bytes() for path in unit.folder.rglob("*")
            if path.is_file() and path != unit.log_file}


def test_a_restored_unit_keeps_its_calibration_through_a_rollout(make_daemon, rasterctl, backup):
    unit = make_daemon(board=BOARD)
    rasterctl("restore", backup)
    assert_calibrated(unit)
    assert (unit.profile_dir / "site.conf").read_text() == PROFILES
    assert "Tübe" in (unit.profile_dir / "notes.conf").read_bytes().decode("utf-16")
    unit.client.deploy(bundle(65))
    assert_calibrated(unit.restart())
    rasterctl("profile", "wide")
    assert unit.client.controls()["v_size"] == 44


def test_a_backup_of_version_1_restores(make_daemon, rasterctl):
    unit = make_daemon(board=BOARD)
    rasterctl("restore", FIXTURE)
    assert_calibrated(unit)


def test_a_dry_run_marks_each_rise_of_b_plus_and_writes_nothing(showing, rasterctl, backup):
    before = files_of(showing)
    text = rasterctl("restore", "--dry-run", backup).stdout
    assert re.search(r"480p +b_plus +60 +71 +B\+ RISES", text) and text.count("RISES") == 1
    assert re.search(r"added +/.*notes.conf", text)
    assert files_of(showing) == before and showing.client.controls()["b_plus"] == 60


def test_undo_brings_back_values_and_files_even_after_a_second_restore(make_daemon, bus, backup):
    own = PROFILES.replace("v_size = 70", "v_size = 33")
    unit = start_showing(make_daemon, profiles={"own.conf": own})
    bus.rasterctl("set", "corner=9")
    bus.rasterctl("save")
    before = unit.client.controls()
    assert error_of(bus, "restore", "--undo")[0] == "NothingToDo"
    assert bus.rasterctl_json("restore", backup)["changed"]
    assert (unit.profile_dir / "own.conf.replaced").read_text() == own
    assert not bus.rasterctl_json("restore", backup)["changed"]
    unit.restart().client.show("480p")
    bus.rasterctl("restore", "--undo")
    assert unit.client.controls() == before
    assert [path.name for path in unit.profile_dir.glob("*.conf")] == ["own.conf"]


def test_a_plain_undo_takes_back_a_restore_but_not_once_a_bundle_has_come(showing, bus, backup):
    bus.rasterctl("restore", backup)
    assert bus.rasterctl_json("undo")["undone"] == "restore"
    assert showing.client.controls()["v_size"] == 70
    bus.rasterctl("restore", backup)
    showing.client.deploy(bundle(65))
    assert error_of(bus, "undo")[0] == "NothingToDo"


def test_a_restore_ends_neither_a_lockout_nor_standby(showing, rasterctl, backup):
    rasterctl("standby", "on")
    rasterctl("restore", backup)
    assert showing.restart().client.get("State") == "standby"
    rasterctl("standby", "off")
    showing.client.show("480p")
    showing.client.inject("x-ray")
    showing.client.wait_until(Fault="x-ray")
    rasterctl("restore", "--undo")
    assert showing.client.get("Fault") == showing.restart().client.get("Fault") == "x-ray"


def test_another_board_file_is_replaced_only_when_asked(make_daemon, bus, backup):
    chip = ('chips = ( { name = "amp"; address = 0x6e; controls = ( '
            '{ name = "gain"; register = 1; default = 9; } ); } );')
    other = BOARD.replace("16, 96", "16, 50") + chip
    unit = make_daemon(board=other)
    before = files_of(unit)
    assert "--replace-board" in error_of(bus, "restore", backup)[1]
    assert "b_plus" in error_of(bus, "restore", "--keep-board", backup)[1]
    text = bus.rasterctl("restore", "--replace-board", "--dry-run", backup).stdout
    assert re.search(r"480p +b_plus +16 +71 +B\+ RISES", text) and files_of(unit) == before

    assert "systemctl restart" in bus.rasterctl("restore", "--replace-board", backup).stdout
    assert unit.board_file.read_text() == BOARD
    assert_calibrated(unit.restart())
    bus.rasterctl("restore", "--undo", "--replace-board")
    assert unit.board_file.read_text() == other
    assert unit.restart().client.call("Display.ListAdjustments") == []


def test_a_board_file_can_be_kept(make_daemon, rasterctl, backup):
    other = BOARD.replace("16, 96", "16, 90")
    unit = make_daemon(board=other)
    rasterctl("restore", "--keep-board", backup)
    assert_calibrated(unit.restart())
    assert unit.board_file.read_text() == other


def test_a_new_card_is_restored_before_its_first_start(make_daemon, rasterctl, backup):
    unit = make_daemon(board=BOARD, start=False)
    places = ["--config", unit.board_file, "--profiles", unit.profile_dir,
              "--state-dir", unit.state_dir, "--stock", unit.stock_dir]
    assert "not running" in rasterctl("restore", backup, *places, status=1).stderr
    unit.board_file.unlink()
    text = rasterctl("restore", "--dry-run", backup, *places).stdout
    assert re.search(r"480p +b_plus +16 +71 +B\+ RISES", text) and files_of(unit) == {}
    rasterctl("restore", backup, *places)
    assert_calibrated(unit.start())


def test_a_new_card_gets_a_site_folder_even_with_no_site_files(make_daemon, rasterctl, tmp_path):
    unit = make_daemon(board=BOARD)
    rasterctl("backup", tmp_path / "unit.backup")
    unit.stop()
    for folder in (unit.profile_dir, unit.state_dir):
        shutil.rmtree(folder)
    unit.board_file.unlink()
    rasterctl("restore", tmp_path / "unit.backup", "--config", unit.board_file, "--profiles",
              unit.profile_dir, "--state-dir", unit.state_dir, "--stock", unit.stock_dir)
    unit.start().client.call("Service.Reload")


@pytest.mark.parametrize("spoil, cause", [
    (lambda text: text.replace("b_plus = 71", "b_plus = 91"), "checksum"),
    (lambda text: text[:len(text) // 2], "cut short"),
    (lambda text: text + text, "damaged at this line"),
    (lambda text: text.replace("rasterd-backup 1", "rasterd-backup 2"), "newer"),
    (lambda text: PROFILES, "rasterctl deploy"),
], ids=["edited", "cut", "doubled", "newer", "a bundle"])
def test_a_damaged_backup_is_refused(showing, bus, spoil, cause):
    before, text = files_of(showing), spoil(FIXTURE.read_text())
    assert cause in bus.rasterctl("restore", "-", input=text, status=1).stderr
    with refused("InvalidConfig", cause):
        showing.client.call("Service.Restore", "sa{sv}", text, {})
    assert files_of(showing) == before


def test_a_backup_that_windows_saved_restores(make_daemon, rasterctl, tmp_path):
    unit = make_daemon(board=BOARD)
    (tmp_path / "saved").write_bytes(FIXTURE.read_text().replace("\n", "\r\n").encode("utf-16"))
    rasterctl("restore", tmp_path / "saved")
    assert_calibrated(unit)


def test_a_folder_that_cannot_be_written_leaves_the_unit_as_it_was(showing, bus):
    (showing.profile_dir / ".notes.conf.new").mkdir()
    before = files_of(showing)
    assert "Nothing was changed" in error_of(bus, "restore", FIXTURE)[1]
    assert files_of(showing) == before


def test_a_backup_says_what_it_lacks_and_a_broken_unit_makes_none(showing, bus, tmp_path):
    path = tmp_path / "unit.backup"
    bus.rasterctl("set", "corner=9")
    showing.board_file.write_text(BOARD.replace("16, 96", "16, 90"))
    (showing.profile_dir / "site.conf").write_text("broken")
    warnings = "\n".join(bus.rasterctl_json("backup", path)["warnings"])
    assert all(part in warnings for part in ("not saved", "has changed", "site's files differ"))
    good = path.read_text()
    assert "16, 96" in good and "pincushion = 58" in good

    showing.stop()
    shutil.rmtree(showing.state_dir)
    showing.start()
    assert error_of(bus, "backup", path)[0] == "Storage" and path.read_text() == good
    bus.rasterctl("restore", "--keep-board", path)
    assert showing.client.get("Warnings") == []


def test_the_playbooks_back_up_and_roll_back(make_daemon, make_bus, tmp_path):
    units = [make_daemon(bus=make_bus(), board=f"# {{{{ no template }}}}\n{BOARD}",
                         stock=STOCK_PROFILES) for _ in range(2)]
    fleet, bad = Fleet(tmp_path, units), tmp_path / "bad.conf"
    bad.write_text(bundle(99))
    good = [unit.client.deploy(bundle(60))["id"] for unit in units]
    units[1].client.deploy(bundle(99))
    assert fleet.play(bad, playbook="rollback.yml")[1:] == (["d1"], [])
    assert [unit.client.get("Bundle") for unit in units] == good

    fleet.play(bad, playbook="backup.yml")
    assert sorted(os.listdir(tmp_path / "backups")) == ["d0.backup", "d1.backup"]
    assert (tmp_path / "backups/d1.backup").read_text() == units[1].bus.rasterctl(
        "backup", "-").stdout
