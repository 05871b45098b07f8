"""Runs the commands of docs/tutorial.md as they stand, and checks what it says of them."""

import csv
import re
import shlex

import h5py
import numpy as np
from bank_tools import rows_of


def test_tutorial(emribank):
    (emribank.folder / "jobs").symlink_to(emribank.root / "jobs")
    page = (emribank.root / "docs/tutorial.md").read_text()
    script = "".join(re.findall(r"```sh\n(.*?)```", page, re.S)).replace("\\\n", "")
    commands = [shlex.split(line) for line in script.splitlines()]
    assert {words[0] for words in commands} == {"emribank"}
    short, year, *_, loudest = (emribank(*words[1:]).stdout for words in commands)

    assert 700 < int(re.search(r"rows: (\d+)", short)[1]) < 1400
    assert 3.5e6 < int(re.search(r"rows: (\d+)", year)[1]) < 7e6
    folder = emribank.folder / "tutorial"
    fits = rows_of(folder / "fits.h5")["fitting_factor"]
    assert np.mean(fits >= 0.97) > 0.99 and fits.min() > 0.94
    assert np.mean(rows_of(folder / "better.h5")["fitting_factor"] >= 0.97) > 0.99

    first = next(csv.DictReader(loudest.splitlines()))
    assert abs(float(first["snr"]) - 20) < 3
    with h5py.File(folder / "data.h5") as data:
        assert abs(float(first["end_time"]) - data.attrs["end_time"]) < 3600
