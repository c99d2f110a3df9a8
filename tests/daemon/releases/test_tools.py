"""An earlier release's rasterctl and raster-osd against today's daemon."""

import contextlib
import json

import pytest
from harness import BUILD, STOCK_PROFILES, wait_for
from release import RELEASES, Tools
from samples import BOARD, PROFILES, V_SIZE, bundle, code, start_showing
from screen import Picture, Program, Screen

# Each line is a command, and then its exit status and standard input if it has any.
SESSION = [
    ["sim plug 480p"], ["wait --format 480p"], ["status"], ["controls"], ["formats"], ["profiles"],
    ["set v_size=80 pincushion+=2"], ["get"], ["save"], ["set v_size=81"], ["revert"], ["controls"],
    ["set v_size=127", 1], ["set v_sise=1", 1], ["set b_plus=61"], ["reset"], ["get"],
    ["profile wide"], ["get v_size"], ["profile auto"], ["profile none", 1],
    ["deploy --dry-run -", 0, bundle(90)], ["deploy --confirm-within 600 -", 0, bundle(90)],
    ["status"], ["confirm"], ["confirm", 1], ["deploy --clear-trim -", 0, bundle(91)],
    ["deploy -", 1, bundle(125)], ["rollback"], ["get v_size"], ["export"], ["reload"],
    ["clear-trim"], ["events"], ["doctor"],
    ["standby on"], ["wait standby"], ["standby off"], ["wait"],
    ["input sync1"], ["wait no-signal"], ["set v_size=80", 1], ["input sync2", 1], ["input hd3"],
    ["wait"], ["sim inject x-ray"], ["wait fault"], ["burn-in 2 600", 1], ["clear-fault"], ["wait"],
    ["burn-in 2 600"], ["wait service"], ["burn-in stop"],
    ["sim set drift 0"], ["sim plug 480i"], ["wait --format 480i"], ["calibrate"],
    ["sim unplug"], ["wait no-signal"], ["sim registers"], ["sim board"], ["sim breaches"],
]

# Under these keys only the types are promised: they hold text for people, a place, or a
# measurement.
FREE = {"detail", "message", "note", "label", "text", "version", "file", "warnings", "findings",
        "h_frequency", "v_frequency", "events", "counters", "chips", "registers", "board"}

# Wrong results that have been corrected. Release 1.0 calibrated with no margin.
CORRECTED = {"calibrate.value"}


def kind(value):
    return float if type(value) is int else type(value)


def losses(old, new, where, exact=True):
    """What a program that expects `old` would miss in `new`. Additions are no loss."""
    if kind(old) != kind(new):
        return [f"{where}: {old!r} is now {new!r}"]
    if isinstance(old, dict):
        return [loss for key in old for loss in losses(
            old[key], new.get(key), f"{where}.{key}",
            exact and key not in FREE and f"{where}.{key}" not in CORRECTED)]
    if isinstance(old, list) and (exact or new):
        return [loss for item in old for loss in min(
            (losses(item, other, f"{where}[]", exact) for other in new), key=len,
            default=[f"{where}: {item!r} is gone"])]
    return [f"{where}: {old!r} is now {new!r}"] if exact and old != new else []


def run_session(tools):
    def run(command, status=0, input=None):
        return tools.ctl(command, status=status, input=input)

    return [run(*step) for step in SESSION]


@pytest.fixture(params=RELEASES, ids=str)
def release(request):
    return request.param


@pytest.fixture(params=["own library", "today's library"])
def tools(request, release, bus):
    return Tools(release, bus, release.build if request.param == "own library" else BUILD)


def test_the_comparison_passes_additions_and_nothing_else():
    old = {"list": [{"a": 1}], "detail": "x"}
    assert not losses(old, {"list": [{"a": 0}, {"a": 1, "b": 2}], "detail": "y", "more": 3}, "")
    for change in ({"list": []}, {"list": [{"a": 2}]}, {"list": [{"b": 1}]}, {"detail": 1}):
        assert losses(old, {**old, **change}, "")


def test_rasterctl_gets_all_that_its_own_daemon_gave(release, tools, make_daemon):
    setup = {"board": BOARD, "profiles": {"site.conf": PROFILES}}
    daemon = make_daemon(program=release.rasterd, stock=release.stock, **setup)
    before = run_session(Tools(release, tools.bus, release.build))
    daemon.stop()
    make_daemon(stock=STOCK_PROFILES, **setup)
    assert [loss for step, old, new in zip(SESSION, before, run_session(tools))
            for loss in losses(old, new, step[0])] == []


def test_rasterctl_monitor_hears_each_kind_of_news(tools, showing, tmp_path):
    def hears(**wanted):
        wait_for(lambda: any(wanted.items() <= json.loads(line).items()
                             for line in log.read_text().split("\n")[:-1]), wanted)

    client, log = showing.client, tmp_path / "monitor.log"
    with contextlib.closing(Program([tools.rasterctl, "--json", "monitor"],
                                    {**tools.bus.env, **tools.env}, log)):
        hears(event="appeared")
        client.adjust(v_size=80)
        hears(event="controls_changed", values={"v_size": 80}, sender=client.unique_name)
        client.plug("480i")
        hears(event="format_changed", format="480i", profile="480i")
        client.inject("x-ray")
        hears(event="faulted", kind="x-ray")
        hears(event="status_changed")
        showing.stop()
        hears(event="vanished")


def test_raster_osd_draws_what_it_drew_with_its_own_daemon(release, tools, make_daemon, tmp_path):
    def pictures(**options):
        daemon = start_showing(make_daemon, **options)
        wait_for(lambda: not daemon.client.board()["muted"], "the picture")
        for args in (["--page", "shape"], ["--page", "v_size"], ["--preview"]):
            tools.bus.run(tools.osd, "--snapshot", tmp_path / "shot.png", *args, env=tools.env)
            yield Picture.read(tmp_path / "shot.png")
        daemon.stop()

    before = list(pictures(program=release.rasterd))
    assert before[0] != before[1] and list(pictures()) == before


def test_raster_osd_adjusts_from_its_window(tools, showing, tmp_path):
    with contextlib.closing(Screen(tmp_path, "320x240")) as screen, contextlib.closing(Program(
            [tools.osd, "--page", "v_size"], {**tools.bus.env, **tools.env, **screen.env},
            tmp_path / "osd.log")):
        screen.focus()
        # A key does nothing until the menu has its controls.
        wait_for(lambda: screen.press("Right") or code(showing.client, V_SIZE) > 70, "a step")
        assert showing.client.get("Unsaved")
