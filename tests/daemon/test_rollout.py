"""What a deployment tells of the tube, on one display and through Ansible."""

import re

from harness import ROOT, TIMEOUT, need
from samples import BOARD, PROFILES, start_showing
from test_deploy import ANSIBLE, Fleet
from test_saved_values import save

LOWER = 'version = 1; profiles = ( { name = "480p"; controls = { b_plus = 50; v_size = 72; }; } );'


def rows(entries, *keys):
    return sorted(tuple(entry[key] for key in ("source", "control", *keys)) for entry in entries)


def test_a_deployment_tells_what_changes_on_the_tube_and_what_is_hidden(showing, bus):
    save(showing.client, b_plus=88)
    text = bus.rasterctl("deploy", "--dry-run", "-", input=LOWER).stdout
    assert re.search(r"On the tube:\n.*\n +480p +v_size +70 +72\n", text)
    assert re.search(r"Hidden by saved adjustments:\n.*\n +480p +b_plus +50 +88 +B\+ STAYS", text)

    first = bus.rasterctl_json("deploy", "-", input=LOWER)
    assert ("480p", "v_size", 70, 72) in rows(first["effects"], "from", "to")
    assert {"profile": "480p", "control": "b_plus", "from": 60, "to": 50, "hidden": True,
            "note": ""} in first["changes"]
    again = bus.rasterctl_json("deploy", "-", input=LOWER)
    assert not again["changed"] and again["effects"] == []
    for report in (first, again):
        assert rows(report["hidden"], "stated", "shown") == [("480p", "b_plus", 50, 88)]


def test_a_dry_run_that_clears_shows_that_b_plus_will_rise(showing, bus):
    save(showing.client, b_plus=30)
    text = bus.rasterctl("deploy", "--dry-run", "--clear-trim", "-", input=PROFILES).stdout
    assert re.search(r"480p +b_plus +30 +60 +B\+ RISES", text) and "Hidden" not in text
    assert showing.client.controls()["b_plus"] == 30


def test_status_shows_the_time_left_and_a_timeout_keeps_the_way_back(showing, bus):
    client = showing.client
    first = client.deploy(PROFILES)["id"]
    assert client.get("ConfirmSecondsLeft") == 0
    client.deploy(LOWER, confirm_within=600)
    assert any("ConfirmSecondsLeft" in body[1] for body in client.heard("PropertiesChanged"))
    assert 600 - TIMEOUT < bus.rasterctl_json("status")["confirm_seconds_left"] <= 600
    assert re.search(r"rolls back in \d+ s unless confirmed", bus.rasterctl("status").stdout)

    client.deploy(LOWER, confirm_within=1)
    client.wait_until(Bundle=first, Unconfirmed=False, ConfirmSecondsLeft=0)
    assert re.search(r"Warning: .*confirm", bus.rasterctl("status").stdout)
    bus.rasterctl("rollback")
    client.wait_until(Bundle="", Warnings=[])


def test_a_hidden_lower_b_plus_stops_a_rollout_and_shows_in_the_audit(make_bus, make_daemon,
                                                                      tmp_path):
    fleet = Fleet(tmp_path, [start_showing(make_daemon, bus=make_bus(), board=BOARD)
                             for _ in range(2)])
    save(fleet.daemons[0].client, b_plus=40)
    save(fleet.daemons[1].client, b_plus=88)
    fleet.daemons[1].client.adjust(keystone=20)
    bundle = tmp_path / "moiré;$(false).conf"
    bundle.write_bytes(("# moiré\n" + LOWER).encode("cp1252"))

    text, changed, failed = fleet.play(bundle, status=2)
    assert (changed, failed, fleet.deployed()) == ([], ["d1"], [])
    assert "480p keeps B+ 88, where the bundle states 50" in text

    text, changed, failed = fleet.play(bundle, "--limit=d1", "--skip-tags=preflight", "-e",
                                       "rasterd_allow_hidden_b_plus=true")
    assert (changed, failed, fleet.deployed()) == (["d1"], [], ["d1"]) and '"shown": 88' in text

    text = fleet.daemons[0].bus.run(need(ANSIBLE), "-i", tmp_path / "inventory.ini",
                                    ROOT / "conf/ansible/audit.yml", env=fleet.env,
                                    timeout=10 * TIMEOUT).stdout
    lists = dict(re.findall(r'\[(d\d)\] => \{\s+"msg": \[(.*?)\]', text, re.DOTALL))
    assert re.findall('"(.*)"', lists["d0"]) == ["bundle: none", "480p/hd3: saved b_plus=40"]
    assert re.findall('"(.*)"', lists["d1"]) == [
        f"bundle: {fleet.daemons[1].client.get('Bundle')}",
        "480p/hd3: saved b_plus=88; unsaved keystone=20"]
    assert re.findall(r"changed=(\d+)", text) == ["0", "0"]
