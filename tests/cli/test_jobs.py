"""Job files through the program. tests/program has the readers' own tests."""

import shutil
import subprocess

import h5py
import numpy as np
import pytest

JOB = "[bank]\nmodel = eob\n[space]\npoints = {}\n[inspiral]\nduration = 2 weeks\n"


def read(path, name):
    with h5py.File(path) as file:
        return file[name][:]


def test_axes_have_numpys_values(emribank):
    job = emribank.root / "jobs" / "example.ini"
    emribank("generate", job, "-o", "a.h5", "--set", "space.m2=10", "--set", "space.q2=0")
    m1, q1 = (read(emribank.folder / "a.h5", name).reshape(128, 18) for name in ("mass1", "spin1z"))
    assert np.array_equal(q1[0], np.linspace(-0.85, 0.85, 18))
    np.testing.assert_allclose(m1[:, 0], np.geomspace(1e5, 1e7, 128), rtol=1e-15)
    assert (m1[0, 0], m1[-1, 0]) == (1e5, 1e7)


@pytest.mark.parametrize("command", ["generate", "dephase"])
def test_the_annotated_job_runs(emribank, command):
    emribank(command, emribank.root / "jobs" / "every-key.ini", ranks=2)
    (output,) = (emribank.folder / "banks").iterdir()
    assert len(read(output, "mass1")) == 60


def test_a_job_saved_on_windows_is_the_same_job_as_one_from_numpy(emribank):
    folder = emribank.folder / "é jobs"
    folder.mkdir()
    np.savetxt(folder / "a.txt", [[1e6, 10.5, -0.5], [2e5, 1.4, 0.9]], header="m1 m2 q1")
    (folder / "a.ini").write_text(JOB.format("a.txt"))
    table = "Étoiles;;\r\nQ1;M1;M2\r\n-0,5;1.000.000;10,5\r\n0,9;2E5;1,4\r\n;;\r\n"
    (folder / "é.csv").write_bytes(table.encode("latin-1"))
    (folder / "b.ini").write_bytes(JOB.format("“é.csv”").replace("\n", "\r\n  ").encode("utf-16"))
    emribank("generate", folder / "a.ini", "-o", "bank.h5")
    again = emribank("generate", folder / "b.ini", "-o", "bank.h5", "--resume", ranks=2)
    assert "already whole" in again.stderr
    assert list(read(emribank.folder / "bank.h5", "mass2")) == [10.5, 1.4]


def test_a_recorded_job_refuses_a_table_that_has_changed(emribank):
    points = emribank.folder / "p.csv"
    points.write_text("m1,m2,q1\n1e6,10,0.5\n")
    (emribank.folder / "a.ini").write_text(JOB.format("p.csv"))
    emribank("generate", "a.ini", "-o", "a.h5")
    with h5py.File(emribank.folder / "a.h5") as file:
        (emribank.folder / "b.ini").write_bytes(file.attrs["job"])
    emribank("generate", "b.ini", "--dry-run")
    points.write_text("m1,m2,q1\n1e6,10,0.6\n")
    assert "has changed" in emribank("generate", "b.ini", "--dry-run", status=2).stderr
    emribank("generate", "b.ini", "--dry-run", "--set", "space.points=p.csv")


@pytest.mark.unsanitized
def test_quickstart_names_what_it_cannot_install(emribank):
    tools = emribank.folder / "bin"
    tools.mkdir()
    for name in ("bash", "dirname", "env", "grep", "sort"):
        (tools / name).symlink_to(shutil.which(name))
    script = emribank.root / "scripts" / "quickstart"
    result = subprocess.run([script], env={"PATH": tools}, capture_output=True, text=True)
    assert result.returncode == 1
    for advice in ("module avail", "HDF5 1.10.2 or later, built with that MPI", "libgsl-dev"):
        assert advice in result.stderr
