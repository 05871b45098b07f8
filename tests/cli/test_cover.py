"""Covers, judged by `verify` on fresh signals. EMRIBANK_LONG=1 adds the box of 1e5 templates."""

import os
import re
import shutil
import signal
import time

import numpy as np
import pytest
from bank_tools import PARAMETERS, assert_same_rows, names, rows_of, same_bytes

SECTIONS = {"duration": "inspiral", "f_min": "inspiral", "f_max": "inspiral"}
SECTIONS |= dict.fromkeys(("m1", "m2", "q1", "q2"), "space")
TWO_CELLS = {"duration": "37 d"}
slow = pytest.mark.unsanitized


def words(program, output="bank.h5", job="cover.ini", **keys):
    changes = (f"--set={SECTIONS.get(key, 'bank')}.{key}={value}" for key, value in keys.items())
    return ["generate", program.root / "jobs" / job, *changes, "-o", output]


def fits(program, count, *options, bank="bank.h5"):
    program("verify", bank, "--injections", count, *options, "-o", "fits.h5", "--force")
    found = rows_of(program.folder / "fits.h5")["fitting_factor"]
    return found[~np.isnan(found)]


def assert_covered(found, minimal_match=0.97):
    assert np.mean(found >= minimal_match) >= 0.99
    assert found.min() >= 1 - 2 * (1 - minimal_match)


def expected_rows(program, *command):
    return int(re.search(r"^rows: (\d+)$", program(*command, "--dry-run").stdout, re.M)[1])


@pytest.mark.parametrize(
    "keys",
    [
        {},
        pytest.param({"duration": "60 d"}, marks=slow),
        pytest.param({"job": "cover-spins.ini"}, marks=slow),
        pytest.param(
            {"job": "cover-wide.ini"},
            marks=[slow, pytest.mark.skipif("EMRIBANK_LONG" not in os.environ, reason="long")],
        ),
    ],
    ids=str,
)
def test_example_boxes_are_covered_as_foretold(emribank, keys):
    command = words(emribank, **keys)
    emribank(*command)
    assert_covered(fits(emribank, 10000))
    bank = rows_of(emribank.folder / "bank.h5")
    assert len(set(bank["template_hash"])) == len(bank["flags"]) and not bank["flags"].any()
    assert 0.5 < expected_rows(emribank, *command) / len(bank["flags"]) < 2
    assert names(emribank) == ["bank.h5", "fits.h5"]


@slow
@pytest.mark.parametrize(
    "keys",
    [
        {"m2": 10, "q1": 0.5},
        {"m1": 1e6},
        {"model": "seob", "m1": 1e6, "m2": 10, "q1": 0.5, "q2": "-1 .. 1", "duration": "4 yr"},
        {"model": "teukolsky", "q1": "-0.999 .. -0.99", "duration": "30 d"},
        {"model": "kludge", "minimal_match": 0.9, "noise": "lisa-2005"},
        {"model": "eob-nu-h", "minimal_match": 0.99, "duration": "7 d"},
        {"f_max": "7 mHz"},  # some templates end there, and others at the last stable orbit
        {"duration": "none", "f_min": "5.5 mHz"},
        {"duration": "none", "f_min": "6.95 mHz"},  # some binaries have no inspiral
        {"m1": "1.9e6 .. 2e6", "m2": "5 .. 30", "q1": -0.9, "duration": "1 d"},  # bands decide
    ],
    ids=str,
)
def test_other_spaces_are_covered(emribank, keys):
    emribank(*words(emribank, **keys))
    assert_covered(fits(emribank, 3000), keys.get("minimal_match", 0.97))


def test_one_point_needs_one_template(emribank):
    emribank(*words(emribank, m1=1e6, m2=10, q1=0.5))
    bank = rows_of(emribank.folder / "bank.h5")
    assert [list(bank[name]) for name in PARAMETERS] == [[1e6], [10], [0.5], [0]]


def test_noise_file_with_a_line_in_the_band(emribank):
    f = np.geomspace(1e-3, 1e-2, 300)
    np.savetxt(emribank.folder / "psd.txt", np.c_[f, 1e-40 + 1e-37 * (abs(f - 5.7e-3) < 2e-4)])
    emribank(*words(emribank, noise="psd.txt", q1=0.5))
    assert_covered(fits(emribank, 3000))
    message = emribank(*words(emribank, "no.h5", noise="psd.txt", m1="4e5 .. 4.001e5"), status=2)
    assert "psd.txt" in message.stderr and "no.h5" not in " ".join(names(emribank))


def test_noise_that_misses_only_a_corner_is_refused_before_any_work(emribank):
    corner = ["--model=eob", "--m1=0.99e6", "--m2=10.1", "--q1=0.51", "--duration=60d"]
    highest = emribank.table("inspiral", *corner)["f_gw"][-1]
    for margin, status in ((1 - 1e-5, 2), (1 + 1e-5, 0)):
        np.savetxt(emribank.folder / "psd.txt", [[1e-3, 1e-40], [highest * margin, 1e-40]])
        emribank(*words(emribank, noise="psd.txt", duration="60 d"), "--dry-run", status=status)


