"""`emribank dephase`: its file, its summary and its refusals."""

import re

import numpy as np
import pytest
from bank_tools import datasets

YEAR = 31558149.763545603
JOB = """
[space]
m1 = geomspace(1e5, 3e6, 9)
m2 = 5, 10, 30
q1 = linspace(-0.9, 0.9, 7)
[inspiral]
f_max = 10 mHz
[dephase]
reference = teukolsky
models = eob, seob, eob-uncal
times = 6 months, 2 weeks, 13 months
"""


def scan(emribank, *settings, output="scan.h5", extra=(), **options):
    (emribank.folder / "job.ini").write_text(JOB)
    changes = [word for setting in settings for word in ("--set", setting)]
    run = emribank if "status" in options else emribank.table
    return run("dephase", "job.ini", "-o", output, *changes, *extra, **options)


def same(first, second):
    return first.keys() == second.keys() and all(
        first[k].tobytes() == second[k].tobytes() for k in first
    )


@pytest.fixture(scope="module")
def whole(module_emribank):
    summary = scan(module_emribank)
    return datasets(module_emribank.folder / "scan.h5"), summary


def test_the_file_has_a_group_for_each_model(whole):
    data, _ = whole
    assert data["times"] == pytest.approx([YEAR / 2, 14 * 86400, 13 / 12 * YEAR])
    assert data["mass1"] == pytest.approx(np.repeat(np.geomspace(1e5, 3e6, 9), 21))
    for model in ("eob", "seob", "eob-uncal"):
        undefined = np.isnan(data[f"{model}/dephasing"])
        assert undefined.shape == (189, 3)
        assert not undefined[:, :2].any()
        assert 0 < undefined[:, 2].sum() < 189
        for name in ("amplitude_error", "mismatch"):
            assert np.array_equal(np.isnan(data[f"{model}/{name}"]), undefined)
        is_past = abs(data[f"{model}/dephasing"][:, 0]) > 1
        assert (data[f"{model}/time_to_threshold"][is_past] < YEAR / 2).all()


def test_a_row_agrees_with_the_inspiral_command(emribank, whole):
    data, _ = whole
    row = 150
    binary = ["--m1", data["mass1"][row], "--m2", data["mass2"][row], "--q1", data["spin1z"][row]]
    band = ["--f-min", data["f_lower"][row], "--duration", "2yr", "--samples", 20001]
    phases = []
    for model in ("teukolsky", "seob"):
        track = emribank.table("inspiral", "--model", model, *binary, *band)
        near = np.argsort(abs(track["t"] - YEAR / 2))[:6]
        phases.append(
            np.polynomial.Polynomial.fit(track["t"][near], track["phase"][near], 5)(YEAR / 2)
        )
    assert data["seob/dephasing"][row, 0] == pytest.approx(phases[1] - phases[0], abs=3e-4)


def test_the_summary_describes_the_file(whole):
    data, summary = whole
    assert len(summary["model"]) == 9
    for i, model in enumerate(summary["model"]):
        size = abs(data[f"{model}/dephasing"][:, list(data["times"]).index(summary["time"][i])])
        worst = np.nanargmax(size)
        assert summary["median"][i] == pytest.approx(np.nanmedian(size), rel=0.01)
        assert summary["worst"][i] == size[worst]
        where = [data[name][worst] for name in ("mass1", "mass2", "spin1z", "spin2z")]
        assert [summary[name][i] for name in ("m1", "m2", "q1", "q2")] == where
        assert summary["undefined"][i] == np.isnan(size).sum()
        assert (
            summary["past_threshold"][i]
            == (data[f"{model}/time_to_threshold"] <= summary["time"][i]).sum()
        )


@pytest.mark.parametrize("ranks", [2, 5])
def test_any_number_of_ranks_gives_the_same(emribank, whole, ranks):
    summary = scan(emribank, ranks=ranks)
    assert same(datasets(emribank.folder / "scan.h5"), whole[0])
    assert same(summary, whole[1])


def test_merged_shards_are_the_whole(emribank, whole):
    for shard in range(2):
        scan(emribank, output=f"part{shard}.h5", extra=("--shard", f"{shard}/2"))
    emribank("merge", "-o", "scan.h5", "part1.h5", "part0.h5")
    assert same(datasets(emribank.folder / "scan.h5"), whole[0])


def test_resuming_a_whole_scan_repeats_its_summary(module_emribank, whole):
    assert same(scan(module_emribank, extra=("--resume",)), whole[1])
    scan(module_emribank, "dephase.threshold=2", extra=("--resume",), status=2)


