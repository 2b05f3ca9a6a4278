"""Users' numbers as exact integers over one denominator. Nothing passes through a float."""

import numbers
import operator
from fractions import Fraction
from math import lcm
from typing import Any

import flint
import numpy as np

from algos.errors import InputError
from algos.integers.matrix import Fractions
from algos.kernels import Array

_EXACT_FLOATS = 2**53


def whole_number(value: Any, name: str, low: int | None = None, high: int | None = None) -> int:
    try:
        number = operator.index(value)
    except TypeError:
        raise InputError(f"{name} must be an integer, not {value!r}") from None
    if (low is not None and number < low) or (high is not None and number > high):
        allowed = f"at least {low}" if high is None else f"between {low} and {high}"
        raise InputError(f"{name} must be {allowed}, not {number}")
    return number


def _entry(value: Any, name: str) -> int | Fraction:
    if isinstance(value, float | np.floating):
        limit = min(_EXACT_FLOATS, 2 << int(np.finfo(type(value)).nmant))
        if float(value).is_integer() and abs(float(value)) < limit:
            return int(value)
        if np.isfinite(value) and abs(float(value)) >= limit:
            raise InputError(f"{name} holds {value}: a float that large may have been rounded")
        raise InputError(f"{name} holds {value}: it is not an integer, and a float is not exact; use a Fraction")
    if isinstance(value, np.bool_):
        return int(value)
    if isinstance(value, numbers.Rational | flint.fmpq):
        numerator, denominator = int(value.numerator), int(value.denominator)
        return numerator if denominator == 1 else Fraction(numerator, denominator)
    if isinstance(value, list | np.ndarray):
        raise InputError(f"the rows of {name} have different lengths")
    if not hasattr(value, "__index__"):
        raise InputError(f"each entry of {name} must be an integer or a fraction, not {value!r:.60}")
    return operator.index(value)


def _compact(integers: list[int], shape: tuple[int, ...]) -> Array:
    try:
        return np.array(integers, dtype=np.int64).reshape(shape)
    except OverflowError:
        return np.array(integers, dtype=object).reshape(shape)


def fractions(values: Array, name: str, prime: int | None = None) -> Fractions:
    """Return a new array of int64 or of Python integers, over a denominator. Modulo a prime, that is always 1."""
    if np.can_cast(values.dtype, np.int64):
        return Fractions(values.astype(np.int64), 1)
    entries = [value if type(value) is int else _entry(value, name) for value in values.flat]
    denominators = {entry.denominator for entry in entries}
    if prime is None or denominators <= {1}:
        common = lcm(*denominators)
        return Fractions(_compact([x.numerator * (common // x.denominator) for x in entries], values.shape), common)
    if undefined := [entry for entry in entries if entry.denominator % prime == 0]:
        raise InputError(
            f"{name} holds {undefined[0]}, which has no value modulo {prime}: that divides its denominator"
        )
    inverses = {denominator: pow(denominator, -1, prime) for denominator in denominators}
    return Fractions(_compact([x.numerator * inverses[x.denominator] % prime for x in entries], values.shape), 1)


def divided(numerators: Array, denominator: int) -> Array:
    """Return the quotients, as Python integers where they are whole and as `Fraction`s otherwise."""
    if denominator == 1:
        return numerators.astype(object)
    quotients = (Fraction(int(numerator), denominator) for numerator in numerators.flat)
    return np.array([x.numerator if x.denominator == 1 else x for x in quotients], object).reshape(numerators.shape)
