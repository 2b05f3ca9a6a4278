"""A dense matrix in brackets, as computer algebra systems print it or take it.

Every character must fit this grammar. Nothing is evaluated, so any other function or operator is refused.

    text      = titles [name "="] matrix [";"]
    matrix    = (list {list} | constructor "(" argument {"," argument} ")") ["*" "Mod(1, p)"]
    argument  = matrix | ring | size | "(" size "," size ")" | keyword "=" word
    list      = "[" (entries | list {list}) "]"
"""

import re
from fractions import Fraction
from typing import Any

import numpy as np

from harness.errors import HarnessError, excerpt
from harness.matrixfile import entries
from harness.matrixfile.entries import Source
from harness.matrixfile.notes import Notes, at

Rows = list[tuple[int, Any]]

_HEAD = 20_000
_MAX_CALLS = 3
_CLOSERS = {"[": "]", "{": "}", "(": ")"}
_PRETTY_BRACKETS = str.maketrans("⎡⎢⎣⎤⎥⎦", "[[[]]]")
_NAME = r"[^\W\d][\w.]{0,80}"
_PROMPT = re.compile(
    r"^[^\S\n]*(?:sage:|\.{4}:|>>>?|>|\?|(?:gp|julia|magma|octave(?::\d+)?) ?>|%\d+ =|\(%[io]\d+\)"
    rf"|(?:In|Out) ?\[\d+\](?://\w+Form)? ?(?::=|[:=]))(?:[^\S\n]*{_NAME};?[^\S\n]*$)?",
    re.MULTILINE,
)
_ASSIGNMENT = rf"{_NAME}\s*(?::=|=|<-)"
_CONSTRUCTOR = (
    r"(?:(?:np|numpy|sp|sympy|flint)\.)?"
    r"([mM]atrix|Mat|(?:as)?array|(?:Immutable|Domain)Matrix|GF|Mod|(?:fmp[zq]|nmod)_mat)\("
)
_START = re.compile(
    rf"^[^\S\n]*(?:{_ASSIGNMENT}\s*)?(?!GF|Mod){_CONSTRUCTOR}"
    r"|^(?![^\S\n]*(?:[#%]|//))[^\n\[{]{0,200}[\[{](?![1-9]\d* ?[x×] ?\d)"
    r"\s*(?:[-+\u2212\d\[{(\]};\"']|\.\d|\w+[.\w]*\()",
    re.MULTILINE,
)
_SPACE = re.compile(r"(?:\s+|\\\n|```\w*)+")
_COMMENT = re.compile(r"#.*|\\\\.*|\(\*.{0,1000}?\*\)|/\*.{0,1000}?\*/")
# After a matrix, % and // are operators in some languages. They start a comment only where no operator can stand.
_GUARDED_COMMENT = re.compile(r"(?:%|//).*")
_COMMENT_IN_ROW = re.compile(r"#.*|%[^\S\n]*[^\W\d].*")
_ENTRIES = re.compile(rf"(?:[^\[\]{{}}()#%]++|(?<=\w)\([^()\[\]]*+\)|{_COMMENT_IN_ROW.pattern})*+")
_ORDER = r"\d[\d\s*^+-]{0,400}"
_FIELD = re.compile(
    rf"(?:galois\.)?(?:GF|FF|FiniteField|GaloisField)\(\s*({_ORDER})(?:,\s*(\d+)|,\s*['\"]\w+['\"])?\s*\)"
)
_RESIDUES = re.compile(rf"(?:Zmod|Integers|IntegerModRing|ResidueClassRing)\(\s*({_ORDER})\)")
_EXACT_RING = re.compile(r"(?:ZZ|QQ)\b|(?:Integers|IntegerRing|Rationals|RationalField)\(\)")
_WRAPPED = re.compile(
    r"(-?)(?:(Mod)|(?:Fraction|Rational|fmpq)|(Integer|fmpz|(?:np|numpy)\.(?:u?int|float)\d+))\((.+)\)"
)
_DTYPE = re.compile(r"(?:(?:np|numpy)\.)?(?:(u?int(?:8|16|32|64))|int|object|float|float64)")


