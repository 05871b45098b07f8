"""Time a year's trajectory and waveform beside FastEMRIWaveforms, both called from Python.

It needs `pip install fastemriwaveforms` and the emribank package, and forbids the peer to download.
Without its data files the peer has only its 5PN trajectory and its AAK waveform, which are written
for generic orbits and run here on a circular, equatorial one. So the physics differs, and equal
accuracy means that each integrates its own model to 1e-4 rad. The peer compiles itself first, which
takes half a minute and is not counted.
"""

import importlib
import os
import time
from collections.abc import Callable
from functools import partial
from typing import Any

# Idle threads of OpenMP and BLAS spin, and would be charged to the peer.
os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"

import numpy as np

import emribank

M1, M2, SPIN, RADIUS, STEP = 1e6, 10.0, 0.5, 8.5, 10.0
TOLERANCE = 1e-4
TWENTY_MODES = [(degree, m) for degree in range(2, 7) for m in range(1, degree + 1)]


def best_time(work: Callable[[], object], repeats: int) -> float:
    """The least processor time of several runs, after one that is not counted."""
    work()
    times = []
    for _ in range(repeats):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return min(times)


def our_waveform(modes: list[tuple[int, int]]) -> object:
    template = emribank.inspiral("seob-teukolsky", M1, M2, SPIN)
    return emribank.waveform(template, STEP, modes=modes, inclination=1)


def loosest_setting(trajectory: Callable[..., Any]) -> float:
    """The peer's loosest tolerance that keeps its (2,2) phase after a year within ours."""
    exact = trajectory(err=1e-14)[4][-1]
    for exponent in range(6, 14):
        if 2 * abs(trajectory(err=10.0**-exponent)[4][-1] - exact) < TOLERANCE:
            return 10.0**-exponent
    return 1e-14


def show(what: str, ours: float, peer: str, theirs: float) -> None:
    print(f"{what:28} {1e3 * ours:11.4f}  {peer:16} {1e3 * theirs:9.1f} {theirs / ours:7.0f}")


def main() -> None:
    os.environ.update(FEW_FILE_ALLOW_DOWNLOAD="no", NUMBA_NUM_THREADS="1")
    try:
        few = importlib.import_module("few")
    except ImportError:
        print("FastEMRIWaveforms is not installed: not measured")
        return
    inspirals = importlib.import_module("few.trajectory.inspiral")
    waveforms = importlib.import_module("few.waveform")
    failures = importlib.import_module("few.utils.exceptions")
    print(f"FastEMRIWaveforms {few.__version__}")
    for name in "FastKerrEccentricEquatorialFlux", "FastSchwarzschildEccentricFlux":
        try:
            getattr(waveforms, name)()
            print(f"{name} has its files here, but this benchmark does not time it")
        except failures.FileNotFoundLocally:
            print(f"{name} cannot run without downloads: not measured")

    orbit = (M1, M2, SPIN, RADIUS, 0.0, 1.0)
    trajectory = partial(inspirals.EMRIInspiral(func="PN5"), *orbit, T=1.0)
    err = loosest_setting(trajectory)
    theirs = best_time(partial(trajectory, err=err), 5)
    print(f"Its integrator's tolerance is {err:g}; emribank's model is seob-teukolsky")
    print(f"{'one year':28} {'emribank/ms':>11}  {'peer':16} {'peer/ms':>9} {'ratio':>7}")
    one = partial(emribank.inspiral, "seob-teukolsky", M1, M2, SPIN)
    many = partial(emribank.inspiral, "seob-teukolsky", np.linspace(M1, 1.1 * M1, 1000), M2, SPIN)
    show("trajectory, alone", best_time(one, 20), "PN5", theirs)
    show("trajectory, in a thousand", best_time(many, 5) / 1000, "PN5", theirs)

    aak = waveforms.Pn5AAKWaveform(inspiral_kwargs={"err": err})
    theirs = best_time(partial(aak, *orbit, 1.0, 1.0, 1.0, 0.5, 0.5, dt=STEP, T=1.0), 2)
    for what, modes in ("(2,2)", [(2, 2)]), ("20 modes", TWENTY_MODES):
        ours = best_time(partial(our_waveform, modes), 5)
        show(f"h+, hx at 10 s, {what}", ours, "Pn5AAKWaveform", theirs)


if __name__ == "__main__":
    main()
