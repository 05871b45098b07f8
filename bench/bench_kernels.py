"""How near the template kernels run to the vector peak, on AVX2.

Valgrind counts the instructions that each function executes for a grid in memory, and perf times
them in a stored bank over the same ranges. Products (multiplies and multiply-adds) are set against
the peak, since they share its two units. Usage: bench_kernels.py [BUILD_FOLDER]
"""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from collections import Counter, defaultdict
from pathlib import Path

LANES = 4
ROWS_PER_M1 = 1000
PRODUCT = re.compile(r"v(mul|fn?m(add|sub)\d+)pd")
OTHER = re.compile(r"v(add|sub|div|sqrt)pd")
ENVIRONMENT = {**os.environ, "EMRIBANK_SIMD": "avx2"}


def run(*command: object) -> str:
    words = [str(word) for word in command]
    return subprocess.run(words, check=True, capture_output=True, text=True, env=ENVIRONMENT).stdout


def generate(program: Path, folder: Path, model: str, m1_count: int) -> list[object]:
    job = folder / "job.ini"
    job.write_text(
        f"[bank]\nmodel = {model}\n[space]\nm1 = geomspace(1e5, 1e7, {m1_count})\n"
        "m2 = linspace(5, 30, 50)\nq1 = linspace(-0.9, 0.9, 20)\nq2 = 0.5\n"
    )
    return [program, "generate", job, "-o", folder / "bank.h5", "--force", "--quiet"]


def disassemble(program: Path) -> dict[int, tuple[str, str]]:
    """The function and mnemonic at each address."""
    code, function = {}, ""
    for line in run("objdump", "-d", "--no-show-raw-insn", program).splitlines():
        if start := re.match(r"[0-9a-f]+ <(.*)>:", line):
            function = start[1]
        elif instruction := re.match(r"\s*([0-9a-f]+):\s+(\S+).*%ymm", line):
            code[int(instruction[1], 16)] = (function, instruction[2])
    return code


def count(program: Path, folder: Path, model: str) -> defaultdict[tuple[str, str], float]:
    """A template's products and other arithmetic, by function, counting each lane."""
    log = folder / "callgrind.out"
    options = ["--dump-instr=yes", "--dump-line=no", "--compress-pos=no", "--compress-strings=no"]
    options += ["--toggle-collect=emribank_generate", f"--callgrind-out-file={log}"]
    rows = int(run("valgrind", "--tool=callgrind", *options, program, "--count", model))
    code, ours = disassemble(program), False
    totals: defaultdict[tuple[str, str], float] = defaultdict(float)
    for line in log.read_text().splitlines():
        if line.startswith("ob="):
            ours = line[3:] == str(program)
        elif ours and line.startswith("0x"):
            address, times = line.split()
            function, mnemonic = code.get(int(address, 16), ("", ""))
            for kind, pattern in (("product", PRODUCT), ("other", OTHER)):
                if pattern.fullmatch(mnemonic):
                    totals[function, kind] += int(times) * LANES / rows
    return totals


def seconds(program: Path, folder: Path, model: str, m1_count: int) -> Counter[str]:
    """Nanoseconds of processor time, by function."""
    data = folder / "perf.data"
    run(
        "perf", "record", "-e", "cpu-clock", "-o", data, *generate(program, folder, model, m1_count)
    )
    spent: Counter[str] = Counter()
    for line in run("perf", "script", "-i", data, "-F", "period,ip,sym").splitlines():
        period, _, function = line.split()[:3]
        spent[function] += int(period)
    return spent


def report(build: Path, folder: Path, model: str, large: int, peak: float) -> None:
    work = count(build / "bench" / "bench_templates", folder, model)
    spent = seconds(build / "emribank", folder, model, large)
    print(f"\n{model}, for each template:")
    print(f"{'function':28}{'products':>10}{'other':>8}{'ns':>8}{'of time':>9}{'of peak':>9}")
    for function, total in spent.most_common(10):
        products, other = work[function, "product"], work[function, "other"]
        ns = total / (large * ROWS_PER_M1)
        counted = f"{products:10.0f}{other:8.0f}" if products else " " * 18
        near = f"{products / (ns * 1e-9 * peak):9.0%}" if products else ""
        print(f"{function[:27]:28}{counted}{ns:8.0f}{total / spent.total():9.0%}{near}")


def main() -> None:
    build = Path(sys.argv[1] if len(sys.argv) > 1 else "build").resolve()
    missing = [tool for tool in ("valgrind", "perf", "objdump") if not shutil.which(tool)]
    if missing:
        print(f"Not run: this needs {', '.join(missing)}.")
        return
    peak = float(run(build / "bench" / "bench_peak"))
    print(f"Peak: {peak:.3g} multiply-adds a second.")
    with tempfile.TemporaryDirectory() as folder:
        report(build, Path(folder), "seob", 600, peak)
        report(build, Path(folder), "eob", 1500, peak)


if __name__ == "__main__":
    main()
