"""Noise curves, signal-to-noise ratios and matches."""

import functools
import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from . import _library as c
from ._library import Floats, InvalidError
from ._templates import Templates, each


def noise_curves() -> list[str]:
    """The names of the built-in noise curves."""
    return c.names("noise")


class Noise:
    """A one-sided, sky-averaged power spectral density.

    Noise("lisa") is a built-in curve. Noise("mine", f, psd) joins points by straight lines in
    log-log axes.
    """

    def __init__(
        self, name: str = "lisa", frequency: ArrayLike | None = None, psd: ArrayLike | None = None
    ) -> None:
        self.name = name
        self._table: list[Floats] = []
        if frequency is None and psd is None:
            self.handle = c.Handle("noise", name)
            return
        f, density = self._table = [np.array(column, np.float64) for column in (frequency, psd)]
        if f.ndim != 1 or f.shape != density.shape:
            raise InvalidError("frequency and psd must be two lists of equal length")
        self.handle = c.Handle("noise", name, len(f), f, density, maker="from_table")

    def psd(self, frequency: ArrayLike) -> Floats:
        """The curve in 1/Hz; NaN outside its range."""
        f = c.floats(frequency)
        result = np.empty(f.shape)
        c.call("noise_psd", self.handle, f.size, f, result)
        return result[()]

    @property
    def channel_factor(self) -> float:
        """The noise of one detector channel over this curve."""
        return float(c.call("noise_channel_factor", self.handle))

    def __repr__(self) -> str:
        return f"<noise curve {self.name}>"

    def __reduce__(self) -> tuple[Any, ...]:
        return Noise, (self.name, *self._table)


@functools.cache
def _built_in(name: str) -> Noise:
    return Noise(name)


def as_noise(noise: Noise | str) -> Noise:
    return noise if isinstance(noise, Noise) else _built_in(noise)


def psd(frequency: ArrayLike, noise: Noise | str = "lisa") -> Floats:
    """A noise curve at frequencies in Hz."""
    return as_noise(noise).psd(frequency)


def snr(
    templates: Templates,
    distance: ArrayLike = 1,
    noise: Noise | str = "lisa",
    *,
    mode: tuple[int, int] | None = None,
    l_max: int | None = None,
    elapsed: ArrayLike = math.inf,
) -> Floats:
    """The SNR at a distance in Gpc, averaged over sky and inclination.

    It is that of the (2,2) mode, of another `mode`, or of all the modes up to `l_max`, over the
    first `elapsed` seconds.
    """
    if mode is not None and l_max is not None:
        raise InvalidError("give either mode or l_max")
    curve = as_noise(noise).handle

    def compute(view: c.Template, gpc: float, seconds: float, result: Floats) -> None:
        source = curve, templates.model.handle, view
        if l_max is not None:
            c.call("total_snr", *source, l_max, gpc, seconds, result)
        elif mode is not None or seconds != math.inf:
            c.call("mode_snr", *source, *(mode or (2, 2)), gpc, seconds, result)
        else:
            c.call("snr", *source, gpc, result)

    return each([templates], 1, compute, distance, elapsed)[0]


class Match(NamedTuple):
    match: Floats
    time_shift: Floats  # b fits a best when it ends this many seconds after a


def match(a: Templates, b: Templates, noise: Noise | str = "lisa") -> Match:
    """The overlap of (2,2) spectra, maximised over time and phase. a and b broadcast."""
    curve = as_noise(noise)
    matcher = c.Handle("matcher", curve.handle)
    return Match(*each([a, b], 2, functools.partial(c.call, "match", matcher)))
