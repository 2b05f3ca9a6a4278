"""All that a text says besides its entries: its field, and the titles and comments that were passed over.

Nothing is skipped in silence. A remark that could bear on the values is refused, and the others are reported.
"""

import re
from collections.abc import Callable, Iterator
from typing import Any

import flint
import numpy as np

import algos
from algos import lab
from harness.errors import HarnessError, excerpt
from harness.text import field_order

Progress = Callable[[int, int], None]

_MAX_REMARK = 100_000
_ORDER = r"\d+(?: ?(?:\*\*|[-+*^]) ?\d+)*"
_FIELD_PHRASE = re.compile(
    rf"\b(?:(?:GF|F|FiniteField)\(({_ORDER})\)|(?:GF|F)_\{{?({_ORDER})\}}?"
    rf"|finite field (?:in \w+ )?of (?:size|order) ({_ORDER})"
    rf"|field ?[:=] ?({_ORDER})|(?:mod(?:ulo|ulus)?(?: [pq])? ?[:=]? ?|Z ?/ ?|Zmod\()({_ORDER})[Z)]?)"
    r"(?![\w^*/]|[.,]\d)",
    re.IGNORECASE,
)
# Even a comment may not say that the numbers below it stand for others.
_CHANGES_VALUES = re.compile(
    r"\b(?:(?:re)?scal(?:e|ed|es|ing)|factor|times|multipl\w*|divi[ds]\w*|denominator|mod|modulo|modulus|negat\w*"
    r"|thousands?|millions?|billions?|percent|hex|hexadecimal|octal|base|radix|offset|nnz|sparse|triplets?|triples"
    r"|coordinates?|GF|faktor|facteur|échelle)\b",
    re.IGNORECASE,
)
_DESCRIBES_OTHER_MATRIX = re.compile(
    r"\b(?:inv|invers\w*|invert\w*|minus|plus|add\w*|subtract\w*|sum|product|twice|thrice|doubled|halved|half|squared?"
    r"(?! matri)|cubed|power|exp|exponent\w*|log\w*|root|reciprocal\w*|opposite|adj|adjoint|adjugate|cofactors?|kron\w*"
    r"|transpose\w*|conjugate\w*|revers\w*|flip\w*|rot90|shift\w*|diag|diagonals|triangle|triu|tril|generators?|block"
    r"|part|continued|edges?|field|ring|units|hundreds?|tens|dozens?|signs?|apply|subtract|times)\b",
    re.IGNORECASE,
)
# These hold numbers or signs, and yet say nothing of the values.
_HARMLESS = re.compile(
    r"\b\d{1,4}[-./]\d\d?[-./]\d{1,4}\b|\bT?\d\d?:\d\d(?::\d\d)?\b|\b(?:19|20)\d\d\b|\w+\.[a-z]{3,4}\b"
    r"|\b(?:table|example|matrix|matrice|sheet|figure|run|test|case|problem|version|page|no\.?|unnamed:|col|column)"
    r"[ _#]*\d+\b"
    r"|\b[^\W\d]+\d+\b|(?<=[^\W\d]{2})(?:[-/]| [-–—] |\+(?=hankel))(?=[^\W\d]{2})|^[-=_*~+|: ]{3,}$|^[=*]{2,}|[=*]{2,}$"
    r"|(?<=\d)(?:[x×]| [x×] )(?=\d)|(?<=\d)-by-(?=\d)|^sep=.$|\bn ?=|:?=$",
    re.IGNORECASE,
)
_OPERATION = re.compile(r"[-+*/^=<>@~\\%×·÷−–²³⁻]|\w\(|\([^)]*$|\d[^\W\d]|\d [A-Z]\b|\d[.,]\d")
_COMMENT = re.compile(r"\s*(?:#(?![A-Z/]+[!?0A])|%|//|\\\\|```|\"#)")
_CLASSES: dict[str, Callable[[Any], Any]] = {
    "toeplitz": lambda a: a[1:, 1:] == a[:-1, :-1],
    "hankel": lambda a: a[1:, :-1] == a[:-1, 1:],
    "circulant": lambda a: a == np.roll(a, (1, 1), (0, 1)),
    "symmetric": lambda a: a == a.T,
}
_CLASS_NAME = re.compile(
    rf"(?<![-+\w])(?<!not )(?<!skew )({'|'.join(_CLASSES)})(?![-+\w]| like| plus| \+)", re.IGNORECASE
)


