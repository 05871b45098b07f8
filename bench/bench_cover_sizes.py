"""Covers of about 1e4, 1e5 and 1e6 templates: the dry run's count, then the time and memory to
build each and to verify 10,000 signals against it. The largest takes minutes, and runs only on
request: --sizes 1e4 1e5 1e6."""

import argparse
import re
import tempfile
from pathlib import Path

from command_runs import ROOT, coverage_of, rows_of, timed

CASES = {
    "1e4": ("cover.ini", "39 d"),
    "1e5": ("cover-wide.ini", "12.5 d"),
    "1e6": ("cover-wide.ini", "25.5 d"),
}


def measure(program: Path, folder: str, ranks: int, model: str, size: str) -> None:
    job, duration = CASES[size]
    launch = ["mpirun", "-n", ranks, program]
    generate = ["generate", ROOT / "jobs" / job, f"--set=inspiral.duration={duration}"]
    generate += [f"--set=bank.model={model}", "-o", "bank.h5", "--quiet"]
    dry = timed(folder, program, *generate, "--dry-run")
    said = dict(re.findall(r"^(rows|core-hours): (\S+)$", dry.output, re.MULTILINE))
    built = timed(folder, *launch, *generate)
    verify = ["verify", "bank.h5", "--injections=10000", "-o", "fits.h5", "--quiet"]
    checked = timed(folder, *launch, *verify)
    rows = rows_of(Path(folder, "bank.h5"))
    share, least = coverage_of(Path(folder, "fits.h5"))
    print(f"{job} at {duration}: {rows} templates; {share:.2f}% reach 0.97, least {least:.4f}")
    print(
        f"  dry run   {dry.wall:6.1f} s wall; it expects {int(said['rows']) / rows:.2f} times the "
        f"rows and {3600 * float(said['core-hours']) / built.processor:.2f} times the cost"
    )
    for name, run in (("generate", built), ("verify", checked)):
        print(
            f"  {name:9} {run.wall:6.1f} s wall, {run.processor:6.1f} s processor, "
            f"{run.megabytes:4.0f} MB a rank",
            flush=True,
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--build", type=Path, default=ROOT / "build")
    parser.add_argument("--sizes", nargs="+", choices=CASES, default=["1e4", "1e5"])
    parser.add_argument("--ranks", type=int, default=2)
    parser.add_argument("--model", default="eob")
    args = parser.parse_args()
    for size in args.sizes:
        with tempfile.TemporaryDirectory() as folder:
            measure(args.build.resolve() / "emribank", folder, args.ranks, args.model, size)


if __name__ == "__main__":
    main()
