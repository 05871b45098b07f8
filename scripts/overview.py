"""Draws the README's picture from the example jobs: overview.py PROGRAM PICTURE"""

import subprocess
import sys
import tempfile
from pathlib import Path

import emribank
from emribank import plot

JOBS = Path(__file__).resolve().parents[1] / "jobs"
FINER_SCAN = (
    "space.m1=geomspace(1e5, 1e7, 96)",
    "space.m2=10",
    "space.q1=linspace(-0.9, 0.9, 73)",
    "dephase.models=eob",
    "dephase.times=6 months",
    "dephase.mismatch=off",
)


def run(program: str, output: Path, *arguments: str | Path) -> Path:
    command = [program, *arguments, "-o", output, "--quiet"]
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
    return output


def main(program: str, picture: str) -> None:
    figure, (left, right) = plot.panels(2)
    settings = [f"--set={setting}" for setting in FINER_SCAN]
    with tempfile.TemporaryDirectory() as folder:
        bank = run(program, Path(folder, "bank.h5"), "generate", JOBS / "example.ini")
        scan = run(program, Path(folder, "scan.h5"), "dephase", JOBS / "dephase.ini", *settings)
        with emribank.open(bank) as templates, emribank.open(scan) as errors:
            plot.tracks(templates, ax=left)
            plot.dephasing_map(errors, ax=right)
    right.set_title(right.get_title())  # in the size of the left one
    figure.savefig(picture, dpi=100)


if __name__ == "__main__":
    main(*sys.argv[1:])
