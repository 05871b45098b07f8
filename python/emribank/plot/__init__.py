"""Plots of the program's files, with matplotlib.

`figure` picks the right figure for a file. The others each draw one panel, on `ax` if it is given.
"""

import os

from matplotlib.figure import Figure

from .. import _files
from .._library import InvalidError
from .._signal import Noise
from ._bank import bank_figure, characteristic_strain, noise, templates, tracks
from ._dephasing import dephasing_curves, dephasing_figure, dephasing_map
from ._results import (
    candidates,
    fitting_factor_map,
    fitting_factors,
    search_figure,
    snr_map,
    verify_figure,
)
from ._series import series, series_figure, spectral_density
from ._style import COLOURS, DASHES, panels, plain

__all__ = [
    "COLOURS",
    "DASHES",
    "candidates",
    "characteristic_strain",
    "dephasing_curves",
    "dephasing_map",
    "figure",
    "fitting_factor_map",
    "fitting_factors",
    "noise",
    "panels",
    "series",
    "snr_map",
    "spectral_density",
    "templates",
    "tracks",
]

_IN_A_PLANE = {"dephase": dephasing_figure, "verify": verify_figure, "search": search_figure}


def figure(
    file: _files.File | str | os.PathLike[str],
    x: str | None = None,
    y: str | None = None,
    curve: Noise | str = "lisa",
) -> Figure:
    """The figure for a file. x and y name the parameters on a map's axes."""
    if not isinstance(file, _files.File):
        with _files.open(file) as opened:
            return figure(opened, x, y, curve)
    title = file.path.name
    if isinstance(file, _files.Bank):
        made = bank_figure(file, x, y, curve)
        title += f": {file.model.name}"
    elif file.kind in _IN_A_PLANE:
        made = _IN_A_PLANE[file.kind](file, x, y)
    elif file.kind in ("waveform", "data"):
        made = series_figure(file)
    else:
        raise InvalidError(f"{file.path} is a {file.kind} file, for which there is no figure")
    made.suptitle(plain(title))
    return made
