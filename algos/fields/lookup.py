"""Finding a field by its order, and a larger field around a small one."""

from collections.abc import Callable
from functools import lru_cache
from itertools import count
from typing import NamedTuple

import flint
import numpy as np

from algos.errors import InputError
from algos.fields.base import Field
from algos.fields.extension import ExtensionField
from algos.fields.prime import prime_field
from algos.kernels import Array, limbs

# Extension fields have orders below this.
MAX_ORDER = 2**62
MAX_PRIME_BITS = 64 * limbs.MAX_LIMBS


@lru_cache(maxsize=32)
def finite_field(order: int, modulus: tuple[int, ...] | None = None) -> Field:
    """Return GF(order).

    The default modulus is FLINT's: Conway's polynomial where one is tabulated, as in galois and Sage.
    """
    if order.bit_length() > MAX_PRIME_BITS:
        raise InputError(f"a field order of {order.bit_length():,} bits is too large: the limit is {MAX_PRIME_BITS:,}")
    if order >= MAX_ORDER:
        if flint.fmpz(order).is_probable_prime():
            return prime_field(order)
        raise InputError(f"the field order {order} is not a prime, and a power of a prime must be below 2^62")
    factors = flint.fmpz(order).factor() if order > 1 else []
    if len(factors) != 1:
        raise InputError(f"there is no field of order {order}: it is not a prime or a power of a prime")
    prime, degree = map(int, factors[0])
    if degree == 1:
        return prime_field(prime)
    if modulus is None:
        return finite_field(order, tuple(map(int, flint.fq_default_ctx(prime, degree).modulus().coeffs())))
    return ExtensionField(prime, modulus)


class Embedding(NamedTuple):
    """A field that contains another. `restrict` undoes `embed`, on elements of the smaller one."""

    field: Field
    embed: Callable[[Array], Array]
    restrict: Callable[[Array], Array]


def enlarge(field: Field, order: int) -> Embedding:
    """Return the smallest extension with at least `order` elements, or the largest below MAX_ORDER."""
    steps = next(d for d in count(1) if field.order**d >= order or field.order ** (d + 1) >= MAX_ORDER)
    return _embedding(field, steps)


@lru_cache(maxsize=8)
def _embedding(small: Field, steps: int) -> Embedding:
    large = small if steps == 1 else finite_field(small.order**steps)
    if large is small or not isinstance(small, ExtensionField):
        return Embedding(large, lambda x: x.astype(large.dtype), lambda x: x.astype(small.dtype))
    assert isinstance(large, ExtensionField)
    p, base = small.characteristic, small.base
    context = flint.fq_default_ctx(p, modulus=flint.fmpz_mod_poly_ctx(p)(list(large.modulus)))
    roots = flint.fq_default_poly_ctx(context)(list(small.modulus)).roots()
    root = min(sum(int(digit) * p**i for i, digit in enumerate(root.to_list())) for root, _ in roots)
    images = large.digits(large.powers(root, small.degree))
    rows = base.row_basis(images)[0]
    preimages = base.inverse_matrix(images[rows])

    def embed(x: Array) -> Array:
        return large.from_digits(base.matmul(images, small.digits(x))).reshape(x.shape)

    def restrict(x: Array) -> Array:
        return small.from_digits(base.matmul(preimages, large.digits(np.asarray(x))[rows])).reshape(x.shape)

    return Embedding(large, embed, restrict)
