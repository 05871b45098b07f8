"""How `generate` scales with ranks and with the size of the bank, and how fast it writes.

Every time is the wall time of the whole command: starting MPI, the final sync and the read-back
are in it. The largest bank needs about 7 GB in --folder.
"""

import argparse
import os
import subprocess
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

ROWS_A_MASS = 1000
MEGABYTE = 1 << 20
JOB = """
[bank]
model = {model}
[space]
m1 = geomspace(1e5, 1e7, {masses})
m2 = linspace(5, 30, 50)
q1 = linspace(-0.9, 0.9, 20)
"""
ENVIRONMENT = {"OMPI_ALLOW_RUN_AS_ROOT": "1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1", **os.environ}


@dataclass(order=True)
class Run:
    seconds: float
    peak_bytes: int
    file_bytes: int


def measure(command: list[str], output: Path) -> Run:
    """The peak is that of the largest process, which under mpirun is a rank."""
    os.sync()
    start = time.perf_counter()
    _, status, usage = os.wait4(os.posix_spawnp(command[0], command, ENVIRONMENT), 0)
    seconds = time.perf_counter() - start
    if status:
        raise subprocess.CalledProcessError(os.waitstatus_to_exitcode(status), command)
    size = output.stat().st_size
    output.unlink()
    return Run(seconds, 1024 * usage.ru_maxrss, size)


@dataclass
class Bench:
    program: Path
    folder: Path
    ranks: int
    rows: int
    repeats: int

    def generate(self, model: str, rows: int, ranks: int) -> Run:
        job, bank = self.folder / "job.ini", self.folder / "bank.h5"
        job.write_text(JOB.format(model=model, masses=rows // ROWS_A_MASS))
        words = ["mpirun", "-n", ranks, self.program, "generate", job, "-o", bank, "--quiet"]
        return measure([str(word) for word in words], bank)

    def dd(self, size: int) -> Run:
        path = self.folder / "zeros"
        words = ["if=/dev/zero", f"of={path}", "bs=1M", f"count={size // MEGABYTE}", "conv=fsync"]
        return measure(["dd", *words, "status=none"], path)

    def apart(self, rows: int) -> float:
        """The seconds that as many unconnected runs take for a share each: the machine's limit."""
        job = self.folder / "job.ini"
        job.write_text(JOB.format(model="seob", masses=rows // self.ranks // ROWS_A_MASS))
        banks = [self.folder / f"part{n}.h5" for n in range(self.ranks)]
        os.sync()
        start = time.perf_counter()
        command = [self.program, "generate", job, "--quiet", "-o"]
        runs = [subprocess.Popen([*command, bank], env=ENVIRONMENT) for bank in banks]
        statuses = [run.wait() for run in runs]
        seconds = time.perf_counter() - start
        if any(statuses):
            raise subprocess.CalledProcessError(max(statuses), command)
        for bank in banks:
            bank.unlink()
        return seconds

    def ranks_gain(self) -> None:
        rows = 2 * self.rows
        runs = [
            [*(self.generate("seob", rows, n).seconds for n in (1, self.ranks)), self.apart(rows)]
            for _ in range(self.repeats)
        ]
        one, many, apart = map(min, zip(*runs, strict=True))
        print(f"seob, {rows} templates: {one:.2f} s on 1 rank, {many:.2f} s on {self.ranks}")
        print(f"  {one / many:.2f} times as fast; {rows / many:.0f} templates a second")
        print(f"  {self.ranks} unconnected runs of a share each: {one / apart:.2f} times as fast")

    def size_and_writing(self) -> None:
        small = min(self.generate("eob", self.rows, self.ranks) for _ in range(self.repeats))
        pairs = []
        for _ in range(self.repeats):
            bank = self.generate("eob", 10 * self.rows, self.ranks)
            pairs.append((bank, self.dd(bank.file_bytes)))
        large = min(bank for bank, _ in pairs)
        for rows, run in ((self.rows, small), (10 * self.rows, large)):
            print(
                f"eob, {rows} templates on {self.ranks} ranks: {run.seconds:.2f} s, "
                f"{run.file_bytes / 1e9:.2f} GB, {run.peak_bytes / 1e6:.0f} MB a rank"
            )
        print(f"  ten times the templates take {large.seconds / small.seconds:.1f} times as long")
        print("writing, with computing and read-back, in turns with dd:")
        for pair in pairs:
            ours, theirs = (run.file_bytes / run.seconds / 1e6 for run in pair)
            print(f"  {ours:.0f} MB/s, which is {ours / theirs:.0%} of dd's {theirs:.0f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    built = Path(__file__).resolve().parents[1] / "build" / "emribank"
    parser.add_argument("--program", type=Path, default=os.environ.get("EMRIBANK", built))
    parser.add_argument("--folder", type=Path, help="on the disk to measure (default: TMPDIR)")
    parser.add_argument("--ranks", type=int, default=2)
    parser.add_argument("--rows", type=int, default=1_000_000, help="of the smaller bank")
    parser.add_argument("--repeats", type=int, default=1, help="the best run counts")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory(dir=options.folder) as folder:
        bench = Bench(options.program, Path(folder), options.ranks, options.rows, options.repeats)
        bench.ranks_gain()
        bench.size_and_writing()


if __name__ == "__main__":
    main()
