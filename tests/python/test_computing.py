"""What the package computes, against reference values, the program and closed forms."""

import gc
import pickle
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis.extra.numpy import mutually_broadcastable_shapes
from numpy.testing import assert_allclose, assert_array_equal

import emribank
from emribank import DAY, Model, inspiral

SYSTEM = ("--m1", 1e6, "--m2", 10, "--q1", 0.5, "--duration", "14 d")


def reference(name):
    path = Path(__file__).parents[1] / "reference" / f"model_{name}.csv"
    return np.genfromtxt(path, None, delimiter=",", names=True, encoding="utf8")


def system(model="seob", **changes):
    return inspiral(model, **{"m1": 1e6, "m2": 10, "q1": 0.5, "duration": 14 * DAY, **changes})


def test_inspirals_equal_the_reference():
    table = reference("inspirals")
    for model, years in sorted({(row["model"], row["years"]) for row in table}):
        rows = table[(table["model"] == model) & (table["years"] == years)]
        binaries = (rows[name] for name in ("m1", "m2", "q1", "q2"))
        made = inspiral(model, *binaries, duration=years * emribank.YEAR, f_max=rows["f_max"])
        assert_allclose(made.f_lower, rows["f_lower"], rtol=1e-7)
        assert_allclose(made.total_phase, rows["phase"], atol=0.02, rtol=0)


def test_fluxes_equal_the_reference_in_any_order():
    table = np.random.default_rng(1).permutation(reference("fluxes"))
    for model in set(table["model"]):
        rows = table[table["model"] == model]
        made = emribank.flux(model, rows["v"], rows["q1"], rows["q2"], rows["nu"])
        assert_allclose(made, [rows["infinity"], rows["horizon"]], rtol=1e-7, atol=1e-12)


def test_schwarzschild_in_closed_form():
    v = np.array([[0.01, 0.2], [0.3, 0.4]]).T
    orbit = emribank.orbit("eob", v, 0)
    assert_allclose(orbit.r, v**-2)
    assert_allclose(orbit.e_eff, (1 - 2 * v**2) / np.sqrt(1 - 3 * v**2))
    assert_allclose(orbit.l_z, 1 / (v * np.sqrt(1 - 3 * v**2)))
    assert_allclose(emribank.isco("eob", [0, 0]), 6**-0.5)
    quadrupole = 8 * np.sqrt(np.pi / 5) * 0.01**2
    assert_allclose(abs(emribank.mode("eob", (2, 2), 0.01, 0)), quadrupole, rtol=1e-3)


def test_the_solver_agrees_with_the_table():
    r = np.array([10.0, 30.0])
    solved, tabled = emribank.teukolsky_flux(0, r), emribank.flux("teukolsky", r**-0.5, 0)
    assert_allclose(np.array(solved) / (6.4 * r**-5), tabled, atol=1e-8)


def test_noise_curves():
    instrument = emribank.psd([1e-3, 3e-3, 1e-2], "lisa-instrument")
    assert_allclose(instrument, [1.6341e-38, 3.0406e-40, 1.4432e-40], rtol=1e-4)
    table = pickle.loads(pickle.dumps(emribank.Noise("mine", [1e-4, 1], [1e-36, 1e-44])))
    assert_allclose(table.psd([1e-2, 2]), [1e-40, np.nan])
    assert emribank.Noise("lisa-2005").channel_factor == pytest.approx(3 / 20)
    assert_allclose(emribank.luminosity_distance([1e-4, 1]), [4.431e-4, 6.79], rtol=1e-3)


def test_track_equals_the_programs(program):
    table = program.table("inspiral", "--model", "seob", *SYSTEM, "--samples", 50)
    track = system().at_times(table["t"].clip(0, system().duration))
    assert_allclose(track.frequency, table["f_gw"], rtol=1e-7)
    assert_allclose(track.phase, table["phase"], atol=1e-6)
    back = system().at_frequencies(track.frequency[:-1])
    assert_allclose(back.time, table["t"][:-1], atol=1e-4)
    assert_allclose(back.phase, track.phase[:-1], atol=1e-6)
    assert np.isnan(system().at_times([-1, 15 * DAY]).frequency).all()


