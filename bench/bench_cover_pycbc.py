"""A cover beside PyCBC's stochastic placement, pycbc_brute_bank, driven by our plug-in.

Both get one core, the ranges of jobs/cover.ini, the same noise and a minimal match of 0.97, and
each is charged for its whole command. PyCBC gets the shortest FFT that holds the templates.
`verify` then measures both banks with the same signals. It needs PyCBC and the emribank package.
"""

import argparse
import math
import shutil
import sys
import tempfile
from pathlib import Path

import numpy as np
from command_runs import ROOT, Run, coverage_of, rows_of, timed

import emribank

RANGES = {"mass1": (0.99e6, 1.01e6), "mass2": (9.9, 10.1), "spin1z": (0.49, 0.51)}
STEP_S = 64
LOWEST_HZ = 4e-3


def run_pycbc(script: str, folder: str, duration: float, tolerance: float) -> Run:
    lines = ["[variable_params]", *(f"{name} =" for name in RANGES), "[static_params]"]
    lines += ["approximant = EMRIBank_eob", f"template_duration = {duration}"]
    for name, (low, high) in RANGES.items():
        lines += [
            f"[prior-{name}]",
            "name = uniform",
            f"min-{name} = {low}",
            f"max-{name} = {high}",
        ]
    Path(folder, "prior.ini").write_text("\n".join(lines) + "\n")
    f = np.geomspace(1e-3, 1e-2, 2000)
    # PyCBC weights in single precision, so the curve is scaled to be near 1.
    np.savetxt(Path(folder, "psd.txt"), np.c_[f, emribank.psd(f) * 1e30])
    options = {
        "input-config": "prior.ini",
        "output-file": "pycbc.hdf",
        "psd-file": "psd.txt",
        "minimal-match": 0.97,
        "tolerance": tolerance,
        "buffer-length": 2 ** math.ceil(math.log2(duration)),
        "sample-rate": 1 / STEP_S,
        "low-frequency-cutoff": LOWEST_HZ,
        # One region: templates that match differ in this chirp time by much of its range.
        "tau0-start": 0,
        "tau0-end": 1e12,
        "tau0-crawl": 4e12,
        "tau0-threshold": 1e12,
        "tau0-cutoff-frequency": LOWEST_HZ,
    }
    return timed(folder, script, *(f"--{key}={value}" for key, value in options.items()))


def report(name: str, program: Path, folder: str, bank: str, run: Run) -> None:
    ranges = [
        f"--{key}={low}..{high}"
        for key, (low, high) in zip(("m1", "m2", "q1"), RANGES.values(), strict=True)
    ]
    verify = ["verify", bank, "--injections=20000", *ranges, "-o", "fits.h5", "--force", "--quiet"]
    timed(folder, program, *verify)
    share, least = coverage_of(Path(folder, "fits.h5"))
    print(
        f"{name:17} {rows_of(Path(folder, bank)):5} templates in {run.processor:7.2f} s of "
        f"processor time; {share:.2f}% reach 0.97, least {least:.4f}",
        flush=True,
    )


def compare(program: Path, script: str, duration: float, tolerance: float) -> None:
    with tempfile.TemporaryDirectory() as folder:
        job = [ROOT / "jobs/cover.ini", f"--set=inspiral.duration={duration}"]
        ours = timed(folder, program, "generate", *job, "-o", "ours.h5", "--quiet")
        report("emribank", program, folder, "ours.h5", ours)
        peer = run_pycbc(script, folder, duration, tolerance)
        Path(folder, "peer.ini").write_text(
            f"[bank]\nmodel = eob\n[space]\npoints = pycbc.hdf\n[inspiral]\nduration = {duration}\n"
        )
        timed(folder, program, "generate", "peer.ini", "-o", "peer.h5", "--quiet")
        report("pycbc_brute_bank", program, folder, "peer.h5", peer)
    print(f"emribank is {peer.processor / ours.processor:.0f} times as fast")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--build", type=Path, default=ROOT / "build")
    parser.add_argument("--days", type=float, nargs="+", default=[3, 14], help="up to 48")
    parser.add_argument("--tolerance", type=float, default=0.005, help="at which PyCBC stops")
    args = parser.parse_args()
    beside = str(Path(sys.executable).parent)
    script = shutil.which("pycbc_brute_bank", path=beside) or shutil.which("pycbc_brute_bank")
    if not script:
        sys.exit("pycbc_brute_bank is not installed, so it cannot be measured")
    for days in args.days:
        print(f"{days:g} days:")
        compare(args.build.resolve() / "emribank", script, days * emribank.DAY, args.tolerance)


if __name__ == "__main__":
    main()
