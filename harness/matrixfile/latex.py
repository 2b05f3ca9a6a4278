"""A matrix in LaTeX, with at most its name, its delimiters and a modulus around it."""

import re
from fractions import Fraction
from typing import Any

from harness.errors import excerpt
from harness.matrixfile import entries
from harness.matrixfile.entries import Source
from harness.matrixfile.notes import Notes, at

_BEGIN = re.compile(r"\\begin\{([pbBvV]?(?:small)?matrix|array)\}(?:(?<=array\})\{[^\n]{0,100}?\}(?!\{|[lcr|}]))?")
_SPACING = r"\s+|\\[,;! ]|\\q?quad\b|~|%.*"
_MATH = r"\$|\\[\[\]()]|\\(?:begin|end)\{(?:equation|displaymath|math|align)\*?\}|\\displaystyle\b"
_NAME = r"(?:[A-Za-z]|\\[a-z]+\{[A-Za-z]\})(?:_(?:\w|\{\w+\}))?\s*&?="
_BEFORE = re.compile(rf"(?:{_SPACING}|{_MATH})*+(?:{_NAME})?\s*(\\left[(\[])?\s*")
_AFTER = re.compile(rf"\s*(\\right[)\]])?(?:{_SPACING})*+(?:\\[pb]?mod\s*\{{?(\d+)\}}?)?(?:{_SPACING}|{_MATH}|[.,])*+")
_FRACTION = re.compile(r"([-+]?)\\[dt]?frac(?:\{(-?\d+)\}\{(-?\d+)\}|(\d)(\d))")


def find(text: str) -> re.Match[str] | None:
    return _BEGIN.search(text, 0, 20_000)


def _entry(cell: str, source: Source, has_decimals: bool) -> int | Fraction:
    cell = re.sub(r"^\{([^{}]*)\}$", r"\1", re.sub(r"(?<=[-+{])\s+|\s+(?=[{}])", "", cell))
    if not (fraction := _FRACTION.fullmatch(cell)):
        return entries.number(cell, source)
    value = entries.quotient(*(entries.number(part, source) for part in fraction.groups()[1:] if part))
    return -value if fraction[1] == "-" else value


def _refuse_rest(text: str, position: int, stop: int) -> None:
    if position < stop:
        found = excerpt(text[position : min(stop, position + 30)], 34)
        raise at(text.count("\n", 0, position) + 1, f"{found} beside the matrix could bear on its values; remove it")


def read(text: str, begin: re.Match[str], notes: Notes) -> Any:
    notes.form, line = "a LaTeX matrix", text.count("\n", 0, begin.start()) + 1
    end = text.find(closing := rf"\end{{{begin[1]}}}", begin.end())
    if end < 0 or begin[1][0] in "vV":
        raise at(
            line, f"{begin[1]} is never closed" if end < 0 else f"{begin[1]} stands for a determinant, not a matrix"
        )
    first_symbol = re.compile(r"^(?!\s*%).*[$\\]", re.MULTILINE).search(text, 0, begin.end())
    start = first_symbol.start() if first_symbol else 0
    notes.titles(text[:start])
    before, after = _BEFORE.match(text, start, begin.start()), _AFTER.match(text, end + len(closing))
    assert before is not None and after is not None
    _refuse_rest(text, before.end(), begin.start())
    _refuse_rest(text, after.end(), len(text))
    for comment in re.compile("%.*").finditer(text, start):
        notes.comment(text.count("\n", 0, comment.start()) + 1 if len(notes.skipped) < 100 else line, comment[0])
    if after[2]:
        notes.name_field(after[2], line, is_modulus=True)
    rows: list[tuple[int, Any]] = []
    for row in re.split(r"\\\\(?:\[[\d.]+[a-z]{2}\])?", re.sub(r"%.*|\\hline\b", "", text[begin.end() : end])):
        line += row[: len(row) - len(row.lstrip())].count("\n")
        if row.strip():
            entries.refuse_if_too_large(max(len(rows), row.count("&")) + 1, line)
            cells = [cell.strip() for cell in row.split("&")]
            rows.append((line, entries.numbers(cells, line, Source.DISPLAY, _entry)))
        line += row.lstrip().count("\n")
    return entries.square(rows)
