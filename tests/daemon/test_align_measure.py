"""raster-align --measure, which needs no daemon, and the command line."""

import io
import json
import re
import struct
import subprocess
import zlib

import numpy as np
import pytest
from PIL import Image

from aligner import RASTER_ALIGN
from harness import ROOT, TIMEOUT, assert_no_sanitizer_report, need
from tube import HALF, Camera, even, lattice

PLAIN = dict(band=0, lamp=0, dots=False, red_border=False, bezel=90, glow=0, bulge=0, lens=0,
             line=0.004, exposure=1, blur=0.8, noise=2)
FILL = 0.88


@pytest.fixture
def run(tmp_path):
    def run(*args, status=0):
        result = subprocess.run([need(RASTER_ALIGN), *args], capture_output=True, text=True,
                                env={"HOME": str(tmp_path)}, timeout=TIMEOUT)
        assert_no_sanitizer_report(result.stderr)
        assert result.returncode == status, result.stderr
        return result

    return run


@pytest.fixture
def measure(run, tmp_path):
    def measure(photo, *args):
        (tmp_path / "photo").write_bytes(photo)
        return json.loads(run("--measure", tmp_path / "photo", "--json", "--fill",
                              str(100 * FILL), *args).stdout)

    return measure


def encoded(image, kind, **options):
    file = io.BytesIO()
    image.save(file, kind, **options)
    return file.getvalue()


def places(items):
    return np.array([complex(item["x"], item["y"]) for item in items])


def misses(result, truth):
    """How far each crossing that was found lies from the true one of its numbers."""
    found = result["crossings"]
    return abs(places(found) - np.array([truth[c["row"], c["column"]] for c in found]))


def truth_of(camera):
    return camera.see(even(FILL)(*lattice(camera.cells)))


@pytest.mark.parametrize("hardship", [
    {"yaw": 25, "pitch": -15, "roll": 8, "share": 0.6}, {"lamp": 400}, {"band": 4, "exposure": 0.3},
    {"blur": 3}, {"noise": 15}, {"bulge": 0.05, "lens": -0.05}, {"line": 0.014, "exposure": 4},
    {"dots": True, "line": 0.008}, {"red_border": True}, {"bezel": 3}, {"glow": 0.05},
    {"cells": (40, 30), "line": 0.002}, {"cells": (6, 4)}, {"share": 0.3},
], ids=lambda hardship: "-".join(hardship))
def test_crossings_and_the_opening_are_found_to_a_fraction_of_a_pixel(measure, hardship):
    camera = Camera(3, (800, 600), **{**PLAIN, **hardship})
    result, truth = measure(camera.photo(even(FILL))), truth_of(camera)
    assert (result["columns"], result["rows"]) == camera.cells
    assert len(result["crossings"]) >= 0.97 * truth.size
    assert np.median(misses(result, truth)) < 0.15 and misses(result, truth).max() < 1
    assert abs(places(result["corners"]) - camera.corners()).max() < 1
    assert result["advice"] == {}


@pytest.mark.parametrize("fault, key, percent, advice", [
    (lambda s, t: (1.05 * s, t), "width", 92.4, "narrower"),
    (lambda s, t: (s, 0.95 * t), "height", 83.6, "taller"),
    (lambda s, t: (s + 0.05, t), "h_centre", 2.2, "move it left"),
    (lambda s, t: (s, t - 0.05), "v_centre", -2.2, "move it down"),
    (lambda s, t: (s - 0.015 * t, t + 0.02 / 0.75 * s), "tilt", 2, "anticlockwise"),
    (lambda s, t: (s - 0.015 * t, t), "parallelogram", 2, "top left"),
    (lambda s, t: (s * (1 - 0.02 * t), t), "keystone", 4, "top narrower"),
    (lambda s, t: (s * (1 + 0.04 * t * t), t), "pincushion", 2, "outward"),
    (lambda s, t: (s + 0.03 * (2 / 3 - t * t), t), "bow", 1.5, "to the left"),
    (lambda s, t: (s, t * (1 - 0.04 * s * s)), "v_pincushion", -2, "inward"),
    (lambda s, t: (s + 0.032 * (1 - s * s), t), "h_linearity", 6, "left cells"),
    (lambda s, t: (s, t - 0.036 * (1 - t * t)), "v_linearity", 6.6, "bottom cells"),
], ids=lambda value: value if isinstance(value, str) and " " not in value else "")
def test_each_fault_gets_its_figure_and_its_advice_alone(measure, fault, key, percent, advice):
    result = measure(Camera(5, (800, 600), **PLAIN).photo(lambda s, t: even(FILL)(*fault(s, t))))
    assert result[key] == pytest.approx(percent, abs=0.4 if "linearity" in key else 0.15)
    assert advice in result["advice"].pop(key)
    assert result["advice"].keys() <= ({"h_centre"} if key == "bow" else set())


