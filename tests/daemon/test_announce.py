"""The host as the source: rasterctl announce, with its modelines and its follower."""

import contextlib
import json
import os
import subprocess

import pytest
from harness import BUILD, RASTERCTL, RASTERD, STOCK_PROFILES, need, refused, wait_for
from samples import DEFLECTION, SYNC, board_file

HOST = 'host = { input = "hd3"; };\n'
PROFILES = """version = 1; profiles = (
  { name = "tv"; match = { format = "480i"; }; controls = { v_size = 50; b_plus = 30; }; },
  { name = "console"; inherits = "tv"; match = { format = "480i"; scan = "progressive"; };
    controls = { v_size = 24; }; },
  { name = "vga"; match = { format = "480p"; }; controls = { v_size = 70; b_plus = 60; }; });"""


@pytest.fixture
def host(make_daemon):
    return make_daemon(board=board_file(SYNC, DEFLECTION, HOST), profiles={"a.conf": PROFILES})


def test_an_announcement_returns_with_the_tube_safe_and_outlives_its_caller(host, bus):
    client = host.client
    client.show("480p")
    assert bus.rasterctl_json("announce", "15734", "60.05") == {
        "h_hz": 15734, "v_hz": 60.05, "interlaced": False}
    assert client.board()["muted"] and client.registers()[4] == 16

    client.plug((15734, 60.05))
    client.wait_until(State="locked", Scan="progressive", Announced=True, Profile="console")
    text, status = bus.rasterctl("status").stdout, bus.rasterctl_json("status")
    assert " 240p " in text and "15.734 kHz, 60.05 Hz, progressive" in text
    assert (status["mode"], status["announced_h_frequency"], status["announced_v_frequency"]) == (
        "240p", 15734, 60.05)

    bus.rasterctl("announce", "--modeline", "5.176785 256 266 290 329 224 234 237 262")
    client.wait_until(State="locked", Mode="224p")
    bus.rasterctl("announce", "off")
    client.wait_until(State="locked", Mode="", AnnouncedHFrequency=0)


def test_240p_is_saved_apart_from_480i(host, bus):
    def show(*words, v_hz, profile):
        bus.rasterctl("announce", "15734", v_hz, *words)
        host.client.plug((15734, v_hz))
        host.client.wait_until(State="locked", Profile=profile)
        return host.client.controls()["v_size"]

    assert show(v_hz=60.05, profile="console") == 24
    bus.rasterctl("set", "v_size=33")
    bus.rasterctl("save")
    assert show("--interlaced", v_hz=59.94, profile="tv") == 50
    assert show(v_hz=60.05, profile="console") == 33

    bus.rasterctl("announce", "off")
    host.client.wait_until(State="locked", Scan="", Announced=False, Profile="tv")


@pytest.mark.parametrize("name, serves, interlaced", [
    ("480i", "240p-announced", 50), ("tv", "tv", 33)], ids=["stock", "site"])
def test_240p_starts_from_what_serves_480i(make_daemon, bus, name, serves, interlaced):
    site = f"""version = 1; profiles = (
      {{ name = "{name}"; match = {{ format = "480i"; }}; controls = {{ v_size = 50; }}; }});"""
    client = make_daemon(board=board_file(SYNC, DEFLECTION, HOST), profiles={"a.conf": site},
                         stock=STOCK_PROFILES).client
    assert "scan" not in bus.rasterctl("export").stdout, "the release could not read that"
    bus.rasterctl("announce", "15734", "60.05")
    client.plug((15734, 60.05))
    client.wait_until(State="locked", Scan="progressive", Profile=serves)
    assert client.controls()["v_size"] == 50
    bus.rasterctl("set", "v_size=33")
    bus.rasterctl("save")
    assert [row["source"] for row in bus.rasterctl_json("adjustments")["adjustments"]] == [
        "480i/hd3/progressive"]
    bus.rasterctl("announce", "15734", "59.94", "--interlaced")
    client.wait_until(State="locked", Scan="interlaced", Profile=name)
    assert client.controls()["v_size"] == interlaced


def test_a_false_announcement_is_dropped_with_the_reason(host, bus):
    host.client.show("480i")
    bus.rasterctl("announce", "31469", "59.94")
    host.client.wait_until(State="locked", Announced=False, Format="480i")
    assert host.client.registers()[4] == 30
    assert "was dropped" in bus.rasterctl("status").stdout


