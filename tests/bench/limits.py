"""What calls cost on units that are as large as the limits allow."""

import re
from pathlib import Path

import extremes
from extremes import for_formats, for_games, for_traits, geometry, without_matches
from harness import CallError
from rig import running

RISE = {"b_plus": 40}

# The site's files, the arguments of write_state(), and a bundle.
UNITS = {
    "1,000 formats in the bundle, and a site profile for an input and polarities": (
        [for_traits(1)], {"learnt": 0}, for_formats(1000, RISE | geometry(40))),
    "256 learnt formats, and 1,000 profiles that name no format": (
        [for_traits(1000)], {}, for_traits(1, "u")),
    "256 learnt formats that borrow from one with 8,192 profiles": (
        [for_traits(4096, format="480p")], {}, for_traits(4096, "u", format="480p")),
    "3,072 formats, 256 learnt ones and 7,168 profiles": (
        [for_formats(1024, geometry(50), "g", 71.0), for_traits(3072)], {},
        for_formats(2048, RISE | geometry(40))),
    "2,048 modes, 2,048 with offsets, and 10,240 titles": (
        [for_games(2048, 10240, 5)], {}, for_games(2048, 10240, 6)),
    "4,096 profiles that are never chosen": ([], {}, without_matches(4096, 2048)),
    "4,096 saves of 11 values, on 256 formats": (
        [for_traits(24)], {"saves_each": 16, "controls": 11}, for_traits(24, "u", 11)),
    "The same, with site files that fill a backup": (
        [for_traits(24)] + ["version = 1;" + ("#" * 99 + "\n") * 10000] * 6,
        {"saves_each": 16, "controls": 11}, for_traits(24, "u", 11)),
    "3,840 saves on one format, from which 256 borrow": (
        [for_traits(3840, format="480p")], {"profiles": 3840}, for_traits(24, "u", 11)),
}


def processor_msec(daemon):
    """Of all threads, and of the main one, which must stay free for D-Bus."""
    times = {int(path.parent.name): int(path.read_text().split()[0]) / 1e6
             for path in Path(f"/proc/{daemon.process.pid}/task").glob("*/schedstat")}
    return sum(times.values()), times[daemon.process.pid]


def measure(daemon, name, call):
    process = Path(f"/proc/{daemon.process.pid}")
    (process / "clear_refs").write_text("5")  # starts the peak afresh
    before, outcome = processor_msec(daemon), ""
    try:
        call()
    except CallError as error:
        outcome = f", {error.kind}"
    total, main = (end - start for start, end in zip(before, processor_msec(daemon)))
    peak = int(re.search(r"VmHWM:\s*(\d+)", (process / "status").read_text())[1]) / 1024
    print(f"  {name}: {total:.0f} ms ({main:.0f} on the main thread), {peak:.0f} MiB{outcome}")


def measure_unit(site, state, bundle):
    files = {f"{i}.conf": text for i, text in enumerate(site)}
    with running(board=extremes.BOARD, profiles=files) as daemon:
        extremes.write_state(daemon, **state)
        client = daemon.start().client
        client.show("480p")
        measure(daemon, "Export", lambda: client.call("Display.Export"))
        measure(daemon, "Dry run", lambda: client.deploy(bundle, dry_run=True))
        measure(daemon, "Deploy", lambda: client.deploy(bundle))
        client.adjust(v_size=33)
        for method in ("Adjust.Save", "Service.Reload", "Display.Export", "Display.ListProfiles",
                       "Display.ListAdjustments"):
            measure(daemon, method.split(".")[1], lambda: client.call(method))
        measure(daemon, "Backup", lambda: client.call("Service.Backup", "a{sv}", {}))
        text = client.call("Service.Backup", "a{sv}", {})["text"][1]
        client.call("Service.Rollback")
        measure(daemon, "Restore", lambda: client.call("Service.Restore", "sa{sv}", text, {}))


def limits():
    for name, unit in UNITS.items():
        print(name)
        measure_unit(*unit)
