"""Deployment: rasterctl's commands, the Ansible playbook, and the manual's page."""

import os
import re
import shutil

import pytest
from harness import RASTERCTL, ROOT, STOCK_PROFILES, TIMEOUT, need
from test_rasterctl import BOARD, PROFILES, error_of

PLAYBOOKS = ROOT / "conf/ansible"
ANSIBLE = "/usr/bin/ansible-playbook"


@pytest.fixture
def bundle(tmp_path):
    (tmp_path / "bundle.conf").write_text(PROFILES)
    return tmp_path / "bundle.conf"


def test_a_dry_run_shows_changes_and_what_hides_them(client, bus, bundle):
    client.show("480p")
    bus.rasterctl("deploy", bundle)
    before = client.get("Bundle")
    bus.rasterctl("set", "v_size=75")
    bus.rasterctl("save")
    bundle.write_text(PROFILES.replace("70", "72"))
    text = bus.rasterctl("deploy", "--dry-run", bundle).stdout
    assert re.search(r"tv +v_size +70 +72\nOn the tube, nothing changes.\n"
                     r"Hidden by saved adjustments:\n.*\n +480p +v_size +72 +75\n", text)
    assert client.get("Bundle") == before

    assert bus.rasterctl_json("deploy", bundle, "--clear-trim")["changed"] is True
    assert client.controls()["v_size"] == 72
    assert bus.rasterctl_json("deploy", "-", input=bundle.read_text())["changed"] is False
    bus.rasterctl("rollback")
    assert client.get("Bundle") == before


def test_confirm_keeps_a_bundle(client, bus, bundle):
    assert "rasterctl confirm" in bus.rasterctl("deploy", "--confirm-within", "600", bundle).stdout
    assert "unless confirmed" in bus.rasterctl("status").stdout
    bus.rasterctl("confirm")
    assert not client.get("Unconfirmed")
    assert error_of(bus, "confirm")[0] == "NothingToDo"


def test_export_prints_the_daemons_text(client, bus, bundle):
    bus.rasterctl("deploy", bundle)
    text = client.call("Display.Export")
    assert '"game"' in text
    assert bus.rasterctl("export").stdout == bus.rasterctl_json("export")["text"] == text


@pytest.mark.parametrize("data, valid", [
    (PROFILES.replace("\n", "\r\n").encode("utf-16"), True),
    (PROFILES.encode("utf-16-be"), True),
    (PROFILES.replace("\n", "\r").encode("utf-8-sig"), True),
    (("# “moiré” à 5 €\n" + PROFILES.replace(" = ", "\xa0=\xa0")).encode("cp1252"), True),
    (("# \uffff\n" + PROFILES).encode(), True),
    (PROFILES.replace("game", "gamé").encode("cp1252"), False),
    (PROFILES.replace('"game"', "“game”").encode("cp1252"), False),
    (PROFILES.encode() + b"\0 formats = ();", False),
    (PROFILES.encode("utf-16")[:-1], False),
    (b"", False),
], ids=["UTF-16", "UTF-16BE", "mark and CR", "1252", "non-character", "1252 name", "1252 quotes",
        "zero byte", "cut short", "empty"])
def test_deploy_judges_a_file_as_check_does(daemon, bus, bundle, data, valid):
    clean = bus.rasterctl_json("deploy", "--dry-run", bundle)["id"]
    bundle.write_bytes(data)
    status = 0 if valid else 1
    checked = bus.rasterctl("check", "--stock", daemon.stock_dir, bundle, status=status)
    result = bus.rasterctl_json("deploy", bundle, status=status)
    if valid:
        assert result["id"] == clean
    else:
        assert result["error"]["message"].split(" ")[0] == checked.stderr.split(" ")[0]


def test_deploy_names_a_file_that_it_cannot_take(bus, tmp_path):
    assert "No such file" in error_of(bus, "deploy", tmp_path / "absent")[1]
    assert "directory" in error_of(bus, "deploy", tmp_path)[1]
    assert error_of(bus, "deploy", "/dev/zero")[0] == "TooLarge"


