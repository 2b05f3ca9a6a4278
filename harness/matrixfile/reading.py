"""Telling the formats apart, by content alone."""

import io
import re
from itertools import islice
from math import prod
from pathlib import Path
from tokenize import TokenError
from typing import Any, NamedTuple

import numpy as np

import algos
from algos import lab
from harness import text as texts
from harness.errors import HarnessError, excerpt
from harness.matrixfile import brackets, compact, json_object, latex, panels, sparse, table, workbook
from harness.matrixfile.modulus import field_with_modulus
from harness.matrixfile.notes import Notes, at

MAX_BYTES = 1 << 30

_SHOWN_LINES = 10

_OTHER_FILES = {
    b"\xd0\xcf\x11\xe0": "an old workbook; save it as .xlsx, or the sheet as CSV",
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


def _content(data: bytes, notes: Notes) -> Any:
    """Return the entries as an array or as a list, or a function that builds the matrix over a field."""
    if data.startswith(b"\x93NUMPY"):
        notes.form = "a numpy array"
        return _npy(data)
    if data.startswith(b"PK\x03\x04"):
        return table.from_cells(workbook.read(data, notes), notes)
    if kinds := [kind for magic, kind in _OTHER_FILES.items() if data.startswith(magic)]:
        raise HarnessError(f"this is {kinds[0]}")
    # Text that was copied from a terminal may still have its colours.
    text = re.sub(r"\x1b\[[\d;]{0,20}m", "", texts.decode(data))
    if fenced := re.fullmatch(r"(\s*)```\w*(\n.*\n)```\s*", text, re.DOTALL):
        text = fenced[1] + fenced[2]
    if (content := sparse.read(text, notes)) is not None:
        return content
    if json_object.is_object(text):
        return json_object.read(text, notes)
    if begin := latex.find(text):
        return latex.read(text, begin, notes)
    if compact.is_compact(text):
        return compact.read(text, notes)
    if heading := panels.find(text):
        return panels.read(text, heading, notes)
    bracketed = brackets.prepared(text)
    return brackets.read(*bracketed, notes) if bracketed else table.read(text, notes)


class Reading(NamedTuple):
    matrix: algos.Matrix
    # This is what the constructors took as `field`.
    field: Any
    # These lines tell the user what was read.
    account: list[str]


def _account(matrix: algos.Matrix, notes: Notes) -> list[str]:
    lines = [f"read {notes.form}: {repr(matrix)[1:-1]}", *notes.remarks]
    if notes.field:
        lines.append(f"line {notes.field_line} names the field")
    lines += [f"skipped line {line}: {excerpt(text)}" for line, text in islice(notes.skipped.items(), _SHOWN_LINES)]
    if len(notes.skipped) > _SHOWN_LINES:
        lines.append(f"skipped {len(notes.skipped) - _SHOWN_LINES:,} more lines of titles and comments")
    return lines


def parse(data: bytes, order: int | None, modulus: str | None = None, notes: Notes | None = None) -> Reading:
    notes = notes or Notes()
    content = _content(data, notes)
    if order and notes.field and order != notes.field:
        raise at(notes.field_line, f"the text names the field of order {notes.field}, but --field says {order}")
    field = field_with_modulus(order or notes.field, modulus) if modulus else order or notes.field
    if notes.needs_field and field is None:
        raise HarnessError("the entries are in GF(...), but its order is not given; name it with --field")
    is_dense = isinstance(content, np.ndarray)
    if is_dense:
        matrix = algos.from_dense(content, field=field)
    else:
        matrix = lab.from_entries(*content, field=field) if isinstance(content, sparse.Listed) else content(field)
    notes.check(matrix.shape[0], content if is_dense else None)
    return Reading(matrix, field, _account(matrix, notes))


def read_matrix(
    path: Path | None, order: int | None, modulus: str | None = None, notes: Notes | None = None
) -> Reading:
    """Read a file, or standard input if there is no path."""
    data = texts.read_bytes(path, MAX_BYTES)
    try:
        return parse(data, order, modulus, notes)
    except (HarnessError, algos.InputError) as error:
        raise HarnessError(f"{path or 'standard input'}: {error}") from None
