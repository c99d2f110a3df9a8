"""rasterctl verify, as someone at a terminal meets it."""

import contextlib
import json
import signal
import subprocess

import pytest

from harness import RASTERCTL, ROOT, assert_no_sanitizer_report, plain, refused, wait_for
from samples import BOARD


@pytest.fixture
def daemon(make_daemon):
    daemon = make_daemon(board=BOARD)
    daemon.client.show("480p")
    return daemon


@pytest.fixture
def driving(daemon, bus, tmp_path):
    """A verify that has the drive on and waits for an answer, and a reader of its report."""
    report, dialogue = tmp_path / "report", tmp_path / "dialogue"
    with contextlib.ExitStack() as stack:
        process = stack.enter_context(subprocess.Popen(
            [RASTERCTL, "verify"], env=bus.env, stdin=subprocess.PIPE, text=True,
            stdout=stack.enter_context(report.open("w")),
            stderr=stack.enter_context(dialogue.open("w"))))
        stack.callback(process.kill)
        print("disconnected\nyes", file=process.stdin, flush=True)
        wait_for(lambda: "The drive is on" in dialogue.read_text(), "the second question")
        assert "pin 26" in dialogue.read_text() and daemon.client.board()["drive"]
        yield process, report.read_text
    assert_no_sanitizer_report(dialogue.read_text())


def assert_safe(client):
    client.wait_until(State="standby")
    board = client.board()
    assert board["muted"] and not board["drive"]


@pytest.mark.parametrize("typed", ["", "yes\n"])
def test_nothing_is_tried_without_the_confirmation(daemon, bus, typed):
    result = bus.rasterctl("verify", input=typed, status=1)
    assert "high-voltage stage" in result.stderr and "nothing was tried" in result.stderr
    with refused("InvalidArgument", "high-voltage"):
        daemon.client.call("Service.Verify", "bas", False, [])
    assert daemon.client.get("State") == "locked"


def test_an_unknown_point_is_refused_with_the_list(daemon, bus):
    result = bus.rasterctl("verify", "--hv-disconnected", "drive", input="", status=1)
    assert "h_drive, b_plus_stop" in result.stderr
    assert bus.rasterctl("--complete", "verify", "h_d").stdout == "h_drive\n"


def test_the_manual_has_every_point(bus):
    keys = bus.rasterctl("--complete", "verify", "").stdout.split()
    page = (ROOT / "docs/board-file.md").read_text()
    assert len(keys) > 15 and [key for key in keys if f"`{key}`" not in page] == []


def test_a_right_reading_is_confirmed_and_other_words_are_asked_again(daemon, bus):
    result = bus.rasterctl("verify", "h_drive", "--json", input="disconnected\ny\nwhat\n\nY\nyes\n")
    report = json.loads(result.stdout)
    assert [(point["key"], point["result"], point["answers"]) for point in report["points"]] == [
        ("h_drive", "confirmed", "0x40:yyy")]
    assert report["lines"] == "" and result.stderr.count("The drive is on") == 3
    assert_safe(daemon.client)
    bus.rasterctl("standby", "off")
    daemon.client.wait_until(State="locked")


def test_a_wrong_reading_gives_lines_that_the_board_file_takes(daemon, bus):
    bus.rasterctl("sim", "set", "drive_at_80", "1")
    assert not bus.rasterctl_json("sim", "probe", "s1d2512", "26")["pulses"]
    result = bus.rasterctl("verify", "--hv-disconnected", "h_drive", input="y\nn\ny\ny\ny\n",
                           status=1)
    assert 'Trying h_drive = "0x80".' in result.stderr
    report = result.stdout
    lines = report[report.index("corrections = "):]
    assert lines == 'corrections = {\n  h_drive = "0x80";\n};\n'
    assert_safe(daemon.client)

    with daemon.board_file.open("a") as file:
        file.write(lines)
    daemon.restart()
    bus.rasterctl("sim", "set", "drive_at_80", "1")
    daemon.client.show("480p")
    assert bus.rasterctl_json("sim", "probe", "s1d2512", "26")["pulses"]
    assert "drive=1" in bus.rasterctl("trace").stdout


def test_the_daemon_times_the_locks_by_itself(daemon, bus):
    result = bus.rasterctl("verify", "--hv-disconnected", "lock_time", input="")
    assert "confirmed" in result.stdout and "H locks in" in result.stdout


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGHUP, signal.SIGTSTP, "quit", "end"])
def test_an_interruption_leaves_it_safe_and_still_reports(daemon, driving, how):
    process, report = driving
    if how == "quit":
        print("q", file=process.stdin, flush=True)
    elif how == "end":
        process.stdin.close()
    else:
        process.send_signal(how)
    wait_for(lambda: process.poll() is not None, "its end")
    assert process.returncode == 1 and "It stopped short: it was cancelled." in report()
    assert_safe(daemon.client)


def test_a_kill_leaves_it_safe_and_nobody_else_may_answer(daemon, driving):
    question = plain(daemon.client.call("Service.GetVerification"))["question"]
    with refused("Busy", "Only the connection"):
        daemon.client.call("Service.Answer", "us", question, "yes")
    driving[0].kill()
    assert_safe(daemon.client)


def test_the_report_outlives_the_daemon(daemon, driving):
    process, report = driving
    daemon.stop()
    wait_for(lambda: process.poll() is not None, "its end")
    assert process.returncode == 1 and "h_drive" in report() and "stopped short" in report()
