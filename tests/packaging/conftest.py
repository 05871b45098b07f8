"""Installs the project in every way that docs/install.md offers, from a copy that is then moved.

The sources are compiled twice, with the default compiler and with Clang. ccache, where there is
one, gives the first build's objects to pip's builds.
"""

import os
import re
import runpy
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
MPI_ENVIRONMENT = runpy.run_path(str(ROOT / "tests/cli/conftest.py"))["MPI_ENVIRONMENT"]
MPICH_PACKAGES = ["mpich", "libmpich-dev", "libhdf5-mpich-dev", "libhdf5-dev"]


def need(*programs):
    """CI has every tool, so nothing is skipped there."""
    for program in programs:
        if not shutil.which(program):
            (pytest.fail if os.environ.get("CI") else pytest.skip)(f"there is no {program}")


class Site:
    """A user's machine: a scratch folder, and an environment that knows nothing of the checkout."""

    need = staticmethod(need)

    def __init__(self, folder):
        self.folder = folder
        self.origin = folder / "origin"
        inherited = {k: v for k, v in os.environ.items() if not re.match("EMRIBANK|PYTHON", k)}
        folders = inherited["PATH"].split(os.pathsep)
        self.environment = {
            "CCACHE_DIR": str(folder / "ccache"),
            "CC": "cc",  # pip would call it gcc, and so miss the cache
            "CMAKE_GENERATOR": "Unix Makefiles",
            **inherited,
            **MPI_ENVIRONMENT,
            "PATH": os.pathsep.join(f for f in folders if not Path(f, "emribank-plot").exists()),
            "CMAKE_BUILD_PARALLEL_LEVEL": str(min(8, len(os.sched_getaffinity(0)))),
            "CCACHE_BASEDIR": str(folder),
            "CCACHE_NOHASHDIR": "1",
            "SKBUILD_BUILD_DIR": "build",
            "TMPDIR": str(folder),
            "PIP_DISABLE_PIP_VERSION_CHECK": "1",
        }
        if shutil.which("ccache"):
            self.environment["CMAKE_C_COMPILER_LAUNCHER"] = "ccache"

    def run(self, *command, cwd=None, env=None, status=0, stdin=""):
        """What the command prints; with its messages too, if it is meant to fail."""
        done = subprocess.run(
            list(map(str, command)),
            cwd=cwd or self.folder,
            env={**self.environment, **{k: str(v) for k, v in (env or {}).items()}},
            input=stdin,
            capture_output=True,
            text=True,
            timeout=1500,
        )
        assert done.returncode == status, f"{command}\n{done.stdout[-3000:]}\n{done.stderr[-3000:]}"
        return done.stdout + (done.stderr if status else "")

    def clone(self, name):
        self.run("git", "clone", "--quiet", self.origin.as_uri(), name)
        return self.folder / name

    def install(self, name, *options, env=None):
        """Builds a clone and installs it. Returns the prefix, and the clone in its new place."""
        source, prefix = self.clone(f"{name}-source"), self.folder / name
        self.run("cmake", "-B", "build", *options, cwd=source, env=env)
        self.run("cmake", "--build", "build", cwd=source, env=env)
        self.run("cmake", "--install", "build", "--prefix", prefix, cwd=source)
        return prefix, source

    def python(self, name, *requirements):
        """The interpreter of a fresh virtual environment."""
        self.run(sys.executable, "-m", "venv", "--without-pip", name)
        python = self.folder / name / "bin/python"
        pip = (sys.executable, "-m", "pip", "--python", python)
        self.run(*pip, "install", "--no-compile", *requirements)
        return python


def move_away(source):
    source.rename(source.with_name(f"{source.name}-moved"))


