"""Where entries live, and how users' values get there and back."""

import numbers
import operator
import sys
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from algos.errors import InputError
from algos.fields import ExtensionField, Field, finite_field
from algos.kernels import Array

_EXACT_FLOATS = 2**53


def _galois_class(value: Any) -> Any:
    # galois is slow to import. If the user has not imported it, this is none of its classes.
    galois = sys.modules.get("galois")
    return value if galois and isinstance(value, type) and issubclass(value, galois.FieldArray) else None


def whole_number(value: Any, name: str, low: int | None = None, high: int | None = None) -> int:
    try:
        number = operator.index(value)
    except TypeError:
        raise InputError(f"{name} must be an integer, not {value!r}") from None
    if (low is not None and number < low) or (high is not None and number > high):
        allowed = f"at least {low}" if high is None else f"between {low} and {high}"
        raise InputError(f"{name} must be {allowed}, not {number}")
    return number


def _entry(value: Any, name: str) -> int:
    if isinstance(value, float | np.floating):
        limit = min(_EXACT_FLOATS, 2 << int(np.finfo(type(value)).nmant))
        if float(value).is_integer() and abs(float(value)) < limit:
            return int(value)
        reason = (
            "a float that large may have been rounded"
            if np.isfinite(value) and abs(float(value)) >= limit
            else "it is not an integer"
        )
        raise InputError(f"{name} holds {value}: {reason}")
    if isinstance(value, np.bool_):
        return int(value)
    if isinstance(value, numbers.Rational) and value.denominator == 1:
        return int(value.numerator)
    if isinstance(value, list | tuple) or (isinstance(value, np.ndarray) and value.ndim):
        raise InputError(f"the rows of {name} have different lengths")
    return whole_number(value, f"each entry of {name}")


def integers(values: Any, name: str) -> Array:
    """Return a new array of int64 or, for larger entries, of Python integers. Nothing passes through a float."""
    if isinstance(values, np.ndarray) and np.can_cast(values.dtype, np.int64):
        return np.array(values.view(np.ndarray), dtype=np.int64)
    if isinstance(values, np.ndarray) and values.dtype.kind == "f":
        given = values.view(np.ndarray)
    else:
        try:
            given = np.array(values.view(np.ndarray) if isinstance(values, np.ndarray) else values, dtype=object)
        except ValueError:
            raise InputError(f"the rows of {name} have different lengths") from None
    entries = [value if type(value) is int else _entry(value, name) for value in given.flat]
    try:
        return np.array(entries, dtype=np.int64).reshape(given.shape)
    except OverflowError:
        return np.array(entries, dtype=object).reshape(given.shape)


@dataclass(frozen=True)
class Domain:
    """A finite field, or with order None the integers."""

    order: int | None = None
    modulus: tuple[int, ...] | None = None  # of an extension field
    # Results are given back in this galois class, if the user gave one.
    galois: Any = field(default=None, compare=False)

    def __str__(self) -> str:
        return "the integers" if self.order is None else repr(self.arithmetic)

    @property
    def arithmetic(self) -> Field:
        assert self.order is not None
        return finite_field(self.order, self.modulus)

    def refuse_other(self, other: "Domain") -> None:
        if self != other:
            detail = ", with different irreducible polynomials" if self.order == other.order else ""
            raise InputError(f"cannot mix entries from {self} and {other}{detail}")

    def elements(self, values: Any, name: str) -> Array:
        for own in _galois_classes(values):
            self.refuse_other(domain_of(own))
        entries = integers(values, name)
        if self.order is None:
            return entries
        if self.modulus is None:
            entries = np.asarray(entries % self.order)
        elif (outside := (entries < 0) | (entries >= self.order)).any():
            raise InputError(
                f"{name} holds {entries[outside].flat[0]}, but an element of {self} is written as an integer "
                f"from 0 to {self.order - 1}, whose base-{self.arithmetic.characteristic} digits "
                "are its coefficients"
            )
        return entries.astype(self.arithmetic.dtype, order="C")

    def exported(self, elements: Array) -> Any:
        if self.order is None:
            return elements.astype(object)
        return self.galois(elements.astype(np.int64)) if self.galois else elements.astype(np.int64)

    def galois_field(self) -> Any:
        import galois

        if self.galois or self.modulus is None:
            return self.galois or galois.GF(self.arithmetic.order)
        base = galois.GF(self.arithmetic.characteristic)
        return galois.GF(self.arithmetic.order, irreducible_poly=galois.Poly(self.modulus, base, order="asc"))


def _galois_classes(values: Any, depth: int = 2) -> set[Any]:
    """Return the galois classes of an array, or of the rows or entries of nested lists."""
    if "galois" not in sys.modules:
        return set()
    if isinstance(values, list | tuple) and depth:
        return set().union(*(_galois_classes(value, depth - 1) for value in values if type(value) is not int))
    return {type(values)} if _galois_class(type(values)) else set()


def domain_of(field: Any, *values: Any) -> Domain:
    """Return the domain that `field` names or, without it, that of the galois arrays among the values."""
    brought = next((own for value in values for own in _galois_classes(value)), None)
    if field is None:
        return domain_of(brought) if brought else Domain()
    if _galois_class(field):
        modulus = tuple(int(c) for c in field.irreducible_poly.coeffs[::-1]) if field.degree > 1 else None
        finite_field(field.order, modulus)
        return Domain(field.order, modulus, field)
    if isinstance(field, bool) or not hasattr(field, "__index__"):
        raise InputError(f"field must be a prime, a prime power or a galois field class, not {field!r}")
    if brought and brought.order == field:
        return domain_of(brought)
    arithmetic = finite_field(operator.index(field))
    return Domain(arithmetic.order, arithmetic.modulus if isinstance(arithmetic, ExtensionField) else None)
