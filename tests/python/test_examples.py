"""The Python examples, the code in docs/python.md, and the scripts that draw figures."""

import re
import runpy
import sys
from pathlib import Path

import numpy as np
import pytest
from matplotlib import image, pyplot

import emribank

ROOT = Path(__file__).resolve().parents[2]


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Runs a script in this process, which has paid for the imports, and returns its output."""

    def run(script, *arguments):
        monkeypatch.setattr(sys, "argv", [script, *map(str, arguments)])
        runpy.run_path(str(ROOT / script), run_name="__main__")
        return capsys.readouterr().out

    monkeypatch.chdir(tmp_path)
    yield run
    pyplot.close("all")


def numbers(table):
    return np.loadtxt(table.splitlines(), delimiter=",", skiprows=1)


def test_each_example_has_a_test():
    for example in (ROOT / "examples").glob("*.py"):
        assert f"test_{example.stem}" in globals()


def test_loudest_template(run, bank_path):
    with emribank.open(bank_path) as bank:
        loudest = np.argmax([emribank.snr(template) for template in bank.templates()])
    assert run("examples/loudest_template.py", bank_path).startswith(f"row {loudest} ")


def test_snr_map(run):
    assert 100 < float(run("examples/snr_map.py").split()[-1]) < 1000
    assert image.imread("snr_map.png").std() > 0.1


def test_second_spin(run):
    matches = numbers(run("examples/second_spin.py"))[:, 1]
    assert matches[0] > 0.99 and (np.diff(matches) < 0).all()


def test_pycbc_match(run, make):
    theirs, ours = numbers(run("examples/pycbc_match.py", make("pair.h5", "space.q2=0")))
    assert ours < 0.9 and theirs == pytest.approx(ours, abs=1e-3)


def test_the_manuals_code_runs(run, program):
    Path("banks").mkdir()
    program("generate", ROOT / "jobs/example.ini", "-o", Path("banks/example.h5").resolve())
    coarser = ("--set=dephase.mismatch=off", "--set=space.m2=10")
    scan = Path("banks/dephasing.h5").resolve()
    program("dephase", ROOT / "jobs/dephase.ini", "-o", scan, *coarser)
    blocks = re.findall(
        r"^```python\n(.*?)^```", (ROOT / "docs/python.md").read_text(), re.M | re.S
    )
    assert len(blocks) >= 4
    Path("manual.py").write_text("\n".join(blocks))
    run(Path("manual.py").resolve())


def test_the_overview_is_drawn(run, program):
    run("scripts/overview.py", program.path, "overview.png")
    assert (
        image.imread("overview.png").shape == image.imread(ROOT / "docs/images/overview.png").shape
    )


def test_the_papers_figures_are_drawn(run, program):
    run("scripts/paper.py", "-o", ".", "--program", program.path)
    run("scripts/paper_figures.py", ".")
    assert len([path for path in Path().glob("*.png") if image.imread(path).std() > 0.05]) == 7
