"""The programs in docs/examples do what they say. test_client.py builds one as a user would."""

import contextlib
import subprocess
import sys

import pytest
from harness import BUILD, ROOT, assert_no_sanitizer_report, need, wait_for
from jeepney import DBusAddress, HeaderFields, new_signal
from jeepney.bus_messages import message_bus

EXAMPLES = ROOT / "docs/examples"


class Running:
    def __init__(self, command, env, output):
        self.output = output
        with output.open("w") as file:
            self.process = subprocess.Popen(command, env=env, stdin=subprocess.PIPE, stdout=file,
                                            stderr=file, bufsize=0)

    def lines(self):
        return self.output.read_text().splitlines()

    def wait_until_it_says(self, line):
        wait_for(lambda: self.lines()[-1:] == [line], self.lines)

    def close(self):
        self.process.kill()
        self.process.communicate()
        assert_no_sanitizer_report(self.output.read_text())


@pytest.fixture
def start(bus, tmp_path):
    with contextlib.ExitStack() as stack:
        yield lambda *command: stack.enter_context(
            contextlib.closing(Running(command, bus.env, tmp_path / "output")))


def test_the_first_example_fits_one_screen_and_tells_the_state(make_daemon, bus):
    source, program = (EXAMPLES / "status.c").read_text(), need(BUILD / "tests/client/status")
    assert len(source.splitlines()) <= 24 and source in (ROOT / "docs/client.md").read_text()
    assert "not running" in bus.run(program, status=1).stderr
    client = make_daemon().client
    client.wait_until(State="no-signal")
    assert bus.run(program).stdout == "No picture: no-signal\n"
    client.show("576p")
    assert bus.run(program).stdout == "Showing 576p\n"


def test_the_menu_is_fresh_after_its_own_revert_and_reset(daemon, client, start):
    client.show("480p")
    menu = start(need(BUILD / "tests/client/menu"))
    for keys, shown in (("", "64"), ("++", "66 (unsaved)"), ("s", "66"), ("-", "65 (unsaved)"),
                        ("r", "66"), ("0", "64")):
        menu.process.stdin.write(keys.encode())
        menu.wait_until_it_says(f"V size: {shown}")
    client.unplug()
    menu.wait_until_it_says("There is nothing to adjust")
    daemon.stop()
    wait_for(lambda: "rasterd is away" in menu.lines(), menu.lines)


def test_python_adjusts_and_saves(client, bus):
    command = (sys.executable, EXAMPLES / "adjust.py")
    assert "Error.NoSignal" in bus.run(*command, "v_size", "1", status=1).stderr
    client.show("480p")
    assert bus.run(*command, "v_size", "+2").stdout == "Saved v_size=66 for 480p\n"
    assert (client.controls()["v_size"], client.get("Unsaved")) == (66, False)
    assert "adjust.py v_size +2" in bus.run(*command, status=1).stderr


def test_a_command_runs_once_for_each_picture_also_after_a_restart(showing, start):
    client = showing.client
    others = set(client.request(message_bus.ListNames()))
    hook = start(sys.executable, EXAMPLES / "on-format.py", "printf", "%s,%s\n")
    hook.wait_until_it_says("480p,480p")

    [name] = set(client.request(message_bus.ListNames())) - others
    stray = new_signal(DBusAddress("/io/rasterd1", interface="io.rasterd1.Display"),
                       "FormatChanged", "ss", ("stray", ""))
    stray.header.fields[HeaderFields.destination] = name
    client.send(stray)
    client.call("Adjust.SelectProfile", "s", "wide")
    hook.wait_until_it_says("480p,wide")
    showing.restart().client.show("576p")
    profile = client.get("Profile")
    hook.wait_until_it_says(f"576p,{profile}")
    assert hook.lines() == ["480p,480p", "480p,wide", f"576p,{profile}"]
