"""Makes the Python package importable from the source tree, on the library in build/.

That spares a second build. Its entry points and its command are made from pyproject.toml, as pip
would make them; tests/packaging tries the real installations.
"""

import os
import shutil
import sys
import tempfile
from pathlib import Path

try:
    import tomllib
except ModuleNotFoundError:  # before Python 3.11, where pytest brings this instead
    import tomli as tomllib

ROOT = Path(__file__).resolve().parents[1]


def pytest_configure(config):
    folder = Path(tempfile.mkdtemp(prefix="emribank-package-"))
    config.add_cleanup(lambda: shutil.rmtree(folder))
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]

    record = folder / "emribank-0.dist-info"
    record.mkdir()
    (record / "METADATA").write_text("Metadata-Version: 2.1\nName: emribank\nVersion: 0\n")
    with (record / "entry_points.txt").open("w") as file:
        for group, entries in project["entry-points"].items():
            print(f"[{group}]", *(f"{k} = {v}" for k, v in entries.items()), sep="\n", file=file)
    for name, target in project["scripts"].items():
        module, function = target.split(":")
        script = f"#!{sys.executable}\nimport sys, {module}\nsys.exit({module}.{function}())\n"
        (folder / name).write_text(script)
        (folder / name).chmod(0o755)

    paths = [str(ROOT / "python"), str(folder)]
    sys.path[:0] = paths
    os.environ["PYTHONPATH"] = os.pathsep.join(paths)
    os.environ["PATH"] = f"{folder}{os.pathsep}{os.environ['PATH']}"
    os.environ["MPLBACKEND"] = "agg"
    os.environ.setdefault("EMRIBANK_LIBRARY", str(ROOT / "build" / "libemribank.so"))