def test_a_dry_run_writes_nothing(emribank):
    assert "189" in scan(emribank, extra=("--dry-run",), status=0).stdout
    assert [path.name for path in emribank.folder.iterdir()] == ["job.ini"]


def test_models_carry_their_own_options_and_spins(emribank):
    models = "dephase.models=seob(q2=0.75, label=up), seob(q2=-0.75, label=down)"
    models += ", seob(horizon=off), seob(q2=0, label=same)"
    scan(emribank, "dephase.reference=seob", models, "dephase.mismatch=off")
    data = datasets(emribank.folder / "scan.h5")
    assert not any("mismatch" in name for name in data)
    assert (data["up/dephasing"][:, 0] < 0).all()
    assert data["down/dephasing"][:, 0] == pytest.approx(-data["up/dephasing"][:, 0], rel=0.02)
    assert data["same/dephasing"][:, 0] == pytest.approx(0, abs=2e-4)
    assert np.isinf(data["same/time_to_threshold"]).all()
    # The hole's rotation feeds a prograde orbit, so without the horizon the chirp is faster.
    without = data["seob(horizon=off)/dephasing"][:, 0]
    assert (without[data["spin1z"] > 0.8] > 0).all()
    assert (without[data["spin1z"] < 0] < 0).all()


def test_higher_modes_and_the_other_alignment(emribank, whole):
    scan(emribank, "dephase.modes=33, (4,4)", "dephase.alignment=least-squares")
    data = datasets(emribank.folder / "scan.h5")
    fitted, plain = data["eob/dephasing"][:, 0], whole[0]["eob/dephasing"][:, 0]
    assert data["eob/l4m4/dephasing"][:, 0] == pytest.approx(2 * fitted)
    assert (data["eob/l3m3/time_to_threshold"] <= data["eob/time_to_threshold"]).all()
    assert fitted == pytest.approx(plain, rel=0.02, abs=0.01)
    assert not np.array_equal(fitted, plain)
    assert data["eob/mismatch"][:, 0] == pytest.approx(whole[0]["eob/mismatch"][:, 0], abs=1e-5)


def test_plunges_and_missing_inspirals_are_counted(emribank):
    done = scan(emribank, "space.q1=0, 0.99", "dephase.models=taylor", "inspiral.f_max=", status=0)
    assert "taylor: 27 of 54 rows plunge before the last time" in done.stderr
    assert "taylor: 27 of 54 rows have no inspiral" in done.stderr
    assert done.stdout.splitlines()[-1].endswith(",54")
    data = datasets(emribank.folder / "scan.h5")
    assert np.array_equal(np.isnan(data["taylor/time_to_threshold"]), data["taylor/flags"] & 4 > 0)


@pytest.mark.parametrize(
    ("setting", "cause"),
    [("dephase.noise=narrow.txt", "covers 0.002 to 1 Hz"), ("dephase.modes=(9,9)", "(9,9)")],
)
def test_bad_input_is_refused_before_any_work(emribank, setting, cause):
    (emribank.folder / "narrow.txt").write_text("0.002 1e-40\n1 1e-40\n")
    assert cause in scan(emribank, setting, status=2).stderr
    assert not list(emribank.folder.glob("scan.h5*"))


def test_the_band_that_a_refusal_names_is_that_of_every_row_and_mode(emribank):
    masses = np.full(700, 1e6)
    masses[[1, 698]] = 3e6, 3e5
    rows = "".join(f"{m1 + i},10,0.5\n" for i, m1 in enumerate(masses))
    (emribank.folder / "points.csv").write_text("m1,m2,q1\n" + rows)
    (emribank.folder / "job.ini").write_text(
        "[space]\npoints = points.csv\n[inspiral]\nduration = 2 d\n"
        "[dephase]\nmodels = eob, kludge\ntimes = 1 d\nmodes = 33\nnoise = psd.txt\n"
    )

    def with_noise(low, high, **options):
        np.savetxt(emribank.folder / "psd.txt", [[low, 1e-40], [high, 1e-40]])
        return emribank("dephase", "job.ini", "-o", "scan.h5", **options).stderr

    message = with_noise(5e-3, 2e-2, status=2, ranks=2)
    low, high = map(float, re.search(r"runs from (\S+) to (\S+) Hz", message).groups())
    assert f"from {low:g} to {high:g} Hz" in with_noise(low / 1.0001, high / 1.0001, status=2)
    assert not list(emribank.folder.glob("scan.h5*"))
    with_noise(low / 1.0001, high * 1.0001)
    assert datasets(emribank.folder / "scan.h5")["f_lower"][1] == pytest.approx(low, rel=1e-5)
