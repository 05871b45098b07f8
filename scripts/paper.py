"""Reproduces Yunes et al. 2011 (arXiv:1009.6013) with the emribank program.

The results are CSV files, which docs/paper.md describes. The comparison with the paper's own
numbers is also printed.
"""

import argparse
import csv
import io
import math
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import h5py
import numpy as np

ROOT = Path(__file__).resolve().parents[1]
MONTH_S = 31558149.763545603 / 12
TWO_WEEKS = 14 * 86400 / MONTH_S
MONTHS = sorted([TWO_WEEKS, *(step / 8 for step in range(1, 93))])
SYSTEMS = {"I": 1e5, "II": 1e6}
SPINS = (-0.9, -0.5, 0.0, 0.5, 0.9)
MODES = ((2, 2), (3, 3), (4, 4))
FLUX_MODELS = ("taylor", "kludge", "eob-uncal", "eob", "eob-16")

# The paper states no viewing angle. This factor on the averaged SNR comes closest to its values.
PAPER_SNR_FACTOR = math.sqrt(2 * math.pi)

# The paper's Tables I and II: |dephasing| from the Teukolsky inspiral after 11.5 months.
TABLE_COLUMNS = [(system, q1) for system in SYSTEMS for q1 in (-0.9, 0.0, 0.9)]
PAPER_TABLES = {
    "eob": (10.04, 1.60, 9.36, 7.63, 42.21, 48.39),
    "eob-nu-h": (30.38, 0.083, 18.96, 4.38, 40.35, 47.13),
    "eob-nu-flux": (19.99, 5.31, 4.49, 7.24, 41.50, 46.55),
    "seob": (40.32, 6.83, 14.08, 3.98, 39.64, 45.29),
    "seob(q2=-0.75)": (36.34, 3.96, 16.03, 4.41, 40.41, 47.04),
    "seob(q2=0.75)": (44.31, 9.70, 12.14, 3.56, 38.88, 43.54),
}

# Its other numbers, at q1 = 0.9: quantity, model, system, months and value. A match of 0.97 is a
# lower bound there, and None stands where it gives no number.
PAPER_VALUES = [
    ("dephasing", "eob", "I", 6, 0.91),
    ("dephasing", "eob", "II", 6, 8.7),
    ("mismatch", "eob", "I", 6, 0.002),
    ("mismatch", "eob", "II", 6, 0.12),
    ("dephasing", "eob-16", "I", 6, 0.85),
    ("dephasing", "eob-16", "II", 6, 4.2),
    ("mismatch", "eob-16", "I", 6, 0.0019),
    ("mismatch", "eob-16", "II", 6, 0.039),
    ("match", "eob", "I", 9, 0.97),
    ("match", "eob", "II", 4, 0.97),
    ("match", "kludge", "I", 9, 0.74),
    ("match", "kludge", "II", 4, 0.56),
    ("dephasing", "eob-uncal", "I", 11.5, None),
    ("dephasing", "eob-uncal", "II", 11.5, None),
]
PAPER_SNRS = [("I", TWO_WEEKS, 13), ("I", 9, 64), ("II", TWO_WEEKS, 27), ("II", 4, 85)]
PAPER_PADE = {
    ("I", "pade3"): 0.05,
    ("I", "pade4"): 0.03,
    ("II", "pade3"): 1.06,
    ("II", "pade4"): 1.33,
}


class Case(NamedTuple):
    system: str
    q1: float
    model: str
    ell: int
    m: int
    months: float


class Drift(NamedTuple):
    dephasing: float
    amplitude_error: float
    mismatch: float

    @property
    def match(self) -> float:
        return 1 - self.mismatch


Scan = dict[Case, Drift]


