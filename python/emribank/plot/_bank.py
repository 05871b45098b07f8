"""Noise curves, and a bank's templates and tracks."""

import math

import numpy as np
from matplotlib import cm, colors
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .._files import Bank
from .._library import Floats, InvalidError
from .._signal import Noise, as_noise
from .._templates import Templates
from .._waveform import waveform
from . import _style as style

_TRACK_POINTS = 300


def noise(
    curve: Noise | str = "lisa", band: tuple[float, float] = (1e-4, 1), ax: Axes | None = None
) -> Axes:
    """A noise curve as characteristic strain. Each one added to the same axes looks different."""
    ax, curve = style.axes_or_new(ax), as_noise(curve)
    f = np.geomspace(*band, 1000)
    look = style.line(len(ax.lines))
    ax.loglog(f, np.sqrt(f * curve.psd(f)), label=f"noise: {style.plain(curve.name)}", **look)
    ax.set(xlabel="frequency (Hz)", ylabel="characteristic strain", xlim=band)
    ax.tick_params(which="minor", labelbottom=False)
    ax.legend(frameon=False)
    return ax


def characteristic_strain(template: Templates, distance: float = 1) -> tuple[Floats, Floats]:
    """f and h_c of the (2,2) mode, such that SNR^2 is the integral of h_c^2 / (f Sn) over ln f."""
    # The grid stops half a step short of the end, where the spectrum vanishes at the ISCO.
    last = math.ceil(_TRACK_POINTS / (1 - template.f_lower / template.f_final))
    df = template.f_final / (last + 0.5)
    first = math.ceil(template.f_lower / df)
    spectrum = waveform(
        template, df=df, quantity="modes", distance=distance, first=first, samples=last + 1 - first
    )
    f = spectrum.grid
    return f, f * np.abs(spectrum.strain[0]) / math.sqrt(math.pi)


def tracks(
    source: Bank | Templates,
    count: int = 40,
    distance: float = 1,
    curve: Noise | str = "lisa",
    ax: Axes | None = None,
) -> Axes:
    """Templates at a distance in Gpc, over the noise. Of a bank, `count` random rows are drawn."""
    if isinstance(source, Bank):
        style.require_kind(source, "bank")
        total, chosen = len(source), source.templates(style.some_rows(source, count))
    else:
        total, chosen = math.prod(source.shape), source
    chosen = chosen[np.asarray(chosen.exists)]
    if not chosen:
        raise InvalidError("none of the templates has an inspiral to draw")
    lowest, highest = chosen.f_lower.min(), chosen.f_final.max()
    decades = 10.0 ** math.floor(math.log10(lowest)), 10.0 ** math.ceil(math.log10(highest))
    ax = noise(curve, (min(lowest / 3, decades[0]), max(highest * 3, decades[1])), ax)
    noise_line = ax.lines[-1]
    noise_line.set(color=style.BLACK, linestyle="-", zorder=3)
    ax.legend(frameon=False)

    parameters = {name: getattr(chosen, name) for name in style.LABELS}
    name = style.plane(parameters, None, None)[0]
    values = parameters[name]
    scale = colors.LogNorm if style.is_wide(name, values) else colors.Normalize
    shades = cm.ScalarMappable(scale(values.min(), values.max()), style.COLOUR_MAP)
    style.colour_bar(ax, shades, style.LABELS[name])
    typical = []
    for template, colour in zip(chosen, shades.to_rgba(values), strict=True):
        f, strain = characteristic_strain(template, distance)
        ax.plot(f, strain, color=colour, linewidth=1.2)
        typical.append(np.median(strain))
    # A track falls to zero at the ISCO, which would stretch the axis.
    floor = np.nanmin([*typical, *np.asarray(noise_line.get_ydata())])
    ax.set_ylim(bottom=floor / 3)
    ax.set_title(f"{style.counted(len(chosen), total, 'templates')}, at {distance:g} Gpc")
    return ax


def templates(
    bank: Bank, x: str | None = None, y: str | None = None, ax: Axes | None = None
) -> Axes:
    """Where a bank's templates lie, coloured by their cycles. Grey ones have no inspiral."""
    style.require_kind(bank, "bank")
    ax, rows = style.axes_or_new(ax), style.some_rows(bank)
    cycles = bank.read("total_phase", rows) / (2 * math.pi)
    order = np.argsort(cycles)
    known = cycles[np.isfinite(cycles)]
    wide = known.size and known.max() > 10 * known.min()
    points, *_ = style.scatter(
        ax, bank, rows[order], cycles[order], x, y, norm="log" if wide else None
    )
    style.colour_bar(ax, points, "cycles of the (2,2) mode")
    ax.set_title(style.counted(len(rows), len(bank), "templates"))
    return ax


def bank_figure(bank: Bank, x: str | None, y: str | None, curve: Noise | str) -> Figure:
    figure, (left, right) = style.panels(2)
    templates(bank, x, y, left)
    tracks(bank, curve=curve, ax=right)
    return figure
