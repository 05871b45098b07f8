"""Each installation, used as a newcomer would. One file, so that one worker builds them once."""

import re
import shlex
import sys
from pathlib import Path

import h5py
import numpy as np
import pytest
from numpy.testing import assert_allclose

ROOT = Path(__file__).resolve().parents[2]
SMALLER = ("bank.model=seob-teukolsky", "space.m1=1e5, 1e6", "space.m2=10", "space.q2=0, 0.5")
STRICT = ("-Wall", "-Wextra", "-pedantic", "-Werror")
STUDY = """
import sys, emribank, emribank.plot
assert emribank.__file__.startswith(sys.prefix)
with emribank.open(sys.argv[1]) as bank:
    plus, cross = emribank.waveform(bank.templates(70), 10).strain
    emribank.plot.tracks(bank).figure.savefig("tracks.png")
    print(bank.model, len(plus), abs(plus).max())
mapped = open("/proc/self/maps").read()
assert "libmpi" not in mapped
assert sys.prefix in next(path for path in mapped.split() if "libemribank" in path)
"""


def build_bank(site, prefix, name, launcher="mpirun", env=None):
    """A seob-teukolsky bank on two ranks, from the installed example job."""
    job, changes = prefix / "share/emribank/jobs/example.ini", [f"--set={x}" for x in SMALLER]
    site.run(
        launcher, "-n", 2, prefix / "bin/emribank", "generate", job, *changes, "-o", name, env=env
    )
    with h5py.File(site.folder / name) as file:
        assert file.attrs["model"] == b"seob-teukolsky" and not file["flags"][:].any()
        return file["total_phase"][:]


@pytest.fixture(scope="module")
def phases(site, prefix):
    """Those of bank.h5, which the prefix's program builds."""
    return build_bank(site, prefix, "bank.h5")


@pytest.fixture(scope="module")
def library(prefix):
    return next(prefix.glob("lib*/**/libemribank.so"))


def pkg_config(site, library):
    env = {"PKG_CONFIG_PATH": library.parent / "pkgconfig"}
    return shlex.split(site.run("pkg-config", "--cflags", "--libs", "emribank", env=env))


def numbers(table):
    return np.loadtxt(table.splitlines(), delimiter=",", skiprows=1, ndmin=2)


def test_the_prefix_builds_a_bank_and_knows_nothing_of_its_source(site, prefix, phases):
    assert len(phases) == 72 and (phases > 1e5).all()
    assert (prefix / "share/emribank/slurm/run.sbatch").is_file()
    for path in filter(Path.is_file, prefix.rglob("*")):
        assert b"prefix-source" not in path.read_bytes(), path


def test_the_debian_package_builds_the_same_bank(site, debian_root, phases):
    assert (build_bank(site, debian_root / "usr", "debian.h5") == phases).all()
    (package,) = site.folder.glob("emribank_*.deb")
    depends = site.run("dpkg", "--field", package, "Depends")
    assert all(name in depends for name in ("libgsl", "libsleef", "libhdf5-", "libfftw3"))
    contents = site.run("dpkg", "--contents", package)
    for name in ("man1/emribank.1", "completions/emribank", "emribank.pc", "emribankConfig.cmake"):
        assert name in contents
    flags = pkg_config(site, next(debian_root.glob("usr/lib/libemribank.so")))
    source = debian_root / "usr/share/emribank/examples/match.c"
    site.run("cc", source, *flags, "-o", "debian-match")
    env = {} if debian_root == Path("/") else {"LD_LIBRARY_PATH": debian_root / "usr/lib"}
    assert 0 < numbers(site.run("./debian-match", env=env))[0, 0] < 1


def test_clang_and_mpich_build_the_same_bank(site, clang_mpich_prefix, modules, loaded, phases):
    program = clang_mpich_prefix / "bin/emribank"
    assert "clang" in site.run("readelf", "-p", ".comment", program)
    linked = site.run("ldd", program)  # without the modules' environment
    assert f"{modules}/lib" in re.search(r"libmpich\.so.*", linked)[0]
    assert "not found" not in linked and "libmpi.so" not in linked
    found = build_bank(site, clang_mpich_prefix, "mpich.h5", modules / "bin/mpiexec", loaded)
    assert_allclose(found, phases, atol=1e-4, rtol=0)


