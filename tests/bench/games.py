"""What 2,000 modes and 10,000 titles cost."""

import re
from pathlib import Path

import extremes
from harness import variants
from limits import measure, processor_msec
from rig import running

CHANGES = 40


def play(client, lines, title):
    """A mode with nothing saved, so that the nearest of all has to be found."""
    client.call("Source.Announce", "dda{sv}", 15720, 60, variants({
        "title": title, "h_active": 320, "h_sync_start": 333, "h_sync_end": 364, "h_total": 416,
        "v_active": lines, "v_sync_start": 242, "v_sync_end": 245, "v_total": 262}))
    client.plug((15720, 60))
    client.wait_until(State="locked", Scan="progressive", Title=title)


def measure_cabinet(modes, titles):
    """Resident memory in MiB, and the processor's ms for a change of game."""
    with running(board=extremes.BOARD, profiles={}) as daemon:
        extremes.write_games(daemon, modes, titles)
        client = daemon.start().client
        play(client, 240, "game-0")
        client.adjust(v_size=33)
        client.call("Adjust.Save")
        before = processor_msec(daemon)[0]
        for i in range(CHANGES):
            play(client, 200 + i, f"game-{i * 249}")
        msec = (processor_msec(daemon)[0] - before) / CHANGES
        status = Path(f"/proc/{daemon.process.pid}/status").read_text()
        if modes > 1:
            client.adjust(v_size=34)
            for method in ("Adjust.Save", "Display.Export", "Display.ListAdjustments"):
                measure(daemon, method.split(".")[1], lambda: client.call(method))
            measure(daemon, "Dry run", lambda: client.deploy("version = 1;", dry_run=True))
        return int(re.search(r"VmRSS:\s*(\d+)", status)[1]) / 1024, msec


def games():
    few, many = measure_cabinet(1, 1), measure_cabinet(2000, 10000)
    print(f"2,000 modes and 10,000 titles: {many[0] - few[0]:.1f} MiB more; a change of mode and "
          f"title takes {many[1]:.2f} ms of the processor, against {few[1]:.2f} ms with one each")
