"""
Makes the daemon's side of the D-Bus API from its XML. Usage: generate.py XML OUTPUT_DIR

For a method SetStandby, write method_set_standby(). Interfaces that share a name share that.

A property AutoInput that changes is the field `auto_input` of struct properties: fill it in
properties.c. One that is constant, or no plain value, is written by property_auto_input() there.
If it changes too, its field is a revision: any change of that is signalled.
"""

import re
import sys
import xml.etree.ElementTree as ET
from collections.abc import Iterator
from pathlib import Path

HEADING = "/* Made by daemon/dbus/generate.py from io.rasterd1.xml. Do not edit. */"

# Booleans are ints, as sd-bus wants them.
FIELDS = {"s": "char {}[MESSAGE_SIZE]", "b": "int {}", "i": "int32_t {}", "u": "uint32_t {}",
          "t": "uint64_t {}", "d": "double {}"}
# Its value runs with the clock, which must cause no signal.
COMPUTED = {"ConfirmSecondsLeft"}
# It came as valid UTF-8, and goes back as it came, with no character escaped.
VERBATIM = {"Title"}


def c_name(element: ET.Element) -> str:
    name = element.attrib["name"].rpartition(".")[2]
    return re.sub(r"(?<=.)(?=[A-Z])", "_", name).lower()


def changes(prop: ET.Element) -> bool:
    return prop.find("annotation[@value='const']") is None


def is_plain(prop: ET.Element) -> bool:
    return changes(prop) and prop.attrib["type"] in FIELDS and prop.attrib["name"] not in COMPUTED


def header(root: ET.Element) -> Iterator[str]:
    changing = [prop for prop in root.iter("property") if changes(prop)]
    yield '#pragma once\n#include <systemd/sd-bus.h>\n#include "dbus/writer.h"\nstruct server;'
    yield "struct properties {"
    for prop in changing:
        field = FIELDS[prop.attrib["type"] if is_plain(prop) else "u"]
        yield f"    {field.format(c_name(prop))};"
    yield "};"
    yield f"#define PROPERTIES_MAX {len(changing)}"
    yield "/* Lists the names of those that differ, and returns how many there are. */"
    yield ("size_t properties_compare(const struct properties *a, const struct properties *b, "
           "const char **ret);")
    for prop in root.iter("property"):
        if not is_plain(prop):
            yield f"void property_{c_name(prop)}(const struct server *, struct writer *);"
    for name in sorted({c_name(method) for method in root.iter("method")}):
        yield f"int method_{name}(sd_bus_message *, void *, sd_bus_error *);"
    for interface in root:
        yield f"extern const sd_bus_vtable {c_name(interface)}_vtable[];"


def comparison(root: ET.Element) -> Iterator[str]:
    yield ("size_t properties_compare(const struct properties *a, const struct properties *b, "
           "const char **ret) {\n    size_t count = 0;")
    for prop in filter(changes, root.iter("property")):
        is_text = is_plain(prop) and prop.attrib["type"] == "s"
        differs = "strcmp(a->{0}, b->{0}) != 0" if is_text else "a->{0} != b->{0}"
        yield f"    if ({differs.format(c_name(prop))})"
        yield f'        ret[count++] = "{prop.get("name")}";'
    yield "    return count;\n}"


def getter(prop: ET.Element) -> Iterator[str]:
    name, kind = c_name(prop), prop.attrib["type"]
    yield f"ACCESSOR(get_{name}) {{"
    yield "    const struct server *server = userdata;\n    struct writer writer = {message};"
    if not is_plain(prop):
        yield f"    property_{name}(server, &writer);"
    elif kind == "s" and prop.attrib["name"] not in VERBATIM:
        yield f"    writer_text(&writer, server->properties.{name});"
    else:
        yield f'    writer_append(&writer, "{kind}", server->properties.{name});'
    yield "    return writer.result;\n}"


def arguments(member: ET.Element, direction: str) -> str:
    """Their signature, and their names as sd-bus takes them."""
    found = [arg.attrib for arg in member.findall("arg")
             if arg.get("direction", "out") == direction]
    names = "".join(f' SD_BUS_PARAM({arg["name"]})' for arg in found)
    return f'"{"".join(arg["type"] for arg in found)}", ""{names}'


def entry(member: ET.Element) -> str:
    name = f'"{member.get("name")}"'
    if member.tag == "method":
        # The bus policy decides who may call. Without this flag sd-bus would admit only root.
        return (f"SD_BUS_METHOD_WITH_NAMES({name}, {arguments(member, 'in')}, "
                f"{arguments(member, 'out')}, method_{c_name(member)}, SD_BUS_VTABLE_UNPRIVILEGED)")
    if member.tag == "signal":
        return f"SD_BUS_SIGNAL_WITH_NAMES({name}, {arguments(member, 'out')}, 0)"
    return (f'SD_BUS_PROPERTY({name}, "{member.get("type")}", get_{c_name(member)}, 0, '
            f'SD_BUS_VTABLE_PROPERTY_{"EMITS_CHANGE" if changes(member) else "CONST"})')


def vtables(interfaces: list[ET.Element]) -> Iterator[str]:
    yield '#include <string.h>\n#include "dbus/interfaces.h"\n#include "dbus/server.h"'
    for interface in interfaces:
        for prop in interface.findall("property"):
            yield from getter(prop)
        yield f"const sd_bus_vtable {c_name(interface)}_vtable[] = {{\n    SD_BUS_VTABLE_START(0),"
        yield from (f"    {entry(member)}," for member in interface)
        yield "    SD_BUS_VTABLE_END,\n};"


def main() -> None:
    root = ET.parse(sys.argv[1]).getroot()
    simulator = [interface for interface in root if c_name(interface) == "simulator"]
    others = [interface for interface in root if interface not in simulator]
    files = {"api.h": [*header(root)],
             "api.c": [*vtables(others), *comparison(root)],
             "api-simulator.c": [*vtables(simulator)]}
    for name, lines in files.items():
        Path(sys.argv[2], name).write_text("\n".join([HEADING, *lines, ""]))


if __name__ == "__main__":
    main()
