"""The program's HDF5 files, read lazily."""

import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from ._checksums import find_damage
from ._library import InvalidError
from ._model import Model
from ._templates import Templates

FORMAT_VERSION = 1
_ALIASES = {"m1": "mass1", "m2": "mass2", "q1": "spin1z", "q2": "spin2z"}
_ALL = slice(None)
# A bank's datasets, in the order of the members of Templates.
_TEMPLATE_COLUMNS = (
    *_ALIASES.values(),
    *("f_lower", "f_final", "template_duration", "total_phase", "flags"),
    *("inspiral/time", "inspiral/phase", "inspiral/amplitude"),
)


def _plain(value: Any) -> Any:
    """An attribute as Python's own strings, numbers and lists."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, list):
        return [_plain(item) for item in value]
    return value.decode(errors="replace") if isinstance(value, bytes) else value


def _read(dataset: h5py.Dataset, rows: Any) -> Any:
    """Any index of NumPy's for the first axis; h5py alone takes only rising ones."""
    if isinstance(rows, slice) and (rows.step or 1) > 0:
        return dataset[rows]
    length = len(dataset)
    index = np.arange(*rows.indices(length)) if isinstance(rows, slice) else np.asarray(rows)
    if index.dtype == bool and index.shape == (length,):
        index = np.flatnonzero(index)
    if not index.size:
        return np.empty(index.shape + dataset.shape[1:], dataset.dtype)
    if index.dtype.kind not in "iu":
        raise IndexError(f"rows must be a slice, integers or a mask of length {length}")
    if index.min() < -length or index.max() >= length:
        raise IndexError(f"{dataset.file.filename} has {length} rows, counted from 0")
    wanted, places = np.unique(index.astype(np.int64) % length, return_inverse=True)
    # One read for each stretch of near rows: HDF5 is slow to select many single ones.
    stretches = np.split(wanted, np.flatnonzero(np.diff(wanted // 1024)) + 1)
    found = np.concatenate([dataset[s[0] : s[-1] + 1][s - s[0]] for s in stretches])
    return found[places.reshape(index.shape)]


class File:
    """One of the program's files. Nothing is read until it is asked for.

    file["mass1"] reads a whole dataset, and file.read("mass1", rows) part of it. The parameters
    also answer to m1, m2, q1 and q2.
    """

    def __init__(self, hdf: h5py.File) -> None:
        self.hdf = hdf
        self.path = Path(hdf.filename)
        self.attrs = self.attributes("/")
        self.kind: str = self.attrs["kind"]
        #: The datasets that have one entry for each row or sample.
        self.columns: list[str] = self.attrs.get("columns") or self.attrs.get("series", [])

    def __enter__(self) -> "File":
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        self.hdf.close()

    def _open_hdf(self) -> h5py.File:
        if not self.hdf:
            raise InvalidError(f"{self.path} is closed")
        return self.hdf

    def __len__(self) -> int:
        return len(self.dataset(self.columns[0])) if self.columns else 0

    def __repr__(self) -> str:
        size = f"{len(self)} rows" if self.hdf else "closed"
        return f"<{self.kind} file {str(self.path)!r}, {size}>"

    def keys(self) -> list[str]:
        """The names of the datasets."""
        return self.columns + self.attrs.get("arrays", [])

    def __iter__(self) -> Iterator[str]:
        return iter(self.keys())

    def __contains__(self, name: str) -> bool:
        return _ALIASES.get(name, name) in self._open_hdf()

    def __getitem__(self, name: str) -> Any:
        return self.read(name)

    def attributes(self, name: str) -> dict[str, Any]:
        """The attributes of a group or a dataset."""
        return {key: _plain(value) for key, value in self._open_hdf()[name].attrs.items()}

    def dataset(self, name: str) -> h5py.Dataset:
        """The dataset itself, unread."""
        if not isinstance(name, str):
            raise TypeError("datasets are named by strings; a bank's rows are bank.templates(rows)")
        found = self._open_hdf().get(_ALIASES.get(name, name))
        if not isinstance(found, h5py.Dataset):
            raise KeyError(f"{self.path} has no dataset {name}, but {', '.join(self.keys())}")
        return found

    def units(self, name: str) -> str:
        return str(_plain(self.dataset(name).attrs.get("units", "")))

    def read(self, name: str, rows: Any = _ALL) -> Any:
        """Rows of a dataset: one, a slice, a list in any order, or a mask."""
        values = _read(self.dataset(name), rows)
        return np.char.decode(values)[()] if values.dtype.kind == "S" else values

    def check(self) -> None:
        """Reads the whole file in pieces, and raises InvalidError unless it matches its checksums.

        Nothing else compares them, since a row's checksum covers all its columns together.
        """
        if damage := find_damage(self._open_hdf(), self.attrs):
            raise InvalidError(f"{self.path} is damaged: {damage}")

    def chunks(self, rows: int = 65536) -> Iterator[slice]:
        """Slices that cover the file, for working through one that is larger than memory."""
        total = len(self)
        return (slice(first, min(first + rows, total)) for first in range(0, total, rows))

    @property
    def shape(self) -> tuple[int, ...] | None:
        """The lengths of the grid's m1, m2, q1 and q2; None unless the rows are a whole grid."""
        shape = tuple(self.attrs.get("shape", ()))
        return shape if len(shape) == len(_ALIASES) and np.prod(shape) == len(self) else None

    def _grid_shape(self) -> tuple[int, ...]:
        if self.shape is None:
            raise InvalidError(f"the rows of {self.path} are not a whole grid")
        return self.shape

    def grid(self, name: str) -> np.ndarray:
        """A column with its rows spread over the axes m1, m2, q1 and q2."""
        shape, values = self._grid_shape(), self.read(name)
        return np.reshape(values, shape + values.shape[1:])

    @property
    def axes(self) -> dict[str, np.ndarray]:
        """The grid's values of m1, m2, q1 and q2."""
        shape = self._grid_shape()
        strides = [int(np.prod(shape[axis + 1 :])) for axis in range(len(shape))]
        return {
            name: self.read(name, slice(0, count * stride, stride))
            for name, count, stride in zip(_ALIASES, shape, strides, strict=True)
        }


class Bank(File):
    """A file of templates."""

    def __init__(self, hdf: h5py.File) -> None:
        super().__init__(hdf)
        #: The model that made the bank, with its options.
        self.model = Model(self.attrs["model_spec"])

    def __enter__(self) -> "Bank":
        return self

    def templates(self, rows: Any = _ALL) -> Templates:
        """The stored template of one row, or those of several."""
        return Templates(self.model, *(self.read(name, rows) for name in _TEMPLATE_COLUMNS))


def _refuse_unusable(hdf: h5py.File, path: str) -> None:
    if "format_version" not in hdf.attrs or "kind" not in hdf.attrs:
        raise InvalidError(f"{path} is an HDF5 file, but not one that emribank wrote")
    version = hdf.attrs["format_version"]
    if version > FORMAT_VERSION:
        raise InvalidError(f"{path} has format version {version}, and needs a newer emribank")
    if "integrity/progress" in hdf:
        rows_done, is_whole = hdf["integrity/progress"][:2]
        if not is_whole:
            raise InvalidError(
                f"{path} is unfinished, with {rows_done} rows done; continue its run with --resume"
            )


def open(path: str | os.PathLike[str]) -> Any:
    """Opens a file that the program wrote, as a Bank if it is one and otherwise as a File."""
    path = os.fspath(path)
    if not os.path.exists(path) and os.path.exists(path + ".partial"):
        raise InvalidError(
            f"{path} is unfinished: there is only {path}.partial; continue its run with --resume"
        )
    Path(path).open("rb").close()  # the system's own error is plainer than HDF5's
    try:
        hdf = h5py.File(path, "r", locking=False if path.endswith(".partial") else None)
    except OSError as error:
        raise InvalidError(f"{path} is not an HDF5 file, or is damaged: {error}") from None
    try:
        _refuse_unusable(hdf, path)
        return Bank(hdf) if _plain(hdf.attrs["kind"]) == "bank" else File(hdf)
    except BaseException:
        hdf.close()
        raise
