"""The real daemon's stored data under kills, full and read-only disks, and its limits."""

import contextlib
import itertools
import re
import shutil
import signal
import subprocess
from pathlib import Path

import pytest
from harness import RASTERD, STOCK_PROFILES, TIMEOUT, CallError, cannot_run, need, refused

# The decoder's controls, which need no picture. They are saved together, or not at all.
OLD = {"tint": 3, "contrast": 1}
NEW = {"tint": 4, "contrast": 2}
NONE = {"tint": 64, "contrast": 16}

# The event loop's own calls. Their number depends on timing, and they change no file.
NOT_OF_A_SAVE = ("/^(epoll_.*|timerfd_.*|p?poll.*|recvmsg|clock_.*|get.*|brk|m(un)?map.*|madvise|"
                 "futex.*|restart_syscall)$")


def bundle(v_size):
    profile = f'{{ name = "a"; match = {{}}; controls = {{ v_size = {v_size}; }}; }}'
    return f"version = 1; profiles = ({profile});"


def many_profiles(count):
    profiles = (f'{{ name = "p{i}"; controls = {{ v_size = 1; }}; }}' for i in range(count))
    return f"version = 1; profiles = ({','.join(profiles)});"


def trim(daemon):
    return {name: code for name, code in daemon.client.controls().items() if name in OLD}


def save(daemon, values):
    daemon.client.service_set(**values)
    daemon.client.call("Service.Save")


@contextlib.contextmanager
def traced(daemon, *options):
    """Runs strace on the daemon for the length of the block, and yields the path of its output."""
    output = daemon.folder / "trace"
    command = [need("strace"), "-fy", "-o", output, "-p", str(daemon.process.pid), *options]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as tracer:
        try:
            if "attached" not in (line := tracer.stderr.readline()):
                cannot_run(f"strace cannot attach: {line}")
            yield output
        finally:
            # Asked to detach from threads that are being killed, strace can wait for ever.
            killing = any("signal=KILL" in option for option in options)
            tracer.send_signal(signal.SIGKILL if killing else signal.SIGTERM)


def calls_of(daemon, action):
    with traced(daemon, "-e", f"trace=!{NOT_OF_A_SAVE}") as output:
        action()
    return re.findall(r"^\d+ +(\w+\(.*)", output.read_text(), re.MULTILINE)


def outcomes_of_kills(daemon, prepare, action, observe):
    """Kills the daemon at each system call of `action` in turn. Gives what each restart found."""
    before = daemon.folder / "state-before"
    shutil.copytree(daemon.state_dir, before)
    prepare()
    names = sorted({call.partition("(")[0] for call in calls_of(daemon, action)})
    outcomes = []
    for name in names:
        for number in itertools.count(1):
            daemon.stop()
            shutil.rmtree(daemon.state_dir)
            shutil.copytree(before, daemon.state_dir)
            daemon.start()
            prepare()
            try:
                with traced(daemon, f"-e{name}", f"--inject={name}:signal=KILL:when={number}"):
                    action()
                daemon.client.get("State")
                break
            except CallError as error:
                assert error.kind in ("NoReply", "ServiceUnknown")
            assert daemon.wait_exit() == -signal.SIGKILL
            daemon.start()
            assert daemon.client.get("Warnings") == []
            outcomes.append(observe())
    return outcomes


def test_a_save_is_written_synced_and_renamed_before_the_reply(daemon):
    daemon.client.service_set(**NEW)
    calls = "\n".join(calls_of(daemon, lambda: daemon.client.call("Service.Save")))
    temporary = r"\d+<\S+/\.state\.conf\.v3\.tmp>"
    steps = (rf"write\({temporary}", rf"fsync\({temporary}",
             r'rename\w*\([^\n]*"state\.conf\.v3"', r"fsync\(\d+<\S+/state>", r"sendmsg\(")
    assert re.search(".*".join(steps), calls, re.DOTALL), calls
    assert calls.index("sendmsg(") > calls.index("rename")


def test_a_kill_at_any_call_of_a_save_leaves_the_old_values_or_the_new(daemon):
    save(daemon, OLD)
    outcomes = outcomes_of_kills(daemon, lambda: daemon.client.service_set(**NEW),
                                 lambda: daemon.client.call("Service.Save"), lambda: trim(daemon))
    assert all(outcome in (OLD, NEW) for outcome in outcomes)
    assert outcomes.count(OLD) >= 5 and outcomes.count(NEW) >= 5


def test_a_kill_at_any_call_of_a_deployment_leaves_all_of_it_or_none(daemon):
    client = daemon.client
    first, second = (client.deploy(bundle(size))["id"] for size in (1, 2))
    third = client.deploy(bundle(3), dry_run=True)["id"]
    save(daemon, OLD)

    def observe():
        found = [client.get("Bundle"), client.controls()["v_size"], trim(daemon)]
        client.call("Service.Rollback")
        return found + [client.get("Bundle"), trim(daemon)]

    old, new = [second, 2, OLD, first, OLD], [third, 3, NONE, second, OLD]
    outcomes = outcomes_of_kills(daemon, lambda: None,
                                 lambda: client.deploy(bundle(3), clear_trim=True), observe)
    assert all(outcome in (old, new) for outcome in outcomes)
    assert old in outcomes and new in outcomes


def test_nothing_is_written_when_nothing_changed(make_daemon):
    daemon = make_daemon(profiles={"a.conf": bundle(1)})
    daemon.client.deploy(bundle(2))
    save(daemon, OLD)

    def repeat():
        save(daemon, OLD)
        daemon.client.deploy(bundle(2))
        daemon.client.call("Service.Reload")

    calls = calls_of(daemon, repeat)
    assert any("a.conf" in call for call in calls)
    assert not re.search(r"O_WRONLY|O_RDWR|^(fsync|rename|unlink)", "\n".join(calls), re.MULTILINE)


