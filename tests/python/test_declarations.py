"""The package's declarations against the headers, judged by the C compiler."""

import ctypes
import os
import re
import subprocess
from pathlib import Path

import emribank
from emribank import _files, _library, _model

ROOT = Path(__file__).resolve().parents[2]
HEADERS = "".join(path.read_text() for path in sorted((ROOT / "include/emribank").glob("*.h")))
KINDS = {"size_t": "n", "int": "i", "double": "d", "void": "-", "emribank_status": "E"}


def c_name(structure):
    words = re.findall("[A-Z][a-z]*", structure.__name__.replace("Record", ""))
    return "emribank_" + "_".join(words).lower()


def test_structures_and_constants_are_those_of_the_headers():
    structures = [
        value
        for value in vars(_library).values()
        if isinstance(value, type) and hasattr(value, "_fields_")
    ]
    assert len(structures) > 10
    claims = [f"FORMAT_VERSION == {_files.FORMAT_VERSION}", f"EMRIBANK_MAX_L == {_library.MAX_L}"]
    claims += [f"EMRIBANK_YEAR_S == {emribank.YEAR!r}"]
    claims += [f"EMRIBANK_SOLAR_MASS_S == {emribank.SOLAR_MASS!r}"]
    claims += [f"EMRIBANK_{k} == {v}" for k, v in vars(_library).items() if k.startswith("FLAG")]
    for structure in structures:
        name = c_name(structure)
        claims.append(f"sizeof({name}) == {ctypes.sizeof(structure)}")
        for member, kind in structure._fields_:
            place, value = getattr(structure, member), f"(({name} *)0)->{member}"
            claims.append(f"offsetof({name}, {member}) == {place.offset}")
            claims.append(f"sizeof({value}) == {place.size}")
            claims.append(
                f"_Generic({value}, double: 1, default: 0) == {+(kind is ctypes.c_double)}"
            )
    source = '#include <emribank/emribank.h>\n#include "store/layout.h"\n'
    source += "".join(f'_Static_assert({claim}, "");\n' for claim in claims)
    command = [os.environ.get("CC", "cc"), "-Iinclude", "-Isrc", "-fsyntax-only", "-xc", "-"]
    subprocess.run(command, input=source, text=True, cwd=ROOT, check=True)


def kind_of(declaration):
    if "*" in declaration:
        return "s" if declaration.startswith("const char *") else "p"
    return KINDS[declaration.split()[0]]


def test_signatures_are_those_of_the_headers():
    declared = re.findall(r"EMRIBANK_API ([\w *]+?)emribank_(\w+)\(([^)]*)\);", HEADERS)
    found = {name: (result, arguments) for result, name, arguments in declared}
    for name, signature in _library.SIGNATURES.items():
        result, arguments = found[name]
        kinds = "".join(kind_of(argument.strip()) for argument in arguments.split(","))
        if kind_of(result) == "E":
            assert arguments.endswith("emribank_error *error")
            kinds = kinds[:-1]
        assert signature == f"{kind_of(result)}:{kinds.strip('-')}", name


def test_options_are_those_of_the_header():
    header = (ROOT / "include/emribank/model.h").read_text()
    listed = re.findall(r"^ \*   (\w+) {2,}(\w+(?:, \w+)+)", header, re.MULTILINE)
    options = {name: tuple(values.split(", ")) for name, values in listed}
    assert options == _model.OPTIONS
