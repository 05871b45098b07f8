"""The batch scripts, submitted to a real SLURM from a folder whose name a shell would act on."""

import filecmp
import os
import re
import shutil
import subprocess
import tempfile

import pytest
from bank_tools import rows_done
from slurm_cluster import Cluster, obstacle, wait_until

pytestmark = pytest.mark.unsanitized

AWKWARD = "a b; $(touch hacked) 'c' *"
OUTPUT = f"{AWKWARD}.h5"
# Seconds of work, so that a signal lands in mid-run; short series keep the file small.
JOB = f"""
[bank]
model = seob
output = "{OUTPUT}"
[space]
m1 = geomspace(1e5, 1e7, 800)
m2 = linspace(5, 30, 10)
q1 = linspace(-0.8, 0.8, 25)
q2 = -0.5, 0, 0.5
[inspiral]
terms = 6
amplitude_terms = 4
"""
ROWS = 600_000
SMALL = ("--set", "space.m1=1e6, 2e6")
PORTABLE = {"EMRIBANK_SIMD": "portable"}


@pytest.fixture(scope="module")
def slurm(module_emribank):
    if reason := obstacle():
        pytest.skip(f"SLURM cannot be started: {reason}")
    environment = {**PORTABLE, "EMRIBANK": str(module_emribank.path)}
    with tempfile.TemporaryDirectory(dir="/tmp") as folder, Cluster(folder, environment) as cluster:
        yield cluster


@pytest.fixture(scope="module")
def uninterrupted(slurm, module_emribank):
    (module_emribank.folder / "job.ini").write_text(JOB)
    module_emribank("generate", "job.ini", env=PORTABLE)
    yield module_emribank.folder / OUTPUT
    (module_emribank.folder / OUTPUT).unlink()


class Workplace:
    def __init__(self, slurm, root, parent):
        self.slurm = slurm
        self.folder = parent / AWKWARD
        self.scripts = parent / f"scripts {AWKWARD}"
        shutil.copytree(root / "slurm", self.scripts)
        self.folder.mkdir()
        (self.folder / f"{AWKWARD}.ini").write_text(JOB)

    def submit(self, script, *args, options=()):
        command = [self.scripts / script, "generate", f"{AWKWARD}.ini", *args]
        return self.slurm(
            "sbatch", "--parsable", f"--job-name={AWKWARD}", *options, *command, cwd=self.folder
        )

    def use_launcher(self, launcher):
        with open(self.scripts / "site.sh", "a") as site:
            site.write(f"launcher=({launcher})\n")

    def log(self):
        return "".join(path.read_text() for path in sorted(self.folder.glob("slurm-*.out")))

    def wait_for_rows(self, name):
        def has_rows():
            assert not (self.folder / name).exists(), "the run ended before its signal"
            assert self.slurm("squeue", "--noheader"), self.log()
            return rows_done(self.folder / f"{name}.partial") > 0

        wait_until(has_rows, self.log, pause=0.05)

    def resumed_rows(self):
        return [int(row) for row in re.findall(r"resuming .* from row (\d+)", self.log())]


@pytest.fixture
def work(slurm, emribank, tmp_path):
    yield Workplace(slurm, emribank.root, tmp_path)
    slurm("scancel", "--user=root")
    assert not list(tmp_path.rglob("hacked"))
    shutil.rmtree(tmp_path)


@pytest.mark.parametrize("launcher", ["srun", "mpirun"])
def test_a_warned_job_requeues_itself_until_done(slurm, work, uninterrupted, launcher):
    if launcher == "mpirun":
        work.use_launcher("mpirun")
    job = work.submit("run.sbatch")
    work.wait_for_rows(OUTPUT)
    slurm("scancel", "--batch", "--signal=USR1", job)
    slurm.drain()
    assert slurm.field(job, "State") == "COMPLETED", work.log()
    assert slurm.field(job, "RestartCnt") == "1"
    assert "on 2 ranks" in work.log(), work.log() + slurm.log()
    assert [0 < row < ROWS for row in work.resumed_rows()] == [True], work.log()
    assert filecmp.cmp(work.folder / OUTPUT, uninterrupted, shallow=False)


def test_shards_survive_a_warning_and_a_preemption_and_are_merged(slurm, work, uninterrupted):
    job = work.submit("shards.sbatch", options=["--array=0-1", "--ntasks=1", "--partition=chosen"])
    work.wait_for_rows(f"{AWKWARD}.0-of-2.h5")
    slurm("scontrol", "requeue", f"{job}_0")
    work.wait_for_rows(f"{AWKWARD}.1-of-2.h5")
    slurm("scancel", "--batch", "--signal=USR1", f"{job}_1")
    slurm.drain()
    assert [0 < row < ROWS / 2 for row in work.resumed_rows()] == [True, True], work.log()
    merges = slurm("squeue", "-h", "-t", "all", f"--name=emribank-merge-{job}", "--format=%P %T")
    assert merges == "chosen COMPLETED", work.log()
    assert filecmp.cmp(work.folder / OUTPUT, uninterrupted, shallow=False)


def test_shards_take_their_name_from_the_option(slurm, work):
    work.submit("shards.sbatch", *SMALL, "-o", "-x.y/bank", options=["--array=0-1"])
    slurm.drain()
    names = sorted(path.name for path in (work.folder / "-x.y").iterdir())
    assert names == ["bank", "bank.0-of-2", "bank.1-of-2"], work.log()


def test_a_cancelled_job_stays_cancelled(slurm, work):
    job = work.submit("run.sbatch")
    work.wait_for_rows(OUTPUT)
    slurm("scancel", job)
    slurm.drain()
    assert slurm.field(job, "State") == "CANCELLED"
    assert slurm.field(job, "RestartCnt") == "0"


def test_a_wrong_job_fails_and_is_neither_requeued_nor_merged(slurm, work):
    wrong = ("--set", "space.q1=2", "-o", "bank.h5")
    single = work.submit("run.sbatch", *wrong)
    array = work.submit("shards.sbatch", *wrong, options=["--array=0-0"])
    slurm.drain()
    assert slurm.field(single, "State") == "FAILED"
    assert slurm.field(single, "RestartCnt") == "0"
    merges = slurm("squeue", "-h", "-t", "all", f"--name=emribank-merge-{array}", "--format=%T")
    assert merges == "CANCELLED"
    assert work.log().count("--set space.q1: ") == 2
    assert not list(work.folder.glob("bank*"))


def test_a_launcher_that_starts_nothing_is_no_success(slurm, work):
    work.use_launcher("true")
    job = work.submit("run.sbatch", "-o", "bank.h5")
    slurm.drain()
    assert slurm.field(job, "State") == "FAILED"
    assert "there is no ./bank.h5" in work.log()


def test_a_mistyped_program_is_not_replaced_by_another(emribank):
    path = f"{emribank.path.parent}{os.pathsep}{os.environ['PATH']}"
    here = emribank.root / "slurm"
    environment = {"PATH": path, "here": here, "EMRIBANK": "/no/emribank", "SLURM_JOB_ID": "1"}
    done = subprocess.run(["bash", here / "common.sh"], env=environment, capture_output=True)
    assert done.returncode == 2 and b"cannot find /no/emribank" in done.stderr