class Program:
    """Runs emribank in a scratch folder."""

    def __init__(self, path: Path, scratch: Path) -> None:
        self.path = path
        self.scratch = scratch

    def table(self, *args: object) -> list[dict[str, str]]:
        command = [str(self.path), *map(str, args)]
        done = subprocess.run(
            command, cwd=self.scratch, capture_output=True, text=True, check=False
        )
        if done.returncode != 0:
            sys.exit(f"emribank {args[0]} failed: {done.stderr.strip()}")
        return list(csv.DictReader(io.StringIO(done.stdout)))

    def scan(self, models: Iterable[str], *settings: str) -> Scan:
        """jobs/paper.ini at every time and mode, for these models."""
        changes = [
            "dephase.models=" + ", ".join(models),
            "dephase.times=" + ", ".join(f"{months!r} months" for months in MONTHS),
            "dephase.modes=" + ", ".join(f"{ell}{m}" for ell, m in MODES),
            *settings,
        ]
        options = [word for change in changes for word in ("--set", change)]
        self.table("dephase", ROOT / "jobs/paper.ini", "-o", "scan.h5", "--force", *options)
        with h5py.File(self.scratch / "scan.h5") as file:
            return dict(read_scan(file))

    def snrs(self, system: str, *options: object) -> list[dict[str, str]]:
        return self.table(
            *("snr", "--model", "teukolsky", "--m1", SYSTEMS[system], "--m2", 10, "--q1", 0.9),
            *("--f-max", 0.01, "--noise", "lisa-2005", *options),
        )

    def snr_after(self, system: str, months: float) -> float:
        return float(self.snrs(system, "--modes", 22, "--elapsed", months * MONTH_S)[0]["snr"])

    def fluxes(self, model: str, q1: float, speeds: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """To infinity, and in all, over the Newtonian flux."""
        name = "eob(calibration=fit16.csv)" if model == "eob-16" else model
        listed = ", ".join(repr(float(v)) for v in speeds)
        rows = self.table("flux", "--model", name, "--q1", q1, "--v", listed)
        infinity = np.array([float(row["infinity"]) for row in rows])
        return infinity, infinity + [float(row["horizon"]) for row in rows]


def read_scan(file: h5py.File) -> Iterator[tuple[Case, Drift]]:
    names = {mass: name for name, mass in SYSTEMS.items()}
    rows = [
        (names[m1], float(q1)) for m1, q1 in zip(file["mass1"][:], file["spin1z"][:], strict=True)
    ]
    for model in file.attrs["models"].astype(str).tolist():
        for ell, m in MODES:
            group = file[model] if (ell, m) == (2, 2) else file[model][f"l{ell}m{m}"]
            values = np.stack([group[name][:] for name in Drift._fields], axis=-1).tolist()
            for (system, q1), series in zip(rows, values, strict=True):
                for months, cell in zip(MONTHS, series, strict=True):
                    yield Case(system, q1, model, ell, m, months), Drift(*cell)


def flux_errors(program: Program) -> Iterator[Sequence[object]]:
    for q1 in SPINS:
        inspiral = ("--model", "teukolsky", "--m1", 1e6, "--m2", 10, "--q1", q1, "--samples", 2)
        speeds = np.linspace(0.01, float(program.table("inspiral", *inspiral)[-1]["v"]), 200)
        _, exact = program.fluxes("teukolsky", q1, speeds)
        for model in FLUX_MODELS:
            infinity, total = program.fluxes(model, q1, speeds)
            columns = np.stack([speeds, exact, total / exact - 1, infinity / exact - 1], axis=-1)
            yield from ((q1, model, *row) for row in columns.tolist())


def tables(scan: Scan) -> Iterator[Sequence[object]]:
    for model, printed in PAPER_TABLES.items():
        for (system, q1), paper in zip(TABLE_COLUMNS, printed, strict=True):
            yield model, system, q1, scan[Case(system, q1, model, 2, 2, 11.5)].dephasing, paper


def other_values(program: Program, scan: Scan) -> Iterator[Sequence[object]]:
    for quantity, model, system, months, paper in PAPER_VALUES:
        ours = getattr(scan[Case(system, 0.9, model, 2, 2, months)], quantity)
        yield quantity, model, system, 0.9, months, ours, paper
    for system, months, snr in PAPER_SNRS:
        ours = PAPER_SNR_FACTOR * program.snr_after(system, months)
        yield "snr", "teukolsky", system, 0.9, months, ours, snr
    forms = [f"seob(potential={form}, label={form})" for form in ("pade3", "pade4")]
    pade = program.scan(forms, "dephase.reference=seob", "space.q1=0")
    for (system, form), shift in PAPER_PADE.items():
        ours = pade[Case(system, 0.0, form, 2, 2, 11.5)].dephasing
        yield "dephasing from seob", form, system, 0.0, 11.5, ours, shift


def write(path: Path, header: str, rows: Iterable[Sequence[object]], show: bool = False) -> None:
    table = [header.split(","), *rows]
    with path.open("w", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows(table)
    if show:
        cells = [
            [f"{x:.4g}" if isinstance(x, float) else str(x or "") for x in row] for row in table
        ]
        widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
        for row in cells:
            print("  ".join(text.rjust(width) for text, width in zip(row, widths, strict=True)))
        print()


def reproduce(program: Program, folder: Path) -> None:
    program.table("calibrate", "--terms", 16, "-o", "fit16.csv")
    refitted = f'eob(calibration="{program.scratch / "fit16.csv"}", label=eob-16)'
    scan = program.scan([*PAPER_TABLES, "taylor", "kludge", "eob-uncal", refitted])
    write(folder / "tables.csv", "model,system,q1,ours,paper", tables(scan), show=True)
    header = "quantity,model,system,q1,months,ours,paper"
    write(folder / "values.csv", header, other_values(program, scan), show=True)
    header = "q1,model,v,teukolsky,error,error_without_horizon"
    write(folder / "flux_errors.csv", header, flux_errors(program))
    header = "system,q1,model,l,m,months,dephasing,amplitude_error,mismatch"
    write(folder / "dephasing.csv", header, ((*case, *drift) for case, drift in scan.items()))
    by_mode = [(system, *row.values()) for system in SYSTEMS for row in program.snrs(system)]
    write(folder / "snr_by_mode.csv", "system,l,m,snr,share,total", by_mode)
    marks = (TWO_WEEKS, 2, 4, 6, 9, 11.5)
    in_time = [(system, t, program.snr_after(system, t)) for system in SYSTEMS for t in marks]
    scaled = [(*row, PAPER_SNR_FACTOR * row[2]) for row in in_time]
    write(folder / "snr_in_time.csv", "system,months,snr,snr_as_in_paper", scaled)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("-o", "--output", type=Path, default=ROOT / "build/paper", metavar="FOLDER")
    parser.add_argument(
        "--program", type=Path, default=os.environ.get("EMRIBANK", ROOT / "build/emribank")
    )
    options = parser.parse_args()
    if not options.program.is_file():
        parser.error(f"there is no program {options.program}; scripts/paper builds it")
    options.output.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory() as scratch:
        reproduce(Program(options.program.resolve(), Path(scratch)), options.output)
    print(f"The results are in {options.output}", file=sys.stderr)


if __name__ == "__main__":
    main()
