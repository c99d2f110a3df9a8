"""
raster-align on seeded tubes, through the real daemon and its camera command.
Usage: alignment.py [TUBES [FIRST-SEED]], or through tests/bench/run alignment.
"""

import contextlib
import json
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp

from aligner import RASTER_ALIGN, Aligner
from harness import ROOT, Bus, Daemon, plain
from tube import CONTROLS, Camera, Tube, even

TARGET, MARGIN = 0.3, 0.1


def floor(tube, codes, limits):
    """The least worst error of any whole codes: integer programs on the tube's own equations."""
    names = list(CONTROLS)
    codes = {name: round((tube.right[name] + 1) / 2 * tube.tops[name]) for name in names}
    low, high = (np.array([limits[name][end] for name in names]) for end in (0, 1))
    sides = np.exp(2j * np.pi * np.arange(16) / 16)  # a polygon stands in for a circle
    best = np.inf
    for _ in range(2):
        now = np.array([codes[name] for name in names])
        errors = 100 * tube.errors(codes)
        slopes = np.array([100 * tube.errors({**codes, name: codes[name] + 1}) - errors
                           for name in names]).T
        rows = np.concatenate([(slopes * side).real for side in sides])
        bounds = np.concatenate([-(errors * side).real for side in sides])
        steps = milp([0] * len(names) + [1], integrality=[1] * len(names) + [0],
                     constraints=LinearConstraint(np.c_[rows, -np.ones(len(rows))], ub=bounds),
                     bounds=Bounds([*(low - now), 0], [*(high - now), np.inf]),
                     options={"mip_rel_gap": 0.03}).x
        codes = dict(zip(names, now + np.round(steps[:-1])))
        best = min(best, 100 * tube.worst(codes))
    return best


def run_tube(daemon, folder, seed):
    """A first mode and a further one. Every fifth tube has faults beyond the target."""
    client, camera = daemon.client, Camera(seed, (800, 600))
    aligner = Aligner(daemon, folder, None, camera)
    limits = {control["name"]: (control["min"], control["max"])
              for control in plain(client.call("Display.ListControls"))}
    for mode in (0, 1):
        start = client.controls()
        aligner.tube = tube = Tube(seed, start, mode=mode, flaws=3 if seed % 5 == 4 else 1)
        result = aligner.run("--json", status=None)
        row = {"seed": seed, "mode": mode, "start": 100 * tube.worst(start),
               "end": 100 * aligner.worst(), "floor": floor(tube, start, limits),
               "photos": len(aligner.history)}
        row["told"] = result.json["after"]["worst_percent"] if result.status == 0 else np.nan
        row["met"] = row["end"] <= (TARGET if row["floor"] <= TARGET else row["floor"] + MARGIN)
        print("{seed:4} {mode:4} {start:6.2f} {end:6.2f} {floor:6.2f} {told:6.2f} {photos:6}"
              .format(**row), "" if row["met"] else "MISSED", result.json.get("error", ""),
              flush=True)
        client.call("Service.Revert")
        yield row


def summarise(title, rows):
    def spread(values):
        return "median %.2f, worst %.2f" % (np.median(values), max(values))

    reachable = [row for row in rows if row["floor"] <= TARGET]
    print(f"{title}: {sum(row['met'] for row in rows)} of {len(rows)} meet the target; "
          f"{sum(row['met'] for row in reachable)} of the {len(reachable)} that can reach 0.3 %")
    for key in ("start", "end", "floor", "photos"):
        print(f"  {key}: {spread([row[key] for row in rows])}")
    print("  above the floor:", spread([row["end"] - row["floor"] for row in rows]))


def cost_of_a_photo(folder, size, name, **options):
    """Through time(1): a child of this process would count our memory as its own."""
    Camera(1).image(even()).resize(size).save(folder / name, **options)
    costs = []
    for _ in range(5):
        result = subprocess.run(["time", "-f", "%U %S %M", RASTER_ALIGN, "--json", "--measure",
                                 folder / name], capture_output=True, text=True, check=True)
        assert len(json.loads(result.stdout)["crossings"]) > 200
        user, system, kib = map(float, result.stderr.split())
        costs.append((user + system, kib / 1024))
    print("%dx%d %s: %.2f s of processor time, %.0f MiB" % (*size, name, *np.median(costs, axis=0)))


def main(tubes=100, first=0):
    with tempfile.TemporaryDirectory() as top, contextlib.closing(Bus()) as bus:
        top, rows = Path(top), []
        daemon = Daemon(bus, top / "daemon", board=ROOT / "conf/boards/whole-chassis.conf").start()
        daemon.client.close()  # or it would spend its time reading signals
        daemon.client = bus.client(listen=False)
        try:
            daemon.client.show("480p")
            print("seed mode  start    end  floor   told photos   (% of the width)")
            for seed in range(first, first + tubes):
                (top / str(seed)).mkdir()
                rows += run_tube(daemon, top / str(seed), seed)
        finally:
            daemon.stop()
        summarise("First mode", rows[::2])
        summarise("Further mode", rows[1::2])
        cost_of_a_photo(top, (1632, 1224), "photo.jpg", quality=92)
        cost_of_a_photo(top, (4624, 3468), "photo.jpg", quality=92)
        cost_of_a_photo(top, (4624, 3468), "progressive.jpg", progressive=True, subsampling=0)
        cost_of_a_photo(top, (4624, 3468), "photo.png", compress_level=1)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
