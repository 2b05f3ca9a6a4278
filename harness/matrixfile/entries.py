"""Integers as people and programs write them. None passes through a float."""

import re
from collections.abc import Sequence
from typing import Any

import flint
import numpy as np

from algos import lab
from harness.errors import HarnessError, excerpt

MAX_DIGITS = 1_000_000

_EXACT_FLOATS = 2**53
# Spreadsheets turn longer integers into rounded scientific notation.
_SPREADSHEET_DIGITS = 11
_MINUS_SIGNS = str.maketrans("\u2212\u2013\u2010\u2011", "----")
_NUMBER = re.compile(r"([+-]?)(?=[.,]?\d)(\d*)(?:([.,])(\d*))?(?:[eEdD]([+-]?\d{1,9}))?", re.ASCII)
_GROUPED = re.compile(
    r"[+-]?[1-9]\d{0,2}(?:([ '\u2019\xa0\u202f])\d{3}(?:\1\d{3})*|([.,])\d{3}(?:\2\d{3})+|,\d{3}(?=\.)|\.\d{3}(?=,))"
)
_THREE_DECIMALS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_NUMBER_LIKE = re.compile(r"[-+\u2212\u2013]?[.,]?\d[-+\d.,/ '\xa0\u202feE]*")


def at(line: int, problem: str) -> HarnessError:
    return HarnessError(f"line {line}: {problem}")


def looks_numeric(cell: str) -> bool:
    return bool(_NUMBER_LIKE.fullmatch(cell))


def refuse_if_too_large(n: int, line: int) -> None:
    if n > lab.MAX_DENSE_SIZE:
        raise at(
            line, f"a dense matrix is limited to n = {lab.MAX_DENSE_SIZE:,}; give a larger one in the compact form"
        )


def _scaled(sign: str, whole: str, decimals: str, exponent: str | None) -> int:
    digits, shift = whole + decimals, int(exponent or 0) - len(decimals)
    if not digits.strip("0"):
        return 0
    if shift < 0 and digits[shift:].strip("0"):
        raise ValueError("is not an integer")
    # The digits that an exponent stands for are known to be zeros only in a short number such as 1e5.
    is_padded = shift > 0 and (bool(decimals) or len(digits) + shift > _SPREADSHEET_DIGITS)
    value = 0 if is_padded else int(flint.fmpz(digits[:shift] if shift < 0 else digits + "0" * shift))
    if is_padded or (exponent and value >= _EXACT_FLOATS):
        raise ValueError("may have been rounded; write all its digits (in a spreadsheet, format the cells as text)")
    return -value if sign == "-" else value


def integer(cell: str, *, has_decimals: bool = False) -> int:
    """`has_decimals` says that three digits after a point are decimals, and not thousands.

    >>> integer("3.0"), integer("-1.200000e+01"), integer("1,234,567")
    (3, -12, 1234567)
    """
    if not cell:
        raise ValueError("is empty; write 0 for a zero")
    if len(cell) > MAX_DIGITS:
        raise ValueError(f"is longer than the limit of {MAX_DIGITS:,} digits")
    cell = cell.translate(_MINUS_SIGNS)
    if grouped := _GROUPED.match(cell):
        cell = re.sub(r"[^\d+-]", "", grouped[0]) + cell[grouped.end() :]
    elif _THREE_DECIMALS.fullmatch(cell) and not has_decimals:
        raise ValueError("may have decimals or a thousands separator; write an integer with neither")
    match = _NUMBER.fullmatch(cell)
    if not match:
        raise ValueError(
            "is a fraction; entries must be integers"
            if re.fullmatch(r"[+-]?\d+ ?/ ?\d+", cell)
            else "is not an integer"
        )
    return _scaled(match[1], match[2], match[4] or "", match[5])


def integers(cells: Sequence[str], line: int) -> Any:
    """As int64 where they fit, and as Python integers otherwise."""
    try:
        values = list(map(int, cells))
    except ValueError:
        # Thousands separators would not give every entry of a line three more digits.
        has_decimals = len(cells) > 1 and all(re.fullmatch(r"\W?\d+[.,]000", cell) for cell in cells)
        has_decimals = has_decimals and (
            all("." in cell for cell in cells) or any(len(cell) > 8 or cell[0] == "0" for cell in cells)
        )
        values = []
        for column, cell in enumerate(cells, 1):
            try:
                values.append(integer(cell, has_decimals=has_decimals))
            except ValueError as error:
                shown = f", {excerpt(cell, 40)}," if cell else ""
                raise at(line, f"entry {column}{shown} {error}") from None
    try:
        return np.array(values, np.int64)
    except OverflowError:
        return np.array(values, object)


def square(rows: Sequence[tuple[int, Any]], hint: str = "") -> Any:
    """From rows with their line numbers."""
    first_line, width = rows[0][0], len(rows[0][1])
    for number, (line, row) in enumerate(rows, 1):
        if len(row) != width:
            raise at(line, f"row {number} has {len(row)} entries, but the first, on line {first_line}, has {width}")
    if len(rows) != width:
        shape = f"{len(rows)} rows of {width} entries on lines {first_line} to {rows[-1][0]}"
        raise HarnessError(f"the matrix is not square: it has {shape}{hint}")
    return np.stack([row for _, row in rows])
