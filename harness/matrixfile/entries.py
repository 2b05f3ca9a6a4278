"""Exact numbers as people and programs write them. None passes through a float."""

import re
from collections.abc import Callable, Sequence
from enum import Enum, auto
from fractions import Fraction
from typing import Any

import flint
import numpy as np

from algos import lab
from harness.errors import HarnessError, excerpt
from harness.matrixfile.notes import at

MAX_DIGITS = 1_000_000

_EXACT_FLOATS, _FLOAT_DIGITS = 2**53, 15
# No float has a larger exponent, and without a limit a short text could fill the memory.
_MAX_EXPONENT = 308
# Spreadsheets turn longer integers into rounded scientific notation.
_SPREADSHEET_DIGITS = 11
_MINUS_SIGNS = str.maketrans("\u2212\u2013\u2010\u2011", "----")
_NUMBER = re.compile(r"([+-]?)(?=[.,]?\d)(\d*)(?:([.,])(\d*))?(?:[eEdD]([+-]?\d{1,9}))?", re.ASCII)
_HEXADECIMAL = re.compile(r"[+-]?0[xX][0-9a-fA-F]+")
_FRACTION = re.compile(r"([+-]?\d+) ?/ ?([+-]?\d+)", re.ASCII)
_GROUPED = re.compile(
    r"[+-]?[1-9]\d{0,2}(?:([ '\u2019\xa0\u202f])\d{3}(?:\1\d{3})*|([.,])\d{3}(?:\2\d{3})+|,\d{3}(?=\.)|\.\d{3}(?=,))"
)
_THREE_DECIMALS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_NUMBER_LIKE = re.compile(r"[-+\u2212\u2013]?[.,]?\d[-+\d.,/ '\xa0\u202feE]*")


def looks_numeric(cell: str) -> bool:
    return bool(_NUMBER_LIKE.fullmatch(cell) or _HEXADECIMAL.fullmatch(cell))


def refuse_if_too_large(n: int, line: int) -> None:
    if n > lab.MAX_DENSE_SIZE:
        advice = "give a larger one as MatrixMarket or in the compact form"
        raise at(line, f"a dense matrix is limited to n = {lab.MAX_DENSE_SIZE:,}; {advice}")


class Source(Enum):
    """What wrote the numbers. It decides whether a point marks decimals, and what an exponent may hide."""

    # A person or a spreadsheet wrote them, perhaps with separators of thousands, and a spreadsheet rounds long ones.
    TABLE = auto()
    # A program wrote them to be read again.
    DATA = auto()
    # They were typed as code, or a program showed them with few digits.
    DISPLAY = auto()


def _may_be_rounded(source: Source, written: re.Match[str], digits: str, zeros: int) -> bool:
    """Tell whether a number with an exponent may stand for another. `zeros` of its digits are not written out."""
    _, _, point, decimals, exponent = written.groups()
    length, is_long_float = len(digits) + zeros, len(digits.rstrip("0")) > _FLOAT_DIGITS
    if is_long_float and (zeros > 0 or length > _FLOAT_DIGITS + 1 or int(digits[:length]) >= _EXACT_FLOATS):
        return True
    if source is Source.DATA or zeros <= 0:
        return length > _FLOAT_DIGITS + 1 and source is not Source.DATA
    if source is Source.TABLE:
        return length > _SPREADSHEET_DIGITS
    # numpy shows nine digits and R seven, and both write the exponent's sign, which a person seldom does.
    return bool(decimals) or (length > (9 if point else 7) and bool(point or exponent.startswith("+")))


