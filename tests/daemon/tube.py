"""
Invented tubes and a camera to photograph them, for raster-align, which shares nothing with these.

A place on the face is a complex number, in widths of the bezel's opening from its middle. A place
in the pattern is (s, t), each from -1 to 1 between the outer lines.
"""

import io

import cairo
import numpy as np
from PIL import Image, ImageFilter

HALF = 0.5 + 0.375j

# For each control: its top code, and what half of its range does on an average tube.
CONTROLS = {
    "h_size": (255, 0.20), "v_size": (127, 0.25), "h_position": (127, 0.125),
    "v_position": (127, 0.20), "rotation": (255, 0.05), "pincushion": (127, 0.09),
    "keystone": (63, 0.05), "corner": (127, 0.09), "pin_balance": (63, 0.014),
    "parallelogram": (63, 0.016), "s_correction": (63, 0.10), "c_correction": (63, 0.06),
}


def lattice(cells):
    return np.meshgrid(np.linspace(-1, 1, cells[0] + 1), np.linspace(-1, 1, cells[1] + 1))


class Tube:
    """
    Each control has a gain, a sign and a curve of its own, and the yoke has faults that no control
    cancels. `mode` gives the same tube at another line rate: other faults, and gains within 15 %.
    `start` has the codes at which its worst crossing is `out` from its place. `tops` has the top
    code of each control that the board has; the tube needs no others.
    """

    def __init__(self, seed, start, fill=0.94, mode=0, out=None, flaws=1.0, tops=None):
        own, rate = np.random.default_rng(seed), np.random.default_rng([seed, mode + 1])
        self.fill = fill
        self.tops = tops or {name: top for name, (top, _) in CONTROLS.items()}
        self.gains = {name: size * own.uniform(0.7, 1.35) * own.choice([-1, 1])
                      * rate.uniform(0.93, 1.07) for name, (_, size) in CONTROLS.items()}
        self.curves = {name: own.uniform(-0.12, 0.12) for name in CONTROLS}
        self.flaws = flaws * own.normal(0, 0.0009, 6)
        self.dent = complex(*own.uniform(-1, 1, 2)), flaws * complex(*own.normal(0, 0.0008, 2))

        away = {name: rate.uniform(-0.6, 0.6) * (name in self.tops) for name in CONTROLS}
        out = out or rate.uniform(0.05, 0.10)
        for _ in range(6):
            self.right = {name: np.clip(self.position(name, start) + away[name], -0.9, 0.9)
                          for name in CONTROLS}
            scale = out / self.worst(start)
            away = {name: value * scale for name, value in away.items()}

    def position(self, name, codes):
        """From -1 to 1. A correction that is off rests at a quarter of its range."""
        if not codes.get(f"{name}_enable", 1):
            return -0.5
        return 2 * codes[name] / self.tops[name] - 1 if name in self.tops else 0

    def place(self, codes, s, t):
        def off(name):
            now, right = self.position(name, codes), self.right[name]
            return self.gains[name] * (now - right + self.curves[name] * (now**2 - right**2))

        arch = 1 - t * t
        ramp = ((t + off("s_correction") * t * arch + off("c_correction") * arch)
                * (1 + off("v_size")) + off("v_position"))
        width = (1 + off("h_size")) * (1 + off("keystone") * ramp + off("pincushion") * ramp**2
                                       + off("corner") * ramp**4)
        phase = off("h_position") + off("parallelogram") * ramp + off("pin_balance") * ramp**2
        at = self.fill * (HALF.real * (s + 2 * phase) * width + 1j * HALF.imag * ramp)

        x, y, f = at.real / HALF.real, at.imag / HALF.imag, self.flaws
        at = at + (f[0] * (1 - x * x) + 2 * f[1] * x * (1 - x * x) + 0.4 * f[2] * np.sin(5 * y)
                   + 1j * (2 * f[3] * y * x * x + f[4] * x * x + f[5] * x * y)
                   + self.dent[1] * np.exp(-3 * abs(x + 1j * y - self.dent[0]) ** 2))
        return at * np.exp(1j * off("rotation"))

    def errors(self, codes, cells=(16, 12)):
        """Of the crossings that belong inside the opening."""
        s, t = lattice(cells)
        errors = self.place(codes, s, t) - self.fill * (HALF.real * s + 1j * HALF.imag * t)
        return errors[np.maximum(abs(s), abs(t)) * self.fill < 1]

    def worst(self, codes, cells=(16, 12)):
        return abs(self.errors(codes, cells)).max()


