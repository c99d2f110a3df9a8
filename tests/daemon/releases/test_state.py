"""A state folder that an earlier release wrote, under today's daemon and back under its own."""

import pytest
from harness import RASTERD, RATES, STOCK_PROFILES, wait_for
from release import RELEASES
from samples import B_PLUS, BOARD, PROFILES, V_SIZE, code, listed

pytestmark = pytest.mark.parametrize("release", RELEASES, ids=str)

UNLISTED = (26000, 66.0)

# What is saved on each source, by its rates and its input.
SAVED = {
    (RATES["480p"], "hd3"): {"v_size": 81, "b_plus": 66, "h_free_run": 14},
    (RATES["480i"], "hd3"): {"v_size": 82, "keystone": 9},
    (RATES["576i"], "hd3"): {"v_size": 83},
    (UNLISTED, "hd3"): {"v_size": 84, "corner": 11},
    (RATES["480p"], "sync1"): {"v_size": 85, "v_position": 33},
}
SELECTED = {(RATES["480i"], "hd3"): "240p"}


def bundle(pincushion):
    return f"""version = 1;
profiles = (
  {{ name = "480p"; controls = {{ pincushion = {pincushion}; }}; }},
  {{ name = "tuner"; inherits = "base"; match = {{ format = "480p"; input = "sync1"; }}; }},
  {{ name = "240p"; inherits = "480i"; controls = {{ v_position = 44; }}; }}
);
"""


def settle(client):
    wait_for(lambda: not client.board()["muted"]
             and code(client, B_PLUS) == client.controls()["b_plus"], "B+ to arrive")


def show(client, rates, input):
    for wired in ("hd3", "sync1"):
        client.unplug(wired)
    client.call("Adjust.SelectInput", "s", input)
    client.wait_until(State="no-signal")
    client.plug(rates, input)
    client.wait_until(State="locked")
    settle(client)


def show_inset(client):
    client.plug("576i", "decoder")
    client.wait_until(DecoderFormat="576i", ColorSystem="pal")


def calibrate(client):
    client.deploy(bundle(41))
    client.deploy(bundle(42))
    show_inset(client)
    client.adjust(tint=73)
    for source, values in SAVED.items():
        show(client, *source)
        if source in SELECTED:
            client.call("Adjust.SelectProfile", "s", SELECTED[source])
        client.service_set(**values)
        client.call("Service.Save")


def survey(client):
    """What each source gets."""
    found = {"bundle": client.get("Bundle"),
             "learnt": [name for name, format in listed(client, "Formats").items()
                        if format["origin"] == "learnt"]}
    show_inset(client)
    for source, values in SAVED.items():
        show(client, *source)
        assert code(client, V_SIZE) == values["v_size"]
        found[source] = (client.get("Format"), client.get("Profile"),
                         client.call("Simulator.GetRegisters"))
    return found


def run_as(daemon, program, stock):
    daemon.stop()
    daemon.program, daemon.stock_dir = program, stock
    daemon.start()


def test_an_upgrade_and_the_way_back_keep_every_register(release, make_daemon):
    daemon = make_daemon(program=release.rasterd, stock=release.stock, board=BOARD,
                         profiles={"site.conf": PROFILES})
    client = daemon.client
    calibrate(client)
    daemon.restart()
    before = survey(client)
    assert before["bundle"] and len(before["learnt"]) == 1
    client.inject("x-ray")
    client.wait_until(Fault="x-ray")

    run_as(daemon, RASTERD, STOCK_PROFILES)
    client.wait_until(State="fault", Fault="x-ray")
    assert not client.board()["drive"]
    client.call("Service.ClearFault")
    assert survey(client) == before and client.get("Warnings") == []

    # A save makes today's daemon write the folder in its own format.
    show(client, RATES["720p60"], "hd3")
    client.adjust(v_size=99)
    client.call("Adjust.Save")
    daemon.restart()
    assert survey(client) == before

    run_as(daemon, release.rasterd, release.stock)
    assert survey(client) == before

    run_as(daemon, RASTERD, STOCK_PROFILES)
    show(client, RATES["720p60"], "hd3")
    assert code(client, V_SIZE) == 99
    client.call("Service.Rollback")
    show(client, RATES["480p"], "hd3")
    assert client.controls()["pincushion"] == 41