@pytest.mark.parametrize("words, status, message", [
    (["15734"], 2, "announce takes"),
    (["15734", "fast"], 2, "two rates"),
    (["15.734", "60"], 1, "no line rate"),
    (["0", "60"], 1, "no line rate"),
    (["67500", "60"], 1, "outside the board"),
    (["--follow", "--interlaced"], 2, "announce takes"),
    (["--modeline", "6.7 320 336 367 426 240 244 247"], 2, "eight numbers"),
    (["--modeline", "6700000 320 336 367 426 240 244 247 262"], 2, "in MHz"),
    (["--modeline", "6.7 320 336 367 300 240 244 247 262"], 2, "horizontal"),
    (["--modeline", "6.7 320 336 367 426 240 244 247 0"], 2, "vertical"),
    (["--modeline", "6.7 320 336 367 426 240 244 247 262 interlaced"], 2, '"interlaced" is no'),
    (["--modeline", 'Modeline "a" 6.7 320 336 367 426 240 244 247 262\n' * 2], 2, "2 modes"),
    (["--modeline", "hdmi_timings=320 1 20 32 45 240 1 2 3 16 0 0 0 60 0 6514560"], 2, "not 16"),
    (["--modeline", "dpi_timings=320 1 20 32 45 240 1 2 3 16 0 0 0 60 0 6514 1"], 2, "in Hz"),
    (["--modeline", "video_mode=320,-8,32,24,240,4,3,16,6048"], 2, "horizontal"),
    (["--modeline", "video_mode=8"], 2, "nine numbers"),
    (["--modeline", "video_mode=1920,1080,60"], 2, "nine numbers"),
    (["--modeline", '{"hdisplay": 320, "htotal": 400}'], 2, "horizontal"),
])
def test_a_bad_announcement_changes_nothing(host, bus, words, status, message):
    assert message in bus.rasterctl("announce", *words, status=status).stderr
    assert not host.client.get("Announced")


def test_a_board_without_a_host_says_what_to_add(client):
    with refused("NotSupported", "host = "):
        client.call("Source.Announce", "dda{sv}", 15734, 60, {})


MODELINES = {
    "25.175 640 656 752 800 480 490 492 525": (31469, 59.94, False),
    '"640x480" 25.175 640 656 752 800 480 490 492 525 -HSync -VSync': (31469, 59.94, False),
    "640 25.175 640 656 752 800 480 490 492 525": (31469, 59.94, False),
    "xrandr --newmode vga 25.175 640 656 752 800 480 490 492 525 -hsync": (31469, 59.94, False),
    '# 640x480 59.38 Hz (CVT 0.31M3) hsync: 29.69 kHz; pclk: 23.75 MHz\n'
    'Modeline "640x480_60.00"   23.75  640 664 720 800  480 483 487 500 -hsync +vsync\n':
        (29688, 59.38, False),
    'Switchres: Modeline "320x240_60 15.660000KHz 60.000000Hz" 6.514560 320 333 364 416 240 242 '
    '245 261   -hsync -vsync': (15660, 60, False),
    'Switchres: Calculating best video mode for 640x480@60.000000 orientation: normal\n'
    'Switchres: Modeline "640x480_60i 15.690000KHz 60.000000Hz" 13.038390 640 666 727 831 480 483 '
    '489 523 interlace  -hsync -vsync': (15690, 60, True),
    'MODELINE "a 1 2" 12.588 320 336 384 400 240 245 246 262 DoubleScan': (31470, 60.06, False),
    'Modeline "i" 13.5 720 739 801 858 480 488 494 525 "Interlace" "-hsync"': (15734, 59.94, True),
    '[    20.1] (II) modeset(0): Modeline "640x480"x59.9   25.18  640 656 752 800  480 490 492 '
    '525 -hsync -vsync (31.5 kHz e)': (31475, 59.95, False),
    "  720x480i (0x4a) 13.500MHz -HSync -VSync Interlace *current\n"
    "        h: width   720 start  739 end  801 total  858 skew    0 clock  15.73KHz\n"
    "        v: height  480 start  488 end  494 total  525           clock  59.94Hz":
        (15734, 59.94, True),
}


def test_modelines_are_read_as_their_programs_print_them(host, bus):
    for text, rates in MODELINES.items():
        result = bus.rasterctl_json("announce", "--modeline", text)
        assert (round(result["h_hz"]), round(result["v_hz"], 2), result["interlaced"]) == rates


