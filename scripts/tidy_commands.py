"""Writes a compilation database in which each of the project's C files appears once.

A *.simd.c file is compiled for every vector width, and clang-tidy need see only one. A file that
the build leaves out, such as a fuzz target, gets the flags that clang-tidy infers from a neighbour.
The files are printed, largest first and each followed by a zero byte.
"""

import json
import subprocess
import sys
from pathlib import Path


def main(source: Path, target: Path) -> None:
    # Clang does not know this option of GCC's.
    entries = json.loads(source.read_text().replace("-fno-ipa-ra", ""))
    commands = {entry["file"]: entry for entry in reversed(entries)}
    for entry in entries:
        if "-DSIMD_NAME=portable" in entry["command"]:
            commands[entry["file"]] = entry
    target.parent.mkdir(exist_ok=True)
    target.write_text(json.dumps(list(commands.values())))
    listing = ["git", "ls-files", "-z", "--cached", "--others", "--exclude-standard", "*.c"]
    files = subprocess.check_output(listing, text=True).split("\0")[:-1]
    for name in sorted(files, key=lambda name: -Path(name).stat().st_size):
        print(name, end="\0")


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]))
