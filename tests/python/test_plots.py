"""The plots: what they draw, how they are labelled, and the command that picks them."""

import shutil
import subprocess
import sys

import numpy as np
import pytest
from matplotlib import pyplot
from numpy.testing import assert_allclose
from scipy.integrate import trapezoid

import emribank
from emribank import plot
from emribank.plot.command import main

ROW = ("--bank", "bank.h5", "--row", 8)
COMMANDS = {
    "data.h5": ("inject", *ROW, "--snr", 30, "--seed", 1),
    "search.h5": ("search", "bank.h5", "data.h5"),
    "verify.h5": ("verify", "bank.h5", "--injections", 40),
    "time.h5": ("waveform", *ROW, "--dt", 10),
    "modes.h5": ("waveform", *ROW, "--dt", 10, "--power", 0.999, "--quantity", "modes"),
    "spectrum.h5": ("waveform", *ROW, "--dt", 10, "--domain", "frequency"),
}
POINT = ("space.m1=1e6", "space.m2=10", "space.q1=0.5", "space.q2=0")


@pytest.fixture(scope="module")
def folder(program, make, bank_path, scan_path):
    for name, command in COMMANDS.items():
        program(*command, "-o", name)
    make("one-template.h5", *POINT)
    make("flagged.h5", *POINT, "bank.model=taylor", "space.q1=0.5, 0.99")
    make("one-row.h5", *POINT, command="dephase")
    make("one-line.h5", *POINT, "space.q1=0, 0.3, 0.5", command="dephase")
    make("no-error.h5", "dephase.models=teukolsky(label=same)", "space.q2=0", command="dephase")
    make("plunged.h5", "dephase.times=1 yr", command="dephase")
    make("scan-shard.h5", command="dephase", options=("--shard", "0/2"))
    return program.folder


@pytest.fixture(autouse=True)
def close_figures():
    yield
    pyplot.close("all")


@pytest.mark.filterwarnings("error::RuntimeWarning", "error::UserWarning:emribank|test_plots")
@pytest.mark.parametrize(
    "name",
    [*COMMANDS, "bank.h5", "one-template.h5", "flagged.h5", "scan.h5", "one-row.h5"]
    + ["one-line.h5", "no-error.h5", "plunged.h5", "scan-shard.h5"],
)
def test_every_file_gets_a_labelled_figure(folder, name):
    figure = plot.figure(folder / name)
    figure.savefig(folder / f"{name}.png", dpi=60)
    for ax in figure.axes:
        assert ax.get_ylabel() and (ax.get_xlabel() or ax.get_label() == "<colorbar>")
        assert ax.has_data()


def test_the_area_under_a_track_gives_its_snr():
    template = emribank.inspiral("seob-teukolsky", 1e6, 10, 0.7)
    noise_line, track = plot.tracks(template, distance=3).lines
    f, strain = track.get_data()
    noise = np.interp(f, *noise_line.get_data())
    snr = np.sqrt(trapezoid((strain / noise) ** 2, np.log(f)))
    assert snr == pytest.approx(emribank.snr(template, 3), rel=0.02)


def test_a_map_shows_the_worst_over_the_other_axes(scan_path):
    with emribank.open(scan_path) as scan:
        ax = plot.dephasing_map(scan, "eob", "q1", "m1", time=emribank.WEEK, mode=(3, 3))
        worst = abs(scan.grid("eob/l3m3/dephasing")[..., 2]).max(axis=(1, 3))
        assert_allclose(ax.collections[0].get_array(), worst[:, np.argsort(scan.axes["q1"])])
        assert "7 days" in ax.get_title()
        days, drawn = plot.dephasing_curves(scan, 5, quantity="mismatch").lines[0].get_data()
        assert_allclose([days, drawn], [[1, 7, 13], scan["eob/mismatch"][5, [0, 2, 1]]])


def test_the_loudest_candidate_and_the_worst_fit_are_shown(folder):
    with emribank.open(folder / "search.h5") as found:
        star = plot.candidates(found).lines[0]
        assert star.get_ydata() == np.nanmax(found["snr"])
        assert f"row {np.nanargmax(found['snr'])}," in star.get_label()
    with emribank.open(folder / "verify.h5") as checked:
        factors, shares = plot.fitting_factors(checked).lines[0].get_data()
        assert_allclose([factors, shares], [np.sort(checked["fitting_factor"]), np.r_[1:41] / 40])


def test_an_envelope_keeps_the_extremes(folder):
    with emribank.open(folder / "data.h5") as data:
        high, low = (line.get_ydata() for line in plot.series(data).lines[:2])
        assert (low.min(), high.max()) == (data["strain"].min(), data["strain"].max())


def test_the_datas_density_is_the_noise_curve(folder):
    with emribank.open(folder / "data.h5") as data:
        f, density = plot.spectral_density(data).lines[0].get_data()
    quiet = (f > 1e-3) & (f < 4e-3)
    assert np.mean(density[quiet] ** 2 / emribank.psd(f[quiet])) == pytest.approx(1, rel=0.05)


def test_the_command_writes_once_and_names_mistakes(bank_path, tmp_path, capsys):
    bank = shutil.copy(bank_path, tmp_path / "a $\\bank$.h5")
    subprocess.run([sys.executable, "-m", "emribank.plot", bank, "--dpi", "40"], check=True)
    assert bank.with_suffix(".png").read_bytes().startswith(b"\x89PNG")
    assert main([str(bank), "-o", str(tmp_path / "new/a.pdf"), "-x", "q2"]) == 0
    assert (tmp_path / "new/a.pdf").read_bytes().startswith(b"%PDF")
    mistakes = {
        "--force": [bank],
        "is the input": [bank, "-o", bank, "--force"],
        "No such file": [tmp_path / "none.h5"],
        "not an HDF5 file": [tmp_path / "new/a.pdf"],
        "both axes": [bank, "--force", "-x", "m1", "-y", "m1"],
        "lisa-scird": [bank, "--force", "--noise", "ligo"],
        "not supported": [bank, "-o", tmp_path / "a.doc"],
    }
    for words, arguments in mistakes.items():
        assert main(list(map(str, arguments))) == 2
        assert words in capsys.readouterr().err
