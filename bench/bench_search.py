"""Time `emribank search` beside PyCBC's matched filter, on the same data and templates.

Our time is that of the whole command over its templates: starting, reading, preparing the data,
making each spectrum, filtering, and writing. PyCBC is timed twice, in single precision:

  whole   what a search does for each template: make it by the plug-in, normalise, filter, find
          the peak
  core    the product, one planned FFT and the peak alone, with all else given free

PyCBC's cost follows the sample rate and ours the template's band, so each case runs at steps of
10 s and at about the longest step that holds the signal. Lengths are powers of two, which suit
PyCBC best. It needs PyCBC and the emribank package.
"""

import argparse
import os
import resource
import subprocess
import tempfile
import time
from pathlib import Path

# Idle threads of OpenMP and BLAS spin, and would be charged to the peer.
os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"

import numpy as np
from pycbc.fft import IFFT
from pycbc.filter import correlate, sigmasq
from pycbc.types import FrequencySeries, TimeSeries, zeros
from pycbc.waveform import get_fd_waveform

import emribank

# duration, step in s, log2 of the samples, our rows, PyCBC's rows
CASES = [
    ("14 d", 10, 17, 40000, 100),
    ("14 d", 40, 15, 40000, 100),
    ("1 yr", 10, 22, 1000, 5),
    ("1 yr", 64, 19, 1000, 10),
]


def run(program: Path, folder: str, *args: object) -> float:
    """Runs a command, and returns its processor time."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    command = [str(program), *map(str, args), "--force", "--quiet"]
    subprocess.run(command, cwd=folder, check=True, stdout=subprocess.DEVNULL)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def run_ours(program: Path, folder: str, duration: str, dt: int, power: int, rows: int) -> float:
    """Row 0 is the signal's own."""
    Path(folder, "job.ini").write_text(
        f"[bank]\nmodel = eob\n[space]\nm1 = linspace(1e6, 1.01e6, {rows})\nm2 = 10\nq1 = 0.5\n"
        f"[inspiral]\nduration = {duration}\n"
    )
    run(program, folder, "generate", "job.ini", "-o", "bank.h5")
    signal = ["--bank", "bank.h5", "--row", 0, "--snr", 20]
    run(program, folder, "inject", *signal, "--dt", dt, "--length", dt << power, "-o", "data.h5")
    return run(program, folder, "search", "bank.h5", "data.h5", "-o", "found.h5") / rows


def run_pycbc(folder: str, dt: int, rows: int) -> tuple[float, float, float]:
    """The median times of the whole and of the core, and the SNR of row 0."""
    with emribank.open(Path(folder, "data.h5")) as data:
        strain = TimeSeries(1e20 * data["strain"], delta_t=dt).to_frequencyseries()
    with emribank.open(Path(folder, "bank.h5")) as bank:
        m1, f_lower, f_final = bank["mass1"], bank["f_lower"], bank["f_final"]
    df, bins = strain.delta_f, len(strain)
    curve = 1e40 * emribank.psd(np.maximum(df * np.arange(bins), 1e-4))
    psd = FrequencySeries(curve, delta_f=df, dtype=np.float32)
    whitened = (strain / curve).astype(np.complex64)
    product, output = (zeros(2 * (bins - 1), np.complex64) for _ in range(2))
    transform = IFFT(product, output)

    wholes, cores, snrs = [], [], []
    for row in range(rows):
        start = time.process_time()
        h, _ = get_fd_waveform(
            approximant="EMRIBank_eob",
            mass1=m1[row],
            mass2=10,
            spin1z=0.5,
            f_lower=f_lower[row],
            delta_f=df,
            distance=1e-18,
        )
        h = h.astype(np.complex64)
        h.resize(bins)
        norm = 4 * df / np.sqrt(sigmasq(h, psd, f_lower[row], f_final[row] + df))
        band = slice(int(f_lower[row] / df), int(f_final[row] / df) + 1)
        product.clear()
        made = time.process_time()
        correlate(h[band], whitened[band], product[band])
        transform.execute()
        snrs.append(norm * output.abs_max_loc()[0])
        cores.append(time.process_time() - made)
        wholes.append(time.process_time() - start)
    return float(np.median(wholes)), float(np.median(cores)), float(snrs[0])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--build", type=Path, default=Path(__file__).parents[1] / "build")
    program = parser.parse_args().build.resolve() / "emribank"
    print("Milliseconds a template, and the SNR that each finds with the signal's own template")
    print("duration  step/s  emribank  PyCBC whole  ratio  PyCBC core  ratio  our SNR  PyCBC's")
    for duration, dt, power, rows, their_rows in CASES:
        with tempfile.TemporaryDirectory() as folder:
            ours = run_ours(program, folder, duration, dt, power, rows)
            whole, core, their_snr = run_pycbc(folder, dt, their_rows)
            with emribank.open(Path(folder, "found.h5")) as found:
                snr = found["snr"][0]
        print(
            f"{duration:8} {dt:7d} {1e3 * ours:9.4f} {1e3 * whole:12.2f} {whole / ours:6.1f}"
            f" {1e3 * core:11.3f} {core / ours:6.1f} {snr:8.3f} {their_snr:8.3f}"
        )


if __name__ == "__main__":
    main()
