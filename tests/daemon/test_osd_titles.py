"""The menu during a game: its mode, its title and the seal."""

import pytest

from harness import RASTER_OSD, need
from samples import DEFLECTION, SYNC, board_file
from screen import DEMO_PROFILES, snapshot

SECOND = {"b.conf": '''version = 1;
    profiles = ( { name = "other"; match = { format = "480i"; priority = -1; }; } );'''}


@pytest.fixture
def client(make_daemon, bus):
    client = make_daemon(board=board_file(SYNC, DEFLECTION, 'host = { input = "hd3"; };'),
                         profiles={**DEMO_PROFILES, **SECOND}).client
    client.plug((15734, 60.05))
    client.wait_until(State="locked")
    return client


@pytest.fixture
def page(client, bus, tmp_path):
    return lambda name: snapshot(bus, tmp_path / "page.png", "--overlay", "--page", name)


def test_the_pages_tell_modes_and_exact_rates_apart(client, bus, page):
    seen = [(page("position"), page("information"))]
    for lines, clock in ((240, 13.5), (224, 13.5), (224, 13.51)):
        bus.rasterctl("announce", "--modeline", f"{clock} 720 739 801 858 {lines} 244 247 262")
        client.wait_until(State="locked", Mode=f"{lines}p")
        seen.append((page("position"), page("information")))
    headers, facts = zip(*seen)
    assert headers[0] != headers[1] != headers[2] == headers[3]
    assert facts[0] != facts[1] != facts[2] != facts[3]


def test_save_reset_and_information_name_the_title_whatever_its_text(client, bus, page):
    names = ("unsaved", "reset", "information")
    without = [page(name) for name in names]
    for title in ("sf2", "x" + "é" * 127, "two\nlines\x1b"):
        bus.rasterctl("title", title)
        assert all(page(name) != before for name, before in zip(names, without)), title


def test_a_sealed_unit_offers_no_profiles_and_another_reset(client, bus, page, tmp_path):
    page("profile")
    question = page("reset")
    bus.rasterctl("seal", "on")
    assert page("reset") != question
    assert "no page" in bus.run(need(RASTER_OSD), "--snapshot", tmp_path / "page.png", "--page",
                                "profile", status=1).stderr
