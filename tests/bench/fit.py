"""How many of a table's 15 kHz modes, and of its games, fit reaches. Run it by tests/bench/fit."""

import argparse
import re
import sys

from fit_survey import surveying
from screen import snapshot

# Up to where a mode counts as one for a 15 kHz tube.
H_MAX_HZ = 17000
PICTURED = "6.750000 360 370 401 429 208 228 231 262"
MODELINE = re.compile(r"(\d+\.\d+)(?: +\d+){3} +(\d+)(?: +\d+){4}")


def read_table(file):
    """(line rate, games, modeline) for each row. A row may begin with its count of games."""
    for number, line in enumerate(file, 1):
        if line.startswith("#") or not line.strip():
            continue
        *columns, modeline = line.strip().split("\t")
        if not (found := MODELINE.search(modeline)):
            sys.exit(f"{file.name}:{number}: its last column is no modeline")
        games = int(columns[0]) if columns and columns[0].isdigit() else 1
        yield float(found[1]) * 1e6 / int(found[2]), games, modeline


def draw_before_and_after(path):
    for fit in (False, True):
        with surveying(fit) as survey:
            survey.show(PICTURED)
            snapshot(survey.bus, path, "--preview", "--size", "560x440",
                     *["--beside", path] * fit)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("table", type=argparse.FileType(encoding="utf-8-sig"),
                        help="a modeline a line, as the last of its tab-separated columns")
    parser.add_argument("--picture", help="also draw a 208-line game without and with fit there")
    options = parser.parse_args()
    if options.picture:
        draw_before_and_after(options.picture)
    rows = sorted(row for row in read_table(options.table) if row[0] < H_MAX_HZ)
    if not rows:
        sys.exit("The table has no 15 kHz mode.")

    kinds = {"Within one step": [], "Beyond the controls' range": [], "Missed": []}
    reached, beyond, missed = kinds.values()
    sideways = []
    with surveying() as survey:
        for _, games, modeline in rows:
            landing = survey.land(modeline)
            kind = reached if landing.within_a_step() else beyond if landing.at_limit else missed
            kind.append(games)
            if kind is reached and abs(landing.sideways) <= 1:
                sideways.append(games)
            if kind is missed:
                print(f"{modeline}: steps off: height {landing.height:+.1f}, "
                      f"middle {landing.down:+.1f}", flush=True)

    all_games = sum(games for _, games, _ in rows)
    for name, games in {**kinds, "Within one step sideways too": sideways}.items():
        print(f"{name}: {len(games)} of {len(rows)} modes ({len(games) / len(rows):.1%}), "
              f"{sum(games)} of {all_games} games ({sum(games) / all_games:.1%})")
    return 1 if missed else 0


if __name__ == "__main__":
    sys.exit(main())