def test_match_and_snr_equal_the_programs(program):
    options = ("--model", "seob", *SYSTEM, "--noise", "lisa-scird", "--distance", "2 Gpc")
    table = program.table("match", *options, "--against", "m2=10.01")
    made = emribank.match(system(), system(m2=10.01), "lisa-scird")
    assert_allclose(made, [table["match"][0], table["time_shift"][0]], rtol=1e-9)
    assert_allclose(emribank.snr(system(), 2, "lisa-scird"), table["snr_a"], rtol=1e-9)
    modes = program.table("snr", *options, "--elapsed", DAY)
    first_day = {"distance": 2, "noise": "lisa-scird", "elapsed": DAY}
    assert_allclose(emribank.snr(system(), l_max=8, **first_day), modes["total"], rtol=1e-9)
    wanted = modes["snr"][(modes["l"] == 3) & (modes["m"] == 2)]
    assert_allclose(emribank.snr(system(), mode=(3, 2), **first_day), wanted, rtol=1e-9)


def test_dephasing_equals_the_programs(scan_path):
    with emribank.open(scan_path) as scan:
        binaries = [scan.grid(name) for name in ("m1", "m2", "q1", "q2")]
        options = {"duration": 14 * DAY, "threshold": 0.5, "mode": (3, 3), "noise": "lisa"}
        model = "seob(horizon=off)"
        made = emribank.dephase(model, "teukolsky", scan["times"], *binaries, **options)
        for name in made._fields[:-1]:
            assert_allclose(getattr(made, name), scan.grid(f"{model}/l3m3/{name}"), atol=1e-9)


def test_dephasing_in_several_batches_is_the_difference_of_two_tracks():
    q1 = np.linspace(-0.5, 0.5, 700)
    made = emribank.dephase("eob", "teukolsky", 7 * DAY, 1e6, 10, q1, duration=14 * DAY)
    exact = system("teukolsky", q1=q1)
    model = system("eob", q1=q1, duration=None, f_min=exact.f_lower)
    expected = model.at_times(7 * DAY).phase - exact.at_times(7 * DAY).phase
    assert_allclose(made.dephasing, expected, atol=1e-3)
    assert np.isnan(made.mismatch).all()


@settings(max_examples=25, deadline=None, derandomize=True, database=None)
@given(mutually_broadcastable_shapes(num_shapes=3, max_dims=3, min_side=0, max_side=3))
def test_an_array_is_its_elements(shapes):
    draw = np.random.default_rng(2).uniform
    ranges = [(1e6, 1.001e6), (0.5, 0.501), (5.6e-3, 6e-3)]
    m1, q1, f_max = (draw(*r, shape) for r, shape in zip(ranges, shapes.input_shapes, strict=True))
    array, other = system(m1=m1, q1=q1, f_max=f_max), system()
    snr, match, track = emribank.snr(array), emribank.match(other, array).match, array.track(4)
    assert array.shape == np.shape(snr) == track.phase.shape[:-1] == shapes.result_shape
    for index in np.ndindex(array.shape):
        values = (np.broadcast_to(x, array.shape)[index] for x in (m1, q1, f_max))
        one = system(**dict(zip(("m1", "q1", "f_max"), values, strict=True)))
        assert_allclose(track.phase[index], one.track(4).phase, atol=2e-4)
        assert_allclose(snr[index], emribank.snr(one), rtol=1e-4)
        assert_allclose(match[index], emribank.match(other, one).match, atol=2e-4)


def test_a_face_on_waveform_follows_the_track():
    template = system()
    made = emribank.waveform(template, 10, distance=2)
    track = template.at_times(made.grid[:-1])
    strain = (made.strain[0] - 1j * made.strain[1])[:-1]
    reduced_mass_m = 1e6 * 10 / (1e6 + 10) * 1476.625
    size = track.amplitude * reduced_mass_m / (2 * 3.0856776e25) * np.sqrt(5 / (4 * np.pi))
    assert_allclose(abs(strain), size, rtol=1e-4)
    assert np.ptp(np.unwrap(np.angle(strain)) + track.phase) < 1  # the mode's own slow phase


