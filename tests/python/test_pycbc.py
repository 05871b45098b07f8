"""PyCBC itself on our banks, through the plug-in's entry points."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import emribank

DELTA_F, LENGTH = 2.0**-22, 2**17 + 1
SYSTEM = {"mass1": 1e6, "mass2": 10, "spin1z": 0.5, "f_lower": 5.3e-3}


@pytest.fixture(scope="module")
def pycbc():
    """Imported here, since that takes seconds which other tests need not pay."""
    import pycbc.filter
    import pycbc.waveform

    return pycbc


def filters(pycbc, path, length=LENGTH, **options):
    return pycbc.waveform.FilterBank(str(path), length, DELTA_F, np.complex128, **options)


def assert_is_row(pycbc, made, path, row):
    """Sample for sample, the spectrum of the stored series at PyCBC's distance."""
    with emribank.open(path) as bank:
        stored = bank.templates(row)
    expected = emribank.waveform(
        stored,
        df=DELTA_F,
        samples=len(made),
        distance=1e-3 / pycbc.DYN_RANGE_FAC,
        start=-stored.duration,
        phase=-stored.total_phase / 2,
    ).strain[0]
    assert np.count_nonzero(expected) > 100
    assert_allclose(made.numpy(), expected, rtol=1e-3)
    assert made.chirp_length == pytest.approx(stored.duration, rel=1e-7)


def test_template_bank_reads_the_columns(pycbc, bank_path):
    theirs = pycbc.waveform.TemplateBank(str(bank_path))
    with emribank.open(bank_path) as bank:
        for name in ("mass1", "spin2z", "f_lower", "template_duration", "template_hash"):
            assert_array_equal(theirs.table[name], bank[name])
    assert theirs.approximant(5) == "EMRIBank_seob_teukolsky"


def test_its_match_equals_ours(pycbc, bank_path):
    theirs = filters(pycbc, bank_path, 2**18 + 1)
    psd = pycbc.types.FrequencySeries(emribank.psd(DELTA_F * np.arange(2**18 + 1)), DELTA_F)
    rows = [1, 2, 8, 16, 26, 6]
    with emribank.open(bank_path) as bank:
        ours = emribank.match(bank.templates(0), bank.templates(rows)).match
    found = [pycbc.filter.match(theirs[0], theirs[row], psd, 1e-3)[0] for row in rows]
    print("PyCBC less ours:", found - ours, "at matches of", ours)
    assert ours.min() < 0.5 and ours.max() > 0.99
    assert_allclose(found, ours, atol=1e-3, rtol=0)


@pytest.mark.parametrize(
    "changes",
    [
        (),
        ("inspiral.f_max=3 mHz",),
        ("inspiral.f_min=5.5 mHz",),
        ("bank.horizon=off",),
        ("bank.model=teukolsky", "bank.convention=primary", "bank.horizon=off", "space.q2=0"),
        ("bank.model=seob", "bank.potential=pade4", "space.q1=0", "space.q2=0", "space.m2=90, 99"),
    ],
)
def test_a_filter_is_its_row(pycbc, make, changes):
    path = make("variant.h5", *changes)
    plain, cut_off = filters(pycbc, path), filters(pycbc, path, low_frequency_cutoff=1e-4)
    for bank in (plain, plain, cut_off, cut_off):  # PyCBC writes to its table as it goes
        assert_is_row(pycbc, bank[1], path, 1)
    plain.filehandler.close()
    cut_off.filehandler.close()


def test_a_short_filter_cuts_its_row_or_is_refused(pycbc, bank_path):
    length = int(6e-3 / DELTA_F)
    whole, cut = filters(pycbc, bank_path)[0], filters(pycbc, bank_path, length)[0]
    assert_allclose(abs(cut.numpy()[:-1]), abs(whole.numpy()[: length - 1]), rtol=1e-3)
    with pytest.raises(ValueError, match="lengthen the filter"):
        filters(pycbc, bank_path, length, low_frequency_cutoff=1e-4)[0]


