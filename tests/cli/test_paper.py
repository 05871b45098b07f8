"""scripts/paper.py against an independent evaluation of the same models."""

import csv
import subprocess
import sys

import pytest

COLUMNS = [(system, q1) for system in ("I", "II") for q1 in ("-0.9", "0.0", "0.9")]

# Radians after 11.5 months: a model, less another or less the Teukolsky inspiral.
DIFFERENCES = [
    ("eob", None, (-9.67, 1.60, 9.37, 7.64, 42.32, 47.78)),
    ("eob-nu-h", "eob", (-8.56, -1.52, 2.92, -1.61, -1.87, -11.03)),
    ("eob-nu-flux", "eob", (-10.09, -6.92, -4.58, -0.46, -0.71, -1.02)),
    ("seob", "eob", (-18.64, -8.44, -1.67, -2.07, -2.58, -12.05)),
    ("seob(q2=0.75)", "seob", (-3.85, -2.88, -1.95, -0.43, -0.77, -1.81)),
]


@pytest.fixture(scope="module")
def results(module_emribank):
    folder = module_emribank.folder
    script = module_emribank.root / "scripts" / "paper.py"
    command = [sys.executable, script, "--program", module_emribank.path, "-o", folder]
    subprocess.run(command, check=True, capture_output=True)
    return {
        path.stem: list(csv.DictReader(path.read_text().splitlines()))
        for path in folder.glob("*.csv")
    }


def pick(rows, column, **wanted):
    chosen = [row for row in rows if all(row[key] == str(value) for key, value in wanted.items())]
    return [float(row[column]) for row in chosen]


@pytest.mark.parametrize(("model", "base", "expected"), DIFFERENCES)
def test_the_tables(results, model, base, expected):
    for (system, q1), value in zip(COLUMNS, expected, strict=True):
        (ours,) = pick(results["tables"], "ours", model=model, system=system, q1=q1)
        (less,) = pick(results["tables"], "ours", model=base, system=system, q1=q1) or [0]
        assert ours - less == pytest.approx(value, abs=0.02), (system, q1)


@pytest.mark.parametrize(
    ("quantity", "model", "expected", "within"),
    [
        ("dephasing", "eob", (0.91, 8.73), {"abs": 0.02}),
        ("mismatch", "eob", (0.0021, 0.129), {"rel": 0.03}),
        ("match", "eob", (0.976, 0.977), {"abs": 0.005}),
        ("match", "kludge", (0.72, 0.88), {"abs": 0.005}),
        ("dephasing", "eob-uncal", (23.58, 3698.7), {"abs": 0.02}),
        ("snr", "teukolsky", (12.9, 65.5, 27.9, 90.6), {"rel": 0.01}),
        ("dephasing from seob", "pade3", (0.051, 0.29), {"abs": 0.005}),
        ("dephasing from seob", "pade4", (-0.029, 0.03), {"abs": 0.005}),
    ],
)
def test_the_other_values(results, quantity, model, expected, within):
    ours = pick(results["values"], "ours", quantity=quantity, model=model)
    assert ours == pytest.approx(expected, **within)


def test_calibration_and_absorption_improve_the_flux(results):
    def worst(model, q1, column="error"):
        return max(map(abs, pick(results["flux_errors"], column, model=model, q1=q1)))

    for q1 in (-0.9, -0.5, 0.0, 0.5, 0.9):
        assert worst("eob", q1) < 1.05e-3 < worst("eob-uncal", q1) < worst("taylor", q1)
    for q1 in (-0.9, 0.5):
        assert worst("eob", q1, "error_without_horizon") > 3 * worst("eob", q1)


def test_the_dominant_mode_carries_most_of_the_snr(results):
    for system in ("I", "II"):
        shares = pick(results["snr_by_mode"], "share", system=system)
        assert len(shares) == 35
        assert sum(shares) == pytest.approx(1)
        first, second = sorted(shares, reverse=True)[:2]
        assert [first] == pick(results["snr_by_mode"], "share", system=system, l=2, m=2)
        assert [second] == pick(results["snr_by_mode"], "share", system=system, l=3, m=3)
        assert first > 0.85
