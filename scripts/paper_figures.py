"""Redraws the figures of Yunes et al. 2011 from what paper.py wrote: paper_figures.py FOLDER"""

import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib import pyplot
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

import emribank
from emribank.plot import COLOURS, DASHES, panels

SPINS = (-0.9, -0.5, 0.0, 0.5, 0.9)
SYSTEMS = ("I", "II")
LABELS = {
    "v": r"velocity $v / c$",
    "months": "elapsed time (months)",
    "error": "|relative flux error|",
    "dephasing": "|dephasing| (rad)",
    "amplitude_error": "|relative amplitude error|",
    "mismatch": "mismatch",
}
Tables = dict[str, np.ndarray]


def select(table: np.ndarray, **wanted: object) -> np.ndarray:
    rows = table[np.logical_and.reduce([table[key] == value for key, value in wanted.items()])]
    if not rows.size:
        sys.exit(f"the results have no rows with {wanted}")
    return rows


def curve(ax: Axes, rows: np.ndarray, x: str, y: str, **look: Any) -> None:
    ax.semilogy(rows[x], np.abs(rows[y]), linewidth=1.2, **look)
    ax.set(xlabel=LABELS[x], ylabel=LABELS[y.removesuffix("_without_horizon")])


def colour(q1: float) -> str:
    """Blues for retrograde orbits, and oranges for prograde ones."""
    return COLOURS[(0, 5, 2, 3, 1)[SPINS.index(q1)]]


def key(figure: Figure, spins: tuple[float, ...], styles: tuple[str, ...] = ()) -> Figure:
    """Colours stand for spins, and dashes for `styles`."""
    handles = [Line2D([], [], color=colour(q1), label=f"$q_1 = {q1:g}$") for q1 in spins]
    handles += [Line2D([], [], color="k", ls=DASHES[i], label=s) for i, s in enumerate(styles)]
    figure.legend(handles=handles, loc="outside right center", frameon=False, fontsize="small")
    return figure


def flux_models(tables: Tables) -> Figure:
    models = ("eob", "eob-uncal", "taylor")
    figure, axes = panels(2)
    for ax, spins in zip(axes, (SPINS[:3], SPINS[3:]), strict=True):
        for q1 in spins:
            for model, dashes in zip(models, DASHES, strict=False):
                rows = select(tables["flux_errors"], q1=q1, model=model)
                curve(ax, rows, "v", "error", color=colour(q1), linestyle=dashes)
        ax.set_ylim(bottom=1e-8)
    figure.suptitle("Fluxes against Teukolsky's")
    return key(figure, SPINS, models)


def flux_absorption(tables: Tables) -> Figure:
    figure, (whole, close) = panels(2)
    for q1 in SPINS:
        rows = select(tables["flux_errors"], q1=q1, model="eob")
        for column, dashes in zip(("error", "error_without_horizon"), DASHES, strict=False):
            curve(whole, rows, "v", column, color=colour(q1), linestyle=dashes)
        system = emribank.inspiral("teukolsky", 1e5, 10, q1, f_max=0.01)
        band = np.array([system.f_lower, system.f_final])
        low, high = np.cbrt(np.pi * (system.m1 + system.m2) * emribank.SOLAR_MASS * band)
        curve(close, rows[(rows["v"] >= low) & (rows["v"] <= high)], "v", "error", color=colour(q1))
    whole.set(ylim=(1e-8, None), title="eob, up to the ISCO")
    close.set(title="eob, over the velocities of System I")
    return key(figure, SPINS, ("with horizon", "without"))


def drift(
    tables: Tables, spins: tuple[float, ...], cases: dict[str, dict[str, Any]], *quantities: str
) -> Figure:
    """A row of panels for each system, or one row for a single quantity."""
    figure, axes = panels(len(SYSTEMS) * len(quantities))
    pairs = [(system, quantity) for system in SYSTEMS for quantity in quantities]
    for ax, (system, quantity) in zip(axes, pairs, strict=True):
        for q1 in spins:
            for case, dashes in zip(cases.values(), DASHES, strict=False):
                wanted = {"system": system, "q1": q1, "model": "eob", "l": 2, "m": 2, **case}
                rows = select(tables["dephasing"], **wanted)
                curve(ax, rows, "months", quantity, color=colour(q1), linestyle=dashes)
        ax.set_title(f"System {system}, against Teukolsky")
    return key(figure, spins, tuple(cases))


def by_model(*names: str) -> dict[str, dict[str, Any]]:
    return {name: {"model": name} for name in names}


def dominant_mode(tables: Tables) -> Figure:
    return drift(tables, SPINS, by_model("eob"), "dephasing", "amplitude_error")


def uncalibrated(tables: Tables) -> Figure:
    return drift(tables, (-0.9, 0.0, 0.9), by_model("eob", "eob-uncal", "taylor"), "dephasing")


def higher_modes(tables: Tables) -> Figure:
    modes = {f"({m},{m})": {"l": m, "m": m} for m in (2, 3, 4)}
    return drift(tables, (-0.9, 0.9), modes, "dephasing", "amplitude_error")


def mismatch(tables: Tables) -> Figure:
    figure = drift(tables, (0.9,), by_model("eob", "eob-16", "kludge"), "mismatch")
    for ax in figure.axes:
        ax.axhline(0.03, color="0.5", linewidth=0.8)
        ax.annotate("match 0.97", (0, 0.035), color="0.3", fontsize="small")
        ax.set_ylim(1e-6, 1.5)
    return figure


def snr_by_mode(tables: Tables) -> Figure:
    figure, axes = panels(2)
    for ax, system in zip(axes, SYSTEMS, strict=True):
        rows = np.sort(select(tables["snr_by_mode"], system=system), order="l")
        for gap, marker in enumerate("os^"):
            family = rows[(rows["l"] - rows["m"] == gap) & (rows["l"] <= 8)]
            label = rf"$\ell = m{f' + {gap}' if gap else ''}$"
            look: dict[str, Any] = {"color": COLOURS[gap], "ls": DASHES[gap], "marker": marker}
            ax.semilogy(family["l"], family["share"], label=label, **look)
        ax.set(xlabel=r"$\ell$", ylabel=r"share of SNR$^2$", title=f"System {system}, $q_1 = 0.9$")
        ax.legend(frameon=False)
    return figure


FIGURES: tuple[Callable[[Tables], Figure], ...] = (
    flux_models,
    flux_absorption,
    dominant_mode,
    uncalibrated,
    higher_modes,
    snr_by_mode,
    mismatch,
)


def main(folder: Path) -> None:
    tables = {
        name: np.genfromtxt(
            folder / f"{name}.csv", None, delimiter=",", names=True, encoding="utf8"
        )
        for name in ("flux_errors", "dephasing", "snr_by_mode")
    }
    for draw in FIGURES:
        figure = draw(tables)
        figure.savefig(folder / f"{draw.__name__}.png", dpi=110)
        pyplot.close(figure)
    print(f"The figures are in {folder}", file=sys.stderr)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