class SmallDisk:
    """A tmpfs over a daemon's state folder, in a namespace that nothing else shares."""

    def __init__(self, daemon, holder):
        self.enter = [need("nsenter"), f"--target={holder.pid}", "--user", "--mount",
                      "--preserve-credentials"]
        self.folder = daemon.state_dir
        daemon.wrapper = self.enter

    def run(self, script):
        subprocess.run([*self.enter, "sh", "-c", script, self.folder], check=True, timeout=TIMEOUT)

    def fill(self):
        self.run('! head -c 1M /dev/zero >"$0/filler" 2>/dev/null')


@pytest.fixture
def on_small_disk(make_daemon):
    daemon = make_daemon(start=False)
    script = 'mount -t tmpfs -o size=256k tmpfs "$0" && echo mounted && exec cat'
    command = [need("unshare"), "--map-root-user", "--mount", "sh", "-c", script, daemon.state_dir]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as holder:
        if not holder.stdout.readline():
            cannot_run("a tmpfs cannot be mounted in a user namespace")
        disk = SmallDisk(daemon, holder)
        yield daemon.start(), disk


@pytest.mark.parametrize("cause", ["No space left on device", "Read-only file system"])
def test_a_full_or_read_only_disk_gives_an_error_and_loses_nothing(on_small_disk, cause):
    daemon, disk = on_small_disk
    active = daemon.client.deploy(bundle(1))["id"]
    save(daemon, OLD)
    if "space" in cause:
        disk.fill()
    else:
        disk.run('mount -o remount,bind,ro "$0"')
    with refused("Storage", cause):
        save(daemon, NEW)
    with refused("Storage", cause):
        daemon.client.deploy(bundle(2))
    assert trim(daemon) == NEW and daemon.client.get("Unsaved")

    daemon.restart()
    assert trim(daemon) == OLD
    assert daemon.client.get("Bundle") == active
    assert [text.split(",")[0] for text in daemon.client.get("Warnings")] == (
        [] if "space" in cause else ["Nothing can be saved"])
    disk.run('mount -o remount,bind,rw "$0" && rm -f "$0/filler"')
    save(daemon, NEW)
    assert trim(daemon.restart()) == NEW


def test_a_lockout_is_recorded_on_a_full_disk(on_small_disk):
    daemon, disk = on_small_disk
    daemon.client.show("480p")
    disk.fill()
    daemon.client.inject("x-ray")
    daemon.client.wait_until(Fault="x-ray")
    daemon.restart().client.wait_until(Fault="x-ray")


def is_sanitized():
    """AddressSanitizer reserves terabytes of addresses, and holds on to what is freed."""
    return b"__asan_init" in Path(need(RASTERD)).read_bytes()


def test_oversized_input_is_refused_under_a_memory_cap(make_daemon):
    daemon = make_daemon(wrapper=[] if is_sanitized() else [need("prlimit"), f"--as={64 << 20}"])
    site_file = daemon.profile_dir / "a.conf"
    texts = {
        "1 MiB": " " * (2 << 20),
        "values": "a = (" + "{}," * 340_000 + ");",
        "nesting": "a = " + "(" * 1_000_000,
        "keys": "".join(f"k{i} = 1;" for i in range(40_000)),
        "profiles": "version = 1; profiles = (" + "{}," * 100_000 + ");",
    }
    for limit, text in texts.items():
        site_file.write_text(text)
        with refused("TooLarge", limit):
            daemon.client.call("Service.Reload")
        with refused("TooLarge"):
            daemon.client.deploy(text)

    for path in (site_file, daemon.state_dir / "state.conf.v3"):
        with path.open("wb") as file:
            file.truncate(4 << 30)
    warnings = "\n".join(daemon.restart().client.get("Warnings"))
    assert "a.conf: larger than the limit" in warnings and "set aside" in warnings

    assert daemon.client.deploy(many_profiles(4096))["changed"]


def test_memory_goes_back_after_a_large_file(make_daemon):
    daemon = make_daemon(stock=STOCK_PROFILES)

    def assert_small():
        status = Path(f"/proc/{daemon.process.pid}/status").read_text()
        assert int(re.search(r"RssAnon:\s*(\d+) kB", status)[1]) < 1024 or is_sanitized()

    for text in (many_profiles(4000), bundle(1)):
        (daemon.profile_dir / "a.conf").write_text(text)
        daemon.client.call("Service.Reload")
    assert_small()
    (daemon.profile_dir / "a.conf").write_text("a = (" + "{}," * 100_000 + ");")
    with refused("InvalidConfig"):
        daemon.client.call("Service.Reload")
    assert_small()


def test_names_stay_text_in_exports_and_out_of_file_names(daemon):
    name = '../../x"; } ); \\ %s%n $(x) é'
    quoted = name.replace("\\", "\\\\").replace('"', '\\"')
    daemon.client.deploy(f'version = 1; profiles = ({{ name = "{quoted}"; match = {{}}; }});')
    daemon.client.show("480p")
    daemon.client.call("Adjust.SelectProfile", "s", name)
    daemon.client.deploy(daemon.client.call("Display.Export"))
    daemon.restart().client.show("480p")
    assert daemon.client.get("Profile") == name
    for path in daemon.state_dir.iterdir():
        assert re.fullmatch(r"(state|bundle-[0-9a-f]{16})\.conf(\.v3)?(\.copy)?", path.name)
