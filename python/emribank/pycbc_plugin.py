"""The models as PyCBC approximants. PyCBC loads this by its entry point; it need not be imported.

An approximant is EMRIBank_MODEL, followed by _OPTION_VALUE for each option that is not at its
default. Plain EMRIBank takes any model, a recalibrated one too, as `emribank_model`.

A template ends at the ISCO or at `f_final`, at time zero. It starts at `f_lower`, or
`template_duration` before its end if that is later.
"""

import functools
import itertools
import math
import warnings
from typing import Any

from ._library import DAY, YEAR, Error, InvalidError
from ._model import OPTIONS, Model, as_model, models
from ._templates import Templates, inspiral
from ._waveform import Waveform, waveform

GENERIC = "EMRIBank"
_MUST_BE_ZERO = ("spin1x", "spin1y", "spin2x", "spin2y", "eccentricity", "lambda1", "lambda2")
_LONGEST = 100 * YEAR


def approximant(model: Model | str) -> str:
    """The name that a bank of this model gives PyCBC."""
    model = as_model(model)
    if model.calibration is not None:
        return GENERIC
    words = [GENERIC, model.name, *itertools.chain(*model.options.items())]
    return "_".join(words).replace("-", "_")


@functools.cache
def _named_models() -> dict[str, Model]:
    named = {}
    for name, *values in itertools.product(models(), *((None, *v[1:]) for v in OPTIONS.values())):
        options = {key: value for key, value in zip(OPTIONS, values, strict=True) if value}
        try:
            model = Model(str(name), **options)
        except InvalidError:  # this model lacks one of the options
            continue
        named[approximant(model)] = model
    return named


def _model(name: str, given: Model | str | None) -> Model:
    if given is None and name == GENERIC:
        raise InvalidError(
            "the approximant EMRIBank, which a bank with its own calibration names, needs the "
            "model: pass emribank_model=emribank.open(BANK).model"
        )
    if given is None:
        return _named_models()[name]
    if name not in (GENERIC, approximant(given)):
        raise InvalidError(f"emribank_model = {given} is not the model of the approximant {name}")
    return as_model(given)


# PyCBC asks for a template's length and then for the template.
_inspiral = functools.lru_cache(maxsize=1)(inspiral)


def _template(name: str, parameters: dict[str, Any]) -> Templates:
    for key in _MUST_BE_ZERO:
        if parameters.get(key):
            raise InvalidError(
                f"{key} must be 0: the models are black holes on circular, equatorial orbits"
            )
    f_lower, f_final = float(parameters["f_lower"]), float(parameters.get("f_final") or 0)
    if math.isnan(f_lower):
        raise InvalidError("f_lower is NaN, as in a bank's row that is flagged to have no inspiral")
    duration = float(parameters.get("template_duration") or math.nan)
    template = _inspiral(
        _model(name, parameters.get("emribank_model")),
        *(float(parameters[key]) for key in ("mass1", "mass2", "spin1z", "spin2z")),
        duration=_LONGEST if math.isnan(duration) else duration,
        f_min=f_lower,
        f_max=f_final,
    )
    if template.f_lower <= f_lower * (1 + 1e-6):
        return template
    if math.isnan(duration):
        raise InvalidError(
            f"from f_lower = {f_lower:g} Hz the inspiral lasts over 100 years; raise f_lower above "
            f"{template.f_lower:g} Hz, or give template_duration in seconds"
        )
    # FilterBank lowers f_final to its Nyquist frequency. With a cutoff of its own in place of
    # f_lower as well, nothing is left to say where the bank's row starts.
    if math.isclose(2 * template.f_final * (parameters.get("delta_t") or 0), 1, rel_tol=1e-9):
        raise InvalidError(
            f"the template runs past the filter's highest frequency, {f_final:g} Hz; lengthen the "
            "filter, or leave out low_frequency_cutoff"
        )
    return template


def _polarizations(template: Templates, parameters: dict[str, Any], **grid: Any) -> Waveform:
    listed = parameters.get("mode_array")
    return waveform(
        template,
        modes=None if listed is None else sorted({(int(lm[0]), abs(int(lm[1]))) for lm in listed}),
        distance=parameters["distance"] / 1000,
        inclination=parameters["inclination"],
        phase=parameters["coa_phase"] - template.total_phase / 2,
        start=-template.duration,
        **grid,
    )


def frequency_domain(**parameters: Any) -> tuple[Any, ...]:
    """h+ and hx by stationary phase, for pycbc.waveform.get_fd_waveform."""
    from pycbc.types import FrequencySeries

    df = float(parameters["delta_f"])
    made = _polarizations(_template(parameters["approximant"], parameters), parameters, df=df)
    return tuple(FrequencySeries(h, delta_f=df, epoch=-1 / df, copy=False) for h in made.strain)


def time_domain(**parameters: Any) -> tuple[Any, ...]:
    """h+ and hx, for pycbc.waveform.get_td_waveform."""
    from pycbc.types import TimeSeries

    dt, template = float(parameters["delta_t"]), _template(parameters["approximant"], parameters)
    if not 0 < dt < math.inf:
        raise InvalidError(f"delta_t = {dt:g} must be positive")
    first = -math.floor(template.duration / dt)
    made = _polarizations(template, parameters, dt=dt, first=first, samples=1 - first)
    return tuple(TimeSeries(h, delta_t=dt, epoch=first * dt, copy=False) for h in made.strain)


def _length(name: str, **parameters: Any) -> float:
    return float(_template(name, parameters).duration)


def _end_frequency(name: str, **parameters: Any) -> float:
    return float(_template(name, parameters | {"f_lower": 0, "template_duration": DAY}).f_final)


def _register() -> None:
    """Adds the library's models to the one approximant that the entry points name."""
    from pycbc.waveform import plugin
    from pycbc.waveform.waveform import _filter_time_lengths

    for name in _named_models():
        plugin.add_custom_waveform(name, frequency_domain, "frequency")
        plugin.add_custom_waveform(name, time_domain, "time")
    for name in (GENERIC, *_named_models()):
        plugin.add_end_frequency_estimator(name, functools.partial(_end_frequency, name))
        # add_length_estimator would replace the time domain with a transform of the spectrum.
        _filter_time_lengths[name] = functools.partial(_length, name)


try:
    _register()
except Error as error:  # a library that does not load must not take the rest of PyCBC with it
    warnings.warn(f"the EMRIBank approximants are unavailable: {error}", stacklevel=1)
