"""Truncated, bit-flipped and foreign files. EMRIBANK_FLIPS sets how many bits are tried."""

import os
import random
import shutil

import h5py
import numpy as np
import pytest
from bank_tools import flip_bit, offset_of, write_job

DEPHASE = ["--set=dephase.reference=seob", "--set=dephase.models=eob", "--set=dephase.times=1 d"]
READERS = {
    "info": ["info", "bad.h5"],
    "info --rows": ["info", "bad.h5", "--rows", ":"],
    "inspiral": ["inspiral", "--bank", "bad.h5", "--row", 5],
    "merge": ["merge", "-o", "out.h5", "good.h5", "bad.h5"],
    "generate": ["generate", "points.ini", "-o", "out.h5"],
    "generate --resume": ["generate", "job.ini", "-o", "bad.h5", "--resume"],
    "snr": ["snr", "--bank", "bad.h5", "--row", 5],
    "waveform": ["waveform", "--bank", "bad.h5", "--row", 5, "--dt", 10, "-o", "out.h5"],
    "inject": ["inject", "--bank", "bad.h5", "--row", 5, "-o", "out.h5"],
    "verify": ["verify", "bad.h5", "--injections", 1, "-o", "out.h5"],
    "search": ["search", "bad.h5", "data.h5", "-o", "out.h5"],
    "dephase": ["dephase", "points.ini", "-o", "out.h5", *DEPHASE],
    "match": ["match", "--bank", "bad.h5", "--row", 5, "--against", "m2=11"],
}


@pytest.fixture(scope="module")
def program(module_emribank):
    job = write_job(module_emribank, m1="1e6", m2="10", inspiral="duration = 2 d")
    module_emribank("generate", job, "-o", "good.h5")
    module_emribank("inject", "--bank", "good.h5", "--row", 7, "-o", "data.h5")
    write_job(module_emribank, "points.ini", points="bad.h5", inspiral="duration = 2 d")
    return module_emribank


def truncate(path):
    os.truncate(path, path.stat().st_size - 100)


def flip_data(path):
    flip_bit(path, offset_of(path, "total_phase") + 8 * 5)


def flip_sample(path):
    flip_bit(path, offset_of(path, "strain") + 800)


def flip_attribute(path):
    flip_bit(path, path.read_bytes().index(b"[space]"))


def make_foreign(path):
    with h5py.File(path, "w") as file:
        file["something"] = np.arange(10)


def remove_column(path):
    with h5py.File(path, "r+") as file:
        del file["f_lower"]


def make_newer(path):
    with h5py.File(path, "r+") as file:
        file.attrs["format_version"] = 99


DAMAGE = {
    truncate: "truncated",
    flip_data: "row 5 does not match its checksum",
    flip_attribute: "damaged",
    make_foreign: "not one that emribank made|no column mass1",
    remove_column: "f_lower is missing",
    make_newer: "format version 99",
}


@pytest.mark.parametrize("damage", DAMAGE, ids=lambda damage: damage.__name__)
def test_every_reader_names_the_damage(program, damage):
    shutil.copy(program.folder / "good.h5", program.folder / "bad.h5")
    damage(program.folder / "bad.h5")
    for name, words in READERS.items():
        result = program(*words, status=None)
        # A search reads rows as it goes, and keeps what it did before it met the damaged one.
        midway = result.returncode == 1 and (name, damage) == ("search", flip_data)
        assert result.returncode == 2 or midway, name
        if midway:
            (program.folder / "out.h5.partial").unlink()
        line = result.stderr.splitlines()[-1]
        assert "HDF5-DIAG" not in result.stderr
        assert "bad.h5" in line and any(text in line for text in DAMAGE[damage].split("|")), name
        assert result.stdout == "" and not list(program.folder.glob("out.h5*"))


@pytest.mark.parametrize("damage", [truncate, flip_sample, make_foreign])
def test_damaged_data(program, damage):
    shutil.copy(program.folder / "data.h5", program.folder / "bad.h5")
    damage(program.folder / "bad.h5")
    for words in (["info", "bad.h5"], ["search", "good.h5", "bad.h5", "-o", "out.h5"]):
        (line,) = program(*words, status=2).stderr.splitlines()
        assert "bad.h5" in line


@pytest.mark.parametrize("content, message", [(b"", "empty"), (b"m1,m2\n" * 999, "not an HDF5")])
def test_other_files(program, content, message):
    (program.folder / "bad.h5").write_bytes(content)
    assert message in program("info", "bad.h5", status=2).stderr


def test_no_flipped_bit_changes_an_answer(program):
    """A flip is either refused or, in padding, of no effect."""
    good, bad = program.folder / "good.h5", program.folder / "bad.h5"
    draw = random.Random(4)
    shutil.copy(good, bad)
    expected = program("info", "bad.h5", "--json").stdout
    flips = int(os.environ.get("EMRIBANK_FLIPS", "150"))
    refused = 0
    for _ in range(flips):
        place = draw.randrange(good.stat().st_size), draw.randrange(8)
        flip_bit(bad, *place)
        result = program("info", "bad.h5", "--json", status=None, timeout=60)
        flip_bit(bad, *place)
        if result.returncode == 0:
            assert result.stdout == expected, place
        else:
            assert result.returncode == 2, (place, result.stderr)
            assert len(result.stderr.splitlines()) == 1 and "damaged" in result.stderr, place
            refused += 1
    assert refused > flips / 2
