"""Arrays that numpy and MATLAB save. Their sizes are checked before they are loaded."""

import io
import math
import struct
import warnings
import zlib
from typing import Any

import numpy as np

from formats import limits
from formats.packed.parts import MOST_ENTRIES, Sparse, TooLargeError, Values, choose

_MATLAB_HEADER, _COMPRESSED = 128, 15
_NUMBERS = ("double", "single", "logical", "sparse", "int", "uint")


def read_npy(raw: bytes) -> Values:
    stream, npy = io.BytesIO(raw), np.lib.format
    read_header = (
        npy.read_array_header_1_0 if npy.read_magic(stream)[0] == 1 else npy.read_array_header_2_0
    )
    shape, _, dtype = read_header(stream)
    if dtype.hasobject:
        raise ValueError("it holds pickled objects, which could run code; save plain numbers")
    _check(shape, dtype.itemsize)
    array = np.load(io.BytesIO(raw), allow_pickle=False)
    if array.dtype.names and array.ndim == 1:
        return Values([array.dtype.names, *array.tolist()], is_array=True, has_header=True)
    return _as_table(array)


def read_mat(raw: bytes, part: str | None) -> Values | Sparse:
    from scipy import io as files  # Slow to import, and most scenarios have no use for it.

    if raw.startswith(b"MATLAB 7.3"):
        raise ValueError("it is in MATLAB's HDF5 format; save it with the option -v7")
    _check_inflated_size(raw)
    with warnings.catch_warnings(action="ignore"):
        found = {
            name: (shape, kind)
            for name, shape, kind in files.whosmat(io.BytesIO(raw))
            if kind.startswith(_NUMBERS) and (part or math.prod(shape) > 1)
        }
        name = choose(list(found), part, "numeric variable")
        shape, kind = found[name]
        # A logical variable may be sparse too.
        _check((max(shape),) if kind in ("sparse", "logical") else shape, 8)
        array = files.loadmat(io.BytesIO(raw), variable_names=[name])[name]
    if isinstance(array, np.ndarray):
        _check(shape, 8)
        return _as_table(array)
    array.check_format()
    if math.prod(shape) <= MOST_ENTRIES // 100:
        return _as_table(array.toarray())
    return Sparse(array.astype(float).tocoo())


def _check(shape: tuple[int, ...], item_bytes: int) -> None:
    if math.prod(max(1, n) for n in shape) * max(8, item_bytes) > limits.FILE_BYTES:
        raise TooLargeError


def _check_inflated_size(raw: bytes) -> None:
    """A MAT-file is a row of tagged elements, each of which may be compressed."""
    order, at, room = "<" if raw[126:128] == b"IM" else ">", _MATLAB_HEADER, limits.FILE_BYTES
    while at + 8 <= len(raw):
        kind, size = struct.unpack_from(f"{order}II", raw, at)
        if kind == _COMPRESSED:
            room -= len(zlib.decompressobj().decompress(raw[at + 8 : at + 8 + size], room + 1))
        if room < 0:
            raise TooLargeError
        at += 8 + size


def _as_table(array: Any) -> Values:
    if array.dtype.kind not in "biufUS" or not 1 <= array.ndim <= 2:
        cause = f"it holds {array.dtype.name} values in {array.ndim} dimensions"
        raise ValueError(f"{cause}; a table has real numbers, in one or two")
    if array.dtype.kind == "f" and array.itemsize != 8:
        # By their shortest digits, so that a single 0.1 is not above a threshold of 0.1.
        array = array.astype(str).astype(float)
    rows = (array[:, None] if array.ndim == 1 else array).tolist()
    # An array of text may begin with headings, and one of numbers cannot.
    return Values(rows, is_array=True, has_header=None if array.dtype.kind in "US" else False)
