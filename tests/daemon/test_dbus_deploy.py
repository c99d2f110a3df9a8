"""Deploy, confirm, roll back and reload."""

import contextlib
import os
import resource
import signal
import time

import pytest
from harness import refused, wait_for
from samples import BOARD, PROFILES, V_SIZE, bundle, code, let_it_poll, listed, start_showing

BROKEN = PROFILES.replace("v_size = 70", "v_sise = 70")


@contextlib.contextmanager
def full_disk(daemon):
    """Unlike a file's mode, this stops root too."""
    limits = resource.prlimit(daemon.process.pid, resource.RLIMIT_FSIZE)
    resource.prlimit(daemon.process.pid, resource.RLIMIT_FSIZE, (0, limits[1]))
    yield
    resource.prlimit(daemon.process.pid, resource.RLIMIT_FSIZE, limits)


def test_a_bundle_applies_at_once_and_only_once(showing):
    client = showing.client
    result = client.deploy(bundle(90))
    assert result["changed"] and result["previous_id"] == "" and result["warnings"] == []
    assert {"profile": "480p", "control": "v_size", "note": "", "from": 70, "to": 90,
            "hidden": False} in result["changes"]
    assert ("ControlsChanged", ({"v_size": 90}, client.unique_name)) in client.signals
    assert code(client, V_SIZE) == 90 and not client.board()["muted"]
    client.wait_until(Bundle=result["id"], Unconfirmed=False)

    client.forget_signals()
    assert not client.deploy(bundle(90))["changed"]
    assert client.heard() == []


def test_a_dry_run_tells_what_the_trim_hides_and_changes_nothing(showing):
    client = showing.client
    client.adjust(v_size=80)
    client.call("Adjust.Save")
    client.forget_signals()
    result = client.deploy(bundle(90), dry_run=True, clear_trim=True, confirm_within=1)
    assert result["changed"] and client.heard() == []
    assert [c["hidden"] for c in client.deploy(bundle(90), dry_run=True)["changes"]] == [True]
    client.deploy(bundle(90), clear_trim=True)
    assert code(client, V_SIZE) == 90


def test_a_bad_bundle_is_refused_under_its_name(showing):
    with refused("InvalidConfig", "fleet.conf:3: .*120"):
        showing.client.deploy(bundle(125), name="fleet.conf")
    assert showing.client.heard() == []


@pytest.mark.parametrize("options, text", [
    ({"dryrun": True}, "dry_run, confirm_within"),
    ({"dry_run": "yes"}, "type 'b'"),
    ({"confirm_within": ("i", 5)}, "type 'u'"),
    ({"dry_run": ("v", ("b", True))}, "type 'b'"),
])
def test_a_mistaken_option_deploys_nothing(client, options, text):
    with refused("InvalidArgument", text):
        client.deploy(bundle(90), **options)
    assert client.get("Bundle") == ""


def test_rollback_returns_to_the_bundle_before(showing):
    client = showing.client
    for method in ("Service.Rollback", "Service.Confirm"):
        with refused("NothingToDo"):
            client.call(method)
    first = client.deploy(bundle(90))["id"]
    assert client.deploy(bundle(91))["previous_id"] == first
    client.call("Service.Rollback")
    assert (client.get("Bundle"), code(client, V_SIZE)) == (first, 90)


def test_an_unconfirmed_bundle_goes_by_itself_after_its_client_has_left(showing, bus):
    client, operator = showing.client, bus.client()
    first = client.deploy(bundle(90))["id"]
    second = operator.deploy(bundle(91), confirm_within=1)["id"]
    operator.close()
    client.wait_until(Bundle=first, Unconfirmed=False)
    assert code(client, V_SIZE) == 90
    assert any({"Bundle": ("s", second), "Unconfirmed": ("b", True)}.items() <= body[1].items()
               for body in client.heard("PropertiesChanged"))


@pytest.mark.parametrize("settle, v_size", [
    (lambda client: client.call("Service.Confirm"), 91),
    (lambda client: client.call("Service.Rollback"), 90),
    (lambda client: client.deploy(bundle(92)), 92),
    (lambda client: client.deploy(bundle(92), confirm_within=2**32 - 1), 92),
], ids=["confirm", "rollback", "deploy", "longer"])
def test_a_timer_that_was_settled_rolls_nothing_back(showing, settle, v_size):
    client = showing.client
    client.deploy(bundle(90))
    before = time.monotonic()
    client.deploy(bundle(91), confirm_within=2)
    settle(client)
    wait_for(lambda: time.monotonic() > before + 2.2)
    let_it_poll(client, 5)
    assert code(client, V_SIZE) == v_size


