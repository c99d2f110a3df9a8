"""rasterctl describe: the host is told what the board can show, and never more."""

import itertools
import re
import subprocess

import pytest
from harness import RASTERCTL, ROOT, need
from samples import SYNC, board_file


def board(h_khz, v_hz, host="hd3", sync=SYNC):
    return board_file(sync, f"""deflection = {{ chip = "s1d2512"; address = 0x46; b_plus_safe = 16;
        h_range_khz = {list(h_khz)}; v_range_hz = {list(v_hz)}; }};
        """, f'host = {{ input = "{host}"; }};')


BOARDS = {
    "multisync": board((15.0, 50.0), (49.0, 125.0)),
    "arcade": board((15.5, 16.5), (49.5, 65.0)),
    "pal": board((15.6, 15.7), (49.9, 50.2)),
    "medium": board((24.0, 25.0), (55.0, 62.0)),
    "workstation": board((30.0, 96.0), (50.0, 160.0)),
    "through the PLL": board((15.0, 50.0), (45.0, 125.0), host="sync1"),
    "no counter": board((15.0, 32.0), (49.0, 70.0), sync=""),
    "iMac": (ROOT / "conf/boards/imac-g3.conf").read_text(),
}


def edid_of(bus, *words):
    return subprocess.run([need(RASTERCTL), "describe", "edid", *words], env=bus.env, check=True,
                          stdout=subprocess.PIPE).stdout


def decode(edid):
    done = subprocess.run([need("edid-decode"), "--check"], input=edid, stdout=subprocess.PIPE)
    assert done.returncode == 0 and b"conformity: PASS" in done.stdout, done.stdout.decode()
    return done.stdout.decode()


def modes_in(report):
    return [(size, float(khz) * 1000, float(hz)) for size, hz, khz in
            re.findall(r": +(\d+x\d+i?) +([\d.]+) Hz +\S+ +([\d.]+) kHz", report)]


def crt_ranges(bus):
    first, *lines = bus.rasterctl("describe", "switchres").stdout.splitlines()
    assert first == "monitor custom" and 0 < len(lines) <= 10
    assert [line.split()[0] for line in lines] == [f"crt_range{i}" for i in range(len(lines))]
    return [[float(word) for word in re.split("[-,]", line.split(" ", 1)[1])] for line in lines]


def check_as_switchres_does(numbers):
    h_min, h_max, v_min, v_max, *times, _, _, p_min, p_max, i_min, i_max = numbers
    most = h_max / v_min - h_max * sum(times[3:]) / 1000
    assert len(times) == 6 and min(times) > 0
    assert 14000 <= h_min <= h_max and 40 <= v_min <= v_max <= 200
    assert 128 <= p_min <= p_max <= most
    assert i_min == i_max == 0 or max(p_max, 256) <= i_min <= i_max <= 2 * most


@pytest.mark.parametrize("name", BOARDS)
def test_the_daemon_takes_all_that_is_described(make_daemon, bus, name):
    daemon = make_daemon(board=BOARDS[name])
    edid = edid_of(bus)
    assert edid == edid_of(bus, "--config", daemon.board_file)
    assert bytes.fromhex(bus.rasterctl_json("describe", "edid")["edid"]) == edid
    report = decode(edid)
    rates = [(h_hz, v_hz) for _, h_hz, v_hz in modes_in(report)]
    assert rates
    for v_min, v_max, h_min, h_max in re.findall(r"(\d+)-(\d+) Hz V, (\d+)-(\d+) kHz H", report):
        rates += itertools.product((int(h_min) * 1000, int(h_max) * 1000), (int(v_min), int(v_max)))
    for numbers in crt_ranges(bus):
        check_as_switchres_does(numbers)
        rates += itertools.product(numbers[:2], numbers[2:4])
    for h_hz, v_hz in rates:
        daemon.client.call("Source.Announce", "dda{sv}", h_hz, v_hz, {})


def test_an_arcade_tube_is_offered_television_modes_and_every_game(make_daemon, bus):
    make_daemon(board=BOARDS["arcade"])
    assert [size for size, *_ in modes_in(decode(edid_of(bus)))] == ["720x480i", "720x240"]
    [numbers] = crt_ranges(bus)
    assert numbers[:4] + numbers[12:] == [15625, 16500, 49.5, 65, 192, 288, 448, 576]


def test_an_imac_is_offered_exactly_its_three_modes(make_daemon, bus):
    make_daemon(board=BOARDS["iMac"])
    report = decode(edid_of(bus))
    assert [(size, round(v_hz)) for size, _, v_hz in modes_in(report)] == [
        ("1024x768", 75), ("800x600", 95), ("640x480", 117)]
    assert report.count("pol P") == 6 and "Range Limits" not in report
    assert [numbers[12:14] for numbers in crt_ranges(bus)] == [[768] * 2, [600] * 2, [480] * 2]


def test_without_announcements_it_stays_below_the_counters_top(make_daemon, bus):
    make_daemon(board=BOARDS["workstation"].replace('host = { input = "hd3"; };', ""))
    assert 50000 < max(numbers[1] for numbers in crt_ranges(bus)) < 52500


def test_what_cannot_be_described_is_refused(make_daemon, bus):
    make_daemon(board=board_file(SYNC))
    assert "no deflection" in bus.rasterctl("describe", "edid", status=1).stderr
    assert "edid or switchres" in bus.rasterctl("describe", "xorg", status=2).stderr
