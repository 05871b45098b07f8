"""Maps and curves of a dephasing scan."""

import math
from typing import Any

import numpy as np
from matplotlib import colormaps, colors
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .._files import File
from .._library import InvalidError
from . import _style as style

_QUANTITIES = {
    "dephasing": "|dephasing| (rad)",
    "amplitude_error": "|relative amplitude error|",
    "mismatch": "mismatch",
}
_MOST_DECADES = 6


def _dataset(scan: File, model: str, quantity: str, mode: tuple[int, int]) -> str:
    style.require_kind(scan, "dephase")
    if quantity not in _QUANTITIES:
        raise InvalidError(f"quantity must be one of {', '.join(_QUANTITIES)}, not {quantity!r}")
    group = model if tuple(mode) == (2, 2) else f"{model}/l{mode[0]}m{mode[1]}"
    if f"{group}/{quantity}" not in scan:
        raise InvalidError(
            f"{scan.path} has no {quantity} of the mode {mode} for {model}; its models are "
            + ", ".join(scan.attrs["models"])
        )
    return f"{group}/{quantity}"


def _last_defined_time(scan: File, name: str) -> int:
    """The latest time that at least half of the rows reach, or else the earliest."""
    order = np.argsort(scan["times"])
    defined = np.isfinite(scan.read(name, style.some_rows(scan))).mean(axis=0)
    return int(next((i for i in order[::-1] if defined[i] >= 0.5), order[0]))


def _worst_on_grid(scan: File, name: str, time: int, x: str, y: str) -> np.ndarray:
    """[y][x]: the largest magnitude over the other two parameters, read a piece at a time."""
    axes = scan.axes
    shape = [len(values) for values in axes.values()]
    worst = np.full((len(axes[y]), len(axes[x])), np.nan)
    for rows in scan.chunks():
        index = dict(zip(axes, np.unravel_index(np.r_[rows], shape), strict=True))
        np.fmax.at(worst, (index[y], index[x]), np.abs(scan.read(name, rows)[:, time]))
    return worst[np.ix_(np.argsort(axes[y]), np.argsort(axes[x]))]


def _scale(sizes: np.ndarray) -> colors.LogNorm:
    positive = sizes[sizes > 0]
    low, high = (positive.min(), positive.max()) if positive.size else (1e-4, 1e-3)
    return colors.LogNorm(max(min(low, high / 1.1), high * 10.0**-_MOST_DECADES), high)


def _edges(name: str, centres: np.ndarray) -> np.ndarray:
    if style.is_wide(name, centres):
        return np.exp(_edges("", np.log(centres)))
    if len(centres) == 1:
        return centres[0] + np.array([-0.01, 0.01]) * (abs(centres[0]) or 1)
    middles = (centres[1:] + centres[:-1]) / 2
    return np.r_[2 * centres[0] - middles[0], middles, 2 * centres[-1] - middles[-1]]


def _draw_grid(
    ax: Axes, scan: File, name: str, time: int, x: str | None, y: str | None, level: float
) -> tuple[Any, list[str]]:
    axes = {parameter: np.sort(values) for parameter, values in scan.axes.items()}
    x, y = style.plane(axes, x, y)
    worst = _worst_on_grid(scan, name, time, x, y)
    scale = _scale(worst)
    mesh = ax.pcolormesh(
        _edges(x, axes[x]),
        _edges(y, axes[y]),
        np.maximum(worst, scale.vmin or 0),
        norm=scale,
        cmap=colormaps[style.COLOUR_MAP].with_extremes(bad=style.GREY),
        rasterized=True,
    )
    if min(worst.shape) > 1 and (worst < level).any() and (worst > level).any():
        ax.contour(axes[x], axes[y], worst, [level], colors="white", linewidths=1.5)
    style.label_plane(ax, axes, x, y)
    return mesh, [other for other in axes if other not in (x, y) and len(axes[other]) > 1]


def _draw_points(ax: Axes, scan: File, name: str, time: int, x: str | None, y: str | None) -> Any:
    rows = style.some_rows(scan)
    sizes = np.abs(scan.read(name, rows)[:, time])
    order, scale = np.argsort(sizes), _scale(sizes)
    shown = np.maximum(sizes[order], scale.vmin or 0)
    return style.scatter(ax, scan, rows[order], shown, x, y, norm=scale)[0]


