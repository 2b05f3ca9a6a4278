"""Telling the formats apart, by content alone."""

import io
from math import prod
from pathlib import Path
from tokenize import TokenError
from typing import Any

import numpy as np

import algos
from algos import lab
from harness import text as texts
from harness.errors import HarnessError
from harness.matrixfile import brackets, compact, sparse, table

MAX_BYTES = 1 << 30

_OTHER_FILES = {
    b"PK\x03\x04": "a workbook or a zip archive; save the sheet as CSV, or the array with numpy.save",
    b"\xd0\xcf\x11\xe0": "a workbook; save the sheet as CSV",
    b"\x1f\x8b": "compressed; unpack it first, or pipe it in through zcat",
}


def _npy(data: bytes) -> Any:
    stream, npy = io.BytesIO(data), np.lib.format
    try:
        read_header = npy.read_array_header_1_0 if npy.read_magic(stream) == (1, 0) else npy.read_array_header_2_0
        shape, is_fortran, dtype = read_header(stream)
    except (ValueError, SyntaxError, TokenError, TypeError, RecursionError):
        raise HarnessError("the header of this .npy file is damaged") from None
    if dtype.kind not in "biuf":
        raise HarnessError(f"the array holds {dtype}, and not integers; save entries beyond 64 bits as text")
    if len(shape) != 2 or shape[0] != shape[1] or shape[0] < 0:
        raise HarnessError(f"the matrix is not square: its shape is {shape}")
    if shape[0] > lab.MAX_DENSE_SIZE:
        raise HarnessError(f"a dense matrix is limited to n = {lab.MAX_DENSE_SIZE:,}, and this has n = {shape[0]:,}")
    if len(data) - stream.tell() < prod(shape) * dtype.itemsize:
        raise HarnessError(f"the file is cut short: its header announces the shape {shape}")
    return np.frombuffer(data, dtype, prod(shape), stream.tell()).reshape(shape, order="F" if is_fortran else "C")


def parse(data: bytes, field: int | None) -> algos.Matrix:
    if data.startswith(b"\x93NUMPY"):
        return algos.from_dense(_npy(data), field=field)
    for magic, kind in _OTHER_FILES.items():
        if data.startswith(magic):
            raise HarnessError(f"this is {kind}")
    text = texts.decode(data)
    if compact.is_compact(text):
        return compact.read(text, field)
    entries = sparse.read(text)
    if entries is None:
        position = brackets.start(text)
        entries = table.read(text) if position is None else brackets.read(text, position)
    return algos.from_dense(entries, field=field)


def read_matrix(path: Path | None, field: int | None) -> algos.Matrix:
    """From standard input if there is no path."""
    data = texts.read_bytes(path, MAX_BYTES)
    try:
        return parse(data, field)
    except (HarnessError, algos.InputError) as error:
        raise HarnessError(f"{path or 'standard input'}: {error}") from None
