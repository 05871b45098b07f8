"""Shards, and joining banks."""

import h5py
import numpy as np
import pytest
from bank_tools import assert_same_rows, names, rows_of, same_bytes, summary, write_job


@pytest.fixture(scope="module")
def made(module_emribank):
    """A bank, its three shards, and some strangers."""
    program = module_emribank
    job = write_job(program, m1="geomspace(1e5, 1e7, 401)")
    program("generate", job, "-o", "whole.h5")
    for k in range(3):
        program("generate", job, "--set", "bank.output=s.h5", "--shard", f"{k}/3", ranks=k)
    program("generate", job, "-o", "half.h5", "--shard", "1/2")
    program("generate", job, "-o", "other.h5", "--shard", "1/3", "--set", "bank.horizon=off")
    return program


def shards(*indices):
    return [f"s.{k}-of-3.h5" for k in indices]


@pytest.mark.parametrize("order, ranks", [((0, 1, 2), None), ((2, 0, 1), 2), ((1, 2, 0), 5)])
def test_shards_merge_into_the_bytes_of_one_run(made, order, ranks):
    made("merge", "-o", "merged.h5", "--force", *shards(*order), ranks=ranks)
    assert same_bytes(made, "merged.h5", "whole.h5")
    assert "already whole" in made("merge", "-o", "merged.h5", "--resume", *shards(0, 1, 2)).stderr


def test_more_shards_than_rows(emribank):
    job = write_job(emribank, m1="1e6", m2="10", q1="0.5")
    emribank("generate", job, "-o", "whole.h5")
    for k in range(3):
        emribank("generate", job, "-o", f"{k}.h5", "--shard", f"{k}/3")
    assert summary(emribank, "2.h5")["rows"] == 0
    emribank("merge", "-o", "merged.h5", "2.h5", "1.h5", "0.h5")
    assert same_bytes(emribank, "merged.h5", "whole.h5")


@pytest.mark.parametrize(
    "parts, message",
    [
        (shards(0, 2), "shard 1/3 of the job of s.0-of-3.h5 is missing"),
        (shards(0, 1, 1, 2), "shard 1/3 is repeated: s.1-of-3.h5"),
        (["other.h5", *shards(0, 2)], "other.h5 is foreign"),
        ([*shards(0, 2), "half.h5"], "half.h5 is foreign"),
        ([*shards(0, 1, 2), "whole.h5"], "whole.h5 is a whole file"),
        ([*shards(0, 2), "absent.h5"], "absent.h5: No such file"),
        ([*shards(0, 2), "job.ini"], "job.ini is not an HDF5 file"),
    ],
)
def test_wrong_shards_are_refused_by_name(made, parts, message):
    before = names(made)
    assert message in made("merge", "-o", "wrong.h5", *parts, status=2).stderr
    assert names(made) == before


def test_resume_tells_shards_apart(made):
    result = made("generate", "job.ini", "-o", "half.h5", "--shard", "0/2", "--resume", status=2)
    assert "shard 1/2" in result.stderr


def test_banks_join_without_duplicates(emribank):
    spins = {"a.h5": "-0.5, 0, 0.5", "b.h5": "0.95, 0.5, -0.5"}
    for name, q1 in spins.items():
        emribank("generate", write_job(emribank, m1="geomspace(1e5, 1e7, 301)", q1=q1), "-o", name)
    a, b = (rows_of(emribank.folder / name) for name in spins)
    assert a["inspiral/time"].shape[1] < b["inspiral/time"].shape[1]
    new = b["spin1z"] == 0.95
    expected = {}
    for name in a:
        if a[name].ndim == 2:
            a[name] = np.pad(a[name], [(0, 0), (0, b[name].shape[1] - a[name].shape[1])])
        expected[name] = np.concatenate([a[name], b[name][new]])

    emribank("merge", "-o", "1.h5", "a.h5", "b.h5", "a.h5")
    emribank("merge", "-o", "3.h5", "a.h5", "b.h5", "a.h5", ranks=3)
    assert_same_rows(rows_of(emribank.folder / "3.h5"), expected)
    assert same_bytes(emribank, "1.h5", "3.h5")
    with h5py.File(emribank.folder / "1.h5") as file:
        assert "shape" not in file.attrs and file.attrs["job"].count(b"[bank]") == 3

    clean = expected["flags"] == 0
    assert 0 < clean.sum() < len(clean)
    emribank("merge", "-o", "clean.h5", "b.h5", "a.h5", "--drop-flagged", ranks=2)
    kept = rows_of(emribank.folder / "clean.h5")["template_hash"]
    assert sorted(kept) == sorted(expected["template_hash"][clean])
    emribank("merge", "-o", "same.h5", "1.h5", "--drop-flags", 4)
    assert_same_rows(rows_of(emribank.folder / "same.h5"), expected)


def test_shards_lose_their_flagged_rows(emribank):
    job = write_job(emribank, model="taylor", q1="0, 0.99")
    for k in range(2):
        emribank("generate", job, "-o", f"{k}.h5", "--shard", f"{k}/2")
    emribank("merge", "-o", "a.h5", "1.h5", "0.h5", "--drop-flagged")
    assert list(rows_of(emribank.folder / "a.h5")["spin1z"]) == [0] * 15


def test_banks_of_two_models_are_refused(emribank):
    job = write_job(emribank)
    emribank("generate", job, "-o", "a.h5")
    emribank("generate", job, "-o", "b.h5", "--set", "bank.horizon=off")
    message = emribank("merge", "-o", "c.h5", "a.h5", "b.h5", status=2).stderr
    assert "b.h5 has the model seob(horizon=off)" in message
    assert "input" in emribank("merge", "-o", "a.h5", "--force", "a.h5", "b.h5", status=2).stderr
