"""verify, against an exhaustive search, the `match` command and SciPy's statistics."""

import os
import re
import shutil
import signal

import numpy as np
import pytest
from bank_tools import (
    PARAMETERS,
    assert_same_rows,
    names,
    rows_done,
    rows_of,
    same_bytes,
    wait_for_rows,
    write_job,
)
from scipy import stats


@pytest.fixture(scope="module")
def cover(module_emribank):
    job = module_emribank.root / "jobs/cover.ini"
    keys = ["inspiral.duration=7 d", "bank.minimal_match=0.95", "bank.noise=lisa-scird"]
    module_emribank("generate", job, *(f"--set={key}" for key in keys), "-o", "bank.h5")
    return module_emribank.folder / "bank.h5"


def verify(program, bank, *options, output="fits.h5", **settings):
    said = program("verify", bank, *options, "-o", output, "--force", **settings)
    return rows_of(program.folder / output), said


def grid(program, model="eob", inspiral="duration = 5 d", **axes):
    job = write_job(program, model=model, inspiral=inspiral, **axes)
    program("generate", job, "-o", "grid.h5")
    return "grid.h5"


@pytest.mark.parametrize("model", ["eob", "seob-teukolsky"])
def test_best_template_is_that_of_an_exhaustive_search(emribank, cover, model):
    coarse = grid(emribank, m1="geomspace(8e5, 2e6, 20)", q1="linspace(-0.5, 0.8, 5)")
    for bank in (cover, coarse):
        options = ["--injections=40", f"--model={model}"]
        quick, _ = verify(emribank, bank, *options)
        slow, _ = verify(emribank, bank, *options, "--exhaustive")
        np.testing.assert_array_equal(quick["best_row"], slow["best_row"])
        np.testing.assert_allclose(quick["fitting_factor"], slow["fitting_factor"], atol=1e-6)


def test_columns_agree_with_the_bank_and_with_match(emribank, cover):
    found, _ = verify(emribank, cover, "--injections=3", "--model=teukolsky")
    bank = rows_of(cover)
    for name in PARAMETERS:
        np.testing.assert_array_equal(found[f"best/{name}"], bank[name][found["best_row"]])
    for i, row in enumerate(found["best_row"]):
        m1, m2, q1 = (float(found[name][i]) for name in PARAMETERS[:3])
        against = f"--against=model=teukolsky,m1={m1},m2={m2},q1={q1}"
        match = emribank.table(
            "match", "--bank", cover, "--row", row, against, "--noise=lisa-scird"
        )
        assert found["fitting_factor"][i] == pytest.approx(match["match"][0], abs=1e-4)


def test_summary_and_signals(emribank, cover):
    found, said = verify(
        emribank, cover, "--injections=2000", "--minimal-match=0.98", "--m2=10..10.1"
    )
    for name, low, high in (("mass1", 0.99e6, 1.01e6), ("mass2", 10, 10.1), ("spin1z", 0.49, 0.51)):
        assert stats.kstest(found[name], stats.uniform(low, high - low).cdf).pvalue > 0.001
    fits = found["fitting_factor"]
    share = re.search(r"0.98: (\d+) of 2000, \S+ \(95% confidence: (\S+)% to (\S+)%", said.stdout)
    assert int(share[1]) == np.sum(fits >= 0.98)
    interval = stats.binomtest(int(share[1]), 2000).proportion_ci(method="wilson")
    assert [float(share[2]), float(share[3])] == pytest.approx(100 * np.array(interval), abs=0.006)
    assert f" 10% {np.percentile(fits, 10):.4f}," in said.stdout
    worst = [int(row) for row in re.findall(r"^worst: \S+ for signal (\d+)", said.stdout, re.M)]
    assert worst == list(np.argsort(fits)[:5])
    bias = np.percentile(found["best/mass2"] / found["mass2"] - 1, 95)
    assert re.search(rf"in m2 .* 95% {bias:.2g}$", said.stdout, re.M)

    other, said = verify(emribank, cover, "--injections=100", "--seed=1")
    assert "at or above 0.95: " in said.stdout and not set(other["mass1"]) & set(found["mass1"])


def test_a_table_of_signals(emribank, cover):
    own, _ = verify(emribank, cover, "--points", cover)
    np.testing.assert_array_equal(own["best_row"], np.arange(len(own["best_row"])))
    np.testing.assert_allclose(own["fitting_factor"], 1, atol=1e-6)

    (emribank.folder / "signals.csv").write_text("m1,m2,q1\n1e6,10,0.5\n1e7,10,0\n1e6,10,0.99\n")
    found, said = verify(emribank, cover, "--points=signals.csv", "--model=taylor")
    assert found["fitting_factor"][0] > 0.5 and list(found["best_row"][1:]) == [-1, -1]
    assert found["fitting_factor"][1] == 0 and np.isnan(found["fitting_factor"][2])
    assert "left out: 1 of 3" in said.stdout


