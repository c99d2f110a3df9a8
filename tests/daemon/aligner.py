"""Runs raster-align against a daemon, and answers its camera command with photos of a Tube."""

import contextlib
import json
import os
import select
import shlex
import subprocess
import types

from harness import BUILD, TIMEOUT, assert_no_sanitizer_report, need

RASTER_ALIGN = BUILD / "tools/raster-align/raster-align"


class Aligner:
    """`on_photo(number)` runs before each photo, and may return bytes to send in its place."""

    def __init__(self, daemon, folder, tube, camera):
        self.daemon, self.folder, self.tube, self.camera = daemon, folder, tube, camera
        self.env = {**daemon.bus.env, "XDG_CACHE_HOME": str(folder / "cache")}
        self.on_photo = lambda number: None
        self.process = None
        self.history = []  # the codes at each photo of the last run
        for name in ("ask", "done"):
            os.mkfifo(folder / name)

    def photo(self):
        codes = self.daemon.client.controls()
        return self.camera.photo(lambda s, t: self.tube.place(codes, s, t))

    def worst(self):
        return self.tube.worst(self.daemon.client.controls(), self.camera.cells)

    def serve(self, ask, done, ended):
        while True:
            ready = select.select([ask, ended], [], [], TIMEOUT)[0]
            assert ready, "raster-align neither ends nor asks for a photo"
            if ended in ready:
                return
            os.read(ask, 1)
            self.history.append(self.daemon.client.controls())
            photo = self.on_photo(len(self.history))
            (self.folder / "photo").write_bytes(photo if isinstance(photo, bytes) else self.photo())
            os.write(done, b"\n")

    def run(self, *args, status=0, camera=None, grid=True):
        """Gives stdout and stderr, and `json` if that was asked for. `camera` has other flags."""
        script = f"cd {shlex.quote(str(self.folder))}; echo >ask; read -r _ <done; cat photo"
        command = [need(RASTER_ALIGN), *(camera or ["--camera-command", script]), "--settle", "0",
                   "--fill", 100 * self.tube.fill,
                   *(["--grid", "%dx%d" % self.camera.cells] if grid else []), *args]
        self.history = []
        with contextlib.ExitStack() as stack:
            out, err = (stack.enter_context((self.folder / name).open("w+"))
                        for name in ("out", "err"))
            self.process = stack.enter_context(subprocess.Popen(
                map(str, command), env=self.env, stdin=subprocess.DEVNULL, stdout=out, stderr=err))
            stack.callback(self.process.kill)
            fds = [os.open(self.folder / name, os.O_RDWR) for name in ("ask", "done")]
            fds.append(os.pidfd_open(self.process.pid))
            for fd in fds:
                stack.callback(os.close, fd)
            self.serve(*fds)
            self.process.wait()
        stdout, stderr = ((self.folder / name).read_text() for name in ("out", "err"))
        assert_no_sanitizer_report(stderr)
        assert status in (None, self.process.returncode), stdout + stderr
        return types.SimpleNamespace(stdout=stdout, stderr=stderr, status=self.process.returncode,
                                     json=json.loads(stdout) if "--json" in args else None)