@pytest.fixture(scope="session")
def site(tmp_path_factory):
    """Its origin is a repository of the working tree as it stands, committed or not."""
    need("git")
    if not (ROOT / ".git").exists():
        pytest.skip("this is not a git checkout")
    site = Site(tmp_path_factory.mktemp("site"))
    listed = site.run(
        "git", "ls-files", "-z", "--cached", "--others", "--exclude-standard", cwd=ROOT
    )
    for name in filter(lambda name: (ROOT / name).is_file(), listed.split("\0")):
        (site.origin / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(ROOT / name, site.origin / name)
    author = ("-c", "user.name=test", "-c", "user.email=", "-c", "commit.gpgsign=false")
    for command in (("init",), ("add", "."), (*author, "commit", "-m", "Copy the working tree")):
        site.run("git", *command, cwd=site.origin)
    yield site
    shutil.rmtree(site.folder)


@pytest.fixture(scope="session")
def prefix(site):
    """The default build. It leaves its Debian package in the site's folder."""
    prefix, source = site.install("prefix")
    if shutil.which("dpkg-shlibdeps"):
        site.run("cpack", "-B", site.folder, cwd=source / "build")
    move_away(source)
    return prefix


@pytest.fixture(scope="session")
def debian_root(site, prefix):
    """CI really installs the package, and removes it. Anywhere else it is only unpacked."""
    need("dpkg-shlibdeps")
    (package,) = site.folder.glob("emribank_*.deb")
    if os.environ.get("CI") and os.geteuid() == 0 and not Path("/usr/bin/emribank").exists():
        apt = ("apt-get", "-y", "-o", "DPkg::Lock::Timeout=300")
        site.run(*apt, "install", "--no-install-recommends", package)
        yield Path("/")
        site.run(*apt, "purge", "emribank")
    else:
        site.run("dpkg", "--extract", package, "debian")
        yield site.folder / "debian"


@pytest.fixture(scope="session")
def wheel(site, prefix):
    source = site.clone("wheel-source")
    site.run(sys.executable, "-m", "pip", "wheel", "--no-deps", "-w", site.folder, ".", cwd=source)
    move_away(source)
    return next(site.folder.glob("emribank-*.whl"))


@pytest.fixture(scope="session")
def modules(site):
    """MPICH, its HDF5 and a serial HDF5 in a prefix of their own, as on a cluster.

    Debian's packages are unpacked and not installed, which leaves the machine's MPI as it is.
    """
    need("apt-get")
    folder = site.folder / "modules"
    (folder / "lists/partial").mkdir(parents=True)
    apt = ["apt-get", "-o", "APT::Sandbox::User=root"]
    if "Filename:" not in subprocess.getoutput("apt-cache show libhdf5-mpich-dev"):
        apt += ["-o", f"Dir::State::Lists={folder}/lists", "-o", f"Dir::Cache={folder}"]
        site.run(*apt, "update")
    plan = site.run(*apt, "--simulate", "--no-install-recommends", "install", *MPICH_PACKAGES)
    wanted = {*MPICH_PACKAGES, *re.findall(r"^Inst (\S+)", plan, re.MULTILINE)}
    if "libmpich12" not in wanted:
        pytest.skip("MPICH is installed already, so it cannot be tried in a prefix")
    site.run(*apt, "download", *wanted, cwd=folder)
    for package in folder.glob("*.deb"):
        site.run("dpkg", "--extract", package, folder)

    usr = folder / "usr"
    for name in ("mpicc", "h5pcc"):
        text = (usr / f"bin/{name}.mpich").read_text()
        (usr / f"bin/{name}.mpich").write_text(re.sub(r'(?m)^(\w+="?)/usr\b', rf"\1{usr}", text))
    for name in ("mpicc", "h5pcc", "mpiexec"):
        target = "mpiexec.hydra" if name == "mpiexec" else f"{name}.mpich"
        (usr / "bin" / name).symlink_to(target)
    return usr


@pytest.fixture(scope="session")
def loaded(site, modules):
    """The environment that `module load` would set."""
    (libraries,) = modules.glob("lib/*-linux-gnu*")
    return {"PATH": f"{modules}/bin:{site.environment['PATH']}", "LD_LIBRARY_PATH": libraries}


@pytest.fixture(scope="session")
def clang_mpich_prefix(site, loaded):
    need("clang")
    werror = os.environ.get("EMRIBANK_WERROR", "OFF")
    options = ("-DCMAKE_C_COMPILER=clang", f"-DEMRIBANK_WERROR={werror}")
    prefix, source = site.install("clang-mpich", *options, env=loaded)
    move_away(source)
    return prefix
