"""A moving picture for a terminal, to lie under the overlay. Adds the keys it gets to a file."""

import itertools
import os
import select
import sys
import tty

SKY = (17, 18, 54, 55, 90, 91, 126, 127, 162, 168, 204, 209, 215)
SUN, GROUND = 226, (22, 28)


def color_at(x, y, step):
    """`x` and `y` run from 0 to 1."""
    if y > 0.75:
        return GROUND[(int((x - 0.5) / (y - 0.6) * 2 + 100 + step) + int(y * 16)) % 2]
    if (x - 0.86) ** 2 + (0.75 * (y - 0.62)) ** 2 < 0.012:
        return SUN
    return SKY[int(y / 0.76 * len(SKY))]


def main():
    tty.setraw(0)
    for step in itertools.count():
        columns, rows = os.get_terminal_size()
        for row in range(rows):
            colors = (color_at(column / columns, row / rows, step) for column in range(columns))
            print(f"\x1b[?25l\x1b[{row + 1}H", end="")
            for color, cells in itertools.groupby(colors):
                print(f"\x1b[48;5;{color}m" + " " * len(list(cells)), end="")
        sys.stdout.flush()
        if select.select([0], [], [], 0.15)[0]:
            with open(sys.argv[1], "ab") as keys:
                keys.write(os.read(0, 100))


main()