def test_a_serial_hdf5_is_named(site, modules):
    (serial,) = modules.glob("lib/*/hdf5/serial")
    said = site.run("cmake", "-S", site.origin, "-B", "serial", f"-DHDF5_ROOT={serial}", status=1)
    assert "The HDF5 that was found is serial" in " ".join(said.split())


@pytest.mark.parametrize("route", ["wheel", "git"])
def test_a_fresh_python_opens_the_bank_and_plots(site, wheel, phases, route):
    python = site.python(
        f"venv-{route}", wheel if route == "wheel" else f"git+{site.origin.as_uri()}"
    )
    folder = python.parents[1]
    hidden = site.origin.rename(site.folder / "hidden")
    try:
        model, samples, peak = site.run(python, "-c", STUDY, "../bank.h5", cwd=folder).split()
        site.run("bin/emribank-plot", "../bank.h5", "-o", "bank.png", cwd=folder)
    finally:
        hidden.rename(site.origin)
    assert (model, int(samples)) == ("seob-teukolsky", 3155815) and 1e-23 < float(peak) < 1e-20
    for name in ("tracks.png", "bank.png"):
        assert (folder / name).read_bytes().startswith(b"\x89PNG")


def test_pycbc_finds_the_wheels_plugin(site, wheel):
    site.run(sys.executable, "-m", "pip", "install", "--no-deps", "--target", "target", wheel)
    check = (
        "import pycbc.waveform as w; print(*set(w.fd_approximants()) & set(w.td_approximants()))"
    )
    found = site.run(sys.executable, "-c", check, env={"PYTHONPATH": site.folder / "target"})
    assert {"EMRIBank_seob_teukolsky", "EMRIBank_eob_horizon_off"} <= set(found.split())


def test_c_examples_build_both_ways_and_agree_with_the_program(site, prefix, library):
    examples, printed = prefix / "share/emribank/examples", {}
    site.run("cmake", "-S", examples, "-B", "examples", f"-DCMAKE_PREFIX_PATH={prefix}")
    site.run("cmake", "--build", "examples")
    for source in examples.glob("*.c"):
        site.run("cc", "-std=c99", *STRICT, source, *pkg_config(site, library), "-o", "example")
        table = site.run("./example", env={"LD_LIBRARY_PATH": library.parent})
        assert table == site.run(f"examples/{source.stem}")
        printed[source.stem] = numbers(table)

    def program(command, model, q1, *options):
        system = ("--model", model, "--m1", 1e6, "--m2", 10, "--q1", q1)
        return numbers(site.run(prefix / "bin/emribank", command, *system, *options))

    track = program("inspiral", "seob-teukolsky", 0.9, "--samples", 13)
    assert_allclose(printed["inspiral"][:, 1], track[:, 1], rtol=1e-7)
    track = program("inspiral", "teukolsky", -0.9, "--samples", 2)
    assert_allclose(printed["batch"][0, 1:4], [*track[:, 1], track[1, 2]], rtol=1e-7)
    match = program("match", "teukolsky", 0.5, "--duration", "2 months", "--against", "model=eob")
    assert_allclose(printed["match"][0, 0], match[0, 0], atol=1e-6)
    assert not printed["batch"][:, -1].any()
    assert 1e-23 < abs(printed["waveform"][:, 1:]).max() < 1e-21


@pytest.mark.parametrize("compiler", ["cc -xc -std=c99", "c++ -xc++ -std=c++11"])
def test_every_header_stands_alone(site, prefix, compiler):
    site.need(compiler.split()[0])
    headers = sorted((prefix / "include/emribank").glob("*.h"))
    assert [h.name for h in headers] == sorted(
        h.name for h in (ROOT / "include/emribank").iterdir()
    )
    umbrella = (prefix / "include/emribank/emribank.h").read_text()
    for header in headers:
        assert header.name == "emribank.h" or f'"{header.name}"' in umbrella
        source = f"#include <emribank/{header.name}>\n" * 2
        for macro in re.findall(r"#define (\w+)_INIT", header.read_text()):
            source += f"{macro.lower()} a_{macro.lower()} = {macro}_INIT;\n"
        options = (*STRICT, f"-I{prefix}/include", "-fsyntax-only", "-")
        site.run(*compiler.split(), *options, stdin=source)


