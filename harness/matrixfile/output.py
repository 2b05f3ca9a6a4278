"""A result as text for Sage and PARI, or as JSON."""

import json
import sys
from collections.abc import Sequence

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


def plain(result: Result, field: int | None) -> str:
    """Write the result's polynomial.

    Over GF(p^k) the coefficients are polynomials in a, a root of the field's modulus.
    """
    p, degree, _ = lab.describe_field(field) if field else (0, 1, None)
    if degree == 1:
        return polynomial([flint.fmpz(c) for c in result.coefficients])
    return polynomial([polynomial([c // p**i % p for i in range(degree)], "a") for c in result.coefficients])


def as_json(result: Result, target: str, n: int, field: int | None) -> str:
    sys.set_int_max_str_digits(0)
    return json.dumps(
        {
            "coefficients": result.coefficients, "target": target, "n": n, "field": field,
            "modulus": lab.describe_field(field).modulus if field else None, "method": result.method,
            "route": result.route, "certified": result.certified, "error_bound": result.error_bound,
            "parameters": result.parameters,
        }
    )  # fmt: skip
