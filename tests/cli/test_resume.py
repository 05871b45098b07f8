"""Stopping, killing and resuming. EMRIBANK_KILLS=100 runs the long form of the test of kills."""

import os
import random
import shlex
import shutil
import signal
import subprocess
import time

import h5py
import pytest
from bank_tools import (
    flip_bit,
    names,
    offset_of,
    rows_done,
    same_bytes,
    summary,
    wait_for_rows,
    write_long_job,
)

ROWS = 120000
RUN = ["generate", "job.ini", "-o", "a.h5"]


@pytest.fixture(scope="module")
def whole(module_emribank):
    module_emribank("generate", write_long_job(module_emribank), "-o", "whole.h5")
    path = module_emribank.folder / "whole.h5"
    yield path
    path.unlink()


@pytest.fixture
def program(emribank):
    write_long_job(emribank)
    yield emribank
    shutil.rmtree(emribank.folder)


def interrupt(program, *words, number=signal.SIGTERM, ranks=None, env=None, output="a.h5"):
    """Signals a run, or the last of its ranks alone, once it has written some rows."""
    process = program.start("generate", "job.ini", "-o", output, *words, ranks=ranks, env=env)
    wait_for_rows(process, program.folder / f"{output}.partial")
    os.kill(program.ranks_of(process)[-1] if ranks else process.pid, number)
    return program.finish(process, status=75)


@pytest.mark.parametrize(
    "number, ranks", [(signal.SIGUSR1, 2), (signal.SIGTERM, None), (signal.SIGINT, None)]
)
def test_signal_stops_and_the_printed_command_continues(program, whole, number, ranks):
    output = "it's $HOME; a.h5"
    message = interrupt(program, number=number, ranks=ranks, output=output).stderr
    assert names(program) == [f"{output}.partial", "job.ini"]
    done = summary(program, f"{output}.partial")["rows_done"]
    assert 0 < done < ROWS and f"{done} of {ROWS}" in message

    (command,) = (line[15:] for line in message.splitlines() if line.startswith("continue with: "))
    assert command.startswith("mpirun -n 2 ") == bool(ranks)
    command = command.removeprefix("mpirun -n 2 ")
    assert shlex.split(command)[-2:] == [output, "--resume"]
    again = subprocess.run(command, shell=True, cwd=program.folder, capture_output=True, text=True)
    assert again.returncode == 0 and f"from row {done} " in again.stderr
    assert same_bytes(program, output, whole)


def test_unfinished_work_is_neither_lost_nor_taken_for_whole(program):
    (program.folder / "a.h5").write_text("the old bank")
    interrupt(program, "--force")
    assert (program.folder / "a.h5").read_text() == "the old bank"
    (program.folder / "a.h5").unlink()
    done = rows_done(program.folder / "a.h5.partial")
    assert "--resume" in program(*RUN, status=2).stderr
    assert "another job" in program(*RUN, "--resume", "--set=space.q2=0, 1", status=2).stderr
    for name in ("a.h5", "a.h5.partial"):
        for words in (
            ["merge", "-o", "m.h5"],
            ["info", "--check"],
            ["inspiral", "--row=0", "--bank"],
        ):
            assert f"{name} is unfinished" in program(*words, name, status=2).stderr
    assert rows_done(program.folder / "a.h5.partial") == done


def test_resume_is_always_safe(program, whole):
    shutil.copy(whole, program.folder / "a.h5")
    before = (program.folder / "a.h5").stat()
    assert "already whole" in program(*RUN, "--resume", ranks=2).stderr
    assert "another job" in program(*RUN, "--resume", "--set=bank.horizon=off", status=2).stderr
    assert (program.folder / "a.h5").stat().st_mtime_ns == before.st_mtime_ns
    flip_bit(program.folder / "a.h5", offset_of(whole, "mass2") + 8 * 777)
    assert "row 777" in program(*RUN, "--resume", status=2).stderr
    program(*RUN, "--resume", "--force")
    assert same_bytes(program, "a.h5", whole)
    interrupt(program, "--force")
    assert "already whole" in program(*RUN, "--force", "--resume").stderr
    assert names(program) == ["a.h5", "job.ini"]


def test_rows_that_never_reached_the_disk_are_made_again(program, whole):
    interrupt(program)
    partial = program.folder / "a.h5.partial"
    row = rows_done(partial) - 1
    flip_bit(partial, offset_of(partial, "f_final") + 8 * row)
    assert f"from row {row} " in program(*RUN, "--resume", ranks=3).stderr
    assert same_bytes(program, "a.h5", whole)


