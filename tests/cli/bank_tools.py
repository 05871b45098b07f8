"""Jobs and comparisons that the tests of banks share."""

import filecmp
import json
import time

import h5py
import numpy as np

PARAMETERS = ("mass1", "mass2", "spin1z", "spin2z")


def write_job(program, name="job.ini", model="seob", inspiral="", **space):
    """A grid of 5 x 3 x 4 x 2 rows, unless `space` replaces its axes or names points."""
    if "points" not in space:
        q2 = "-0.5, 0.5" if model.startswith("seob") else "0"
        axes = {"m1": "geomspace(1e5, 1e7, 5)", "m2": "5, 10, 30", "q1": "-0.9, 0, 0.5, 0.9"}
        space = {**axes, "q2": q2, **space}
    lines = "\n".join(f"{key} = {value}" for key, value in space.items())
    text = f"[bank]\nmodel = {model}\n[space]\n{lines}\n[inspiral]\n{inspiral}\n"
    (program.folder / name).write_text(text)
    return name


def write_long_job(program, masses=500):
    """240 rows a mass: long enough to be caught in the middle."""
    return write_job(program, m1=f"geomspace(1e5, 1e7, {masses})", m2="linspace(5, 30, 30)")


def datasets(path):
    found = {}
    with h5py.File(path) as file:
        file.visititems(
            lambda name, item: (
                found.update({name: item[()]}) if isinstance(item, h5py.Dataset) else None
            )
        )
    return found


def rows_of(path):
    """Every column but the checksums, which depend on a row's place."""
    return {k: v for k, v in datasets(path).items() if not k.startswith("integrity")}


def assert_same_rows(actual, expected):
    assert actual.keys() == expected.keys()
    for name in expected:
        np.testing.assert_array_equal(actual[name], expected[name], err_msg=name)


def same_bytes(program, a, b):
    filecmp.clear_cache()
    return filecmp.cmp(program.folder / a, program.folder / b, shallow=False)


def summary(program, name):
    return json.loads(program("info", name, "--json").stdout)


def names(program):
    return sorted(path.name for path in program.folder.iterdir())


def offset_of(path, dataset):
    with h5py.File(path, locking=False) as file:
        return file[dataset].id.get_offset()


def flip_bit(path, offset, bit=0):
    with open(path, "r+b") as file:
        file.seek(offset)
        byte = file.read(1)[0]
        file.seek(offset)
        file.write(bytes([byte ^ (1 << bit)]))


def rows_done(path):
    try:
        with h5py.File(path, locking=False) as file:
            return int(file["integrity/progress"][0])
    except FileNotFoundError:
        return 0


def wait_for_rows(process, path, least=1):
    """Returns once a running job has recorded that many rows."""
    while rows_done(path) < least:
        assert process.poll() is None, process.communicate()[1]
        time.sleep(0.005)