def test_dots_that_fill_their_cells_are_never_taken_for_crossings(run, tmp_path):
    camera = Camera(33, (800, 600), line=0.014, exposure=4, dots=True, blur=1.5)
    (tmp_path / "photo").write_bytes(camera.photo(even(FILL)))
    result = json.loads(run("--measure", tmp_path / "photo", "--json").stdout)
    distances = abs(places(result["crossings"])[:, None] - truth_of(camera).ravel())
    assert np.median(distances.min(axis=1)) < 1


def test_with_grid_it_counts_the_lines_behind_the_bezel(measure):
    photo = Camera(5, (800, 600), **PLAIN).photo(lambda s, t: even(0.96)(s + 0.1, t))
    assert "--grid" in measure(photo)["note"]
    result = measure(photo, "--grid", "16x12")
    assert (result["width"], result["h_centre"]) == pytest.approx((96, 4.8), abs=0.2)


def test_a_grid_that_cannot_be_the_one_in_the_photo_is_refused(run, tmp_path):
    (tmp_path / "photo").write_bytes(Camera(5, (480, 360), **PLAIN).photo(even(1.1)))
    for cells in ("10x8", "40x30"):
        assert "--grid" in run("--measure", tmp_path / "photo", "--grid", cells, status=1).stderr


def test_a_step_as_faint_as_a_jpeg_block_is_not_the_bezel(measure):
    camera = Camera(5, (800, 600), **{**PLAIN, "noise": 0, "yaw": 0, "pitch": 0, "roll": 0})
    camera.room[int(camera.see(0.355j).imag):] += 3
    result = measure(encoded(camera.image(even(FILL)), "PNG"))
    assert abs(places(result["corners"]) - camera.corners()).max() < 1


def test_a_close_up_gives_only_the_figures_that_need_no_bezel(measure):
    result = measure(Camera(5, (800, 600), **{**PLAIN, "share": 1.6}).photo(even()))
    assert result["corners"] is None and result["width"] is None and "--corners" in result["note"]
    assert abs(result["pincushion"]) < 0.1


def test_the_report_is_drawn_but_never_over_the_photo(run, tmp_path):
    photo = tmp_path / "photo.png"
    Camera(5, (800, 600), **PLAIN).image(lambda s, t: even()(s * (1 + 0.04 * t * t), t)).save(photo)
    text = run("--measure", photo).stdout
    assert re.search(r"Pincushion +2\.0 % +Pincushion: bend the sides outward", text)
    colours = Image.open(re.search("Picture: (.*)", text)[1]).getcolors(1 << 24)
    assert {(0x22, 0xd0, 0x60), (0xff, 0x4a, 0x40)} <= {colour for _, colour in colours}
    assert "overwrite" in run("--measure", photo, "--report", photo, status=1).stderr


def interlaced_png(image):
    def chunk(kind, data):
        return struct.pack(">I", len(data)) + kind + data + zlib.crc32(kind + data).to_bytes(4)

    pixels = np.asarray(image)
    passes = (0, 0, 8, 8), (4, 0, 8, 8), (0, 4, 4, 8), (2, 0, 4, 4), (0, 2, 2, 4), (1, 0, 2, 2), (
        0, 1, 1, 2)
    rows = (b"\0" + row.tobytes() for x, y, dx, dy in passes for row in pixels[y::dy, x::dx])
    return (b"\x89PNG\r\n\x1a\n" + chunk(b"IHDR", struct.pack(">II5B", *image.size, 8, 2, 0, 0, 1))
            + chunk(b"IDAT", zlib.compress(b"".join(rows), 1)) + chunk(b"IEND", b""))


def turned(image, orientation, kind="JPEG"):
    """Stored so that the tag sets it upright again."""
    turns = Image.Transpose
    stored = {2: turns.FLIP_LEFT_RIGHT, 3: turns.ROTATE_180, 4: turns.FLIP_TOP_BOTTOM,
              5: turns.TRANSPOSE, 6: turns.ROTATE_90, 7: turns.TRANSVERSE, 8: turns.ROTATE_270}
    exif = Image.Exif()
    exif[0x112] = orientation
    return encoded(image.transpose(stored[orientation]), kind, exif=exif)


