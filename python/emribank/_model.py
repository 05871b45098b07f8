"""Models, and their orbits, fluxes and modes at given velocities."""

import csv
import os
import re
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from . import _library as c
from ._library import Floats, InvalidError

Calibration = Iterable[Sequence[float]] | str | os.PathLike[str]

OPTIONS = {
    "horizon": ("on", "off"),
    "potential": ("log", "pade3", "pade4"),
    "convention": ("total", "primary"),
}
_TERM_COLUMNS = ["l", "m", "q_power", "v_power", "a", "b"]


def models() -> list[str]:
    """The names of the models."""
    return c.names("model")


def _parse(text: str) -> tuple[str, dict[str, Any]]:
    whole = re.fullmatch(r"\s*([^()]*?)\s*(?:\((.*)\)\s*)?", text, re.DOTALL)
    if not whole:
        raise InvalidError(f"{text!r} is not a model written as NAME or NAME(option=value, ...)")
    options = {}
    for item in re.findall(r"(?:\[[^]]*]|[^,])+", (whole[2] or "").strip()):
        key, equals, value = (part.strip() for part in item.partition("="))
        if not equals or key in options:
            raise InvalidError(f"in {text!r}, {key} must be given once, as {key}=VALUE")
        options[key] = value
    return whole[1], options


def _read_calibration(path: str | os.PathLike[str]) -> list[list[str]]:
    with open(path, encoding="utf-8-sig", errors="replace", newline="") as file:
        rows = list(csv.reader(line for line in file if line.strip()[:1] not in ("", "#")))
    if not rows or [name.strip() for name in rows[0]] != _TERM_COLUMNS:
        raise InvalidError(f"{path} must be a CSV file with the columns {','.join(_TERM_COLUMNS)}")
    return rows[1:]


def _calibration_terms(calibration: Calibration) -> tuple[tuple[float, ...], ...]:
    rows: Iterable[Sequence[Any]]
    if isinstance(calibration, str) and calibration.startswith("["):
        rows = [term.split(",") for term in calibration.strip("[]").split("|") if term]
    elif isinstance(calibration, str | os.PathLike):
        rows = _read_calibration(calibration)
    else:
        rows = calibration
    terms = []
    for row in rows:
        try:
            numbers = [float(value) for value in row]
        except ValueError:
            numbers = []
        if len(numbers) != 6 or not all(x.is_integer() and abs(x) < 1e9 for x in numbers[:4]):
            raise InvalidError(f"a calibration term is four integers, a and b, unlike {row}")
        terms.append((*map(int, numbers[:4]), *numbers[4:]))
    return tuple(terms)


class Model:
    """A model with its options, as in a job file.

    Model("eob", horizon="off") equals Model("eob(horizon=off)"). A calibration is a file that
    `emribank calibrate` wrote, or rows of (l, m, q_power, v_power, a, b).
    """

    def __init__(self, name: str, calibration: Calibration | None = None, **options: str) -> None:
        self.name, written = _parse(name)
        written_calibration = written.pop("calibration", "published")
        calibration = written_calibration if calibration is None else calibration
        self.handle = c.Handle("model", self.name)
        defaults = {key: c.call("model_get", self.handle, key) for key in OPTIONS}
        options = {key: str(value) for key, value in (written | options).items()}
        for key, value in options.items():
            c.call("model_set", self.handle, key, value)
        #: The options that differ from their defaults.
        self.options = {
            key: options[key] for key in OPTIONS if options.get(key, defaults[key]) != defaults[key]
        }
        #: The terms that replace the published calibration, or None.
        self.calibration = None
        if not (isinstance(calibration, str) and calibration == "published"):
            self.calibration = _calibration_terms(calibration)
            terms = (c.CalibrationTerm * len(self.calibration))(
                *(c.CalibrationTerm(*term) for term in self.calibration)
            )
            c.call("model_calibrate", self.handle, terms, len(terms))

    @property
    def feels_q2(self) -> bool:
        """Whether the second spin changes the model's results."""
        return bool(c.call("model_feels_q2", self.handle))

    @property
    def modes(self) -> list[tuple[int, int]]:
        """Every (l, m) that the model has."""
        every = ((ell, m) for ell in range(2, c.MAX_L + 1) for m in range(1, ell + 1))
        return [lm for lm in every if c.call("model_has_mode", self.handle, *lm)]

    def __str__(self) -> str:
        items = [f"{key}={value}" for key, value in self.options.items()]
        if self.calibration is not None:
            terms = " | ".join(", ".join(map(repr, term)) for term in self.calibration)
            items.append(f"calibration=[{terms}]")
        return f"{self.name}({', '.join(items)})" if items else self.name

    def __repr__(self) -> str:
        return f"Model({str(self)!r})"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Model) and str(self) == str(other)

    def __hash__(self) -> int:
        return hash(str(self))

    def __reduce__(self) -> tuple[Any, ...]:
        return Model, (str(self),)


