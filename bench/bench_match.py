"""Time our match beside PyCBC's, on the same two templates and at the same accuracy.

Ours starts from the two stored templates. It is timed from C, as the program's commands call it,
and from Python through ctypes. PyCBC is given the two spectra, the noise and both norms free, in
single precision on one thread:

  usual   on the grid that such signals need: bins of 1 / duration or finer, and steps of 10 s
  best    on the shortest grid that still gives the match to 1e-4, found by trying them all

It needs PyCBC and the emribank package.
"""

import argparse
import math
import os
import subprocess
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

# Idle threads of OpenMP and BLAS spin, and would be charged to PyCBC.
os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"

import numpy as np
from pycbc.filter import match, sigmasq
from pycbc.types import FrequencySeries

import emribank
from emribank import _library, _templates

# days, and the second template's m2; the first is m1 = 1e6, m2 = 10, q1 = 0.5
PAIRS = [(14, 10.004), (60, 10.0006), (365, 10.0001), (365, 10.01)]
ACCURACY = 1e-4
USUAL_STEP_S = 10
ROUNDS = 3  # in which the timings take turns

Timed = Callable[[], float]


def best_time(work: Timed, seconds: float) -> float:
    """The least processor time of a call, over rounds that last `seconds` in all."""
    best = math.inf
    for _ in range(5):
        start, calls, batch = time.process_time(), 0, 1
        while time.process_time() < start + seconds / 5:
            for _ in range(batch):
                work()
            calls, batch = calls + batch, min(2 * batch, 1024)
        best = min(best, (time.process_time() - start) / calls)
    return best


def our_match(a: emribank.Templates, b: emribank.Templates) -> Timed:
    noise = emribank.Noise("lisa")
    matcher = _library.Handle("matcher", noise.handle)
    views = [_templates.Views(template) for template in (a, b)]
    result = np.zeros(1)
    given = [matcher, views[0][0], views[1][0], result, None]
    call = partial(_library._function("match"), *map(_library._argument, given), None)

    def work(_alive: object = (noise, views, given)) -> float:
        return math.nan if call() else result.item()

    return work


def seconds_from_c(program: Path, days: float, m2: float, expected: float) -> float:
    words = subprocess.check_output([program, str(days), str(m2)], text=True).split()
    if abs(float(words[0]) - expected) > 1e-6:
        raise RuntimeError(f"{program} timed another pair")
    return float(words[1])


def spectrum(template: emribank.Templates, f: np.ndarray) -> FrequencySeries:
    """The stationary-phase spectrum. A bin's power is that of the time spent in it."""
    df = f[1]
    inside = np.flatnonzero((f > template.f_lower - df / 2) & (f < template.f_final + df / 2))
    low, high = (
        np.clip(f[inside] + d, template.f_lower, template.f_final) for d in (-df / 2, df / 2)
    )
    middle = template.at_frequencies((low + high) / 2)
    dwell = template.at_frequencies(high).time - template.at_frequencies(low).time
    values = np.zeros(len(f), np.complex64)
    phase = 2 * np.pi * f[inside] * middle.time - middle.phase
    values[inside] = middle.amplitude * np.sqrt(np.maximum(dwell, 0)) * np.exp(-1j * phase)
    return FrequencySeries(values, delta_f=df)


def pycbc_match(a: emribank.Templates, b: emribank.Templates, samples: int, step_s: float) -> Timed:
    f = np.fft.rfftfreq(samples, step_s)
    psd = emribank.psd(np.maximum(f, f[1])) * 1e40
    options = {
        "psd": FrequencySeries(psd.astype(np.float32), delta_f=f[1]),
        "low_frequency_cutoff": max(min(a.f_lower, b.f_lower) - f[1], f[1]),
        "high_frequency_cutoff": max(a.f_final, b.f_final) + 2 * f[1],
    }
    first, second = spectrum(a, f), spectrum(b, f)
    norms = {"v1_norm": sigmasq(first, **options), "v2_norm": sigmasq(second, **options)}
    return lambda: float(match(first, second, **options, **norms, subsample_interpolation=True)[0])


def shortest_grid(a: emribank.Templates, b: emribank.Templates, exact: float) -> tuple[int, Timed]:
    longest_step = 0.4 / max(a.f_final, b.f_final)
    for power in range(7, 25):
        for step_s in (longest_step, longest_step / 2, longest_step / 4):
            work = pycbc_match(a, b, 2**power, step_s)
            if abs(work() - exact) <= ACCURACY:
                return 2**power, work
    raise RuntimeError("PyCBC never agrees with our match")


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    built = Path(__file__).resolve().parents[1] / "build" / "bench" / "bench_match"
    parser.add_argument("--program", type=Path, default=built)
    parser.add_argument("--seconds", type=float, default=0.2, help="for each timing")
    options = parser.parse_args()
    print(" " * 20 + "ours, us |" + " " * 30 + "usual, over ours |" + " " * 13 + "best, over ours")
    print("days    match      C  Python | samples difference      us      C  Python", end="")
    print(" | samples     us      C Python")
    for days, m2 in PAIRS:
        a, b = (
            emribank.inspiral("seob", 1e6, mass, 0.5, duration=days * 86400) for mass in (10, m2)
        )
        ours = our_match(a, b)
        samples = 2 ** math.ceil(math.log2(days * 86400 / USUAL_STEP_S))
        usual = pycbc_match(a, b, samples, USUAL_STEP_S)
        fewest, best = shortest_grid(a, b, ours())
        difference = usual() - ours()
        rounds = [
            [seconds_from_c(options.program, days, m2, ours())]
            + [best_time(work, options.seconds) for work in (ours, usual, best)]
            for _ in range(ROUNDS)
        ]
        c_us, python_us, usual_us, best_us = 1e6 * np.min(rounds, axis=0)
        print(
            f"{days:4d} {ours():8.5f} {c_us:6.2f} {python_us:7.2f} | {samples:7d}"
            f" {difference:10.1e} {usual_us:7.0f} {usual_us / c_us:6.0f}"
            f" {usual_us / python_us:7.0f} | {fewest:7d}"
            f" {best_us:6.0f} {best_us / c_us:6.0f} {best_us / python_us:6.0f}"
        )


if __name__ == "__main__":
    main()
