"""The field of a matrix file, from `--field`, `--modulus` and what the text names."""

import re
from typing import Any

import flint

from algos import lab
from harness.errors import HarnessError, excerpt

_TERM = re.compile(r"([-+]?)(?:(\d{1,400})\*?)?(?:([a-z])(?:\^(\d{1,4}))?)?", re.ASCII)


def _coefficients(text: str, p: int) -> dict[int, int]:
    """Read a polynomial in one letter, or an integer whose base-p digits are its coefficients."""
    compact = re.sub(r"\s*([-+^*])\s*", r"\1", text.strip().lower()).replace("**", "^")
    if re.fullmatch(r"0x[0-9a-f]{1,300}|[1-9]\d{0,399}", compact, re.ASCII):
        number = int(compact, 0)
        return {k: number // p**k % p for k in range(number.bit_length())}
    terms = [_TERM.fullmatch(term) for term in re.split(r"(?<=.)(?=[-+])", compact)]
    matches = [term for term in terms if term and (term[2] or term[3])]
    if len(matches) < len(terms) or len({term[3] for term in matches} - {None}) != 1:
        raise HarnessError(f"--modulus is a polynomial in one letter, such as x^8+x^4+x^3+x+1, not {excerpt(text)}")
    found: dict[int, int] = {}
    for sign, coefficient, letter, exponent in (term.groups() for term in matches):
        degree = int(exponent or 1) if letter else 0
        found[degree] = (found.get(degree, 0) + int(sign + (coefficient or "1"))) % p
    return found


def field_with_modulus(order: int | None, text: str) -> Any:
    """Return the extension field with this order and this irreducible polynomial."""
    if order is None:
        raise HarnessError("--modulus needs --field, the order of the extension field")
    p, degree, _ = lab.describe_field(order)
    found = _coefficients(text, p)
    given = max((k for k, coefficient in found.items() if coefficient), default=0)
    if given != degree:
        raise HarnessError(f"--modulus has degree {given} modulo {p}, but the field of order {order} needs {degree}")
    polynomial = flint.fmpz_mod_poly_ctx(p)([found.get(k, 0) for k in range(degree + 1)]).monic()
    if not polynomial.is_irreducible():
        raise HarnessError(f"--modulus {excerpt(text)} is not irreducible modulo {p}, so it gives no field")
    return flint.fq_default_ctx(p, modulus=polynomial)