def _without_prompts(text: str) -> str:
    # Python prints the same dots before the later lines of a statement as numpy does for rows that it leaves out.
    if re.search(r"^\s*>>>", text[:_HEAD], re.MULTILINE):
        text = re.sub(r"(?m)^\.\.\.(?= +\S)", "", text)
    return _PROMPT.sub("", text)


def prepared(text: str) -> tuple[str, int] | None:
    """Return the text without prompts, and where its matrix starts. Return None if no matrix in brackets starts."""
    head = _without_prompts(text[:_HEAD]).translate(_PRETTY_BRACKETS)
    found = _START.search(head)
    return (_without_prompts(text).translate(_PRETTY_BRACKETS), found.start()) if found else None


class _Parser:
    def __init__(self, text: str, position: int, notes: Notes) -> None:
        self._text, self._at, self._notes = text, position, notes
        self._counted, self._line, self._is_assigned = 0, 1, False

    @property
    def line(self) -> int:
        self._line, self._counted = self._line + self._text.count("\n", self._counted, self._at), self._at
        return self._line

    def _skip_space(self) -> None:
        while True:
            space = _SPACE.match(self._text, self._at)
            follows_statement = self._text[self._at - 1 : self._at] in ("", "\n", ";", ",") or (
                space and "\n" in space[0]
            )
            self._at = space.end() if space else self._at
            comment = _COMMENT.match(self._text, self._at)
            comment = comment or (_GUARDED_COMMENT.match(self._text, self._at) if follows_statement else None)
            if not comment:
                return
            self._notes.comment(self.line, comment[0])
            self._at = comment.end()

    def _take(self, pattern: str | re.Pattern[str]) -> re.Match[str] | None:
        self._skip_space()
        if found := re.compile(pattern).match(self._text, self._at):
            self._at = found.end()
        return found

    def _unexpected(self, wanted: str) -> HarnessError:
        self._skip_space()
        if self._at == len(self._text):
            return at(self.line, "a bracket is never closed")
        found = excerpt(self._text[self._at : self._at + 30].split("\n")[0], 34)
        column = self._at - self._text.rfind("\n", 0, self._at)
        problem = f"expected {wanted}, but found {found}. Nothing is evaluated: write out the entries that you mean"
        return HarnessError(f"line {self.line}, column {column}: {problem}")

    def _expect(self, literal: str) -> None:
        if not self._take(re.escape(literal)):
            raise self._unexpected(repr(literal))

    def _entry(self, cell: str, source: Source, has_decimals: bool) -> int | Fraction:
        cell = re.sub(r"^(-?\d+) mod (\d+)$", r"Mod(\1|\2)", cell)
        if not (wrapped := _WRAPPED.fullmatch(cell)):
            return entries.number(cell, source)
        sign, is_residue, is_plain, inside = wrapped.groups()
        parts = inside.split("|")
        if len(parts) != (1 if is_plain else 2):
            raise ValueError("is not an integer or a fraction")
        value = entries.number(parts[0], source)
        if is_residue:
            self._notes.name_field(parts[1], self.line, is_modulus=True)
        elif not is_plain:
            value = entries.quotient(value, entries.number(parts[1], source))
        return -value if sign else value

    def _row(self, text: str, line: int) -> tuple[int, Any]:
        text = (
            re.sub(r"\([^()]*\)", lambda call: "".join(call[0].split()).replace(",", "|"), text)
            if "(" in text
            else text
        )
        text = text.strip().removesuffix(",")
        cells = [cell.strip().strip("\"'") for cell in text.split(",")] if "," in text else text.split()
        return line, entries.numbers(cells, line, Source.DISPLAY, self._entry)

    def _entries(self, *, has_rows: bool) -> Rows:
        """Read up to the closing bracket. As in MATLAB, an outer list ends its rows at semicolons and line ends."""
        line, found = self.line, _ENTRIES.match(self._text, self._at)
        assert found is not None
        self._at, text, rows = found.end(), found[0], []
        self._notes.progress(self._at, len(self._text))
        for offset, content in enumerate(text.split("\n") if "#" in text or "%" in text else ()):
            if comment := _COMMENT_IN_ROW.search(content):
                self._notes.comment(line + offset, comment[0])
        text = _COMMENT_IN_ROW.sub("", text)
        if not has_rows:
            return [self._row(text.replace("\\\n", ""), line)] if text.strip() else []
        for piece in re.finditer(r"((?:,[^\S\n]*\n|\.\.\.[^\S\n]*\n|\\\n|[^;\n])*+)[;\n]?", text):
            if piece[1].strip():
                rows.append(self._row(re.sub(r"\.\.\.\s*\n", " ", piece[1].replace("\\\n", "")), line))
                entries.refuse_if_too_large(len(rows), line)
            line += piece[0].count("\n")
        return rows

    def _list(self, opener: str) -> tuple[Rows, bool]:
        """Read a list whose opening bracket has been taken. Return its rows, and whether they were lists themselves."""
        rows: Rows = []
        while inner := self._take(r"[\[{(]"):
            if self._take(r"[\[{]"):
                raise at(self.line, "brackets may be nested only two deep")
            rows += self._entries(has_rows=False) or [(self.line, np.zeros(0, np.int64))]
            entries.refuse_if_too_large(len(rows), self.line)
            self._expect(_CLOSERS[inner[0]])
            self._take("[,;]")
        is_nested = bool(rows)
        rows = rows or self._entries(has_rows=True)
        self._expect(_CLOSERS[opener])
        return [] if len(rows) == 1 and not len(rows[0][1]) else rows, is_nested

    def _rows_on_own_lines(self) -> Rows:
        """Read the rows that follow a first one, as Sage and PARI print them. Maple has its name among them."""
        rows: Rows = []
        while following := re.compile(rf",?[^\S\n]*\n\s*({_ASSIGNMENT}\s*)?\[").match(self._text, self._at):
            if following[1] and (self._is_assigned or self._text[following.end() :].lstrip(" ")[:1] == "["):
                break
            self._at, self._is_assigned = following.end(), self._is_assigned or bool(following[1])
            rows += self._entries(has_rows=False)
            entries.refuse_if_too_large(len(rows), self.line)
            self._expect("]")
        return rows

    def _keyword(self, name: str, sizes: list[int], options: dict[str, str]) -> None:
        value = self._take(r"['\"]?([\w.^*]{1,400})['\"]?")
        word = value[1] if value else ""
        if name == "order" and word:
            self._notes.name_field(word, self.line)
        elif name in ("nrow", "ncol", "nrows", "ncols") and re.fullmatch(r"\d{1,9}", word):
            sizes.append(int(word))
        elif (name == "dtype" and _DTYPE.fullmatch(word)) or (
            name in ("byrow", "sparse") and word.title() in ("True", "False", "T", "F")
        ):
            options[name] = word
        else:
            raise at(self.line, f"the argument {name:.30}={word:.30} could bear on the values; remove it")

    def _call(self, constructor: str, depth: int) -> Rows:
        """Read the arguments of a constructor, whose opening parenthesis has been taken."""
        rows, sizes, options, characteristic = None, list[int](), dict[str, str](), 0
        while True:
            if keyword := self._take(rf"({_NAME})\s*="):
                self._keyword(keyword[1], sizes, options)
            elif ring := self._take(_FIELD):
                characteristic = self._notes.name_field(f"{ring[1]}^{ring[2]}" if ring[2] else ring[1], self.line)
            elif ring := self._take(_RESIDUES):
                self._notes.name_field(ring[1], self.line, is_modulus=True)
            elif rows is not None and constructor in ("Mod", "nmod_mat") and (modulus := self._take(_ORDER)):
                options["modulus"] = str(self._notes.name_field(modulus[0], self.line, is_modulus=True))
            elif constructor == "Mat" and rows is None and (only := self._take(r"[-\d/]+")):
                rows = [self._row(only[0], self.line)]
            elif size := self._take(r"\(\d{1,9}, *\d{1,9}\)|\d{1,9}\b"):
                sizes += map(int, re.findall(r"\d+", size[0]))
            elif not self._take(_EXACT_RING):
                if rows is not None:
                    raise self._unexpected("one matrix")
                options["by_columns"] = "yes" if re.compile(r"c\(").match(self._text, self._at) else ""
                rows = self._matrix(depth + 1)
            if not self._take(",") or self._take(r"(?=\))"):
                break
        self._expect(")")
        if rows is None or (constructor in ("Mod", "nmod_mat") and "modulus" not in options):
            raise at(self.line, f"this call of {constructor} lacks its entries or its modulus")
        self._notes.needs_field |= constructor == "GF"
        # Sage and Magma take an integer in GF(p^k) as a multiple of 1.
        if characteristic and characteristic != self._notes.field:
            rows = [
                (line, row % characteristic if not any(isinstance(x, Fraction) for x in row) else row)
                for line, row in rows
            ]
        return _shaped(rows, sizes, options, self.line)

    def _matrix(self, depth: int) -> Rows:
        if depth > _MAX_CALLS:
            raise at(self.line, f"calls may be nested only {_MAX_CALLS} deep")
        if field := self._take(rf"{_FIELD.pattern}\("):
            self._notes.name_field(f"{field[1]}^{field[2]}" if field[2] else field[1], self.line)
            rows = self._call("GF", depth)
        elif call := self._take(_CONSTRUCTOR):
            rows = self._call(call[1], depth)
        elif opener := self._take(r"\\?(\[)|(\{)" + (r"|c(\()" if depth else "")):
            rows, is_nested = self._list(opener[opener.lastindex or 0])
            if len(rows) == 1 and not is_nested and not depth:
                rows += self._rows_on_own_lines()
        else:
            raise self._unexpected("a matrix")
        if one := self._take(rf"\*\s*Mod\(1,\s*({_ORDER})\)"):
            self._notes.name_field(one[1], self.line, is_modulus=True)
        return rows

    def whole(self) -> Rows:
        self._is_assigned = bool(self._take(_ASSIGNMENT))
        rows = self._matrix(0)
        self._take(r"//\s*MatrixForm\b")
        self._take("[;:$]")
        if not self._take(r"\Z"):
            raise self._unexpected("nothing after the matrix")
        return rows