def at(line: int, problem: str) -> HarnessError:
    return HarnessError(f"line {line}: {problem}")


class Notes:
    def __init__(self, progress: Progress = lambda done, total: None) -> None:
        self.progress, self.form = progress, ""
        self.field: int | None = None
        self.field_line = 0
        # The text says that its entries lie in a finite field, perhaps without naming it.
        self.needs_field = False
        self.skipped: dict[int, str] = {}
        self.remarks: list[str] = []
        self._numbers: list[tuple[int, str]] = []
        self._classes: list[tuple[int, str]] = []

    def name_field(self, text: str, line: int, *, is_modulus: bool = False) -> int:
        """Take the field of this order, or the integers modulo it. Return its characteristic."""
        try:
            order = field_order(text)
            if order != self.field and is_modulus and not flint.fmpz(order).is_probable_prime():
                raise HarnessError(f"the integers modulo {order} are no field, since {order} is not a prime")
            characteristic, degree, _ = lab.describe_field(order)
        except (HarnessError, algos.InputError) as error:
            raise at(line, str(error)) from None
        if self.field not in (None, order) or (is_modulus and degree > 1):
            raise at(line, f"this names the field {text}, but line {self.field_line} names that of order {self.field}")
        self.field, self.field_line = order, self.field_line or line
        return characteristic

    def skip(self, line: int, text: str) -> str:
        """Note a text whose format says that it means nothing. Return it without the fields that it names."""
        if len(text) > _MAX_REMARK:
            raise at(line, f"a title or a comment is limited to {_MAX_REMARK:,} characters")
        self.skipped[line] = text = " ".join(text.split())
        for phrase in _FIELD_PHRASE.finditer(text):
            self.name_field(phrase[phrase.lastindex or 0], line, is_modulus=phrase.lastindex == 5)
        return _FIELD_PHRASE.sub(" ", text)

    def _refuse(self, line: int, found: re.Match[str] | None) -> None:
        if found:
            raise at(
                line,
                f"{excerpt(self.skipped[line], 50)} could bear on the values, because of {found[0][:20]!r}. "
                "Nothing is evaluated: write out the entries that you mean, and delete this text",
            )

    def comment(self, line: int, text: str) -> None:
        self._refuse(line, _CHANGES_VALUES.search(self.skip(line, text)))

    def title(self, line: int, text: str) -> None:
        """Pass over a title or a header. `check` later holds the matrix to the sizes and the class that it names."""
        rest = self.skip(line, text).strip(" \"',;|")
        self._refuse(line, _CHANGES_VALUES.search(rest) or _DESCRIBES_OTHER_MATRIX.search(rest))
        self._classes += [(line, name.lower()) for name in _CLASS_NAME.findall(rest)]
        rest = _HARMLESS.sub(" ", rest)
        self._refuse(line, _OPERATION.search(rest))
        self._numbers += [(line, number) for number in re.findall(r"\d+", rest)]

    def label(self, line: int, text: str) -> None:
        """Pass over the label of a row, which is not reported on its own."""
        self.comment(line, text)
        del self.skipped[line]

    def titles(self, text: str) -> None:
        """Pass over the first lines of a text."""
        for line, content in self.content_lines(text):
            self.title(line, content)

    def content_lines(self, text: str, start: int = 0, *, trusts_comments: bool = False) -> Iterator[tuple[int, str]]:
        """Yield the lines from a position on, with their numbers, but no comments and no rows of empty cells."""
        # A position inside a line stands for the next line.
        first = text.count("\n", 0, max(start - 1, 0)) + (2 if start else 1)
        for number, match in enumerate(re.compile(r"^.*$", re.MULTILINE).finditer(text, start), first):
            self.progress(match.end(), len(text))
            if _COMMENT.match(line := match[0]):
                if line.strip("#%/\\` ") and not re.fullmatch(r"\s*```\w*\s*", line):
                    (self.skip if trusts_comments else self.comment)(number, line)
            elif line.strip(" \xa0\"'\t;,|"):
                yield number, line

    def check(self, n: int, entries: Any = None) -> None:
        for line, number in self._numbers:
            if number != str(n):
                title = excerpt(self.skipped[line], 50)
                raise at(
                    line, f"the {number:.20} in {title} is not the size, {n}, and could bear on the values; delete it"
                )
        for line, name in self._classes if entries is not None else ():
            if not _CLASSES[name](entries).all():
                raise at(line, f"the title says {name}, but the entries below it are no such matrix")
