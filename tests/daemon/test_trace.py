"""rasterctl trace, on the daemon's real transport."""

import errno
import time

import pytest

from harness import wait_for

BOARD = """version = 1; bus = "/dev/i2c-7";
sync = { chip = "ta1318"; address = 0x6c; inputs = [ "hd3" ]; };
deflection = { chip = "s1d2512"; address = 0x46; b_plus_safe = 16;
               h_range_khz = [ 15.0, 50.0 ]; v_range_hz = [ 49.0, 125.0 ]; };
decoder = { chip = "ta1270"; address = 0x12; };
"""


@pytest.fixture
def board(machine, make_daemon):
    """With a daemon that shows 480p."""
    board = machine.board()
    machine.adapter(board)
    board.plug(31469, 59.94)
    daemon = make_daemon(board=BOARD, simulate=False, env=machine.env)
    daemon.client.wait_until(State="locked")
    return board


def test_transfers_come_with_their_times_and_fields(board, bus):
    start = time.time()
    bus.rasterctl("set", "v_position=99")
    trace = bus.rasterctl_json("trace")
    assert trace["fault"] == ""
    times = [transfer["time_usec"] / 1e6 for transfer in trace["transfers"]]
    assert times == sorted(times) and start <= times[-1] <= time.time()

    write = next(t for t in trace["transfers"] if t["fields"].get("v_position") == 99)
    assert (write["chip"], write["address"], write["direction"]) == ("s1d2512", 0x46, "write")
    assert write["data"][6 - write["register"]] == 99
    reads = {t["chip"]: t["fields"] for t in trace["transfers"] if t["direction"] == "read"
             and not t["pending"]}
    assert reads["s1d2512"]["h_locked"] == 1 and reads["ta1270"]["h_locked"] == 0
    assert reads["ta1318"]["h_count"] in (74, 75, 76)

    text = bus.rasterctl("trace").stdout
    assert "v_position=99" in text and "h_locked=1" in text
    assert "no fault" in bus.rasterctl("trace", "--fault").stdout
    assert bus.rasterctl_json("trace", "--fault") == {"fault": "", "transfers": []}


def test_what_led_to_a_fault_is_kept(board, bus):
    board.trip_xray()
    bus.rasterctl("wait", "fault")
    reads = board.stats().reads
    wait_for(lambda: board.stats().reads > reads + 10, "more polls")
    kept, latest = bus.rasterctl_json("trace", "--fault"), bus.rasterctl_json("trace")
    assert kept["fault"] == latest["fault"] == "x-ray"
    assert kept["transfers"][-1]["time_usec"] < latest["transfers"][-5]["time_usec"]

    ending = [transfer["fields"] for transfer in kept["transfers"][-12:]]
    trip = next(index for index, fields in enumerate(ending) if fields.get("x_ray"))
    assert any(fields.get("drive") == 0 for fields in ending[trip:])
    assert "rasterctl trace --fault" in bus.rasterctl("trace").stdout


def test_it_answers_while_a_transfer_hangs(board, bus):
    board.fail(errno.ETIMEDOUT, transfers=1, delay=2)
    wait_for(lambda: "UNDER WAY" in bus.rasterctl("trace").stdout, "the slow transfer")
    wait_for(lambda: "FAILED: Connection timed out" in bus.rasterctl("trace").stdout, "its end")
    assert max(t["duration_usec"] for t in bus.rasterctl_json("trace")["transfers"]) >= 2e6
