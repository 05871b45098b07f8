"""Running and timing the commands of the benchmarks of covers and scans."""

import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

import h5py

ROOT = Path(__file__).resolve().parents[1]
ENVIRONMENT = {
    # Idle threads of OpenMP and BLAS spin, and would be charged to a peer.
    "OMP_NUM_THREADS": "1",
    "OPENBLAS_NUM_THREADS": "1",
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    "OMPI_MCA_rmaps_base_oversubscribe": "1",
    "OMPI_MCA_mpi_yield_when_idle": "1",
}


@dataclass
class Run:
    wall: float
    processor: float
    megabytes: float  # of the largest process
    output: str


def timed(folder: str, *command: object) -> Run:
    start = time.monotonic()
    with tempfile.TemporaryFile("w+") as output:
        with subprocess.Popen(
            list(map(str, command)), cwd=folder, env=ENVIRONMENT | os.environ, stdout=output
        ) as process:
            _, status, usage = os.wait4(process.pid, 0)
        wall = time.monotonic() - start
        if status != 0:
            sys.exit(f"this failed: {' '.join(map(str, command))}")
        output.seek(0)
        return Run(wall, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 977, output.read())


def rows_of(path: Path) -> int:
    with h5py.File(path) as file:
        return len(file["mass1"])


def coverage_of(path: Path) -> tuple[float, float]:
    """The percentage of a verify file's signals that reach 0.97, and the least fitting factor."""
    with h5py.File(path) as file:
        fits = file["fitting_factor"][:]
    return 100 * float((fits >= 0.97).mean()), float(fits.min())
