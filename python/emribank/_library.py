"""The C library through ctypes: its structures, its functions and its errors.

The declarations mirror include/emribank, and a test compares them with those headers.
"""

import ctypes as ct
import functools
import os
import weakref
from importlib import resources
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]

SOLAR_MASS = 4.925490947641267e-6  # G M_sun / c^3, in seconds
YEAR = 31558149.763545603
MONTH = YEAR / 12
DAY = 86400.0
WEEK = 7 * DAY

FLAG_VALIDITY, FLAG_TOLERANCE, FLAG_NO_INSPIRAL = 1, 2, 4
MAX_L = 64


class Error(Exception):
    """Any failure that emribank reports."""


class InvalidError(Error, ValueError):
    """An argument or a file is wrong, or outside the domain."""


class ConvergenceError(Error, ArithmeticError):
    """The accuracy asked for was not reached."""


_EXCEPTIONS: dict[int, type[Exception]] = {1: InvalidError, 2: MemoryError, 3: ConvergenceError}

_INT, _SIZE, _REAL, _POINTER, _TEXT = ct.c_int, ct.c_size_t, ct.c_double, ct.c_void_p, ct.c_char_p


def _members(*groups: tuple[Any, str]) -> list[tuple[str, Any]]:
    return [(name, kind) for kind, names in groups for name in names.split()]


class _Sized(ct.Structure):
    """A structure that starts with its own size, so that it can grow."""

    def __init__(self, **members: Any) -> None:
        super().__init__(size=ct.sizeof(self), **members)


class ErrorRecord(ct.Structure):
    _fields_ = _members((_INT, "status"), (ct.c_char * 1020, "message"))


class CalibrationTerm(ct.Structure):
    _fields_ = _members((_INT, "l m q_power v_power"), (_REAL, "a b"))


class Binary(ct.Structure):
    _fields_ = _members((_REAL, "m1 m2 q1 q2"))


class Shape(ct.Structure):
    _fields_ = _members((_REAL, "nu q1 q2"))


class Band(_Sized):
    _fields_ = _members((_SIZE, "size"), (_REAL, "duration_s f_min_hz f_max_hz tolerance_rad"))


class Batch(_Sized):
    _fields_ = _members(
        (_SIZE, "size count terms amplitude_terms"),
        (_POINTER, "m1 m2 q1 q2 f_min_hz f_max_hz"),
        (_POINTER, "f_lower f_final duration total_phase phase_error flags time phase amplitude"),
    )


class Template(_Sized):
    _fields_ = _members(
        (_SIZE, "size"),
        (Binary, "binary"),
        (_REAL, "f_lower f_final duration total_phase"),
        (ct.c_uint, "flags"),
        (_SIZE, "terms amplitude_terms"),
        (_POINTER, "time phase amplitude"),
    )


class WaveformOptions(_Sized):
    _fields_ = _members(
        (_SIZE, "size"),
        (_INT, "quantity domain"),
        (_POINTER, "modes"),
        (_SIZE, "mode_count"),
        (_REAL, "power_share distance_gpc inclination phase start_s"),
        (_REAL, "sky_theta sky_phi polarization"),
        (_INT, "allow_aliasing"),
    )


class DephasingOptions(_Sized):
    _fields_ = _members(
        (_SIZE, "size time_count"),
        (_POINTER, "times_s"),
        (_REAL, "threshold_rad"),
        (_INT, "alignment"),
        (_POINTER, "noise"),
    )


class Dephasing(_Sized):
    _fields_ = _members(
        (_SIZE, "size"),
        (_INT, "l m"),
        (_POINTER, "dephasing amplitude_error mismatch time_to_threshold flags"),
    )


class TeukolskyFlux(_Sized):
    _fields_ = _members((_SIZE, "size"), (_REAL, "infinity horizon error"), (_INT, "lmax"))


