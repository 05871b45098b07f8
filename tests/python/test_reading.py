"""Reading the program's files."""

import shutil
import tracemalloc
from pathlib import Path

import h5py
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.polynomial.chebyshev import chebval
from numpy.testing import assert_allclose, assert_array_equal

import emribank


@pytest.fixture(scope="module")
def bank(bank_path):
    with emribank.open(bank_path) as opened:
        yield opened


@pytest.fixture
def copy(bank_path, tmp_path):
    return shutil.copy(bank_path, tmp_path / "copy.h5")


def test_columns_and_the_grid(bank):
    assert (bank.kind, len(bank), bank.shape) == ("bank", 48, (3, 2, 4, 2))
    assert (bank.model, bank.units("f_lower")) == (emribank.Model("seob-teukolsky"), "Hz")
    assert bank.read("approximant", 3) == "EMRIBank_seob_teukolsky"
    axes = {"m1": [1e6, 1.0002e6, 2e6], "m2": [10, 10.004], "q1": [0.5, 0.5002, -0.3, 0.8]}
    axes["q2"] = [0, 0.5]
    assert {name: values.tolist() for name, values in bank.axes.items()} == axes
    for name, mesh in zip(axes, np.meshgrid(*axes.values(), indexing="ij"), strict=True):
        assert_array_equal(bank.grid(name), mesh)
    assert bank.grid("inspiral/time").shape[:-1] == bank.shape
    assert_array_equal(np.concatenate([bank.read("q1", r) for r in bank.chunks(7)]), bank["q1"])


@settings(max_examples=100, deadline=None, derandomize=True, database=None)
@given(
    st.integers(-48, 47)
    | st.slices(48)
    | st.lists(st.integers(-48, 47))
    | st.lists(st.booleans(), min_size=48, max_size=48)
)
def test_rows_are_picked_as_in_numpy(bank, rows):
    for name in ("template_hash", "inspiral/phase"):
        assert_array_equal(bank.read(name, rows), bank.hdf[name][:][rows], strict=True)
    assert_array_equal(bank.templates(rows).f_lower, bank["f_lower"][rows])


def test_a_template_is_its_stored_series(bank):
    template, x = bank.templates(29), np.linspace(-0.99, 0.99, 9)
    f = template.f_lower * (template.f_final / template.f_lower) ** ((x + 1) / 2)
    track = template.at_frequencies(f)
    assert_allclose(track.time - template.duration, chebval(x, bank["inspiral/time"][29]))
    assert_allclose(track.phase - template.total_phase, chebval(x, bank["inspiral/phase"][29]))
    assert_allclose(track.amplitude, chebval(x, bank["inspiral/amplitude"][29].astype(float)))


def test_a_bank_larger_than_memory_is_read_lazily(copy):
    rows = 10**11
    with h5py.File(copy, "r+") as file:
        for name in file.attrs["columns"]:
            stored = file.pop(name.decode())[:]
            shape = stored.shape[1:]
            huge = file.create_dataset(name, (rows, *shape), stored.dtype, chunks=(48, *shape))
            huge[rows - 48 :] = stored
    tracemalloc.start()
    with emribank.open(copy) as bank:
        assert len(bank) == rows
        assert bank.templates([-1, 5, -48]).m1.tolist() == [2e6, 0, 1e6]
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 5e6


def test_a_shard_is_no_grid(make):
    with emribank.open(make("shard.h5", options=("--shard", "1/2"))) as shard:
        assert (len(shard), shard.shape) == (24, None)
        with pytest.raises(emribank.InvalidError, match="not a whole grid"):
            shard.grid("m1")


def test_mistakes_are_named(bank, bank_path):
    with pytest.raises(IndexError, match="48 rows"):
        bank.templates(48)
    with pytest.raises(KeyError, match="total_phase"):
        bank["phase"]
    closed = emribank.open(bank_path)
    closed.close()
    with pytest.raises(emribank.InvalidError, match="closed"):
        closed["m1"]


def unfinish(file):
    file["integrity/progress"][1] = 0


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (unfinish, "unfinished.*--resume"),
        (lambda file: file.attrs.modify("format_version", 99), "newer"),
        (lambda file: file.attrs.pop("kind"), "not one that emribank wrote"),
    ],
)
def test_files_that_cannot_be_trusted_are_refused(copy, change, words):
    with h5py.File(copy, "r+") as file:
        change(file)
    with pytest.raises(emribank.InvalidError, match=words):
        emribank.open(copy)


def nudge(dataset, index):
    dataset[index] = np.nextafter(dataset[index], 1e9, dtype=dataset.dtype)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda file: nudge(file["mass1"], 0), "row 0 "),
        (lambda file: nudge(file["inspiral/amplitude"], (47, 3)), "row 47 "),
        (lambda file: file["approximant"].__setitem__(30, b"EMRIBank"), "row 30 "),
        (lambda file: file["integrity/progress"].__setitem__(2, 7), "do not add up"),
        (lambda file: file.pop("flags"), "missing"),
    ],
)
def test_check_finds_the_least_change(copy, change, words, monkeypatch):
    monkeypatch.setattr("emribank._checksums._PIECE_BYTES", 5000)
    with emribank.open(copy) as bank:
        bank.check()
    with h5py.File(copy, "r+") as file:
        change(file)
    with emribank.open(copy) as bank, pytest.raises(emribank.InvalidError, match=words):
        bank.check()


def test_check_covers_shards_arrays_and_series(program, make, bank_path, tmp_path):
    spectra = ("--df", 1e-5, "--quantity", "modes", "-o", tmp_path / "spectra.h5")
    program("waveform", "--bank", bank_path, "--row", 0, *spectra)
    scan = make("scan-shard.h5", command="dephase", options=("--shard", "1/2"))
    for path, name in ((scan, "times"), (tmp_path / "spectra.h5", "f")):
        with emribank.open(path) as file:
            file.check()
        with h5py.File(path, "r+") as file:
            nudge(file[name], 1)
        with emribank.open(path) as file, pytest.raises(emribank.InvalidError, match=f": {name} "):
            file.check()


def test_missing_and_cut_files_are_refused(copy):
    copy.write_bytes(copy.read_bytes()[:-1000])
    with pytest.raises(emribank.InvalidError, match="damaged"):
        emribank.open(copy)
    copy.rename(f"{copy}.partial")
    with pytest.raises(emribank.InvalidError, match="--resume"):
        emribank.open(copy)
    with pytest.raises(FileNotFoundError):
        emribank.open(copy.with_name("none.h5"))


@pytest.mark.parametrize("path", sorted(Path(__file__).parents[1].glob("formats/*.h5")))
def test_files_of_every_release_open_whole(path):
    with emribank.open(path) as file:
        file.check()
        assert len(file) > 0 and all(len(file[name]) == len(file) for name in file.columns)
        if file.kind == "bank":
            stored = file.templates()
            assert_allclose(stored.track(2).frequency.T, [file["f_lower"], file["f_final"]])
