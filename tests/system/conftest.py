"""All the tests of tests/system/qemu share one machine."""

import os
from pathlib import Path

import pytest

from display import Display


@pytest.fixture(scope="session")
def machine():
    machine = Display(Path(os.environ["RASTERD_GUEST"]))
    yield machine
    machine.cut_power()


@pytest.fixture
def display(machine, request):
    failures = request.session.testsfailed
    yield machine
    if request.session.testsfailed == failures:
        machine.check_breaches()
        return
    print((machine.folder / "console.log").read_text(errors="replace")[-5000:])
    print(machine.run("journalctl --boot --lines=150 --output=short-monotonic"))