class Camera:
    """A pinhole with a lens, in a room. The seed picks whatever `changes` does not name."""

    def __init__(self, seed, size=(1024, 768), **changes):
        self.random = random = np.random.default_rng([seed, 0])
        self.size = size
        self.distance, self.share = random.uniform(1.8, 3.5), random.uniform(0.66, 0.76)
        self.yaw, self.pitch = random.uniform(-12, 12), random.uniform(-8, 8)
        self.roll, self.shift = random.uniform(-3, 3), complex(*random.uniform(-0.02, 0.02, 2))
        self.bulge = random.choice([0, random.uniform(0.01, 0.04)])  # of the face's middle
        self.lens = random.uniform(-0.03, 0.01)
        self.line = random.uniform(0.002, 0.008)
        self.exposure = random.uniform(0.6, 2.5)  # above 1, the lines are clipped
        self.blur, self.noise = random.uniform(0.5, 1.6), random.uniform(1, 6)
        self.band = random.choice([0, random.uniform(0.3, 1.5)])
        self.lamp = random.choice([0, random.uniform(60, 300)])
        self.lamp_at = complex(random.uniform(-0.4, 0.4), random.uniform(-0.3, 0.3))
        self.glass = random.uniform(16, 32)
        self.bezel = random.choice([4, random.uniform(50, 150), random.uniform(50, 150)])
        self.dots, self.red_border = random.random(2) < 0.4
        self.glow = random.choice([0, 0, random.uniform(0.02, 0.06)])  # of the raster's black
        self.cells = (16, 12)
        self.move(**changes)

    def move(self, **changes):
        assert changes.keys() <= vars(self).keys()
        vars(self).update(changes)
        self.room = self.draw_room()
        self.grain = self.random.standard_normal(self.room.size + 4096, np.float32) * self.noise

    def see(self, at):
        """Where a place on the face is in the photo. A pixel's centre is a whole number."""
        z = self.bulge * (1 - abs(at) ** 2 / abs(HALF) ** 2)
        turned = (at.real + 1j * z) * np.exp(1j * np.radians(self.yaw))
        tipped = (at.imag + 1j * turned.imag) * np.exp(1j * np.radians(self.pitch))
        flat = (turned.real + 1j * tipped.real) / (1 - tipped.imag / self.distance)
        flat = flat * self.share * np.exp(1j * np.radians(self.roll)) + self.shift
        return flat * (1 + self.lens * abs(flat) ** 2) * self.size[0] + complex(*self.size) / 2

    def corners(self):
        return self.see(np.array([-HALF, HALF.conjugate(), HALF, -HALF.conjugate()]))

    def trace(self, context, places):
        context.new_sub_path()
        for at in (self.see(places) + (0.5 + 0.5j)).tolist():
            context.line_to(at.real, at.imag)

    def outline(self, context, border):
        """The opening, with rounded corners."""
        turn = np.linspace(0, np.pi / 2, 8)
        inner = HALF - 0.025 * (1 + 1j)
        middles = [inner, -inner.conjugate(), -inner, inner.conjugate(), inner]
        places = []
        for i in range(4):
            arc = (0.025 + border) * np.exp(1j * (turn + i * np.pi / 2))
            places += [middles[i] + arc, np.linspace(middles[i], middles[i + 1], 24) + arc[-1]]
        self.trace(context, np.concatenate(places))

    def canvas(self):
        surface = cairo.ImageSurface(cairo.FORMAT_RGB24, *self.size)
        return surface, cairo.Context(surface)

    def developed(self, surface):
        image = Image.frombuffer("RGB", self.size, bytes(surface.get_data()), "raw", "BGRX")
        return np.asarray(image.filter(ImageFilter.GaussianBlur(self.blur)), np.float32)

    def draw_room(self):
        surface, context = self.canvas()
        for border, level in ((None, 0.6 * self.bezel + self.glass / 2), (0.1, self.bezel),
                              (0, self.glass)):
            context.set_source_rgb(*[level / 255] * 3)
            if border is None:
                context.paint()
            else:
                self.outline(context, border)
                context.fill()
        y, x = np.ogrid[:self.size[1], :self.size[0]]
        away = abs(x + 1j * y - self.see(self.lamp_at)) / (0.05 * self.size[0])
        light = (1 + 0.3 * (x / self.size[0] - 0.5))[..., None]
        lamp = self.lamp * np.exp(-away**2)[..., None]
        return (self.developed(surface) * light + lamp).astype(np.float32)

    def draw_pattern(self, place):
        surface, context = self.canvas()
        self.outline(context, 0)
        context.clip()
        context.set_line_width(self.line * self.share * self.size[0])
        context.set_line_cap(cairo.LINE_CAP_SQUARE)
        run = np.linspace(-1, 1, 49)
        self.trace(context, place(np.r_[run, 1 + 0 * run, -run, -1 + 0 * run],
                                  np.r_[-1 + 0 * run, run, 1 + 0 * run, -run]))
        context.set_source_rgb(*[self.glow] * 3)
        context.fill()
        s, t = lattice(self.cells)
        for colour, inset in [((1, 0.1, 0.05), 0)] * int(self.red_border) + [
                ((1, 1, 1), int(self.red_border))]:
            columns, rows = (line[inset:len(line) - inset] for line in (s[0], t[:, 0]))
            for column in columns:
                self.trace(context, place(column, run * rows[-1]))
            for row in rows:
                self.trace(context, place(run * columns[-1], row + 0 * run))
            context.set_source_rgb(*colour)
            context.stroke()
        if self.dots:
            middles = place((s[1:, 1:] + s[:-1, :-1]) / 2, (t[1:, 1:] + t[:-1, :-1]) / 2)
            for at in self.see(middles).ravel().tolist():
                context.arc(at.real + 0.5, at.imag + 0.5, 0.8 * context.get_line_width(), 0, 7)
                context.fill()
        return self.developed(surface)

    def image(self, place):
        """`place(s, t)` says where the pattern is on the face; None is a dark tube."""
        grain = self.grain[self.random.integers(4096):][:self.room.size]
        levels = self.room + grain.reshape(self.room.shape)
        if place:
            rows = np.arange(self.size[1], dtype=np.float32) / self.size[1]
            band = 1 + self.band * np.clip((0.1 - abs(rows - self.random.random())) * 60, 0, 1)
            levels += self.draw_pattern(place) * (self.exposure * band)[:, None, None]
        return Image.fromarray(levels.clip(0, 255).astype(np.uint8))

    def photo(self, place):
        file = io.BytesIO()
        self.image(place).save(file, "JPEG", quality=88)
        return file.getvalue()


def even(fill=0.94):
    """The place of a perfect picture."""
    return lambda s, t: fill * (HALF.real * s + 1j * HALF.imag * t)
