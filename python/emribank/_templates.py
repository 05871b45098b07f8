"""Inspirals: making them for arrays of parameters, and sampling them."""

import dataclasses
import math
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from . import _library as c
from ._library import Floats, InvalidError
from ._model import Model, as_model

# The members of emribank_batch that a Templates holds, by their names here.
_COLUMNS = {
    "m1": ("m1", np.float64),
    "m2": ("m2", np.float64),
    "q1": ("q1", np.float64),
    "q2": ("q2", np.float64),
    "f_lower": ("f_lower", np.float64),
    "f_final": ("f_final", np.float64),
    "duration": ("duration", np.float64),
    "total_phase": ("total_phase", np.float64),
    "flags": ("flags", np.uint8),
    "time_series": ("time", np.float64),
    "phase_series": ("phase", np.float64),
    "amplitude_series": ("amplitude", np.float32),
}


class Track(NamedTuple):
    """Samples of the (2,2) mode. Time and phase count from the start of the inspiral."""

    time: Floats  # s
    frequency: Floats  # Hz
    phase: Floats  # rad
    amplitude: Floats  # |h_22| R / (nu M)


@dataclasses.dataclass(frozen=True, eq=False, repr=False)
class Templates:
    """One inspiral, or an array of them that is indexed as in NumPy.

    Each member has the array's shape, and the Chebyshev series have one more axis. Templates come
    from `inspiral` and from `Bank.templates`.
    """

    model: Model
    m1: Any
    m2: Any
    q1: Any
    q2: Any
    f_lower: Any
    f_final: Any
    duration: Any
    total_phase: Any
    flags: Any
    time_series: Any
    phase_series: Any
    amplitude_series: Any

    @property
    def shape(self) -> tuple[int, ...]:
        return np.shape(self.m1)

    @property
    def exists(self) -> Any:
        """False where there is no such inspiral, and the results are NaN."""
        return self.flags & c.FLAG_NO_INSPIRAL == 0

    def __len__(self) -> int:
        if not self.shape:
            raise TypeError("a single template has no length")
        return self.shape[0]

    def __bool__(self) -> bool:
        return 0 not in self.shape

    def __iter__(self) -> Iterator["Templates"]:
        return (self[i] for i in range(len(self)))

    def __getitem__(self, index: Any) -> "Templates":
        index = index if isinstance(index, tuple) else (index,)
        picked = {
            name: getattr(self, name)[(*index, slice(None)) if name.endswith("series") else index]
            for name in _COLUMNS
        }
        return Templates(self.model, **picked)

    def __repr__(self) -> str:
        if self.shape:
            return f"<{self.model} templates of shape {self.shape}>"
        return (
            f"<{self.model} template m1={self.m1:g} m2={self.m2:g} q1={self.q1:g} q2={self.q2:g}, "
            f"{self.f_lower:g} to {self.f_final:g} Hz in {self.duration:g} s>"
        )

    def at_times(self, time: ArrayLike) -> Track:
        """Every template at each time, in seconds from its start; NaN outside it."""
        return self._at_times(self._for_each(time))

    def at_frequencies(self, frequency: ArrayLike) -> Track:
        """Every template at each frequency, in Hz; NaN outside its band."""
        f = self._for_each(frequency)
        time, phase, amplitude = self._sample("template_at_frequencies", f)
        time += self._beside(self.duration, f)
        return Track(time[()], f[()], phase[()], amplitude[()])

    def track(self, samples: int = 1000) -> Track:
        """Every template at equal steps of time, from its start to its end."""
        return self._at_times(np.multiply.outer(self.duration, np.linspace(0, 1, samples)))

    def _for_each(self, points: ArrayLike) -> Floats:
        spread = np.broadcast_to(points, self.shape + np.shape(points))
        return np.array(spread, np.float64, order="C")

    def _beside(self, column: Any, points: Floats) -> Floats:
        return np.reshape(column, self.shape + (1,) * (points.ndim - len(self.shape)))

    def _at_times(self, time: Floats) -> Track:
        from_end = c.floats(time - self._beside(self.duration, time))
        frequency, phase, amplitude = self._sample("template_at_times", from_end)
        return Track(time[()], frequency[()], phase[()], amplitude[()])

    def _sample(self, function: str, points: Floats) -> list[Floats]:
        views = Views(self)
        count = math.prod(points.shape[len(self.shape) :])
        inputs, results = points.reshape(len(views), count), np.empty((3, len(views), count))
        for row in range(len(views)):
            c.call(function, views[row], count, inputs[row], *results[:, row])
        other, phase, amplitude = (result.reshape(points.shape) for result in results)
        phase += self._beside(self.total_phase, points)
        return [other, phase, amplitude]