def dephasing_map(
    scan: File,
    model: str | None = None,
    x: str | None = None,
    y: str | None = None,
    *,
    time: float | None = None,
    quantity: str = "dephasing",
    mode: tuple[int, int] = (2, 2),
    ax: Axes | None = None,
) -> Axes:
    """One model's error over two parameters, at the listed time nearest to `time` seconds.

    A grid shows the worst over its other parameters, with a white line at the threshold. Grey is
    undefined. The default time is the last that most rows reach.
    """
    model = model or scan.attrs.get("models", [""])[0]
    name, ax = _dataset(scan, model, quantity, mode), style.axes_or_new(ax)
    times = scan["times"]
    index = _last_defined_time(scan, name) if time is None else int(np.argmin(abs(times - time)))
    level = scan.attrs["threshold"] if quantity == "dephasing" else math.nan
    if scan.shape:
        source, hidden = _draw_grid(ax, scan, name, index, x, y, level)
    else:
        source, hidden = _draw_points(ax, scan, name, index, x, y), []
    worst = ", worst over " + " and ".join(f"${p[0]}_{p[1]}$" for p in hidden) if hidden else ""
    bar = style.colour_bar(ax, source, _QUANTITIES[quantity] + worst)
    if source.norm.vmin < level < source.norm.vmax:
        bar.ax.axhline(level, color="white", linewidth=1.5)
    unit, unit_name = style.time_unit(times[index])
    compared = style.plain(f"{model} against {scan.attrs['reference']}")
    ax.set_title(f"{compared}, after {times[index] / unit:.3g} {unit_name}", fontsize="medium")
    return ax


def dephasing_curves(
    scan: File,
    row: int | None = None,
    *,
    quantity: str = "dephasing",
    mode: tuple[int, int] = (2, 2),
    ax: Axes | None = None,
) -> Axes:
    """Each model's error against time: that of one row, or the rows' median and 5 to 95%."""
    style.require_kind(scan, "dephase")
    ax, rows = style.axes_or_new(ax), style.some_rows(scan) if row is None else np.array([row])
    order = np.argsort(scan["times"])
    unit, unit_name = style.time_unit(scan["times"].max())
    times = scan["times"][order] / unit
    medians = []
    for i, model in enumerate(scan.attrs["models"]):
        sizes = np.abs(scan.read(_dataset(scan, model, quantity, mode), rows))[:, order]
        defined = np.isfinite(sizes).any(axis=0)
        spread = np.full((3, len(times)), np.nan)
        spread[:, defined] = np.nanpercentile(sizes[:, defined], [5, 50, 95], axis=0)
        low, median, high = np.where(spread > 0, spread, np.nan)
        medians.append(median)
        look = style.line(i)
        marker = "o" if len(times) < 20 else None
        ax.plot(times, median, marker=marker, markersize=4, label=style.plain(model), **look)
        ax.fill_between(times, low, high, color=look["color"], alpha=0.15, linewidth=0)
    if quantity == "dephasing":
        ax.axhline(scan.attrs["threshold"], color="0.4", linewidth=0.8, label="threshold")
    ax.set(yscale="log", xlabel=f"elapsed time ({unit_name})", ylabel=_QUANTITIES[quantity])
    if not np.isfinite(medians).any():
        ax.text(0.5, 0.5, "zero or undefined at every time", ha="center", transform=ax.transAxes)
    spread_of = f"median and 5 to 95% of {style.counted(len(rows), len(scan), 'rows')}"
    ax.set_title(spread_of if len(rows) > 1 else f"row {rows[0]}", fontsize="medium")
    ax.legend(frameon=False, fontsize="small")
    return ax


def dephasing_figure(scan: File, x: str | None, y: str | None) -> Figure:
    models = scan.attrs["models"] if len(scan) > 1 else []
    figure, axes = style.panels(len(models) + 1, 2 if len(models) < 4 else 3)
    dephasing_curves(scan, ax=axes[0])
    for model, ax in zip(models, axes[1:], strict=True):
        dephasing_map(scan, model, x, y, ax=ax)
    return figure