# Result and arguments: p pointer, s string, n size_t, i int, d double, - void. The result E is a
# status, and such a function takes an emribank_error after the arguments listed.
SIGNATURES = {
    "version": "s:",
    "model_list": "s:n",
    "model_new": "E:sp",
    "model_free": "-:p",
    "model_set": "E:pss",
    "model_get": "s:ps",
    "model_calibrate": "E:ppn",
    "model_feels_q2": "i:p",
    "model_has_mode": "i:pii",
    "isco": "E:ppp",
    "orbits": "E:ppnpp",
    "fluxes": "E:ppnppp",
    "mode": "E:ppiinpp",
    "generator_new": "E:ppp",
    "generator_free": "-:p",
    "choose_terms": "E:pp",
    "generate": "E:pp",
    "batch_row": "-:pnp",
    "template_new": "E:pppp",
    "template_free": "-:p",
    "template_at_times": "-:pnpppp",
    "template_at_frequencies": "-:pnpppp",
    "noise_list": "s:n",
    "noise_new": "E:sp",
    "noise_from_table": "E:snppp",
    "noise_free": "-:p",
    "noise_psd": "-:pnpp",
    "noise_channel_factor": "d:p",
    "snr": "E:pppdp",
    "mode_snr": "E:pppiiddp",
    "total_snr": "E:pppiddp",
    "matcher_new": "E:pp",
    "matcher_free": "-:p",
    "match": "E:ppppp",
    "dephaser_new": "E:ppnppp",
    "dephaser_free": "-:p",
    "dephaser_start": "E:pnppppp",
    "dephase": "E:pnppn",
    "waveform_new": "E:pppp",
    "waveform_free": "-:p",
    "waveform_modes": "n:pp",
    "waveform_shape": "-:ppp",
    "waveform_length": "E:pddp",
    "waveform_sample": "E:pddnnp",
    "redshift": "E:dpp",
    "teukolsky_orbit": "E:dddp",
}
_TYPES: dict[str, Any] = {
    "p": _POINTER,
    "s": _TEXT,
    "n": _SIZE,
    "i": _INT,
    "d": _REAL,
    "E": _INT,
    "-": None,
}


@functools.cache
def _library() -> ct.CDLL:
    path = os.environ.get("EMRIBANK_LIBRARY") or resources.files("emribank") / "libemribank.so"
    try:
        return ct.CDLL(str(path))
    except OSError as error:
        raise Error(
            f"cannot load libemribank ({error}); install the package with pip, beside the shared "
            "libraries of GSL and SLEEF, or name a built library in EMRIBANK_LIBRARY"
        ) from error


@functools.cache
def _function(name: str) -> Any:
    result, arguments = SIGNATURES[name].split(":")
    function = _library()["emribank_" + name]
    function.restype = _TYPES[result]
    function.argtypes = [_TYPES[code] for code in arguments + ("p" if result == "E" else "")]
    return function


def _argument(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        return value.ctypes.data
    if isinstance(value, ct.Structure):
        return ct.byref(value)
    if isinstance(value, str):
        return value.encode()
    return value


def call(name: str, *arguments: Any) -> Any:
    """Calls emribank_NAME and raises its error. Arrays and structures are passed by address."""
    converted = [_argument(value) for value in arguments]
    if SIGNATURES[name][0] != "E":
        result = _function(name)(*converted)
        return result.decode() if isinstance(result, bytes) else result
    record = ErrorRecord()
    status = _function(name)(*converted, ct.byref(record))
    if status:
        raise _EXCEPTIONS.get(status, Error)(record.message.decode(errors="replace"))
    return None


class Handle:
    """An object that emribank_KIND_MAKER makes, and that is freed with this one."""

    def __init__(self, kind: str, *arguments: Any, maker: str = "new") -> None:
        self._as_parameter_ = _POINTER()
        call(f"{kind}_{maker}", *arguments, ct.byref(self._as_parameter_))
        weakref.finalize(self, _function(f"{kind}_free"), self._as_parameter_).atexit = False


def address(handle: Handle) -> int | None:
    return handle._as_parameter_.value


def names(kind: str) -> list[str]:
    """What emribank_KIND_list lists."""
    found: list[str] = []
    while name := call(f"{kind}_list", len(found)):
        found.append(name)
    return found


def floats(values: ArrayLike) -> Floats:
    """Values as the library reads them: doubles, one after another."""
    return np.require(values, np.float64, ("C", "A", "E"))


def broadcast(*values: ArrayLike) -> list[Floats]:
    """Copies of the values, all of one shape."""
    return [np.array(value, np.float64, order="C") for value in np.broadcast_arrays(*values)]
