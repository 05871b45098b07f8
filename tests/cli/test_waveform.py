"""The waveform command, against FFTs, the inspiral command and its own other outputs."""

import h5py
import numpy as np
import pytest

SYSTEM = "--model seob --m1 1e6 --m2 10 --q1 0.5 --q2 0.3".split()
SHORT = [*SYSTEM, "--duration", "2 d"]
SKY = "--sky-theta 1 --sky-phi 2 --polarization 0.3".split()


def waveform(emribank, *args):
    emribank("waveform", *args, "-o", "w.h5", "--force")
    with h5py.File(emribank.folder / "w.h5") as file:
        return {name: file[name][:] for name in file}, dict(file.attrs)


@pytest.mark.parametrize(
    "options",
    [
        ["--inclination", "1"],
        ["--inclination", "2", "--power", "0.999", "--phase", "0.4", "--start", "1 d"],
        ["--inclination", "1", "--modes", "22,33,21", *SKY, "--start", "3 months"],
        ["--quantity", "modes", "--modes", "22,21,33,32,44"],
    ],
)
def test_the_fft_of_a_time_series_is_its_spectrum(emribank, options):
    args = [*SYSTEM, "--duration", "3 months", "--dt", "15", *options]
    series, about = waveform(emribank, *args)
    spectra, _ = waveform(emribank, *args, "--domain", "frequency")
    t, f = series.pop("t"), spectra.pop("f")
    np.testing.assert_allclose(f, np.fft.rfftfreq(len(t), 15), rtol=1e-12)

    # The ends are tapered, and each harmonic's frequencies during the taper are left out.
    share = np.minimum(t - t[0], t[-1] - t) / (0.04 * (t[-1] - t[0]))
    taper = np.sin(np.pi / 2 * np.minimum(share, 1)) ** 2
    track = emribank.table("inspiral", *args[:12], "--samples", "21")["f_gw"]
    inside = np.ones(len(f), bool)
    for m in set(about["mode_m"]):
        for low, high in (track[0] * 0.995, track[1]), (track[-2], track[-1] * 1.005):
            inside &= (2 * f / m < low) | (2 * f / m > high)

    for name, h in series.items():
        is_mode = np.iscomplexobj(h)
        fft = 15 * np.fft.fft(taper * h.conj())[: len(f)] * np.exp(-2j * np.pi * f * t[0])
        a, b = (fft.conj() if is_mode else fft)[inside], spectra[name][inside]
        assert np.linalg.norm(b) > 0.5 * np.linalg.norm(spectra[name])
        # Nothing is maximised: time, phase and scale must all agree as they are.
        assert 1 - np.vdot(a, b).real / np.linalg.norm(a) / np.linalg.norm(b) < 1e-4, name
        assert np.linalg.norm(a) == pytest.approx(np.linalg.norm(b), rel=1e-3, abs=0)


def test_face_on_it_is_the_quadrupole_wave_far_out(emribank):
    """In the Newtonian limit, h+ = -4 (mu / R) v^2 cos(phase), and hx has the sine."""
    system = "--model eob --m1 1e3 --m2 1 --q1 0 --f-max 1e-3 --duration 1e5 --tolerance 1e-5"
    track = emribank.table("inspiral", *system.split(), "--samples", "1001")
    h = emribank.table("waveform", *system.split(), "--dt", "100", "--distance", "1 Mpc")
    size = 4 * (1e3 / 1001 * 1476.625 / 3.0856776e22) * track["v"][:1000] ** 2
    got = (h["h_plus"] + 1j * h["h_cross"])[:1000]
    np.testing.assert_allclose(got, -size * np.exp(1j * track["phase"][:1000]), rtol=3e-3)


