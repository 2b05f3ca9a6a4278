"""The compact form: a class of matrices on a line of its own, then its vectors by name. Sections add up."""

import re
from collections.abc import Callable
from functools import reduce
from itertools import islice, pairwise
from operator import add
from typing import Any, NamedTuple

import numpy as np

import algos
from algos import lab
from harness.errors import unknown
from harness.matrixfile import entries
from harness.matrixfile.entries import Source, looks_numeric
from harness.matrixfile.notes import Notes, at
from harness.matrixfile.table import split


class _Class(NamedTuple):
    build: Callable[..., algos.Matrix]
    required: tuple[str, ...]
    optional: tuple[str, ...] = ()


_CLASSES = {
    "toeplitz": _Class(algos.toeplitz, ("column",), ("row",)),
    "hankel": _Class(algos.hankel, ("column",), ("last_row",)),
    "toeplitz_like": _Class(algos.toeplitz_like, ("g", "h")),
    "hankel_like": _Class(algos.hankel_like, ("g", "h", "last_column")),
    "toeplitz_plus_hankel_like": _Class(algos.toeplitz_plus_hankel_like, ("g", "h", "first_column")),
}
_NAMED = re.compile(r"[\s\"]*([A-Za-z]+(?:[ _+-]{1,3}[A-Za-z]+){0,3})[ \"]*[:=]?[\"]?[ ]*[,;\t]?(.*)")
_KEYS = {"field", "first_row"}.union(*((*kind.required, *kind.optional) for kind in _CLASSES.values()))
_STRAY_VECTOR = re.compile(r"\s*(?:(?:first[ _-])?column|g)\s*[:=][^a-z]*$", re.IGNORECASE)


class _Section(NamedTuple):
    line: int
    name: str
    # Each vector with its line, in pieces. G and H have one vector for each of their columns.
    vectors: dict[str, list[tuple[int, list[Any]]]]


def _word(text: str) -> str:
    return re.sub(r"[ _-]+", "_", text.lower().replace("+", " plus "))


def _class_name(line: str) -> str | None:
    name = _word(line[:200].strip(' \t\xa0,;:"[]'))
    return name if name in _CLASSES else None


def is_compact(text: str) -> bool:
    """Tell whether a class is followed by a named vector. A dense table may have the title "Toeplitz" too."""
    head = list(islice(Notes().content_lines(text[:20_000]), 12))
    for (_, line), (_, following) in pairwise(head):
        named = _NAMED.match(following)
        if (
            _class_name(line)
            and named
            and (_word(named[1]) == "field" or not re.search("[a-df-z]", re.sub("0x[0-9a-f]+", "", named[2].lower())))
        ):
            return _word(named[1]) in _KEYS or bool(re.search("[:=]", following))
    for number, line in head:
        if _STRAY_VECTOR.match(line):
            classes = ", ".join(name.replace("_plus_", "+").replace("_", "-") for name in _CLASSES)
            raise at(number, f"a line before this vector must name the class of the matrix: {classes}")
    return False


def _values(text: str, line: int) -> Any:
    text = text.strip().strip("[]")
    separator = next((separator for separator in "\t;," if separator in text.rstrip("\t;, ")), None)
    if text.count(separator or " ") > 4 * lab.MAX_SIZE:
        raise at(line, f"n is limited to {lab.MAX_SIZE:,}")
    text = text.rstrip("\t;, ")
    return entries.numbers(
        split(text if separator else text.strip('"'), separator, line) if text else [], line, Source.TABLE
    )


def _sections(text: str, notes: Notes) -> list[_Section]:
    sections: list[_Section] = []
    pieces = None
    for line, content in notes.content_lines(text):
        named = _NAMED.match(content)
        key = _word(named[1]) if named else None
        if name := _class_name(content):
            sections.append(_Section(line, name, {}))
            pieces = None
        elif named and key == "field":
            notes.name_field(named[2].strip(' \t,;"'), line)
            pieces = None
        elif named and key and sections:
            kind, vectors = _CLASSES[sections[-1].name], sections[-1].vectors
            key = key.removeprefix("first_") if "column" in kind.required else key
            if key not in (*kind.required, *kind.optional):
                raise at(line, unknown("name", named[1].lower(), (*kind.required, *kind.optional, "field")))
            if key in vectors and key not in ("g", "h"):
                raise at(line, f"{key} is given twice")
            pieces = [_values(named[2], line)]
            vectors.setdefault(key, []).append((line, pieces))
        elif pieces is not None:
            pieces.append(_values(content, line))
        elif sections or looks_numeric(content.strip()):
            raise at(line, "these numbers belong to no vector")
        else:
            notes.title(line, content)
    return sections


def _build(section: _Section, field: Any) -> algos.Matrix:
    kind, n = _CLASSES[section.name], None
    if missing := set(kind.required) - section.vectors.keys():
        key = min(missing)
        raise at(section.line, f"this matrix lacks its {key.upper() if len(key) == 1 else key}")
    arguments = {}
    for key, vectors in section.vectors.items():
        columns = [np.concatenate(pieces) for _, pieces in vectors]
        for (line, _), column in zip(vectors, columns, strict=True):
            n = len(column) if n is None else n
            if len(column) != n:
                raise at(line, f"this vector has {len(column)} entries, but the first has {n}")
        arguments[key.upper() if len(key) == 1 else key] = np.column_stack(columns) if len(key) == 1 else columns[0]
    try:
        return kind.build(**arguments, field=field)
    except algos.InputError as error:
        raise at(section.line, str(error)) from None


def read(text: str, notes: Notes) -> Callable[[Any], algos.Matrix]:
    """Return the function that builds the matrix over a field."""
    notes.form, sections = "the compact form", _sections(text, notes)
    return lambda field: reduce(add, (_build(section, field) for section in sections))