class Fleet:
    """Daemons called d0, d1 and so on, each on a bus of its own, and their inventory."""

    def __init__(self, folder, daemons):
        self.folder, self.daemons = folder, daemons
        hosts = "".join(
            f"d{i} rasterd_environment=\"{{'DBUS_SYSTEM_BUS_ADDRESS': '{daemon.bus.address}'}}\"\n"
            for i, daemon in enumerate(daemons))
        (folder / "inventory.ini").write_text(
            f"[displays]\n{hosts}[displays:vars]\nansible_connection=local\n"
            f"ansible_python_interpreter=/usr/bin/python3\nrasterd_ctl={RASTERCTL}\n"
            "rasterd_settle_seconds=0\n")
        self.env = {"ANSIBLE_HOME": str(folder / "ansible"), "ANSIBLE_PIPELINING": "1",
                    "ANSIBLE_REMOTE_TEMP": str(folder / "ansible"), "ANSIBLE_NOCOLOR": "1",
                    "LC_ALL": "C.UTF-8"}

    def play(self, bundle, *args, playbook="deploy.yml", status=0):
        """Returns the output, the hosts that changed and those that failed."""
        text = self.daemons[0].bus.run(
            need(ANSIBLE), "-i", self.folder / "inventory.ini", PLAYBOOKS / playbook, "-e",
            f"rasterd_bundle={bundle}", *args, env=self.env, status=status,
            timeout=10 * TIMEOUT).stdout
        recap = re.findall(r"^(d\d) +: ok=\d+ +changed=(\d+) .* failed=(\d+)", text, re.MULTILINE)
        assert recap, text
        return (text, [host for host, changed, _ in recap if changed != "0"],
                [host for host, _, failed in recap if failed != "0"])

    def deployed(self):
        assert not any(daemon.client.get("Unconfirmed") for daemon in self.daemons)
        return [f"d{i}" for i, daemon in enumerate(self.daemons) if daemon.client.get("Bundle")]


@pytest.fixture
def make_fleet(make_bus, make_daemon, tmp_path):
    return lambda *boards: Fleet(
        tmp_path, [make_daemon(bus=make_bus(), board=board) for board in boards])


def test_a_fleet_with_one_board_that_refuses(make_fleet, bundle):
    fleet = make_fleet(BOARD, BOARD, BOARD, BOARD.replace("16, 96", "16, 40"), BOARD)
    others, without = ["d0", "d1", "d2", "d4"], ["--limit", "!d3"]
    bundle.write_bytes(("# {{ not a template }}\n" + PROFILES).encode("utf-16"))
    fleet.daemons[0].client.show("480p")

    text, changed, failed = fleet.play(bundle, status=2)
    assert (changed, failed, fleet.deployed()) == ([], ["d3"], []) and "b_plus" in text

    assert fleet.play(bundle, "--check", *without)[1:] == (others, [])
    assert fleet.deployed() == []

    # Without the first play, the refusal ends the rollout after its own batch.
    result = fleet.play(bundle, "--skip-tags=preflight", "-e", "rasterd_batches=2", status=2)
    assert result[1:] == (["d0", "d1", "d2"], ["d3"]) and fleet.deployed() == ["d0", "d1", "d2"]
    assert fleet.daemons[0].client.controls()["v_size"] == 70

    assert fleet.play(bundle, *without)[1:] == (["d4"], [])
    assert fleet.deployed() == others
    assert fleet.play(bundle, *without)[1:] == ([], [])


def test_a_display_that_loses_its_picture_is_rolled_back_and_ends_the_rollout(make_fleet, bundle):
    fleet = make_fleet(BOARD, BOARD)
    fleet.daemons[0].client.show("480p")
    trip = f"{RASTERCTL} sim inject x-ray && {RASTERCTL} wait fault"
    text, _, failed = fleet.play(bundle, "-e", f"rasterd_verify_command='{trip}'", status=2)
    assert failed == ["d0"] and "from locked to fault" in text
    assert fleet.deployed() == []


def test_a_run_that_was_cut_short_is_completed(make_fleet, bundle):
    fleet = make_fleet(BOARD)
    fleet.daemons[0].bus.rasterctl("deploy", "--confirm-within=600", bundle)
    assert fleet.play(bundle, "-e", "rasterd_settle_seconds=1")[1:] == (["d0"], [])
    assert fleet.deployed() == ["d0"]


def test_the_commands_of_the_manual_run(make_daemon, bus, tmp_path):
    need(ANSIBLE)
    daemon = make_daemon(board=BOARD, stock=STOCK_PROFILES)
    daemon.client.show("480p")
    fleet = Fleet(tmp_path, [daemon])
    (tmp_path / "board.conf").write_text(BOARD)
    shutil.copytree(ROOT / "conf/ansible", tmp_path / "conf/ansible")
    shutil.copytree(STOCK_PROFILES, tmp_path / "conf/profiles")
    blocks = re.findall(r"^```sh\n(.*?)^```", (ROOT / "docs/deployment.md").read_text(),
                        re.MULTILINE | re.DOTALL)
    assert len(blocks) >= 5

    path = f"{RASTERCTL.parent}:/usr/bin:{os.environ['PATH']}"
    bus.run(need("bash"), "-euxo", "pipefail", "-c", f"cd '{tmp_path}'\n" + "".join(blocks),
            env={**fleet.env, "PATH": path}, timeout=10 * TIMEOUT)
    assert fleet.deployed() == ["d0"]
    assert daemon.client.controls()["v_size"] == 72
