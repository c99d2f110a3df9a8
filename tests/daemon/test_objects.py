"""The library's typed objects: each getter reads its own field, from any release of the daemon."""

import contextlib
import re

import pytest
from harness import BUILD, ROOT, need
from samples import listed
from stand_in import StandIn

# Each getter that hands on one field as it is, with that field's key.
FIELDS = {
    "status": dict(
        get_state_name="State", get_fault_name="Fault", get_detail="Detail",
        get_activity="Activity", get_format="Format", get_profile="Profile", get_h_hz="HFrequency",
        get_v_hz="VFrequency", get_scan="Scan", get_mode="Mode",
        get_announced_h_hz="AnnouncedHFrequency", get_announced_v_hz="AnnouncedVFrequency",
        get_title="Title", is_sealed="Sealed", get_sealed_since_usec="SealedSince",
        get_fit_out_of_range="FitOutOfRange",
        is_announced="Announced", has_unsaved="Unsaved",
        get_input="Input", is_auto_input="AutoInput", get_color_system="ColorSystem",
        get_decoder_format="DecoderFormat", get_decoder_profile="DecoderProfile",
        is_decoder_locked="DecoderLocked", is_decoder_standard="DecoderStandard",
        is_decoder_noisy="DecoderNoisy", is_decoder_luma_ok="DecoderLumaOk",
        is_decoder_chroma_ok="DecoderChromaOk", get_bundle="Bundle", is_unconfirmed="Unconfirmed",
        get_confirm_seconds_left="ConfirmSecondsLeft", is_simulated="Simulated",
        get_version="Version", get_input_name="Inputs", get_warning="Warnings",
        get_board_warning="BoardWarnings", get_chip="Chips", has_any_unsaved="AnyUnsaved",
        can_degauss="CanDegauss", is_degaussing="Degaussing", is_powered="Powered"),
    "control": dict(
        get_name="name", get_label="label", get_group="group", get_chip="chip", get_value="value",
        get_default="default", get_min="min", get_max="max", get_origin="origin",
        is_unit_wide="unit_wide", get_unit="unit", is_adjustable="adjustable",
        get_top="top"),
    "format": dict(
        get_name="name", get_alias="alias", get_h_hz="h_hz", get_v_hz="v_hz", get_origin="origin",
        is_displayable="displayable", uses_pll="pll"),
    "profile": dict(
        get_name="name", get_inherits="inherits", get_file="file", get_origin="origin",
        is_automatic="automatic", is_selectable="selectable", is_active="active"),
}


def read(bus, *args):
    lines = bus.run(need(BUILD / "tests/client/objects"), *args).stdout.splitlines()
    return dict(line.split("=", 1) for line in lines)


def printed(value):
    if isinstance(value, list):
        return printed(value[0] if value else "")
    return value if isinstance(value, str) else f"{value:g}"


@pytest.mark.parametrize("args", [[], ["async"]])
def test_the_getters_give_what_the_daemon_sent(showing, bus, args):
    client = showing.client
    client.adjust(v_size=120)
    got, controls = read(bus, *args), listed(client, "Controls")
    sent = {"status": client.properties(), "control": controls["v_size"],
            "format": listed(client, "Formats")["480p"],
            "profile": listed(client, "Profiles")["wide"]}
    for kind, fields in FIELDS.items():
        for getter, key in fields.items():
            assert got[f"{kind}.{getter}"] == printed(sent[kind][key]), getter
    assert {"control.count": str(len(controls)), "control.first": next(iter(controls)),
            "control.is_unsaved": "1", "control.is_for_viewer": "1", "control.get_fraction": "1",
            "control.get_effect": printed(2.25 + 1.5 * 120 / 127), "status.get_state": "3",
            "status.get_fault": "0", "status.get_num_chips": str(len(sent["status"]["Chips"])),
            "format.is_learnt": "0"}.items() <= got.items()
    assert {value for name, value in got.items() if name.startswith("none-")} == {"", "0"}


def test_every_property_and_every_getter_is_covered(client):
    assert set(client.properties()) - set(FIELDS["status"].values()) == {"InputLabels"}
    program = (ROOT / "tests/client/objects.c").read_text()
    for kind in FIELDS:
        header = (ROOT / f"include/rasterd/{kind}.h").read_text()
        for getter in re.findall(rf"rasterd_{kind}_((?:get|is|has|can|uses)_\w+)\(const", header):
            assert f"({kind}, {getter}" in program or f"{kind}_{getter}(" in program


def test_no_two_flags_are_mixed_up(bus):
    """The real daemon's are mostly false together."""
    api = (ROOT / "dbus/io.rasterd1.xml").read_text()
    flags = re.findall(r'<property name="(\w+)" type="b"', api)
    with contextlib.closing(StandIn(bus)) as daemon:
        for flag in flags:
            daemon.status = {flag: True}
            got = read(bus)
            true = {key for name, key in FIELDS["status"].items() if got[f"status.{name}"] == "1"}
            assert true == {flag} | ({"AnyUnsaved"} if flag == "Unsaved" else set())


def test_with_no_daemon_every_getter_reads_as_nothing(bus):
    assert set(read(bus).values()) == set(read(bus, "async").values()) == {"", "0"}


def test_a_later_daemon_and_an_earlier_one(bus):
    with contextlib.closing(StandIn(bus)) as daemon:
        daemon.status = {"State": "warming", "Fault": "heat", "Novelty": "new",
                         "Inputs": ("as", ["hd3"])}
        daemon.controls = [{"name": "v_size", "class": "factory", "Novelty": "newer"}]
        daemon.formats = [{"name": "sdtv", "alias": "480p", "origin": "learnt"}]
        assert {"status.get_state": "0", "status.get_state_name": "warming",
                "status.get_fault": "1", "status.get_fault_name": "heat", "status.dict": "new",
                "status.get_input_label": "hd3", "control.dict": "newer",
                "control.is_for_viewer": "0", "control.is_adjustable": "1",
                "control.get_fraction": "0", "control.get_effect": "0", "format.get_name": "sdtv",
                "format.is_learnt": "1"}.items() <= read(bus).items()