def test_every_kind_of_file_and_every_orientation_gives_the_same_crossings(measure):
    camera = Camera(3, (480, 360), **PLAIN)
    image = camera.image(even(FILL))
    deep = Image.fromarray(np.asarray(image.convert("L")).astype(np.uint16) * 257)
    for photo in (*(encoded(image.convert(mode), "PNG") for mode in ("L", "LA", "P", "RGBA")),
                  encoded(deep, "PNG"), interlaced_png(image), turned(image, 6, "PNG"),
                  encoded(image.convert("L"), "JPEG"), encoded(image, "JPEG", progressive=True),
                  *(turned(image, orientation) for orientation in range(2, 9))):
        assert np.median(misses(measure(photo), truth_of(camera))) < 0.15


def test_a_large_photo_is_reduced_but_answered_in_its_own_pixels(measure):
    camera = Camera(3, (801, 601), **PLAIN)
    image = camera.image(even(FILL)).resize((2403, 1803), Image.Resampling.BILINEAR)
    truth = 3 * truth_of(camera) + (1 + 1j)
    for photo in (turned(image, 3), encoded(image, "PNG", compress_level=0)):
        assert np.median(misses(measure(photo), truth)) < 0.3
    corners = 3 * camera.see(np.array([-1, HALF.conjugate() / HALF, 1, -HALF.conjugate() / HALF])
                             * HALF * 0.99) + (1 + 1j)
    result = measure(photo, "--corners", ",".join(f"{at.real},{at.imag}" for at in corners))
    assert result["width"] == pytest.approx(100 * FILL / 0.99, abs=0.1)


def test_a_bad_file_is_refused_with_the_reason(run, tmp_path):
    camera = Camera(3, (480, 360), **PLAIN)
    image = camera.image(even())
    jpeg, png = encoded(image, "JPEG"), encoded(image, "PNG")
    size = jpeg.index(b"\xff\xc0") + 5
    noise = Image.fromarray(np.random.default_rng(1).integers(0, 256, (360, 480), np.uint8))
    for data, reason in (
        (b"", "empty"), (b"GIF89a", "neither a JPEG nor a PNG"), (jpeg[:-4000], "damaged"),
        (png[:-4000], "cut short"), (png[:500] + b"x" + png[501:], "damaged"),
        (jpeg[:size] + b"\x70\0\x70\0" + jpeg[size + 4:], "too large"),
        (encoded(image.resize((8, 8)), "PNG"), "too small"),
        (encoded(image.convert("CMYK"), "JPEG"), "RGB"),
        (camera.photo(None), "no grid"), (encoded(noise, "PNG"), "no grid"),
    ):
        (tmp_path / "photo").write_bytes(data)
        result = run("--measure", tmp_path / "photo", "--json", status=1)
        assert reason in result.stderr and reason in json.loads(result.stdout)["error"]
    assert "Is a directory" in run("--measure", tmp_path, status=1).stderr
    assert "No such file" in run("--measure", tmp_path / "none", status=1).stderr


def test_wrong_usage_names_the_option(run):
    for args in ("--grid 16", "--grid 2x2", "--grid 16x12x3", "--grid 16.5x12", "--fill nan",
                 "--fill 400", "--settle -1", "--corners 1,2,3", "--camera a --camera-command b",
                 "--corners 0,0,0,300,400,300,400,0", "--save --measure a", "photo.jpg"):
        assert args.split()[0] in run(*args.split(), status=2).stderr


def test_the_help_the_manual_page_and_the_completion_have_the_same_options(run):
    def options_in(text):
        return set(re.findall(r"(?<![\w-])--[a-z][a-z-]*", text))

    page = (ROOT / "docs/man/raster-align.1.scd").read_text()
    completed = subprocess.check_output(
        ["bash", "-c", 'source "$0"; COMP_WORDS=(x --) COMP_CWORD=1; _raster_align; '
         'echo "${COMPREPLY[@]}"', ROOT / "tools/raster-align/raster-align.bash"], text=True)
    assert (options_in(run("--help").stdout) == options_in(completed)
            == options_in(page[page.index("# OPTIONS"):page.index("# FIGURES")]))
