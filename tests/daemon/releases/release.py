"""The programs of each earlier release, as tests/daemon/releases/run has built them."""

import json
from pathlib import Path

from harness import BUILD, need


class Release:
    def __init__(self, version, commit):
        self.version = version
        self.source = BUILD / "releases" / commit
        self.build = self.source / "build"
        self.rasterd = self.build / "daemon/rasterd"
        self.stock = self.source / "conf/profiles"

    def __str__(self):
        return self.version


RELEASES = [Release(*line.split())
            for line in Path(__file__).with_name("list").read_text().splitlines()
            if not line.startswith("#")]


class Tools:
    """A release's rasterctl and raster-osd on `bus`, with the library that is in `build`."""

    def __init__(self, release, bus, build):
        self.bus = bus
        self.rasterctl = need(release.build / "tools/rasterctl/rasterctl")
        self.osd = need(release.build / "tools/raster-osd/raster-osd")
        # Bound at once, so that a missing function shows even if no test calls it.
        self.env = {"LD_LIBRARY_PATH": str(build / "lib"), "LD_BIND_NOW": "1"}
        for program in (self.rasterctl, self.osd):
            loaded = bus.run(program, env={**self.env, "LD_TRACE_LOADED_OBJECTS": "1"}).stdout
            assert f"=> {build}/lib/librasterd-client.so" in loaded

    def ctl(self, command, **options):
        """Runs rasterctl, and returns its JSON."""
        return json.loads(
            self.bus.run(self.rasterctl, "--json", *command.split(), env=self.env,
                         **options).stdout)