NTSC = (15734, 59.94, True, [720, 739, 801, 858], [480, 488, 494, 525])
GAME = (15660, 60, False, [320, 333, 364, 416], [240, 242, 245, 261])
DOUBLED = (31470, 60.06, False, [320, 336, 384, 400], [480, 490, 492, 524])
SWITCHRES = """Switchres: Monitor range 15625.00-16200.00,49.50-65.00,2.000,4.700,8.000,0.064,\
0.192,1.024,0,0,192,288,448,576
Switchres: Calculating best video mode for 320x240@60.000000 orientation: normal
   rng(0):  320 x 240_60.000000p 15.660000 [integ] scale(1, 1) diff(0.00, 0.0000)
Switchres: Modeline "320x240_60 15.660000KHz 60.000000Hz" 6.514560 320 333 364 416 240 242 \
245 261   -hsync -vsync
Switchres: added 320x240@60.000000
Press ENTER to exit...
"""
TIMINGS = {
    'Modeline "i" 13.5 720 739 801 858 480 488 494 525 -hsync -vsync interlace dblclk': NTSC,
    'Modeline "i" 13.5 720 739 801 858\n  480 488 494 525 # NTSC\n  Interlace': NTSC,
    'Modeline "i" 13.5 720 739 801 858 480 488 494 525\r\n  interlace\r\nEndSection': NTSC,
    "  720x480i (0x4a) 13.500MHz -HSync -VSync Interlace\n"
    "   h: width 720 start 739 end 801 total 858 skew 0 clock 15.73KHz\n"
    "   v: height 480 start 488 end 494 total 525 clock 59.94Hz": NTSC,
    "12.588 320 336 384 400 240 245 246 262 doublescan": DOUBLED,
    SWITCHRES: GAME,
    SWITCHRES.replace("\n", "\r\n"): GAME,
    "hdmi_timings=320 1 13 31 52 240 1 2 3 16 0 0 0 60 0 6514560 1": GAME,
    "vcgencmd hdmi_timings 320 1 13 31 52 240 1 2 3 16 0 0 0 60.000000 0 6514560 1": GAME,
    "320 1 13 31 52 240 1 2 3 16 0 0 0 60 0 6514560 1": GAME,
    "dpi_mode=87\n#dpi_timings=640 1 24 96 48 480 1 11 2 32 0 0 0 60 0 25452000 1\n"
    "dpi_timings=320 1 13 31 52 240 1 2 3 16 0 0 0 60 0 6514560 1 # 240p\n": GAME,
    "hdmi_timings:1=720 1 19 62 57 480 1 8 6 31 0 0 0 30 1 13500000 1": NTSC,
    "dpi_timings=720 1 19 62 57 480 1 8 6 31 0 0 0 60 1 13500000 1": NTSC,
    "hdmi_timings=720 1 19 62 57 480 1 4 3 15 0 0 0 60 1 13500000 1": NTSC,
    "hdmi_timings=720 1 19 62 57 240 1 4 3 15 0 0 0 30 1 13500000 1": NTSC,
    "video_mode=320,13,31,52,240,2,3,16,6514.56": GAME,
    "[sf2]\n;video_mode=8\nvideo_mode_ntsc = 320,13,31,52,240,2,3,16,6514.56,-hsync,-vsync ; CRT":
        GAME,
    "320,13,31,52,240,2,3,16,6514.56,0,0": GAME,
    "  #41 720x480i 29.97 720 739 801 858 480 488 494 525 13500 flags: nhsync, nvsync, interlace, "
    "dblclk; type: driver": NTSC,
    "320x240 60 320 336 384 400 240 245 246 262 12588 flags: dblscan; type: userdef": DOUBLED,
    'crtc[31]: crtc-0\n\tmode: "": 0 0 0 0 0 0 0 0 0 0 0x0 0x0\ncrtc[40]: crtc-1\n'
    '\tmode: "720x480i": 60 13500 720 739 801 858 480 488 494 525 0x40 0x101a': NTSC,
    '[drm:drm_mode_debug_printmodeline] Modeline "a": 60 12588 320 336 384 400 240 245 246 262 '
    '0x20 0x20': DOUBLED,
    "    Crtc 3 (96) 720x480i@59.94 13.500 720/19/62/57/- 480/8/6/31/- 60 (59.94) U|D": NTSC,
    '{"clock": 13500, "hdisplay": 720, "hsync_start": 739, "hsync_end": 801, "htotal": 858,\n'
    '"hskew": 0, "vdisplay": 480, "vsync_start": 488, "vsync_end": 494, "vtotal": 525,\n'
    '"vscan": 0, "vrefresh": 60, "flags": 528410, "type": 64, "name": "720x480i"}': NTSC,
}


def figures(mode):
    return (round(mode["h_hz"]), round(mode["v_hz"], 2), mode["interlaced"], mode["h_timing"],
            mode["v_timing"])


def test_the_whole_timing_is_read_in_each_syntax(host, bus):
    for text, wanted in TIMINGS.items():
        assert figures(bus.rasterctl_json("announce", "--modeline", text)) == wanted, text


VGA = "25175 640 656 752 800 480 490 492 525 0"