def test_the_library_exports_its_headers_and_keeps_to_itself(site, prefix, library):
    text = "".join(path.read_text() for path in (prefix / "include/emribank").iterdir())
    declared = set(re.findall(r"^EMRIBANK_API [\w *]+?(emribank_\w+)\(", text, re.MULTILINE))
    assert set(site.run("nm", "-D", "--defined-only", "-j", library).split()) == declared

    used = {name.split("@")[0] for name in site.run("nm", "-D", "-u", "-j", library).split()}
    calls = "v?f?printf|f?puts|exit|abort|assert|stderr|s?rand|strtok|lgamma"
    forbidden = f"MPI_|H5|_*({calls})(_chk|_fail)?$"
    assert [name for name in used if re.match(forbidden, name)] == []

    symbols = [line.split("|") for line in site.run("nm", "-f", "sysv", library).splitlines()]
    writable = {row[0].strip() for row in symbols if row[-1] in (".data", ".bss")}
    assert writable and [name for name in writable if not re.match(r"_|completed", name)] == []


def test_threads_get_the_bits_of_one(site, library):
    source = Path(__file__).with_name("threads.c")
    site.run("cc", "-pthread", source, *pkg_config(site, library), "-o", "threads")
    said = site.run("./threads", env={"LD_LIBRARY_PATH": library.parent})
    assert re.fullmatch(r"0 of [1-9]\d* models differ\n", said)


def helps(site, program, *words):
    """The help of every command that has options, by its words."""
    text = site.run(program, *words, "--help")
    if "\nCommands:\n" not in text:
        return {" ".join(words): text}
    names = re.findall(r"^  (\w+)", text.split("\nCommands:\n")[1].split("\n\n")[0], re.MULTILINE)
    return {k: v for name in names for k, v in helps(site, program, *words, name).items()}


def options_in(text):
    return set(re.findall(r"^ +(?:-\w, )?(--[\w-]+)", text.split("\nOptions:\n")[1], re.MULTILINE))


def test_the_man_page_has_every_command_and_option(site, prefix):
    site.need("groff")
    page = prefix / "share/man/man1/emribank.1"
    shown = site.run("sh", "-c", 'groff -man -ww -Tascii -P-cbou -rLL=300n "$0" 2>&1', page)
    assert "warning:" not in shown
    sections = re.split(r"^   emribank ", shown, flags=re.MULTILINE)
    for command, text in helps(site, prefix / "bin/emribank").items():
        (section,) = [s for s in sections if s.startswith(f"{command} ")]
        assert options_in(text) - {"--help"} <= set(re.findall(r"--[\w-]+", section))


def test_completion(site, prefix):
    script = 'source "$0"; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1)); _emribank; '
    script += 'printf "%s\\n" "${COMPREPLY[@]}"'

    def complete(*words):
        path = prefix / "share/bash-completion/completions/emribank"
        return set(site.run("bash", "-c", script, path, "emribank", *words).splitlines()) - {""}

    for command, text in helps(site, prefix / "bin/emribank").items():
        assert complete(*command.split(), "--") >= options_in(text)
    (site.folder / "my job.ini").touch()
    assert complete("gen") == {"generate"}
    assert complete("teukolsky", "o") == {"orbit"}
    assert complete("flux", "--model", "seob") == {"seob", "seob-teukolsky"}
    assert complete("flux", "--horizon", "=", "o") == {"on", "off"}
    assert complete("flux", "--q1", "") == set()
    assert complete("generate", "my") == complete("merge", "a.h5", "-o", "my") == {"my job.ini"}


def test_every_command_of_the_readme_runs(site, prefix):
    """In order, in a fresh clone. scripts/test alone is left out, since it is what runs this."""
    clone, venv = site.clone("readme"), site.folder / "venv-readme"
    site.run(sys.executable, "-m", "venv", venv)
    # It borrows the tests' packages, to spare a third download of them.
    (packages,) = venv.glob("lib/*/site-packages")
    (packages / "borrowed.pth").write_text(str(Path(np.__file__).parents[1]))

    script = ["set -euo pipefail", f"source {shlex.quote(str(venv))}/bin/activate"]
    blocks = re.findall(r"^```(\w*)\n(.*?)^```", (clone / "README.md").read_text(), re.M | re.S)
    assert {language for language, _ in blocks} <= {"sh", "python", "ini", "text"}
    for language, text in blocks:
        if language == "sh":
            script.append(re.sub(r"(?m)^scripts/test\b.*", "", text))
        elif language == "python":
            script.append(f"python -c {shlex.quote(text)}")
    site.run("bash", "-c", "\n".join(script), cwd=clone, env={"SKBUILD_BUILD_DIR": "build-wheel"})
    assert (clone / "banks/example.h5").is_file()
