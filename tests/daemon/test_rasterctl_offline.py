"""What rasterctl does with no daemon: usage, check, doctor, completion and the manual."""

import json
import re

import pytest
from harness import BUILD, RASTERCTL, ROOT, need
from test_rasterctl import BOARD, PROFILES, error_of


def commands(bus):
    overview = bus.rasterctl("--help").stdout
    listed = re.findall(r"^  ((?:sim )?[a-z][a-z-]*) ", overview, re.MULTILINE)
    assert len(listed) > 25
    return listed


def test_every_command_and_option_has_help_and_is_in_the_manual(bus):
    manual = (ROOT / "docs/man/rasterctl.1.scd").read_text()
    for command in commands(bus):
        text = bus.rasterctl(*command.split(), "--help").stdout
        assert text.startswith(f"Usage: rasterctl {command} ")
        assert max(map(len, text.splitlines())) <= 80, command
        for word in [command, *re.findall(r"^  (--[a-z-]+)", text, re.MULTILINE)]:
            assert f"*{word}*" in manual


def test_version(bus):
    version = bus.rasterctl_json("--version")["version"]
    assert re.fullmatch(r"\d+\.\d+\.\d+", version)
    assert bus.rasterctl("--version").stdout == f"rasterctl {version}\n"


@pytest.mark.parametrize("line, text", [
    ("", "command is needed"),
    ("stauts", 'did you mean "status"'),
    ("sim", "plug, unplug"),
    ("status extra", "too many"),
    ("status --dry-run", "does not take"),
    ("deploy --dry x", "not an option"),
    ("deploy x --dry-run=no", "takes no value"),
    ("deploy x --confirm-within", "needs a value"),
    ("deploy x --confirm-within 0", "from 1"),
    ("deploy x --confirm-within 4294967297", "from 1"),
    ("set", "CONTROL=VALUE"),
    ("set v_size", "CONTROL=VALUE"),
    ("set +=1", "CONTROL=VALUE"),
    ("standby maybe", "on or off"),
    ("burn-in 4 10", "2 or 3"),
    ("burn-in 2 -1", "SECONDS"),
    ("wait lock", "no-signal"),
    ("sim plug 15.7 60", "in Hz"),
    ("sim set drift nan", "a number"),
    ("check", "FILE"),
])
def test_wrong_usage_is_status_2(bus, line, text):
    assert text in error_of(bus, *line.split(), status=2)[1]
    result = bus.rasterctl(*line.split(), status=2)
    assert text in result.stderr and not result.stdout


def test_no_daemon_and_no_bus_are_told_apart(bus, tmp_path):
    assert error_of(bus, "status")[0] == "ServiceUnknown"
    env = {"DBUS_SESSION_BUS_ADDRESS": f"unix:path={tmp_path}/absent"}
    assert "not running" in bus.rasterctl("status", env=env, status=1).stderr
    for command in ("status", "monitor"):
        assert "session bus" in bus.rasterctl("--session", command, env=env, status=1).stderr


def test_a_failed_write_is_a_failure(bus):
    result = bus.run("sh", "-c", '"$0" --help >/dev/full', RASTERCTL, status=1)
    assert "No space left" in result.stderr


def test_names_stay_text(bus):
    name = "a\x1b[2J\x9b\u202eé\udcff"
    result = bus.rasterctl(name, "--json", status=2)
    assert not set("\x1b\x9b\u202e\ufffd") & set(result.stdout + result.stderr)
    assert name.replace("\udcff", "\ufffd") in json.loads(result.stdout)["error"]["message"]


@pytest.fixture
def check(bus, tmp_path):
    (tmp_path / "board.conf").write_text(BOARD)
    (tmp_path / "stock").mkdir()
    return lambda *args, **options: bus.rasterctl("check", "--stock", tmp_path / "stock", *args,
                                                  **options)


def test_check_prints_what_each_profile_resolves_to(check):
    assert re.search(r"game, inherits tv\n +v_size +80\n +b_plus +60 +inherited\n",
                     check("-", input=PROFILES).stdout)
    report = json.loads(check("-", "--json", input=PROFILES).stdout)
    game = next(profile for profile in report["profiles"] if profile["name"] == "game")
    assert report["ok"] and game["controls"]["b_plus"] == 60
    assert game["origins"]["keystone"] == "default"


def test_check_applies_the_board_and_lists_every_fault(check, tmp_path):
    path = tmp_path / "high.conf"
    path.write_text(PROFILES.replace("60", "120").replace("80;", "110;"))
    check(path)
    result = check("--config", tmp_path / "board.conf", path, "--json", status=1)
    assert re.findall(r"^\S+", result.stderr, re.MULTILINE) == [f"{path}:3:", f"{path}:4:"]
    assert json.loads(result.stdout)["ok"] is False


