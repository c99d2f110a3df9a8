#!/usr/bin/python3
"""
Runs a command for the picture that is up, and for each new one, with the format and the profile
as its last two arguments: on-format.py logger Now showing. Needs the package python3-jeepney.
"""

import collections
import contextlib
import subprocess
import sys

from jeepney import DBusAddress, DBusErrorResponse, HeaderFields, MatchRule, Properties, message_bus
from jeepney.io.blocking import open_dbus_connection
from jeepney.wrappers import unwrap_msg

DISPLAY = DBusAddress("/io/rasterd1", "io.rasterd1", "io.rasterd1.Display")
SIGNAL = {"type": "signal", "interface": DISPLAY.interface, "member": "FormatChanged"}


def follow(command: list[str]) -> None:
    with (open_dbus_connection("SYSTEM") as bus,
          bus.filter(MatchRule(**SIGNAL), queue=collections.deque()) as signals):
        # Listen before asking, so that no change falls between. The match outlives the daemon.
        bus.send_and_get_reply(message_bus.AddMatch(MatchRule(sender=DISPLAY.bus_name, **SIGNAL)))
        with contextlib.suppress(DBusErrorResponse):  # it is not running yet
            [status] = unwrap_msg(bus.send_and_get_reply(Properties(DISPLAY).get_all()))
            signals.clear()
            if status["State"][1] == "locked":
                subprocess.run([*command, status["Format"][1], status["Profile"][1]])
        while True:
            signal = bus.recv_until_filtered(signals)
            # Anyone can address a signal to this program. Only the daemon's broadcasts match.
            if HeaderFields.destination not in signal.header.fields:
                subprocess.run([*command, *signal.body])


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    follow(sys.argv[1:])
