"""The scripts of conf/front-ends, called as RetroPie and EmulationStation call them."""

import os

import pytest
from harness import RASTERCTL, ROOT
from samples import DEFLECTION, SYNC, board_file

FOLDER = ROOT / "conf/front-ends"
RETROPIE = FOLDER / "retropie/runcommand-onstart.sh", FOLDER / "retropie/runcommand-onend.sh"
STATION = tuple(FOLDER / f"emulationstation/game-{event}/rasterd" for event in ("start", "end"))
ROMS = "/home/pi/RetroPie/roms"
PROFILES = """version = 1;
profiles = ( { name = "tv"; match = { format = "480i"; }; controls = { v_size = 50; }; } );
titles = ( { name = "sf2"; offsets = { v_size = 12; }; } );"""


@pytest.fixture
def cabinet(make_daemon):
    return make_daemon(board=board_file(SYNC, DEFLECTION, 'host = { input = "hd3"; };'),
                       profiles={"a.conf": PROFILES})


@pytest.fixture
def call(bus):
    env = {"PATH": f"{RASTERCTL.parent}:{os.environ['PATH']}"}
    return lambda script, *words: bus.run(script, *words, env={**bus.env, **env})


@pytest.mark.parametrize("scripts, words", [
    (RETROPIE, ["arcade", "lr-fbneo", f"{ROMS}/arcade/sf2.zip", "retroarch -L fbneo sf2.zip"]),
    (STATION, [f"{ROMS}/arcade/sf2.zip", "sf2", "Street Fighter II"]),
    (STATION, [f"{ROMS}/arcade/sf2.zip", "Street Fighter II", "arcade", "Arcade"]),
], ids=["RetroPie", "EmulationStation", "ES-DE"])
def test_a_game_has_its_offsets_from_start_to_end(cabinet, call, scripts, words):
    cabinet.client.show("480i")
    call(scripts[0], *words)
    assert (cabinet.client.get("Title"), cabinet.client.controls()["v_size"]) == ("sf2", 62)
    call(scripts[1])
    assert (cabinet.client.get("Title"), cabinet.client.controls()["v_size"]) == ("", 50)


def test_both_front_ends_give_a_rom_the_same_title(cabinet, call):
    for title in ("Dr. Mario (Japan, USA) [!]", "$(reboot) 'a' \"b\"", "ゼビウス", "off", "--help"):
        path = f"{ROMS}/nes/{title}.nes"
        call(RETROPIE[0], "nes", "lr-fceumm", path, "")
        assert cabinet.client.get("Title") == title
        call(STATION[1])
        call(STATION[0], "".join("\\" * (c in " '\"$()[]!") + c for c in path), title, title)
        assert cabinet.client.get("Title") == title


def test_a_port_without_a_rom_goes_by_its_program(cabinet, call):
    call(RETROPIE[0], "doom", "prboom", "", "prboom")
    assert cabinet.client.get("Title") == "prboom"


def test_a_name_that_is_refused_does_not_leave_the_last_title(cabinet, call):
    call(RETROPIE[0], "arcade", "mame", "sf2.zip", "")
    call(RETROPIE[0], "arcade", "mame", os.fsdecode(b"caf\xe9.zip"), "")
    assert cabinet.client.get("Title") == ""


def test_the_game_starts_without_rasterd(call):
    for script in (*RETROPIE, *STATION):
        assert "rasterd" in call(script, "arcade", "mame", "sf2.zip", "").stderr
