"""A matrix as MATLAB, Octave or R shows it. When it is too wide, they show a few columns at a time."""

import re
from typing import Any

import numpy as np

from harness.matrixfile import entries
from harness.matrixfile.entries import Source
from harness.matrixfile.notes import Notes, at

_MATLAB_HEAD = re.compile(r"^[^\S\n]*Columns? (\d{1,9})(?: (?:through|and) (\d{1,9}))?:?[^\S\n]*$", re.MULTILINE)
_R_HEAD = re.compile(r"^[^\S\n]*\[,(\d{1,9})\](?:[^\S\n]*\[,(\d{1,9})\])*[^\S\n]*$", re.MULTILINE)


def find(text: str) -> re.Match[str] | None:
    found = _R_HEAD.search(text, 0, 20_000) or _MATLAB_HEAD.search(text, 0, 20_000)
    return found if found and not re.search(r"^[\s\d.,+-]*\d[\s.,]*$", text[: found.start()], re.MULTILINE) else None


def read(text: str, first: re.Match[str], notes: Notes) -> Any:
    notes.form = "a matrix shown by R" if first.re is _R_HEAD else "a matrix shown by MATLAB or Octave"
    notes.titles(re.sub(r"(?m)^\s*>+ *\w*$", "", text[: first.start()]))
    panels: list[list[tuple[int, Any]]] = []
    columns = width = 0
    for line, content in notes.content_lines(text, first.start()):
        if head := first.re.fullmatch(content):
            if int(head[1]) != columns + 1:
                raise at(line, f"these columns should start at {columns + 1}; is a part of the matrix missing?")
            width, columns = int(head[2] or head[1]) - columns, int(head[2] or head[1])
            entries.refuse_if_too_large(columns, line)
            panels.append([])
            continue
        cells = content.split()
        if first.re is _R_HEAD and cells.pop(0) != f"[{len(panels[-1]) + 1},]":
            raise at(line, f"expected the row [{len(panels[-1]) + 1},]")
        if len(cells) != width:
            raise at(line, f"this row has {len(cells)} entries, but its heading announces {width}")
        panels[-1].append((line, entries.numbers(cells, line, Source.DISPLAY)))
    if len(heights := {len(panel) for panel in panels}) > 1 or heights == {0}:
        raise at(line, "the groups of columns do not all have the same number of rows")
    return entries.square(
        [(parts[0][0], np.concatenate([row for _, row in parts])) for parts in zip(*panels, strict=True)]
    )
