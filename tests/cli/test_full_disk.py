"""Runs on a small file system of the test's own, in a private mount namespace."""

import os
import shutil
import subprocess
from pathlib import Path

import pytest
from bank_tools import rows_done, same_bytes, write_long_job

MEGABYTE = 1 << 20
LAYERS = {
    "ompio": {"OMPI_MCA_io": "ompio"},
    "ompio-two-phase": {"OMPI_MCA_io": "ompio", "OMPI_MCA_fcoll": "vulcan"},
    "romio": {"OMPI_MCA_io": "^ompio"},
}


@pytest.fixture(scope="module")
def program(module_emribank):
    module_emribank("generate", write_long_job(module_emribank, 100), "-o", "whole.h5")
    return module_emribank


@pytest.fixture
def disk(tmp_path):
    """Room for any of these banks, reached through the process that holds the mount."""
    script = 'mount -t tmpfs -o size=96m tmpfs "$0" && echo mounted && read -r _'
    if not shutil.which("unshare"):
        pytest.skip("unshare is not installed")
    flags = "-m" if os.geteuid() == 0 else "-rm"
    command = ["unshare", flags, "sh", "-c", script, tmp_path]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as holder:
        if not holder.stdout.readline():
            pytest.skip("this user may not mount a file system")
        yield Path(f"/proc/{holder.pid}/root{tmp_path}")


def leave_free(disk, size):
    with open(disk / "filler", "wb") as filler:
        os.posix_fallocate(filler.fileno(), 0, shutil.disk_usage(disk).free - size)


def fail_then_resume(program, disk, ranks, env):
    words = ["generate", "job.ini", "-o", disk / "a.h5", "--resume"]
    result = program(*words, ranks=ranks, env=env, status=1, timeout=60)
    (line,) = (line for line in result.stderr.splitlines() if line.startswith("emribank:"))
    assert "No space left on device" in line
    assert "HDF5-DIAG" not in result.stderr
    assert not (disk / "a.h5").exists()
    done = rows_done(disk / "a.h5.partial")
    (disk / "filler").unlink()
    program(*words, env=env)
    assert same_bytes(program, disk / "a.h5", "whole.h5")
    assert os.listdir(disk) == ["a.h5"]
    return done


@pytest.mark.parametrize("ranks", [2, 3, 5])
@pytest.mark.parametrize("layer", LAYERS)
def test_disk_fills_during_the_run(program, disk, ranks, layer):
    leave_free(disk, 9 * MEGABYTE)
    fail_then_resume(program, disk, ranks, {**LAYERS[layer], "EMRIBANK_PREALLOCATE": "0"})


@pytest.mark.unsanitized
def test_rows_written_before_the_disk_filled_are_kept(emribank, disk):
    emribank("generate", write_long_job(emribank, 500), "-o", "whole.h5")
    for layer in LAYERS.values():
        leave_free(disk, 60 * MEGABYTE)
        assert fail_then_resume(emribank, disk, 2, {**layer, "EMRIBANK_PREALLOCATE": "0"}) > 0
        (disk / "a.h5").unlink()
    (emribank.folder / "whole.h5").unlink()


@pytest.mark.parametrize("ranks, layer", [(2, "ompio"), (3, "romio"), (5, "ompio")])
def test_lack_of_room_is_found_before_any_work(program, disk, ranks, layer):
    leave_free(disk, 9 * MEGABYTE)
    assert fail_then_resume(program, disk, ranks, LAYERS[layer]) == 0


@pytest.mark.parametrize("free", [0, 4096, 16384, 24576, 32768])
def test_no_room_even_for_the_metadata(program, disk, free):
    leave_free(disk, free)
    fail_then_resume(program, disk, 2, {"EMRIBANK_PREALLOCATE": "0"})


def test_limit_on_the_size_of_files(program, tmp_path):
    words = ["generate", "job.ini", "-o", tmp_path / "a.h5"]
    result = program(*words, prefix=["prlimit", f"--fsize={10 * MEGABYTE}"], status=1)
    assert "File too large" in result.stderr
    assert os.listdir(tmp_path) == []
