"""Comparing a file's data with its checksums, as docs/formats.md defines them."""

import math
from collections.abc import Iterator
from typing import Any

import h5py
import numpy as np

_PIECE_BYTES = 1 << 22


def _pieces(length: int, row_bytes: int) -> Iterator[slice]:
    step = max(1, _PIECE_BYTES // row_bytes)
    return (slice(first, min(first + step, length)) for first in range(0, length, step))


def _cell_bytes(dataset: h5py.Dataset) -> int:
    return int(dataset.dtype.itemsize * math.prod(dataset.shape[1:]))


def _damage_in_rows(hdf: h5py.File, attrs: dict[str, Any]) -> str | None:
    from xxhash import xxh3_64_intdigest

    stored, columns = hdf["integrity/row_checksum"], [hdf[name] for name in attrs["columns"]]
    if any(len(column) != len(stored) for column in columns):
        return "its columns differ in length"
    first_row, total = attrs.get("first_row", 0), 0
    for rows in _pieces(len(stored), sum(map(_cell_bytes, columns))):
        hashes = list(range(first_row + rows.start, first_row + rows.stop))
        for column in columns:
            cells: Any = np.frombuffer(column[rows].tobytes(), f"V{_cell_bytes(column)}").tolist()
            hashes = list(map(xxh3_64_intdigest, cells, hashes))
        wrong = np.flatnonzero(np.array(hashes, np.uint64) != stored[rows])
        if wrong.size:
            return f"row {rows.start + wrong[0]} does not match its checksum"
        total += sum(hashes)
    progress = hdf["integrity/progress"][:]
    seal = xxh3_64_intdigest(progress[:3].tobytes(), attrs["identity"])
    if progress.tolist() != [len(stored), 1, total % 2**64, seal]:
        return "its rows do not add up to the file's checksum"
    return None


def _is_intact(dataset: h5py.Dataset) -> bool:
    from xxhash import xxh3_64

    state = xxh3_64()
    for rows in _pieces(len(dataset), _cell_bytes(dataset)):
        state.update(dataset[rows].tobytes())
    return state.intdigest() == int(dataset.attrs["checksum"])


def find_damage(hdf: h5py.File, attrs: dict[str, Any]) -> str | None:
    """What is wrong with a file whose root has these attributes, if anything is."""
    try:
        for name in attrs.get("series", []) + attrs.get("arrays", []):
            if not _is_intact(hdf[name]):
                return f"{name} does not match its checksum"
        return None if "series" in attrs else _damage_in_rows(hdf, attrs)
    except (KeyError, OSError) as error:
        return f"part of it is missing or unreadable: {error}"
