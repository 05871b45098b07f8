"""Template banks for extreme-mass-ratio inspirals: the program's files, and its C library.

Masses are in solar masses, in the detector's frame. Times are in seconds, frequencies in Hz,
angles in radians and distances in Gpc. Plots are in emribank.plot.
"""

from . import _library
from ._dephasing import Dephasing, dephase
from ._files import Bank, File, open
from ._library import (
    DAY,
    FLAG_NO_INSPIRAL,
    FLAG_TOLERANCE,
    FLAG_VALIDITY,
    MONTH,
    SOLAR_MASS,
    WEEK,
    YEAR,
    ConvergenceError,
    Error,
    InvalidError,
)
from ._model import Flux, Model, Orbit, flux, isco, mode, models, orbit, teukolsky_flux
from ._signal import Match, Noise, match, noise_curves, psd, snr
from ._templates import Templates, Track, inspiral
from ._waveform import Waveform, luminosity_distance, waveform

__all__ = [
    "DAY",
    "FLAG_NO_INSPIRAL",
    "FLAG_TOLERANCE",
    "FLAG_VALIDITY",
    "MONTH",
    "SOLAR_MASS",
    "WEEK",
    "YEAR",
    "Bank",
    "ConvergenceError",
    "Dephasing",
    "Error",
    "File",
    "Flux",
    "InvalidError",
    "Match",
    "Model",
    "Noise",
    "Orbit",
    "Templates",
    "Track",
    "Waveform",
    "dephase",
    "flux",
    "inspiral",
    "isco",
    "luminosity_distance",
    "match",
    "mode",
    "models",
    "noise_curves",
    "open",
    "orbit",
    "psd",
    "snr",
    "teukolsky_flux",
    "waveform",
]


def __getattr__(name: str) -> str:
    if name == "__version__":
        return str(_library.call("version"))
    raise AttributeError(f"module 'emribank' has no attribute {name!r}")
