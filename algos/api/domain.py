"""Where entries live, and how users' values get there and back."""

import operator
from dataclasses import dataclass, field
from typing import Any

import flint
import numpy as np

from algos.api import numbers
from algos.api.foreign import FieldDescription, Given, is_galois_class
from algos.errors import InputError
from algos.fields import ExtensionField, Field, finite_field
from algos.integers.matrix import Fractions
from algos.kernels import Array, limbs


@dataclass(frozen=True)
class Domain:
    """A finite field or, if the order is None, the rationals."""

    order: int | None = None
    # An extension field has this irreducible polynomial.
    modulus: tuple[int, ...] | None = None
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

    def elements(self, given: Given) -> Fractions:
        """Return the entries over one denominator, which in a finite field is 1."""
        for brought in given.fields:
            self.refuse_other(domain_of(brought))
        entries, denominator = numbers.fractions(given.values, given.name, None if self.modulus else self.order)
        if self.order is None:
            return Fractions(entries, denominator)
        if self.modulus is None:
            return Fractions(self.arithmetic.integers(entries), 1)
        if denominator > 1 or (outside := (entries < 0) | (entries >= self.order)).any():
            raise InputError(
                f"{given.name} holds {'a fraction' if denominator > 1 else entries[outside].flat[0]}, but an element "
                f"of {self} is written as an integer from 0 to {self.order - 1}, whose "
                f"base-{self.arithmetic.characteristic} digits are its coefficients"
            )
        return Fractions(entries.astype(self.arithmetic.dtype, order="C"), 1)

    def exported(self, elements: Array, denominator: int = 1) -> Any:
        if self.order is None:
            return numbers.divided(elements, denominator)
        integers = limbs.unpacked(elements).astype(np.int64 if self.order < 2**63 else object)
        return self.galois(integers) if self.galois else integers

    def galois_field(self) -> Any:
        import galois

        if self.galois or self.modulus is None:
            return self.galois or galois.GF(self.arithmetic.order)
        base = galois.GF(self.arithmetic.characteristic)
        return galois.GF(self.arithmetic.order, irreducible_poly=galois.Poly(self.modulus, base, order="asc"))


def _with_modulus(characteristic: int, coefficients: Any, galois: Any = None) -> Domain:
    modulus = tuple(map(int, coefficients))
    order = int(characteristic) ** (len(modulus) - 1)
    domain = Domain(order, modulus if len(modulus) > 2 else None, galois)
    finite_field(order, domain.modulus)
    return domain


def domain_of(field: Any, *arguments: Given) -> Domain:
    """Return the domain that `field` names or, without it, the one that the arguments bring."""
    brought = next((domain_of(own) for given in arguments for own in given.fields), None)
    if field is None:
        return brought or Domain()
    if is_galois_class(field):
        return _with_modulus(field.characteristic, field.irreducible_poly.coeffs[::-1], field)
    if isinstance(field, flint.fq_default_ctx):
        return _with_modulus(field.characteristic(), field.modulus().coeffs())
    if isinstance(field, FieldDescription):
        return _with_modulus(field.characteristic, field.modulus or (0, 1))
    if isinstance(field, bool) or not hasattr(field, "__index__"):
        raise InputError(f"field must be a prime, a prime power, or a field of galois or FLINT, not {field!r}")
    if brought and brought.order == field:
        return brought
    arithmetic = finite_field(operator.index(field))
    return Domain(arithmetic.order, arithmetic.modulus if isinstance(arithmetic, ExtensionField) else None)
