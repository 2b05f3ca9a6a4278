"""Single polynomials in FLINT's types, for factors and least common multiples."""

from typing import Any

import flint

from algos.fields import ExtensionField, Field
from algos.kernels import Array, limbs


def to_flint(field: Field, coefficients: Any) -> Any:
    integers, p = [limbs.integer(c) for c in coefficients], field.characteristic
    if not isinstance(field, ExtensionField):
        return flint.nmod_poly(integers, p) if p < 2**64 else flint.fmpz_mod_poly_ctx(p)(integers)
    context = flint.fq_default_ctx(p, modulus=flint.fmpz_mod_poly_ctx(p)(list(field.modulus)))
    return flint.fq_default_poly_ctx(context)([context([c // p**i % p for i in range(field.degree)]) for c in integers])


def from_flint(field: Field, polynomial: Any) -> Array:
    digits = (c.to_list() if field.degree > 1 else [c] for c in polynomial.coeffs())
    return field.elements([sum(int(d) * field.characteristic**i for i, d in enumerate(each)) for each in digits])


def least_common_multiple(field: Field, first: Array, second: Array) -> Array:
    f, g = to_flint(field, first), to_flint(field, second)
    return from_flint(field, f * (g // f.gcd(g)))
