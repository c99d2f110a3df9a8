"""librasterd-client: its behaviour, its installed files and its ABI."""

import contextlib
import json
import re
import shlex
import shutil
import signal
import subprocess
import threading

import pytest
from harness import (BUILD, ROOT, TIMEOUT, assert_no_sanitizer_report, cannot_run,
                     need, wait_for)

SCENARIOS = re.findall(r"^ +SCENARIO\((\w+)\)", (ROOT / "tests/client/scenarios.c").read_text(),
                       re.MULTILINE)
HEADERS = sorted((ROOT / "include/rasterd").glob("*.h"))


def build_option(name):
    options = json.loads((BUILD / "meson-info/intro-buildoptions.json").read_text())
    return next(option["value"] for option in options if option["name"] == name)


@contextlib.contextmanager
def running(command, env, **options):
    with subprocess.Popen(command, env=env, text=True, **options) as process:
        watchdog = threading.Timer(2 * TIMEOUT, process.kill)
        watchdog.start()
        try:
            yield process
        finally:
            watchdog.cancel()
            process.kill()


@pytest.mark.parametrize("name", SCENARIOS)
def test_scenario(name, daemon, bus, make_bus, make_daemon):
    def stop_bus():
        bus.process.kill()
        bus.process.wait()
        daemon.process.kill()
        daemon.wait_exit()

    def start_bus():
        new = make_bus()
        make_daemon(bus=new)
        (bus.folder / "bus").unlink()
        (bus.folder / "bus").symlink_to(new.folder / "bus")

    actions = {
        "freeze daemon": lambda: daemon.process.send_signal(signal.SIGSTOP),
        "thaw daemon": lambda: daemon.process.send_signal(signal.SIGCONT),
        "freeze bus": lambda: bus.process.send_signal(signal.SIGSTOP),
        "thaw bus": lambda: bus.process.send_signal(signal.SIGCONT),
        "stop daemon": daemon.stop,
        "start daemon": daemon.start,
        "stop bus": stop_bus,
        "start bus": start_bus,
    }
    daemon.client.show("480p")
    output = ""
    with running([need(BUILD / "tests/client/scenarios"), name], bus.env, stdin=subprocess.PIPE,
                 stdout=subprocess.PIPE, stderr=subprocess.STDOUT) as process:
        for line in process.stdout:
            output += line
            if line.startswith("? "):
                actions[line[2:].strip()]()
                print(file=process.stdin, flush=True)
        actions["thaw bus"]()
        assert process.wait() == 0, output
    assert f"OK ] {name}" in output
    assert_no_sanitizer_report(output)


def test_the_library_exports_the_header_and_nothing_else(bus):
    headers = "".join(path.read_text() for path in HEADERS)
    declared = set(re.findall(r"^\w[\w ]*[ *](rasterd_\w+)\(", headers, re.MULTILINE))
    listing = bus.run(need("nm"), "-D", "--defined-only", BUILD / "lib/librasterd-client.so").stdout
    assert set(re.findall(r" [TDBR] (\w+)", listing)) == declared
    assert all(re.search(rf"{name}@@RASTERD_\d", listing) for name in declared)


def test_the_library_calls_every_method_of_the_api():
    api = (ROOT / "dbus/io.rasterd1.xml").read_text()
    source = "".join(path.read_text() for path in (ROOT / "lib").glob("*.c"))
    members = re.findall(r'<(?:method|signal) name="(\w+)"', api)
    assert members and [member for member in members if f'"{member}"' not in source] == []


@pytest.mark.parametrize("compiler, language, standard",
                         [("cc", "c", "c99"), ("c++", "c++", "c++11")])
def test_each_header_compiles_alone(bus, compiler, language, standard):
    bus.run(need(compiler), "-x", language, f"-std={standard}", "-Wall", "-Wextra", "-pedantic",
            "-Werror", "-fsyntax-only", *HEADERS)


def test_the_example_builds_against_the_installed_files(daemon, bus, tmp_path):
    stage, program, output = tmp_path / "stage", tmp_path / "follow", tmp_path / "output"
    bus.run(need("meson"), "install", "-C", BUILD, "--no-rebuild", env={"DESTDIR": str(stage)})
    [description] = stage.rglob("rasterd-client.pc")
    [library] = stage.rglob("librasterd-client.so.1")
    assert list(stage.rglob("bash-completion/completions/rasterctl"))
    flags = bus.run(need("pkg-config"), "--cflags", "--libs", "rasterd-client", env={
        "PKG_CONFIG_PATH": str(description.parent), "PKG_CONFIG_SYSROOT_DIR": str(stage)}).stdout
    sanitizers = build_option("b_sanitize")
    if isinstance(sanitizers, list):
        sanitizers = ",".join(sanitizers) or "none"
    bus.run(need("cc"), "-Wall", "-Werror", ROOT / "docs/examples/follow.c", "-o", program,
            *shlex.split(flags), *([] if sanitizers == "none" else [f"-fsanitize={sanitizers}"]))

    env = {**bus.env, "LD_LIBRARY_PATH": str(library.parent)}
    with output.open("w") as file, running([program], env, stdout=file):
        wait_for(lambda: "rasterd is here" in output.read_text(), output.read_text)
        daemon.client.show("576p")
        wait_for(lambda: "Now showing 576p" in output.read_text(), output.read_text)
    assert "V size: 64\n" in output.read_text()


def abi_check(bus, tree, build):
    need("abidiff")
    result = bus.run(tree / "tests/abi/check", build, status=None)
    if result.returncode == 2:
        cannot_run(result.stderr)
    return result


def test_the_abi_is_the_released_one(bus):
    result = abi_check(bus, ROOT, BUILD)
    assert result.returncode == 0, result.stdout
    assert not re.search(r"path='[^']*/", (ROOT / "tests/abi/librasterd-client.abi").read_text())


@pytest.mark.parametrize("old, new, status", [
    ("RASTERD_EVENT_CALIBRATION_FINISHED  ", "RASTERD_EVENT_CALIBRATION_FINISHED, ADDED ", 0),
    ("    bool dispatching, freed;", "    bool dispatching, freed; long private_field;", 0),
    ("    rasterd_cancel;", "    rasterd_cancel; monotonic_usec;", 0),
    ("    rasterd_cancel;", "", 1),
    ("uint32_t multiple", "uint64_t multiple", 1),
    ("    int32_t value;", "    int64_t value;", 1),
    ("    RASTERD_EVENT_APPEARED,  ", "    INSERTED, RASTERD_EVENT_APPEARED,  ", 1),
], ids=["added event", "private field", "added function", "removed function", "wider argument",
        "wider field", "renumbered events"])
def test_the_abi_check_passes_additions_and_fails_breaks(bus, tmp_path, old, new, status):
    for folder in ("lib", "include", "tests/abi"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    edited = [path for path in tmp_path.rglob("*.[chm]*") if old in path.read_text()]
    assert edited
    for path in edited:
        path.write_text(path.read_text().replace(old, new))
    bus.run(need("cc"), "-g", "-shared", "-fPIC", "-D_GNU_SOURCE", f"-I{tmp_path}/include",
            f"-I{ROOT}/daemon", *sorted(tmp_path.glob("lib/*.c")), "-lsystemd",
            "-Wl,-soname,librasterd-client.so.1",
            f"-Wl,--version-script={tmp_path}/lib/rasterd-client.map",
            "-o", tmp_path / "lib/librasterd-client.so")
    result = abi_check(bus, tmp_path, tmp_path)
    assert result.returncode == status, result.stdout
