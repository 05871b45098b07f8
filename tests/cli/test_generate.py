"""What a bank holds, and that it does not depend on how it was run."""

import os
import pty
import re
import subprocess

import h5py
import numpy as np
import pytest
from bank_tools import (
    PARAMETERS,
    assert_same_rows,
    names,
    rows_of,
    same_bytes,
    summary,
    write_job,
    write_long_job,
)
from numpy.polynomial.chebyshev import chebval

YEAR = 31558149.763545603


@pytest.fixture(scope="module")
def bank(module_emribank):
    module_emribank("generate", write_job(module_emribank), "-o", "bank.h5")
    return module_emribank.folder / "bank.h5"


def test_grid_runs_with_m1_slowest(bank):
    axes = [np.geomspace(1e5, 1e7, 5), [5, 10, 30], [-0.9, 0, 0.5, 0.9], [-0.5, 0.5]]
    rows = rows_of(bank)
    for name, expected in zip(PARAMETERS, np.meshgrid(*axes, indexing="ij"), strict=True):
        np.testing.assert_allclose(rows[name], expected.ravel(), rtol=1e-14)
    assert len(set(rows["template_hash"])) == 120
    assert set(rows["approximant"]) == {b"EMRIBank_seob"}


def test_attributes_and_units(bank):
    with h5py.File(bank) as file:
        assert file.attrs["format_version"] == 1
        assert file.attrs["model"] == b"seob"
        assert list(file.attrs["shape"]) == [5, 3, 4, 2]
        assert b"tolerance = 0.0001" in file.attrs["job"]
        assert file.attrs["version"] and file.attrs["commit"]
        assert all(file[name].shape == (120,) for name in file.attrs["parameters"])
        assert all("units" in file[name].attrs for name in rows_of(bank))
        assert file["inspiral/phase"].attrs["units"] == b"rad"
        assert file["template_hash"].dtype == np.int64


def test_numpy_alone_evaluates_the_series(bank):
    rows = rows_of(bank)
    time, phase = rows["inspiral/time"].T, rows["inspiral/phase"].T
    np.testing.assert_allclose(chebval(-1, time), -YEAR, atol=1e-2)
    np.testing.assert_allclose(chebval(-1, phase), -rows["total_phase"], atol=1e-4)
    np.testing.assert_allclose(chebval(1, phase), 0, atol=1e-4)
    middle = np.sqrt(rows["f_lower"] * rows["f_final"])
    slope = [chebval(1e-3, series) - chebval(-1e-3, series) for series in (phase, time)]
    np.testing.assert_allclose(slope[0] / slope[1], 2 * np.pi * middle, rtol=1e-5)


def test_recorded_job_rebuilds_the_bank(bank, emribank):
    with h5py.File(bank) as file:
        (emribank.folder / "again.ini").write_bytes(file.attrs["job"])
    emribank("generate", "again.ini", "-o", "again.h5")
    assert same_bytes(emribank, "again.h5", bank)


def test_job_longer_than_an_attribute_usually_holds(emribank):
    masses = ", ".join(map(str, np.geomspace(1e5, 1e7, 5000)))
    emribank("generate", write_job(emribank, m1=masses, m2="10", q1="0", q2="0"), "-o", "a.h5")
    assert len(summary(emribank, "a.h5")["attributes"]["job"]) > 1 << 16


@pytest.mark.parametrize(
    "model, space",
    [
        ("seob", {"m1": "geomspace(1e5, 1e7, 211)"}),
        ("eob", {"m1": "geomspace(1e5, 1e7, 5003)"}),
        ("seob-teukolsky", {"m1": "1e6", "m2": "10", "q1": "0.9"}),
    ],
)
def test_same_bytes_on_any_number_of_ranks(emribank, model, space):
    job = write_job(emribank, model=model, **space)
    emribank("generate", job, "-o", "1.h5")
    for ranks in (2, 3, 5):
        result = emribank("generate", job, "-o", f"{ranks}.h5", ranks=ranks)
        assert result.stderr.count("wrote") == 1
        assert same_bytes(emribank, "1.h5", f"{ranks}.h5")
    assert names(emribank) == ["1.h5", "2.h5", "3.h5", "5.h5", "job.ini"]


def test_ranks_agree_on_the_narrowest_width(emribank, bank):
    job = write_job(emribank)
    emribank("generate", job, "-o", "narrow.h5", env={"EMRIBANK_SIMD": "portable"})
    words = [emribank.path, "generate", job, "-o", "mixed.h5"]
    emribank(*words[1:], ":", "-n", 1, "env", "EMRIBANK_SIMD=portable", *words, ranks=1)
    assert same_bytes(emribank, "narrow.h5", "mixed.h5")
    assert summary(emribank, "mixed.h5")["attributes"]["simd"] == "portable"
    narrow, wide = rows_of(emribank.folder / "narrow.h5"), rows_of(bank)
    assert narrow["inspiral/time"].shape == wide["inspiral/time"].shape
    np.testing.assert_allclose(narrow["total_phase"], wide["total_phase"], rtol=0, atol=1e-4)


