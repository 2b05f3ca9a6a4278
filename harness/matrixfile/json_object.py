"""A JSON object with the rows of a matrix under one key. A key that is not known could bear on them, and is refused."""

import json
import re
from typing import Any

from harness.errors import HarnessError, excerpt, unknown
from harness.matrixfile import entries
from harness.matrixfile.entries import Source
from harness.matrixfile.notes import Notes, at

_ROWS = ("matrix", "rows", "data", "entries", "values", "a")
_SIZES = ("n", "size", "shape")
_LABELS = ("name", "title", "description", "comment", "columns", "index")
_KEYS = (*_ROWS, *_SIZES, "field", "modulus", *_LABELS)


def is_object(text: str) -> bool:
    return bool(re.match(r'\s*\{\s*"[^"\n]{0,200}"\s*:', text))


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    table = {key.strip().lower(): value for key, value in pairs}
    if len(table) < len(pairs):
        raise HarnessError("a key of the JSON object is given twice")
    return table


def _parse(text: str) -> dict[str, Any]:
    """Keep every number as its text, so that none passes through a float."""
    try:
        table: dict[str, Any] = json.loads(text, parse_int=str, parse_float=str, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        raise at(error.lineno, f"it is not valid JSON: {error.msg}") from None
    except RecursionError:
        raise HarnessError("brackets may be nested only two deep") from None
    return table


def read(text: str, notes: Notes) -> Any:
    notes.form, table = "a JSON object", _parse(text)
    if strange := [key for key in table if key not in _KEYS]:
        raise HarnessError(f"a key could bear on the values: {unknown('key', strange[0], _KEYS)}")
    found = [table[key] for key in _ROWS if key in table]
    if len(found) != 1 or not isinstance(found[0], list) or not all(isinstance(row, list) for row in found[0]):
        raise HarnessError('the JSON object must have one list of rows, under a key such as "matrix"')
    entries.refuse_if_too_large(len(found[0]), 1)
    cells = ([cell if isinstance(cell, str) else type(cell).__name__ for cell in row] for row in found[0])
    matrix = entries.square([(1, entries.numbers(row, 1, Source.DATA)) for row in cells])
    for key, value in table.items():
        if key in _SIZES and value not in (str(len(matrix)), [str(len(matrix))] * 2):
            raise HarnessError(f"{key} is {excerpt(value)}, but the matrix is {len(matrix)} x {len(matrix)}")
        if key in ("field", "modulus") and value is not None:
            notes.name_field(str(value).removesuffix(".0"), 1, is_modulus=key == "modulus")
    if labels := [f"{key} = {table[key]!s:.200}" for key in _LABELS if key in table]:
        notes.comment(1, ", ".join(labels))
    return matrix