def test_a_recalibrated_bank_demands_its_model(pycbc, program, make):
    program("calibrate", "--terms", 8, "-o", "fit.csv", "--force")
    path = make("refitted.h5", "bank.model=seob", "bank.calibration=fit.csv")
    with pytest.raises(ValueError, match="emribank_model"):
        filters(pycbc, path)[0]
    with emribank.open(path) as bank:
        assert bank.model == emribank.Model("seob", calibration=program.folder / "fit.csv")
        assert_is_row(pycbc, filters(pycbc, path, emribank_model=bank.model)[0], path, 0)


@pytest.mark.parametrize("model", emribank.models())
def test_every_model_agrees_in_time_and_frequency(pycbc, model):
    options = {"approximant": "EMRIBank_" + model.replace("-", "_"), **SYSTEM}
    options.update(inclination=1, coa_phase=0.4, distance=500)
    in_time = pycbc.waveform.get_td_waveform(delta_t=16, **options)
    spectra = pycbc.waveform.get_fd_waveform(delta_f=DELTA_F, **options)
    assert in_time[0].sample_times[-1] == 0
    band = slice(int(5.5e-3 / DELTA_F), int(6e-3 / DELTA_F))
    for series, spectrum in zip(in_time, spectra, strict=True):
        padded = np.roll(np.r_[np.zeros(2**18 - len(series)), series.numpy()], 1)
        transform, expected = 16 * np.fft.rfft(padded)[band], spectrum.numpy()[band]
        assert abs(np.mean(transform / expected) - 1) < 2e-3


def test_conventions_are_those_of_pycbcs_own_models(pycbc):
    """Far from the ISCO, the amplitude and the ratio of polarizations are Newtonian."""
    options = {"mass1": 1e4, "mass2": 10, "f_lower": 5e-3, "f_final": 6e-3, "delta_f": 1e-5}
    options.update(inclination=0.7, distance=300)
    ours = pycbc.waveform.get_fd_waveform(approximant="EMRIBank_eob", **options)
    theirs = pycbc.waveform.get_fd_waveform(approximant="TaylorF2", **options)
    assert abs(ours[0][550] / theirs[0][550]) == pytest.approx(1, abs=0.02)
    assert ours[1][550] / ours[0][550] == pytest.approx(theirs[1][550] / theirs[0][550])


def test_modes_and_estimators(pycbc):
    options = {"approximant": "EMRIBank_teukolsky", **SYSTEM}
    third, _ = pycbc.waveform.get_fd_waveform(
        delta_f=1e-6, inclination=1, mode_array=[(3, 3), (3, -3)], **options
    )
    band = third.sample_frequencies.numpy()[third.numpy() != 0][[0, -1]]
    end = pycbc.waveform.get_waveform_end_frequency(**options | {"f_lower": None})
    assert_allclose(band, [1.5 * SYSTEM["f_lower"], 1.5 * end], atol=2e-6)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"spin1x": 0.1}, "equatorial"),
        ({"eccentricity": 0.1}, "circular"),
        ({"f_lower": 1e-4}, "over 100 years"),
        ({"f_lower": 0.1}, "ISCO"),
        ({"f_lower": np.nan}, "flagged"),
        ({"mass2": 1e6}, "m2/m1"),
        ({"emribank_model": "eob(horizon=off)"}, "not the model"),
    ],
)
def test_what_the_models_lack_is_refused(pycbc, changes, words):
    with pytest.raises(ValueError, match=words):
        pycbc.waveform.get_fd_waveform(approximant="EMRIBank_eob", delta_f=1e-6, **SYSTEM | changes)


def test_a_table_that_pycbc_wrote_works_as_points(pycbc, program, bank_path):
    names = ["mass1", "mass2", "spin1z", "spin2z"]
    theirs = pycbc.waveform.TemplateBank(str(bank_path), parameters=names)
    theirs.write_to_hdf(str(program.folder / "theirs.hdf"), 5, 20).close()
    (program.folder / "points.ini").write_text("[bank]\nmodel=seob\n[space]\npoints=theirs.hdf\n")
    program("generate", "points.ini", "-o", "points.h5")
    with emribank.open(program.folder / "points.h5") as bank:
        for name in names:
            assert_array_equal(bank[name], theirs.table[name][5:20])