def test_damage_during_the_run_is_caught_before_the_rename(program, whole):
    process = program.start(*RUN)
    partial = program.folder / "a.h5.partial"
    wait_for_rows(process, partial, 4)
    flip_bit(partial, offset_of(partial, "total_phase") + 8 * 3)
    assert "row 3 of a.h5.partial did not read back" in program.finish(process, status=1).stderr
    assert names(program) == ["a.h5.partial", "job.ini"]
    program(*RUN, "--resume")
    assert same_bytes(program, "a.h5", whole)


def test_resume_keeps_the_vector_width(program):
    portable = {"EMRIBANK_SIMD": "portable"}
    interrupt(program, "--shard=0/2", env=portable)
    program(*RUN, "--shard=0/2", "--resume")
    program("generate", "job.ini", "-o", "b.h5", "--shard=0/2", env=portable)
    assert same_bytes(program, "a.h5", "b.h5")
    if "portable" not in program("--version").stdout:
        interrupt(program, "--force")
        assert "instructions" in program(*RUN, "--force", "--resume", env=portable, status=2).stderr


def test_second_run_on_one_output_is_refused(program, whole):
    first = program.start(*RUN)
    wait_for_rows(first, program.folder / "a.h5.partial")
    first.send_signal(signal.SIGSTOP)
    others = [program.start(*RUN, *words) for words in (["--resume"], ["--force", "--shard=1/2"])]
    results = [program.finish(other, status=None) for other in others]
    first.send_signal(signal.SIGCONT)
    program.finish(first)
    assert all(r.returncode == 2 and "another run is writing a.h5" in r.stderr for r in results)
    assert same_bytes(program, "a.h5", whole)


def test_two_runs_without_a_lock_do_not_mix(program, whole):
    first = program.start(*RUN, "--force", "--set=bank.horizon=off")
    wait_for_rows(first, program.folder / "a.h5.partial")
    first.send_signal(signal.SIGSTOP)
    (program.folder / "a.h5.lock").unlink()
    second = program(*RUN, "--force", status=None)
    first.send_signal(signal.SIGCONT)
    program.finish(first, status=1)
    assert second.returncode == 0 and same_bytes(program, "a.h5", whole)


def test_resume_at_once_after_the_launcher_alone_is_killed(program, whole):
    first = program.start(*RUN, ranks=3)
    wait_for_rows(first, program.folder / "a.h5.partial")
    first.kill()
    program(*RUN, "--resume")
    program.finish(first, status=None)
    assert same_bytes(program, "a.h5", whole)


@pytest.mark.unsanitized
def test_hard_kills_at_random_moments(program, whole):
    draw = random.Random(6)
    start = time.monotonic()
    program(*RUN, ranks=2)
    span = time.monotonic() - start
    kills, wanted = 0, int(os.environ.get("EMRIBANK_KILLS", "5"))
    while kills < wanted:
        (program.folder / "a.h5").unlink()
        while True:
            process = program.start(*RUN, "--resume", ranks=draw.randint(1, 5))
            try:
                process.wait(draw.uniform(0, 1.2 * span) if kills < wanted else 300)
            except subprocess.TimeoutExpired:
                program.kill(process)
                kills += 1
                assert "a.h5" not in names(program) or same_bytes(program, "a.h5", whole)
            else:
                program.finish(process)
                break
        assert same_bytes(program, "a.h5", whole)
        assert names(program) == ["a.h5", "job.ini"]


@pytest.mark.parametrize("name", ["a.h5", "a.h5.partial"])
def test_bank_of_an_earlier_release_keeps_its_lengths(emribank, name):
    old = emribank.root / "tests" / "formats" / "bank-1-longer.h5"
    with h5py.File(old) as file:
        (emribank.folder / "job.ini").write_bytes(file.attrs["job"])
    emribank("generate", "job.ini", "-o", "fresh.h5")
    shutil.copy(old, emribank.folder / name)
    emribank(*RUN, "--resume", ranks=2)
    with (
        h5py.File(emribank.folder / "a.h5") as kept,
        h5py.File(emribank.folder / "fresh.h5") as new,
    ):
        assert kept["inspiral/time"].shape == (1, 11) != new["inspiral/time"].shape
