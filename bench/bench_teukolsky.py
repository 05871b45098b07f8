"""Time a Teukolsky orbit converged to 1e-12, beside pybhpt.

pybhpt gets every advantage: it is told in advance the fewest modes that reach the tolerance,
while emribank has to find out where to stop. It needs `pip install numpy pybhpt`.
"""

import argparse
import ctypes
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
from pybhpt.flux import FluxMode
from pybhpt.geo import KerrGeodesic
from pybhpt.teuk import TeukolskyMode

ORBITS = [(0.0, 6.0), (0.9, 10.0), (0.9, 3.0), (0.99, 1.5)]
TOLERANCE = 1e-12
MODE = np.dtype([("l", "i4"), ("m", "i4"), ("flux", "f8", 2), ("amplitudes", "f8", 4)])


class Flux(ctypes.Structure):
    _fields_ = [
        ("size", ctypes.c_size_t),
        ("infinity", ctypes.c_double),
        ("horizon", ctypes.c_double),
        ("error", ctypes.c_double),
        ("lmax", ctypes.c_int),
    ]


def solve(library: ctypes.CDLL, q1: float, r: float) -> Flux:
    flux = Flux(ctypes.sizeof(Flux))
    numbers = map(ctypes.c_double, (q1, r, TOLERANCE))
    if library.emribank_teukolsky_orbit(*numbers, ctypes.byref(flux), None):
        raise RuntimeError(f"the solver failed at q1 = {q1}, r = {r}")
    return flux


def total_flux(library: ctypes.CDLL, q1: float, r: float) -> float:
    flux = solve(library, q1, r)
    return float(flux.infinity + flux.horizon)


def fewest_modes(library: ctypes.CDLL, q1: float, r: float) -> list[tuple[int, int]]:
    lmax = solve(library, q1, r).lmax + 8
    modes = np.zeros((lmax + 2) * (lmax - 1) // 2, MODE)
    orbit = map(ctypes.c_double, (q1, r))
    if library.emribank_teukolsky_modes(*orbit, 0, lmax, ctypes.c_void_p(modes.ctypes.data), None):
        raise RuntimeError(f"the solver failed at q1 = {q1}, r = {r}")
    weight = np.abs(modes["flux"].sum(axis=1))
    order = np.argsort(weight)
    needed = modes[order[np.cumsum(weight[order]) > TOLERANCE * modes["flux"].sum()]]
    return [(int(mode["l"]), int(mode["m"])) for mode in needed]


def pybhpt_flux(q1: float, r: float, modes: list[tuple[int, int]]) -> float:
    orbit = KerrGeodesic(q1, r, 0.0, 1.0, nsamples=4)
    total = 0.0
    for degree, order in modes:
        mode = TeukolskyMode(-2, degree, order, 0, 0, orbit)
        mode.solve(orbit)
        total += 2 * sum(FluxMode(orbit, mode).energy.values())
    return total


def best_time(work: Callable[[], float], repeats: int) -> tuple[float, float]:
    """Return the least processor time of several runs, and the result."""
    best = result = float("inf")
    for _ in range(repeats):
        start = time.process_time()
        result = work()
        best = min(best, time.process_time() - start)
    return best, result


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--build", type=Path, default=Path(__file__).parents[1] / "build")
    parser.add_argument("--repeats", type=int, default=3)
    args = parser.parse_args()
    library = ctypes.CDLL(str(args.build / "libemribank.so"))

    print("   q1      r  modes  emribank/ms  pybhpt/ms  ratio  difference")
    for q1, r in ORBITS:
        modes = fewest_modes(library, q1, r)
        ours_s, ours = best_time(partial(total_flux, library, q1, r), args.repeats)
        theirs_s, theirs = best_time(partial(pybhpt_flux, q1, r, modes), args.repeats)
        print(
            f"{q1:5g} {r:6g} {len(modes):6d} {1e3 * ours_s:12.2f} {1e3 * theirs_s:10.1f}"
            f" {theirs_s / ours_s:6.0f} {abs(theirs / ours - 1):11.1e}"
        )


if __name__ == "__main__":
    main()