def test_check_shows_the_safe_b_plus_only_with_a_board(check, tmp_path):
    text = PROFILES.replace("b_plus = 60;", "")
    assert "b_plus" not in check("-", input=text).stdout
    result = check("-", "--config", tmp_path / "board.conf", input=text)
    assert re.search("b_plus +16 +board", result.stdout)


def test_check_takes_a_board_file_alone(check, tmp_path):
    check("--config", tmp_path / "board.conf")
    (tmp_path / "board.conf").write_text(BOARD.replace("0x6c", "0xd8"))
    assert "0x6c" in check("--config", tmp_path / "board.conf", status=1).stderr


def test_check_warns_of_formats_that_look_alike(check):
    text = 'version = 1; formats = ( { name = "twin"; h_khz = 31.5; v_hz = 60; } );'
    assert re.search("warning: .*480p", check("-", input=text).stderr)


INSTALLED = {
    "lib/systemd/system/rasterd.service": "",
    "etc/systemd/system/multi-user.target.wants/rasterd.service": "",
    "usr/share/dbus-1/system.d/io.rasterd1.conf": "",
    "board.conf": BOARD.replace('bus = "/nonexistent/i2c-1"', 'adapter = "tiny"'),
    "sys/class/i2c-dev/i2c-3/name": "tiny\n",
    "dev/i2c-3": "",
}


@pytest.mark.parametrize("without, files, wanted", [
    ("rasterd", {}, "not-installed"),
    ("dbus-1", {}, "no-policy"),
    ("wants", {}, "disabled"),
    ("board.conf", {}, "no-board-file"),
    ("board.conf", {"board.conf": "version = 1; bus = ;"}, "board-file-broken"),
    ("i2c-3", {}, "no-i2c-dev"),
    ("name", {"sys/class/i2c-dev/i2c-3/name": "other\n"}, "no-adapter"),
    ("board.conf", {"board.conf": BOARD}, "no-adapter"),
    ("-nothing-", {"sys/class/i2c-dev/i2c-4/name": "tiny\n"}, "adapter-ambiguous"),
    ("-nothing-", {"sys/class/i2c-dev/i2c-4/name": "tiny on hidraw2\n"}, "adapter-ambiguous"),
])
def test_doctor_says_why_there_is_no_daemon(bus, tmp_path, without, files, wanted):
    def findings(root, contents):
        for name, text in contents.items():
            (root / name).parent.mkdir(parents=True, exist_ok=True)
            (root / name).write_text(text)
        report = bus.rasterctl_json("doctor", "--root", root, "--config", root / "board.conf",
                                    status=1)
        return {entry["id"] for entry in report["findings"]}

    whole = findings(tmp_path / "whole", INSTALLED)
    assert whole == {"no-daemon", "adapter-access", "board-warning"}
    kept = {name: text for name, text in INSTALLED.items() if without not in name}
    assert findings(tmp_path / "[broken]", {**kept, **files}) - whole == {wanted}


def test_doctor_says_when_there_is_no_bus(bus, tmp_path):
    env = {"DBUS_SYSTEM_BUS_ADDRESS": f"unix:path={tmp_path}/absent"}
    text = bus.rasterctl("doctor", "--root", tmp_path, env=env, status=1).stdout
    assert "error: Cannot reach the system bus" in text and "no board file" in text


def completions(bus, line):
    script = """source "$1"; COMP_LINE=$3; COMP_POINT=${#3}
                _rasterctl "$2" "${3##*[ =]}"; printf '%s\n' "${COMPREPLY[@]}" """
    return bus.run(need("bash"), "-c", script, "bash", ROOT / "tools/rasterctl/rasterctl.bash",
                   RASTERCTL, f"rasterctl {line}").stdout.split()


@pytest.mark.parametrize("line, wanted", [
    ("cle", ["clear-fault", "clear-trim"]),
    ("--json sim un", ["unplug"]),
    ("set keystone=3 v_s", ["v_size="]),
    ("set sync_level=2", ["20ire", "25ire"]),
    ("get ti", ["tint"]),
    ("deploy --c", ["--clear-trim", "--confirm-within"]),
    ("sim plug --color pal-", ["pal-m", "pal-n"]),
    ("sim plug --color=se", ["secam"]),
    ("standby on ", []),
])
def test_completion_needs_no_daemon(bus, line, wanted):
    assert completions(bus, line) == wanted


def test_completion_knows_this_board(bus, make_daemon):
    make_daemon(board=re.sub("decoder.*", "", BOARD),
                profiles={"site.conf": PROFILES.replace("game", "game$(id)")})
    assert completions(bus, "get ti") == []
    assert completions(bus, "input ") == ["auto", "hd3", "sync1"]
    assert completions(bus, "profile g") == [r"game\$\(id\)"]


def test_the_table_of_controls_is_current(bus):
    page = bus.run(BUILD / "tools/rasterctl/controls-page").stdout
    assert page == (ROOT / "docs/controls.md").read_text(), (
        "run: build/tools/rasterctl/controls-page >docs/controls.md")
