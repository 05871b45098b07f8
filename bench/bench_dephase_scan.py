"""A dephasing scan of a million points and three models: time, memory, and the same bits on any
number of ranks. The files, of about 250 MB, are written under --folder and deleted."""

import argparse
import hashlib
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import h5py

ROOT = Path(__file__).resolve().parents[1]
SPACE = ["m1=geomspace(1e5, 1e7, 250)", "m2=linspace(5, 30, 100)", "q1=linspace(-0.9, 0.9, 40)"]
MPI_ENVIRONMENT = {
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    "OMPI_MCA_rmaps_base_oversubscribe": "1",
    "OMPI_MCA_mpi_yield_when_idle": "1",
}


def digest(path: Path) -> str:
    """Of every dataset, read in pieces: a child's peak memory starts from that of its parent."""
    summed = hashlib.sha256()

    def add(_name: str, item: object) -> None:
        if isinstance(item, h5py.Dataset):
            for first in range(0, len(item), 65536):
                summed.update(item[first : first + 65536].tobytes())

    with h5py.File(path) as file:
        file.visititems(add)
    return summed.hexdigest()[:16]


def scan(program: Path, output: Path, ranks: int, mismatch: bool) -> tuple[float, float, float]:
    """Returns the wall and processor seconds, and the megabytes of the largest process."""
    command = ["mpirun", "-n", str(ranks), str(program), "dephase", str(ROOT / "jobs/dephase.ini")]
    command += [f"--set=space.{axis}" for axis in SPACE]
    command += [f"--set=dephase.mismatch={'on' if mismatch else 'off'}", "-o", str(output)]
    start = time.monotonic()
    with subprocess.Popen(
        [*command, "--quiet"], env=MPI_ENVIRONMENT | os.environ, stdout=subprocess.DEVNULL
    ) as run:
        _, status, usage = os.wait4(run.pid, 0)
    if status != 0:
        sys.exit("the scan failed")
    return time.monotonic() - start, usage.ru_utime + usage.ru_stime, usage.ru_maxrss * 1024 / 1e6


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--build", type=Path, default=ROOT / "build")
    parser.add_argument("--folder", type=Path, help="default: the system's temporary folder")
    parser.add_argument("--ranks", type=int, nargs="+", default=[1, 2])
    parser.add_argument("--mismatch", action="store_true", help="compute the mismatches too")
    args = parser.parse_args()
    digests = set()
    print("ranks  wall/s  processor/s  MB a rank  digest")
    for ranks in args.ranks:
        with tempfile.TemporaryDirectory(dir=args.folder) as folder:
            output = Path(folder) / "scan.h5"
            wall, processor, megabytes = scan(args.build / "emribank", output, ranks, args.mismatch)
            found = digest(output)
        digests.add(found)
        print(f"{ranks:5d} {wall:7.1f} {processor:12.1f} {megabytes:10.0f}  {found}", flush=True)
    if len(digests) > 1:
        sys.exit("the scans differ")


if __name__ == "__main__":
    main()