class Views:
    """The library's views of the templates, in flattened order. They last as long as this does."""

    def __init__(self, templates: Templates) -> None:
        if not isinstance(templates, Templates):
            raise TypeError(f"expected Templates, as from inspiral(), not {type(templates)}")
        terms = np.shape(templates.time_series)[-1]
        amplitude_terms = np.shape(templates.amplitude_series)[-1]
        self._batch = c.Batch(
            count=math.prod(templates.shape), terms=terms, amplitude_terms=amplitude_terms
        )
        widths = {"time": (terms,), "phase": (terms,), "amplitude": (amplitude_terms,)}
        self._arrays = []
        for name, (member, kind) in _COLUMNS.items():
            array = np.require(getattr(templates, name), kind, ("C", "A", "E"))
            if array.shape != templates.shape + widths.get(member, ()) or 0 in widths.values():
                raise InvalidError(f"{name} has the shape {array.shape}, unlike its templates")
            self._arrays.append(array)
            setattr(self._batch, member, array.ctypes.data)

    def __len__(self) -> int:
        return int(self._batch.count)

    def __getitem__(self, row: int) -> c.Template:
        view = c.Template()
        c.call("batch_row", self._batch, range(len(self))[row], view)
        return view


def _allocate(model: Model, binaries: list[Floats], batch: c.Batch) -> Templates:
    """Makes room for the results, and points the batch at it."""
    widths = {"time": batch.terms, "phase": batch.terms, "amplitude": batch.amplitude_terms}
    results = []
    for member, kind in list(_COLUMNS.values())[len(binaries) :]:
        shape = binaries[0].shape + ((widths[member],) if member in widths else ())
        results.append(np.empty(shape, kind))
        setattr(batch, member, results[-1].ctypes.data)
    return Templates(model, *binaries, *results)


def inspiral(
    model: Model | str,
    m1: ArrayLike,
    m2: ArrayLike,
    q1: ArrayLike,
    q2: ArrayLike = 0,
    *,
    duration: float | None = c.YEAR,
    f_min: ArrayLike | None = None,
    f_max: ArrayLike | None = None,
    tolerance: float = 1e-4,
) -> Templates:
    """Inspirals for parameters that broadcast together; masses are in solar masses.

    Each ends at the ISCO or at f_max, and starts `duration` seconds before that or at f_min,
    whichever is later. In an array, an inspiral that does not exist is flagged; alone, it raises.
    """
    model = as_model(model)
    limits = [0.0 if f is None else f for f in (f_min, f_max)]
    *binaries, lowest, highest = c.broadcast(m1, m2, q1, q2, *limits)
    band = c.Band(duration_s=math.inf if duration is None else duration, tolerance_rad=tolerance)
    batch = c.Batch(count=lowest.size)
    batch.m1, batch.m2, batch.q1, batch.q2 = (column.ctypes.data for column in binaries)
    if lowest.size:
        band.f_min_hz, band.f_max_hz = lowest.flat[0], highest.flat[0]
    if any(np.ndim(f) for f in limits):
        batch.f_min_hz, batch.f_max_hz = lowest.ctypes.data, highest.ctypes.data

    generator = c.Handle("generator", model.handle, band)
    c.call("choose_terms", generator, batch)
    templates = _allocate(model, binaries, batch)
    c.call("generate", generator, batch)
    if not templates.shape and not templates.exists:
        # Only the call for one template says why there is none.
        c.Handle("template", model.handle, band, c.Binary(*map(float, binaries)))
    return templates[()]


def each(
    arrays: list[Templates], outputs: int, compute: Callable[..., None], *numbers: ArrayLike
) -> list[Floats]:
    """Broadcasts templates and numbers, and calls compute(*views, *numbers, *results) for each.

    An array's missing inspirals give NaN. A single one is left to the library to refuse.
    """
    views = [Views(templates) for templates in arrays]
    rows = [np.arange(len(v)).reshape(t.shape) for v, t in zip(views, arrays, strict=True)]
    points = np.broadcast(*rows, *(c.floats(number) for number in numbers))
    results = np.full((outputs, points.size), np.nan)
    for i, point in enumerate(points):
        templates = [view[row] for view, row in zip(views, point, strict=False)]
        if not points.shape or not any(t.flags & c.FLAG_NO_INSPIRAL for t in templates):
            compute(*templates, *point[len(views) :], *results[:, i:])
    return list(results.reshape(outputs, *points.shape))