def test_hash_follows_from_model_settings_and_parameters(emribank, bank):
    def hashes(*settings):
        job = write_job(emribank, m1="1e5", m2="5", q1="-0.9")
        emribank("generate", job, "-o", "a.h5", "--force", *(f"--set={s}" for s in settings))
        return list(rows_of(emribank.folder / "a.h5")["template_hash"])

    plain = list(rows_of(bank)["template_hash"][:2])
    assert hashes() == hashes("inspiral.terms=50") == plain
    for change in ("bank.model=eob-nu-h", "inspiral.duration=2 yr", "bank.horizon=off"):
        assert not set(hashes(change)) & set(plain)
    assert rows_of(emribank.folder / "a.h5")["approximant"][0] == b"EMRIBank_seob_horizon_off"


def test_flagged_rows_are_counted_and_explained(emribank):
    job = write_job(emribank, model="taylor", m1="1e6", m2="10, 20", q1="0, 0.99")
    message = emribank("generate", job, "-o", "a.h5", ranks=3).stderr
    rows = rows_of(emribank.folder / "a.h5")
    assert list(rows["flags"] & 4) == [0, 4, 0, 4]
    assert list(np.isnan(rows["total_phase"])) == [False, True, False, True]
    assert message.count("2 rows carry flag 4") == 1
    assert "2 rows carry flag 1" in message and "seob-teukolsky" in message
    assert summary(emribank, "a.h5")["flags"] == {"1": 2, "2": 0, "4": 2}
    assert "no inspiral" in emribank("inspiral", "--bank=a.h5", "--row=1", status=2).stderr


def random_points(count, seed=1):
    draw = np.random.default_rng(seed).uniform
    m1 = 10 ** draw(5, 7, count)
    return np.column_stack([m1, draw(1, 100, count), draw(-0.99, 0.99, count), draw(-1, 1, count)])


def save_points(program, points):
    path = program.folder / "points.csv"
    np.savetxt(path, points, fmt="%.17g", delimiter=",", header="m1,m2,q1,q2")


def test_one_hard_row_in_a_table_sets_the_length(emribank):
    points = random_points(5000) * [1, 1, 0.3, 1]
    points[3217] = [1e5, 100, 0.999, 0]
    save_points(emribank, points)
    job = write_job(emribank, model="seob-teukolsky", points="points.csv")
    emribank("generate", job, "-o", "1.h5")
    emribank("generate", job, "-o", "3.h5", ranks=3)
    rows = rows_of(emribank.folder / "3.h5")
    np.testing.assert_array_equal(np.column_stack([rows[name] for name in PARAMETERS]), points)
    assert not rows["flags"].any()
    assert same_bytes(emribank, "1.h5", "3.h5")


@pytest.mark.unsanitized
def test_long_table_keeps_its_order_and_leaves_no_scratch(emribank):
    points = random_points(270000).round(3) * [1, 1, 0, 0]
    save_points(emribank, points)
    job = write_job(emribank, model="eob", points="points.csv", inspiral="duration = 1 d")
    assert "rows: 270000" in emribank("generate", job, "--dry-run", ranks=2).stdout
    emribank("generate", job, "-o", "a.h5", ranks=2)
    with h5py.File(emribank.folder / "a.h5") as file:
        np.testing.assert_array_equal(np.column_stack([file[n][:] for n in PARAMETERS]), points)
    assert names(emribank) == ["a.h5", "job.ini", "points.csv"]


def test_bank_as_points(emribank, bank):
    with h5py.File(bank) as file:
        terms = file["inspiral/time"].shape[1]
    job = write_job(emribank, points=bank, inspiral=f"terms = {terms}")
    emribank("generate", job, "-o", "a.h5", ranks=2)
    assert_same_rows(rows_of(emribank.folder / "a.h5"), rows_of(bank))
    refusal = emribank("generate", job, "-o", "b.h5", "--set", "bank.model=eob", status=2)
    assert "row 1 is a duplicate" in refusal.stderr
    assert "also an input" in emribank("generate", job, "-o", bank, "--force", status=2).stderr


