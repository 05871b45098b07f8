# shellcheck shell=bash
# The set-up that the scripts share. It is sourced, and moves to the project's root.
#
#   EMRIBANK_NO_INSTALL=1   never install system packages; only name those that are missing
#   EMRIBANK_JOBS=N         use N cores

cd "$(dirname "${BASH_SOURCE[0]}")/.." || exit 1

say() {
    printf '==> %s\n' "$*" >&2
}

have() {
    command -v "$1" >/dev/null 2>&1
}

# nproc obeys OpenMP's variables, which clusters often set to 1.
cores=${EMRIBANK_JOBS:-$(env -u OMP_NUM_THREADS -u OMP_THREAD_LIMIT nproc 2>/dev/null || echo 1)}

missing_packages=()
missing_things=()

# need WHAT PACKAGES TEST...: notes the Debian packages that give WHAT, unless TEST succeeds.
# It tests for the thing and not the package, so that loaded modules count.
need() {
    local what=$1 packages
    read -ra packages <<<"$2"
    shift 2
    "$@" >/dev/null 2>&1 && return
    missing_things+=("$what")
    missing_packages+=("${packages[@]}")
}

have_library() {
    pkg-config --exists "$@"
}

have_compiler() {
    echo '#include <stdio.h>' | ${CC:-cc} -E -
}

have_mpi() {
    { have mpirun || have srun; } && echo '#include <mpi.h>' | "${MPICC:-mpicc}" -E -xc /dev/stdin
}

have_parallel_hdf5() {
    [[ -n ${HDF5_ROOT:-} ]] || have h5pcc || h5cc -showconfig | grep -qi 'parallel hdf5: *\(yes\|on\)'
}

have_sanitizers() {
    [[ -n $(find "$(clang -print-resource-dir)/lib/" -name 'libclang_rt.fuzzer*') ]]
}

needs_build() {
    need "a C17 compiler" "gcc libc6-dev" have_compiler
    need "CMake 3.18 or later" cmake have cmake
    need "make" make have make
    need "pkg-config" pkg-config have pkg-config
    need "MPI (Open MPI or MPICH)" "openmpi-bin libopenmpi-dev" have_mpi
    need "HDF5 1.10.2 or later, built with that MPI" libhdf5-openmpi-dev have_parallel_hdf5
    need "GSL" libgsl-dev have_library gsl
    need "SLEEF" libsleef-dev have_library sleef
    need "FFTW 3" libfftw3-dev have_library fftw3
    need "inih" libinih-dev have_library inih
    need "xxHash 0.8 or later" libxxhash-dev have_library 'libxxhash >= 0.8.0'
}

needs_python() {
    need "Python 3 with venv" "python3 python3-venv" python3 -c 'import ensurepip, venv'
}

needs_tests() {
    needs_python
    need "CUnit" libcunit1-dev have_library cunit
    need "HDF5's tools" hdf5-tools have h5dump
    need "git" git have git
    need "a C++ compiler" g++ have c++
    need "Clang" clang have clang
    need "ccache" ccache have ccache
    need "groff" groff-base have groff
    if have dpkg; then
        need "Debian's packaging tools" dpkg-dev have dpkg-shlibdeps
        need "file" file have file
    fi
}

needs_linters() {
    needs_python
    need "git" git have git
    need "clang-format" clang-format have clang-format
    need "clang-tidy" clang-tidy have clang-tidy
    need "ShellCheck" shellcheck have shellcheck
}

needs_fuzzers() {
    need "Clang with libFuzzer" "clang libclang-rt-dev" have_sanitizers
}

needs_slurm() {
    need "SLURM" "slurmctld slurmd slurm-client munge" command -v slurmd
    need "ip" iproute2 have ip
}

# Asks for a password only where the user is at a terminal and seems entitled: on a cluster a
# failed sudo is reported to the administrators.
can_install() {
    [[ -z ${EMRIBANK_NO_INSTALL:-} ]] && have apt-get || return
    ((EUID == 0)) && return
    have sudo && { sudo -n -l >/dev/null 2>&1 || { [[ -t 0 ]] && id -nG | grep -qwE 'sudo|admin|wheel'; }; }
}

apt_get() {
    local as_root=()
    ((EUID == 0)) || as_root=(sudo)
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
        apt-get -qq -o DPkg::Lock::Timeout=300 "$@" >/dev/null
}

note_missing() {
    missing_packages=()
    missing_things=()
    local group
    for group in "$@"; do
        "needs_$group"
    done
    mapfile -t missing_packages < <(printf '%s\n' "${missing_packages[@]}" | sort -u | grep .)
}

# require GROUP...: installs what the needs_GROUP functions find missing, or names it and exits.
require() {
    note_missing "$@"
    if ((${#missing_things[@]})) && can_install; then
        say "Installing ${missing_packages[*]}"
        apt_get update || say "The list of packages could not be updated; trying the old one"
        apt_get install -y --no-install-recommends "${missing_packages[@]}" || true
        hash -r
        note_missing "$@"
    fi
    ((${#missing_things[@]})) || return 0
    {
        echo "These are missing, and could not be installed from here:"
        printf '  %s\n' "${missing_things[@]}"
        echo "On a cluster, find their modules with 'module avail' and load them. Libraries are found"
        echo "through PKG_CONFIG_PATH, and HDF5 through h5pcc or HDF5_ROOT. On Debian or Ubuntu:"
        echo "  sudo apt-get install ${missing_packages[*]}"
    } >&2
    exit 1
}

# require_python FILE: puts the requirements in FILE into .venv, and .venv on the PATH.
require_python() {
    local installed=.venv/installed-${1//\//-}
    .venv/bin/python -m pip --version >/dev/null 2>&1 || python3 -m venv --clear .venv
    if ! cmp -s "$1" "$installed"; then
        say "Installing $1 into .venv"
        .venv/bin/python -m pip install --quiet --disable-pip-version-check --no-compile -r "$1"
        cp "$1" "$installed"
    fi
    export PATH=$PWD/.venv/bin:$PATH
}

# configure FOLDER [CMAKE OPTION...]. Warnings are errors only if EMRIBANK_WERROR=ON is exported.
configure() {
    local folder=$1 log
    shift
    log=$(cmake -B "$folder" -DEMRIBANK_WERROR="${EMRIBANK_WERROR:-OFF}" -S . "$@" 2>&1) && return
    printf '%s\n' "$log" >&2
    exit 1
}

# build FOLDER [TARGET...]
build() {
    local folder=$1
    shift
    say "Building in $folder/"
    cmake --build "$folder" --parallel "$cores" ${1:+--target "$@"} |
        { grep -vE '^\[ *[0-9]+(%|/[0-9]+)\] |^(Consolidate|Scanning|-- )' || true; }
}

run_ctest() {
    say "Running the C tests in $1/"
    (cd "$1" && ctest --parallel "$cores" --output-on-failure --no-tests=error)
}

run_pytest() {
    say "Running pytest"
    python -m pytest -q -rsfE --durations=10 --numprocesses="$((cores < 4 ? cores : 4))" \
        --dist=loadfile "$@"
}
