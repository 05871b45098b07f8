"""`emribank match` and `emribank snr`."""

import csv

import numpy as np
import pytest

SYSTEM = ("--model", "seob", "--m1", 1e6, "--m2", 10, "--q1", 0.5, "--duration", "60d")


def one_row(emribank, *args):
    return {name: column[0] for name, column in emribank.table(*args).items()}


def test_the_reference_matches(emribank):
    lines = (emribank.root / "tests/reference/model_matches.csv").read_text().splitlines()
    keys = ("m1", "m2", "q1", "q2")
    for row in csv.DictReader(lines):
        system = [f"--{key}={row[key + '_a']}" for key in keys]
        changes = ",".join(f"{key}={row[key + '_b']}" for key in keys)
        found = one_row(
            emribank,
            "match",
            "--model=seob",
            *system,
            "--duration",
            row["days"] + "d",
            "--against",
            changes,
        )
        assert list(found) == ["match", "snr_a", "snr_b", "time_shift"]
        assert found["match"] == pytest.approx(float(row["match"]), abs=1e-4)
        assert found["snr_a"] == pytest.approx(float(row["snr_a"]), rel=1e-3)


def test_a_shorter_template_matches_by_its_share_of_the_snr(emribank):
    found = one_row(emribank, "match", *SYSTEM, "--against", "duration=2 weeks")
    assert found["match"] == pytest.approx(found["snr_b"] / found["snr_a"], abs=1e-5)
    assert found["time_shift"] == pytest.approx(0, abs=0.1)


def test_every_way_to_write_the_changes_agrees(emribank):
    ways = [
        ["model=eob(horizon=off,convention=primary),m2=10.001"],
        [" horizon = off, convention=primary , m2=10.001, model=eob"],
        ["Horizon=off,convention=primary,M2=10.001,Model=eob"],
        ["horizon=off", "model=eob", "convention=primary,m2=10.001"],
    ]
    found = [
        one_row(emribank, "match", *SYSTEM, *(f"--against={text}" for text in way)) for way in ways
    ]
    assert all(other == found[0] for other in found)
    assert found[0] != one_row(emribank, "match", *SYSTEM, "--against", "model=eob,m2=10.001")


def test_a_row_of_a_bank(emribank):
    job = "[bank]\nmodel=seob\n[space]\nm1=1e6\nm2=9, 10\nq1=0.5\n[inspiral]\nduration=60 d\n"
    (emribank.folder / "job.ini").write_text(job)
    emribank("generate", "job.ini", "-o", "bank.h5")
    stored = one_row(emribank, "match", "--bank", "bank.h5", "--row", 1, "--against", "m2=10.002")
    assert stored == pytest.approx(
        one_row(emribank, "match", *SYSTEM, "--against", "m2=10.002"), rel=1e-4
    )


def test_a_noise_file_gives_what_its_formula_does(emribank):
    f = np.geomspace(1e-4, 0.1, 3000)
    psd = (
        10
        / 3
        * (5.76e-48 * (1 + (4e-4 / f) ** 2) / (2 * np.pi * f) ** 4 + 3.6e-41)
        * (1 + (f / 0.025) ** 2)
    )
    np.savetxt(emribank.folder / "psd.txt", np.c_[f, psd])
    np.savetxt(emribank.folder / "asd.txt", np.c_[f, psd**0.5])
    command = ("match", *SYSTEM, "--against", "m2=10.002", "--noise")
    expected = pytest.approx(one_row(emribank, *command, "lisa-scird"), rel=1e-4)
    assert one_row(emribank, *command, "psd.txt") == expected
    assert one_row(emribank, *command, "asd.txt", "--noise-kind", "asd") == expected


def test_snrs_by_mode(emribank):
    modes = emribank.table("snr", *SYSTEM)
    assert (modes["l"][0], modes["m"][0], len(modes["l"])) == (2, 2, 35)
    assert modes["snr"][0] == one_row(emribank, "match", *SYSTEM, "--against", "q2=0")["snr_a"]
    assert modes["total"] == pytest.approx(np.linalg.norm(modes["snr"]))
    assert modes["share"] == pytest.approx((modes["snr"] / modes["total"]) ** 2)
    nearer = one_row(
        emribank, "snr", *SYSTEM, "--modes", 22, "--distance", "500Mpc", "--elapsed", "46d"
    )
    last = one_row(emribank, "snr", *SYSTEM[:-1], "14d", "--modes", 22)
    assert np.hypot(nearer["snr"] / 2, last["snr"]) == pytest.approx(modes["snr"][0], rel=1e-5)


@pytest.mark.parametrize(
    ("args", "cause"),
    [
        (("match",), "--against"),
        (("match", "--against", "10.1"), "not KEY=VALUE"),
        (("match", "--against", "m2=10,1"), "not KEY=VALUE"),
        (("match", "--against", "m2=11,m2=12"), "m2 is given twice"),
        (("match", "--against", "f_max=5mHz", "--against", "F-max=6mHz"), "f-max is given twice"),
        (("match", "--against", "mass=3"), "mass"),
        (("match", "--against", "q1=1.5"), "--against: q1"),
        (("match", "--against", "m2=11", "--noise", "narrow.txt"), "extend the curve"),
        (("match", "--against", "m2=11", "--noise", "negative.txt"), "positive"),
        (("snr", "--noise", "low.txt"), "mode (3,3)"),
        (("snr", "--modes", "(9,9)"), "no mode (9,9)"),
        (("snr", "--distance", "0"), "--distance"),
    ],
)
def test_bad_input_names_its_cause(emribank, args, cause):
    (emribank.folder / "narrow.txt").write_text("0.006 1e-40\n1 1e-40\n")
    (emribank.folder / "low.txt").write_text("0.001 1e-40\n0.008 1e-40\n")
    (emribank.folder / "negative.txt").write_text("0.001 1e-40\n0.01 -1e-40\n1 1e-40\n")
    done = emribank(args[0], *SYSTEM, *args[1:], status=2)
    assert cause in done.stderr
    assert not done.stdout