def test_csv_and_hdf5_hold_the_same_bits(emribank):
    args = [*SHORT, "--dt", "3", "--quantity", "modes", "--modes", "33,22"]
    series, about = waveform(emribank, *args)
    emribank("waveform", *args, "-o", "w.csv")
    table = np.genfromtxt(emribank.folder / "w.csv", delimiter=",", names=True)
    assert table.dtype.names == ("t", "h_3_3_re", "h_3_3_im", "h_2_2_re", "h_2_2_im")
    assert (about["delta_t"], table["t"][-1]) == (3, pytest.approx(2 * 86400, abs=3))
    for name in "h_2_2", "h_3_3":
        assert np.array_equal(series[name], table[name + "_re"] + 1j * table[name + "_im"])
    assert "h_3_3" in emribank("info", "w.h5", "--check").stdout


def test_a_bank_row_gives_its_system(emribank):
    (emribank.folder / "job.ini").write_text(
        "[bank]\nmodel = seob\n[space]\nm1 = 1e6\nm2 = 10\nq1 = 0, 0.5\nq2 = 0.3\n"
        "[inspiral]\nduration = 2 d\n"
    )
    emribank("generate", "job.ini", "-o", "bank.h5")
    stored, _ = waveform(emribank, "--bank", "bank.h5", "--row", "1", "--dt", "19")
    fresh, _ = waveform(emribank, *SHORT, "--dt", "19")
    scale = abs(fresh["h_plus"]).max()
    np.testing.assert_allclose(stored["h_plus"], fresh["h_plus"], atol=3e-4 * scale)
    row = "--bank bank.h5 --row 1 --dt 19 --redshift 1".split()
    assert "detector's frame" in emribank("waveform", *row, status=2).stderr


def test_a_redshift_stretches_the_source(emribank):
    args = "--model eob --q1 0.5 --duration 1e5 --dt 10".split()
    far, about = waveform(emribank, *args, "--m1", "5e5", "--m2", "5", "--redshift", "1")
    assert about["distance"] == pytest.approx(6.79, abs=0.005)
    assert (about["m1"], about["m2"]) == (1e6, 10)
    near, _ = waveform(emribank, *args, "--m1", "1e6", "--m2", "10")
    np.testing.assert_allclose(far["h_cross"] * about["distance"], near["h_cross"], atol=1e-32)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--dt 100", ["sample rate is too low", "m = 2", "at most 71.2"]),
        ("--dt 40 --modes 22,44", ["sample rate is too low", "m = 4", "lower modes"]),
        ("--dt 100 --domain frequency", ["sample rate is too low"]),
        ("--dt 1e-9", ["too large for the disk", "longer step"]),
        ("--dt 1e-30", ["too many"]),
        ("--dt 1e-3 -o w.csv", ["too many for CSV", "HDF5"]),
        ("", ["--dt is missing"]),
        ("--dt 0", ["--dt"]),
        ("--dt 10 --modes 99", ["no mode (9,9)"]),
        ("--dt 10 --modes 22 --power 0.9", ["exclude"]),
        ("--dt 10 --power 99", ["share of power"]),
        ("--dt 10 --inclination 60", ["--inclination", "deg"]),
        ("--dt 10 --sky-theta 1", ["--sky-phi is missing"]),
        ("--dt 10 --quantity channels", ["sky position"]),
        ("--dt 10 --polarization 1", ["sky position"]),
        ("--dt 10 --redshift -1", ["redshift"]),
    ],
)
def test_bad_input_is_named_and_leaves_nothing(emribank, options, words):
    output = [] if "-o" in options.split() else ["-o", "w.h5"]
    message = emribank("waveform", *SHORT, *options.split(), *output, status=2).stderr
    assert all(word in message for word in words), message
    assert not list(emribank.folder.iterdir())


@pytest.mark.parametrize("name", ["w.h5", "w.csv"])
def test_an_existing_file_needs_force(emribank, name):
    (emribank.folder / name).write_text("mine")
    assert "--force" in emribank("waveform", *SHORT, "--dt", "50", "-o", name, status=2).stderr
    assert (emribank.folder / name).read_text() == "mine"
