"""A result as text for other systems."""

import json
import re
import sys
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import flint

from algos import Result, lab

# Sage parses a flat sum recursively, so longer ones are grouped in parentheses.
_MAX_FLAT_TERMS = 200


def _term(coefficient: str, variable: str, degree: int) -> str:
    power = variable if degree == 1 else f"{variable}^{degree}"
    if degree == 0:
        return coefficient
    if coefficient in ("1", "-1"):
        return coefficient[:-1] + power
    return f"({coefficient})*{power}" if " " in coefficient else f"{coefficient}*{power}"


def _sum(terms: list[str]) -> str:
    while len(terms) > _MAX_FLAT_TERMS:
        terms = [f"({_sum(terms[k : k + _MAX_FLAT_TERMS])})" for k in range(0, len(terms), _MAX_FLAT_TERMS)]
    return " + ".join(terms).replace("+ -", "- ") or "0"


def polynomial(coefficients: Sequence[object], variable: str = "x") -> str:
    """Write the polynomial with these ascending coefficients.

    >>> polynomial([-3, 0, -1, "a + 1", 1])
    'x^4 + (a + 1)*x^3 - x^2 - 3'
    """
    texts = list(enumerate(map(str, coefficients)))
    return _sum([_term(text, variable, degree) for degree, text in reversed(texts) if text != "0"])


def _number(value: Any) -> str:
    """Write an integer or a fraction of any length, which Python's own conversion is too slow for."""
    return str(flint.fmpq(value.numerator, value.denominator))


class Polynomial(NamedTuple):
    """A result's coefficients as text. Over GF(p^k) they are polynomials in a, a root of the modulus."""

    coefficients: list[str]
    characteristic: int
    modulus: tuple[int, ...] | None
    is_integral: bool

    @staticmethod
    def of(coefficients: Sequence[Any], field: Any) -> "Polynomial":
        p, degree, modulus = lab.describe_field(field) if field else (0, 1, None)
        if degree == 1:
            texts = list(map(_number, coefficients))
        else:
            texts = [polynomial([c // p**i % p for i in range(degree)], "a") for c in coefficients]
        return Polynomial(texts, p, modulus, all(c.denominator == 1 for c in coefficients))

    @property
    def listed(self) -> str:
        """Return the coefficients as a list. Parsers read a list in a loop, so that no degree is too high."""
        return f"[{', '.join(self.coefficients)}]"


def _pari(f: Polynomial) -> str:
    one = f"Mod(1, {f.characteristic})"
    if f.modulus:
        return f"a = ffgen(Polrev({list(f.modulus)})*{one}, 'a); Polrev({f.listed}*a^0)"
    return f"Polrev({f.listed})*{one}" if f.characteristic else f"Polrev({f.listed})"


def _sage(f: Polynomial) -> str:
    if f.modulus:
        field = f"GF({f.characteristic}^{len(f.modulus) - 1}, 'a', modulus={list(f.modulus)})"
        return f"a = {field}.gen(); PolynomialRing(a.parent(), 'x')({f.listed})"
    ring = f"GF({f.characteristic})" if f.characteristic else "ZZ" if f.is_integral else "QQ"
    return f"PolynomialRing({ring}, 'x')({f.listed})"


def _magma(f: Polynomial) -> str:
    ring = f"GF({f.characteristic})" if f.characteristic else "Integers()" if f.is_integral else "Rationals()"
    if f.modulus:
        return f"K<a> := ext<{ring} | Polynomial({ring}, {list(f.modulus)})>; Polynomial([K | {f.listed[1:]});"
    return f"Polynomial([{ring} | {f.listed[1:]});"


def _latex(f: Polynomial) -> str:
    """Write one term on each line, since TeX limits the length of a line."""
    terms = [_term(text, "x", degree) for degree, text in reversed(list(enumerate(f.coefficients))) if text != "0"]
    text = re.sub(r"\^(\d+)", r"^{\1}", "\n+ ".join(terms).replace("+ -", "- ").replace("*", " "))
    return re.sub(r"(?<!\d)(\d+)/(\d+)", r"\\frac{\1}{\2}", text)


WRITERS: dict[str, Callable[[Polynomial], str]] = {
    "plain": lambda f: polynomial(f.coefficients),
    "pari": _pari,
    "sage": _sage,
    "magma": _magma,
    "latex": _latex,
}


def _exact(value: Any) -> int | str:
    return value if isinstance(value, int) else _number(value)


def _json(answer: dict[str, Any], n: int, field: Any) -> str:
    sys.set_int_max_str_digits(0)
    p, degree, modulus = lab.describe_field(field) if field else (None, 1, None)
    return json.dumps(answer | {"n": n, "field": p and p**degree, "modulus": modulus})


def as_json(result: Result, target: str, n: int, field: Any) -> str:
    facts = {name: getattr(result, name) for name in ("method", "route", "certified", "error_bound", "parameters")}
    return _json({"coefficients": list(map(_exact, result.coefficients)), "target": target} | facts, n, field)


def determinant(value: Any, n: int, field: Any, *, as_json: bool) -> str:
    return _json({"determinant": _exact(value)}, n, field) if as_json else Polynomial.of([value], field).coefficients[0]