class Follower:
    """`rasterctl announce --follow` on the card of tests/drm/fake-drm.c."""

    def __init__(self, bus, folder, *words, mode=VGA, **env):
        library = BUILD / "tests/drm/libfake-drm.so"
        self.card, self.output = folder / "card0", folder / "followed"
        self.card.write_text(f"{mode} 1".ljust(80))
        asan = f"{os.environ.get('ASAN_OPTIONS', '')}:verify_asan_link_order=0"
        env = {**bus.env, "LD_PRELOAD": str(need(library)), "FAKE_DRM_CARD": str(self.card),
               "ASAN_OPTIONS": asan, **env}
        with self.output.open("w") as output:
            self.process = subprocess.Popen(
                [need(RASTERCTL), "--json", "announce", "--follow", *words], env=env,
                stdout=output, stderr=subprocess.PIPE, text=True)

    def set_mode(self, mode, framebuffer=1, dpms=0):
        with self.card.open("r+") as card:
            card.write(f"{mode} {framebuffer} {dpms}".ljust(80))

    def announced(self):
        return [round(json.loads(line)["h_hz"]) for line in self.output.read_text().splitlines()]

    def close(self):
        self.process.kill()
        self.process.wait()
        self.process.stderr.close()


def test_the_follower_announces_each_mode_and_survives_a_restart(host, bus, tmp_path):
    client = host.client
    client.plug("480p")
    with contextlib.closing(Follower(bus, tmp_path, "vga-1")) as follower:
        assert follower.process.stderr.readline() == "master dropped\n"
        client.wait_until(State="locked", Scan="progressive", Format="480p")

        client.plug("480i")
        follower.set_mode("13500 720 739 801 858 480 488 494 525 16")
        client.wait_until(State="locked", Scan="interlaced", Format="480i")

        host.restart().client.plug("480i")
        client.wait_until(State="locked", Scan="interlaced")

        assert figures(json.loads(follower.output.read_text().splitlines()[-1])) == NTSC

        follower.set_mode("13500 720 739 801 858 480 488 494 525 16", dpms=3)
        client.wait_until(Announced=False)
        follower.set_mode("13500 720 0 0 858 480 0 0 525 16")
        client.wait_until(Announced=True)
        follower.set_mode("0")
        client.wait_until(Announced=False)


def test_the_follower_renews_an_announcement_that_ended_with_its_signal(host, bus, tmp_path):
    client = host.client
    client.plug("480p")
    with contextlib.closing(Follower(bus, tmp_path)) as follower:
        client.wait_until(State="locked", Scan="progressive")
        client.unplug()
        wait_for(lambda: len(follower.announced()) == 2)
        client.wait_until(State="no-signal", Announced=False)
        client.plug("480p")
        client.wait_until(State="locked", Scan="progressive")
        assert follower.announced() == [31469] * 3


@pytest.mark.parametrize("mode, h_hz, v_hz", [
    ("27000 720 734 798 858 480 486 492 524 0", 15734, 60.05),
    ("27000 720 740 804 864 576 580 586 624 0", 15625, 50.08),
    ("13500 720 734 798 858 480 487 493 525 16", 15734, 59.94),
    ("40000 800 840 968 1056 600 601 605 628 0", 0, 0)])
def test_a_composite_output_is_announced_as_its_wire_has_it(host, bus, tmp_path, mode, h_hz, v_hz):
    with contextlib.closing(Follower(bus, tmp_path, mode=mode, FAKE_DRM_COMPOSITE="1")) as follower:
        wait_for(follower.announced)
        first = json.loads(follower.output.read_text().splitlines()[0])
    assert (round(first["h_hz"]), round(first["v_hz"], 2)) == (h_hz, v_hz)


@pytest.mark.parametrize("left_behind", ["0 " * 10, VGA], ids=["off", "blank"])
def test_the_follower_closes_the_card_once_a_program_has_left_it(host, bus, tmp_path, left_behind):
    with contextlib.closing(Follower(bus, tmp_path)) as follower:
        wait_for(follower.announced)
        follower.set_mode(left_behind, framebuffer=0)
        os.set_blocking(follower.process.stderr.fileno(), False)
        said = []
        wait_for(lambda: said.extend(follower.process.stderr.buffer.readlines()) or len(said) == 2,
                 "the card to be opened again")
        follower.set_mode("13500 720 739 801 858 480 488 494 525 16")
        wait_for(lambda: follower.announced()[-1] == 15734)


def test_the_follower_names_the_connectors_that_there_are(bus, tmp_path):
    with contextlib.closing(Follower(bus, tmp_path, "HDMI-A-1")) as follower:
        assert "There are: card0-VGA-1." in follower.process.stderr.read()


def test_the_daemon_does_not_link_libdrm(bus):
    assert "libdrm" in bus.run(need("readelf"), "-d", need(RASTERCTL)).stdout
    assert "libdrm" not in bus.run(need("readelf"), "-d", RASTERD).stdout
