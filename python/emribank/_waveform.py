"""Waveforms of templates, in time or frequency."""

import ctypes as ct
import dataclasses
import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from . import _library as c
from ._library import Floats, InvalidError
from ._templates import Templates, Views

_QUANTITIES = ("polarizations", "modes", "channels")
_ANGLES = ("inclination", "phase", "sky_theta", "sky_phi", "polarization")


@dataclasses.dataclass(frozen=True, eq=False)
class Waveform:
    """Series on one grid. `plus, cross = waveform.strain` unpacks polarizations.

    `strain` has the axes (series, *templates, sample). The series are h+ and hx, the channels I
    and II, or one for each of `modes`.
    """

    strain: np.ndarray
    domain: str  # "time" or "frequency"
    step: float  # s or Hz
    first: int  # the first sample lies at first * step
    modes: list[tuple[int, int]]

    @property
    def grid(self) -> Floats:
        """The time or the frequency of each sample."""
        return (self.first + np.arange(self.strain.shape[-1], dtype=np.float64)) * self.step


def _modes_of(source: c.Handle) -> list[tuple[int, int]]:
    pairs = ct.POINTER(ct.c_int)()
    count = c.call("waveform_modes", source, ct.byref(pairs))
    return [(pairs[2 * i], pairs[2 * i + 1]) for i in range(count)]


def _length(source: c.Handle, origin: float, step: float) -> int:
    count = ct.c_size_t()
    c.call("waveform_length", source, origin, step, ct.byref(count))
    return count.value


def _sample(source: c.Handle, origin: float, step: float, count: int) -> np.ndarray:
    series, parts = ct.c_size_t(), ct.c_size_t()
    c.call("waveform_shape", source, ct.byref(series), ct.byref(parts))
    samples = np.empty((series.value, count), np.complex128 if parts.value == 2 else np.float64)
    c.call("waveform_sample", source, origin, step, 0, count, samples)
    return samples


def _sources(
    templates: Templates, options: c.WaveformOptions, settings: dict[str, ArrayLike]
) -> tuple[list[c.Handle], tuple[int, ...]]:
    """The library's waveform for each template and setting, and the shape that they make."""
    views = Views(templates)
    rows = np.arange(len(views)).reshape(templates.shape)
    points = np.broadcast(rows, *(c.floats(value) for value in settings.values()))
    if not points.size:
        raise InvalidError("there are no templates to make waveforms of")
    sources = []
    for row, *values in points:
        for member, value in zip(settings, values, strict=True):
            setattr(options, member, value)
        sources.append(c.Handle("waveform", templates.model.handle, views[row], options))
    return sources, points.shape


def waveform(
    templates: Templates,
    dt: float | None = None,
    *,
    df: float | None = None,
    quantity: str = "polarizations",
    modes: Sequence[tuple[int, int]] | None = None,
    power_share: float | None = None,
    distance: ArrayLike = 1,
    inclination: ArrayLike = 0,
    phase: ArrayLike = 0,
    start: ArrayLike = 0,
    sky_theta: ArrayLike = 0,
    sky_phi: ArrayLike = 0,
    polarization: ArrayLike = 0,
    first: int = 0,
    samples: int | None = None,
    allow_aliasing: bool = False,
) -> Waveform:
    """Polarizations, modes or LISA's channels, every dt seconds or every df Hz.

    The modes are (2,2), those listed, or the fewest that hold `power_share` of the power. The
    distance is in Gpc and angles in radians; `phase` is the orbit's at the start, which falls at
    the time `start`. These broadcast with the templates. The grid runs from sample `first` to the
    end of the longest signal, or for so many `samples`.
    """
    step = dt if df is None else df
    if step is None or (dt is not None and df is not None):
        raise InvalidError("give either dt, for the time domain, or df, for the frequency domain")
    if quantity not in _QUANTITIES:
        raise InvalidError(f"quantity must be one of {', '.join(_QUANTITIES)}, not {quantity!r}")
    if samples is not None and samples < 0:
        raise InvalidError(f"samples = {samples} must not be negative")
    options = c.WaveformOptions(
        quantity=_QUANTITIES.index(quantity),
        domain=df is not None,
        power_share=power_share or 0,
        allow_aliasing=allow_aliasing,
    )
    if modes is not None:
        pairs = np.array(modes, np.intc, order="C")
        if pairs.ndim != 2 or pairs.shape[1] != 2 or not np.array_equal(pairs, modes):
            raise InvalidError("modes must be pairs (l, m), such as [(2, 2), (3, 3)]")
        options.modes, options.mode_count = pairs.ctypes.data, len(pairs)
    angles = dict(zip(_ANGLES, (inclination, phase, sky_theta, sky_phi, polarization), strict=True))
    settings = {"distance_gpc": distance, "start_s": start, **angles}
    sources, shape = _sources(templates, options, settings)

    lists = [_modes_of(source) for source in sources]
    if quantity == "modes" and any(other != lists[0] for other in lists):
        raise InvalidError("power_share picks other modes for each template; list the modes")
    origin = first * step if math.isfinite(step) else 0.0
    if samples is None:
        samples = max(_length(source, origin, step) for source in sources)
    pieces = [_sample(source, origin, step, samples) for source in sources]
    strain = np.stack(pieces, axis=1) if shape else pieces[0]
    return Waveform(
        strain.reshape(len(strain), *shape, samples),
        "time" if df is None else "frequency",
        step,
        first,
        list(dict.fromkeys(lm for listed in lists for lm in listed)),
    )


def luminosity_distance(redshift: ArrayLike) -> Floats:
    """In Gpc, for Planck 2018. Masses in the detector's frame are 1 + z times the source's."""
    z = c.floats(redshift)
    result = np.empty(z.size)
    for i, value in enumerate(z.flat):
        c.call("redshift", value, None, result[i:])
    return result.reshape(z.shape)[()]
