"""How far a model drifts from a reference."""

import ctypes as ct
import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from . import _library as c
from ._library import Floats, InvalidError
from ._model import Model, as_model
from ._signal import Noise, as_noise

_ALIGNMENTS = ("start", "least-squares")
_BATCH = 512


class Dephasing(NamedTuple):
    """The first three have the parameters' shape and then that of the times."""

    dephasing: Floats  # rad, model less reference
    amplitude_error: Floats
    mismatch: Floats  # NaN without a noise curve
    time_to_threshold: Floats  # s
    flags: np.ndarray


def dephase(
    model: Model | str,
    reference: Model | str,
    times: ArrayLike,
    m1: ArrayLike,
    m2: ArrayLike,
    q1: ArrayLike,
    q2: ArrayLike = 0,
    *,
    duration: float | None = c.YEAR,
    f_min: float | None = None,
    f_max: float | None = None,
    tolerance: float = 1e-4,
    mode: tuple[int, int] = (2, 2),
    threshold: float = 1,
    alignment: str = "start",
    noise: Noise | str | None = None,
) -> Dephasing:
    """Starts the model where the reference's template starts, and compares them at elapsed times.

    The parameters broadcast together. A time after either has reached its ISCO gives NaN.
    """
    if alignment not in _ALIGNMENTS:
        raise InvalidError(f"alignment must be {' or '.join(_ALIGNMENTS)}, not {alignment!r}")
    model, reference, elapsed = as_model(model), as_model(reference), c.floats(times)
    curve = None if noise is None else as_noise(noise)
    band = c.Band(
        duration_s=math.inf if duration is None else duration,
        f_min_hz=f_min or 0,
        f_max_hz=f_max or 0,
        tolerance_rad=tolerance,
    )
    options = c.DephasingOptions(
        time_count=elapsed.size,
        times_s=elapsed.ctypes.data,
        threshold_rad=threshold,
        alignment=_ALIGNMENTS.index(alignment),
        noise=curve and c.address(curve.handle),
    )
    models = (ct.c_void_p * 1)(c.address(model.handle))
    dephaser = c.Handle("dephaser", reference.handle, models, 1, band, options)

    binaries = c.broadcast(m1, m2, q1, q2)
    shape, count = binaries[0].shape, binaries[0].size
    at_times = np.full((3, count, elapsed.size), np.nan)
    result = Dephasing(*at_times, *(np.empty(count, kind) for kind in (np.float64, np.uint8)))
    wanted = [name for name in Dephasing._fields if curve or name != "mismatch"]
    for first in range(0, count, _BATCH):
        rows = [column.ravel()[first : first + _BATCH] for column in binaries]
        c.call("dephaser_start", dephaser, len(rows[0]), *rows, None)
        outputs = {name: getattr(result, name)[first:].ctypes.data for name in wanted}
        request = c.Dephasing(l=mode[0], m=mode[1], **outputs)
        c.call("dephase", dephaser, 0, None, ct.pointer(ct.pointer(request)), 1)
    return Dephasing._make(
        values.reshape(shape + elapsed.shape if values.ndim == 2 else shape)[()]
        for values in result
    )