def _shaped(rows: Rows, sizes: list[int], options: dict[str, str], line: int) -> Rows:
    """Cut a flat list to the size that a constructor was given, and hold the entries to its other arguments."""
    count, n = sum(len(row) for _, row in rows), sizes[0] if sizes else 0
    if sizes and (set(sizes) != {n} or len(sizes) > 2 or count != n * n):
        raise at(line, f"the sizes {excerpt(sizes)} are not those of a square matrix with these {count} entries")
    if n and len(rows) == 1:
        entries.refuse_if_too_large(n, line)
        is_by_columns = options.get("by_columns") and not options.get("byrow", "F").upper().startswith("T")
        rows = [(rows[0][0], row) for row in rows[0][1].reshape(n, n, order="F" if is_by_columns else "C")]
    if (dtype := _DTYPE.fullmatch(options.get("dtype", ""))) and "object" not in dtype[0]:
        limits = np.iinfo(dtype[1] or np.int64)
        low, high = (-(2**53), 2**53) if "float" in dtype[0] else (limits.min, limits.max)
        if any(isinstance(x, Fraction) or not low <= x <= high for _, row in rows for x in row.tolist()):
            raise at(line, f"some entries do not fit dtype={dtype[0]}, which would change them")
    return rows


def read(text: str, position: int, notes: Notes) -> Any:
    notes.form = "a matrix in brackets"
    notes.titles(text[:position])
    return entries.square(_Parser(text, position, notes).whole())