def test_a_restart_rolls_back_only_what_was_not_confirmed(showing):
    client = showing.client
    first = client.deploy(bundle(90), confirm_within=3600)["id"]
    client.call("Service.Confirm")
    client.deploy(bundle(91), confirm_within=3600)
    showing.kill()
    showing.start()
    client.wait_until(Bundle=first, Unconfirmed=False)
    client.show("480p")
    assert code(client, V_SIZE) == 90


def test_an_unconfirmed_bundle_goes_even_if_that_cannot_be_stored(showing):
    client = showing.client
    first = client.deploy(bundle(90))["id"]
    client.deploy(bundle(91), confirm_within=2)
    with full_disk(showing):
        client.wait_until(Bundle=first, Unconfirmed=False)
    assert code(client, V_SIZE) == 90 and "not stored" in " ".join(client.get("Warnings"))
    showing.restart()
    assert client.get("Bundle") == first


def test_a_full_disk_is_an_error_and_loses_nothing(showing):
    client = showing.client
    client.adjust(v_size=80)
    with full_disk(showing):
        with refused("Storage"):
            client.call("Adjust.Save")
        with refused("Storage"):
            client.deploy(bundle(90))
    client.wait_until(Unsaved=True, Bundle="")
    client.call("Adjust.Save")
    assert listed(client, "Controls")["v_size"]["origin"] == "saved"


def test_a_failed_reload_changes_nothing_and_warns_until_one_succeeds(showing):
    client, file = showing.client, showing.profile_dir / "site.conf"
    file.write_text(BROKEN)
    with refused("InvalidConfig", "site.conf:7: .*v_sise"):
        client.call("Service.Reload")
    assert "Warnings" in client.signals[0].body[1]
    client.deploy(bundle(70))
    client.call("Service.Rollback")
    [warning] = client.get("Warnings")
    assert "site.conf:7" in warning and "site.conf:7" in showing.log()
    assert code(client, V_SIZE) == 70

    file.write_text(PROFILES.replace("v_size = 70", "v_size = 72"))
    client.call("Service.Reload")
    assert code(client, V_SIZE) == 72 and client.get("Warnings") == []


def test_sighup_reloads(showing):
    client, file = showing.client, showing.profile_dir / "site.conf"
    file.write_text(BROKEN)
    showing.process.send_signal(signal.SIGHUP)
    assert "v_sise" in wait_for(lambda: client.get("Warnings"))[0]
    file.write_text(PROFILES.replace("v_size = 70", "v_size = 72"))
    showing.process.send_signal(signal.SIGHUP)
    assert client.wait_signal("ControlsChanged") == ({"v_size": 72}, "")
    assert client.get("Warnings") == []


def test_a_broken_site_file_at_start_leaves_a_picture_and_a_warning(make_daemon, tmp_path):
    (tmp_path / "stock.conf").write_text(PROFILES)
    daemon = start_showing(make_daemon, stock=tmp_path, profiles={"site.conf": BROKEN})
    assert any("site.conf:7" in warning for warning in daemon.client.get("Warnings"))
    assert "site.conf:7" in daemon.log()
    (daemon.profile_dir / "site.conf").unlink()
    daemon.client.call("Service.Reload")
    assert daemon.client.get("Warnings") == []


def test_file_names_stay_text_on_the_bus_and_in_the_log(make_daemon):
    odd = os.fsdecode(b"\xff\x1b[2J")
    daemon = make_daemon(board=BOARD, profiles={f"{odd}.conf": PROFILES})
    assert listed(daemon.client, "Profiles")["480p"]["file"].endswith(r"\xff\x1b[2J.conf")
    (daemon.profile_dir / f"{odd}.conf").write_text(BROKEN)
    with refused("InvalidConfig", r"\\xff"):
        daemon.client.call("Service.Reload")
    assert r"\xff" in daemon.client.get("Warnings")[0]
    daemon.client.deploy(bundle(90), name="a\nrasterd: forged\x1b[2J")
    assert "\x1b" not in daemon.log() and "\nrasterd: forged" not in daemon.log()
