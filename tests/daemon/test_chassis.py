"""What a board file describes is a control like any other, to each program."""

import pytest

from fake_pins import EXAMPLE
from harness import refused

BOARD = EXAMPLE.read_text().replace("settle_ms = 300", "settle_ms = 0")
BUNDLE = """version = 1; profiles = (
  { name = "all"; controls = { red_drive = 99; clamp = "sync_tip"; }; },
  { name = "p"; inherits = "all"; match = { format = "480p"; }; controls = { %s }; } );"""


@pytest.fixture
def daemon(make_daemon):
    daemon = make_daemon(board=BOARD)
    daemon.client.show("480p")
    return daemon


def held(daemon, *names):
    described = daemon.client.board()["described"]
    return tuple(described[name] for name in names)


def test_they_are_saved_for_each_source_and_cloned(daemon, rasterctl, make_daemon, make_bus):
    rasterctl("set", "h_size=200", "contrast=3")
    rasterctl("save")
    daemon.client.show("480i")
    rasterctl("set", "h_size=40")
    rasterctl("save")
    daemon.restart().client.show("480p")
    assert held(daemon, "h_size", "contrast", "s_caps") == (200, 3, 1)

    clone = make_daemon(board=BOARD, bus=make_bus())
    clone.bus.rasterctl("deploy", "-", input=rasterctl("export").stdout)
    clone.client.show("480p")
    assert held(clone, "h_size", "contrast") == (200, 3)
    clone.client.show("480i")
    assert held(clone, "h_size", "s_caps") == (40, 3)


def test_a_save_outlives_a_board_file_that_lacks_the_control(daemon, rasterctl):
    rasterctl("set", "rotation=9")
    rasterctl("save")
    daemon.board_file.write_text(BOARD.replace('"rotation"', '"tilt"'))
    daemon.restart().client.show("480p")
    rasterctl("set", "v_size=9")
    rasterctl("save")
    daemon.board_file.write_text(BOARD)
    daemon.restart().client.show("480p")
    assert held(daemon, "rotation") == (9,)


def test_they_are_limited_and_deployed_and_the_boards_own_are_not(daemon, rasterctl):
    with refused("OutOfRange", "32 to 224"):
        daemon.client.adjust(h_size=225)
    with refused("ServiceControl"):
        daemon.client.adjust(red_drive=1)
    for name in ("s_caps", "blank", "supply", "coil"):
        with refused("UnknownControl", "only the daemon sets"):
            daemon.client.service_set(**{name: 1})
        with refused("InvalidConfig", "only the daemon sets"):
            daemon.client.deploy(BUNDLE % f"{name} = 1;")
    with refused("InvalidConfig", "32 to 224"):
        daemon.client.deploy(BUNDLE % "h_size = 225;")

    bundle = BUNDLE % "h_size = 224;"
    assert "h_size" in rasterctl("deploy", "--dry-run", "-", input=bundle).stdout
    rasterctl("check", "--config", daemon.board_file, "-", input=bundle)
    rasterctl("deploy", "-", input=bundle)
    daemon.client.wait_until(State="locked", Profile="p")
    assert held(daemon, "h_size", "red_drive", "clamp") == (224, 99, 1)


def test_they_are_listed_completed_copied_and_traced(daemon, rasterctl):
    assert "h_size" in rasterctl("controls").stdout
    assert "h_size" in rasterctl("--complete", "set", "h_s").stdout
    assert "sync_tip" in rasterctl("--complete", "set", "clamp=").stdout
    rasterctl("set", "h_size=77", "brightness=5")
    assert "brightness=5" in rasterctl("trace").stdout
    rasterctl("save")
    rasterctl("copy", "480p", "576p")
    daemon.client.show("576p")
    assert held(daemon, "h_size") == (77,)


def test_degauss_and_standby_from_the_command_line(daemon, rasterctl):
    assert daemon.client.get("CanDegauss")
    rasterctl("degauss")
    assert daemon.client.board()["degaussing"] and daemon.client.get("Degaussing")
    rasterctl("standby", "on")
    assert held(daemon, "coil", "supply", "blank") == (0, 0, 1)
    assert not daemon.client.get("Powered")
    rasterctl("standby", "off")
    daemon.restart().client.show("480p")
    assert "must cool" in rasterctl("degauss", status=1).stderr


def test_a_board_can_degauss_at_power_on(make_daemon):
    daemon = make_daemon(board=BOARD.replace("at_power_on = false", "at_power_on = true"))
    daemon.client.wait_until(Degaussing=True)


def test_a_plain_board_says_what_it_lacks(make_daemon, rasterctl):
    daemon = make_daemon()
    assert not daemon.client.get("CanDegauss")
    assert "describes no coil" in rasterctl("degauss", status=1).stderr
    assert "chips or outputs" in rasterctl("set", "h_size=1", status=None).stderr


def test_the_doctor_sees_the_simulators_faults(daemon, bus):
    def findings():
        return {f["id"] for f in bus.rasterctl_json("doctor", status=None)["findings"]}

    report = bus.rasterctl_json("doctor")
    assert {o["name"]: o["value"] for o in report["outputs"]}["s_caps"] == 1
    assert [c["role"] for c in report["chips"] if c["name"] == "preamp"] == ["described"]
    assert not findings() & {"board-warning", "daemon-warning", "chip-silent"}
    daemon.client.inject("lose-h_size")
    daemon.client.wait_until(Fault="bus")
    assert "output-lost" in findings()
    daemon.client.inject("restore-h_size")
    daemon.client.inject("line-low")
    daemon.client.wait_until(State="locked")
    assert {"output-errors", "daemon-warning"} <= findings()
