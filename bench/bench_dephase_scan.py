"""A dephasing scan of a million points and three models: time, memory, and the same bits on any
number of ranks. The files, of about 250 MB, are written under --folder and deleted."""

import argparse
import hashlib
import sys
import tempfile
from pathlib import Path

import h5py
from command_runs import ROOT, Run, timed

SPACE = ["m1=geomspace(1e5, 1e7, 250)", "m2=linspace(5, 30, 100)", "q1=linspace(-0.9, 0.9, 40)"]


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


def scan(program: Path, folder: str, ranks: int, mismatch: bool) -> Run:
    command = ["mpirun", "-n", ranks, program, "dephase", ROOT / "jobs/dephase.ini"]
    command += [f"--set=space.{axis}" for axis in SPACE]
    command += [f"--set=dephase.mismatch={'on' if mismatch else 'off'}"]
    return timed(folder, *command, "-o", "scan.h5", "--quiet")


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
            run = scan(args.build.resolve() / "emribank", folder, ranks, args.mismatch)
            found = digest(Path(folder, "scan.h5"))
        digests.add(found)
        print(
            f"{ranks:5d} {run.wall:7.1f} {run.processor:12.1f} {run.megabytes:10.0f}  {found}",
            flush=True,
        )
    if len(digests) > 1:
        sys.exit("the scans differ")


if __name__ == "__main__":
    main()
