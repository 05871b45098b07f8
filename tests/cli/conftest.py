"""Runs the program as users do. EMRIBANK names it; the default is build/emribank."""

import csv
import io
import os
import shlex
import signal
import subprocess
from pathlib import Path

import numpy as np
import pytest

ROOT = Path(__file__).resolve().parents[2]
PROGRAM = Path(os.environ.get("EMRIBANK", ROOT / "build" / "emribank")).resolve()
MPIRUN = shlex.split(os.environ.get("EMRIBANK_MPIRUN", "mpirun"))
MPI_ENVIRONMENT = {
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    "OMPI_MCA_rmaps_base_oversubscribe": "1",
    "OMPI_MCA_hwloc_base_binding_policy": "none",
    "OMPI_MCA_mpi_yield_when_idle": "1",
    "OMPI_MCA_odls_base_sigkill_timeout": "0",
    "OMPI_MCA_pml": "ob1",
    "OMPI_MCA_btl": "self,vader",
}


class Program:
    """The program, run in a folder of the test's own."""

    path = PROGRAM
    root = ROOT

    def __init__(self, folder):
        self.folder = folder

    def command(self, *args, ranks=None):
        launcher = [*MPIRUN, "-n", str(ranks)] if ranks else []
        return [*launcher, str(PROGRAM), *map(str, args)]

    def start(self, *args, ranks=None, env=None, prefix=()):
        """Starts it in a session of its own, alone or on `ranks` ranks."""
        # Launchers that share a folder for their sessions remove it from under each other.
        session = {"OMPI_MCA_orte_tmpdir_base": str(self.folder.parent)} if ranks else {}
        return subprocess.Popen(
            [*prefix, *self.command(*args, ranks=ranks)],
            cwd=self.folder,
            env={**os.environ, **MPI_ENVIRONMENT, **session, **(env or {})},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
            errors="replace",
            start_new_session=True,
        )

    def finish(self, process, status=0, timeout=300):
        """Waits for it, and asserts its exit status unless that is None."""
        try:
            out, err = process.communicate(timeout=timeout)
        except subprocess.TimeoutExpired:
            self.kill(process)
            raise
        assert status in (None, process.returncode), f"exit {process.returncode}\n{err}"
        return subprocess.CompletedProcess(process.args, process.returncode, out, err)

    def __call__(self, *args, ranks=None, status=0, env=None, timeout=300, prefix=()):
        process = self.start(*args, ranks=ranks, env=env, prefix=prefix)
        return self.finish(process, status, timeout)

    def table(self, *args, **options):
        """The CSV that it prints, as a dictionary of arrays."""
        header, *rows = csv.reader(io.StringIO(self(*args, **options).stdout))
        return {name: _column([row[i] for row in rows]) for i, name in enumerate(header)}

    @staticmethod
    def ranks_of(process):
        """The process ids of what a started launcher has started."""
        lists = Path(f"/proc/{process.pid}/task").glob("*/children")
        try:
            return [int(pid) for path in lists for pid in path.read_text().split()]
        except (FileNotFoundError, ProcessLookupError):
            return []

    def kill(self, process):
        """Ends a started run and its ranks with SIGKILL."""
        process.send_signal(signal.SIGSTOP)
        for pid in self.ranks_of(process):
            try:
                os.kill(pid, signal.SIGKILL)
            except ProcessLookupError:
                continue
        process.kill()
        process.communicate()


def _column(fields):
    for kind in (np.int64, np.float64):
        try:
            return np.array(fields, dtype=kind)
        except (ValueError, OverflowError):
            continue
    return np.array(fields)


@pytest.fixture
def emribank(tmp_path):
    """emribank("info", "a.h5", ranks=3, status=2) runs in tmp_path; see Program."""
    return Program(tmp_path)


@pytest.fixture(scope="module")
def module_emribank(tmp_path_factory):
    """The same, in a folder that the tests of one module share."""
    return Program(tmp_path_factory.mktemp("module"))