def as_model(model: Model | str) -> Model:
    return model if isinstance(model, Model) else Model(model)


class Flux(NamedTuple):
    infinity: Floats
    horizon: Floats


class Orbit(NamedTuple):
    """Energy and angular momentum are per unit reduced mass, with G = c = M = 1."""

    r: Floats
    e_eff: Floats
    l_z: Floats
    dl_dv: Floats
    h_real: Floats


def _by_shape(
    v: Floats, nu: Floats, q1: Floats, q2: Floats
) -> Iterator[tuple[c.Shape, Any, Floats]]:
    """Each distinct (nu, q1, q2), with its places among the flattened points and their v."""
    shapes = np.stack([nu.ravel(), q1.ravel(), q2.ravel()], axis=1)
    order = np.lexsort(shapes.T)
    changes = np.flatnonzero((shapes[order[1:]] != shapes[order[:-1]]).any(axis=1)) + 1
    for places in np.split(order, changes) if v.size else []:
        yield c.Shape(*shapes[places[0]]), places, v.ravel()[places]


def isco(model: Model | str, q1: ArrayLike, q2: ArrayLike = 0, nu: ArrayLike = 0) -> Floats:
    """v = (M omega)^(1/3) at the innermost stable circular orbit."""
    handle = as_model(model).handle
    nus, q1s, q2s = c.broadcast(nu, q1, q2)
    v = np.empty(nus.size)
    for i, shape in enumerate(zip(nus.flat, q1s.flat, q2s.flat, strict=True)):
        c.call("isco", handle, c.Shape(*shape), v[i:])
    return v.reshape(nus.shape)[()]


def flux(
    model: Model | str, v: ArrayLike, q1: ArrayLike, q2: ArrayLike = 0, nu: ArrayLike = 0
) -> Flux:
    """The fluxes to infinity and into the horizon, over the Newtonian one."""
    handle, points = as_model(model).handle, c.broadcast(v, nu, q1, q2)
    result = np.empty((2, points[0].size))
    for shape, places, velocities in _by_shape(*points):
        part = np.empty((2, len(places)))
        c.call("fluxes", handle, shape, len(places), velocities, *part)
        result[:, places] = part
    return Flux(*result.reshape(2, *points[0].shape))


def orbit(
    model: Model | str, v: ArrayLike, q1: ArrayLike, q2: ArrayLike = 0, nu: ArrayLike = 0
) -> Orbit:
    """The circular orbits at v."""
    handle, points = as_model(model).handle, c.broadcast(v, nu, q1, q2)
    result = np.empty((len(Orbit._fields), points[0].size))
    for shape, places, velocities in _by_shape(*points):
        part = np.empty((len(places), len(result)))
        c.call("orbits", handle, shape, len(places), velocities, part)
        result[:, places] = part.T
    return Orbit(*result.reshape(len(result), *points[0].shape))


def mode(
    model: Model | str,
    lm: tuple[int, int],
    v: ArrayLike,
    q1: ArrayLike,
    q2: ArrayLike = 0,
    nu: ArrayLike = 0,
) -> np.ndarray:
    """The complex h_lm R / (nu M) at orbital phase zero."""
    handle, points = as_model(model).handle, c.broadcast(v, nu, q1, q2)
    result = np.empty(points[0].size, np.complex128)
    for shape, places, velocities in _by_shape(*points):
        part = np.empty(len(places), np.complex128)
        c.call("mode", handle, shape, *lm, len(places), velocities, part)
        result[places] = part
    return result.reshape(points[0].shape)[()]


def teukolsky_flux(q1: ArrayLike, r: ArrayLike, tolerance: float = 1e-10) -> Flux:
    """Solves the Teukolsky equation at Boyer-Lindquist radii r, for fluxes over (m2/m1)^2."""
    spins, radii = c.broadcast(q1, r)
    result = np.empty((2, spins.size))
    for i, point in enumerate(zip(spins.flat, radii.flat, strict=True)):
        found = c.TeukolskyFlux()
        c.call("teukolsky_orbit", *point, tolerance, found)
        result[:, i] = found.infinity, found.horizon
    return Flux(*result.reshape(2, *spins.shape))