def test_a_signal_stops_the_planning(emribank):
    command = words(emribank, job="cover-wide.ini", duration="2 yr", max_templates=1e12)
    process = emribank.start(*command)
    assert "planning" in process.stderr.readline()
    process.send_signal(signal.SIGTERM)
    emribank.finish(process, status=75, timeout=60)
    assert names(emribank) == []


@slow
def test_existing_bank_is_kept_and_completed(emribank):
    emribank(*words(emribank, "half.h5", m1="0.99e6 .. 1e6", q1="0.5 .. 0.51"))
    emribank(*words(emribank, "fresh.h5"))
    emribank(*words(emribank, start_from="half.h5"), ranks=2)
    half, fresh, both = (rows_of(emribank.folder / f"{n}.h5") for n in ("half", "fresh", "bank"))
    for name in (*PARAMETERS, "template_hash"):
        np.testing.assert_array_equal(both[name][: len(half[name])], half[name])
    assert len(both["flags"]) < 1.15 * len(fresh["flags"])
    assert_covered(fits(emribank, 5000))
    assert (
        np.mean(
            fits(emribank, 1000, "--m1=0.99e6..1.01e6", "--q1=0.49..0.51", bank="half.h5") >= 0.97
        )
        < 0.9
    )

    emribank(*words(emribank, "again.h5", start_from="bank.h5", seed=5))
    assert len(rows_of(emribank.folder / "again.h5")["flags"]) < 1.02 * len(both["flags"])


def test_huge_cover_is_estimated_and_refused_with_advice_that_works(emribank):
    box = {"m1": "5e5 .. 2e6", "m2": "5 .. 30", "q1": "-0.9 .. 0.9"}
    assert expected_rows(emribank, *words(emribank, duration="1 yr", **box)) > 1e11
    message = emribank(*words(emribank, max_templates=300), status=2).stderr
    assert "max_templates" in message and names(emribank) == []
    days = float(re.search(r"and one of (\S+) d", message)[1])
    assert 200 < expected_rows(emribank, *words(emribank, duration=f"{days} d")) < 305


@pytest.mark.parametrize(
    "keys, cause",
    [
        ({"minimal_match": 0.2}, "minimal_match"),
        ({"f_min": "20 mHz"}, "has an inspiral"),
        ({"start_from": "absent.h5"}, "absent.h5"),
    ],
)
def test_bad_covers_are_refused(emribank, keys, cause):
    assert cause in emribank(*words(emribank, **keys), status=2).stderr
    assert names(emribank) == []


@slow
def test_seed_decides_and_shards_merge(emribank):
    keys = {"duration": "5 d"}
    emribank(*words(emribank, **keys))
    emribank(*words(emribank, "other.h5", seed=2, **keys))
    for shard in range(2):
        emribank(*words(emribank, f"{shard}.h5", **keys), f"--shard={shard}/2")
    emribank("merge", "-o", "merged.h5", "1.h5", "0.h5")
    bank = rows_of(emribank.folder / "bank.h5")
    assert_same_rows(rows_of(emribank.folder / "merged.h5"), bank)
    assert len(set(bank["mass1"]) & set(rows_of(emribank.folder / "other.h5")["mass1"])) < 5


@pytest.fixture(scope="module")
def whole(module_emribank):
    module_emribank(*words(module_emribank, **TWO_CELLS))
    return module_emribank.folder / "bank.h5"


def wait_until(process, condition):
    while not condition():
        assert process.poll() is None, process.communicate()[1]
        time.sleep(0.005)


@slow
def test_stopped_killed_and_damaged_runs_resume_to_the_same_bank(emribank, whole):
    command = words(emribank, **TWO_CELLS)
    process = emribank.start(*command, ranks=3)
    wait_until(process, (emribank.folder / "bank.h5.cells/cell-label").exists)
    os.kill(emribank.ranks_of(process)[-1], signal.SIGUSR1)
    assert "--resume" in emribank.finish(process, status=75).stderr
    assert "--resume" in emribank(*command, status=2).stderr
    assert "another job" in emribank(*command, "--set=bank.seed=9", "--resume", status=2).stderr

    first, second = (emribank.folder / f"bank.h5.cells/cell-{i}" for i in range(2))
    process = emribank.start(*command, "--resume")
    wait_until(process, first.exists)
    emribank.kill(process)
    shutil.copy(first, second)
    assert "resuming from 1 of 2 cells" in emribank(*command, "--resume", ranks=2).stderr
    assert names(emribank) == ["bank.h5"] and same_bytes(emribank, "bank.h5", whole)


@slow
def test_resume_accepts_the_whole_bank_and_refuses_another(emribank, whole):
    shutil.copy(whole, emribank.folder)
    message = emribank(*words(emribank, **TWO_CELLS), "--resume").stderr
    assert "already whole" in message and "placing" not in message
    assert "another job" in emribank(*words(emribank), "--resume", status=2).stderr
    assert same_bytes(emribank, "bank.h5", whole)
