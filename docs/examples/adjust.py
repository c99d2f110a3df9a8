#!/usr/bin/python3
"""Steps a control, and saves it: adjust.py v_size +2. Needs the package python3-jeepney."""

import sys

from jeepney import DBusAddress, DBusErrorResponse, Properties, new_method_call
from jeepney.io.blocking import open_dbus_connection
from jeepney.wrappers import unwrap_msg

DISPLAY = DBusAddress("/io/rasterd1", "io.rasterd1", "io.rasterd1.Display")
ADJUST = DISPLAY.with_interface("io.rasterd1.Adjust")


def adjust(control: str, delta: int) -> None:
    with open_dbus_connection("SYSTEM") as bus:
        step = new_method_call(ADJUST, "StepControl", "si", (control, delta))
        [value] = unwrap_msg(bus.send_and_get_reply(step))
        unwrap_msg(bus.send_and_get_reply(new_method_call(ADJUST, "Save")))
        [(_, name)] = unwrap_msg(bus.send_and_get_reply(Properties(DISPLAY).get("Format")))
    print(f"Saved {control}={value} for {name}")


if __name__ == "__main__":
    try:
        adjust(sys.argv[1], int(sys.argv[2]))
    except (IndexError, ValueError):
        sys.exit(__doc__)
    except DBusErrorResponse as error:
        sys.exit(f"{error.name}: {error.data[0]}")