def test_waveforms_broadcast_and_come_in_pieces():
    templates, options = system(m1=[1e6, 2e6]), {"modes": [(2, 2), (3, 3)], "quantity": "channels"}
    whole = emribank.waveform(templates, 10, sky_theta=[[0.3], [1], [2]], **options)
    assert whole.strain.shape[:3] == (2, 3, 2)
    piece = emribank.waveform(templates[1], 10, sky_theta=2, first=500, samples=9, **options)
    assert_array_equal(piece.grid, whole.grid[500:509])
    assert_allclose(piece.strain, whole.strain[:, 2, 1, 500:509], atol=1e-28)
    assert np.abs(piece.strain).max() > 1e-24


def test_a_missing_inspiral_is_flagged_in_an_array_and_raised_alone():
    templates = inspiral("taylor", 1e6, 10, [0.5, 0.99])
    assert templates.exists.tolist() == [True, False]
    assert np.isnan(emribank.snr(templates)).tolist() == [False, True]
    assert_allclose(emribank.match(templates, templates[0]).match, [1, np.nan], atol=1e-4)
    assert np.isnan(templates.track(3).frequency[1]).all()
    with pytest.raises(emribank.InvalidError, match="flux of taylor is not positive"):
        inspiral("taylor", 1e6, 10, 0.99)
    with pytest.raises(emribank.InvalidError):
        emribank.snr(templates[1])


@pytest.mark.parametrize(
    ("attempt", "words"),
    [
        (lambda: Model("sob"), "sob"),
        (lambda: Model("eob", potential="pade3"), "potential"),
        (lambda: Model("eob(horizon=off, horizon=on)"), "once"),
        (lambda: Model("eob(horizon=off"), "NAME"),
        (lambda: Model("eob", calibration=[(2.5, 2, 0, 9, 1, 1)]), "four integers"),
        (lambda: system(q1=[0.5, 1.5]), "q1"),
        (lambda: system(m1=np.nan), "m1"),
        (lambda: system(duration=-1), "duration"),
        (lambda: system(duration=None), "duration|f_min"),
        (lambda: system(f_max=[5e-3, -1]), "f_max"),
        (lambda: emribank.flux("eob", 1.5, 0), "v = 1.5"),
        (lambda: emribank.psd(1, "ligo"), "ligo"),
        (lambda: emribank.Noise("mine", [1, 2], [1]), "equal length"),
        (lambda: emribank.snr(system(), noise=emribank.Noise("x", [1, 2], [1, 1])), "cover"),
        (lambda: emribank.waveform(system(), 1000), "alias|step|rate"),
        (lambda: emribank.waveform(system()), "either dt"),
        (lambda: emribank.waveform(system(), 1, modes=(2, 2)), "pairs"),
        (lambda: emribank.waveform(system(), 1, samples=-1), "samples"),
    ],
)
def test_bad_input_raises_with_its_cause(attempt, words):
    with pytest.raises(emribank.InvalidError, match=words):
        attempt()


def test_models_read_back_from_their_text():
    model = Model("seob", calibration=[(2, 2, 1, 9, 0.1, -1 / 3)], horizon="off", potential="log")
    assert model.options == {"horizon": "off"}
    assert pickle.loads(pickle.dumps(model)) == Model(str(model)) == model != Model("seob")
    assert emribank.flux(str(model), 0.4, 0.5).infinity != emribank.flux("seob", 0.4, 0.5).infinity
    bare = pickle.loads(pickle.dumps(Model("eob", calibration=[])))
    assert emribank.flux(bare, 0.4, 0.5) == emribank.flux("eob-uncal", 0.4, 0.5)
    assert (model.feels_q2, len(model.modes), len(emribank.models())) == (True, 35, 9)


def test_threads_share_models_and_templates():
    model, other = Model("seob-teukolsky"), pickle.loads(pickle.dumps(system()))

    def work(q1):
        gc.collect(0)
        return emribank.match(system(model, q1=q1), other).match

    spins = np.linspace(0.499, 0.501, 40)
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(work, spins)) == [work(q1) for q1 in spins]
