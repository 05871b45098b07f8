"""The program, and a small file of each kind for the package to read."""

import runpy
from pathlib import Path

import pytest

Program = runpy.run_path(str(Path(__file__).parents[1] / "cli" / "conftest.py"))["Program"]

GRID = """
[bank]
model = seob-teukolsky
[space]
m1 = 1e6, 1.0002e6, 2e6
m2 = 10, 10.004
q1 = 0.5, 0.5002, -0.3, 0.8
q2 = 0, 0.5
[inspiral]
duration = 14 d
[dephase]
reference = teukolsky
models = eob, seob(horizon=off)
times = 1 d, 13 d, 1 week
modes = 22, 33
threshold = 0.5
"""


@pytest.fixture(scope="session")
def program(tmp_path_factory):
    """Runs in a folder that holds grid.ini."""
    program = Program(tmp_path_factory.mktemp("files"))
    (program.folder / "grid.ini").write_text(GRID)
    return program


@pytest.fixture(scope="session")
def make(program):
    """make("a.h5", "bank.model=eob") runs grid.ini with those changes, and returns the path."""

    def run(name, *changes, command="generate", options=()):
        settings = [f"--set={change}" for change in changes]
        program(command, "grid.ini", "-o", name, "--force", *settings, *options)
        return program.folder / name

    return run


@pytest.fixture(scope="session")
def bank_path(make):
    return make("bank.h5")


@pytest.fixture(scope="session")
def scan_path(make):
    return make("scan.h5", command="dephase")