@pytest.mark.parametrize(
    "change, message",
    [
        ({}, None),
        ({"spin1z": None}, "no column spin1z"),
        ({"mass2": [10.0]}, "differ in length"),
        ({"mass2": [10.0, np.nan]}, "row 1: m2"),
        ({"mass1": [[1e6], [2e6]]}, "not one column"),
        ({"m1": [1e6, 1e6]}, "ambiguous"),
        ({"spin1x": [0, 0.1]}, "row 1: spin1x"),
        ({"mass1": [1e6, 1e6], "spin1z": [0.5, 0.5]}, "duplicate"),
    ],
)
def test_another_programs_table_as_points(emribank, change, message):
    columns = {"mass1": np.float32([1e6, 2e6]), "mass2": [10, 10], "spin1z": [0.5, -0.25]}
    with h5py.File(emribank.folder / "theirs.hdf", "w") as file:
        for name, values in {**columns, **change}.items():
            if values is not None:
                file.create_dataset(name, data=values, compression="gzip")
    job = write_job(emribank, points="theirs.hdf")
    result = emribank("generate", job, "-o", "a.h5", status=2 if message else 0)
    if message:
        assert message in result.stderr and "theirs.hdf" in result.stderr
        assert names(emribank) == ["job.ini", "theirs.hdf"]
    else:
        rows = rows_of(emribank.folder / "a.h5")
        assert [rows[name][1] for name in PARAMETERS] == [2e6, 10, -0.25, 0]


def test_dry_run_foretells_the_size_and_writes_nothing(emribank):
    job = write_job(emribank, m1="geomspace(1e5, 1e7, 300)")
    text = emribank("generate", job, "-o", "new/a.h5", "--dry-run", ranks=2).stdout
    assert names(emribank) == ["job.ini"]
    assert text.count("rows: 7200\n") == 1
    emribank("generate", job, "-o", "new/a.h5")
    size = float(re.search(r"file size: (\S+) MB", text)[1]) * 1e6
    assert size == pytest.approx((emribank.folder / "new/a.h5").stat().st_size, rel=0.02)


def test_dry_run_of_a_huge_bank_suggests_enough(emribank):
    job = write_job(emribank, m1="geomspace(1e5, 1e7, 1e6)", m2="linspace(5, 30, 1e5)")
    text = emribank("generate", job, "--dry-run").stdout
    assert "rows: 800000000000\n" in text
    hours = float(re.search(r"core-hours: (\S+)", text)[1])
    suggestion = re.search(r"--nodes=(\d+) --ntasks-per-node=(\d+) --time=(\d+):(\d+):00", text)
    nodes, tasks, whole_hours, minutes = map(int, suggestion.groups())
    assert nodes > 1 and nodes * tasks * (whole_hours + minutes / 60) > hours


def test_existing_file_needs_force(emribank):
    job = write_job(emribank)
    output = emribank.folder / "a.h5"
    output.write_text("precious")
    for extra in ([], ["--resume"]):
        assert "--force" in emribank("generate", job, "-o", "a.h5", *extra, status=2).stderr
    emribank("generate", job, "-o", "a.h5", "--force", "--set", "space.m2=-1", status=2)
    assert output.read_text() == "precious"
    assert emribank("generate", job, "-o", "a.h5", "--force", "--quiet").stderr == ""
    assert summary(emribank, "a.h5")["rows"] == 120
    assert names(emribank) == ["a.h5", "job.ini"]


@pytest.mark.parametrize(
    "words, message",
    [
        (["-o", "a.h5", "--set", "space.q1=2"], "q1"),
        (["-o", "a.h5", "--froce"], "nearest is --force"),
        (["-o", "a.h5", "--shard", "2/2"], "--shard"),
        (["-o", "."], "folder"),
        (["-o", "job.ini/a.h5"], "Not a directory"),
        (["-o", "job.ini", "--force"], "also an input"),
        ([], "no output"),
    ],
)
def test_bad_usage_is_said_once_and_leaves_nothing(emribank, words, message):
    result = emribank("generate", write_job(emribank), *words, ranks=2, status=2)
    (line,) = (line for line in result.stderr.splitlines() if line.startswith("emribank:"))
    assert message in line
    assert names(emribank) == ["job.ini"]


def test_terminal_gets_a_bar(emribank):
    ours, theirs = pty.openpty()
    command = emribank.command("generate", write_long_job(emribank, 20000), "-o", "a.h5")
    with subprocess.Popen(
        command, cwd=emribank.folder, stderr=theirs, env={**os.environ, "EMRIBANK_PREALLOCATE": "0"}
    ) as process:
        os.close(theirs)
        shown = b""
        while b"left" not in shown:
            shown += os.read(ours, 1000)
        process.terminate()
    os.close(ours)
    (emribank.folder / "a.h5.partial").unlink()
    assert re.search(rb"\rcomputing \[#* +\] +\d+% +\d+ templates/s .* left", shown)


@pytest.mark.unsanitized
def test_pycbc_opens_the_bank(bank):
    pycbc_bank = pytest.importorskip("pycbc.waveform.bank")
    theirs, ours = pycbc_bank.TemplateBank(str(bank)), rows_of(bank)
    assert theirs.approximant(3) == "EMRIBank_seob"
    for name in (*PARAMETERS, "f_lower", "f_final", "template_hash", "template_duration"):
        np.testing.assert_array_equal(theirs.table[name], ours[name])
