"""Waveforms and data, in time or frequency."""

import numpy as np
from matplotlib import mlab
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .._files import File
from . import _style as style

_BINS = 2000
_MOST_SERIES = 6
_CLOSE_UP = 200


def _extremes(file: File, name: str, rows: slice, is_spectrum: bool) -> np.ndarray:
    """Each bin's first row, least value and greatest value, read a piece at a time."""
    width = -(-(rows.stop - rows.start) // _BINS)
    piece, found = width * max(1, (1 << 20) // width), []
    for first in range(rows.start, rows.stop, piece):
        values = file.read(name, slice(first, min(first + piece, rows.stop)))
        values = np.abs(values) if is_spectrum else values.real
        starts = np.arange(0, len(values), width)
        low, high = np.minimum.reduceat(values, starts), np.maximum.reduceat(values, starts)
        found.append([first + starts, low, high])
    return np.concatenate(found, axis=1)


def series(file: File, rows: slice = slice(None), ax: Axes | None = None) -> Axes:
    """A waveform's or a data file's first few series. A long one shows as its envelope."""
    style.require_kind(file, "waveform", "data")
    ax, rows = style.axes_or_new(ax), slice(*rows.indices(len(file))[:2])
    is_spectrum = "delta_f" in file.attrs
    step = file.attrs["delta_f" if is_spectrum else "delta_t"]
    origin = next((file.read(axis, 0) for axis in ("t", "f") if axis in file), 0.0)
    unit, unit_name = style.time_unit(origin + step * rows.stop)
    unit = 1e-3 if is_spectrum else unit

    names = [name for name in file.columns if name not in ("t", "f")]
    for i, name in enumerate(names[:_MOST_SERIES]):
        first, low, high = _extremes(file, name, rows, is_spectrum)
        x, look = (origin + step * first) / unit, style.line(i)
        label = name if is_spectrum or file.dataset(name).dtype.kind != "c" else f"Re {name}"
        ax.plot(x, np.where(high > 0, high, np.nan) if is_spectrum else high, label=label, **look)
        if not is_spectrum and (low < high).any():
            ax.plot(x, low, **look)
            ax.fill_between(x, low, high, color=look["color"], alpha=0.15, linewidth=0)
    if is_spectrum:
        ax.set(yscale="log", xlabel="frequency (mHz)", ylabel="|spectrum| (1/Hz)")
    else:
        ax.set(xlabel=f"time ({unit_name})", ylabel="strain")
    title = f"{_MOST_SERIES} of {len(names)}" if names[_MOST_SERIES:] else None
    ax.legend(fontsize="small", title=title, loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    return ax


def spectral_density(data: File, ax: Axes | None = None) -> Axes:
    """The amplitude spectral density of the data's first few million samples, by Welch's method."""
    style.require_kind(data, "data")
    ax = style.axes_or_new(ax)
    for i, name in enumerate(data.columns):
        values = data.read(name, slice(1 << 22))
        length = max(len(values) // 16, 4)
        rate = 1 / data.attrs["delta_t"]
        density, f = np.array(mlab.psd(values, length, rate, noverlap=length // 2))
        ax.loglog(f[1:], np.sqrt(density[1:]), linewidth=0.8, label=name, **style.line(i))
    ax.set(xlabel="frequency (Hz)", ylabel=r"amplitude spectral density ($1/\sqrt{\mathrm{Hz}}$)")
    ax.legend(fontsize="small", frameon=False)
    return ax


def series_figure(file: File) -> Figure:
    close_up = "delta_t" in file.attrs and len(file) > _BINS
    figure, axes = style.panels(2 if close_up or file.kind == "data" else 1)
    first = series(file, ax=axes[0])
    if len(axes) > 1 and first.legend_:
        first.legend_.remove()
    if file.kind == "data":
        spectral_density(file, axes[1])
    elif close_up:
        series(file, slice(_CLOSE_UP), axes[1]).set_title(f"the first {_CLOSE_UP} samples")
    return figure
