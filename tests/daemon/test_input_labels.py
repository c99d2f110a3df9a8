"""What the board file calls its inputs, from the file to the menu."""

import pytest

from screen import snapshot

BOARD = """version = 1; bus = "/dev/i2c-1";
sync = { chip = "ta1318"; address = 0x6c; inputs = [ "hd3", "sync1" ];
  labels = { %s }; };
"""


def test_an_input_has_its_label_or_else_its_name(make_daemon):
    client = make_daemon(board=BOARD % 'sync1 = "Console télé";').client
    assert client.get("InputLabels") == {"hd3": "hd3", "sync1": "Console télé"}


def test_the_menu_and_the_banner_show_the_label_in_place_of_the_name(make_daemon, bus, tmp_path):
    def pictures(labels, selected):
        daemon = make_daemon(board=BOARD % labels)
        daemon.client.call("Adjust.SelectInput", "s", selected)
        daemon.client.wait_until(State="no-signal", Input=selected)
        shots = [snapshot(bus, tmp_path / "shot.png", "--overlay", "--size", "320x240", "--page",
                          page) for page in ("none", "main", "input")]
        daemon.stop()
        return shots

    first = pictures('hd3 = "Console";', "hd3")
    assert first[:2] == pictures('sync1 = "Console";', "sync1")[:2]
    assert first[2] != pictures('hd3 = "Console"; sync1 = "Tuner";', "hd3")[2]


@pytest.mark.parametrize("labels, message", [
    ('sync2 = "Idle";', "sync2 is not in inputs"),
    ('vga = "PC";', "vga"),
    ("hd3 = 3;", "hd3"),
    ('hd3 = "";', "is empty"),
    ('hd3 = "%s";' % ("x" * 99), "longer than"),
])
def test_a_wrong_label_is_refused_with_its_line(make_daemon, labels, message):
    daemon = make_daemon(start=False, board=BOARD % labels)
    daemon.spawn()
    assert daemon.wait_exit() == 78
    assert "rasterd.conf:3: " in daemon.log() and message in daemon.log()