def test_flagged_rows_are_skipped_and_counted(emribank):
    bank = grid(emribank, m1=1e6, m2=10, q1="0.92, 0.5, 0.93", inspiral="duration = 1 d")
    found, said = verify(emribank, bank, "--points", bank)
    assert "2 flagged rows of 3" in said.stderr and list(found["best_row"]) == [-1, 1, -1]
    found, _ = verify(emribank, bank, "--points", bank, "--keep-flagged")
    assert list(found["best_row"]) == [0, 1, 2]


def test_ranges_of_a_bank_of_points_are_those_of_its_rows(emribank):
    (emribank.folder / "points.csv").write_text("m1,m2,q1\n1e6,12,0.1\n2e6,10,-0.3\n")
    found, _ = verify(emribank, grid(emribank, points="points.csv"), "--injections=300", ranks=3)
    for name, low, high in (("mass1", 1e6, 2e6), ("mass2", 10, 12), ("spin1z", -0.3, 0.1)):
        ends = [found[name].min(), found[name].max()]
        assert ends == pytest.approx([low, high], abs=0.03 * (high - low))


@pytest.mark.parametrize(
    "options, cause",
    [
        ([], "--injections"),
        (["--injections=0"], "--injections"),
        (["--injections=1e9"], "--injections"),
        (["--injections=5", "--points=a.csv"], "not for --points"),
        (["--injections=5", "--q1=0.9..1.1"], "q1"),
        (["--injections=5", "--m1=1e6, 2e6, 3e6"], "range"),
        (["--injections=5", "--minimal-match=97"], "above 1"),
        (["--injections=5", "--noise=narrow.txt"], "narrow.txt"),
    ],
)
def test_bad_requests_are_refused(emribank, cover, options, cause):
    (emribank.folder / "narrow.txt").write_text("1e-3 1e-40\n6e-3 1e-40\n")
    assert cause in emribank("verify", cover, *options, "-o", "fits.h5", status=2).stderr
    assert names(emribank) == ["narrow.txt"]


def test_noise_must_cover_every_signal_before_any_work(emribank, cover):
    rows = ["1e6,10,0.5\n"] * 1000
    rows[998] = "1e7,10,0.5\n"
    (emribank.folder / "signals.csv").write_text("m1,m2,q1\n" + "".join(rows))
    (emribank.folder / "psd.txt").write_text("1e-3 1e-40\n1e-2 1e-40\n")
    options = ["--points=signals.csv", "--noise=psd.txt"]
    for more in (["-o", "fits.h5"], ["--dry-run"]):
        assert "psd.txt covers" in emribank("verify", cover, *options, *more, status=2).stderr
    assert names(emribank) == ["psd.txt", "signals.csv"]


def test_dry_run_of_a_table_too_long_for_every_rank_to_hold(emribank, cover):
    (emribank.folder / "signals.csv").write_text("m1,m2,q1\n" + "1e6,10,0.5\n" * 270000)
    said = emribank("verify", cover, "--points=signals.csv", "--dry-run", ranks=2)
    assert "rows: 270000" in said.stdout


@pytest.mark.unsanitized
def test_stopped_and_sharded_runs_give_the_same_file(emribank, cover):
    shutil.copy(cover, emribank.folder)
    command = ["verify", "bank.h5", "--injections=40000", "-o"]
    summary = emribank(*command, "whole.h5").stdout
    process = emribank.start(*command, "fits.h5")
    wait_for_rows(process, emribank.folder / "fits.h5.partial")
    os.kill(process.pid, signal.SIGTERM)
    emribank.finish(process, status=75)
    assert 0 < rows_done(emribank.folder / "fits.h5.partial") < 40000
    assert "another job" in emribank(*command, "fits.h5", "--resume", "--seed=1", status=2).stderr
    assert emribank(*command, "fits.h5", "--resume", ranks=3).stdout == summary
    assert same_bytes(emribank, "fits.h5", "whole.h5")

    for shard in range(2):
        emribank(*command, f"{shard}.h5", f"--shard={shard}/2")
    emribank("merge", "-o", "merged.h5", "0.h5", "1.h5")
    assert_same_rows(*(rows_of(emribank.folder / name) for name in ("merged.h5", "whole.h5")))
