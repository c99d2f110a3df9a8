"""
Checks the shape of the source. Usage: structure.py BUILD_DIR, in the top folder, after a build.

- Within daemon/, only the drivers and the simulator name a chip.
- No source files of daemon/ or lib/ use each other's symbols in a circle.
- None of them includes the header of a file that uses it.
- clang-format knows every loop macro.
"""

import graphlib
import json
import re
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

MAY_NAME_CHIPS = ("daemon/drivers/", "daemon/sim/")


def output_of(*command: str) -> str:
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout


def tracked(*patterns: str) -> list[str]:
    return output_of("git", "ls-files", *patterns).splitlines()


def chips_named() -> Iterator[str]:
    """A driver gives its chip's name in a struct chip_type."""
    chips = {chip for name in tracked("daemon/drivers/*.c")
             for chip in re.findall(r'struct chip_type \w+ = \{\s*\.name = "(\w+)"',
                                    Path(name).read_text())}
    if not chips:
        yield "daemon/drivers names no chip"
        return
    pattern = re.compile("|".join(chips), re.IGNORECASE)
    for name in tracked("daemon"):
        if not name.startswith(MAY_NAME_CHIPS):
            for number, line in enumerate(Path(name).read_text().splitlines(), 1):
                if found := pattern.search(line):
                    yield f"{name}:{number}: only a driver or the simulator may name {found[0]}"


def symbols(path: Path, which: str) -> set[str]:
    return set(output_of("nm", "--extern-only", "--just-symbols", which, str(path)).split())


def circles(build: Path, folder: str) -> Iterator[str]:
    built = {(build / entry["file"]).resolve(): build / entry["output"]
             for entry in json.loads((build / "compile_commands.json").read_text())}
    objects = {name: built[Path(name).resolve()] for name in tracked(f"{folder}/*.c")}
    homes = {symbol: name for name, path in objects.items()
             for symbol in symbols(path, "--defined-only")}
    uses = {name: {homes[symbol]: symbol for symbol in symbols(path, "--undefined-only")
                   if symbol in homes} for name, path in objects.items()}
    for user, used in uses.items():
        header = str(Path(user).relative_to(folder).with_suffix(".h"))
        for home, symbol in used.items():
            if f'#include "{header}"' in Path(home).read_text():
                yield f"{user}: a circle: it uses {symbol} of {home}, which includes {header}"
    while True:
        try:
            graphlib.TopologicalSorter(uses).prepare()
            return
        except graphlib.CycleError as error:
            circle = error.args[1][::-1]
        steps = (f"{uses[user].pop(home)} of {home}" for user, home in zip(circle, circle[1:]))
        yield f"{circle[0]}: a circle: it uses {', which uses '.join(steps)}"


def unknown_loop_macros() -> Iterator[str]:
    known = re.findall(r"\w+", Path(".clang-format").read_text())
    for name in tracked("*.c", "*.h"):
        for macro in re.findall(r"#define (\w+)\(.*?\)[\s\\]+for \(", Path(name).read_text()):
            if macro not in known:
                yield f"{name}: add {macro} to ForEachMacros in .clang-format"


def main() -> int:
    build = Path(sys.argv[1])
    faults = [*chips_named(), *circles(build, "daemon"), *circles(build, "lib"),
              *unknown_loop_macros()]
    for fault in faults:
        print(fault, file=sys.stderr)
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
