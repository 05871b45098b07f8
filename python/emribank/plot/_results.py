"""Fitting factors and search results."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .._files import File
from .._library import InvalidError
from . import _style as style


def _extreme_rows(file: File, name: str, sign: int) -> tuple[np.ndarray, np.ndarray]:
    """The rows where sign * value is largest, the very largest last, and their values."""
    rows, values = np.empty(0, np.int64), np.empty(0)
    for chunk in file.chunks(1 << 20):
        rows, values = np.r_[rows, chunk], np.r_[values, file.read(name, chunk)]
        known = np.flatnonzero(np.isfinite(values))
        kept = known[np.argsort(sign * values[known], kind="stable")[-style.MOST_POINTS :]]
        rows, values = rows[kept], values[kept]
    if not rows.size:
        raise InvalidError(f"{file.path} has no {name} that is a number")
    return rows, values


def fitting_factors(result: File, ax: Axes | None = None) -> Axes:
    """The share of signals whose fitting factor is at most a given one."""
    style.require_kind(result, "verify")
    ax, factors = style.axes_or_new(ax), result["fitting_factor"]
    factors = np.sort(factors[np.isfinite(factors)])
    if not factors.size:
        raise InvalidError(f"{result.path} has no fitting_factor that is a number")
    ranks = np.unique(np.geomspace(1, len(factors), 2000).round().astype(int))
    ax.step(factors[ranks - 1], ranks / len(factors), where="post", color=style.BLUE)
    goal = result.attrs["minimal_match"]
    label = f"{np.mean(factors >= goal):.2%} reach {goal:g}"
    ax.axvline(goal, color=style.VERMILION, linestyle="--", label=label)
    ax.set(yscale="log", xlabel="fitting factor", ylabel="share of signals at or below")
    ax.set_title(f"{len(factors):,} signals, worst {factors[0]:.4f}")
    ax.legend(loc="lower right", framealpha=1)
    return ax


def fitting_factor_map(
    result: File, x: str | None = None, y: str | None = None, ax: Axes | None = None
) -> Axes:
    """Where the signals lie, with the worst fitted on top."""
    style.require_kind(result, "verify")
    ax, (rows, factors) = style.axes_or_new(ax), _extreme_rows(result, "fitting_factor", -1)
    style.colour_bar(ax, style.scatter(ax, result, rows, factors, x, y)[0], "fitting factor")
    ax.set_title(style.counted(len(rows), len(result), "signals") + ", the worst on top")
    return ax


def candidates(result: File, ax: Axes | None = None) -> Axes:
    """Each template's best SNR against the time at which it then ends."""
    style.require_kind(result, "search")
    ax, (rows, snrs) = style.axes_or_new(ax), _extreme_rows(result, "snr", 1)
    times = result.read("end_time", rows)
    unit, unit_name = style.time_unit(np.abs(times).max())
    ax.scatter(times / unit, snrs, s=8, color=style.BLUE, linewidths=0, rasterized=True)
    label = f"row {rows[-1]}, SNR {snrs[-1]:.1f}"
    ax.plot(times[-1] / unit, snrs[-1], "*", markersize=12, color=style.VERMILION, label=label)
    ax.set(xlabel=f"end time ({unit_name})", ylabel="SNR")
    ax.set_title(style.counted(len(rows), len(result), "templates"))
    ax.legend(frameon=True)
    return ax


def snr_map(
    result: File, x: str | None = None, y: str | None = None, ax: Axes | None = None
) -> Axes:
    """Where the templates lie, with the loudest on top."""
    style.require_kind(result, "search")
    ax, (rows, snrs) = style.axes_or_new(ax), _extreme_rows(result, "snr", 1)
    points, x, y = style.scatter(ax, result, rows, snrs, x, y)
    loudest = [result.read(name, rows[-1]) for name in (x, y)]
    ax.plot(*loudest, "*", markersize=14, color=style.VERMILION, markeredgecolor="white")
    style.colour_bar(ax, points, "SNR")
    ax.set_title("the loudest on top")
    return ax


def verify_figure(result: File, x: str | None, y: str | None) -> Figure:
    figure, (left, right) = style.panels(2)
    fitting_factors(result, left)
    fitting_factor_map(result, x, y, right)
    return figure


def search_figure(result: File, x: str | None, y: str | None) -> Figure:
    figure, (left, right) = style.panels(2)
    candidates(result, left)
    snr_map(result, x, y, right)
    return figure