def _integer(cell: str, source: Source) -> int:
    if hexadecimal := _HEXADECIMAL.fullmatch(cell):
        return int(hexadecimal[0], 16)
    written = _NUMBER.fullmatch(cell)
    if not written:
        raise ValueError("is not an integer or a fraction")
    sign, whole, _, decimals, exponent = written.groups(default="")
    digits, zeros = (whole + decimals).lstrip("0"), int(exponent or 0) - len(decimals)
    if not digits:
        return 0
    if zeros < 0 and digits[zeros:].strip("0"):
        raise ValueError("is not an integer; a decimal may have been rounded, so write a fraction such as 1/2")
    if zeros > _MAX_EXPONENT:
        raise ValueError(f"has an exponent above the limit of {_MAX_EXPONENT}; write all its digits")
    if exponent and _may_be_rounded(source, written, digits, zeros):
        raise ValueError("may have been rounded; write all its digits (in a spreadsheet, format the cells as text)")
    value = int(flint.fmpz(digits[:zeros] if zeros < 0 else digits + "0" * zeros))
    return -value if sign == "-" else value


def quotient(numerator: int | Fraction, denominator: int | Fraction) -> int | Fraction:
    if denominator == 0:
        raise ValueError("has the denominator 0")
    value = Fraction(numerator, denominator)
    return value.numerator if value.denominator == 1 else value


def number(cell: str, source: Source, *, has_decimals: bool = False) -> int | Fraction:
    """Read an integer or a fraction. `has_decimals` says that three digits after a point are not thousands.

    >>> [number(cell, Source.TABLE) for cell in ("3.0", "-1.2E2", "1,234,567", "0x1f", "-2/6")]
    [3, -120, 1234567, 31, Fraction(-1, 3)]
    """
    if not cell:
        raise ValueError("is empty; write 0 for a zero")
    if len(cell) > MAX_DIGITS:
        raise ValueError(f"is longer than the limit of {MAX_DIGITS:,} digits")
    cell = cell.translate(_MINUS_SIGNS)
    if fraction := _FRACTION.fullmatch(cell):
        return quotient(_integer(fraction[1], source), _integer(fraction[2], source))
    if source is Source.TABLE and (grouped := _GROUPED.match(cell)):
        cell = re.sub(r"[^\d+-]", "", grouped[0]) + cell[grouped.end() :]
    elif source is Source.TABLE and _THREE_DECIMALS.fullmatch(cell) and not has_decimals:
        raise ValueError("may have decimals or a thousands separator; write an integer with neither")
    return _integer(cell, source)


def numbers(cells: Sequence[str], line: int, source: Source, read: Callable[..., int | Fraction] = number) -> Any:
    """Read a row, as int64 where that holds it. `read` takes the cells that are not plain integers."""
    try:
        return np.array(list(map(int, cells)), np.int64)
    except (ValueError, OverflowError):
        pass
    # Thousands separators would not give every entry of a line three more digits.
    has_decimals = len(cells) > 1 and all(re.fullmatch(r"\W?\d+[.,]000", cell) for cell in cells)
    has_decimals = has_decimals and (
        all("." in cell for cell in cells) or any(len(cell) > 8 or cell[0] == "0" for cell in cells)
    )
    values = []
    for column, cell in enumerate(cells, 1):
        try:
            values.append(read(cell, source, has_decimals=has_decimals))
        except ValueError as error:
            shown = f", {excerpt(cell, 40)}," if cell else ""
            raise at(line, f"entry {column}{shown} {error}") from None
    return np.array(values, np.int64 if all(type(x) is int and abs(x) < 2**63 for x in values) else object)


def square(rows: Sequence[tuple[int, Any]], hint: str = "") -> Any:
    """Stack rows, which come with their line numbers, and refuse them unless they make a square."""
    if not rows:
        return np.zeros((0, 0), np.int64)
    first_line, width = rows[0][0], len(rows[0][1])
    for number, (line, row) in enumerate(rows, 1):
        if len(row) != width:
            raise at(line, f"row {number} has {len(row)} entries, but the first, on line {first_line}, has {width}")
    if len(rows) != width:
        shape = f"{len(rows)} rows of {width} entries on lines {first_line} to {rows[-1][0]}"
        raise HarnessError(f"the matrix is not square: it has {shape}{hint}")
    return np.stack([row for _, row in rows])
