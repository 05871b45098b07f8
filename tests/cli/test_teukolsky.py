"""The commands `teukolsky` and `calibrate`."""

import re

import h5py
import numpy as np
import pytest

ORBIT = ("teukolsky", "orbit", "--q1", 0.9, "--r", 3)


def test_orbit_gives_the_flux_of_the_model(emribank):
    orbit = emribank.table(*ORBIT)
    assert list(orbit) == ["Edot_inf", "Edot_hor", "lmax"]
    v = (3**1.5 + 0.9) ** (-1 / 3)
    table = emribank.table("flux", "--model", "teukolsky", "--q1", 0.9, "--v", v)
    newtonian = 32 / 5 * v**10
    np.testing.assert_allclose(orbit["Edot_inf"], newtonian * table["infinity"], rtol=2e-12)
    np.testing.assert_allclose(orbit["Edot_hor"], newtonian * table["horizon"], rtol=2e-12)


def test_a_looser_tolerance_takes_fewer_modes_and_reports_its_error(emribank):
    tight, loose = emribank.table(*ORBIT), emribank.table(*ORBIT, "--tolerance", 1e-4)
    assert loose["lmax"] < tight["lmax"] / 2
    estimate = float(re.search(r"\d\.\de-\d+", emribank(*ORBIT, "--tolerance", 1e-4).stderr)[0])
    assert abs(loose["Edot_inf"] / tight["Edot_inf"] - 1) < estimate < 1e-4


@pytest.mark.parametrize("kind", ["spheroidal", "spherical"])
def test_modes_add_up(emribank, kind):
    total, modes = emribank.table(*ORBIT), emribank.table(*ORBIT, "--modes", kind)
    assert list(zip(modes["l"], modes["m"], strict=True)) == [
        (degree, m) for degree in range(2, total["lmax"][0] + 1) for m in range(1, degree + 1)
    ]
    for column in ("Edot_inf", "Edot_hor"):
        np.testing.assert_allclose(modes[column].sum(), total[column], rtol=1e-12)
    omega = modes["m"] / (3**1.5 + 0.9)
    power = omega**2 * (modes["re"] ** 2 + modes["im"] ** 2) / (8 * np.pi)
    np.testing.assert_allclose(power, modes["Edot_inf"], rtol=1e-13)

    few = emribank.table(*ORBIT, "--modes", kind, "--lmax", 4)
    for column, values in few.items():
        np.testing.assert_allclose(values, modes[column][:9], rtol=1e-12)


@pytest.mark.parametrize(
    ("options", "status", "words"),
    [
        ("--q1 0 --r 2.9", 2, "light ring"),
        ("--q1 0 --r 3.001", 1, "too close to the light ring"),
        ("--q1 1 --r 10", 2, "q1 = 1 is out of range"),
        ("--q1 0 --r 10 --tolerance 1e-17", 2, "double precision"),
        ("--q1 0 --r 10 --modes round", 2, "spheroidal"),
        ("--q1 0 --r 10 --lmax 4", 2, "--modes"),
        ("--q1 0", 2, "--r"),
    ],
)
def test_bad_orbits_are_named(emribank, options, status, words):
    result = emribank("teukolsky", "orbit", *options.split(), status=status)
    assert words in result.stderr
    assert not result.stdout


def series_of(path):
    """The real series in a table's source, as one array with rows of equal length."""
    rows = re.findall(r"\{((?:-?\d+e-17,)+)\}", path.read_text())
    leading = [np.array(row.split(",")[:-1], float) for row in rows]
    return np.array([np.pad(row, (0, 48 - len(row))) for row in leading if abs(row).max() > 1e-6])


@pytest.mark.unsanitized
def test_table_recomputes_the_built_in_one(emribank):
    result = emribank("teukolsky", "table", "-o", "table.inc", ranks=2, timeout=1200)
    assert result.stderr.count("wrote") == 1
    assert [path.name for path in emribank.folder.iterdir()] == ["table.inc"]
    made, committed = emribank.folder / "table.inc", emribank.root / "src/teukolsky/table.inc"
    # Another processor rounds differently, so the bytes need not be the same.
    np.testing.assert_allclose(series_of(made), series_of(committed), rtol=1e-12, atol=1e-12)
    assert made.stat().st_size == pytest.approx(committed.stat().st_size, rel=0.01)
    assert "--force" in emribank("teukolsky", "table", "-o", "table.inc", status=2).stderr


def test_a_calibration_goes_from_the_fit_to_a_bank(emribank):
    errors = emribank.table("calibrate", "--terms", 16, "-o", "fit.csv")
    assert list(errors["calibration"]) == ["none", "published", "fitted"]
    assert np.all(np.diff(errors["max_error"]) < 0)

    def total(*model):
        where = ("--q1", errors["q1_at_max"][2], "--v", errors["v_at_max"][2])
        flux = emribank.table("flux", "--model", *model, *where)
        return flux["infinity"][0] + flux["horizon"][0]

    error = total("eob", "--calibration", "fit.csv") / total("teukolsky") - 1
    assert abs(error) == pytest.approx(errors["max_error"][2], rel=1e-6)

    (emribank.folder / "job.ini").write_text(
        "[bank]\nmodel = seob\ncalibration = fit.csv\noutput = bank.h5\n"
        "[space]\nm1 = 1e6\nm2 = 10\nq1 = 0.9\n"
    )
    emribank("generate", "job.ini")
    last_coefficient = (emribank.folder / "fit.csv").read_text().split(",")[-1].strip()
    with h5py.File(emribank.folder / "bank.h5") as bank:
        assert any(last_coefficient in str(value) for value in bank.attrs.values())


@pytest.mark.parametrize(
    ("options", "words"),
    [("--terms 12 -o fit.csv", "16"), ("--terms 8", "output"), ("--q1-max 1 -o fit.csv", "q1")],
)
def test_bad_calibrations_leave_nothing(emribank, options, words):
    assert words in emribank("calibrate", *options.split(), status=2).stderr
    assert not list(emribank.folder.iterdir())
